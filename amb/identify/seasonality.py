"""Decide whether a series is seasonal."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from amb.algebra.statistics import chi2_limit, likelihood_ratio, qs_statistic
from amb.arima import kernels
from amb.arima.cube import RADII
from amb.arima.regression import Fit, evaluate
from amb.identify.noise import change_points
from amb.identify.orders import OrderSearch, Point
from amb.identify.thresholds import (
    REGULAR_STEPS,
    SEASONAL_CERTAIN,
    SEASONAL_LEVEL,
    SEASONAL_SUPPORT,
    SEASONAL_WAVES,
    WAVE_HINT,
)
from amb.support.types import Array


class _StableTest(NamedTuple):
    """The test for a fixed pattern of seasons under a non-seasonal model."""

    statistic: float  # χ², with one degree of freedom fewer than there are seasons
    residuals: Array  # of that model without the pattern


def is_seasonal(search: OrderSearch) -> bool:
    """Say whether the series has seasons that a non-seasonal model fails to explain.

    A poor regular part can pass for seasons, so evidence that is not overwhelming must also hold against the best
    non-seasonal model.
    """
    plain = search.default(seasonal=False)
    if plain.is_exact:
        return False
    stable = _test_stable_pattern(search, plain)
    if stable.statistic > chi2_limit(search.period - 1, SEASONAL_CERTAIN):
        return True
    if _shows_seasons(search, plain, stable):
        best = search.ranking(seasonal=False)[0]
        if best is plain or _shows_seasons(search, best, _test_stable_pattern(search, best)):
            return True
    return _hints_at_annual_wave(search) and _gain_from_harmonics(search, 1) > chi2_limit(2, SEASONAL_LEVEL)


def weeks_are_seasonal(search: OrderSearch) -> bool:
    """Say whether the airline model of weeks beats the non-seasonal one, or a few harmonics of the year do.

    A smooth pattern takes a few degrees of freedom, and a test that spends 51 on it has little power.
    """
    plain = search.default(seasonal=False)
    if plain.is_exact:
        return False
    airline = search.default(seasonal=True)
    if airline.criterion < plain.criterion - chi2_limit(2, SEASONAL_CERTAIN):
        return True
    for count in SEASONAL_WAVES:
        if _gain_from_harmonics(search, count) > chi2_limit(2 * count, SEASONAL_LEVEL / len(SEASONAL_WAVES)):
            return True
    return airline.criterion < search.ranking(seasonal=False)[0].criterion


def moves_in_steps(y: Array, lag: float) -> bool:
    """Say whether a series is constant between occasional jumps, as a policy rate is, and the jumps are not seasonal.

    Jumps at fixed intervals make the differences periodic, but they are no seasons if they go either way. A jump in
    the same direction at the same time of most years is seasonal, as in a fee that rises each September.
    """
    changes = change_points(y)
    if 3 * len(changes) > len(y):
        return False
    followed_at_once = int(np.count_nonzero(np.diff(changes) == 1))
    if 4 * followed_at_once > len(changes):
        return False
    steps = np.diff(y)[changes]
    if len(steps) > 1.5 * len(y) / lag and np.allclose(steps, steps[0], atol=0):  # a straight line, coarsely rounded
        return True
    signs = np.zeros(len(y) - 1)
    signs[changes] = np.nan_to_num(np.sign(steps))
    seasons = (np.arange(len(y) - 1) % lag).astype(int)
    mean_sign_by_season = np.bincount(seasons, signs) / np.bincount(seasons)
    return bool(np.abs(mean_sign_by_season).max() < REGULAR_STEPS)


def _hints_at_annual_wave(search: OrderSearch) -> bool:
    """Say whether the default model shows enough of an annual wave to be worth two more searches of the orders."""
    fit = _with_harmonics(search, 1)
    *_, of_cosine, of_sine, unexplained = (fit.triangle[:, -1] ** 2).tolist()
    return fit.size * (of_cosine + of_sine) > chi2_limit(2, WAVE_HINT) * unexplained


def _with_harmonics(search: OrderSearch, count: int) -> Fit:
    """Return the regression on the year's first `count` harmonics, under the default non-seasonal model."""
    plain = search.default(seasonal=False).arima(search.period)
    return evaluate(plain, search.x, _harmonics(count, search.period, len(search.x)))


