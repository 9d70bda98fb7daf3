"""The names of the calendar terms: which a user asked for, and which are worth testing."""

import re
from typing import Any

from amb.errors import InputError
from amb.regressors.calendars.countries import checked_country, observed_festivals
from amb.regressors.calendars.festivals import EASTER_DAYS, WINDOWS
from amb.series.timeline import Timeline

DAY_TERMS = ("trading_days", "working_days", "leap_year")
TERMS = (*DAY_TERMS, *WINDOWS)
MAX_EASTER_DAYS = 22  # a longer window could reach February

_EASTER = re.compile(r"easter\s*\[(\d{1,9})\]")
_COUNTRY = re.compile(r"[A-Za-z]{2,3}(-[\w ]+)?")


def split_term(term: str) -> tuple[str, int]:
    """Return a term's name and the length of its Easter window: "easter[8]" is ("easter", 8)."""
    if match := _EASTER.fullmatch(term):
        if not 1 <= int(match[1]) <= MAX_EASTER_DAYS:
            raise InputError(f"{term!r} is out of range. Give Easter from 1 to {MAX_EASTER_DAYS} days.")
        return "easter", int(match[1])
    if term not in TERMS:
        raise InputError(
            f"{term!r} is not a calendar term. Choose from {', '.join(TERMS)}, easter[N] for a window of "
            "N days, or a country code such as 'ES'."
        )
    return term, EASTER_DAYS


def parse_calendar(calendar: Any) -> tuple[str | None, list[str]]:
    """Return the country and the terms that `calendar` names, in one order whatever the order given.

    >>> parse_calendar(["easter", "working_days"])
    (None, ['working_days', 'easter'])
    """
    items = calendar.split(",") if isinstance(calendar, str) else calendar
    if not isinstance(items, list | tuple | set | frozenset) or not all(isinstance(item, str) for item in items):
        raise InputError(
            f"calendar={calendar!r} cannot be used. Give False, a country code such as 'ES', or a list such "
            "as ['ES', 'working_days', 'easter']."
        )
    country, terms = None, dict[str, str]()
    for item in map(str.strip, items):
        spelled = re.sub(r"[- ](?=[a-z])", "_", item.lower())
        if spelled not in TERMS and _COUNTRY.fullmatch(item):
            if country not in (None, checked_country(item)):
                raise InputError(f"The calendar names two countries, {country!r} and {item!r}. Keep one.")
            country = checked_country(item)
            continue
        name, length = split_term(spelled)
        term = name if length == EASTER_DAYS else f"easter[{length}]"
        if terms.setdefault(name, term) != term:
            raise InputError(f"The calendar has two Easter windows, {terms[name]!r} and {term!r}. Keep one.")
    if "trading_days" in terms and "working_days" in terms:
        raise InputError("The calendar has both 'trading_days' and 'working_days', which it contains. Keep one.")
    return country, [terms[name] for name in TERMS if name in terms]


def candidate_terms(timeline: Timeline, country: str | None = None) -> list[str]:
    """Return the terms worth testing. "trading_days" and "working_days" exclude each other."""
    if timeline.unit not in ("month", "half_month", "day") or timeline.period in (None, 1):
        return []
    observed = set(observed_festivals(checked_country(country))) if country else set()
    observed.discard("ramadan")
    if "eid_al_fitr" in observed:
        observed.add("ramadan")
    if "orthodox_easter" not in observed:
        observed.add("easter")
    festivals = [name for name in WINDOWS if name in observed and _moves(name, timeline)]
    return festivals if timeline.unit == "day" else [*DAY_TERMS, *festivals]


def _moves(festival: str, timeline: Timeline) -> bool:
    """Say whether a festival falls in different periods in different years."""
    # The month, from 0, into whose start each festival's range of dates runs.
    crossing = {"easter": 3, "orthodox_easter": 4, "chinese_new_year": 1, "diwali": 10}.get(festival)
    return timeline.unit != "month" or crossing is None or (crossing - timeline.origin) % timeline.step == 0
