"""Rank the models by what would be decomposed: one that is not admissible is charged for its replacement."""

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
    """What identification knows of decompositions. By default every model passes.

    `holds` says whether a model has one, and `nearest` gives the fit of the replacement for one that has none.
    `leaves_swings` says whether a fit's irregular would hold long swings, which belong to the cycle.
    `misses_level` says whether a fit needs a regular difference for its trend-cycle to follow the series.
    """

    holds: Callable[[Arima], bool] = lambda _: True
    nearest: Callable[[Fit], Fit] = lambda fit: fit
    leaves_swings: Callable[[Fit], bool] = lambda _: False
    misses_level: Callable[[Fit], bool] = lambda _: False


class _Candidate(NamedTuple):
    """A model in the queue. Its criterion only rises as more is learnt of it."""

    criterion: float
    rank: int  # in the search for orders
    found: Identified | None = None  # its full estimate, once that is made
    is_fully_charged: bool = False


def best_decomposed(
    ranking: list[Point], finish: Callable[[Point], Identified], admissibility: Admissibility
) -> Identified:
    """Return the full estimate of the model with the best criterion after all charges. `finish` makes an estimate.

    Estimates and replacements are costly, so each is made only when its model comes to the head of the queue.
    """
    queue = [_Candidate(point.criterion, rank) for rank, point in enumerate(ranking)]
    while True:
        criterion, rank, found, is_fully_charged = heapq.heappop(queue)
        if found is None:
            found = finish(ranking[rank])
            if admissibility.misses_level(found.fit) and (differenced := [x for x in ranking if x.orders.d]):
                return best_decomposed(differenced, finish, admissibility)
            if not admissibility.holds(found.fit.model):
                heapq.heappush(queue, _Candidate(criterion + REPLACEMENT, rank, found))
            elif admissibility.leaves_swings(found.fit):
                heapq.heappush(queue, _Candidate(criterion + LASTING_SWING, rank, found, is_fully_charged=True))
            else:
                return found
        elif is_fully_charged:
            return found
        else:
            loss = _loss_from_replacement(found.fit, admissibility)
            heapq.heappush(queue, _Candidate(criterion + loss, rank, found, is_fully_charged=True))


def _loss_from_replacement(fit: Fit, admissibility: Admissibility) -> float:
    """Return the deviance by which the nearest admissible model fits worse."""
    try:
        return max(2 * (fit.loglik - admissibility.nearest(fit).loglik), 0.0)
    except ModelError:
        return math.inf
