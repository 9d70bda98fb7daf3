from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_allclose

import amb
from amb import Arima
from amb.arima import estimate, evaluate
from amb.identify.scan import scan, strongest
from amb.regressors.outliers import DETECTED, Outlier
from amb.results.decomposition import fitted_of
from tests import dense
from tests.pipeline.series import airline, column, simulate
from tests.reference import AUTOMATIC, model_of, table


def share(test, draws):
    return np.mean([bool(test(seed)) for seed in range(draws)])


@pytest.mark.parametrize("seed", range(6))
def test_the_scan_equals_a_regression_for_every_date_and_kind(seed):
    model, rows = dense.random_model(seed, periods=(4,)), np.arange(40)
    y, regressors = simulate(model, 40, seed), Outlier(12, "LS").column(rows, 4)[None]
    y[25] = np.nan
    fit = evaluate(model, y, regressors)
    for kind, gains in zip(DETECTED, scan(fit), strict=True):
        larger = [evaluate(model, y, np.vstack([regressors, Outlier(at, kind).column(rows, 4)])) for at in rows]
        searched = (rows >= 8) & (rows < 32) & (model.seasonal_d > 0) if kind == "SO" else True
        assert_allclose(gains, np.array([(fit.sigma2 - x.sigma2) * fit.size for x in larger]) * searched, atol=1e-7)


@pytest.mark.parametrize("kind", DETECTED)
def test_a_planted_outlier_of_five_sds_is_found_at_its_date(kind):
    def found(seed):
        at = 24 + seed * 37 % 102 if kind == "SO" else 3 + seed * 37 % 144
        y = airline(150, seed) + 5 * (-1) ** seed * Outlier(at, kind).column(np.arange(150), 12)
        return at in amb.decompose(y, period=12).outliers["t"]

    assert share(found, 60) >= 0.9


@pytest.mark.parametrize("seed", range(12))
def test_a_shift_that_ties_at_the_date_of_an_ao_and_the_next_gets_the_next(seed):
    y = airline(120, seed) + 12 * (np.arange(120) > 60)
    fit = amb.decompose(y, period=12, start="2000-01", log=False, outliers=["AO 2005-01", "auto"])
    assert {"LS 2005-01", "LS 2005-02"}.intersection(fit.spec.outliers) == {"LS 2005-02"}


@pytest.mark.parametrize("seed", range(6))
def test_a_tie_in_weeks_goes_to_the_later_date_too(seed):
    y = np.random.default_rng(seed).normal(size=200).cumsum() + 15 * (np.arange(200) > 150)
    fit = amb.decompose(y, period=52.1775, start="2015-01-03", seasonal=False, outliers=["AO 2017-11-18", "auto"])
    assert [t for kind, t in fit.outliers.select("kind", "date").rows() if kind == "LS"] == [date(2017, 11, 25)]


def test_a_tie_between_kinds_goes_to_the_first():
    gains = np.array([[0, 1, 0.5, 0], [2, 0, 2 - 1e-12, 0], [0, 0, 0, 2 + 1e-12]])
    assert strongest(gains) == (1, 2)


def test_clean_series_are_rarely_flagged_and_keep_the_airline_model():
    fits = [amb.decompose(airline(150, seed), period=12) for seed in range(200)]
    assert np.mean([len(fit.outliers) > 0 for fit in fits]) < 0.14
    assert np.mean([(fit.model.order, fit.model.seasonal_order) == ((0, 1, 1),) * 2 for fit in fits]) > 0.9


@pytest.mark.parametrize(
    "model",
    [
        Arima(ar=(0.6,), period=4, mean=True),
        Arima(ar=(1.2, -0.6), period=4, mean=True),
        Arima(ar=(0.7,), d=1, period=12),
        Arima(d=2, ma=(-0.5,), period=4),
        Arima(ar=(0.5, -0.5), d=1, seasonal_d=1, seasonal_ma=(-0.5,), period=12),
        Arima(ar=(0.5,), seasonal_d=1, seasonal_ma=(-0.5,), period=4),
    ],
    ids=str,
)
def test_the_true_orders_are_mostly_found(model):
    def found(seed):
        chosen = amb.decompose(simulate(model, 400, seed), period=model.period, log=False).model
        return (chosen.order, chosen.seasonal_order) == (model.order, model.seasonal_order)

    assert share(found, 20) >= 0.75


