import pickle
import warnings
from functools import partial

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal

import amb
from amb.realtime.methods import FILTERS
from amb.turning.rules import turning_points

GAS = amb.datasets.load("uk_gas")
TABLES = ("cycles", "gains", "correlations", "turning_points", "revisions")


def percent(result):
    return 100 * np.log(result.components["cycle"].to_numpy())


@pytest.fixture(scope="module")
def comparison():
    return amb.compare(GAS, ["hp", "x11", "baxter_king"], log=True, real_time_from="1984Q1")


def test_each_method_runs_on_the_input_that_suits_it(comparison):
    fit = amb.decompose(GAS, log=True)
    hp = amb.filters.hp(fit.components.select("date", "adjusted"), log=True)
    assert comparison.inputs == {"model": "observed", "hp": "adjusted", "x11": "observed", "baxter_king": "adjusted"}
    for name, result in {"model": fit, "hp": hp, "x11": amb.filters.x11(GAS, log=True)}.items():
        assert_allclose(comparison.cycles[name], percent(result), atol=1e-9)
    omega = comparison.gains["omega"].to_numpy()
    assert_allclose(comparison.gains["hp"], hp.gain(omega) * fit.models.estimator("adjusted").gain(omega))


def test_the_cycles_come_back_in_pandas(comparison):
    frame = comparison.to_pandas()
    assert list(frame) == comparison.cycles.columns[1:] and frame.index[0].year == 1960
    assert_allclose(frame["hp"], comparison.cycles["hp"])


def test_correlations_and_turning_points_are_those_of_the_cycles(comparison):
    shared = comparison.cycles.drop_nulls()
    assert comparison.correlations["hp"][3] == pytest.approx(np.corrcoef(shared["hp"], shared["baxter_king"])[0, 1])
    at = turning_points(comparison.cycles["hp"].to_numpy(), "amplitude").at
    assert comparison.turning_points.filter(method="hp")["date"].equals(GAS["date"].gather(at))


def test_real_time_filters_see_only_their_vintages_adjusted_series(comparison):
    then = amb.decompose(GAS[:97], log=True).components.select("date", "adjusted")
    estimates = comparison.histories["hp"].estimates
    assert estimates["real_time"][0] == pytest.approx(amb.filters.hp(then, log=True).components["cycle"][-1])
    own = comparison.decomposition.history("cycle", "1984Q1", known_model=True)
    assert_frame_equal(comparison.histories["model"].revisions, own.revisions)
    revisions = comparison.revisions
    assert revisions["rms"][1] == pytest.approx(np.sqrt((estimates["revision"][:-1] ** 2).mean()))
    assert revisions.row(3)[:4] == ("baxter_king", 0, None, None)


def test_every_way_to_name_a_method_gives_the_same_cycle():
    methods = {
        "hp": {"lamb": 100, "log": False},
        "label": {"method": "hp", "lamb": 100, "log": False},
        "partial": partial(amb.filters.hp, lamb=100, log=False),
        "result": lambda y: amb.filters.hp(y, 100),
        "array": lambda y: amb.filters.hp(y["value"].to_numpy(), 100).components["cycle"],
    }
    for data, choices in ((GAS, {}), (GAS[:, 1].to_numpy(), {"period": 4})):
        found = amb.compare(data, methods, real_time=False, log=True, **choices)
        trend = amb.filters.hp(found.decomposition.components["adjusted"].to_numpy(), 100).components
        for name in methods:
            assert_allclose(found.cycles[name], 100 * np.log(trend["observed"] / trend["trend"]), atol=1e-9)
        assert found.revisions.is_empty() and "array" not in found.gains.columns


def test_every_filter_can_be_compared():
    found = amb.compare(amb.decompose(GAS), list(FILTERS), real_time_from="1986Q3")
    assert len(FILTERS) >= 12 and found.cycles.columns == ["date", "model", *FILTERS]
    assert all(name in repr(found) for name in FILTERS)


WALK = np.random.default_rng(0).standard_normal(34).cumsum()
KINDS = {
    "gaps": (np.where(np.isin(np.arange(34), [0, 9, 28, 33]), np.nan, WALK), 4),
    "annual": (WALK[:20], 1),
    "12 quarters": (WALK[:12], 4),
    "constant": (np.full(32, 3.0), 4),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_series_has_the_default_comparison(kind):
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        found = pickle.loads(pickle.dumps(amb.compare(KINDS[kind][0], period=KINDS[kind][1])))
        for name in TABLES:
            assert not any(x.is_nan().any() for x in getattr(found, name) if x.dtype == pl.Float64)
        assert len(found.cycles) == len(KINDS[kind][0]) and "hp" in repr(found)
    assert ("baxter_king is left out" in " ".join(found.notes)) == (kind == "12 quarters")
    assert kind != "constant" or found.turning_points.is_empty()


@pytest.mark.parametrize(
    ("methods", "options", "message"),
    [
        (["hq"], {}, "no filter 'hq'"),
        ({"hp": {"lambda": 5}}, {}, "takes no 'lambda'"),
        ({"hp": {"lamb": -5}}, {}, "In the method 'hp'"),
        ({"hp": 1600}, {}, "no filter 1600"),
        ({"model": "hp"}, {}, "cannot name"),
        (["hp", "hp"], {}, "same name"),
        ({"mine": lambda y: [1, 2]}, {}, "108 finite values"),
        (None, {"lags": 3}, "neither compare nor decompose"),
        (None, {"rule": "mine"}, "rule="),
    ],
)
def test_bad_requests_are_named(methods, options, message):
    with pytest.raises(amb.InputError, match=message):
        amb.compare(GAS, methods, **options)
