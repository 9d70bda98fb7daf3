"""The holiday terms that a file of format 2 stood for, under the names that they have today."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from amb.regressors.calendars import calendar_columns
from amb.regressors.calendars.frequent import is_known
from amb.regressors.calendars.own import as_calendar
from amb.regressors.calendars.terms import parse_calendar
from amb.regressors.calendars.workdays import all_days, on_sample
from amb.storage.days import calendar_from_json
from amb.storage.series import timeline_from_dict
from amb.support.types import Array

LEAST_SHARE = 0.1  # of the unexplained calendar effect, which a holiday must explain to be taken for one that has gone

_HOLIDAY_TERM = re.compile(r"(holiday|day_off|before_holiday|after_holiday)\[([^\]]+)\]")

Rename = Callable[[str], str]


def as_day_off(term: str) -> str:
    """In format 2, holiday[name] was the day off outside the weekend: the holiday or its substitute."""
    return re.sub(r"^\s*holiday\[", "day_off[", term)


def under_todays_names(result: dict[str, Any], series: dict[str, Any]) -> Rename:
    """Return a function that gives each term of a holiday that has been renamed its new name.

    The file has no days. It has the calendar component, whose dates show which of today's holidays was meant.
    """
    spec = result["spec"]
    listed = spec.get("calendar") or ()
    if not any(isinstance(term, str) and _HOLIDAY_TERM.fullmatch(term) for term in listed):
        return _unchanged
    country, terms = parse_calendar(calendar_from_json(listed))
    timeline = timeline_from_dict(series["timeline"])
    matches = [_HOLIDAY_TERM.fullmatch(str(term)) for term in terms]
    saved_names = {match[2] for match in matches if match}
    todays = all_days(as_calendar(country), None).holidays
    gone = saved_names - todays.keys()
    if not gone or country is None:
        return _unchanged

    stored = np.array(result["components"]["calendar"], dtype=np.float64)
    rows = np.flatnonzero(~np.isnan(stored))
    effect = np.log(stored[rows]) if spec["log"] else stored[rows]
    centred = on_sample(country, timeline, slice(rows[0], rows[-1] + 1))

    def unexplained(new_names: dict[str, str]) -> float:
        """Return the sum of squares of the stored effect that the terms, so renamed, cannot explain."""
        columns: list[Array] = [np.ones(len(stored))]
        for term in terms:
            term = _renamed(term, new_names) if isinstance(term, str) else term
            if not _HOLIDAY_TERM.fullmatch(str(term)) or is_known(str(term), timeline.fractional, centred):
                columns += calendar_columns(term, timeline, len(stored), 0, centred).values()
        matrix = np.array(columns).T[rows]
        residuals = effect - matrix @ np.linalg.lstsq(matrix, effect)[0]
        return float(residuals @ residuals)

    # Match the names one at a time, each time taking the pair that explains the most.
    found: dict[str, str] = {}
    unused = todays.keys() - saved_names
    while gone and unused:
        least, old, new = min((unexplained(found | {old: new}), old, new) for old in gone for new in unused)
        if least > (1 - LEAST_SHARE) * unexplained(found):
            break
        found[old] = new
        gone.remove(old)
        unused.remove(new)
    return lambda term: _renamed(term, found)


def _unchanged(term: str) -> str:
    return term


def _renamed(term: str, new_names: dict[str, str]) -> str:
    match = _HOLIDAY_TERM.fullmatch(term)
    return f"{match[1]}[{new_names.get(match[2], match[2])}]" if match else term
