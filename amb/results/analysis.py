"""`Decomposition.analysis`: the tables of SEATS's listing, with the model taken as known."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from statistics import NormalDist
from typing import Any

import numpy as np
import polars as pl

from amb.components import error_analysis
from amb.components.canonical import ComponentModels, estimators
from amb.components.errors import Errors, Tap
from amb.components.estimates import extract
from amb.components.rows import MODEL_COMPONENTS, selector
from amb.diagnostics.correlations import autocorrelations, cross_correlations
from amb.errors import InputError, ModelError
from amb.identify.fits import is_exact
from amb.pickles import PickledByForm
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.solution import known_horizon
from amb.support.notes import captured_warnings
from amb.support.types import Array, ModelComponent
from amb.uncertainty.growth import Request, Uncertainty, growth

WITH_ERRORS: tuple[ModelComponent, ...] = ("trend_cycle", "adjusted", "seasonal", "trend", "cycle")
WITH_MOMENTS: tuple[ModelComponent, ...] = ("trend_cycle", "adjusted", "seasonal", "transitory", "irregular", "cycle")
WITH_RATES = ("observed", "trend_cycle", "adjusted")
YEARS = 5  # over which the revision is followed
PAST_YEARS = 3  # before the end, where the seasonal is read as final


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(PickledByForm):
    """The error analysis of SEATS, from ``Decomposition.analysis``. Printing it shows the tables on one page.

    The model, σ and the regression effects count as known, so these errors are smaller than those of the default
    bands. Variances are those of a long series, in units of the innovation variance: multiply by ``fit.sigma ** 2``.
    A concurrent estimate is one that is made when its date is the last of the series.

    References
    ----------
    Kaiser and Maravall (1999), section 6.

    Examples
    --------
    >>> fit = amb.decompose(amb.datasets.load("air_passengers"))
    >>> fit.analysis.errors["component"].unique(maintain_order=True).to_list()
    ['trend_cycle', 'adjusted', 'seasonal', 'trend', 'cycle']
    """

    _fitted: FittedSeries

    def __post_init__(self) -> None:
        if self._fitted.series.timeline.is_frequent:
            raise InputError(
                "SEATS's analysis is for months, quarters and years. For weeks and days, use "
                "bands(known_model=True) and models.estimator()."
            )
        _ = self._models  # this raises under X-11, which has no component models
        if is_exact(self._fitted.solution.fit):
            raise ModelError("The model fits the series exactly, so its estimates have no errors to analyse.")

    @cached_property
    def errors(self) -> pl.DataFrame:
        """The table of the variances of each estimate's error, as further values arrive.

        Returns
        -------
        polars.DataFrame
            - ``component``.
            - ``later``: the number of values that have come since the estimate's date. 0 is the concurrent estimate,
              and a negative number is a forecast.
            - ``final``: the variance of the error that no data remove.
            - ``revision``: the variance of the revision still to come.
            - ``total``: their sum.
            - ``reduction``: the percentage of the concurrent revision's standard error that has gone by then.

        Examples
        --------
        >>> analysis = amb.decompose(amb.datasets.load("air_passengers")).analysis
        >>> round(analysis.errors.filter(component="adjusted", later=12)["reduction"].item(), -1)
        50.0
        """
        forecasts = np.arange(-self._year, 0)
        later = np.concatenate((forecasts, self._year * np.arange(YEARS + 1)))
        tables = []
        for name in self._present(WITH_ERRORS):
            revision = error_analysis.revision_variances(self._models, name, later)
            final = self._final_covariances(name, 0)[0]
            concurrent = revision[len(forecasts)] or np.nan
            reduction = np.where(later > 0, 100 * (1 - np.sqrt(revision / concurrent)), np.nan)
            columns = {"final": final, "revision": revision, "total": final + revision, "reduction": reduction}
            tables.append(pl.DataFrame({"component": name, "later": later, **columns}).fill_nan(None))
        return pl.concat(tables)

    @cached_property
    def error_correlations(self) -> pl.DataFrame:
        """The table of the autocorrelations of the concurrent estimate's errors, up to a lag of one year.

        Returns
        -------
        polars.DataFrame
            ``component``, ``lag`` in periods, and the autocorrelation of the ``final`` error, of the ``revision`` and
            of the ``total`` error.

        Examples
        --------
        >>> analysis = amb.decompose(amb.datasets.load("air_passengers")).analysis
        >>> round(analysis.error_correlations.filter(component="adjusted", lag=12)["total"].item(), 1)
        0.5
        """
        tables = []
        for name in self._present(WITH_ERRORS):
            final = self._final_covariances(name, self._year)
            revision = error_analysis.revision_covariances(self._models, name, self._year)
            covariances = {"final": final, "revision": revision, "total": final + revision}
            columns = {kind: x[1:] / (x[0] or np.nan) for kind, x in covariances.items()}
            tables.append(pl.DataFrame({"component": name, "lag": np.arange(1, self._year + 1), **columns}))
        return pl.concat(tables).fill_nan(None)

    @property
    def concurrent_gain(self) -> float | None:
        """The gain from adjusting at every date, rather than with seasonal factors that are projected once a year.

        It is the percentage by which the standard error of the seasonal's revision falls, or None without a seasonal.

        Examples
        --------
        >>> analysis = amb.decompose(amb.datasets.load("air_passengers")).analysis
        >>> round(analysis.concurrent_gain)
        20
        """
        if self._models.seasonal is None:
            return None
        variances = error_analysis.revision_variances(self._models, "seasonal", -np.arange(self._year))
        return 100 * (1 - math.sqrt(variances[0] / variances.mean()))

    @cached_property
    def seasonality(self) -> pl.DataFrame:
        """The table of how many seasons have a significant seasonal effect.

        Returns
        -------
        polars.DataFrame
            ``year``, which is "past" (three years before the end), "last" or "next"; the confidence ``level``, 0.9 or
            0.95; and the number of ``seasons``.

        Examples
        --------
        >>> analysis = amb.decompose(amb.datasets.load("air_passengers")).analysis
        >>> analysis.seasonality.row(-1)
        ('next', 0.95, 10)
        """
        schema = {"year": pl.String, "level": pl.Float64, "seasons": pl.Int64}
        if self._models.seasonal is None:
            return pl.DataFrame(schema=schema)
        fit = self._fitted.solution.fit
        n = len(fit.y)
        seasonal = self._estimate("seasonal", horizon=self._year)
        final = self._final_covariances("seasonal", 0)[0]
        starts = {"past": max(n - PAST_YEARS * self._year, 0), "last": n - self._year, "next": n}
        rows = []
        for year, start in starts.items():
            dates = start + np.arange(self._year)
            variance = final
            if year != "past":
                variance = final + error_analysis.revision_variances(self._models, "seasonal", n - 1 - dates)
            t_values = np.abs(seasonal[dates]) / np.sqrt(fit.sigma2 * variance)
            for level in (0.9, 0.95):
                critical = NormalDist().inv_cdf((1 + level) / 2)
                rows.append((year, level, int((t_values > critical).sum())))
        return pl.DataFrame(rows, schema, orient="row")

    @cached_property
    def rates(self) -> pl.DataFrame:
        """The table of the rates of growth at the last date, for the series, its trend-cycle and its adjusted values.

        Returns
        -------
        polars.DataFrame
            ``rate``, ``component``, ``growth``, ``revision_sd``, ``total_sd`` and ``unit``. The rate is "period",
            "year_to_date", "annual", "centred_annual", "next_period" or "next_year". A rate whose forecasts would
            need unknown values of a regressor is left out.

        Examples
        --------
        >>> analysis = amb.decompose(amb.datasets.load("air_passengers")).analysis
        >>> round(analysis.rates.filter(rate="annual", component="observed")["growth"].item(), 1)
        6.7
        """
        series = self._fitted.series
        year = self._year
        last = series.extent.stop - 1
        lags_and_horizons = {
            "period": (1, 0),
            "year_to_date": (series.timeline.season(last) + 1, 0),
            "annual": (year, 0),
            "centred_annual": (year, year // 2),
            "next_period": (1, 1),
            "next_year": (year, year),
        }
        rows = []
        for rate, (lag, ahead) in lags_and_horizons.items():
            if known_horizon(self._fitted.solution, ahead) < ahead:
                continue
            for name in WITH_RATES:
                revision = self._growth(name, "revision", lag, last + ahead)
                total = self._growth(name, "total", lag, last + ahead)
                rows.append((rate, name, revision["growth"], revision["sd"], total["sd"], total["unit"]))
        numbers = dict.fromkeys(("growth", "revision_sd", "total_sd"), pl.Float64)
        schema = {"rate": pl.String, "component": pl.String, **numbers, "unit": pl.String}
        return pl.DataFrame(rows, schema, orient="row")

    @cached_property
    def moments(self) -> pl.DataFrame:
        """The table that compares the moments of the estimates with those that the model implies.

        Each component is first differenced until it is stationary.

        Returns
        -------
        polars.DataFrame
            - ``component``.
            - ``moment``, ``other`` and ``lag``: a "variance", an "autocorrelation" at a lag, or a "correlation" with
              another component.
            - ``model``: the moment of the true component.
            - ``estimator``: what the model implies for its final estimate.
            - ``estimate`` and ``se``: what this sample gave, and Bartlett's standard error. The estimate should lie
              within about two standard errors of ``estimator``.

        Examples
        --------
        >>> analysis = amb.decompose(amb.datasets.load("air_passengers")).analysis
        >>> row = analysis.moments.filter(component="irregular", moment="variance").row(0, named=True)
        >>> round(row["estimator"], 1), round(row["estimate"], 1)
        (0.1, 0.1)
        """
        stationary = {
            name: np.convolve(self._estimate(name), self._models.estimator(name).differencing, "valid")
            for name in self._present(WITH_MOMENTS)
            if self._models.estimator(name).variance > 0
        }
        rows = [row for name, x in stationary.items() for row in self._own_moments(name, x)]
        n = min(map(len, stationary.values()))  # SEATS gives every pair the errors of the shortest transform
        canonical = [name for name in stationary if name not in ("adjusted", "cycle")]
        for name, other in combinations(canonical, 2):
            estimator = self._models.estimator(name)
            shared = min(len(stationary[name]), len(stationary[other]))
            correlations, _ = cross_correlations(stationary[name][-shared:], stationary[other][-shared:], 0)
            estimate = correlations.item()
            se = estimator.correlation_se(other, n=n)
            rows.append((name, "correlation", other, 0, 0.0, estimator.correlation(other), estimate, se))
        labels = dict.fromkeys(("component", "moment", "other"), pl.String)
        numbers = dict.fromkeys(("model", "estimator", "estimate", "se"), pl.Float64)
        return pl.DataFrame(rows, {**labels, "lag": pl.Int64, **numbers}, orient="row").fill_nan(None)

    def __repr__(self) -> str:
        from amb.report.analysis import page

        return page(self, self._fitted)

    @property
    def _models(self) -> ComponentModels:
        return self._fitted.solution.models

    @property
    def _year(self) -> int:
        """The number of values in a year."""
        return self._fitted.series.timeline.per_year

    def _present(self, names: tuple[ModelComponent, ...]) -> list[ModelComponent]:
        """Return the components that the model has. Without a seasonal, the adjusted series is the series itself."""
        if self._models.seasonal is None:
            names = tuple(name for name in names if name != "adjusted")
        return [name for name in names if getattr(self._models, name) is not None]

    def _estimate(self, name: str, horizon: int = 0) -> Array:
        """Return a component of the linearised series, on the model's scale and before any factors are centred."""
        return selector(name, MODEL_COMPONENTS) @ extract(estimators(self._models), self._fitted.solution.fit, horizon)

    def _final_covariances(self, name: str, lags: int) -> Array:
        """Return the autocovariances γ₀ to γ_lags of a component's final error, or NaN if γ₀ is infinite.

        They follow from the error of a change over k dates, whose variance is 2(γ₀ - γₖ).
        """
        errors = Errors(estimators(self._models), 1, np.arange(0))
        rows = selector(name, MODEL_COMPONENTS)
        if errors.has_no_final([Tap(rows)]):
            return np.full(lags + 1, np.nan)
        of_changes = [0.0, *(errors.final([Tap(rows, lag)]) for lag in range(1, lags + 1))]
        return errors.final([Tap(rows)]) - np.array(of_changes) / 2

    def _growth(self, name: str, error: str, lag: int, row: int) -> dict[str, Any]:
        """Return one row of the table of growth, with the model taken as known."""
        series = self._fitted.series
        horizon = 0
        if row >= series.extent.stop:  # any horizon also fills the empty rows after the last value
            horizon = max(row + 1 - len(series), 1)
        request = Request(name, level=0.95, percent=None, against=None)
        options = Uncertainty(error, known_model=True)
        with captured_warnings():  # earlier dates without a growth rate are of no concern
            table = growth(self._fitted, request, options, horizon, lag, average=1, annualize=False)
        return table.row(row, named=True)

    def _own_moments(self, name: ModelComponent, x: Array) -> Iterator[tuple[Any, ...]]:
        """Yield the rows of `moments` for the variance and the autocorrelations of a stationary estimate `x`."""
        estimator = self._models.estimator(name)
        n = len(x)
        covariances = error_analysis.component_covariances(self._models, name, self._year)
        variance = x.var() / self._fitted.solution.fit.sigma2
        yield name, "variance", None, 0, covariances[0], estimator.variance, variance, estimator.variance_se(n=n)
        by_lag = zip(estimator.autocorrelations(self._year)[1:], autocorrelations(x, self._year), strict=True)
        for lag, (expected, estimate) in enumerate(by_lag, 1):
            se = estimator.correlation_se(name, lag, n=n)
            yield name, "autocorrelation", None, lag, covariances[lag] / covariances[0], expected, estimate, se
