"""What a program's file asks for, gathered in amb's terms. `settle.py` turns it into a spec."""

import math
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from amb.errors import InputError
from amb.importers.overrides import Overrides, Unhonoured
from amb.regressors.calendars import CalendarTerm, Festival, calendar_columns, parse_calendar
from amb.regressors.outliers import Outlier
from amb.regressors.own import StoredRegressor
from amb.regressors.search import Search
from amb.series import Series, Timeline
from amb.support.types import Array

MOST_REGRESSORS = 1_000
YEARS_AHEAD = 30  # for which a regressor that is computed here has values
# X-13's critical values by the number of values, to be joined by straight lines in its log.
_X13_CRITICAL = {
    1: 1.960,
    2: 2.236,
    3: 2.445,
    4: 2.618,
    6: 2.843,
    9: 3.040,
    12: 3.164,
    18: 3.320,
    24: 3.419,
    36: 3.546,
    48: 3.627,
    72: 3.732,
    96: 3.801,
    120: 3.851,
    144: 3.890,
    180: 3.936,
    240: 3.992,
    360: 4.065,
    520: 4.127,
    780: 4.191,
}


@dataclass(frozen=True)
class Terms:
    """Some terms of a regression. `slots` name their coefficients in the program's order.

    Each has the factor that turns the program's coefficient into amb's.
    """

    calendar: tuple[CalendarTerm, ...] = ()
    regressors: tuple[StoredRegressor, ...] = ()
    outliers: tuple[str, ...] = ()
    fixed: Mapping[str, float] = field(default_factory=dict)
    slots: tuple[tuple[str, float], ...] = ()

    def __add__(self, other: "Terms") -> "Terms":
        if len(self.slots) + len(other.slots) > MOST_REGRESSORS:
            raise InputError(f"There are more than the limit of {MOST_REGRESSORS:,} regressors. Remove some.")
        return Terms(
            self.calendar + other.calendar,
            self.regressors + other.regressors,
            self.outliers + other.outliers,
            {**self.fixed, **other.fixed},
            self.slots + other.slots,
        )

    def fixed_at(self, values: Iterable[float | None]) -> "Terms":
        """Return the terms with their coefficients fixed at the program's values. `None` leaves one free."""
        fixed = {name: factor * x for (name, factor), x in zip(self.slots, values, strict=False) if x is not None}
        return replace(self, fixed={**self.fixed, **fixed})

    def without(self, names: Container[str]) -> "Terms":
        """Return the terms without these outliers and regressors."""
        return Terms(
            self.calendar,
            tuple(x for x in self.regressors if x.name not in names),
            tuple(label for label in self.outliers if label not in names),
            {name: value for name, value in self.fixed.items() if name not in names},
            tuple(slot for slot in self.slots if slot[0] not in names),
        )


class Pretest(NamedTuple):
    """A choice between no terms and each of the `options`.

    It is by AICC, which must fall by more than `margin`, or by a likelihood-ratio test of that `level`.
    """

    name: str
    options: list[Terms]
    given: Terms = Terms()  # what stands in the model until the choice is made
    margin: float = 0.0
    level: float | None = None


