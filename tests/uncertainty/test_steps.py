"""Single steps behind the default band, each on a case that only that step decides."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import amb
from amb.components.figures import level_of
from amb.results.decomposition import fitted_of
from amb.uncertainty import alternatives, calm_years, other_designs, sources
from amb.uncertainty.default import _concentration
from amb.uncertainty.known_model import Spread, carried
from amb.uncertainty.outlook import outlook
from amb.uncertainty.revised_data import widened
from amb.uncertainty.volatility import CAP, Volatility, surprises

WALK = amb.Arima(d=1)


def walk(shocks, /, **choices):
    choices = {"period": 4, "model": WALK, "log": False, "outliers": False, "calendar": False} | choices
    return fitted_of(amb.decompose(500 + np.cumsum(shocks), **choices))


def noise(count):
    return np.random.default_rng(0).standard_normal(count)


@pytest.mark.filterwarnings("ignore::amb.AmbWarning")
def test_a_calm_period_narrows_the_band_of_months_and_not_that_of_weeks():
    shocks = noise(600) * np.repeat([1.0, 0.4], 300)
    months = outlook(walk(shocks, period=12), 0).default
    weeks = outlook(walk(shocks, period=52.1775, start="2000-01-01"), 0).default
    assert months.future_scale < 0.5
    assert weeks.future_scale == pytest.approx(1, abs=0.1)


def test_the_neighbours_of_a_model_stay_within_the_users_choices():
    def orders(model, **choices):
        return {(x.order, x.seasonal_order, x.mean) for x in alternatives._neighbours(model, amb.Spec(**choices))}

    airline, none = (0, 1, 1), (0, 0, 0)
    assert orders(WALK) == {
        ((0, 1, 0), none, True),
        ((1, 1, 0), none, False),
        ((0, 2, 1), none, False),
        ((1, 0, 0), none, True),
    }
    assert orders(WALK, order=(0, 1, 0), mean=False) == set()
    seasonal = amb.Arima(d=1, seasonal_ar=(0.5,), period=4)
    assert orders(seasonal, order=(0, 1, 0), mean=False) == {((0, 1, 0), airline, False), ((0, 1, 0), none, False)}
    assert orders(seasonal, order=(0, 1, 0), mean=False, seasonal=True) == {((0, 1, 0), airline, False)}


def test_the_integral_of_a_normal_likelihood_gives_its_mass_and_sd():
    found = alternatives._integral(lambda step: -0.5 * (step / 0.05) ** 2, 0.05)
    assert np.exp(found.log_mass) == pytest.approx(0.05 * np.sqrt(np.pi / 2), rel=0.03)
    assert found.rms_step == pytest.approx(0.05, rel=0.05)


def test_a_step_beyond_the_unit_circle_is_reflected():
    assert_allclose(alternatives._folded(np.array([1.2, -1.1, 0.5])), [0.8, -0.9, 0.5])


def test_only_a_recent_large_residual_is_a_near_miss():
    def near_misses(at):
        shocks = np.clip(noise(80), -1, 1)
        shocks[at] = 2.5
        return other_designs._near_misses(walk(shocks).solution, 12.0)

    assert 76 in near_misses(76)
    assert near_misses(60) == []


def test_the_dates_of_a_shock_exclude_each_other_but_for_its_last():
    shocks = noise(80)
    shocks[[20, 21, 70, 73]] += [30, -30, -30, 30]
    solution = walk(shocks, outliers=["AO 20", "AO 70", "AO 71", "AO 72"], shocks="all").solution
    found = list(solution.design.outliers)
    groups = other_designs._outlier_sets(solution, found, 100.0)
    assert [len(group) for group in groups] == [6, 3]  # two other types, or none, at each date
    assert all(found[0] in outliers for group in groups for outliers in group)  # the old one is settled


def test_an_outlier_counts_as_a_capped_surprise():
    shocks = noise(80)
    shocks[[40, 41]] += [30, -30]
    solution = walk(shocks, outliers=["AO 40"]).solution
    assert surprises(solution.fit, solution.design)[39] == CAP


def test_the_size_of_a_past_jump_follows_the_volatility_since():
    recent = Volatility(np.array([1.0, 4.0, 9.0, 36.0]), 10.0)
    assert_allclose(recent.since(np.array([1, 2, 3, 9])), [2, 3, 6, 6])


def test_calm_years_need_an_sd_three_times_smaller():
    assert calm_years._calm_dates(np.repeat([10.0, 1.0], [50, 70]), 40) == 70
    assert calm_years._calm_dates(np.repeat([8.0, 1.0], [50, 70]), 40) is None
    assert calm_years._calm_dates(np.repeat([1.0, 10.0], [50, 70]), 40) is None


def test_other_sets_of_outliers_raise_the_variance_and_never_lower_it():
    solution = walk(noise(80)).solution

    def increase(ratio):
        other = replace(solution, fit=walk(np.sqrt(ratio) * noise(80)).solution.fit)
        return sources._variance_increase(solution.fit, [[(0.25, other)]])

    assert increase(2.0) == pytest.approx(0.25)
    assert increase(0.5) == 0


def test_the_jumps_of_a_forecast_are_spread_over_the_dates_until_then():
    fitted = walk(noise(80))
    view = outlook(fitted, 4)
    response = sources.response_to_shock(fitted.solution, 4, 60)
    concentration = _concentration(level_of(view.estimates, "observed").taps, response, 80, 4)
    assert_allclose(concentration[-4:], 1 / np.arange(1, 5), rtol=1e-6)


def test_future_shocks_are_carried_back_by_convolution():
    paths = carried(np.array([1.0, 2.0, 3.0, 99.0]), np.array([[1.0, 10.0, 0.0, 0.0]]), 4)
    assert_allclose(paths, [[0, 1, 12, 23]], atol=1e-12)


def test_revisions_of_the_data_add_a_t_error_in_quadrature():
    spread = widened(lambda tail: Spread(np.array([3.0]), np.array([6.0])), np.array([4.0]), 5.0)(0.025)
    assert_allclose(spread.sd, 5)
    assert_allclose(spread.half_width, np.hypot(6, 2.5706 * 4), rtol=1e-4)
