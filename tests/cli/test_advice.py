import re
import shlex
from pathlib import Path

import polars as pl
import pytest

import amb

ROWS = [(f"{2000 + i // 4}Q{i % 4 + 1}", 100.5 + i * i) for i in range(24)]
FISCAL = "period,x\n" + "".join(f"FY{date},{value}\n" for date, value in ROWS)
UNITS = "date,geo,currency,x\n" + "".join(
    f"{date},{geo},{'ITL' if geo == 'IT' and date < '2003' else 'EUR'},{value}\n"
    for date, value in ROWS
    for geo in ("IT", "FR")
)


@pytest.mark.parametrize(
    ("content", "before", "after", "first"),
    [(FISCAL, "", "", "2000-04-01"), (UNITS, "--column IT", "--column IT/EUR", "2003-01-01")],
    ids=["fiscal", "units"],
)
def test_the_flags_that_a_refusal_suggests_work_as_printed(amb_, content, before, after, first):
    Path("x.csv").write_text(content)
    advice = re.findall(r"--[a-z-]+ (?:'[^']*'|\d+)", amb_(f"filter hp x.csv {before}").err)
    assert amb_(f"filter hp x.csv --out y.csv {after}", *shlex.split(" ".join(advice))).status == 0
    assert pl.read_csv("y.csv")["date"][0] == first


def test_the_summary_and_the_report_advise_flags_as_the_warning_does(amb_):
    air = amb.datasets.load("air_passengers")
    air[100, 1] *= 10
    air.write_csv("air.csv")
    run = amb_("decompose air.csv --order 0 1 1 --seasonal-order 0 1 1 --no-calendar --report air.html")
    advice = "add 'AO 1957-05' to --outliers."
    assert advice in run.err and advice in " ".join(run.out.split())
    assert "to --outliers." in Path("air.html").read_text(encoding="utf-8")
    with pytest.warns(amb.AmbWarning, match="to outliers="):
        fit = amb.decompose(air, order=(0, 1, 1), seasonal_order=(0, 1, 1), calendar=False)
    assert "outliers=." in fit.summary()


def test_the_tables_and_the_report_of_a_batch_advise_flags(amb_):
    air = amb.datasets.load("air_passengers").select("date", a="air_passengers", b="air_passengers")
    air[:-1].write_csv("november.csv")
    air[-1, "a"] *= 10
    air[-1, "b"] = -1
    air.write_csv("december.csv")
    amb_("decompose november.csv --save november.json")
    outputs = "--summary summary.csv --quality quality.csv --report round.html --save december.json"
    amb_(f"decompose december.csv --update november.json --refit filter {outputs}")
    for name in ("summary.csv", "quality.csv"):
        error = pl.read_csv(name).filter(series="b")["error"].item()
        assert "--no-log" in error and "--revise-from" in error and "=" not in error
    assert "to --outliers." in pl.read_csv("summary.csv").filter(series="a")["notes"].item()
    assert "refit=" not in Path("round.html").read_text(encoding="utf-8")
    assert "log=False" in amb.load("december.json").summary["error"][0]


def test_a_report_without_a_replay_names_a_flag_that_draws_it(amb_, monkeypatch):
    monkeypatch.setattr("amb.report.html.MOST_WORK", 0)
    amb_("decompose uk_gas --report gas.html")
    page = Path("gas.html").read_text(encoding="utf-8")
    assert "--history-plot FILE.png" in page and "history=True" not in page


def test_the_way_out_of_a_frozen_past_works_as_printed(amb_):
    air = amb.datasets.load("air_passengers")
    air.write_csv("air.csv")
    air.with_columns(air_passengers=amb.datasets.load("uk_driver_deaths")[:144, 1]).write_csv("other.csv")
    amb_("decompose air.csv --save air.json")
    amb_("decompose air.csv --update air.json --revise-from 1958-01 --save air.json")
    refusal = amb_("decompose other.csv --update air.json").err
    advice = re.findall(r"--(?:no-)?re[a-z-]+ \S+", refusal)
    assert len(advice) == 2
    assert amb_("decompose other.csv --update air.json", *shlex.split(" ".join(advice))).status == 0
