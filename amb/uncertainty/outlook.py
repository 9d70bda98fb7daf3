"""A result with its forecasts, and the band of any figure in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from amb.components.errors import Errors, Tap, delayed
from amb.components.figures import Figure
from amb.components.rows import FACTOR_ROWS, Row
from amb.components.units import Estimates
from amb.errors import InputError, ModelError
from amb.identify.fits import is_exact
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.sample_trend import has_sample_trend
from amb.pipeline.solution import Solution, with_regressors
from amb.pipeline.units import with_deviation_as_amount
from amb.regressors.outliers import Outlier
from amb.spec.spec import Spec
from amb.support.types import Array, Data
from amb.uncertainty.calm_years import errors_of_latest_regime
from amb.uncertainty.default import DefaultErrors
from amb.uncertainty.known_model import KnownModel, Spread, Spreads
from amb.uncertainty.revised_data import SourceErrors, source_errors
from amb.uncertainty.sample_trend import TrendErrors, feels_split, trend_errors, unsplit

KEPT_OUTLOOKS = 3  # horizons whose errors a result keeps in memory
ROUNDING = 1e-11  # an error that counts as none, as a share of the series


@dataclass(frozen=True, eq=False)
class Outlook:
    """A result from its first value to `horizon` dates past its last, with the errors of its figures.

    `own`, `detected` and `stored` are the result's choices, outliers and columns, and `deviation_in_percent` gives
    the unit of one of those.
    """

    solution: Solution
    own: Spec
    detected: list[Outlier]
    stored: dict[str, Array]
    deviation_in_percent: bool
    horizon: int

    @cached_property
    def columns(self) -> dict[str, Array]:
        """The components with their forecasts. At a gap, `observed` is the interpolation."""
        solution = self.solution
        columns = {name: values[solution.series.extent] for name, values in self.stored.items()}
        if self.horizon:
            with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
                longer = solution.columns(self.horizon)
            if not np.isfinite(longer["adjusted"]).all():
                raise InputError(f"Forecasts {self.horizon:,} periods ahead overflow. Ask for fewer.")
            if not self.deviation_in_percent:
                longer = with_deviation_as_amount(longer)
            columns = {name: np.concatenate((x, longer[name][len(x) :])) for name, x in columns.items()}
        if np.isnan(solution.y).any():
            combine = solution.transform.combine
            interpolated = combine(columns["adjusted"], combine(columns["seasonal"], columns["calendar"]))
            columns["observed"] = np.where(np.isnan(columns["observed"]), interpolated, columns["observed"])
        return columns

    @property
    def estimates(self) -> Estimates:
        return Estimates(self.columns, self.solution.log, self.deviation_in_percent)

    @property
    def rounding(self) -> float:
        """The size of an error, on the model's scale, that is mere rounding."""
        return ROUNDING * (1.0 if self.solution.log else float(np.fmax.reduce(np.abs(self.solution.y))))

    @cached_property
    def known(self) -> KnownModel:
        """The errors with the model and the regression effects taken as known."""
        fit = self.solution.fit
        errors = Errors(self.solution.method.filters, len(fit.y), fit.gaps, self.horizon)
        return KnownModel(errors, 0.0 if is_exact(fit) else fit.sigma2)

    @cached_property
    def default(self) -> KnownModel | DefaultErrors:
        """The errors that also allow for other models, for outliers and for changing volatility."""
        return errors_of_latest_regime(self.solution, self.own, self.detected, self.known)

    @cached_property
    def source(self) -> SourceErrors | None:
        """The errors from revisions of the data, if the series has enough releases."""
        return source_errors(self.solution, self.own, self.horizon)

    @cached_property
    def trend(self) -> TrendErrors:
        """The errors of a trend that was estimated on the sample alone, as that of days is."""
        return trend_errors(self.solution, self.horizon)

    def band(
        self, figure: Figure, level: float, total: bool, known_model: bool, source: bool = True
    ) -> dict[str, Array]:
        """Return `sd`, `lower` and `upper`. `source` allows for revisions of the data, if there are releases."""
        return limits(figure, self.spreads(figure.taps, total, known_model, source), level)

    def spreads(
        self, taps: list[Tap], total: bool, known_model: bool, source: bool, dates: slice = slice(None)
    ) -> Spreads:
        """Return the distribution of the error of a figure with these taps. Its bands and chances come from that."""
        if total and self.solution.method.fullest_error != "total":
            raise ModelError(
                "X-11 defines no true components, so its figures have no total error. "
                'Ask for error="revision", or decompose with method="model".'
            )
        if self._rests_on_sample_trend(taps):
            others = self.spreads(unsplit(taps), total, known_model, source, dates)
            return self.trend.added_to(others, taps, total, dates)
        if total and self.known.errors.has_no_final(taps):
            model = self.solution.fit.model
            raise ModelError(
                f"The total error of this figure is undefined: {model} has {model.d + model.seasonal_d} unit roots at "
                'frequency zero, so the trend and the cycle share one. Ask for error="revision", or for the '
                "trend_cycle, or use a model with fewer differences."
            )
        errors = self.known if known_model else self.default
        # A figure that the data give outright has no error, where its rows' errors would leave their rounding.
        exact = self.is_given(taps)[dates]
        inexact = None if exact.all() else errors.spreads(taps, total, dates)

        def spread(tail: Array | float) -> Spread:
            sd, half_width = (0.0, 0.0) if inexact is None else inexact(tail)
            return Spread(np.where(exact, 0.0, sd), np.where(exact, 0.0, half_width))

        if source and not known_model and self.source is not None:
            return self.source.added_to(spread, taps, dates)
        return spread

    def revisions(self, taps: list[Tap], known_model: bool, rng: np.random.Generator, count: int) -> Array:
        """Return `count` draws of the revisions that further dates bring, for taps without lags."""
        if self._rests_on_sample_trend(taps):
            return self.revisions(unsplit(taps), known_model, rng, count) + self.trend.revisions(taps, rng, count)
        errors = self.known if known_model else self.default
        return errors.revisions(taps, rng, count) * ~self.is_given(taps)

    def _rests_on_sample_trend(self, taps: list[Tap]) -> bool:
        return has_sample_trend(self.solution) and feels_split(taps)

    def is_given(self, taps: list[Tap]) -> np.ndarray:
        """Say at each date whether the data give a figure exactly.

        They do if it sums only components that the series lacks, or all that it has at dates with a value.
        """
        has_value = np.concatenate((~np.isnan(self.solution.y), np.zeros(self.horizon, dtype=bool)))
        exact = np.ones(len(has_value), dtype=bool)
        for tap in taps:
            weights = tap.selector[self._present]
            if weights.any():
                has_lagged_value = delayed(has_value, tap.lag, 1.0) > 0
                exact &= has_value & has_lagged_value & weights.all()
        closures = self.solution.closures
        if closures is not None and not any(tap.lag for tap in taps):  # a business that is not open has no components
            exact |= np.pad(closures.inactive, (0, self.horizon), "edge")
        return exact

    def table(self, columns: dict[str, Array]) -> pl.DataFrame:
        """Return the columns on every row of the series, and on the forecast rows."""
        return self.solution.series.table(self.solution.series.on_every_row(columns))

    @cached_property
    def _present(self) -> np.ndarray:
        """Whether the series has each row. It may lack the seasonal and the calendar."""
        neutral = self.solution.transform.neutral
        return np.array([x not in FACTOR_ROWS or (self.columns[x.name.lower()] != neutral).any() for x in Row])


def limits(figure: Figure, spreads: Spreads, level: float) -> dict[str, Array]:
    """Return `sd`, `lower` and `upper` of a figure whose error has these spreads."""
    sd, half_width = (np.where(np.isnan(figure.estimate), np.nan, x) for x in spreads((1 - level) / 2))
    with np.errstate(over="ignore", invalid="ignore"):  # a limit far into the future may be infinite
        return {"sd": figure.slope * sd, "lower": figure.moved(-half_width), "upper": figure.moved(half_width)}


def outlook(fitted: FittedSeries, horizon: int, regressors: Data = None) -> Outlook:
    """Return the outlook for `horizon` dates past the last value. The last few are kept on the result."""

    def of(solution: Solution) -> Outlook:
        return Outlook(solution, fitted.own, fitted.detected, fitted.columns, fitted.deviation_in_percent, horizon)

    if regressors is not None:
        return of(with_regressors(fitted.solution, regressors))
    found = fitted.cache.get(horizon)
    if found is None:
        if len(fitted.cache) >= KEPT_OUTLOOKS:
            fitted.cache.clear()
        found = of(fitted.solution)
        fitted.cache[horizon] = found
    return found
