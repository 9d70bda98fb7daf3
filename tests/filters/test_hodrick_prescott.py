import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.filters.hp_filter import hpfilter

from amb import filters
from amb.errors import InputError
from amb.filters import penalised
from amb.filters.hodrick_prescott import hp_split
from tests.filters.oracles import column, dense_hp, exact_trend, measured_gain, penalty, walk, with_gaps

STEPS = [np.arange(80) >= 20, np.arange(80) >= 55]


@pytest.mark.parametrize("n", [3, 4, 5, 700])
def test_default_is_statsmodels(n):
    assert_allclose(column(filters.hp(walk(n), period=4), "trend"), hpfilter(walk(n))[1], atol=1e-8)


def test_fast_path_is_the_shared_solver_and_takes_many_rows():
    rows = np.array([walk(seed=seed) for seed in range(3)])
    expected = [penalised.solve(x, [penalised.trend_part(2, 30.0)]).components[0] for x in rows]
    assert_allclose(hp_split(rows, 30)[0], expected, atol=1e-10)


@pytest.mark.parametrize("lamb", [1, 1600, 1e8, 1e11])
@pytest.mark.parametrize("gaps", [(), (1, 700, 701)])
def test_agrees_with_high_precision_to_a_millionth_of_the_cycles_sd(lamb, gaps):
    x = with_gaps(1e4 + 20 * np.arange(2500) + walk(2500), *gaps)
    exact = exact_trend(x, lamb)
    assert np.abs(column(filters.hp(x, lamb), "trend") - exact).max() < 1e-6 * np.nanstd(x - exact)


@pytest.mark.parametrize("gaps", [(), (1, 2, 20, 40, 41, 78)])
@pytest.mark.parametrize("steps", [[], STEPS])
def test_trend_and_bands_are_the_dense_solution(gaps, steps):
    x = with_gaps(walk(), *gaps)
    trend, covariance = dense_hp(x, 100, steps)
    squares = np.nansum((x - trend) ** 2) + 100 * trend @ penalty(2, 80, steps) @ trend
    sd = np.sqrt(np.diag(covariance) * squares / (78 - len(gaps) - len(steps)))
    bands = filters.hp(x, 100, breaks=[20, 55] if steps else None).bands(level=0.9)
    assert_allclose(bands["estimate"], trend, atol=1e-8)
    assert_allclose(bands["sd"], sd, rtol=1e-7)
    assert_allclose(bands["upper"], trend + 1.6448536 * sd, atol=1e-6)


def test_a_break_goes_wholly_to_the_trend():
    plain, shifted = (filters.hp(walk() + size * STEPS[0], 1600, breaks=20) for size in (0, 50))
    assert_allclose(column(shifted, "cycle"), column(plain, "cycle"), atol=1e-9)
    assert shifted.parameters["breaks"]["t=20"] - plain.parameters["breaks"]["t=20"] == pytest.approx(50)


@pytest.mark.parametrize("steps", [[], STEPS])
def test_one_sided_is_the_last_value_of_each_stretch(steps):
    x = with_gaps(walk(), 10, 11, 60)
    result = filters.hp(x, 400_000, one_sided=True, breaks=[20, 55] if steps else None)
    stretches = [dense_hp(x[:n], 400_000, [s[:n] for s in steps if s[n - 1]]) for n in range(3, 81)]
    assert_allclose(column(result, "trend"), [*x[:2], *(trend[-1] for trend, _ in stretches)], atol=1e-5)
    variances = []
    for n, (trend, covariance) in enumerate(stretches, 3):
        begun = [s[:n] for s in steps if s[n - 1]]
        squares = np.nansum((x[:n] - trend) ** 2) + 400_000 * trend @ penalty(2, n, begun) @ trend
        variances.append(covariance[-1, -1] * squares / (np.isfinite(x[:n]).sum() - 2 - len(begun)))
    assert_allclose(result.bands()["sd"].to_numpy() ** 2, [np.nan, np.nan, *variances], rtol=1e-4)


