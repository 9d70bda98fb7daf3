"""What else the data allow: other models, other coefficients, and other readings of the outliers.

Each function yields groups of fits with their chances. The members of a group exclude each other, and what their
chances leave is that of the fitted one.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from amb.algebra.polynomials import multiply
from amb.algebra.statistics import chi2_limit
from amb.arima import kernels
from amb.arima.cube import RADII, reflections, shape_of, with_reflections
from amb.arima.fixed import is_stationary, with_coefficients
from amb.arima.likelihood import EXACT_FIT
from amb.arima.model import MA_RADIUS, Arima, factor, with_bounded_ma
from amb.arima.regression import Fit, difference_rows, estimate, evaluate
from amb.arima.span import on_same_span
from amb.identify.calendar import entry_penalty
from amb.identify.fits import refit
from amb.identify.outliers import search_penalty
from amb.identify.scan import scan
from amb.identify.thresholds import CALENDAR_LEVEL
from amb.pipeline.episodes import episodes
from amb.pipeline.shocks import with_shocks
from amb.pipeline.solution import Solution
from amb.pipeline.validate import calendar_choices
from amb.regressors.design import Design
from amb.regressors.outliers import DETECTED, Outlier
from amb.spec.spec import Spec
from amb.support.types import Array

Group = list[tuple[float, Solution]]

MOST_EVENTS = 6
OPEN_YEARS = 4  # after which new data say next to nothing of an outlier's kind
NEGLIGIBLE = 0.02  # a chance
_PRECISION = 0.1  # in the log-likelihood
_LONGEST_STEP = 0.25  # in a reflection coefficient, where the likelihood is flat


def other_models(solution: Solution, choices: Spec) -> Iterator[Group]:
    """Yield the models that would foresee another long run, with Akaike's weights (Buckland et al. 1997).

    The search's penalty is larger than Akaike's, to keep its choice steady. Longer data overcome it, so it says
    little of the model that will be chosen in the end.
    """
    model, x = solution.fit.model, _estimation_sample(solution)
    fits = [evaluate(model, x)]
    for start in _neighbours(model, choices):
        if 3 * (len(reflections(start)) + start.mean) <= len(x) - len(start.polynomials.differences):
            fits.append(estimate(start, x, tolerance=_PRECISION, restarts=False))
    count = min(len(fit.residuals) for fit in fits)
    criteria = np.array([_akaike(fit, count) for fit in fits])
    odds = np.exp((np.nanmin(criteria) - criteria) / 2)
    likely = [(float(odd), fit.model) for odd, fit in zip(odds[1:], fits[1:], strict=True) if odd > NEGLIGIBLE]
    group = [(odd, found) for odd, alternative in likely if (found := under_model(solution, alternative)) is not None]
    yield [(odd / (odds[0] + sum(odd for odd, _ in group)), found) for odd, found in group]


def _neighbours(model: Arima, choices: Spec) -> Iterator[Arima]:
    """Yield starting values for the models one step away, within the choices that were left open."""
    roots, any_mean = model.d + model.seasonal_d, choices.mean is None

    if any_mean and (roots == 1 or (roots and model.mean)):
        yield replace(model, mean=not model.mean)
    if choices.order is None:
        yield replace(model, ar=_with_root(model, "ar", 0.0))
        if roots < 2 and not model.mean:  # with a mean, this is the `moving_mean`
            yield replace(model, d=model.d + 1, ma=_with_root(model, "ma", 0.9), mean=bool(choices.mean))
        if model.d:
            yield replace(model, d=model.d - 1, ar=_with_root(model, "ar", 0.9), mean=choices.mean is not False)
    if not any(model.seasonal_order) or choices.seasonal_order is not None:
        return
    if model.seasonal_order != (0, 1, 1):
        mean = model.mean and (model.d == 0 or not any_mean)
        yield replace(model, seasonal_ar=(), seasonal_d=1, seasonal_ma=(-0.6,), mean=mean)
    if choices.seasonal is None:
        plain = replace(model, seasonal_ar=(), seasonal_d=0, seasonal_ma=())
        yield replace(plain, mean=model.d < 2) if any_mean else plain


def _akaike(fit: Fit, count: int) -> float:
    """Return AICc on the last `count` values given those before, which makes any differences comparable."""
    k, errors = len(reflections(fit.model)) + fit.model.mean, fit.residuals[-count:]
    deviance = count * math.log(errors @ errors + EXACT_FIT) + np.log(fit.last_band_rows(count)[:, 0]).sum()
    return deviance + 2 * k * count / max(count - k - 1, 1)


def other_coefficients(solution: Solution, choices: Spec) -> Iterator[Group]:
    """Yield two points on each principal axis of the likelihood, with the mass and the spread of its two sides.

    The likelihood is integrated and not taken as normal, because MA roots pile up on the unit circle, where its
    curvature says nothing. A step beyond the circle comes back, as an MA root does.
    """
    model = solution.fit.model
    centre, likelihood = reflections(model), _Likelihood(model, _estimation_sample(solution))
    if not len(centre):
        return
    at_centre, nudges = likelihood.residuals(centre), np.diag(np.where(centre > 0, -1e-5, 1e-5))
    slopes = np.array([(likelihood.residuals(centre + nudge) - at_centre) / nudge.sum() for nudge in nudges])
    curvatures, axes = np.linalg.eigh(slopes @ slopes.T / (np.mean(at_centre**2) + EXACT_FIT))
    for curvature, axis in zip(curvatures, axes.T, strict=True):
        unit, sides = max(curvature, _LONGEST_STEP**-2) ** -0.5, (axis, -axis)
        moments = [_integral(partial(likelihood.along, centre, side), unit) for side in sides]
        whole, group = np.logaddexp(moments[0][0], moments[1][0]), []
        for side, (mass, step) in zip(sides, moments, strict=True):
            # Where a model has no decomposition, `decompose` too falls back on a near one that has.
            points = (_folded(centre + share * step * side) for share in (1.0, 0.5))
            alternatives = (under_model(solution, with_reflections(model, point, likelihood.shape)) for point in points)
            if (chance := math.exp(mass - whole)) > NEGLIGIBLE and (found := next(filter(None, alternatives), None)):
                group.append((chance, found))
        yield group


def moving_mean(solution: Solution, choices: Spec) -> Iterator[Group]:
    """Yield the model in which the mean wanders as much as the data allow.

    A constant mean is the limit, as ρ goes to 1, of one more difference and one more MA factor 1 - ρB. The
    likelihood often peaks at that limit when ρ is well short of it (Sargan and Bhargava 1983), and nothing revises
    the cycle more than a change in the rate of growth.
    """
    model = solution.fit.model
    if not model.mean or model.d > 1 or choices.order is not None or choices.mean is not None:
        return

    def wandering(step: float) -> Arima:
        return replace(model, d=model.d + 1, ma=_with_root(model, "ma", MA_RADIUS - step), mean=False)

    x = _estimation_sample(solution)
    likelihood = _Likelihood(wandering(0.0), x)
    _, step = _integral(lambda t: likelihood.at(reflections(wandering(t))), 2 / len(x))
    yield [(1.0, found)] if (found := under_model(solution, wandering(step))) else []


class _Likelihood:
    """The likelihood of a model's reflection coefficients, with the mean integrated out."""

    def __init__(self, model: Arima, x: Array) -> None:
        self.shape = shape_of(model)
        self.rows = difference_rows(model.polynomials.differences, np.array((x, x)))[not model.mean :]
        self.rows[:-1] = 1.0
        self.size = self.rows.shape[1] - model.mean

    def residuals(self, point: Array) -> Array:
        """Return e·|Σ|^(1/2m), whose sum of squares the likelihood minimises."""
        ar, ma = kernels.expand(point, self.shape, RADII)
        band = kernels.cholesky_band(ar, ma, self.rows.shape[1])
        white, _, _, log_det = kernels.least_squares(ar, band, self.rows, len(self.rows) - 1)
        return white[-1] * math.exp(log_det / (2 * self.size))

    def at(self, point: Array) -> float:
        errors = self.residuals(point)
        total = float(errors.dot(errors)) + EXACT_FIT
        return -self.size * math.log(total) / 2 if total < math.inf else -1e300

    def along(self, centre: Array, direction: Array, step: float) -> float:
        return self.at(_folded(centre + step * direction))


