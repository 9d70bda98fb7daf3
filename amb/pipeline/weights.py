"""The weight of each observation in one figure of a result."""

from typing import Any

import polars as pl

from amb.errors import InputError
from amb.extraction import weights as extraction
from amb.extraction.errors import Tap
from amb.inference.figures import on_parts, selector
from amb.pipeline import tables
from amb.pipeline.solution import Solution


def weights(solution: Solution, component: str, date: Any) -> pl.DataFrame:
    series, n, terms = solution.series, len(solution.y), selector(component)
    if component in ("observed", "deviation"):
        raise InputError(f'There are no weights for {component!r}. Choose a component such as "cycle" or "adjusted".')
    first, label = solution.design.first, series.timeline.label
    position = n - 1 if date is None else series.timeline.locate(date) - first
    if not 0 <= position < n:
        raise InputError(
            f"date={date!r} lies outside the series. Give one from {label(first)} to {label(first + n - 1)}."
        )
    (tap,) = on_parts([Tap(terms)])
    effects = solution.loadings()[:, :, position] @ terms
    values = extraction.weights(solution.models, solution.fit, tap.selector, position, effects)
    return series.table(tables.on_every_row(series, {"weight": values}))
