"""Periods as arguments spell them: 1990, 1990Q2, 1990-06, 1990-06-04 and date objects.

Days and months are counted from the start of 1970, as numpy counts them.
"""

import datetime
import re
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from amb.errors import InputError
from amb.series import stamps

MONTH_CODES = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")  # pandas' anchors
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
SATURDAY, SUNDAY = 5, 6
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_YEAR = re.compile(r"\d{4,6}(?=\D)|\d{4}$")

_DAYS_IN_400_YEARS = 146_097  # after which the calendar repeats


class Span(NamedTuple):
    """The days `first` to `last`, which make `months` whole months (0 for a day or a week)."""

    first: int
    last: int
    months: int


def month_of(day: int) -> int:
    return int(np.datetime64(day, "D").astype("M8[M]").astype(np.int64))


def first_day_of(month: int) -> int:
    return int(np.datetime64(month, "M").astype("M8[D]").astype(np.int64))


def iso_date(day: int) -> str:
    return str(np.datetime64(int(day), "D"))


def weekday_number(name: str, value: Any) -> int:
    """Return 0 for Monday to 6 for Sunday, from the keyword `name`, whose value has two or more of a day's letters."""
    start = value.strip().lower() if isinstance(value, str) else ""
    found = [day for day in WEEKDAYS if day.startswith(start)]
    if len(start) < 2 or not found:
        raise InputError(f'{name}={value!r} must name a day of the week, such as "Sat".')
    return WEEKDAYS.index(found[0])


def is_integer(value: object) -> bool:
    return isinstance(value, int | np.integer) and not isinstance(value, bool)


def parse(when: Any) -> Span | None:
    """Return the days that `when` names, or None if it is no date. An integer is a year."""
    if isinstance(when, str):
        return _parse_text(when.strip())
    if is_integer(when):
        return _whole_months(int(when), 1, 12) if 1000 <= when <= 9999 else None
    if isinstance(when, datetime.date):
        return _one_day(when) if when == when else None  # pandas' NaT is a date unequal to itself
    if isinstance(when, np.datetime64):
        return None if np.isnat(when) else _parse_text(str(when))
    if hasattr(when, "asfreq") and hasattr(when, "ordinal"):  # a pandas Period
        first = when.asfreq("D", "start").ordinal
        last = when.asfreq("D", "end").ordinal
        months = month_of(last + 1) - month_of(first) if last - first >= 27 else 0
        return Span(first, last, months)
    return None


@lru_cache(maxsize=4096)
def _parse_text(text: str) -> Span | None:
    """Read a label as a cell of a file is read, if it leaves nothing open. 1990-2 is a month."""
    cycles = 0
    if lead := _YEAR.match(text):  # any year may be named here, so it is read as its like between 2000 and 2399
        cycles, year = divmod(int(lead[0]) - 2000, 400)
        text = f"{2000 + year}{text[lead.end() :]}"
    stamp = stamps.parse(text)
    if stamp is None or stamp.year < 1000 or stamp.parts == stamps.EITHER:
        return None
    try:
        span = _span_of(stamp, text)
    except ValueError:  # 30 February, or week 54
        return None
    shift = _DAYS_IN_400_YEARS * cycles
    return span and Span(span.first + shift, span.last + shift, span.months)


def _span_of(stamp: stamps.Stamp, text: str) -> Span | None:
    parts, year, number, day = stamp
    if parts == stamps.DAILY:
        return _one_day(datetime.date(year, number, day))
    if parts == 52:
        monday = _one_day(datetime.date.fromisocalendar(year, number, 1)).first
        return Span(monday, monday + 6, 0)
    if parts > 0:
        return _whole_months(year, number, 12 // parts)
    return _whole_months(year, number, 1) if re.fullmatch(r"\d+[-/]\d+", text) else None


def _one_day(date: datetime.date) -> Span:
    day = date.toordinal() - _EPOCH
    return Span(day, day, 0)


def _whole_months(year: int, number: int, months: int) -> Span | None:
    """Return a year's period of this `number`, from 1, where each period has so many `months`."""
    if not 1 <= number <= 12 // months:
        return None
    month = 12 * (year - 1970) + (number - 1) * months
    return Span(first_day_of(month), first_day_of(month + months) - 1, months)