@pytest.mark.parametrize("period", [4, 12])
@pytest.mark.parametrize("model", [{"d": 1}, {}, {"d": 1, "ar": (0.8,)}, {"ar": (1.3, -0.7)}], ids=str)
def test_series_without_seasons_are_rarely_given_any(model, period):
    def seasonal(seed):
        return any(amb.decompose(simulate(Arima(**model), 100, seed), period=period).model.seasonal_order)

    assert share(seasonal, 80) <= 0.05


def test_logs_are_chosen_for_a_product_and_levels_for_a_sum():
    t = np.arange(144)
    pattern, noise = np.sin(t * np.pi / 6), np.random.default_rng(0).normal(size=144)
    assert amb.decompose((50 + 3 * t) * np.exp(0.2 * pattern + 0.02 * noise), period=12).log
    assert not amb.decompose(50 + 3 * t + 20 * pattern + 2 * noise, period=12).log


def test_a_drift_is_found():
    fit = amb.decompose(simulate(Arima(d=1), 200, 0) + 0.5 * np.arange(200), period=4)
    assert fit.model.mean
    assert fit.regression["effect"][0] == pytest.approx(0.5, abs=0.2)


@pytest.mark.parametrize(
    "fixed", [{"order": (2, 1, 0)}, {"seasonal_order": (1, 0, 1)}, {"mean": True}, {"order": (1, 0, 0), "mean": False}]
)
def test_fixing_one_choice_leaves_the_others_automatic(fixed):
    y = airline(150, 3)
    y[70] += 12
    fit = amb.decompose(y, period=12, **fixed)
    assert {name: getattr(fit.model, name) for name in fixed} == fixed
    assert any(fit.model.seasonal_order)
    assert 70 in fit.outliers["t"]


def test_calendar_effects_are_kept_only_when_they_are_there():
    days = amb.decompose(airline(180, 0), period=12, start="2000-01", calendar=["working_days"], log=False)
    shape = column(days, "calendar") / days.regression["effect"][0]
    assert amb.decompose(airline(180, 0) + 0.2 * shape, period=12, start="2000-01").spec.calendar == ("working_days",)
    assert share(lambda seed: amb.decompose(airline(120, seed), period=12, start="2000-01").spec.calendar, 100) <= 0.08


def test_us_gdp_is_read_in_percent_with_2020_in_its_cycle():
    fit = amb.decompose(amb.datasets.load("us_gdp"))
    assert fit.log
    assert "AO 2020Q2" in fit.spec.outliers
    assert column(fit, "cycle")[201] == pytest.approx(0.91, abs=0.01)
    assert column(fit, "deviation")[201] == pytest.approx(-9, abs=0.5)


def peer_run(name, **choices):
    run = AUTOMATIC[name]
    y = table("series", name)["value"].cast(float)
    return amb.decompose(y, period=run["period"], start=run["start"].replace("-Q", "Q"), centring="sample", **choices)


def as_given(record):
    terms = {"week": "working_days", "mon": "trading_days", "Leap year": "leap_year", "easter [6]": "easter"}
    return {
        "log": record["transform"] == "log",
        "outliers": [f"{x['type']} {x['date']}" for x in record["outliers"]],
        "calendar": [terms[x["name"]] for x in record["calendar"] if x["name"] in terms] or False,
    }


