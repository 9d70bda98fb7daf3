import io
import shutil
import subprocess
from pathlib import Path

import polars as pl
import pytest

import amb
from amb.components.hp import HodrickPrescott
from amb.papers import manual, schlicht
from amb.papers.catalogue import PAPERS
from amb.papers.command import run
from amb.papers.figures import FIGURES
from amb.papers.kaiser_maravall import spurious
from amb.papers.verdict import printed_cells

KM = "kaiser-maravall"


def words(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_a_table_is_printed_as_in_the_paper(capsys):
    assert run(KM, "3.2") == 0
    lines = words(capsys.readouterr().out)
    at = lines.index("θ₁=-0.8 printed 0.52 9 0.48 9 0.44 9 0.40 9 0.36 9")
    assert lines[at + 1] == "amb 0.526 ? 10 ? 0.482 ? 9 = 0.440 ? 9 = 0.399 ? 9 = 0.359 ? 12 ?"
    assert any(line.startswith("? 39 unresolved") for line in lines)


def test_no_two_cells_share_a_place():
    for paper in PAPERS.values():
        for table in paper.tables:
            keys = printed_cells(paper.name).filter(table=table.name).select("row", "column").rows()
            assert len({table.place(*key) for key in keys}) == len(keys)


def test_standard_output_holds_only_the_csv(capsys):
    assert run("schlicht", "fn6", "-") == 0
    out, err = capsys.readouterr()
    assert pl.read_csv(io.StringIO(out)).equals(amb.reproduce("schlicht", "fn6"))
    assert "footnote 6" in err and "100%" in err


def test_a_wrong_value_is_named_and_exits_with_1(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr(HodrickPrescott, "km", 1 / 2000)
    assert run(KM, "eq2.7", tmp_path / "cells.csv") == 1
    assert "FAILED kaiser-maravall eq2.7, lambda=1600, Vb: computed 2000" in capsys.readouterr().out
    assert pl.read_csv(tmp_path / "cells.csv")["status"].to_list() == ["exact", "exact", "failed"]


def test_an_example_is_shown_but_never_passed_off_as_a_reproduction(capsys, tmp_path):
    assert run(KM, "3.4", tmp_path / "cells.csv") == 0
    printed, example = capsys.readouterr().out.split("Not a reproduction")
    assert "624.7" in printed and "uk_gas" not in printed and "uk_gas" in example
    assert "amb reproduce --fetch" in " ".join(printed.split()) and str(tmp_path / "data" / "spain") in printed
    assert pl.read_csv(tmp_path / "cells.csv")["computed"].is_null().all()


def test_every_table_with_no_data_at_hand_has_an_example():
    for paper in PAPERS.values():
        for table in paper.tables:
            statuses = set(printed_cells(paper.name).filter(table=table.name)["status"])
            assert statuses != {"needs-data"} or (table.examples and "data" in table.varies)


def test_data_come_from_a_file(capsys, tmp_path):
    amb.datasets.load("uk_gas").write_csv(path := tmp_path / "gas.csv")
    assert run(KM, "6.1", data=path) == 0
    assert "Not a reproduction: computed on uk_gas" in capsys.readouterr().out


def test_the_manual_is_current(tmp_path):
    assert run(manual=tmp_path / "papers.md") == 0
    shipped = Path(__file__).parents[2] / "docs" / "papers.md"
    assert shipped.read_text("utf-8") == manual.page(), "Run amb reproduce --manual docs/papers.md"
    assert (tmp_path / "papers.md").read_text("utf-8") == manual.page()


def test_the_figures_are_written(monkeypatch, tmp_path):
    monkeypatch.setattr(schlicht, "DRAWS", 50)
    monkeypatch.setattr(spurious, "BATCH", 50)
    assert run(figures=tmp_path / "new") == 0
    files = list((tmp_path / "new").iterdir())
    assert len(files) == sum(map(len, FIGURES.values()))
    assert all(file.read_bytes().startswith(b"\x89PNG") for file in files)
    with pytest.raises(amb.InputError, match="no figures"):
        run("iannaccone-otranto", figures=tmp_path)
    with pytest.raises(amb.InputError, match="Cannot make the folder"):
        run("otsu", figures=files[0])


def test_every_table_lays_out_the_rows_of_a_model_of_ones_own(capsys):
    for table in PAPERS[KM].tables:
        if "models" in table.varies and not table.simulated:
            assert run(KM, table.name, models={"my own model": amb.Arima.airline()}) == 0
            text = " ".join(capsys.readouterr().out.split())
            assert "Not a reproduction: computed on my own model" in text and " printed " not in text[:200]


def test_latex_has_the_papers_layout_and_what_is_not_reproduced(tmp_path):
    assert run(KM, "3.2", tmp_path / "table.tex") == 0
    lines = (tmp_path / "table.tex").read_text().splitlines()
    assert any(line.startswith(r" & \multicolumn{2}{c}{$\theta$$_4$=0} & \multicolumn{2}") for line in lines)
    at = lines.index(r"$\theta$$_1$=$-$0.8 & 0.53 & 10 & 0.48 & 9 & 0.44 & 9 & 0.40 & 9 & 0.36 & 12 \\")
    assert lines[at + 1] == r" & (0.52) & (9) & (0.48) &  & (0.44) &  & (0.40) &  & (0.36) & (9) \\"


def test_latex_keeps_the_name_of_a_model_as_text(tmp_path):
    models = {"R&D_theta 100%/b": amb.Arima.airline(-0.4, -0.6, period=4)}
    assert run(KM, "6.3a", tmp_path / "table.tex", models=models) == 0
    text = (tmp_path / "table.tex").read_text()
    assert r"R\&D\_theta 100\%/b & 17 & 0.511 \\" in text and "brackets" not in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_latex_compiles_without_packages(tmp_path):
    for name, table in {"3.2": "a", "3.4": "b", "B.3": "c"}.items():  # 3.4 has no data
        assert run(KM, name, tmp_path / f"{table}.tex") == 0
    inputs = r"\input{a}\input{b}\input{c}"
    (tmp_path / "paper.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{inputs}\end{{document}}")
    subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], cwd=tmp_path, check=True, capture_output=True)


def test_the_guide_shows_the_table_that_the_command_prints(capsys):
    guide = (Path(__file__).parents[2] / "docs" / "kaiser-maravall.md").read_text("utf-8")
    shown = guide.split("```text\n")[1].split("```")[0]
    assert run(KM, "6.3a") == 0
    assert "sd_ratio" in shown
    assert shown in capsys.readouterr().out
