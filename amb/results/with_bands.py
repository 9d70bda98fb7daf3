"""The methods of a `Decomposition` that give a figure with its band or its chance."""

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
        """Return `date, estimate, sd, lower, upper`: where each figure will settle.

        `"cycle_percent"` is the cycle in percent of the trend, in logs and in levels alike.
        `error="total"` adds the error that no future data removes. `known_model=True` is the band of Kaiser
        and Maravall (1999), which takes the model and its regression effects as known. The default also allows
        for their estimation, for outliers and for changing volatility. `regressors` gives their future values.
        With vintages it allows for revisions of the source too, unless `source_revisions` is False.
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
        """Return the growth of a component over `lag` periods, with its band.

        Parameters
        ----------
        component : str
            A column of `components`.
        lag : int, default 1
            The periods between the two dates, or means, that are compared.
        level : float, default 0.95
            The chance that the band holds the figure.
        average : int, default 1
            The dates in each mean. Three months on three months is ``lag=3, average=3``.
        against : float, optional
            A threshold, in the unit of the growth, which `significant` then tests in place of zero.
        error : {"total", "revision"}, optional
            Whether the band holds the true growth, or only the estimate on which later data will settle. The default
            is "total", except under X-11, which has only "revision".
        known_model : bool, default False
            Take the model and its regression effects as known, as Kaiser and Maravall (1999) do.
        horizon : int, default 0
            The periods to forecast.
        percent : bool, optional
            True gives a rate, and False the difference of the column of `components`. By default, the series, its
            adjusted values and its trends grow in percent, and the other components change in percentage points.
            All are differences if ``log=False`` was given, or if a series in levels is negative or comes near zero.
        annualize : bool, default False
            Compound a rate to a year, or scale a difference.
        regressors : table, optional
            The future values of your own regressors.
        source_revisions : bool, optional
            Whether to allow for revisions of the data. By default that is done if the series has vintages.

        Returns
        -------
        polars.DataFrame
            `date, growth, sd, lower, upper, significant, unit`. The unit is "percent", "points", "data units" or
            "factor". With `against`, `above` is the chance that the growth exceeds it.

        Examples
        --------
        >>> import amb
        >>> fit = amb.decompose(amb.datasets.load("air_passengers"))
        >>> fit.growth("adjusted", lag=3, average=3, annualize=True, against=2)["unit"][-1]
        'percent'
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
            A threshold, in the unit of the growth, which `significant` then tests in place of zero.
        error : {"revision", "total"}, default "revision"
            Whether the bands hold the estimates on which later data will settle, or the true figures.
        known_model, percent, regressors, source_revisions
            As in `growth`.

        Returns
        -------
        polars.DataFrame
            `year, growth, sd, lower, upper, carry_over, observations, carry_over_lower, carry_over_upper,
            significant, unit`. `observations` counts the year's periods up to the last value. With `against`,
            `above` is the chance that the growth exceeds it.

        Examples
        --------
        >>> import amb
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
            `series, date, period`, where `period` spells the date, as in "2024Q2". Then `cycle, cycle_lower,
            cycle_upper, cycle_unit` with the revision band, in percent of the trend wherever growth is in percent;
            `above`, the chance of lying above trend; `growth, growth_lower, growth_upper, growth_unit` of the
            trend-cycle over one period, with the total-error band; and `periods_to_settle`, after which 95% of the
            cycle's revision variance is gone.

        Examples
        --------
        >>> import amb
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
        """Return `date, above, rising`: the chances that the final estimate lies above trend, and above the one before.

        They come from the distribution behind the revision bands. Only the cycle and the deviation have an `above`.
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
        """Return the columns of `components` for `h` further periods, with `lower` and `upper` for `observed`.

        `level=None` leaves out the limits, which take most of the time.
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
        """Return `date, kind` of the peaks and troughs, with the `probability` that each survives revision.

        `rule` is "amplitude", which keeps a short, deep recession and drops the wiggles, or "bry-boschan" or
        "kaiser-maravall". A turn survives if the final estimate has one of its kind no more than a quarter away.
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
            How the turning points are dated.

        Returns
        -------
        polars.DataFrame
            `first, last, kind, duration, amplitude, unit`. A "recession" runs from the date after a peak to the
            trough, and an "expansion" on to the next peak. `duration` counts periods. `amplitude` is the change from
            turn to turn, in the unit of `growth`. The phase that is still under way has no row.

        Examples
        --------
        >>> import amb
        >>> fit = amb.decompose(amb.datasets.load("us_gdp"))
        >>> fit.phases("adjusted").select("kind", "duration").row(-1)
        ('recession', 2)
        """
        return phases(self._fitted, component, rule)
