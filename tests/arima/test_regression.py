import warnings
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.sarimax import SARIMAX

import amb
from amb.arima import Arima, estimate, evaluate, extend
from amb.arima.cube import orders_of, reflections, with_reflections
from amb.arima.forecast import mean_path
from amb.arima.model import FACTORS, largest_root
from tests import dense
from tests.pipeline.series import simulate
from tests.reference import AUTOMATIC, table


def statsmodels_of(model, y):
    seasonal = (len(model.seasonal_ar), 0, len(model.seasonal_ma), model.period)
    changes = np.convolve(y, model.polynomials.differences, "valid")
    return SARIMAX(changes, order=(len(model.ar), 0, len(model.ma)), seasonal_order=seasonal, concentrate_scale=True)


@pytest.mark.parametrize("seed", range(10))
def test_the_likelihood_is_that_of_statsmodels(seed):
    model = dense.random_model(seed, periods=(4, 12))
    y = simulate(model, 80, seed)
    oracle = statsmodels_of(model, y)
    oracle.ssm.tolerance = 0
    parameters = np.concatenate([getattr(model, name) for name in FACTORS])
    assert evaluate(model, y).loglik == pytest.approx(oracle.loglike(parameters), abs=1e-7)


@pytest.mark.parametrize("order", range(1, 11))
def test_the_likelihood_of_an_autoregression_is_exact_although_its_band_ends_early(order):
    model = Arima(ar=[0.05] * (order - 1) + [0.5], period=12)
    y = simulate(model, 40, order)
    oracle = statsmodels_of(model, y)
    assert evaluate(model, y).loglik == pytest.approx(oracle.loglike(np.array(model.ar)), abs=1e-7)


