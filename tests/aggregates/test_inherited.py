"""An aggregate keeps what its parts have."""

import gc
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import amb
from amb.components.errors import Errors
from tests.pipeline.series import values

AIR = values("air_passengers").astype(float)
DEATHS = values("uk_driver_deaths")[:144] / 5
MONTHS = {"period": 12, "start": "1949-01"}
PARTS = {"a": AIR, "b": DEATHS}
PULSE = "AO 1955-03"


def widths(band):
    return (band["upper"] - band["lower"]).to_numpy()


@pytest.mark.parametrize(
    ("log", "held", "weights", "expected"),
    [
        (False, (30, 30), (1, 1), 60),
        (False, (30, -5), (2, -1), 65),
        (True, (0.1, 0.1), (2, 1), 0.1),
        (True, (0.1, 0.2), (1, 1), None),
        (True, (0.1, 0.1), (1, -1), None),
        ({"a": True, "b": False}, (0.1, 0.1), (1, 1), None),
    ],
)
def test_held_effects_add_up_in_levels_and_carry_over_in_logs(log, held, weights, expected):
    specs = {name: {"fixed": {PULSE: x, "ma1": -0.3}} for name, x in zip(PARTS, held, strict=True)}
    total = amb.aggregate(amb.decompose_many(PARTS, spec=specs, log=log, outliers=[PULSE], **MONTHS), weights)
    assert total.direct.spec.fixed == {"ma1": -0.3} | ({} if expected is None else {PULSE: expected})
    assert any("does not fix" in note for note in total.notes) == (expected is None)
    assert expected is None or total.direct.outliers["effect"].item() == pytest.approx(expected)


@pytest.mark.parametrize("projected", ["ab", "a"])
def test_the_direct_total_follows_the_projections(projected):
    paths = {"a": [400.0, 370, 400], "b": [250.0, 200]}
    batch = amb.decompose_many(PARTS, projection={name: paths[name] for name in projected}, **MONTHS)
    forecasts = [batch[name].forecast(3)["observed"] for name in PARTS]
    assert_allclose(amb.aggregate(batch, [2, 1]).direct.forecast(3)["observed"], 2 * forecasts[0] + forecasts[1])


@pytest.fixture(scope="module")
def revised(tmp_path_factory):
    """Return a series' result with its releases, and that of one whose revisions are their opposites."""
    gdp = amb.datasets.load("us_gdp")[120:200]
    level, rng = gdp[:, 1].to_numpy(), np.random.default_rng(0)
    errors = {end: np.pad(rng.normal(0, 60, 4), (end - 4, 80 - end)) * (end < 80) for end in range(50, 81)}
    fits = []
    for sign in (1, -1):
        known = {end: np.where(np.arange(80) < end, level + sign * x, np.nan) for end, x in errors.items()}
        table = gdp.select("date").with_columns(**{f"{1950 + end}-01-15": x for end, x in known.items()})
        table.fill_nan(None).write_csv(path := tmp_path_factory.mktemp("releases") / "gdp.csv")
        fits.append(amb.decompose(amb.read_vintages(path), log=False, outliers=False))
    return fits


@pytest.mark.parametrize("component", ["adjusted", "trend_cycle"])
def test_the_bands_of_both_totals_allow_for_the_releases(revised, component):
    part = revised[0]
    total, own = amb.aggregate({"a": part, "b": part}, [1, 2]), widths(part.bands(component))
    assert own[-3] > 1.5 * widths(part.bands(component, source_revisions=False))[-3]
    assert_allclose(widths(total.bands(component)), 3 * own, rtol=1e-6, atol=1e-6)
    assert_allclose(widths(total.direct.bands(component)), 3 * own, rtol=1e-3, atol=1e-3)


