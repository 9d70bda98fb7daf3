"""`Calendar` and `Festival`: the user's own days, checked, as plain values that can be stored."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from amb.errors import InputError
from amb.regressors.calendars.countries import checked_country
from amb.regressors.calendars.days import FIRST_YEAR, LAST_YEAR, WEEKDAYS, almanac
from amb.regressors.calendars.festivals import festival_days
from amb.regressors.calendars.saved import SavedDays
from amb.series.spelling import parse
from amb.series.timeline import Integers
from amb.support.checks import switch, whole
from amb.support.types import When
from amb.support.wording import count, listed, quote

MOST_DAYS = 366  # between a festival and either end of its window

_YEARLY = re.compile(r"(\d\d)-(\d\d)")
_FROM_EASTER = re.compile(r"((?:orthodox_)?easter)([+-]\d{1,3})?")


@dataclass(frozen=True, repr=False)
class Calendar:
    """The days on which work is done. It stands wherever a country code does.

    country      an ISO 3166 code, or a region such as "DE-BY", for its holidays, weekend and make-up working days
    holidays     further days off: dates, "MM-DD" for every year, or "easter+1" for a distance from Easter Sunday
    weekend      names of days, in place of the country's, or of Saturday and Sunday
    bridge_days  whether a lone working day between a holiday and another day off is taken off too

    >>> Calendar("es", holidays=["12-24", "easter+1"], weekend="Sun")
    Calendar('ES', holidays=['12-24', 'easter+1'], weekend=['sunday'])
    """

    country: str | None = None
    holidays: tuple[str, ...] = field(default=(), kw_only=True)
    weekend: tuple[str, ...] | None = field(default=None, kw_only=True)
    bridge_days: bool = field(default=False, kw_only=True)

    if TYPE_CHECKING:

        def __init__(
            self,
            country: str | None = None,
            *,
            holidays: When | Iterable[When] = (),
            weekend: str | Iterable[str] | None = None,
            bridge_days: bool = False,
        ) -> None: ...

    def __post_init__(self) -> None:
        if not isinstance(self.country, str | None):
            raise InputError(f"country={self.country!r} must be a code such as 'ES'. Give dates as holidays=.")
        vars(self).update(
            country=None if self.country is None else checked_country(self.country),
            holidays=_spelled_days("holidays", self.holidays),
            weekend=None if self.weekend is None else _weekend(self.weekend),
            bridge_days=switch("bridge_days", self.bridge_days),
        )

    def __repr__(self) -> str:
        given = {"holidays": list(self.holidays), "weekend": list(self.weekend or ()), "bridge_days": self.bridge_days}
        keywords = [f"{name}={value!r}" for name, value in given.items() if value]
        return f"Calendar({', '.join([repr(self.country)] * bool(self.country) + keywords)})"

    def __str__(self) -> str:
        parts = [self.country or ""]
        parts += [count(len(self.holidays), "own holiday")] * bool(self.holidays)
        parts += [f"weekend {listed(map(str.title, self.weekend or ()))}"] * bool(self.weekend)
        return ", ".join(filter(None, parts + ["bridge days"] * self.bridge_days)) or "no holidays"


@dataclass(frozen=True)
class Festival:
    """A calendar term: each period's share of a window from `before` days before each date to `after` days after.

    `dates` are written as a `Calendar`'s holidays are. `after=-1` ends the window on the eve. With a `weekday`, only
    that day of the week counts. For daily data, amb tests such a term for each day of a window, and keeps those needed.
    """

    name: str
    dates: tuple[str, ...]
    before: int = 0
    after: int = 0
    weekday: str | None = field(default=None, kw_only=True)

    if TYPE_CHECKING:

        def __init__(
            self,
            name: str,
            dates: When | Iterable[When],
            before: int = 0,
            after: int = 0,
            *,
            weekday: str | None = None,
        ) -> None: ...

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"A festival needs a name and then its dates, not name={self.name!r}.")
        before, after = (whole(name, getattr(self, name), -MOST_DAYS) for name in ("before", "after"))
        if before + after < 0 or max(before, after) > MOST_DAYS:
            raise InputError(
                f"before={before} and after={after} give {self.name!r} no usable window. It must hold a day, and lie "
                f"within {MOST_DAYS} days of the date."
            )
        vars(self).update(dates=_spelled_days("dates", self.dates), before=before, after=after)
        if self.weekday not in (None, *WEEKDAYS):
            raise InputError(f"weekday={self.weekday!r} must be the name of a day in lower case, such as 'saturday'.")
        if not self.dates:
            raise InputError(f"The festival {self.name!r} has no dates. Give one for each year, the coming ones too.")

    def __str__(self) -> str:
        return self.name


CalendarTerm: TypeAlias = str | Festival
CalendarChoice: TypeAlias = bool | Calendar | CalendarTerm | Iterable[Calendar | CalendarTerm]


@dataclass(frozen=True)
class Centred:
    """A calendar as one run uses it: centred on `years`, and with any days that an earlier run `saved`."""

    calendar: Calendar
    years: tuple[int, int]
    saved: SavedDays | None = None

    def __str__(self) -> str:
        return str(self.calendar)


Country: TypeAlias = str | Calendar | Centred


def as_calendar(country: Country | None) -> Calendar:
    if isinstance(country, Centred):
        return country.calendar
    return country if isinstance(country, Calendar) else Calendar(country)


def saved_of(country: Country | None) -> SavedDays | None:
    return country.saved if isinstance(country, Centred) else None


def is_rule(text: str) -> bool:
    """Say whether a spelled day returns every year."""
    return bool(_YEARLY.fullmatch(text) or _FROM_EASTER.fullmatch(text))


def days_of(text: str) -> Integers:
    """Return the days that a spelled date or rule stands for."""
    if match := _YEARLY.fullmatch(text):
        days = almanac()
        return days.day[(days.month == int(match[1]) - 1) & (days.day_of_month == int(match[2]) - 1)]
    if match := _FROM_EASTER.fullmatch(text):
        return festival_days(match[1]) + int(match[2] or 0)
    return np.array([text], "M8[D]").view(np.int64)


def _spelled_days(name: str, value: Any) -> tuple[str, ...]:
    if getattr(value, "years", None) == set():  # a table of `holidays` fills itself only when asked about a year
        raise InputError(f"In {name}: the table is empty. Give it years=, or name its country to amb.Calendar.")
    several = hasattr(value, "__iter__") and not isinstance(value, str)
    return tuple(sorted({_spelled_day(name, item) for item in (value if several else [value])}))


def _spelled_day(name: str, value: Any) -> str:
    if isinstance(value, str) and is_rule(rule := value.lower().replace(" ", "")):
        if len(days_of(rule)):
            return rule
    elif isinstance(value, str | datetime.date | np.datetime64) and (span := parse(value)) and span.first == span.last:
        if almanac().day[0] <= span.first <= almanac().day[-1]:
            return str(np.datetime64(span.first, "D"))
        raise InputError(f"In {name}: {value!r} lies outside {FIRST_YEAR} to {LAST_YEAR}. Leave it out.")
    raise InputError(
        f"In {name}: {quote(str(value))} is not a day. Give a date such as '2024-12-24', 'MM-DD' for every year, "
        "or 'easter+1'."
    )


def _weekend(value: Any) -> tuple[str, ...]:
    names = re.split(r"[,\s]+", value.strip()) if isinstance(value, str) else value
    starts = [str(name).lower() for name in names] if isinstance(names, Iterable) else [""]
    found = [[day for day in WEEKDAYS if len(start) > 1 and day.startswith(start)] for start in starts]
    days = tuple(day for day in WEEKDAYS if [day] in found)
    if not all(found) or not 0 < len(days) < len(WEEKDAYS):
        raise InputError(f"weekend={value!r} must name one to six days, such as ['Friday', 'Saturday'].")
    return days
