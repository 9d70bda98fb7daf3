"""X-13's own search for outliers: add the strongest one at a time, then remove the weak (Chang, Tiao and Chen 1988)."""

from collections.abc import Callable, Mapping
from statistics import NormalDist

import numpy as np
from scipy.linalg import solveh_banded

from amb.arima.regression import Fit
from amb.identify.fits import is_exact, rounding_floor
from amb.identify.request import Identified
from amb.identify.scan import scan, strongest
from amb.regressors.outliers import DETECTED, Outlier

MOST_FOUND = 80  # X-13's limit on all regressors


def add_one(fitted: Callable[[list[Outlier]], Identified], critical: Mapping[str, float]) -> list[Outlier]:
    """`fitted` estimates the model with some more outliers. `critical` holds the least |t| of each kind."""
    found = list[Outlier]()
    limits = np.array([[critical.get(kind, np.inf) ** 2] for kind in DETECTED])
    current = fitted(found)
    while len(found) < min(MOST_FOUND, current.fit.size // 4) and not is_exact(current.fit):
        squares = scan(current.fit, current.design) / _robust_variance(current.fit)
        if not (squares := squares * (squares > limits)).any():
            break
        kind, at = strongest(squares)
        found.append(Outlier(current.design.first + at, DETECTED[kind]))
        current = fitted(found)
    while weak := {x: t2 for x, t2 in squared_t(current).items() if x in found and t2 < critical[x.kind] ** 2}:
        found.remove(min(weak, key=weak.__getitem__))
        current = fitted(found)
    return found


def squared_t(current: Identified) -> dict[Outlier, float]:
    fit, outliers = current.fit, current.design.outliers
    variances = (fit.sigma2 + rounding_floor(fit)) * fit.unit_covariance.diagonal()
    places = enumerate(outliers, -len(outliers))
    return {x: fit.coefficients[i] ** 2 / variances[i] for i, x in places if variances[i] > 0}


def _robust_variance(fit: Fit) -> float:
    """Return σ² from the median absolute residual. X-13's residuals are smoothed: with z = Θa, Θ′(ΘΘ′)⁻¹z."""
    ar, differences, _, ma = fit.model.polynomials
    z = np.convolve(np.convolve(fit.linearized, differences, "valid") - fit.mean, ar, "valid")
    covariances = np.correlate(ma, ma, "full")[len(ma) - 1 :][: len(z)]
    solved = solveh_banded(np.tile(covariances[:, None], len(z)), z, lower=True)
    smoothed = np.convolve(solved, ma[::-1])[len(ma) - 1 :]
    median = float(np.median(np.abs(np.append(fit.residuals[: len(ar) - 1], smoothed))))
    variance = (median / NormalDist().inv_cdf(0.75)) ** 2
    return variance if variance > rounding_floor(fit) else fit.sigma2
