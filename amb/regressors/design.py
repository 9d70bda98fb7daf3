"""The regression part of a model: the user's regressors, calendar terms and outliers."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from amb.arima.regression import FixedAt
from amb.regressors.calendars import CalendarTerm, Country, calendar_columns
from amb.regressors.outliers import KINDS, TC_DECAY, Outlier, outlier_matrix
from amb.regressors.own import Regressor
from amb.regressors.search import USUAL, Search
from amb.regressors.year import year_columns
from amb.series.timeline import Timeline
from amb.support.types import Array

Term = Regressor | int | CalendarTerm | Outlier  # a number is a harmonic of the year
MEAN = "mean"
_MOST_CACHED = 10_000  # dates times terms of a calendar whose columns are kept for the next fit


class Column(NamedTuple):
    """One column of the regression. A term can have several, such as the six of the trading days."""

    term: Term
    name: str
    component: str  # that its effect goes to
    values: Array


@dataclass(frozen=True, eq=False)
class Design:
    """The terms of a regression whose first date is row `first` of `timeline`.

    Its columns come in this order: the user's regressors, the harmonics of the year, the calendar, and the outliers.
    A design without any is false.
    """

    timeline: Timeline
    first: int = 0
    regressors: tuple[Regressor, ...] = ()
    country: Country | None = None
    calendar: tuple[CalendarTerm, ...] = ()
    outliers: tuple[Outlier, ...] = ()  # in the order of their dates
    fixed: tuple[tuple[str, float], ...] = ()  # the names and values of `fixed=`
    tc_rate: float = TC_DECAY
    search: Search = USUAL  # the settings of any search for more outliers
    harmonics: tuple[int, ...] = ()
    shocks: frozenset[Outlier] = frozenset()  # the outliers of episodes whose transitory part goes to the cycle
    netted: frozenset[Outlier] = frozenset()  # those of episodes with a level shift, whose transitory part is irregular
    removed: tuple[str, ...] = ()  # the kinds of outlier that adjustment takes out, with the calendar

    def __bool__(self) -> bool:
        return bool(self.regressors or self.harmonics or self.calendar or self.outliers)

    def columns(self, count: int) -> list[Column]:
        """Return the columns for `count` dates. Their values must not be written to."""
        outliers = zip(self.outliers, self._outlier_matrix(count), strict=True)
        outlier_columns = [Column(x, x.kind, self.component_of(x), values) for x, values in outliers]
        return self._columns_before_outliers(count) + outlier_columns

    def matrix(self, count: int) -> Array | None:
        """Return the values of the columns for `count` dates, a row for each column. None if there are no terms."""
        if self.regressors or self.harmonics or self.calendar:
            others = [column.values[None] for column in self._own_and_yearly_columns(count)]
            if self.calendar:
                others.append(self._calendar(count).matrix)
            return np.concatenate([*others, self._outlier_matrix(count)])
        return self._outlier_matrix(count) if self.outliers else None

    def matrix_without_calendar(self, count: int) -> Array:
        """Return the rows of the `matrix` that do not belong to the calendar. There may be none."""
        others = [column.values[None] for column in self._own_and_yearly_columns(count)]
        return np.concatenate([*others, self._outlier_matrix(count)]) if others else self._outlier_matrix(count)

    def _columns_before_outliers(self, count: int) -> list[Column]:
        columns = self._own_and_yearly_columns(count)
        if self.calendar:
            columns += self._calendar(count).columns
        return columns

    def _calendar(self, count: int) -> "_Calendar":
        build = _cached_calendar if count * len(self.calendar) <= _MOST_CACHED else _calendar
        return build(self.calendar, self.timeline, count, self.first, self.country)

    def _own_and_yearly_columns(self, count: int) -> list[Column]:
        columns = []
        for regressor in self.regressors:
            values = regressor.column(self.first + np.arange(count), self.timeline)
            columns.append(Column(regressor, regressor.name, regressor.component, values))
        for harmonic in self.harmonics:
            waves = year_columns(harmonic, self.timeline, count, self.first)
            columns += [Column(harmonic, name, "seasonal", values) for name, values in waves.items()]
        return columns

    def _outlier_matrix(self, count: int) -> Array:
        return outlier_matrix(self.outliers, self.first, count, self.timeline.seasonal_lag, self.tc_rate)

    def column_terms(self) -> list[Term]:
        """Return the term of each column."""
        return [column.term for column in self.columns(1)]

    def outlier_places(self) -> dict[Outlier, int]:
        """Return the place of each outlier among a fit's coefficients. They come last, so it counts from the end."""
        return dict(zip(self.outliers, range(-len(self.outliers), 0), strict=True))

    def component_of(self, outlier: Outlier) -> str:
        """Return the component that gets an outlier's effect."""
        if outlier.kind in self.removed:
            return "calendar"
        if outlier in self.shocks and outlier.passes:
            return "cycle"
        return KINDS[outlier.kind].component

    @property
    def outliers_kept(self) -> list[Outlier]:
        """The outliers that are not `removed`."""
        return [x for x in self.outliers if x.kind not in self.removed]

    @property
    def harmonic_places(self) -> slice:
        """The places of the harmonics among the columns: a cosine and a sine for each."""
        return slice(len(self.regressors), len(self.regressors) + 2 * len(self.harmonics))

    def names(self) -> list[str]:
        """Return the name by which `fixed=` knows each column."""
        return [x.term.label(self.timeline) if isinstance(x.term, Outlier) else x.name for x in self.columns(1)]

    def fixed_at(self) -> FixedAt:
        """Return the place and the value of each fixed coefficient. The mean has place -1."""
        if not self.fixed:
            return ()
        values = dict(self.fixed)
        return tuple((place, values[name]) for place, name in enumerate([MEAN, *self.names()], -1) if name in values)

    def known_future(self, column: Column, count: int) -> Array:
        """Return a column up to where its term stops changing or is no longer known, `count` dates at least."""
        term = column.term
        if isinstance(term, Regressor):
            return np.concatenate((column.values, term.known_from(self.first + count)))
        if isinstance(term, Outlier):
            last_change = max(term.row, term.end + 1)
            if last_change >= self.first + count:
                return term.column(np.arange(self.first, last_change + 1), self.timeline.seasonal_lag, self.tc_rate)
        return column.values

    def with_outliers(self, outliers: Iterable[Outlier]) -> "Design":
        """Return the design with these outliers in place of its own."""
        design = object.__new__(Design)  # a search makes many, and `replace` would take 3% of a whole run
        vars(design).update(vars(self), outliers=tuple(sorted(outliers)))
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
        """Name a term for a message."""
        if isinstance(term, Regressor):
            return f"regressor {term.name!r}"
        if isinstance(term, int):
            return f"harmonic {term} of the year"
        if isinstance(term, Outlier):
            return term.label(self.timeline)
        return f"calendar term {str(term)!r}"


class _Calendar(NamedTuple):
    """The columns of some calendar terms, whose values are the rows of one `matrix`."""

    columns: list[Column]
    matrix: Array


def _calendar(
    terms: tuple[CalendarTerm, ...], timeline: Timeline, count: int, first: int, country: Country | None
) -> _Calendar:
    columns = []
    for term in terms:
        for name, values in calendar_columns(term, timeline, count, first, country).items():
            columns.append(Column(term, name, "calendar", values))
    matrix = np.array([column.values for column in columns]).reshape(len(columns), count)
    return _Calendar([column._replace(values=row) for column, row in zip(columns, matrix, strict=True)], matrix)


_cached_calendar = lru_cache(maxsize=64)(_calendar)
