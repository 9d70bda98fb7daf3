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
