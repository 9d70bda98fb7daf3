"""The checks of a result, and the one verdict that those without a refit add up to."""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from amb.algebra.polynomials import differences, multiply
from amb.arima.regression import estimate, evaluate, filled
from amb.components.canonical import stationary_trend
from amb.identify.outliers import is_exact
from amb.inference import residuals
from amb.inference.residuals import FEWEST_RESIDUALS, Statistic
from amb.names import Array
from amb.pipeline.episodes import events
from amb.pipeline.fitted import FittedSeries
from amb.regressors.calendars import calendar_columns
from amb.regressors.outliers import asks_for_search
from amb.wording import listed, p_value

VERDICTS = ("good", "uncertain", "bad", "severe")
P_LIMITS = (0.05, 0.01, 0.001)
GROSS = 0.25  # sum of the residuals' squared autocorrelations, above which the model is too wrong for its filters
RECENT_YEARS, RECENT_VALUES = 5, 32  # the least on which seasonality is tested a second time
OUTLIER_LIMITS = (0.03, 0.05, 0.10)
# The checks behind the verdict, the gravest first, and what it means when one fails.
FAILURES = {
    "residual_seasonality": "The adjusted series is still seasonal",
    "recent_seasonality": "The latest years of the adjusted series are still seasonal",
    "stable_seasonality": "A fixed seasonal pattern is left in the residuals",
    "residual_trading_days": "Trading-day effects are left in the adjusted series",
    "seasonal_ljung_box": "The residuals are correlated from year to year",
    "ljung_box": "The residuals are autocorrelated, so the model misses something",
    "outlier_share": "Many values are outliers",
    "normality": "The residuals are not normal",
}


class Check(NamedTuple):
    test: str
    statistic: float
    p_value: float | None
    verdict: str


@dataclass(frozen=True)
class Quality:
    """The verdict ("good", "uncertain" or "bad"), its reason as a sentence, and the checks that apply."""

    verdict: str
    reason: str
    checks: tuple[Check, ...]

    def values(self) -> dict[str, str | float | None]:
        """Return one flat row with the same keys for every series, and `None` where a check does not apply."""
        found = {x.test: x.statistic if x.p_value is None else x.p_value for x in self.checks}
        row = {name if name == "outlier_share" else f"{name}_p": found.get(name) for name in FAILURES}
        return {"verdict": self.verdict, "reason": self.reason, **row}


def quality(fitted: FittedSeries) -> Quality:
    """Run the checks that need no refit, and judge them together."""
    share = _outlier_share(fitted)
    outliers = Check("outlier_share", share, None, VERDICTS[sum(share > limit for limit in OUTLIER_LIMITS)])
    checks = (*_judged(_residual_tests(fitted)), outliers)
    weigh = partial(_weight, searched=asks_for_search(fitted.own.outliers), count=len(fitted.solution.fit.residuals))
    worst = max(checks, key=lambda check: (weigh(check), -list(FAILURES).index(check.test)))
    if weight := weigh(worst):
        figure = f"{share:.0%}" if worst.p_value is None else p_value(worst.p_value)
        failure = FAILURES[worst.test].replace("year", "week" if fitted.series.timeline.is_daily else "year")
        return Quality(VERDICTS[weight], f"{failure} ({figure}).", checks)
    if is_exact(fitted.solution.fit):
        return Quality("good", "The model fits exactly, so there are no residuals to test.", checks)
    if not any(check.test == "ljung_box" for check in checks):
        return Quality("uncertain", "The series is too short for the model to be tested.", checks)
    return Quality("good", _why_good(checks), checks)


def _why_good(checks: tuple[Check, ...]) -> str:
    """Say why the verdict is good, in words that agree with each check's own verdict."""
    doubtful = [check.verdict for check in checks if check.verdict != "good"]
    if not doubtful:
        return "Every check is good."
    grades = listed([grade for grade in VERDICTS if grade in doubtful], last=" or ")
    subject = "One check is" if len(doubtful) == 1 else f"{len(doubtful)} checks are"
    return f"{subject} {grades}, but not so as to cast doubt on the figures."


def diagnostics(fitted: FittedSeries) -> pl.DataFrame:
    """Return every check that applies: those of `quality`, the out-of-sample fit, and the estimates' moments."""
    moments = {
        name.replace(" of ", "_").replace(" and ", "_"): Statistic(score, math.erfc(abs(score) / math.sqrt(2)))
        for name, score in moment_table(fitted).select("moment", "score").iter_rows()
    }
    checks = [*quality(fitted).checks, *_judged(_out_of_sample(fitted) | moments)]
    schema = {"test": pl.String, "statistic": pl.Float64, "p_value": pl.Float64, "verdict": pl.String}
    return pl.DataFrame([tuple(check) for check in checks], schema=schema, orient="row")


def moment_table(fitted: FittedSeries) -> pl.DataFrame:
    """Return `moment, estimate, estimator, expected, se, score`, as in Table 6.2 of Kaiser and Maravall (1999)."""
    from amb.inference.moments import compare_moments

    solution = fitted.solution
    rows = compare_moments(solution.models, solution.fit.whole) if _is_testable(fitted) else []
    schema = {"moment": pl.String, **dict.fromkeys(("estimate", "estimator", "expected", "se", "score"), pl.Float64)}
    return pl.DataFrame([tuple(row) for row in rows], schema=schema, orient="row")


