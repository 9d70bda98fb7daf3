from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import amb

GAS = amb.datasets.load("uk_gas")
GIVEN = {"log": True, "order": (0, 1, 1), "seasonal_order": (0, 1, 1), "outliers": False, "calendar": False}


@pytest.fixture(scope="module")
def batch():
    with pytest.warns(amb.AmbWarning, match="failed"):
        return amb.decompose_many({"gas": GAS, "empty": GAS[:2], "early": GAS[:40]}, **GIVEN)


def test_quality_has_every_diagnostic_of_every_series(batch, tmp_path):
    table = batch.quality
    assert table["series"].to_list() == ["gas", "empty", "early"]
    for name in batch:
        row = table.row(by_predicate=pl.col("series") == name, named=True)
        checks = batch[name].diagnostics
        expected = dict(checks["test", "statistic"].rows())
        expected |= {f"{test}_p": p for test, p in checks["test", "p_value"].drop_nulls().rows()}
        assert {key: x for key, x in row.items() if isinstance(x, float)} == pytest.approx(expected)
    assert table["verdict"].is_null().to_list() == table["error"].is_not_null().to_list() == [False, True, False]
    batch.save(tmp_path / "batch.json")
    assert_frame_equal(amb.load(tmp_path / "batch.json").quality, table)


def test_history_sums_up_runs_on_cut_series():
    def logs(first, stop):
        return 100 * np.log(amb.decompose(GAS[first:stop], **GIVEN).components["adjusted"].to_numpy())

    row = amb.decompose_many(GAS[:68], **GIVEN).history(start="1975Q2", span_years=6).row(0, named=True)
    latest, vintages = logs(0, 68), [logs(0, stop) for stop in range(62, 68)]
    revisions = np.array([latest[len(x) - 1] - x[-1] for x in vintages])
    of_changes = [np.diff(latest)[len(x) - 2] - np.diff(x)[-1] for x in vintages[1:]]
    spans = np.full((4, 36), np.nan)
    for i in range(4):
        spans[i, 4 * i :][:24] = logs(32 + 4 * i, 56 + 4 * i)
    ranges, change_ranges = (np.nanmax(x, axis=0) - np.nanmin(x, axis=0) for x in (spans, np.diff(spans)))
    assert row == {
        "series": "uk_gas",
        "start": "1975Q2",
        "vintages": 7,
        "unit": "percent",
        "mean_revision": pytest.approx(revisions.mean()),
        "mean_absolute_revision": pytest.approx(np.abs(revisions).mean()),
        "mean_absolute_change_revision": pytest.approx(np.abs(of_changes).mean()),
        "spans": 4,
        "span_years": 6,
        "unstable_share": pytest.approx(np.mean(ranges[4:-4] > 3)),
        "change_unstable_share": pytest.approx(np.mean(change_ranges[4:-4] > 3)),
        "notes": None,
        "error": None,
    }
    assert 0 < row["unstable_share"] < 1


def test_a_series_that_cannot_be_replayed_keeps_its_row_on_workers_too(batch):
    with pytest.warns(amb.AmbWarning, match="no figures for 'early'"):
        table = batch.history(start="1986Q1")
    assert table["vintages"].to_list() == [4, None, None] and "nothing to replay" in table["error"][2]
    with ThreadPoolExecutor(2) as executor, pytest.warns(amb.AmbWarning):
        assert_frame_equal(batch.history(start="1986Q1", executor=executor), table)


def test_spans_that_do_not_fit_leave_the_revisions():
    row = amb.decompose_many(GAS[:40], **GIVEN).history(start="1969Q1", span_years=10).row(0, named=True)
    assert (row["spans"], row["unstable_share"]) == (1, None)
    assert row["mean_absolute_revision"] > 0 and "two sliding spans of 10 years" in row["notes"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"span_years": 2}, "span_years"),
        ({"component": "sa"}, "no component"),
        ({"refit": "some"}, "refit"),
        ({"start": "2050Q1"}, "No series.*nothing to replay"),
    ],
)
def test_bad_options_are_refused(batch, options, message):
    with pytest.raises(amb.InputError, match=message):
        batch.history(**options)


def test_a_batch_delivers_next_years_factors(batch):
    table = batch.table("seasonal", horizon=4).drop("unit")
    assert_frame_equal(table.filter(series="early").drop("series"), batch["early"].table("seasonal", horizon=4))
