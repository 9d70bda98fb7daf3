import pickle

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal
from scipy import stats

import amb
from tests.triangles import long, triangle, vintages

MODEL = {"model": amb.Arima(ar=(0.5,), d=1, mean=True), "outliers": False}


def figures(fit, **options):
    tables = (fit.bands("cycle", **options), fit.growth("trend_cycle", **options), fit.probability(**options))
    return (*tables, fit.bands("adjusted", **options), fit.turning_points(**options), fit.forecast(2, **options))


def assert_same(ones, others):
    for one, other in zip(ones, others, strict=True):
        assert_frame_equal(one, other, rel_tol=1e-9)


@pytest.mark.parametrize("log", [True, False])
def test_the_band_adds_what_each_earlier_revision_would_do_today(log):
    """The oracle revises today's data as each earlier release was revised, and decomposes them again."""
    table, scale = triangle(), np.log if log else np.asarray
    fit, today = amb.decompose(amb.read_vintages(table), log=log, **MODEL), scale(table[:, -1].to_numpy())

    def cycle(x):
        return amb.decompose(x, period=4, log=False, **MODEL).components["cycle"].to_numpy()

    paths = [np.pad((today - scale(table[:, -1 - age].to_numpy()))[:-age], (age, 0)) for age in range(8, 24)]
    rms = np.sqrt(np.mean([(cycle(today + path) - cycle(today)) ** 2 for path in paths], axis=0))
    full, plain = (fit.bands("cycle", source_revisions=x) for x in (None, False))
    wide, narrow = (scale(x["upper"].to_numpy()) - scale(x["estimate"].to_numpy()) for x in (full, plain))
    assert_allclose(wide, np.hypot(narrow, stats.t.ppf(0.975, 16 / 4) * rms), rtol=1e-6)
    assert_allclose(full["sd"], np.hypot(plain["sd"], rms), rtol=1e-6)
    assert wide[-9] > 1.05 * narrow[-9]


