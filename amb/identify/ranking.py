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
from amb.identify.thresholds import LASTING_SWING, REPLACEMENT


class Admissibility(NamedTuple):
    """What identification knows of decompositions.

    `holds` says whether a model has one, and `nearest` gives the fit of the replacement for one that has none.
    `leaves_swings` says whether a fit's irregular would hold what belongs to the cycle.
    """

    holds: Callable[[Arima], bool] = lambda _: True
    nearest: Callable[[Fit], Fit] = lambda fit: fit
    leaves_swings: Callable[[Fit], bool] = lambda _: False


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
            found = finish(ranking[i])
            if not admissibility.holds(found.fit.model):
                heapq.heappush(queue, (criterion + REPLACEMENT, i, found, False))
            elif admissibility.leaves_swings(found.fit):
                heapq.heappush(queue, (criterion + LASTING_SWING, i, found, True))
            else:
                return found
        elif is_final:
            return found
        else:
            try:
                loss = max(2 * (found.fit.loglik - admissibility.nearest(found.fit).loglik), 0.0)
            except ModelError:
                loss = math.inf
            heapq.heappush(queue, (criterion + loss, i, found, True))
