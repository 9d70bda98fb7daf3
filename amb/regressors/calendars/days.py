"""The days from 1900 to 2100, over which holidays and festivals are tabulated. Day 0 is 1 January 1970."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from amb.series.spelling import SATURDAY as SATURDAY
from amb.series.spelling import SUNDAY as SUNDAY
from amb.series.spelling import WEEKDAYS as WEEKDAYS
from amb.series.timeline import Integers, count_units, first_days
from amb.support.types import Array

FIRST_YEAR = 1900
LAST_YEAR = 2100

Flags = NDArray[np.bool_]


def day_number(year: ArrayLike, month: ArrayLike = 1, day: ArrayLike = 1) -> Integers:
    """Return the number of each date. Months and days count from 1."""
    months = 12 * (np.atleast_1d(year).astype(np.int64) - 1970) + np.asarray(month) - 1
    return first_days("month", months) + np.asarray(day) - 1


def year_of(days: Integers) -> Integers:
    return count_units("month", days) // 12 + 1970


def weekday_of(days: Integers) -> Integers:
    """Return 0 for Monday to 6 for Sunday."""
    return (days + 3) % 7


def next_weekday(name: str, days: Integers) -> Integers:
    """Return the first day of that name, such as "monday", on or after each of `days`."""
    return days + (WEEKDAYS.index(name) - weekday_of(days)) % 7


class Almanac(NamedTuple):
    """Every day from `FIRST_YEAR` to `LAST_YEAR`, with the parts of its date."""

    day: Integers
    year: Integers
    month: Integers  # from 0
    day_of_month: Integers  # from 0
    weekday: Integers

    @property
    def anniversary(self) -> Integers:
        """A code shared by the same date of every year."""
        return 31 * self.month + self.day_of_month

    def within(self, first_year: int, last_year: int) -> Flags:
        return (self.year >= first_year) & (self.year <= last_year)


@cache
def almanac() -> Almanac:
    days = np.arange(*day_number([FIRST_YEAR, LAST_YEAR + 1]))
    months = count_units("month", days)
    return Almanac(days, months // 12 + 1970, months % 12, days - first_days("month", months), weekday_of(days))


def centred_sums(daily: Array, edges: Integers, first_year: int, last_year: int) -> Array:
    """Sum a value for each day of the almanac between `edges`, less its mean for that date over the years.

    What is left has no fixed seasonal pattern and no level, whatever the length of the periods.
    """
    days = almanac()
    sample = days.within(first_year, last_year)
    date = days.anniversary
    mean = np.bincount(date[sample], daily[sample]) / np.maximum(np.bincount(date[sample]), 1)
    total = np.concatenate([[0.0], np.cumsum(daily - mean[date])])
    sums = np.diff(total[np.clip(edges - days.day[0], 0, len(daily))])
    return np.where(np.abs(sums) < 1e-10, 0.0, sums)  # seasons that are never touched stay exactly zero
