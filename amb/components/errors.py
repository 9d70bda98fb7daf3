"""The exact errors of the estimates, with the model known, in O(n), or O(ng²) with g gaps.

Write the series as θ(B)z, with φ(B)z = a. What the sample leaves unknown is the innovations after it, the
backward innovations before it, and q starting values of z, with one more value for each gap. The three are
independent, and the filter carries each into the revision. The final error, which no data removes, is
independent of them all.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from amb.algebra.polynomials import ONE, applied, continued, impulse_response, recur
from amb.arima import kernels
from amb.components.estimators import Estimators
from amb.components.filters import Filters
from amb.components.rows import Row
from amb.support.types import Array

BLOCK = 64  # starting values and gaps that are worked on at a time
FEW_TAPS = 4  # up to this many, a pass for each pair of taps is always the quicker
_PAIRS = np.triu_indices(len(Row), 1)


class Tap(NamedTuple):
    """`scale` times a sum of the rows, or times its change over `lag` dates. `scale` may differ by date.

    A tap is one term of a linear filter. To first order, the error of any figure that is computed from the components
    is a sum of a few taps on their errors.
    """

    selector: Array
    lag: int = 0
    scale: Array | float = 1.0


@dataclass(frozen=True, eq=False)
class Errors:
    """The errors for a sample of `length` dates with `gaps`, and `horizon` forecasts, in units of σ².

    The variance of the revision is `from_future` plus `from_past`, and the total error adds `final`.
    """

    filters: Filters
    length: int
    gaps: np.ndarray
    horizon: int = 0

    def from_future(self, taps: Sequence[Tap]) -> Array:
        """Return the variance that the innovations after the sample cause."""
        return variance_from_future(taps, self.future, self.length, self.horizon)

    def from_past(self, taps: Sequence[Tap]) -> Array:
        """Return the variance that the innovations before the sample, the starting values and the gaps cause."""
        longest = max(tap.lag for tap in taps)
        weights = []
        for tap, level in zip(taps, _levels(taps, _padded(self.past, longest)), strict=True):
            # An earlier date lies nearer to a shock before the sample.
            weights.append(level - delayed(level[::-1], tap.lag)[::-1] if tap.lag else level)
        variance = _sum_of_squares(taps, weights, self.length + self.horizon, backwards=True)
        for block in in_blocks(self.starts):
            starts = through(taps, block)
            variance += np.einsum("ij,ij->j", starts, starts)
        variance[:longest] = np.nan
        return variance

    def has_no_final(self, taps: Sequence[Tap]) -> bool:
        """Say whether the trend and the cycle share a unit root that some tap does not difference away."""
        unit_roots = self.filters.model.d + self.filters.model.seasonal_d
        separating = [tap for tap in taps if tap.selector[Row.TREND] != tap.selector[Row.CYCLE]]
        # The HP filter takes two unit roots out of the cycle, and a change takes out one more.
        return any(unit_roots > (3 if tap.lag else 2) for tap in separating)

    def final(self, taps: Sequence[Tap]) -> Array | float:
        """Return the variance of the final error of a sum of taps.

        The errors of two sums a and b of the parts have the cross-spectrum Σ (aᵢ - aⱼ)(bᵢ - bⱼ)gᵢgⱼ/g, i < j.
        """
        assert isinstance(self.filters, Estimators)  # X-11 has no models of the components, and so no final errors
        if self.has_no_final(taps):
            return math.inf
        lag = max(tap.lag for tap in taps)
        points = 2 ** math.ceil(math.log2(max(self.filters.memory, 2 * lag, 256)))
        if points not in self._spectra:
            self._spectra[points] = _error_spectra(self.filters, points)
        omega, spectra = self._spectra[points]
        # With V(l) the mean of that spectrum times Re(1 - Bˡ), a change over p dates has a covariance of V(p) with a
        # level, and of V(p) + V(q) - V(p - q) with a change over q dates.
        lags = np.array([tap.lag for tap in taps])
        apart = np.abs(lags[:, None] - lags)
        needed = np.union1d(lags, apart)
        variograms = spectra @ (2 * np.sin(np.outer(omega, needed) / 2) ** 2) / points
        own = variograms[:, needed.searchsorted(lags)]
        means = own[:, :, None] + own[:, None, :]
        means -= variograms[:, needed.searchsorted(apart)] * np.outer(lags > 0, lags > 0)
        means += spectra.mean(axis=1)[:, None, None] * np.outer(lags == 0, lags == 0)
        contrasts = np.array([tap.selector[_PAIRS[0]] - tap.selector[_PAIRS[1]] for tap in taps])
        covariance = np.einsum("ik,jk,kij->ij", contrasts, contrasts, means)
        scales = np.array(np.broadcast_arrays(*(tap.scale for tap in taps)))
        return (scales * (covariance @ scales)).sum(axis=0)

    @cached_property
    def future(self) -> Array:
        """The ξ-weights of each part, laid out as in `Filters.response`."""
        return self.filters.whole_response(self.filters.model.polynomials.ma, self.horizon)

    @cached_property
    def past(self) -> Array:
        """The weights of the backward innovations of z, which reach the series through θ reversed."""
        return self.filters.whole_response(self.filters.model.polynomials.ma[::-1].copy(), 0)

    @cached_property
    def starts(self) -> Array:
        """For each unknown value of z, part and date: the revision that one standard deviation of it causes."""
        count = len(self.filters.model.polynomials.ma) - 1 + len(self.gaps)
        starts = np.empty((count, len(Row), self.length + self.horizon))
        for out, block in zip(in_blocks(starts), self.start_blocks(), strict=False):
            out[:] = block
        return starts

    def start_blocks(self) -> Iterator[Array]:
        """Yield `starts` a block at a time, without keeping them."""
        _, _, ar, ma = self.filters.model.polynomials
        q = len(ma) - 1
        margin = 2 * self.filters.margin
        # The paths of z that change no observation: θ(B)z is zero on the sample, or a pulse at a gap.
        pulses = np.concatenate((np.arange(q), q + self.gaps))
        if not len(pulses):
            return
        for combinations in in_blocks(self._orthonormal(pulses)):
            paths = np.zeros((len(combinations), q + self.length))
            paths[:, pulses] = combinations
            for path in paths:
                recur(ma, path, 0)
            x = applied(ma, continued(paths, ar, margin, margin + self.horizon))
            yield self.filters.apply(x)[..., margin : margin + self.length + self.horizon]

    def _orthonormal(self, pulses: np.ndarray) -> Array:
        """Return combinations of some pulses whose paths are orthonormal under the precision of z's AR model."""
        stationary, differences, _, ma = self.filters.model.polynomials
        length = len(ma) - 1 + self.length
        change = np.concatenate((np.zeros(length), impulse_response(differences, ma, length)))
        changes = np.array([change[length - at + len(differences) - 1 : 2 * length - at] for at in pulses])
        changes = kernels.whiten(stationary, kernels.cholesky_band(stationary, ONE, changes.shape[1]), changes)
        return np.linalg.inv(np.linalg.qr(changes.T, mode="r")).T

    @cached_property
    def _spectra(self) -> dict[int, tuple[Array, Array]]:
        """The `_error_spectra` computed so far, by the size of their grid."""
        return {}


