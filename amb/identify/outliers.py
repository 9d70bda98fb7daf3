"""Find additive outliers, level shifts and transitory changes.

A forward pass adds what stands out against a robust scale, so that outliers cannot hide each other. A
backward pass then keeps the set with the best likelihood, at a fixed price for each outlier.
"""

import math
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from amb.algebra.compiled import Array
from amb.arima.kernels import EXACT_FIT
from amb.arima.regression import Fit, estimate, evaluate
from amb.identify.design import Design, Outlier
from amb.identify.orders import ROUNDING, SEARCH_PRECISION
from amb.identify.scan import KINDS, scan

FALSE_ALARMS = 0.05  # a bound on the share of clean Gaussian series in which an outlier is found
MOST_OUTLIERS = 60
MOST_CELLS = 6_000_000  # outliers times values, which bounds time and memory in very long series
SLIPS = 5  # fewer equal departures from the usual change are events, and not rounding
_QUARTILE = NormalDist().inv_cdf(0.75)


@lru_cache(maxsize=1024)
def price(length: int) -> float:
    """Return the squared critical value: Bonferroni's, for three two-sided tests at each date."""
    return NormalDist().inv_cdf(FALSE_ALARMS / (2 * len(KINDS) * length)) ** 2


def rounding_floor(fit: Fit) -> float:
    """Return the variance that rounding alone would give the residuals."""
    return (ROUNDING * float(np.abs(fit.linearized).max())) ** 2 + EXACT_FIT


def is_exact(fit: Fit) -> bool:
    return fit.sigma2 <= rounding_floor(fit)


def refit(fit: Fit, design: Design, free: bool) -> Fit:
    """Fit the same series and orders with another design, moving the ARMA coefficients if they are `free`."""
    regressors = design.matrix(len(fit.y))
    if free:
        return estimate(fit.model, fit.y, regressors, tolerance=SEARCH_PRECISION, restarts=False)
    return evaluate(fit.model, fit.y, regressors)


def find_outliers(
    fit: Fit, design: Design, given: frozenset[Outlier], free: bool, earliest: int = 0, log: bool = False
) -> tuple[Fit, Design]:
    """Add and remove outliers from row `earliest` of the series on. Those `given` always stay.

    `log` says that the fit is to the logs of the data.
    """
    floor = fit.size * rounding_floor(fit)
    # Where a series mostly repeats its last value, its changes are all that there is to compare with.
    informative = max(int(np.count_nonzero(fit.y[1:] != fit.y[:-1])), 1) / (len(fit.y) - 1)
    room = min(
        MOST_OUTLIERS, MOST_CELLS // len(fit.y), (fit.size - len(fit.beta)) // 4 + len(set(design.outliers) - given)
    )
    start, stale, step = (fit, design), False, None
    for _ in range(room - len(set(design.outliers) - given)):
        if (total := fit.sigma2 * fit.size) <= floor:
            break
        gains = scan(fit)
        gains[:, : max(earliest - design.first, 0)] = 0.0
        gains[1:] *= 1 - 1e-7  # at either end the kinds can tie, and an AO claims least
        kind, at = divmod(int(gains.argmax()), gains.shape[1])
        gain, limit = gains[kind, at], price(len(fit.y))
        variance = _robust_variance(fit) if informative > 0.75 else fit.sigma2 / informative
        if gain <= limit * variance and gain <= (1 - 1e-6) * total:
            break
        outlier = Outlier(design.first + at, KINDS[kind])
        larger = design.with_outliers({*design.outliers, outlier})
        # Only an outlier that is clear on any scale is likely to move the ARMA coefficients.
        is_faint = gain < 0.75 * limit * fit.sigma2
        found = refit(fit, larger, free and not is_faint)
        effect = abs(found.beta[larger.outliers.index(outlier) - len(larger.outliers)])
        step = printed_step(np.exp(fit.y) if log else fit.y) if step is None else step
        if step and effect * (math.exp(fit.linearized[at]) if log else 1.0) < 1.5 * step:
            break
        fit, design, stale = found, larger, is_faint
    while (dropped := _not_worth_their_price(fit, design, given, informative, floor)) or (stale and free):
        design, stale = design.with_outliers(set(design.outliers) - dropped), False
        if design.outliers == start[1].outliers and dropped:
            return start
        fit = refit(fit, design, free)
    return fit, design


def printed_step(y: Array) -> float:
    """Return the unit of the last printed digit if most changes differ by no more than it, and otherwise zero.

    A smooth index then rises by the same amount for months, and each slip of that digit would pass for an outlier.
    """
    changes = np.sort(y[1:] - y[:-1])
    changes = changes[: np.searchsorted(changes, np.nan)]
    if len(changes) < SLIPS:
        return 0.0
    usual = changes[len(changes) // 2]
    slips = np.abs(changes - usual)
    blur = ROUNDING * float(np.fmax.reduce(np.abs(y)))
    step = float(slips[slips > blur].min(initial=np.inf))
    within, same = np.count_nonzero(slips < step + blur), np.count_nonzero(slips <= blur)
    return step if 2 * within > len(changes) and within - same >= SLIPS else 0.0


def _robust_variance(fit: Fit) -> float:
    """Return σ² from the median absolute residual, skipping the residuals that regressors have set to zero."""
    absorbed = len(fit.coefficients)
    middle = (len(fit.residuals) + absorbed) // 2
    robust = (np.partition(np.abs(fit.residuals), middle)[middle] / _QUARTILE) ** 2
    return min(float(robust), fit.sigma2)


def _not_worth_their_price(
    fit: Fit, design: Design, given: frozenset[Outlier], informative: float, floor: float
) -> set[Outlier]:
    """Remove the weakest outlier until none is left, and return those removed before the best set was met."""
    offset = len(fit.coefficients) - len(design.outliers)
    left = {offset + i: outlier for i, outlier in enumerate(design.outliers) if outlier not in given}
    if not left:
        return set()
    beta: Array = fit.coefficients.copy()
    covariance, total = fit.unit_covariance.copy(), fit.sigma2 * fit.size + floor
    freedom = fit.size - len(fit.beta) - fit.model.mean
    removed: list[Outlier] = []
    criterion, best, keep_from = 0.0, 0.0, 0
    while left:
        losses = {i: beta[i] ** 2 / covariance[i, i] if covariance[i, i] > 0 else 0.0 for i in left}
        weakest = min(losses, key=losses.__getitem__)
        criterion += informative * freedom * math.log1p(losses[weakest] / total) - price(len(fit.y))
        total, freedom = total + losses[weakest], freedom + 1
        if covariance[weakest, weakest] > 0:
            pivot = covariance[weakest] / covariance[weakest, weakest]
            beta -= pivot * beta[weakest]
            covariance -= pivot[:, None] * covariance[weakest]
        removed.append(left.pop(weakest))
        if criterion < best:
            best, keep_from = criterion, len(removed)
    return set(removed[:keep_from])
