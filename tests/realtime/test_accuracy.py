import numpy as np
import pytest

from amb.realtime.accuracy import forecast_accuracy


def test_the_measures_of_a_forecast_that_is_half_the_outcome():
    found = forecast_accuracy(np.array([2.0, 6.0, np.nan]), np.array([1.0, 3.0, 9.0]))
    expected = {"rmse": 5**0.5, "mape": 0.5, "theil": 1 / 3, "bias": 0.8, "variance": 0.2, "covariance": 0}
    assert found == pytest.approx(expected)


def test_the_covariance_share_is_what_imperfect_correlation_costs():
    actual, forecast = np.random.default_rng(0).standard_normal((2, 50))
    found = forecast_accuracy(actual, forecast)
    cost = 2 * (1 - np.corrcoef(actual, forecast)[0, 1]) * actual.std() * forecast.std()
    assert found["covariance"] * found["rmse"] ** 2 == pytest.approx(cost)
