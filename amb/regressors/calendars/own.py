"""`Calendar` and `Festival`: the user's own days, checked, as plain values that can be stored."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from amb.errors import InputError
from amb.pickles import PickledByForm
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
class Calendar(PickledByForm):
    """The days on which work is done: a country's calendar, with your own changes.

    Give it to ``decompose(calendar=...)`` wherever a country code can stand, alone or in a list with calendar terms.

    Parameters
    ----------
    country : str, optional
        An ISO 3166 code such as ``"ES"``, or a region such as ``"DE-BY"``. It brings that country's holidays, its
        weekend, and the weekend days on which it works to make up for a holiday. By default there are no holidays.
    holidays : date, str or iterable of them, default ()
        Further days off, from 1900 to 2100. Each is a date such as ``"2024-12-24"``, ``"MM-DD"`` for that day of every
        year, or a number of days from Easter Sunday, as in ``"easter+1"`` and ``"orthodox_easter-2"``.
    weekend : str or iterable of str, optional
        The names of one to six days, such as ``["Friday", "Saturday"]`` or ``"Fri Sat"``. By default the weekend is
        the country's, or else Saturday and Sunday.
    bridge_days : bool, default False
        Whether a single working day between a holiday and another day off also counts as a day off.

    See Also
    --------
    Festival : An effect of its own, in a window around dates that you give.

    Examples
    --------
    >>> import amb
    >>> amb.Calendar("es", holidays=["12-24", "easter+1"], weekend="Sun")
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
        if self.country is not None:
            object.__setattr__(self, "country", checked_country(self.country))
        object.__setattr__(self, "holidays", _spelled_days("holidays", self.holidays))
        if self.weekend is not None:
            object.__setattr__(self, "weekend", _weekend(self.weekend))
        object.__setattr__(self, "bridge_days", switch("bridge_days", self.bridge_days))

    def __repr__(self) -> str:
        arguments = [repr(self.country)] if self.country else []
        if self.holidays:
            arguments.append(f"holidays={list(self.holidays)!r}")
        if self.weekend:
            arguments.append(f"weekend={list(self.weekend)!r}")
        if self.bridge_days:
            arguments.append("bridge_days=True")
        return f"Calendar({', '.join(arguments)})"

    def __str__(self) -> str:
        parts = [self.country] if self.country else []
        if self.holidays:
            parts.append(count(len(self.holidays), "own holiday"))
        if self.weekend:
            parts.append(f"weekend {listed(map(str.title, self.weekend))}")
        if self.bridge_days:
            parts.append("bridge days")
        return ", ".join(parts) or "no holidays"


@dataclass(frozen=True)
class Festival(PickledByForm):
    """A calendar effect in a window of days around dates that you give, such as a trade fair.

    Give it in the list of ``decompose(calendar=...)``. Its regressor is the share of the window that falls in each
    period, less the usual share for that time of year. It is always included, without a test of significance.

    Parameters
    ----------
    name : str
        The name of its effect in the table of the regression.
    dates : date, str or iterable of them
        The day of each festival, the coming ones included, since forecasts need them. As in ``amb.Calendar``,
        ``"MM-DD"`` stands for that day of every year, and ``"easter+1"`` for the day after Easter Sunday.
    before : int, default 0
        The days of the window before each date, up to 366.
    after : int, default 0
        The days of the window after each date, up to 366. With -1 the window ends on the eve.
    weekday : str, optional
        A day of the week in lower case, such as ``"saturday"``: only that day of the window then counts. For daily
        data, amb tests such a term for each day of the window by itself, and keeps those that are significant.

    References
    ----------
    Bell and Hillmer (1983), Modeling time series with calendar variation.

    Examples
    --------
    The week before Easter Sunday:

    >>> import amb
    >>> holy_week = amb.Festival("holy week", "easter", before=7, after=-1)
    >>> fit = amb.decompose(amb.datasets.load("air_passengers"), calendar=[holy_week], outliers=False, mean=False)
    >>> fit.regression["term"].to_list()
    ['holy week']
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
        before = whole("before", self.before, -MOST_DAYS)
        after = whole("after", self.after, -MOST_DAYS)
        if before + after < 0 or max(before, after) > MOST_DAYS:
            raise InputError(
                f"before={before} and after={after} give {self.name!r} no usable window. It must hold a day, and lie "
                f"within {MOST_DAYS} days of the date."
            )
        object.__setattr__(self, "dates", _spelled_days("dates", self.dates))
        object.__setattr__(self, "before", before)
        object.__setattr__(self, "after", after)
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
    """Return the days that an earlier run saved, if the calendar has any."""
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
    """Check the days of the argument `name`, and return each in its one spelling, in order."""
    if getattr(value, "years", None) == set():  # a table of `holidays` fills itself only when asked about a year
        raise InputError(f"In {name}: the table is empty. Give it years=, or name its country to amb.Calendar.")
    several = hasattr(value, "__iter__") and not isinstance(value, str)
    return tuple(sorted({_spelled_day(name, item) for item in (value if several else [value])}))


def _spelled_day(name: str, value: Any) -> str:
    rule = value.lower().replace(" ", "") if isinstance(value, str) else ""
    if is_rule(rule):
        if len(days_of(rule)):
            return rule
    elif isinstance(value, str | datetime.date | np.datetime64):
        span = parse(value)
        if span and span.first == span.last:
            if not almanac().day[0] <= span.first <= almanac().day[-1]:
                raise InputError(f"In {name}: {value!r} lies outside {FIRST_YEAR} to {LAST_YEAR}. Leave it out.")
            return str(np.datetime64(span.first, "D"))
    raise InputError(
        f"In {name}: {quote(str(value))} is not a day. Give a date such as '2024-12-24', 'MM-DD' for every year, "
        "or 'easter+1'."
    )


def _weekend(value: Any) -> tuple[str, ...]:
    """Return the full names of the days of a weekend, which may be cut to two letters."""
    names = re.split(r"[,\s]+", value.strip()) if isinstance(value, str) else value
    starts = [str(name).lower() for name in names] if isinstance(names, Iterable) else [""]
    found = [[day for day in WEEKDAYS if len(start) > 1 and day.startswith(start)] for start in starts]
    days = tuple(day for day in WEEKDAYS if [day] in found)
    if not all(found) or not 0 < len(days) < len(WEEKDAYS):
        raise InputError(f"weekend={value!r} must name one to six days, such as ['Friday', 'Saturday'].")
    return days