def _integral(loglik: Callable[[float], float], unit: float) -> tuple[float, float]:
    """Return the log of the likelihood's integral over steps from 0 to 1, and the root mean square step.

    The midpoint rule takes cells that start at half a `unit` and grow, until the likelihood has died away.
    """
    edge, width, top, cells = 0.0, float(unit) / 2, -math.inf, list[tuple[float, float]]()
    while edge < 1 and (not cells or cells[-1][1] > top + math.log(NEGLIGIBLE)):
        width = min(width, 1 - edge)
        cells.append((edge + width / 2, loglik(edge + width / 2) + math.log(width)))
        edge, width, top = edge + width, 1.3 * width, max(top, cells[-1][1])
    masses = [(step, math.exp(height - top)) for step, height in cells]
    whole = sum(mass for _, mass in masses)
    return top + math.log(whole), math.sqrt(sum(mass * step**2 for step, mass in masses) / whole)


def _with_root(model: Arima, name: str, root: float) -> list[float]:
    return (multiply(factor(model, name), np.array([1, -root]))[1:] * (-1 if name == "ar" else 1)).tolist()


def other_outliers(solution: Solution, own: Spec, found: list[Outlier]) -> Iterator[Group]:
    """Yield the other readings of the dates of the latest outliers `found`, and of recent near misses.

    The odds are the likelihood ratio less the penalty of an outlier, so they are even at the critical value. The
    readings of one shock exclude each other, but for those of its last date, which say how it ends.
    """
    fit, design, penalty = solution.fit, solution.design, search_penalty(solution.design, len(solution.y))
    start = max(len(fit.y) - 2 * max(solution.timeline.per_year, 4), 0)
    gains, taken = scan(fit, design)[:, start:].max(axis=0) / fit.sigma2, {x.row for x in design.outliers}
    near = {
        design.first + start + int(at)
        for at in np.argsort(gains.round(6), kind="stable")[-2:]
        if gains[at] > penalty + 2 * math.log(NEGLIGIBLE)
    }
    settled = design.first + len(fit.y) - OPEN_YEARS * max(solution.timeline.per_year, 4)
    events: list[tuple[int, Outlier | None]] = [(x.row, x) for x in found[-MOST_EVENTS:] if x.row >= settled]
    kinds = [kind for kind in design.search.kinds or DETECTED if kind != "SO"]
    rivals: dict[Outlier | int, list[set[Outlier]]] = {}
    runs = {x: run.outliers[0] for run in episodes(design, fit, design.shocks) for x in run.outliers[:-1]}
    for row, present in events + [(row, None) for row in sorted(near - taken)]:
        others = set(design.outliers) - {present}
        readings = rivals.setdefault(row if present is None else runs.get(present, present), [])
        readings += [(others | {Outlier(row, kind)}) for kind in kinds if Outlier(row, kind) != present]
        readings += [others] * (present is not None)
    for readings in rivals.values():
        group = _weighed(
            solution, [(design.with_outliers(x), penalty * (len(x) - len(design.outliers))) for x in readings]
        )
        yield [(chance, with_shocks(x, own, design.outliers, like=solution)) for chance, x in group]


