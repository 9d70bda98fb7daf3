"""The values of the calendar terms. Days, leap years and Easter are defined as in JDemetra+."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from amb.errors import InputError
from amb.names import Array
from amb.regressors.calendars.countries import checked_country, holiday_flags
from amb.regressors.calendars.days import (
    FIRST_YEAR,
    LAST_YEAR,
    SUNDAY,
    almanac,
    centred_sums,
    day_number,
    weekday_of,
    year_of,
)
from amb.regressors.calendars.festivals import daily_shares, easter_sundays, known_years
from amb.regressors.calendars.terms import DAY_TERMS, split_term
from amb.series.timeline import Integers, Timeline, Unit

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday")
# Two turns of the 28 years after which dates and weekdays meet again.
_HOLIDAY_MEAN_YEARS = (1995, 2050)


class _Table(NamedTuple):
    """A term's columns from row `first` to before `stop`. `years` bounds it if no others can be computed."""

    columns: dict[str, Array]
    first: int
    stop: int
    years: tuple[int, int] | None


def calendar_columns(
    term: str, timeline: Timeline, count: int, first: int = 0, country: str | None = None
) -> dict[str, Array]:
    """Return the columns of a term, by name, for `count` rows from row `first`.

    trading_days   the number of Mondays, ..., Saturdays, each less the number of Sundays
    working_days   weekdays - 2.5 weekend days
    leap_year      0.75 in the period with a leap February, -0.25 with any other February
    easter[N]      the share of the N days (6 by default) ending on Easter Day, less 0.5 in March and April
    a festival     the share of its window, less the long-run mean for that time of year

    A country's holidays count as Sundays, less their long-run mean effect for that time of year.
    """
    shift, phase = divmod(timeline.origin, timeline.step)
    table = _table(term, timeline.unit, timeline.step, phase, country)
    start = shift + first
    if table.first <= start and start + count <= table.stop:
        rows = slice(start - table.first, start - table.first + count)
        return {name: column[rows].copy() for name, column in table.columns.items()}
    if table.years is not None:
        what = f"holidays of {country}" if term in DAY_TERMS else f"dates of {term!r}"
        beyond = first if start < table.first else first + count - 1
        raise InputError(
            f"The {what} are known only from {table.years[0]} to {table.years[1]}, and "
            f"{timeline.label(beyond)} needs them. Shorten the series or the forecast, or leave them out of "
            "calendar=."
        )
    return _columns(term, timeline.unit, timeline.days(np.arange(first, first + count + 1)), country)


@lru_cache(maxsize=256)
def _table(term: str, unit: Unit, step: int, phase: int, country: str | None) -> _Table:
    """Tabulate a term once for all the series whose periods begin on the same days."""
    name, _ = split_term(term)
    if unit in ("row", "listed"):
        raise InputError(
            f"The calendar term {term!r} needs regular dates, and the series has none. Give its first period "
            "with start=, or use calendar=False."
        )
    if name in DAY_TERMS and unit not in ("month", "half_month"):
        raise InputError(
            f"The calendar term {term!r} needs periods of half a month or more: all weeks have the same "
            "days. Leave it out of calendar=."
        )
    if name in DAY_TERMS:
        years = (FIRST_YEAR, LAST_YEAR) if country and name != "leap_year" else None
    else:
        years = None if name == "easter" and unit == "month" else known_years(name)
    first_year, last_year = years or (FIRST_YEAR, LAST_YEAR)
    grid = Timeline(None, unit, phase, step)
    before, stop = grid.rows(day_number([first_year, last_year + 1], 1, [0, 1])).tolist()
    edges = grid.days(np.arange(before + 1, stop + 1))
    return _Table(_columns(term, unit, edges, country), before + 1, stop, years)


def _columns(term: str, unit: Unit, edges: Integers, country: str | None) -> dict[str, Array]:
    """Compute a term for the periods that run from each of `edges` to the next."""
    name, easter_days = split_term(term)
    if name == "leap_year":
        return {term: _leap_year(edges)}
    if name == "easter" and unit == "month":
        return {term: _easter(edges, easter_days)}
    if name not in DAY_TERMS:
        return {term: centred_sums(daily_shares(name, easter_days), edges, *known_years(name))}
    counts = _day_counts(edges, country)
    if name == "working_days":
        return {term: counts[:5].sum(axis=0) - 2.5 * counts[5:].sum(axis=0)}
    return dict(zip(_WEEKDAYS, counts[:SUNDAY] - counts[SUNDAY], strict=True))


def _day_counts(edges: Integers, country: str | None) -> Array:
    """Count each day of the week (a row) in each period (a column)."""
    wait = (np.arange(7)[:, None] - weekday_of(edges[:-1])) % 7
    counts = ((np.diff(edges) - wait + 6) // 7).astype(np.float64)
    if country:
        flags = holiday_flags(checked_country(country))
        for weekday in range(SUNDAY):
            moved = centred_sums(1.0 * (flags & (almanac().weekday == weekday)), edges, *_HOLIDAY_MEAN_YEARS)
            counts[weekday] -= moved
            counts[SUNDAY] += moved
    return counts


def _leap_year(edges: Integers) -> Array:
    years = _years_around(edges)
    march = day_number(years, 3)
    return _sum_by_period(edges, march - 1, march - day_number(years, 2) - 28.25)


def _easter(edges: Integers, length: int) -> Array:
    years = _years_around(edges)
    april = day_number(years, 4)
    excess = np.clip((easter_sundays(years) - april + 1) / length, 0, 1) - 0.5
    return _sum_by_period(edges, april, excess) - _sum_by_period(edges, april - 1, excess)


def _years_around(edges: Integers) -> Integers:
    first, last = year_of(edges[[0, -1]])
    return np.arange(first, last + 1)


def _sum_by_period(edges: Integers, days: Integers, amounts: Array) -> Array:
    return np.bincount(np.searchsorted(edges, days, side="right"), amounts, len(edges) + 1)[1:-1].astype(float)
