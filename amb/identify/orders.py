"""Choose the differences, the mean and the ARMA orders by one stepwise search under one criterion.

The criterion is BIC on the likelihood of the same last values, given the first 2 + s. Conditioning on a
common start makes models comparable whatever their differences. Each ARMA factor is represented by its reflection
coefficients, which keep it stationary or invertible, and to which a lag can be added without changing the others.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from amb.algebra.polynomials import differences
from amb.algebra.statistics import largest_size
from amb.arima import likelihood
from amb.arima.cube import RADII, Orders, factors_at, kernel_orders
from amb.arima.model import Arima, unchecked
from amb.arima.regression import difference_rows
from amb.identify.thresholds import DEPARTURE, DRIFT_PENALTY, LARGEST_SEARCHED, ROUNDING, SEARCH_PRECISION
from amb.support.types import Array

AIRLINE = (0, 1, 1)  # the regular and the seasonal order of the airline model
EXACT = -1e12  # the deviance of any model that leaves only rounding errors

# First reflection coefficients, of which -1 is a unit root.
_PERSISTENT = -0.9  # of a root that stands in for a difference
_MA_CANCELS_BELOW = -0.7  # of an MA root that may cancel a difference
_AR_IS_DIFFERENCE_BELOW = -0.6  # of an AR root that may be a difference

Reflections = tuple[float, ...]


class GivenOrders(NamedTuple):
    """The parts of a model that the user has chosen; `None` leaves one to the search."""

    order: tuple[int, int, int] | None = None
    seasonal_order: tuple[int, int, int] | None = None
    mean: bool | None = None


class ModelOrders(NamedTuple):
    """The orders of a model, and whether it has a mean."""

    p: int
    q: int
    seasonal_p: int
    seasonal_q: int
    d: int
    seasonal_d: int
    mean: bool

    @property
    def arma(self) -> tuple[int, int, int, int]:
        return self.p, self.q, self.seasonal_p, self.seasonal_q


class Point(NamedTuple):
    """A model in the search, with the reflection coefficients of its factors in one row. The best sorts first."""

    criterion: float
    orders: ModelOrders
    reflections: Array

    @property
    def is_exact(self) -> bool:
        return self.criterion < EXACT / 2

    def shape(self, period: float) -> Orders:
        return _shape(self.orders, period)

    def arima(self, period: float) -> Arima:
        factors = factors_at(self.reflections, self.shape(period))
        return unchecked(factors, self.orders.d, self.orders.seasonal_d, period, self.orders.mean)


class _Start(NamedTuple):
    """A model that is yet to be fitted, with starting values for its four factors."""

    ar: Reflections
    ma: Reflections
    seasonal_ar: Reflections
    seasonal_ma: Reflections
    d: int
    seasonal_d: int
    mean: bool

    @property
    def orders(self) -> ModelOrders:
        ar, ma, seasonal_ar, seasonal_ma, d, seasonal_d, mean = self
        return ModelOrders(len(ar), len(ma), len(seasonal_ar), len(seasonal_ma), d, seasonal_d, mean)

    @property
    def reflections(self) -> Array:
        return np.array(self.ar + self.ma + self.seasonal_ar + self.seasonal_ma)


@cache
def default_point(given: GivenOrders, seasonal: bool) -> Point:
    """Return the airline model, or the IMA(1,1) with drift if there are no seasons, within what is given."""
    p, d, q = given.order or AIRLINE
    seasonal_p, seasonal_d, seasonal_q = given.seasonal_order or (AIRLINE if seasonal else (0, 0, 0))
    mean = d + seasonal_d < 2 if given.mean is None else given.mean

    def factor(order: int, first: float) -> Reflections:
        return tuple(first if lag == 0 else 0.0 for lag in range(order))

    start = _Start(
        factor(p, -0.1), factor(q, -0.3), factor(seasonal_p, -0.1), factor(seasonal_q, -0.6), d, seasonal_d, mean
    )
    return Point(math.inf, start.orders, start.reflections)


class OrderSearch:
    """Fits and scores models of a series x that has no regression effects left in it, and whose `gaps` are filled."""

    def __init__(self, x: Array, period: float, given: GivenOrders, may_be_seasonal: bool, gaps: int = 0) -> None:
        self.x = x
        self.period = period
        self.given = given
        most_d = given.order[1] if given.order else 2
        most_seasonal_d = given.seasonal_order[1] if given.seasonal_order else int(may_be_seasonal)
        self.count = len(x) - most_d - most_seasonal_d * math.ceil(period)  # the last values, which every model scores
        self.size = max(self.count - gaps, 2)  # those of them that were observed
        # The sum of squares below which a fit is exact.
        self.exact_total = self.count * (ROUNDING * largest_size(x)) ** 2 + likelihood.EXACT_FIT
        self._scored: dict[ModelOrders, Point] = {}
        self._differenced: dict[tuple[int, int], Array] = {}

    def default(self, seasonal: bool) -> Point:
        """Return the fit of the default model."""
        return self.fitted(default_point(self.given, seasonal))

    def fitted(self, start: Point) -> Point:
        """Return the fit of a model with the orders of `start`."""
        return self._scored.get(start.orders) or self._score(start.orders, start.reflections.copy(), math.inf)

    def ranking(self, seasonal: bool) -> list[Point]:
        """Walk from the default to the best neighbour until none is better. Return all that were seen, best first.

        The others may have been fitted only roughly.
        """
        best = self.default(seasonal)
        seen = {best.orders: best}
        most_coefficients = self.size // 3
        centre = None
        while best is not centre:
            centre = best
            for start in _neighbours(centre, self.given.mean):
                orders = start.orders
                if orders in seen or not _is_allowed(orders, seasonal, self.given, most_coefficients):
                    continue
                point = self._scored.get(orders) or self._score(orders, start.reflections, best.criterion)
                seen[orders] = point
                best = min(best, point)
        return sorted(seen.values())

    def rows(self, orders: ModelOrders) -> Array:
        """Return the differenced series, below a row of ones if the model has a mean."""
        key = orders.d, orders.seasonal_d
        if key not in self._differenced:
            rows = difference_rows(differences(*key, self.period), np.array((self.x, self.x)))
            rows[0] = 1.0
            self._differenced[key] = rows
        return self._differenced[key] if orders.mean else self._differenced[key][1:]

    def _score(self, orders: ModelOrders, reflections: Array, to_beat: float) -> Point:
        """Fit a model by moving its `reflections`, only roughly if its criterion cannot beat `to_beat`."""
        size = self.size
        penalty = _penalty(orders, size)
        rows = self.rows(orders)
        unscored = rows.shape[1] - self.count
        log_total_to_beat = math.log(size) + (to_beat - penalty) / size
        shape = _shape(orders, self.period)
        total = likelihood.maximize(
            reflections, shape, RADII, rows, 0, None, SEARCH_PRECISION, unscored, log_total_to_beat
        )
        if total > self.exact_total:
            deviance = size * math.log(total / size)
        elif total > 0:
            deviance = EXACT
        else:  # the likelihood was lost in rounding
            deviance = math.inf
        self._scored[orders] = Point(deviance + penalty, orders, reflections)
        return self._scored[orders]


@cache
def _shape(orders: ModelOrders, period: float) -> Orders:
    return kernel_orders(orders.arma, orders.seasonal_d, period)


@lru_cache(maxsize=4096)
def _penalty(orders: ModelOrders, size: int) -> float:
    """Return what a model's criterion adds to its deviance."""
    count, beyond_bic = _complexity(orders)
    # AICc's term, for series so short that a few coefficients can fit anything.
    small_sample = 2 * count * (count + 1) / max(size - count - 1, 0.5)
    return count * math.log(size) + small_sample + beyond_bic


