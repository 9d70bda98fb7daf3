"""Bands for a series whose turbulent years are long past, such as prices after a hyperinflation.

The turbulent years dominate the likelihood, so the fitted model describes them and not the years since. A smaller σ
does not mend that, because the dynamics differ too. The shocks to come are therefore taken from a model of the calm
years alone, and the band also spans the distance between the two models' estimates.
"""

import math
from dataclasses import replace

import numpy as np

from amb.arima.span import on_span
from amb.errors import ModelError
from amb.identify.automatic import select_arima
from amb.pipeline.solution import Solution
from amb.regressors.outliers import Outlier
from amb.spec.spec import Spec
from amb.support.types import Array
from amb.uncertainty.alternatives import under_model
from amb.uncertainty.default import Alternatives, DefaultErrors
from amb.uncertainty.known_model import KnownModel
from amb.uncertainty.sources import YEARS_AHEAD, default_errors, response_to_shock
from amb.uncertainty.volatility import surprises

CALM_YEARS = 10  # the fewest on which a model of their own rests
CALMER = 3.0  # the innovations' sd before the calm years, over that within them


def errors_of_latest_regime(
    solution: Solution, own: Spec, detected: list[Outlier], known: KnownModel
) -> KnownModel | DefaultErrors:
    """Return the default errors, under the model of the calm years if the series has such years."""
    if not known.sigma2:  # an exact fit leaves nothing uncertain
        return known
    solution = replace(solution, annual_totals=False, published=None, projection=np.empty(0))
    one_step_errors = surprises(solution.fit, solution.design)
    calm = _under_calm_model(solution, own, one_step_errors)
    if calm is None:
        return default_errors(solution, own, detected, known, one_step_errors)
    errors = default_errors(calm, own, detected, known, surprises(calm.fit, calm.design))

    horizon = known.errors.horizon
    year = solution.timeline.per_year_or_four
    shift = calm.rows(horizon) - solution.rows(horizon)
    shift[:, : len(solution.y) - CALM_YEARS * year] = 0.0  # the calm model says nothing of earlier dates

    memory = YEARS_AHEAD * year
    calm_response = math.sqrt(calm.fit.sigma2) * response_to_shock(calm, horizon, memory)
    own_response = math.sqrt(solution.fit.sigma2) * response_to_shock(solution, horizon, memory)
    added, replaced = errors.responses
    return replace(
        errors,
        models=[*errors.models, Alternatives(np.ones(1), shift[None])],
        responses=(np.array([*added, calm_response]), np.array([replaced, own_response])),
    )


def _under_calm_model(solution: Solution, own: Spec, one_step_errors: Array) -> Solution | None:
    """Return the solution under the model of the calm years. Orders or a span that the user chose are respected."""
    fit = solution.fit
    timeline = solution.timeline
    if own.model is not None or own.order is not None or fit.span or timeline.is_frequent:
        return None
    count = _calm_dates(one_step_errors**2, CALM_YEARS * timeline.per_year_or_four)
    if count is None:
        return None
    dates = slice(len(fit.y) - count, len(fit.y))
    is_seasonal = any(fit.model.seasonal_order)
    try:
        model = select_arima(fit.linearized[dates], round(timeline.seasonal_lag), seasonal=is_seasonal).model
    except ModelError:
        return None
    calm = under_model(solution, model)
    return None if calm is None else replace(calm, fit=on_span(calm.fit, dates))


def _calm_dates(squares: Array, fewest: int) -> int | None:
    """Return the number of dates since the likeliest break in the variance, if the variance fell by enough.

    `squares` are the squared residuals, and `fewest` is the least number of dates after a break.
    """
    later_counts = np.arange(fewest, len(squares) - fewest // 2)
    if not len(later_counts):
        return None
    earlier_counts = len(squares) - later_counts
    later_sums = squares[::-1].cumsum()[later_counts - 1]
    later_variances = later_sums / later_counts + 1e-12
    earlier_variances = np.maximum(squares.sum() - later_sums, 0.0) / earlier_counts + 1e-12
    deviances = later_counts * np.log(later_variances) + earlier_counts * np.log(earlier_variances)
    best = np.argmin(deviances)
    return int(later_counts[best]) if earlier_variances[best] > CALMER**2 * later_variances[best] else None
