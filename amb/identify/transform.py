"""Choose between logs and levels, by the likelihood on the scale of the data.

Growth and volatility change over the decades for reasons of their own, and that says nothing of the scale: US GDP
would prefer levels only because it became steadier. So each block of years has its own mean and variance. What is
left is whether the seasons, and the swings within a block, grow with the level.
"""

import numpy as np

from amb.arima.regression import Fit, estimate, evaluate, filled
from amb.identify.outliers import is_exact
from amb.identify.thresholds import BLOCK_VALUES, BLOCK_YEARS, GROWTH_MARGIN, LOG_MARGIN, SEARCH_PRECISION
from amb.names import Array


def prefers_levels(y: Array, logs: Fit, free: bool, per_year: int) -> bool:
    """Say whether levels beat a fit in `logs`, with its regressors. A date that an outlier explains does not count."""
    if free:
        levels = estimate(logs.model, y, logs.regressors, tolerance=SEARCH_PRECISION, restarts=False)
    else:
        levels = evaluate(logs.model, y, logs.regressors)
    if is_exact(levels) or is_exact(logs):
        return is_exact(levels)
    count, weights = len(logs.residuals), _unexplained(logs)
    blocks = max(round(count / max(BLOCK_YEARS * per_year, BLOCK_VALUES)), 1)
    starts = np.arange(blocks) * count // blocks
    jacobian = 2 * float(weights @ filled(logs.y)[-count:])
    gain = _deviance(logs, weights, starts) + jacobian - _deviance(levels, weights, starts)
    return gain > LOG_MARGIN + GROWTH_MARGIN * _growth(logs.y)


def _unexplained(fit: Fit) -> Array:
    """Return the share of each residual's variance that the regressors leave."""
    return np.maximum(1 - np.einsum("ij,ij->j", fit.basis[:-1], fit.basis[:-1]), 1e-9)


def _deviance(fit: Fit, weights: Array, starts: np.ndarray) -> float:
    counts, sums, squares = np.add.reduceat([_unexplained(fit), fit.residuals, fit.residuals**2], starts, axis=1)
    # The floor keeps a block in which nothing moves from deciding.
    variances = np.maximum((squares - sums**2 / counts) / counts, 1e-4 * fit.sigma2)
    return float(np.add.reduceat(weights, starts) @ np.log(variances)) + fit.log_det


def _growth(x: Array) -> float:
    """Return the range of the medians of the four quarters of the sample."""
    medians = [np.sort(part)[len(part) // 2] for part in np.array_split(x[~np.isnan(x)], 4)]
    return float(max(medians) - min(medians))
