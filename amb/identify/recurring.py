"""Find the days that stand out every year or every month, in daily or weekly data.

There are thousands of such terms, so this search only proposes. The regression then tests what it found.
"""

from itertools import compress

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from amb.arima.kernels import pull_back
from amb.arima.regression import Fit, filled
from amb.identify.thresholds import FEWEST_FOR_SCALE, MOST_RECURRING, RECURRING_SCORE, RECURRING_SHARE, YEARLY_SIZE
from amb.regressors.calendars.frequent import by_part_of_week
from amb.regressors.calendars.own import as_calendar, saved_of
from amb.regressors.calendars.recurring import Family, monthly_families, places_of, yearly_families
from amb.regressors.calendars.workdays import all_days, calendar_days, years_of
from amb.regressors.design import Design
from amb.series.timeline import Integers
from amb.support.types import Array

MAD_TO_SD = 1.4826  # the sd of a normal variable over its median absolute deviation


def recurring_days(fit: Fit, design: Design) -> list[str]:
    """Return the terms whose days are all outliers of one sign, or would be so together.

    With z the t-value of an AO, a term's score is (Σz)²/k over its k days, leaving out the one that helps it most.
    So one great outlier makes no term. Nor does a volatile season, since z is measured against the weeks around it.
    The days of a term that is taken count for no other.
    """
    timeline = design.timeline
    count = len(fit.y)
    sizes = _ao_sizes(fit, design)
    scale = sd_around_zero(sizes)
    if not scale:
        return []
    local_scale = MAD_TO_SD * running_median(np.abs(sizes), max(timeline.per_year // 6, FEWEST_FOR_SCALE))
    z = np.append(sizes / np.maximum(local_scale, scale), np.nan)  # the last stands for any day that the sample lacks

    families = day_families(design, count, monthly=timeline.is_daily)
    places = [places_of(family.days, timeline, design.first, count) for family in families]
    if timeline.is_daily:  # a day off shows only outside the weekend, so the fixed dates are also tried without it
        first_day, last_day = timeline.days(design.first + np.array([0, count - 1]))
        weekends = first_day + np.flatnonzero(calendar_days(design.country, first_day, last_day + 1).weekend)
        fixed_dates = families[0]
        families.append(fixed_dates)
        places.append(np.where(np.isin(fixed_dates.days, weekends), count, places[0]))

    terms, rows = _passing_alone(families, places, z)
    found: list[str] = []
    while terms and len(found) < MOST_RECURRING:
        scores = _scores(z[rows])
        best = scores.argmax()
        if scores[best] <= RECURRING_SCORE:
            break
        found.append(terms[best])
        z[rows[best]] *= 0.0  # which leaves a NaN as it is
    parts = [part for term in found for part in by_part_of_week(term, timeline, design.country)]
    return [part for part in parts if part not in design.calendar]


def day_families(design: Design, count: int, monthly: bool) -> list[Family]:
    """Return the terms that return every year, and every month if asked, with their days in a sample."""
    calendar = all_days(as_calendar(design.country), saved_of(design.country))
    years = years_of(design.timeline, slice(design.first, design.first + count))
    families = yearly_families(calendar, *years, by_weekday=design.timeline.is_daily)
    return [*families, *monthly_families(calendar, *years)] if monthly else families


def running_median(x: Array, width: int) -> Array:
    """Return the median of the `width` values around each. It is taken at every seventh, and interpolated."""
    padded = np.pad(filled(x), width // 2, "symmetric")
    medians = np.median(sliding_window_view(padded, width)[::7], axis=1)
    return np.interp(np.arange(len(x)), 7 * np.arange(len(medians)), medians)


def sd_around_zero(x: Array) -> float:
    """Return a robust sd of values that are centred on zero and may have gaps."""
    return MAD_TO_SD * float(np.nanmedian(np.abs(x)))


def _passing_alone(families: list[Family], places: list[Integers], z: Array) -> tuple[list[str], Integers]:
    """Return the terms that pass alone, and a row of places for each. The last place of `z` fills the short rows."""
    terms: list[str] = []
    blocks = []
    width = max(rows.shape[1] for rows in places)
    for family, rows in zip(families, places, strict=True):
        values = z[rows]
        passes = _scores(values) > RECURRING_SCORE
        if family.terms[0].startswith("yearly"):
            passes &= np.abs(np.nansum(values, axis=1)) > YEARLY_SIZE * (~np.isnan(values)).sum(axis=1)
        terms += compress(family.terms, passes)
        block = np.full((passes.sum(), width), len(z) - 1)
        block[:, : rows.shape[1]] = rows[passes]
        blocks.append(block)
    return terms, np.vstack(blocks)


def _ao_sizes(fit: Fit, design: Design) -> Array:
    """Return the size of an AO at each date, up to a factor, with NaN at the gaps.

    The seasonal of weeks takes part of a yearly day and spreads it over the weeks around, so a week is compared with
    the median of its neighbours instead.
    """
    if design.timeline.is_daily:
        stationary, differences, _, _ = fit.model.polynomials
        sizes = pull_back(stationary, differences, fit.skipping_band, fit.basis[-1])
        return np.where(np.isnan(fit.y), np.nan, sizes)
    around = sliding_window_view(np.pad(filled(fit.y), 2, "reflect"), 5)
    return fit.y - np.median(around[:, [0, 1, 3, 4]], axis=1)


def _scores(z: Array) -> Array:
    """Return the score of each term, whose t-values lie along the last axis."""
    counts = np.count_nonzero(~np.isnan(z), axis=-1)
    z = np.nan_to_num(z)
    signed = z * np.sign(z.sum(axis=-1, keepdims=True))
    without_greatest = np.maximum(signed.sum(axis=-1) - signed.max(axis=-1, initial=0.0), 0.0)
    is_steady = (signed > 1).sum(axis=-1) >= RECURRING_SHARE * counts
    return np.where(is_steady, without_greatest**2 / np.maximum(counts - 1, 1), 0.0)
