"""Every printed cell against amb: the deterministic ones in full, and a fifth of the draws of each simulation."""

import polars as pl
import pytest

from amb.papers.catalogue import PAPERS
from amb.papers.reproduce import compare
from amb.papers.study import Run
from amb.papers.verdict import KEYS, printed_cells

QUICK = Run(effort=0.2)
TABLES = [(paper, table) for paper in PAPERS.values() for table in paper.tables]


def cases(simulated):
    chosen = [(paper, table) for paper, table in TABLES if (table.seconds >= 1) == simulated]
    return pytest.mark.parametrize(("paper", "table"), chosen, ids=[f"{p.name} {t.name}" for p, t in chosen])


def outside(cells, tolerance):
    within = (pl.col("computed") - pl.col("expected")).abs() <= tolerance
    return cells.filter(pl.col("expected").is_not_null() & ~within.fill_null(False)).rows()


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
    # A fifth of the draws is about the authors' number, so a tolerance is three of our own standard errors.
    # Among 1,300 cells that is exceeded by chance, and 4.5 are not. Failure rates have no tolerance: the same
    # 4.5 binomial standard errors of 2,000 draws are 0.05.
    # One cell has no long-run value: a period is 2π over an angle that can be near zero, so its sd is unbounded.
    unbounded = (pl.col("row") == "first root") & (pl.col("column") == "period_sd")
    assert not outside(cells.filter(~unbounded), (1.5 * pl.col("tolerance")).fill_null(0.05))
    assert (cells.filter(unbounded)["computed"] > 0.7).all()
    # Table 6.2 sets theory beside its simulations, and theory gets no slack.
    assert "failed" not in cells.filter(pl.col("row").str.ends_with("estimator"))["status"]


@pytest.mark.parametrize("paper", PAPERS.values(), ids=PAPERS)
def test_each_printed_cell_belongs_to_one_table(paper):
    cells = printed_cells(paper.name)
    assert sorted(cells["table"].unique()) == sorted(table.name for table in paper.tables)
    assert not cells.select(KEYS).is_duplicated().any()


def test_forecasts_improve_the_turning_points_of_every_model():
    paper = PAPERS["kaiser-maravall"]
    (table,) = (table for table in paper.tables if table.name == "5.2")
    value = {(row, column): x for row, column, x in table.compute(QUICK)}
    assert all(value[row, column] < value[row, column[:-1]] for row, column in value if column.endswith("HPA"))
