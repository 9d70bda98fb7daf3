"""Held coefficients, tested regressors, and the outliers that other programs' files ask for."""

import pickle

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.sarimax import SARIMAX

import amb
from amb.report.script import script

AIR = amb.datasets.load("air_passengers")
Y = AIR["air_passengers"].to_numpy()
AIRLINE = {"log": True, "order": (0, 1, 1), "seasonal_order": (0, 1, 1), "mean": False}
PLAIN = AIRLINE | {"outliers": False, "calendar": False}
NOISE = np.random.default_rng(1).standard_normal((2, 200))


def effect(fit, term):
    return fit.regression.filter(pl.col("term") == term).row(0)[2:4]


@pytest.mark.parametrize(
    ("order", "fixed", "theirs"),
    [
        ((0, 1, 3), {"ma2": 0.0}, {"ma.L2": 0.0}),
        ((2, 1, 1), {"ar1": -0.2, "seasonal_ma1": -0.7}, {"ar.L1": -0.2, "ma.S.L12": -0.7}),
    ],
)
def test_the_free_coefficients_maximise_the_likelihood(order, fixed, theirs):
    fit = amb.decompose(AIR, **PLAIN | {"order": order}, fixed=fixed)
    loose = {"enforce_stationarity": False, "enforce_invertibility": False, "concentrate_scale": True}
    oracle = SARIMAX(np.log(Y), order=order, seasonal_order=(0, 1, 1, 12), simple_differencing=True, **loose)
    oracle.ssm.initialize_stationary()
    oracle.loglikelihood_burn = 0
    start = [0.0] * (len(oracle.param_names) - len(theirs))
    best = oracle.fit_constrained(theirs, start_params=start, disp=False, method="bfgs", cov_type="none")
    assert_allclose([*fit.model.ar, *fit.model.ma, *fit.model.seasonal_ma], best.params, atol=1e-3)


def test_a_held_effect_is_the_same_as_one_removed_beforehand():
    x = NOISE[0]
    fit = amb.decompose(AIR, **PLAIN, regressors={"x": x}, regressor_components="calendar", fixed={"x": 0.03})
    removed = amb.decompose(Y / np.exp(0.03 * x[:144]), period=12, **PLAIN)
    assert effect(fit, "x") == (0.03, None)
    assert_allclose(fit.components["adjusted"], removed.components["adjusted"], rtol=1e-6)
    assert_allclose(fit.bands("adjusted")["upper"], removed.bands("adjusted")["upper"], rtol=1e-5)


def test_a_held_mean_is_the_drift():
    fit = amb.decompose(Y, period=12, seasonal=False, order=(0, 1, 0), log=False, outliers=False, fixed={"mean": 5.0})
    assert_allclose(fit.forecast(3)["observed"], Y[-1] + [5, 10, 15])


def test_held_values_outlive_automatic_choices_updates_and_storage():
    fixed = {"easter": 0.05, "monday": 0.0, "ma2": 0.1, "ao1955.mar": 0.02}
    fit = amb.decompose(AIR[:-6], outliers=["AO 1955-03", "auto"], fixed=fixed)
    names = {}
    exec("\n".join(script(fit, with_data=True)), names)
    results = [fit, pickle.loads(pickle.dumps(fit)), names["fit"], fit.update(AIR), fit.update(AIR, refit="all")]
    for result in results:
        assert (effect(result, "easter"), effect(result, "monday")) == ((0.05, None), (0.0, None))
        assert result.model.ma[1] == 0.1
        assert 0.02 in result.outliers["effect"]
    assert fit.spec.fixed == fixed
    assert hash(fit.spec) == hash(amb.Spec.from_json(fit.spec.to_json()))
    assert fit.summary()


def test_a_replay_leaves_out_held_outliers_that_are_to_come():
    fit = amb.decompose(AIR, **PLAIN | {"outliers": ["LS 1960-11"]}, fixed={"LS 1960-11": 0.1})
    assert not fit.history(start="1960-09").notes


def test_a_batch_takes_held_values_for_all_or_for_each():
    data = {"a": AIR, "b": AIR}
    assert [x.model.ma for x in amb.decompose_many(data, **PLAIN, fixed={"ma1": -0.2}).specs.values()] == [(-0.2,)] * 2
    batch = amb.decompose_many(data, **PLAIN, fixed={"a": {"ma1": -0.2}})
    assert batch["a"].model.ma == (-0.2,) != batch["b"].model.ma


