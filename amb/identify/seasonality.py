"""Decide whether a series is seasonal."""

from functools import lru_cache

import numpy as np

from amb.algebra.statistics import chi2_limit, likelihood_ratio, qs_statistic
from amb.arima import kernels
from amb.arima.cube import RADII
from amb.arima.regression import evaluate
from amb.identify.orders import EXACT, OrderSearch, Point
from amb.identify.outliers import moves
from amb.identify.thresholds import (
    REGULAR_STEPS,
    SEASONAL_CERTAIN,
    SEASONAL_LEVEL,
    SEASONAL_SUPPORT,
    SEASONAL_WAVES,
)
from amb.support.types import Array


def is_seasonal(search: OrderSearch) -> bool:
    """Say whether the series has seasons that a non-seasonal model fails to explain.

    A poor regular part can pass for seasons, so evidence that is not beyond doubt must also hold against the
    best non-seasonal model.
    """
    plain = search.default(False)
    if plain.criterion < EXACT / 2:
        return False
    stable, residuals = _stable_pattern(search, plain)
    if stable > chi2_limit(search.period - 1, SEASONAL_CERTAIN):
        return True
    if _shows_seasons(search, plain, stable, residuals):
        best = search.ranking(False)[0]
        if best is plain or _shows_seasons(search, best, *_stable_pattern(search, best)):
            return True
    return _gain_from_waves(search, 1) > chi2_limit(2, SEASONAL_LEVEL)


def has_year(search: OrderSearch) -> bool:
    """Say whether weeks have seasons: whether the airline model beats the plain one, or a few waves of the year do.

    A smooth pattern takes a few degrees of freedom, and a test that spends 51 on it has little power.
    """
    plain = search.default(False)
    if plain.criterion < EXACT / 2:
        return False
    if search.default(True).criterion < plain.criterion - chi2_limit(2, SEASONAL_CERTAIN):
        return True
    for count in SEASONAL_WAVES:
        if _gain_from_waves(search, count) > chi2_limit(2 * count, SEASONAL_LEVEL / len(SEASONAL_WAVES)):
            return True
    return search.default(True).criterion < search.ranking(False)[0].criterion


def _gain_from_waves(search: OrderSearch, count: int) -> float:
    """Return the deviance that the year's first `count` harmonics save, with the best non-seasonal model either way.

    ARMA terms can mimic a smooth seasonal pattern, so the orders are searched again without it.
    """
    waves = np.exp(2j * np.pi * np.outer(np.arange(1, count + 1), np.arange(len(search.x))) / search.period)
    plain = search.default(False).arima(search.period)
    rest = evaluate(plain, search.x, np.vstack((waves.real, waves.imag))).linearized
    without_waves = OrderSearch(rest, search.period, search.fixed, True).ranking(False)[0]
    # The first search may have missed those orders, and the waves must not get the credit for them.
    with_waves = min(search.ranking(False)[0], search.fitted(without_waves))
    gain = with_waves.criterion - without_waves.criterion
    return gain * (1 - 2 * count / search.size)


def _shows_seasons(search: OrderSearch, plain: Point, stable: float, residuals: Array) -> bool:
    """Look for a stable pattern, then for a moving one: in the residuals, the changes and the airline model's fit."""
    period, limit = round(search.period), chi2_limit(2, SEASONAL_LEVEL)
    if stable > chi2_limit(period - 1, SEASONAL_LEVEL) or qs_statistic(residuals, period) > limit:
        return True
    if stable > chi2_limit(period - 1, SEASONAL_SUPPORT):
        changes = search.x[1:] - search.x[:-1] - (search.x[-1] - search.x[0]) / (len(search.x) - 1)
        # The changes of a smooth series are correlated at every lag, the first included.
        if changes[1:] @ changes[:-1] < changes[period:] @ changes[:-period] and qs_statistic(changes, period) > limit:
            return True
    return search.default(True).criterion < plain.criterion


def _stable_pattern(search: OrderSearch, point: Point) -> tuple[float, Array]:
    """Return the χ² statistic of a fixed pattern of seasons under a non-seasonal model, and that model's residuals."""
    rows, x, shape = search.rows(point.key), point.x, point.shape(search.period)
    ar, ma = kernels.expand(x, shape, RADII)
    # The differences of a fixed pattern are again one, so the same contrasts serve whatever d is.
    contrasts = _contrasts(search.period, rows.shape[1])
    band = kernels.cholesky_band(ar, ma, rows.shape[1])
    white, triangle, _, _ = kernels.least_squares(ar, band, np.concatenate((rows[:-1], contrasts, rows[-1:])), 0)
    pattern = slice(len(rows) - 1, -1)
    loadings = triangle[pattern, -1]
    left, explained = triangle.item(-1) ** 2 + search.floor, float(loadings.dot(loadings))
    freedom = rows.shape[1] - (search.count - search.size) - len(x) - len(white) + 1
    return likelihood_ratio(left + explained, left, len(contrasts), freedom), white[-1] + loadings.dot(white[pattern])


@lru_cache(maxsize=256)
def _contrasts(period: int, count: int) -> Array:
    return (np.arange(count) % period == np.arange(1, period)[:, None]) - 1 / period


def moves_in_steps(y: Array, lag: float) -> bool:
    """Say whether a series rests for several periods after nearly every change, as a policy rate does.

    Steps at fixed intervals make the differences periodic, but they are no seasons if they go either way. A step in
    the same direction at the same time of most years is one, as in a fee that rises each September.
    """
    changes = moves(y)
    if 3 * len(changes) > len(y) or 4 * int(np.count_nonzero(np.diff(changes) == 1)) > len(changes):
        return False
    steps = np.diff(y)[changes]
    if len(steps) > 1.5 * len(y) / lag and np.allclose(steps, steps[0], atol=0):  # a straight line, coarsely rounded
        return True
    signs = np.zeros(len(y) - 1)
    signs[changes] = np.nan_to_num(np.sign(steps))
    seasons = (np.arange(len(y) - 1) % lag).astype(int)
    usual = np.bincount(seasons, signs) / np.bincount(seasons)
    return bool(np.abs(usual).max() < REGULAR_STEPS)
