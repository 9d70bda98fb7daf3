"""`amb.aggregate`, and the `Aggregate` that it returns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import polars as pl

from amb.aggregates.comparison import comparison
from amb.aggregates.errors import spreads
from amb.aggregates.inherited import shared_choices, summed_series
from amb.aggregates.parts import SUMMED, Parts, shift_between, weighted_parts
from amb.aggregates.reconcile import reconcile
from amb.aggregates.remarks import ROUNDING, remark_on_gaps, remark_on_parts, total_among
from amb.batch.delivery import named
from amb.batch.many import Batch, outcomes_of
from amb.components.figures import level_of
from amb.components.units import Estimates
from amb.errors import AmbError, InputError
from amb.io.inputs import as_series
from amb.pipeline.solve import run
from amb.results.decomposition import Decomposition, fitted_of
from amb.support.checks import one_of
from amb.support.notes import Notes, captured_warnings
from amb.support.types import Array, Data, Error
from amb.support.wording import count, quote
from amb.uncertainty.bands import band_options
from amb.uncertainty.growth import Request, Subject, annual_table, finished, growth_columns, years_of
from amb.uncertainty.outlook import limits

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Summed = Literal["observed", "adjusted", "trend_cycle"]


@dataclass(frozen=True, eq=False, repr=False)
class Aggregate:
    """A total adjusted by itself, `direct`, and as the weighted sum of its adjusted parts, `indirect`."""

    direct: Decomposition
    notes: tuple[str, ...]
    _parts: Parts

    @property
    def weights(self) -> dict[str, float]:
        return {x.name: x.weight for x in self._parts.members}

    @property
    def indirect(self) -> pl.DataFrame:
        """`date, observed, adjusted, trend_cycle`: the weighted sums, on the dates that every part has."""
        return self._table(self._parts.columns)

    @cached_property
    def comparison(self) -> pl.DataFrame:
        """`measure, direct, indirect, difference`: growth, smoothness and residual seasonality."""
        timeline, method = self._parts.series.timeline, fitted_of(self.direct).solution.method
        return comparison(self._direct, self._parts.columns, timeline, self._in_percent, method)

    @cached_property
    def reconciled(self) -> pl.DataFrame:
        """`series, date, adjusted`: the adjusted parts, changed so that their weighted sum is the direct total."""
        values = reconcile(self._parts, self._direct["observed"], self._direct["adjusted"])
        return pl.concat(
            named(name, self._table({"adjusted": x})) for name, x in zip(self.weights, values, strict=True)
        )

    def bands(
        self,
        component: Summed = "adjusted",
        level: float = 0.95,
        *,
        error: Error = "revision",
        known_model: bool = False,
    ) -> pl.DataFrame:
        """Return `date, estimate, sd, lower, upper` for the indirect total, in its own units.

        They allow for the parts moving together. The options are those of `Decomposition.bands`.
        """
        subject = self._subject(component, level, error, known_model)
        figure = level_of(Estimates(self._parts.columns, log=False), component)
        band = limits(figure, subject.spreads(figure.taps, component), level)
        return self._table({"estimate": figure.estimate, **band})

    def growth(
        self,
        component: Summed = "adjusted",
        lag: int = 1,
        level: float = 0.95,
        *,
        average: int = 1,
        against: float | None = None,
        error: Error | None = None,
        known_model: bool = False,
        percent: bool | None = None,
        annualize: bool = False,
    ) -> pl.DataFrame:
        """Return the growth of the indirect total, with the options and the columns of `Decomposition.growth`.

        By default it has the unit of the direct total's growth, and the total error unless a part is under X-11.
        """
        if error is None:
            has_total = all(x.fitted.solution.method.fullest_error == "total" for x in self._parts.members)
            error = "total" if has_total else "revision"
        subject = self._subject(component, level, error, known_model)
        columns, unit = growth_columns(subject, Request(component, level, percent, against), lag, average, annualize)
        return finished(self._table(columns), unit, against)

    def annual_growth(
        self,
        component: Summed = "adjusted",
        level: float = 0.95,
        *,
        years: int = 0,
        against: float | None = None,
        error: Error = "revision",
        known_model: bool = False,
        percent: bool | None = None,
    ) -> pl.DataFrame:
        """Return the annual growth of the indirect total, as `Decomposition.annual_growth` does.

        The parts' forecasts complete the last year.
        """
        calendar = years_of(self._parts.series.timeline, self._parts.rows, years)
        subject = self._subject(component, level, error, known_model, calendar.horizon)
        return annual_table(subject, Request(component, level, percent, against), calendar)

    def _subject(self, component: str, level: float, error: str, known_model: bool, horizon: int = 0) -> Subject:
        _, total, known_model = band_options(one_of("component", component, *SUMMED), level, error, known_model)
        parts = self._parts
        errors = partial(spreads, parts, horizon, total, known_model)
        rounding = ROUNDING * float(np.abs(parts.columns["adjusted"]).max())
        timeline, first = parts.series.timeline, parts.rows.start
        return Subject(parts.estimates(horizon), timeline, first, errors, rounding, self._in_percent)

    def summary(self) -> str:
        """Return, in plain words, the latest figures and how the two adjustments differ."""
        from amb.report.aggregate import summary

        return summary(self)

    def plot(self, *, ax: "Axes | Iterable[Axes] | None" = None) -> "Figure":
        """Draw the two adjusted totals, their difference and their latest growth."""
        from amb.report.plots import aggregate_plot

        return aggregate_plot(self, ax)

    @cached_property
    def _direct(self) -> dict[str, Array]:
        """The direct total on the parts' dates."""
        fitted, rows = fitted_of(self.direct), self._parts.rows
        shift = shift_between(self._parts.series.timeline, fitted.series.timeline, self.direct.name or "total")
        extent, label = fitted.series.extent, self._parts.series.timeline.label
        if rows.start - shift < extent.start or rows.stop - shift > extent.stop:
            raise InputError(
                f"The total runs from {label(extent.start + shift)} to {label(extent.stop + shift - 1)}, and its parts "
                f"from {label(rows.start)} to {label(rows.stop - 1)}. Give a total that covers them, or shorten them."
            )
        return {name: fitted.columns[name][rows.start - shift : rows.stop - shift] for name in SUMMED}

    @property
    def _in_percent(self) -> bool:
        is_positive = all(self._parts.columns[name].min() > 0 for name in SUMMED[1:])
        return fitted_of(self.direct).growth_in_percent and is_positive

    def _table(self, columns: Mapping[str, Array]) -> pl.DataFrame:
        return self._parts.series.table(columns, self._parts.rows.start)

    def __reduce__(self) -> tuple[Any, ...]:
        results = {x.name: Decomposition(x.fitted) for x in self._parts.members}
        return partial(aggregate, total=self.direct), (results, self.weights), {"notes": self.notes}

    def __repr__(self) -> str:
        rows, label = self._parts.rows, self._parts.series.timeline.label
        return f"<Aggregate of {count(len(self.weights), 'part')}, {label(rows.start)} to {label(rows.stop - 1)}>"