@pytest.mark.parametrize("options", [{}, {"cutoff": 8}, {"log": True}, {"breaks": 20}], ids=str)
def test_later_values_move_nothing_that_is_one_sided(options):
    x = with_gaps(100 + walk() + 30 * STEPS[1], 10, 38)
    whole, early = (filters.hp(values, one_sided=True, period=4, **options) for values in (x, x[:40]))
    assert_allclose(whole.components[:40].to_numpy(), early.components.to_numpy(), atol=1e-9)
    assert_allclose(whole.bands()[:40].to_numpy(), early.bands().to_numpy(), atol=1e-9)


@pytest.mark.parametrize("lamb", ["ml", "moments"])
def test_a_one_sided_filter_takes_no_lamb_from_the_whole_sample(lamb):
    with pytest.raises(InputError, match="later values move the past"):
        filters.hp(walk(), lamb, one_sided=True)


def test_one_sided_is_null_where_the_past_says_nothing():
    result = filters.hp(with_gaps(walk(), 1, 20, 30), 1600, one_sided=True, breaks=20)
    assert np.flatnonzero(np.isnan(column(result, "trend"))).tolist() == [1, 20]


@pytest.mark.parametrize("one_sided", [False, True])
@pytest.mark.parametrize("name", ["trend", "cycle"])
def test_gain_is_the_measured_response(one_sided, name):
    def run(x):
        return filters.hp(x, 1600, one_sided=one_sided)

    for omega in (0.05, 0.2, 2.0):
        assert run(walk()).gain(omega, name) == pytest.approx(measured_gain(run, omega, 600, name), abs=1e-9)


def test_a_line_is_kept_everywhere_but_a_cubic_only_far_from_the_ends():
    t = np.linspace(-1, 1, 601)
    assert np.abs(column(filters.hp(3 + t, 1600), "cycle")).max() < 1e-12
    cycle = np.abs(column(filters.hp(t**3, 1600), "cycle"))
    assert cycle[250:350].max() < 1e-12 < 1e-3 < cycle[0]


def test_appending_the_forecast_changes_nothing():
    result = filters.hp(walk(), 30, breaks=40)
    longer = filters.hp(np.append(walk(), result.forecast(5)["observed"]), 30, breaks=40)
    assert_allclose(column(longer, "trend")[:80], column(result, "trend"), atol=1e-9)


@pytest.mark.parametrize(("period", "lamb"), [(1, 6.655), (4, 1600), (12, 129_119), (365, 1.1047e11)])
def test_default_follows_the_frequency(period, lamb):
    assert filters.hp(walk(), period=period).parameters["lamb"] == pytest.approx(lamb, rel=1e-4)
    assert filters.convert_lamb(1600, period=4, to=period) == pytest.approx(lamb, rel=1e-4)


def test_cutoff_is_where_the_gain_is_one_half():
    result = filters.hp(walk(), cutoff=8, period=12)
    assert result.gain(2 * np.pi / 96) == pytest.approx(0.5)
    assert filters.cutoff_from_lamb(result.parameters["lamb"], period=12) == pytest.approx(8)


def test_dominant_period_is_the_peak_of_a_random_walks_cycle():
    omega = np.linspace(0.01, 1, 20_000)
    lamb = filters.lamb_from_dominant(10, period=4)
    spectrum = filters.hp(walk(), lamb).gain(omega) ** 2 / np.sin(omega / 2) ** 2
    assert 2 * np.pi / omega[spectrum.argmax()] == pytest.approx(40, rel=1e-3)
    assert round(lamb) == 4948  # Kaiser and Maravall's Table 4.6
    assert filters.dominant_from_lamb(lamb, period=4) == pytest.approx(10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give period="),
        ({"lamb": -1}, "positive"),
        ({"lamb": "best"}, "'ml' or 'moments'"),
        ({"lamb": 1, "cutoff": 8}, "Give one"),
        ({"lamb": 1, "printed": True}, "lamb='ml'"),
        ({"lamb": 1, "breaks": [0]}, "t=0 needs values on both sides"),
        ({"lamb": 1, "breaks": [9, 9]}, "between the breaks"),
        ({"lamb": 1, "extend": "arima", "one_sided": True}, "contradicts"),
        ({"lamb": 1, "extend": 8}, "'arima'"),
    ],
)
def test_bad_settings_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        filters.hp(walk(), **options)
