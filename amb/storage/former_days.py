"""The days of a country that a file of format 1 or 2 stood for. Those formats saved only the country's code."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from amb.regressors.calendars.countries import NationalDays, carried, tabulated, years_with
from amb.regressors.calendars.days import FIRST_YEAR, SATURDAY, SUNDAY, almanac
from amb.regressors.calendars.saved import SavedDays, saved_days
from amb.regressors.calendars.workdays import last_date, years_of
from amb.storage.days import days_to_dict
from amb.storage.series import timeline_from_dict

_CENTRING_YEARS = (1995, 2050)  # of version 0.1
_END_OF_FORMAT_2 = "2026-12-31"  # taken as the end of the data, for a spec that was saved without them


def former_days(calendar: Any, series: dict[str, Any] | None, is_of_first_release: bool) -> dict[str, Any] | None:
    """Return the saved form of the days of a run's `calendar`, or None if it names no country."""
    country = _country(calendar)
    if country is None:
        return None
    first_year = FIRST_YEAR
    observed_until = _END_OF_FORMAT_2
    if series is not None:
        timeline = timeline_from_dict(series["timeline"])
        rows = slice(0, len(series["values"]))
        first_year, _ = years_of(timeline, rows)
        observed_until = last_date(timeline, rows)
    if is_of_first_release:
        return days_to_dict(_of_first_release(country, min(first_year, _CENTRING_YEARS[0])))
    return days_to_dict(_of_second_release(country, first_year, observed_until))


def _country(calendar: Any) -> str | None:
    """Return the code that stands first in the list of a run's calendar terms, alone or in an `amb.Calendar`."""
    if not isinstance(calendar, list | tuple) or not calendar:
        return None
    first = calendar[0]
    if isinstance(first, dict):
        return first.get("country")
    return first if first[:2].isupper() else None


@lru_cache(maxsize=256)
def _of_first_release(country: str, first_year: int) -> SavedDays:
    """Version 0.1 knew one weekend and no make-up days. It carried holidays only over years that had none at all."""
    listed = tabulated(country)
    weekday = almanac().weekday
    holiday = carried(listed.holiday, *years_with(listed.holiday)) * (weekday != SUNDAY)
    table = NationalDays(holiday, listed.names, weekend=weekday >= SATURDAY, make_up=np.zeros(len(holiday), dtype=bool))
    last = f"{_CENTRING_YEARS[1]}-12-31"
    return replace(saved_days(country, table, f"{first_year}-01-01", last, last), centring_years=_CENTRING_YEARS)


@lru_cache(maxsize=256)
def _of_second_release(country: str, first_year: int, observed_until: str) -> SavedDays:
    """Format 2 gave a country only the days of all its regions, and carried holidays over late years without any."""
    listed = tabulated(country)
    years = years_with(listed.holiday * almanac().within(*listed.years))
    table = listed._replace(holiday=carried(listed.holiday, *years))
    last = f"{observed_until[:4]}-12-31"
    return saved_days(country, table, f"{first_year}-01-01", last, observed_until)
