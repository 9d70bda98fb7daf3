"""X-13's own search for outliers: add the strongest one at a time, then remove the weak (Chang, Tiao and Chen 1988).

It is kept apart from amb's search because an imported spec file must find the outliers that X-13 finds.
"""

from collections.abc import Callable, Mapping

import numpy as np
from scipy.linalg import solveh_banded

from amb.arima.regression import Fit
from amb.identify.elimination import eliminate_by_refitting, squared_t_values
from amb.identify.fits import NORMAL_QUARTILE, is_exact, rounding_floor
from amb.identify.request import Identified
from amb.identify.scan import scan, strongest
from amb.regressors.design import Term
from amb.regressors.outliers import DETECTED, Outlier

MOST_FOUND = 80  # X-13's limit on all regressors


def addone_outliers(fitted: Callable[[list[Outlier]], Identified], critical: Mapping[str, float]) -> list[Outlier]:
    """Return the outliers that X-13's method "addone" finds.

    `fitted` estimates the model with a list of further outliers. `critical` holds the least |t| of each kind.
    """
    found: list[Outlier] = []
    current = fitted(found)
    while len(found) < min(MOST_FOUND, current.fit.size // 4) and not is_exact(current.fit):
        outlier = _strongest_significant(current, critical)
        if outlier is None:
            break
        found.append(outlier)
        current = fitted(found)

    def remaining(dropped: list[Term]) -> list[Outlier]:
        return [outlier for outlier in found if outlier not in dropped]

    penalties: dict[Term, float] = {outlier: critical[outlier.kind] ** 2 for outlier in found}
    _, dropped = eliminate_by_refitting(current, penalties, lambda dropped: fitted(remaining(dropped)))
    return remaining(dropped)


def squared_t(current: Identified) -> dict[Outlier, float]:
    """Return t² for each outlier whose coefficient is estimated."""
    return {term: square for term, square in squared_t_values(current).items() if isinstance(term, Outlier)}


def _strongest_significant(current: Identified, critical: Mapping[str, float]) -> Outlier | None:
    """Return the outlier with the greatest |t| among those above the critical value of their kind."""
    limits = np.array([[critical.get(kind, np.inf) ** 2] for kind in DETECTED])
    squares = scan(current.fit, current.design) / _robust_variance(current.fit)
    squares[squares <= limits] = 0.0
    if not squares.any():
        return None
    kind, at = strongest(squares)
    return Outlier(current.design.first + at, DETECTED[kind])


def _robust_variance(fit: Fit) -> float:
    """Return σ² from the median absolute residual. X-13's residuals are smoothed: with z = Θa, they are Θ′(ΘΘ′)⁻¹z."""
    ar, differences, _, ma = fit.model.polynomials
    differenced = np.convolve(fit.linearized, differences, "valid") - fit.mean
    z = np.convolve(differenced, ar, "valid")
    ma_order = len(ma) - 1
    autocovariances = np.correlate(ma, ma, "full")[ma_order:][: len(z)]
    covariance_band = np.tile(autocovariances[:, None], len(z))  # the diagonals of ΘΘ′
    solved = solveh_banded(covariance_band, z, lower=True)
    smoothed = np.convolve(solved, ma[::-1])[ma_order:]
    residuals = np.append(fit.residuals[: len(ar) - 1], smoothed)
    variance = (float(np.median(np.abs(residuals))) / NORMAL_QUARTILE) ** 2
    return variance if variance > rounding_floor(fit) else fit.sigma2
