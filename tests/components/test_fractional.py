"""The fractional lag of weeks, and the λ of days, against dense algebra."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import amb
from amb import Arima, canonical
from amb.arima import estimate, evaluate, kernels, wide
from amb.arima.cube import RADII, orders_of, reflections
from tests import dense
from tests.components.test_estimates import ours
from tests.pipeline.series import simulate

WEEKS = 52.1775
MODELS = [
    Arima.airline(-0.7, -0.45, WEEKS),
    Arima(ar=(0.8,), ma=(-0.3,), seasonal_d=1, seasonal_ma=(-0.9,), period=WEEKS),
    Arima(d=1, ma=(-0.4, -0.2), seasonal_d=1, period=WEEKS),
]


def test_the_seasonal_lag_lies_between_two_weeks():
    shift = np.array([0.0] * 52 + [0.8225, 0.1775])
    one = np.eye(54)[0]
    _, _, ar, ma = MODELS[0].polynomials
    assert_allclose(ar, np.convolve([1, -1], one - shift), atol=1e-13)
    assert_allclose(ma, np.convolve([1, -0.7], one - 0.45 * shift), atol=1e-13)
    with pytest.raises(amb.InputError, match="period=52"):
        Arima(seasonal_ar=(0.5,), period=WEEKS)


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_the_likelihood_equals_dense_algebra(model):
    y = simulate(model, 170, 1)
    stationary, unit_roots, _, ma = model.polynomials
    w = np.convolve(y, unit_roots, "valid")
    covariance = dense.toeplitz(dense.autocovariances(stationary, ma, len(w)))
    sigma2 = w @ np.linalg.solve(covariance, w) / len(w)
    loglik = -(len(w) * (np.log(2 * np.pi * sigma2) + 1) + np.linalg.slogdet(covariance)[1]) / 2
    assert evaluate(model, y).loglik == pytest.approx(loglik, abs=1e-6)
    for side, polynomial in enumerate((stationary, ma)):
        searched = np.trim_zeros(kernels.expand(reflections(model), orders_of(model), RADII)[side], "b")
        assert_allclose(searched, polynomial, atol=1e-13)


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_estimates_and_errors_equal_dense_algebra(model):
    models, y = canonical(model, lamb=100), simulate(model, 150, 2)
    y[[3, 80]] = np.nan
    for component in ("seasonal", "trend_cycle", "cycle"):
        expected, covariance = dense.extract(models, component, np.pad(y, (0, 5), constant_values=np.nan))
        found, variance = ours(models, component, y, 5)
        assert_allclose(found, expected, atol=1e-6 * np.nanmax(np.abs(y)))
        assert_allclose(variance, covariance.diagonal(), rtol=1e-5)


def test_the_coefficients_and_the_mean_are_recovered():
    model = Arima(ar=(0.8,), seasonal_d=1, seasonal_ma=(-0.6,), period=WEEKS, mean=True)
    y = simulate(model, 1500, 3) + 10 * np.arange(1500) / WEEKS
    fit = estimate(Arima(ar=(0.1,), seasonal_d=1, seasonal_ma=(-0.1,), period=WEEKS, mean=True), y)
    assert_allclose([*fit.model.ar, *fit.model.seasonal_ma], [0.8, -0.6], atol=0.06)
    assert fit.mean == pytest.approx(10, abs=0.3)


def test_a_wide_regression_equals_gram_schmidt():
    rows = np.random.default_rng(4).standard_normal((60, 700))
    rows[7] = rows[2] - rows[5]
    stationary, _, _, ma = MODELS[0].polynomials
    assert wide.is_wide(rows)
    band = kernels.cholesky_band(stationary, ma, rows.shape[1])
    found, expected = (x.least_squares(stationary, band, rows.copy(), 3) for x in (wide, kernels))
    for one, other in zip(found, expected, strict=True):
        assert_allclose(one, other, atol=1e-9)


def test_the_cycle_keeps_its_digits_at_the_smoothing_of_days():
    model = Arima.airline(-0.4, -0.9, 7)
    models, y = canonical(model, lamb=1.1e11), simulate(model, 36, 1)
    with mpmath.workdps(60):
        expected, _ = dense.extract(models, "cycle", y, dense.exact)
    assert_allclose(ours(models, "cycle", y)[0], expected, atol=2e-6)
