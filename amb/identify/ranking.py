"""Rank the models by what would be decomposed: one that is not admissible loses what its replacement does."""

import math
from collections.abc import Callable

from amb.arima.regression import Fit
from amb.errors import ModelError
from amb.identify.orders import Point, Scored
from amb.identify.request import Identified
from amb.identify.thresholds import REPLACEMENT

Decomposable = Callable[[Fit], Fit]  # gives the fit itself, or that of the model which would replace it


def best_decomposed(
    ranking: list[Scored], finish: Callable[[Point], Identified], decomposable: Decomposable
) -> Identified:
    best: tuple[float, Identified] | None = None
    for criterion, point in ranking:
        if best and criterion >= best[0]:
            break
        result = finish(point)
        try:
            if (near := decomposable(result.fit)) is not result.fit:
                criterion += REPLACEMENT + max(2 * (result.fit.loglik - near.loglik), 0.0)
        except ModelError:
            criterion = math.inf
        if not best or criterion < best[0]:
            best = criterion, result
    assert best is not None
    return best[1]
