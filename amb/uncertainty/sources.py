"""The sources of uncertainty in the default bands, from a solution and the choices that the user left open."""

import math
from dataclasses import replace

import numpy as np

from amb.arima.cube import reflections
from amb.arima.regression import Fit, evaluate
from amb.components.estimates import extract, extract_each
from amb.components.rows import Row
from amb.identify.outliers import outlier_penalty
from amb.pipeline.episodes import events
from amb.pipeline.solution import Solution
from amb.regressors.outliers import DETECTED, Outlier, asks_for_search
from amb.spec.spec import Spec
from amb.support.types import Array
from amb.uncertainty.alternatives import (
    Group,
    moving_mean,
    other_coefficients,
    other_models,
)
from amb.uncertainty.default import Alternatives, DefaultErrors, Jumps
from amb.uncertainty.known_model import KnownModel
from amb.uncertainty.other_designs import other_calendars, other_outliers
from amb.uncertainty.volatility import FEWEST_DEGREES, Volatility, volatility

YEARS_AHEAD = 15  # how far the alternative models' revisions are followed, and when an outlier's effect has settled


def default_errors(
    solution: Solution, own: Spec, detected: list[Outlier], known: KnownModel, one_step_errors: Array
) -> DefaultErrors:
    """Return the default errors. What the user's `own` choices fix is taken as certain.

    The errors are those of the model's own estimates, so `solution` has no annual totals, published factors or
    projection. `one_step_errors` are its `surprises`.
    """
    fit = solution.fit
    horizon = known.errors.horizon
    memory = YEARS_AHEAD * solution.timeline.per_year_or_four

    # What happened before the span says nothing of the shocks to come.
    start = _start_of_span(fit)
    found = [x for x in detected if x.kind in DETECTED and x.row >= solution.design.first + start]
    errors = one_step_errors[start:]
    recent = volatility(errors, solution.timeline.per_year_or_four, outlier_penalty(len(fit.y)))

    models = []
    if own.model is None:
        models = [*other_models(solution, own), *other_coefficients(solution, own), *moving_mean(solution, own)]
    designs = list(other_calendars(solution, own))
    jumps = []
    if asks_for_search(own.outliers):
        designs += other_outliers(solution, own, found)
        jumps += _outliers_to_come(solution, found, recent, horizon, memory)
    response = response_to_shock(solution, horizon, memory)
    jumps += _large_residuals_to_come(fit, recent, response)

    size = fit.span.inside.size if fit.span else fit.size
    freedom = max(size - _estimated_count(fit, own), 1)
    mean_square = float(errors @ errors) / max(fit.size - start, 1)
    variance_ratio = _future_variance_ratio(solution, recent) * (1 + _variance_increase(fit, designs))

    loadings = solution.loadings(horizon)
    estimates, *by_design = _rows_by_design([solution, *(x for _, x in _members(designs))], horizon)
    by_model = [_rows_under_own_model(x, loadings, horizon) for _, x in _members(models)]
    return DefaultErrors(
        known=known,
        models=_shifts(models, by_model, estimates),
        responses=_responses(models, fit.sigma2, response, horizon, memory),
        effects=math.sqrt(fit.sigma2) * _effects(solution, loadings, horizon),
        lasting_effects=math.sqrt(fit.sigma2) * _lasting_effects(solution, horizon, memory),
        events=_shifts(designs, by_design, estimates),
        jumps=jumps,
        further=solution.method.further_revisions(solution, horizon),
        past_scale=size / freedom,
        future_scale=variance_ratio * mean_square * size / freedom,
        degrees=max(min(recent.degrees, freedom), FEWEST_DEGREES),
    )


def _start_of_span(fit: Fit) -> int:
    return fit.span.dates.start if fit.span else 0


def _members(groups: list[Group]) -> Group:
    return [member for group in groups for member in group]


def _estimated_count(fit: Fit, own: Spec) -> int:
    """Return the number of coefficients that were estimated."""
    arma = len(reflections(fit.model)) if own.model is None else 0
    return len(fit.beta) - len(fit.fixed) + fit.model.mean + arma


def _future_variance_ratio(solution: Solution, recent: Volatility) -> float:
    """Return the variance of the innovations to come, over that of the sample.

    Days and weeks measure a calm year or two so precisely that the t distribution leaves no room for the calm to end,
    while their seasonal is revised for many years. So their ratio is never below one.
    """
    ratio = float(recent.ratios[-1])
    return max(ratio, 1.0) if solution.timeline.is_frequent else ratio


def _variance_increase(fit: Fit, designs: list[Group]) -> float:
    """Return the share by which σ² is expected to rise under the other sets of outliers and calendar terms."""
    return max(sum(chance * (x.fit.sigma2 / fit.sigma2 - 1) for chance, x in _members(designs)), 0.0)


def _rows_by_design(solutions: list[Solution], horizon: int) -> list[Array]:
    """Return the rows of solutions that share one model, and so its filters."""
    method = solutions[0].method
    filtered = extract_each(method.filters, [x.fit for x in solutions], horizon)
    return [method.completed(x, rows, x.effects(rows.shape[1])) for x, rows in zip(solutions, filtered, strict=True)]


def _rows_under_own_model(solution: Solution, loadings: Array, horizon: int) -> Array:
    """Return the rows of a solution with a model of its own, and with the design that has these `loadings`."""
    rows = extract(solution.method.filters, solution.fit, horizon)
    return solution.method.completed(solution, rows, _weighted(solution.fit.beta, loadings))


