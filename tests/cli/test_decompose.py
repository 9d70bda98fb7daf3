import inspect
import io
import os
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import amb
from amb.cli import decompose, terminal
from tests.triangles import triangle

GAS = amb.datasets.load("uk_gas")


def read(path):
    return pl.read_csv(path, try_parse_dates=True)


def test_every_keyword_of_decompose_and_read_is_a_flag(amb_):
    shown = amb_("decompose --help")
    keywords = {*inspect.signature(amb.decompose).parameters, *inspect.signature(amb.read).parameters}
    assert shown.status == 0 and "Examples:" in shown.out
    assert [name for name in keywords - {"data", "path"} if f"{terminal.flag(name)} " not in shown.out] == []


@pytest.mark.parametrize(
    ("flags", "choices"),
    [
        ("", {}),
        ("--no-log --no-outliers --calendar no", {"log": False, "outliers": False, "calendar": False}),
        ("--log false --mean --lamb 400", {"log": False, "mean": True, "lamb": 400}),
        ("--order 1 1 0 --seasonal-order 0,1,1", {"order": (1, 1, 0), "seasonal_order": (0, 1, 1)}),
        ("--seasonal=no --cutoff 8", {"seasonal": False, "cutoff": 8}),
        ("--model 'd=1 ma=-0.5,1e-1 seasonal_d=1'", {"model": amb.Arima(d=1, ma=(-0.5, 0.1), seasonal_d=1)}),
        ("--model 'airline -0.3,-0.5' --log", {"model": amb.Arima.airline(-0.3, -0.5), "log": True}),
        (
            "--outliers 'LS 1975Q1, AO 1970Q3..1970Q4' --outliers auto --breaks 1980Q1",
            {"outliers": ["LS 1975Q1", "AO 1970Q3..1970Q4", "auto"], "breaks": ["1980Q1"]},
        ),
        ("--calendar GB,easter --span ..1980Q4", {"calendar": ["GB", "easter"], "span": (None, "1980Q4")}),
        ("--span 1962Q1 1980Q4 --seasonal_order=0,1,1", {"span": ("1962Q1", "1980Q4"), "seasonal_order": (0, 1, 1)}),
        ("--cycle_from trend-cycle", {}),
        ("--cycle-from adjusted --annual-totals", {"cycle_from": "adjusted", "annual_totals": True}),
    ],
)
def test_flags_give_the_numbers_of_the_library(amb_, flags, choices):
    assert amb_("decompose uk_gas --out out.csv", *shlex.split(flags)).status == 0
    assert read("out.csv").equals(amb.decompose(GAS, **choices).components)


def test_a_switch_may_come_before_the_file(amb_):
    GAS.with_columns(pl.col("uk_gas").log()).write_csv("logs.csv")
    assert amb_("decompose --no-mean --log already logs.csv -o out.csv").status == 0
    assert read("out.csv").equals(amb.decompose("logs.csv", log="already", mean=False).components)
    assert amb_("decompose --log uk_gas").status == 0


def test_the_flags_of_reading(amb_):
    expected = amb.decompose(GAS).components
    Path("bare.txt").write_text("\n".join(str(value).replace(".", ",") for value in GAS["uk_gas"]))
    assert amb_("decompose bare.txt --period 4 --start 1960Q1 --decimal , -o out.csv").status == 0
    assert read("out.csv").equals(expected)
    GAS.with_columns(pl.col("date").dt.strftime("%d/%m/%Y"), other=1.0).write_csv("days.csv")
    assert amb_("decompose days.csv --day-first --column uk_gas -o out.parquet").status == 0
    assert pl.read_parquet("out.parquet").equals(expected)


def test_regressors(amb_):
    GAS.select("date", strike=pl.Series(np.arange(108) % 11 == 0).cast(pl.Int8)).write_csv("x.csv")
    assert amb_("decompose uk_gas --regressors x.csv --regressor-components strike=calendar -o out.csv").status == 0
    assert read("out.csv").equals(amb.decompose(GAS, regressors="x.csv", regressor_components="calendar").components)


def test_a_table_on_standard_output_is_alone_there(amb_, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(GAS.write_csv().encode())))
    run = amb_("decompose - --out -")
    assert read(io.StringIO(run.out)).equals(amb.decompose(GAS).components) and "ARIMA" in run.err
    assert "ARIMA" in amb_("decompose uk_gas").out and amb_("decompose uk_gas -q") == (0, "", "")


def test_a_file_comes_before_a_sample_of_its_name(amb_):
    GAS[:40].write_csv("uk_gas")
    assert amb_("decompose uk_gas -o out.csv").status == 0 and read("out.csv").height == 40


