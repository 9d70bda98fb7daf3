import datetime

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import make_smoothing_spline
from scipy.linalg import null_space

from amb import filters
from amb.errors import InputError
from tests.filters.oracles import column, measured_gain, smooth_trend, walk, with_gaps

TIMES = np.cumsum(np.random.default_rng(5).uniform(0.1, 3, 60))


def wiener(s, t):
    """The covariance of an integrated Wiener process that starts at time -10."""
    early, late = np.minimum.outer(s, t) + 10, np.maximum.outer(s, t) + 10
    return early**2 * (3 * late - early) / 6


def covariance(lamb, rho):
    return wiener(TIMES, TIMES) / lamb + rho ** (np.abs(TIMES[:, None] - TIMES) / np.median(np.diff(TIMES)))


def restricted_loss(x, lamb, rho):
    free = null_space(np.vander(TIMES, 2).T).T
    z, v = free @ x, free @ covariance(lamb, rho) @ free.T
    return np.linalg.slogdet(v)[1] + 58 * np.log(z @ np.linalg.solve(v, z))


@pytest.mark.parametrize("lamb", [0.01, 1, 1600])
def test_trend_is_scipys_smoothing_spline_at_any_time(lamb):
    result = filters.generalized_hp(walk(60), lamb, times=TIMES)
    spline, between = make_smoothing_spline(TIMES, walk(60), lam=lamb), np.linspace(TIMES[0], TIMES[-1], 200)
    assert_allclose(column(result, "trend"), spline(TIMES), atol=1e-7)
    assert_allclose(result.trend_at(between)["estimate"], spline(between), atol=1e-7)


@pytest.mark.parametrize("rho", [0.0, 0.3, 0.9])
def test_trend_and_standard_errors_are_those_of_kriging(rho):
    x, when = walk(60), np.concatenate([TIMES, [-5, 0.5 * TIMES[:2].sum(), 30, 120]])
    system = np.block([[covariance(20, rho), np.vander(TIMES, 2)], [np.vander(TIMES, 2).T, np.zeros((2, 2))]])
    links = np.vstack([wiener(TIMES, when) / 20, np.vander(when, 2).T])
    weights, noise = np.linalg.solve(system, links), x @ np.linalg.inv(system)[:60, :60] @ x / 58
    sd = np.sqrt(noise * (np.diag(wiener(when, when)) / 20 - (weights * links).sum(0)))
    result = filters.generalized_hp(x, 20, times=TIMES, cycle="ar1", rho=rho)
    assert_allclose(result.trend_at(when)["estimate"], x @ weights[:60], atol=1e-6)
    assert_allclose(result.trend_at(when)["sd"], sd, rtol=1e-5)
    assert_allclose(result.bands()["sd"], sd[:60], rtol=1e-5)


@pytest.mark.parametrize("cycle", ["white", "ar1"])
def test_estimates_maximise_the_dense_likelihood(cycle):
    x = np.linalg.cholesky(covariance(50, 0.5)) @ np.random.default_rng(1).normal(size=60)
    found = filters.generalized_hp(x, times=TIMES, cycle=cycle).parameters
    lamb, rho = found["lamb"], found.get("rho", 0.0)
    rivals = [(lamb * 1.01, rho), (lamb / 1.01, rho)] + [(lamb, rho + e) for e in (-0.005, 0.005) if rho]
    assert (rho > 0.1) == (cycle == "ar1")
    assert restricted_loss(x, lamb, rho) < min(restricted_loss(x, *rival) for rival in rivals)


def test_a_negative_autocorrelation_is_found_on_regular_dates():
    shocks = np.random.default_rng(0).normal(size=300)
    x = np.convolve(shocks, (-0.6) ** np.arange(40))[:300] + 0.1 * np.arange(300)
    assert filters.generalized_hp(x, 1600, cycle="ar1").parameters["rho"] == pytest.approx(-0.6, abs=0.1)


@pytest.mark.parametrize("unit", [1e-4, 86_400])
def test_lamb_has_the_unit_of_time_cubed(unit):
    plain, scaled = (filters.generalized_hp(smooth_trend(60), times=TIMES * u) for u in (1, unit))
    assert scaled.parameters["lamb"] == pytest.approx(plain.parameters["lamb"] * unit**3, rel=1e-4)
    assert_allclose(column(scaled, "trend"), column(plain, "trend"), atol=1e-5)


def test_it_is_near_the_hp_filter_only_for_a_large_lamb():
    def distance(lamb):
        cycle = column(filters.hp(walk(), lamb), "cycle")
        return np.std(column(filters.generalized_hp(walk(), lamb), "cycle") - cycle) / np.std(cycle)

    assert distance(1600) < 0.005 < 0.03 < distance(1)


@pytest.mark.parametrize("offset", ["MS", "ME"])
def test_a_change_of_frequency_is_counted_in_months(offset):
    months = np.concatenate([np.arange(0, 120, 3), np.arange(120, 140)])
    dates = pd.date_range("1990-01-01", periods=140, freq=offset)
    result = filters.generalized_hp(pd.Series(walk(60), dates[months]), 500)
    spline = make_smoothing_spline(months, walk(60), lam=500)
    assert_allclose(result.to_pandas()["trend"], spline(months), atol=1e-7)
    assert_allclose(result.trend_at(dates)["estimate"], spline(np.arange(140)), atol=1e-7)


def test_dates_without_a_frequency_are_counted_in_days():
    days = np.cumsum(np.random.default_rng(0).integers(3, 40, 60))
    dates = [datetime.date(2000, 1, 1) + datetime.timedelta(int(day)) for day in days]
    result = filters.generalized_hp(walk(60), 1e5, times=dates)
    assert result.components["date"].to_list() == dates
    assert_allclose(column(result, "trend"), make_smoothing_spline(days, walk(60), lam=1e5)(days), atol=1e-7)


def test_gaps_are_skipped_and_the_trend_is_read_between_dates():
    x = with_gaps(walk(60), 1, 20, 21)
    seen = np.flatnonzero(~np.isnan(x))
    result = filters.generalized_hp(x, 1600, start="1990Q1", period=4)
    spline = make_smoothing_spline(seen, x[seen], lam=1600)
    assert_allclose(column(result, "trend"), spline(np.arange(60)), atol=1e-7)
    assert_allclose(result.trend_at(["1991Q1", "1991-02-15"])["estimate"], spline([4, 4.5]), atol=1e-7)


@pytest.mark.parametrize("options", [{}, {"cycle": "ar1", "rho": 0.7}, {"times": 2.0 * np.arange(400)}])
def test_gain_is_the_measured_response(options):
    def run(x):
        return filters.generalized_hp(x, 50, **options)

    for omega in (0.2, 0.6, 2.5):
        assert run(walk(400)).gain(omega) == pytest.approx(measured_gain(run, omega, 400), abs=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"times": TIMES[::-1]}, "must rise"),
        ({"times": TIMES[:-1]}, "59 times for 60 values"),
        ({"times": with_gaps(TIMES, 3)}, "finite"),
        ({"times": ["soon"] * 60}, "'soon' is not a date"),
        ({"rho": 0.5}, "cycle='ar1'"),
        ({"times": TIMES, "cycle": "ar1", "rho": -0.5}, "fraction"),
        ({"cycle": "ar2"}, "'white' or 'ar1'"),
    ],
)
def test_bad_settings_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        filters.generalized_hp(walk(60), 10, **options)
