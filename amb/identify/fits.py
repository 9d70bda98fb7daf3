"""Fit a series again with other regressors, and tell when a fit is exact."""

from amb.algebra.statistics import largest_size
from amb.arima.likelihood import EXACT_FIT
from amb.arima.regression import Fit, estimate, estimate_in_turns, under_same_model
from amb.identify.thresholds import ROUNDING, SEARCH_PRECISION
from amb.regressors.design import Design


def rounding_floor(fit: Fit) -> float:
    """Return the variance that rounding alone would give the residuals."""
    return (ROUNDING * largest_size(fit.linearized)) ** 2 + EXACT_FIT


def is_exact(fit: Fit) -> bool:
    return fit.sigma2 <= rounding_floor(fit)


def refit(fit: Fit, design: Design, free: bool) -> Fit:
    """Fit the same series and orders with another design, moving the ARMA coefficients if they are `free`."""
    regressors = design.matrix(len(fit.y))
    if free and design.timeline.is_frequent:
        return estimate_in_turns(under_same_model(fit, fit.y, regressors, design.fixed_at()), roughly=True)
    if free:
        return estimate(fit.model, fit.y, regressors, design.fixed_at(), tolerance=SEARCH_PRECISION, restarts=False)
    return under_same_model(fit, fit.y, regressors, design.fixed_at())
