"""Mohr (2005): how well the trend-cycle filter forecasts, and how reliable it is in real time."""

import math

from scipy.special import chdtrc

from amb.papers.study import Cells, Paper, Run, printed_inputs, row_of, table, tables_in


@table("4")
def signs(run: Run) -> Cells:
    """Sign tests."""
    for row, statistic in printed_inputs("mohr-4").iter_rows():
        yield row, "p-value", chdtrc(1, statistic)


@table("5")
def estimated_cycles(run: Run) -> Cells:
    """Cycles."""
    for row, w1, w2 in printed_inputs("mohr-5").iter_rows():
        yield from row_of(row, {"cycle-length": 2 * math.pi / math.acos(w1 / (2 * w2**0.5)), "rho": w2**0.5})


PAPER = Paper("mohr", "Mohr (2005)", "the trend-cycle filter", tables_in(globals()), ())
