"""Find the days that stand out every year or every month, and the yearly shutdowns.

There are thousands of such terms, so these searches only propose. The regression then tests what they found.
"""

from collections.abc import Iterator
from itertools import compress

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from amb.arima.kernels import pull_back
from amb.arima.regression import Fit, filled
from amb.identify.thresholds import (
    FEWEST_FOR_SCALE,
    LEVEL_WEEKS,
    LONGEST_SHUTDOWN,
    MOST_RECURRING,
    MOST_SHUTDOWNS,
    RECURRING_SCORE,
    RECURRING_SHARE,
    SHORTEST_SHUTDOWN,
    SHUTDOWN_SIZE,
    SHUTDOWN_YEARS,
    YEARLY_SIZE,
)
from amb.regressors.calendars.days import WEEKDAYS, weekday_of
from amb.regressors.calendars.frequent import by_part_of_week
from amb.regressors.calendars.own import as_calendar, saved_of
from amb.regressors.calendars.recurring import Family, lasting, monthly_families, places_of, yearly_families
from amb.regressors.calendars.workdays import all_days, calendar_days, years_of
from amb.regressors.design import Design
from amb.series.timeline import Integers
from amb.support.types import Array

MAD_TO_SD = 1.4826


def recurring_days(fit: Fit, design: Design) -> list[str]:
    """Return the terms whose days are all outliers of one sign, or would be so together.

    With z the t-value of an AO, a term's score is (Σz)²/k over its k days, leaving out the one that helps it most.
    So one great outlier makes no term. Nor does a volatile season, since z is measured against the weeks around it.
    The days of a term that is taken count for no other.
    """
    z = _pulses(fit, design)
    if not (scale := _robust_sd(z)):
        return []
    local_scale = MAD_TO_SD * _running_median(np.abs(z), max(design.timeline.per_year // 6, FEWEST_FOR_SCALE))
    z = np.append(z / np.maximum(local_scale, scale), np.nan)  # the last stands for any day that the sample lacks

    families = _families(design, len(fit.y), monthly=design.timeline.is_daily)
    places = [places_of(family.days, design.timeline, design.first, len(fit.y)) for family in families]
    if design.timeline.is_daily:  # a day off shows only outside the weekend
        days = design.timeline.days(design.first + np.array([0, len(fit.y) - 1]))
        weekends = days[0] + np.flatnonzero(calendar_days(design.country, days[0], days[1] + 1).weekend)
        families.append(families[0])
        places.append(np.where(np.isin(families[0].days, weekends), len(fit.y), places[0]))
    terms, rows = _proposed(families, places, z)
    found: list[str] = []
    while terms and len(found) < MOST_RECURRING and (scores := _scores(z[rows])).max() > RECURRING_SCORE:
        best = scores.argmax()
        found.append(terms[best])
        z[rows[best]] *= 0.0
    parts = [part for term in found for part in by_part_of_week(term, design.timeline, design.country)]
    return [part for part in parts if part not in design.calendar]


def _proposed(families: list[Family], places: list[Integers], z: Array) -> tuple[list[str], Integers]:
    """Return the terms that pass alone, and a row of places for each. The last place of `z` fills the short rows."""
    terms: list[str] = []
    blocks = []
    width = max(rows.shape[1] for rows in places)
    for family, rows in zip(families, places, strict=True):
        passes = _scores(values := z[rows]) > RECURRING_SCORE
        if family.terms[0].startswith("yearly"):
            passes &= np.abs(np.nansum(values, axis=1)) > YEARLY_SIZE * (~np.isnan(values)).sum(axis=1)
        terms += compress(family.terms, passes)
        blocks.append(np.full((passes.sum(), width), len(z) - 1))
        blocks[-1][:, : rows.shape[1]] = rows[passes]
    return terms, np.vstack(blocks)


def _pulses(fit: Fit, design: Design) -> Array:
    """Return the size of an AO at each date, up to a factor.

    The seasonal of weeks takes part of a yearly day and spreads it over the weeks around, so a week is compared with
    the median of its neighbours instead.
    """
    if design.timeline.is_daily:
        stationary, differences, _, _ = fit.model.polynomials
        return pull_back(stationary, differences, fit.skipping_band, fit.basis[-1]) + 0 * fit.y
    around = sliding_window_view(np.pad(filled(fit.y), 2, "reflect"), 5)
    return fit.y - np.median(around[:, [0, 1, 3, 4]], axis=1)


def _scores(z: Array) -> Array:
    """Return the score of each term, whose t-values lie along the last axis."""
    counts = np.count_nonzero(~np.isnan(z), axis=-1)
    z = np.nan_to_num(z)
    signed = z * np.sign(z.sum(axis=-1, keepdims=True))
    rest = np.maximum(signed.sum(axis=-1) - signed.max(axis=-1, initial=0.0), 0.0)
    is_steady = (signed > 1).sum(axis=-1) >= RECURRING_SHARE * counts
    return is_steady * rest**2 / np.maximum(counts - 1, 1)


def shutdowns(x: Array, design: Design) -> list[str]:
    """Return the runs of days that stand apart in nearly every year, each followed by its term for each weekday.

    Of the series less its level and its usual week, a run explains the squared mean of each weekday within it.
    """
    first_day, departures = _departures(x, design)
    least = SHUTDOWN_SIZE * _robust_sd(departures)
    families = _families(design, len(x), monthly=False)
    found: list[str] = []
    for _ in range(MOST_SHUTDOWNS):
        runs = list(_best_runs(departures, first_day, families, least))
        if not runs:
            break
        _, term, starts, length = max(runs, key=lambda run: run[0])
        days = starts[:, None] + np.arange(length)
        days = days[(days >= 0) & (days < len(departures))]
        # The last weekday is left to the run's own term, so it is the one that departs most.
        sizes = np.bincount(weekday_of(first_day + days), np.nan_to_num(departures[days]), 7)
        run = lasting(term, length)
        found += [run, *(f"{run}:{WEEKDAYS[weekday]}" for weekday in np.argsort(np.abs(sizes)))]
        departures[days] = np.nan
    return found


def _best_runs(
    departures: Array, first_day: int, families: list[Family], least: float
) -> Iterator[tuple[float, str, Integers, int]]:
    """Yield the best run of each family: what it explains, the term and the places of its first day, and its length."""
    on_weekday = np.arange(len(departures))[:, None] % 7 == np.arange(7)
    seen = on_weekday & ~np.isnan(departures)[:, None]
    sums = np.vstack((np.zeros(7), np.where(seen, departures[:, None], 0.0).cumsum(axis=0)))
    counts = np.vstack((np.zeros(7), seen.cumsum(axis=0)))
    sides = [np.append(0, np.cumsum(sign * departures > least)) for sign in (1, -1)]

    def within(totals: Array, starts: Integers, lengths: Integers | int) -> Array:
        return totals.take(starts + lengths, axis=0, mode="clip") - totals.take(starts, axis=0, mode="clip")

    def stands_apart(starts: Integers, lengths: Integers | int) -> np.ndarray:
        """Say whether half of the days pass `least` on one side, in nearly every year. Years are the last axis."""
        number = within(counts.sum(axis=1), starts, lengths)
        above, below = (2 * within(side, starts, lengths) >= np.maximum(number, 1) for side in sides)
        years = np.maximum(above.sum(axis=-1), below.sum(axis=-1))
        return (years >= 2) & (years >= SHUTDOWN_YEARS * (number > 0).sum(axis=-1))

    lengths = np.arange(SHORTEST_SHUTDOWN, LONGEST_SHUTDOWN + 1)[:, None]
    for family in families:
        (chosen,) = stands_apart(family.days - first_day, SHORTEST_SHUTDOWN).nonzero()
        if len(chosen):
            starts = family.days[chosen, None, :] - first_day
            by_weekday = within(sums, starts, lengths).sum(axis=2)
            explained = (by_weekday**2 / np.maximum(within(counts, starts, lengths).sum(axis=2), 1)).sum(axis=2)
            explained *= stands_apart(starts, lengths)
            best, at = np.unravel_index(explained.argmax(), explained.shape)
            yield float(explained[best, at]), family.terms[chosen[best]], starts[best, 0], int(lengths[at, 0])


def usual_week(x: Array, design: Design) -> Array:
    """Return the median of each weekday, from Monday, less the mean of the week around it. NaN if it has no value."""
    first_day, daily = _on_every_day(x, design)
    weeks = _in_weeks(daily, first_day)
    weeks = weeks - np.ma.masked_invalid(weeks).mean(axis=1, keepdims=True).filled(np.nan)
    return np.ma.median(np.ma.masked_invalid(weeks), axis=0).filled(np.nan)


def _departures(x: Array, design: Design) -> tuple[int, Array]:
    """Return the first day, and the series on every day less its usual week and its running median."""
    first_day, daily = _on_every_day(x, design)
    daily = daily - usual_week(x, design)[weekday_of(first_day + np.arange(len(daily)))]
    return first_day, daily - _running_median(daily, 7 * LEVEL_WEEKS)


def _running_median(x: Array, width: int) -> Array:
    """Return the median of the `width` values around each. It is taken at every seventh, and interpolated."""
    padded = np.pad(filled(x), width // 2, "symmetric")
    medians = np.median(sliding_window_view(padded, width)[::7], axis=1)
    return np.interp(np.arange(len(x)), 7 * np.arange(len(medians)), medians)


def _on_every_day(x: Array, design: Design) -> tuple[int, Array]:
    """Return the first day, and the values with NaN on the days between them."""
    days = design.timeline.days(design.first + np.arange(len(x)))
    daily = np.full(days[-1] - days[0] + 1, np.nan)
    daily[days - days[0]] = x
    return int(days[0]), daily


def _in_weeks(daily: Array, first_day: int) -> Array:
    before = weekday_of(np.array([first_day])).item()
    return np.pad(daily, (before, -(before + len(daily)) % 7), constant_values=np.nan).reshape(-1, 7)


def _families(design: Design, count: int, monthly: bool) -> list[Family]:
    calendar = all_days(as_calendar(design.country), saved_of(design.country))
    years = years_of(design.timeline, slice(design.first, design.first + count))
    families = yearly_families(calendar, *years, by_weekday=design.timeline.is_daily)
    return [*families, *monthly_families(calendar, *years)] if monthly else families


def _robust_sd(x: Array) -> float:
    return MAD_TO_SD * float(np.nanmedian(np.abs(x)))
