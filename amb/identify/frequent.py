"""Identify days and weeks, whose regression has a hundred candidates or more.

One regression holds them all, and is solved few times. Orders and outliers are sought on the series without its
effects. Then the candidates leave one by one, the weakest first, while Wald's statistic is below their penalty.
"""

import math
from dataclasses import replace
from itertools import compress

import numpy as np

from amb.arima.model import Arima
from amb.arima.regression import Fit, estimate_in_turns, evaluate, require_accurate
from amb.arima.wide import cholesky
from amb.identify.candidates import (
    false_shutdowns,
    searches_dates,
    term_penalty,
    with_candidates,
    with_terms,
    with_whole_holidays,
)
from amb.identify.elimination import eliminate
from amb.identify.episodes import cover_episodes
from amb.identify.estimable import estimable
from amb.identify.fits import is_exact, refit, rounding_floor
from amb.identify.orders import OrderSearch, Point, default_point
from amb.identify.outliers import robust_variance, search_penalty
from amb.identify.ranking import Admissibility, best_decomposed
from amb.identify.recurring import recurring_days, shutdowns
from amb.identify.request import Identified, Request
from amb.identify.scan import scan, strongest
from amb.identify.seasonality import has_year, is_seasonal, moves_in_steps
from amb.identify.thresholds import (
    CLEAR_YEAR,
    DISTORTED,
    FIRST_TERM_PENALTY,
    FIRST_WAVE_PENALTY,
    HARMONIC_PENALTY,
    MOST_OUTLIERS,
    OUTLIER_ROUNDS,
    RECURRING_ROUNDS,
    SCALE_SLACK,
)
from amb.identify.transform import prefers_levels
from amb.regressors.design import Design, Term
from amb.regressors.outliers import DETECTED, Outlier
from amb.series.transform import transform_of
from amb.support.types import Array


def identify_frequent(y: Array, request: Request, admissibility: Admissibility) -> Identified:
    """Settle every choice that is open, as `automatic.identify` does."""
    if request.seasonal is None and moves_in_steps(y, request.seasonal_lag):
        request = replace(request, seasonal=False, harmonic_candidates=(), calendar_candidates=())
    log, free, is_weekly = request.log is not False, request.model is None, request.design.timeline.fractional
    model = request.model or default_point(request.orders, request.seasonal is not False).arima(request.seasonal_lag)
    design, fit, notes = estimable(model, transform_of(log).forward(y), request.design, request.design, free)
    has_candidates = request.calendar_candidates or request.festival_candidates or request.harmonic_candidates
    if has_candidates or request.outliers_from is not None:
        fit, design = _regress(require_accurate(fit), design, request)
    if request.log is None and prefers_levels(y, fit, design, False):
        log, request, fit = False, replace(request, log=False), refit(replace(fit, y=y), design, False)
        if not _has_the_same_outliers(fit, design, request):  # otherwise the logs did no harm, and the terms stand
            del fit  # a wide fit is most of the memory, so each goes before the next is made
            return identify_frequent(y, request, admissibility)
    if not free:
        design, fit, more = estimable(model, fit.y, design, request.design, False)
        return Identified(log, design, require_accurate(fit), notes + more)

    if request.seasonal is None and not (is_weekly and design.harmonics):
        search = OrderSearch(fit.linearized, request.seasonal_lag, request.orders, True, len(fit.gaps))
        if not (has_year if is_weekly else is_seasonal)(search):
            waves = () if is_weekly else request.harmonic_candidates
            return identify_frequent(y, replace(request, seasonal=False, harmonic_candidates=waves), admissibility)

    def finish(point: Point) -> Identified:
        kept, found, more = estimable(point.arima(request.seasonal_lag), fit.y, design, request.design, True)
        return Identified(log, kept, estimate_in_turns(found), notes + more)

    return best_decomposed(_search(fit, request).ranking(request.seasonal is not False), finish, admissibility)


def _has_the_same_outliers(levels: Fit, design: Design, request: Request) -> bool:
    """Say whether those found in logs are still significant in levels, and no other is."""
    if request.outliers_from is None or is_exact(levels):
        return not is_exact(levels)
    penalty, found = search_penalty(design, len(levels.y)), set(design.outliers) - set(request.design.outliers)
    if eliminate(levels, design.outliers, dict.fromkeys(found, penalty / SCALE_SLACK))[0]:
        return False
    return bool(scan(replace(levels, basis=levels.basis[-1:]), design).max() < SCALE_SLACK * penalty * levels.sigma2)