def _weight(check: Check, searched: bool, count: int) -> int:
    """Return the overall verdict that a check calls for, as a position in `VERDICTS`. "bad" harms the figures.

    Among so many tests one is often uncertain by chance, so each counts one grade milder than it reads. Seasonality
    in the adjusted series counts in full. Heavy tails bias no estimate, and the default bands allow for them, so
    they count only where no search has looked for outliers.
    """
    grade = VERDICTS.index(check.verdict)
    if check.test in ("residual_seasonality", "recent_seasonality"):
        return min(grade, 2)
    if check.test == "normality":
        return int(grade >= 2 and not searched)
    if check.test.endswith("ljung_box") and check.statistic < GROSS * count:
        return int(grade >= 2)
    return max(grade - 1, 0)


def _judged(tests: dict[str, Statistic | None]) -> list[Check]:
    return [
        Check(name, *found, VERDICTS[sum(found.p_value < limit for limit in P_LIMITS)])
        for name, found in tests.items()
        if found is not None
    ]


def _is_testable(fitted: FittedSeries) -> bool:
    fit = fitted.solution.fit
    return fit.freedom >= FEWEST_RESIDUALS - 2 and not is_exact(fitted.solution.fit)


def _residual_tests(fitted: FittedSeries) -> dict[str, Statistic | None]:
    if not _is_testable(fitted):
        return {}
    solution = fitted.solution
    fit, design, n = solution.fit.whole, solution.design, len(solution.y)
    timeline, period = design.timeline, round(design.timeline.seasonal_lag)
    tests = dict(zip(("ljung_box", "seasonal_ljung_box"), residuals.ljung_box(fit, period), strict=True))
    tests["normality"] = residuals.normality(residuals.standardized(fit))
    changes, recent = _adjusted_changes(fitted), max(RECENT_YEARS * timeline.per_year, RECENT_VALUES)
    tests["residual_seasonality"] = residuals.qs(changes, period)
    if len(changes) > 1.5 * recent:
        tests["recent_seasonality"] = residuals.qs(changes[-recent:], period)
    if period > 1 and not fit.model.seasonal_d:
        season = np.arange(n) % period
        contrasts = (season == np.arange(1, period)[:, None]) - 1.0 * (season == 0)
        tests["stable_seasonality"] = residuals.omitted(fit, contrasts)
    if timeline.unit == "month" and period in (4, 12) and "trading_days" not in design.calendar:
        days = calendar_columns("trading_days", timeline, n, design.first, design.country)
        tests["residual_trading_days"] = residuals.omitted(fit, np.array(list(days.values())))
    return tests


def _adjusted_changes(fitted: FittedSeries) -> Array:
    """Return the adjusted series without its regression effects, and without the trend's AR polynomial.

    A slow swing that was left in would be correlated at the seasonal lags too.
    """
    solution = fitted.solution
    fit, rows = solution.fit, solution.series.extent
    seasonal, calendar = fitted.columns["seasonal"][rows], fitted.columns["calendar"][rows]
    adjusted = fit.linearized - solution.transform.forward(solution.transform.combine(seasonal, calendar))
    for beta, column in zip(fit.beta, solution.design.columns(len(adjusted)), strict=True):
        if column.component in ("seasonal", "calendar"):  # it has now been taken out twice
            adjusted += beta * column.values
    adjusted = filled(np.where(solution.in_empty_season(len(adjusted)), np.nan, adjusted))  # their level is arbitrary
    roots = differences(max(fit.model.d + fit.model.seasonal_d, 1))
    return np.convolve(adjusted, multiply(roots, stationary_trend(solution.models)), "valid")


def _outlier_share(fitted: FittedSeries) -> float:
    """Return the detected events over the values. An episode is one event, and the user's own do not count."""
    return len(events(fitted.solution.design, fitted.solution.fit, fitted.detected)) / int(
        np.count_nonzero(~np.isnan(fitted.solution.y))
    )


def _out_of_sample(fitted: FittedSeries) -> dict[str, Statistic | None]:
    """Estimate again without the last year and a half, or six values, and test the one-step errors over them."""
    fit = fitted.solution.fit
    y = np.where(np.isnan(fit.y), np.nan, fit.linearized)
    early = y[: -max(math.ceil(1.5 * fitted.series.timeline.per_year), 6)]
    lost = len(y) - len(fit.residuals) + fit.model.mean + residuals.arma_count(fit)
    if not _is_testable(fitted) or np.count_nonzero(~np.isnan(early)) - lost < FEWEST_RESIDUALS:
        return {}
    early = early[: np.flatnonzero(~np.isnan(early))[-1] + 1]
    is_given = fitted.own.model is not None
    before = evaluate(fit.model, early) if is_given else estimate(fit.model, early, restarts=False)
    tests = residuals.out_of_sample(before, evaluate(before.model, y))
    return dict(zip(("out_of_sample_mean", "out_of_sample_variance"), tests or (), strict=False))
