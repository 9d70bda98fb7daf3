"""Estimate the smoothing parameter λ from the data (Schlicht 2004), for one series or many at once.

With P the second difference, z = Px, R = z′(PP′ + I/λ)⁻¹z and D = log det(I + λPP′), each criterion is

    -D - m log R + p log λ,   and the noise variance is R/m.

"diffuse" has m = p = n - 2. It is the exact likelihood of z, and also the moments estimator once the paper's
(109) counts the n - 2 elements of z. The others are as printed: "profile" is (74), "printed-ml" is (87) and
"printed-moments" is (114). None of them has a global maximum, so the highest interior one is taken.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from amb.errors import ModelError
from amb.filters.level_slope import SmoothTrend
from amb.support.types import Array

# m - n and p - n
CRITERIA = {"diffuse": (-2, -2), "profile": (0, -2), "printed-ml": (0, 2), "printed-moments": (0, 0)}

_LOWEST = -6.0  # of log10 λ


@dataclass(frozen=True, eq=False)
class Variances:
    """Estimates for each series. `lamb` is 0 or infinite on the boundary, and NaN if there is no maximum."""

    lamb: Array
    noise: Array
    trend: Array  # the variance of the trend's shocks, noise/λ
    score: Array  # the criterion; `loglik` turns the diffuse one into a log likelihood


def usable(lamb: float, times: Array) -> float:
    """Return `lamb`, or for zero a value so small that the trend passes through the data."""
    return lamb or 1e-12 * float(np.diff(times).min()) ** 3


def loglik(score: float, m: int) -> float:
    """Return the log likelihood of m = n - 2 second differences from the "diffuse" criterion."""
    return (score - m * (math.log(2 * math.pi / m) + 1)) / 2


def residual_squares(model: SmoothTrend, y: Array, regressors: Array | None = None) -> tuple[Array, float]:
    """Return R for each column of `y` and the log determinant, with the rows of `regressors` diffuse too."""
    if regressors is None or not len(regressors):
        errors, logdet = model.innovations(y)
    else:
        both, logdet = model.innovations(np.column_stack([y, regressors.T]))
        basis, triangle = np.linalg.qr(both[:, y.shape[1] :])
        errors = both[:, : y.shape[1]] - basis @ (basis.T @ both[:, : y.shape[1]])
        logdet += 2 * np.log(np.abs(np.diag(triangle))).sum()
    return np.einsum("ti,ti->i", errors, errors), logdet


def require_variation(model: SmoothTrend, x: Array, regressors: Array | None = None) -> None:
    """Refuse a series that is a straight line but for rounding, whose variances are both zero."""
    squares, _ = residual_squares(replace(model, lamb=math.inf), x[:, None], regressors)
    if math.sqrt(squares[0] / len(x)) <= 1e-13 * np.abs(x).max():
        raise ModelError("The series is a straight line, so it has no variance to estimate from. Give the parameters.")


def estimate_variances(
    x: Array,
    criterion: str = "diffuse",
    *,
    times: Array | None = None,
    discrete: bool = True,
    rho: float = 0.0,
    regressors: Array | None = None,
) -> Variances:
    """Maximise `criterion` for the series `x`, or for each of its rows. There must be no NaN.

    `times` are those of the observations, by default 0, 1, ...; `discrete=False` fits the continuous-time
    model. Many rows cost little more than their arithmetic, since the Kalman gains at each λ serve them all.
    """
    y = np.ascontiguousarray(np.atleast_2d(x).T, dtype=np.float64)
    dates = np.arange(len(y), dtype=np.float64) if times is None else np.asarray(times, dtype=np.float64)
    n = len(y) - (0 if regressors is None else len(regressors))
    m, p = (n + offset for offset in CRITERIA[criterion])

    def evaluate(lamb: float, columns: Array) -> tuple[Array, Array]:
        squares, logdet = residual_squares(SmoothTrend(dates, lamb, rho, discrete), columns, regressors)
        # The filter's determinant is that of PP′ + I/λ, which is D - (n - 2) log λ.
        tilt = (p - n + 2) * math.log(lamb) if p != n - 2 else 0.0
        return tilt - logdet - m * np.log(np.maximum(squares, 1e-300)), squares / m

    def scores(grid: Array, columns: Array) -> Array:
        return np.array([evaluate(10.0**point, columns) for point in grid]).swapaxes(0, 1)

    # From a trend that meets every value to one that cannot be told from a line. λ has the unit of time
    # cubed.
    lowest = _LOWEST + 3 * math.log10(np.diff(dates).min())
    highest = math.log10(100 * len(y) * (dates[-1] - dates[0]) ** 3)
    # A printed criterion may have only a shallow peak on a rising slope, which a wide grid would step over.
    spacing = 1 / 4 if criterion == "diffuse" else 1 / 16
    grid = np.arange(lowest, highest + spacing, spacing)
    coarse = scores(grid, y)[0]
    peaks = np.where((coarse[1:-1] > coarse[:-2]) & (coarse[1:-1] >= coarse[2:]), coarse[1:-1], -np.inf)
    centre = np.where(np.isfinite(peaks.max(0)), grid[1 + peaks.argmax(0)], np.nan)

    # Close in on each peak by finer grids, which series with the same peak share, and end with a parabola.
    score, noise = np.full((2, y.shape[1]), np.nan)
    zooms = (4, 16, 64, 256) if y.shape[1] == 1 else (4, 16)
    for zoom in zooms:
        step, previous = spacing / zoom, centre.copy()
        for point in np.unique(previous[~np.isnan(previous)]):
            group = np.flatnonzero(previous == point)
            fine = point + step * np.arange(-4, 5)
            values = scores(fine, y.take(group, axis=1))
            best = 1 + values[0, 1:-1].argmax(0)
            centre[group] = fine[best]
            if zoom == zooms[-1]:
                before, at, after = (values[:, best + k, np.arange(len(group))] for k in (-1, 0, 1))
                slope, bend = (after - before) / 2, after - 2 * at + before
                shift = np.clip(-slope[0] / np.minimum(bend[0], -1e-300), -1, 1)
                centre[group] += shift * step
                score[group], noise[group] = at + shift * slope + shift**2 * bend / 2
    lamb = 10.0**centre
    trend = noise / lamb
    if criterion == "diffuse":
        for boundary in (0.0, math.inf):
            near = usable(boundary, dates)
            there, variance = evaluate(near, y)
            # The margin keeps a ripple of rounding on the flat approach from passing for a maximum.
            wins = ~(score > there + 1e-9 * m)
            lamb[wins], score[wins], trend[wins] = boundary, there[wins], variance[wins] / near
            noise[wins] = variance[wins] if boundary else 0.0
    return Variances(lamb, noise, trend, score)
