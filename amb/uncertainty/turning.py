"""The turning points of a result, and the chance that each survives revision."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from amb.components.figures import level_of
from amb.components.rows import selector
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.solution import known_horizon
from amb.support.checks import switch
from amb.support.types import Array
from amb.turning import rules as turning
from amb.turning.phases import phase_table, turn_table, without_rounding
from amb.uncertainty.bands import with_source
from amb.uncertainty.outlook import Outlook, outlook

BATCHES = 10
DRAWS_A_BATCH = 20  # each draw also serves with its sign reversed
SEED = 1999
# A rule looks ahead of a turn, so the paths run on for as long as that can matter.
YEARS_AHEAD = {"amplitude": 4, "bry-boschan": 2, "kaiser-maravall": 2}


def turns_of(fitted: FittedSeries, component: str, rule: str) -> turning.Turns:
    """Return the turns of a component, counted from the first value."""
    selector(component)
    values = _without_rounding(_on_scale_of_errors(outlook(fitted, 0), component), fitted)
    return turning.turning_points(values, rule, fitted.series.timeline.per_year)


def turning_points(
    fitted: FittedSeries, component: str, rule: str, known_model: bool, source: bool | None
) -> pl.DataFrame:
    """Return the table of `Decomposition.turning_points`."""
    known_model = switch("known_model", known_model)
    source = with_source(fitted, source, known_model)
    turns = turns_of(fitted, component, rule)
    series = fitted.series
    per_year = series.timeline.per_year
    probability = np.empty(0)
    if len(turns.at):
        view = outlook(fitted, known_horizon(fitted.solution, YEARS_AHEAD[rule] * per_year))
        paths = _revised_paths(fitted, view, component, known_model, source)
        probability = turning.survival(turns, paths, rule, per_year)
    return turn_table(turns, series.timeline, series.extent.start).with_columns(pl.Series("probability", probability))


def phases(fitted: FittedSeries, component: str, rule: str) -> pl.DataFrame:
    """Return the table of `Decomposition.phases`."""
    turns = turns_of(fitted, component, rule)
    series = fitted.series
    estimates = outlook(fitted, 0).estimates
    return phase_table(turns, series.timeline, series.extent.start, estimates, component, fitted.growth_in_percent)


def _revised_paths(
    fitted: FittedSeries, view: Outlook, component: str, known_model: bool, source: bool
) -> Iterator[Array]:
    """Yield random paths of the component after all its revisions. The seed is fixed, so a call can be repeated."""
    taps = level_of(view.estimates, component).taps
    values = _on_scale_of_errors(view, component)
    rng = np.random.default_rng(SEED)
    for _ in range(BATCHES):
        revisions = view.revisions(taps, known_model, rng, DRAWS_A_BATCH)
        if source and view.source is not None:
            revisions += view.source.revisions(taps, rng, DRAWS_A_BATCH)
        for revision in revisions:
            for sign in (1, -1):
                yield _without_rounding(values + sign * revision, fitted)


def _on_scale_of_errors(view: Outlook, component: str) -> Array:
    """A series in logs turns where its logs do, so that sizes are relative and no draw can overflow."""
    values = view.columns[component]
    if not view.solution.log:
        return values
    if component == "deviation":  # it is in percent of the trend
        values = values + 100
    return np.log(np.maximum(values, np.finfo(float).tiny))


def _without_rounding(values: Array, fitted: FittedSeries) -> Array:
    return without_rounding(values, 1.0 if fitted.log else np.fmax.reduce(np.abs(fitted.solution.y)))
