"""Rank the models by what would be decomposed: one that is not admissible loses what its replacement does."""

import heapq
import math
from collections.abc import Callable
from typing import NamedTuple

from amb.arima.model import Arima
from amb.arima.regression import Fit
from amb.errors import ModelError
from amb.identify.orders import Point
from amb.identify.request import Identified
from amb.identify.thresholds import REPLACEMENT


class Admissibility(NamedTuple):
    """Whether a model has a decomposition, and for a fit whose model has none, the fit of its replacement."""

    holds: Callable[[Arima], bool] = lambda _: True
    nearest: Callable[[Fit], Fit] = lambda fit: fit


def best_decomposed(
    ranking: list[Point], finish: Callable[[Point], Identified], admissibility: Admissibility
) -> Identified:
    """Take the best first. A replacement is sought only when no admissible model is within its least cost."""
    queue: list[tuple[float, int, Identified | None, bool]] = [
        (x.criterion, i, None, False) for i, x in enumerate(ranking)
    ]
    while True:
        criterion, i, found, is_final = heapq.heappop(queue)
        if found is None:
            if admissibility.holds((found := finish(ranking[i])).fit.model):
                return found
            heapq.heappush(queue, (criterion + REPLACEMENT, i, found, False))
        elif is_final:
            return found
        else:
            try:
                loss = max(2 * (found.fit.loglik - admissibility.nearest(found.fit).loglik), 0.0)
            except ModelError:
                loss = math.inf
            heapq.heappush(queue, (criterion + loss, i, found, True))
