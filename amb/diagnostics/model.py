"""Checks of the model: of its residuals, its outliers, its latest forecasts and its estimates' moments."""

import math

import numpy as np
import polars as pl

from amb.algebra.polynomials import differences, multiply
from amb.algebra.statistics import Statistic
from amb.arima.regression import estimate, evaluate, filled
from amb.diagnostics import residuals
from amb.diagnostics.check import Check, by_p_value, by_size
from amb.diagnostics.residuals import FEWEST_RESIDUALS
from amb.identify.fits import is_exact
from amb.pipeline.episodes import events
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.method import ModelBased
from amb.regressors.calendars import calendar_columns
from amb.support.types import Array

# Seasonality is tested a second time on the latest years, or on the latest values if those are more.
RECENT_YEARS = 5
RECENT_VALUES = 32
OUTLIER_LIMITS = (0.03, 0.05, 0.10)  # shares of the values, above which the check is uncertain, bad and severe


def model_checks(fitted: FittedSeries) -> list[Check]:
    """Return the checks that need no refit."""
    share = _outlier_share(fitted)
    outliers = by_size("outlier_share", share, OUTLIER_LIMITS, f"Many values are outliers ({share:.0%}).")
    return [*by_p_value(_residual_tests(fitted)), outliers]


def further_checks(fitted: FittedSeries) -> list[Check]:
    """Return the checks of the fit out of sample, and of the estimates' moments."""
    moments = {
        name.replace(" of ", "_").replace(" and ", "_"): Statistic(score, math.erfc(abs(score) / math.sqrt(2)))
        for name, score in moment_table(fitted).select("moment", "score").iter_rows()
    }
    return by_p_value(_out_of_sample(fitted) | moments)


def moment_table(fitted: FittedSeries) -> pl.DataFrame:
    """Return `moment, estimate, estimator, expected, se, score`, as in Table 6.2 of Kaiser and Maravall (1999)."""
    from amb.diagnostics.moments import compare_moments

    solution = fitted.solution
    has_moments = isinstance(solution.method, ModelBased) and is_testable(fitted)
    rows = compare_moments(solution.models, solution.fit.whole) if has_moments else []
    schema = {"moment": pl.String, **dict.fromkeys(("estimate", "estimator", "expected", "se", "score"), pl.Float64)}
    return pl.DataFrame([tuple(row) for row in rows], schema=schema, orient="row")


def is_testable(fitted: FittedSeries) -> bool:
    """Say whether there are enough residuals to test, and they are more than rounding errors."""
    fit = fitted.solution.fit
    return fit.freedom >= FEWEST_RESIDUALS - 2 and not is_exact(fitted.solution.fit)


def _residual_tests(fitted: FittedSeries) -> dict[str, Statistic | None]:
    """Return the tests of the residuals, and those for seasonality and trading days that adjustment has left."""
    if not is_testable(fitted):
        return {}
    solution = fitted.solution
    fit = solution.fit.whole
    design = solution.design
    timeline = design.timeline
    period = round(timeline.seasonal_lag)
    n = len(solution.y)

    tests: dict[str, Statistic | None] = {}
    tests["ljung_box"], tests["seasonal_ljung_box"] = residuals.ljung_box(fit, period)
    tests["normality"] = residuals.normality(residuals.standardized(fit))

    changes = _adjusted_changes(fitted)
    tests["residual_seasonality"] = residuals.qs(changes, period)
    recent = max(RECENT_YEARS * timeline.per_year, RECENT_VALUES)
    if len(changes) > 1.5 * recent:
        tests["recent_seasonality"] = residuals.qs(changes[-recent:], period)

    if period > 1 and not fit.model.seasonal_d:
        dummies = (np.arange(n) % period == np.arange(period)[:, None]).astype(float)
        tests["stable_seasonality"] = residuals.omitted(fit, dummies[1:] - dummies[0])
    if timeline.unit == "month" and period in (4, 12) and "trading_days" not in design.calendar:
        days = calendar_columns("trading_days", timeline, n, design.first, design.country)
        tests["residual_trading_days"] = residuals.omitted(fit, np.array(list(days.values())))
    return tests


def _adjusted_changes(fitted: FittedSeries) -> Array:
    """Return the adjusted series without its regression effects, and filtered by the trend's AR polynomial.

    A slow swing that was left in would be correlated at the seasonal lags too.
    """
    solution = fitted.solution
    model = solution.fit.model
    unit_roots = differences(max(model.d + model.seasonal_d, 1))
    changes = np.convolve(linearized_adjusted(fitted), multiply(unit_roots, solution.method.stationary_trend), "valid")
    if not solution.fit.missing:
        return changes
    # A whole week of days, or year of months, without a value holds only interpolations, and would count as evidence.
    cycles = np.arange(len(changes)) // round(solution.timeline.seasonal_lag)
    has_value = np.bincount(cycles, ~np.isnan(solution.y[-len(changes) :])) > 0
    return changes[has_value[cycles]]


def linearized_adjusted(fitted: FittedSeries) -> Array:
    """Return the adjusted series without its regression effects or gaps, on the model's scale."""
    solution = fitted.solution
    fit = solution.fit
    seasonal = fitted.columns["seasonal"][solution.series.extent]
    calendar = fitted.columns["calendar"][solution.series.extent]
    removed = seasonal / solution.method.shown_ratio(solution, len(seasonal))
    factors = solution.transform.combine(removed, calendar)
    if solution.closures is not None:
        factors = np.where(solution.closures.seasonal, np.nan, factors)
    adjusted = fit.linearized - solution.transform.forward(factors)
    for beta, column in zip(fit.beta, solution.design.columns(len(adjusted)), strict=True):
        if column.component in ("seasonal", "calendar"):  # it has now been taken out twice
            adjusted += beta * column.values
    return filled(np.where(solution.in_empty_season(len(adjusted)), np.nan, adjusted))  # their level is arbitrary


def _outlier_share(fitted: FittedSeries) -> float:
    """Return the detected events over the values. An episode is one event, and the user's own do not count."""
    solution = fitted.solution
    detected = events(solution.design, solution.fit, fitted.detected)
    return len(detected) / int(np.count_nonzero(~np.isnan(solution.y)))


def _out_of_sample(fitted: FittedSeries) -> dict[str, Statistic | None]:
    """Estimate again without the last year and a half, or six values, and test the one-step errors over them."""
    fit = fitted.solution.fit.whole
    y = np.where(np.isnan(fit.y), np.nan, fit.linearized)
    left_out = max(math.ceil(1.5 * fitted.series.timeline.per_year), 6)
    seen = np.flatnonzero(~np.isnan(y[:-left_out]))
    lost_degrees = len(y) - len(fit.residuals) + fit.model.mean + residuals.arma_count(fit)
    if not is_testable(fitted) or len(seen) - lost_degrees < FEWEST_RESIDUALS:
        return {}
    early = y[: seen[-1] + 1]
    is_given = fitted.own.model is not None
    before = evaluate(fit.model, early) if is_given else estimate(fit.model, early, restarts=False)
    tests = residuals.out_of_sample(before, evaluate(before.model, y))
    if tests is None:
        return {}
    mean, variance = tests
    return {"out_of_sample_mean": mean, "out_of_sample_variance": variance}