def test_a_value_given_later_frees_the_rest_of_a_spec_s_model():
    fit = amb.decompose(AIR, spec=amb.decompose(AIR, **PLAIN).spec, fixed={"ma1": -0.1})
    assert fit.model == amb.decompose(AIR, **PLAIN, fixed={"ma1": -0.1}).model
    with pytest.warns(amb.AmbWarning, match="does not keep the value of 'ma1'"):
        amb.decompose(AIR, model=amb.Arima.airline(), fixed={"ma1": -0.1})


@pytest.mark.parametrize(
    ("fixed", "message"),
    [
        ({"eastre": 0.1}, "no coefficient"),
        ({"AO 1955-03": 0.1}, "no coefficient"),
        ({"ma2": 0.0}, "do not have"),
        ({"ma1": "x"}, "finite number"),
        (["ma1"], "must map"),
    ],
)
def test_what_cannot_be_held_is_refused(fixed, message):
    with pytest.raises(amb.InputError, match=message):
        amb.decompose(AIR, **PLAIN, fixed=fixed)


def test_only_significant_regressors_stay_until_the_next_review():
    data = AIR.with_columns(pl.col("air_passengers") * np.exp(0.03 * NOISE[0, :144]))
    fit = amb.decompose(data, **PLAIN, regressors={"real": NOISE[0], "idle": NOISE[1]}, test_regressors=True)
    assert fit.regression["term"].to_list() == ["real"]
    assert "'idle'" in " ".join(fit.notes)
    swapped = AIR.with_columns(pl.col("air_passengers") * np.exp(0.03 * NOISE[1, :144]))
    assert fit.update(swapped).regression["term"].to_list() == ["real"]
    assert "idle" in fit.update(swapped, refit="all").regression["term"]


def test_a_temporary_level_shift_is_a_step_up_and_down():
    fit = amb.decompose(AIR, **PLAIN | {"outliers": ["TL 1953-06..1954-02"]})
    box = 1.0 * np.isin(np.arange(200), np.arange(53, 62))
    same = amb.decompose(AIR, **PLAIN, regressors={"box": box}, regressor_components="trend_cycle")
    assert fit.outliers["effect"][0] == pytest.approx(effect(same, "box")[0])
    assert_allclose(fit.components["cycle"], same.components["cycle"])


def test_a_tc_decays_at_its_rate():
    fit = amb.decompose(AIR, **PLAIN | {"outliers": ["TC 1953-06"]}, tc_rate=0.95, shocks="none")
    same = amb.decompose(AIR, **PLAIN, regressors={"x": np.append(np.zeros(53), 0.95 ** np.arange(99))})
    assert_allclose(fit.components["irregular"], same.components["irregular"])


def test_x13_s_spellings_name_the_same_outliers():
    theirs = ["ao1955.Apr", "LS1951.10", "aos1957.mar-1957.4", "rp1952.1-1952.jun"]
    fit = amb.decompose(AIR, **PLAIN | {"outliers": theirs})
    assert fit.spec.outliers == ("LS 1951-10", "RP 1952-01..1952-06", "AO 1955-04", "AO 1957-03", "AO 1957-04")
    gas = amb.datasets.load("uk_gas")
    assert amb.decompose(gas, outliers=["ao1970.3"]).spec.outliers == ("AO 1970Q3",)
    with pytest.raises(amb.InputError, match="none of the 4 periods"):
        amb.decompose(gas, outliers=["ao1970.apr"])


def test_an_outlier_dated_ahead_waits_for_its_data():
    early = amb.decompose(AIR[:-6], **PLAIN | {"outliers": ["LS 1960-07"]})
    assert (early.outliers.height, early.spec.outliers) == (0, ("LS 1960-07",))
    reached = early.update(AIR[:-5])
    assert reached.outliers["kind"].to_list() == reached.update(AIR).outliers["kind"].to_list() == ["LS"]
    assert early.update(AIR[:-5], outliers=["AO 1960-12"]).update(AIR).outliers.height == 2


def test_a_held_outlier_ahead_moves_only_the_forecasts():
    plain = amb.decompose(AIR, **PLAIN)
    fit = amb.decompose(AIR, **PLAIN | {"outliers": ["LS 1961-03"]}, fixed={"LS 1961-03": 0.1})
    assert_allclose(fit.components["adjusted"], plain.components["adjusted"], rtol=1e-7)
    assert_allclose(np.log(fit.forecast(4)["observed"] / plain.forecast(4)["observed"]), [0, 0, 0.1, 0.1], atol=1e-7)


def test_the_least_seasonal_root_places_a_negative_one():
    model = amb.Arima(ar=(-0.6,), d=1, seasonal_d=1, seasonal_ma=(-0.6,))
    usual, x13 = (amb.decompose(AIR, model=model, seasonal_root=root).models for root in (None, 0.5))
    assert (len(usual.seasonal.ar), len(x13.seasonal.ar)) == (12, 13)
