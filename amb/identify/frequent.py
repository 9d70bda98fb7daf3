"""Identify days and weeks, whose regression has a hundred candidates or more.

One regression holds them all. Outliers join it many at a time, and then terms leave it one by one, the weakest first,
while Wald's statistic is below their penalty. The orders are searched on the series without the effects.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from amb.arima.model import Arima
from amb.arima.regression import Fit, estimate, estimate_in_turns, evaluate, require_accurate
from amb.identify.episodes import cover_episodes
from amb.identify.estimable import estimable
from amb.identify.orders import EXACT, OrderSearch, Point, default_point
from amb.identify.outliers import is_exact, outlier_penalty, refit, robust_variance
from amb.identify.ranking import Decomposable, best_decomposed
from amb.identify.request import Identified, Request
from amb.identify.scan import scan
from amb.identify.seasonality import is_seasonal, moves_in_steps
from amb.identify.thresholds import (
    FIRST_TERM_PENALTY,
    LOG_MARGIN,
    MOST_OUTLIERS,
    OUTLIER_ROUNDS,
    SEARCH_PRECISION,
    SEASONAL_CERTAIN,
    SEASONAL_LEVEL,
    TERM_PENALTY,
)
from amb.inference.statistics import chi2_limit
from amb.names import Array
from amb.regressors.design import Design, Term
from amb.regressors.outliers import DETECTED, Outlier
from amb.series.transform import transform_of

WAVES = (1, 3, 8)  # how many harmonics of the year each test of weekly seasons takes


def identify_frequent(y: Array, request: Request, decomposable: Decomposable) -> Identified:
    """Settle every choice that is open, as `automatic.identify` does."""
    if request.seasonal is None and moves_in_steps(y, request.seasonal_lag):
        request = replace(request, seasonal=False)
    free, is_weekly = request.model is None, request.design.timeline.fractional
    model = request.model or default_point(request.fixed, request.seasonal is not False).arima(request.seasonal_lag)
    log, design, fit, notes = _in_best_scale(y, model, request)
    if free:
        fit = evaluate(_best(fit, request, request.seasonal is not False), fit.y, fit.regressors, fit.held)
    if request.outliers_from is not None:
        fit, design = _with_outliers(fit, design, request)
    fit, design = _pruned(fit, design, request)
    if not free:
        return Identified(log, design, fit, notes)

    search = _search(fit.linearized, fit, request)
    seasonal = (_has_year if is_weekly else is_seasonal)(search) if request.seasonal is None else request.seasonal
    if request.seasonal is None and not seasonal:
        return identify_frequent(y, replace(request, seasonal=False), decomposable)

    def finish(point: Point) -> Identified:
        kept, found, more = estimable(point.arima(request.seasonal_lag), fit.y, design, request.design, True)
        return Identified(log, kept, estimate_in_turns(found), notes + more)

    return best_decomposed(search.ranking(seasonal), finish, decomposable)


def _search(x: Array, fit: Fit, request: Request) -> OrderSearch:
    return OrderSearch(x, request.seasonal_lag, request.fixed, request.seasonal is not False, len(fit.gaps))


def _best(fit: Fit, request: Request, seasonal: bool) -> Arima:
    return _search(fit.linearized, fit, request).ranking(seasonal)[0].point.arima(request.seasonal_lag)


def _in_best_scale(y: Array, model: Arima, request: Request) -> Identified:
    """Regress on every candidate that the data can estimate, in logs or in levels."""
    given, found = request.design, []
    design, fit, notes = estimable(model, transform_of(request.log).forward(y), given, given, request.model is None)
    design = replace(
        design,
        calendar=design.calendar or request.calendar_candidates,
        harmonics=design.harmonics or request.harmonic_candidates,
    )
    columns = design.columns(len(y))
    if 3 * len(columns) > fit.size:  # a short series tests only the days that came
        absent = {x.term for x in columns if not np.ptp(x.values)} | {x.term for x in columns if " cos" in x.name}
        design = design.without(*absent.intersection(request.calendar_candidates))
        columns = design.columns(len(y))
    if 3 * len(columns) > fit.size:
        design = design.without(*request.calendar_candidates)
        columns = design.columns(len(y))
    regressors = np.array([x.values for x in columns]).reshape(-1, len(y))
    for log in (True, False) if request.log is None else (request.log,):
        fit = evaluate(model, transform_of(log).forward(y), regressors, design.held_at())
        if request.model is None:
            model = estimate(model, fit.linearized, tolerance=SEARCH_PRECISION, restarts=False).model
        found.append((log, fit))
    if len(found) > 1:
        found.sort(key=lambda pair: _robust_deviance(evaluate(model, pair[1].linearized), pair[1].y, pair[0]))
    log, fit = found[0]
    lost = {x.term for x, known in zip(columns, fit.estimable[fit.first_regressor :], strict=True) if not known}
    design = design.without(*lost)
    return Identified(log, design, require_accurate(refit(replace(fit, model=model), design, False)), notes)


def _robust_deviance(fit: Fit, x: Array, log: bool) -> float:
    """Return -2 ln L for Laplace errors, with the Jacobian of the logarithm: outliers have yet to be found."""
    if is_exact(fit):
        return EXACT + log
    deviance = 2 * fit.size * math.log(np.abs(fit.residuals).mean())
    return deviance + log * (2 * fit.size * float(np.nanmean(x)) - LOG_MARGIN)


def _with_outliers(fit: Fit, design: Design, request: Request) -> tuple[Fit, Design]:
    """Add every local peak of the scan at once, and drop those that the others then explain."""
    given, free, earliest = frozenset(request.design.outliers), request.model is None, request.outliers_from or 0
    penalty = outlier_penalty(len(fit.y))
    for _ in range(OUTLIER_ROUNDS):
        room = min(MOST_OUTLIERS - len(set(design.outliers) - given), (fit.size - len(fit.beta)) // 4)
        if is_exact(fit) or not (peaks := _peaks(fit, design, earliest, penalty * robust_variance(fit), room)):
            break
        larger = design.with_outliers({*design.outliers, *peaks})
        trial = refit(fit, larger, False)
        weak = _not_worth_their_penalty(trial, larger, dict.fromkeys(set(larger.outliers) - given, penalty))[0]
        if set(peaks) <= set(weak):
            break
        design = larger.without(*weak)
        fit = refit(trial, design, free)
    return cover_episodes(fit, design, given, free, earliest)


def _peaks(fit: Fit, design: Design, earliest: int, least: float, room: int) -> list[Outlier]:
    """Return the strongest outlier of each neighbourhood, if it would lower the sum of squares by `least`."""
    # Without what the other regressors explain, the scan errs only towards smaller gains, and costs far less.
    gains = scan(replace(fit, basis=fit.basis[-1:]))
    gains[:, : max(earliest - design.first, 0)] = gains[0, fit.gaps] = 0.0
    gains[1:] *= 1 - 1e-7  # at either end the kinds can tie, and an AO claims least
    best, peaks = gains.max(axis=0), list[Outlier]()
    while len(peaks) < room and best[at := int(best.argmax())] > least:
        peaks.append(Outlier(design.first + at, DETECTED[int(gains[:, at].argmax())]))
        best[max(at - 2, 0) : at + 3] = 0.0
    return peaks


def _pruned(fit: Fit, design: Design, request: Request) -> tuple[Fit, Design]:
    """Keep the candidates that earn their penalty. The year and the calendar must each earn more as a whole."""
    penalties: dict[Term, float] = dict.fromkeys(request.harmonic_candidates, TERM_PENALTY)
    penalties |= {x: TERM_PENALTY * (1 + x.startswith("day_of_month")) for x in request.calendar_candidates}
    if not penalties:
        return fit, design
    weak, surplus = _not_worth_their_penalty(fit, design, penalties)
    for group in (request.harmonic_candidates, request.calendar_candidates):
        if sum(surplus.get(term, 0.0) for term in group) < FIRST_TERM_PENALTY:
            weak += group
    design = design.without(*weak)
    return refit(fit, design, False), design


def _not_worth_their_penalty(
    fit: Fit, design: Design, penalties: Mapping[Term, float]
) -> tuple[list[Term], dict[Term, float]]:
    """Return the terms that backward elimination drops, and by how much each of the others exceeds its penalty.

    A term has one coefficient or two. Dropping one is a step of the sweep operator on their covariance.
    """
    places: dict[Term, list[int]] = {}
    for at, column in enumerate(design.columns(len(fit.y)), fit.first_regressor):
        if column.term in penalties:
            places.setdefault(column.term, []).append(at)
    terms, chosen = list(places), [at for own in places.values() for at in own]
    if not terms or is_exact(fit):
        tiny = 1e-9 * np.abs(fit.linearized).max()
        return [x for x in terms if np.abs(fit.coefficients[places[x]]).max() <= tiny], dict.fromkeys(terms, math.inf)
    last = np.cumsum([len(own) for own in places.values()]) - 1
    first, cost = np.concatenate(([0], last[:-1] + 1)), np.array([penalties[term] for term in terms])
    variance = fit.sigma2 * fit.size / max(fit.size - len(fit.beta), 1)
    beta, covariance = fit.coefficients[chosen], variance * fit.unit_covariance[np.ix_(chosen, chosen)]
    left = np.ones(len(terms), dtype=bool)
    while left.any():
        a, b, c = covariance[first, first] + 1e-300, covariance[first, last], covariance[last, last]
        second = (beta[last] - beta[first] * b / a) ** 2 / np.where(last > first, c - b * b / a + 1e-300, np.inf)
        surplus = np.where(left, beta[first] ** 2 / a + second - cost, np.inf)
        if surplus[weakest := int(surplus.argmin())] >= 0:
            break
        left[weakest] = False
        for i in range(first[weakest], last[weakest] + 1):
            if covariance[i, i] > 0:
                pivot = covariance[i] / covariance[i, i]
                beta -= pivot * beta[i]
                covariance -= pivot[:, None] * covariance[i]
    return [terms[i] for i in np.flatnonzero(~left)], {terms[i]: float(surplus[i]) for i in np.flatnonzero(left)}


def _has_year(search: OrderSearch) -> bool:
    """Say whether weeks have seasons: whether the airline model beats the plain one, or a few waves of the year do.

    A smooth pattern takes a few degrees of freedom, and a test that spends 51 on it has little power.
    """
    plain = search.default(False)
    if plain.criterion < EXACT / 2:
        return False
    if search.default(True).criterion < plain.criterion - chi2_limit(2, SEASONAL_CERTAIN):
        return True
    best = search.ranking(False)[0]
    for count in WAVES:
        wave = np.exp(2j * np.pi * np.outer(np.arange(1, count + 1), np.arange(len(search.x))) / search.period)
        rest = evaluate(plain.point.arima(search.period), search.x, np.vstack((wave.real, wave.imag))).linearized
        found = OrderSearch(rest, search.period, search.fixed, True).ranking(False)[0]
        gain = (best.criterion - found.criterion) * (1 - 2 * count / search.size)
        if gain > chi2_limit(2 * count, SEASONAL_LEVEL / len(WAVES)):
            return True
    return search.default(True).criterion < best.criterion
