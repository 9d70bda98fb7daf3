"""Every printed cell against amb: the deterministic ones in full, and a fifth of the draws of each simulation."""

import polars as pl
import pytest

from amb.papers import iannaccone_otranto, schlicht
from amb.papers.catalogue import PAPERS
from amb.papers.kaiser_maravall import end_points, model_based, spurious
from amb.papers.reproduce import compare
from amb.papers.study import Run
from amb.papers.verdict import KEYS, printed_cells

QUICK = Run(effort=0.2)
TABLES = [(paper, table) for paper in PAPERS.values() for table in paper.tables]


def cases(simulated):
    chosen = [(paper, table) for paper, table in TABLES if table.simulated == simulated]
    return pytest.mark.parametrize(("paper", "table"), chosen, ids=[f"{p.name} {t.name}" for p, t in chosen])


def outside(cells, tolerance):
    within = (pl.col("computed") - pl.col("expected")).abs() <= tolerance
    return cells.filter(pl.col("expected").is_not_null() & ~within.fill_null(False)).rows()


def allowance(paper, table):
    """Return how far a short simulation may lie from `expected`, in a test of 1,000 cells.

    A tolerance is the rounding of print, plus 3 or 4 standard errors of the authors' draws. That gives the sd of
    one draw, and so the standard error of our own. `expected` rests on at least 10,000 draws, and adds its error.
    By chance, one of 1,000 cells lies 4.5 standard errors out once in 150 runs. Other seeds fail more often
    at the se of (1 - B)²m with S(B)s in Table 6.2, which varies half as much again as its tolerance implies.
    """
    errors, theirs, ours = {
        "iannaccone-otranto": (4, 1000, QUICK.draws(iannaccone_otranto.DRAWS)),
        "schlicht": (4, 1000, QUICK.draws(schlicht.DRAWS)),
        "4": (3, 10_000, QUICK.draws(spurious.BATCH) * spurious.BATCHES),
        "5": (3, 1000, QUICK.draws(end_points.DRAWS)),
        "6": (3, 1000, QUICK.draws(model_based.BATCH) * model_based.BATCHES),
    }[table.removeprefix("text")[0] if paper == "kaiser-maravall" else paper]
    tolerance = pl.col("tolerance")
    rounding = 0.5 * 0.1 ** pl.col("text").str.extract(r"\.(\d+)").str.len_chars().max()
    sd = (tolerance - rounding) / errors * theirs**0.5
    simulated = 4.5 * sd * (1 / ours + 1 / 10_000) ** 0.5
    return pl.when(pl.col("row").str.ends_with("estimator")).then(tolerance).otherwise(simulated)


@cases(simulated=False)
def test_a_deterministic_table_keeps_its_verdicts(paper, table):
    cells = compare(paper, table, QUICK)
    assert cells["status"].equals(printed_cells(paper.name).filter(table=table.name)["status"])
    assert cells["computed"].is_null().equals(cells["status"] == "needs-data", check_names=False)
    assert not outside(cells, pl.col("tolerance"))  # the unresolved cells too


@cases(simulated=True)
def test_a_short_simulation_is_near_its_long_run_value(paper, table):
    cells = compare(paper, table, QUICK)
    assert cells["computed"].is_null().equals(cells["status"] == "needs-data", check_names=False)
    # One cell has no long-run value: a period is 2π over an angle that can be near zero, so its sd is unbounded.
    unbounded = (pl.col("row") == "first root") & (pl.col("column") == "period_sd")
    assert not outside(cells.filter(~unbounded), allowance(paper.name, table.name))
    assert (cells.filter(unbounded)["computed"] > 0.7).all()
    # Table 6.2 sets theory beside its simulations, and theory gets no slack.
    assert "failed" not in cells.filter(pl.col("row").str.ends_with("estimator"))["status"]


@pytest.mark.parametrize("paper", PAPERS.values(), ids=PAPERS)
def test_each_printed_cell_belongs_to_one_table(paper):
    cells = printed_cells(paper.name)
    assert sorted(cells["table"].unique()) == sorted(table.name for table in paper.tables)
    assert not cells.select(KEYS).is_duplicated().any()


@pytest.mark.parametrize("paper", PAPERS)
def test_every_unresolved_cell_has_a_last_value(paper):
    cells = printed_cells(paper, copies=True)
    assert cells["last"].is_not_null().equals(cells["status"] == "unresolved", check_names=False)


def test_the_later_copies_have_one_tolerance_for_each_table():
    cells = printed_cells("kaiser-maravall").filter(status="needs-data")
    for (table,), own in cells.group_by("table"):
        shares = (own["tolerance"] / own["published"].abs()).round(6)
        assert own["tolerance"].n_unique() == 1 or shares.n_unique() == 1, table
    assert set(cells["on_copy"]) == {"later-copy", "unresolved"}
    gaps = cells.filter(on_copy="unresolved").select((pl.col("last") - pl.col("published")).abs() - pl.col("tolerance"))
    assert gaps.min().item() > 0


def test_forecasts_miss_fewer_turns_in_every_model_but_make_up_more_in_one():
    paper = PAPERS["kaiser-maravall"]
    (table,) = (table for table in paper.tables if table.name == "5.2")
    value = {(row, column): x for row, column, x in table.compute(QUICK)}
    gains = {(row, column): value[row, column[:-1]] - x for (row, column), x in value.items() if column.endswith("HPA")}
    assert all(gain > 0 for (_, column), gain in gains.items() if column.startswith("missed"))
    assert sum(gains["ARIMA(2 1 1) theta=-0.8", f"false {kind} HPA"] for kind in ("peaks", "troughs")) < 0
