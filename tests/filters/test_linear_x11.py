import numpy as np
import pytest
from numpy.testing import assert_allclose

from amb import filters
from amb.arima import Arima, evaluate, extend
from amb.errors import InputError
from amb.filters.linear_x11 import adjustment_weights, henderson_weights
from tests.filters.oracles import column, measured_gain, walk, with_gaps

HENDERSON = {
    4: np.array([-21, 84, 160, 84, -21]) / 286,
    12: np.array([-325, -468, 0, 1100, 2475, 3600, 4032, 3600, 2475, 1100, 0, -468, -325]) / 16796,
}


def seasonal_walk(period, n):
    return walk(n) + 5 * np.cos(2 * np.pi * np.arange(n) / period)


def census_steps(x, period):
    """The method's tables in their order, on a series that wraps around."""

    def average(values, weights, step=1):
        return sum(w * np.roll(values, step * (j - len(weights) // 2)) for j, w in enumerate(weights))

    def seasonal(detrended, weights):
        raw = average(detrended, np.array(weights) / sum(weights), period)
        return raw - average(raw, year)

    year = np.array([0.5, *np.ones(period - 1), 0.5]) / period
    first = seasonal(x - average(x, year), [1, 2, 3, 2, 1])
    final = seasonal(x - average(x - first, HENDERSON[period]), [1, 2, 3, 3, 3, 2, 1])
    return x - final, average(x - final, HENDERSON[period])


@pytest.mark.parametrize("period", [4, 12])
def test_it_is_the_census_steps_with_null_ends(period):
    x, ends = seasonal_walk(period, 240), 7 * period
    result, (adjusted, smooth) = filters.x11(x, period=period, extend=False), census_steps(x, period)
    assert_allclose(column(result, "adjusted")[ends:-ends], adjusted[ends:-ends], atol=1e-10)
    assert_allclose(column(result, "trend_cycle")[90:-90], smooth[90:-90], atol=1e-10)
    assert result.components["adjusted"].null_count() == 2 * ends
    assert_allclose(henderson_weights(period + 1), HENDERSON[period], atol=1e-15)


def test_quarterly_filter_has_57_weights_with_0856_in_the_centre():
    weights = adjustment_weights(4)
    assert (len(weights), round(weights[28], 3)) == (57, 0.856)


@pytest.mark.parametrize("period", [2, 4, 7, 12])
def test_a_line_and_a_fixed_pattern_are_separated_exactly(period):
    t = np.arange(220)
    result = filters.x11(0.3 * t + t % period - (period - 1) / 2, period=period, extend=False)
    assert_allclose(column(result, "trend")[95:-95], 0.3 * t[95:-95], atol=1e-10)


@pytest.mark.parametrize("method", [filters.x11, filters.hp_x11])
@pytest.mark.parametrize("model", [Arima.airline(period=4), Arima(ar=(0.4,), seasonal_d=1, period=4, mean=True)])
def test_ends_come_from_the_models_forecasts(method, model):
    x = with_gaps(seasonal_walk(4, 60), 17)
    long = method(extend(evaluate(model, x), 300, 300), period=4, extend=False).components[300:-300]
    result = method(x, period=4, extend=model).components
    assert_allclose(result[:, 2:].to_numpy(), long[:, 2:].to_numpy(), atol=1e-8)


def test_hp_x11_is_hp_on_the_adjusted_series():
    result = filters.hp_x11(seasonal_walk(4, 120), period=4, extend=False)
    assert_allclose(column(result, "cycle"), column(filters.hp(column(result, "adjusted"), 1600), "cycle"))


@pytest.mark.parametrize("method", [filters.x11, filters.hp_x11])
def test_gain_is_the_measured_response(method):
    def run(x):
        return method(x, period=4, extend=False)

    result = run(walk(100))
    for name in result.components.columns[2:]:
        for omega in (0.2, 1.4):
            assert result.gain(omega, name) == pytest.approx(measured_gain(run, omega, 600, name), abs=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"period": 1}, "needs seasons"),
        ({}, "needs seasons"),
        ({"period": 4, "henderson": 6}, "odd"),
        ({"period": 12, "extend": False}, "at least 183 values"),
    ],
)
def test_bad_settings_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        filters.x11(walk(), **options)
