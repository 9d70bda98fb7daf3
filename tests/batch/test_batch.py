import json
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from tqdm import tqdm

import amb
from amb.batch import tasks
from amb.diagnostics import quality
from amb.results.decomposition import fitted_of
from tests.batch.batches import by_name, quarterly

WIDE, LONGER = quarterly(4), quarterly(4, 50)
LONG = WIDE.unpivot(index="date", variable_name="id")


@pytest.fixture(scope="module")
def batch():
    return amb.decompose_many(WIDE)


def rows(batch):
    return {row["series"]: row for row in batch.summary.iter_rows(named=True)}


def test_each_series_gets_the_result_that_it_gets_alone(batch):
    assert list(batch) == ["s0", "s1", "s2", "s3"] and len(batch) == 4
    for name in batch:
        alone, result, row = amb.decompose(WIDE, column=name), batch[name], rows(batch)[name]
        assert batch.components.filter(series=name)[:, 1:-2].equals(alone.components)
        assert result.components.equals(alone.components)
        assert (result.name, result.model, result.notes) == (name, alone.model, alone.notes)
        assert batch.specs[name] == alone.spec
        assert_frame_equal(result.bands("cycle"), alone.bands("cycle"), rel_tol=1e-9)
        assert row.items() >= (quality(fitted_of(alone)).values() | {"sigma": alone.sigma, "log": alone.log}).items()
    assert batch.summary.columns[:3] == ["series", "status", "error"]


def test_wide_long_mapping_and_file_agree(batch, tmp_path):
    WIDE.write_csv(tmp_path / "wide.csv")
    LONG.write_csv(tmp_path / "long.csv")
    arrays = {name: WIDE[name].to_numpy() for name in batch}
    for other in (
        amb.decompose_many(LONG, by="id"),
        amb.decompose_many(by_name(WIDE)),
        amb.decompose_many(arrays, period=4, start="2000Q1"),
        amb.decompose_many(tmp_path / "wide.csv"),
        amb.decompose_many(tmp_path / "long.csv", by="id"),
    ):
        assert other.components.equals(batch.components) and other.summary.equals(batch.summary)


def test_the_callers_index_comes_back():
    import pandas as pd

    index = pd.period_range("2000Q1", periods=48, freq="Q")
    frame = pd.DataFrame({name: WIDE[name].to_numpy() for name in ("s0", "s1")}, index)
    with ThreadPoolExecutor(1) as executor:
        assert amb.decompose_many(frame, executor=executor)["s1"].to_pandas().index.equals(index)


def test_series_may_differ_in_period_and_in_having_dates():
    air = amb.datasets.load("air_passengers")
    data = {"dated": air, "bare": WIDE["s0"].to_list()}
    mixed = amb.decompose_many(data, period={"bare": 4})
    assert mixed.components.columns[:3] == ["series", "date", "t"]
    assert mixed.components["date"].drop_nulls().equals(air["date"])
    assert mixed.components["t"].drop_nulls().to_list() == list(range(48))
    assert list(mixed.update(data)) == list(amb.decompose_many(data, spec=mixed.specs)) == ["dated", "bare"]


def test_bad_series_fail_alone_come_first_and_warn_once():
    data = by_name(WIDE) | {"short": WIDE.select("date", "s0")[:5], "text": ["a"] * 48, "empty": []}
    data |= {f"brief{i}": WIDE.select("date", f"s{i}")[:13] for i in range(3)}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        batch = amb.decompose_many(data)
    assert len(caught) == 1 and "3 of 10 series failed" in str(caught[0].message) and caught[0].filename == __file__
    assert batch.summary["series"][:3].to_list() == ["short", "text", "empty"]
    assert batch.summary["status"].to_list() == ["failed"] * 3 + ["ok"] * 7
    assert "is short" in rows(batch)["brief0"]["notes"] and rows(batch)["brief0"]["warnings"] >= 1
    assert set(batch.components["series"]) == set(batch) and "short" not in batch
    with pytest.raises(amb.AmbError, match="too short"):
        batch["short"]
    with pytest.raises(KeyError, match="no series 'other'"):
        batch["other"]


def test_a_bad_cell_in_a_file_fails_only_its_series(tmp_path):
    WIDE.with_columns(WIDE["s1"].cast(pl.String).scatter(7, "1o3.5")).write_csv(tmp_path / "wide.csv")
    batch = amb.decompose_many(tmp_path / "wide.csv")
    assert list(batch) == ["s0", "s2", "s3"] and "1o3.5" in rows(batch)["s1"]["error"]
    assert amb.decompose_many(tmp_path / "wide.csv", column=["s2", "s0"]).summary.height == 2


@pytest.mark.parametrize("error", [ZeroDivisionError, MemoryError, pl.exceptions.PanicException])
def test_any_exception_fails_only_its_series(monkeypatch, error):
    def run(series, spec, real=tasks.run):
        if series.name == "s2":
            raise error("boom")
        return real(series, spec)

    monkeypatch.setattr(tasks, "run", run)
    batch = amb.decompose_many(WIDE)
    assert list(batch) == ["s0", "s1", "s3"] and error.__name__ in rows(batch)["s2"]["error"]


def test_a_batch_in_which_all_fail_has_empty_tables(batch, tmp_path):
    nothing = amb.decompose_many(WIDE[:4])
    assert nothing.components.is_empty() and nothing.components.schema == batch.components.schema
    assert nothing.summary.schema == batch.summary.schema and nothing.changes.is_empty()
    nothing.save(tmp_path / "batch.json")
    assert amb.load(tmp_path / "batch.json").update(WIDE).components.equals(batch.components)


