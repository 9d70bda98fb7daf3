"""Skipping a gap equals giving it a pulse regressor (Gómez, Maravall and Peña 1999), which is the oracle here."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import amb
from amb.arima import Arima, estimate, evaluate, extend, wide
from amb.components.canonical import estimators
from amb.components.errors import BLOCK, Errors, Tap
from amb.diagnostics.residuals import autocorrelations, omitted
from amb.errors import InputError
from amb.identify.scan import scan
from amb.support.types import WEEKS_A_YEAR
from tests import dense
from tests.pipeline.series import simulate

N = 240
MODELS = {
    "airline": Arima.airline(-0.4, -0.99, 12),
    "mixed": Arima(ar=(0.5, 0.2), d=1, seasonal_ar=(0.3,), seasonal_d=1, seasonal_ma=(-0.5,), period=4, mean=True),
    "stationary": Arima(ar=(0.8,), ma=(0.3, 0.2), period=1, mean=True),
    "noise": Arima(period=1, mean=True),
    "three roots": Arima(d=3, period=1),
    "weeks": Arima(d=1, ma=(-0.5,), seasonal_d=1, seasonal_ma=(-0.7,), period=WEEKS_A_YEAR, mean=True),
}
GAPS = {
    "one": np.array([100]),
    "scattered": np.sort([1, *np.random.default_rng(0).choice(np.arange(2, N - 1), 100, replace=False)]),
    "stretch": np.arange(70, 170),
    "alternate": np.arange(61, N, 2),
}


def both_fits(model, gaps, count=3):
    """Return the fits with gaps and with pulses. The first regressor is held, and the last is an outlier at a gap."""
    rng = np.random.default_rng(1)
    y, pulses = rng.normal(size=N).cumsum() + rng.normal(size=N), np.eye(N)[gaps]
    regressors = np.vstack((rng.normal(size=(count - 1, N)), pulses[-1]))
    with_pulses = evaluate(model, y, np.vstack((pulses, regressors)), ((len(gaps), 0.2),))
    y = np.where(pulses.any(axis=0), np.nan, y)
    return evaluate(model, y, regressors, ((0, 0.2),)), with_pulses


@pytest.mark.parametrize("gaps", GAPS.values(), ids=GAPS)
@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_skipping_gaps_equals_a_pulse_for_each(model, gaps):
    fit, oracle = both_fits(model, gaps)
    assert len(fit.coefficients) == np.sum(gaps < len(model.polynomials.differences) - 1) + model.mean + 3
    assert fit.estimable[-3:].tolist() == [True, True, False]
    assert_allclose([fit.mean, *fit.beta], [oracle.mean, *oracle.beta[-3:]], atol=1e-9)
    assert_allclose(fit.unit_covariance[-3:, -3:], oracle.unit_covariance[-3:, -3:], atol=1e-10)
    assert_allclose(extend(fit, 5, 5), extend(oracle, 5, 5), atol=1e-8 * np.abs(oracle.linearized).max())
    assert_allclose(fit.residuals, oracle.residuals, atol=1e-8)
    assert_allclose(fit.residual_shares, oracle.residual_shares, atol=1e-8)
    assert_allclose(scan(fit), scan(oracle), rtol=1e-6, atol=1e-7)
    others = np.vstack((np.random.default_rng(2).normal(size=(2, N)), np.eye(N)[gaps[-1]]))
    assert_allclose(omitted(fit, others), omitted(oracle, others), rtol=1e-7)


@pytest.mark.parametrize("gaps", GAPS.values(), ids=GAPS)
@pytest.mark.parametrize("name", ["airline", "three roots"])
def test_the_likelihood_and_the_autocorrelations_allow_for_the_gaps(name, gaps):
    fit, oracle = both_fits(MODELS[name], gaps)
    log_det = oracle.log_det + 2 * np.log(oracle.triangle.diagonal()[: len(gaps)]).sum()
    assert fit.log_det == pytest.approx(log_det, abs=1e-7)
    residuals, directions = oracle.residuals - oracle.residuals.mean(), oracle.basis[: len(gaps)]
    products = np.outer(residuals, residuals) + fit.sigma2 * directions.T @ directions
    assert_allclose(autocorrelations(fit, 30), [products.trace(k) / products.trace() for k in range(1, 31)], atol=1e-8)


def test_a_wide_regression_skips_gaps_too():
    fit, oracle = both_fits(MODELS["airline"], GAPS["one"], count=100)
    assert wide.is_wide(fit.basis)
    assert_allclose(fit.beta, oracle.beta[1:], atol=1e-8)


def test_an_outlier_at_a_gap_does_not_disturb_the_search():
    y = simulate(MODELS["mixed"], N, 0)
    y[GAPS["scattered"]] = np.nan
    plain, fit = (estimate(MODELS["mixed"], y, x) for x in (None, np.eye(N)[GAPS["scattered"][-1:]]))
    assert fit.loglik == pytest.approx(plain.loglik, abs=1e-8)


def test_the_errors_of_more_gaps_than_a_block_equal_dense_algebra():
    models, y = amb.canonical(Arima.airline(period=4)), np.zeros(N)
    y[gaps := GAPS["scattered"]] = np.nan
    assert len(gaps) > BLOCK
    taps = [Tap(np.ones(len(Errors(estimators(models), N, gaps).future)))]
    precision = dense.series_precision(models.model, N)[np.ix_(gaps, gaps)]
    assert_allclose(
        Errors(estimators(models), N, gaps).from_past(taps)[gaps], np.linalg.inv(precision).diagonal(), rtol=1e-7
    )


def test_thousands_of_gaps_are_interpolated_as_well_as_by_the_true_model():
    model, rng = Arima.airline(period=12), np.random.default_rng(0)
    truth = simulate(model, 5000, 0)
    y = truth.copy()
    y[gaps := rng.choice(np.arange(1, 4999), 2000, replace=False)] = np.nan
    parts = amb.decompose(y, period=12, log=False).components
    filled = (parts["adjusted"] + parts["seasonal"]).to_numpy()
    assert np.std((filled - truth)[gaps]) < 1.02 * np.std((evaluate(model, y).linearized - truth)[gaps])


@pytest.mark.parametrize("seed", range(4))
def test_a_shift_during_gaps_is_dated_at_the_first_value_that_shows_it(seed):
    y = simulate(Arima.airline(period=12), N, seed) + 12 * (np.arange(N) >= 100)
    y[97:105] = np.nan
    assert np.datetime64("2008-10-01") in amb.decompose(y, period=12, start=2000, log=False).outliers["date"].to_numpy()


def test_more_gaps_than_the_bands_can_hold_are_refused():
    y = np.random.default_rng(0).normal(size=100_000)
    y[1:502] = np.nan
    with pytest.raises(InputError, match="501 missing values, and the limit at its length is 500"):
        amb.decompose(y, period=12)