def test_revisions_that_offset_each_other_leave_the_total_alone(revised):
    total = amb.aggregate(dict(zip("ab", revised, strict=True)))
    expected = 2 * widths(revised[0].bands("trend_cycle", source_revisions=False))
    assert_allclose(widths(total.bands("trend_cycle")), expected, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("gap", [0, np.arange(144) % 2, np.linspace(-3, 8, 144)])
def test_a_total_among_the_parts_is_refused_though_rounded_or_chain_linked(gap):
    batch = amb.decompose_many(PARTS | {"all": AIR + DEATHS + gap}, **MONTHS)
    for weights in (None, [1, 1, 1]):
        with pytest.raises(amb.InputError, match="Pass total='all'"):
            amb.aggregate(batch, weights)
    assert_allclose(amb.aggregate(batch, total="all").indirect["observed"], AIR + DEATHS)
    insisted = amb.aggregate(batch, [1, 1, 1], total=2 * (AIR + DEATHS) + gap)
    assert "count twice" in pickle.loads(pickle.dumps(insisted)).notes[0]


def regions(count):
    walks = np.random.default_rng(1).normal(0, 0.02, (count, 48)).cumsum(axis=1)
    return {f"r{number}": 500 * (1 + number % 5) * np.exp(walk) for number, walk in enumerate(walks)}


def quickly(data):
    return amb.decompose_many(data, model=amb.Arima(d=1), outliers=False, log=True, jobs=1, **MONTHS)


@pytest.mark.parametrize("count", [4, 60])  # fewer parts than dates, and more
@pytest.mark.parametrize("digits", [0, 9])
def test_a_subtotal_among_the_parts_is_refused(count, digits):
    parts = regions(count)
    data = parts | {"north": parts["r0"] + parts["r2"], "all": sum(parts.values())}
    batch = quickly({name: values.round(digits) for name, values in data.items()})
    with pytest.raises(amb.InputError, match=r"'north' is the sum of 'r0'.* 'r2', so they would count twice"):
        amb.aggregate(batch, total="all")
    assert len(amb.aggregate(batch, dict.fromkeys(parts, 1), total="all").weights) == count
    insisted = amb.aggregate(batch, dict.fromkeys([*parts, "north"], 1), total="all")
    assert "count twice" in insisted.notes[0]


def test_nested_subtotals_are_all_named_and_weights_count():
    parts = regions(5)
    north = parts["r0"] + parts["r1"]
    batch = quickly(parts | {"north": north, "mainland": north + parts["r2"], "mean": (parts["r3"] + parts["r4"]) / 2})
    with pytest.raises(amb.InputError, match=r"'north' is the sum.* the rest: 'mainland'\."):
        amb.aggregate(batch)
    with pytest.raises(amb.InputError, match="'mean' is the sum of 'r3'"):
        amb.aggregate(batch, {"r0": 1, "r3": 0.3, "r4": 0.3, "mean": 0.6})
    remainder = amb.aggregate(batch, {"mainland": 1, "r0": -1, "r1": -1})
    assert_allclose(remainder.indirect["observed"], parts["r2"])


@pytest.mark.parametrize(("method", "band"), [("model", "total-error"), ("x11", "revision")])
def test_the_summary_and_the_plot_name_the_band_that_the_method_gives(method, band):
    total = amb.aggregate(amb.decompose_many(PARTS, method=method, **MONTHS))
    assert f"(95% {band} band" in " ".join(total.summary().split())
    assert f"Its 95% {band} band" in total.plot().figure.axes[-1].get_legend_handles_labels()[1]


def test_a_part_that_is_merely_as_large_as_the_others_is_a_part():
    noise = np.random.default_rng(0).normal(1000, 4, (3, 144))
    batch = amb.decompose_many({"a": noise[0], "b": noise[1], "c": 2 * noise[2]}, **MONTHS)
    assert len(amb.aggregate(batch).weights) == 3


def test_parts_of_x11_are_reconciled_by_their_revisions():
    noisy = AIR * np.exp(np.random.default_rng(0).normal(0, 0.1, 144))
    batch = amb.decompose_many({"calm": AIR, "noisy": noisy}, method="x11", log=True, **MONTHS)
    total = amb.aggregate(batch)
    calm, rough = (total.reconciled.filter(series=x)["adjusted"] - batch[x].components["adjusted"] for x in batch)
    assert_allclose(calm + rough, total.direct.components["adjusted"] - total.indirect["adjusted"], atol=1e-9)
    sds = [batch[x].bands("adjusted", known_model=True)["sd"][-1] for x in batch]
    squares = [(batch[x].components["adjusted"][-12:] ** 2).mean() for x in batch]
    assert rough[-1] / calm[-1] == pytest.approx((sds[1] / sds[0]) ** 2 * squares[1] / squares[0])


def test_growth_that_persists_is_not_taken_for_seasons():
    t, alarms = np.arange(240), 0
    for seed in range(12):
        walks = 0.006 * np.random.default_rng(seed).standard_normal((2, 240)).cumsum(axis=1)
        logs = 0.15 * np.sin(t / 24 + seed) + 0.002 * t + 0.1 * np.sin(t * np.pi / 6 + [[0], [1]]) + walks
        total = amb.aggregate(amb.decompose_many(np.exp(7 + logs).T, **MONTHS))
        alarms += min(total.comparison.filter(measure="residual_seasonality_p").row(0)[1:3]) < 0.01
    assert alarms <= 1


def test_a_slip_or_a_frozen_past_in_the_parts_is_named():
    old = amb.decompose_many({name: y[:-1] for name, y in PARTS.items()}, **MONTHS)
    slipped = np.append(AIR[:-1], 10 * AIR[-1])
    notes = " ".join(amb.aggregate(old.update(PARTS | {"a": slipped}, revise_from="1958")).notes)
    assert "likely typing error in 'a'" in notes
    assert "the direct total was decomposed afresh" in notes


@pytest.mark.parametrize("known_model", [False, True])
def test_the_errors_of_one_part_are_let_go_before_the_last_is_done(known_model, monkeypatch):
    def alive():
        gc.collect()
        return sum(type(x) is Errors for x in gc.get_objects())

    batch = amb.decompose_many({i: AIR + i * DEATHS for i in range(1, 7)}, **MONTHS)
    total, counts, before = amb.aggregate(batch), [], alive()
    monkeypatch.setattr("amb.aggregates.errors.innovation_correlation", lambda _: counts.append(alive()) or np.eye(6))
    total.bands(known_model=known_model)
    assert counts[0] <= before + 1


@pytest.mark.parametrize("method", ["model", "x11"])
@pytest.mark.parametrize("annual_totals", [False, True])
def test_a_closed_part_is_reconciled_to_zero(method, annual_totals):
    closed = AIR.astype(float)
    closed[123:126] = 0
    data = {"closed": closed, "open": DEATHS}
    total = amb.aggregate(amb.decompose_many(data, method=method, annual_totals=annual_totals, **MONTHS))
    reconciled = {name: total.reconciled.filter(series=name)["adjusted"].to_numpy() for name in data}
    assert not reconciled["closed"][123:126].any()
    assert_allclose(reconciled["closed"] + reconciled["open"], total.direct.components["adjusted"])
    if annual_totals:
        for name, raw in data.items():
            assert_allclose(reconciled[name].reshape(-1, 12).sum(axis=1), raw.reshape(-1, 12).sum(axis=1))
