"""Estimate the mean and σ on a span of the dates, while the fit goes on covering the whole series."""

import math
from dataclasses import replace

from amb.arima.regression import Fit, Span, evaluate


def on_span(fit: Fit, dates: slice) -> Fit:
    """Return the fit with the mean and σ of some dates. The regression effects stay those of the whole series."""
    if (dates.start, dates.stop) == (0, len(fit.y)):
        return fit
    inside = evaluate(fit.model, fit.linearized_with_gaps[dates], None, fit.fixed_mean)
    coefficients = fit.coefficients.copy()
    triangle = fit.triangle.copy()
    if fit.model.mean and not fit.fixed_mean:
        at = fit.pulses  # the mean's place
        coefficients[at] = inside.mean
        # The pivot scales the mean's row of R⁻¹, and so gives it the variance of the shorter sample.
        triangle[at, at] *= math.sqrt(fit.unit_covariance[at, at] / inside.unit_covariance[-1, -1])
    return replace(fit, coefficients=coefficients, triangle=triangle, span=Span(dates, inside, fit))


def on_same_span(fit: Fit, like: Fit) -> Fit:
    """Return the fit on the span of another, if that has one."""
    return fit if like.span is None else on_span(fit, like.span.dates)
