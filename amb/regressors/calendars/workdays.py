"""Which days are worked under a calendar, and what each holiday is called."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from amb.errors import InputError
from amb.regressors.calendars.countries import SUBSTITUTE, NationalDays, national_days
from amb.regressors.calendars.days import FIRST_YEAR, LAST_YEAR, SATURDAY, WEEKDAYS, Flags, almanac, year_of
from amb.regressors.calendars.festivals import ISLAMIC, festival_days
from amb.regressors.calendars.own import (
    Calendar,
    CalendarTerm,
    Centred,
    Country,
    Festival,
    as_calendar,
    days_of,
    is_rule,
    saved_of,
)
from amb.regressors.calendars.saved import SavedDays, former_names, saved_days, table_with
from amb.series.spelling import iso_date
from amb.series.timeline import Integers, Timeline
from amb.series.vocabulary import fold
from amb.support.notes import Notes
from amb.support.wording import count, listed

# Two turns of the 28 years after which dates and weekdays meet again.
LONG_RUN_YEARS = (1995, 2050)
SIGHTING_DAYS = 2  # by which the new moon is seen sooner or later in one country than in the table
YEARLY_GAP = 400  # days: a festival whose dates are usually nearer than this recurs every year


@dataclass(frozen=True, eq=False)
class Days:
    """A run of days. `holiday` is 0, or a place in `names`. A make-up day is both `weekend` and `working`."""

    working: Flags
    weekend: Flags
    holiday: Integers
    names: tuple[str, ...]

    @cached_property
    def holidays(self) -> dict[str, Flags]:
        """The days of each holiday, those in a weekend too, by its name as a term spells it."""
        return self._by_name(substitutes=False)

    @cached_property
    def substitutes(self) -> dict[str, Flags]:
        """The days that are given off for each holiday when it falls in the weekend."""
        return self._by_name(substitutes=True)

    def _by_name(self, substitutes: bool) -> dict[str, Flags]:
        found: dict[str, Flags] = {}
        for place in np.unique(self.holiday[self.holiday > 0]):
            if self.names[place].endswith(SUBSTITUTE) == substitutes:
                name = _spelled(self.names[place].removesuffix(SUBSTITUTE))
                found[name] = found.get(name, False) | (self.holiday == place)
        return found


def _spelled(name: str) -> str:
    """Format "New Year's Day" as new_years_day. The user's own rules, such as easter-2, stay as they are."""
    return "_".join(re.findall(r"(?:\w|[+-](?=\d))+", re.sub("['’]", "", fold(name))))


def calendar_days(country: Country | None, first: int, stop: int) -> Days:
    """Return the days from `first` to before `stop`, counted from 1970."""
    days = all_days(as_calendar(country), saved_of(country))
    start = almanac().day[0]
    if first < start or stop > start + len(days.working):
        raise InputError(
            f"Holidays are known only from {FIRST_YEAR} to {LAST_YEAR}. Shorten the series or the forecast, or "
            "use calendar=False."
        )
    rows = slice(first - start, stop - start)
    return Days(days.working[rows], days.weekend[rows], days.holiday[rows], days.names)


@lru_cache(maxsize=64)
def all_days(calendar: Calendar, saved: SavedDays | None) -> Days:
    """Return every day of the almanac."""
    day = almanac().day
    weekday = almanac().weekday
    table = NationalDays(np.zeros_like(day), ("",), weekday >= SATURDAY, np.zeros(len(day), dtype=bool))
    if calendar.country:
        table = table_with(calendar.country, saved)
    holiday = table.holiday.copy()
    names = list(table.names)
    weekend = table.weekend
    if calendar.weekend:
        weekend = np.isin(weekday, [WEEKDAYS.index(name) for name in calendar.weekend])
    own = {text: days_of(text) for text in calendar.holidays if is_rule(text)}
    own["own holiday"] = np.array([text for text in calendar.holidays if not is_rule(text)], "M8[D]").view(np.int64)
    for name, days in own.items():
        holiday[np.isin(day, days) & (holiday == 0)] = len(names)
        names.append(name)
    working = (~weekend | table.make_up) & (holiday == 0)
    if calendar.bridge_days:
        beside_holiday = (np.roll(holiday, 1) > 0) | (np.roll(holiday, -1) > 0)
        bridge = working & ~weekend & beside_holiday & ~np.roll(working, 1) & ~np.roll(working, -1)
        holiday[bridge] = len(names)
        working = working & ~bridge
        names.append("bridge day")
    return Days(working, weekend, holiday, tuple(names))


def first_days_of(flags: Flags) -> Integers:
    """Return the first day of each run of flagged days."""
    return almanac().day[flags & ~np.roll(flags, 1)]


def on_sample(country: Country, timeline: Timeline, rows: slice, saved: SavedDays | None = None) -> Centred:
    """Centre a calendar on the years of `rows`: holidays come and go, so a long-run mean would move the level.

    The days that an earlier run `saved` are kept for the past. Those of newer data come from today's table.
    """
    calendar = as_calendar(country)
    first, last = years_of(timeline, rows)
    if saved is None or saved.country != calendar.country:
        return Centred(calendar, (first, last))
    if last_date(timeline, rows) > saved.observed_until:
        saved = replace(saved, last=saved.observed_until)
    return Centred(calendar, saved.centring_years or (first, last), saved)


def days_used(country: Country | None, timeline: Timeline, rows: slice) -> SavedDays | None:
    """Return a country's days in the years of `rows`, to be saved with the run."""
    code = as_calendar(country).country
    if code is None:
        return None
    first_year = years_of(timeline, rows)[0]
    return _days_used(code, saved_of(country), f"{first_year}-01-01", last_date(timeline, rows))


