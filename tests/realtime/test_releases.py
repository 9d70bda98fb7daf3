import pickle

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal

import amb
from tests.triangles import triangle, vintages

TABLE = triangle(14)
RELEASES = amb.read_vintages(TABLE)
NAMES = RELEASES.names
MODEL = {"model": amb.Arima(ar=(0.5,), d=1, mean=True), "outliers": False}


@pytest.fixture(scope="module")
def history():
    return amb.decompose(RELEASES, log=True).history()


def test_each_release_is_decomposed_as_it_was_published(history):
    assert history.releases["release"].to_list() == NAMES
    for at in (0, 11):
        then = amb.decompose(RELEASES.as_of(NAMES[at]), log=True).bands("cycle").row(-1)
        for table in (history.releases, history.estimates):
            assert table.select("date", "real_time", "lower", "upper").row(at) == (then[0], then[1], *then[3:])
    assert_frame_equal(pickle.loads(pickle.dumps(history)).releases, history.releases)


def test_the_parts_of_a_revision(history):
    final, then = amb.decompose(RELEASES, log=True), amb.decompose(RELEASES[NAMES[2]], log=True)
    cut = RELEASES[NAMES[-1]].head(69)
    fits = then, amb.decompose(cut, spec=then.spec), amb.decompose(cut, spec=final.spec), final
    steps = np.diff([100 * np.log(fit.components["cycle"][68]) for fit in fits])
    assert_allclose(history.releases.select("source", "model", "new_data", "revision").row(2), [*steps, steps.sum()])
    assert np.abs(steps).min() > 1e-4


@pytest.mark.parametrize(("component", "log"), [("cycle", True), ("cycle", False), ("trend", True)])
def test_a_change_of_base_is_no_revision_and_a_given_model_none_either(component, log):
    table = triangle(6, noise=0.0)
    rebased = amb.read_vintages(table.with_columns(pl.col(table.columns[1:4]) * 0.4))
    found = amb.decompose(rebased, log=log, **MODEL).history(component)
    plain = amb.decompose(rebased[rebased.names[-1]], log=log, **MODEL).history(component, "2008Q3")
    assert_frame_equal(found.estimates, plain.estimates, abs_tol=1e-9)
    assert_allclose(found.releases.select("source", "model"), 0, atol=1e-9)
    assert_allclose(found.releases["new_data"], plain.estimates["revision"], atol=1e-9)
    assert plain.releases.is_empty()


def test_real_time_estimates_do_not_depend_on_later_releases(history):
    altered = amb.read_vintages(TABLE.with_columns(pl.col(NAMES[-2:]) * np.linspace(1, 2, 80)))
    known = ("release", "real_time", "lower", "upper")
    assert_frame_equal(
        amb.decompose(altered, log=True).history(start=NAMES[9]).releases[known][:-2], history.releases[known][9:-2]
    )


def test_releases_that_share_a_last_date_or_start_at_another():
    second = (TABLE[NAMES[-1]] * np.append(np.ones(79), 1.01)).scatter([0, 1, 2], None)
    releases = amb.read_vintages(TABLE.select("date", *NAMES[-4:], GDP2010M05=second))
    fit = amb.decompose(releases, log=True, **MODEL)
    found = fit.history()
    assert found.releases["release"].to_list() == releases.names
    assert len(found.estimates) == 4
    assert_allclose(found.estimates["latest"], fit.components["cycle"][-4:])
    assert found.releases["source"][-2] == pytest.approx(found.estimates["revision"][-1])
    assert abs(found.estimates["revision"][-1]) > 0.05
    assert [len(ax.patches) for ax in found.plot().axes] == [0, 12, 0]


def test_the_reliability_of_each_method_and_of_an_outside_cycle():
    def gap(name):
        return RELEASES[name].select(
            "date", gap=100 * amb.filters.hp(RELEASES[name], log=True).components["cycle"].log()
        )

    official = amb.read_vintages(pl.concat(gap(x).with_columns(vintage=pl.lit(x)) for x in NAMES))
    found = amb.compare(RELEASES, {"hp": None, "official": official, "once": gap(NAMES[-1])}, log=True, **MODEL)
    real_time, final = np.array([gap(x)["gap"][-1] for x in NAMES])[:-1], gap(NAMES[-1])["gap"].to_numpy()[-14:-1]
    revision, signal = final - real_time, final.std(ddof=1)
    rms, sd = np.sqrt(np.mean(revision**2)), revision.std(ddof=1)
    wanted = (
        13,
        revision.mean(),
        sd,
        rms,
        revision.min(),
        revision.max(),
        np.corrcoef(revision[1:], revision[:-1])[0, 1],
    )
    wanted += (np.corrcoef(real_time, final)[0, 1], sd / signal, rms / signal)
    wanted += (np.mean(np.sign(real_time) != np.sign(final)), np.mean(abs(revision) > abs(final)))
    assert found.reliability["method"].to_list() == ["model", "hp", "official"]
    assert_allclose(found.reliability.drop("method")[1:], [wanted] * 2, rtol=1e-7)
    assert_allclose(found.cycles["once"], found.cycles["hp"], atol=1e-9)
    model = 100 * np.log(found.histories["model"].estimates["real_time"].to_numpy())
    assert found.against("once")["mean"][0] == pytest.approx(np.mean(found.cycles["once"][-14:].to_numpy() - model))
    with pytest.raises(amb.InputError, match="another frequency"):
        amb.compare(RELEASES, {"annual": gap(NAMES[-1])[::4]}, real_time=False)


def test_one_release_has_no_history():
    with pytest.raises(amb.InputError, match="no release to replay"):
        amb.decompose(vintages(count=1)).history()
    assert "no real-time revisions" in amb.compare(vintages(count=1), "hp").notes[-1]


def test_a_replay_from_a_date_begins_with_the_release_that_ends_at_it():
    found = amb.decompose(RELEASES, log=True, **MODEL).history(start=TABLE["date"][-3])
    assert found.releases["release"].to_list() == NAMES[-3:]


def test_a_second_release_of_a_date_leaves_its_real_time_cycle_as_first_estimated():
    first = TABLE.select("date", *NAMES[-3:])
    second = first.with_columns(GDP2010M05=TABLE[NAMES[-1]] * np.append(np.ones(79), 1.01))
    before, after = (amb.decompose(amb.read_vintages(x), log=True, **MODEL) for x in (first, second))
    assert after.components["cycle"][-1] != pytest.approx(before.components["cycle"][-1], abs=1e-4)
    assert_frame_equal(after.table("cycle_real_time"), before.table("cycle_real_time"))
