"""The forecasts that X-13ARIMA-SEATS makes, for X-11 to give that program's figures.

They depart from the exact ones in three ways, which matter where an MA root is near 1. They start with the span of
the model. They learn nothing about the innovations from the first p differenced values. And where the span ends before
the series, the innovations before the sample are still weighted by the normal matrix of the span.
"""

import numpy as np

from amb.algebra.polynomials import recur
from amb.arima.forecast import mean_path
from amb.arima.model import Arima
from amb.arima.regression import Fit
from amb.support.types import Array


def extend_as_x13(fit: Fit, before: int, after: int) -> Array:
    """Return the linearised series with X-13's backcasts and forecasts, the mean included."""
    n = len(fit.y)
    span = slice(0, n) if fit.span is None else fit.span.dates
    mean = fit.mean * mean_path(fit.model, before + n + after, -before)
    x = fit.linearized - mean[before : before + n]
    estimated_on = span.stop - span.start
    backcasts = _forecasts(fit.model, x[::-1], before, estimated_on)[::-1]
    forecasts = _forecasts(fit.model, x[span.start :], after, estimated_on)
    return np.concatenate((backcasts, x, forecasts)) + mean


def _forecasts(model: Arima, x: Array, count: int, estimated_on: int) -> Array:
    """Forecast φ(B)x = θ(B)a, with φ holding the differences, from a model that was `estimated_on` so many values."""
    _, _, ar, ma = model.polynomials
    innovations = _innovations(ma, np.convolve(x, ar, "valid"), len(x) - estimated_on)
    future_ma_part = np.convolve(np.pad(innovations, (0, count)), ma)[len(innovations) :][:count]
    path = np.append(x, future_ma_part)
    recur(ar, path, len(x))
    return path[len(x) :]


def _innovations(ma: Array, z: Array, beyond_span: int) -> Array:
    """Return the innovations behind z = θ(B)a that have the least sum of squares, with the q before the sample."""
    q = len(ma) - 1
    conditional = np.pad(z, (q, 0))
    recur(ma, conditional, q)
    responses = np.eye(q, len(conditional))  # to each innovation before the sample
    for response in responses:
        recur(ma, response, q)
    in_span = responses[:, : len(conditional) - beyond_span]
    return conditional - np.linalg.solve(in_span @ in_span.T, responses @ conditional) @ responses
