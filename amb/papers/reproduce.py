"""`amb.reproduce`: the papers' printed cells beside amb's own, computed on the spot."""

import math
from collections.abc import Mapping
from typing import Any

import polars as pl

from amb.checks import whole
from amb.components.canonical import smoothing
from amb.errors import InputError
from amb.io.inputs import as_many, as_series
from amb.names import Data, When
from amb.papers.catalogue import choose
from amb.papers.examples import later_copies
from amb.papers.study import Paper, Run, Table
from amb.papers.verdict import COLUMNS, KEYS, judge, printed_cells
from amb.series import Series


def reproduce(
    paper: str | None = None,
    table: str | None = None,
    *,
    data: Data = None,
    lamb: float | None = None,
    seed: int | None = None,
    period: int | None = None,
    start: When | None = None,
    column: str | None = None,
) -> pl.DataFrame:
    """Return `paper, table, row, column, published, computed, status` for a table, a paper, or all the papers.

    `paper` is "kaiser-maravall", "mohr", "schlicht", "otsu" or "iannaccone-otranto". `status` is "exact" or
    "monte-carlo" where amb agrees with print, "later-copy" where it does so on the series that
    `amb.datasets.fetch("spain")` has stored, "misprint", "unresolved", "needs-data" (`computed` is then null), or
    "failed" where amb's value is not what it should be. Nothing is downloaded.

    `lamb` replaces the paper's HP parameter, and `data` its series: one or several, read with `period`, `start`
    and `column`. The result is then no reproduction, so `status` is null, and it holds only the tables that take
    them. `seed` starts other simulations than the default ones.

    >>> reproduce("kaiser-maravall", "3.1")["computed"].round(1).to_list()
    [13.9, 12.0, 91.3, 9.0, 34.0, 9.0]
    """
    run = settings(data, lamb, seed, period, start, column)
    return pl.concat(compare(*chosen, run) for chosen in choose(paper, table, varied(run))).select(COLUMNS)


def settings(data: Any, lamb: float | None, seed: int | None, period: Any, start: Any, column: str | None) -> Run:
    if data is None and (period, start, column) != (None, None, None):
        raise InputError("period, start and column say how to read the data. Give the data too, or leave them out.")
    return Run(
        smoothing(lamb, None, None, "trend_cycle"),
        {} if data is None else _read(data, period=period, start=start, column=column),
        0 if seed is None else whole("seed", seed, 0),
    )


def varied(run: Run) -> list[str]:
    return ["data"] * bool(run.data) + ["lamb"] * (run.lamb is not None)


def compare(paper: Paper, table: Table, run: Run) -> pl.DataFrame:
    """Compute a table, and set it beside print. The columns of `printed_cells` come along."""
    computed = pl.DataFrame(
        [(table.name, row, column, x if math.isfinite(x) else None) for row, column, x in table.compute(run)],
        {**dict.fromkeys(KEYS, pl.String), "computed": pl.Float64},
        orient="row",
    )
    printed = printed_cells(paper.name).filter(table=table.name)
    if printed["on_copy"].count() and run.once(later_copies):
        printed = printed_cells(paper.name, copies=True).filter(table=table.name)
    if run.data:  # a series of the caller's may bear the name of one of the paper's
        cells = computed.join(printed.clear(), KEYS, "left", maintain_order="left")
    elif varied(run):
        cells = printed.join(computed, KEYS, "left", maintain_order="left").with_columns(status=pl.lit(None, pl.String))
    else:
        other_draws = table.simulated and (run.seed, run.effort) != (0, 1)
        cells = judge(printed.join(computed, KEYS, "left", maintain_order="left"), other_draws=other_draws)
    return cells.select(pl.lit(paper.name).alias("paper"), *printed.columns, "computed")


def _read(data: Any, **reading: Any) -> Mapping[str, Series]:
    several = isinstance(data, Mapping | str) or hasattr(data, "columns") or hasattr(data, "__fspath__")
    if not several:
        one = as_series(data, **reading)
        return {one.name or "series": one}
    found = {}
    for name, series in as_many(data, **reading).items():
        if isinstance(series, InputError):
            raise InputError(f"Series {name!r} cannot be used. {series}") from series
        found[name] = series
    return found