def _complexity(orders: ModelOrders) -> tuple[int, float]:
    """Return the number of coefficients that BIC counts, and the penalty for departing from the default model."""
    is_seasonal = bool(orders.seasonal_p or orders.seasonal_d or orders.seasonal_q)
    has_curved_trend = orders.mean and orders.d + orders.seasonal_d > 1
    departures = [
        orders.arma != (0, 1, 0, int(is_seasonal)),
        orders.d != 1,
        orders.d == 0,  # counted again: even with a unit root, an AR root and a mean gain (Dickey and Fuller 1979)
        orders.seasonal_d != int(is_seasonal),
        has_curved_trend,
    ]
    penalty = DEPARTURE * sum(departures)
    if has_curved_trend:
        return sum(orders.arma) + 1, penalty
    return sum(orders.arma), penalty + (DRIFT_PENALTY if orders.mean else 0.0)


@lru_cache(maxsize=4096)
def _is_allowed(orders: ModelOrders, seasonal: bool, given: GivenOrders, most_coefficients: int) -> bool:
    """Say whether the search may try a model."""
    p, q, seasonal_p, seasonal_q, d, seasonal_d, mean = orders
    if p + q + seasonal_p + seasonal_q + mean > most_coefficients:
        return False
    if given.order:
        regular_is_allowed = (p, d, q) == given.order
    else:
        regular_is_allowed = p <= LARGEST_SEARCHED and q <= LARGEST_SEARCHED and d <= 2
    if given.seasonal_order:
        seasonal_is_allowed = (seasonal_p, seasonal_d, seasonal_q) == given.seasonal_order
    else:  # seasons keep their difference: a seasonal AR root in its place can be so weak that it removes nothing
        seasonal_is_allowed = seasonal_d == int(seasonal)
    if given.mean is not None:
        mean_is_allowed = mean == given.mean
    elif mean:
        mean_is_allowed = d + seasonal_d <= 2  # a cubic trend is never wanted
    else:
        mean_is_allowed = d + seasonal_d > 0  # a stationary series needs its mean
    return regular_is_allowed and seasonal_is_allowed and mean_is_allowed


