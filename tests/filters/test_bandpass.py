import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import butter, sosfreqz
from statsmodels.tsa.filters.bk_filter import bkfilter
from statsmodels.tsa.filters.cf_filter import cffilter

from amb import filters
from amb.errors import AmbWarning, InputError
from amb.filters.ideal_band import LowPass, prepare
from tests.filters.oracles import column, measured_gain, walk, with_gaps

ALL = [filters.baxter_king, filters.christiano_fitzgerald, filters.hamming, filters.butterworth]


def test_baxter_king_is_statsmodels_with_null_ends():
    result = filters.baxter_king(walk(), period=4)
    assert_allclose(column(result, "cycle")[12:-12], bkfilter(walk()), atol=1e-11)
    assert result.components["trend"].is_null().to_list() == [True] * 12 + [False] * 56 + [True] * 12


def test_baxter_king_on_daily_data_takes_its_lags_from_the_band():
    y = walk(120)
    assert_allclose(column(filters.baxter_king(y, 6, 32, period=365), "cycle")[12:-12], bkfilter(y, 6, 32), atol=1e-9)


def test_baxter_king_turns_a_quadratic_into_a_constant():
    cycle = column(filters.baxter_king(np.arange(60.0) ** 2, 6, 32), "cycle")
    assert np.ptp(cycle[12:-12]) < 1e-10


@pytest.mark.parametrize("n", [3, 4, 81])
@pytest.mark.parametrize("drift", [True, False])
def test_christiano_fitzgerald_is_statsmodels(n, drift):
    result = filters.christiano_fitzgerald(walk(n), period=4, drift=drift)
    assert_allclose(column(result, "cycle"), cffilter(walk(n), drift=drift)[0], atol=1e-11)


def dense_fourier(x, gain):
    t = np.arange(len(x))
    waves = np.exp(2j * np.pi * np.outer(t, t) / len(x))
    return (waves @ (gain * (waves.conj() @ x))).real / len(x)


@pytest.mark.parametrize("n", [96, 97])
def test_hamming_is_the_dense_transform_with_both_edges_in_the_band(n):
    k = np.minimum(np.arange(n), n - np.arange(n))
    ideal = 1.0 * ((k * 32 >= n) & (k * 6 <= n))
    gain = 0.54 * ideal + 0.23 * (np.roll(ideal, 1) + np.roll(ideal, -1))
    expected = dense_fourier(walk(n), gain)
    assert_allclose(column(filters.hamming(walk(n), 6, 32, drift=False), "cycle"), expected, atol=1e-10)


def test_hamming_keeps_the_level_out_of_a_short_sample():
    low, high = (column(filters.hamming(walk(24) + level, 6, 32), "cycle") for level in (0, 1000))
    assert_allclose(low, high, atol=1e-10)
    assert abs(low.mean()) < 1e-12


def test_tangent_butterworth_is_scipys_filter_run_both_ways():
    omega = 2 * np.pi * np.arange(90) / 90
    short, long = (np.abs(sosfreqz(butter(5, 2 / p, output="sos"), omega)[1]) ** 2 for p in (6, 32))
    result = filters.butterworth(walk(90), 6, 32, order=5, drift=False)
    assert_allclose(column(result, "cycle"), dense_fourier(walk(90), short - long), atol=1e-9)


def test_sine_butterworth_of_order_two_has_the_hp_gain():
    omega = np.linspace(0, np.pi, 50)
    result = filters.butterworth(walk(), 2, filters.cutoff_from_lamb(1600, period=1), kind="sine", order=2)
    assert_allclose(result.gain(omega), filters.hp(walk(), 1600).gain(omega), atol=1e-12)


@pytest.mark.parametrize(("passed", "order", "cutoff"), [(33, 84, 32.493355), (35, 89, 34.494886), (6, 12, 5.435313)])
def test_designs_behind_otsus_tables(passed, order, cutoff):
    design = LowPass.design(passed, passed - 1, (0.07, 0.07))
    assert (design.order, design.cutoff) == (order, pytest.approx(cutoff, abs=1e-6))