def variance_from_future(taps: Sequence[Tap], response: Array, length: int, horizon: int) -> Array:
    """Return the variance at each date from a shock of unit variance at every date after the sample.

    `response` holds the parts' weights on a shock, up to `horizon` dates after it. Several may be stacked.
    """
    return _sum_of_squares(taps, _future_weights(taps, response), length + horizon, backwards=False)


def latest_weights(taps: Sequence[Tap], response: Array) -> Array:
    """Return the taps' joint weights on a shock to come, with their scales at the last date that has an error."""
    scales = np.array(np.broadcast_arrays(*(np.atleast_1d(tap.scale) for tap in taps)))
    dates = np.flatnonzero(np.abs(scales).sum(axis=0) > 0)
    if not len(dates):
        return np.zeros(response.shape[-1])
    latest = scales[:, dates[-1]]
    return latest / np.abs(latest).max() @ np.array(_future_weights(taps, response))


def through(taps: Sequence[Tap], parts: Array) -> Array:
    """Return the sum of the taps, applied to arrays whose last axes are the parts and the dates."""
    total = np.zeros((*parts.shape[:-2], parts.shape[-1]))
    for tap, level in zip(taps, _levels(taps, parts), strict=True):
        total += tap.scale * (level - delayed(level, tap.lag, np.nan) if tap.lag else level)
    return total


