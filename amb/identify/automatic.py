"""The whole identification: transform, seasonality, calendar, outliers and orders."""

from dataclasses import replace

import numpy as np

from amb.arima.model import Arima
from amb.arima.regression import Fit, estimate, require_accurate
from amb.identify.calendar import choose_calendar
from amb.identify.episodes import cover_episodes
from amb.identify.estimable import estimable
from amb.identify.frequent import identify_frequent
from amb.identify.orders import Fixed, OrderSearch, default_point
from amb.identify.outliers import find_outliers, refit
from amb.identify.ranking import Decomposable, best_decomposed
from amb.identify.request import Identified, Request
from amb.identify.seasonality import is_seasonal, moves_in_steps
from amb.identify.transform import prefers_levels
from amb.names import Array
from amb.regressors.design import Design
from amb.series.timeline import Timeline
from amb.series.transform import transform_of


def identify(y: Array, request: Request, decomposable: Decomposable = lambda fit: fit) -> Identified:
    """Settle every choice that is open, for a series with a value at both ends.

    The default model serves to find the regression effects and to choose the transform. The orders are then
    searched on the series without those effects, which are found anew if another model wins.
    """
    if request.design.timeline.is_frequent:
        return identify_frequent(y, request, decomposable)
    log = request.log is not False
    x = transform_of(log).forward(y)
    if request.leaves_only_coefficients and request.model is None:
        start = default_point(request.fixed, True).arima(request.seasonal_lag)
        return _finish(_start(x, start, request, log), start, request)

    asked, model, seasonal = request, request.model, bool(request.seasonal)
    if model is None:
        if request.seasonal is None and (request.seasonal_lag == 1 or moves_in_steps(y, request.seasonal_lag)):
            request = replace(request, seasonal=False)
        search = _first_search(x, request)
        seasonal = is_seasonal(search) if request.seasonal is None else request.seasonal
        model = search.default(seasonal).point.arima(request.seasonal_lag)
    found = _regress(_start(x, model, request, log), request)
    if request.log is None and prefers_levels(y, found.fit, found.design, request.model is None):
        return identify(y, replace(asked, log=False), decomposable)
    if request.model is not None:
        return found

    if found.design:
        search = _search(found.fit.linearized, request, len(found.fit.gaps))
        if request.seasonal is None and is_seasonal(search) != seasonal:  # outliers hid the seasons, or made them up
            return identify(y, replace(request, seasonal=not seasonal), decomposable)
    return best_decomposed(
        search.ranking(seasonal), lambda x: _finish(found, x.arima(request.seasonal_lag), request), decomposable
    )


def select_arima(y: Array, period: int, *, seasonal: bool | None = None) -> Fit:
    """Return the fit of the best model for the series as it is, with no regression effects."""
    short = np.count_nonzero(~np.isnan(y)) < 3 * period
    return identify(y, Request(Design(Timeline(period)), log=False, seasonal=False if short else seasonal)).fit


def _search(x: Array, request: Request, gaps: int) -> OrderSearch:
    return OrderSearch(x, request.seasonal_lag, request.fixed, request.seasonal is not False, gaps)


def _first_search(x: Array, request: Request) -> OrderSearch:
    """Return the search before any model is fitted. Starting values fill the gaps and remove the given effects."""
    gaps = int(np.count_nonzero(np.isnan(x)))
    if gaps or request.design:
        model = default_point(request.fixed, request.seasonal is not False).arima(request.seasonal_lag)
        x = _start(x, model, request, False).fit.linearized
    return _search(x, request, gaps)


def _start(x: Array, model: Arima, request: Request, log: bool) -> Identified:
    design, fit, notes = estimable(model, x, request.design, request.design, request.model is None)
    return Identified(log, design, require_accurate(fit), notes)


def _regress(found: Identified, request: Request) -> Identified:
    """Choose the calendar and the outliers in turn, until the one no longer changes the other."""
    design, fit, free = found.design, found.fit, request.model is None
    given = frozenset(request.design.outliers)
    for turn in range(3):
        if request.calendar_candidates:
            country, calendar = choose_calendar(
                fit, replace(design, country=request.design.country), request.calendar_candidates
            )
            if (country, calendar) != (design.country, design.calendar):
                design = replace(design, country=country, calendar=calendar)
                fit = refit(fit, design, free)
            elif turn:
                break
        if request.outliers_from is None:
            break
        before = design.outliers
        fit, design = find_outliers(fit, design, given, free, request.outliers_from, transform_of(found.log))
        fit, design = cover_episodes(fit, design, given, free, request.outliers_from)
        if design.outliers == before or not request.calendar_candidates:
            break
    return Identified(found.log, design, fit, found.notes)


def _finish(found: Identified, model: Arima, request: Request) -> Identified:
    """Estimate a chosen model in full, with its own regression effects if it is not the default."""
    default = found.fit.model
    if (model.order, model.seasonal_order, model.mean) != (default.order, default.seasonal_order, default.mean):
        design, fit, notes = estimable(model, found.fit.y, found.design, request.design, True)
        found = _regress(Identified(found.log, design, fit, found.notes + notes), request)
        model = found.fit.model
    fit = found.fit
    # A search has come by way of the neighbouring orders; given orders have had no such start.
    return found._replace(fit=estimate(model, fit.y, fit.regressors, fit.held, restarts=request.fixed != Fixed()))
