"""`Decomposition`: the result of `amb.decompose`."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from amb.algebra.compiled import Array
from amb.arima.model import Arima, orders_label
from amb.components.canonical import ComponentModels
from amb.components.revisions import Revisions
from amb.identify.design import spell_rows
from amb.pipeline import tables
from amb.pipeline.choices.spec import Spec
from amb.pipeline.notes import Notes
from amb.pipeline.solution import Published, Solution
from amb.pipeline.solve import solve
from amb.series import Series
from amb.series.writing import PathLike

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

    from amb.pipeline.replay.history import History


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition:
    """A series' components, with the model behind them.

    Only `history`, `diagnostics` and `update` estimate that model again. The default bands also try its neighbours.
    In levels, observed = trend + cycle + seasonal + calendar + irregular. In logs it is their product.
    """

    notes: tuple[str, ...]
    _solution: Solution
    _asked: Spec
    # The components as they were saved. Otherwise they are extracted when first asked for.
    _stored: dict[str, Array] | None = None
    # The components before the update that gave this result, and the row of this series at which they start.
    _previous: tuple[int, dict[str, Array]] | None = None

    @property
    def components(self) -> pl.DataFrame:
        """`date, observed, trend, cycle, seasonal, calendar, irregular, trend_cycle, adjusted, deviation`."""
        return self._solution.series.table(self._columns)

    @property
    def name(self) -> str | None:
        return self._solution.series.name

    @property
    def model(self) -> Arima:
        return self._solution.fit.model

    @property
    def models(self) -> ComponentModels:
        return self._solution.models

    @property
    def log(self) -> bool:
        return self._solution.log

    @property
    def sigma(self) -> float:
        """The standard deviation of the innovations, on the model's scale."""
        return float(np.sqrt(self._solution.fit.sigma2))

    @property
    def loglik(self) -> float:
        """The exact log-likelihood of the differenced series, on the model's scale."""
        return self._solution.fit.loglik

    @property
    def outliers(self) -> pl.DataFrame:
        """`date, kind, effect, t_value`, with effects on the model's scale."""
        return tables.outliers(self._solution)

    @property
    def regression(self) -> pl.DataFrame:
        """`term, component, effect, t_value` for the mean, the regressors and the calendar."""
        return tables.regression(self._solution)

    @property
    def residuals(self) -> pl.DataFrame:
        """`date, residual`: the standardised one-step errors, null where differencing or a gap leaves none."""
        return tables.residuals(self._solution)

    @cached_property
    def spec(self) -> Spec:
        """Every choice made explicit: with it, only the regression effects and σ are estimated again."""
        return tables.explicit_spec(self._solution, self._asked)

    @property
    def changes(self) -> pl.DataFrame:
        """`date, component, previous, current, revision` for each figure that `update` revised."""
        return tables.changes(self._solution.series, self._columns, self._previous)

    def revisions(self, component: str) -> Revisions:
        """Return how the latest estimate of a component will be revised, on the model's scale."""
        from amb.pipeline.uncertainty.tables import revisions

        return revisions(self._solution, component)

    def bands(
        self,
        component: str,
        level: float = 0.95,
        *,
        error: str = "revision",
        known_model: bool = False,
        horizon: int = 0,
        regressors: Any = None,
    ) -> pl.DataFrame:
        """Return `date, estimate, sd, lower, upper`: where each figure will settle.

        `error="total"` adds the error that no future data removes. `known_model=True` is the band of Kaiser
        and Maravall (1999), which takes the model and its regression effects as known. The default also allows
        for their estimation, for outliers and for changing volatility. `regressors` gives their future values.
        """
        from amb.pipeline.uncertainty.tables import bands

        return bands(self, component, level, error, known_model, horizon, regressors)

    def growth(
        self,
        component: str,
        lag: int = 1,
        level: float = 0.95,
        *,
        error: str = "total",
        known_model: bool = False,
        horizon: int = 0,
        percent: bool | None = None,
        annualize: bool = False,
        regressors: Any = None,
    ) -> pl.DataFrame:
        """Return `date, growth, sd, lower, upper, significant` for the change over `lag` periods.

        It is in percent for a series in logs and a difference in levels, unless `percent` says which.
        `error="revision"` asks only whether later data could reverse its sign.
        """
        from amb.pipeline.uncertainty.tables import growth

        return growth(self, component, lag, level, error, known_model, horizon, percent, annualize, regressors)

    def forecast(
        self, h: int, level: float | None = 0.95, *, regressors: Any = None, known_model: bool = False
    ) -> pl.DataFrame:
        """Return the columns of `components` for `h` further periods, with `lower` and `upper` for `observed`.

        `level=None` leaves out the limits, which take most of the time.
        """
        from amb.pipeline.uncertainty.tables import forecast

        return forecast(self, h, level, regressors, known_model)

    def weights(self, component: str, date: Any = None) -> pl.DataFrame:
        """Return `date, weight`: the weight of each observation in the estimate for one date, by default the last.

        They apply on the model's scale, and include the estimation of the regression effects.
        """
        from amb.pipeline.weights import weights

        return weights(self._solution, component, date)

    def history(
        self,
        component: str = "cycle",
        start: Any = None,
        *,
        refit: str = "all",
        level: float = 0.95,
        known_model: bool = False,
    ) -> "History":
        """Replay the series as it would have been seen from `start` on, and compare real-time with latest estimates.

        `refit="all"` makes every automatic choice afresh at each date. "coefficients" keeps the transform, orders
        and calendar of the first vintage, and "filter" its coefficients too. Only "hindsight" uses later data: it
        keeps this result's own model and outliers. `level` and `known_model` set the real-time band.
        """
        from amb.pipeline.replay.history import history

        return history(self, component, start, refit, level, known_model)

    @cached_property
    def diagnostics(self) -> pl.DataFrame:
        """`test, statistic, p_value, verdict`."""
        from amb.pipeline.diagnostics import diagnostics

        return diagnostics(self)

    def turning_points(
        self, component: str = "cycle", *, rule: str = "kaiser-maravall", known_model: bool = False
    ) -> pl.DataFrame:
        """Return `date, kind` of the peaks and troughs, with the `probability` that each survives revision.

        `rule` is "kaiser-maravall" or "bry-boschan". A turn survives if the final estimate has one of its kind
        no more than a quarter away.
        """
        from amb.pipeline.uncertainty.turning import turning_points

        return turning_points(self, component, rule, known_model)

    def update(
        self,
        data: Any,
        *,
        refit: str = "coefficients",
        outliers: Any = (),
        regressors: Any = None,
        revise_from: Any = None,
    ) -> "Decomposition":
        """Return the result on revised or longer data. Its `changes` lists each revision.

        `refit` is "none" (projected factors), "filter" (coefficients kept), "coefficients" or "all". `outliers`
        adds to the list, and its "auto" searches the last year. Seasonal and calendar factors before
        `revise_from` stay as published.
        """
        from amb.pipeline.update import update

        return update(self, data, refit, outliers, regressors, revise_from)

    def to_pandas(self) -> "pandas.DataFrame":
        """Return `components` on the caller's own index."""
        return self._solution.series.to_pandas(self.components)

    def save(self, path: PathLike) -> None:
        """Write the result as JSON, for `amb.load`. An interrupted save leaves an earlier file whole."""
        from amb.pipeline.saved import save

        save(self, path)

    def summary(self) -> str:
        """Return the answer in plain words, with the model and its checks."""
        from amb.report.text import summary

        return summary(self)

    def plot(self, kind: str = "overview", *, ax: Any = None, **options: Any) -> "Figure":
        """Return a matplotlib figure: a new one, or that of `ax`, which is one axes or one for each panel.

        `kind` is "overview", "series", "components", "cycle", "forecast", "growth", "revisions", "history",
        "spectra", "gains", "seasonal" or "residuals". The options are those of the method behind the plot, as in
        `plot("cycle", component="trend", level=0.9, horizon=4)`; `start`, the first date to show; and `title`.
        """
        from amb.report.plots import plot

        return plot(self, kind, ax=ax, **options)

    def report(self, path: PathLike, *, history: bool | None = None) -> None:
        """Write one HTML file that works offline. It holds the data, so that the run can be repeated.

        `history` says whether to replay the latest years in real time. By default, that is done if it is quick.
        """
        from amb.report.html import report

        report(self, path, history)

    def _repr_html_(self) -> str:
        from amb.report.notebook import decomposition_html

        return decomposition_html(self)

    @cached_property
    def _columns(self) -> dict[str, Array]:
        if self._stored is not None:
            return self._stored
        return tables.on_every_row(self._solution.series, self._solution.columns())

    @cached_property
    def _cache(self) -> dict[Any, Any]:
        """What the bands of different components share. It is not pickled."""
        return {}

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "_cache"}

    def __repr__(self) -> str:
        series, design = self._solution.series, self._solution.design
        first, last = (series.timeline.label(row) for row in (design.first, series.extent.stop - 1))
        subject = f" of {series.name!r}" if series.name else ""
        scale = "logs" if self.log else "levels"
        return f"<Decomposition{subject}, {first} to {last}: {orders_label(self.model)} in {scale}>"


def run(
    series: Series, spec: Spec, *, outliers_from: int | None = None, published: Published | None = None
) -> Decomposition:
    """Decompose a series that has been read."""
    notes = Notes(list(series.notes))
    solution = solve(series, spec, notes, outliers_from)
    if published is not None:
        solution = replace(solution, published=published)
    columns = None
    # Only these two can have more to say once the components are known.
    if solution.annual_totals or (not solution.log and np.fmin.reduce(solution.y) >= 0):
        columns = tables.on_every_row(series, solution.columns())
        if len(below := np.flatnonzero(columns["adjusted"] < 0)) and np.fmin.reduce(solution.y) >= 0:
            notes.warn(
                f"The adjusted series is negative at {spell_rows(series.timeline, below)}, although no value is. For "
                "small counts, aggregate to a lower frequency, or add a constant and pass log=True."
            )
    notes.announce()
    return Decomposition(tuple(notes.sentences), solution, spec, columns)
