"""The saved form of a calendar, and of the days of a country that a run used."""

from collections.abc import Mapping
from typing import Any

from amb.regressors.calendars import Calendar, Festival, SavedDays
from amb.regressors.calendars.days import FIRST_YEAR, LAST_YEAR

_CALENDAR = ("country", "holidays", "weekend", "bridge_days")
_FESTIVAL = ("name", "dates", "before", "after")
_TEXTS = ("country", "first", "last", "observed_until", "weekend_changes", "make_up_days")


def calendar_to_json(value: Any) -> Any:
    """Return the saved form of a spec's `calendar`, or of one item in it. A term or a country is saved as it is."""
    if isinstance(value, tuple):
        return tuple(calendar_to_json(item) for item in value)
    if isinstance(value, Calendar):
        return {key: getattr(value, key) for key in _CALENDAR}
    if isinstance(value, Festival):
        keys = _FESTIVAL if value.weekday is None else (*_FESTIVAL, "weekday")
        return {key: getattr(value, key) for key in keys}
    return value


def calendar_from_json(saved: Any) -> Any:
    if isinstance(saved, list | tuple):
        return [calendar_from_json(item) for item in saved]
    if isinstance(saved, Mapping):
        return Festival(**saved) if "dates" in saved else Calendar(**saved)
    return saved


def days_to_dict(days: SavedDays) -> dict[str, Any]:
    saved = {key: getattr(days, key) for key in _TEXTS} | {"holidays": dict(days.holidays)}
    return saved if days.centring_years is None else saved | {"centring_years": list(days.centring_years)}


def days_from_dict(saved: Mapping[str, Any]) -> SavedDays:
    centring_years = None
    if "centring_years" in saved:
        first, last = map(int, saved["centring_years"])
        if not FIRST_YEAR <= first <= last <= LAST_YEAR:
            raise ValueError("the years on which the calendar is centred are not valid")
        centring_years = first, last
    texts = {key: saved[key] for key in _TEXTS}
    return SavedDays(**texts, holidays=tuple(saved["holidays"].items()), centring_years=centring_years)