@pytest.mark.parametrize("kind", ["tangent", "sine"])
def test_a_design_meets_its_tolerances(kind):
    result = filters.butterworth(walk(), 18, 96, kind=kind, edges=(15, 110), tolerance=(0.01, 0.001))
    assert result.gain(2 * np.pi / np.linspace(18, 96, 50)).min() >= 0.99 - 1e-9
    assert result.gain(2 * np.pi / np.array([2, 10, 15, 110, 500])).max() <= 0.001 + 1e-9


@pytest.mark.parametrize(
    ("method", "low", "printed"),
    [
        (filters.butterworth, 6, 0.4912),
        (filters.hamming, 6, 0.7092),
        (filters.christiano_fitzgerald, 2, 0.4812),
    ],
)
def test_folded_extension_gives_otsus_discrepancies(method, low, printed):
    t = np.arange(1, 197)
    cycle = np.sin(2 * np.pi * t / 32) - 0.15 * np.sin(2 * np.pi * t / 6)
    error = (column(method(0.2 * t + cycle, low, 32, fold=True), "cycle") - cycle)[12:-12]
    assert np.linalg.norm(error) / np.linalg.norm(cycle[12:-12]) == pytest.approx(printed, abs=6e-5)


def test_folding_mirrors_through_the_first_point():
    assert prepare(np.array([1.0, 4, 2, 7]), drift=False, fold=True).tolist() == [0, -2, 1, 4, 2, 7]


@pytest.mark.parametrize("method", ALL)
@pytest.mark.parametrize("k", [1, 3, 4, 10, 16, 17, 40])
def test_gain_is_the_measured_response(method, k):
    options = {} if method is filters.baxter_king else {"drift": False}
    omega = 2 * np.pi * k / 96
    for name in ("trend", "cycle"):
        measured = measured_gain(lambda x: method(x, 6, 32, **options), omega, 96, name)
        assert method(walk(96), 6, 32, **options).gain(omega, name) == pytest.approx(measured, abs=1e-10)


@pytest.mark.parametrize("fold", [True, False])
def test_christiano_fitzgerald_gain_allows_for_drift_and_folding(fold):
    def run(x):
        return filters.christiano_fitzgerald(x, 6, 32, fold=fold)

    assert run(walk(50)).gain(0.3) == pytest.approx(measured_gain(run, 0.3, 50), abs=1e-12)


@pytest.mark.parametrize("method", ALL)
def test_a_line_has_no_cycle(method):
    assert np.nanmax(np.abs(column(method(5 + 2.0 * np.arange(70), 6, 32), "cycle"))) < 1e-10


@pytest.mark.parametrize("method", ALL)
def test_a_gap_is_bridged_and_named(method):
    x = walk()
    x[30] = (x[29] + x[31]) / 2
    with pytest.warns(AmbWarning, match="1997Q3.*straight line"):
        result = method(with_gaps(x, 30), start="1990Q1", period=4)
    assert_allclose(column(result, "cycle"), column(method(x, period=4), "cycle"), atol=1e-11)


@pytest.mark.parametrize(("period", "band"), [(1, (2, 8, 3)), (4, (6, 32, 12)), (12, (18, 96, 36))])
def test_defaults_follow_the_frequency(period, band):
    assert tuple(filters.baxter_king(walk(), period=period).parameters.values()) == band


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        (filters.baxter_king, {"low": 32, "high": 6}, "low < high"),
        (filters.baxter_king, {"lags": 50}, "at least 101 values"),
        (filters.hamming, {"low": 30, "high": 31}, "No Fourier period"),
        (filters.butterworth, {"order": 4, "tolerance": 0.1}, "contradict"),
        (filters.butterworth, {"edges": (7, 40)}, "between 2 and 6"),
        (filters.butterworth, {"tolerance": 0.5}, "between 0 and 0.5"),
        (filters.christiano_fitzgerald, {"drift": "no"}, "True or False"),
    ],
)
def test_bad_settings_are_explained(method, options, message):
    with pytest.raises(InputError, match=message):
        method(walk(), period=4, **options)
