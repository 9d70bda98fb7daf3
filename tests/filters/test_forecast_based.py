import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.statespace.sarimax import SARIMAX

from amb import filters
from amb.arima import Arima
from amb.errors import AmbWarning, InputError
from tests.filters.oracles import column, measured_gain, walk, with_gaps


@pytest.mark.parametrize("gaps", [(), (30,)])
def test_hamilton_is_the_regression_on_four_lags_two_years_back(gaps):
    y = pd.Series(with_gaps(walk(), *gaps))
    design = pd.DataFrame({"constant": 1.0, **{lag: y.shift(lag) for lag in range(8, 12)}})
    fit, result = OLS(y, design, missing="drop").fit(), filters.hamilton(y, period=4)
    assert_allclose(column(result, "cycle"), fit.resid.reindex(y.index), atol=1e-9)
    assert_allclose([result.parameters["constant"], *result.parameters["coefficients"]], fit.params, atol=1e-9)


def test_hamilton_gain_is_the_response_to_a_faint_wave():
    # A long series holds the coefficients nearly still while the wave is added.
    x, t = walk(20_000) - 0.5 * np.arange(20_000), np.arange(20_000)
    result = filters.hamilton(x, 8, 4)
    changes = [
        column(filters.hamilton(x + 0.01 * f(0.4 * t), 8, 4), "cycle") - column(result, "cycle")
        for f in (np.cos, np.sin)
    ]
    assert np.nanmedian(np.hypot(*changes)) / 0.01 == pytest.approx(result.gain(0.4), rel=1e-3)


@pytest.mark.parametrize("x", [np.full(40, 3.0), 1e12 * np.arange(40.0)])
def test_hamilton_takes_collinear_lags(x):
    assert np.nanmax(np.abs(column(filters.hamilton(x, 8, 4), "cycle"))) <= 1e-12 * x.max()


@pytest.mark.parametrize(
    ("ar", "ma"), [((0.5,), ()), ((), (-0.6,)), ((1.3, -0.7), (-1.0, 0.5)), ((0.2,), (0.3, 0.2, 0.4))]
)
def test_beveridge_nelson_sums_the_kalman_filters_forecasts(ar, ma):
    result = filters.beveridge_nelson(walk(), model=Arima(ar=ar, d=1, ma=ma, mean=True))
    growth = np.diff(walk()) - result.parameters["drift"]
    model = SARIMAX(growth, order=(len(ar), 0, len(ma)))
    model.ssm.tolerance = 0
    states, transition = model.filter([*ar, *ma, 1.0]).filtered_state, model.ssm["transition"]
    total = (transition @ np.linalg.solve(np.eye(len(states)) - transition, states))[0]
    assert_allclose(column(result, "cycle"), [0, *-total], atol=1e-9)


def test_beveridge_nelson_chooses_the_order_and_its_trend_is_a_random_walk():
    x = np.cumsum(0.5 + lfilter([1], [1, -0.6], np.random.default_rng(0).normal(size=600)))
    result = filters.beveridge_nelson(x)
    assert result.parameters["model"].order == (1, 1, 0)
    changes = np.diff(column(result, "trend"))
    assert abs(np.corrcoef(changes[1:], changes[:-1])[0, 1]) < 0.05
    assert filters.beveridge_nelson(x, (2, 1, 2)).parameters["model"].order == (2, 1, 2)


@pytest.mark.parametrize("name", ["trend", "cycle"])
def test_beveridge_nelson_gain_is_the_measured_response(name):
    def run(x):
        return filters.beveridge_nelson(x, model=Arima(ar=(1.3, -0.7), d=1, ma=(-0.5,)))

    assert run(walk()).gain(0.5, name) == pytest.approx(measured_gain(run, 0.5, 200, name), abs=1e-9)


def test_a_random_walk_is_said_to_have_no_cycle():
    with pytest.warns(AmbWarning, match="cycle is zero"):
        assert not column(filters.beveridge_nelson(walk(), (0, 1, 0)), "cycle").any()


def test_bad_settings_are_explained():
    with pytest.raises(InputError, match=r"\(p, 1, q\)"):
        filters.beveridge_nelson(walk(), (1, 2, 0))
    with pytest.raises(InputError, match="d=1"):
        filters.beveridge_nelson(walk(), model=Arima.airline(period=4))
    with pytest.raises(InputError, match="from t=1, leave 0 complete rows"):
        filters.hamilton(with_gaps(walk(), *range(1, 79, 3)), 8, 4)
