import pickle

import numpy as np
import polars as pl
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal
from scipy.linalg import null_space
from scipy.signal import lfilter

import amb
from tests.batch.batches import quarterly
from tests.pipeline.series import column

DATA = quarterly(3, 50)
PLAIN = {"outliers": False, "calendar": False}
MODELS = [amb.Arima.airline(-0.3, -0.4, 4), amb.Arima.airline(-0.7, -0.7, 4)]


def across(table):
    return table.pivot("series", index="date", values="adjusted").drop("date").to_numpy().T


@pytest.fixture(scope="module")
def batch():
    return amb.decompose_many(DATA, log={"s0": True, "s1": False, "s2": True}, **PLAIN)


def test_the_indirect_total_is_the_weighted_sum_and_the_direct_one_has_the_parts_choices(batch):
    found = amb.aggregate(batch, {"s0": 2, "s2": -2.1})
    for name in ("observed", "adjusted", "trend_cycle"):
        assert_allclose(found.indirect[name], 2 * column(batch["s0"], name) - 2.1 * column(batch["s2"], name))
    by_hand = amb.decompose(found.indirect["date", "observed"], **PLAIN)  # a balance cannot keep the parts' logs
    assert_frame_equal(found.direct.components, by_hand.components)
    assert_frame_equal(amb.aggregate(batch, [2, 0, -2.1]).indirect, found.indirect)
    assert_frame_equal(pickle.loads(pickle.dumps(found)).bands(), found.bands())


@pytest.mark.parametrize(("name", "weight"), [("s0", 3), ("s1", -3)])
def test_parts_that_move_as_one_have_the_band_of_one(batch, name, weight):
    fit = batch[name]
    found = amb.aggregate({"a": fit, "b": fit}, [weight + 1, -1], total=fit)
    for error in ("revision", "total"):
        own, band = (x.growth("trend_cycle", 4, error=error, percent=False) for x in (fit, found))
        assert_allclose(band["upper"] - band["lower"], 3 * (own["upper"] - own["lower"]), rtol=1e-6)
    own, band = fit.bands("adjusted"), found.bands("adjusted")
    assert_allclose(band["upper"] - band["lower"], 3 * (own["upper"] - own["lower"]), rtol=1e-3)
    own, band = (x.growth("adjusted", percent=True) for x in (fit, amb.aggregate({"a": fit}, [3], total=fit)))
    assert_allclose(band["growth", "sd"].to_numpy(), own["growth", "sd"].to_numpy(), rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("weights", [(1, 1), (1, -1)])
def test_the_band_has_the_spread_of_simulated_revisions(weights):
    """The estimates are linear in the data, so each part's weights give its revision in thousands of draws."""
    rng, known, length = np.random.default_rng(0), 400, 480
    shocks = rng.multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], (4000, length)).transpose(2, 0, 1)
    parts = [lfilter(x.polynomials.ma, x.polynomials.ar, a) for x, a in zip(MODELS, shocks, strict=True)]
    early, levels, changes = {}, 0, 0
    for i, (model, y) in enumerate(zip(MODELS, parts, strict=True)):
        early[i], late = (amb.decompose(y[0, :n], model=model, log=False, **PLAIN) for n in (known, length))
        last, before = (
            y @ late.weights("adjusted", t)["weight"].to_numpy()
            - y[:, :known] @ early[i].weights("adjusted", t)["weight"].to_numpy()
            for t in (known - 1, known - 2)
        )
        levels, changes = levels + weights[i] * last, changes + weights[i] * (last - before)
    found = amb.aggregate(early, weights, total=early[0])
    band, growth = found.bands(known_model=True), found.growth(error="revision", known_model=True)
    assert (band["sd"][-1], growth["sd"][-1]) == pytest.approx((levels.std(), changes.std()), rel=0.1)
    assert 0.92 < np.mean(np.abs(levels) < band["upper"][-1] - band["estimate"][-1]) < 0.98