@pytest.mark.parametrize("seed", range(8))
def test_the_maximum_is_no_lower_than_that_of_statsmodels(seed):
    model = dense.random_model(101 + seed, periods=(4,), radius=0.7)
    y = simulate(model, 150, seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        oracle = statsmodels_of(model, y).fit(disp=False)
    start = replace(model, **{name: np.zeros(len(getattr(model, name))) for name in FACTORS})
    assert estimate(start, y, radii=(0.9999, 0.99999)).loglik >= oracle.llf - 1e-5


@pytest.mark.parametrize("name", AUTOMATIC)
def test_the_airline_maximum_is_found(name):
    run = AUTOMATIC[name]
    y, exact = table("series", name)["value"].to_numpy().astype(float), run["airline"]["exact"]
    fit = estimate(Arima.airline(0, 0, run["period"]), np.log(y) if run["airline"]["logged"] else y)
    assert fit.loglik == pytest.approx(exact["loglik"], abs=1e-6)
    assert_allclose([*fit.model.ma, *fit.model.seasonal_ma], [exact["ma"], exact["sma"]], atol=2e-5)


@pytest.mark.parametrize("seed", range(10))
def test_effects_gaps_forecasts_and_backcasts_equal_dense_algebra(seed):
    rng, model = np.random.default_rng(seed), replace(dense.random_model(seed), mean=True)
    n, ends = 60, 15
    regressors = rng.normal(size=(2, n))
    y = simulate(model, n, seed) + [2, -1] @ regressors
    y[[1, 20, 21, 47]] = np.nan
    fit = evaluate(model, y, regressors)

    precision = dense.series_precision(model, n + 2 * ends)
    unknown = np.isnan(padded := np.pad(y, ends, constant_values=np.nan))
    design = np.vstack([np.eye(len(padded))[unknown], mean_path(model, len(padded), -ends)])
    design = np.vstack([design, np.pad(regressors, ((0, 0), (ends, ends)))])
    values = np.nan_to_num(padded)
    beta = np.linalg.solve(design @ precision @ design.T, design @ precision @ values)
    assert_allclose([fit.mean, *fit.beta], beta[-3:], rtol=1e-6, atol=1e-7)
    expected = values - np.delete(beta, -3) @ np.delete(design, -3, axis=0)
    assert_allclose(extend(fit, ends, ends), expected, atol=1e-6 * np.abs(expected).max())


def test_the_likelihood_with_gaps_is_that_of_a_kalman_filter_that_skips_them():
    model = Arima(ar=(0.6,), ma=(0.3,), seasonal_ma=(-0.4,), period=4)
    y = simulate(model, 70, 0)
    y[[3, 30, 31, 55]] = np.nan
    oracle = SARIMAX(y, order=(1, 0, 1), seasonal_order=(0, 0, 1, 4))
    fit = estimate(model, y)
    at_ours = [*fit.model.ar, *fit.model.ma, *fit.model.seasonal_ma, fit.sigma2]
    assert fit.loglik == pytest.approx(oracle.loglike(at_ours), abs=1e-6)
    assert fit.loglik >= oracle.fit(disp=False).llf - 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_reflection_coefficients_round_trip(seed):
    model = dense.random_model(seed)
    back = with_reflections(model, reflections(model), orders_of(model))
    for name in FACTORS:
        assert_allclose(getattr(back, name), getattr(model, name), atol=1e-12)


@pytest.mark.parametrize("point", [(-0.99, 1.0), (0.3, -1.0), (-0.9, 0.8, -1.0), (0.5, 1.0, -0.4), (-1.0, 1.0, -1.0)])
def test_reflection_coefficients_round_trip_on_the_bound(point):
    shape = orders_of(blank := Arima(ma=(0.0,) * len(point)))
    model = with_reflections(blank, np.array(point), shape)
    assert_allclose(with_reflections(model, reflections(model), shape).ma, model.ma, atol=1e-9)


def test_roots_on_the_bound_leave_the_default_band_near_the_known_one():
    fit = amb.decompose(amb.datasets.load("uk_gas"), order=(0, 3, 2), seasonal_order=(0, 1, 1))
    assert fit.bands("cycle")["sd"][-1] < 4 * fit.bands("cycle", known_model=True)["sd"][-1]


def test_an_overdifferenced_series_stops_at_the_bound():
    fit = estimate(Arima(d=2, ma=(0, 0), period=1), np.random.default_rng(3).normal(size=200))
    assert largest_root(fit.model, "ma") == pytest.approx(0.99, abs=1e-6)


@pytest.mark.parametrize(
    "arguments",
    [{"ar": 0.5}, {"ma": "x"}, {"ma": (np.nan,)}, {"d": -1}, {"d": 1.5}, {"d": 9}, {"ar": [0] * 99}, {"mean": 0.3}],
)
def test_a_bad_model_is_refused_by_name(arguments):
    with pytest.raises(amb.InputError, match=next(iter(arguments))):
        Arima(**arguments)


def test_a_model_is_a_frozen_value_that_spells_itself():
    model = Arima(ar=np.array([0.7]), d=1, seasonal_d=1, seasonal_ma=[-0.5], period=4, mean=True)
    assert {model} == {Arima(ar=(0.7,), d=1, seasonal_d=1, seasonal_ma=(-0.5,), period=4, mean=True)}
    assert str(model) == "ARIMA(1,1,0)(0,1,1)[4] with AR (1 - 0.7B) and MA (1 - 0.5B⁴) and a mean"
    with pytest.raises(AttributeError):
        model.d = 2


@pytest.mark.parametrize(("theta", "settles"), [(-0.3, True), (-0.99, False)])
def test_the_band_ends_at_its_steady_state_and_the_likelihood_stays_exact(theta, settles):
    model = Arima(ar=(0.5,), d=1, ma=(theta,), period=4)
    changes = np.diff(y := simulate(model, 300, 0))
    fit, (stationary, _, _, ma) = evaluate(model, y), model.polynomials
    covariance = dense.toeplitz(dense.autocovariances(stationary, ma, len(changes)))
    assert (len(fit.band) < len(changes)) == settles
    assert fit.log_det == pytest.approx(np.linalg.slogdet(covariance)[1], abs=1e-9)
    assert fit.sigma2 * fit.size == pytest.approx(changes @ np.linalg.solve(covariance, changes), rel=1e-10)
