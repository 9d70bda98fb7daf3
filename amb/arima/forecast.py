"""Exact finite-sample forecasts and backcasts."""

import math
from collections.abc import Sequence

import numpy as np

from amb.algebra.polynomials import applied, recur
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
    (x,) = extend_without_mean([fit], before, after)
    return x + fit.mean * mean_path(fit.model, len(x), -before) if fit.model.mean else x


def extend_without_mean(fits: Sequence[Fit], before: int, after: int) -> Array:
    """Return the zero-mean ARIMA process behind each fit of one model and length, with its backcasts and forecasts.

    The reversed series has the same model, so its forecasts are the backcasts.
    """
    fit, x = fits[0], np.array([fit.linearized for fit in fits])
    if fit.model.mean:
        x -= np.outer([fit.mean for fit in fits], mean_path(fit.model, x.shape[1]))
    # Once the band has settled, values from twice as far back have no weight left.
    count = 3 * sum(fit.band.shape) + len(fit.model.polynomials.differences)
    beyond = _forecasts(fit, np.concatenate((x[:, :count][:, ::-1], x[:, -count:])), max(before, after))
    return np.concatenate((beyond[: len(x), :before][:, ::-1], x, beyond[len(x) :, :after]), axis=1)


def _forecasts(fit: Fit, x: Array, count: int) -> Array:
    """Carry each row's last one-step errors on through the Cholesky band, then undo the AR part and differences."""
    stationary, differences, _, _ = fit.model.polynomials
    w = applied(differences, x)
    band = fit.last_band_rows(width := fit.band.shape[1])
    errors = kernels.whiten(stationary, fit.band, w)[:, -len(band) :] * np.sqrt(band[:, 0])
    weights, at = np.zeros((len(band), len(band) + width)), np.arange(len(band))[:, None]
    weights[at, at + np.arange(width)] = band
    pushes = errors @ weights[:, len(band) : len(band) + count]
    w = np.concatenate((w, pushes, np.zeros((len(w), count - pushes.shape[1]))), axis=1)
    paths = np.concatenate((x, np.empty((len(x), count))), axis=1)
    for changes, path in zip(w, paths, strict=True):
        recur(stationary, changes, len(changes) - count)
        path[x.shape[1] :] = changes[len(changes) - count :]
        recur(differences, path, x.shape[1])
    return paths[:, x.shape[1] :]
