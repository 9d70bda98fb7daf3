"""Make factors average one. Their logs average zero, which would leave the adjusted series below the data.

With s the log of the seasonal and M a centred moving year, b = log M(exp s) - M(s) moves from the seasonal to the
trend. SEATS moves one constant for the whole sample instead, which misses the annual totals where seasons change
their size. The cycle and the deviation are the same either way.
"""

import math

import numpy as np

from amb.names import Array
from amb.series import Timeline


def log_mean(logs: Array) -> float:
    """Return the log of the mean of the factors."""
    return math.log(np.add.reduce(np.exp(logs)) / len(logs))


def whole_years(count: int, timeline: Timeline) -> slice:
    """Return the first dates that hold each season equally often, or all if there are too few."""
    lag = timeline.seasonal_lag
    return slice(round(lag * (count // lag)) or count)


def moving_year(x: Array, timeline: Timeline) -> Array:
    """Return the centred mean over a year, or over a shorter series. Each end repeats its own year.

    The year of days is 52 weeks, so that each day of the week counts equally.
    """
    lag = round(timeline.seasonal_lag)
    year = lag * min(timeline.per_year // lag, len(x) // lag) or len(x)
    sums = np.concatenate(([0.0], x[:year], x, x[-year:])).cumsum()
    means = (sums[year:] - sums[:-year]) / year  # of the year that begins at each place of the longer series
    earlier, later = year - year // 2, year - (year - 1) // 2
    return (means[earlier : earlier + len(x)] + means[later : later + len(x)]) / 2


def moving_bias(seasonal: Array, timeline: Timeline, unknown: np.ndarray, closed: np.ndarray) -> Array:
    """Return b for the log of a seasonal. A `closed` date has a factor of zero, and an `unknown` one does not count.

    Where some season is never seen, nothing ties the level of the others, so M(s) moves too.
    """
    factors = np.where(unknown | closed, 0.0, np.exp(seasonal))
    mean_factor = moving_year(factors, timeline)
    if unknown.any():
        return np.log(mean_factor / moving_year(1.0 * (closed | ~unknown), timeline))
    return np.log(mean_factor) - moving_year(seasonal, timeline)
