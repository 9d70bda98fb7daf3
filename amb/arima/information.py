"""The standard errors of the ARMA coefficients, from the curvature of the exact likelihood."""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

from amb.arima.fixed import is_stationary, named_coefficients, with_coefficients
from amb.arima.regression import Fit, evaluate
from amb.support.types import Array

STEP = 1e-4  # in a coefficient, for the second differences


def standard_errors(fit: Fit, free: Sequence[str]) -> Array:
    """Return those of the `free` coefficients, or NaN if the likelihood does not curve down in every direction.

    The regression effects are taken as known, since in large samples their estimates are independent of these.
    """
    x = fit.linearized_with_gaps
    if fit.span:
        x = x[fit.span.dates]
    centre = np.array([named_coefficients(fit.model)[name] for name in free])

    def loglik(shift: Array) -> float:
        model = with_coefficients(fit.model, dict(zip(free, (centre + shift).tolist(), strict=True)))
        return evaluate(model, x, None, fit.fixed_mean).loglik if is_stationary(model) else np.nan

    steps = STEP * np.eye(len(free))
    information = np.zeros(steps.shape)
    for i, j in combinations_with_replacement(range(len(free)), 2):
        along = steps[i] + steps[j]
        across = steps[i] - steps[j]
        curvature = loglik(along) + loglik(-along) - loglik(across) - loglik(-across)
        information[i, j] = information[j, i] = -curvature / (2 * STEP) ** 2
    if not np.isfinite(information).all() or (np.linalg.eigvalsh(information) <= 0).any():
        return np.full(len(free), np.nan)
    return np.sqrt(np.linalg.inv(information).diagonal())