@pytest.mark.parametrize(("log", "seasonal"), [(True, 0.0), (False, 0.03), ("already", 0.03)])
def test_unrevised_or_rebased_releases_give_the_bands_of_a_plain_series(log, seasonal):
    table = triangle(noise=0.0, seasonal=seasonal)
    rebased = table.with_columns(pl.col(x) * 0.7 ** (i // 5) for i, x in enumerate(table.columns[:0:-1]))
    for given in (table, rebased):
        releases = amb.read_vintages(given.with_columns(pl.exclude("date").log()) if log == "already" else given)
        plain = amb.decompose(releases[releases.names[-1]], log=log)
        assert_same(figures(amb.decompose(releases, log=log)), figures(plain))
    assert amb.read_vintages(rebased).revisions["rms"].max() == 0


@pytest.mark.parametrize("log", [True, False])
def test_a_change_of_base_adds_nothing_to_true_revisions(log):
    table = triangle(seasonal=0.03)
    rebased = table.with_columns(pl.col(table.columns[1:12]) * 0.37)
    one, other = (amb.decompose(amb.read_vintages(x), log=log) for x in (table, rebased))
    assert_same(figures(one), figures(other))
    assert (one.bands("seasonal")["sd"] > one.bands("seasonal", source_revisions=False)["sd"]).all()


def test_nothing_known_at_a_release_depends_on_later_ones():
    table = triangle()
    altered = table.with_columns(pl.col(table.columns[-5:]) * np.linspace(1, 3, 80) ** 2)
    one, other = (amb.decompose(amb.read_vintages(x).as_of(table.columns[-6])) for x in (table, altered))
    assert_same(figures(one), figures(other))
    assert one.summary() == other.summary()


def test_data_that_the_model_leaves_alone_get_a_band_and_turns_less_certainty():
    fit = amb.decompose(vintages(noise=0.01), log=True, **MODEL)
    assert fit.growth("observed")["sd"][-1] > 0 == fit.growth("observed", source_revisions=False)["sd"][-1]
    full, plain = (fit.turning_points(source_revisions=x)["probability"] for x in (True, False))
    assert full[-3:].sum() < plain[-3:].sum() - 0.05
    assert_frame_equal(
        fit.bands("cycle", known_model=True), fit.bands("cycle", known_model=True, source_revisions=False)
    )


def test_the_band_of_the_latest_growth_holds_on_simulated_releases():
    held = {None: [], False: []}
    for seed in range(40):
        releases = vintages(count=44, seed=seed, noise=0.008)
        then, final = (amb.decompose(x, log=True, **MODEL) for x in (releases.as_of(releases.names[-13]), releases))
        for source, outcomes in held.items():
            band = then.growth("trend_cycle", level=0.8, error="revision", source_revisions=source)[-3:]
            settled = final.growth("trend_cycle", known_model=True)["growth"][65:68]
            outcomes += settled.is_between(band["lower"], band["upper"]).to_list()
    assert np.mean(held[False]) < 0.65 < 0.72 < np.mean(held[None]) < 0.95


def test_later_estimates_of_a_date_are_judged_by_their_like():
    """Each date comes twice, and the second release is already final."""
    noisy, final = triangle(), triangle(noise=0.0)
    both = {f"{x}-{i}": table[x] for x in noisy.columns[1:] for i, table in zip("ab", (noisy, final), strict=True)}
    releases = amb.read_vintages(noisy.select("date", **both))
    first, second = (amb.decompose(releases.as_of(x), log=True, **MODEL) for x in releases.names[-2:])
    assert first.bands("observed")["sd"][-1] > 0.002
    assert second.bands("observed")["sd"][-1] == 0


def test_too_few_releases_are_said_to_be():
    with pytest.warns(amb.AmbWarning, match="too few releases.*: 5, .*leave them out"):
        fit = amb.decompose(vintages(count=5))
    assert_frame_equal(fit.bands("cycle"), fit.bands("cycle", source_revisions=False))
    with pytest.raises(amb.InputError, match="too few"):
        fit.bands("cycle", source_revisions=True)
    with pytest.warns(amb.AmbWarning, match="12 releases, too few are old enough"):
        fit = amb.decompose(vintages(count=12))
    with pytest.raises(amb.InputError, match="known_model=True leaves out"):
        fit.growth("cycle", source_revisions=True, known_model=True)
    with pytest.raises(amb.InputError, match="read_vintages"):
        amb.decompose(amb.datasets.load("uk_gas")).probability(source_revisions=True)


def test_a_result_with_vintages_saves_and_loads_whole(tmp_path):
    releases = vintages()
    fit = amb.decompose(releases, projection=[160.0, 161.0])
    fit.save(tmp_path / "fit.json")
    batch = amb.decompose_many({"GDP": releases}, projection={"GDP": [160.0, 161.0]})
    batch.save(tmp_path / "batch.json")
    for again in (
        amb.load(tmp_path / "fit.json"),
        pickle.loads(pickle.dumps(fit)),
        amb.load(tmp_path / "batch.json")["GDP"],
    ):
        assert_same(figures(again), figures(fit))
        assert again.summary() == fit.summary()
    assert_frame_equal(*(x.history(start=releases.names[-3]).releases for x in (again, fit)))


def test_the_update_of_a_batch_keeps_the_record_as_a_single_one_does():
    releases = vintages()
    old, new = releases.as_of(releases.names[-2]), releases[releases.names[-1]]
    alone = amb.decompose(old, log=True, **MODEL).update(new)
    in_batch = amb.decompose_many({"a": old}, log=True, **MODEL).update({"a": new})["a"]
    assert_frame_equal(in_batch.bands("trend_cycle"), alone.bands("trend_cycle", source_revisions=True))


def test_an_update_keeps_the_record():
    releases = vintages()
    old, whole = (amb.decompose(x, log=True, **MODEL) for x in (releases.as_of(releases.names[-2]), releases))
    for data in (releases, releases[releases.names[-1]]):
        assert_frame_equal(old.update(data, refit="filter").bands("cycle"), whole.bands("cycle"))


def test_releases_from_before_the_last_fifteen_settled_years_do_not_count():
    table = triangle(count=76, length=100)
    whole, recent, short = (
        amb.decompose(amb.read_vintages(table.select("date", *table.columns[-count:])), log=True, **MODEL)
        for count in (76, 68, 67)
    )
    assert whole.bands("cycle").equals(recent.bands("cycle")) and not whole.bands("cycle").equals(short.bands("cycle"))


def test_a_replayed_release_has_the_band_that_it_had_then():
    releases = vintages()
    then = amb.decompose(releases.as_of(name := releases.names[-4]), log=True, **MODEL).bands("cycle")
    replayed = amb.decompose(releases, log=True, **MODEL).history(start=name).releases
    assert_allclose(replayed["lower", "upper"].row(0), then["lower", "upper"].row(-1))


def test_first_releases_alone_say_that_they_show_no_revisions():
    rows = long(triangle()).unique("date", keep="first", maintain_order=True).rename({"vintage": "realtime_start"})
    with pytest.warns(amb.AmbWarning, match="No release revises any value.*The bands leave them out"):
        fit = amb.decompose(amb.read_vintages(rows))
    with pytest.raises(amb.InputError, match="No release revises any value"):
        fit.bands("cycle", source_revisions=True)
