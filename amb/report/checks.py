"""How the rows of `diagnostics` are named and spelled."""

from amb.diagnostics import Quality
from amb.diagnostics.figures import FIGURE_CHECKS, IN_STANDARD_ERRORS
from amb.diagnostics.seasonal import PEAKS
from amb.report import words
from amb.support.wording import count, listed, p_value

CHECK_NAMES = {
    "ljung_box": "Autocorrelation (Ljung-Box)",
    "seasonal_ljung_box": "Autocorrelation at seasonal lags",
    "normality": "Normality of the residuals",
    "residual_seasonality": "Seasonality left (QS)",
    "recent_seasonality": "Seasonality left in recent years",
    "stable_seasonality": "Fixed seasonal pattern left",
    "residual_trading_days": "Trading-day effects left",
    "outlier_share": "Share of outliers",
    "cumulation": "Years that look cumulated",
    "negative_share": "Share of negative figures",
    "trend_distance": "Trend outside the data's range",
    "cycle_size": "Median size of the cycle",
    "annual_level": "Gap in annual totals",
    "irregular_spike": "Largest spike in the irregular",
    "irregular_swing": "Lasting swing in the irregular",
    "slip_share": "Share of likely typing errors",
    "out_of_sample_mean": "Out-of-sample bias",
    "out_of_sample_variance": "Out-of-sample variance",
}
# The quality statistics of a seasonal adjustment, in the order of the report.
ADJUSTMENT_NAMES = {
    "q": "Q: the weighted mean of M1 to M11",
    "q2": "Q2: the same without M2",
    "m1": "M1: the irregular's share in changes over a quarter",
    "m2": "M2: the irregular's share in the variance",
    "m3": "M3: the irregular's changes against the trend-cycle's",
    "m4": "M4: autocorrelation in the irregular",
    "m5": "M5: the time for the trend-cycle to dominate",
    "m6": "M6: the irregular's yearly changes against the seasonal's",
    "m7": "M7: moving against stable seasonality",
    "m8": "M8: fluctuation of the seasonal",
    "m9": "M9: drift of the seasonal",
    "m10": "M10: recent fluctuation of the seasonal",
    "m11": "M11: recent drift of the seasonal",
    "stable_f": "Stable seasonality is present (F)",
    "kruskal_wallis": "The same by ranks (Kruskal-Wallis)",
    "moving_f": "Moving seasonality (F)",
    "identifiable_seasonality": "Identifiable seasonality (combined test)",
    "irregular_seasonality": "Seasonality left in the irregular (QS)",
    "recent_trading_days": "Trading-day effects left in the latest years (F)",
    "adjusted_seasonal_peak": "Seasonal peak in the adjusted series",
    "adjusted_trading_day_peak": "Trading-day peak in the adjusted series",
    "irregular_seasonal_peak": "Seasonal peak in the irregular",
    "irregular_trading_day_peak": "Trading-day peak in the irregular",
}


def check_lines(quality: Quality) -> list[tuple[str, str, str]]:
    """Return the name, figure and verdict of each check behind the verdict. Good checks of the figures share a line."""
    lines = []
    good_figures = 0
    for check in quality.checks:
        if check.test in FIGURE_CHECKS and check.verdict == "good":
            good_figures += 1
            continue
        figure = size_of_check(check.test, check.statistic) if check.p_value is None else p_value(check.p_value)
        lines.append((check_name(check.test), figure, check.verdict))
    if good_figures:
        lines.append(("Plausibility of the components", count(good_figures, "check"), "good"))
    return lines


def check_name(test: str) -> str:
    """Name a check. That of a moment, as "correlation_cycle_seasonal", is "Correlation of cycle and seasonal"."""
    if test in CHECK_NAMES:
        return CHECK_NAMES[test]
    if test in ADJUSTMENT_NAMES:
        return ADJUSTMENT_NAMES[test]
    moment, *parts = test.replace("trend_cycle", "trend-cycle").split("_")
    return f"{words.capital(moment)} of {listed(parts)}" if parts else words.capital(moment)


def size_of_check(test: str, statistic: float) -> str:
    """Format the statistic of a check that has no p-value."""
    if test in IN_STANDARD_ERRORS:
        return f"{statistic:.1f} sd"
    if test in PEAKS:
        return f"{statistic:.1f} stars" if statistic else "none"
    if test in ADJUSTMENT_NAMES:
        return f"{statistic:.2f}" if test in ("q", "q2") else f"{statistic:.3f}"
    return f"{statistic:.1%}"
