"""The members of a `Decomposition` that describe its model: the coefficients, outliers, checks and filters."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import polars as pl

from amb.arima.model import Arima
from amb.components.revisions import Revisions
from amb.diagnostics import diagnostics
from amb.pipeline.fitted import FittedSeries
from amb.results import tables
from amb.results.analysis import Analysis
from amb.results.models import CanonicalModels, public_models
from amb.spec.spec import Spec
from amb.support.types import Component, When
from amb.uncertainty.bands import revisions


class WithModel:
    """A base of `Decomposition`."""

    _fitted: FittedSeries

    @property
    def model(self) -> Arima:
        """The ARIMA model that was decomposed, as an ``amb.Arima``.

        If the estimated model had no admissible decomposition, this is its replacement, and a note names both.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("air_passengers"))
        >>> fit.model.order, fit.model.seasonal_order
        ((0, 1, 0), (0, 1, 1))
        """
        return self._fitted.solution.fit.model

    @cached_property
    def models(self) -> CanonicalModels:
        """The model of each component, as ``amb.canonical`` derives them from ``model``. X-11 has none.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("air_passengers"))
        >>> round(fit.models.irregular.variance, 1)
        0.1
        """
        series = self._fitted.series
        return public_models(self._fitted.solution.models, series.name, series.timeline.per_year)

    @property
    def log(self) -> bool:
        """Whether the model is in logs. If so, the components multiply; if not, they add.

        Examples
        --------
        >>> amb.decompose(amb.datasets.load("air_passengers")).log
        True
        """
        return self._fitted.solution.log

    @property
    def sigma(self) -> float:
        """The standard deviation σ of the innovations, which are the errors of the one-step forecasts.

        It is on the model's scale, so in logs 0.03 is about 3%.

        Examples
        --------
        >>> round(amb.decompose(amb.datasets.load("air_passengers")).sigma, 2)
        0.03
        """
        return float(np.sqrt(self._fitted.solution.fit.sigma2))

    @property
    def loglik(self) -> float:
        """The exact log-likelihood of the differenced series.

        It is on the model's scale, with no Jacobian, so it cannot compare logs with levels.

        Examples
        --------
        >>> air = amb.datasets.load("air_passengers")
        >>> fit = amb.decompose(air, log=True, order=(0, 1, 1), mean=False, calendar=False, outliers=False)
        >>> round(fit.loglik, 1)
        244.7
        """
        return self._fitted.solution.fit.loglik

    @property
    def aic(self) -> float:
        """Akaike's criterion, -2·loglik + 2k, where k counts σ and the estimated coefficients.

        Lower is better. It compares models of one series that have the same transform and the same differences.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("air_passengers"))
        >>> fit.aic < fit.bic
        True
        """
        return tables.criteria(self._fitted).aic

    @property
    def bic(self) -> float:
        """Schwarz's criterion, -2·loglik + k·log(n), where n counts the differenced values and k is as in ``aic``.

        Lower is better. It compares models of one series that have the same transform and the same differences.

        Examples
        --------
        >>> air = amb.datasets.load("air_passengers")
        >>> amb.decompose(air, order=(0, 1, 1)).bic < amb.decompose(air, order=(0, 1, 3)).bic
        True
        """
        return tables.criteria(self._fitted).bic

    @cached_property
    def coefficients(self) -> pl.DataFrame:
        """The table of the ARMA coefficients, with the signs of ``amb.Arima``.

        Returns
        -------
        polars.DataFrame
            ``term``, ``estimate``, ``se`` and ``t_value``. The terms are named as in ``fixed=``. The standard error
            is null for a coefficient that you gave, and where the likelihood has no peak.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("air_passengers"))
        >>> fit.coefficients["term"].to_list()
        ['seasonal_ma1']
        """
        return tables.coefficients(self._fitted)

    @cached_property
    def analysis(self) -> Analysis:
        """The error analysis of SEATS, as an ``Analysis``. Print it to see its tables on one page.

        X-11, and weekly and daily series, have none.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("air_passengers"))
        >>> fit.analysis.errors.columns
        ['component', 'later', 'final', 'revision', 'total', 'reduction']
        """
        return Analysis(self._fitted)

    @property
    def outliers(self) -> pl.DataFrame:
        """The table of the outliers and breaks, both those that amb found and those that you gave.

        Returns
        -------
        polars.DataFrame
            ``date``, ``kind`` (such as "AO", "TC" or "LS"), ``effect``, ``t_value`` and ``se``. Effects are on the
            model's scale, so in logs -0.05 is a fall of about 5%.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("uk_driver_deaths"), log=True, outliers=["LS 1983-02"])
        >>> fit.outliers["kind"][0], round(fit.outliers["effect"][0], 1)
        ('LS', -0.2)
        """
        return tables.outliers(self._fitted.solution)

    @property
    def episodes(self) -> pl.DataFrame:
        """The table of the shocks that went to the cycle. A shock is a run of dates with outliers.

        Returns
        -------
        polars.DataFrame
            ``first`` and ``last``, the dates of the shock; ``peak``, the date of its largest effect; and ``ended``,
            whether it was over before the last date of the series.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("us_gdp"))
        >>> print(fit.episodes["peak"][-1])
        2020-04-01
        """
        return tables.episodes(self._fitted.solution)

    @property
    def regression(self) -> pl.DataFrame:
        """The table of the effects of the mean, your regressors and the calendar terms.

        Returns
        -------
        polars.DataFrame
            ``term``; ``component``, which gets the effect; and ``effect``, ``t_value`` and ``se``. Effects are on the
            model's scale, for one unit of the regressor. A fixed effect has no standard error.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("air_passengers"), calendar=["easter"])
        >>> fit.regression.select("term", "component").rows()
        [('easter', 'calendar')]
        """
        return tables.regression(self._fitted.solution)

    @property
    def residuals(self) -> pl.DataFrame:
        """The table of the one-step forecast errors, each scaled so that its standard deviation is ``sigma``.

        Returns
        -------
        polars.DataFrame
            ``date`` and ``residual``, on the model's scale. It is null at gaps, and at the first dates, which
            differencing uses up.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("air_passengers"))
        >>> fit.residuals["residual"].null_count()
        13
        """
        return tables.residuals(self._fitted.solution)

    @property
    def spec(self) -> Spec:
        """Every choice of this run, as an ``amb.Spec``.

        Pass it to ``amb.decompose`` to repeat the run. Only the regression effects and σ are then estimated again.

        Examples
        --------
        >>> gas = amb.datasets.load("uk_gas")
        >>> fit = amb.decompose(gas)
        >>> amb.decompose(gas, spec=fit.spec).model == fit.model
        True
        """
        return self._fitted.spec

    @cached_property
    def diagnostics(self) -> pl.DataFrame:
        """The table of the checks of the model, of the figures and of the seasonal adjustment.

        A check that does not apply has no row. ``summary()`` gives one verdict on them all.

        Returns
        -------
        polars.DataFrame
            ``test``, ``statistic``, ``p_value`` and ``verdict``. The verdict is "good", "uncertain", "bad" or
            "severe". For most tests the last three mean a p-value below 0.05, 0.01 and 0.001. Checks that are judged
            by their size have no p-value.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("air_passengers"))
        >>> fit.diagnostics.filter(test="residual_seasonality")["verdict"].item()
        'good'
        """
        return diagnostics(self._fitted)

    def revisions(self, component: Component) -> Revisions:
        """Return how much, and for how long, later data will revise the latest estimate of a component.

        This takes the model as known and the series as long. ``bands`` also allows for the model's own uncertainty.

        Parameters
        ----------
        component : str
            A column of ``components``. Here "irregular" includes any transitory component, whereas in
            ``models.revisions`` it is the white noise alone.

        Returns
        -------
        Revisions
            With ``sd``, ``weights``, ``periods(share)`` and ``growth_sd(lag)``, on the model's scale. They are those
            of ``models.revisions``, times ``sigma``.

        References
        ----------
        Kaiser and Maravall (1999), section 6.3.

        Examples
        --------
        The number of quarters that remove 95% of the variance of the cycle's revision:

        >>> fit = amb.decompose(amb.datasets.load("us_gdp"))
        >>> fit.revisions("cycle").periods(0.95)
        8
        """
        return revisions(self._fitted.solution, component)

    def weights(self, component: Component, date: When | None = None) -> pl.DataFrame:
        """Return the weight of each observation in the estimate of a component at one date.

        Parameters
        ----------
        component : str
            A column of ``components``, other than "observed" and "deviation".
        date : str or date, optional
            The date of the estimate. By default the last.

        Returns
        -------
        polars.DataFrame
            ``date`` and ``weight``. The weights apply on the model's scale, and allow for gaps, outliers and
            regressors. They leave out the centring of factors, ``annual_totals``, and factors kept as published.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("uk_gas"))
        >>> round(fit.weights("adjusted", "1980Q1")["weight"].sum(), 6)
        1.0
        """
        return tables.weights(self._fitted.solution, component, date)
