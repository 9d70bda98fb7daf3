"""How two cycles move together, with limits that allow for their persistence. NaN marks a date that is left out.

Smooth series correlate by chance far more than 1/√n suggests (Kaiser and Maravall 1999, section 4). By Bartlett
(1946), n dates are worth nₑ = n / (1 + 2Σρₓ(k)ρᵧ(k)) independent ones, and every test here uses that number.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from amb.support.types import Array

FEWEST_EFFECTIVE = 4.0  # Fisher's z has a variance of 1/(n - 3)


class Estimate(NamedTuple):
    """A statistic and the p-value of its test. Both are NaN where it is undefined."""

    value: float = math.nan
    p_value: float = math.nan


def cross_correlations(x: Array, y: Array, lags: int) -> tuple[Array, Array]:
    """Return the correlation of x at t + k with y at t, for k from -`lags` to `lags`, and the pairs behind each."""
    padding = np.full(lags, np.nan)
    shifted = sliding_window_view(np.concatenate((padding, x, padding)), len(x))
    both = ~np.isnan(shifted + y)
    pairs = both.sum(axis=1)

    def centred(values: Array) -> Array:
        known = np.where(both, values, 0.0)
        return both * (known - known.sum(axis=1, keepdims=True) / np.maximum(pairs, 1)[:, None])

    one = centred(shifted)
    other = centred(y)
    scale = np.sqrt(np.vecdot(one, one)) * np.sqrt(np.vecdot(other, other))
    correlations = np.vecdot(one, other) / np.where((scale > 0) & (pairs > 2), scale, np.nan)
    return np.clip(correlations, -1.0, 1.0), pairs


def effective_share(x: Array, y: Array) -> float:
    """Return nₑ/n for two series with the same gaps, from their autocorrelations up to a quarter of the sample."""
    lags = int(np.count_nonzero(~np.isnan(x))) // 4
    products = autocorrelations(x, lags).dot(autocorrelations(y, lags))
    return 1 / max(1 + 2 * float(products), 1.0)


def autocorrelations(x: Array, lags: int) -> Array:
    """Return the sample autocorrelations at lags 1 to `lags`. Those of a constant are zero."""
    known = ~np.isnan(x)
    centred = np.where(known, x - x[known].mean(), 0.0)
    size = 1 << (len(x) + lags).bit_length()
    covariances = np.fft.irfft(np.abs(np.fft.rfft(centred, size)) ** 2)[: lags + 1]
    return covariances[1:] / (covariances[0] or 1.0)


def interval(correlations: Array, effective: Array, level: float) -> tuple[Array, Array]:
    """Return the limits of correlations that rest on an `effective` number of independent dates, by Fisher's z."""
    half_width = NormalDist().inv_cdf((1 + level) / 2) / np.sqrt(np.maximum(effective, FEWEST_EFFECTIVE) - 3)
    with np.errstate(divide="ignore"):
        z = np.arctanh(correlations)
    return np.tanh(z - half_width), np.tanh(z + half_width)


def concordance(x: Array, y: Array) -> Estimate:
    """Return the share of dates at which two series are in the same phase (Harding and Pagan 2002).

    x and y are 1 in an expansion and 0 in a recession. The test is of no correlation between them.
    """
    x, y = _on_shared_dates(x, y)
    count = np.count_nonzero(~np.isnan(x))
    if not count:
        return Estimate()
    share = np.count_nonzero(x == y) / count
    r, effective = _correlation(x, y)
    if not abs(r) < 1:
        return Estimate(share, 0.0 if abs(r) == 1 else math.nan)
    return Estimate(share, math.erfc(abs(math.atanh(r)) * math.sqrt((effective - 3) / 2)))


def lead(x: Array, y: Array) -> Estimate:
    """Return the correlation of xₜ with yₜ₊₁ - yₜ₋₁, given yₜ. It is positive if x leads y, and zero if they coincide.

    The lag with the largest correlation has no such test: it is chosen from many, and is often wrong.
    """
    from scipy.special import stdtr

    x, level, slope = _on_shared_dates(x[1:-1], y[1:-1], y[2:] - y[:-2])
    if np.count_nonzero(~np.isnan(x)) <= FEWEST_EFFECTIVE:
        return Estimate()
    r, effective = _correlation(_residuals(x, level), _residuals(slope, level))
    if not abs(r) < 1:
        return Estimate()
    freedom = effective - 3
    t = abs(r) * math.sqrt(freedom / (1 - r * r))
    return Estimate(r, 2 * float(stdtr(freedom, -t)))


def _on_shared_dates(*series: Array) -> list[Array]:
    """Return some series with a gap wherever any of them has one."""
    is_shared = np.isfinite(series).all(axis=0)
    return [np.where(is_shared, x, np.nan) for x in series]


def _correlation(x: Array, y: Array) -> tuple[float, float]:
    """Return the correlation of two series with the same gaps, and their effective number of dates."""
    (r,), (pairs,) = cross_correlations(x, y, 0)
    return float(r), max(float(pairs) * effective_share(x, y), FEWEST_EFFECTIVE)


def _residuals(x: Array, on: Array) -> Array:
    """Return the residuals of x on a constant and another series with the same gaps. Mere rounding becomes zero."""
    known = ~np.isnan(x)
    x = x - x[known].mean()
    on = on - on[known].mean()
    residuals = x - on * (x[known] @ on[known]) / (on[known] @ on[known] or 1.0)
    if np.abs(residuals[known]).max() > 1e-9 * np.abs(x[known]).max():
        return residuals
    return np.where(known, 0.0, np.nan)
