"""Each keyword of `decompose`."""

import pickle
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.statespace.sarimax import SARIMAX

import amb
from tests.pipeline.series import TERMS, airline, assert_rebuilds, column, values

AIR, GAS = amb.datasets.load("air_passengers"), amb.datasets.load("uk_gas")
PLAIN = {"outliers": False, "calendar": False}
KNOWN = {"model": amb.Arima.airline(period=12), "log": False, "start": "2000-01", "calendar": False}


def test_the_result_has_the_promised_columns_and_identities():
    fit = amb.decompose(AIR)
    assert fit.components.columns == ["date", "observed", *TERMS, "trend_cycle", "adjusted", "deviation"]
    observed, trend, cycle, seasonal, calendar, _, both, adjusted, deviation = fit.components[:, 1:].to_numpy().T
    assert_allclose([both, adjusted], [trend * cycle, observed / seasonal / calendar])
    assert_allclose(deviation, 100 * (adjusted / trend - 1), atol=1e-10)
    assert_allclose(seasonal.reshape(-1, 12).mean(axis=1), 1, atol=0.003)
    assert amb.decompose(AIR, centring="sample").components["seasonal"].mean() == pytest.approx(1, abs=1e-12)
    assert pickle.loads(pickle.dumps(fit)).bands("cycle").equals(fit.bands("cycle"))
    with pytest.raises(AttributeError):
        fit.notes = ()


def test_every_kind_of_input_gives_the_same_numbers(tmp_path):
    y, expected = values("uk_gas"), column(amb.decompose(GAS), "cycle")
    GAS.write_csv(tmp_path / "gas.csv")
    series = pd.Series(y, pd.period_range("1960Q1", periods=len(y), freq="Q"))
    for data in (tmp_path / "gas.csv", series, series.to_timestamp(how="end"), series.to_frame("gas")):
        assert_array_equal(column(amb.decompose(data), "cycle"), expected)
    for data in (y, list(y), pl.Series(y)):
        assert_array_equal(column(amb.decompose(data, period=4, start="1960Q1"), "cycle"), expected)
    assert amb.decompose(series).to_pandas().index.equals(series.index)


def test_data_already_in_logs_give_the_results_of_the_levels():
    logged = amb.decompose(AIR.with_columns(pl.col("air_passengers").log()), log="already")
    assert_allclose(logged.components[:, 1:], amb.decompose(AIR, log=True).components[:, 1:], rtol=1e-6, atol=1e-5)


def test_data_declared_adjusted_are_left_so():
    fit = amb.decompose(AIR, seasonal=False)
    assert_array_equal(column(fit, "adjusted"), column(fit, "observed"))


def test_the_cycle_of_the_adjusted_series_absorbs_the_noise():
    fit = amb.decompose(GAS, cycle_from="adjusted")
    assert_rebuilds(fit)
    assert np.flatnonzero(column(fit, "irregular") != 1).tolist() == [42, 43]
    assert_allclose(column(fit, "adjusted"), column(amb.decompose(GAS), "adjusted"), rtol=1e-9)


def test_gaps_are_estimated_and_empty_ends_are_kept():
    y = np.r_[np.nan, np.nan, values("air_passengers"), np.nan]
    truth, y[70] = y[70], np.nan
    fit = amb.decompose(y, period=12, start="1948-11")
    assert fit.components["trend"].is_null().arg_true().to_list() == [0, 1, 146]
    assert fit.components["observed"][70] is None
    assert np.prod([column(fit, name)[70] for name in TERMS]) == pytest.approx(truth, rel=0.05)
    assert any("1954-09" in note for note in fit.notes)


@pytest.mark.parametrize(
    ("choice", "effect", "goes_to"),
    [
        ({"outliers": ["AO 2005-01"]}, lambda t: t == 60, ["irregular"]),
        ({"outliers": ["tc 2005-01"], "shocks": "none"}, lambda t: (t >= 60) * 0.7 ** (t - 60.0), ["irregular"]),
        ({"outliers": ["LS 2005-01"]}, lambda t: -1.0 * (t < 60), ["trend", "cycle"]),
        ({"outliers": ["RP 2005-01..2005-11"]}, lambda t: np.clip(t / 10 - 7, -1, 0), ["trend", "cycle"]),
        ({"outliers": ["SO 2005-01"]}, lambda t: (t < 60) * np.where(t % 12, 1 / 11, -1), ["seasonal"]),
        ({"outliers": False, "breaks": "2005-01"}, lambda t: -1.0 * (t < 60), ["trend"]),
    ],
)
def test_each_kind_of_event_goes_to_its_component(choice, effect, goes_to):
    y, effect = airline(120, 0), 30 * effect(np.arange(120))
    before, after = (amb.decompose(x, **KNOWN, **choice) for x in (y, y + effect))
    change = {name: column(after, name) - column(before, name) for name in TERMS}
    assert [name for name in TERMS if np.abs(change[name]).max() > 1e-7] == goes_to
    assert_allclose(sum(change.values()), effect, atol=1e-8)
    assert after.outliers["effect"][0] - before.outliers["effect"][0] == pytest.approx(30)
    if "cycle" in goes_to:
        extended = amb.filters.hp(np.pad(effect, 2000, "edge"), after.models.lamb).components["cycle"][2000:-2000]
        assert_allclose(change["cycle"], extended, atol=1e-6)


