import json
import re
import shutil
from pathlib import Path

import polars as pl
from numpy.testing import assert_allclose

import amb
from tests.importers.workspaces import processing, specification, workspace

SPECS = Path(__file__).parents[1] / "importers" / "specs"


def test_a_spec_file_runs_and_flags_override_it(amb_):
    spec = str(SPECS / "trading-days.spc")
    assert amb_("decompose --out a.csv --save a.json", spec).status == 0
    theirs = json.loads((SPECS / "adjusted.json").read_text())["trading-days"]
    assert_allclose(pl.read_csv("a.csv")["adjusted"], theirs, rtol=1e-3)
    assert amb_("decompose --update a.json", spec).status == 0
    flags = "--fixed ma1=-0.2,monday=0 --tc-rate 0.5 --seasonal-root 0.6 --test-regressors --save b.json --outliers"
    assert amb_(f"decompose {flags}", "tl1953.jun-1953.dec,auto AO critical=9", spec).status == 0
    fit = amb.load("b.json")
    assert (fit.model.ma, fit.spec.outliers, fit.spec.tc_rate) == ((-0.2,), ("TL 1953-06..1953-12",), 0.5)
    assert "for tables" in amb_("decompose --sheet 1", spec).err


def test_a_spec_file_applies_to_the_series_of_a_table(amb_):
    air = amb.datasets.load("air_passengers")
    air.with_columns(twice=2 * pl.col("air_passengers")).write_csv("two.csv")
    theirs = json.loads((SPECS / "adjusted.json").read_text())["trading-days"]
    for source in ("air_passengers", "two.csv"):
        assert amb_(f"decompose {source} --out a.csv --spec", str(SPECS / "trading-days.spc")).status == 0
        assert_allclose(pl.read_csv("a.csv")["adjusted"][:144], theirs, rtol=1e-3)


def test_a_metafile_is_a_batch_with_its_failures(amb_):
    shutil.copy(SPECS / "air.dat", ".")
    Path("a.spc").write_text('series{file="air.dat" start=1949.1} x11{}')
    Path("all.mta").write_text("a\nlost\n")
    run = amb_("decompose all.mta --out all.csv")
    assert (run.status, pl.read_csv("all.csv")["series"].unique().to_list()) == (1, ["a"])
    assert "'lost' failed" in run.err


def test_a_workspace_is_a_batch_from_which_a_column_can_be_picked(amb_):
    workspace(Path(), {"P": processing(("a", specification()), ("b", specification(transform={})))})
    assert (
        amb_("decompose ws.xml --save all.json").status == amb_("decompose ws.xml --column b --save b.json").status == 0
    )
    assert (amb.load("all.json")["a"].log, amb.load("b.json").log) == (True, False)


def test_the_advice_to_ignore_a_setting_works_as_printed(amb_):
    shutil.copy(SPECS / "air.dat", ".")
    Path("a.spc").write_text('series{file="air.dat" start=1949.1} seats{xl=0.9} force{start=jul usefcst=no}')
    for command in ("decompose a.spc", "decompose air_passengers --spec a.spc"):
        error = amb_(command).err
        assert "force{start=jul}" in error
        assert amb_(command, "--ignore", re.search(r'--ignore "(.*?)"', error)[1]).status == 0
    assert amb_("decompose a.spc --ignore force --ignore seats.xl --save a.json").status == 0
    assert amb_("decompose a.spc --update a.json").status == 0
    assert "--ignore is for the files of X-13" in amb_("decompose air_passengers --ignore all").err


def test_the_method_flag_overrides_a_spec_file(amb_):
    spec = str(SPECS / "x11" / "calendar.spc")
    own = amb.X11(seasonal_filter="3x5", forecasts=24, x13_forecasts=True)
    for flag, method in (("x11", own), ("model", "model"), ("x11 henderson=9", amb.X11(henderson=9))):
        assert amb_("decompose --save a.json", spec, "--method", flag).status == 0
        assert amb.load("a.json").spec.method == method
