"""Find additive outliers, level shifts, transitory changes and seasonal breaks.

A forward pass adds what stands out against a robust scale, so that outliers cannot hide each other. A
backward pass then keeps the set with the best likelihood, at a fixed penalty for each outlier.
"""

import math
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from amb.algebra.compiled import kernel
from amb.algebra.statistics import largest_size
from amb.arima.regression import Fit
from amb.identify.fits import refit, rounding_floor
from amb.identify.scan import scan, strongest
from amb.identify.thresholds import (
    FAINT,
    FALSE_ALARMS,
    MOST_CELLS,
    MOST_OUTLIERS,
    MOVING_SHARE,
    ROUNDING,
    SEASONAL_DISCOUNT,
    SLIP_SIZE,
    SLIPS,
)
from amb.regressors.design import Design
from amb.regressors.outliers import DETECTED, Outlier
from amb.series.transform import LOGS, Transform
from amb.support.types import Array

_QUARTILE = NormalDist().inv_cdf(0.75)


@lru_cache(maxsize=1024)
def outlier_penalty(length: int) -> float:
    """Return the squared critical value: Bonferroni's, for three two-sided tests at each date."""
    return NormalDist().inv_cdf(FALSE_ALARMS / (2 * 3 * length)) ** 2


def search_penalty(design: Design, length: int) -> float:
    """Return the squared critical value of a design's own search."""
    return design.search.critical**2 if design.search.critical else outlier_penalty(length)


def find_outliers(
    fit: Fit, design: Design, given: frozenset[Outlier], free: bool, earliest: int, transform: Transform
) -> tuple[Fit, Design]:
    """Add and remove outliers from row `earliest` of the series on. Those `given` always stay."""
    floor, moving, limit = fit.size * rounding_floor(fit), _moving_share(fit.y), search_penalty(design, len(fit.y))
    start, stale, step = (fit, design), False, None
    for _ in range(_room(fit, len(set(design.outliers) - given))):
        if (total := fit.sigma2 * fit.size) <= floor:
            break
        outlier, gain = _strongest(fit, design, earliest)
        variance = robust_variance(fit) if moving > MOVING_SHARE else fit.sigma2 / moving
        if gain <= limit * variance and gain <= (1 - 1e-6) * total:  # the second: it leaves an exact fit
            break
        larger, is_faint = design.with_outliers({*design.outliers, outlier}), gain < FAINT * total
        found = refit(fit, larger, free and not is_faint)
        effect = abs(found.coefficients.item(larger.outliers.index(outlier) - len(larger.outliers)))
        step = printed_step(transform.inverse(fit.y)) if step is None else step
        if _is_slip(effect, step, fit, outlier.row - design.first, transform):
            break
        fit, design, stale = found, larger, is_faint
    while (dropped := _not_worth_their_penalty(fit, design, given, moving, floor)) or (stale and free):
        design, stale = design.with_outliers(set(design.outliers) - dropped), False
        if design.outliers == start[1].outliers and dropped:
            return start
        fit = refit(fit, design, free)
    return fit, design


def moves(y: Array) -> np.ndarray:
    """Return the places after which a series changes by more than rounding, or has a gap."""
    rests = np.abs(y[1:] - y[:-1]) <= ROUNDING * largest_size(y)
    return np.flatnonzero(~rests)


def _moving_share(y: Array) -> float:
    """Where a series mostly repeats its last value, its changes are all that there is to compare with."""
    return max(len(moves(y)), 1) / (len(y) - 1)