def aggregate(
    batch: Batch | Mapping[str, Decomposition],
    weights: Mapping[str, float] | Sequence[float] | None = None,
    *,
    total: str | Decomposition | Data = None,
) -> Aggregate:
    """Adjust a total directly and from its parts, compare the two, and reconcile the parts with the total.

    Parameters
    ----------
    batch : Batch, or mapping of names to Decomposition
        The adjusted parts.
    weights : mapping of names to numbers, or list of numbers, optional
        The weight of each part, negative for a balance. By default 1 for every series but the total.
    total : str, Decomposition or data, optional
        The name of the total's series in the batch, its result, or its data. By default the weighted sum, with the
        parts' releases and projections. Data are decomposed with the choices that all the parts were given.

    Returns
    -------
    Aggregate

    Raises
    ------
    InputError
        If a part has failed, or is the sum of the others and so would count twice.

    Examples
    --------
    >>> import amb
    >>> gas = amb.datasets.load("uk_gas")
    >>> batch = amb.decompose_many(gas.with_columns(squared=gas["uk_gas"] ** 2))
    >>> amb.aggregate(batch).indirect.columns
    ['date', 'observed', 'adjusted', 'trend_cycle']
    """
    notes = Notes()
    names = outcomes_of(batch).by_name if isinstance(batch, Batch) else batch if isinstance(batch, Mapping) else ()
    name = total if isinstance(total, str) and total in names else None
    parts = weighted_parts(batch, weights, name, notes)
    if twice := total_among(parts):
        sentence = f"{quote(twice)} is the sum of the other parts, so it would count twice. Pass total={quote(twice)}."
        if weights is None or total is None:
            raise InputError(f"{sentence} If it is a part after all, give both weights= and total=.")
        notes.alert(sentence)
    remark_on_parts(parts, notes)
    direct = batch[name] if name is not None else total if isinstance(total, Decomposition) else None
    found = Aggregate(direct or _decomposed(total, parts, notes), (), parts)
    remark_on_gaps(parts, direct_columns(found), notes)
    return replace(found, notes=notes.announce())


def parts_of(found: Aggregate) -> Parts:
    return found._parts  # noqa: SLF001


def direct_columns(found: Aggregate) -> dict[str, Array]:
    return found._direct  # noqa: SLF001


def in_percent(found: Aggregate) -> bool:
    return found._in_percent  # noqa: SLF001


def _decomposed(data: Data, parts: Parts, notes: Notes) -> Decomposition:
    timeline = parts.series.timeline
    try:
        if data is None:
            series = summed_series(parts, notes)
        else:
            with captured_warnings():  # its notes stay with the series
                given = as_series(data, period=timeline.frequency)
            series = given if given.timeline.dated else replace(given, timeline=timeline)
        fitted = run(series, shared_choices(parts, series, notes))
    except AmbError as error:
        raise type(error)(
            f"In the total: {error} total= may also name a series of the batch, or be a result."
        ) from None
    for sentence in fitted.notes.urgent:
        notes.alert(f"In the direct adjustment: {sentence}")
    if any(x.fitted.source.published is not None for x in parts.members):
        notes.alert(
            "The parts keep factors as published, but the direct total was decomposed afresh. To keep its factors "
            "too, update it in the batch, and name it in total=."
        )
    return Decomposition(fitted)
