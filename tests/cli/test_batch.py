import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import amb
from amb.batch import tasks
from tests.batch.batches import quarterly

WIDE = quarterly(6)


@pytest.fixture
def performed(amb_, monkeypatch):
    """Write WIDE, interrupt a run at its fifth series, and return the names decomposed from then on."""

    def perform(task, real=tasks.perform):
        names.append(task.name)
        if names == ["s0", "s1", "s2", "s3", "s4"] and not stopped:
            stopped.append(True)
            raise KeyboardInterrupt
        return real(task)

    names, stopped = [], []
    monkeypatch.setattr(tasks, "perform", perform)
    WIDE.write_csv("all.csv")
    Path("out.parquet").write_text("earlier")
    run = amb_("decompose all.csv --out out.parquet")
    assert run.status == 130 and "same command resumes" in run.err
    assert Path("out.parquet").read_text() == "earlier"
    names.clear()
    return names


@pytest.mark.parametrize("extension", ["csv", "parquet", "json", "xlsx"])
def test_a_file_with_several_series_is_a_batch(amb_, monkeypatch, extension):
    monkeypatch.setattr("amb.batch.journal.ROWS_AT_ONCE", 100)
    WIDE.write_csv("all.csv")
    run = amb_(f"decompose all.csv --log --out out.{extension} --summary quality.parquet")
    assert run.status == 0 and "6 series" in run.out and run.err == ""
    batch = amb.decompose_many(WIDE, log=True)
    written = getattr(pl, f"read_{extension.replace('xlsx', 'excel')}")(f"out.{extension}")
    assert written.cast({"date": pl.String}).equals(batch.components.cast({"date": pl.String}))
    assert pl.read_parquet("quality.parquet").equals(batch.summary)
    assert sorted(os.listdir()) == ["all.csv", f"out.{extension}", "quality.parquet"]


def test_failures_give_status_1_and_the_rest_is_written(amb_):
    bad = {"[/b]\x1b[2J": pl.Series([1.5] * 3 + [None] * 45), "typo": WIDE["s1"].cast(pl.String).scatter(7, "1o3.5")}
    WIDE.with_columns(**bad).write_csv("all.csv")
    run = amb_("decompose all.csv --out -")
    assert run.status == 1 and run.out == amb.decompose_many(WIDE).components.write_csv()
    assert all(text in run.err for text in ("[/b]", "too short", "1o3.5", "2 failed")) and "\x1b" not in run.err
    assert amb_("decompose all.csv --column s2 --column s0 --out -").status == 0


def test_an_interrupted_run_resumes_without_redoing_finished_series(amb_, performed):
    run = amb_("decompose all.csv --out out.parquet")
    assert run.status == 0 and "4 of 6" in run.err and performed == ["s4", "s5"]
    assert pl.read_parquet("out.parquet").equals(amb.decompose_many(WIDE).components)
    assert sorted(os.listdir()) == ["all.csv", "out.parquet"]


def test_a_series_whose_data_changed_is_done_again(amb_, performed):
    (revised := WIDE.with_columns(WIDE["s1"].clone().scatter(5, 99.0))).write_csv("all.csv")
    assert amb_("decompose all.csv --out out.parquet").status == 0 and performed == ["s1", "s4", "s5"]
    assert pl.read_parquet("out.parquet").equals(amb.decompose_many(revised).components)


@pytest.mark.parametrize("change", ["choices", "dates", "version"])
def test_nothing_is_reused_after_another_change(amb_, performed, monkeypatch, change):
    if change == "dates":
        WIDE.with_columns(pl.col("date").dt.offset_by("1y")).write_csv("all.csv")
    if change == "version":
        monkeypatch.setattr("amb.batch.journal.__version__", "9.9")
    assert amb_("decompose all.csv --out out.parquet" + " --lamb 400" * (change == "choices")).status == 0
    assert performed == WIDE.columns[1:]


