"""Tests on the residuals of a fit. Each returns `None` where it does not apply."""

import math

import numpy as np
from scipy.special import chdtrc, fdtrc, stdtr

from amb.algebra.statistics import Statistic, qs_statistic
from amb.arima import kernels
from amb.arima.model import FACTORS
from amb.arima.regression import Fit, difference_rows
from amb.support.types import Array

FEWEST_RESIDUALS = 8
MISSED_MEAN = 3.3  # standard errors (p = 0.001) beyond which the residuals' mean is one that the model lacks


def arma_count(fit: Fit) -> int:
    return sum(len(getattr(fit.model, name)) for name in FACTORS)


def autocorrelations(fit: Fit, lags: int) -> Array:
    """Return the residuals' autocorrelations at lags 1 to `lags`.

    Interpolating a gap takes one direction out of the residuals, which would correlate them even under the
    true model. What those directions would have added, on average, is put back. A mean that the model lacks is
    left in, so that it shows.
    """
    count = len(fit.residuals)
    mean = fit.residuals.sum() / count
    lacks_mean = count * mean**2 > MISSED_MEAN**2 * fit.sigma2 or not np.ptp(fit.residuals)
    covariances = _lagged_products(fit.residuals if lacks_mean else fit.residuals - mean, lags)
    directions = list(fit.basis[: fit.pulses])
    if fit.skipped:
        covariances -= fit.sigma2 * fit.skipped.residual_covariances(lags).sum(axis=1)
        covariances[0] += fit.sigma2 * count
        directions = [fit.skipped.smoothed(x) for x in directions]
    for direction in directions:
        covariances += fit.sigma2 * _lagged_products(direction, lags)
    return covariances[1:] / covariances[0]


def _lagged_products(x: Array, lags: int) -> Array:
    """Return Σxₜxₜ₊ₖ for k from 0 to `lags`."""
    return np.correlate(np.concatenate((x, np.zeros(lags))), x)