@dataclass
class Setup:
    """`choices` are keywords of a spec. Calendars, outliers, regressors and fixed coefficients gather in `terms`."""

    series: Series
    overrides: Overrides
    choices: dict[str, Any] = field(default_factory=dict)
    terms: Terms = field(default_factory=Terms)
    pretests: list[Pretest] = field(default_factory=list)
    tests_calendar: bool = False  # all of it, by amb's own tests
    search: Search | None = None
    critical: dict[str, float] = field(default_factory=dict)  # by kind, if the search is to be X-13's own
    estimation: slice | None = None  # the rows on which all coefficients are estimated
    gaps_are_outliers: bool = False  # while the ARMA coefficients are estimated
    starting_values: dict[str, float] | None = None  # of the free ARMA coefficients, if X-13's steps estimate them
    least_t: dict[str, float] = field(default_factory=dict)  # of the listed outliers that are dropped when weak
    ma_bound: float | None = None  # to which the MA roots are pulled in after estimation
    frees_mean: bool = False  # a fixed mean serves the estimation only
    unhonoured: list[Unhonoured] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    chose_scale: bool = False  # the file left logs or levels open, and the import settled it

    @property
    def timeline(self) -> Timeline:
        return self.series.timeline

    @property
    def rows(self) -> np.ndarray:
        """The rows for which a regressor is computed."""
        return np.arange(len(self.series) + YEARS_AHEAD * self.timeline.per_year)

    @property
    def model_rows(self) -> slice:
        return self.estimation or slice(0, len(self.series))

    def cannot_honour(self, name: str, as_written: str, instead: str = "") -> None:
        """Record a setting that amb cannot follow. The import stops at it, unless the caller ignores it."""
        self.unhonoured.append(Unhonoured(name, as_written, instead))

    def search_for(self, kinds: Iterable[str], critical: float, rows: slice) -> None:
        """Ask for a search. An end of `rows` that is the series' own stays open, for the data to come."""
        if self.estimation:
            rows = slice(max(rows.start, self.estimation.start), min(rows.stop, self.estimation.stop))
        kinds = list(kinds)
        if kinds:
            self.search = Search(kinds, round(critical, 3), self.spelled(rows))

    def spelled(self, rows: slice) -> tuple[str | None, str | None]:
        """Return the first and the last date of some rows, or `None` for an end that is the series' own."""
        first = self.timeline.label(rows.start) if rows.start else None
        last = self.timeline.label(rows.stop - 1) if rows.stop < len(self.series) else None
        return first, last

    def columns(self, term: CalendarTerm) -> dict[str, Array]:
        return calendar_columns(term, self.timeline, len(self.rows))

    def calendar(self, *terms: CalendarTerm) -> Terms:
        plain = tuple(parse_calendar([term])[1][0] for term in terms)
        return Terms(plain, slots=tuple((name, 1.0) for x in plain for name in calendar_columns(x, self.timeline, 1)))

    def rescaled(self, term: str) -> Terms:
        """Return "leap_year" or "length" as a factor by which the data are divided before their logs are taken.

        A leap day multiplies a February by 29/28. The rest of either factor is a fixed seasonal pattern.
        """
        days = {1: 365, 2: 182, 3: 121, 4: 90}.get(self.timeline.per_year, 28)  # of the period that has the leap day
        return Terms((term,), fixed={term: math.log1p(1 / days)})

    def log_length(self, term: str) -> Array:
        """Return the log of each period's days over their mean: for "leap_year" in its season, else in all."""
        excess = self.columns(term)[term]
        mean_days = 365.25 / self.timeline.per_year + self.columns("length")["length"] - excess
        return np.log1p(excess / mean_days)

    def before_easter(self, days: int, easter: str = "easter") -> Terms:
        """X-13's window ends on the eve of Easter, and one of no days is the Sunday itself."""
        days_after = -1 if days else 0
        return self.calendar(Festival(f"{easter}[{days}]", easter, days, days_after))

    def regressors(self, columns: Mapping[str, Array], component: str, first: int = 0) -> Terms:
        """Return regressors whose values start at row `first`."""
        start = self.timeline.label(first) if self.timeline.dated else None
        period = self.timeline.period if start else None
        stored = tuple(
            StoredRegressor(name, component, period, start, values.copy()) for name, values in columns.items()
        )
        return Terms(regressors=stored, slots=tuple((name, 1.0) for name in columns))

    def outlier(self, outlier: Outlier, factor: float = 1.0) -> Terms:
        label = outlier.label(self.timeline)
        return Terms(outliers=(label,), slots=((label, factor),))


def x13_critical(length: int) -> float:
    """Return X-13's default critical |t| for the outliers of a series with so many values."""
    return float(np.interp(math.log(max(length, 1)), np.log(list(_X13_CRITICAL)), list(_X13_CRITICAL.values())))
