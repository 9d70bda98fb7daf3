"""Find the yearly shutdowns of daily data: runs of days, such as Christmas week, that stand apart in most years.

There are some 200,000 possible runs, so this search only proposes. The regression then tests what it found.
"""

from typing import NamedTuple

import numpy as np

from amb.identify.recurring import day_families, running_median, sd_around_zero
from amb.identify.thresholds import (
    LEVEL_WEEKS,
    LONGEST_SHUTDOWN,
    MOST_SHUTDOWNS,
    SHORTEST_SHUTDOWN,
    SHUTDOWN_SIZE,
    SHUTDOWN_YEARS,
)
from amb.regressors.calendars.days import WEEKDAYS, weekday_of
from amb.regressors.calendars.recurring import Family, lasting
from amb.regressors.design import Design
from amb.series.timeline import Integers
from amb.support.types import Array


class _Run(NamedTuple):
    """A run of days that returns every year."""

    explained: float  # sum of squares
    first_term: str  # the calendar term of its first day
    starts: Integers  # the place of that day in each year, among all days of the sample
    length: int


def shutdowns(x: Array, design: Design) -> list[str]:
    """Return the runs of days that stand apart in nearly every year, each followed by its term for each weekday.

    Of the series less its level and its usual week, a run explains the squared mean of each weekday within it.
    """
    first_day, departures = _departures(x, design)
    least = SHUTDOWN_SIZE * sd_around_zero(departures)
    families = day_families(design, len(x), monthly=False)
    found: list[str] = []
    for _ in range(MOST_SHUTDOWNS):
        runs = _best_runs(departures, first_day, families, least)
        if not runs:
            break
        best = max(runs, key=lambda run: run.explained)
        days = best.starts[:, None] + np.arange(best.length)
        days = days[(days >= 0) & (days < len(departures))]
        # The last weekday is left to the run's own term, so it is the one that departs most.
        sizes = np.bincount(weekday_of(first_day + days), np.nan_to_num(departures[days]), 7)
        term = lasting(best.first_term, best.length)
        found += [term, *(f"{term}:{WEEKDAYS[weekday]}" for weekday in np.argsort(np.abs(sizes)))]
        departures[days] = np.nan
    return found


def usual_week(x: Array, design: Design) -> Array:
    """Return the median of each weekday, from Monday, less the mean of the week around it. NaN if it has no value."""
    first_day, daily = _on_every_day(x, design)
    weeks = _in_weeks(daily, first_day)
    weeks = weeks - np.ma.masked_invalid(weeks).mean(axis=1, keepdims=True).filled(np.nan)
    return np.ma.median(np.ma.masked_invalid(weeks), axis=0).filled(np.nan)


def _best_runs(departures: Array, first_day: int, families: list[Family], least: float) -> list[_Run]:
    """Return the best run of each family of first days. Cumulative sums give the total of any run in one step."""
    on_weekday = np.arange(len(departures))[:, None] % 7 == np.arange(7)
    observed = on_weekday & ~np.isnan(departures)[:, None]
    sums = np.vstack((np.zeros(7), np.where(observed, departures[:, None], 0.0).cumsum(axis=0)))
    counts = np.vstack((np.zeros(7), observed.cumsum(axis=0)))
    high_days = np.append(0, np.cumsum(departures > least))
    low_days = np.append(0, np.cumsum(departures < -least))

    def within(cumulative: Array, starts: Integers, lengths: Integers | int) -> Array:
        return cumulative.take(starts + lengths, axis=0, mode="clip") - cumulative.take(starts, axis=0, mode="clip")

    def stands_apart(starts: Integers, lengths: Integers | int) -> np.ndarray:
        """Say whether half of the days pass `least` on one side, in nearly every year. Years are the last axis."""
        days = within(counts.sum(axis=1), starts, lengths)
        high_years = (2 * within(high_days, starts, lengths) >= np.maximum(days, 1)).sum(axis=-1)
        low_years = (2 * within(low_days, starts, lengths) >= np.maximum(days, 1)).sum(axis=-1)
        years = np.maximum(high_years, low_years)
        return (years >= 2) & (years >= SHUTDOWN_YEARS * (days > 0).sum(axis=-1))

    lengths = np.arange(SHORTEST_SHUTDOWN, LONGEST_SHUTDOWN + 1)[:, None]
    runs = []
    for family in families:
        promising = np.flatnonzero(stands_apart(family.days - first_day, SHORTEST_SHUTDOWN))
        if not len(promising):
            continue
        starts = family.days[promising, None, :] - first_day  # the axes are the first day, the length and the year
        sum_by_weekday = within(sums, starts, lengths).sum(axis=2)
        count_by_weekday = within(counts, starts, lengths).sum(axis=2)
        explained = (sum_by_weekday**2 / np.maximum(count_by_weekday, 1)).sum(axis=2)
        explained = np.where(stands_apart(starts, lengths), explained, 0.0)
        day, length = np.unravel_index(explained.argmax(), explained.shape)
        term = family.terms[promising[day]]
        runs.append(_Run(float(explained[day, length]), term, starts[day, 0], int(lengths[length, 0])))
    return runs


def _departures(x: Array, design: Design) -> tuple[int, Array]:
    """Return the first day, and the series on every day less its usual week and its running median."""
    first_day, daily = _on_every_day(x, design)
    daily = daily - usual_week(x, design)[weekday_of(first_day + np.arange(len(daily)))]
    return first_day, daily - running_median(daily, 7 * LEVEL_WEEKS)


def _on_every_day(x: Array, design: Design) -> tuple[int, Array]:
    """Return the first day, and the values with NaN on the days between them."""
    days = design.timeline.days(design.first + np.arange(len(x)))
    daily = np.full(days[-1] - days[0] + 1, np.nan)
    daily[days - days[0]] = x
    return int(days[0]), daily


def _in_weeks(daily: Array, first_day: int) -> Array:
    """Return a row for each week from Monday, with NaN on the days outside the sample."""
    before = weekday_of(np.array([first_day])).item()
    return np.pad(daily, (before, -(before + len(daily)) % 7), constant_values=np.nan).reshape(-1, 7)
