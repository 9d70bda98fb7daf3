"""Decide whether a series is seasonal."""

from functools import lru_cache

import numpy as np

from amb.arima import kernels
from amb.arima.cube import RADII
from amb.arima.regression import evaluate
from amb.identify.orders import EXACT, OrderSearch, Point
from amb.identify.thresholds import REGULAR_STEPS, SEASONAL_CERTAIN, SEASONAL_LEVEL, SEASONAL_SUPPORT, SEASONAL_WAVES
from amb.inference.statistics import chi2_limit, likelihood_ratio, qs_statistic
from amb.names import Array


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
    if not _shows_seasons(search, plain, stable, residuals):
        return False
    best = search.ranking(False)[0]
    return best is plain or _shows_seasons(search, best, *_stable_pattern(search, best))


def has_year(search: OrderSearch) -> bool:
    """Say whether weeks have seasons: whether the airline model beats the plain one, or a few waves of the year do.

    A smooth pattern takes a few degrees of freedom, and a test that spends 51 on it has little power.
    """
    plain = search.default(False)
    if plain.criterion < EXACT / 2:
        return False
    if search.default(True).criterion < plain.criterion - chi2_limit(2, SEASONAL_CERTAIN):
        return True
    best = search.ranking(False)[0]
    for count in SEASONAL_WAVES:
        wave = np.exp(2j * np.pi * np.outer(np.arange(1, count + 1), np.arange(len(search.x))) / search.period)
        rest = evaluate(plain.arima(search.period), search.x, np.vstack((wave.real, wave.imag))).linearized
        found = OrderSearch(rest, search.period, search.fixed, True).ranking(False)[0]
        gain = (best.criterion - found.criterion) * (1 - 2 * count / search.size)
        if gain > chi2_limit(2 * count, SEASONAL_LEVEL / len(SEASONAL_WAVES)):
            return True
    return search.default(True).criterion < best.criterion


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

    Regular steps make the differences periodic, but nobody would call the series seasonal. That is, unless it
    steps up at one time of year and down at another, as a summer and winter tariff does.
    """
    (changes,) = (y[1:] != y[:-1]).nonzero()
    if 3 * len(changes) > len(y) or 4 * int(np.count_nonzero(np.diff(changes) == 1)) > len(changes):
        return False
    signs, seasons = np.nan_to_num(np.sign(np.diff(y))), (np.arange(len(y) - 1) % lag).astype(int)
    usual = np.bincount(seasons, signs) / np.bincount(seasons)
    return bool(min(usual.max(), -usual.min()) < REGULAR_STEPS)
