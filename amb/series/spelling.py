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


class Span(NamedTuple):
    """The days `first` to `last`, which make `months` whole months (0 for a day or a week)."""

    first: int
    last: int
    months: int


def month_of(day: int) -> int:
    return int(np.datetime64(day, "D").astype("M8[M]").astype(np.int64))


def first_day_of(month: int) -> int:
    return int(np.datetime64(month, "M").astype("M8[D]").astype(np.int64))


def spell_day(day: int) -> str:
    return str(np.datetime64(int(day), "D"))


def weekday_number(name: str, value: Any) -> int:
    """Return 0 for Monday to 6 for Sunday, from the keyword `name`, whose value has two or more of a day's letters."""
    start = value.strip().lower() if isinstance(value, str) else ""
    if len(start) < 2 or not (found := [day for day in WEEKDAYS if day.startswith(start)]):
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
        first, last = when.asfreq("D", "start").ordinal, when.asfreq("D", "end").ordinal
        return Span(first, last, month_of(last + 1) - month_of(first) if last - first >= 27 else 0)
    return None


@lru_cache(maxsize=4096)
def _parse_text(text: str) -> Span | None:
    """Read a label as a cell of a file is read, if it leaves nothing open. 1990-2 is a month."""
    cycles = 0
    if lead := _YEAR.match(text):  # any year may be named here, and the calendar repeats every 400
        cycles, year = divmod(int(lead[0]) - 2000, 400)
        text = f"{2000 + year}{text[lead.end() :]}"
    if (stamp := stamps.parse(text)) is None or stamp.year < 1000 or stamp.parts == stamps.EITHER:
        return None
    parts, year, number, day = stamp
    try:
        if parts == stamps.DAILY:
            span: Span | None = _one_day(datetime.date(year, number, day))
        elif parts == 52:
            monday = _one_day(datetime.date.fromisocalendar(year, number, 1)).first
            span = Span(monday, monday + 6, 0)
        else:
            is_month = re.fullmatch(r"\d+[-/]\d+", text)
            span = _whole_months(year, number, 12 // parts if parts > 0 else 1) if parts > 0 or is_month else None
    except ValueError:  # 30 February, or week 54
        return None
    return span and Span(span.first + 146_097 * cycles, span.last + 146_097 * cycles, span.months)


def _one_day(date: datetime.date) -> Span:
    day = date.toordinal() - _EPOCH
    return Span(day, day, 0)


def _whole_months(year: int, number: int, months: int) -> Span | None:
    if not 1 <= number <= 12 // months:
        return None
    month = 12 * (year - 1970) + (number - 1) * months
    return Span(first_day_of(month), first_day_of(month + months) - 1, months)
