"""A workspace's calendars: how many holidays fall on each day of the week, less their long-run mean.

Every result has a row for each day of the week from Monday, and a column for each period.
"""

from collections.abc import Mapping
from xml.etree.ElementTree import Element

import numpy as np

from amb.errors import InputError
from amb.importers.files import integer, number
from amb.importers.jdemetra.xml import day_of, text_of
from amb.importers.setup import Setup
from amb.regressors.calendars.days import FIRST_YEAR, LAST_YEAR, WEEKDAYS, day_number, weekday_of
from amb.regressors.calendars.festivals import festival_days
from amb.regressors.outliers import MONTHS
from amb.series.timeline import Integers, count_units
from amb.support.types import Array
from amb.support.wording import quote

DEFAULT = "Default"  # the calendar without holidays
MOST_PARTS = 200  # of a chained or composite calendar, with those of its parts
# JDemetra+'s named days: a month and a day; a distance from Easter; or a month, a week of it and a weekday.
_DATES = {
    "newyear": (1, 1),
    "mayday": (5, 1),
    "assumption": (8, 15),
    "halloween": (10, 31),
    "allsaintsday": (11, 1),
    "armistice": (11, 11),
    "christmas": (12, 25),
}
_FROM_EASTER = {
    "shrovemonday": -48,
    "shrovetuesday": -47,
    "ashwednesday": -46,
    "maundythursday": -3,
    "goodfriday": -2,
    "easter": 0,
    "julianeaster": 0,
    "eastermonday": 1,
    "ascension": 39,
    "pentecost": 49,
    "whitmonday": 50,
    "corpuschristi": 60,
}
_WEEKDAYS = {"laborday": (9, 1, 0), "thanksgiving": (11, 4, 3)}