@pytest.mark.parametrize("name", AUTOMATIC)
@pytest.mark.parametrize(
    ("calendar", "peer"), [("with_calendar", "jdemetra"), ("without_calendar", "jdemetra"), ("without_calendar", "x13")]
)
def test_given_a_peers_model_the_likelihood_and_coefficients_agree(name, calendar, peer):
    record = AUTOMATIC[name][calendar][peer]
    theirs = model_of(record["model"], AUTOMATIC[name]["period"], record["mean"])
    kept = peer_run(name, model=theirs, **as_given(record))
    assert kept.sigma**2 == pytest.approx(record["sigma2"], rel=1e-6)
    assert_allclose(kept.outliers["effect"], [x["coef"] for x in record["outliers"]], rtol=1e-4)
    effects = kept.regression.filter(component="calendar")["effect"]
    assert_allclose(effects, [x["coef"] for x in record["calendar"]], rtol=1e-4)
    assert_allclose(kept.forecast(theirs.period)["observed"], record["forecast"], rtol=2e-6 if peer != "x13" else 2e-4)

    orders = {"order": theirs.order, "seasonal_order": theirs.seasonal_order, "mean": theirs.mean}
    free = peer_run(name, **orders, **as_given(record))
    if (name, peer) == ("UKgas", "x13"):  # its ARMA(1,1) has two peaks, and X-13 stops on the lower one
        assert free.loglik > kept.loglik + 1
        fit = fitted_of(kept).solution.fit
        free = estimate(theirs, fit.y, fit.regressors, restarts=False)
    assert kept.loglik - 1e-8 <= free.loglik < kept.loglik + 1e-3
    for factor in ("ar", "ma", "seasonal_ar", "seasonal_ma"):
        assert_allclose(getattr(free.model, factor), getattr(theirs, factor), atol=2e-3)


@pytest.mark.parametrize("name", AUTOMATIC)
def test_given_its_model_the_adjusted_series_is_that_of_jdemetra(name):
    record, peers = AUTOMATIC[name]["with_calendar"]["jdemetra"], table("series", name)
    fit = peer_run(name, model=model_of(record["model"], AUTOMATIC[name]["period"], record["mean"]), **as_given(record))
    assert_allclose(column(fit, "adjusted"), peers["jdemetra_sa"], rtol=2e-7)
    assert_allclose(column(fit, "trend_cycle"), peers["jdemetra_trend_cycle"], rtol=2e-7)


@pytest.mark.parametrize("name", AUTOMATIC)
def test_left_automatic_it_is_nearer_to_one_peer_than_they_are_to_each_other(name):
    peers = table("series", name)
    ours, first, second = np.log([column(peer_run(name), "adjusted"), peers["jdemetra_sa"], peers["x13_sa"]])
    assert min(np.std(ours - first), np.std(ours - second)) <= np.std(first - second)


def test_a_search_keeps_to_its_kinds_its_span_its_critical_value_and_the_tc_s_rate():
    t = np.arange(144)
    effects = 0.3 * (t == 30) + 0.3 * (t >= 70) + 0.4 * 0.4 ** np.maximum(t - 110, 0) * (t >= 110)
    y = amb.datasets.load("air_passengers")["air_passengers"].to_numpy() * np.exp(effects)

    def found(search, **choices):
        return amb.decompose(y, period=12, log=True, order=(0, 1, 1), outliers=search, **choices)

    assert found(amb.Search(critical=4.5), tc_rate=0.4).spec.outliers == ("AO t=30", "LS t=70", "TC t=110")
    assert set(found(amb.Search("LS")).outliers["kind"]) == {"LS"}
    assert found("auto span=40..100").spec.outliers == ("LS t=70",)
    assert found(amb.Search(critical=20)).spec.outliers == ()
    many = found(amb.Search(critical=3)).outliers
    assert many.height > 3
    assert many["t_value"].abs().min() >= 3
    early = amb.decompose(y[:105], period=12, log=True, outliers=amb.Search("LS", 5))
    assert "TC" in early.update(y[:115], outliers=amb.Search("TC")).outliers["kind"]
    assert set(early.update(y[:115], outliers="auto").outliers["kind"]) == {"LS"}


@pytest.mark.parametrize("text", ["auto RP", "auto critical=x", "auto critical=0", "auto span=1950", "auto span=x..y"])
def test_a_search_that_cannot_be_made_is_refused(text):
    with pytest.raises(amb.InputError, match="search"):
        amb.decompose(amb.datasets.load("uk_gas"), outliers=text)
