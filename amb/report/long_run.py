"""What the summary says of the growth behind the end of the trend."""

import math

from amb.pipeline.long_run import RECENT_YEARS, has_drift, own_growth, recent_growth
from amb.pipeline.sample_trend import has_sample_trend
from amb.pipeline.solution import Solution
from amb.report.units import Units
from amb.results.decomposition import Decomposition, fitted_of

DIFFERS = 0.5  # percentage points a year, which move the latest cycle by about 0.25% of trend
FEWEST_YEARS = 15  # in a sample whose last ten can be set against the whole


def long_run(result: Decomposition, units: Units) -> str:
    """Return the rate to which the forecasts return, or nothing where growth is not spoken of in percent."""
    solution = fitted_of(result).solution
    if solution.long_run_growth is not None:
        return f"forecasts return to the growth that you gave, {solution.long_run_growth:g}% a year"
    if not units.percent or has_sample_trend(solution):
        return ""
    growth = own_growth(solution)
    if not math.isfinite(growth):
        return ""
    model = solution.fit.model
    if model.d + model.seasonal_d > 1:
        return f"forecasts continue at the latest underlying growth, {growth:z,.1f}% a year"
    text = "forecasts level off, with no growth"
    if has_drift(model):
        text = f"forecasts return to growth of {growth:z,.1f}% a year, {_source_of_drift(solution)}"
    return text + _recent_contrast(solution, growth)


def _source_of_drift(solution: Solution) -> str:
    is_mean_fixed = any(place < 0 for place, _ in solution.fit.fixed)
    if is_mean_fixed:
        return "set by fixed="
    return "the mean of the span" if solution.fit.span else "the mean of the whole sample"


def _recent_contrast(solution: Solution, growth: float) -> str:
    """Warn if the latest years grew at another rate than the forecasts will, since that biases the latest cycle."""
    if len(solution.y) < FEWEST_YEARS * solution.timeline.per_year:
        return ""
    recent = round(recent_growth(solution), 1)
    if math.isnan(recent) or abs(recent - growth) < DIFFERS:
        return ""
    bias = "low" if recent < growth else "high"
    return (
        f". The last {RECENT_YEARS} years averaged {recent:z,.1f}% a year. If that lasts, the latest cycle is "
        f"too {bias}: try long_run_growth={recent:zg}"
    )
