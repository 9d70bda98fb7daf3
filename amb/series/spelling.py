"""Periods as arguments spell them: 1990, 1990Q2, 1990-06, 1990-06-04 and date objects.

Days and months are counted from the start of 1970, as numpy counts them.
"""

import datetime
import re
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

_EPOCH = datetime.date(1970, 1, 1).toordinal()
_PART = re.compile(r"(\d{4,6})(?:[-/ :.]?([QHSMW])(\d\d?)|[-/](\d\d?))?", re.IGNORECASE)
_DAY = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T ]\d\d:\d\d[\d:.+\-Z]*)?")
_MONTHS_IN = {"M": 1, "Q": 3, "H": 6, "S": 6}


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
    try:
        if match := _DAY.fullmatch(text):
            return _one_day(datetime.date(*map(int, match.groups())))
        if not (match := _PART.fullmatch(text)):
            return None
        year, letter, number, month = match.groups()
        if month:
            return _whole_months(int(year), int(month), 1)
        if not letter:
            return _whole_months(int(year), 1, 12) if len(year) == 4 else None
        if letter.upper() == "W":
            monday = _one_day(datetime.date.fromisocalendar(int(year), int(number), 1)).first
            return Span(monday, monday + 6, 0)
        return _whole_months(int(year), int(number), _MONTHS_IN[letter.upper()])
    except ValueError:  # 30 February, or week 54
        return None


def _one_day(date: datetime.date) -> Span:
    day = date.toordinal() - _EPOCH
    return Span(day, day, 0)


def _whole_months(year: int, number: int, months: int) -> Span | None:
    if not 1 <= number <= 12 // months:
        return None
    month = 12 * (year - 1970) + (number - 1) * months
    return Span(first_day_of(month), first_day_of(month + months) - 1, months)
