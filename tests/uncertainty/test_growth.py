"""Averages, annual growth and carry-over, against plain arithmetic and dense algebra."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

import amb
from tests import dense
from tests.pipeline.series import column, values

GAS = values("uk_gas")[1:46]  # 1960Q2 to 1971Q2
MODEL = amb.Arima.airline(-0.3, -0.5, 4)
GIVEN = {"period": 4, "start": "1960Q2", "model": MODEL, "outliers": False, "calendar": False}


@cache
def gas(log):
    return amb.decompose(GAS, log=log, **GIVEN)


def mean_of(dates):
    return np.bincount(dates, minlength=len(GAS) + 6) / len(dates)


def dense_figure(fit, later, earlier, percent, error):
    """Return the growth of the trend-cycle from one mean to another, and its sd by the delta method."""
    x = fit.bands("trend_cycle", horizon=6)["estimate"].to_numpy()
    a, b = later @ x, earlier @ x
    gradient = 100 * (later - earlier * a / b) / b if percent else later - earlier
    gradient = gradient * x if fit.log else gradient
    covariance = dense.extract(fit.models, "trend_cycle", np.append(GAS, np.full(6, np.nan)))[1]
    if error == "revision":  # less what is left of it when all the data have come
        covariance -= dense.extract(fit.models, "trend_cycle", np.ones(len(x) + 200))[1][100:-100, 100:-100]
    return 100 * (a / b - 1) if percent else a - b, fit.sigma * np.sqrt(gradient @ covariance @ gradient)


@pytest.mark.parametrize("error", ["total", "revision"])
@pytest.mark.parametrize("percent", [True, False])
@pytest.mark.parametrize("log", [True, False])
def test_each_figure_and_its_error_equal_dense_algebra(log, percent, error):
    fit, options = gas(log), {"error": error, "known_model": True, "percent": percent}
    for lag, average, t in [(3, 3, 44), (1, 4, 47), (4, 2, 6), (8, 8, 43)]:
        row = fit.growth("trend_cycle", lag, average=average, horizon=6, **options).row(t, named=True)
        dates = np.arange(t + 1 - average, t + 1)
        expected = dense_figure(fit, mean_of(dates), mean_of(dates - lag), percent, error)
        assert (row["growth"], row["sd"]) == pytest.approx(expected, rel=1e-6)

    table = fit.annual_growth("trend_cycle", years=1, **options)
    assert table["year"].to_list() == list(range(1962, 1973))
    assert table["observations"].to_list() == [4] * 9 + [2, 0]
    for row, end in zip(table.rows(named=True), range(10, 51, 4), strict=True):
        dates = np.arange(end - 3, end + 1)
        if end < 12 or end > 40:  # in between, the revision is lost in the oracle's rounding
            expected = dense_figure(fit, mean_of(dates), mean_of(dates - 4), percent, error)
            assert (row["growth"], row["sd"]) == pytest.approx(expected, rel=1e-5)
        if end > 40:
            held = mean_of(np.minimum(dates, 44)), mean_of(np.minimum(dates - 4, 44))
            carry_over, sd = dense_figure(fit, *held, percent, error)
            assert row["carry_over"] == pytest.approx(carry_over)
            assert row["carry_over_upper"] - row["carry_over_lower"] == pytest.approx(2 * 1.959964 * sd, rel=2e-3)


def test_annual_growth_is_growth_of_the_years_means_at_their_last_date():
    fit = amb.decompose(amb.datasets.load("air_passengers")[:-5])
    annual = fit.annual_growth(years=1, against=10)
    by_date = fit.growth("adjusted", 12, average=12, horizon=17, error="revision", against=10)[23::12]
    for name in ("growth", "sd", "lower", "upper", "above"):
        assert_allclose(annual[name], by_date[name], rtol=1e-6, atol=1e-9)
    assert_allclose(annual["carry_over"][:-2], annual["growth"][:-2])


def test_raw_years_are_exact_and_carry_over_without_their_season():
    fit = gas(True)
    raw, totals = fit.annual_growth("observed"), GAS[3:43].reshape(-1, 4).sum(axis=1)
    assert_allclose(raw["growth"][:-1], 100 * (totals[1:] / totals[:-1] - 1))
    assert (raw["sd"] > 0).to_list() == [False] * 9 + [True]
    assert raw["carry_over"][-1] == fit.annual_growth("adjusted")["carry_over"][-1]


def test_the_carry_over_into_a_new_year_is_the_last_value_over_the_mean():
    fit = amb.decompose(GAS[:-2], **GIVEN)
    x = column(fit, "adjusted")
    assert_allclose(fit.annual_growth(years=2)["carry_over"][-2:], [100 * (x[-1] / x[-4:].mean() - 1), 0], atol=1e-9)


@pytest.mark.parametrize("annualize", [True, False])
@pytest.mark.parametrize("log", [True, False])
def test_the_chance_of_passing_a_threshold_agrees_with_the_band(log, annualize):
    options = {"average": 2, "annualize": annualize, "percent": True}
    limit = gas(log).growth("adjusted", 2, 0.8, **options)["lower"][-1]
    for threshold, significant in ((limit - 1e-3, True), (limit + 1e-3, False)):
        row = gas(log).growth("adjusted", 2, 0.8, against=threshold, **options).row(-1, named=True)
        assert (row["above"], row["significant"]) == (pytest.approx(0.9, abs=1e-3), significant)
    table = gas(log).growth("adjusted", against=3, percent=False, known_model=True)[1:]
    assert_allclose(table["above"], norm.cdf((table["growth"] - 3) / table["sd"]), atol=1e-9)


def test_a_total_of_one_part_has_that_parts_figures_and_forecasts():
    fit = gas(False)
    total = amb.aggregate({"a": fit}, [3], total=amb.decompose(3 * GAS, log=False, **GIVEN))
    for call in (
        lambda x: x.annual_growth(years=1, against=5, percent=True),
        lambda x: x.growth("trend_cycle", 2, average=2, against=5, percent=True),
    ):
        own, summed = (call(x).select("growth", "sd", "lower", "upper", "above") for x in (fit, total))
        assert_allclose(summed, own, rtol=1e-6, atol=1e-6)


def test_years_are_fiscal_where_the_quarters_are():
    y = pd.Series(GAS[:20], pd.period_range("2001Q1", periods=20, freq="Q-MAR"))
    table, totals = amb.decompose(y, model=MODEL).annual_growth("observed"), GAS[:20].reshape(-1, 4).sum(axis=1)
    assert table["year"].to_list() == [2002, 2003, 2004, 2005]
    assert_allclose(table["growth"], 100 * (totals[1:] / totals[:-1] - 1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.growth("adjusted", average=0), "average=0 must be"),
        (lambda fit: fit.growth("adjusted", average=54), "limit of 53"),
        (lambda fit: fit.growth("adjusted", 30, average=16), "leaves no growth"),
        (lambda fit: fit.growth("adjusted", against="2%"), "against='2%' must be"),
        (lambda fit: fit.growth("adjusted", against=-100), "against=-100 must be"),
        (lambda fit: fit.annual_growth("cycle"), "no annual growth"),
        (lambda fit: fit.annual_growth(years=-1), "years=-1 must be"),
        (lambda fit: fit.annual_growth(years=101), "limit of 100"),
    ],
)
def test_bad_options_are_refused(call, message):
    with pytest.raises(amb.InputError, match=message):
        call(gas(True))


def test_growth_is_significant_when_its_band_lies_below_the_threshold():
    upper = gas(True).growth("trend_cycle", 4)["upper"][-1]
    assert upper > 0
    for threshold, significant in ((upper + 1e-3, True), (upper - 1e-3, False)):
        assert gas(True).growth("trend_cycle", 4, against=threshold)["significant"][-1] == significant
