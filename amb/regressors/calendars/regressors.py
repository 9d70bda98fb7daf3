"""The values of the calendar terms. Days, leap years and Easter are defined as in JDemetra+."""

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from amb.errors import InputError
from amb.regressors.calendars.days import (
    FIRST_YEAR,
    LAST_YEAR,
    SATURDAY,
    SUNDAY,
    WEEKDAYS,
    Flags,
    almanac,
    centred_sums,
    day_number,
    weekday_of,
    year_of,
)
from amb.regressors.calendars.festivals import ISLAMIC, daily_shares, easter_sundays, known_years, window
from amb.regressors.calendars.frequent import FREQUENT_TERM, frequent_columns, from_first_days
from amb.regressors.calendars.own import CalendarTerm, Centred, Country, Festival, as_calendar
from amb.regressors.calendars.terms import DAY_TERMS, split_term
from amb.regressors.calendars.workdays import LONG_RUN_YEARS, all_days, festival_dates, local_festival_days
from amb.series.timeline import Integers, Timeline, Unit, count_units, first_days
from amb.support.types import Array

_WORKED = ("trading_days", "working_days")  # the terms that holidays change
_MONTH_DAYS = 365.25 / 12


class _Table(NamedTuple):
    """A term's columns from row `first` to before `stop`. `years` bounds it if no others can be computed."""

    columns: dict[str, Array]
    first: int
    stop: int
    years: tuple[int, int] | None


def calendar_columns(
    term: CalendarTerm, timeline: Timeline, count: int, first: int = 0, country: Country | None = None
) -> dict[str, Array]:
    """Return the columns of a term, by name, for `count` rows from row `first`.

    trading_days   the number of Mondays, ..., Saturdays, each less the number of Sundays
    working_days   working days - 2.5 other days, or the like ratio for a weekend that is not of two days
    stock_days[N]  whether day N of the period's last month is a Monday, ..., a Saturday, less whether a Sunday
    leap_year      0.75 in the period with a leap February, -0.25 with any other February
    length         the days in the period, less their mean
    easter[N]      the share of the N days (6 by default) ending on Easter Day, less 0.5 in March and April
    a festival     the share of its window, less the long-run mean for that time of year

    Holidays and make-up days change the first two, less their mean effect for that time of year.
    """
    if isinstance(term, str) and FREQUENT_TERM.fullmatch(term):
        return frequent_columns(term, timeline, count, first, country)
    country = country if term in (*_WORKED, *ISLAMIC) else None
    shift, phase = divmod(from_first_days(timeline).origin, timeline.step)
    table = _table(term, timeline.unit, timeline.step, phase, country)
    start = shift + first
    if table.first <= start and start + count <= table.stop:
        rows = slice(start - table.first, start - table.first + count)
        return {name: column[rows].copy() for name, column in table.columns.items()}
    if table.years is not None:
        what = f"holidays of {country}" if country and term in _WORKED else f"dates of {str(term)!r}"
        beyond = first if start < table.first else first + count - 1
        raise InputError(
            f"The {what} are known only from {table.years[0]} to {table.years[1]}, and "
            f"{timeline.label(beyond)} needs them. Shorten the series or the forecast, or leave them out of "
            "calendar=."
        )
    return _columns(term, timeline.unit, timeline.days(np.arange(first, first + count + 1)), country)


@lru_cache(maxsize=256)
def _table(term: CalendarTerm, unit: Unit, step: int, phase: int, country: Country | None) -> _Table:
    """Tabulate a term once for all the series whose periods begin on the same days."""
    name = split_term(term)[0] if isinstance(term, str) else None
    if unit in ("row", "listed"):
        raise InputError(
            f"The calendar term {str(term)!r} needs regular dates, and the series has none. Give its first period "
            "with start=, or use calendar=False."
        )
    if name in DAY_TERMS and unit not in ("month", "half_month"):
        raise InputError(
            f"The calendar term {term!r} needs periods of half a month or more: all weeks have the same "
            "days. Leave it out of calendar=."
        )
    if name is None or name in DAY_TERMS:
        years = (FIRST_YEAR, LAST_YEAR) if country or name is None else None
    else:
        years = None if name == "easter" and unit == "month" else known_years(name)
    first_year, last_year = years or (FIRST_YEAR, LAST_YEAR)
    grid = Timeline(None, unit, phase, step)
    before, stop = grid.rows(day_number([first_year, last_year + 1], 1, [0, 1])).tolist()
    edges = grid.days(np.arange(before + 1, stop + 1))
    return _Table(_columns(term, unit, edges, country), before + 1, stop, years)


