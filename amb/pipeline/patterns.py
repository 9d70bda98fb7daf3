"""The seasonal of a result as two patterns: that over the week, which only days have, and that over the year."""

from dataclasses import replace

import numpy as np

from amb.arima.regression import evaluate
from amb.pipeline.fitted import FittedSeries
from amb.support.types import Array


def patterns(fitted: FittedSeries) -> dict[str, Array]:
    """Return `seasonal_week` and `seasonal_year` on every row. They combine into `seasonal`."""
    solution = fitted.solution
    transform = solution.transform
    seasonal = fitted.columns["seasonal"]
    if not solution.timeline.is_daily:
        return {"seasonal_week": transform.remove(seasonal, seasonal), "seasonal_year": seasonal}

    year = fitted.series.on_every_row({"year": transform.inverse(solution.waves() - solution.waves_bias)})["year"]
    week = transform.remove(seasonal, year)
    if solution.closures is not None:  # a closure by date belongs to the year
        by_date = solution.closures.by_date
        closed = fitted.series.extent.start + by_date[by_date < len(solution.y)]
        week[closed] = 1.0
        year[closed] = 0.0
    return {"seasonal_week": week, "seasonal_year": year}


def without_year(fitted: FittedSeries) -> FittedSeries:
    """Return the result on days from which the year has been removed, so that its seasonal is the week."""
    solution = fitted.solution
    design = replace(solution.design, harmonics=())
    x = solution.fit.y - solution.waves()
    fit = evaluate(solution.fit.model, x, design.matrix(len(x)), design.fixed_at())
    solution = replace(solution, y=solution.transform.inverse(x), design=design, fit=fit, published=None)
    return replace(fitted, source=solution, stored={})


def year_sd(fitted: FittedSeries) -> Array:
    """Return the standard error of the year of days, on the model's scale: that of its coefficients."""
    fit = fitted.solution.fit
    at = fitted.solution.design.harmonic_places
    waves = fit.regressors[at]
    covariance = fit.sigma2 * fit.unit_covariance[fit.first_regressor :, fit.first_regressor :][at, at]
    return fitted.series.on_every_row({"sd": np.sqrt(np.einsum("ij,ij->j", covariance @ waves, waves))})["sd"]
