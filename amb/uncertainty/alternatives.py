"""The other ARIMA models and coefficients that the data allow.

Each function yields groups of fits with their chances. The members of a group exclude each other, and what their
chances leave is that of the fitted one.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from amb.algebra.polynomials import multiply
from amb.arima import kernels
from amb.arima.cube import RADII, orders_of, reflections, with_reflections
from amb.arima.fixed import is_stationary, with_coefficients
from amb.arima.likelihood import EXACT_FIT
from amb.arima.model import MA_RADIUS, Arima, factor, with_bounded_ma
from amb.arima.regression import Fit, difference_rows, estimate, evaluate
from amb.arima.span import on_same_span
from amb.pipeline.solution import Solution
from amb.spec.spec import Spec
from amb.support.types import Array

Group = list[tuple[float, Solution]]

NEGLIGIBLE = 0.02  # the chance below which an alternative is left out
_PRECISION = 0.1  # in the log-likelihood
_LONGEST_STEP = 0.25  # in a reflection coefficient, where the likelihood is flat
_VALUES_A_COEFFICIENT = 3  # the fewest with which a neighbouring model is estimated
_CELL_GROWTH = 1.3  # the width of a cell of an integral, over that of the one before


def other_models(solution: Solution, choices: Spec) -> Iterator[Group]:
    """Yield the neighbouring models with different long-run forecasts, with Akaike's weights (Buckland et al. 1997).

    The search's penalty is larger than Akaike's, to keep its choice steady. Longer data overcome it, so it says
    little of the model that will be chosen in the end.
    """
    model = solution.fit.model
    x = _estimation_sample(solution)
    fits = [evaluate(model, x)]
    for start in _neighbours(model, choices):
        coefficients = len(reflections(start)) + start.mean
        if _VALUES_A_COEFFICIENT * coefficients <= len(x) - len(start.polynomials.differences):
            fits.append(estimate(start, x, tolerance=_PRECISION, restarts=False))

    count = min(len(fit.residuals) for fit in fits)
    criteria = np.array([_akaike(_after_earlier_dates(fit, solution), count) for fit in fits])
    own_weight, *weights = np.exp((np.nanmin(criteria) - criteria) / 2).tolist()
    likely = []
    for weight, fit in zip(weights, fits[1:], strict=True):
        alternative = under_model(solution, fit.model) if weight > NEGLIGIBLE else None
        if alternative is not None:
            likely.append((weight, alternative))
    total = own_weight + sum(weight for weight, _ in likely)
    yield [(weight / total, alternative) for weight, alternative in likely]


def _neighbours(model: Arima, choices: Spec) -> Iterator[Arima]:
    """Yield starting values for the models one step away, within the choices that were left open."""
    unit_roots = model.d + model.seasonal_d
    mean_is_open = choices.mean is None

    if mean_is_open and (unit_roots == 1 or (unit_roots and model.mean)):
        yield replace(model, mean=not model.mean)
    if choices.order is None:
        yield replace(model, ar=_with_root(model, "ar", 0.0))
        if unit_roots < 2 and not model.mean:  # with a mean, this is the `moving_mean`
            yield replace(model, d=model.d + 1, ma=_with_root(model, "ma", 0.9), mean=bool(choices.mean))
        if model.d:
            yield replace(model, d=model.d - 1, ar=_with_root(model, "ar", 0.9), mean=choices.mean is not False)

    if not any(model.seasonal_order) or choices.seasonal_order is not None:
        return
    if model.seasonal_order != (0, 1, 1):
        mean = model.mean and (model.d == 0 or not mean_is_open)
        yield replace(model, seasonal_ar=(), seasonal_d=1, seasonal_ma=(-0.6,), mean=mean)
    if choices.seasonal is None:
        nonseasonal = replace(model, seasonal_ar=(), seasonal_d=0, seasonal_ma=())
        yield replace(nonseasonal, mean=model.d < 2) if mean_is_open else nonseasonal


def _after_earlier_dates(fit: Fit, solution: Solution) -> Fit:
    """Return a fit of the span with the dates before the span put in front, and with the same model and mean.

    The components rest on those dates too. A model with a long memory can fit the span alone, yet predict it badly
    from them, and it must be judged as it will be used.
    """
    span = solution.fit.span
    if span is None:
        return fit
    return evaluate(fit.model, solution.fit.linearized[: span.dates.stop], None, ((-1, fit.mean),))


def _akaike(fit: Fit, count: int) -> float:
    """Return AICc on the last `count` values given those before, which makes any differences comparable."""
    k = len(reflections(fit.model)) + fit.model.mean
    errors = fit.residuals[-count:]
    log_determinant = np.log(fit.last_band_rows(count)[:, 0]).sum()
    deviance = count * math.log(errors @ errors + EXACT_FIT) + log_determinant
    return deviance + 2 * k * count / max(count - k - 1, 1)


def other_coefficients(solution: Solution, choices: Spec) -> Iterator[Group]:
    """Yield two points on each principal axis of the likelihood, with the mass and the spread of its two sides.

    The likelihood is integrated and not taken as normal, because MA roots pile up on the unit circle, where its
    curvature says nothing. A step beyond the circle is reflected back, as an MA root is.
    """
    model = solution.fit.model
    centre = reflections(model)
    if not len(centre):
        return
    likelihood = _Likelihood(model, _estimation_sample(solution))
    curvatures, axes = np.linalg.eigh(likelihood.information(centre))
    for curvature, axis in zip(curvatures, axes.T, strict=True):
        unit = max(curvature, _LONGEST_STEP**-2) ** -0.5
        sides = (axis, -axis)
        integrals = [_integral(partial(likelihood.along, centre, side), unit) for side in sides]
        log_total = np.logaddexp(integrals[0].log_mass, integrals[1].log_mass)

        group = []
        for side, integral in zip(sides, integrals, strict=True):
            chance = math.exp(integral.log_mass - log_total)
            if not chance > NEGLIGIBLE:
                continue
            # Where a model has no decomposition, `decompose` too falls back on a near one that has.
            for share in (1.0, 0.5):
                point = _folded(centre + share * integral.rms_step * side)
                alternative = under_model(solution, with_reflections(model, point, likelihood.shape))
                if alternative is not None:
                    group.append((chance, alternative))
                    break
        yield group


def moving_mean(solution: Solution, choices: Spec) -> Iterator[Group]:
    """Yield the model in which the mean is a random walk, with steps as large as the data allow.

    A constant mean is the limit, as ρ goes to 1, of one more difference and one more MA factor 1 - ρB. The
    likelihood often peaks at that limit when ρ is well short of it (Sargan and Bhargava 1983), and nothing revises
    the cycle more than a change in the rate of growth.
    """
    model = solution.fit.model
    if not model.mean or model.d > 1 or choices.order is not None or choices.mean is not None:
        return

    def with_moving_mean(step: float) -> Arima:
        """Return the model whose ρ lies a `step` below its largest value."""
        return replace(model, d=model.d + 1, ma=_with_root(model, "ma", MA_RADIUS - step), mean=False)

    x = _estimation_sample(solution)
    likelihood = _Likelihood(with_moving_mean(0.0), x)
    integral = _integral(lambda step: likelihood.at(reflections(with_moving_mean(step))), 2 / len(x))
    alternative = under_model(solution, with_moving_mean(integral.rms_step))
    yield [] if alternative is None else [(1.0, alternative)]


class _Integral(NamedTuple):
    """The log of the likelihood's integral over steps from 0 to 1, and the root mean square step under it."""

    log_mass: float
    rms_step: float


