"""What else the data allow: other models, other coefficients, and other readings of the outliers.

Each function yields groups of fits with their chances. The members of a group exclude each other, and what their
chances leave is that of the fitted one.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from amb.algebra.compiled import Array
from amb.arima import kernels
from amb.arima.model import Arima
from amb.arima.regression import RADII, Fit, difference_rows, evaluate, reflections, shape_of, with_reflections
from amb.components.canonical import ComponentModels, split
from amb.identify.design import Design, Outlier
from amb.identify.orders import Fixed, OrderSearch
from amb.identify.outliers import price, refit
from amb.identify.scan import KINDS, scan
from amb.pipeline.request import estimation_rows
from amb.pipeline.solution import Solution
from amb.pipeline.spec import Spec

Group = list[tuple[float, Solution]]

MOST_MODELS = 5
MOST_EVENTS = 6  # of the outliers found, and again of those nearly found
NEGLIGIBLE = 0.01  # a chance
_STEPS = np.arange(0.4, 4.0, 0.8)  # midpoints, in standard deviations, for integrating along an axis
_LONGEST_STEP = 0.25  # in a reflection coefficient, where the likelihood is flat


def other_models(solution: Solution, choices: Spec) -> Iterator[Group]:
    """Yield the likeliest other orders, with chances from the criterion of the search (Schwarz 1978)."""
    model, x = solution.fit.model, _estimation_sample(solution, choices)
    fixed, seasonal = Fixed(choices.order, choices.seasonal_order, choices.mean), any(model.seasonal_order)
    search = OrderSearch(x, model.period or 1, fixed, seasonal, len(solution.fit.gaps))
    ranking = search.ranking(seasonal)
    if seasonal and choices.seasonal is None and choices.seasonal_order is None:
        ranking = sorted([*ranking, search.default(False)])
    own, odds = 0.0, []
    for criterion, point in ranking:
        chance = math.exp((ranking[0].criterion - criterion) / 2)
        rival = point.arima(model.period or 1)
        if _orders(rival) == _orders(model):
            own = chance
        elif len(odds) < MOST_MODELS and chance > NEGLIGIBLE and (found := _under(solution, rival)) is not None:
            odds.append((chance, found))
        elif own and (len(odds) == MOST_MODELS or chance <= NEGLIGIBLE):
            break
    total = own + sum(chance for chance, _ in odds)
    yield [(chance / total, found) for chance, found in odds]


def other_coefficients(solution: Solution, choices: Spec) -> Iterator[Group]:
    """Yield two points on each principal axis of the likelihood, with the mass and the spread of its two sides.

    The likelihood is integrated and not taken as normal, because MA roots pile up on the unit circle, where its
    curvature says nothing. A step beyond the circle comes back, as an MA root does.
    """
    model, x = solution.fit.model, _estimation_sample(solution, choices)
    centre, shape = reflections(model), shape_of(model)
    if not len(centre):
        return
    rows = difference_rows(model.polynomials.differences, np.array((x, x)))[not model.mean :]
    rows[:-1], count = 1.0, rows.shape[1]

    def loglik(point: Array) -> float:
        total, log_det = kernels.tail_fit(point, shape, RADII, rows, count)
        return -(count * math.log(total + kernels.EXACT_FIT) + log_det) / 2

    def residuals(point: Array) -> Array:
        return evaluate(with_reflections(model, point, shape), x).residuals

    at_centre, nudges = residuals(centre), np.diag(np.where(centre > 0, -1e-5, 1e-5))
    slopes = np.array([(residuals(centre + nudge) - at_centre) / nudge.sum() for nudge in nudges])
    curvatures, axes = np.linalg.eigh(slopes @ slopes.T / (np.mean(at_centre**2) + kernels.EXACT_FIT))
    for curvature, axis in zip(curvatures, axes.T, strict=True):
        sides = np.outer((1, -1), axis) / math.sqrt(max(curvature, _LONGEST_STEP**-2))
        heights = np.array([[loglik(_folded(centre + step * side)) for step in _STEPS] for side in sides])
        masses = np.exp(np.nan_to_num(heights - np.nanmax(heights), nan=-np.inf)) + 1e-12
        group = []
        for side, mass in zip(sides, masses, strict=True):
            step = math.sqrt(mass @ _STEPS**2 / mass.sum())
            # Where a model has no decomposition, `decompose` too falls back on a near one that has.
            points = (_folded(centre + share * step * side) for share in (1.0, 0.5))
            found = next(filter(None, (_under(solution, with_reflections(model, x, shape)) for x in points)), None)
            group += [(float(mass.sum() / masses.sum()), found)] if found else []
        yield group


def other_outliers(solution: Solution, found: list[Outlier]) -> Iterator[Group]:
    """Yield, for each of the latest outliers `found` and each near miss, the other readings of its date.

    The odds are the likelihood ratio less the price of an outlier, so they are even at the critical value.
    """
    fit, design, cost = solution.fit, solution.design, price(len(solution.y))
    gains = scan(fit) / fit.sigma2
    best, taken = gains.max(axis=0), {x.row for x in design.outliers}
    near = [
        design.first + int(at) for at in np.argsort(-best)[:MOST_EVENTS] if best[at] > cost + 2 * math.log(NEGLIGIBLE)
    ]
    events: list[tuple[int, Outlier | None]] = [(x.row, x) for x in found[-MOST_EVENTS:]]
    for row, present in events + [(row, None) for row in near if row not in taken]:
        others = set(design.outliers) - {present}
        readings = [others | {Outlier(row, kind)} for kind in KINDS if Outlier(row, kind) != present]
        fits: list[tuple[Design, Fit]] = []
        for outliers in readings + [others] * (present is not None):
            rival = design.with_outliers(outliers)
            if (refitted := refit(fit, rival, False)).estimable.all():
                fits.append((rival, refitted))
        scores = np.array([f.loglik - cost * len(d.outliers) / 2 for d, f in [*fits, (design, fit)]])
        odds = np.exp(scores - scores.max())
        yield [
            (float(chance), replace(solution, design=rival, fit=refitted))
            for chance, (rival, refitted) in zip(odds / odds.sum(), fits, strict=False)
            if chance > NEGLIGIBLE
        ]


def _estimation_sample(solution: Solution, choices: Spec) -> Array:
    rows, first = estimation_rows(solution.series, choices), solution.design.first
    return solution.fit.linearized[rows.start - first : rows.stop - first]


def _under(solution: Solution, model: Arima) -> Solution | None:
    """Return the solution under another model, if that has a decomposition and can estimate every effect."""
    models: ComponentModels | None = split(model, solution.models.lamb, solution.models.cycle_from)[0]
    if models is None:
        return None
    fit = evaluate(model, solution.fit.y, solution.fit.regressors)
    return replace(solution, fit=fit, models=models) if fit.estimable.all() and math.isfinite(fit.loglik) else None


def _orders(model: Arima) -> tuple[object, ...]:
    return model.order, model.seasonal_order, model.mean


def _folded(point: Array) -> Array:
    return np.where(np.abs(point) > 1, np.copysign(2, point) - point, point)