class Holidays:
    """Counts the holidays of named calendars in the periods of one series."""

    def __init__(self, calendars: Mapping[str, Element], setup: Setup) -> None:
        self.calendars = calendars
        self.setup = setup
        self.edges = setup.timeline.days(np.append(setup.rows, len(setup.rows)))
        self.parts = 0

    def of(self, name: str) -> Array:
        """Return the counts of a named calendar, which may be chained or composed of others."""
        self.parts += 1
        if self.parts > MOST_PARTS:
            raise InputError(f"The calendar {quote(name)} holds itself, or is among over {MOST_PARTS} parts.")
        if name == DEFAULT:
            return self._none()
        calendar = self.calendars.get(name)
        if calendar is None:
            raise InputError(f"The workspace has no calendar {quote(name)}.")
        if calendar.tag == "chainedCalendar":
            before, after = (self.of(text_of(calendar, tag)) for tag in ("startCalendar", "endCalendar"))
            return np.where(self.setup.rows < self._row(day_of(text_of(calendar, "calendarBreak"))), before, after)
        if calendar.tag == "compositeCalendar":
            parts = (number(_field(x, "weight", "1")) * self.of(_field(x, "item")) for x in calendar.iter("wCalendar"))
            return sum(parts, self._none())
        return self._national(calendar, name)

    def _none(self) -> Array:
        return np.zeros((len(WEEKDAYS), len(self.setup.rows)))

    def _row(self, days: Integers | int) -> Integers:
        return np.searchsorted(self.edges, days, side="right") - 1

    def _national(self, calendar: Element, name: str) -> Array:
        """Holidays that fall on one day count once, with the largest of their weights."""
        first, stop = self.edges[[0, -1]]
        daily = np.zeros(stop - first)
        mean = self._none()
        for event in calendar.iter("specialDayEvent"):
            holiday = next((x for x in event if x.tag != "validityperiod"), event)
            days = _days_of(holiday, is_julian=_field(calendar, "julianeaster") == "true")
            if days is None:
                written = f"The day {quote(text_of(holiday, 'event') or holiday.tag)} of the calendar {quote(name)}"
                self.setup.cannot_honour("calendar.specialDayEvent", written, "It then counts as a working day.")
                continue
            weight = number(_field(holiday, "weight", "1"))
            start, end = _validity(event, first, stop)
            in_force = days[(max(start, first) <= days) & (days < min(end, stop))]
            np.maximum.at(daily, in_force - first, weight)
            if holiday.tag != "singleDate":
                is_valid = (self._row(start) <= self.setup.rows) & (self.setup.rows < self._row(end))
                mean += weight * is_valid * self._long_run_shares(days, _follows_easter(holiday))
        counts = self._none()
        every_day = np.arange(first, stop)
        np.add.at(counts, (weekday_of(every_day), self._row(every_day)), daily)
        return counts if _field(calendar, "meancorrection") == "false" else counts - mean

    def _long_run_shares(self, days: Integers, follows_easter: bool) -> Array:
        """Return how often a holiday falls in each period. JDemetra+ gives each weekday a seventh, except at Easter."""
        timeline = self.setup.timeline
        months = 12 // timeline.per_year
        by_season = np.bincount(count_units("month", days) % 12 // months, minlength=timeline.per_year) / len(days)
        by_weekday = 1.0 * (np.arange(7) == weekday_of(days[0])) if follows_easter else np.full(7, 1 / 7)
        return np.outer(by_weekday, by_season[count_units("month", self.edges[:-1]) % 12 // months])


def _field(element: Element, name: str, default: str = "") -> str:
    """Return an attribute or a child's text. The versions differ in which they write, and in the case of its name."""
    found = {key.lower(): text for key, text in element.attrib.items()}
    found |= {child.tag.lower(): child.text or "" for child in element}
    return found.get(name, "").strip() or default


def _validity(event: Element, first: int, stop: int) -> tuple[int, int]:
    """Return the first day on which a holiday holds, and the first on which it no longer does."""
    period = event.find("validityperiod")
    start, end = ("", "") if period is None else (_field(period, "start"), _field(period, "end"))
    return _day_or(start, first), _day_or(end, stop)


def _day_or(date: str, default: int) -> int:
    """An open end has no date, or one of Java's extreme years, which have a sign."""
    return default if not date or date[0] in "+-" else day_of(date)


def _follows_easter(holiday: Element) -> bool:
    return holiday.tag == "easterRelatedDay" or text_of(holiday, "event").lower() in _FROM_EASTER


def _days_of(holiday: Element, is_julian: bool) -> Integers | None:
    """Return a holiday's day in each year of the almanac, or `None` if its rule is not known here."""
    name = text_of(holiday, "event").lower()
    offset = integer(_field(holiday, "offset", "0"), -366, 366)
    years = np.arange(FIRST_YEAR, LAST_YEAR + 1)
    if holiday.tag == "singleDate":
        return np.array([day_of(_field(holiday, "date"))])
    if _follows_easter(holiday):
        is_julian = is_julian or name == "julianeaster" or _field(holiday, "julian") == "true"
        return festival_days("orthodox_easter" if is_julian else "easter") + _FROM_EASTER.get(name, 0) + offset
    if holiday.tag == "fixedDay" or name in _DATES:
        month, date = _DATES.get(name) or (_place(holiday, "month", MONTHS) + 1, integer(_field(holiday, "day"), 1, 31))
        return day_number(years, month, date) + offset
    if holiday.tag == "fixedWeekDay" or name in _WEEKDAYS:
        month, week, weekday = _WEEKDAYS.get(name) or (
            _place(holiday, "month", MONTHS) + 1,
            integer(_field(holiday, "place") or _field(holiday, "week"), -5, 5),
            _place(holiday, "dayofweek", WEEKDAYS),
        )
        earliest = day_number(years, month, 7 * week - 6) if week > 0 else day_number(years, month + 1) + 7 * week
        return earliest + (weekday - weekday_of(earliest)) % 7 + offset
    return None


def _place(element: Element, tag: str, names: tuple[str, ...]) -> int:
    """Return the position, from 0, of a month or weekday that is given by its name or its number."""
    text = _field(element, tag).lower()
    places = [i for i, name in enumerate(names) if text[:3] == name[:3]]
    return places[0] if places else integer(text, 1, len(names)) - 1
