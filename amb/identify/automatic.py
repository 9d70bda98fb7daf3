"""The whole identification, for every frequency: transform, seasonality, calendar, outliers and orders.

A default model serves to find the regression effects, in logs if they are allowed. The series without those effects
then decides on seasons and on the transform, and identification starts again if either differs from what was assumed.
Last, the orders are searched on that series.
"""

from dataclasses import replace

import numpy as np

from amb.arima.regression import Fit
from amb.identify.estimable import fit_given_terms
from amb.identify.frequent import FrequentSteps
from amb.identify.monthly import MonthlySteps, with_national_holidays
from amb.identify.ranking import Admissibility, best_decomposed
from amb.identify.request import Identified, Request
from amb.identify.seasonality import moves_in_steps
from amb.identify.steps import Steps
from amb.identify.transform import prefers_levels
from amb.regressors.design import Design
from amb.series.timeline import Timeline
from amb.series.transform import transform_of
from amb.support.types import Array


def identify(y: Array, request: Request, admissibility: Admissibility) -> Identified:
    """Settle every choice that is open, for a series with a value at both ends."""
    design = request.design
    if design.country and request.calendar_candidates and not design.timeline.is_frequent:
        # A country's holidays enter only if they improve on plain weekdays.
        plain = identify(y, replace(request, design=replace(design, country=None)), admissibility)
        return with_national_holidays(plain, request)

    outcome: Request | Identified = _rule_out_seasons(y, request)
    while isinstance(outcome, Request):
        outcome = _attempt(y, outcome, admissibility)
    return outcome


def select_arima(y: Array, period: int, *, seasonal: bool | None = None) -> Fit:
    """Return the fit of the best model for the series as it is, with no regression effects."""
    if np.count_nonzero(~np.isnan(y)) < 3 * period:
        seasonal = False
    request = Request(Design(Timeline(period)), log=False, seasonal=seasonal)
    return identify(y, request, Admissibility()).fit


def _rule_out_seasons(y: Array, request: Request) -> Request:
    """Settle that annual data have no seasons, nor has a series that is constant between occasional jumps."""
    if request.seasonal is not None:
        return request
    if request.seasonal_lag > 1 and not moves_in_steps(y, request.seasonal_lag):
        return request
    if request.design.timeline.is_frequent:
        return replace(request, seasonal=False, harmonic_candidates=(), calendar_candidates=())
    return replace(request, seasonal=False)


def _attempt(y: Array, request: Request, admissibility: Admissibility) -> Request | Identified:
    """Return the identification, or a request with one more choice settled if an assumption proves wrong."""
    steps: Steps = FrequentSteps(request) if request.design.timeline.is_frequent else MonthlySteps(request)
    log = request.log is not False
    x = transform_of(log).forward(y)
    settled = steps.estimate_if_settled(x)
    if settled is not None:
        return settled

    model = request.model or steps.first_model(x)
    found = steps.choose_regression(fit_given_terms(model, x, request, log))

    # Outliers can hide seasons, or make them up.
    if request.seasonal is None and request.estimates_arma and steps.shows_seasons(found) != steps.seasonal:
        return request.with_seasons(not steps.seasonal)

    refits = request.estimates_arma and steps.refits_in_levels
    if request.log is None and prefers_levels(y, found.fit, found.design, refits):
        in_levels = steps.carry_to_levels(found, y)
        if in_levels is None:
            return replace(request, log=False)
        found = in_levels

    if request.model is not None:
        return steps.finish(found, request.model)
    ranking = steps.rank_models(found)
    return best_decomposed(ranking, lambda point: steps.finish(found, point.arima(request.seasonal_lag)), admissibility)
