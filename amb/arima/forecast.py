"""Exact finite-sample forecasts and backcasts."""

import math
from collections.abc import Sequence

import numpy as np

from amb.algebra.compiled import at, kernel
from amb.algebra.polynomials import applied
from amb.arima import kernels
from amb.arima.model import Arima
from amb.arima.regression import Fit
from amb.support.types import Array


def mean_path(model: Arima, count: int, first: int = 0) -> Array:
    """Return tᵏ/(k!·sᴰ), with k = d + D: the smooth path whose differences are 1, from t = `first`."""
    k = model.d + model.seasonal_d
    scale = math.factorial(k) * (model.period or 1) ** model.seasonal_d
    return np.arange(first, first + count, dtype=np.float64) ** k / scale


def mean_paths(fits: Sequence[Fit], count: int) -> Array:
    """Return the effect of the mean in each fit of one model."""
    return np.array([[fit.mean] for fit in fits]) * mean_path(fits[0].model, count)


def extend(fit: Fit, before: int, after: int) -> Array:
    """Return the linearised series with its backcasts and forecasts, the mean included."""
    (x,) = extend_without_mean([fit], before, after)
    return x + fit.mean * mean_path(fit.model, len(x), -before) if fit.model.mean else x


def extend_without_mean(fits: Sequence[Fit], before: int, after: int) -> Array:
    """Return the zero-mean ARIMA process behind each fit of one model and length, with its backcasts and forecasts.

    The reversed series has the same model, so its forecasts are the backcasts.
    """
    x = np.array([fit.linearized for fit in fits])
    fit = fits[0]
    if fit.model.mean:
        x -= mean_paths(fits, x.shape[1])
    stationary, differences, _, _ = fit.model.polynomials
    # Forecasts need only the last `count` values, and backcasts the first. The band ends where its rows have converged,
    # so its length measures the model's memory: over one such length a value's weight falls by a factor of about 10⁹.
    # The whitening takes one length to converge, and two more leave the values that were cut off no weight at all.
    count = 3 * sum(fit.band.shape) + len(differences)
    reversed_starts = x[:, count - 1 :: -1]
    ends = np.concatenate((reversed_starts, x[:, -count:]))
    w = applied(differences, ends)
    errors = kernels.whiten(stationary, fit.band, w)
    beyond = _forecasts(stationary, differences, fit.band, ends, w, errors, max(before, after))
    backcasts = beyond[: len(x), :before][:, ::-1]
    forecasts = beyond[len(x) :, :after]
    return np.concatenate((backcasts, x, forecasts), axis=1)


@kernel
def _forecasts(ar: Array, differences: Array, band: Array, x: Array, w: Array, errors: Array, count: int) -> Array:
    """Return `count` forecasts of each row of x, from its differences w and their standardised one-step `errors`.

    The last errors give the forecasts of φ(B)w through the Cholesky band. Dividing by φ and then by δ gives those of x.
    """
    n = w.shape[1]
    width = band.shape[1]
    future_w = np.zeros((len(x), count))
    future_x = np.zeros((len(x), count))
    for i in range(len(x)):
        for t in range(max(n - width, 0), n):
            row = min(t, len(band) - 1)
            error = errors[i, t] * np.sqrt(band[row, 0])
            for h in range(min(t + width - n, count)):
                future_w[i, h] += band[row, at(n + h - t)] * error
        for h in range(count):  # a negative index below counts back from the end of the sample
            value = future_w[i, h]
            for j in range(min(len(ar) - 1, n + h), 0, -1):
                value -= ar[j] * (future_w[i, h - j] if j <= h else w[i, h - j])
            future_w[i, h] = value
            for j in range(len(differences) - 1, 0, -1):
                value -= differences[j] * (future_x[i, h - j] if j <= h else x[i, h - j])
            future_x[i, h] = value
    return future_x
