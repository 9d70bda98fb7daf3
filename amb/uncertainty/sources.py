"""The sources of uncertainty in the default bands, from a solution and the choices that the user left open."""

import math
from dataclasses import replace

import numpy as np

from amb.arima.cube import reflections
from amb.arima.regression import evaluate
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
    other_calendars,
    other_coefficients,
    other_models,
    other_outliers,
)
from amb.uncertainty.default import Alternatives, DefaultErrors, Jumps
from amb.uncertainty.known_model import KnownModel
from amb.uncertainty.volatility import FEWEST_DEGREES, Volatility, surprises, volatility

YEARS_AHEAD = 15  # how far the alternative models' revisions are followed, and when an outlier's effect has settled


def default_errors(
    solution: Solution, own: Spec, detected: list[Outlier], known: KnownModel
) -> KnownModel | DefaultErrors:
    """Return the default errors. What the user's `own` choices fix is taken as certain, as is an exact fit."""
    fit, horizon, per_year = solution.fit, known.errors.horizon, solution.timeline.per_year
    if not known.sigma2:
        return known
    solution = replace(solution, annual_totals=False, published=None, projection=np.empty(0))
    memory, loadings = YEARS_AHEAD * max(per_year, 4), solution.loadings(horizon)

    sources = (other_models, other_coefficients, moving_mean) if own.model is None else ()
    models = [group for source in sources for group in source(solution, own)]
    members = [member for group in models for member in group]
    responses = [math.sqrt(chance * x.fit.sigma2) * response_to_shock(x, horizon, memory) for chance, x in members]
    response = response_to_shock(solution, horizon, memory)

    # What happened before the span says nothing of the shocks to come.
    start = fit.span.dates.start if fit.span else 0
    found = [x for x in detected if x.kind in DETECTED and x.row >= solution.design.first + start]
    errors = surprises(fit, solution.design)[start:]
    penalty = outlier_penalty(len(fit.y))
    recent = volatility(errors, per_year, penalty)

    readings, jumps = list(other_calendars(solution, own)), []
    if asks_for_search(own.outliers):
        readings += other_outliers(solution, own, found)
        jumps = _outliers_to_come(solution, found, recent, horizon, memory)
    # Residuals as large as outliers may come again, as jumps.
    large = start + np.flatnonzero(fit.residuals[start:] ** 2 > penalty * fit.sigma2)
    if len(large):
        sizes = fit.residuals[large] * recent.since(len(fit.residuals) - large)
        jumps.append(Jumps(response, sizes, 1 / max(fit.size - start, 1)))
    # Raise σ² by its expected increase over the other outlier sets.
    increase = max(sum(chance * (x.fit.sigma2 / fit.sigma2 - 1) for group in readings for chance, x in group), 0.0)
    estimated = len(fit.beta) - len(fit.fixed) + fit.model.mean + len(reflections(fit.model)) * (own.model is None)
    size = fit.span.inside.size if fit.span else fit.size
    freedom = max(size - estimated, 1)
    mean_square = float(errors @ errors) / max(fit.size - start, 1)

    # The other models share the design, and the other readings share the model.
    method = solution.method
    designs = [solution, *(x for group in readings for _, x in group)]
    estimates, *by_reading = (
        method.completed(x, rows, x.effects(rows.shape[1]) if x.design else 0.0)
        for x, rows in zip(designs, extract_each(method.filters, [x.fit for x in designs], horizon), strict=True)
    )
    by_model = [
        x.method.completed(x, extract(x.method.filters, x.fit, horizon), _weighted(x.fit.beta, loadings))
        for _, x in members
    ]
    return DefaultErrors(
        known,
        _shifts(models, by_model, estimates),
        (np.array(responses), math.sqrt(sum(chance for chance, _ in members) * fit.sigma2) * response),
        math.sqrt(fit.sigma2) * _effects(solution, loadings, horizon),
        math.sqrt(fit.sigma2) * _lasting_effects(solution, horizon, memory),
        _shifts(readings, by_reading, estimates),
        jumps,
        method.further_revisions(solution, horizon),
        past_scale=size / freedom,
        future_scale=recent.ratios[-1] * (1 + increase) * mean_square * size / freedom,
        degrees=max(min(recent.degrees, freedom), FEWEST_DEGREES),
    )


def _shifts(groups: list[Group], rows: list[Array], estimates: Array) -> list[Alternatives]:
    """Return how the members of each group, whose `rows` follow each other, would shift the estimates."""
    shifts = (x - estimates for x in rows)
    return [Alternatives(np.array([p for p, _ in x]), np.array([next(shifts) for _ in x])) for x in groups if x]


def _weighted(beta: Array, loadings: Array) -> Array:
    """Return the effect on the rows of one set of coefficients, or of each in a stack."""
    count, rows, dates = loadings.shape
    return beta.dot(loadings.reshape(count, rows * dates)).reshape(*beta.shape[:-1], rows, dates)


def response_to_shock(solution: Solution, horizon: int, memory: int) -> Array:
    return solution.method.filters.response(solution.fit.model.polynomials.ma, horizon, memory)


def _outliers_to_come(
    solution: Solution, found: list[Outlier], recent: Volatility, horizon: int, memory: int
) -> list[Jumps]:
    """Let outliers come as often, and as large, as they have, in proportion to the volatility of their time.

    An episode counts once, by its largest. Only a level shift revises the dates before it.
    """
    design, sizes, jumps = solution.design, events(solution.design, solution.fit, found), []
    stop = design.first + len(solution.y)
    dates = len(solution.y) - (solution.fit.span.dates.start if solution.fit.span else 0)
    for kind, component in sorted({(x.kind, design.component_of(x)) for x in sizes}):
        t, lag = np.arange(-memory, horizon + 3), round(design.timeline.seasonal_lag)
        now, never = (Outlier(row, kind).column(t, lag, design.tc_rate) for row in (0, t[-1] // lag * lag + lag))
        alike = [x for x in sizes if (x.kind, design.component_of(x)) == (kind, component)]
        own = np.array([sizes[x] for x in alike]) * recent.since(np.array([stop - x.row for x in alike]))
        solution.allocate(response := np.zeros((len(Row), len(t) - 2)), now - never, component)
        jumps.append(Jumps(response, own, 1 / dates))
    return jumps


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
    """Return the `_effects` that no future data remove: those of outliers, and of regressors that have come to rest."""
    design, n = solution.design, len(solution.y)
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
