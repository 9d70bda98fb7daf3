"""Cells of plain text as a LaTeX or a Markdown table. Whatever a cell holds stays text."""

import re
import unicodedata
from collections.abc import Sequence

_GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_GREEK |= {letter: _GREEK[letter.lower()].capitalize() for letter in "ΓΔΘΛΞΠΣΦΨΩ"}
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
        # pdfLaTeX has no Greek letters or small digits in text.
        **{letter: rf"$\{name}$" for letter, name in _GREEK.items()},
        **{digit: f"$_{value}$" for value, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
        **{digit: f"$^{value}$" for value, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    }
)
_MARKDOWN = re.compile(r"[\\`*_|<>\[\]$&~]")
_NEGATIVE = re.compile(r"(?:^|(?<=[=(]))-(?=\d|\.\d)")


def latex(header: Sequence[str], rows: Sequence[Sequence[str]], align: Sequence[str]) -> str:
    """Return a `tabular` that needs no package. `align` has "left" or "right" for each column."""
    return _laid_out([list(map(latex_text, row)) for row in (header, *rows)], align, "latex_raw")


def latex_text(text: str) -> str:
    """Return the LaTeX that prints a text as it stands, with a minus sign for each negative number."""
    return _NEGATIVE.sub("$-$", _one_line(text).translate(_LATEX))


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