def test_a_shared_outlier_does_not_make_the_parts_move_together():
    shocked = DATA.with_columns(pl.exclude("date") - 60 * (pl.int_range(50) == 20))
    widths = [
        amb.aggregate(amb.decompose_many(x, log=False, outliers=o, model=MODELS[1])).bands(known_model=True)["sd"][-1]
        for x, o in ((DATA, False), (shocked, "AO 2005Q1"))
    ]
    assert widths[1] == pytest.approx(widths[0], rel=0.05)


def test_reconciled_parts_solve_the_two_way_problem():
    batch, weights = amb.decompose_many(DATA, annual_totals=True, log=False, **PLAIN), np.array([1.0, 2.0, -0.5])
    found = amb.aggregate(batch, weights)
    before, after = across(batch.components), across(found.reconciled)
    assert_allclose(weights @ after, column(found.direct, "adjusted"), rtol=1e-13)
    raw = DATA.drop("date").to_numpy().T
    assert_allclose(*(x[:, :48].reshape(3, 12, 4).sum(axis=2) for x in (after, raw)), rtol=1e-12)
    # At the optimum of Σd²/v, d/v is orthogonal to every change that keeps both kinds of total.
    sds = np.array([batch[name].bands("adjusted", error="total", known_model=True)["sd"][4:8] for name in batch])
    gradient = (after - before)[:, 4:8] / (sds**2).mean(axis=1, keepdims=True)
    conditions = np.vstack([np.kron(weights, np.eye(4)), np.kron(np.eye(3), np.ones(4))])
    assert np.abs(gradient.ravel() @ null_space(conditions)).max() < 1e-9 < 1e-3 < np.abs(gradient).max()
    assert not found.notes


def test_parts_without_seasons_or_with_totals_keep_what_they_can():
    choices = {"seasonal": {"s1": False}, "annual_totals": {"s0": True}, **PLAIN}
    batch = amb.decompose_many(DATA.with_columns(total=pl.sum_horizontal("s0", "s1", "s2")), **choices)
    found = amb.aggregate(batch, total="total")
    change = across(found.reconciled) - across(batch.components)[:3]
    assert_allclose(across(found.reconciled).sum(axis=0), column(batch["total"], "adjusted"), rtol=1e-13)
    assert np.abs(change[1]).max() < 1e-12 < 1e-3 < np.abs(change[0]).max()
    assert_allclose(change[0, :48].reshape(12, 4).sum(axis=1), 0, atol=1e-10)


def test_a_total_that_is_not_the_sum_is_shared_by_size(batch):
    total = DATA.select("date", published=1.05 * pl.sum_horizontal("s0", "s1", "s2"))
    with pytest.warns(amb.AmbWarning, match="raw total differs .* by up to 5"):
        found = amb.aggregate(batch, total=total)
    assert_allclose(across(found.reconciled).sum(axis=0), column(found.direct, "adjusted"), rtol=1e-13)
    assert_allclose((across(found.reconciled) / across(batch.components)).mean(axis=1), 1.05, atol=1e-3)


def test_calendar_adjusted_totals_that_do_not_add_up_get_a_warning():
    choices = {"annual_totals": "calendar_adjusted", "calendar": "working_days", "log": True}
    with pytest.warns(amb.AmbWarning, match="annual totals of the direct and the indirect"):
        amb.aggregate(amb.decompose_many(DATA, **choices))


