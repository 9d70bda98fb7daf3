import re

import polars as pl
import pytest

import amb
from amb.report import batch as page
from tests.batch.batches import by_name, quarterly
from tests.report.cases import HOSTILE
from tests.report.test_html import Page


def read(batch, folder):
    batch.report(folder / "batch.html")
    source = (folder / "batch.html").read_text(encoding="utf-8")
    sections = re.findall(r'<section id="(\w+)">(.*?)</section>', source, re.DOTALL)
    return Page(source), {name: " ".join(re.sub("<[^>]*>", " ", text).split()) for name, text in sections}


@pytest.fixture(scope="module")
def rounds():
    data = quarterly(4, 49)
    old = amb.decompose_many(data[:48], log=False, outliers=False)
    data = data.with_columns(s1=pl.col("s1") + 30 * (pl.int_range(49) == 48), s2=data["s2"].scatter(10, 150.0))
    return old, old.update(data.rename({"s3": HOSTILE}), outliers={"s2": "AO 2002Q3"})


def test_the_report_leads_with_what_needs_a_look_and_says_what_changed(rounds, tmp_path):
    old, new = rounds
    assert "changes" not in read(old, tmp_path)[1]
    new.save(tmp_path / "new.json")
    _, found = read(amb.load(tmp_path / "new.json"), tmp_path)
    assert found["look"].startswith("3 series need a look.")
    assert re.search(r"s3 failed It is not in the new data.*new series", found["look"])
    assert re.search(r"s1 \w+ The value for 2012Q1 is \d+\.\d sd above its forecast", found["look"])
    assert "3 series were updated" in found["changes"] and "s2 added AO 2002Q3" in found["changes"]
    largest = new.changes.filter(series="s2", component="adjusted")["revision"].max()
    assert float(re.search(r"Change now s2 2002Q3 \+([\d.]+)", found["changes"])[1]) == pytest.approx(largest, abs=0.01)
    before, last = new["s0"].components["adjusted"][-2:]
    assert re.search(rf"s0 2012Q1 {last:.1f} \S{abs(last - before):.1f}", found["all"])


def test_the_page_is_inert_and_needs_no_network(rounds, tmp_path):
    whole, _ = read(rounds[1], tmp_path)
    assert not whole.tags & {"script", "img", "iframe"} and HOSTILE[:12] in whole.text
    assert all(link.startswith(("#", "data:")) for link in whole.values("href", "src"))


def test_those_beyond_the_cards_get_a_row(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "MOST_DRAWN", 1)
    odd = {"flat": [5.0] * 24, "gap": [1.0, None, *range(22)], "short": [1.0], "none": [None]}
    _, found = read(amb.decompose_many(odd | by_name(quarterly(1)), period=4, spec={"s0": amb.Spec()}), tmp_path)
    assert "3 more that need a look" in found["look"] and "nan" not in found["all"]


def test_no_report_or_saved_batch_holds_a_local_path(tmp_path):
    (folder := tmp_path / "O'Brien private").mkdir()
    (folder / "bad.csv").write_text("date,x\n2020-01,one\n")
    (folder / "a.spc").write_text(f'series{{file="{folder}/gone.dat" start=2000.1}}')
    (folder / "all.mta").write_text(f'a "{folder}/first"\na "{folder}/second"\nmissing\n')
    files = {"north/tea": folder / "missing.csv", "b": str(folder / "bad.csv"), "c": "O'Brien private/x.xlsx"}
    for make, name in [
        (lambda: amb.decompose_many(files), "missing.csv"),
        (lambda: amb.import_x13(folder / "all.mta"), "gone.dat"),
    ]:
        with pytest.warns(amb.AmbWarning):
            batch = make()
        batch.report(tmp_path / f"{name}.html")
        batch.save(tmp_path / f"{name}.json")
        for extension in ("html", "json"):
            text = (tmp_path / f"{name}.{extension}").read_text()
            assert name in text
            assert "private" not in text and tmp_path.name not in text
