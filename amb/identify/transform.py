"""Choose between logs and levels, by the likelihood on the scale of the data.

Growth and volatility change over the decades for reasons of their own, and that says nothing of the scale: US GDP
would prefer levels only because it became steadier. So each block of years has its own mean, and its own variance
from a log-normal prior. What is left is whether the seasons and the swings grow with the level.
"""

import math

import numpy as np

from amb.arima.regression import Fit, evaluate, filled
from amb.identify.outliers import is_exact, refit
from amb.identify.thresholds import BLOCK_VALUES, BLOCK_YEARS, CLOSE_CALL, GROWTH_MARGIN, LOG_MARGIN, VOLATILITY_SPREAD
from amb.inference.statistics import chi2_limit
from amb.names import Array
from amb.regressors.design import Design
from amb.regressors.outliers import Outlier


def prefers_levels(y: Array, logs: Fit, design: Design, free: bool) -> bool:
    """Say whether levels beat a fit in `logs`. A date that is an outlier on both scales does not count."""
    levels = evaluate(logs.model, y, logs.regressors, logs.held)
    if is_exact(levels) or is_exact(logs):
        return is_exact(levels)
    if design.outliers and (spurious := _outliers_of_logs_alone(levels, design)):
        design = design.with_outliers(set(design.outliers) - spurious)
        logs, levels = refit(logs, design, False), refit(levels, design, False)
    weights = _unexplained(logs)
    blocks = max(round(len(weights) / max(BLOCK_YEARS * design.timeline.per_year, BLOCK_VALUES)), 1)
    starts = np.arange(blocks) * len(weights) // blocks
    jacobian = 2 * float(weights @ filled(logs.y)[-len(weights) :])
    shares = np.add.reduceat(weights, starts).tolist()
    to_beat = _deviance(logs, shares, starts) + jacobian - LOG_MARGIN - GROWTH_MARGIN * _growth(logs.y)
    if to_beat < (deviance := _deviance(levels, shares, starts)) < to_beat + CLOSE_CALL * free:
        deviance = _deviance(refit(levels, design, True), shares, starts)
    return deviance < to_beat


def _outliers_of_logs_alone(levels: Fit, design: Design) -> set[Outlier]:
    """Return those that are not even significant at 5% in levels. They may be what the wrong scale makes."""
    limits = chi2_limit(1, 0.05) * levels.sigma2 * levels.unit_covariance.diagonal()
    weak = levels.coefficients**2 < limits
    return {x for at, x in enumerate(design.outliers, -len(design.outliers)) if weak[at]}


def _unexplained(fit: Fit) -> Array:
    """Return the share of each residual's variance that the regressors leave."""
    return np.maximum(fit.residual_shares, 1e-9)


def _deviance(fit: Fit, shares: list[float], starts: np.ndarray) -> float:
    """Return the deviance with a mean and a variance for each block, which counts for its share of residuals."""
    blocks = np.add.reduceat((_unexplained(fit), fit.residuals, fit.residuals**2), starts, axis=1).T.tolist()
    # The floor keeps a block in which nothing moves from deciding.
    logs = [math.log(max((squares - total**2 / count) / count, 1e-4 * fit.sigma2)) for count, total, squares in blocks]
    mean = sum(logs) / len(logs)
    terms = (share * x + ((x - mean) / VOLATILITY_SPREAD) ** 2 for share, x in zip(shares, logs, strict=True))
    return sum(terms) + fit.log_det


def _growth(x: Array) -> float:
    """Return the range of the medians of the four quarters of the sample."""
    x = x[~np.isnan(x)]
    size = len(x) // 4
    medians = np.sort(x[len(x) - 4 * size :].reshape(4, size))[:, size // 2].tolist()
    return float(max(medians) - min(medians))
