"""The regression part of a model: the user's regressors, calendar terms and outliers."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from amb.arima.regression import FixedAt
from amb.regressors.calendars import CalendarTerm, Country, calendar_columns
from amb.regressors.outliers import KINDS, TC_DECAY, Outlier, outlier_columns
from amb.regressors.own import Regressor
from amb.regressors.search import USUAL, Search
from amb.regressors.year import year_columns
from amb.series.timeline import Timeline
from amb.support.types import Array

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
    fixed: tuple[tuple[str, float], ...] = ()
    tc_rate: float = TC_DECAY
    search: Search = USUAL  # the settings of any search for more outliers
    harmonics: tuple[int, ...] = ()
    shocks: frozenset[Outlier] = frozenset()  # the outliers of episodes whose passing part goes to the cycle
    netted: frozenset[Outlier] = frozenset()  # those of episodes with a level shift, whose passing part is irregular
    removed: tuple[str, ...] = ()  # the kinds of outlier that adjustment takes out, with the calendar

    def __bool__(self) -> bool:
        return bool(self.regressors or self.harmonics or self.calendar or self.outliers)

    def columns(self, count: int) -> list[Column]:
        """Return the columns for `count` dates: regressors, the harmonics of the year, the calendar, then outliers.

        Their values must not be written to.
        """
        outliers = zip(self.outliers, self._outlier_values(count), strict=True)
        return self._others(count) + [Column(x, x.kind, self.component_of(x), values) for x, values in outliers]

    def _others(self, count: int) -> list[Column]:
        timeline, first = self.timeline, self.first
        columns = [
            Column(x, x.name, x.component, x.column(first + np.arange(count), timeline)) for x in self.regressors
        ]
        for j in self.harmonics:
            columns += [Column(j, name, "seasonal", x) for name, x in year_columns(j, timeline, count, first).items()]
        calendar = _calendar if count * len(self.calendar) <= 10_000 else _calendar.__wrapped__
        return [*columns, *calendar(self.calendar, timeline, count, first, self.country)] if self.calendar else columns

    def _outlier_values(self, count: int) -> list[Array]:
        return outlier_columns(self.outliers, self.first, count, self.timeline.seasonal_lag, self.tc_rate)

    def component_of(self, outlier: Outlier) -> str:
        if outlier.kind in self.removed:
            return "calendar"
        return "cycle" if outlier.passes and outlier in self.shocks else KINDS[outlier.kind].component

    @property
    def outliers_kept(self) -> list[Outlier]:
        """The outliers that are not `removed`."""
        return [x for x in self.outliers if x.kind not in self.removed]

    @property
    def harmonic_places(self) -> slice:
        return slice(len(self.regressors), len(self.regressors) + 2 * len(self.harmonics))

    def matrix(self, count: int) -> Array | None:
        if self.regressors or self.harmonics or self.calendar:
            return np.array([x.values for x in self._others(count)] + self._outlier_values(count))
        return np.array(self._outlier_values(count)) if self.outliers else None

    def names(self) -> list[str]:
        """Return the name by which `fixed=` knows each column."""
        return [x.term.label(self.timeline) if isinstance(x.term, Outlier) else x.name for x in self.columns(1)]

    def fixed_at(self) -> FixedAt:
        """Return the held coefficients of the mean and the `matrix`, by their places."""
        if not self.fixed:
            return ()
        held = dict(self.fixed)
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
        vars(design := object.__new__(Design)).update(vars(self), outliers=tuple(sorted(outliers)))  # `replace` is slow
        return design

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


@lru_cache(maxsize=64)
def _calendar(
    terms: tuple[CalendarTerm, ...], timeline: Timeline, count: int, first: int, country: Country | None
) -> list[Column]:
    named = {term: calendar_columns(term, timeline, count, first, country) for term in terms}
    return [Column(term, name, "calendar", values) for term in terms for name, values in named[term].items()]
