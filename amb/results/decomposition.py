"""`Decomposition`: the result of `amb.decompose`."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import polars as pl

from amb.arima.model import Arima, orders_label
from amb.components.revisions import Revisions
from amb.diagnostics import diagnostics
from amb.io.writing import write_saved_file
from amb.pickles import unpickle
from amb.pipeline.fitted import FittedSeries
from amb.realtime.replay import history
from amb.realtime.successor import successor
from amb.realtime.update import update
from amb.results import delivery, tables
from amb.results.analysis import Analysis
from amb.results.history import History, history_of
from amb.results.models import CanonicalModels, public_models
from amb.results.with_bands import WithBands
from amb.spec.spec import Outliers, Spec
from amb.storage.result import result_to_json
from amb.support.types import Component, Data, PathLike, Plot, ReplayPolicy, TableColumn, UpdatePolicy, When
from amb.uncertainty.bands import revisions

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition(WithBands):
    """A series' components, with the model behind them.

    Only `history`, `diagnostics` and `update` estimate that model again. The default bands also try its neighbours.
    In levels, observed = trend + cycle + seasonal + calendar + irregular. In logs it is their product.
    """

    _fitted: FittedSeries

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self._fitted.notes.sentences)

    @property
    def components(self) -> pl.DataFrame:
        """`date, observed, trend, cycle, seasonal, calendar, irregular, trend_cycle, adjusted, deviation`."""
        return self._fitted.series.table(self._fitted.columns)

    @property
    def name(self) -> str | None:
        return self._fitted.series.name

    @property
    def model(self) -> Arima:
        return self._fitted.solution.fit.model

    @cached_property
    def models(self) -> CanonicalModels:
        return public_models(self._fitted.solution.models, self.name, self._fitted.series.timeline.per_year)

    @property
    def log(self) -> bool:
        return self._fitted.solution.log

    @property
    def sigma(self) -> float:
        """The standard deviation of the innovations, on the model's scale."""
        return float(np.sqrt(self._fitted.solution.fit.sigma2))

    @property
    def loglik(self) -> float:
        """The exact log-likelihood of the differenced series, on the model's scale."""
        return self._fitted.solution.fit.loglik

    @property
    def aic(self) -> float:
        """Akaike's criterion, -2·`loglik` + 2k, where k counts σ and the estimated coefficients."""
        return tables.criteria(self._fitted)[0]

    @property
    def bic(self) -> float:
        """Schwarz's criterion, -2·`loglik` + k·log(n), where n counts the differenced values."""
        return tables.criteria(self._fitted)[1]

    @cached_property
    def coefficients(self) -> pl.DataFrame:
        """`term, estimate, se, t_value` of the ARMA coefficients. One that was given or held has no error."""
        return tables.coefficients(self._fitted)

    @cached_property
    def analysis(self) -> Analysis:
        """SEATS's error analysis: the tables `errors`, `rates` and `moments`, which it prints as one page."""
        return Analysis(self._fitted)

    @property
    def outliers(self) -> pl.DataFrame:
        """`date, kind, effect, t_value, se`, with effects on the model's scale."""
        return tables.outliers(self._fitted.solution)

    @property
    def episodes(self) -> pl.DataFrame:
        """`first, last, peak, ended`: the shocks that went to the cycle. `peak` is the date of the largest effect."""
        return tables.episodes(self._fitted.solution)

    @property
    def regression(self) -> pl.DataFrame:
        """`term, component, effect, t_value, se` for the mean, the regressors and the calendar."""
        return tables.regression(self._fitted.solution)

    @property
    def residuals(self) -> pl.DataFrame:
        """`date, residual`: the standardised one-step errors, null where differencing or a gap leaves none."""
        return tables.residuals(self._fitted.solution)

    @property
    def spec(self) -> Spec:
        """Every choice made explicit: with it, only the regression effects and σ are estimated again."""
        return self._fitted.spec

    @property
    def changes(self) -> pl.DataFrame:
        """`date, component, previous, current, revision` for each figure that `update` revised."""
        return tables.changes(self._fitted.series, self._fitted.columns, self._fitted.previous)

    def table(
        self, *columns: TableColumn, level: float | None = None, horizon: int = 0, regressors: Data = None
    ) -> pl.DataFrame:
        """Return the columns that an office delivers, with their limits and their projections.

        Parameters
        ----------
        *columns : str
            Any of the components, which are the default, or of these:

            - `seasonal_calendar`: the seasonal and the calendar effect together, X-11's table D16.
            - `calendar_adjusted`: the series without its calendar effect.
            - `adjusted_change`: the growth of the adjusted series from the period before, in the unit of `growth`.
            - `cycle_percent`: the cycle in percent of the trend.
            - `cycle_real_time`: the cycle at each date as it was first estimated, which later data never change.
            - `seasonal_week` and `seasonal_year`: the two patterns in `seasonal`. Only days have the first.
        level : float, optional
            Adds `_lower` and `_upper` beside each column: the limits of its default revision band, such as 0.95.
        horizon : int, default 0
            The periods to project, such as 12 for next year's monthly factors. `observed` is then the forecast.
        regressors : table, optional
            The future values of your own regressors.

        Returns
        -------
        polars.DataFrame
            `date`, and the columns in the order named.

        Examples
        --------
        >>> import amb
        >>> fit = amb.decompose(amb.datasets.load("air_passengers"))
        >>> fit.table("seasonal_calendar", "adjusted_change", horizon=12).shape
        (156, 3)
        """
        return delivery.table(self._fitted, columns, level, horizon, regressors)

    def revisions(self, component: Component) -> Revisions:
        """Return how the latest estimate of a component will be revised, on the model's scale."""
        return revisions(self._fitted.solution, component)

    def weights(self, component: Component, date: When | None = None) -> pl.DataFrame:
        """Return `date, weight`: the weight of each observation in the estimate for one date, by default the last.

        They apply on the model's scale, and include the estimation of the regression effects.
        """
        return tables.weights(self._fitted.solution, component, date)

    def history(
        self,
        component: Component = "cycle",
        start: When | None = None,
        *,
        refit: ReplayPolicy = "all",
        level: float | None = 0.95,
        known_model: bool = False,
        source_revisions: bool | None = None,
        span_years: int | None = None,
    ) -> History:
        """Replay the series as it would have been seen from `start` on, and compare real-time with latest estimates.

        `refit="all"` makes every automatic choice afresh at each date. "coefficients" keeps the transform, orders
        and calendar of the first vintage, and "filter" its coefficients too. Only "hindsight" uses later data: it
        keeps this result's own model and outliers. `level` and `known_model` set the real-time band, and
        `level=None` leaves it out. `span_years` is the length of the sliding spans: by default 11, or in a shorter
        series the most that leaves room for four spans.

        With vintages, it replays each release as it was published, and `start` may name one.
        """
        replay = history(self._fitted, component, start, refit, level, known_model, source_revisions, span_years)
        return history_of(replay)

    @cached_property
    def diagnostics(self) -> pl.DataFrame:
        """`test, statistic, p_value, verdict`."""
        return diagnostics(self._fitted)

    def update(
        self,
        data: Data,
        *,
        refit: UpdatePolicy | None = None,
        outliers: Outliers = (),
        regressors: Data = None,
        revise_from: When | Literal[False] | None = None,
    ) -> "Decomposition":
        """Return the result on revised or longer data, with your own choices kept.

        Every revised and every new value is tested. A likely slip is named by its date, and makes the verdict bad.

        Parameters
        ----------
        data : array, Series, frame, path or Vintages
            The whole series. Values without dates begin where the earlier ones did.
        refit : {"none", "filter", "coefficients", "all"}, optional
            What is estimated again: nothing of the factors, which are projected; the regression effects; also the
            ARMA coefficients; or every automatic choice. By default "coefficients", but a given `model` is kept.
        outliers : list of str, "auto" or False, optional
            Outliers to add to your own. By default the new and the revised dates are searched, if outliers were
            automatic. "auto" searches them in any case, and the last year too. False keeps the list as it is.
        regressors : table, optional
            New or revised values, which are laid over the stored ones.
        revise_from : date or False, optional
            Seasonal and calendar factors before this date stay as published, in later updates too. False frees them.

        Returns
        -------
        Decomposition
            Its `changes` lists each figure that was revised.

        Raises
        ------
        InputError
            If the data are another series, or were rebased under additive factors that are kept, unless
            `refit="all"`.

        Examples
        --------
        >>> import amb
        >>> gas = amb.datasets.load("uk_gas")
        >>> fit = amb.decompose(gas[:-1]).update(gas, revise_from="1985Q1")
        >>> print(fit.changes.filter(component="adjusted")["date"].min())
        1985-01-01
        """
        series = successor(self._fitted.series, data)
        return announced(update(self._fitted, series, refit, outliers, regressors, revise_from))

    def to_pandas(self, *columns: TableColumn | pl.DataFrame, level: float | None = None) -> "pandas.DataFrame":
        """Return columns, or any table of this result, on the caller's own pandas index.

        Parameters
        ----------
        *columns : str, or one polars.DataFrame
            The columns of `table`, by default the components. Or a table that this result gave, such as
            `fit.growth()`. Its forecast rows continue the index.
        level : float, optional
            Adds the limits of the band beside each column that is named, as in `table`.

        Returns
        -------
        pandas.DataFrame
            It joins to the data that were passed, whatever their index.

        Examples
        --------
        >>> import amb
        >>> list(amb.decompose(amb.datasets.load("uk_gas")).to_pandas("cycle", level=0.95).columns)
        ['cycle', 'cycle_lower', 'cycle_upper']
        """
        return delivery.on_callers_index(self._fitted, columns, level)

    def save(self, path: PathLike) -> None:
        """Write the result as JSON, for `amb.load`. It replaces only a saved result, and only once it is complete."""
        write_saved_file(result_to_json(self._fitted), path, "decomposition")

    def summary(self) -> str:
        """Return the answer in plain words, with the model and its checks."""
        from amb.report.text import summary

        return summary(self)

    def plot(self, kind: Plot = "overview", *, ax: "Axes | Iterable[Axes] | None" = None, **options: Any) -> "Figure":
        """Return a matplotlib figure: a new one, or that of `ax`, which is one axes or one for each panel.

        `kind` is "overview", "series", "components", "cycle", "forecast", "growth", "revisions", "history",
        "spectra", "gains", "seasonal" or "residuals". The options are those of the method behind the plot, as in
        `plot("cycle", component="trend", level=0.9, horizon=4)`; `start` and `end`, the dates to show; `title`;
        `color` and `label`, with which several results share one `ax`; and `shade`, pairs of dates or a table of
        `phases` to mark with grey bars.
        """
        from amb.report.plots import plot

        return plot(self, kind, ax=ax, **options)

    def report(self, path: PathLike, *, history: bool | None = None, data: bool = False) -> None:
        """Write one HTML file that works offline.

        Parameters
        ----------
        path : str or path
            The file to write.
        history : bool, optional
            Whether to replay the latest years in real time. By default, that is done if it is quick.
        data : bool, default False
            Whether the script that repeats the run holds the values of the series, its releases, its projection and
            its regressors. Whoever gets the report then gets them all. By default it only names them.
        """
        from amb.report.html import report

        report(self, path, history, data)

    def _repr_html_(self) -> str:
        from amb.report.notebook import decomposition_html

        return decomposition_html(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickle, (result_to_json(self._fitted),)

    def __repr__(self) -> str:
        series, design = self._fitted.series, self._fitted.solution.design
        first, last = (series.timeline.label(row) for row in (design.first, series.extent.stop - 1))
        subject = f" of {series.name!r}" if series.name else ""
        scale = "logs" if self.log else "levels"
        return f"<Decomposition{subject}, {first} to {last}: {orders_label(self.model)} in {scale}>"


def announced(fitted: FittedSeries) -> Decomposition:
    """Hand a run's result to the user, with its warnings."""
    fitted.notes.announce()
    return Decomposition(fitted)


def fitted_of(result: Decomposition) -> FittedSeries:
    return result._fitted  # noqa: SLF001
