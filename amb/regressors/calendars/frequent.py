"""The calendar terms of days and weeks.

holiday[name]           the holiday itself; in weekly data, the number of days off outside the weekend that it brings
substitute[name]        the day that is given off for it when it falls in the weekend
day_off[name]           whichever of the two falls outside the weekend
before_holiday[name]    the last working day before a day off that it brings, or the week before
after_holiday[name]     the first working day after it, or the week after
weekend_holiday[day]    any holiday on that day of the weekend
bridge_days             a lone working day between a holiday and another day off
long_weekends           the days of a weekend that a holiday adjoins
make_up_days            a day of the weekend that is worked
turn_of_year[MM-DD]     that date, from 22 December to 4 January, if it is a working day; weeks take four of them
day_of_month[j]         the cosine and sine of 2πj(day - ½)/(days in the month), in weekdays if the data are; a week
                        takes its last day

`recurring.py` has those that recur by date. For days, term:saturday is a term on that day of the week alone, and
term:weekdays outside the weekend.

Each is less its mean, so that the adjusted series keeps the level of the raw one.
"""

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np

from amb.errors import InputError
from amb.regressors.calendars.days import FIRST_YEAR, LAST_YEAR, SATURDAY, WEEKDAYS, Flags, almanac, day_number
from amb.regressors.calendars.own import Centred, Country, as_calendar, days_of, saved_of
from amb.regressors.calendars.recurring import RECURRING_TERM, recurring_flags
from amb.regressors.calendars.workdays import LONG_RUN_YEARS, Days, all_days
from amb.series.timeline import Integers, Timeline, count_units, first_days
from amb.support.types import Array
from amb.support.wording import listed

MONTHLY_HARMONICS = 8
TURN_OF_YEAR = (*(f"12-{day}" for day in range(22, 32)), *(f"01-0{day}" for day in range(1, 5)))
MAIN_TURN_OF_YEAR = ("12-24", "12-25", "12-31", "01-01")
POOLED = ("bridge_days", "long_weekends", "make_up_days")
# Days that are often kept without being national holidays. Any other is tested only once it stands out.
CUSTOMARY = (
    *("yearly[01-06]", "yearly[easter+60]", "yearly[08-15]", "yearly[11-01]"),  # the feasts of Catholic regions
    *("yearly[02-14]", "yearly[easter-48]", "yearly[10-31]"),  # Valentine's Day, Carnival Monday and Halloween
    *("yearly[sunday_from_03-25]", "yearly[sunday_from_10-25]"),  # Europe's days of 23 and 25 hours
    *("yearly[sunday_from_03-08]", "yearly[sunday_from_11-01]"),  # North America's
)
_UNTESTED = ("weekend_holiday", "day_off")  # the terms of each holiday tell these days apart
FREQUENT_TERM = re.compile(
    rf"(?:(?:holiday|before_holiday|after_holiday|substitute|day_off)\[[^\]]+\]|weekend_holiday\[(?:{'|'.join(WEEKDAYS)})\]"
    rf"|{'|'.join(POOLED)}|turn_of_year\[(?:{'|'.join(TURN_OF_YEAR)})\]|{RECURRING_TERM})"
    rf"(?::(?:{'|'.join(WEEKDAYS)}|weekdays))?|day_of_month\[[1-{MONTHLY_HARMONICS}]\]"
)


def frequent_terms(timeline: Timeline, country: Country | None) -> list[str]:
    """Return the terms of a calendar that are always tested at this frequency."""
    calendar = _days_of(country)
    terms = [term for term in _flags(calendar, timeline.fractional) if not term.startswith(_UNTESTED)]
    if timeline.is_daily and as_calendar(country).country:
        terms += [term for term in CUSTOMARY if not _is_holiday(term, calendar)]
    return [*terms, *(f"day_of_month[{j}]" for j in range(1, MONTHLY_HARMONICS + 1))]


