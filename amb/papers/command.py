"""What `amb reproduce` does."""

import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

from amb.datasets import spain
from amb.io.writing import atomic_write, check_output, write_table, write_text
from amb.papers import layout
from amb.papers.catalogue import choose
from amb.papers.examples import later_copies
from amb.papers.latex import latex_table
from amb.papers.reproduce import compare, settings, varied
from amb.papers.study import Paper, Run, Table
from amb.papers.verdict import COLUMNS, FAILED
from amb.support.types import PathLike

HOW_TO_FETCH = (
    "The cells marked n/a need the paper's Spanish series. To download later copies, install amb[data] and run "
    "amb reproduce --fetch. amb looks for their four files in"
)


def run(
    paper: str | None = None,
    table: str | None = None,
    out: PathLike | None = None,
    *,
    data: Any = None,
    models: Any = None,
    lamb: float | None = None,
    seed: int | None = None,
    period: int | None = None,
    start: Any = None,
    column: str | None = None,
    fetch: bool = False,
    figures: PathLike | None = None,
    manual: PathLike | None = None,
) -> int:
    """Print the tables with each cell marked, and return the exit status: 1 if a cell failed, or else 0.

    `out` takes the table of `amb.reproduce`; with "-" it goes to standard output, and all else to standard error.
    A name that ends in .tex takes each table in the paper's layout instead.
    `figures` is a folder for the paper's figures, and `manual` a file for the manual page. Given either, and
    neither a `table` nor `out`, no table is computed. `fetch` first downloads the Spanish series.
    Bad input raises `AmbError`.
    """
    asked = settings(data, models, lamb, seed, period, start, column)
    if out is not None:
        check_output(out)
    if manual is not None:
        check_output(manual, (".md",))
    chosen = choose(paper, table, varied(asked))
    cells_go_to_stdout = out is not None and os.fspath(out) in ("-", "/dev/stdout")
    stream = sys.stderr if cells_go_to_stdout else sys.stdout

    if fetch:
        spain.fetch("spain")
        print(f"The Spanish series are in {spain.folder()}", file=stream)
    if manual is not None:
        from amb.papers.manual import page

        with atomic_write(manual) as draft:
            draft.write_text(page(), encoding="utf-8")
        print(f"Wrote {manual}", file=stream)
    if figures is not None:
        from amb.papers.figures import save_figures

        for path in save_figures({each.name for each, _ in chosen}, asked, figures):
            print(f"Wrote {path}", file=stream)
    if (manual is not None or figures is not None) and table is None and out is None:
        return 0

    tables, texts = _compute(chosen, asked)
    cells = pl.concat(tables)
    if out is not None and Path(out).suffix.lower() == ".tex":
        typeset = [latex_table(each, one, found, asked) for (each, one), found in zip(chosen, tables, strict=True)]
        write_text("\n".join(typeset), out)
    elif out is not None:
        write_table(cells.select(COLUMNS), out)
    print(*texts, _conclusion(cells, asked), sep="\n\n", file=stream)
    return 1 if FAILED in cells["status"].to_list() else 0


def _compute(chosen: list[tuple[Paper, Table]], asked: Run) -> tuple[list[pl.DataFrame], list[str]]:
    """Return the cells and the text of each table, with a progress bar if there is a simulation among them."""
    total = sum(table.seconds for _, table in chosen)
    done = 0.0
    tables = []
    texts = []
    columns = "{task.description:<28}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    quick = not any(table.simulated for _, table in chosen)
    with Progress(*columns, console=Console(stderr=True), disable=quick, redirect_stdout=False) as bar:
        task = bar.add_task("", total=total)
        with_progress = replace(asked, progress=lambda share: bar.update(task, completed=done + share * table.seconds))
        for paper, table in chosen:
            bar.update(task, completed=done, description=f"{paper.name} {table.name}")
            cells = compare(paper, table, with_progress)
            tables.append(cells)
            texts.append(_text(paper, table, cells, with_progress))
            done += table.seconds
        bar.update(task, completed=total, description="Computed")
    return tables, texts


def _text(paper: Paper, table: Table, cells: pl.DataFrame, asked: Run) -> str:
    """Return a table with its heading and note. If its data are not at hand, add the same table on bundled series."""
    parts = [layout.paragraph(layout.heading(paper, table))]
    shown = layout.with_figures(cells)
    if shown.height:
        parts.append(layout.grid(table, shown))
    else:
        parts.append("  - needs-data: amb does not have the data behind it.")
    note = table.note_without_tolerance if layout.variation(asked) else table.note
    if note:
        parts.append(layout.paragraph(note))
    absent = cells.filter(pl.col("computed").is_null())
    if absent["on_copy"].count() and not asked.once(later_copies):
        parts.append(layout.paragraph(HOW_TO_FETCH) + f"\n  {spain.folder()}")
    if table.examples and not asked.has_own_rows and absent.height:
        example = Run(asked.lamb, table.examples(), asked.seed)
        parts.append(f"Not a reproduction: the same computation on amb's own {' and '.join(example.data)}.")
        parts.append(layout.grid(table, compare(paper, table, example)))
    return "\n\n".join(parts) + "\n"


def _target(cell: dict[str, Any]) -> str:
    """Say what the value of a failed cell should have been."""
    if cell["last"] is not None:
        return f"last computed {cell['last']}"
    expected = cell["text"] if cell["expected"] is None else cell["expected"]
    return f"expected {expected} ± {cell['tolerance']}"


def _conclusion(cells: pl.DataFrame, asked: Run) -> str:
    """Return the closing lines: the number of cells of each status, and each cell that failed."""
    if varied(asked):
        return layout.paragraph(f"Not a reproduction: computed {layout.variation(asked)}, so no cell has a verdict.")
    failures = [
        f"FAILED {cell['paper']} {cell['table']}, {cell['row']}, {cell['column']}: computed {cell['computed']}, "
        f"printed {cell['text']}, {_target(cell)}"
        for cell in cells.filter(pl.col("status") == FAILED).iter_rows(named=True)
    ]
    return "\n".join(["Cells by status:", layout.legend(cells["status"]), *failures])
