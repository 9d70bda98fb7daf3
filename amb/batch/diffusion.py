"""A diffusion index: how widespread a rise is among the series of a batch."""

from collections.abc import Mapping

import polars as pl

from amb.batch.delivery import empty_table, stacked
from amb.components.rows import selector
from amb.errors import InputError
from amb.storage.batch import Outcome, successful
from amb.support.types import Component
from amb.support.wording import quote


def diffusion(outcomes: Mapping[str, Outcome], component: Component) -> pl.DataFrame:
    """Return, at each date, the mean of the series' probabilities that the component rose, and their count."""
    selector(component)  # refuses an unknown component
    _require_common_dates(outcomes)
    probabilities = stacked(outcomes, lambda result: result.probability(component), empty_table("rising"))
    date = probabilities.columns[1]
    rising = pl.col("rising")
    return probabilities.group_by(date).agg(rising.mean(), count=rising.count().cast(pl.Int64)).sort(date)


def _require_common_dates(outcomes: Mapping[str, Outcome]) -> None:
    name_by_kind = {}
    for name, result in successful(outcomes).items():
        timeline = result.series.timeline
        name_by_kind[timeline.period, timeline.unit, timeline.origin % timeline.step] = name
    if len(name_by_kind) > 1:
        one, other, *_ = map(quote, name_by_kind.values())
        raise InputError(
            f"A diffusion index needs series of one frequency and one kind of dates, and {one} and {other} differ. "
            "Decompose a batch of each frequency."
        )
