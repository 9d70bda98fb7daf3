import numpy as np
import pytest
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.statespace.sarimax import SARIMAX

import amb


@pytest.mark.parametrize("kind", [ARIMA, SARIMAX])
def test_a_result_keeps_its_coefficients_when_its_model_is_used_again(kind):
    y = np.log(amb.datasets.load("uk_gas")[:, 1].to_numpy())
    model = kind(y, order=([1, 0, 1], 1, 1), seasonal_order=(1, 1, [0, 1], 4))
    fitted = model.filter(np.array([0.3, 0.2, -0.5, 0.1, -0.4, 0.01]))
    model.loglike(np.array([-0.1, 0.1, 0.1, -0.2, 0.2, 0.02]))
    expected = amb.Arima(
        ar=(0.3, 0, 0.2), d=1, ma=[-0.5], seasonal_ar=[0.1], seasonal_d=1, seasonal_ma=(0, -0.4), period=4
    )
    assert amb.Spec(model=fitted).model == expected


GAS = np.log(amb.datasets.load("uk_gas")[:, 1].to_numpy())


def with_held(kind, trend, held):
    """Return a result whose first parameters are held at the values of `held`, or free where that has None."""
    model = kind(GAS, order=(1, 0, 0), seasonal_order=(0, 1, 1, 4), trend=trend)
    fixed = {name: value for name, value in zip(model.param_names, held, strict=False) if value is not None}
    with model.fix_params(fixed):
        return model.filter([0.02] * held.count(None) + [0.3, -0.4, 0.01], includes_fixed=False)


@pytest.mark.parametrize(("kind", "trend"), [(SARIMAX, "c"), (ARIMA, "t")])
def test_a_mean_held_at_zero_is_no_mean_and_one_held_elsewhere_is_refused(kind, trend):
    fitted = with_held(kind, trend, [0.0])
    fit = amb.decompose(GAS, period=4, model=fitted, log=False, outliers=False, calendar=False)
    np.testing.assert_allclose(fit.forecast(8)["observed"], fitted.forecast(8), atol=1e-5)
    with pytest.raises(amb.InputError, match=r"holds its trend term .* at 0\.05"):
        amb.Spec(model=with_held(kind, trend, [0.05]))


def test_a_time_trend_held_at_zero_leaves_the_mean():
    assert amb.Spec(model=with_held(SARIMAX, "ct", [None, 0.0])).model.mean


@pytest.mark.parametrize(
    ("kind", "d", "trend", "mean"),
    [(ARIMA, 0, None, True), (ARIMA, 1, None, False), (ARIMA, 2, [0, 0, 1], True), (SARIMAX, 1, [1], True)],
)
def test_the_trend_is_read_in_each_of_its_forms(kind, d, trend, mean):
    model = kind(GAS, order=(1, d, 0), trend=trend)
    assert amb.Spec(model=model.filter([0.1] * len(model.param_names))).model.mean is mean
