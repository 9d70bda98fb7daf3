"""The methods of a `Decomposition` that give a figure with its band or its chance."""

from __future__ import annotations

from typing import Literal

import polars as pl

from amb.pipeline.fitted import FittedSeries
from amb.results.latest import latest
from amb.support.types import Component, Data, Error, Rule
from amb.uncertainty.bands import bands, forecast
from amb.uncertainty.growth import Request, Uncertainty, annual_growth, growth
from amb.uncertainty.probability import probability
from amb.uncertainty.turning import phases, turning_points


class WithBands:
    """A base of `Decomposition`."""

    _fitted: FittedSeries

    def bands(
        self,
        component: Component | Literal["cycle_percent"],
        level: float = 0.95,
        *,
        error: Error = "revision",
        known_model: bool = False,
        horizon: int = 0,
        regressors: Data = None,
        source_revisions: bool | None = None,
    ) -> pl.DataFrame:
        """Return the estimates of a component, each with a band that shows how far later data may revise it.

        Parameters
        ----------
        component : str
            A column of ``components``, or "cycle_percent" for the cycle in percent of the trend.
        level : float, default 0.95
            The coverage of the band: the chance that it holds the figure.
        error : {"revision", "total"}, default "revision"
            A "revision" band holds the final estimate, which amb will give once years of further data are in. A
            "total" band holds the true component, so it adds the error that no data remove. X-11 has only the first.
        known_model : bool, default False
            True takes the model and its regression effects as known, as Kaiser and Maravall (1999) do. The default
            also allows for their estimation, for outliers and for changes in volatility.
        horizon : int, default 0
            The number of periods to forecast.
        regressors : table, optional
            The future values of your own regressors.
        source_revisions : bool, optional
            Whether to allow for revisions of the data. By default that is done if the series has releases.

        Returns
        -------
        polars.DataFrame
            ``date``, ``estimate``, ``sd``, ``lower`` and ``upper``. The estimate and its limits are in the units of
            ``components``. The standard deviation ``sd`` is on the model's scale, except that of "cycle_percent" and,
            in levels, that of "deviation", which are in the unit of the estimate.

        References
        ----------
        Kaiser and Maravall (1999), section 6.3.

        Examples
        --------
        The latest cycle of US GDP and its 95% band, in percent of the trend:

        >>> fit = amb.decompose(amb.datasets.load("us_gdp"))
        >>> latest = fit.bands("cycle_percent").row(-1, named=True)
        >>> [round(latest[name], 1) for name in ("estimate", "lower", "upper")]
        [-0.1, -2.0, 1.9]
        """
        return bands(self._fitted, component, level, error, known_model, horizon, regressors, source_revisions)

    def growth(
        self,
        component: Component,
        lag: int = 1,
        level: float = 0.95,
        *,
        average: int = 1,
        against: float | None = None,
        error: Error | None = None,
        known_model: bool = False,
        horizon: int = 0,
        percent: bool | None = None,
        annualize: bool = False,
        regressors: Data = None,
        source_revisions: bool | None = None,
    ) -> pl.DataFrame:
        """Return the growth of a component over ``lag`` periods, with its band.

        Parameters
        ----------
        component : str
            A column of ``components``.
        lag : int, default 1
            The periods between the two dates, or means, that are compared.
        level : float, default 0.95
            The coverage of the band: the chance that it holds the figure.
        average : int, default 1
            The dates in each mean. Three months on three months is ``lag=3, average=3``.
        against : float, optional
            A threshold, in the unit of the growth, which ``significant`` then tests in place of zero.
        error : {"total", "revision"}, optional
            Whether the band holds the true growth, or only the estimate on which later data will settle. The default
            is "total", except under X-11, which has only "revision".
        known_model : bool, default False
            True takes the model and its regression effects as known, as in ``bands``.
        horizon : int, default 0
            The periods to forecast.
        percent : bool, optional
            True gives a rate, and False the difference of the column of ``components``. By default, the series, its
            adjusted values and its trends grow in percent, and the other components change in percentage points.
            All are differences if ``log=False`` was given, or if a series in levels is negative or comes near zero.
        annualize : bool, default False
            Compound a rate to a year, or scale a difference.
        regressors : table, optional
            The future values of your own regressors.
        source_revisions : bool, optional
            Whether to allow for revisions of the data. By default that is done if the series has releases.

        Returns
        -------
        polars.DataFrame
            ``date``; ``growth``, with its ``sd`` and the limits ``lower`` and ``upper``; ``significant``, whether the
            band excludes zero; and ``unit``, which is "percent", "points", "data units" or "factor". With ``against``,
            the column ``above`` is the chance that the growth exceeds it.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("air_passengers"))
        >>> latest = fit.growth("adjusted", lag=3, average=3, annualize=True).row(-1, named=True)
        >>> round(latest["growth"]), latest["unit"]
        (8, 'percent')
        """
        request = Request(component, level, percent, against)
        options = Uncertainty(error, known_model, regressors, source_revisions)
        return growth(self._fitted, request, options, horizon, lag, average, annualize)

    def annual_growth(
        self,
        component: Component = "adjusted",
        level: float = 0.95,
        *,
        years: int = 0,
        against: float | None = None,
        error: Error = "revision",
        known_model: bool = False,
        percent: bool | None = None,
        regressors: Data = None,
        source_revisions: bool | None = None,
    ) -> pl.DataFrame:
        """Return the growth of each year's mean over that of the year before, with its band and its carry-over.

        Forecasts complete the last year. The carry-over is the growth that a year would have if the series stayed at
        its last value, so for a year that is over it equals the growth.

        Parameters
        ----------
        component : {"adjusted", "observed", "trend_cycle", "trend"}, default "adjusted"
            The carry-over of "observed" is that of "adjusted", since a raw value holds its own season.
        level : float, default 0.95
            The chance that a band holds its figure.
        years : int, default 0
            The further years to forecast.
        against : float, optional
            A threshold, in the unit of the growth, which ``significant`` then tests in place of zero.
        error : {"revision", "total"}, default "revision"
            Whether the bands hold the estimates on which later data will settle, or the true figures.
        known_model : bool, default False
            True takes the model and its regression effects as known, as in ``bands``.
        percent : bool, optional
            True gives a rate, and False a difference. The default is that of ``growth``.
        regressors : table, optional
            The future values of your own regressors.
        source_revisions : bool, optional
            Whether to allow for revisions of the data. By default that is done if the series has releases.

        Returns
        -------
        polars.DataFrame
            ``year``; ``growth``, ``sd``, ``lower`` and ``upper``; ``carry_over``; ``observations``, which counts the
            year's periods up to the last value; ``carry_over_lower`` and ``carry_over_upper``; and ``significant`` and
            ``unit``, as in ``growth``. With ``against``, ``above`` is the chance that the growth exceeds it.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("air_passengers"))
        >>> fit.annual_growth(years=1).select("year", "observations").rows()[-2:]
        [(1960, 12), (1961, 0)]
        """
        request = Request(component, level, percent, against)
        options = Uncertainty(error, known_model, regressors, source_revisions)
        return annual_growth(self._fitted, request, options, years)

    def latest(self, level: float = 0.95) -> pl.DataFrame:
        """Return one row that says where the series stands at its last date.

        Parameters
        ----------
        level : float, default 0.95
            The chance that each band holds its figure.

        Returns
        -------
        polars.DataFrame
            One row, with these columns:

            - ``series``, ``date``, and ``period``, which spells the date as in "2024Q2".
            - ``cycle``, ``cycle_lower``, ``cycle_upper`` and ``cycle_unit``: the cycle with its revision band. It is
              in percent of the trend wherever growth is in percent.
            - ``above``: the chance that the final estimate of the cycle lies above trend.
            - ``growth``, ``growth_lower``, ``growth_upper`` and ``growth_unit``: the growth of the trend-cycle over
              one period, with its total-error band.
            - ``periods_to_settle``: the further periods that remove 95% of the variance of the cycle's revision.

        Examples
        --------
        >>> amb.decompose(amb.datasets.load("uk_gas")).latest().select("series", "period", "cycle_unit").row(0)
        ('uk_gas', '1986Q4', 'percent')
        """
        name = pl.Series("series", [self._fitted.series.name], dtype=pl.String)
        return latest(self._fitted, level).insert_column(0, name)

    def probability(
        self,
        component: Component = "cycle",
        *,
        known_model: bool = False,
        horizon: int = 0,
        regressors: Data = None,
        source_revisions: bool | None = None,
    ) -> pl.DataFrame:
        """Return, for each date, the chances that a component lies above trend and that it is rising.

        Both are chances for the final estimate, and come from the distribution behind the revision bands.

        Parameters
        ----------
        component : str, default "cycle"
            A column of ``components``.
        known_model : bool, default False
            True takes the model and its regression effects as known, as in ``bands``.
        horizon : int, default 0
            The number of periods to forecast.
        regressors : table, optional
            The future values of your own regressors.
        source_revisions : bool, optional
            Whether to allow for revisions of the data. By default that is done if the series has releases.

        Returns
        -------
        polars.DataFrame
            ``date``; ``above``, the chance of lying above trend, which only the cycle and the deviation have; and
            ``rising``, the chance of lying above the date before. Both run from 0 to 1.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("us_gdp"))
        >>> round(fit.probability()["above"][-1], 1)
        0.5
        """
        return probability(self._fitted, component, known_model, source_revisions, horizon, regressors)

    def forecast(
        self,
        h: int,
        level: float | None = 0.95,
        *,
        regressors: Data = None,
        known_model: bool = False,
        source_revisions: bool | None = None,
    ) -> pl.DataFrame:
        """Return forecasts of the series and of each component.

        Parameters
        ----------
        h : int
            The number of periods after the last value.
        level : float or None, default 0.95
            The coverage of the forecast interval. None leaves out the limits, which take most of the time.
        regressors : table, optional
            The future values of your own regressors.
        known_model : bool, default False
            True takes the model and its regression effects as known, as in ``bands``.
        source_revisions : bool, optional
            Whether to allow for revisions of the data. By default that is done if the series has releases.

        Returns
        -------
        polars.DataFrame
            The columns of ``components``, in which ``observed`` is the forecast of the series, and its limits
            ``lower`` and ``upper``. For a model in logs, the forecast is the median.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("air_passengers"))
        >>> july = fit.forecast(12).row(6, named=True)
        >>> print(july["date"], round(july["observed"], -1))
        1961-07-01 670.0
        """
        return forecast(self._fitted, h, level, regressors, known_model, source_revisions)

    def turning_points(
        self,
        component: Component = "cycle",
        *,
        rule: Rule = "amplitude",
        known_model: bool = False,
        source_revisions: bool | None = None,
    ) -> pl.DataFrame:
        """Return the peaks and troughs of a component, each with the chance that it survives revision.

        Parameters
        ----------
        component : str, default "cycle"
            A column of ``components``. "adjusted" dates classical recessions, in which the series itself falls.
        rule : {"amplitude", "bry-boschan", "kaiser-maravall"}, default "amplitude"
            Under "bry-boschan", a peak is the highest value within two quarters on either side, and phases and cycles
            have a least length. "amplitude" also drops small phases, and keeps a short, deep recession. Under
            "kaiser-maravall", a peak is the last date before two successive quarterly falls.
        known_model : bool, default False
            True takes the model and its regression effects as known, as in ``bands``.
        source_revisions : bool, optional
            Whether to allow for revisions of the data. By default that is done if the series has releases.

        Returns
        -------
        polars.DataFrame
            ``date``; ``kind``, "peak" or "trough"; and ``probability``, the chance that the final estimate has a turn
            of that kind no more than a quarter away.

        References
        ----------
        Bry and Boschan (1971). Harding and Pagan (2002). Kaiser and Maravall (1999).

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("us_gdp"))
        >>> date, kind, probability = fit.turning_points("adjusted").row(-1)
        >>> print(date, kind)
        2020-04-01 trough
        """
        return turning_points(self._fitted, component, rule, known_model, source_revisions)

    def phases(self, component: Component = "cycle", *, rule: Rule = "amplitude") -> pl.DataFrame:
        """Return the expansions and recessions between the turning points.

        Parameters
        ----------
        component : str, default "cycle"
            "adjusted" gives classical recessions, in which the series itself falls. "cycle" gives those of the
            growth cycle, in which it falls against its trend.
        rule : {"amplitude", "bry-boschan", "kaiser-maravall"}, default "amplitude"
            How the turning points are dated, as in ``turning_points``.

        Returns
        -------
        polars.DataFrame
            ``first``, ``last``, ``kind``, ``duration``, ``amplitude`` and ``unit``. A "recession" runs from the date
            after a peak to the trough, and an "expansion" on to the next peak. ``duration`` counts periods.
            ``amplitude`` is the change from turn to turn, in the unit of ``growth``. The phase that is still under
            way has no row.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("us_gdp"))
        >>> fit.phases("adjusted").select("kind", "duration").row(-1)
        ('recession', 2)
        """
        return phases(self._fitted, component, rule)