def test_a_range_is_an_outlier_at_each_date_and_auto_adds_detection():
    fit = amb.decompose(GAS, outliers=["AO 1980Q1..1980Q3", "auto"])
    assert {"AO 1970Q3", "AO 1980Q1", "AO 1980Q2", "AO 1980Q3"} <= set(fit.spec.outliers)


@pytest.mark.parametrize("home", ["trend", "cycle", "seasonal", "calendar", "irregular"])
def test_a_regressor_is_aligned_by_date_and_goes_to_its_component(home):
    x = pd.Series(
        np.random.default_rng(1).normal(size=150), pd.period_range("1999-01", periods=150, freq="M"), name="x"
    )
    y, given = airline(120, 0), {"regressors": x, "regressor_components": {"x": home}, "outliers": False}
    before, after = (amb.decompose(z, **KNOWN, **given) for z in (y, y + 4 * x.to_numpy()[12:132]))
    x = x - x[12:132].mean() * (home == "cycle")  # the cycle keeps a mean of zero
    assert_allclose(column(after, home) - column(before, home), 4 * x[12:132], atol=1e-8)
    assert_allclose(after.forecast(6)[home] - before.forecast(6)[home], 4 * x[132:138], atol=1e-8)


def test_undated_regressors_and_one_that_cannot_be_estimated():
    x = np.random.default_rng(1).normal(size=120)
    for table in ({"x": x, "twice": 2 * x}, pl.DataFrame({"x": x, "twice": 2 * x})):
        with pytest.warns(amb.AmbWarning, match="'twice' was dropped"):
            fit = amb.decompose(airline(120, 0) + 5 * x, period=12, log=False, regressors=table)
        assert fit.regression.filter(term="x")["effect"][0] == pytest.approx(5, abs=0.3)


def test_a_countrys_calendar_extends_itself_over_the_forecasts():
    choices = {**KNOWN, "calendar": ["ES", "working_days", "easter"], "outliers": False}
    short, long = amb.decompose(airline(120, 0), **choices), amb.decompose(airline(144, 0), **choices)
    assert short.spec.calendar == ("ES", "working_days", "easter")
    assert np.linalg.matrix_rank([short.forecast(24)["calendar"], column(long, "calendar")[120:]]) == 2
    assert short.forecast(24)["calendar"].std() > 0


def test_the_span_sets_the_model_and_the_whole_series_is_searched():
    y = values("air_passengers")
    y[135] *= 1.3
    fit = amb.decompose(y, period=12, start="1949-01", span=("1950", "1958-12"))
    assert fit.model == amb.decompose(y[12:120], period=12, start="1950-01").model
    assert "AO 1960-04" in fit.spec.outliers


@pytest.mark.parametrize("log", [True, False])
def test_annual_totals_equal_the_raw_ones_by_the_smoothest_change(log):
    data = AIR[3:-2]
    plain, fit = (amb.decompose(data, log=log, annual_totals=switch) for switch in (False, True))
    assert_rebuilds(fit)
    totals = fit.components.group_by(pl.col("date").dt.year()).agg(pl.sum("observed", "adjusted")).sort("date")[1:-1]
    assert_allclose(totals["adjusted"], totals["observed"], rtol=1e-10)
    # At Denton's optimum the second difference of the change is, within each year, proportional to the weights.
    before, after = column(plain, "adjusted"), column(fit, "adjusted")
    multipliers = np.diff(after / before, 2) / before[1:-1] if log else np.diff(after - before, 2)
    assert np.ptp(multipliers[8:128].reshape(10, 12), axis=1).max() < 1e-6 * np.abs(multipliers).max()


def test_a_model_without_a_decomposition_is_replaced_with_a_note_that_names_both():
    model = amb.Arima.airline(-0.4, 0.4, 12)
    with pytest.warns(amb.AmbWarning, match="no admissible"):
        fit = amb.decompose(AIR, model=model, **PLAIN)
    assert any(str(model) in note and str(fit.model) in note for note in fit.notes)
    assert_rebuilds(fit)


def test_an_ma_root_on_or_beyond_the_circle_is_pulled_in_with_a_warning():
    with pytest.warns(amb.AmbWarning, match="MA roots"):
        fit = amb.decompose(AIR, model=amb.Arima.airline(-2.0, -1.0), **PLAIN)
    assert fit.model == amb.Arima.airline(-0.5, -0.99, 12)