def other_calendars(solution: Solution, choices: Spec) -> Iterator[Group]:
    """Yield the calendars with one term more or fewer, where a term's odds are even at its critical value."""
    design = solution.design
    # Days and weeks have too many terms to try, and each moves few dates.
    if design.timeline.is_frequent or not (design.calendar or any(solution.fit.model.seasonal_order)):
        return
    candidates = calendar_choices(choices, design.timeline)[2] if design.timeline.dated else ()
    for term in candidates:
        terms, sign = {*design.calendar} ^ {term}, -1 if term in design.calendar else 1
        if not {"trading_days", "working_days"} <= terms:
            alternative = replace(design, calendar=tuple(x for x in candidates if x in terms))
            penalty = chi2_limit(6 if term == "trading_days" else 1, CALENDAR_LEVEL)
            penalty += 0.0 if terms and design.calendar else entry_penalty(solution.fit.model)
            yield _weighed(solution, [(alternative, sign * penalty)])


def _weighed(solution: Solution, designs: list[tuple[Design, float]]) -> Group:
    """Return the likely ones of some other designs, each given with its extra penalty, in deviance."""
    fits = [(design, refit(solution.fit, design, False), penalty) for design, penalty in designs]
    fits = [(design, fit, penalty) for design, fit, penalty in fits if fit.is_estimable]
    scores = [fit.loglik - penalty / 2 for _, fit, penalty in fits] + [solution.fit.loglik]
    odds = [math.exp(score - max(scores)) for score in scores]
    return [
        (odd / sum(odds), replace(solution, design=design, fit=on_same_span(fit, solution.fit)))
        for odd, (design, fit, _) in zip(odds, fits, strict=False)
        if odd > NEGLIGIBLE * sum(odds)
    ]


def _estimation_sample(solution: Solution) -> Array:
    """Return the linearised series on the dates of the span, or else from its first value to its last."""
    fit = solution.fit
    first, last = np.flatnonzero(~np.isnan(fit.y))[[0, -1]]
    return fit.linearized[fit.span.dates if fit.span else slice(first, last + 1)]


def under_model(solution: Solution, model: Arima) -> Solution | None:
    """Return the solution under another model, if that has a decomposition and can estimate every effect."""
    if held := dict(solution.design.fixed):
        model = with_coefficients(model, held)
        if not is_stationary(model) or with_bounded_ma(model) is not model:
            return None
    if (method := solution.method.for_model(model)) is None:
        return None
    fit = evaluate(model, solution.fit.y, solution.fit.regressors, solution.fit.fixed)
    if not fit.is_estimable or not math.isfinite(fit.loglik):
        return None
    return replace(solution, fit=on_same_span(fit, solution.fit), method=method)


def _folded(point: Array) -> Array:
    return np.array([math.copysign(2, x) - x if abs(x) > 1 else x for x in point.tolist()])