def _is_holiday(term: str, calendar: Days) -> bool:
    """Say whether most days of a term are holidays."""
    return bool(np.mean(calendar.holiday[_term_flags(calendar, term, is_weekly=False)] > 0) > 0.5)


def _has_weekends(timeline: Timeline) -> bool:
    return timeline.is_daily and timeline.unit == "day"


def by_part_of_week(term: str, timeline: Timeline, country: Country | None) -> list[str]:
    """Split a holiday or a yearly date into its days outside the weekend, and those on each day of it.

    The main days of the turn of the year count working days only, so they gain the others. Other terms stay whole.
    """
    if not _has_weekends(timeline):
        return [term]
    kind, _, argument = term.removesuffix("]").partition("[")
    if kind == "turn_of_year" and argument in MAIN_TURN_OF_YEAR:
        return [term, *by_part_of_week(f"yearly[{argument}]", timeline, country)[1:]]
    calendar = _days_of(country)
    flagged = _term_flags(calendar, term, is_weekly=False) if kind in ("holiday", "yearly") else None
    if flagged is None:
        return [term]
    parts = [WEEKDAYS[day] for day in np.unique(almanac().weekday[flagged & calendar.weekend])]
    if (flagged & ~calendar.weekend).any():
        parts.insert(0, "weekdays")
    return [f"{term}:{part}" for part in parts] if len(parts) > 1 else [term]


def is_known(term: str, is_weekly: bool, country: Country | None) -> bool:
    """Say whether a calendar has the days that a term of days or weeks names."""
    return term.startswith("day_of_month") or _term_flags(_days_of(country), term, is_weekly) is not None


def frequent_columns(
    term: str, timeline: Timeline, count: int, first: int, country: Country | None
) -> dict[str, Array]:
    """Return the columns of a term of days or weeks, by name, for `count` rows from row `first`."""
    if not timeline.is_frequent or not timeline.dated:
        raise InputError(
            f"The calendar term {term!r} is for dated days or weeks, without period=52. Leave it out of calendar=."
        )
    if term.startswith("day_of_month"):
        wave = _monthly_wave(timeline, first, count) ** int(term[-2])
        return {f"{term} cos": wave.real, f"{term} sin": wave.imag}
    if not is_known(term, timeline.fractional, country):
        known = list(_days_of(country).holidays)
        advice = f"Its holidays are {listed(known)}." if known else "Name the country or the amb.Calendar beside it."
        raise InputError(
            f"{term!r} is not a term of {timeline.sampling.adjective} data under this calendar "
            f"({as_calendar(country)}). {advice}"
        )
    years = country.years if isinstance(country, Centred) else LONG_RUN_YEARS
    counts, mean = _counts(_days_of(country), term, timeline.per_year, years)
    return {term: counts[_places(timeline, first, count)] - mean}


def from_first_days(timeline: Timeline) -> Timeline:
    """Return the timeline whose dates begin the weeks, as the terms of every frequency expect."""
    if not timeline.fractional or not timeline.dated:
        return timeline
    return replace(timeline, origin=int(timeline.last_days(np.zeros(1, dtype=np.int64))[0]) - 6)


@lru_cache(maxsize=4)
def _places(timeline: Timeline, first: int, count: int) -> Integers:
    """Return the place in the almanac of each row's last day."""
    at = timeline.last_days(np.arange(first, first + count)) - almanac().day[0]
    if at[0] < 0 or at[-1] >= len(almanac().day):
        raise InputError(
            f"Holidays are known only from {FIRST_YEAR} to {LAST_YEAR}. Shorten the series or the forecast, or use "
            "calendar=False."
        )
    return at


@lru_cache(maxsize=4)
def _monthly_wave(timeline: Timeline, first: int, count: int) -> np.ndarray:
    """Return exp(2πi × the share of its month that has passed) at each row."""
    days = timeline.last_days(np.arange(first, first + count))
    months = count_units("month", days)
    end_of_previous = count_units(timeline.unit, first_days("month", months) - 1)
    end_of_own = count_units(timeline.unit, first_days("month", months + 1) - 1)
    passed = count_units(timeline.unit, days) - end_of_previous - 0.5
    return np.exp(2j * np.pi * passed / (end_of_own - end_of_previous))


