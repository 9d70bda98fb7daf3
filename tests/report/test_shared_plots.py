"""The options with which plots share axes, show part of a series, and run into the forecasts."""

from datetime import date

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import date2num
from numpy.testing import assert_allclose

import amb

GAS, GDP = (amb.decompose(amb.datasets.load(name)) for name in ("uk_gas", "us_gdp"))
OVER_TIME = ("overview", "series", "components", "cycle", "forecast", "growth", "probability")


@pytest.fixture(autouse=True)
def closed():
    yield
    plt.close("all")


def lines(ax):
    return {line.get_label(): line for line in ax.lines}


@pytest.mark.parametrize("kind", OVER_TIME)
def test_every_plot_over_time_takes_the_options(kind):
    options = {"color": "#123456", "label": "Mine", "shade": [("1975Q1", "1976Q2"), ("1900", "1901")]}
    for ax in GAS.plot(kind, start="1970", end="1980", **options).axes:
        assert lines(ax)["Mine"].get_color() == "#123456"
        assert (
            lines(ax)["Mine"].get_xdata()[[0, -1]].tolist() == date2num([date(1970, 1, 1), date(1980, 10, 1)]).tolist()
        )
        (bar,) = ax.patches
        assert_allclose(
            [bar.get_x(), bar.get_x() + bar.get_width()], date2num([date(1974, 11, 16), date(1976, 5, 16)]), atol=1
        )
    assert GAS.plot(kind, horizon=6).axes[0].get_xlim()[1] > date2num(date(1988, 4, 1))


def test_two_results_share_a_chart_and_both_stay_in_view():
    _, ax = plt.subplots()
    GDP.plot(ax=ax, label="GDP", shade=GDP.phases("adjusted"))
    GAS.plot(ax=ax, label="Gas", color="red")
    assert ax.get_xlim()[0] < date2num(date(1960, 1, 1)) < date2num(date(2025, 1, 1)) < ax.get_xlim()[1]
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert sorted(labels) == ["95% revision band", "GDP", "Gas", "Shock"]
    assert ax.get_title("left") == "Business cycle"
    assert len(ax.patches) == GDP.phases("adjusted").filter(kind="recession").height


def test_growth_gets_a_fan():
    options = {"lag": 4, "average": 2, "horizon": 8}
    (ax,) = GAS.plot("growth", component="adjusted", against=2, **options).axes
    assert_allclose(lines(ax)["Forecast"].get_ydata(), GAS.growth("adjusted", **options)["growth"][-9:])
    assert len(ax.collections) == 3
    assert "2%" in lines(ax)


def test_shocks_are_rings_on_the_cycle_and_no_bars():
    (ax,) = GDP.plot("cycle").axes
    assert date2num(date(2020, 4, 1)) in lines(ax)["Shock"].get_xdata()
    assert not ax.patches


def test_a_hundredfold_rise_gets_a_log_axis():
    prices = amb.decompose(np.exp(np.random.default_rng(0).normal(0.05, 0.02, 120).cumsum()), period=4)
    assert [ax.get_yscale() for ax in prices.plot().axes] == ["log", "linear"]
    assert "log scale" in prices.plot("series").axes[0].get_ylabel()
    assert prices.plot("series", start=100).axes[0].get_yscale() == GAS.plot().axes[0].get_yscale() == "linear"


@pytest.mark.parametrize(
    "index", [pd.period_range("1950Q1", periods=160, freq="Q"), pd.date_range("1950", periods=160, freq="QS")]
)
def test_the_line_of_pandas_is_never_lost(index):
    y = pd.Series(np.arange(160.0), index)
    with pytest.raises(amb.InputError, match="x_compat=True"):
        GAS.plot("series", ax=y.plot(ax=plt.subplots()[1]))
    before = y.plot(x_compat=True, ax=plt.subplots()[1])
    GAS.plot("series", ax=before)
    left, right = before.get_xlim()
    first, last = before.lines[0].get_xydata()[[0, -1], 0]
    assert left < first == date2num(date(1950, 1, 1)) < last < right


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("cycle", {"end": "1950"}, "leaves nothing to draw"),
        ("cycle", {"color": "gas"}, "no colour"),
        ("cycle", {"shade": "1975"}, "pairs of dates"),
        ("cycle", {"shade": [("1976", "1975")]}, "earlier date first"),
        ("gains", {"shade": [("1975", "1976")]}, "no axis of time"),
        ("series", {"horizon": -1}, "horizon=-1"),
    ],
)
def test_bad_options_are_refused(kind, options, message):
    with pytest.raises(amb.InputError, match=message):
        GAS.plot(kind, **options)
