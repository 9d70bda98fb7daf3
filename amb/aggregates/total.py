"""`amb.aggregate`, and the `Aggregate` that it returns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import polars as pl

from amb.aggregates.comparison import comparison
from amb.aggregates.double_counting import double_counting
from amb.aggregates.errors import refuse_too_many, spreads
from amb.aggregates.inherited import shared_choices, summed_series
from amb.aggregates.parts import SUMMED, Parts, shift_between, weighted_parts
from amb.aggregates.reconcile import reconcile
from amb.aggregates.remarks import ROUNDING, remark_on_gaps, remark_on_parts
from amb.batch.delivery import named
from amb.batch.many import Batch, outcomes_of
from amb.components.figures import level_of
from amb.components.units import Estimates
from amb.errors import AmbError, InputError
from amb.io.inputs import as_series
from amb.pickles import PickledByForm
from amb.pipeline.solve import run
from amb.results.decomposition import Decomposition, fitted_of
from amb.support.checks import one_of
from amb.support.notes import Notes, captured_warnings
from amb.support.types import Array, Data, Error
from amb.support.wording import count
from amb.uncertainty.bands import band_options
from amb.uncertainty.growth import Request, Subject, annual_table, finished, growth_columns, years_of
from amb.uncertainty.outlook import limits

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Summed = Literal["observed", "adjusted", "trend_cycle"]


@dataclass(frozen=True, eq=False, repr=False)
class Aggregate(PickledByForm):
    """A total that is adjusted directly, and indirectly as the weighted sum of its adjusted parts.

    It comes from ``amb.aggregate``. Its ``bands``, ``growth``, ``annual_growth``, ``summary`` and ``plot`` need the
    correlation of every pair of parts, and take at most 2,000 parts.

    Attributes
    ----------
    direct : Decomposition
        The total, decomposed by itself.
    notes : tuple of str
        Where the total and its parts do not fit together.

    Examples
    --------
    >>> gas = amb.datasets.load("uk_gas")
    >>> batch = amb.decompose_many(gas.with_columns(other=gas["uk_gas"].reverse()))
    >>> amb.aggregate(batch)
    <Aggregate of 2 parts, 1960Q1 to 1986Q4>
    """

    direct: Decomposition
    notes: tuple[str, ...]
    _parts: Parts

    @property
    def weights(self) -> dict[str, float]:
        """The weight of each part, by name.

        Examples
        --------
        >>> gas = amb.datasets.load("uk_gas")
        >>> batch = amb.decompose_many(gas.with_columns(other=gas["uk_gas"].reverse()))
        >>> amb.aggregate(batch, [1, -1]).weights
        {'uk_gas': 1.0, 'other': -1.0}
        """
        return {part.name: part.weight for part in self._parts.members}

    @property
    def indirect(self) -> pl.DataFrame:
        """The weighted sums of the parts, on the dates that every part has.

        Returns
        -------
        polars.DataFrame
            ``date, observed, adjusted, trend_cycle``, in the units of the data.

        Examples
        --------
        >>> gas = amb.datasets.load("uk_gas")
        >>> batch = amb.decompose_many(gas.with_columns(other=gas["uk_gas"].reverse()))
        >>> amb.aggregate(batch).indirect.columns
        ['date', 'observed', 'adjusted', 'trend_cycle']
        """
        return self._table(self._parts.columns)

    @cached_property
    def comparison(self) -> pl.DataFrame:
        """The direct and the indirect adjustment side by side: growth, smoothness and residual seasonality.

        Growth is the change on the period. It is in percent if the direct total's is, and so are differences of level.

        Returns
        -------
        polars.DataFrame
            ``measure, direct, indirect, difference``, with these measures:

            - ``latest_growth, mean_growth``: the last change, and the mean one.
            - ``roughness, recent_roughness``: the sd of all the changes, and of those of the last three years.
            - ``roughness_about_trend_cycle``: the sd of the adjusted series about its own trend-cycle.
            - ``residual_seasonality_p``: the p-value of the QS test on the changes.
            - ``mean_absolute_growth_difference, largest_growth_difference, share_of_opposite_signs,
              mean_absolute_level_difference, largest_level_difference``: how far the two disagree. These have only a
              ``difference``.

        References
        ----------
        Eurostat (2015), the ESS guidelines on seasonal adjustment.

        Examples
        --------
        >>> gas = amb.datasets.load("uk_gas")
        >>> batch = amb.decompose_many(gas.with_columns(other=gas["uk_gas"].reverse()))
        >>> amb.aggregate(batch).comparison["measure"][:3].to_list()
        ['latest_growth', 'mean_growth', 'roughness']
        """
        timeline = self._parts.series.timeline
        method = fitted_of(self.direct).solution.method
        return comparison(self._direct, self._parts.columns, timeline, self._in_percent, method)

    @cached_property
    def reconciled(self) -> pl.DataFrame:
        """The adjusted parts, changed so that their weighted sum is the direct total.

        Each date's discrepancy is shared by the error variances of the parts' adjusted values. If the parts and the
        total have ``annual_totals=True``, they keep their annual totals.

        Returns
        -------
        polars.DataFrame
            ``series, date, adjusted``, in each part's own units.

        References
        ----------
        Di Fonzo and Marini (2011).

        Examples
        --------
        >>> gas = amb.datasets.load("uk_gas")
        >>> batch = amb.decompose_many(gas.with_columns(other=gas["uk_gas"].reverse()))
        >>> total = amb.aggregate(batch)
        >>> round(total.reconciled["adjusted"].sum() / total.direct.components["adjusted"].sum(), 6)
        1.0
        """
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
        """Return the indirect total with its band, which allows for the parts moving together.

        Parameters
        ----------
        component : {"adjusted", "trend_cycle", "observed"}, default "adjusted"
            The column of ``indirect``.
        level : float, default 0.95
            The coverage of the band.
        error : {"revision", "total"}, default "revision"
            Whether the band is for the final estimate, or for the true component.
        known_model : bool, default False
            Take each part's model as true, so that the band leaves out the uncertainty about it.

        Returns
        -------
        polars.DataFrame
            ``date, estimate, sd, lower, upper``, all in the units of the data.

        Examples
        --------
        >>> gas = amb.datasets.load("uk_gas")
        >>> batch = amb.decompose_many(gas.with_columns(other=gas["uk_gas"].reverse()))
        >>> amb.aggregate(batch).bands(known_model=True).columns
        ['date', 'estimate', 'sd', 'lower', 'upper']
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
        """Return the growth of the indirect total, with its band.

        Parameters
        ----------
        component : {"adjusted", "trend_cycle", "observed"}, default "adjusted"
            The column of ``indirect``.
        lag : int, default 1
            The number of periods over which growth is measured.
        level : float, default 0.95
            The coverage of the band.
        average : int, default 1
            The number of periods to average before growth is taken.
        against : float, optional
            A rate of growth, such as a target, with which to compare each figure.
        error : {"revision", "total"}, optional
            As in ``bands``. By default "total", or "revision" if a part is adjusted by X-11.
        known_model : bool, default False
            Take each part's model as true, so that the band leaves out the uncertainty about it.
        percent : bool, optional
            Whether growth is in percent, or a difference in the data's units. By default as for the direct total.
        annualize : bool, default False
            Give growth at an annual rate.

        Returns
        -------
        polars.DataFrame
            The columns of ``Decomposition.growth``.

        Examples
        --------
        >>> gas = amb.datasets.load("uk_gas")
        >>> batch = amb.decompose_many(gas.with_columns(other=gas["uk_gas"].reverse()))
        >>> amb.aggregate(batch).growth(lag=4, known_model=True).columns[:3]
        ['date', 'growth', 'sd']
        """
        if error is None:
            error = self._parts.fullest_error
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
        """Return the growth of the indirect total from each year to the next, with its band.

        The parts' forecasts complete the last year.

        Parameters
        ----------
        component : {"adjusted", "trend_cycle", "observed"}, default "adjusted"
            The column of ``indirect``.
        level : float, default 0.95
            The coverage of the band.
        years : int, default 0
            The number of further years to forecast.
        against : float, optional
            A rate of growth, such as a target, with which to compare each figure.
        error : {"revision", "total"}, default "revision"
            Whether the band is for the final estimate, or for the true component.
        known_model : bool, default False
            Take each part's model as true, so that the band leaves out the uncertainty about it.
        percent : bool, optional
            Whether growth is in percent, or a difference in the data's units. By default as for the direct total.

        Returns
        -------
        polars.DataFrame
            The columns of ``Decomposition.annual_growth``.

        Examples
        --------
        >>> gas = amb.datasets.load("uk_gas")
        >>> batch = amb.decompose_many(gas.with_columns(other=gas["uk_gas"].reverse()))
        >>> amb.aggregate(batch).annual_growth(years=1, known_model=True)["year"][-1]
        1987
        """
        calendar = years_of(self._parts.series.timeline, self._parts.rows, years)
        subject = self._subject(component, level, error, known_model, calendar.horizon)
        return annual_table(subject, Request(component, level, percent, against), calendar)

    def _subject(self, component: str, level: float, error: str, known_model: bool, horizon: int = 0) -> Subject:
        """Check the options, and return the indirect total with its errors, in the form that `uncertainty` takes."""
        _, total, known_model = band_options(one_of("component", component, *SUMMED), level, error, known_model)
        parts = self._parts
        refuse_too_many(parts)
        errors = partial(spreads, parts, horizon, total, known_model)
        rounding = ROUNDING * float(np.abs(parts.columns["adjusted"]).max())
        timeline = parts.series.timeline
        return Subject(parts.estimates(horizon), timeline, parts.rows.start, errors, rounding, self._in_percent)

    def summary(self) -> str:
        """Return, in plain words, the latest figures and how the two adjustments differ.

        Returns
        -------
        str

        Examples
        --------
        >>> gas = amb.datasets.load("uk_gas")
        >>> batch = amb.decompose_many(gas.with_columns(other=gas["uk_gas"].reverse()))
        >>> "1986Q4" in amb.aggregate(batch).summary()
        True
        """
        from amb.report.aggregate import summary

        return summary(self)

    def plot(self, *, ax: "Axes | Iterable[Axes] | None" = None) -> "Figure":
        """Draw the two adjusted totals, their difference and their latest growth.

        Parameters
        ----------
        ax : matplotlib Axes, or several, optional
            Where to draw. By default on a new figure.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> gas = amb.datasets.load("uk_gas")
        >>> batch = amb.decompose_many(gas.with_columns(other=gas["uk_gas"].reverse()))
        >>> figure = amb.aggregate(batch).plot()
        """
        from amb.report.plots import aggregate_plot

        return aggregate_plot(self, ax)

    @cached_property
    def _direct(self) -> dict[str, Array]:
        """The direct total on the parts' dates."""
        fitted = fitted_of(self.direct)
        rows = self._parts.rows
        shift = shift_between(self._parts.series.timeline, fitted.series.timeline, self.direct.name or "total")
        extent = fitted.series.extent
        label = self._parts.series.timeline.label
        if rows.start - shift < extent.start or rows.stop - shift > extent.stop:
            raise InputError(
                f"The total runs from {label(extent.start + shift)} to {label(extent.stop + shift - 1)}, and its parts "
                f"from {label(rows.start)} to {label(rows.stop - 1)}. Give a total that covers them, or shorten them."
            )
        return {name: fitted.columns[name][rows.start - shift : rows.stop - shift] for name in SUMMED}

    @property
    def _in_percent(self) -> bool:
        is_positive = all(self._parts.columns[name].min() > 0 for name in ("adjusted", "trend_cycle"))
        return fitted_of(self.direct).growth_in_percent and is_positive

    def _table(self, columns: Mapping[str, Array]) -> pl.DataFrame:
        return self._parts.series.table(columns, self._parts.rows.start)

    def __repr__(self) -> str:
        rows = self._parts.rows
        label = self._parts.series.timeline.label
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
        The adjusted parts. They need one frequency, and are summed on the dates that all have.
    weights : mapping of names to numbers, or list of numbers, optional
        The weight of each part, negative for a balance. A mapping also picks the parts, and a list follows the
        batch's order. By default 1 for every series but the total. Weights do not vary over time.
    total : str, Decomposition or data, optional
        The name of the total's series in the batch, its result, or its data. By default the weighted sum, with the
        parts' releases and projections. Data are decomposed with the choices that all the parts were given.

    Returns
    -------
    Aggregate

    Raises
    ------
    InputError
        If a part has failed, or is the sum of other parts and so would count twice.

    References
    ----------
    Eurostat (2015); Di Fonzo and Marini (2011).

    Examples
    --------
    >>> gas = amb.datasets.load("uk_gas")
    >>> batch = amb.decompose_many(gas.with_columns(squared=gas["uk_gas"] ** 2))
    >>> amb.aggregate(batch).indirect.columns
    ['date', 'observed', 'adjusted', 'trend_cycle']
    """
    notes = Notes()
    total_name = total if isinstance(total, str) and _has_series(batch, total) else None
    parts = weighted_parts(batch, weights, total_name, notes)
    _check_double_counting(parts, notes, is_deliberate=weights is not None and total is not None)
    remark_on_parts(parts, notes)
    if total_name is not None:
        direct = batch[total_name]
    elif isinstance(total, Decomposition):
        direct = total
    else:
        direct = _decomposed(total, parts, notes)
    found = Aggregate(direct, (), parts)
    remark_on_gaps(parts, direct_columns(found), notes)
    return replace(found, notes=notes.announce())


def _has_series(batch: Any, name: str) -> bool:
    """Say whether the batch has a series of this name, even one that failed."""
    if isinstance(batch, Batch):
        return name in outcomes_of(batch).by_name
    return isinstance(batch, Mapping) and name in batch


def _check_double_counting(parts: Parts, notes: Notes, is_deliberate: bool) -> None:
    """Refuse a part that is the sum of other parts, or only warn of it if the user named both parts and total."""
    sentence = double_counting(parts)
    if sentence is None:
        return
    if not is_deliberate:
        raise InputError(f"{sentence} If it is a part after all, give both weights= and total=.")
    notes.alert(sentence)


def parts_of(found: Aggregate) -> Parts:
    return found._parts  # noqa: SLF001


def direct_columns(found: Aggregate) -> dict[str, Array]:
    return found._direct  # noqa: SLF001


def in_percent(found: Aggregate) -> bool:
    return found._in_percent  # noqa: SLF001


def _decomposed(data: Data, parts: Parts, notes: Notes) -> Decomposition:
    """Decompose the total's `data`, or else the sum of the parts, with the choices that all the parts share."""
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
