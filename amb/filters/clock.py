"""Measure irregular dates on the real line, in the unit that suits them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from amb.errors import InputError
from amb.series import Timeline
from amb.series.spelling import parse
from amb.series.timeline import count_units, first_days
from amb.support.types import Array

Days = NDArray[np.int64]
_DAYS_A_YEAR = 365.25


@dataclass(frozen=True)
class Clock:
    """Time is `scale` times the position on a regular `grid` of a day, moved back by `shift` days."""

    grid: Timeline
    period: float  # units of time in a year
    shift: int = 0
    scale: float = 1.0

    @classmethod
    def of(cls, timeline: Timeline) -> "Clock":
        """Count in the series' own periods; without any, in months if the dates keep to them, or else in days."""
        period = timeline.period
        if timeline.unit != "listed":
            return cls(timeline, period or _DAYS_A_YEAR / timeline.step)
        days = np.array(timeline.listed, dtype=np.int64)
        # Dates keep to months if all have the same day of the month, or all end their month.
        for shift in (int(days[0] - first_days("month", count_units("month", days[:1]))[0]), -1):
            if (first_days("month", count_units("month", days - shift)) == days - shift).all():
                return cls(Timeline(12, "month"), period or 12, shift, (period or 12) / 12)
        if period == 260 and np.is_busday(days.view("M8[D]")).all():
            return cls(Timeline(260, "business_day"), 260)
        scale = {None: 1.0, 365: 1.0, 52: 1 / 7}.get(period) or (period or 1) / _DAYS_A_YEAR
        return cls(Timeline(365, "day"), period or 365, scale=scale)

    def __call__(self, days: Days) -> Array:
        """Return the time of each day."""
        days = days - self.shift
        rows = self.grid.rows(days)
        begins, ends = self.grid.days(rows), self.grid.days(rows + 1)
        return self.scale * (rows + (days - begins) / (ends - begins)).astype(np.float64)


def as_list(when: Any) -> list[Any]:
    """Return one date or time, or several, as a list."""
    return list(when) if np.iterable(when) and not isinstance(when, str) else [when]


def days_of(when: Any) -> Days:
    """Return the first day of each date, label or pandas Period, counted from 1970."""
    days = []
    for item in as_list(when):
        if (span := parse(item)) is None:
            raise InputError(f"{item!r} is not a date. Spell it like '1990-06-04', '1990-06' or '1990Q2'.")
        days.append(span.first)
    return np.array(days, dtype=np.int64)
