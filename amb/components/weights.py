"""The weights of the observations in one finite-sample estimate, in O(n).

The estimate is ν′x over the series with its forecasts and backcasts. Write the part of ν that lies beyond the
sample as weights r on the differenced series z there: ν′x = w′x + r′z. The forecast of r′z is c′Σ⁻¹z, where Σ
is the covariance of z in the sample and c its covariance with r′z. So the weights are w + Δ′Σ⁻¹c.
"""

import numpy as np

from amb.algebra.polynomials import ONE, impulse_response, square
from amb.algebra.symmetric import SymmetricFilter
from amb.arima import kernels
from amb.arima.forecast import mean_path
from amb.arima.regression import Fit
from amb.components.canonical import ComponentModels, estimators
from amb.components.rows import Row
from amb.support.types import Array


def weights(models: ComponentModels, fit: Fit, selector: Array, position: int, effects: Array) -> Array:
    """Return the weights of `fit.y` in the sum of the selected rows at a position, with zeros at the gaps.

    The regression is linear in the data too. `effects` holds what one unit of each regressor's coefficient
    adds to the estimate; the mean goes to the trend.
    """
    plain = _without_regression(models, fit, selector, position)
    if fit.skipped:
        plain = fit.skipped.onto_observations(plain)
    design = whole_design(fit)
    mean = selector[Row.TREND] * design[fit.pulses : fit.first_regressor, position]
    # Each coefficient is taken out of the series before the filter, and put back after it.
    net = np.concatenate((np.zeros(fit.pulses), mean, effects)) - design @ plain
    if fit.span and fit.model.mean:  # the mean is that of the span, after the effects are taken out
        inside = fit.span.inside
        on_mean = np.zeros(len(inside.coefficients))
        on_mean[-1] = net[fit.pulses]
        through_mean = np.zeros(len(fit.y))
        through_mean[fit.span.dates] = _through_coefficients(inside, on_mean)
        plain = plain + through_mean
        net[fit.pulses] = 0.0
        net[fit.first_regressor :] -= fit.regressors @ through_mean
    total = plain + _through_coefficients(fit.whole, net)
    total[fit.gaps] = 0.0
    return total


def _through_coefficients(fit: Fit, multipliers: Array) -> Array:
    """Return the weights of `fit.y` in a linear combination of the fit's `coefficients`."""
    path = (fit.unit_covariance @ multipliers) @ whole_design(fit)
    found = _as_weights(fit, fit.skipping_band, np.convolve(path, fit.model.polynomials.differences, "valid"))
    found[fit.gaps] = 0.0
    return found


def whole_design(fit: Fit) -> Array:
    """Return a row for each of a fit's `coefficients`: the pulses, the mean's path, the regressors."""
    n = len(fit.y)
    pulses = np.zeros((fit.pulses, n))
    pulses[np.arange(fit.pulses), fit.gaps[: fit.pulses]] = 1.0
    mean = mean_path(fit.model, n)[None] if fit.model.mean else np.empty((0, n))
    return np.concatenate((pulses, mean, fit.regressors))


def _without_regression(models: ComponentModels, fit: Fit, selector: Array, position: int) -> Array:
    """Return w + Δ′Σ⁻¹c: the weights in a series with no gaps, mean or regressors."""
    filters = estimators(models)
    n = len(fit.y)
    stationary, delta, _, ma = fit.model.polynomials
    half_width = 2 * filters.memory
    pulse = np.zeros(n + 2 * half_width)
    pulse[half_width + position] = 1.0
    symmetric = selector @ filters.apply(pulse)
    # δ is its own reverse up to the sign of its last coefficient.
    before = impulse_response(delta[-1] * symmetric[:half_width], delta, half_width)
    after = impulse_response(symmetric[::-1][:half_width], delta, half_width)[::-1]
    beyond = np.concatenate((before, np.zeros(len(fit.residuals)), after))
    within = (symmetric - np.convolve(beyond, delta[::-1]))[half_width:-half_width]
    covariance = SymmetricFilter(square(ma), stationary).apply(beyond, ONE)[half_width:-half_width]
    return within + _as_weights(fit, fit.band, covariance)


def _as_weights(fit: Fit, band: Array, covariance: Array) -> Array:
    """Return Δ′Σ⁻¹c, where `band` is that of LDL′ = ΦΣΦ′ and Φ applies the stationary AR polynomial."""
    stationary, delta, _, _ = fit.model.polynomials
    return kernels.pull_back(stationary, delta, band, kernels.whiten(stationary, band, np.array([covariance]))[0])
