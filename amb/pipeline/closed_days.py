"""The days and weeks on which a business closes every year: a date, a holiday, or a shutdown."""

import numpy as np

from amb.regressors.calendars import Country
from amb.regressors.calendars.days import LAST_YEAR, Flags, almanac
from amb.regressors.calendars.own import as_calendar, saved_of
from amb.regressors.calendars.recurring import places_of, yearly_families
from amb.regressors.calendars.workdays import all_days, years_of
from amb.series import Series
from amb.series.timeline import Integers

YEARS_AHEAD = 30  # for which the closed days are listed
CLOSED_SHARE = 0.75  # of the years with a value on a day, in which that value must be zero
FEWEST_YEARS = 2  # with a zero. One is enough on a holiday of the calendar


def closed_by_date(series: Series, country: Country | None, weekly: Flags) -> Integers:
    """Return the places, from the first value, of the zeros that follow the calendar, and of those to come.

    The zeros that are `weekly` are left aside. Each run of zeros goes with most of its days, so that a shutdown may
    vary in length, and a holiday within a lockdown is part of the lockdown.
    """
    y = series.values[series.extent]
    is_open = y > 0
    zeros = (y == 0) & ~weekly
    by_rule = _closed_by_rule(zeros, is_open, series, country)[: len(y)]
    run = np.cumsum(y != 0)  # successive zeros share a number
    run_follows_calendar = 2 * np.bincount(run, zeros & by_rule) >= np.bincount(run, zeros)
    dated = zeros & run_follows_calendar[run]
    coming = _closed_by_rule(dated, is_open, series, country)[len(y) :]
    return np.flatnonzero(np.append(dated, coming))


def _closed_by_rule(zeros: Flags, is_open: Flags, series: Series, country: Country | None) -> Flags:
    """Flag the days of each calendar rule that the zeros follow, in the sample and for `YEARS_AHEAD` after it.

    Holidays are tried before other dates of the year, and then the rules with the fewest open days come first. A rule
    is taken only if it explains a zero that no earlier one did.
    """
    timeline = series.timeline
    first = series.extent.start
    count = len(zeros)
    calendar = all_days(as_calendar(country), saved_of(country))
    first_year, last_year = years_of(timeline, slice(first, first + count))
    last_year = min(last_year + YEARS_AHEAD, LAST_YEAR)
    total = count + YEARS_AHEAD * timeline.per_year
    # One more place stands for any day that is beyond them.
    zeros, is_open = (np.pad(mask, (0, total + 1 - count)) for mask in (zeros, is_open))

    named = [*calendar.holidays.values(), *calendar.substitutes.values()]
    # A business may close on each occurrence of a holiday, or only on those that fall on a weekday.
    holidays = [almanac().day[days][None] for holiday in named for days in (holiday, holiday & ~calendar.weekend)]
    yearly = [family.days for family in yearly_families(calendar, first_year, last_year, timeline.is_daily)]
    closed = np.zeros(total + 1, dtype=bool)
    for families, fewest in ((holidays, 1), (yearly, FEWEST_YEARS)):
        rules = []
        for days in families:
            places = places_of(days, timeline, first, total)
            years_closed = zeros[places].sum(axis=1)
            years_seen = years_closed + is_open[places].sum(axis=1)
            rules += list(places[years_closed >= np.maximum(CLOSED_SHARE * years_seen, fewest)])
        for places in sorted(rules, key=lambda places: is_open[places].sum()):
            if (zeros[places] & ~closed[places]).any():
                closed[places] = True
    return closed[:total]