def test_a_journal_in_use_or_a_file_that_is_none_is_left_alone(amb_, performed):
    with closing(sqlite3.connect("out.parquet.resume")) as other:
        other.execute("BEGIN EXCLUSIVE")
        run = amb_("decompose all.csv --out out.parquet")
    assert run.status == 2 and "Another run" in run.err
    Path("out.parquet.resume").write_text("my notes " * 20)
    run = amb_("decompose all.csv --out out.parquet")
    assert run.status == 2 and "Delete it" in run.err and Path("out.parquet.resume").read_text() == "my notes " * 20


def test_ctrl_c_and_a_kill_lose_nothing(amb_):
    def stopped(how):
        # A shell's background jobs inherit a Ctrl-C that is ignored.
        code = "import signal, amb.cli; signal.signal(signal.SIGINT, signal.default_int_handler); amb.cli.main()"
        command = [sys.executable, "-c", code, "decompose", "all.csv", "--out", "out.parquet", "--jobs", "2"]
        process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True)
        log = Path("out.parquet.resume-wal")
        while process.poll() is None and not (log.exists() and log.stat().st_size > 250_000):
            time.sleep(0.002)
        time.sleep(0.02)  # the log grows before its commit ends
        how(process)
        return process.communicate(timeout=60)[1], process.returncode  # the pipe closes with the last worker

    (wide := quarterly(600, 24)).write_csv("all.csv")
    err, status = stopped(lambda process: os.killpg(process.pid, signal.SIGINT))
    assert status == 130 and "interrupted" in err and "Traceback" not in err
    err, status = stopped(subprocess.Popen.kill)
    assert status == -signal.SIGKILL and "resuming" in err and not Path("out.parquet").exists()
    run = amb_("decompose all.csv --out out.parquet")
    assert run.status == 0 and int(run.err.split()[2]) > int(err.split("resuming:")[1].split()[0])
    assert pl.read_parquet("out.parquet").equals(amb.decompose_many(wide).components)
    assert sorted(os.listdir()) == ["all.csv", "out.parquet"]


def test_saved_specs_and_the_monthly_round(amb_):
    WIDE.write_csv("may.csv")
    (june := quarterly(7, 49)).write_csv("june.csv")
    assert amb_("decompose may.csv --save may.json --save-spec specs.json").status == 0
    may = amb.decompose_many(WIDE)
    assert amb.load("specs.json") == may.specs and amb.load("may.json").components.equals(may.components)
    for saved in ("specs.json", "may.json"):
        run = amb_(f"decompose june.csv --spec {saved} -o out.parquet")
        assert "s6" in run.out and "no spec" in run.out
        assert pl.read_parquet("out.parquet").equals(amb.decompose_many(june, spec=may.specs).components)
    assert amb_("decompose june.csv --spec specs.json --column s1 -o out.parquet").status == 0
    assert pl.read_parquet("out.parquet").equals(amb.decompose(june, column="s1", spec=may.specs["s1"]).components)
    assert amb_("decompose june.csv --update may.json --refit filter -o out.parquet --save june.json").status == 0
    expected = may.update(june, refit="filter")
    assert_frame_equal(pl.read_parquet("out.parquet"), expected.components)
    assert_frame_equal(amb.load("june.json").changes, expected.changes)


def test_each_series_gets_a_plot_of_its_own_inside_the_folder(amb_):
    WIDE.select("date", **{"../a": "s0", "..:A": "s1"}).write_csv("all.csv")
    run = amb_("decompose all.csv --plot plot.png")
    assert run.status == 2 and "plot-{series}.png" in run.err
    assert amb_("decompose all.csv --plot {series}.png").status == 0
    assert sorted(os.listdir()) == ["_A-2.png", "_a.png", "all.csv"]


def test_scheduler_needs_dask(amb_, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    WIDE.write_csv("all.csv")
    run = amb_("decompose all.csv --scheduler inproc://unused")
    assert run.status == 2 and "amb[dask]" in run.err
