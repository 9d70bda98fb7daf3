"""Choose the regression of days and weeks, which has a hundred candidates or more.

One wide regression holds them all, and is solved few times. Orders and outliers are sought on the series without its
effects. Then the candidates are removed one by one, the weakest first, while their Wald statistic is below their
penalty. A wide fit takes most of the memory, so each is deleted before the next is made.
"""

import math
from dataclasses import replace

import numpy as np

from amb.arima.model import Arima
from amb.arima.regression import Fit, estimate_in_turns, evaluate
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
from amb.identify.fits import fit_design, is_exact, refit, rounding_floor
from amb.identify.orders import AIRLINE, OrderSearch
from amb.identify.outliers import find_outliers, search_penalty
from amb.identify.recurring import recurring_days
from amb.identify.request import Request
from amb.identify.shutdowns import shutdowns
from amb.identify.thresholds import (
    CLEAR_YEAR,
    DISTORTED,
    FIRST_TERM_PENALTY,
    FIRST_WAVE_PENALTY,
    HARMONIC_PENALTY,
    RECURRING_ROUNDS,
)
from amb.regressors.design import Design, Term
from amb.regressors.outliers import Outlier
from amb.series.transform import Transform
from amb.support.types import Array


def choose_terms(fit: Fit, design: Design, request: Request, transform: Transform) -> tuple[Fit, Design]:
    """Add the candidates and the outliers, and keep those that are significant."""
    y = fit.y
    wide, design = _with_every_candidate(fit, design, request)

    # A great shock distorts the calendar effects, and the outliers are then sought again with better ones.
    for is_last_search in (False, True):
        model, design, was_distorted = _seek_outliers(wide, design, request, transform, is_last_search)
        del wide
        wide = fit_design(model, y, design)
        if not was_distorted:
            break

    weak_harmonics = _weak_harmonics(wide, design) if request.harmonic_candidates else []
    if weak_harmonics:
        design = design.without(*weak_harmonics)
        del wide
        wide = fit_design(model, y, design)
        if request.estimates_arma:  # they made the noise look smaller, and the noise is to judge the calendar
            wide = estimate_in_turns(wide, roughly=True)
            model = wide.model

    whole = with_whole_holidays(wide, design, request)
    if whole.calendar != design.calendar:
        design = whole
        del wide
        wide = fit_design(model, y, design)

    design = design.without(*_weak_terms(wide, design, request))
    del wide
    fit = fit_design(model, y, design)

    tests_year = design.timeline.is_daily and request.harmonic_candidates and request.estimates_arma
    if tests_year and design.harmonics and not _year_beats_noise(fit, design, request):
        design = replace(design, harmonics=())
        fit = refit(fit, design, free=True)
    return fit, design


def order_search(fit: Fit, request: Request, left_in: Array | float = 0.0) -> OrderSearch:
    """Return a search on the series without its regression effects, but for any that are `left_in`.

    It keeps the airline model's seasonal orders, since a seasonal AR root would add noise to the week. Seasonal weeks
    keep its regular orders too, since AR roots would take the short waves from the seasonal.
    """
    orders = request.orders
    if request.may_be_seasonal:
        orders = orders._replace(seasonal_order=orders.seasonal_order or AIRLINE)
        if request.design.timeline.fractional:
            orders = orders._replace(order=orders.order or AIRLINE)
    return OrderSearch(fit.linearized + left_in, request.seasonal_lag, orders, request.may_be_seasonal, len(fit.gaps))


def _best_model(fit: Fit, request: Request) -> Arima:
    if request.model is not None:
        return request.model
    best = order_search(fit, request).ranking(request.may_be_seasonal)[0]
    return best.arima(request.seasonal_lag)


def _with_every_candidate(fit: Fit, design: Design, request: Request) -> tuple[Fit, Design]:
    """Return the regression on the candidates, and on the shutdowns and recurring days that are worth testing."""
    y = fit.y
    model = _best_model(fit, request)
    design = with_candidates(design, request, fit)
    if not searches_dates(design, request):
        return fit_design(model, y, design), design
    if design.timeline.fractional:
        return _with_recurring_weeks(fit_design(model, y, design), design, request)

    proposed = shutdowns(fit.linearized_with_gaps, design)
    design = with_terms(design, proposed, len(y))
    wide = fit_design(model, y, design)
    rejected = false_shutdowns(wide, design, proposed, request)
    if rejected:
        design = design.without(*rejected)
        del wide
        wide = fit_design(model, y, design)

    for _ in range(RECURRING_ROUNDS):
        proposed = recurring_days(wide, design)
        if not proposed:
            break
        design = with_terms(design, proposed, len(y))
        del wide
        wide = fit_design(model, y, design)
    return wide, design


