"""`Decomposition`: the result of `amb.decompose`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import polars as pl

from amb.arima.model import orders_label
from amb.io.writing import write_saved_file
from amb.pickles import unpickle
from amb.pipeline.fitted import FittedSeries
from amb.realtime.replay import history
from amb.realtime.successor import successor
from amb.realtime.update import update
from amb.results import delivery, tables
from amb.results.history import History, history_of
from amb.results.with_bands import WithBands
from amb.results.with_model import WithModel
from amb.spec.spec import Outliers
from amb.storage.result import result_to_json
from amb.support.types import Component, Data, PathLike, Plot, ReplayPolicy, TableColumn, UpdatePolicy, When

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition(WithBands, WithModel):
    """The components of a series, with the model behind them. ``amb.decompose`` returns it.

    - To read it: ``summary``, ``plot`` and ``report``.
    - The figures: ``components``, ``table``, ``latest`` and ``to_pandas``.
    - Their uncertainty: ``bands``, ``growth``, ``annual_growth``, ``probability``, ``forecast`` and ``revisions``.
    - The business cycle: ``turning_points``, ``phases`` and ``episodes``.
    - The model: ``model``, ``coefficients``, ``outliers``, ``regression``, ``diagnostics`` and ``analysis``.
    - As data arrive: ``update``, ``changes``, ``history``, ``spec`` and ``save``.

    A result never changes, and can be pickled. Its tables are polars frames. Those of a series without dates have the
    column ``t``, which counts from 0, in place of ``date``. "On the model's scale" means in logs if ``log`` is True,
    and otherwise in the units of the data.

    Examples
    --------
    >>> fit = amb.decompose(amb.datasets.load("uk_gas"))
    >>> fit.name, fit.log, len(fit.components)
    ('uk_gas', True, 108)
    """

    _fitted: FittedSeries

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on what amb filled in, dropped or replaced. Every warning of the run is among them.

        Examples
        --------
        >>> values = amb.datasets.load("uk_gas")["uk_gas"].to_list()
        >>> values[50] = None
        >>> fit = amb.decompose(values, period=4, start="1960Q1")
        >>> any("1972Q3" in note for note in fit.notes)
        True
        """
        return tuple(self._fitted.notes.sentences)

    @property
    def components(self) -> pl.DataFrame:
        """The table of the components, with a row for each date.

        In levels, observed = trend + cycle + seasonal + calendar + irregular, and an absent component is 0. In logs,
        observed is their product: the trend is in the units of the data, the other four are factors, and an absent
        one is 1.

        Returns
        -------
        polars.DataFrame
            ``date``, and these columns:

            - ``observed``: the data. It is null at a gap, where the other columns are estimated.
            - ``trend``: the long run, which holds the movements longer than the cut-off.
            - ``cycle``: the business cycle, with shocks that last. It is smooth, so use it to date turning points.
            - ``seasonal``: the effect of the seasons.
            - ``calendar``: the effect of weekdays, holidays and festivals.
            - ``irregular``: short-lived noise, with the outliers that are not in the cycle or the trend.
            - ``trend_cycle``: the trend and the cycle together.
            - ``adjusted``: the seasonally adjusted series, which is the data without seasonal and calendar effects.
            - ``deviation``: the adjusted series less the trend, in percent of the trend. It is the cycle with the
              noise left in, as in an output gap. For a series with negative values it is in the units of the data.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("us_gdp"))
        >>> trough = fit.components.sort("deviation").row(0, named=True)
        >>> print(trough["date"], round(trough["deviation"]))
        2020-04-01 -9
        """
        return self._fitted.series.table(self._fitted.columns)

    @property
    def name(self) -> str | None:
        """The name of the series, or None if it has none.

        Examples
        --------
        >>> amb.decompose(amb.datasets.load("uk_gas")).name
        'uk_gas'
        """
        return self._fitted.series.name

    @property
    def changes(self) -> pl.DataFrame:
        """The table of the figures that ``update`` revised. It is empty for a result that no update made.

        Returns
        -------
        polars.DataFrame
            ``date``, ``component``, ``previous``, ``current``, and ``revision``, which is current less previous. All
            are in the units of ``components``.

        Examples
        --------
        >>> gas = amb.datasets.load("uk_gas")
        >>> fit = amb.decompose(gas[:-1]).update(gas)
        >>> print(fit.changes["date"].max())
        1986-07-01
        """
        return tables.changes(self._fitted.series, self._fitted.columns, self._fitted.previous)

    def table(
        self, *columns: TableColumn, level: float | None = None, horizon: int = 0, regressors: Data = None
    ) -> pl.DataFrame:
        """Return the columns that you name, with the limits of their bands and with projected rows if you wish.

        Parameters
        ----------
        *columns : str
            Any of the components, which are the default, or of these:

            - ``seasonal_calendar``: the seasonal and the calendar effect together, X-11's table D16.
            - ``calendar_adjusted``: the series without its calendar effect.
            - ``adjusted_change``: the growth of the adjusted series from the period before, in the unit of ``growth``.
            - ``cycle_percent``: the cycle in percent of the trend.
            - ``cycle_real_time``: the cycle at each date as it was first estimated, which later data never change.
            - ``seasonal_week`` and ``seasonal_year``: the two patterns in ``seasonal``. Only days have the first.
        level : float, optional
            The coverage of a revision band, such as 0.95. Its limits then stand beside each column, under the column's
            name with ``_lower`` and ``_upper``.
        horizon : int, default 0
            The periods to project, such as 12 for next year's monthly factors. ``observed`` is then the forecast.
        regressors : table, optional
            The future values of your own regressors.

        Returns
        -------
        polars.DataFrame
            ``date``, and the columns in the order named.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("air_passengers"))
        >>> fit.table("seasonal_calendar", "adjusted_change", horizon=12).shape
        (156, 3)
        """
        return delivery.table(self._fitted, columns, level, horizon, regressors)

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
        """Replay the series as it would have been seen at each past date, and show how the estimates were revised.

        The series is cut at each date and decomposed again. Each such run is a vintage. If the series came from
        ``amb.Vintages``, each release is decomposed as it was published.

        Parameters
        ----------
        component : str, default "cycle"
            A column of ``components``.
        start : str or date, optional
            The last date of the first vintage, or the name of a release. By default the first vintage has six years
            of data (three in a short series), and there are at most 240 vintages, or 60 of weeks and days.
        refit : {"all", "coefficients", "filter", "hindsight"}, default "all"
            "all" makes every automatic choice again at each date. "coefficients" keeps the transform, orders and
            calendar of the first vintage, and "filter" keeps its coefficients too. "hindsight" keeps this result's
            own model and outliers, so it alone uses later data.
        level : float or None, default 0.95
            The coverage of the real-time revision band. None leaves the band out, which is quicker.
        known_model : bool, default False
            Whether that band takes the model as known, as in ``bands``.
        source_revisions : bool, optional
            Whether that band allows for revisions of the data. By default it does if the series has releases.
        span_years : int, optional
            The length of the sliding spans, in years: 3 or more. By default 11, or in a shorter series the most that
            leaves room for four spans.

        Returns
        -------
        History
            Print it for the main figures. Its tables include ``estimates``, ``revisions`` and ``coverage``.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("uk_gas"))
        >>> history = fit.history("cycle", start="1985Q1", level=None)
        >>> len(history.estimates)
        8
        """
        replay = history(self._fitted, component, start, refit, level, known_model, source_revisions, span_years)
        return history_of(replay)

    def update(
        self,
        data: Data,
        *,
        refit: UpdatePolicy | None = None,
        outliers: Outliers = (),
        regressors: Data = None,
        revise_from: When | Literal[False] | None = None,
    ) -> Decomposition:
        """Return the result for revised or longer data, with your own choices kept.

        Every revised and every new value is tested. A likely typing error is named by its date, and makes the
        verdict bad.

        Parameters
        ----------
        data : Series, frame, path, list, array or amb.Vintages
            The whole series. Values without dates begin where the earlier ones did.
        refit : {"none", "filter", "coefficients", "all"}, optional
            What is estimated again. "none" applies the seasonal and calendar factors that were projected. "filter"
            keeps the ARMA coefficients, and estimates the regression effects. "coefficients" estimates both. "all"
            makes every automatic choice again. The default is "coefficients", but a ``model`` that you gave is kept.
        outliers : list of str, "auto" or False, optional
            Outliers to add to your own. By default the new and the revised dates are searched, if outliers were
            automatic. "auto" searches them in any case, and the last year too. False keeps the list as it is.
        regressors : table, optional
            New or revised values of your regressors. They replace the stored values at the same dates.
        revise_from : date or False, optional
            Seasonal and calendar factors before this date stay as published, in later updates too. False lets them
            be revised again.

        Returns
        -------
        Decomposition
            A new result. Its ``changes`` lists each figure that was revised.

        Raises
        ------
        amb.InputError
            Unless ``refit="all"``: if the data are another series, or were rebased while additive factors are kept.

        Examples
        --------
        >>> gas = amb.datasets.load("uk_gas")
        >>> fit = amb.decompose(gas[:-1]).update(gas, revise_from="1985Q1")
        >>> print(fit.changes.filter(component="adjusted")["date"].min())
        1985-01-01
        """
        series = successor(self._fitted.series, data)
        return announced(update(self._fitted, series, refit, outliers, regressors, revise_from))

    def to_pandas(self, *columns: TableColumn | pl.DataFrame, level: float | None = None) -> pandas.DataFrame:
        """Return columns, or any table of this result, on the pandas index of your data.

        Parameters
        ----------
        *columns : str, or one polars.DataFrame
            The columns of ``table``, by default the components. Or a table that this result gave, such as
            ``fit.growth()``. Its forecast rows continue the index.
        level : float, optional
            Adds the limits of the band beside each column that is named, as in ``table``.

        Returns
        -------
        pandas.DataFrame
            It joins to the data that were passed, whatever their index.

        Examples
        --------
        >>> list(amb.decompose(amb.datasets.load("uk_gas")).to_pandas("cycle", level=0.95).columns)
        ['cycle', 'cycle_lower', 'cycle_upper']
        """
        return delivery.on_callers_index(self._fitted, columns, level)

    def save(self, path: PathLike) -> None:
        """Write the result to a JSON file, which ``amb.load`` opens in this and every later release.

        Parameters
        ----------
        path : str or path
            The file to write. An existing file is replaced only if it is a saved result, and only once the new one
            is complete.

        Examples
        --------
        >>> amb.decompose(amb.datasets.load("uk_gas")).save("gas.json")
        >>> amb.load("gas.json").name
        'uk_gas'
        """
        write_saved_file(result_to_json(self._fitted), path, "decomposition")

    def summary(self) -> str:
        """Return the findings in plain words, followed by the model, the checks and the notes.

        The first paragraph stands alone, and can be pasted into a briefing. The wording may change between releases,
        so a script should read ``latest()`` and the other tables.

        Returns
        -------
        str
            Text of at most 79 characters a line. In a notebook or a console it shows without quotes.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("uk_gas"))
        >>> print(fit.summary().splitlines()[0])
        uk_gas: 1960Q1 to 1986Q4, 108 quarters
        """
        from amb.report.text import summary

        return summary(self)

    def plot(self, kind: Plot = "overview", *, ax: Axes | Iterable[Axes] | None = None, **options: Any) -> Figure:
        """Draw the result with matplotlib.

        Parameters
        ----------
        kind : str, default "overview"
            One of these:

            - "overview": the series with its trend, and the cycle with its band. A daily or weekly sample that is too
              short for a cycle shows the adjusted series in its place.
            - "series": the observed and adjusted series, and the trend.
            - "components": each component in a panel of its own.
            - "cycle": the cycle, or any ``component``, with a fan of bands and a forecast.
            - "forecast": the same for the observed series.
            - "growth": growth with its band, coloured where it is significant.
            - "probability": the chance of lying above trend, or of rising.
            - "history": real-time estimates against the latest ones.
            - "revisions": how the revision of the latest estimate dies away.
            - "spectra" and "gains": the components' spectra, and the gains of their filters.
            - "seasonal": the seasonal pattern.
            - "residuals": the residuals, their autocorrelations and their quantiles.
        ax : matplotlib Axes, or one for each panel, optional
            Where to draw. A single Axes gets the main panel. By default a new figure is made.
        **options
            ``title`` replaces the title. The first seven kinds take ``start`` and ``end``, the dates to show;
            ``horizon``, the periods to forecast; ``shade``, pairs of dates or a table of ``phases`` to mark in grey;
            and ``color`` and ``label``, with which several results can share one ``ax``. A kind also takes the options
            of the method behind it, such as ``component`` and ``level`` of ``bands``, or ``lag`` of ``growth``.

        Returns
        -------
        matplotlib.figure.Figure
            Save it with ``savefig``, or show it with ``pyplot.show()``.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("uk_gas"))
        >>> fit.plot("cycle", component="trend_cycle", level=0.9, horizon=4).savefig("gas.png")
        """
        from amb.report.plots import plot

        return plot(self, kind, ax=ax, **options)

    def report(self, path: PathLike, *, history: bool | None = None, data: bool = False) -> None:
        """Write the findings, charts, checks and model to one HTML file, which opens with no network.

        Parameters
        ----------
        path : str or path
            The file to write.
        history : bool, optional
            Whether to replay the latest years in real time. By default that is done if it is quick.
        data : bool, default False
            The report ends with Python that repeats the run. By default that code only names its inputs. True puts in
            the values of the series, its releases, its projection and its regressors, so whoever gets the report gets
            the data.

        Examples
        --------
        >>> amb.decompose(amb.datasets.load("uk_gas")).report("gas.html", history=False)
        """
        from amb.report.html import report

        report(self, path, history, data)

    def _repr_html_(self) -> str:
        from amb.report.notebook import decomposition_html

        return decomposition_html(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickle, (result_to_json(self._fitted),)

    def __repr__(self) -> str:
        series = self._fitted.series
        first = series.timeline.label(self._fitted.solution.design.first)
        last = series.timeline.label(series.extent.stop - 1)
        subject = f" of {series.name!r}" if series.name else ""
        scale = "logs" if self.log else "levels"
        return f"<Decomposition{subject}, {first} to {last}: {orders_label(self.model)} in {scale}>"


def announced(fitted: FittedSeries) -> Decomposition:
    """Issue the warnings of a run, and return its result."""
    fitted.notes.announce()
    return Decomposition(fitted)


def fitted_of(result: Decomposition) -> FittedSeries:
    """Return the fitted series behind a result, for amb's own modules."""
    return result._fitted  # noqa: SLF001
