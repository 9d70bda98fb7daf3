"""The words and default limits that depend on how often a series is observed."""

from typing import NamedTuple


class Sampling(NamedTuple):
    """One row of the table of frequencies. `Timeline.sampling` gives the row of a series."""

    adjective: str  # as in "monthly data"
    step: str  # the time from one value to the next, as in "the change on the month"
    seasonal_cycle: str = "year"  # the time after which the model's seasonal repeats
    seasons: str = "seasons"  # the parts of that cycle
    replay_vintages: int = 240  # the most vintages that a real-time replay takes by default


# Dated days and weeks have a seasonal model of their own, which takes longer to estimate.
DAYS = Sampling("daily", "day", seasonal_cycle="week", seasons="days", replay_vintages=60)
WEEKS = Sampling("weekly", "week", replay_vintages=60)

_BY_VALUES_A_YEAR = {
    1: Sampling("annual", "year"),
    2: Sampling("half-yearly", "half-year"),
    3: Sampling("four-monthly", "period"),
    4: Sampling("quarterly", "quarter"),
    6: Sampling("two-monthly", "period"),
    12: Sampling("monthly", "month"),
    13: Sampling("four-weekly", "period"),
    24: Sampling("half-monthly", "period"),
    26: Sampling("fortnightly", "period"),
    36: Sampling("ten-daily", "period"),
    52: Sampling("weekly", "week"),
    **dict.fromkeys((250, 252, 260, 261), Sampling("business-daily", "day")),
    **dict.fromkeys((365, 366), Sampling("daily", "day")),
}


def sampling_of(period: int | None) -> Sampling:
    """Return the row for `period` values a year. A frequency without a name of its own counts in "periods"."""
    if period is None:
        return Sampling("irregular", "period")
    return _BY_VALUES_A_YEAR.get(period, Sampling(f"{period}-a-year", "period"))
