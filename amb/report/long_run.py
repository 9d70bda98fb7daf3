"""What the summary says of the growth behind the end of the trend."""

import math

from amb.pipeline.long_run import RECENT_YEARS, has_drift, own_growth, recent_growth
from amb.pipeline.sample_trend import has_sample_trend
from amb.report.units import Units
from amb.results.decomposition import Decomposition, fitted_of

DIFFERS = 0.5  # percentage points a year, which move the latest cycle by about 0.25% of trend
FEWEST_YEARS = 15  # in a sample whose last ten can be set against the whole


def long_run(result: Decomposition, units: Units) -> str:
    """Return the rate to which the forecasts return, or nothing where growth is not spoken of in percent."""
    solution = fitted_of(result).solution
    if (given := solution.long_run_growth) is not None:
        return f"forecasts return to the growth that you gave, {given:g}% a year"
    if not units.percent or has_sample_trend(solution) or not math.isfinite(own := own_growth(solution)):
        return ""
    model = solution.fit.model
    if model.d + model.seasonal_d > 1:
        return f"forecasts carry on the latest underlying growth, {own:z,.1f}% a year"
    text = "forecasts return to no growth"
    if has_drift(model):
        dates = "the span" if solution.fit.span else "the whole sample"
        source = "set by fixed=" if any(place < 0 for place, _ in solution.fit.fixed) else f"the mean of {dates}"
        text = f"forecasts return to growth of {own:z,.1f}% a year, {source}"
    if len(solution.y) < FEWEST_YEARS * solution.timeline.per_year:
        return text
    recent = round(recent_growth(solution), 1)
    if not abs(recent - own) >= DIFFERS:
        return text
    return (
        f"{text}. The last {RECENT_YEARS} years averaged {recent:z,.1f}% a year. If that lasts, the latest cycle is "
        f"too {'low' if recent < own else 'high'}: try long_run_growth={recent:zg}"
    )