class _Likelihood:
    """The likelihood of a model's reflection coefficients, with the mean integrated out."""

    def __init__(self, model: Arima, x: Array) -> None:
        self.shape = orders_of(model)
        differenced = difference_rows(model.polynomials.differences, np.array([x]))
        # The regressor of any mean, and then the series.
        self.rows = np.vstack((np.ones_like(differenced), differenced)) if model.mean else differenced
        self.size = self.rows.shape[1] - model.mean

    def residuals(self, point: Array) -> Array:
        """Return e·|Σ|^(1/2m), whose sum of squares the likelihood minimises."""
        ar, ma = kernels.expand(point, self.shape, RADII)
        band = kernels.cholesky_band(ar, ma, self.rows.shape[1])
        white, _, _, log_det = kernels.least_squares(ar, band, self.rows, len(self.rows) - 1)
        return white[-1] * math.exp(log_det / (2 * self.size))

    def information(self, point: Array) -> Array:
        """Return the Gauss-Newton information matrix, from differences that step away from the unit circle."""
        residuals = self.residuals(point)
        steps = np.diag(np.where(point > 0, -1e-5, 1e-5))
        jacobian = np.array([(self.residuals(point + step) - residuals) / step.sum() for step in steps])
        return jacobian @ jacobian.T / (np.mean(residuals**2) + EXACT_FIT)

    def at(self, point: Array) -> float:
        """Return the log-likelihood, but for a constant."""
        errors = self.residuals(point)
        total = float(errors.dot(errors)) + EXACT_FIT
        return -self.size * math.log(total) / 2 if total < math.inf else -1e300

    def along(self, centre: Array, direction: Array, step: float) -> float:
        """Return the log-likelihood a `step` away from the `centre`."""
        return self.at(_folded(centre + step * direction))


