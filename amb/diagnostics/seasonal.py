"""The checks that offices hand in with a seasonal adjustment, under either method. They follow X-13's."""

import numpy as np

from amb.algebra.statistics import Statistic
from amb.components.rows import Row
from amb.diagnostics import residuals, spectral_peaks
from amb.diagnostics.check import Check, by_p_value
from amb.diagnostics.figures import linearized_irregular
from amb.diagnostics.model import is_testable, linearized_adjusted
from amb.pipeline.fitted import FittedSeries
from amb.regressors.calendars import calendar_columns
from amb.support.types import Array
from amb.x11.seasonality import SeasonalityTests

SEASONALITY_TESTS = ("stable_f", "kruskal_wallis", "moving_f", "identifiable_seasonality")
IRREGULAR_TESTS = ("irregular_seasonality", "recent_trading_days")
PEAKS = tuple(f"{series}_{kind}_peak" for series in ("adjusted", "irregular") for kind in ("seasonal", "trading_day"))
SEASONAL_CHECKS = (*SEASONALITY_TESTS, *IRREGULAR_TESTS, *PEAKS)

RECENT_VALUES = 96  # that a spectrum, and the test of trading days, look at
FEWEST_VALUES = 60  # for a spectrum
ROUNDING = 1e-6  # an irregular, in innovation sds, that counts as none


def seasonal_checks(fitted: FittedSeries) -> list[Check]:
    """Return those of the `SEASONAL_CHECKS` that apply: none without a seasonal, or for weeks and days."""
    solution = fitted.solution
    if solution.timeline.is_frequent or not has_seasonal(fitted) or not is_testable(fitted):
        return []
    checks = _seasonality(solution.method.seasonality(solution))
    checks += by_p_value({"recent_trading_days": _recent_trading_days(fitted)})

    # X-13's tables E2 and E3: the adjusted series and the irregular without their extreme values.
    whole = np.nan_to_num(linearized_irregular(fitted))
    extreme = np.where(solution.method.extremes(solution), whole, 0.0)
    adjusted = linearized_adjusted(fitted) - extreme
    irregular = whole - extreme
    checks += _peaks("adjusted", np.diff(adjusted[-RECENT_VALUES:]), fitted)
    if np.ptp(irregular[-RECENT_VALUES:]) > ROUNDING * np.sqrt(solution.fit.sigma2):
        factors = solution.transform.inverse(irregular)
        seasonality = residuals.qs(factors, solution.timeline.per_year, solution.transform.neutral)
        checks += by_p_value({"irregular_seasonality": seasonality})
        checks += _peaks("irregular", factors[-RECENT_VALUES:], fitted)
    return sorted(checks, key=lambda check: SEASONAL_CHECKS.index(check.test))


def has_seasonal(fitted: FittedSeries) -> bool:
    """Say whether adjustment removes a seasonal."""
    return bool((fitted.columns["seasonal"][fitted.series.extent] != fitted.solution.transform.neutral).any())


def seasonal_irregular(fitted: FittedSeries) -> Array:
    """Return, on every row, the values that the seasonal smooths (X-11's table D8), with its own regression effects.

    Where seasons are closed or never seen, the seasonal has been centred on the others, so they are formed from it.
    """
    solution = fitted.solution
    transform = solution.transform
    if solution.closures is not None or solution.fit.has_empty_seasons:
        parts = fitted.columns["seasonal"][fitted.series.extent], transform.inverse(linearized_irregular(fitted))
    else:
        effects = solution.effects(len(solution.y))[Row.SEASONAL]
        parts = solution.method.seasonal_irregular(solution), transform.inverse(effects)
    return fitted.series.on_every_row({"both": transform.combine(*parts)})["both"]


def _seasonality(tests: SeasonalityTests) -> list[Check]:
    """Grade the tests of X-13's table D8.A. It is good if the seasons differ by much more than their size moves."""
    stable, moving, ranks = tests
    if stable is None or ranks is None:
        return []
    ranks_differ = ranks.p_value < 0.01
    moves_much = moving is not None and 3 * moving.value >= stable.value
    checks = [
        Check("stable_f", *stable, "good" if stable.p_value < 0.001 else "bad"),
        Check("kruskal_wallis", *ranks, "good" if ranks_differ else "uncertain"),
    ]
    if moving is not None:
        checks.append(Check("moving_f", *moving, "uncertain" if moves_much and moving.p_value <= 0.05 else "good"))

    # X-13's combined test: identifiable seasonality is present, probably not present, or not present.
    if not tests.is_identifiable:
        verdict = "bad"
    elif stable.value > 7 and ranks_differ and not moves_much:
        verdict = "good"
    else:
        verdict = "uncertain"
    return [*checks, Check("identifiable_seasonality", tests.m7, None, verdict)]


def _peaks(series: str, x: Array, fitted: FittedSeries) -> list[Check]:
    """Return the highest peaks in the spectrum of months. Chance makes many, so none is worse than uncertain."""
    solution = fitted.solution
    is_flat = np.ptp(x) <= ROUNDING * np.sqrt(solution.fit.sigma2)
    if solution.timeline.per_year != 12 or len(solution.y) < FEWEST_VALUES or is_flat:
        return []
    found = spectral_peaks.peaks(x)
    heights = {"seasonal": found.seasonal}
    if solution.timeline.unit == "month":
        heights["trading_day"] = found.trading_day
    return [
        Check(f"{series}_{kind}_peak", height, None, "good" if height < spectral_peaks.SIGNIFICANT else "uncertain")
        for kind, height in heights.items()
    ]


def _recent_trading_days(fitted: FittedSeries) -> Statistic | None:
    """Return the F test that the six day contrasts explain nothing more in the latest dates.

    What they explain is left in the irregular. The test is by GLS on the model, since one by least squares on the
    estimated irregular, which is autocorrelated, raises twice the false alarms that it should.
    """
    design = fitted.solution.design
    n = len(fitted.solution.y)
    if design.timeline.unit != "month" or design.timeline.per_year not in (4, 12) or n <= RECENT_VALUES:
        return None
    days = np.array(list(calendar_columns("trading_days", design.timeline, n, design.first, design.country).values()))
    is_recent = np.arange(n) >= n - RECENT_VALUES
    return residuals.omitted(fitted.solution.fit.whole, np.where(is_recent, days, 0.0))
