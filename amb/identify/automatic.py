"""The whole identification: transform, seasonality, calendar, outliers and orders."""

from dataclasses import replace

import numpy as np

from amb.arima.model import Arima
from amb.arima.regression import Fit, estimate, require_accurate
from amb.identify.calendar import choose_calendar
from amb.identify.episodes import cover_episodes
from amb.identify.estimable import estimable
from amb.identify.fits import refit
from amb.identify.frequent import identify_frequent
from amb.identify.orders import GivenOrders, OrderSearch, default_point
from amb.identify.outliers import find_outliers
from amb.identify.ranking import Admissibility, best_decomposed
from amb.identify.request import Identified, Request
from amb.identify.seasonality import is_seasonal, moves_in_steps
from amb.identify.transform import prefers_levels
from amb.regressors.design import Design
from amb.regressors.outliers import Outlier
from amb.series.timeline import Timeline
from amb.series.transform import transform_of
from amb.support.types import Array


def identify(y: Array, request: Request, admissibility: Admissibility) -> Identified:
    """Settle every choice that is open, for a series with a value at both ends.

    The default model serves to find the regression effects and to choose the transform. The orders are then
    searched on the series without those effects, which are found anew if another model wins.
    """
    if request.design.timeline.is_frequent:
        return identify_frequent(y, request, admissibility)
    if request.design.country and request.calendar_candidates:
        return _holidays_last(y, request, admissibility)
    log = request.log is not False
    x = transform_of(log).forward(y)
    if request.leaves_only_coefficients and request.model is None:
        start = default_point(request.orders, True).arima(request.seasonal_lag)
        return _finish(_start(x, start, request, log), start, request)

    asked, model, seasonal = request, request.model, bool(request.seasonal)
    if model is None:
        if request.seasonal is None and (request.seasonal_lag == 1 or moves_in_steps(y, request.seasonal_lag)):
            request = replace(request, seasonal=False)
        search = _first_search(x, request)
        seasonal = is_seasonal(search) if request.seasonal is None else request.seasonal
        model = search.default(seasonal).arima(request.seasonal_lag)
    found = _regress(_start(x, model, request, log), request)
    if found.design and request.model is None:
        search = _search(found.fit.linearized, request, len(found.fit.gaps))
        if request.seasonal is None and is_seasonal(search) != seasonal:  # outliers hid the seasons, or made them up
            return identify(y, replace(request, seasonal=not seasonal), admissibility)
    if request.log is None and prefers_levels(y, found.fit, found.design, request.model is None):
        return identify(y, replace(asked, log=False), admissibility)
    if request.model is not None:
        return found
    return best_decomposed(
        search.ranking(seasonal), lambda x: _finish(found, x.arima(request.seasonal_lag), request), admissibility
    )


def select_arima(y: Array, period: int, *, seasonal: bool | None = None) -> Fit:
    """Return the fit of the best model for the series as it is, with no regression effects."""
    short = np.count_nonzero(~np.isnan(y)) < 3 * period
    return identify(
        y, Request(Design(Timeline(period)), log=False, seasonal=False if short else seasonal), Admissibility()
    ).fit


def _search(x: Array, request: Request, gaps: int) -> OrderSearch:
    return OrderSearch(x, request.seasonal_lag, request.orders, request.seasonal is not False, gaps)


def _first_search(x: Array, request: Request) -> OrderSearch:
    """Return the search before any model is fitted. Starting values fill the gaps and remove the given effects."""
    gaps = int(np.count_nonzero(np.isnan(x)))
    if gaps or request.design:
        model = default_point(request.orders, request.seasonal is not False).arima(request.seasonal_lag)
        x = _start(x, model, request, False).fit.linearized
    return _search(x, request, gaps)


def _start(x: Array, model: Arima, request: Request, log: bool) -> Identified:
    design, fit, notes = estimable(model, x, request.design, request.design, request.model is None)
    return Identified(log, design, require_accurate(fit), notes)


def _holidays_last(y: Array, request: Request, admissibility: Admissibility) -> Identified:
    """Identify with plain weekdays, and then let the country's holidays compete: they enter only to improve on that."""
    plain = identify(y, replace(request, design=replace(request.design, country=None)), admissibility)
    found = _in_turns(plain, request, frozenset(request.design.outliers) | plain.runs, False)
    if found.fit is plain.fit or request.model is not None:
        return found
    fit = found.fit
    return found._replace(fit=estimate(fit.model, fit.y, fit.regressors, fit.fixed, restarts=False))


def _regress(found: Identified, request: Request) -> Identified:
    """Choose the calendar and the outliers, and then cover any episodes. A run of AOs, once chosen, stays."""
    given, earliest = frozenset(request.design.outliers), request.outliers_from
    found = _in_turns(found, request, given | found.runs, True)
    if earliest is None or found.runs or not found.design.outliers:
        return found
    fit, design = cover_episodes(found.fit, found.design, given, request.model is None, earliest)
    if design is found.design:
        return found
    dates = {x.row for x in design.outliers if x.kind == "AO"}
    runs = frozenset(x for x in design.outliers if x.row - 1 in dates or (x.kind == "AO" and x.row + 1 in dates))
    return _in_turns(found._replace(fit=fit, design=design, runs=runs), request, given | runs, False)


def _in_turns(found: Identified, request: Request, kept: frozenset[Outlier], must_search: bool) -> Identified:
    """Choose the calendar and the outliers in turn, until the one no longer changes the other."""
    design, fit, free, candidates = found.design, found.fit, request.model is None, request.calendar_candidates
    for turn in range(3):
        chosen = design.country, design.calendar
        if candidates:
            chosen = choose_calendar(fit, design, request.design.country, candidates)
        if chosen != (design.country, design.calendar):
            design = replace(design, country=chosen[0], calendar=chosen[1])
            fit = refit(fit, design, free)
        elif turn or not must_search:
            break
        if request.outliers_from is None:
            break
        before = design.outliers
        fit, design = find_outliers(fit, design, kept, free, request.outliers_from, transform_of(found.log))
        if design.outliers == before:
            break
    return found._replace(design=design, fit=fit)


def _finish(found: Identified, model: Arima, request: Request) -> Identified:
    """Estimate a chosen model in full, with its own regression effects if it is not the default."""
    default = found.fit.model
    if (model.order, model.seasonal_order, model.mean) != (default.order, default.seasonal_order, default.mean):
        design, fit, notes = estimable(model, found.fit.y, found.design, request.design, True)
        found = _regress(found._replace(design=design, fit=fit, notes=found.notes + notes), request)
        model = found.fit.model
    fit = found.fit
    # A search has come by way of the neighbouring orders; given orders have had no such start.
    return found._replace(
        fit=estimate(model, fit.y, fit.regressors, fit.fixed, restarts=request.orders != GivenOrders())
    )