def _days_of(country: Country | None) -> Days:
    return all_days(as_calendar(country), saved_of(country))


@lru_cache(maxsize=512)
def _counts(calendar: Days, term: str, per_year: int, years: tuple[int, int]) -> tuple[np.ndarray, float]:
    """Return the term for the day or week that ends on each day of the almanac, and its mean over `years`."""
    is_weekly = per_year == 52
    counts = np.array(_term_flags(calendar, term, is_weekly), dtype=np.int8)
    if is_weekly:
        counts = sum((np.roll(counts, lag) for lag in range(1, 7)), counts)
    sample = slice(*(day_number([years[0], years[1] + 1]) - almanac().day[0]))
    is_row = almanac().weekday[sample] < (7 if is_weekly or per_year >= 365 else SATURDAY)
    return counts, float(counts[sample][is_row].mean())


@lru_cache(maxsize=256)
def _term_flags(calendar: Days, term: str, is_weekly: bool) -> Flags | None:
    """Return the days of the almanac that a term counts, or None if the calendar has no such term."""
    whole, _, part = term.partition(":")
    flags = _flags(calendar, is_weekly).get(whole)
    if flags is None:
        flags = recurring_flags(whole, calendar)
    if flags is None or not part:
        return flags
    return flags & (~calendar.weekend if part == "weekdays" else almanac().weekday == WEEKDAYS.index(part))


@lru_cache(maxsize=16)
def _flags(days: Days, is_weekly: bool) -> dict[str, Flags]:
    """Return the days of the almanac that each term of the holidays counts."""
    off = (days.holiday > 0) & ~days.weekend
    worked = np.flatnonzero(days.working)
    names = dict.fromkeys([*days.holidays, *days.substitutes])
    days_off = {name: off & (days.holidays.get(name, False) | days.substitutes.get(name, False)) for name in names}

    def beside(flagged: Flags, side: int) -> Flags:
        """Flag the working day, or the week, before (-1) or after (1) each flagged day."""
        if is_weekly:
            return np.roll(flagged, 7 * side)
        nearest = np.zeros(len(flagged), dtype=bool)
        next_worked = worked.searchsorted(np.flatnonzero(flagged))
        nearest[worked.take(next_worked if side > 0 else next_worked - 1, mode="clip")] = True
        return nearest

    flags = {f"holiday[{name}]": flagged for name, flagged in (days_off if is_weekly else days.holidays).items()}
    flags |= {f"day_off[{name}]": flagged for name, flagged in days_off.items()}
    for side, word in ((-1, "before"), (1, "after")):
        flags |= {f"{word}_holiday[{name}]": beside(flagged, side) for name, flagged in days_off.items()}
    flags["make_up_days"] = days.working & days.weekend
    adjoining = np.roll(off, 1) | np.roll(off, -1)
    flags["bridge_days"] = days.working & adjoining & ~np.roll(days.working, 1) & ~np.roll(days.working, -1)
    if not is_weekly:
        flags |= {f"substitute[{name}]": flagged & off for name, flagged in days.substitutes.items()}
        at_weekend = (days.holiday > 0) & days.weekend
        flags |= {f"weekend_holiday[{day}]": at_weekend & (almanac().weekday == i) for i, day in enumerate(WEEKDAYS)}
        adjoining &= days.weekend
        flags["long_weekends"] = days.weekend & (adjoining | np.roll(adjoining, 1) | np.roll(adjoining, -1))
    for date in MAIN_TURN_OF_YEAR if is_weekly else TURN_OF_YEAR:
        flags[f"turn_of_year[{date}]"] = days.working & np.isin(almanac().day, days_of(date))
    return {term: flagged for term, flagged in flags.items() if flagged.any()}