def _search(fit: Fit, request: Request, left_in: Array | float = 0.0) -> OrderSearch:
    """Return a search that keeps the airline's seasonal orders: a seasonal AR root would add noise to the week.

    Seasonal weeks keep its regular orders too, since AR roots would take the short waves from the seasonal.
    """
    fixed, seasonal = request.orders, request.seasonal is not False
    if seasonal:
        order = fixed.order or ((0, 1, 1) if request.design.timeline.fractional else None)
        fixed = fixed._replace(order=order, seasonal_order=fixed.seasonal_order or (0, 1, 1))
    return OrderSearch(fit.linearized + left_in, request.seasonal_lag, fixed, seasonal, len(fit.gaps))


def _best_model(fit: Fit, request: Request) -> Arima:
    if request.model is not None:
        return request.model
    return _search(fit, request).ranking(request.seasonal is not False)[0].arima(request.seasonal_lag)


def _regress(fit: Fit, design: Design, request: Request) -> tuple[Fit, Design]:
    """Add the candidates and the outliers, and keep those that earn their penalty."""
    wide, design = _with_every_term(fit, design, request)
    n = len(fit.y)
    columns = design.columns(n)[: -len(design.outliers) or None]
    terms, bare = np.array([x.values for x in columns]).reshape(-1, n), _bare(design)
    at_gaps = {Outlier(design.first + at, "AO") for at in fit.gaps.tolist()} - set(design.outliers)

    def solved(model: Arima, design: Design) -> Fit:
        outliers = _bare(design).matrix(n)
        return evaluate(model, fit.y, terms if outliers is None else np.vstack((terms, outliers)), design.fixed_at())

    for may_be_distorted in (True, False):  # by a great shock, and then the outliers are sought again
        x = wide.linearized + wide.beta[len(terms) :] @ wide.regressors[len(terms) :]
        narrow = evaluate(_best_model(wide, request), x, bare.matrix(n), bare.fixed_at())
        found, events = _with_outliers(narrow, bare, request)
        is_distorted = may_be_distorted and found.sigma2 < DISTORTED * narrow.sigma2
        if not is_distorted and request.outliers_from is not None:
            given = frozenset(request.design.outliers)
            found, events = cover_episodes(found, events, given, request.model is None, request.outliers_from)
        design = design.with_outliers(set(events.outliers) - at_gaps)
        model = found.model
        del wide, narrow, found
        wide = solved(model, design)
        if not is_distorted:
            break

    owners = [*(x.term for x in columns), *design.outliers]
    if request.harmonic_candidates and design.harmonics and (weak := _weak_harmonics(wide, design, owners)):
        # They made the noise look smaller, so the model is fitted again before it judges the calendar.
        kept, design = [term not in weak for term in owners], design.without(*weak)
        owners, regressors = list(compress(owners, kept)), wide.regressors[kept]
        del wide
        wide = evaluate(model, fit.y, regressors, design.fixed_at())
        wide = estimate_in_turns(wide, roughly=True) if request.model is None else wide
    if (whole := with_whole_holidays(wide, design, request)).calendar != design.calendar:
        design, model = whole, wide.model
        del wide
        wide = evaluate(model, fit.y, design.matrix(n), design.fixed_at())
        owners = [x.term for x in design.columns(n)]
    design, model = design.without(*_weak_terms(wide, design, owners, request)), wide.model
    del wide
    fit = evaluate(model, fit.y, design.matrix(n), design.fixed_at())
    is_tested = design.timeline.is_daily and request.harmonic_candidates and request.model is None
    if is_tested and design.harmonics and not _year_beats_noise(fit, design, request):
        fit = refit(fit, design := replace(design, harmonics=()), True)
    return fit, design


def _with_every_term(fit: Fit, design: Design, request: Request) -> tuple[Fit, Design]:
    """Return the regression on the candidates, and on the shutdowns and recurring days that are worth testing."""
    design, n = with_candidates(design, request, fit), len(fit.y)
    model, searches = _best_model(fit, request), searches_dates(design, request)

    def solved(design: Design) -> Fit:
        return evaluate(model, fit.y, design.matrix(n), design.fixed_at())

    runs = shutdowns(fit.linearized + 0 * fit.y, design) if searches and design.timeline.is_daily else []
    design = with_terms(design, runs, n)
    wide = solved(design)
    if runs and (rejected := false_shutdowns(wide, design, runs, request)):
        design = design.without(*rejected)
        del wide
        wide = solved(design)
    if searches and design.timeline.fractional:
        return _with_recurring_weeks(wide, design, request)
    for _ in range(RECURRING_ROUNDS if searches else 0):
        if not (found := recurring_days(wide, design)):
            break
        design = with_terms(design, found, n)
        del wide
        wide = solved(design)
    return wide, design


def _with_recurring_weeks(fit: Fit, design: Design, request: Request) -> tuple[Fit, Design]:
    """Add the yearly days that earn their penalty at once. Any sharp season of weeks is proposed, and most do not."""
    if not (proposed := recurring_days(fit, design)):
        return fit, design
    n, larger = len(fit.y), with_terms(design, proposed, len(fit.y))
    trial = evaluate(fit.model, fit.y, larger.matrix(n), larger.fixed_at())
    owners = [column.term for column in larger.columns(1)]
    weak = eliminate(trial, owners, {term: term_penalty(term, request) for term in proposed})[0]
    if (kept := larger.without(*weak)).calendar == design.calendar:
        return fit, design
    return evaluate(fit.model, fit.y, kept.matrix(n), kept.fixed_at()), kept


