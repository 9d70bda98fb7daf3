"""A table as text, laid out as the paper prints it, with amb's figures under the printed ones."""

import textwrap
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

import polars as pl

from amb.papers.study import Paper, Run, Table
from amb.papers.verdict import STATUSES

WIDTH = 100  # characters in a line of prose
LABEL_COLUMNS = 2  # before the figures: the row's name, and "printed" or "amb"

Cell = dict[str, Any]  # a row of the table that `reproduce.compare` returns


def heading(paper: Paper, table: Table) -> str:
    return f"{paper.authors}, {label(table.name)}: {table.title}"


def label(name: str) -> str:
    """Return a table's name in words: "6.2" is a table, "text6.2" the prose of that section, and "fn5" a footnote."""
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


def arranged(table: Table, cells: pl.DataFrame) -> tuple[list[str], list[str], dict[tuple[str, str], Cell]]:
    """Return the rows and the columns of a table as the paper prints it, and the cell at each place."""
    placed = {table.place(cell["row"], cell["column"]): cell for cell in cells.iter_rows(named=True)}
    cells_per_row = Counter(row for row, _ in placed)
    # The row with the most cells sets the order of the columns.
    fullest = max(cells_per_row, key=cells_per_row.__getitem__)
    columns = [column for row, column in placed if row == fullest] + [column for _, column in placed]
    return list(cells_per_row), list(dict.fromkeys(columns)), placed


def printed_decimals(cell: Cell) -> int:
    """Return the number of decimals in print: of the first number if it is a range, and 0 if nothing is printed."""
    first_number, _, _ = (cell["text"] or "").partition(" ")
    _, _, decimals = first_number.partition(".")
    return len(decimals)


def grid(table: Table, cells: pl.DataFrame) -> str:
    """Return the cells in rows and columns. Rows named "panel/row" are set under their panel."""
    rows, columns, placed = arranged(table, cells)
    has_print = cells["text"].count() > 0
    formats: dict[str, Callable[[Cell], str]] = (
        {"printed": _printed, "amb": _computed} if has_print else {"": _computed}
    )

    # A row takes one or two lines of text. Each line has a label, and for each of its entries a column and a format.
    if has_print and len(columns) == 1:  # there is room to set amb's figure beside the printed one
        headings = [[columns[0], source] for source in formats]
        row_lines = {"": [(columns[0], formatted) for formatted in formats.values()]}
    else:
        headings = [column.split(" ") for column in columns]
        row_lines = {source: [(column, formatted) for column in columns] for source, formatted in formats.items()}

    body = []
    current_panel = ""
    for row in rows:
        panel, _, name = row.rpartition("/")
        if panel != current_panel:
            current_panel = panel
            body.append([panel])
        if panel:
            name = f"  {name}"
        for source, slots in row_lines.items():
            entries = [formatted(placed[row, column]) if (row, column) in placed else "" for column, formatted in slots]
            body.append([name, source, *entries])
            name = ""  # only the row's first line bears it
    return _aligned(_header(headings), body)


def _header(headings: list[list[str]]) -> list[list[str]]:
    """Return a line for each word of the columns' headings. A heading with fewer words starts lower down."""
    depth = max(map(len, headings))
    padded = [[""] * (depth - len(words)) + words for words in headings]
    return [["", "", *(f"{word}  " for word in words)] for words in zip(*padded, strict=True)]


def _aligned(header: list[list[str]], body: list[list[str]]) -> str:
    """Pad the entries to equal widths, and rule off the header. A line with one entry is the title of a panel."""
    full_lines = [line for line in header + body if len(line) > 1]
    widths = [max(map(len, column)) for column in zip(*full_lines, strict=True)]

    def joined(line: list[str]) -> str:
        padded = [
            entry.ljust(widths[i] + 1) if i < LABEL_COLUMNS else entry.rjust(widths[i]) for i, entry in enumerate(line)
        ]
        return " ".join(padded).rstrip()

    rule = "-" * (sum(widths) + len(widths) + 1)
    return "\n".join([*map(joined, header), rule, *map(joined, body)])


def _printed(cell: Cell) -> str:
    return f"{cell['text'] or ''}  "


def _computed(cell: Cell) -> str:
    """Return amb's value to one more decimal than print has, with the mark of its status."""
    value = cell["computed"]
    mark = " "
    if cell["status"]:
        mark, _ = STATUSES[cell["status"]]
    if value is None:
        return f"n/a {mark}"
    decimals = printed_decimals(cell)
    if value.is_integer() and not decimals:
        return f"{value:.0f} {mark}"
    if cell["text"]:
        return f"{value:.{decimals + 1}f} {mark}"
    return f"{value:#.4g} {mark}"
