"""The whole identification: transform, seasonality, calendar, outliers and orders."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from amb.arima.model import Arima
from amb.arima.regression import Fit, estimate, require_accurate
from amb.identify import transform
from amb.identify.calendar import choose_calendar
from amb.identify.episodes import cover_episodes
from amb.identify.estimable import estimable
from amb.identify.frequent import identify_frequent
from amb.identify.orders import Fixed, OrderSearch, default_point
from amb.identify.outliers import find_outliers, refit
from amb.identify.request import Identified, Request
from amb.identify.seasonality import is_seasonal, moves_in_steps
from amb.identify.thresholds import ADMISSIBLE_MARGIN
from amb.names import Array
from amb.regressors.design import Design
from amb.series.timeline import Timeline
from amb.series.transform import transform_of


def identify(y: Array, request: Request, admissible: Callable[[Arima], bool] = lambda _: True) -> Identified:
    """Settle every choice that is open, for a series with a value at both ends.

    The default model serves to choose the transform and to find the regression effects. The orders are then
    searched on the series without those effects, which are found anew if another model wins.
    """
    if request.design.timeline.is_frequent:
        return identify_frequent(y, request, admissible)
    scales = {log: transform_of(log).forward(y) for log in (True, False) if request.log in (None, log)}
    if request.model is not None:
        starts = {log: _start(x, request.model, request, log) for log, x in scales.items()}
        ranked = sorted(starts, key=lambda log: transform.deviance(starts[log])) if len(starts) > 1 else [*starts]
        return _regress_in_best_scale(y, ranked, starts.__getitem__, request)

    if request.leaves_only_coefficients:
        start_model = default_point(request.fixed, True).arima(request.seasonal_lag)
        return _finish(_start(scales[bool(request.log)], start_model, request, bool(request.log)), start_model, request)

    if request.seasonal is None and (request.seasonal_lag == 1 or moves_in_steps(y)):
        request = replace(request, seasonal=False)
    searches = {log: _first_search(x, request) for log, x in scales.items()}
    seasonal, ranked = _first_look(searches, request)

    def start(log: bool) -> Identified:
        return _start(scales[log], searches[log].default(seasonal).point.arima(request.seasonal_lag), request, log)

    found = _regress_in_best_scale(y, ranked, start, request)
    search = searches[found.log]
    if found.design:
        search = _search(found.fit.linearized, request, len(found.fit.gaps))
        if request.seasonal is None and is_seasonal(search) != seasonal:  # outliers hid the seasons, or made them up
            return identify(y, replace(request, seasonal=not seasonal), admissible)

    ranking, results = search.ranking(seasonal), []
    for criterion, point in ranking:
        if criterion > ranking[0].criterion + ADMISSIBLE_MARGIN:
            break
        results.append(_finish(found, point.arima(request.seasonal_lag), request))
        if admissible(results[-1].fit.model):
            return results[-1]
    return results[0]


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


def _first_look(searches: dict[bool, OrderSearch], request: Request) -> tuple[bool, list[bool]]:
    """Return whether the series is seasonal, and the transforms from the likelier to the less likely."""
    ranked = list(searches)
    seasonal = is_seasonal(searches[ranked[0]]) if request.seasonal is None else request.seasonal
    if len(ranked) > 1:
        ranked.sort(key=lambda log: transform.default_criterion(searches[log], seasonal, log))
        if request.seasonal is None and not ranked[0]:
            seasonal = is_seasonal(searches[False])
    return seasonal, ranked


def _start(x: Array, model: Arima, request: Request, log: bool) -> Identified:
    design, fit, notes = estimable(model, x, request.design, request.design, request.model is None)
    return Identified(log, design, require_accurate(fit), notes)


def _regress_in_best_scale(
    y: Array, ranked: list[bool], start: Callable[[bool], Identified], request: Request
) -> Identified:
    before = start(ranked[0])
    found = _regress(before, request)
    if len(ranked) > 1 and found.design.outliers and transform.outliers_may_have_chosen(y, before, found):
        return transform.better_without_outliers(found, _regress(start(ranked[1]), request))
    return found


def _regress(found: Identified, request: Request) -> Identified:
    """Choose the calendar and the outliers in turn, until the one no longer changes the other."""
    design, fit, free = found.design, found.fit, request.model is None
    given = frozenset(request.design.outliers)
    for turn in range(3):
        if request.calendar_candidates:
            calendar = choose_calendar(fit, design, request.calendar_candidates)
            if calendar != design.calendar:
                design = replace(design, calendar=calendar)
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
