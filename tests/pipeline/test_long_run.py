import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import amb

GDP, GAS = amb.datasets.load("us_gdp").head(196), amb.datasets.load("uk_gas")


def far_growth(fit, period=4):
    path = fit.forecast(60 * period, level=None)["observed"]
    return 100 * (path[-1] / path[-1 - period] - 1)


@pytest.mark.parametrize("log", [True, False])
@pytest.mark.parametrize(
    ("data", "choices"),
    [
        (GDP, {}),
        (GDP, {"order": (1, 1, 0), "mean": False}),
        (GDP, {"order": (0, 2, 2), "mean": True}),
        (GAS, {}),
        (GAS, {"order": (1, 0, 0), "seasonal_order": (0, 1, 1), "mean": True}),
        (GAS, {"projection": [1300, 700, 400, 900]}),
    ],
)
def test_far_forecasts_grow_at_the_rate_given(data, choices, log):
    plain, fit = (amb.decompose(data, log=log, long_run_growth=rate, **choices) for rate in (None, 1.5))
    trend = fit.forecast(600, level=None)["trend"]
    assert 100 * (trend[-1] / trend[-5] - 1) == pytest.approx(1.5, abs=1e-6 if log else 0.02)
    for name in ("adjusted", "trend_cycle"):
        assert_allclose(fit.components[name], plain.components[name], rtol=1e-10)
    assert_allclose(fit.bands("cycle")["sd"], plain.bands("cycle")["sd"], rtol=1e-8)


def test_the_trend_is_the_hp_filter_of_the_new_forecasts():
    y = np.random.default_rng(0).normal(0.008, 0.006, 200).cumsum()
    choices = {"period": 4, "log": True, "outliers": False, "cycle_from": "adjusted"}
    fit = amb.decompose(np.exp(y), model=amb.Arima(d=1, mean=True), long_run_growth=1, **choices)
    longer = np.append(y, y[-1] + np.log(1.01) / 4 * np.arange(1, 301))
    second = np.diff(np.eye(500), 2, axis=0)
    cycle = longer - np.linalg.solve(np.eye(500) + 1600 * second.T @ second, longer)
    assert_allclose(np.log(fit.components["cycle"][150:]), cycle[150:200], atol=1e-8)


def test_the_summary_states_the_rate_and_a_slowdown():
    rng = np.random.default_rng(1)
    slowed = np.append(rng.normal(0.01, 0.008, 120), rng.normal(0.003, 0.008, 44)).cumsum()
    choices = {"period": 4, "log": True, "order": (1, 1, 0), "mean": True}
    fit = amb.decompose(1000 * np.exp(slowed), **choices)
    text = " ".join(fit.summary().split())
    assert f"return to growth of {far_growth(fit):.1f}% a year, the mean of the whole sample" in text
    assert "the latest cycle is too low: try long_run_growth=" in text
    same, lower = (amb.decompose(1000 * np.exp(slowed), long_run_growth=x, **choices) for x in (far_growth(fit), 1))
    assert_allclose(same.components["cycle"], fit.components["cycle"], rtol=1e-9)
    assert lower.components["cycle"][-1] > fit.components["cycle"][-1] + 0.01
    assert "The last 10 years" not in amb.decompose(1000 * np.exp(slowed[:120]), **choices).summary()


def test_updates_batches_and_saved_results_keep_the_rate():
    fit = amb.decompose(GDP.head(192), long_run_growth=1)
    batch = amb.decompose_many(GDP, long_run_growth={"us_gdp": 1})
    for other in (pickle.loads(pickle.dumps(fit)), fit.update(GDP), fit.update(GDP, refit="all"), batch["us_gdp"]):
        assert far_growth(other) == pytest.approx(1)


def test_a_rate_that_the_series_cannot_have_is_refused():
    for data, choices, message in [
        (GAS, {"long_run_growth": -100}, "between -100"),
        (GAS.with_columns(GAS["uk_gas"] - 500), {"long_run_growth": 2}, "above zero"),
        (GAS, {"long_run_growth": 90, "log": False}, "log=True"),
    ]:
        with pytest.raises(amb.InputError, match=message):
            amb.decompose(data, **choices)
