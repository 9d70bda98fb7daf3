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
from numpy.typing import NDArray

from amb.errors import ModelError
from amb.filters.level_slope import SmoothTrend
from amb.support.types import Array

# For each criterion, m - n and p - n.
CRITERIA = {"diffuse": (-2, -2), "profile": (0, -2), "printed-ml": (0, 2), "printed-moments": (0, 0)}

NEAR_ZERO_LAMB = 1e-12  # stands for λ = 0 at unit steps: the trend passes through the data
_LOWEST_LOG_LAMB = -6.0  # where the search starts, as log10 λ at unit steps


@dataclass(frozen=True, eq=False)
class Variances:
    """Estimates for each series. `lamb` is 0 or infinite on the boundary, and NaN if there is no maximum."""

    lamb: Array
    noise: Array
    trend: Array  # the variance of the trend's shocks, noise/λ
    score: Array  # the criterion; `loglik` turns the diffuse one into a log likelihood


def usable(lamb: float, times: Array) -> float:
    """Return `lamb`, or in place of zero a λ so small that the trend passes through the data at these times."""
    if lamb == 0:
        return NEAR_ZERO_LAMB * float(np.diff(times).min()) ** 3
    return lamb


def loglik(score: float, m: int) -> float:
    """Return the log likelihood of m = n - 2 second differences from the "diffuse" criterion."""
    return (score - m * (math.log(2 * math.pi / m) + 1)) / 2


def residual_squares(model: SmoothTrend, y: Array, regressors: Array | None = None) -> tuple[Array, float]:
    """Return R for each column of `y`, and the log determinant. The rows of `regressors` get diffuse coefficients."""
    if regressors is None or not len(regressors):
        residuals, logdet = model.innovations(y)
    else:
        innovations, logdet = model.innovations(np.column_stack([y, regressors.T]))
        of_series, of_regressors = np.hsplit(innovations, [y.shape[1]])
        basis, triangle = np.linalg.qr(of_regressors)
        residuals = of_series - basis @ (basis.T @ of_series)
        logdet += 2 * np.log(np.abs(np.diag(triangle))).sum()
    return np.einsum("ti,ti->i", residuals, residuals), logdet


def require_variation(model: SmoothTrend, x: Array, regressors: Array | None = None) -> None:
    """Refuse a series that is a straight line but for rounding, whose variances are both zero."""
    squares, _ = residual_squares(replace(model, lamb=math.inf), x[:, None], regressors)
    if math.sqrt(squares[0] / len(x)) <= 1e-13 * np.abs(x).max():
        raise ModelError("The series is a straight line, so it has no variance to estimate from. Give the parameters.")


@dataclass(frozen=True, eq=False)
class _Criterion:
    """The criterion as a function of λ. Its methods take a matrix `y` with a column for each series."""

    model: SmoothTrend  # its own λ is ignored
    regressors: Array | None
    n: int  # observations, less regressors
    m: int
    p: int

    def at(self, lamb: float, y: Array) -> tuple[Array, Array]:
        """Return the criterion and the noise variance of each series."""
        squares, logdet = residual_squares(replace(self.model, lamb=lamb), y, self.regressors)
        # The filter's determinant is that of PP′ + I/λ, which is D - (n - 2) log λ.
        power = self.p - (self.n - 2)
        lamb_term = power * math.log(lamb) if power else 0.0
        return lamb_term - logdet - self.m * np.log(np.maximum(squares, 1e-300)), squares / self.m

    def on_grid(self, log_lambs: Array, y: Array) -> tuple[Array, Array]:
        """Return the criterion and the noise variance, with a row for each log10 λ and a column for each series."""
        scores, noises = zip(*(self.at(10.0**point, y) for point in log_lambs), strict=True)
        return np.array(scores), np.array(noises)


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
    times = np.asarray(np.arange(len(y)) if times is None else times, dtype=np.float64)
    n = len(y) if regressors is None else len(y) - len(regressors)
    m_offset, p_offset = CRITERIA[criterion]
    objective = _Criterion(SmoothTrend(times, math.inf, rho, discrete), regressors, n, n + m_offset, n + p_offset)

    # A printed criterion may have only a shallow peak on a rising slope, which a wide grid would step over.
    spacing = 1 / 4 if criterion == "diffuse" else 1 / 16
    peaks = _highest_peaks(objective, y, spacing)
    estimates = _refined(objective, y, peaks, spacing)
    if criterion == "diffuse":
        _prefer_boundaries(objective, y, estimates)
    return estimates


