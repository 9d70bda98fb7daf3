"""Fit a series again with other regressors, and measure the noise that a fit leaves."""

from statistics import NormalDist

import numpy as np

from amb.algebra.statistics import largest_size
from amb.arima.likelihood import EXACT_FIT
from amb.arima.model import Arima
from amb.arima.regression import Fit, estimate, estimate_in_turns, evaluate, under_same_model
from amb.identify.thresholds import ROUNDING, SEARCH_PRECISION
from amb.regressors.design import Design
from amb.support.types import Array

NORMAL_QUARTILE = NormalDist().inv_cdf(0.75)  # the median of |x| for a standard normal x


def fit_design(model: Arima, y: Array, design: Design) -> Fit:
    """Estimate the regression of y on a design, keeping the ARMA coefficients of `model`."""
    return evaluate(model, y, design.matrix(len(y)), design.fixed_at())


def refit(fit: Fit, design: Design, free: bool) -> Fit:
    """Fit the same series and orders with another design.

    If the ARMA coefficients are `free` they are estimated again, to the precision that a search needs.
    """
    regressors = design.matrix(len(fit.y))
    fixed = design.fixed_at()
    if not free:
        return under_same_model(fit, fit.y, regressors, fixed)
    if design.timeline.is_frequent:
        return estimate_in_turns(under_same_model(fit, fit.y, regressors, fixed), roughly=True)
    return estimate(fit.model, fit.y, regressors, fixed, tolerance=SEARCH_PRECISION, restarts=False)


def rounding_floor(fit: Fit) -> float:
    """Return the variance that floating-point rounding alone would give the residuals."""
    return (ROUNDING * largest_size(fit.linearized)) ** 2 + EXACT_FIT


def is_exact(fit: Fit) -> bool:
    """Say whether a fit leaves nothing but floating-point rounding."""
    return fit.sigma2 <= rounding_floor(fit)


def robust_variance(fit: Fit) -> float:
    """Return σ² from the median absolute residual, skipping the residuals that regressors have set to zero."""
    sizes = np.abs(fit.residuals)
    middle = (2 * len(sizes) - fit.freedom) // 2
    sizes.partition(middle)
    return min((sizes.item(middle) / NORMAL_QUARTILE) ** 2, fit.sigma2)


def arma_count(model: Arima) -> int:
    """Return the number of a model's ARMA coefficients."""
    return len(model.ar) + len(model.ma) + len(model.seasonal_ar) + len(model.seasonal_ma)