@lru_cache(maxsize=256)
def _days_used(code: str, earlier: SavedDays | None, first: str, observed_until: str) -> SavedDays:
    if earlier is not None:
        first = min(first, earlier.first)
        observed_until = max(observed_until, earlier.observed_until)
    used = saved_days(code, table_with(code, earlier), first, f"{observed_until[:4]}-12-31", observed_until)
    return used if earlier is None else replace(used, centring_years=earlier.centring_years)


def table_changes(saved: SavedDays, timeline: Timeline, rows: slice) -> str:
    """Say how today's table of holidays differs from the saved days within `rows`. The text is empty if it does not."""
    calendar = Calendar(saved.country)
    then = all_days(calendar, saved)
    today = all_days(calendar, None)
    moved = almanac().day[then.working != today.working]
    first, stop = timeline.days(np.array([rows.start, rows.stop]))
    moved = moved[(moved >= first) & (moved < stop)]
    changes = [f"{old!r} is now called {new!r}" for new, old in former_names(saved).items()]
    if len(moved):
        changes.append(f"{count(len(moved), 'day')} off or at work changed, the first on {iso_date(moved[0])}")
    if not changes:
        return ""
    return f"Today's table of holidays for {saved.country} differs from the one that was saved: {listed(changes)}."


def local_festival_days(name: str, country: Country | None) -> Integers:
    """Return the dates of a moving festival. An Eid falls on the country's own first day, and Ramadan moves with it."""
    dates = festival_days(name)
    if name not in ISLAMIC:
        return dates
    eid = "eid_al_fitr" if name == "ramadan" else name
    holidays = all_days(as_calendar(country), saved_of(country)).holidays
    if eid not in holidays:
        return dates
    own = first_days_of(holidays[eid])
    usual = festival_days(eid).take(festival_days(eid).searchsorted(dates), mode="clip")
    shifts = own.take(own.searchsorted(usual - SIGHTING_DAYS), mode="clip") - usual
    return dates + np.where(np.abs(shifts) <= SIGHTING_DAYS, shifts, 0)


def festival_dates(festival: Festival) -> tuple[Integers, tuple[int, int]]:
    """Return a festival's days, and the years of which they tell. An occasional one is absent from all others."""
    days = np.unique(np.concatenate([days_of(text) for text in festival.dates]))
    if len(days) < 2 or np.median(np.diff(days)) > YEARLY_GAP:
        return days, (FIRST_YEAR, LAST_YEAR)
    first, last = year_of(days[[0, -1]]).tolist()
    return days, (first, last)


def coverage_notes(
    country: Country | None, terms: Iterable[CalendarTerm], timeline: Timeline, rows: slice, notes: Notes
) -> None:
    """Say where the holidays, or a festival's dates, do not cover the sample."""
    calendar = as_calendar(country)
    saved = saved_of(country)
    changes = table_changes(saved, timeline, rows) if saved else ""
    if changes:
        notes.alert(f"{changes} The saved days are kept for the past. An update with refit='all' takes today's.")
    if calendar.country:
        outside = _outside(national_days(calendar.country).years, timeline, rows)
        if outside:
            notes.add(
                f"The table of holidays for {calendar.country} does not cover the years {outside}. There the regular "
                "holidays of the nearest years are assumed. Add any others with amb.Calendar."
            )
    elif calendar.holidays and not any(map(is_rule, calendar.holidays)):
        listed_years = int(calendar.holidays[0][:4]), int(calendar.holidays[-1][:4])
        outside = _outside(listed_years, timeline, rows)
        if outside:
            notes.add(f"The calendar lists no holidays {outside}, so those years are taken to have none.")
    for festival in (term for term in terms if isinstance(term, Festival)):
        _, years = festival_dates(festival)
        outside = _outside(years, timeline, rows)
        outside_next_year = _outside(years, timeline, slice(rows.start, rows.stop + timeline.per_year))
        uncovered = f"The dates of {festival.name!r} do not cover the years"
        if outside:
            notes.alert(f"{uncovered} {outside}, where it is not removed.")
        elif outside_next_year:
            notes.add(f"{uncovered} {outside_next_year}, so forecasts leave it out.")


def last_date(timeline: Timeline, rows: slice) -> str:
    """Return the last day of the last of `rows`, or the nearest day that the tables have."""
    if timeline.is_frequent:
        last = timeline.last_days(np.array([rows.stop - 1]))
    else:
        last = timeline.days(np.array([rows.stop])) - 1
    return iso_date(int(np.clip(last[0], almanac().day[0], almanac().day[-1])))


def years_of(timeline: Timeline, rows: slice) -> tuple[int, int]:
    """Return the years of the first and the last of `rows`, or the nearest that the tables have."""
    first, last = np.clip(_years(timeline, rows), FIRST_YEAR, LAST_YEAR).tolist()
    return first, last


def _years(timeline: Timeline, rows: slice) -> Integers:
    return year_of(timeline.days(np.array([rows.start, rows.stop - 1])))


def _outside(known: tuple[int, int], timeline: Timeline, rows: slice) -> str:
    """Say which years of `rows` lie outside the `known` ones, as in "before 2008". The text is empty if none does."""
    first, last = _years(timeline, rows)
    first_known, last_known = known
    sides = []
    if first < first_known:
        sides.append(f"before {first_known}")
    if last > last_known:
        sides.append(f"after {last_known}")
    return " or ".join(sides)
