"""The regression part of a model: the user's regressors, calendar terms and outliers."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from amb.algebra.compiled import Array
from amb.errors import InputError
from amb.series.calendars import calendar_columns
from amb.series.timeline import Timeline

TC_DECAY = 0.7
_PULSES = {"AO": np.ones(1), "TC": TC_DECAY ** np.arange(128.0)}  # until it is lost in rounding
# Where each kind of outlier goes. What joins the trend-cycle passes through the HP split, so a recession
# that is found as a level shift stays in the cycle; only a break goes to the trend alone.
OUTLIER_HOMES = {
    "AO": "irregular",
    "TC": "irregular",
    "LS": "trend_cycle",
    "RP": "trend_cycle",
    "SO": "seasonal",
    "break": "trend",
}
HOMES = ("trend", "cycle", "trend_cycle", "seasonal", "calendar", "irregular")


class Outlier(NamedTuple):
    """An event at a row of the series. A ramp runs from `row` to `end`."""

    row: int
    kind: str
    end: int = 0

    def column(self, rows: np.ndarray, period: int) -> Array:
        """Return the regressor on consecutive rows. Lasting changes run backwards, leaving the latest level alone."""
        at, column = self.row - int(rows[0]), np.zeros(len(rows))
        if self.kind == "RP":
            return np.clip((rows - self.row) / (self.end - self.row), 0.0, 1.0) - 1
        if self.kind == "SO":
            return np.where((rows - self.row) % period == 0, -1.0, 1 / (period - 1)) * (rows < self.row)
        if self.kind in _PULSES:
            pulse = _PULSES[self.kind][max(-at, 0) : max(len(rows) - at, 0)]
            column[max(at, 0) : max(at, 0) + len(pulse)] = pulse
        else:
            column[: max(at, 0)] = -1.0
        return column

    def label(self, timeline: Timeline) -> str:
        return f"{self.kind} {timeline.label(self.row)}" + (
            f"..{timeline.label(self.end)}" if self.kind == "RP" else ""
        )


@dataclass(frozen=True, eq=False)
class Regressor:
    """A user's regressor, whose first value belongs to row `first` of the series."""

    name: str
    home: str
    first: int
    values: Array

    def column(self, rows: np.ndarray, timeline: Timeline) -> Array:
        at = rows - self.first
        inside = (at >= 0) & (at < len(self.values))
        column = np.where(inside, self.values[np.where(inside, at, 0)], np.nan)
        if len(lacking := rows[np.isnan(column)]):
            raise InputError(
                f"The regressor {self.name!r} has no value for {spell_rows(timeline, lacking)}. "
                "Pass `regressors=` with values for those dates."
            )
        return column

    def known_from(self, row: int) -> Array:
        """Return the values from a row of the series up to the first that is missing."""
        beyond = self.values[row - self.first :]
        return beyond[np.cumsum(np.isnan(beyond)) == 0]


Term = Regressor | str | Outlier  # a string is a calendar term


class Column(NamedTuple):
    term: Term
    name: str
    home: str
    values: Array


@dataclass(frozen=True, eq=False)
class Design:
    """The terms of a regression whose first date is row `first` of `timeline`."""

    timeline: Timeline
    first: int = 0
    regressors: tuple[Regressor, ...] = ()
    country: str | None = None
    calendar: tuple[str, ...] = ()
    outliers: tuple[Outlier, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.regressors or self.calendar or self.outliers)

    def columns(self, count: int) -> list[Column]:
        """Return the columns for `count` dates: regressors, then the calendar, then outliers."""
        timeline, rows = self.timeline, np.arange(self.first, self.first + count)
        columns = [Column(x, x.name, x.home, x.column(rows, timeline)) for x in self.regressors]
        for term in self.calendar:
            named = calendar_columns(term, timeline, count, self.first, self.country)
            columns += [Column(term, name, "calendar", values) for name, values in named.items()]
        period = timeline.period or 1
        return columns + [Column(x, x.kind, OUTLIER_HOMES[x.kind], x.column(rows, period)) for x in self.outliers]

    def matrix(self, count: int) -> Array | None:
        return np.array([column.values for column in self.columns(count)]) if self else None

    def known_future(self, column: Column, count: int) -> Array:
        """Return a column up to where its term stops changing or is no longer known, `count` dates at least."""
        term = column.term
        if isinstance(term, Outlier) and term.end >= self.first + count:
            return term.column(np.arange(self.first, term.end + 1), 1)
        if isinstance(term, Regressor):
            return np.concatenate((column.values, term.known_from(self.first + count)))
        return column.values

    def with_outliers(self, outliers: "set[Outlier] | frozenset[Outlier]") -> "Design":
        return Design(self.timeline, self.first, self.regressors, self.country, self.calendar, tuple(sorted(outliers)))

    def without(self, term: Term) -> "Design":
        return replace(
            self,
            regressors=tuple(x for x in self.regressors if x is not term),
            calendar=tuple(x for x in self.calendar if x != term),
            outliers=tuple(x for x in self.outliers if x != term),
        )

    def describe(self, term: Term) -> str:
        if isinstance(term, Regressor):
            return f"regressor {term.name!r}"
        return f"calendar term {term!r}" if isinstance(term, str) else term.label(self.timeline)


def spell_rows(timeline: Timeline, rows: np.ndarray, most: int = 6) -> str:
    """Spell rising rows for a message, with runs as ranges: "1990-01 to 1990-04 and 1991-02"."""
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    words = [
        timeline.label(int(run[0])) + (f" to {timeline.label(int(run[-1]))}" if len(run) > 1 else "")
        for run in runs[:most]
    ]
    if len(runs) > most:
        words.append(f"{sum(map(len, runs[most:])):,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
