"""The turning points of a result, and the chance that each survives revision."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from amb.checks import one_of, switch
from amb.components.rows import selector
from amb.inference import turning
from amb.inference.figures import level_of
from amb.names import Array
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.solution import known_horizon
from amb.uncertainty.bands import with_source
from amb.uncertainty.outlook import Outlook, outlook

BATCHES, BATCH = 10, 20  # each draw also serves with its sign reversed
SEED = 1999


def turning_points(
    fitted: FittedSeries, component: str, rule: str, known_model: bool, source: bool | None
) -> pl.DataFrame:
    selector(component)
    one_of("rule", rule, *turning.RULES)
    known_model, solution = switch("known_model", known_model), fitted.solution
    period, source = solution.timeline.per_year, with_source(fitted, source, known_model)
    values = _on_scale_of_errors(outlook(fitted, 0), component)
    turns, probability = turning.turning_points(_without_rounding(values, fitted), rule, period), np.empty(0)
    if len(turns.at):
        # The rule looks ahead of a turn, so the paths run on for as long as it can matter.
        view = outlook(fitted, known_horizon(solution, 2 * period))
        probability = turning.survival(turns, _settled(fitted, view, component, known_model, source), rule, period)
    return pl.DataFrame(
        [
            solution.series.timeline.key_column(solution.design.first + turns.at),
            pl.Series("kind", turns.kinds, dtype=pl.String),
            pl.Series("probability", probability),
        ]
    )


def _settled(fitted: FittedSeries, view: Outlook, component: str, known_model: bool, source: bool) -> Iterator[Array]:
    """Yield paths on which the component may settle. The seed is fixed, so a call can be repeated."""
    figure, rng = level_of(view.estimates, component), np.random.default_rng(SEED)
    errors, open_dates = view.known if known_model else view.default, ~view.is_given(figure.taps)
    values = _on_scale_of_errors(view, component)
    for _ in range(BATCHES):
        revisions = errors.revisions(figure.taps, rng, BATCH) * open_dates
        if source and view.source is not None:
            revisions += view.source.revisions(figure.taps, rng, BATCH)
        for revision in revisions:
            for sign in (1, -1):
                yield _without_rounding(values + sign * revision, fitted)


def _on_scale_of_errors(view: Outlook, component: str) -> Array:
    """The rules only compare values, so a series in logs turns where its logs do, and no draw can overflow."""
    values = view.columns[component]
    if not view.solution.log:
        return values
    return np.log(np.maximum(values + 100 * (component == "deviation"), np.finfo(float).tiny))


def _without_rounding(values: Array, fitted: FittedSeries) -> Array:
    """Keep eleven digits of the series, so that a flat component does not turn on its rounding errors."""
    size = 1.0 if fitted.solution.log else np.fmax.reduce(np.abs(fitted.solution.y)) or 1.0
    return np.rint(values / (1e-11 * size))
