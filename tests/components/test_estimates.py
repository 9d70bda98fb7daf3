import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import amb
from amb import Arima, canonical
from amb.arima import evaluate
from amb.components.canonical import estimators
from amb.components.errors import Errors, Tap
from amb.components.estimates import extract
from amb.components.rows import Row
from tests import dense
from tests.pipeline.series import column, simulate
from tests.reference import CASES, model_of, table

EXTREME = [Arima.airline(-0.99, -0.99, 12), Arima.airline(-0.4, -0.99, 12), Arima.airline(0.99, -0.6, 12)]


def ours(models, component, y, horizon=0, lag=0):
    """Return the estimate and its total error variance."""
    fit, selector = evaluate(models.model, y), estimators(models).selector(component)
    errors, taps = Errors(estimators(models), len(y), fit.gaps, horizon), [Tap(selector, lag)]
    variance = errors.from_future(taps) + errors.from_past(taps) + errors.final(taps)
    return selector @ extract(estimators(models), fit, horizon), variance


@pytest.mark.parametrize("name", CASES)
def test_estimates_errors_and_likelihood_equal_the_peers(name):
    case, peer = CASES[name], table("cases", name)
    y, model = peer["value"].to_numpy().astype(float), model_of(case["model"], case["period"])
    original = evaluate(model, y)
    assert original.sigma2 == pytest.approx(case["sigma2"], rel=1e-9)
    assert original.loglik == pytest.approx(case["loglik"], abs=1e-7)

    model = model_of(case.get("decomposed_model", case["model"]), case["period"])
    fit = amb.decompose(y, model=model, log=False, outliers=False, calendar=False)
    assert_allclose(column(fit, "irregular"), peer["transitory"] + peer["irregular"], atol=1e-6, rtol=0)
    assert_allclose(
        extract(estimators(fit.models), evaluate(model, y))[Row.TRANSITORY], peer["transitory"], atol=1e-6, rtol=0
    )
    for component in ("trend_cycle", "seasonal"):
        assert_allclose(column(fit, component), peer[component], atol=1e-6, rtol=0)
        sd = fit.bands(component, error="total", known_model=True)["sd"].to_numpy()
        assert_allclose(sd * np.sqrt(case["sigma2"]) / fit.sigma, peer[f"{component}_se"], rtol=1e-6)


@pytest.mark.parametrize("seed", range(24))
def test_estimates_forecasts_and_errors_equal_dense_algebra(seed):
    model = dense.random_model(seed)
    # With a larger λ it is the float64 oracle that loses its digits.
    models = canonical(model, lamb=100, cycle_from="adjusted" if seed % 4 == 3 else "trend_cycle")
    y, horizon = simulate(model, 55, seed), 7
    if seed % 2:
        y[[2, 30, 31]] = np.nan
    for component in ("trend_cycle", *dense.PARTS):
        shares_a_root = component in ("trend", "cycle") and model.d + model.seasonal_d > 2
        is_whole = component == "trend_cycle" and models.seasonal is None and models.irregular is None
        if getattr(models, component) is None or shares_a_root or is_whole:
            continue
        expected, covariance = dense.extract(models, component, np.pad(y, (0, horizon), constant_values=np.nan))
        estimate, variance = ours(models, component, y, horizon)
        assert_allclose(estimate, expected, atol=1e-6 * np.nanmax(np.abs(y)), err_msg=component)
        assert_allclose(variance, covariance.diagonal(), rtol=1e-5, err_msg=component)
        change = dense.difference_matrix(np.array([1.0, 0, 0, -1]), len(covariance))
        growth = ours(models, component, y, horizon, lag=3)[1][3:]
        assert_allclose(growth, (change @ covariance @ change.T).diagonal(), rtol=1e-5, err_msg=component)


@pytest.mark.parametrize("model", [*EXTREME, dense.random_model(5, periods=(12,), most_unit_roots=2)], ids=str)
def test_the_monthly_cycle_equals_high_precision_algebra(model):
    models, y = canonical(model), simulate(model, 36, 1, level=100)
    with mpmath.workdps(40):
        expected, covariance = dense.extract(models, "cycle", y, dense.exact)
    estimate, variance = ours(models, "cycle", y)
    assert models.lamb == pytest.approx(129_119, abs=1)
    assert_allclose(estimate, expected, atol=1e-6)
    assert_allclose(np.sqrt(variance), np.sqrt(covariance.diagonal()), rtol=1e-5)


