"""Choose between logs and levels, by the likelihood on the scale of the data.

Growth and volatility change over the decades for reasons of their own, and that says nothing of the scale: US GDP
would prefer levels only because it became steadier. So each block of years has its own mean, and its own variance
from a log-normal prior. What is left is whether the seasons and the swings grow with the level.
"""

import numpy as np

from amb.algebra.compiled import kernel
from amb.algebra.statistics import chi2_limit, largest_size
from amb.arima.regression import Fit, filled, under_same_model
from amb.identify.fits import is_exact, refit
from amb.identify.thresholds import (
    BLOCK_VALUES,
    BLOCK_YEARS,
    CLOSE_CALL,
    GROWTH_MARGIN,
    LARGEST_RATE,
    LOG_MARGIN,
    MAGNIFIED,
    NEAR_ZERO,
    RATE_FALL,
    VOLATILITY_SPREAD,
)
from amb.regressors.design import Design
from amb.regressors.outliers import Outlier
from amb.support.types import Array


def prefers_levels(y: Array, logs: Fit, design: Design, free: bool) -> bool:
    """Say whether the levels y beat a fit in `logs`. A date that is an outlier on both scales does not count.

    Levels borrow the ARMA coefficients of the logs. In a close call they get their own, if those are `free`.
    """
    levels = under_same_model(logs, y, logs.regressors, logs.fixed)
    if is_exact(levels):
        return True
    if is_exact(logs):
        return False
    if not any(logs.model.seasonal_order) and is_rate_near_zero(y, design.timeline.per_year):
        return True
    spurious = _outliers_of_logs_alone(levels, design) if design.outliers else set()
    if spurious:
        design = design.with_outliers(set(design.outliers) - spurious)
        logs = refit(logs, design, free=False)
        levels = refit(levels, design, free=False)

    weights = logs.residual_shares  # a date that an outlier explains has none
    block_length = max(BLOCK_YEARS * design.timeline.per_year, BLOCK_VALUES)
    blocks = max(round(len(weights) / block_length), 1)

    def deviance(fit: Fit) -> float:
        shares = weights if fit is logs else fit.residual_shares
        return _in_blocks(fit.residuals, shares, weights, blocks, fit.sigma2, VOLATILITY_SPREAD) + fit.log_det

    log_values = filled(logs.y) if logs.missing else logs.y
    jacobian = 2 * float(weights.dot(log_values[-len(weights) :]))
    to_beat = deviance(logs) + jacobian - LOG_MARGIN
    in_levels = deviance(levels)
    if in_levels > to_beat + CLOSE_CALL:
        return False
    to_beat -= GROWTH_MARGIN * _growth(logs)
    if free and to_beat < in_levels < to_beat + CLOSE_CALL:
        in_levels = deviance(refit(levels, design, free=True))
    return in_levels < to_beat


def is_rate_near_zero(y: Array, per_year: int) -> bool:
    """Say whether a positive series without seasons looks like an interest rate that has spent a year near zero.

    Its likelihood favours logs, since it is calm at the floor. But a move from 0.02 to 0.2 is then a tenfold rise, and
    the bands allow for as much again from a rate of 5.
    """
    if largest_size(y) > LARGEST_RATE:
        return False
    y = y[~np.isnan(y)]
    is_low = y < NEAR_ZERO * np.quantile(y, 0.95)
    has_fallen = is_low & (RATE_FALL * y < np.maximum.accumulate(y))
    if np.count_nonzero(is_low) < max(per_year, 2) or np.count_nonzero(has_fallen) < 2:
        return False
    squares = np.diff(np.log(y)) ** 2
    at_floor = is_low[1:] | is_low[:-1]
    return bool(at_floor.all() or squares[at_floor].mean() > MAGNIFIED**2 * squares[~at_floor].mean())


def _outliers_of_logs_alone(levels: Fit, design: Design) -> set[Outlier]:
    """Return those that are not even significant at 5% in levels. They may be what the wrong scale makes."""
    limit = chi2_limit(1, 0.05) * levels.sigma2
    beta = levels.coefficients.tolist()
    variances = levels.unit_covariance.diagonal().tolist()
    return {x for x, place in design.outlier_places().items() if beta[place] ** 2 < limit * variances[place]}


@kernel
def _in_blocks(residuals: Array, shares: Array, weights: Array, blocks: int, sigma2: float, spread: float) -> float:
    """Return the deviance with a mean and a variance for each block, which counts for the sum of its `weights`.

    `shares` are what the regressors leave of each residual's variance. The log of a block's variance has a normal
    prior whose sd is `spread`.
    """
    deviance = sum_of_logs = sum_of_squared_logs = 0.0
    for block in range(blocks):
        weight = count = total = squares = 0.0
        for t in range(block * len(residuals) // blocks, (block + 1) * len(residuals) // blocks):
            weight += weights[t]
            count += max(shares[t], 1e-9)
            total += residuals[t]
            squares += residuals[t] * residuals[t]
        variance = (squares - total * total / count) / count
        log_ratio = np.log(max(variance / sigma2, 1e-4))  # the floor keeps a constant block from deciding
        deviance += weight * (log_ratio + np.log(sigma2))
        sum_of_logs += log_ratio
        sum_of_squared_logs += log_ratio * log_ratio
    prior = (sum_of_squared_logs - sum_of_logs * sum_of_logs / blocks) / (spread * spread)
    return deviance + prior


def _growth(logs: Fit) -> float:
    """Return how far the log of the level has moved: the range of the medians of the four quarters of the sample."""
    x = logs.y[~np.isnan(logs.y)]
    quarters = x[len(x) % 4 :].reshape(4, -1)
    quarters.sort()
    medians = quarters[:, len(x) // 8].tolist()
    return float(max(medians) - min(medians))
