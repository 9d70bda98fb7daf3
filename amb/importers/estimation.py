"""X-13's own estimation of the ARMA coefficients: Levenberg-Marquardt steps from the file's starting values.

It ends at the peak of the likelihood that is nearest to that start, and lets MA roots approach 1. amb's own search
takes the highest peak and stops at 0.99, which can move X-11's forecasts, and so the latest adjusted values, by 0.2%.
"""

from collections.abc import Mapping

import numpy as np

from amb.arima.fixed import arma_place, is_stationary, with_coefficients
from amb.arima.model import Arima, with_ma_within
from amb.arima.regression import Fit, evaluate
from amb.errors import AmbError
from amb.identify.fits import is_exact
from amb.support.types import Array

LARGEST_MA_ROOT = 0.9998  # one beyond 1 is replaced by its reciprocal, which has the same likelihood
SAME_PEAK = 1e-3  # the largest difference in a coefficient between two estimates of one peak
_FAR = 1e3  # times the residuals of amb's own fit: those of a model outside the bounds


def coefficients_of(model: Arima, names: Mapping[str, float]) -> dict[str, float]:
    """Return the model's values of the coefficients with these names."""
    coefficients = {}
    for name in names:
        place = arma_place(name)
        if place:
            factor, lag = place
            coefficients[name] = getattr(model, factor)[lag - 1]
    return coefficients


def from_starting_values(fit: Fit, start: Mapping[str, float]) -> Fit:
    """Estimate the coefficients that `start` names. If that ends where `fit` is, or cannot begin, return `fit`."""
    from scipy.optimize import least_squares

    def fitted(values: Array) -> Fit | None:
        model = with_coefficients(fit.model, dict(zip(start, values.tolist(), strict=True)))
        if not is_stationary(model):
            return None
        try:
            return evaluate(with_ma_within(model, LARGEST_MA_ROOT), fit.y, fit.regressors, fit.fixed)
        except AmbError:
            return None

    def residuals(values: Array) -> Array:
        """Their sum of squares is exp(-2·loglik/n), relative to that of `fit`."""
        trial = fitted(values) if np.isfinite(values).all() else None
        if trial is None or not np.isfinite(trial.loglik):
            return np.full(len(fit.residuals), _FAR)
        return trial.residuals / np.linalg.norm(trial.residuals) * np.exp((fit.loglik - trial.loglik) / fit.size)

    first = np.array(list(start.values()))
    if not 0 < len(first) < len(fit.residuals) or is_exact(fit) or fitted(first) is None:
        return fit
    found = fitted(least_squares(residuals, first, method="lm", x_scale="jac", ftol=1e-9).x) or fit
    ours = coefficients_of(fit.model, start)
    is_same = all(abs(value - ours[name]) < SAME_PEAK for name, value in coefficients_of(found.model, start).items())
    return fit if is_same else found
