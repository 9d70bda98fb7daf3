"""Sample statistics that both the identification and the diagnostics use."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from amb.algebra.compiled import kernel
from amb.support.types import Array


class Statistic(NamedTuple):
    """A test statistic with its p-value."""

    value: float
    p_value: float


def qs_statistic(x: Array, period: int, mean: float | None = None) -> float:
    """Return the Ljung-Box statistic of lags s and 2s, counting only positive autocorrelations: about χ²(2).

    They are taken around a known `mean`, or else around that of the sample.
    """
    x = x - (np.add.reduce(x) / len(x) if mean is None else mean)
    count = len(x)
    squares = float(x.dot(x))
    total = 0.0
    for lag in (period, 2 * period):
        products = float(x[lag:].dot(x[:-lag])) if lag < count else 0.0
        if products <= 0:
            break
        total += (products / squares) ** 2 / (count - lag)
    return count * (count + 2) * total


@kernel
def largest_size(x: Array) -> float:
    """Return the largest absolute value, without the NaNs. It is zero if there are no others."""
    largest = 0.0
    for t in range(len(x)):
        if abs(x[t]) > largest:
            largest = abs(x[t])
    return largest


def robust_sd(x: Array) -> float:
    """Return the median absolute deviation, scaled to the sd of a normal sample."""
    return 1.4826 * float(np.median(np.abs(x - np.median(x))))


def likelihood_ratio(without: float, with_them: float, columns: int, freedom: float) -> float:
    """Return the test of some columns of a regression, from the two sums of squares: χ²(columns).

    `freedom` is that of the larger regression. Bartlett's factor makes the size right in short series.
    """
    return max(freedom + columns / 2 - 1, 0.0) * math.log(without / with_them)


@cache
def chi2_limit(freedom: int, level: float) -> float:
    """Return the critical value of χ²."""
    return float(chdtri(freedom, level))
