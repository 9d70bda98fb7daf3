"""Turn dates into numbers for the filter in continuous time, in the unit that suits the dates."""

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
    """A function from dates to times.

    A date is moved back by `shift` days, and located on the regular `grid`, with a fraction if it falls within a
    period. Its time is `scale` times that position.
    """

    grid: Timeline
    period: float  # units of time in a year
    shift: int = 0
    scale: float = 1.0

    @classmethod
    def of(cls, timeline: Timeline) -> "Clock":
        """Count in the series' own periods. Without any, count in months if the dates allow it, or else in days."""
        period = timeline.period
        if timeline.unit != "listed":
            return cls(timeline, period or _DAYS_A_YEAR / timeline.step)
        days = np.array(timeline.listed, dtype=np.int64)

        shift = _shift_to_month_starts(days)
        if shift is not None:
            per_year = period or 12
            return cls(Timeline(12, "month"), per_year, shift, scale=per_year / 12)
        if period == 260 and np.is_busday(days.view("M8[D]")).all():
            return cls(Timeline(260, "business_day"), 260)
        daily = Timeline(365, "day")
        if period is None or period == 365:
            return cls(daily, 365)
        return cls(daily, period, scale=1 / 7 if period == 52 else period / _DAYS_A_YEAR)

    def __call__(self, days: Days) -> Array:
        """Return the time of each day."""
        days = days - self.shift
        rows = self.grid.rows(days)
        starts = self.grid.days(rows)
        lengths = self.grid.days(rows + 1) - starts
        return self.scale * (rows + (days - starts) / lengths).astype(np.float64)


def _shift_to_month_starts(days: Days) -> int | None:
    """Return the days by which all dates follow the first of a month: -1 if they end months, None if they differ."""
    days_into_first_month = int((days[:1] - _month_starts(days[:1]))[0])
    for shift in (days_into_first_month, -1):
        if (_month_starts(days - shift) == days - shift).all():
            return shift
    return None


def _month_starts(days: Days) -> Days:
    return first_days("month", count_units("month", days))


def as_list(when: Any) -> list[Any]:
    """Return one date or time, or several, as a list."""
    return list(when) if np.iterable(when) and not isinstance(when, str) else [when]


def days_of(when: Any) -> Days:
    """Return the first day of each date, label or pandas Period, counted from 1970."""
    days = []
    for item in as_list(when):
        span = parse(item)
        if span is None:
            raise InputError(f"{item!r} is not a date. Spell it like '1990-06-04', '1990-06' or '1990Q2'.")
        days.append(span.first)
    return np.array(days, dtype=np.int64)
