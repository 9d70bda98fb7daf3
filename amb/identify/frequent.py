"""The steps of identification for dated days and weeks.

Their regression is costly, so it is chosen once, in `wide_regression.py`. The search for orders does not repeat it,
and a change from logs to levels repeats it only if the outliers differ.
"""

from dataclasses import replace

from amb.arima.model import Arima
from amb.arima.regression import Fit, estimate_in_turns, require_accurate, under_same_model
from amb.identify.elimination import eliminate
from amb.identify.estimable import with_model
from amb.identify.fits import is_exact
from amb.identify.orders import OrderSearch, Point
from amb.identify.outliers import search_penalty
from amb.identify.request import Identified, Request
from amb.identify.scan import scan
from amb.identify.seasonality import is_seasonal, weeks_are_seasonal
from amb.identify.steps import Steps
from amb.identify.thresholds import SCALE_SLACK
from amb.identify.wide_regression import choose_terms, order_search
from amb.regressors.design import Design
from amb.series.transform import transform_of
from amb.support.types import Array


class FrequentSteps(Steps):
    refits_in_levels = False

    def first_model(self, x: Array) -> Arima:
        return self.request.default_model

    def choose_regression(self, found: Identified) -> Identified:
        request = self.request
        has_candidates = request.calendar_candidates or request.festival_candidates or request.harmonic_candidates
        if not has_candidates and request.outliers_from is None:
            return found
        fit, design = choose_terms(found.fit, found.design, request, transform_of(found.log))
        return found._replace(fit=fit, design=design)

    def shows_seasons(self, found: Identified) -> bool:
        is_weekly = found.design.timeline.fractional
        if is_weekly and found.design.harmonics:
            return True
        fit = found.fit
        search = OrderSearch(
            fit.linearized, self.request.seasonal_lag, self.request.orders, may_be_seasonal=True, gaps=len(fit.gaps)
        )
        return weeks_are_seasonal(search) if is_weekly else is_seasonal(search)

    def carry_to_levels(self, found: Identified, y: Array) -> Identified | None:
        levels = under_same_model(found.fit, y, found.fit.regressors, found.fit.fixed)
        if not _has_the_same_outliers(levels, found.design, self.request):
            return None
        return found._replace(log=False, fit=levels)

    def rank_models(self, found: Identified) -> list[Point]:
        return order_search(found.fit, self.request).ranking(self.seasonal)

    def finish(self, found: Identified, model: Arima) -> Identified:
        found = with_model(found, model, self.request)
        if self.request.estimates_arma:
            return found._replace(fit=estimate_in_turns(found.fit))
        return found._replace(fit=require_accurate(found.fit))


def _has_the_same_outliers(levels: Fit, design: Design, request: Request) -> bool:
    """Say whether the outliers found in logs are still significant in levels, and no other is."""
    if is_exact(levels):
        return False
    if request.outliers_from is None:
        return True
    penalty = search_penalty(design, len(levels.y))
    detected = set(design.outliers) - request.given_outliers
    if eliminate(levels, design.outliers, dict.fromkeys(detected, penalty / SCALE_SLACK)).dropped:
        return False
    residuals_only = replace(levels, basis=levels.basis[-1:])  # allowing for each regressor would slow the scan
    return bool(scan(residuals_only, design).max() < SCALE_SLACK * penalty * levels.sigma2)