def _room(fit: Fit, found: int) -> int:
    """Return how many more outliers may be added: a quarter of the degrees of freedom, within the limits."""
    return min(min(MOST_OUTLIERS, MOST_CELLS // len(fit.y)) - found, (fit.size - len(fit.regressors)) // 4)


def _strongest(fit: Fit, design: Design, earliest: int) -> tuple[Outlier, float]:
    """Return the outlier that would explain most, and its fall in the sum of squares."""
    gains = scan(fit, design, 1.0 if design.search.critical else SEASONAL_DISCOUNT)
    if earliest > design.first:
        gains[:, : earliest - design.first] = 0.0
    kind, at = strongest(gains)
    return Outlier(design.first + at, DETECTED[kind]), gains.item(kind, at)


def _is_slip(effect: float, step: float, fit: Fit, at: int, transform: Transform) -> bool:
    """Say whether an effect is no more than a slip of the last printed digit."""
    return bool(step) and effect * (math.exp(fit.linearized[at]) if transform is LOGS else 1.0) < SLIP_SIZE * step


def printed_step(y: Array) -> float:
    """Return the unit of the last printed digit if most changes differ by no more than it, and otherwise zero.

    A smooth index then rises by the same amount for months, and each slip of that digit would pass for an outlier.
    """
    changes = y[1:] - y[:-1]
    changes.sort()
    if (count := int(changes.searchsorted(np.nan))) < SLIPS:
        return 0.0
    slips, blur = np.abs(changes[:count] - changes.item(count // 2)), ROUNDING * largest_size(y)
    slips.sort()
    if (same := int(slips.searchsorted(blur, "right"))) == count:
        return 0.0
    within = int(slips.searchsorted((step := slips.item(same)) + blur))
    return step if 2 * within > count and within - same >= SLIPS else 0.0


def robust_variance(fit: Fit) -> float:
    """Return σ² from the median absolute residual, skipping the residuals that regressors have set to zero."""
    sizes = np.abs(fit.residuals)
    middle = (2 * len(sizes) - fit.freedom) // 2
    sizes.partition(middle)
    return min((sizes.item(middle) / _QUARTILE) ** 2, fit.sigma2)


def _not_worth_their_penalty(
    fit: Fit, design: Design, given: frozenset[Outlier], moving: float, floor: float
) -> set[Outlier]:
    """Remove the weakest outlier until none is left, and return those removed before the best set was met."""
    offset = len(fit.coefficients) - len(design.outliers)
    if not (places := [offset + i for i, outlier in enumerate(design.outliers) if outlier not in given]):
        return set()
    order, total, freedom = np.array(places), fit.sigma2 * fit.size + floor, fit.freedom
    criterion, best, keep_from = 0.0, 0.0, 0
    for count, loss in enumerate(_weakest_first(order, fit.coefficients.copy(), fit.inverse_triangle).tolist(), 1):
        if design.search.critical:  # the user's own holds for each t-value, whatever set is best
            if fit.size * loss >= design.search.critical**2 * total:
                break
            criterion -= 1.0
        else:
            criterion += moving * freedom * math.log1p(loss / total) - outlier_penalty(len(fit.y))
        total, freedom = total + loss, freedom + 1
        if criterion < best:
            best, keep_from = criterion, count
    return {design.outliers[at - offset] for at in order.tolist()[:keep_from]}


@kernel
def _weakest_first(order: np.ndarray, beta: Array, errors: Array) -> Array:
    """Put some regressors in the `order` of backward elimination, and return the sum of squares that each one costs.

    `errors` has a row for each coefficient, as R⁻¹ has. Dropping a regressor projects its row out of the others.
    """
    losses, width = np.zeros(len(order)), errors.shape[1]
    for step in range(len(order)):
        weakest, own = step, 0.0
        for i in range(step, len(order)):
            variance = 0.0
            for j in range(width):
                variance += errors[order[i], j] * errors[order[i], j]
            loss = beta[order[i]] * beta[order[i]] / variance if variance > 0 else 0.0
            if i == step or loss < losses[step]:
                weakest, own, losses[step] = i, variance, loss
        dropped = order[weakest]
        for i in range(weakest, step, -1):
            order[i] = order[i - 1]
        order[step] = dropped
        for i in range(step + 1, len(order) if own > 0 else 0):
            slope = 0.0
            for j in range(width):
                slope += errors[order[i], j] * errors[dropped, j]
            beta[order[i]] -= slope / own * beta[dropped]
            for j in range(width):
                errors[order[i], j] -= slope / own * errors[dropped, j]
    return losses
