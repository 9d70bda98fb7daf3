"""Decide whether a series is seasonal."""

import math

import numpy as np

from amb.algebra.compiled import Array
from amb.arima import kernels
from amb.identify.orders import EXACT, OrderSearch
from amb.series.statistics import qs_statistic

QS_LIMIT = -2 * math.log(0.01)  # the 1% point of χ²(2)


def is_seasonal(search: OrderSearch) -> bool:
    """Say whether the airline model beats its non-seasonal part, or that part leaves seasonal autocorrelation."""
    plain, airline = search.default(False), search.default(True)
    if airline.criterion < plain.criterion:
        return True
    if plain.criterion < EXACT / 2:
        return False
    polynomials = plain.point.arima(search.period).polynomials
    white = kernels.least_squares(polynomials.stationary, polynomials.ma, search.rows(plain.point), 0)[1]
    return qs_statistic(white[-1], search.period) > QS_LIMIT


def moves_in_steps(y: Array) -> bool:
    """Say whether a series rests for several periods after nearly every change, as a tariff or a policy rate does.

    Regular steps make the differences periodic, but nobody would call the series seasonal.
    """
    changes = np.flatnonzero(y[1:] != y[:-1])
    return 3 * len(changes) <= len(y) and 4 * np.count_nonzero(np.diff(changes) == 1) <= len(changes)