def test_saved_specs_and_results(amb_):
    GAS[:100].write_csv("old.csv")
    assert amb_("decompose old.csv --save-spec spec.json --save old.json").status == 0
    old = amb.decompose(GAS[:100])
    assert amb.load("spec.json") == old.spec and amb.load("old.json").components.equals(old.components)
    for saved in ("spec.json", "old.json"):
        assert amb_(f"decompose uk_gas --spec {saved} --lamb 100 -o out.csv").status == 0
        assert read("out.csv").equals(amb.decompose(GAS, spec=old.spec, lamb=100).components)
    assert amb_("decompose uk_gas --update old.json --refit none -o out.csv").status == 0
    assert_frame_equal(read("out.csv"), old.update(GAS, refit="none").components, rel_tol=1e-9)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("missing.csv", "missing.csv"),
        ("uk_gass", "The samples are"),
        ("uk_gas --sheet 2", "no sheets"),
        ("gas.csv --out gas.csv", "would overwrite"),
        ("gas.csv --save ./gas.csv", "would overwrite"),
        ("uk_gas --regressors gas.csv --out gas.csv", "would overwrite"),
        ("gas.csv --save a.json --save-spec a.json", "would overwrite"),
        ("missing.csv --out nowhere/out.csv", "no folder"),
        ("gas.csv --out out.doc", "format"),
        ("gas.csv --plot out.csv", ".png"),
        ("gas.csv --save -", "standard output"),
        ("gas.csv --column oil", "oil"),
        ("gas.csv --order 1,1", "three whole numbers"),
        ("gas.csv --model ma", "not a model"),
        ("gas.csv --model d=1 --order 0,1,1", "--model keeps its coefficients and --order"),
        ("gas.csv --span 1970", "FIRST..LAST"),
        ("gas.csv --spec gas.csv", "not valid JSON"),
        ("gas.csv --refit all", "needs --update"),
        ("gas.csv --jobs 0", "--jobs"),
        ("gas.csv --lamb -1 --out out.csv", "lamb"),
    ],
)
def test_bad_input_gets_one_message_and_changes_no_file(amb_, line, message):
    GAS.write_csv("gas.csv")
    Path("out.csv").write_text("earlier")
    run = amb_(f"decompose {line}")
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1) and message in run.err
    assert sorted(os.listdir()) == ["gas.csv", "out.csv"]
    assert read("gas.csv").equals(GAS) and Path("out.csv").read_text() == "earlier"


@pytest.mark.parametrize("line", ["decompose", "decompose uk_gas --lg", "decompose uk_gas --period x", "compose"])
def test_bad_usage_has_status_2(amb_, line):
    run = amb_(line)
    assert run.status == 2 and run.out == "" and run.err.count("Error:") == 1


@pytest.mark.parametrize("command", ["decompose", "filter hp"])
def test_a_name_stays_text_in_the_terminal(amb_, command):
    GAS.rename({"uk_gas": "[/b]\x1b[2J\x9b\u202egas"}).write_parquet("gas.parquet")
    run = amb_(f"{command} gas.parquet")
    assert run.status == 0 and "[/b]" in run.out and not {"\x1b", "\x9b", "\u202e"} & {*run.out, *run.err}


def test_advice_is_spelled_as_flags_but_quoted_text_is_not():
    message = "The series' name is 'log=1'. Pass log=False, day_first= or start='1990-01', not t=3."
    expected = "The series' name is 'log=1'. Pass --no-log, --day-first or --start '1990-01', not t=3."
    assert terminal.as_flags(message, {"log", "day_first", "start"}) == expected


def test_ctrl_c_leaves_the_earlier_file_whole(amb_, monkeypatch):
    def interrupted(table, file, **_):
        file.write(b"half")
        raise KeyboardInterrupt

    monkeypatch.setattr(pl.LazyFrame, "sink_csv", interrupted)
    Path("out.csv").write_text("earlier")
    assert amb_("decompose uk_gas -o out.csv") == (130, "", "amb: interrupted.\n")
    assert os.listdir() == ["out.csv"] and Path("out.csv").read_text() == "earlier"


def test_a_closed_pipe_ends_the_run_quietly_and_slow_libraries_stay_out():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-X", "importtime", "-m", "amb", "decompose", "uk_gas"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True, timeout=200)
    os.close(writer)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 141 and "Traceback" not in done.stderr and "Broken" not in done.stderr
    assert "polars" in imported and not imported & {"pandas", "statsmodels", "matplotlib", "scipy.stats", "loky"}


@pytest.mark.parametrize(("writable", "message"), [(True, "compiling once"), (False, "No folder is writable")])
def test_compiling_is_announced_once(capsys, monkeypatch, writable, message):
    import numba
    from numba.core import event

    monkeypatch.setattr(event, "_registered", type(event._registered)(list))
    monkeypatch.setattr("amb.algebra.compiled.has_cache_folder", lambda: writable)
    terminal.announce_compiling()
    assert capsys.readouterr().err == ""
    assert numba.njit(lambda: 1)() + numba.njit(lambda: 2)() == 3
    assert capsys.readouterr().err.count(message) == 1


def test_version(amb_):
    assert amb_("--version") == (0, f"amb {amb.__version__}\n", "")


def test_the_examples_in_the_help_run(amb_):
    air = amb.datasets.load("air_passengers")
    air.write_csv("sales.csv")
    air.rename({"air_passengers": "Spain"}).write_excel("sales.xlsx")
    air.with_columns(twice=2 * pl.col("air_passengers")).write_csv("all.csv")
    amb.datasets.load("us_gdp").with_columns(pl.col("date").dt.offset_by("10y")).write_csv("gdp.csv")
    triangle(4).write_excel("releases.xlsx")
    for line in decompose.EXAMPLES.splitlines()[2:]:
        assert amb_("", *shlex.split(line)[1:]).status == 0, line
    assert Path("spain.png").read_bytes().startswith(b"\x89PNG") and "<html" in Path("sales.html").read_text("utf-8")


def test_the_analysis_follows_the_summary(amb_):
    shown = amb_("decompose uk_gas --analysis --long-run-growth 2")
    assert shown.status == 0
    assert "the growth that you gave, 2% a year" in shown.out
    assert str(amb.decompose(GAS, long_run_growth=2).analysis) in shown.out


def test_a_report_holds_the_data_only_on_request(amb_):
    line = "decompose uk_gas --order 0 1 1 --seasonal-order 0 1 1 --no-outliers --no-calendar --quiet"
    assert amb_(f"{line} --report plain.html").status == 0
    assert amb_(f"{line} --report full.html --report-data").status == 0
    first_values = "160.1, 129.7"
    assert first_values not in Path("plain.html").read_text(encoding="utf-8")
    assert first_values in Path("full.html").read_text(encoding="utf-8")
    assert "Give --report too" in amb_(f"{line} --report-data").err