def _integral(loglik: Callable[[float], float], unit: float) -> _Integral:
    """Integrate by the midpoint rule, on cells that start at half a `unit` and grow until the mass is negligible."""
    steps, log_masses = [], []
    edge = 0.0
    width = float(unit) / 2
    while edge < 1:
        width = min(width, 1 - edge)
        steps.append(edge + width / 2)
        log_masses.append(loglik(steps[-1]) + math.log(width))
        if not log_masses[-1] > max(log_masses) + math.log(NEGLIGIBLE):
            break
        edge += width
        width *= _CELL_GROWTH

    largest = max(log_masses)
    masses = [math.exp(log_mass - largest) for log_mass in log_masses]
    total = sum(masses)
    mean_square = sum(mass * step**2 for step, mass in zip(steps, masses, strict=True)) / total
    return _Integral(largest + math.log(total), math.sqrt(mean_square))


def _with_root(model: Arima, name: str, root: float) -> list[float]:
    """Return the model's "ar" or "ma" coefficients with one more factor, 1 - root·B."""
    polynomial = multiply(factor(model, name), np.array([1, -root]))
    sign = -1 if name == "ar" else 1
    return (sign * polynomial[1:]).tolist()


def _estimation_sample(solution: Solution) -> Array:
    """Return the linearised series on the dates of the span, or else from its first value to its last."""
    fit = solution.fit
    first, last = np.flatnonzero(~np.isnan(fit.y))[[0, -1]]
    return fit.linearized[fit.span.dates if fit.span else slice(first, last + 1)]


def under_model(solution: Solution, model: Arima) -> Solution | None:
    """Return the solution under another model, if that has a decomposition and can estimate every effect."""
    if solution.design.fixed:
        model = with_coefficients(model, dict(solution.design.fixed))
        if not is_stationary(model) or with_bounded_ma(model) is not model:
            return None
    method = solution.method.for_model(model)
    if method is None:
        return None
    fit = evaluate(model, solution.fit.y, solution.fit.regressors, solution.fit.fixed)
    if not fit.is_estimable or not math.isfinite(fit.loglik):
        return None
    return replace(solution, fit=on_same_span(fit, solution.fit), method=method)


def _folded(point: Array) -> Array:
    """Reflect each coordinate beyond ±1 back inside."""
    return np.array([math.copysign(2, x) - x if abs(x) > 1 else x for x in point.tolist()])
