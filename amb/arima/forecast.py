"""Exact finite-sample forecasts and backcasts."""

import math

import numpy as np

from amb.algebra.polynomials import recur
from amb.arima import kernels
from amb.arima.model import Arima
from amb.arima.regression import Fit
from amb.names import Array


def mean_path(model: Arima, count: int, first: int = 0) -> Array:
    """Return tᵏ/(k!·sᴰ), with k = d + D: the smooth path whose differences are 1, from t = `first`."""
    k = model.d + model.seasonal_d
    scale = math.factorial(k) * (model.period or 1) ** model.seasonal_d
    return np.arange(first, first + count, dtype=np.float64) ** k / scale


def extend(fit: Fit, before: int, after: int) -> Array:
    """Return the linearised series with its backcasts and forecasts, the mean included."""
    x = extend_without_mean(fit, before, after)
    return x + fit.mean * mean_path(fit.model, len(x), -before) if fit.model.mean else x


def extend_without_mean(fit: Fit, before: int, after: int) -> Array:
    """Return the zero-mean ARIMA process behind a fit, with its backcasts and forecasts.

    The reversed series has the same model, so its forecasts are the backcasts.
    """
    x = fit.linearized
    if fit.model.mean:
        x = x - fit.mean * mean_path(fit.model, len(x))
    return np.concatenate((_forecasts(fit, x[::-1], before)[::-1], x, _forecasts(fit, x, after)))


def _forecasts(fit: Fit, x: Array, count: int) -> Array:
    """Carry the last one-step errors forward through the Cholesky band, then undo the AR part and differences."""
    stationary, differences, _, _ = fit.model.polynomials
    # Once the band has settled, values from twice as far back have no weight left.
    x = x[-(3 * sum(fit.band.shape) + len(differences)) :]
    w = np.convolve(x, differences, "valid")
    band, lags = fit.last_band_rows(fit.band.shape[1]), fit.band.shape[1] - 1
    errors = kernels.whiten(stationary, fit.band, w[None])[0, -len(band) :] * np.sqrt(band[:, 0])
    lands = np.add.outer(np.arange(len(band)), np.arange(1, lags + 1)).ravel()
    pushes = np.bincount(lands, (errors[:, None] * band[:, 1:]).ravel(), len(band) + count)
    w = np.concatenate((w, pushes[len(band) : len(band) + count]))
    recur(stationary, w, len(w) - count)
    path = np.concatenate((x, w[len(w) - count :]))
    recur(differences, path, len(x))
    return path[len(x) :]
