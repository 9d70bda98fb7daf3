"""Fixed coefficients, of the ARMA model and of the regression."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import amb
from amb.arima import Arima, estimate, evaluate
from amb.arima.fixed import estimate_with_fixed
from tests.pipeline.series import simulate


# With the first two seeds only the start from zero reaches the maximum, and with the third only the other start.
@pytest.mark.parametrize("seed", [6, 7, 8])
def test_a_last_lag_fixed_at_zero_gives_the_maximum_of_the_shorter_model(seed):
    longer = Arima(ar=(-0.9,), ma=(0.8, 0.0), period=1)
    y = simulate(longer, 120, seed)
    shorter = estimate(Arima(ar=(-0.9,), ma=(0.8,), period=1), y, restarts=False)  # the maximum near the truth
    found = estimate_with_fixed(estimate(longer, y), {"ma2": 0.0})
    assert found.loglik == pytest.approx(shorter.loglik, abs=1e-4)


def test_a_fixed_effect_is_marked_and_has_no_variance():
    y, *regressors = np.random.default_rng(0).normal(size=(3, 60))
    model = Arima(ar=(0.5,), mean=True, period=1)
    fit = evaluate(model, y, np.array(regressors), ((0, 0.3),))
    removed = evaluate(model, y - 0.3 * regressors[0], regressors[1][None])
    assert fit.is_fixed.tolist() == [False, True, False]
    assert fit.is_estimable
    assert_allclose(fit.coefficients, np.insert(removed.coefficients, 1, 0.3))
    assert_allclose(fit.unit_covariance[::2, ::2], removed.unit_covariance)
    assert not fit.unit_covariance[1].any()


def test_a_fixed_effect_costs_the_variance_checks_no_degree_of_freedom():
    y = amb.datasets.load("air_passengers")["air_passengers"].to_numpy()
    x = np.random.default_rng(0).normal(size=len(y))
    choices = {"period": 12, "log": True, "model": Arima.airline(), "outliers": False, "calendar": False}
    fits = (
        amb.decompose(y, **choices, regressors={"x": x}, fixed={"x": 0.03}),
        amb.decompose(y / np.exp(0.03 * x), **choices),
    )
    fixed, removed = (
        {name: value for name, value, *_ in fit.diagnostics.select("test", "statistic").rows()} for fit in fits
    )
    assert fixed["variance_irregular"] == pytest.approx(removed["variance_irregular"])