@pytest.mark.parametrize(
    "model",
    [
        Arima(d=2, ma=(-1.98, 0.9801), seasonal_d=1, seasonal_ma=(-0.99,), period=4),
        Arima(d=2, ma=(-0.99,), seasonal_d=1, seasonal_ma=(-0.99,), period=12),
        Arima(d=3, ma=(-2.97, 2.9403, -0.970299), period=12),
        Arima(d=1, ma=(-0.9,), seasonal_d=2, seasonal_ma=(-1.98, 0.9801), period=4),
        Arima(d=2, ma=(-2.97, 2.9403, -0.970299), seasonal_d=1, seasonal_ma=(-0.99,), period=4),
    ],
    ids=str,
)
def test_roots_that_crowd_at_the_bound_keep_their_digits(model):
    y = simulate(model, 28, 1, level=100)
    models = amb.decompose(y, model=model, log=False, outliers=False).models
    with mpmath.workdps(40):
        expected, covariance = dense.extract(models, "trend_cycle", y, dense.exact)
    estimate, variance = ours(models, "trend_cycle", y)
    assert_allclose(estimate, expected, atol=1e-5)
    assert_allclose(np.sqrt(variance), np.sqrt(covariance.diagonal()), rtol=1e-3)


def test_with_three_unit_roots_the_cycle_is_hp_on_the_extended_trend_cycle():
    model = Arima(ar=(0.6,), d=2, ma=(-0.7,), seasonal_d=1, seasonal_ma=(-0.3,), period=4)
    models, n, ends, lamb = canonical(model, lamb=30), 30, 70, 30
    y, size = simulate(model, n, 0), n + 2 * ends
    unknown = np.isnan(padded := np.pad(y, ends, constant_values=np.nan))
    second = dense.difference_matrix(np.array([1.0, -2, 1]), size)
    hp = (np.eye(size) - np.linalg.inv(np.eye(size) + lamb * second.T @ second))[ends:-ends]
    estimate, _ = ours(models, "cycle", y)
    assert_allclose(estimate, hp @ dense.extract(models, "trend_cycle", padded)[0], atol=1e-4)

    # The revision is the final filter applied to the errors of the forecasts and backcasts.
    final = hp @ np.array([ours(models, "trend_cycle", pulse)[0] for pulse in np.eye(size)]).T[:, unknown]
    errors = np.linalg.inv(dense.series_precision(model, size)[unknown][:, unknown])
    exact, cycle = Errors(estimators(models), n, np.empty(0, int)), [Tap(estimators(models).selector("cycle"))]
    assert_allclose(exact.from_future(cycle) + exact.from_past(cycle), (final @ errors @ final.T).diagonal(), rtol=1e-3)
    assert exact.final(cycle) == np.inf


@pytest.mark.parametrize("model", [*map(dense.random_model, range(30, 60)), *EXTREME], ids=str)
def test_components_sum_to_the_series_and_reverse_with_it(model):
    models, y = canonical(model), simulate(model, 150, 2, level=1000)
    parts = extract(estimators(models), evaluate(model, y))
    assert_allclose(parts.sum(axis=0), y, rtol=1e-11)
    reversed_parts = extract(estimators(models), evaluate(model, y[::-1].copy()))
    assert_allclose(reversed_parts[:, ::-1], parts, atol=1e-7 * np.ptp(y))


def test_a_mean_goes_to_the_trend_and_leaves_no_staircase():
    model, t = Arima(ma=(0.3,), seasonal_d=1, seasonal_ma=(-0.5,), period=4, mean=True), np.arange(60)
    y = simulate(model, 60, 0)
    flat, sloped = (extract(estimators(canonical(model)), evaluate(model, x), 8) for x in (y, y + 3 * t))
    assert_allclose(sloped[0] - flat[0], 3 * np.arange(68), atol=1e-9)
    assert_allclose(sloped[1:], flat[1:], atol=1e-9)
