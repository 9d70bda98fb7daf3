"""The regression part of a model: the user's regressors, calendar terms and outliers."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from amb.arima.regression import HeldAt
from amb.names import Array
from amb.regressors.calendars import CalendarTerm, Country, calendar_columns
from amb.regressors.outliers import KINDS, TC_DECAY, Outlier
from amb.regressors.own import Regressor
from amb.regressors.search import USUAL, Search
from amb.regressors.year import year_columns
from amb.series.timeline import Timeline

Term = Regressor | int | CalendarTerm | Outlier  # a number is a harmonic of the year
MEAN = "mean"


class Column(NamedTuple):
    term: Term
    name: str
    component: str
    values: Array


@dataclass(frozen=True, eq=False)
class Design:
    """The terms of a regression whose first date is row `first` of `timeline`. `held` has the values of `fixed=`."""

    timeline: Timeline
    first: int = 0
    regressors: tuple[Regressor, ...] = ()
    country: Country | None = None
    calendar: tuple[CalendarTerm, ...] = ()
    outliers: tuple[Outlier, ...] = ()
    held: tuple[tuple[str, float], ...] = ()
    tc_rate: float = TC_DECAY
    search: Search = USUAL  # the settings of any search for more outliers
    harmonics: tuple[int, ...] = ()
    shocks: frozenset[Outlier] = frozenset()  # those of the outliers that go to the cycle

    def __bool__(self) -> bool:
        return bool(self.regressors or self.harmonics or self.calendar or self.outliers)

    def columns(self, count: int) -> list[Column]:
        """Return the columns for `count` dates: regressors, the harmonics of the year, the calendar, then outliers."""
        timeline, rows = self.timeline, np.arange(self.first, self.first + count)
        columns = [Column(x, x.name, x.component, x.column(rows, timeline)) for x in self.regressors]
        for j in self.harmonics:
            named = year_columns(j, timeline, count, self.first)
            columns += [Column(j, name, "seasonal", values) for name, values in named.items()]
        for term in self.calendar:
            named = calendar_columns(term, timeline, count, self.first, self.country)
            columns += [Column(term, name, "calendar", values) for name, values in named.items()]
        lag, rate = timeline.seasonal_lag, self.tc_rate
        return columns + [Column(x, x.kind, self.component_of(x), x.column(rows, lag, rate)) for x in self.outliers]

    def component_of(self, outlier: Outlier) -> str:
        return "cycle" if outlier in self.shocks else KINDS[outlier.kind].component

    @property
    def harmonic_places(self) -> slice:
        return slice(len(self.regressors), len(self.regressors) + 2 * len(self.harmonics))

    def matrix(self, count: int) -> Array | None:
        return np.array([column.values for column in self.columns(count)]) if self else None

    def names(self) -> list[str]:
        """Return the name by which `fixed=` knows each column."""
        return [x.term.label(self.timeline) if isinstance(x.term, Outlier) else x.name for x in self.columns(1)]

    def held_at(self) -> HeldAt:
        """Return the held coefficients of the mean and the `matrix`, by their places."""
        if not (held := dict(self.held)):
            return ()
        return tuple((place, held[name]) for place, name in enumerate([MEAN, *self.names()], -1) if name in held)

    def known_future(self, column: Column, count: int) -> Array:
        """Return a column up to where its term stops changing or is no longer known, `count` dates at least."""
        term = column.term
        if isinstance(term, Outlier) and (rest := max(term.row, term.end + 1)) >= self.first + count:
            return term.column(np.arange(self.first, rest + 1), self.timeline.seasonal_lag, self.tc_rate)
        if isinstance(term, Regressor):
            return np.concatenate((column.values, term.known_from(self.first + count)))
        return column.values

    def with_outliers(self, outliers: Iterable[Outlier]) -> "Design":
        return replace(self, outliers=tuple(sorted(outliers)))

    def without(self, *terms: Term) -> "Design":
        return replace(
            self,
            regressors=tuple(x for x in self.regressors if all(x is not term for term in terms)),
            calendar=tuple(x for x in self.calendar if x not in terms),
            outliers=tuple(x for x in self.outliers if x not in terms),
            harmonics=tuple(x for x in self.harmonics if x not in terms),
        )

    def describe(self, term: Term) -> str:
        if isinstance(term, Regressor):
            return f"regressor {term.name!r}"
        if isinstance(term, int):
            return f"harmonic {term} of the year"
        return term.label(self.timeline) if isinstance(term, Outlier) else f"calendar term {str(term)!r}"