@pytest.mark.parametrize("dated", [True, False])
def test_parts_with_gaps_and_other_spans_are_summed_where_all_have_values(dated):
    a, b = (DATA[name].to_numpy().copy() for name in ("s0", "s1"))
    a[:3] = a[20] = b[-2:] = np.nan
    data = {"a": a, "b": b[1:] if dated else b}
    batch = amb.decompose_many(data, period=4, start={"a": "2000Q1", "b": "2000Q2"} if dated else None, **PLAIN)
    with pytest.warns(amb.AmbWarning, match="2000Q4 to 2011Q4" if dated else "t=3 to t=47"):
        found = amb.aggregate(batch)
    assert_allclose(found.indirect["observed"], (a + b)[3:48])
    assert found.indirect[:, 0].equals(batch["a"].components[3:48, 0])
    assert_allclose(
        found.reconciled["adjusted"].to_numpy().reshape(2, -1).sum(axis=0), column(found.direct, "adjusted")[-45:]
    )
    assert found.bands()["sd"].null_count() == 0 and found.growth(percent=True)["sd"].null_count() == 1
    assert "nan" not in found.summary()


def test_the_comparison_finds_the_seasonality_of_a_part_left_unadjusted():
    found = amb.aggregate(amb.decompose_many(DATA, seasonal={"s1": False}, log=True, **PLAIN))
    measures = {name: row for name, *row in found.comparison.iter_rows()}
    direct, indirect = (
        100 * x["adjusted"].pct_change()[1:].to_numpy() for x in (found.direct.components, found.indirect)
    )
    assert measures["roughness"] == pytest.approx([direct.std(), indirect.std(), indirect.std() - direct.std()])
    assert measures["largest_growth_difference"] == [None, None, pytest.approx(np.abs(direct - indirect).max())]
    assert measures["residual_seasonality_p"][1] < 0.001 < 0.1 < measures["residual_seasonality_p"][0]
    assert "The indirect total is still seasonal" in " ".join(found.summary().split())
    figure = found.plot()
    lines = {x.get_label(): x.get_ydata() for x in figure.axes[0].lines}
    pyplot.close(figure)
    assert_allclose(lines["Indirect"], found.indirect["adjusted"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: amb.aggregate(DATA), "decompose_many first"),
        (lambda x: amb.aggregate(x, {"s9": 1}), "'s9', which is no part"),
        (lambda x: amb.aggregate(x, [1, 1]), "a number for each"),
        (lambda x: amb.aggregate(x, {"s0": np.nan}), "finite"),
        (lambda x: amb.aggregate(x, {}), "no parts"),
        (lambda x: amb.aggregate(x, total="totl"), "name a series of the batch"),
        (lambda x: amb.aggregate(x, total=DATA["date", "s0"][4:]), "covers them"),
        (lambda x: amb.aggregate(x).bands("cycle"), "'adjusted' or 'trend_cycle'"),
        (lambda x: amb.aggregate({"a": x["s0"], "b": amb.decompose(amb.datasets.load("co2"))}), "other periods"),
        (lambda x: amb.aggregate({"a": x["s0"], "b": amb.decompose(amb.datasets.load("uk_gas"))}), "no dates in"),
        (lambda x: amb.aggregate(amb.decompose_many({"a": DATA["s0"], "b": [1.0]}, period=4)), "'b', which failed"),
    ],
)
def test_bad_input_is_explained(batch, call, message):
    with pytest.raises(amb.InputError, match=message):
        call(batch)


def test_errors_are_refused_at_once_for_too_many_parts_but_sums_are_not(monkeypatch):
    gas = amb.datasets.load("uk_gas")[:40]
    total = amb.aggregate(amb.decompose_many(gas.with_columns(other=gas["uk_gas"].reverse())))
    monkeypatch.setattr("amb.aggregates.errors.MOST_PARTS", 2)
    assert total.bands(known_model=True).height == 40
    monkeypatch.setattr("amb.aggregates.errors.MOST_PARTS", 1)
    assert total.indirect.height == 40 and total.reconciled.height == 80 and total.comparison.height
    monkeypatch.setattr("amb.aggregates.parts.outlook", None)
    for method in (total.bands, total.growth, total.annual_growth, total.summary):
        with pytest.raises(amb.InputError, match=r"has 2 parts.*limit is 1 parts"):
            method()