def _with_recurring_weeks(fit: Fit, design: Design, request: Request) -> tuple[Fit, Design]:
    """Add the yearly days that are significant at once. Any sharp seasonal peak is proposed, and most are not."""
    proposed = recurring_days(fit, design)
    if not proposed:
        return fit, design
    larger = with_terms(design, proposed, len(fit.y))
    trial = fit_design(fit.model, fit.y, larger)
    penalties: dict[Term, float] = {term: term_penalty(term, request) for term in proposed}
    kept = larger.without(*eliminate(trial, larger.column_terms(), penalties).dropped)
    if kept.calendar == design.calendar:
        return fit, design
    return fit_design(fit.model, fit.y, kept), kept


def _seek_outliers(
    wide: Fit, design: Design, request: Request, transform: Transform, is_last_search: bool
) -> tuple[Arima, Design, bool]:
    """Choose the orders and the outliers on the series less its other effects, in a regression on outliers alone.

    Return the model, the design with those outliers, and whether they were so great that the search must be repeated.
    """
    model = _best_model(wide, request)
    if request.outliers_from is None:
        return model, design, False
    first_outlier = len(wide.beta) - len(design.outliers)
    x = wide.linearized + wide.beta[first_outlier:] @ wide.regressors[first_outlier:]
    given = request.given_outliers
    free = request.estimates_arma
    events = design.with_outliers(given.intersection(design.outliers))
    events = replace(events, regressors=(), harmonics=(), calendar=())
    before = evaluate(model, x, events.matrix(len(x)), events.fixed_at())
    after, events = find_outliers(before, events, given, free, request.outliers_from, transform, observed=wide.y)

    was_distorted = not is_last_search and after.sigma2 < DISTORTED * before.sigma2
    if not was_distorted:
        after, events = cover_episodes(after, events, given, free, request.outliers_from)
    at_gaps = {Outlier(design.first + at, "AO") for at in wide.gaps.tolist()} - given  # x has its gaps filled
    return after.model, design.with_outliers(set(events.outliers) - at_gaps), was_distorted


def _weak_terms(fit: Fit, design: Design, request: Request) -> list[Term]:
    """Return the calendar terms and outliers that are not significant. The calendar must also pass as a whole."""
    calendar = [term for term in design.calendar if term not in request.design.calendar]
    penalties: dict[Term, float] = {term: term_penalty(term, request) for term in calendar}
    ao_rows = {x.row for x in design.outliers if x.kind == "AO"}
    for outlier in set(design.outliers) - request.given_outliers:
        is_in_run = outlier.row - 1 in ao_rows or outlier.row + 1 in ao_rows  # a run was tested as a whole
        if not is_in_run or is_exact(fit):
            penalties[outlier] = search_penalty(design, len(fit.y))
    dropped, surplus = eliminate(fit, design.column_terms(), penalties)
    if sum(surplus.get(term, 0.0) for term in calendar) < FIRST_TERM_PENALTY:
        return [*dropped, *calendar]
    return dropped


def _weak_harmonics(fit: Fit, design: Design) -> list[Term]:
    """Return the harmonics of the year to drop.

    Weekly harmonics are selected one by one by BIC, since the stochastic seasonal can replace them. Daily ones are cut
    off after the best harmonic: a sharp peak spreads thinly over all of them, so testing each alone would leave much
    of it in the adjusted series.
    """
    if not design.harmonics:
        return []
    if design.timeline.fractional:
        penalties: dict[Term, float] = dict.fromkeys(design.harmonics, 2 * math.log(fit.size))
        dropped, surplus = eliminate(fit, design.column_terms(), penalties)
        return dropped if sum(surplus.values()) > FIRST_WAVE_PENALTY else list(design.harmonics)

    # With R the Cholesky factor of their precision, (Rβ)² is what each coefficient explains after those before it.
    places = design.harmonic_places
    covariance = fit.unit_covariance[fit.first_regressor :, fit.first_regressor :][places, places]
    precision = np.linalg.pinv(covariance, hermitian=True).astype(np.float64)
    explained = (cholesky(precision) @ fit.beta[places]) ** 2
    gains = explained.reshape(-1, 2).sum(axis=1) / (fit.sigma2 + rounding_floor(fit))
    best_count = np.cumsum([0.0, *(gains - HARMONIC_PENALTY)]).argmax()
    return list(design.harmonics[best_count:])


def _year_beats_noise(fit: Fit, design: Design, request: Request) -> bool:
    """Say whether the harmonics are still significant when the series without them has its own best model.

    In a sample of a few years they absorb much of the slow noise, and a model fitted to the rest underrates it.
    """
    places = design.harmonic_places
    seasonal = request.may_be_seasonal
    with_year = order_search(fit, request)
    without_year = order_search(fit, request, left_in=fit.beta[places] @ fit.regressors[places])
    penalty = HARMONIC_PENALTY * len(design.harmonics) + FIRST_TERM_PENALTY
    if without_year.default(seasonal).criterion - with_year.default(seasonal).criterion > penalty + CLEAR_YEAR:
        return True
    return without_year.ranking(seasonal)[0].criterion - with_year.ranking(seasonal)[0].criterion > penalty
