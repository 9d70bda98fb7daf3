"""No run destroys a file that it should keep."""

import json
import os
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

import amb

AIR = amb.datasets.load("air_passengers")[:72]
TWO = AIR.with_columns(double=2 * pl.col("air_passengers") + 9)


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.fixture
def folder(amb_):
    AIR.write_csv("one.csv")
    TWO.write_csv("two.csv")
    AIR[:, 1:].write_csv("sales.csv", include_header=False)
    Path("sales.spc").write_text(
        'series{file="sales.csv" start=1949.1 period=12}\narima{model=(0 1 1)(0 1 1)}\nseats{}'
    )
    Path("all.mta").write_text("sales\n")
    Path("days.csv").write_text("day\n" + "".join(f"{year}-0{3 + year % 2}-10\n" for year in range(1948, 1970)))
    fit = amb.decompose(AIR[:-1])
    fit.save("fit.json")
    fit.spec.save("spec.json")


@pytest.mark.parametrize(
    "line",
    [
        "decompose sales.spc --out sales.csv",
        "decompose all.mta --out sales.csv",
        "decompose all.mta --summary sales.csv",
        "decompose all.mta --save-spec sales.spc",
        "decompose one.csv --calendar ES --holidays days.csv --out days.csv",
        "decompose one.csv --festival fair=days.csv:0:6 --out days.csv",
        "decompose one.csv --spec fit.json --save fit.json",
        "decompose one.csv --spec spec.json --save-spec spec.json",
        "decompose one.csv --update fit.json --out fit.json",
        "decompose one.csv --update fit.json --save-spec fit.json",
        "decompose one.csv --out fit.json",
        "decompose one.csv --save spec.json",
        "decompose two.csv --save fit.json",
        "decompose two.csv --out z.csv --save z.csv.resume",
        "decompose two.csv --out z.csv --save z.csv.resume-wal",
        "decompose one.csv --plot {series}.png --history-plot air_passengers.png",
        "filter hp one.csv --out fit.json",
        "reproduce kaiser-maravall --data one.csv --out one.csv",
    ],
)
def test_an_output_that_would_replace_a_file_to_keep_is_refused(amb_, folder, line):
    before = files()
    run = amb_(line)
    assert run.status == 2
    assert "would overwrite" in run.err
    assert files() == before


def test_a_file_on_standard_input_is_kept(folder):
    before = files()
    with Path("one.csv").open() as source:
        command = [sys.executable, "-m", "amb", "filter", "hp", "-", "--out", "one.csv"]
        run = subprocess.run(command, stdin=source, capture_output=True, text=True, check=False)
    assert "would overwrite standard input" in run.stderr
    assert files() == before


def test_an_update_replaces_the_result_that_it_continues_but_not_if_another_output_fails(amb_, folder):
    before = files()
    assert amb_("decompose one.csv --update fit.json --save fit.json --compare nonsense").status == 2
    assert files() == before
    assert amb_("decompose one.csv --update fit.json --save fit.json -q").status == 0
    assert amb.load("fit.json").components.height == AIR.height


@pytest.mark.parametrize("update", ["", "--update round.json"])
def test_a_batch_with_no_result_replaces_nothing(amb_, update):
    line = "decompose all.csv --out out.csv --save round.json --save-spec s.json --summary q.csv --report r.html"
    TWO.write_csv("all.csv")
    assert amb_(line).status == 0
    TWO[:6].write_csv("all.csv")
    before = files()
    assert amb_(f"{line} {update}").status == 1
    assert files() == before
    with pytest.warns(amb.AmbWarning, match="failed"), pytest.raises(amb.InputError, match="Every series failed"):
        amb.decompose_many("all.csv").save("round.json")


def test_save_replaces_only_an_empty_file_or_one_of_its_kind(folder):
    fit = amb.load("fit.json")
    AIR.write_json("data.json")
    AIR.write_csv("data")
    before = files()
    for saved, path in [
        (fit, "one.csv"),
        (fit, "data.json"),
        (fit, "data"),
        (fit, "spec.json"),
        (fit.spec, "fit.json"),
    ]:
        with pytest.raises(amb.InputError, match="would overwrite"):
            saved.save(path)
    assert files() == before
    Path("empty.amb").touch()
    Path("spec.json").write_text(json.dumps(json.loads(before["spec.json"]), sort_keys=True, indent=400))
    for saved, path in [(fit, "empty.amb"), (fit, "fit.json"), (fit.spec, "spec.json")]:
        saved.save(path)
        assert type(amb.load(path)) is type(saved)


def test_save_and_report_refuse_another_format(folder):
    fit, batch = amb.load("fit.json"), amb.decompose_many(TWO)
    os.rename("sales.csv", "sales")
    before = files()
    for result in (fit, batch):
        with pytest.raises(amb.InputError, match=r"is JSON, and \.xlsx stands for a workbook"):
            result.save("s.XLSX")
        for path in ("r.pdf", "one.csv", "new.json"):
            with pytest.raises(amb.InputError, match="A report is HTML"):
                result.report(path)
        with pytest.raises(amb.InputError, match="no report"):
            result.report("sales")
    assert files() == before
