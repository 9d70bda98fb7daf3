"""Numbered weeks. Week 1 is the first with four days in the year, and each week is dated by its last day.

ISO weeks end on Sunday, and those of American health data on Saturday. The two have a 53rd in different years.
"""

import numpy as np

from amb.series.spelling import SATURDAY, SUNDAY
from amb.series.timeline import Integers, first_days

_A_MONDAY = 4  # 5 January 1970


def last_days(years: Integers, numbers: Integers, week_ends: int) -> Integers:
    """Return the last day of each week, counted from 1970. `week_ends` is a day of the week, from 0 for Monday."""
    fourth_of_january = first_days("month", 12 * (years - 1970)) + 3
    return fourth_of_january + (week_ends + _A_MONDAY - fourth_of_january) % 7 + 7 * (numbers - 1)


def weeks_in(years: Integers, week_ends: int) -> Integers:
    first = np.ones_like(years)
    return (last_days(years + 1, first, week_ends) - last_days(years, first, week_ends)) // 7


def likeliest_end(years: Integers, numbers: Integers) -> int:
    """Return Saturday if only that numbering has every week 53 of the data, or only that one leaves no gap."""
    long_years = np.unique(years[numbers == 53])
    short_years = np.setdiff1d(np.intersect1d(years[numbers == 52], years[numbers == 1] - 1), long_years)

    def faults(week_ends: int) -> tuple[bool, bool]:
        lacks_week = (weeks_in(long_years, week_ends) < 53).any()
        leaves_gap = (weeks_in(short_years, week_ends) == 53).any()
        return bool(lacks_week), bool(leaves_gap)

    return min((SUNDAY, SATURDAY), key=faults)
