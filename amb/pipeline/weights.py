"""The weight of each observation in one figure of a result."""

from typing import Any

import numpy as np
import polars as pl

from amb.components.estimators import PARTS
from amb.errors import InputError
from amb.extraction import weights as extraction
from amb.pipeline import tables
from amb.pipeline.solution import TERMS, Solution

# The `TERMS` that each column of `components` sums.
SUMMANDS = {
    **{term: (term,) for term in TERMS},
    "trend_cycle": ("trend", "cycle"),
    "adjusted": ("trend", "cycle", "irregular"),
}


def weights(solution: Solution, component: str, date: Any) -> pl.DataFrame:
    series, n = solution.series, len(solution.y)
    if not isinstance(component, str) or component not in SUMMANDS:
        raise InputError(f"There are no weights for {component!r}. Choose from {', '.join(SUMMANDS)}.")
    first, label = solution.design.first, series.timeline.label
    position = n - 1 if date is None else series.timeline.locate(date) - first
    if not 0 <= position < n:
        raise InputError(
            f"date={date!r} lies outside the series. Give one from {label(first)} to {label(first + n - 1)}."
        )
    summands = SUMMANDS[component]
    selector = np.array([float(("irregular" if part == "transitory" else part) in summands) for part in PARTS])
    effects = solution.loadings()[:, :, position] @ np.array([float(term in summands) for term in TERMS])
    values = extraction.weights(solution.models, solution.fit, selector, position, effects)
    return series.table(tables.on_every_row(series, {"weight": values}))