@pytest.mark.parametrize(
    ("kind", "options", "mean"),
    [
        (SARIMAX, {"order": (1, 1, 1), "seasonal_order": (1, 1, 1, 4)}, False),
        (SARIMAX, {"order": ([0, 1], 1, 0), "trend": "c"}, True),
        (SARIMAX, {"order": (0, 1, 1), "seasonal_order": (0, 1, 1, 4), "simple_differencing": True}, False),
        (ARIMA, {"order": (0, 1, 1), "trend": "t"}, True),
        (ARIMA, {"order": (1, 0, 0)}, True),
    ],
)
def test_a_fitted_statsmodels_model_serves_as_the_model(kind, options, mean):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fitted = kind(np.log(values("uk_gas")), **options).fit(**({"disp": False} if kind is SARIMAX else {}))
    model = amb.Spec(model=fitted).model
    assert (model.mean, model.d, model.seasonal_d) == (mean, options["order"][1], "seasonal_order" in options)
    assert_allclose(model.polynomials.stationary, fitted.polynomial_reduced_ar)
    assert_allclose(model.polynomials.ma, fitted.polynomial_reduced_ma)
    assert_rebuilds(amb.decompose(GAS, model=fitted, log=True))


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"model": amb.Arima.airline(), "order": (1, 1, 0)}, "Give one"),
        ({"model": amb.Arima.airline(), "mean": True}, "contradicts"),
        ({"model": amb.Arima.airline(period=12)}, "period 12"),
        ({"model": (0, 1, 1)}, "order="),
        ({"seasonal": False, "seasonal_order": (0, 1, 1)}, "contradicts"),
        ({"seasonal": False, "model": amb.Arima.airline()}, "contradicts"),
        ({"seasonal": False, "calendar": "ES"}, "already adjusted"),
        ({"seasonal_order": (0, 1, 1, 4)}, "three whole numbers"),
        ({"order": (99, 1, 0)}, "limit is 24"),
        ({"lamb": 100, "cutoff": 8}, "one of them"),
        ({"lamb": -1}, "positive"),
        ({"cutoff": 0.1}, "observations"),
        ({"log": "yes"}, "already"),
        ({"cycle_from": "trend"}, "adjusted"),
        ({"cycle_from": ""}, "adjusted"),
        ({"outliers": ["XX 1970Q1"]}, "not an outlier"),
        ({"outliers": ["AO 1999Q1"]}, "outside the series"),
        ({"outliers": ["RP 1970Q1"]}, "later one"),
        ({"outliers": ["AO someday"]}, "not a date"),
        ({"span": ("1990Q1", None)}, "none of the series"),
        ({"span": ("1985Q1", None)}, "span is too short"),
        ({"regressors": AIR}, "12 values a year"),
        ({"regressors": GAS[4:]}, "1960Q1 to 1960Q4"),
        ({"regressors": GAS, "regressor_components": "noise"}, "cannot go to"),
        ({"regressors": GAS, "regressor_components": {"oil": "trend"}}, "uk_gas"),
        ({"spec": "gas.json"}, "amb.load"),
    ],
)
def test_bad_and_contradictory_choices_are_refused(choices, cause):
    with pytest.raises(amb.InputError, match=cause):
        amb.decompose(GAS, **choices)


@pytest.mark.parametrize("choices", [{"model": amb.Arima()}, {"order": (1, 0, 0), "mean": False, "seasonal": False}])
def test_the_outlier_search_ends_for_a_model_with_no_level(choices):
    fit = amb.decompose(AIR, **choices)
    assert_rebuilds(fit)
    assert "LS" not in fit.outliers["kind"]


def test_a_span_that_a_given_model_makes_idle_gets_a_warning():
    with pytest.warns(amb.AmbWarning, match=r"no effect.*order=\(0, 1, 1\)"):
        amb.decompose(GAS, model=amb.Arima.airline(), span=(None, "1980"))


@pytest.mark.filterwarnings("ignore::amb.AmbWarning")
@pytest.mark.parametrize("seasonal_order", [(0, 0, 0), (0, 0, 1)])
def test_given_orders_without_a_seasonal_component_are_noted(seasonal_order):
    notes = amb.decompose(GAS, order=(0, 1, 1), seasonal_order=seasonal_order).notes
    assert any(note.startswith("The model has no seasonality") for note in notes)


def test_a_range_of_outliers_on_gaps_is_dropped_in_one_note():
    y = values("air_passengers")
    y[60:66] = np.nan
    with pytest.warns(amb.AmbWarning, match="dropped: AO t=60, .* AO t=65") as caught:
        amb.decompose(y, period=12, outliers=["AO 60..65"])
    assert len(caught) == 1


@pytest.mark.parametrize("log", [True, False])
def test_forecasts_keep_the_last_change_that_annual_totals_made(log):
    plain, fit = (amb.decompose(AIR, log=log, annual_totals=switch) for switch in (False, True))
    before, after = (np.append(column(x, "seasonal")[-1], x.forecast(6)["seasonal"]) for x in (plain, fit))
    change = np.log(after / before) if log else after - before
    assert abs(change[0]) > 1e-5
    assert_allclose(change, change[0], rtol=1e-6)