def _neighbours(point: Point, given_mean: bool | None) -> list[_Start]:
    """Return the models one step away, each starting from coefficients that keep as much of the fit as they can."""
    p, q, seasonal_p, _, d, seasonal_d, mean = point.orders
    x = tuple(point.reflections.tolist())
    ar = x[:p]
    ma = x[p : p + q]
    seasonal_ar = x[p + q : p + q + seasonal_p]
    seasonal_ma = x[p + q + seasonal_p :]

    def regular(ar: Reflections, ma: Reflections, d: int = d, mean: bool = mean) -> _Start:
        return _Start(ar, ma, seasonal_ar, seasonal_ma, d, seasonal_d, mean)

    starts = [regular(*factors) for factors in _other_regular_factors(ar, ma)]
    starts.append(regular(ar, ma, mean=not mean))

    # A difference trades against an AR root near 1, or cancels with an MA root near 1.
    mean_with_fewer = given_mean is not False
    mean_with_more = given_mean is True
    if d:
        starts.append(regular((_PERSISTENT, *ar), ma, d - 1, mean_with_fewer))
        if ma and ma[0] < _MA_CANCELS_BELOW:
            starts.append(regular(ar, ma[1:], d - 1, mean_with_fewer))
    if d + seasonal_d < 2 or not d:
        starts.append(regular(ar, (_PERSISTENT, *[-kappa for kappa in ma]), d + 1, mean_with_more))
    if ar and ar[0] < _AR_IS_DIFFERENCE_BELOW:
        starts.append(regular(ar[1:], ma, d + 1, mean_with_more))

    if seasonal_d:  # each seasonal factor is either absent or of order 1
        starts.append(_Start(ar, ma, () if seasonal_ar else (0.0,), seasonal_ma, d, seasonal_d, mean))
        starts.append(_Start(ar, ma, seasonal_ar, () if seasonal_ma else (0.0,), d, seasonal_d, mean))
    return starts


def _other_regular_factors(ar: Reflections, ma: Reflections) -> list[tuple[Reflections, Reflections]]:
    """Return the regular AR and MA factors of the neighbours that have the same differences and mean."""
    longer_ar = (*ar, 0.0)
    longer_ma = (*ma, 0.0)
    factors = [(longer_ar, ma), (ar, longer_ma)]
    if ar:
        factors += [(ar[:-1], ma), (ar[:-1], longer_ma)]
    if ma:
        factors += [(ar, ma[:-1]), (longer_ar, ma[:-1])]
    # Single steps do not lead to a pair of complex roots, nor from a long MA part to the short AR one it mimics.
    longest_ar = (*ar, 0.0, 0.0, 0.0)[:LARGEST_SEARCHED]
    factors += [((0.0, 0.0), ()), (longest_ar, ma)]
    if len(ar) + len(ma) >= 2:
        pure_ar = (0.0,) * (len(ar) + len(ma))
        factors += [((0.0, 0.0), (0.0,)), (pure_ar, ()), (ar[:-1], ma[:-1])]
    return factors
