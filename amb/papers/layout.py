"""A table as text, laid out as the paper prints it, with amb's figures under the printed ones."""

import textwrap
from collections import Counter
from collections.abc import Iterable
from typing import Any

import polars as pl

from amb.papers.study import Paper, Run, Table
from amb.papers.verdict import STATUSES

WIDTH = 100


def heading(paper: Paper, table: Table) -> str:
    return f"{paper.authors}, {label(table.name)}: {table.title}"


def label(name: str) -> str:
    """Spell a table's name: "6.2" is a table, "text6.2" the prose of that section, and "fn5" a footnote."""
    for prefix, kind in {"text": "section", "eq": "equation", "fn": "footnote", "fig": "Figure"}.items():
        if name.startswith(prefix):
            return f"{kind} {name.removeprefix(prefix)}"
    return f"Appendix {name}" if name[0].isalpha() else f"Table {name}"


def variation(run: Run) -> str:
    """Say what the caller has put in place of the paper's own, as in "on uk_gas with λ = 400"."""
    changes = []
    if run.has_own_rows:
        changes.append(f"on {', '.join(run.data or run.models)}")
    if run.lamb is not None:
        changes.append(f"with λ = {run.lamb:g}")
    return " ".join(changes)


def paragraph(text: str) -> str:
    return textwrap.fill(text, WIDTH, break_on_hyphens=False)


def legend(statuses: Iterable[str | None]) -> str:
    """Explain the marks in use, and count the cells that bear each."""
    found = list(statuses)
    return "\n".join(
        f"  {mark} {found.count(status):>4} {status}: {meaning}"
        for status, (mark, meaning) in STATUSES.items()
        if status in found
    )


def with_figures(cells: pl.DataFrame) -> pl.DataFrame:
    """Return the cells that have a printed or a computed value."""
    return cells.filter(pl.col("published").is_not_null() | pl.col("computed").is_not_null())


def arranged(table: Table, cells: pl.DataFrame) -> tuple[list[str], list[str], dict[tuple[str, str], dict[str, Any]]]:
    """Return the rows and the columns of a table as the paper prints it, and the cell at each place."""
    placed = {table.place(cell["row"], cell["column"]): cell for cell in cells.iter_rows(named=True)}
    rows = list(dict.fromkeys(row for row, _ in placed))
    fullest = Counter(row for row, _ in placed).most_common(1)[0][0]
    columns = list(dict.fromkeys(column for _, column in sorted(placed, key=lambda key: key[0] != fullest)))
    return rows, columns, placed


def printed_decimals(cell: dict[str, Any]) -> int:
    return len((cell["text"] or "").partition(".")[2].partition(" ")[0])


def grid(table: Table, cells: pl.DataFrame) -> str:
    """Return the cells in rows and columns. Rows named "panel/row" are set under their panel."""
    rows, columns, placed = arranged(table, cells)
    sources = {"printed": _printed, "amb": _computed} if cells["text"].count() else {"": _computed}
    # Each line of a row: its label, and for each entry the column and how to spell it. One column has room beside it.
    if len(columns) == 1 and len(sources) == 2:
        words = [[columns[0], source] for source in sources]
        plan = {"": [(columns[0], spell) for spell in sources.values()]}
    else:
        words = [column.split(" ") for column in columns]
        plan = {source: [(column, spell) for column in columns] for source, spell in sources.items()}
    depth = max(map(len, words))
    lines = [["", "", *(f"{([''] * depth + each)[i - depth]}  " for each in words)] for i in range(depth)]
    panel = ""
    for row in rows:
        group, _, name = row.rpartition("/")
        if group != panel:
            lines.append([panel := group])
        for i, (source, slots) in enumerate(plan.items()):
            entries = (spell(placed[row, column]) if (row, column) in placed else "" for column, spell in slots)
            lines.append(["" if i else "  " * bool(group) + name, source, *entries])
    widths = [max(map(len, column)) for column in zip(*(line for line in lines if len(line) > 1), strict=True)]
    text = [
        " ".join(x.ljust(w + 1) if i < 2 else x.rjust(w) for i, (x, w) in enumerate(zip(line, widths, strict=False)))
        for line in lines
    ]
    text.insert(depth, "-" * (sum(widths) + len(widths) + 1))
    return "\n".join(line.rstrip() for line in text)


def _printed(cell: dict[str, Any]) -> str:
    return f"{cell['text'] or ''}  "


def _computed(cell: dict[str, Any]) -> str:
    """Spell amb's value to one more decimal than print has, and mark it."""
    value, mark = cell["computed"], STATUSES[cell["status"]][0] if cell["status"] else " "
    if value is None:
        return f"n/a {mark}"
    decimals = printed_decimals(cell)
    if value.is_integer() and not decimals:
        return f"{value:.0f} {mark}"
    return f"{value:.{decimals + 1}f} {mark}" if cell["text"] else f"{value:#.4g} {mark}"
