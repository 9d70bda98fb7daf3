"""The tables of turning points and of the phases between them, for a model's components and a filter's alike."""

import numpy as np
import polars as pl

from amb.components.figures import change_between, growth_unit
from amb.components.units import Estimates
from amb.series import Timeline
from amb.support.types import Array
from amb.turning.rules import PEAK, Turns

ROUNDING = 1e-11  # of the series


def without_rounding(values: Array, size: float) -> Array:
    """Keep eleven digits of a series of some size, so that a flat component does not turn on its rounding errors."""
    return np.rint(values / (ROUNDING * (size or 1.0)))


def turn_table(turns: Turns, timeline: Timeline, first: int) -> pl.DataFrame:
    """Return `date, kind` for turns that are counted from row `first`."""
    return pl.DataFrame([timeline.key_column(first + turns.at), pl.Series("kind", turns.kinds, dtype=pl.String)])


def phase_table(
    turns: Turns, timeline: Timeline, first: int, estimates: Estimates, component: str, in_percent: bool
) -> pl.DataFrame:
    """Return `first, last, kind, duration, amplitude, unit`. A phase runs from the date after a turn to the next."""
    before = turns.at[:-1]
    after = turns.at[1:]
    unit = growth_unit(estimates, component, None, in_percent)
    kinds = ["recession" if sign == PEAK else "expansion" for sign in turns.signs[:-1]]
    return pl.DataFrame(
        [
            timeline.key_column(first + before + 1).alias("first"),
            timeline.key_column(first + after).alias("last"),
            pl.Series("kind", kinds, dtype=pl.String),
            pl.Series("duration", after - before),
            pl.Series("amplitude", change_between(estimates, component, unit, before, after), nan_to_null=True),
            pl.Series("unit", [unit] * len(kinds), dtype=pl.String),
        ]
    )
