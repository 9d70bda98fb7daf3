"""A diffusion index: how widespread a rise is among the series of a batch."""

from collections.abc import Mapping

import polars as pl

from amb.batch.delivery import empty_table, stacked
from amb.components.rows import selector
from amb.errors import InputError
from amb.storage.batch import Outcome
from amb.support.types import Component
from amb.support.wording import quote


def diffusion(outcomes: Mapping[str, Outcome], component: Component) -> pl.DataFrame:
    selector(component)
    kinds = {}
    for name, outcome in outcomes.items():
        if outcome.ok and outcome.series:
            timeline = outcome.series.timeline
            kinds[timeline.period, timeline.unit, timeline.origin % timeline.step] = name
    if len(kinds) > 1:
        one, other, *_ = map(quote, kinds.values())
        raise InputError(
            f"A diffusion index needs series of one frequency and one kind of dates, and {one} and {other} differ. "
            "Decompose a batch of each frequency."
        )
    chances = stacked(outcomes, lambda result: result.probability(component), empty_table("rising"))
    key = chances.columns[1]
    index = chances.group_by(key).agg(pl.col("rising").mean(), count=pl.col("rising").count().cast(pl.Int64))
    return index.sort(key)