def _weak_terms(fit: Fit, design: Design, owners: list[Term], request: Request) -> list[Term]:
    """Return the calendar terms and outliers that do not earn their penalty. The calendar must earn more as a whole."""
    calendar = [x for x in design.calendar if x not in request.design.calendar]
    penalties: dict[Term, float] = {x: term_penalty(x, request) for x in calendar}
    pulses = {x.row for x in design.outliers if x.kind == "AO"}
    for x in set(design.outliers) - set(request.design.outliers):
        if is_exact(fit) or not {x.row - 1, x.row + 1} & pulses:  # a run earns its place as a whole
            penalties[x] = search_penalty(design, len(fit.y))
    weak, surplus = eliminate(fit, owners, penalties)
    return [*weak, *calendar] if sum(surplus.get(x, 0.0) for x in calendar) < FIRST_TERM_PENALTY else weak


def _weak_harmonics(fit: Fit, design: Design, owners: list[Term]) -> list[Term]:
    """Return the harmonics to drop.

    The year of days is cut off at the best harmonic: a sharp peak spreads thinly over all of them, so testing each
    alone would leave much of it in the adjusted series. Weeks pay BIC's penalty for each, since their seasonal
    can stand in.
    """
    if design.timeline.fractional:
        weak, surplus = eliminate(fit, owners, dict.fromkeys(design.harmonics, 2 * math.log(fit.size)))
        return weak if sum(surplus.values()) > FIRST_WAVE_PENALTY else list(design.harmonics)
    at, first = design.harmonic_places, fit.first_regressor
    precision = np.linalg.pinv(fit.unit_covariance[first:, first:][at, at], hermitian=True)
    gains = ((cholesky(precision.astype(np.float64)) @ fit.beta[at]) ** 2).reshape(-1, 2).sum(axis=1) / (
        fit.sigma2 + rounding_floor(fit)
    )
    return list(design.harmonics[np.cumsum([0.0, *(gains - HARMONIC_PENALTY)]).argmax() :])


def _year_beats_noise(fit: Fit, design: Design, request: Request) -> bool:
    """Say whether the harmonics earn their penalties when the series without them has its own best model.

    In a few years they take much of the slow noise with them, and a model fitted to the rest underrates it.
    """
    at, seasonal = design.harmonic_places, request.seasonal is not False
    with_year, without = (_search(fit, request, x) for x in (0.0, fit.beta[at] @ fit.regressors[at]))
    penalty = HARMONIC_PENALTY * len(design.harmonics) + FIRST_TERM_PENALTY
    if without.default(seasonal).criterion - with_year.default(seasonal).criterion > penalty + CLEAR_YEAR:
        return True
    return without.ranking(seasonal)[0].criterion - with_year.ranking(seasonal)[0].criterion > penalty


def _bare(design: Design) -> Design:
    return replace(design, regressors=(), harmonics=(), calendar=())


def _with_outliers(fit: Fit, design: Design, request: Request) -> tuple[Fit, Design]:
    """Add every local peak of the scan at once, and drop those that the others then explain."""
    given, free = frozenset(request.design.outliers), request.model is None
    penalty = search_penalty(design, len(fit.y))
    for _ in range(OUTLIER_ROUNDS):
        room = min(MOST_OUTLIERS - len(set(design.outliers) - given), (fit.size - len(fit.beta)) // 4)
        if request.outliers_from is None or is_exact(fit):
            break
        gains = scan(fit, design)
        gains[:, : max(request.outliers_from - design.first, 0)] = 0.0
        if not (peaks := _peaks(gains, design.first, penalty * (robust_variance(fit) or fit.sigma2), room)):
            break
        larger = design.with_outliers({*design.outliers, *peaks})
        trial = refit(fit, larger, False)
        weak = eliminate(trial, larger.outliers, dict.fromkeys(set(larger.outliers) - given, penalty))[0]
        if set(peaks) <= set(weak):
            break
        design = larger.without(*weak)
        fit = refit(trial, design, free)
    return fit, design


def _peaks(gains: Array, first: int, least: float, room: int) -> list[Outlier]:
    """Return the strongest outlier of each five dates, if it would lower the sum of squares by `least`."""
    peaks = list[Outlier]()
    while len(peaks) < room and gains.max() > least:
        kind, at = strongest(gains)
        peaks.append(Outlier(first + at, DETECTED[kind]))
        gains[:, max(at - 2, 0) : at + 3] = 0.0
    return peaks