def _columns(term: CalendarTerm, unit: Unit, edges: Integers, country: Country | None) -> dict[str, Array]:
    """Compute a term for the periods that run from each of `edges` to the next."""
    if isinstance(term, Festival):
        return {term.name: _own_festival(term, unit, edges)}
    name, days = split_term(term)
    if name == "leap_year":
        return {term: _leap_year(edges)}
    if name == "length":
        mean_days = _MONTH_DAYS if unit == "month" else _MONTH_DAYS / 2
        return {term: np.diff(edges) - np.diff(count_units(unit, edges)) * mean_days}
    if name == "easter" and unit == "month":
        return {term: _easter(edges, days or 0)}
    if name not in DAY_TERMS:
        windows = window(name, days, partial(local_festival_days, country=country))
        return {term: centred_sums(daily_shares(*windows), edges, *known_years(name))}
    if days is not None:  # stock_days
        counted = np.minimum(first_days("month", count_units("month", edges[1:] - 1)) + days, edges[1:]) - 1
        counts = 1.0 * (weekday_of(counted) == np.arange(7)[:, None])
    else:
        counts, weekend = _day_counts(edges, country)
        if name == "working_days":
            ratio = (~weekend).sum() / weekend.sum()
            return {term: counts[~weekend].sum(axis=0) - ratio * counts[weekend].sum(axis=0)}
    return dict(zip(WEEKDAYS[:SUNDAY], counts[:SUNDAY] - counts[SUNDAY], strict=True))


def _day_counts(edges: Integers, country: Country | None) -> tuple[Array, Flags]:
    """Count each day of the week (a row) in each period (a column), and flag those of the weekend.

    The weekend is that of the sample's last year. A holiday counts as its last day, and so does any other day off
    outside it. A day of it that is worked counts as an average working day.
    """
    wait = (np.arange(7)[:, None] - weekday_of(edges[:-1])) % 7
    counts = ((np.diff(edges) - wait + 6) // 7).astype(np.float64)
    if not country:
        return counts, np.arange(7) >= SATURDAY
    centred = country if isinstance(country, Centred) else Centred(as_calendar(country), LONG_RUN_YEARS)
    days = all_days(centred.calendar, centred.saved)
    weekday = almanac().weekday
    last_year = almanac().year == centred.years[1]
    weekend = np.bincount(weekday[last_year], days.weekend[last_year]) > 26
    rest_day = np.flatnonzero(weekend)[-1]

    def recount(day: int, flagged: Flags, as_days: Flags) -> None:
        """Count the flagged dates that fall on a day of the week as other days, in equal shares."""
        moved = flagged & (weekday == day)
        if moved.any():
            number = centred_sums(moved.astype(np.float64), edges, *centred.years)
            counts[day] -= number
            counts[as_days] += number / as_days.sum()

    for day in range(7):
        if day != rest_day:
            days_off = days.holiday > 0 if weekend[day] else ~days.working
            recount(day, days_off, np.arange(7) == rest_day)
        if weekend[day]:
            recount(day, days.working, ~weekend)
    return counts, weekend


def _own_festival(festival: Festival, unit: Unit, edges: Integers) -> Array:
    """Outside the years of its dates, a yearly festival is taken to fall as it does on average.

    Days and weeks lose only the overall mean: their seasonal is too smooth to take up the mean of each date.
    """
    dates, years = festival_dates(festival)
    shares = daily_shares(dates - festival.before, dates + festival.after + 1)
    if festival.weekday is not None:
        shares *= almanac().weekday == WEEKDAYS.index(festival.weekday)
    if unit == "business_day":  # Friday's period runs on to Monday, and its value is of Friday alone
        shares *= almanac().weekday < SATURDAY
    edges = np.clip(edges, *day_number([years[0], years[1] + 1]))
    if unit in ("month", "half_month"):
        return centred_sums(shares, edges, *years)
    sums = np.diff(np.append(0.0, shares.cumsum())[edges - almanac().day[0]])
    is_covered = np.diff(edges) > 0
    return np.where(is_covered, sums - sums.sum() / max(is_covered.sum(), 1), sums)


def _leap_year(edges: Integers) -> Array:
    years = _years_around(edges)
    march = day_number(years, 3)
    return _sum_by_period(edges, march - 1, march - day_number(years, 2) - 28.25)


def _easter(edges: Integers, length: int) -> Array:
    """Give April the share of the window that falls in it, less a half, and March the opposite."""
    years = _years_around(edges)
    april = day_number(years, 4)
    excess = np.clip((easter_sundays(years) - april + 1) / length, 0, 1) - 0.5
    return _sum_by_period(edges, april, excess) - _sum_by_period(edges, april - 1, excess)


def _years_around(edges: Integers) -> Integers:
    first, last = year_of(edges[[0, -1]])
    return np.arange(first, last + 1)


def _sum_by_period(edges: Integers, days: Integers, amounts: Array) -> Array:
    """Return the total of the amounts whose days fall in each period."""
    return np.bincount(np.searchsorted(edges, days, side="right"), amounts, len(edges) + 1)[1:-1].astype(float)
