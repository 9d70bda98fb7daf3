"""Single steps of a run, each on a case that only that step decides."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import amb
from amb.pipeline import long_run
from amb.pipeline.centring import moving_year
from amb.pipeline.closures import closures_of
from amb.pipeline.episodes import between_zero_and, episodes, events
from amb.pipeline.shocks import FOLLOWS, with_shocks
from amb.pipeline.swings import largest_swing
from amb.pipeline.totals import whole_years
from amb.pipeline.units import stays_clear_of_zero
from amb.results.decomposition import fitted_of
from tests.pipeline.series import column, sales, simulate

SMOOTH = amb.Arima(d=1, ma=(0.5,))
NOISY = amb.Arima(d=1, ma=(-0.8,))


def with_effects(effects, model=SMOOTH, period=4, kinds=None, **choices):
    """Decompose a series with these effects from date 40 on, listed as outliers, under its true model."""
    y = simulate(model, 80, 0, level=500.0)
    y[40 : 40 + len(effects)] += effects
    listed = kinds or [f"AO {40 + at}" for at in range(len(effects))]
    return amb.decompose(y, period=period, model=model, log=False, outliers=listed, **choices)


def shock_rows(fit):
    return sorted(x.row for x in fitted_of(fit).solution.design.shocks)


def test_one_quarter_is_a_shock_only_where_the_trend_cycle_follows_each_quarter():
    smooth, noisy = with_effects([-30.0], SMOOTH), with_effects([-30.0], NOISY)
    assert fitted_of(noisy).solution.method.own_weight < FOLLOWS < fitted_of(smooth).solution.method.own_weight
    assert column(smooth, "cycle")[40] < -25
    assert abs(column(smooth, "irregular")[40]) < 3
    assert column(noisy, "irregular")[40] < -25
    assert abs(column(noisy, "cycle")[40]) < 3


@pytest.mark.parametrize(
    ("effects", "period", "is_shock"),
    [
        ([-30.0], 12, False),  # one month
        ([-30.0, -10.0], 12, True),
        ([-90.0, -4.0], 12, False),  # the neighbour is under a tenth of the peak
        ([-200.0, -12.0], 12, True),  # under a tenth too, but over six sds
        ([-30.0, 25.0], 4, False),  # made up for in the next quarter
        ([-30.0, 8.0], 4, True),
    ],
)
def test_which_episodes_are_shocks(effects, period, is_shock):
    assert bool(shock_rows(with_effects(effects, period=period))) is is_shock


def test_a_shock_that_was_placed_stays_in_the_cycle_when_an_outlier_joins_it():
    solution = fitted_of(with_effects([-30.0, 25.0])).solution
    first, second = solution.design.outliers
    earlier = replace(solution, design=replace(solution.design, shocks=frozenset([first])))
    assert with_shocks(earlier, amb.Spec(), [first]).design.shocks == {first, second}
    assert with_shocks(earlier, amb.Spec(), [first, second]).design.shocks == {first}


def test_an_episode_ends_at_a_calm_date_and_counts_once_by_its_largest():
    fit = with_effects([-10.0, -30.0, 0.0, 20.0], kinds=["AO 40", "AO 41", "AO 43", "LS 60"])
    solution = fitted_of(fit).solution
    design = solution.design
    assert [x.rows.tolist() for x in episodes(design, solution.fit, design.outliers)] == [[40, 41], [43], [60]]
    assert [x.row for x in events(design, solution.fit, design.outliers)] == [41, 43, 60]


def test_a_fading_change_keeps_its_episode_going_while_it_is_above_two_sds():
    solution = fitted_of(with_effects(-30 * 0.7 ** np.arange(30), kinds=["TC 40"])).solution
    (episode,) = episodes(solution.design, solution.fit, solution.design.outliers)
    path = abs(solution.fit.beta[0]) * 0.7 ** np.arange(30)
    assert len(episode.rows) == np.count_nonzero(path > 2 * np.sqrt(solution.fit.sigma2))


def test_clipping_towards_zero_takes_a_limit_of_either_sign():
    x = np.array([-3.0, -1.0, 1.0, 3.0])
    assert_array_equal(between_zero_and(2.0, x), [0, 0, 1, 2])
    assert_array_equal(between_zero_and(-2.0, x), [-2, -1, 0, 0])


def series_of(y, start="2000-01"):
    fit = amb.decompose(y, period=12, start=start, model=SMOOTH, log=False, outliers=False, calendar=False)
    return fitted_of(fit).series


def test_the_moving_year_is_centred_and_removes_a_fixed_seasonal():
    t = np.arange(60.0)
    mean = moving_year(t + np.sin(np.pi * t / 6), series_of(sales(60, 0)[0]).timeline)
    assert_allclose(mean[6:-6], t[6:-6], atol=1e-12)


def test_a_whole_year_is_not_cut_short_and_has_no_gap():
    y = sales(54, 0)[0]
    timeline = series_of(y, start="2000-10").timeline
    y[20] = np.nan  # in 2002
    places, years = whole_years(y, timeline, 0)
    assert_array_equal(places, [*range(3, 15), *range(27, 51)])
    assert_array_equal(years, np.repeat([0, 1, 2], 12))


@pytest.mark.parametrize(
    ("zeros", "kind"),
    [
        ([30, 42, 54], "seasonal"),
        ([30, 42], "brief"),
        ([30, 31], "lasting"),
        ([0, 1], "inactive"),
        (range(108, 120), "inactive"),
        (range(109, 120), "lasting"),
    ],
)
def test_each_kind_of_zero(zeros, kind):
    y = sales(120, 0)[0]
    series = series_of(y)
    y[list(zeros)] = 0.0
    closures = closures_of(replace(series, values=y), None)
    assert closures.is_plausible
    assert_array_equal(np.flatnonzero(getattr(closures, kind)), zeros)


def test_zeros_are_chance_values_if_they_are_many_or_the_series_is_noisy():
    series = series_of(sales(120, 0)[0])
    many = np.where(np.arange(120) % 17 == 5, 0.0, series.values)
    noisy = np.where(np.arange(120) == 30, 0.0, sales(120, 0, noise=0.8)[0])
    for y in (many, noisy):
        assert not closures_of(replace(series, values=y), None).is_plausible


@pytest.mark.parametrize("years", [1, 2])
def test_a_swing_is_measured_over_one_year_and_over_two(years):
    irregular = np.zeros(240)
    irregular[100 : 100 + 12 * years] = 1.0
    expected = (1 - irregular.mean()) * np.sqrt(12 * years) / irregular.std()
    assert largest_swing(irregular, 12) == pytest.approx(expected)


def test_growth_is_in_percent_only_for_a_series_that_stays_clear_of_zero():
    def columns(lowest):
        return dict.fromkeys(("observed", "adjusted", "trend_cycle", "trend"), np.array([lowest, 100.0, 200.0]))

    assert stays_clear_of_zero(columns(12.0))
    assert not stays_clear_of_zero(columns(8.0))


def test_recent_growth_is_that_of_the_last_ten_years():
    rates = np.repeat([0.02, 0.005], 60) + np.random.default_rng(0).normal(0, 1e-5, 120)
    fit = amb.decompose(np.exp(rates.cumsum()), period=4, log=True, model=amb.Arima(d=1, mean=True), outliers=False)
    assert long_run.recent_growth(fitted_of(fit).solution) == pytest.approx(100 * np.expm1(0.02), rel=1e-3)
