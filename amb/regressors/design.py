"""The regression part of a model: the user's regressors, calendar terms and outliers."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from amb.names import Array
from amb.regressors.calendars import CalendarTerm, Country, calendar_columns
from amb.regressors.outliers import KINDS, Outlier
from amb.regressors.own import Regressor
from amb.series.timeline import Timeline

Term = Regressor | CalendarTerm | Outlier


class Column(NamedTuple):
    term: Term
    name: str
    component: str
    values: Array


@dataclass(frozen=True, eq=False)
class Design:
    """The terms of a regression whose first date is row `first` of `timeline`."""

    timeline: Timeline
    first: int = 0
    regressors: tuple[Regressor, ...] = ()
    country: Country | None = None
    calendar: tuple[CalendarTerm, ...] = ()
    outliers: tuple[Outlier, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.regressors or self.calendar or self.outliers)

    def columns(self, count: int) -> list[Column]:
        """Return the columns for `count` dates: regressors, then the calendar, then outliers."""
        timeline, rows = self.timeline, np.arange(self.first, self.first + count)
        columns = [Column(x, x.name, x.component, x.column(rows, timeline)) for x in self.regressors]
        for term in self.calendar:
            named = calendar_columns(term, timeline, count, self.first, self.country)
            columns += [Column(term, name, "calendar", values) for name, values in named.items()]
        lag = timeline.seasonal_lag
        return columns + [Column(x, x.kind, KINDS[x.kind].component, x.column(rows, lag)) for x in self.outliers]

    def matrix(self, count: int) -> Array | None:
        return np.array([column.values for column in self.columns(count)]) if self else None

    def known_future(self, column: Column, count: int) -> Array:
        """Return a column up to where its term stops changing or is no longer known, `count` dates at least."""
        term = column.term
        if isinstance(term, Outlier) and term.end >= self.first + count:
            return term.column(np.arange(self.first, term.end + 1))
        if isinstance(term, Regressor):
            return np.concatenate((column.values, term.known_from(self.first + count)))
        return column.values

    def with_outliers(self, outliers: Iterable[Outlier]) -> "Design":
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
        return term.label(self.timeline) if isinstance(term, Outlier) else f"calendar term {str(term)!r}"
