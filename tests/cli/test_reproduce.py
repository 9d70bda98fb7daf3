from pathlib import Path

import polars as pl

import amb


def test_a_table_is_written_as_the_library_gives_it(amb_):
    run = amb_("reproduce kaiser-maravall 3.1 --out table.parquet")
    assert run.status == 0 and "3.1" in run.out
    assert pl.read_parquet("table.parquet").equals(amb.reproduce("kaiser-maravall", "3.1"))


def test_an_unknown_paper_has_status_2(amb_):
    run = amb_("reproduce nobody")
    assert run.status == 2 and "kaiser-maravall" in run.err and run.err.count("\n") == 1


def test_a_table_that_does_not_reproduce_has_status_1(amb_, monkeypatch):
    monkeypatch.setattr("amb.papers.command.run", lambda **_: 1)
    assert amb_("reproduce mohr").status == 1


def test_a_model_of_ones_own_gets_minus_signs_and_no_note_on_tolerances(amb_):
    run = amb_("reproduce kaiser-maravall 6.3a --out t.tex --model", "airline -0.4,-0.6")
    assert "sd_ratio" in run.out and "sd_percent" not in run.out and "tolerance" not in run.out
    assert "airline $-$0.4,$-$0.6 &" in Path("t.tex").read_text(encoding="utf-8")