def _responses(models: list[Group], sigma2: float, response: Array, horizon: int, memory: int) -> tuple[Array, Array]:
    """Return the `DefaultErrors.responses`, given the variance and the `response` of the fitted model."""
    members = _members(models)
    added = [math.sqrt(chance * x.fit.sigma2) * response_to_shock(x, horizon, memory) for chance, x in members]
    replaced = math.sqrt(sum(chance for chance, _ in members) * sigma2) * response
    return np.array(added), replaced


def _shifts(groups: list[Group], rows: list[Array], estimates: Array) -> list[Alternatives]:
    """Return how the members of each group would shift the estimates. `rows` has those of all members, in order."""
    shifts = []
    start = 0
    for group in filter(None, groups):
        chances = np.array([chance for chance, _ in group])
        shifts.append(Alternatives(chances, np.array(rows[start : start + len(group)]) - estimates))
        start += len(group)
    return shifts


def _weighted(beta: Array, loadings: Array) -> Array:
    """Return the effect on the rows of one set of coefficients, or of each in a stack."""
    count, rows, dates = loadings.shape
    return beta.dot(loadings.reshape(count, rows * dates)).reshape(*beta.shape[:-1], rows, dates)


def response_to_shock(solution: Solution, horizon: int, memory: int) -> Array:
    """Return how a future innovation moves the rows, from `memory` dates before it to `horizon` dates after."""
    return solution.method.filters.response(solution.fit.model.polynomials.ma, horizon, memory)


def _outliers_to_come(
    solution: Solution, found: list[Outlier], recent: Volatility, horizon: int, memory: int
) -> list[Jumps]:
    """Let outliers come as often, and as large, as they have, in proportion to the volatility of their time.

    An episode counts once, by its largest. Only a level shift revises the dates before it.
    """
    design = solution.design
    sizes = events(design, solution.fit, found)
    stop = design.first + len(solution.y)
    rate = 1 / (len(solution.y) - _start_of_span(solution.fit))
    jumps = []
    for kind, component in sorted({(x.kind, design.component_of(x)) for x in sizes}):
        alike = [x for x in sizes if (x.kind, design.component_of(x)) == (kind, component)]
        rescaled = np.array([sizes[x] for x in alike]) * recent.since(np.array([stop - x.row for x in alike]))
        jumps.append(Jumps(_response_to_outlier(solution, kind, component, horizon, memory), rescaled, rate))
    return jumps


def _response_to_outlier(solution: Solution, kind: str, component: str, horizon: int, memory: int) -> Array:
    """Return how a future outlier of size one moves the rows, laid out as in `response_to_shock`."""
    design = solution.design
    lag = round(design.timeline.seasonal_lag)
    dates = np.arange(-memory, horizon + 3)  # from the outlier's own
    # One in the same season beyond all the dates gives the level from which the pattern is measured.
    beyond = dates[-1] // lag * lag + lag
    pattern = Outlier(0, kind).column(dates, lag, design.tc_rate)
    baseline = Outlier(beyond, kind).column(dates, lag, design.tc_rate)
    response = np.zeros((len(Row), len(dates) - 2))
    solution.allocate(response, pattern - baseline, component)
    return response


def _large_residuals_to_come(fit: Fit, recent: Volatility, response: Array) -> list[Jumps]:
    """Let residuals that are as large as outliers come again, as jumps."""
    start = _start_of_span(fit)
    large = start + np.flatnonzero(fit.residuals[start:] ** 2 > outlier_penalty(len(fit.y)) * fit.sigma2)
    if not len(large):
        return []
    sizes = fit.residuals[large] * recent.since(len(fit.residuals) - large)
    return [Jumps(response, sizes, 1 / max(fit.size - start, 1))]


def _effects(solution: Solution, loadings: Array, horizon: int) -> Array:
    """Return the shift in the rows from one standard deviation of each independent error in the regression.

    Those errors are the columns of R⁻¹, in units of σ. The gaps' own are left out, since the known model has them.
    """
    fit = solution.fit
    shifts = np.zeros((len(fit.coefficients) - fit.pulses, len(Row), len(fit.y) + horizon))
    if len(shifts):
        errors = fit.inverse_triangle.T[fit.pulses :]
        blank = replace(fit, y=0 * fit.y)  # the estimates are linear, so the data drop out
        shifts += extract_each(solution.method.filters, [replace(blank, coefficients=x) for x in errors], horizon)
        shifts += _weighted(errors[:, fit.first_regressor :], loadings)
    return shifts


def _lasting_effects(solution: Solution, horizon: int, memory: int) -> Array:
    """Return the `_effects` that no future data remove: those of outliers, and of regressors that no longer move."""
    design = solution.design
    n = len(solution.y)
    resting = []
    for regressor in design.regressors:
        values = regressor.values[: design.first + n + horizon - regressor.first]
        if np.ptp(values[-max(solution.timeline.per_year, 2) :]) == 0:
            resting.append(replace(regressor, values=np.pad(values, (0, memory), "edge")))
    design = replace(design, regressors=tuple(resting), calendar=(), harmonics=())
    if not design:
        return np.zeros((0, len(Row), n + horizon))
    y = np.pad(solution.fit.y, (0, horizon + memory))  # only its gaps matter
    fit = evaluate(replace(solution.fit.model, mean=False), y, design.matrix(len(y)), design.fixed_at())
    longer = replace(solution, y=y, design=design, fit=fit)
    return _effects(longer, longer.loadings(like=solution), 0)[..., : n + horizon]
