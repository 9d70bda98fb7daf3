"""Gather what the default bands allow for, from a solution and the choices that the user left open."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from amb.algebra.compiled import Array
from amb.algebra.polynomials import differences
from amb.arima.regression import evaluate, reflections
from amb.components.canonical import estimators
from amb.extraction.estimates import extract
from amb.identify.design import Outlier
from amb.identify.outliers import price
from amb.identify.scan import KINDS
from amb.inference.bands import KnownModel
from amb.inference.doubts import Alternatives, Doubts, Shocks
from amb.inference.volatility import FEWEST_DEGREES, volatility
from amb.pipeline.choices.events import asks_for_search, parse_events
from amb.pipeline.choices.spec import Spec
from amb.pipeline.solution import TERMS, Solution, as_terms
from amb.pipeline.uncertainty.rivals import (
    Group,
    moving_mean,
    other_calendars,
    other_coefficients,
    other_models,
    other_outliers,
)

YEARS_AHEAD = 15  # how far the rivals' revisions are followed, and when an outlier's effect has settled


def gather_doubts(solution: Solution, choices: Spec, known: KnownModel) -> KnownModel | Doubts:
    """Return the default errors. What `choices` fix is not doubted, and an exact fit leaves no doubt at all."""
    fit, horizon, period = solution.fit, known.errors.horizon, solution.fit.model.period or 1
    if not known.sigma2:
        return known
    solution = replace(solution, annual_totals=False, published=None)
    reach, own = YEARS_AHEAD * max(period, 4), solution.terms(horizon)

    def alternatives(groups: Iterable[Group]) -> list[Alternatives]:
        return [
            Alternatives(np.array([p for p, _ in group]), np.array([x.terms(horizon) - own for _, x in group]))
            for group in groups
            if group
        ]

    models: list[Group] = []
    if choices.model is None:
        models = [x for rivals in (other_models, other_coefficients, moving_mean) for x in rivals(solution, choices)]
    rivals = [member for group in models for member in group]
    responses = [math.sqrt(chance * x.fit.sigma2) * _response(x, horizon, reach) for chance, x in rivals]
    response = _response(solution, horizon, reach)

    found = _detected(solution, choices)
    shocks = [] if found is None else _outliers_to_come(solution, found, horizon, reach)
    events = [*other_calendars(solution, choices), *([] if found is None else other_outliers(solution, found))]
    # An outlier that is dropped gives its size back to σ.
    regained = max(sum(chance * (x.fit.sigma2 / fit.sigma2 - 1) for group in events for chance, x in group), 0.0)
    freedom = max(fit.size - len(fit.beta) - fit.model.mean - len(reflections(fit.model)) * (choices.model is None), 1)
    # The largest residuals are jumps too, and leave the variance of the rest.
    residuals = fit.residuals / math.sqrt(fit.sigma2)
    wild = residuals**2 > price(len(fit.y))
    if wild.any() and residuals[~wild].any():
        shocks.append(Shocks(as_terms(response), fit.residuals[wild], 1 / fit.size))
        residuals = np.where(wild, 0.0, residuals)
    ratio, degrees = volatility(residuals, period, price(len(fit.y)))
    return Doubts(
        known,
        alternatives(models),
        (np.array(responses), math.sqrt(sum(chance for chance, _ in rivals) * fit.sigma2) * response),
        math.sqrt(fit.sigma2) * _effects(solution, horizon),
        math.sqrt(fit.sigma2) * _lasting_effects(solution, horizon, reach),
        alternatives(events),
        shocks,
        past_scale=fit.size / freedom,
        future_scale=ratio * (1 + regained) * float(residuals @ residuals) / freedom,
        degrees=max(min(degrees, freedom), FEWEST_DEGREES),
    )


def _response(solution: Solution, horizon: int, reach: int) -> Array:
    return estimators(solution.models).response(solution.fit.model.polynomials.ma, horizon, reach)


def _detected(solution: Solution, choices: Spec) -> list[Outlier] | None:
    """Return the outliers that the search found, or `None` if there was no search."""
    if not asks_for_search(choices.outliers):
        return None
    given = parse_events(choices.outliers or (), (), solution.design.timeline).values()
    return [x for x in solution.design.outliers if x.kind in KINDS and not any(x in group for group in given)]


def _outliers_to_come(solution: Solution, found: list[Outlier], horizon: int, reach: int) -> list[Shocks]:
    """Let outliers come as often, and as large, as they have. Only a level shift revises the dates before it."""
    outliers, hp = solution.design.outliers, estimators(solution.models).hp
    assert hp is not None
    sizes = dict(zip(outliers, solution.fit.beta[len(solution.fit.beta) - len(outliers) :], strict=True))
    shocks = []
    for kind in sorted({x.kind for x in found}):
        effect = Outlier(0, kind).column(np.arange(-reach, horizon + 3), 1)
        response = np.zeros((len(TERMS), len(effect)))
        if kind == "LS":
            response[1] = hp.cycle_filter.apply(effect, differences(1))
            response[0] = effect + 1 - response[1]
        else:
            response[4] = effect
        own = np.array([sizes[x] for x in found if x.kind == kind])
        shocks.append(Shocks(response[:, :-2], own, 1 / len(solution.y)))
    return shocks


def _effects(solution: Solution, horizon: int) -> Array:
    """Return the shift in the terms from one standard deviation of each independent error in the regression.

    Those errors are the columns of R⁻¹, in units of σ. The gaps' own are left out, since the known model has them.
    """
    fit, gaps = solution.fit, len(solution.fit.gaps)
    shifts = np.zeros((len(fit.coefficients) - gaps, len(TERMS), len(fit.y) + horizon))
    if len(shifts):
        keep = fit.estimable
        errors = (np.linalg.inv(fit.triangle[:-1, :-1] + np.diag(~keep)) * keep).T[gaps:]
        blank = replace(fit, y=0 * fit.y)  # the estimates are linear, so the data drop out
        for shift, error in zip(shifts, errors, strict=True):
            shift += as_terms(extract(solution.models, replace(blank, coefficients=error), horizon))
        if solution.design:
            shifts += np.tensordot(errors[:, fit.first_regressor :], solution.loadings(horizon), 1)
    return shifts


def _lasting_effects(solution: Solution, horizon: int, reach: int) -> Array:
    """Return the `_effects` that no future data remove: those of outliers, and of regressors that have come to rest."""
    design, n = solution.design, len(solution.y)
    resting = []
    for regressor in design.regressors:
        values = regressor.values[: design.first + n + horizon - regressor.first]
        if np.ptp(values[-max(solution.fit.model.period or 1, 2) :]) == 0:
            resting.append(replace(regressor, values=np.pad(values, (0, reach), "edge")))
    design = replace(design, regressors=tuple(resting), calendar=())
    if not design:
        return np.zeros((0, len(TERMS), n + horizon))
    y = np.pad(solution.fit.y, (0, horizon + reach))  # only its gaps matter
    fit = evaluate(replace(solution.fit.model, mean=False), y, design.matrix(len(y)))
    return _effects(replace(solution, y=y, design=design, fit=fit), 0)[..., : n + horizon]
