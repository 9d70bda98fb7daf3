"""Cells of plain text as a LaTeX or a Markdown table. Whatever a cell holds stays text."""

import re
from collections.abc import Sequence

_LATEX = str.maketrans(
    {
        **{sign: "\\" + sign for sign in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # The line break before a row would take these as its own options.
        "[": "{[}",
        "*": "{*}",
        "–": "--",
    }
)
_MARKDOWN = re.compile(r"[\\`*_|<>\[\]$&~]")
_NEGATIVE = re.compile(r"^-(?=[\d.,]+$)")


def latex(header: Sequence[str], rows: Sequence[Sequence[str]], align: Sequence[str]) -> str:
    """Return a `tabular` that needs no package. `align` has "left" or "right" for each column."""
    cells = [[_NEGATIVE.sub("$-$", _one_line(cell).translate(_LATEX)) for cell in row] for row in (header, *rows)]
    return _laid_out(cells, align, "latex_raw")


def markdown(header: Sequence[str], rows: Sequence[Sequence[str]], align: Sequence[str]) -> str:
    """Return a table of pipes. `align` has "left" or "right" for each column."""
    cells = [[_MARKDOWN.sub(r"\\\g<0>", _one_line(cell)) for cell in row] for row in (header, *rows)]
    return _laid_out(cells, align, "pipe")


def _one_line(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _laid_out(cells: list[list[str]], align: Sequence[str], form: str) -> str:
    from tabulate import tabulate

    header, *rows = cells
    return tabulate(rows or [[""] * len(header)], header, form, colalign=align, disable_numparse=True) + "\n"
