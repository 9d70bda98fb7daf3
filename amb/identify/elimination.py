"""Backward elimination: remove the weakest term of a regression, then the weakest of the rest, and so on.

While the ARIMA model stays the same, the regression need be solved only once. Removing coefficient i raises the sum
of squares by βᵢ² / Cᵢᵢ, where σ²C is the covariance of β, and one step of the sweep operator gives β and C without it
(Goodnight 1979). `eliminate_by_refitting` is for callers whose model must be estimated again after each removal.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from amb.algebra.compiled import kernel
from amb.arima.regression import Fit
from amb.identify.fits import is_exact, rounding_floor
from amb.identify.request import Identified
from amb.regressors.design import Term
from amb.support.types import Array

_NEGLIGIBLE = 1e-9  # of the largest value: the effect of a term that an exact fit does not need


class Losses(NamedTuple):
    """By how much the sum of squares rises without each term."""

    removed: dict[Term, float]  # in the order of removal, each without the terms before it
    kept: dict[Term, float]  # each without all the removed terms


class Selection(NamedTuple):
    """The terms that are not significant, and by how much the Wald statistic of each other one exceeds its penalty."""

    dropped: list[Term]
    surplus: dict[Term, float]


def remove_weakest_first(fit: Fit, places: Mapping[Term, list[int]], limits: Sequence[float] | None = None) -> Losses:
    """Remove terms until the loss of each one left reaches its limit. With no `limits`, all are removed.

    `places` gives the one or two places of each term among the coefficients. The weakest term is the one whose loss is
    furthest below its limit.
    """
    terms = list(places)
    columns = np.array([place for own in places.values() for place in own])
    starts = np.array([0, *map(len, places.values())]).cumsum()
    beta = fit.coefficients.take(columns)
    covariance = fit.unit_covariance.take(columns, axis=0).take(columns, axis=1)
    order = np.arange(len(terms))
    losses = np.zeros(len(terms))
    if limits is None:
        count = _sweep(beta, covariance, starts, np.zeros(len(terms)), math.inf, order, losses)
    else:
        count = _sweep(beta, covariance, starts, np.array(limits), 0.0, order, losses)
    ranked = [(terms[i], losses.item(i)) for i in order.tolist()]
    return Losses(dict(ranked[:count]), dict(ranked[count:]))


def eliminate(fit: Fit, column_terms: Sequence[Term], penalties: Mapping[Term, float]) -> Selection:
    """Drop terms until the Wald statistic of each one left reaches its penalty. Terms without a penalty stay.

    `column_terms` names the term of each of the fit's last regressors.
    """
    places: dict[Term, list[int]] = {}
    for place, term in enumerate(column_terms, -len(column_terms)):
        if term in penalties:
            places.setdefault(term, []).append(place)
    if not places:
        return Selection([], {})
    if is_exact(fit):  # there is no noise to test against, so any effect is significant
        negligible = _NEGLIGIBLE * np.abs(fit.linearized).max()
        dropped = [term for term, own in places.items() if np.abs(fit.coefficients[own]).max() <= negligible]
        return Selection(dropped, dict.fromkeys(places, math.inf))
    variance = fit.sigma2 * fit.size / max(fit.size - len(fit.beta), 1)
    losses = remove_weakest_first(fit, places, [penalties[term] * variance for term in places])
    surplus = {term: loss / variance - penalties[term] for term, loss in losses.kept.items()}
    return Selection(list(losses.removed), surplus)


def eliminate_by_refitting(
    found: Identified, penalties: Mapping[Term, float], fit_without: Callable[[list[Term]], Identified]
) -> tuple[Identified, list[Term]]:
    """Drop the term with the least t² among those below their penalty, and fit again, until none is below.

    Return the last fit and the dropped terms. `fit_without` gets all the terms that were dropped so far.
    """
    dropped: list[Term] = []
    while True:
        squares = squared_t_values(found)
        weak = [term for term, square in squares.items() if square < penalties.get(term, 0.0)]
        if not weak:
            return found, dropped
        dropped.append(min(weak, key=squares.__getitem__))
        found = fit_without(dropped)


def squared_t_values(found: Identified) -> dict[Term, float]:
    """Return t² for the user's regressors and for the outliers. Those with a fixed coefficient have none."""
    fit, design = found.fit, found.design
    places: dict[Term, int] = {x: place for place, x in enumerate(design.regressors, fit.first_regressor)}
    places.update(design.outlier_places().items())
    variances = (fit.sigma2 + rounding_floor(fit)) * fit.unit_covariance.diagonal()
    return {term: fit.coefficients[i] ** 2 / variances[i] for term, i in places.items() if variances[i] > 0}


@kernel
def _sweep(
    beta: Array, covariance: Array, starts: np.ndarray, limits: Array, stop_at: float, order: np.ndarray, losses: Array
) -> int:
    """Remove terms until the least of loss - limit reaches `stop_at`, overwriting `beta` and `covariance`.

    Term k has the coefficients from starts[k] up to starts[k + 1]. The removed terms move to the front of `order`,
    and `losses` gets each term's loss. Return the number removed.
    """
    count = len(limits)
    for step in range(count):
        weakest = step
        for rank in range(step, count):
            term = order[rank]
            i = starts[term]
            losses[term] = 0.0
            slope = 0.0
            if covariance[i, i] > 0:
                losses[term] = beta[i] * beta[i] / covariance[i, i]
            if starts[term + 1] > i + 1:  # the second of a pair adds its own loss, given that the first is gone
                if covariance[i, i] > 0:
                    slope = covariance[i, i + 1] / covariance[i, i]
                second = beta[i + 1] - slope * beta[i]
                variance = covariance[i + 1, i + 1] - slope * covariance[i, i + 1]
                if variance > 0:
                    losses[term] += second * second / variance
            if losses[term] - limits[term] < losses[order[weakest]] - limits[order[weakest]]:
                weakest = rank

        removed = order[weakest]
        if losses[removed] - limits[removed] >= stop_at:
            return step
        for rank in range(weakest, step, -1):
            order[rank] = order[rank - 1]
        order[step] = removed

        for pivot in range(starts[removed], starts[removed + 1]):
            if covariance[pivot, pivot] > 0:
                for i in range(len(beta)):
                    if i != pivot:
                        slope = covariance[i, pivot] / covariance[pivot, pivot]
                        beta[i] -= slope * beta[pivot]
                        for j in range(len(beta)):
                            covariance[i, j] -= slope * covariance[pivot, j]
    return count