def _highest_peaks(criterion: _Criterion, y: Array, spacing: float) -> Array:
    """Return for each series the log10 λ of its highest interior maximum on a coarse grid, or NaN if it has none."""
    # The grid runs from a trend that meets every value to one that cannot be told from a line.
    # λ has the unit of time cubed.
    times = criterion.model.times
    lowest = _LOWEST_LOG_LAMB + 3 * math.log10(np.diff(times).min())
    highest = math.log10(100 * len(y) * (times[-1] - times[0]) ** 3)
    grid = np.arange(lowest, highest + spacing, spacing)

    scores, _ = criterion.on_grid(grid, y)
    interior = scores[1:-1]
    is_peak = (interior > scores[:-2]) & (interior >= scores[2:])
    heights = np.where(is_peak, interior, -np.inf)
    return np.where(np.isfinite(heights.max(0)), grid[1 + heights.argmax(0)], np.nan)


def _refined(criterion: _Criterion, y: Array, peaks: Array, spacing: float) -> Variances:
    """Locate each peak on ever finer grids, and then by a parabola. Series with the same peak share their grid."""
    count = y.shape[1]
    log_lamb = peaks.copy()
    score = np.full(count, np.nan)
    noise = np.full(count, np.nan)
    zooms = (4, 16, 64, 256) if count == 1 else (4, 16)
    for zoom in zooms:
        step = spacing / zoom
        centres = log_lamb.copy()
        for centre in np.unique(centres[~np.isnan(centres)]):
            group = np.flatnonzero(centres == centre)
            grid = centre + step * np.arange(-4, 5)
            scores, noises = criterion.on_grid(grid, y.take(group, axis=1))
            best = 1 + scores[1:-1].argmax(0)
            log_lamb[group] = grid[best]
            if zoom == zooms[-1]:
                score_near_peak = _Parabola.through(scores, best)
                shift = score_near_peak.summit()
                log_lamb[group] += shift * step
                score[group] = score_near_peak.at(shift)
                noise[group] = _Parabola.through(noises, best).at(shift)
    lamb = 10.0**log_lamb
    return Variances(lamb, noise, noise / lamb, score)


def _prefer_boundaries(criterion: _Criterion, y: Array, estimates: Variances) -> None:
    """Overwrite the estimates of each series whose likelihood is at least as high at λ = 0 or at λ = ∞."""
    # The margin keeps rounding errors, where the likelihood is flat, from passing for an interior maximum.
    margin = 1e-9 * criterion.m
    for boundary in (0.0, math.inf):
        lamb = usable(boundary, criterion.model.times)
        score, noise = criterion.at(lamb, y)
        wins = ~(estimates.score > score + margin)  # also where there was no interior maximum, so the score is NaN
        estimates.lamb[wins] = boundary
        estimates.score[wins] = score[wins]
        estimates.trend[wins] = noise[wins] / lamb
        estimates.noise[wins] = 0.0 if boundary == 0 else noise[wins]


@dataclass(frozen=True, eq=False)
class _Parabola:
    """For each series, the parabola through three neighbouring points of a grid. Shifts count the grid's steps."""

    middle: Array
    slope: Array
    curvature: Array

    @classmethod
    def through(cls, values: Array, rows: NDArray[np.intp]) -> "_Parabola":
        """Fit each column of `values` around its entry of `rows`."""
        columns = np.arange(values.shape[1])
        before, middle, after = (values[rows + offset, columns] for offset in (-1, 0, 1))
        return cls(middle, slope=(after - before) / 2, curvature=after - 2 * middle + before)

    def summit(self) -> Array:
        return np.clip(-self.slope / np.minimum(self.curvature, -1e-300), -1, 1)

    def at(self, shift: Array) -> Array:
        return self.middle + shift * self.slope + shift**2 * self.curvature / 2