def in_blocks(x: Array) -> list[Array]:
    """Split x along its first axis, so that thousands of gaps need no large copies."""
    return [x[first : first + BLOCK] for first in range(0, len(x), BLOCK)]


def delayed(x: Array, lag: int, fill: float = 0.0) -> Array:
    """Return Bˡx along the last axis."""
    shifted = np.full(x.shape, fill)
    shifted[..., lag:] = x[..., : max(x.shape[-1] - lag, 0)]
    return shifted


def _levels(taps: Sequence[Tap], parts: Array) -> list[Array]:
    """Return each tap's sum of the parts. Taps that share a selector share the work."""
    selectors = {id(tap.selector): tap.selector for tap in taps}
    sums = {key: selector @ parts for key, selector in selectors.items()}
    return [sums[id(tap.selector)] for tap in taps]


def _future_weights(taps: Sequence[Tap], response: Array) -> list[Array]:
    """Return each tap's weights on a shock after the sample, before its scale."""
    levels = zip(taps, _levels(taps, response), strict=True)
    return [level - delayed(level, tap.lag) if tap.lag else level for tap, level in levels]


def _padded(response: Array, count: int) -> Array:
    """Return the response with `count` columns of zeros before it."""
    return np.concatenate((np.zeros((len(response), count)), response), axis=1) if count else response


def _sum_of_squares(taps: Sequence[Tap], weights: Sequence[Array], count: int, *, backwards: bool) -> Array:
    """Return the squares of the taps' joint weights, summed up to each of the `count` columns before the last.

    Those columns are the dates, from the last if `backwards`. The work is one pass over the weights for each pair of
    taps or, if that is less, for each date at which the scales are known.
    """
    if len(taps) > FEW_TAPS:
        scales = np.array([np.broadcast_to(tap.scale, count) for tap in taps])
        dates = np.flatnonzero(~np.isnan(scales).any(axis=0))
        if len(dates) < len(taps) ** 2 / 2:
            return _squares_by_date(scales, np.array(weights), dates, backwards)
    total = np.zeros(count)
    size = weights[0].shape[-1]
    for i, j in combinations_with_replacement(range(len(taps)), 2):
        products = weights[i][..., :-1] * weights[j][..., :-1]
        products = products if products.ndim == 1 else products.sum(axis=0)
        sums = np.zeros(count)
        sums[max(count + 1 - size, 0) :] = products[:-count].sum() + products[-count:].cumsum()
        times = 1 if i == j else 2
        total += times * taps[i].scale * taps[j].scale * (sums[::-1] if backwards else sums)
    return np.maximum(total, 0.0)


def _squares_by_date(scales: Array, weights: Array, dates: np.ndarray, backwards: bool) -> Array:
    """Return `_sum_of_squares` at some dates, and NaN at the others."""
    count = scales.shape[1]
    size = weights.shape[-1]
    total = np.full(count, np.nan)
    for date in dates.tolist():
        stop = size - 1 - date if backwards else size - count + date
        joint = scales[:, date] @ weights[..., : max(stop, 0)].swapaxes(0, -2)
        total[date] = np.vdot(joint, joint)
    return total


def _error_spectra(filters: Estimators, points: int) -> tuple[Array, Array]:
    """Return a grid that avoids the poles, and gᵢgⱼ/g on it for each pair of parts."""
    omega = (np.arange(points) + 0.5) * np.pi / points
    spectra = filters.spectra(omega)
    return omega, spectra[_PAIRS[0]] * (spectra / spectra.sum(axis=0))[_PAIRS[1]]
