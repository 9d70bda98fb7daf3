"""The turning points of a result, and the chance that each survives revision."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from amb.algebra.compiled import Array
from amb.checks import switch
from amb.inference import turning
from amb.inference.figures import level_of, selector
from amb.pipeline.tables import key_column
from amb.pipeline.uncertainty.tables import Outlook, outlook
from amb.pipeline.update import known_horizon

if TYPE_CHECKING:
    from amb.pipeline.result import Decomposition

BATCHES, BATCH = 10, 20  # each draw also serves with its sign reversed
SEED = 1999


def turning_points(result: "Decomposition", component: str, rule: str, known_model: bool) -> pl.DataFrame:
    selector(component)
    turning.check_rule(rule)
    known_model, solution = switch("known_model", known_model), result._solution
    period = solution.series.timeline.period or 1
    values = _on_scale_of_errors(outlook(result, 0), component)
    turns, probability = turning.turning_points(_without_rounding(values, result), rule, period), np.empty(0)
    if len(turns.at):
        # The rule looks ahead of a turn, so the paths run on for as long as it can matter.
        view = outlook(result, known_horizon(solution, 2 * period))
        probability = turning.survival(turns, _settled(result, view, component, known_model), rule, period)
    return pl.DataFrame(
        [
            key_column(solution.series.timeline, solution.design.first + turns.at),
            pl.Series("kind", turns.kinds, dtype=pl.String),
            pl.Series("probability", probability),
        ]
    )


def _settled(result: "Decomposition", view: Outlook, component: str, known_model: bool) -> Iterator[Array]:
    """Yield paths on which the component may settle. The seed is fixed, so a call can be repeated."""
    figure, rng = level_of(view.columns, component, result.log), np.random.default_rng(SEED)
    errors, open_dates = view.known if known_model else view.default, ~view.is_given(figure.taps)
    values = _on_scale_of_errors(view, component)
    for _ in range(BATCHES):
        for revision in errors.revisions(figure.taps, rng, BATCH) * open_dates:
            for sign in (1, -1):
                yield _without_rounding(values + sign * revision, result)


def _on_scale_of_errors(view: Outlook, component: str) -> Array:
    """The rules only compare values, so a series in logs turns where its logs do, and no draw can overflow."""
    values = view.columns[component]
    if not view.solution.log:
        return values
    return np.log(np.maximum(values + 100 * (component == "deviation"), np.finfo(float).tiny))


def _without_rounding(values: Array, result: "Decomposition") -> Array:
    """Keep eleven digits of the series, so that a flat component does not turn on its rounding errors."""
    size = 1.0 if result.log else np.fmax.reduce(np.abs(result._solution.y)) or 1.0
    return np.rint(values / (1e-11 * size))
