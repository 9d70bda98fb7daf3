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
from amb.arima.model import Arima, factor
from amb.arima.regression import RADII, Fit, difference_rows, estimate, evaluate, reflections, shape_of, with_reflections
from amb.components.canonical import ComponentModels, split
from amb.identify.design import Design, Outlier
from amb.identify.orders import SEARCH_PRECISION
from amb.identify.outliers import price, refit
from amb.identify.scan import KINDS, scan
from amb.pipeline.request import estimation_rows
from amb.pipeline.solution import Solution
from amb.pipeline.spec import Spec

Group = list[tuple[float, Solution]]

MOST_EVENTS = 6  # of the outliers found, and again of those nearly found
NEGLIGIBLE = 0.01  # a chance
_STEPS = np.arange(0.4, 4.0, 0.8)  # midpoints, in standard deviations, for integrating along an axis
_LONGEST_STEP = 0.25  # in a reflection coefficient, where the likelihood is flat


def other_models(solution: Solution, choices: Spec) -> Iterator[Group]:
    """Yield the models that would foresee another long run, with Akaike's weights (Buckland et al. 1997).

    The search charges more for a coefficient than Akaike does, to keep its choice steady. Longer data pay that
    charge, so it says little of the model that will be chosen in the end.
    """
    model, x = solution.fit.model, _estimation_sample(solution, choices)
    fits = [evaluate(model, x)]
    for start in _neighbours(model, choices):
        if 3 * (len(reflections(start)) + start.mean) <= len(x) - len(start.polynomials.differences):
            fits.append(estimate(start, x, tolerance=SEARCH_PRECISION, restarts=False))
    count = min(len(fit.residuals) for fit in fits)
    criteria = np.array([_akaike(fit, count) for fit in fits])
    odds = np.exp((np.nanmin(criteria) - criteria) / 2)
    likely = [(float(odd), fit.model) for odd, fit in zip(odds[1:], fits[1:], strict=True) if odd > NEGLIGIBLE]
    group = [(odd, found) for odd, rival in likely if (found := _under(solution, rival)) is not None]
    yield [(odd / (odds[0] + sum(odd for odd, _ in group)), found) for odd, found in group]


def _neighbours(model: Arima, choices: Spec) -> Iterator[Arima]:
    """Yield starting values for the models one step away, within the choices that were left open."""
    roots, any_mean = model.d + model.seasonal_d, choices.mean is None

    def with_root(name: str, root: float) -> list[float]:
        return (np.convolve(factor(model, name), [1, -root])[1:] * (-1 if name == "ar" else 1)).tolist()

    if any_mean and (roots == 1 or (roots and model.mean)):
        yield replace(model, mean=not model.mean)
    if choices.order is None:
        yield replace(model, ar=with_root("ar", 0.0))
        if roots < 2:
            yield replace(model, d=model.d + 1, ma=with_root("ma", 0.9), mean=bool(choices.mean))
        if model.d:
            yield replace(model, d=model.d - 1, ar=with_root("ar", 0.9), mean=choices.mean is not False)
    if any(model.seasonal_order) and choices.seasonal is None and choices.seasonal_order is None:
        plain = replace(model, seasonal_ar=(), seasonal_d=0, seasonal_ma=())
        yield replace(plain, mean=model.d < 2) if any_mean else plain


def _akaike(fit: Fit, count: int) -> float:
    """Return AICc on the last `count` values given those before, which makes any differences comparable."""
    k, errors = len(reflections(fit.model)) + fit.model.mean, fit.residuals[-count:]
    deviance = count * math.log(errors @ errors + kernels.EXACT_FIT) + np.log(fit.band[-count:, 0]).sum()
    return deviance + 2 * k * count / max(count - k - 1, 1)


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

    def residuals(point: Array) -> Array:
        """Return e·|Σ|^(1/2m), whose sum of squares the likelihood minimises."""
        ar, ma = (kernels.expand(point, shape, side, RADII[side]) for side in (0, 1))
        _, white, _, _, log_det = kernels.least_squares(ar, ma, rows, 0)
        return white[-1] * math.exp(log_det / (2 * count))

    def loglik(point: Array) -> float:
        errors = residuals(point)
        return -count * math.log(errors @ errors + kernels.EXACT_FIT) / 2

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