@lru_cache(maxsize=64)
def _harmonics(count: int, period: float, length: int) -> Array:
    """Return the cosines, and then the sines, of the year's first `count` harmonics."""
    angles = 2 * np.pi * np.outer(np.arange(1, count + 1), np.arange(length)) / period
    return np.concatenate((np.cos(angles), np.sin(angles)))


def _gain_from_harmonics(search: OrderSearch, count: int) -> float:
    """Return the deviance that the year's first `count` harmonics save, with the best non-seasonal model either way.

    ARMA terms can mimic a smooth seasonal pattern, so the orders are searched again on the series less that pattern.
    """
    rest = _with_harmonics(search, count).linearized
    best_for_rest = OrderSearch(rest, search.period, search.given, may_be_seasonal=True).ranking(seasonal=False)[0]
    # The first search may have missed those orders, and the harmonics must not get the credit for them.
    best_for_series = min(search.ranking(seasonal=False)[0], search.fitted(best_for_rest))
    gain = best_for_series.criterion - best_for_rest.criterion
    return gain * (1 - 2 * count / search.size)  # a correction for short series


def _shows_seasons(search: OrderSearch, plain: Point, stable: _StableTest) -> bool:
    """Look for a stable pattern, then for a moving one: in the residuals, the changes and the airline model's fit."""
    period = round(search.period)
    qs_limit = chi2_limit(2, SEASONAL_LEVEL)
    if stable.statistic > chi2_limit(period - 1, SEASONAL_LEVEL):
        return True
    if qs_statistic(stable.residuals, period) > qs_limit:
        return True
    if stable.statistic > chi2_limit(period - 1, SEASONAL_SUPPORT):
        x = search.x
        changes = x[1:] - x[:-1] - (x[-1] - x[0]) / (len(x) - 1)
        # The changes of a smooth series are correlated at every lag, the first included.
        seasonal_lag_stands_out = changes[period:] @ changes[:-period] > changes[1:] @ changes[:-1]
        if seasonal_lag_stands_out and qs_statistic(changes, period) > qs_limit:
            return True
    return search.default(seasonal=True).criterion < plain.criterion


def _test_stable_pattern(search: OrderSearch, point: Point) -> _StableTest:
    """Regress the differenced series on seasonal contrasts, with the ARMA errors of a non-seasonal model."""
    rows = search.rows(point.orders)
    length = rows.shape[1]
    ar, ma = kernels.expand(point.reflections, point.shape(search.period), RADII)
    band = kernels.cholesky_band(ar, ma, length)
    # The differences of a fixed pattern are again one, so the same contrasts serve whatever d is.
    contrasts = _contrasts(search.period, length)
    basis, triangle, _, _ = kernels.least_squares(ar, band, np.concatenate((rows[:-1], contrasts, rows[-1:])), 0)

    pattern = slice(len(rows) - 1, -1)
    loadings = triangle[pattern, -1]
    explained = float(loadings.dot(loadings))
    unexplained = triangle.item(-1) ** 2 + search.exact_total
    gaps = search.count - search.size
    freedom = length - gaps - len(point.reflections) - (len(basis) - 1)
    statistic = likelihood_ratio(unexplained + explained, unexplained, len(contrasts), freedom)
    return _StableTest(statistic, basis[-1] + loadings.dot(basis[pattern]))


@lru_cache(maxsize=256)
def _contrasts(period: int, count: int) -> Array:
    """Return a centred dummy for each season but the first."""
    return (np.arange(count) % period == np.arange(1, period)[:, None]) - 1 / period
