"""One rule places every episode of outliers, by its summed path."""

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.filters.hp_filter import hpfilter

import amb
from tests.pipeline.series import assert_rebuilds, column, cycle_percent, made_up, output, sales, verdict


def with_shock(y, first, log_effects):
    y = y.copy()
    y[first : first + len(log_effects)] *= np.exp(log_effects)
    return y


def test_a_shift_that_a_temporary_change_offsets_makes_no_boom(tmp_path):
    calm, _ = sales(100, 0, period=4, season=0.05, noise=0.004)
    path = -0.08 + 0.08 * 0.7 ** np.arange(40)
    y = with_shock(calm, 60, path)
    choices = {"period": 4, "log": True, "model": amb.Arima.airline(-0.4, -0.6, 4), "tc_rate": 0.7}
    fit = amb.decompose(y, outliers=["LS t=60", "TC t=60"], fixed={"LS t=60": -0.08, "TC t=60": 0.08}, **choices)
    without = amb.decompose(calm, outliers=False, **choices)
    level = np.concatenate((np.zeros(260), path, np.full(200, -0.08)))
    added = np.log(column(fit, "cycle") / column(without, "cycle"))
    assert_allclose(added, hpfilter(level, 1600)[0][200:300], atol=1e-7)
    assert_allclose(column(fit, "irregular"), column(without, "irregular"), rtol=1e-8)
    assert_rebuilds(fit)
    fit.save(tmp_path / "a.json")
    for again in (amb.decompose(y, period=4, spec=fit.spec), amb.load(tmp_path / "a.json").update(y, refit="none")):
        assert_allclose(column(again, "cycle"), column(fit, "cycle"), rtol=1e-9)


@pytest.mark.parametrize("rebound", [[0.02], [0.025, 0.01, 0.02, 0.03, -0.03], [0.06, 0.03, 0.01, 0.04, -0.1]])
def test_a_collapse_of_one_quarter_stays_in_the_cycle_at_every_last_date(rebound):
    y = with_shock(output(120, 1), 105, np.array([-0.13, *rebound]))
    troughs = [cycle_percent(amb.decompose(y[:length], period=4))[105] for length in range(112, 121)]
    assert max(troughs) < -9


def test_a_second_wave_shows_that_a_shock_lasted():
    y = with_shock(sales(80, 0, period=4, noise=0.012)[0], 65, np.array([-0.22, 0.06, 0.03, 0.01, 0.04, -0.16]))
    noisy = amb.Arima.airline(-0.7, -0.6, 4)
    fit = amb.decompose(y, period=4, log=True, model=noisy, outliers=["AO t=65..t=70"])
    assert cycle_percent(fit)[65] < -15


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("path", "is_cyclical"),
    [([-0.36, -0.36], True), ([-1.0, -0.5, 0.1, 0.1, 0.1], True), ([-0.36], False), ([-0.36, 0.12, 0.1], False)],
    ids=["lockdown", "collapse and rebound", "strike", "strike and rebound"],
)
def test_two_months_are_in_the_cycle_and_one_is_not(path, is_cyclical, seed):
    fit = amb.decompose(with_shock(sales(180, seed)[0], 130, np.array(path)), period=12)
    assert (cycle_percent(fit)[130] < -25) if is_cyclical else (cycle_percent(fit)[130] > -5)


def test_a_collapse_to_a_quarter_is_no_typing_error_when_an_episode_follows():
    path = np.array([-1.34, 0.02, 0.16, 0.11, 0.0, 0.1, 0.08, -0.3, -0.25])
    fit = amb.decompose(with_shock(sales(180, 0)[0], 130, path), period=12, outliers=["AO t=130..t=138"])
    assert cycle_percent(fit)[130] < -70
    assert not any("typing error" in note for note in fit.notes)


def test_a_listed_shock_is_placed_as_a_detected_one():
    gdp = amb.datasets.load("us_gdp")
    at = gdp["date"].index_of(pl.date(2020, 4, 1))
    for outliers in (["auto"], ["AO 2020Q2", "auto"]):
        assert cycle_percent(amb.decompose(gdp, outliers=outliers))[at] == pytest.approx(-9, rel=0.1)


def test_uneven_december_peaks_make_no_boom():
    assert np.abs(cycle_percent(amb.decompose(made_up("uneven-peak")))).max() < 5


@pytest.mark.parametrize("period", [4, 12])
def test_uneven_peaks_seldom_make_a_boom_in_other_series(period):
    booms = 0
    for seed in range(12):
        y = sales(13 * period, seed, period, season=0.0)[0]
        y[period - 1 :: period] *= np.random.default_rng(seed).uniform(1.5, 2.1, 13)
        booms += np.abs(cycle_percent(amb.decompose(y, period=period))).max() > 5
    assert booms <= 1


@pytest.mark.parametrize("factor", [10, 0.1, 1000])
@pytest.mark.parametrize("at", [0, 61, 119])
def test_a_misplaced_decimal_point_is_irregular_and_is_named(at, factor):
    y = output(120, 2)
    y[at] *= factor
    fit = amb.decompose(y, period=4, start="1990Q1")
    date = f"{1990 + at // 4}Q{at % 4 + 1}"
    assert np.abs(cycle_percent(fit)).max() < 5
    assert column(fit, "irregular")[at] == pytest.approx(factor, rel=0.05)
    assert any(date in note for note in fit.notes)
    assert verdict(fit).verdict == "bad"
