"""What a script does with a result: the latest figures, phases, joins in pandas, and the real-time cycle."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import amb

GAS, GDP = amb.datasets.load("uk_gas"), amb.datasets.load("us_gdp")


@pytest.mark.parametrize(("log", "unit"), [(True, "percent"), (False, "data units")])
def test_latest_equals_the_single_calls(log, unit):
    batch = amb.decompose_many(GAS.with_columns(twice=2 * GAS["uk_gas"]), log=log)
    fit = batch["uk_gas"]
    row = fit.latest(0.9).row(0, named=True)
    cycle = fit.bands("cycle_percent" if log else "cycle", 0.9).select("estimate", "lower", "upper").row(-1)
    growth = fit.growth("trend_cycle", level=0.9).select("growth", "lower", "upper").row(-1)
    assert_allclose([row["cycle"], row["cycle_lower"], row["cycle_upper"]], cycle)
    assert_allclose([row["growth"], row["growth_lower"], row["growth_upper"]], growth)
    assert row["above"] == pytest.approx(fit.probability()["above"][-1])
    assert row["periods_to_settle"] == fit.revisions("cycle").periods(0.95)
    assert (row["period"], row["cycle_unit"], row["growth_unit"]) == ("1986Q4", unit, unit)
    assert batch.latest(0.9).row(0, named=True) == row
    assert batch.latest()["series"].to_list() == ["uk_gas", "twice"]


def test_phases_run_from_turn_to_turn():
    fit = amb.decompose(GDP)
    last = fit.phases("adjusted").row(-1, named=True)
    level = dict(GDP.rows())
    fall = 100 * (level[date(2020, 4, 1)] / level[date(2019, 10, 1)] - 1)
    assert last == {
        "first": date(2020, 1, 1),
        "last": date(2020, 4, 1),
        "kind": "recession",
        "duration": 2,
        "amplitude": pytest.approx(fall),
        "unit": "percent",
    }
    assert fit.phases()["last"].equals(fit.turning_points()["date"][1:], check_names=False)
    assert len(fit.turning_points()) < len(fit.turning_points(rule="kaiser-maravall")) / 2


def test_a_filter_has_turning_points_and_phases():
    hp = amb.filters.hp(GDP, log=True)
    assert (date(2020, 4, 1), "trough") in hp.turning_points().rows()
    cycle = dict(hp.components.select("date", "cycle").rows())
    (peak, _), (trough, _) = hp.turning_points().rows()[:2]
    assert hp.phases()["amplitude"][0] == pytest.approx(100 * (cycle[trough] - cycle[peak]))


INDEXES = {
    "periods": pd.period_range("1960Q1", periods=108, freq="Q"),
    "fiscal": pd.period_range("1960Q1", periods=108, freq="Q-MAR"),
    "ends": pd.date_range("1960-03-31", periods=108, freq="QE"),
    "zoned": pd.date_range("1960-01-01", periods=108, freq="QS", tz="Europe/London"),
    "backwards": pd.period_range("1960Q1", periods=108, freq="Q")[::-1],
    "text": pd.period_range("1960Q1", periods=108, freq="Q").astype(str),
    "range": pd.RangeIndex(5, 113),
}


@pytest.mark.parametrize("kind", INDEXES)
def test_any_table_joins_to_the_callers_data(kind):
    values = GAS["uk_gas"].to_numpy()
    y = pd.Series(values[::-1] if kind == "backwards" else values, INDEXES[kind], name="gas")
    choices = {"period": 4, "model": amb.Arima.airline(), "outliers": False, "calendar": False}
    fit, batch = amb.decompose(y, **choices), amb.decompose_many({"gas": y}, **choices)
    named = fit.to_pandas("observed", "cycle", level=0.95)
    for table in (named, fit.to_pandas(fit.bands("cycle")), fit.to_pandas(fit.bands("cycle", horizon=4))):
        assert y.to_frame().join(table).notna().all(axis=None)
    assert_array_equal(named["observed"], y)
    assert_array_equal(y.to_frame().join(fit.to_pandas(fit.bands("observed", horizon=4)))["estimate"], y)
    assert fit.to_pandas(fit.turning_points()).index.isin(y.index).all()
    assert_allclose(batch.to_pandas("cycle", level=0.95).loc["gas"]["cycle_lower"], named["cycle_lower"])


def test_later_data_never_change_the_real_time_cycle():
    short, long = (amb.decompose(GAS.head(n)) for n in (24, 36))
    early, late = (fit.table("cycle_real_time", level=0.9) for fit in (short, long))
    assert early.equals(late.head(24))
    first = short.bands("cycle_percent", 0.9).select("estimate", "lower", "upper").row(-1)
    assert_allclose(100 * (np.array(late.row(23)[1:]) - 1), first)
    assert late["cycle_real_time"].null_count() < 20


def closed_at(rows):
    t, noise = np.arange(120), np.random.default_rng(0).normal(0, 0.01, 120).cumsum()
    y = 1000 * np.exp(0.003 * t + 0.3 * np.sin(2 * np.pi * t / 12) + noise)
    y[rows] = 0
    return y, amb.decompose(y, period=12, start="2012-01")


def test_a_closure_counts_as_zero_in_growth_and_as_a_recession():
    y, fit = closed_at(slice(99, 102))
    totals = y.reshape(-1, 12).sum(axis=1)
    assert_allclose(fit.annual_growth("observed")["growth"], 100 * (totals[1:] / totals[:-1] - 1))
    with pytest.warns(amb.AmbWarning, match="no growth rate at 2020-05 to 2020-07"):
        assert fit.growth("adjusted")["growth"][99:103].to_list() == [-100, None, None, None]
    assert (date(2020, 6, 1), "recession", -100) in fit.phases("adjusted").select("last", "kind", "amplitude").rows()
    assert "missing" not in fit.summary().splitlines()[0]


def test_a_series_that_is_closed_has_no_growth_rate_and_one_not_yet_open_no_band():
    summary = closed_at(slice(-2, None))[1].summary()
    assert "nan" not in summary.split("Model")[0].replace("dominant", "")
    assert "no growth rate in the latest month" in " ".join(summary.split())
    sd = closed_at(slice(0, 30))[1].bands("cycle")["sd"]
    assert sd[:30].max() == 0 < sd[30:].min()


def test_the_published_figures_work_under_x11():
    fit = amb.decompose(GAS, method="x11", long_run_growth=2)
    assert fit.latest()["growth"].item() == fit.growth("trend_cycle")["growth"][-1]
    trend = fit.forecast(300, level=None)["trend"]
    assert trend[-1] / trend[-5] == pytest.approx(1.02)
    assert amb.comovement({"x11": fit, "model": amb.decompose(GAS)}, "model").moments["correlation"][1] > 0.5
    with pytest.raises(amb.ModelError, match="X-11 has no models"):
        _ = fit.analysis
