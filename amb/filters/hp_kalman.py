"""What the Kalman filter adds to the HP filter: the one-sided trend, and the variances of both trends.

`x` is the series with NaN at its gaps, and `steps` has a row of zeros and ones for each break. The breaks are
regressors: they are filtered beside the series, and their sizes come from regressing its innovations on theirs.
"""

import numpy as np
from numpy.typing import NDArray

from amb.filters import schlicht
from amb.filters.level_slope import SmoothTrend, bilinear_forms
from amb.support.types import Array


def model_and_data(x: Array, lamb: float, steps: Array) -> tuple[SmoothTrend, Array]:
    """Return the HP model at the dates that have values, and those values with the steps as further columns."""
    observed = np.flatnonzero(~np.isnan(x))
    model = SmoothTrend(observed.astype(np.float64), lamb, discrete=True)
    return model, np.column_stack([x, steps.T])[observed]


def concurrent_trend(x: Array, lamb: float, steps: Array) -> tuple[Array, Array]:
    """Return the HP trend at each date from the values up to it, and its variance in units of the cycle's.

    That trend is the Kalman filter's level. The sizes of the breaks are estimated anew at each date.
    """
    model, data = model_and_data(x, lamb, steps)
    states, state_variances = model.filter(data)
    latest = _latest_observation(x)
    level = states[:, 0]
    variance = state_variances[:, 0, 0]
    if len(data) < len(x):  # in a gap, the last level continues along its slope
        periods_since = np.arange(len(x)) - model.times[latest]
        level = level[latest] + periods_since[:, None] * states[latest, 1]
        variance = model.variance_ahead(state_variances[latest], periods_since)

    trend = level[:, 0].copy()
    if len(steps):
        innovations, _ = model.innovations(data)
        products, covariance = _break_regressions(innovations)
        left_in_cycle = steps.T - level[:, 1:]  # the part of each step that the level has not yet followed
        trend += bilinear_forms(left_in_cycle, covariance[latest], products[latest])
        variance = variance + bilinear_forms(left_in_cycle, covariance[latest], left_in_cycle)

    slope_unknown = latest == 0
    break_unobserved = (steps != data[latest, 1:].T).any(0)
    unknown = np.isnan(x) & (slope_unknown | break_unobserved)
    return np.where(unknown, np.nan, trend), np.where(unknown, np.nan, variance)


def one_sided_variance(x: Array, lamb: float, steps: Array) -> Array:
    """Return the variance of the concurrent trend, with σ² estimated at each date from the values up to it."""
    model, data = model_and_data(x, lamb, steps)
    innovations, _ = model.innovations(data)
    squares = np.cumsum(innovations[:, 0] ** 2)
    if len(steps):
        products, covariance = _break_regressions(innovations)
        squares -= bilinear_forms(products, covariance, products)
    breaks_so_far = data[:, 1:].sum(axis=1)
    degrees_of_freedom = np.arange(1, len(data) + 1) - 2 - breaks_so_far
    noise = np.maximum(squares, 0.0) / np.where(degrees_of_freedom > 0, degrees_of_freedom, np.nan)
    _, variance = concurrent_trend(x, lamb, steps)
    return noise[_latest_observation(x)] * variance


def two_sided_variance(x: Array, lamb: float, steps: Array, noise: float | None) -> Array:
    """Return the diagonal of σ²(I + λP′P)⁻¹, which is Schlicht's (50), plus the variance due to the breaks' sizes.

    `noise` is σ², the variance of the cycle. If it is None, it is estimated.
    """
    model, data = model_and_data(x, lamb, steps)
    if noise is None:
        squares, _ = schlicht.residual_squares(model, data[:, :1], data[:, 1:].T)
        noise = squares[0] / (len(data) - 2 - len(steps))
    every_date = np.arange(len(x), dtype=np.float64)
    _, variance = model.smooth(data[:, 0]).at(every_date)
    if len(steps):
        trends_of_steps = [model.smooth(step).at(every_date)[0] for step in data[:, 1:].T]
        left_in_cycle = steps - trends_of_steps
        innovations, _ = model.innovations(data[:, 1:])
        variance += (left_in_cycle * np.linalg.solve(innovations.T @ innovations, left_in_cycle)).sum(0)
    return noise * variance


def _latest_observation(x: Array) -> NDArray[np.intp]:
    """Return for each date the row, among the observed values alone, of the last one at or before it."""
    return np.cumsum(~np.isnan(x)) - 1


def _break_regressions(innovations: Array) -> tuple[Array, Array]:
    """Return Z′y and (Z′Z)⁻¹ up to each date. The first column of `innovations` is y, and the others are Z."""
    moments = np.cumsum(innovations[:, 1:, None] * innovations[:, None, :], axis=0)
    covariance = np.linalg.pinv(moments[..., 1:], rcond=1e-12, hermitian=True)
    return moments[..., 0], np.asarray(covariance, np.float64)