def test_a_poor_model_is_put_before_the_good_ones():
    batch = amb.decompose_many(WIDE, seasonal_order={"s3": (0, 0, 0)}, order={"s3": (0, 1, 0)})
    assert batch.summary.select("series", "verdict").row(0) == ("s3", "bad")


def test_choices_and_specs_for_each_series(batch):
    specs = {"s0": batch.specs["s0"], "s1": {"log": True}, "s2": {"log": "perhaps"}}
    other = amb.decompose_many(WIDE, spec=specs, lamb=400, outliers={"s1": ["LS 2005Q1"]})
    assert other["s0"].model == batch["s0"].model and other["s0"].spec.lamb == 400
    assert other["s1"].log and other["s1"].spec.outliers == ("LS 2005Q1",)
    assert "perhaps" in rows(other)["s2"]["error"]
    assert [rows(other)[name]["flag"] for name in other] == [None, None, "no spec was given"]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"lg": True}, "lg= is not a choice"),
        ({"log": "perhaps"}, "perhaps"),
        ({"log": {"s9": True}}, "'s9'"),
        ({"jobs": 0}, "jobs"),
        ({"jobs": np.array([1, 2])}, "jobs"),
        ({"progress": "no"}, "progress='no'"),
        ({"executor": "cluster"}, "Executor"),
    ],
)
def test_a_fault_in_the_call_is_raised(keywords, message):
    with pytest.raises(amb.InputError, match=message):
        amb.decompose_many(WIDE, **keywords)


@pytest.mark.parametrize(
    "policy",
    [{"refit": "none"}, {"refit": "filter"}, {"refit": "all"}, {"outliers": ["AO 2012Q1"], "revise_from": "2011Q1"}],
)
def test_the_monthly_round_equals_each_series_own(batch, tmp_path, policy):
    batch.save(tmp_path / "batch.json")
    amb.load(tmp_path / "batch.json").update(LONGER, **policy).save(tmp_path / "batch.json")
    new = amb.load(tmp_path / "batch.json")
    for name in ("s0", "s3"):
        alone = amb.decompose(WIDE, column=name).update(LONGER.select("date", name), **policy)
        assert_frame_equal(new[name].components, alone.components, rel_tol=1e-9)
        assert_frame_equal(new.changes.filter(series=name).drop("series", "unit"), alone.changes, abs_tol=1e-7)
        assert new[name].changes.height == alone.changes.height > 0


def test_an_update_flags_new_series_and_keeps_missing_ones():
    batch = amb.decompose_many(LONG, by="id", log=True)
    new = batch.update(LONGER.rename({"s1": "s4"}).unpivot(index="date", variable_name="id"))
    assert rows(new)["s4"]["flag"] == "new series" and new["s4"].log
    assert rows(new)["s1"]["status"] == "failed" and "s1" not in new.components["series"]
    assert new.update(LONGER, refit="filter")["s1"].model == batch["s1"].model
    with pytest.raises(amb.InputError, match="refit"):
        batch.update(LONGER, refit="some")
    with pytest.raises(amb.InputError, match="none of the batch's series"):
        batch.update(LONGER.select("date", other="s0"))


def test_a_series_of_another_frequency_may_join(batch):
    air = amb.datasets.load("air_passengers").select("date", id=pl.lit("air"), value="air_passengers")
    assert "air" in batch.update(pl.concat([LONG, air]), by="id")
    assert "air" in batch.update(by_name(WIDE) | {"air": air.drop("id")})


def test_regressors_reach_every_series_and_its_update():
    strike = LONGER.select("date", strike=pl.Series(np.arange(50) % 7 == 0).cast(pl.Float64))
    batch = amb.decompose_many(WIDE, regressors=strike[:48], regressor_components="calendar", log={"s1": True})
    new = batch.update(LONGER, regressors=strike[48:])
    for name in batch:
        assert new[name].regression.filter(term="strike")["component"].to_list() == ["calendar"]


def test_a_saved_batch_is_the_same_batch_and_damage_is_noticed(batch, tmp_path):
    batch.save(path := tmp_path / "batch.json")
    loaded = amb.load(path)
    assert loaded.components.equals(batch.components) and loaded.summary.equals(batch.summary)
    assert loaded.specs == batch.specs and repr(loaded).startswith("<Batch of 4 series")
    path.write_text(path.read_text().replace('"s1"', '"s7"'))
    with pytest.raises(amb.InputError, match="damaged"):
        amb.load(path)


def test_format_version_1_still_loads():
    path = Path(__file__).parents[1] / "storage" / "formats" / "batch-1.json"
    assert json.loads(path.read_text())["format_version"] == 1
    batch = amb.load(path)
    assert batch.summary.select("series", "status").rows() == [("short", "failed"), ("s0", "ok")]
    table = batch["s0"].components
    assert table["observed"].equals(quarterly(1, 21)["s0"]) and batch.changes.height > 0
    np.testing.assert_allclose(table["adjusted"] + table["seasonal"], table["observed"])
    assert batch.update(quarterly(1, 22)).components.height == 22


def test_progress_shows_only_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr("tqdm.auto.tqdm", partial(tqdm, mininterval=0))
    amb.decompose_many(WIDE)
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    amb.decompose_many(WIDE)
    out, err = capsys.readouterr()
    assert out == "" and "4/4" in err
