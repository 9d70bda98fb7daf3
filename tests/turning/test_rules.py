import numpy as np
import pytest

from amb import InputError
from amb.turning.rules import RULES, survival, turning_points


def dated(x, rule, period=4):
    turns = turning_points(x, rule, period)
    return list(zip(turns.at.tolist(), turns.kinds, strict=True))


def test_the_papers_rule_needs_two_moves_in_a_row():
    x = [0, 1, 2, 1, 3, 4, 3, 2, 3, 1, 0, 1, 2, 1]
    assert dated(x, "kaiser-maravall") == [(5, "peak"), (10, "trough")]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("period", [1, 2, 4, 12, 52])
def test_a_wave_turns_at_its_extremes(rule, period):
    x = np.sin(2 * np.pi * np.arange(18 * period) / (8 * period))
    assert dated(x, rule, period) == [
        (k * period, kind) for k, kind in zip((2, 6, 10, 14), ["peak", "trough"] * 2, strict=True)
    ]


def test_bry_boschan_drops_a_cycle_of_four_quarters():
    assert dated([0, 1, 2, 5, 4, 3, 4, 6, 2, 1, 0.5, 1, 2], "bry-boschan") == [(7, "peak"), (10, "trough")]
    five = [0, 1, 2, 5, 4, 3, 3.5, 4, 6, 2, 1, 0.5, 1, 2]
    assert dated(five, "bry-boschan") == [(3, "peak"), (5, "trough"), (8, "peak"), (11, "trough")]


@pytest.mark.parametrize(("period", "phase", "cycle"), [(4, 2, 5), (12, 5, 15)])
def test_turns_alternate_and_keep_their_distances(period, phase, cycle):
    for x in np.random.default_rng(0).standard_normal((100, 150)).cumsum(axis=1):
        for rule in ("kaiser-maravall", "bry-boschan"):
            at, signs = turning_points(x, rule, period)
            assert (signs[1:] == -signs[:-1]).all()
            assert (np.diff(at) >= phase).all()
            mirrored = turning_points(-x, rule, period)
            assert (mirrored.at.tolist(), (-mirrored.signs).tolist()) == (at.tolist(), signs.tolist())
        assert (at[2:] - at[:-2] >= cycle).all()
        assert (np.diff(x[at]) * signs[1:] > 0).all()


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("x", [[], [1.0], [1, 2, 1], np.ones(20), np.arange(20), [1, 2, 3, np.nan, 3, 2, 1, 0]])
def test_some_series_never_turn(rule, x):
    assert dated(x, rule) == []


def test_a_turn_survives_within_a_quarter_and_as_its_own_kind():
    def tent(top):
        return -np.abs(np.arange(20.0) - top)

    turns = turning_points(tent(10), "kaiser-maravall", 4)
    assert survival(turns, [tent(9), tent(11), tent(12), -tent(10)], "kaiser-maravall", 4).tolist() == [0.5]


def growing(seed, length=240):
    return np.random.default_rng(seed).normal(0.15, 0.2, length).cumsum()


@pytest.mark.parametrize("seed", range(10))
def test_the_amplitude_rule_keeps_a_short_deep_fall_and_drops_wiggles(seed):
    x = growing(seed)
    x[200:212] -= [3, 14, 11, 8, 7, 6, 5, 4, 3, 2, 1.5, 1]
    (peak, _), trough = [turn for turn in dated(x, "amplitude", 12) if turn[0] < 205][-2:]
    assert 190 < peak <= 199
    assert trough == (201, "trough")
    t = np.arange(160)
    wavy = 5 * np.sin(2 * np.pi * t / 40) + np.random.default_rng(seed).normal(0, 0.5, 160)
    assert len(dated(wavy + np.sin(2 * np.pi * t / 6), "bry-boschan")) > 8
    assert len([at for at, _ in dated(wavy, "amplitude") if 20 < at < 140]) == 6


def test_the_amplitude_rule_alternates_and_has_no_unit_or_side():
    for x in np.random.default_rng(0).standard_normal((100, 150)).cumsum(axis=1):
        at, signs = turning_points(x, "amplitude", 4)
        assert (signs[1:] == -signs[:-1]).all()
        assert (np.diff(x[at]) * signs[1:] > 0).all()
        other = turning_points(7 - 1e3 * x, "amplitude", 4)
        assert (other.at.tolist(), (-other.signs).tolist()) == (at.tolist(), signs.tolist())


def test_the_last_turn_waits_until_the_series_has_moved():
    x = np.sin(2 * np.pi * np.arange(64) / 32)
    assert dated(x[:60], "bry-boschan")[-1] == (56, "trough")
    assert dated(x[:60], "amplitude")[-1] == (40, "peak")


def test_an_unknown_rule_is_refused():
    with pytest.raises(InputError, match="'nber' must be"):
        turning_points([1, 2, 3], "nber")
