import matplotlib.pyplot as plt
import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import amb
from amb.diagnostics.correlations import concordance, cross_correlations, effective_share, interval, lead
from amb.turning.rules import turning_points


def quarterly(logs, start="1980Q1", **choices):
    return amb.decompose(100 * np.exp(logs), period=4, start=start, **choices)


def walks(seed, count, length=160):
    return np.random.default_rng(seed).normal(0.005, 0.008, (count, length)).cumsum(axis=1)


@pytest.fixture(scope="module")
def fits():
    gdp, own, other = walks(1, 3, 162)
    logs = {"gdp": gdp[1:-1], "orders": 3 * gdp[2:] + own[2:] / 2, "jobless": -gdp[:-2], "a&b_$": other[2:]}
    return {name: quarterly(x, log=True) for name, x in logs.items()}


def percent(fit):
    return fit.table("cycle_percent")["cycle_percent"].to_numpy()


def test_the_moments_are_plain_arithmetic(fits):
    found = amb.comovement(fits, "gdp", episodes=True)
    x, y = percent(fits["orders"]), percent(fits["gdp"])
    row = found.moments.row(1, named=True)
    expected = x.std(ddof=1), x.std() / y.std(), np.corrcoef(x[1:], x[:-1])[0, 1], np.corrcoef(x, y)[0, 1]
    assert_allclose([row[name] for name in ("sd", "relative_sd", "autocorrelation", "correlation")], expected)
    at_lag = found.correlations.filter(series="orders", lag=-2)["correlation"].item()
    assert at_lag == pytest.approx(np.corrcoef(x[:-2], y[2:])[0, 1])
    assert (row["peak_lag"], row["unit"]) == (-1, "percent")
    assert row["lead"] > 0
    assert row["lead_p"] < 0.01


def test_the_tests_keep_their_size_on_smooth_series():
    rng, rejected = np.random.default_rng(0), []
    for x, y in lfilter([1], [1, -1.5, 0.65], rng.standard_normal((600, 2, 200)))[..., 40:]:
        r, pairs = cross_correlations(x, y, 0)
        lower, upper = interval(r, pairs * effective_share(x, y), 0.95)
        phases = (turning_points(z, "amplitude", 4).rising(len(z)) for z in (x, y))
        rejected.append([lower[0] * upper[0] > 0, concordance(*phases).p_value < 0.05, lead(x, y).p_value < 0.05])
    assert (np.abs(np.mean(rejected, axis=0) - 0.05) < 0.03).all()


@pytest.mark.parametrize("closed", [False, True])
def test_a_shared_shock_or_closure_is_left_out(closed):
    values = 1000 * np.exp(walks(5, 2))
    values[:, 140:143] *= 0.0 if closed else np.array([0.7, 0.75, 0.9])
    pair = {name: amb.decompose(x, period=4, start="1985Q1") for name, x in zip("xy", values, strict=True)}
    without, kept = (amb.comovement(pair, "x", episodes=flag) for flag in (False, True))
    assert kept.moments["correlation"][1] > 0.7
    assert without.moments["lower"][1] < 0 < without.moments["upper"][1]
    assert "2020Q1" in without.notes[0]


def test_series_are_matched_by_date_and_may_come_in_any_form(fits):
    later = quarterly(np.log(fits["gdp"].components["observed"].to_numpy()[20:] / 100), "1985Q1", log=True)
    row = amb.comovement({"gdp": fits["gdp"], "later": later}, "gdp", span=("1990", None)).moments.row(1, named=True)
    assert row["correlation"] > 0.99
    table = fits["gdp"].components.select("date").with_columns(**{k: x.components["observed"] for k, x in fits.items()})
    assert amb.comovement(table, "gdp").moments.equals(amb.comovement(amb.decompose_many(table), "gdp").moments)


def test_the_summary_and_the_plot_name_every_series(fits):
    found = amb.comovement(fits, "gdp")
    assert "1 moves with gdp and 1 against it" in found.summary()
    assert "leads" in found.summary()
    figure = found.plot()
    figure.canvas.draw()
    assert {x.get_text() for x in figure.axes[2].get_yticklabels()} == set(fits) - {"gdp"}
    plt.close(figure)


def test_bad_input_is_refused(fits):
    monthly = amb.decompose(100 * np.exp(walks(2, 1)[0]), period=12, start="1990-01")
    cases = [
        (fits, "GDP", "not among the series"),
        (fits | {"m": monthly}, "gdp", "frequency of 12"),
        (fits | {"late": quarterly(walks(3, 1, 40)[0], "2019Q1")}, "gdp", "'late' has 4 dates in common"),
        (fits["gdp"], "gdp", "several series"),
    ]
    for data, reference, message in cases:
        with pytest.raises(amb.InputError, match=message):
            amb.comovement(data, reference)


def test_the_diffusion_index_is_the_mean_chance_of_rising():
    batch = amb.decompose_many(dict(zip("ab", np.exp(walks(4, 2, 60)), strict=True)), period=4, start="2000Q1")
    index = batch.diffusion()
    assert_allclose(index["rising"][1:], np.mean([batch[x].probability()["rising"][1:] for x in batch], axis=0))
    assert index.filter(pl.col("count") == 2).height == 59
    mixed = amb.decompose_many(dict(zip("ab", np.exp(walks(4, 2, 60)), strict=True)), period={"a": 4, "b": 12})
    with pytest.raises(amb.InputError, match="one frequency"):
        mixed.diffusion()
