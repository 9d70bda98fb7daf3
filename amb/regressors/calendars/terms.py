"""The names of the calendar terms: which a user asked for, and which are worth testing."""

import re
from typing import Any

from amb.errors import InputError
from amb.regressors.calendars.countries import observed_festivals
from amb.regressors.calendars.days import WEEKDAYS
from amb.regressors.calendars.festivals import WINDOWS
from amb.regressors.calendars.frequent import FREQUENT_TERM, frequent_terms
from amb.regressors.calendars.own import Calendar, CalendarTerm, Country, Festival, as_calendar
from amb.series.timeline import Timeline

DAY_TERMS = ("trading_days", "working_days", "stock_days", "leap_year", "length")
TERMS = (*DAY_TERMS, *WINDOWS)
# The least, the usual and the largest N of name[N], in days. A longer Easter could reach February.
RANGES = {"easter": (1, 6, 22), "stock_days": (1, 31, 31), "thanksgiving": (-8, -1, 17), "labor_day": (1, 8, 25)}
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
    return term, RANGES[term][1] if term in RANGES else None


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
    country, terms = None, dict[str, str]()
    for item in (x.strip() if isinstance(x, str) else x for x in items if not isinstance(x, Festival)):
        spelled = re.sub(r"[- ](?=[a-z])", "_", str(item).lower())
        if not isinstance(item, str) or (_COUNTRY.fullmatch(item) and spelled not in TERMS):
            if country not in (None, found := _plainest(item)):
                raise InputError(f"The calendar names two countries, {country!r} and {found!r}. Keep one.")
            country = found
            continue
        name, days = split_term(spelled)
        term = name if days == split_term(name)[1] else f"{name}[{days}]"
        if terms.setdefault(name, term) != term:
            what = "Easter windows" if name == "easter" else f"kinds of {name}"
            raise InputError(f"The calendar has two {what}, {terms[name]!r} and {term!r}. Keep one.")
    for group in _EXCLUSIVE:
        if len(both := [name for name in group if name in terms]) > 1:
            raise InputError(f"The calendar has both {both[0]!r} and {both[1]!r}, which overlap. Keep one.")
    festivals = sorted({item for item in items if isinstance(item, Festival)}, key=str)
    taken = [*terms.values(), *WEEKDAYS * bool({"trading_days", "stock_days"} & terms.keys()), *map(str, festivals)]
    if twice := [x.name for x in festivals if taken.count(x.name) > 1]:
        raise InputError(f"The calendar has two terms called {twice[0]!r}. Give the festival another name.")
    by_day = sorted(name for name in terms if name not in TERMS)
    return country, [*(terms[name] for name in TERMS if name in terms), *by_day, *festivals]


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
    # The month, from 0, into whose start each festival's range of dates runs.
    months = {"easter": 3, "orthodox_easter": 4, "chinese_new_year": 1, "diwali": 10}
    crossing = (months | {"carnival": 2, "labor_day": 8, "thanksgiving": 11}).get(festival)
    return timeline.unit != "month" or crossing is None or (crossing - timeline.origin) % timeline.step == 0
