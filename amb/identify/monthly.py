"""The steps of identification for months, quarters and every other frequency but dated days and weeks.

Their regressions are small. So the calendar and the outliers are chosen in turn, the ARMA coefficients are estimated
again after each change, and the regression is chosen anew if the search for orders leaves the default model.
"""

from dataclasses import replace

import numpy as np

from amb.arima.model import Arima
from amb.arima.regression import Fit, estimate
from amb.identify.calendar import choose_calendar
from amb.identify.episodes import cover_episodes
from amb.identify.estimable import fit_given_terms, with_model
from amb.identify.fits import refit
from amb.identify.orders import GivenOrders, OrderSearch, Point
from amb.identify.outliers import find_outliers
from amb.identify.request import Identified, Request
from amb.identify.seasonality import is_seasonal
from amb.identify.steps import Steps
from amb.identify.thresholds import CALENDAR_TURNS
from amb.regressors.design import Design
from amb.regressors.outliers import Outlier
from amb.series.transform import transform_of
from amb.support.types import Array


class MonthlySteps(Steps):
    refits_in_levels = True
    search: OrderSearch  # on the series without the regression effects that are known so far

    def estimate_if_settled(self, x: Array) -> Identified | None:
        request = self.request
        searches = request.calendar_candidates or request.outliers_from is not None
        if searches or not request.estimates_arma or request.log is None or None in request.orders:
            return None
        model = request.default_model
        return self.finish(fit_given_terms(model, x, request, request.log), model)

    def first_model(self, x: Array) -> Arima:
        """Test for seasons before any effect is known. Starting values fill the gaps and remove the given effects."""
        request = self.request
        gaps = int(np.count_nonzero(np.isnan(x)))
        if gaps or request.design:
            x = fit_given_terms(request.default_model, x, request, log=False).fit.linearized
        self.search = self._order_search(x, gaps)
        if request.seasonal is None:
            self.seasonal = is_seasonal(self.search)
        return self.search.default(self.seasonal).arima(request.seasonal_lag)

    def choose_regression(self, found: Identified) -> Identified:
        found = _choose_effects(found, self.request)
        if found.design and self.request.estimates_arma:
            self.search = self._order_search(found.fit.linearized, len(found.fit.gaps))
        return found

    def shows_seasons(self, found: Identified) -> bool:
        return is_seasonal(self.search) if found.design else self.seasonal

    def rank_models(self, found: Identified) -> list[Point]:
        return self.search.ranking(self.seasonal)

    def finish(self, found: Identified, model: Arima) -> Identified:
        request = self.request
        if not request.estimates_arma:
            return found
        first = found.fit.model
        if (model.order, model.seasonal_order, model.mean) != (first.order, first.seasonal_order, first.mean):
            found = _choose_effects(with_model(found, model, request), request)
            model = found.fit.model
        # The search for orders has started from several neighbours. Given orders need other starting values instead.
        return found._replace(fit=_estimate(found.fit, model, restarts=request.orders != GivenOrders()))

    def _order_search(self, x: Array, gaps: int) -> OrderSearch:
        return OrderSearch(x, self.request.seasonal_lag, self.request.orders, self.request.may_be_seasonal, gaps)


def with_national_holidays(plain: Identified, request: Request) -> Identified:
    """Let the holidays of the request's country compete with the `plain` weekdays of a finished identification."""
    found = _choose_in_turn(plain, request, request.given_outliers | plain.runs, must_search=False)
    if found.fit is plain.fit or not request.estimates_arma:
        return found
    return found._replace(fit=_estimate(found.fit, found.fit.model, restarts=False))


def _estimate(fit: Fit, start: Arima, *, restarts: bool) -> Fit:
    """Estimate a fit's regression and the ARMA coefficients to full precision."""
    return estimate(start, fit.y, fit.regressors, fit.fixed, restarts=restarts)


def _choose_effects(found: Identified, request: Request) -> Identified:
    """Choose the calendar and the outliers, and then cover any episodes. A run of AOs, once chosen, stays."""
    given = request.given_outliers
    found = _choose_in_turn(found, request, given | found.runs, must_search=True)
    if request.outliers_from is None or found.runs or not found.design.outliers:
        return found
    fit, design = cover_episodes(found.fit, found.design, given, request.estimates_arma, request.outliers_from)
    if design is found.design:
        return found
    found = found._replace(fit=fit, design=design, runs=_in_runs(design))
    return _choose_in_turn(found, request, given | found.runs, must_search=False)


def _in_runs(design: Design) -> frozenset[Outlier]:
    """Return the outliers that directly follow an AO, and the AOs that begin such a run."""
    ao_rows = {x.row for x in design.outliers if x.kind == "AO"}
    return frozenset(x for x in design.outliers if x.row - 1 in ao_rows or (x.kind == "AO" and x.row + 1 in ao_rows))


def _choose_in_turn(found: Identified, request: Request, kept: frozenset[Outlier], *, must_search: bool) -> Identified:
    """Choose the calendar and the outliers in turn, until the one no longer changes the other.

    The `kept` outliers stay. Others are sought after each change of the calendar, and at least once if `must_search`.
    """
    fit, design = found.fit, found.design
    free = request.estimates_arma
    for _ in range(CALENDAR_TURNS):
        if request.calendar_candidates:
            country, terms = choose_calendar(fit, design, request.design.country, request.calendar_candidates)
            if (country, terms) != (design.country, design.calendar):
                design = replace(design, country=country, calendar=terms)
                fit = refit(fit, design, free)
                must_search = True
        if not must_search or request.outliers_from is None:
            break
        before = design.outliers
        fit, design = find_outliers(fit, design, kept, free, request.outliers_from, transform_of(found.log))
        if design.outliers == before:
            break
        must_search = False
    return found._replace(design=design, fit=fit)
