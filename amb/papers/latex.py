"""A table as LaTeX, laid out as the paper prints it. It needs no package."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter

import polars as pl

from amb.io.typeset import latex_text
from amb.papers import layout
from amb.papers.layout import Cell
from amb.papers.study import Paper, Run, Table

SYMBOLS = {"theta1": "θ₁", "theta2": "θ₂", "theta4": "θ₄", "theta": "θ", "lambda": "λ", "rho": "ρ", "sigma": "σ"}
MOST_COLUMNS = 5  # that a page holds in normal type
MOST_LINES = 36
DIGITS = 3  # of a value that the paper does not print
AGREEING = ("exact", "monte-carlo", "later-copy")


def latex_table(paper: Paper, table: Table, cells: pl.DataFrame, run: Run) -> str:
    """Return a `table` of amb's values, with the printed value in brackets under each that does not agree with it."""
    caption = layout.heading(paper, table) + "."
    if not cells["computed"].count():
        return f"% {latex_text(caption)} amb does not have the data behind it.\n"
    rows, columns, placed = layout.arranged(table, layout.with_figures(cells))
    caption += f" Computed by amb {layout.variation(run)}".rstrip() + "."
    if any(map(_disputed, placed.values())):
        caption += " In brackets are the printed values that it does not reproduce."
    body = list(_body(rows, columns, placed, run))
    is_large = len(columns) > MOST_COLUMNS or len(body) > MOST_LINES
    lines = [
        r"\begin{table}",
        rf"\caption{{{latex_text(caption)}}}",
        r"\centering\scriptsize\setlength{\tabcolsep}{3pt}" if is_large else r"\centering",
        rf"\begin{{tabular}}{{l{'r' * len(columns)}}}",
        r"\hline",
        *_header(columns, run),
        r"\hline",
        *body,
        r"\hline",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _header(columns: Sequence[str], run: Run) -> Iterator[str]:
    """Yield a line for each word of the columns' names. Neighbours that begin with the same words share them."""
    names = [[column] if _is_own(column, run) else column.split(" ") for column in columns]
    for depth in range(1, max(map(len, names)) + 1):
        entries = []
        for words, group in groupby(names, key=itemgetter(slice(depth))):
            text = _label(words[-1], run) if len(words) == depth else ""
            span = len(list(group))
            entries.append(rf"\multicolumn{{{span}}}{{c}}{{{text}}}" if span > 1 else text)
        yield _line("", entries)


def _body(rows: Sequence[str], columns: Sequence[str], placed: dict[tuple[str, str], Cell], run: Run) -> Iterator[str]:
    """Yield the rows. Those named "panel/row" are set under their panel."""
    decimals = dict.fromkeys(columns, 0)
    for (_, column), cell in placed.items():
        decimals[column] = max(decimals[column], layout.printed_decimals(cell))
    current_panel = ""
    for row in rows:
        panel, _, name = row.rpartition("/")
        if row in run.data or row in run.models:  # the user's own name, in which a slash means nothing
            panel = ""
            name = row
        if panel != current_panel:
            current_panel = panel
            yield rf"\multicolumn{{{len(columns) + 1}}}{{l}}{{\emph{{{_label(panel, run)}}}}} \\"
        cells = [placed.get((row, column)) for column in columns]
        indent = r"\quad " if panel else ""
        values = [_value(cell, decimals[column]) if cell else "" for cell, column in zip(cells, columns, strict=True)]
        yield _line(indent + _label(name, run), list(map(latex_text, values)))
        in_print = [latex_text(f"({cell['text']})") if cell and _disputed(cell) else "" for cell in cells]
        if any(in_print):
            yield _line("", in_print)


def _line(label: str, entries: Sequence[str]) -> str:
    return " & ".join([label, *entries]) + r" \\"


def _is_own(label: str, run: Run) -> bool:
    """Say whether a label holds the name of one of the caller's series or models, which stays as it was typed."""
    return any(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", label) for name in (*run.data, *run.models))


def _label(label: str, run: Run) -> str:
    """Write a row or column with the paper's symbols, as "IMA(1,1) θ=0" for "IMA(1 1) theta=0"."""
    if _is_own(label, run):
        return latex_text(label)
    with_commas = re.sub(r"(?<=\d) (?=[\d ]+\))", ",", label.replace("_", " "))
    return latex_text(re.sub(r"\w+", lambda word: SYMBOLS.get(word[0], word[0]), with_commas))


def _disputed(cell: Cell) -> bool:
    """Say whether the cell has a printed value that amb does not reproduce."""
    return bool(cell["text"]) and cell["status"] not in (None, *AGREEING)


def _value(cell: Cell, printed_decimals: int) -> str:
    """Write amb's value to the most decimals that its column has in print, or else to `DIGITS` digits."""
    value = cell["computed"]
    if value is None:
        return "–"
    if cell["text"]:
        decimals = printed_decimals
    elif value.is_integer():
        decimals = 0
    else:
        decimals = min(max(DIGITS - 1 - math.floor(math.log10(abs(value))), 0), 6)
    return f"{value:z.{decimals}f}"
