"""The names of the calendar terms: which a user asked for, and which are worth testing."""

import re
from typing import Any, NamedTuple

from amb.errors import InputError
from amb.regressors.calendars.countries import observed_festivals
from amb.regressors.calendars.days import WEEKDAYS
from amb.regressors.calendars.festivals import WINDOWS
from amb.regressors.calendars.frequent import FREQUENT_TERM, frequent_terms
from amb.regressors.calendars.own import Calendar, CalendarTerm, Country, Festival, as_calendar
from amb.series.timeline import Timeline

DAY_TERMS = ("trading_days", "working_days", "stock_days", "leap_year", "length")
TERMS = (*DAY_TERMS, *WINDOWS)


class DayRange(NamedTuple):
    """The values that the N of name[N] may take, in days."""

    least: int
    usual: int
    most: int


RANGES = {
    "easter": DayRange(1, 6, 22),  # a longer window could reach February
    "stock_days": DayRange(1, 31, 31),
    "thanksgiving": DayRange(-8, -1, 17),
    "labor_day": DayRange(1, 8, 25),
}
# The month, from 0, across whose start each festival moves from year to year.
_CROSSED_MONTH = {
    "chinese_new_year": 1,
    "carnival": 2,
    "easter": 3,
    "orthodox_easter": 4,
    "labor_day": 8,
    "diwali": 10,
    "thanksgiving": 11,
}
_EXCLUSIVE = (("trading_days", "working_days", "stock_days"), ("leap_year", "length"))

_NUMBERED = re.compile(rf"({'|'.join(RANGES)})\s*\[(-?\d{{1,9}})\]")
_COUNTRY = re.compile(r"[A-Za-z]{2,3}(-.+)?")


def split_term(term: str) -> tuple[str, int | None]:
    """Return a term's name and its number of days, if it has one: "easter[8]" is ("easter", 8)."""
    if match := _NUMBERED.fullmatch(term):
        least, _, most = RANGES[match[1]]
        if not least <= int(match[2]) <= most:
            raise InputError(f"{term!r} is out of range. Give it from {least} to {most} days.")
        return match[1], int(match[2])
    if term not in TERMS and not FREQUENT_TERM.fullmatch(term):
        raise InputError(
            f"{term!r} is not a calendar term. Choose from {', '.join(TERMS)}, easter[N] for a window of "
            "N days, an amb.Festival, or a country code such as 'ES'."
        )
    return term, RANGES[term].usual if term in RANGES else None


def parse_calendar(calendar: Any) -> tuple[str | Calendar | None, list[CalendarTerm]]:
    """Return the country and the terms that `calendar` names, in one order whatever the order given.

    >>> parse_calendar(["easter", "working_days"])
    (None, ['working_days', 'easter'])
    """
    items = calendar.split(",") if isinstance(calendar, str) else calendar
    items = items if isinstance(items, list | tuple | set | frozenset) else [items]
    if not all(isinstance(item, Country | Festival) for item in items):
        raise InputError(
            f"calendar={calendar!r} cannot be used. Give False, a country code such as 'ES', an amb.Calendar, or a "
            "list such as ['ES', 'working_days', 'easter']."
        )
    country = None
    terms: dict[str, str] = {}  # by their names without [N]
    for item in items:
        if isinstance(item, Festival):
            continue
        item = item.strip() if isinstance(item, str) else item
        spelled = re.sub(r"[- ](?=[a-z])", "_", str(item).lower())
        is_country = not isinstance(item, str) or (_COUNTRY.fullmatch(item) and spelled not in TERMS)
        if not is_country:
            _add_term(spelled, terms)
        elif country in (None, _plainest(item)):
            country = _plainest(item)
        else:
            raise InputError(f"The calendar names two countries, {country!r} and {_plainest(item)!r}. Keep one.")
    festivals = sorted({item for item in items if isinstance(item, Festival)}, key=str)
    _refuse_overlaps(terms, festivals)
    of_all_frequencies = [terms[name] for name in TERMS if name in terms]
    of_days_and_weeks = sorted(name for name in terms if name not in TERMS)
    return country, [*of_all_frequencies, *of_days_and_weeks, *festivals]


def _add_term(spelled: str, terms: dict[str, str]) -> None:
    """Add a term under its name. Its number of days is left out if it is the usual one."""
    name, days = split_term(spelled)
    _, usual_days = split_term(name)
    term = name if days == usual_days else f"{name}[{days}]"
    if terms.setdefault(name, term) != term:
        what = "Easter windows" if name == "easter" else f"kinds of {name}"
        raise InputError(f"The calendar has two {what}, {terms[name]!r} and {term!r}. Keep one.")


def _refuse_overlaps(terms: dict[str, str], festivals: list[Festival]) -> None:
    """Refuse two terms for the same effect, and a festival that has the name of another column."""
    for group in _EXCLUSIVE:
        both = [name for name in group if name in terms]
        if len(both) > 1:
            raise InputError(f"The calendar has both {both[0]!r} and {both[1]!r}, which overlap. Keep one.")
    names = [*terms.values(), *map(str, festivals)]
    if "trading_days" in terms or "stock_days" in terms:
        names += WEEKDAYS
    for festival in festivals:
        if names.count(festival.name) > 1:
            raise InputError(f"The calendar has two terms called {festival.name!r}. Give the festival another name.")


def _plainest(country: Country) -> str | Calendar:
    """Return a calendar that is only a country's as its code."""
    calendar = as_calendar(country)
    return calendar.country if calendar.country and calendar == Calendar(calendar.country) else calendar


def candidate_terms(timeline: Timeline, country: Country | None = None) -> list[str]:
    """Return the terms worth testing. The first two exclude each other."""
    if timeline.unit in ("row", "listed", "week_of_year") or timeline.period in (None, 1):
        return []
    code = as_calendar(country).country
    observed = set(observed_festivals(code) if code else ()) - {"ramadan"}
    if "eid_al_fitr" in observed:
        observed.add("ramadan")
    if "orthodox_easter" not in observed:
        observed.add("easter")
    festivals = [name for name in WINDOWS if name in observed and _moves(name, timeline)]
    if timeline.is_frequent:
        return [*festivals, *sorted(frequent_terms(timeline, country))]
    return festivals if timeline.unit == "day" else ["trading_days", "working_days", "leap_year", *festivals]


def _moves(festival: str, timeline: Timeline) -> bool:
    """Say whether a festival falls in different periods in different years."""
    if timeline.unit != "month" or festival not in _CROSSED_MONTH:
        return True
    return (_CROSSED_MONTH[festival] - timeline.origin) % timeline.step == 0