def ljung_box(fit: Fit, period: int) -> tuple[Statistic | None, Statistic | None]:
    """Return Q = m(m + 2)Σρₖ²/(m - k) (Ljung and Box 1978) over the first lags, and over lags s and 2s.

    The first lags are no more than half the m residuals.
    """
    m = len(fit.residuals)
    lags = min(_usual_lags(period), m // 2)
    seasonal_lags = [lag for lag in (period, 2 * period) if period > 1 and lag <= m - FEWEST_RESIDUALS // 2]
    longest = max([lags, *seasonal_lags])
    terms = m * (m + 2) * autocorrelations(fit, longest) ** 2 / (m - np.arange(1, longest + 1))
    return (
        _chi_square(terms[:lags].sum(), lags - arma_count(fit)),
        _chi_square(sum(terms[lag - 1] for lag in seasonal_lags), len(seasonal_lags)),
    )


def _usual_lags(period: int) -> int:
    """Return 8 for annual data, and otherwise the number nearest to 24 that is between two and four years."""
    return 8 if period == 1 else min(4 * period, max(2 * period, 24))


def standardized(fit: Fit) -> Array:
    """Return the residuals on one scale, without those that a gap or an outlier has all but absorbed."""
    shares = fit.residual_shares
    is_kept = shares > 0.5
    return fit.residuals[is_kept] / np.sqrt(shares[is_kept])


def normality(x: Array) -> Statistic | None:
    """Return the test of Doornik and Hansen (2008): skewness and kurtosis, each made normal, squared and summed."""
    n = len(x)
    if n < FEWEST_RESIDUALS or not np.ptp(x) > 1e-9 * np.abs(x).max():
        return None
    z = x - x.sum() / n
    z /= math.sqrt(z @ z / n)
    squares = z * z
    skewness = float(squares @ z) / n
    kurtosis = float(squares @ squares) / n

    # z1 is D'Agostino's transform of the skewness. The symbols are the paper's.
    beta = 3 * (n * n + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    w2 = math.sqrt(2 * (beta - 1)) - 1
    y = skewness * math.sqrt((w2 - 1) * (n + 1) * (n + 3) / (12 * (n - 2)))
    z1 = math.asinh(y) / math.sqrt(math.log(w2) / 2)

    # Given the skewness, the kurtosis is taken as gamma, and z2 is the Wilson-Hilferty cube root of that.
    scale = (n + 5) * (n + 7) / (6 * (n - 3) * (n + 1) * (n * n + 15 * n - 4))
    alpha = scale * ((n - 2) * (n * n + 27 * n - 70) + skewness**2 * (n - 7) * (n * n + 2 * n - 5))
    chi = scale * (n**3 + 37 * n * n + 11 * n - 313) * max(kurtosis - 1 - skewness**2, 0.0)
    z2 = ((chi / (2 * alpha)) ** (1 / 3) - 1 + 1 / (9 * alpha)) * math.sqrt(9 * alpha)
    return _chi_square(z1 * z1 + z2 * z2, 2)


def qs(x: Array, period: int, mean: float | None = None) -> Statistic | None:
    """Return the QS test for positive autocorrelation at the seasonal lags."""
    if period == 1 or len(x) < period + FEWEST_RESIDUALS // 2:
        return None
    return _chi_square(qs_statistic(x, period, mean), 2)


def omitted(fit: Fit, columns: Array) -> Statistic | None:
    """Return the F-test that further regressors explain nothing, by GLS with the fit's own ARMA coefficients.

    Those that the model differences away, or has already, do not count.
    """
    polynomials = fit.model.polynomials
    rows = difference_rows(polynomials.differences, columns)
    if fit.skipped:
        fit.skipped.clear_absorbed(rows)
    white = kernels.whiten(polynomials.stationary, fit.skipping_band, rows)
    # The R of a QR decomposition of the fit's regressors, the further ones, and the residuals.
    triangle = kernels.orthogonalize(np.concatenate((fit.basis[:-1], white, fit.basis[-1:])))
    present = len(fit.basis) - 1
    is_estimable = triangle.diagonal()[:-1] > 0
    added = int(is_estimable[present:].sum())
    freedom = fit.size + fit.pulses - int(is_estimable.sum())
    if not added or freedom < FEWEST_RESIDUALS:
        return None
    explained = float(triangle[present:-1, -1] @ triangle[present:-1, -1])
    unexplained = max(float(triangle[-1, -1]) ** 2, 1e-30 * explained)
    return _variance_ratio(explained, added, unexplained, freedom)


def out_of_sample(early: Fit, whole: Fit) -> tuple[Statistic, Statistic] | None:
    """Test the mean and the size of the one-step errors after an `early` fit, given its model on the `whole`.

    With the coefficients fixed, the growth of the sum of squares is that of those errors (Chow 1960).
    """
    count = whole.size - early.size
    freedom = early.size - early.model.mean - arma_count(early)
    if count < 2 or not early.sigma2 > 1e-20 * whole.sigma2:
        return None
    before = early.sigma2 * early.size
    errors = whole.residuals[len(early.residuals) :]
    t = float(errors.sum()) / math.sqrt(count * before / freedom)
    size = _variance_ratio(max(whole.sigma2 * whole.size - before, 0.0), count, before, freedom)
    return Statistic(t, float(2 * stdtr(freedom, -abs(t)))), size


def _chi_square(value: float, freedom: int) -> Statistic | None:
    return Statistic(float(value), float(chdtrc(freedom, value))) if freedom > 0 else None


def _variance_ratio(top: float, top_freedom: int, bottom: float, bottom_freedom: int) -> Statistic:
    """Return the F-test of two sums of squares."""
    ratio = float(top / top_freedom / (bottom / bottom_freedom))
    return Statistic(ratio, float(fdtrc(top_freedom, bottom_freedom, ratio)))
