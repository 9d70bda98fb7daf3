"""Choose the differences, the mean and the ARMA orders by one stepwise search under one criterion.

The criterion is BIC on the likelihood of the same last values, given the first 2 + s. Conditioning on a
common start makes models comparable whatever their differences.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from amb.algebra.polynomials import differences
from amb.algebra.statistics import largest_size
from amb.arima import likelihood
from amb.arima.cube import RADII, Orders, factors_at, kernel_shape
from amb.arima.model import Arima, unchecked
from amb.arima.regression import difference_rows
from amb.identify.thresholds import DEPARTURE, DRIFT_PENALTY, LARGEST_SEARCHED, ROUNDING, SEARCH_PRECISION
from amb.support.types import Array

EXACT = -1e12  # the deviance of any model that leaves only rounding errors
PERSISTENT = -0.9  # the reflection coefficient of a root that stands in for a difference


class GivenOrders(NamedTuple):
    """The parts of a model that the user has chosen; `None` leaves one to the search."""

    order: tuple[int, int, int] | None = None
    seasonal_order: tuple[int, int, int] | None = None
    mean: bool | None = None


Key = tuple[int, int, int, int, int, int, bool]  # p, q, P, Q, d, D and the mean
Reflections = tuple[float, ...]
Start = tuple[Reflections, Reflections, Reflections, Reflections, int, int, bool]  # of the four factors, and as `Key`


class Point(NamedTuple):
    """A model in the search, with the reflection coefficients of its factors in one row. The best sorts first."""

    criterion: float
    key: Key
    x: Array

    def shape(self, period: float) -> Orders:
        return _terms(self.key, period)[0]

    def arima(self, period: float) -> Arima:
        d, seasonal_d, mean = self.key[4:]
        return unchecked(factors_at(self.x, self.shape(period)), d, seasonal_d, period, mean)


@cache
def default_point(fixed: GivenOrders, seasonal: bool) -> Point:
    """Return the airline model, or the IMA(1,1) with drift if there are no seasons, within what is fixed."""
    p, d, q = fixed.order or (0, 1, 1)
    big_p, big_d, big_q = fixed.seasonal_order or ((0, 1, 1) if seasonal else (0, 0, 0))
    mean = d + big_d < 2 if fixed.mean is None else fixed.mean

    def start(count: int, first: float) -> tuple[float, ...]:
        return (first, *[0.0] * count)[:count]

    x = np.array(start(p, -0.1) + start(q, -0.3) + start(big_p, -0.1) + start(big_q, -0.6))
    return Point(math.inf, (p, q, big_p, big_q, d, big_d, mean), x)


class OrderSearch:
    """Fits and scores models of a series that has no regression effects or gaps left in it."""

    def __init__(self, x: Array, period: float, fixed: GivenOrders, may_be_seasonal: bool, gaps: int = 0) -> None:
        self.x, self.period, self.fixed = x, period, fixed
        most_d = fixed.order[1] if fixed.order else 2
        most_seasonal_d = fixed.seasonal_order[1] if fixed.seasonal_order else may_be_seasonal
        self.count = len(x) - most_d - most_seasonal_d * math.ceil(period)
        self.size = max(self.count - gaps, 2)
        self.floor = self.count * (ROUNDING * largest_size(x)) ** 2 + likelihood.EXACT_FIT
        self.scored: dict[Key, Point] = {}
        self._log_size = math.log(self.size)
        self._twice = np.array((x, x))
        self._rows: dict[tuple[int, int, bool], Array] = {}

    def default(self, seasonal: bool) -> Point:
        return self.fitted(default_point(self.fixed, seasonal))

    def fitted(self, start: Point) -> Point:
        """Return the fit of a model with the orders of `start`."""
        return self.scored.get(start.key) or self._score(start.key, start.x.copy(), math.inf)

    def _score(self, key: Key, x: Array, to_beat: float) -> Point:
        """Fit a model by moving x, only roughly if its criterion cannot beat `to_beat`."""
        size, rows, (shape, k, extra) = self.size, self.rows(key), _terms(key, self.period)
        # The second is AICc's term, for series so short that a few coefficients can fit anything.
        penalty = k * self._log_size + 2 * k * (k + 1) / (size - k - 1 if size > k + 1 else 0.5) + extra
        limit = self._log_size + (to_beat - penalty) / size
        total = likelihood.maximize(x, shape, RADII, rows, 0, None, SEARCH_PRECISION, rows.shape[1] - self.count, limit)
        deviance = size * math.log(total / size) if total > self.floor else EXACT if total > 0 else math.inf
        point = self.scored[key] = Point(deviance + penalty, key, x)
        return point

    def rows(self, key: Key) -> Array:
        """Return the differenced series, below a row of ones if the model has a mean."""
        if (which := key[4:]) not in self._rows:
            d, seasonal_d, _ = which
            rows = difference_rows(differences(d, seasonal_d, self.period), self._twice)
            rows[0] = 1.0
            self._rows[d, seasonal_d, True], self._rows[d, seasonal_d, False] = rows, rows[1:]
        return self._rows[which]

    def ranking(self, seasonal: bool) -> list[Point]:
        """Walk from the default to the best neighbour until none is better. Return all seen, best first.

        The others may have been fitted only roughly.
        """
        best, centre = self.default(seasonal), None
        seen, fixed, most = {best.key: best}, self.fixed, self.size // 3
        while best is not centre:
            centre = best
            for ar, ma, sar, sma, d, big_d, mean in _neighbours(centre, fixed.mean):
                key = len(ar), len(ma), len(sar), len(sma), d, big_d, mean
                if key not in seen and _allowed(key, seasonal, fixed) and len(x := ar + ma + sar + sma) + mean <= most:
                    point = self.scored.get(key) or self._score(key, np.array(x), best.criterion)
                    seen[key], best = point, point if point < best else best
        return sorted(seen.values())


@cache
def _terms(key: Key, period: float) -> tuple[Orders, int, float]:
    """Return a model's shape, the number of coefficients that BIC counts, and the penalty beyond BIC's."""
    p, q, big_p, big_q, d, big_d, mean = key
    seasonal, curved = bool(big_p or big_d or big_q), mean and d + big_d > 1
    # Dropping the difference counts twice: where it belongs, an AR root and a mean still gain (Dickey and Fuller).
    departures = (key[:4] != (0, 1, 0, seasonal)) + (d != 1) + (d == 0) + (big_d != seasonal) + curved
    extra = DEPARTURE * departures + DRIFT_PENALTY * (mean and not curved)
    return kernel_shape(key[:4], big_d, period), p + q + big_p + big_q + curved, extra


@cache
def _allowed(key: Key, seasonal: bool, fixed: GivenOrders) -> bool:
    p, q, big_p, big_q, d, big_d, mean = key
    order, seasonal_order, wanted_mean = fixed
    if wanted_mean is None:  # a stationary series needs its mean, and a cubic trend is never wanted
        wanted_mean = True if d + big_d == 0 else False if d + big_d > 2 else mean
    return (
        ((p, d, q) == order if order else p <= LARGEST_SEARCHED and q <= LARGEST_SEARCHED and d <= 2)
        # Seasons keep their difference: a seasonal AR root in its place can be so weak that it removes nothing.
        and ((big_p, big_d, big_q) == seasonal_order if seasonal_order else big_d == seasonal)
        and mean == wanted_mean
    )


def _neighbours(point: Point, fixed_mean: bool | None) -> list[Start]:
    """Return the models one step away, each starting from coefficients that keep as much of the fit as they can."""
    (p, q, big_p, _, d, big_d, mean), x = point.key, tuple(point.x.tolist())
    ar, ma, sar, sma = x[:p], x[p : p + q], x[p + q : p + q + big_p], x[p + q + big_p :]
    more_ar, more_ma = (*ar, 0.0), (*ma, 0.0)
    regular = [(more_ar, ma), (ar, more_ma)]
    if ar:
        regular += [(ar[:-1], ma), (ar[:-1], more_ma)]
    if ma:
        regular += [(ar, ma[:-1]), (more_ar, ma[:-1])]
    # Single steps do not lead to a pair of complex roots, nor from a long MA part to the short AR one it mimics.
    regular += [((0.0, 0.0), ()), ((*ar, 0.0, 0.0, 0.0)[:LARGEST_SEARCHED], ma)]
    if p + q >= 2:
        regular += [((0.0, 0.0), (0.0,)), ((0.0,) * (p + q), ()), (ar[:-1], ma[:-1])]
    starts: list[Start] = [(new_ar, new_ma, sar, sma, d, big_d, mean) for new_ar, new_ma in regular]
    starts.append((ar, ma, sar, sma, d, big_d, not mean))
    # A difference trades against an AR root near 1, or cancels with an MA root near 1.
    fewer_mean, more_mean = fixed_mean is not False, fixed_mean is True
    if d:
        starts.append(((PERSISTENT, *ar), ma, sar, sma, d - 1, big_d, fewer_mean))
        if ma and ma[0] < -0.7:
            starts.append((ar, ma[1:], sar, sma, d - 1, big_d, fewer_mean))
    if d + big_d < 2 or not d:
        starts.append((ar, (PERSISTENT, *[-kappa for kappa in ma]), sar, sma, d + 1, big_d, more_mean))
    if ar and ar[0] < -0.6:
        starts.append((ar[1:], ma, sar, sma, d + 1, big_d, more_mean))
    if big_d:
        starts.append((ar, ma, () if sar else (0.0,), sma, d, big_d, mean))
        starts.append((ar, ma, sar, () if sma else (0.0,), d, big_d, mean))
    return starts
