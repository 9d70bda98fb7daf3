"""The whole identification: transform, seasonality, calendar, outliers and orders."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from amb.algebra.compiled import Array
from amb.arima.model import Arima
from amb.arima.regression import Fit, estimate
from amb.identify.calendar import choose_calendar
from amb.identify.design import Design
from amb.identify.estimable import estimable
from amb.identify.orders import EXACT, Fixed, OrderSearch, default_point
from amb.identify.outliers import find_outliers, price, refit
from amb.identify.seasonality import is_seasonal, moves_in_steps

LOG_MARGIN = 2.0  # levels must beat logs by this much
ADMISSIBLE_MARGIN = 6.0  # how far down the ranking an admissible model is sought


@dataclass(frozen=True)
class Request:
    """What is given, and what is to be found. `design` holds the given terms."""

    design: Design
    log: bool | None = None
    seasonal: bool | None = None
    fixed: Fixed = field(default_factory=Fixed)
    model: Arima | None = None
    calendar_candidates: tuple[str, ...] = ()
    outliers_from: int | None = None  # the first row to search, or None for no search

    @property
    def period(self) -> int:
        return self.design.timeline.period or 1


class Identified(NamedTuple):
    log: bool
    design: Design
    fit: Fit
    notes: tuple[str, ...] = ()


def identify(y: Array, request: Request, admissible: Callable[[Arima], bool] = lambda _: True) -> Identified:
    """Settle every choice that is open, for a series with a value at both ends.

    The default model serves to choose the transform and to find the regression effects. The orders are then
    searched on the series without those effects, which are found anew if another model wins.
    """
    if request.seasonal is None and (request.period == 1 or moves_in_steps(y)):
        request = replace(request, seasonal=False)
    found, search = _under_default(y, request)
    if search is None:
        return found
    if found.design:
        search = _search(found.fit.linearized, request, len(found.fit.gaps))
    seasonal = any(found.fit.model.seasonal_order)
    if request.seasonal is None and found.design and is_seasonal(search) != seasonal:
        # Outliers had hidden the seasons, or made them up.
        return identify(y, replace(request, seasonal=not seasonal), admissible)

    fully_given = request.fixed.order is not None and request.fixed.seasonal_order is not None
    ranking = [search.default(seasonal)] if fully_given and request.fixed.mean is not None else search.ranking(seasonal)
    results = []
    for criterion, point in ranking:
        if criterion > ranking[0].criterion + ADMISSIBLE_MARGIN:
            break
        results.append(_finish(found, point.arima(request.period), request))
        if admissible(results[-1].fit.model):
            return results[-1]
    return results[0]


def select_arima(y: Array, period: int, *, seasonal: bool | None = None) -> Fit:
    """Return the fit of the best model for the series as it is, with no regression effects."""
    from amb.series.timeline import Timeline

    short = np.count_nonzero(~np.isnan(y)) < 3 * period
    return identify(y, Request(Design(Timeline(period)), log=False, seasonal=False if short else seasonal)).fit


def _under_default(y: Array, request: Request) -> tuple[Identified, OrderSearch | None]:
    """Choose the transform and the seasonality, and find the regression effects."""
    scales = {log: np.log(y) if log else y for log in (True, False) if request.log in (None, log)}
    if request.model is not None:
        starts = {log: _start(x, request.model, request, log) for log, x in scales.items()}
        order = sorted(starts, key=lambda log: _deviance(starts[log]))
        found, searches = _regress(starts[order[0]], request), {}
    else:
        searches = {log: _first_search(x, request) for log, x in scales.items()}
        first = next(iter(searches.values()))
        seasonal = is_seasonal(first) if request.seasonal is None else request.seasonal
        order = sorted(searches, key=lambda log: _criterion(searches[log], seasonal, log))
        if request.seasonal is None and searches[order[0]] is not first:
            seasonal = is_seasonal(searches[order[0]])

        def start(log: bool) -> Identified:
            return _start(scales[log], searches[log].default(seasonal).point.arima(request.period), request, log)

        starts = {order[0]: start(order[0])}
        found = _regress(starts[order[0]], request)
    if len(order) > 1 and _outliers_dominate(starts[order[0]], found):
        # The outliers may have chosen the transform. Judge both without the dates that either rejects.
        rival = _regress(starts.get(order[1]) or start(order[1]), request)
        both = found.design.with_outliers({*found.design.outliers, *rival.design.outliers})
        found = min(found, rival, key=lambda x: _deviance(x._replace(design=both, fit=refit(x.fit, both, False))))
    return found, searches.get(found.log)


def _search(x: Array, request: Request, gaps: int) -> OrderSearch:
    return OrderSearch(x, request.period, request.fixed, request.seasonal is not False, gaps)


def _first_search(x: Array, request: Request) -> OrderSearch:
    gaps = int(np.isnan(x).sum())
    if gaps or request.design:
        model = default_point(request.fixed, request.seasonal is not False).arima(request.period)
        x = _start(x, model, request, False).fit.linearized
    return _search(x, request, gaps)


def _criterion(search: OrderSearch, seasonal: bool, log: bool) -> float:
    """Return the default model's criterion on the scale of the data, by the Jacobian of the logarithm."""
    criterion = search.default(seasonal).criterion
    if not log or criterion < EXACT / 2:
        return criterion + log
    return criterion + 2 * search.size * float(search.x[-search.count :].sum()) / search.count - LOG_MARGIN


def _deviance(found: Identified) -> float:
    """Return -2 ln L on the scale of the data. A date that an outlier explains adds no information."""
    fit, size = found.fit, found.fit.size - len(found.design.outliers)
    if fit.sigma2 <= (1e-11 * np.abs(fit.linearized).max()) ** 2:
        return EXACT + found.log
    deviance = size * math.log(fit.sigma2) + fit.log_det
    if found.log:
        logs = fit.y.copy()
        logs[[x.row - found.design.first for x in found.design.outliers if x.kind in ("AO", "TC", "LS")]] = np.nan
        deviance += 2 * size * float(np.nanmean(logs[-len(fit.residuals) :])) - LOG_MARGIN
    return deviance


def _outliers_dominate(before: Identified, after: Identified) -> bool:
    return 2 * (after.fit.loglik - before.fit.loglik) > 3 * price(len(after.fit.y))


def _start(x: Array, model: Arima, request: Request, log: bool) -> Identified:
    return Identified(log, *estimable(model, x, request.design))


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
        fit, design = find_outliers(fit, design, given, free, request.outliers_from)
        if design.outliers == before or not request.calendar_candidates:
            break
    return Identified(found.log, design, fit, found.notes)


def _finish(found: Identified, model: Arima, request: Request) -> Identified:
    """Estimate a chosen model in full, with its own regression effects if it is not the default."""
    default = found.fit.model
    if (model.order, model.seasonal_order, model.mean) != (
        default.order,
        default.seasonal_order,
        default.mean,
    ):
        design, fit, notes = estimable(model, found.fit.y, found.design, request.design)
        found = _regress(Identified(found.log, design, fit, found.notes + notes), request)
        model = found.fit.model
    fit = found.fit
    return found._replace(fit=estimate(model, fit.y, fit.regressors, restarts=request.fixed != Fixed()))
