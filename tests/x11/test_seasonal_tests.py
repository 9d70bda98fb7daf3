import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from amb.x11.seasonal_tests import kruskal_wallis, moving_f, stable_f


def ratios(n, period, seed=0):
    random = np.random.default_rng(seed)
    return 0.01 * np.cos(2 * np.pi * np.arange(n) / period) + 0.02 * random.standard_normal(n)


@pytest.mark.parametrize(("n", "period"), [(41, 4), (127, 12)])
@pytest.mark.parametrize("gaps", [[], [3, 20]])
def test_the_tests_of_stable_seasonality_are_scipys(n, period, gaps):
    si = 1 + ratios(n, period)
    si[gaps] = np.nan
    seasons = [x[~np.isnan(x)] for x in (si[first::period] for first in range(period))]
    assert stable_f(si, period) == pytest.approx(tuple(stats.f_oneway(*seasons)))
    assert kruskal_wallis(si, period) == pytest.approx(tuple(stats.kruskal(*seasons)))


@pytest.mark.parametrize("first_season", [0, 1, 7])
def test_the_test_of_moving_seasonality_is_the_two_way_analysis_of_complete_calendar_years(first_season):
    deviations = ratios(100, 12)
    deviations[50] = np.nan
    years, seasons = np.divmod(first_season + np.arange(100), 12)
    table = pd.DataFrame({"size": np.abs(deviations), "year": years, "season": seasons}).dropna()
    table = table.groupby("year").filter(lambda year: len(year) == 12)
    expected = anova_lm(ols("size ~ C(year) + C(season)", table).fit()).loc["C(year)", ["F", "PR(>F)"]]
    assert moving_f(deviations, 12, first_season) == pytest.approx(tuple(expected))


def test_a_season_that_is_never_seen_does_not_count():
    si = ratios(48, 4)
    three_seasons = np.delete(si, np.s_[3::4])
    si[3::4] = np.nan
    assert stable_f(si, 4) == pytest.approx(stable_f(three_seasons, 3))
    assert moving_f(si, 4, 0) == pytest.approx(moving_f(three_seasons, 3, 0))


def test_there_is_no_test_without_variation_or_a_second_year():
    for si in (np.ones(48), ratios(12, 12)):
        assert stable_f(si, 12) is None and kruskal_wallis(si, 12) is None and moving_f(si, 12, 0) is None
    exact = np.tile([0.1, -0.2, 0.3, -0.2], 8)
    assert stable_f(exact, 4).p_value < 1e-100 and moving_f(exact, 4, 0) is None
