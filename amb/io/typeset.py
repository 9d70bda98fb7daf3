"""Format cells of plain text as a LaTeX or a Markdown table, escaping whatever would be read as markup."""

import re
import unicodedata
from collections.abc import Sequence

# LaTeX's name of each Greek letter is the last word of Unicode's, except that Unicode writes "lamda".
_GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_GREEK |= {letter: _GREEK[letter.lower()].capitalize() for letter in "ΓΔΘΛΞΠΣΦΨΩ"}
_LATEX_ESCAPES = str.maketrans(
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
_MARKDOWN_SPECIALS = re.compile(r"[\\`*_|<>\[\]$&~]")
_MINUS_SIGN = re.compile(r"(?:^|(?<=[ ,;=(])|(?<=\{\[\}))-(?=\d|\.\d)")  # before a number, and not within a word


def latex(header: Sequence[str], rows: Sequence[Sequence[str]], align: Sequence[str]) -> str:
    """Return a `tabular` that needs no package. `align` has "left" or "right" for each column."""
    return _laid_out([list(map(latex_text, row)) for row in (header, *rows)], align, "latex_raw")


def latex_text(text: str) -> str:
    """Return the LaTeX that prints a text as it stands, with a minus sign for each negative number."""
    return _MINUS_SIGN.sub("$-$", _one_line(text).translate(_LATEX_ESCAPES))


def markdown(header: Sequence[str], rows: Sequence[Sequence[str]], align: Sequence[str]) -> str:
    """Return a Markdown pipe table. `align` has "left" or "right" for each column."""
    cells = [[_MARKDOWN_SPECIALS.sub(r"\\\g<0>", _one_line(cell)) for cell in row] for row in (header, *rows)]
    return _laid_out(cells, align, "pipe")


def _one_line(text: str) -> str:
    """Replace line breaks and other unprintable characters with spaces."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _laid_out(cells: list[list[str]], align: Sequence[str], form: str) -> str:
    """Lay out escaped cells, whose first row is the header, in the `tabulate` format named `form`."""
    from tabulate import tabulate

    header, *rows = cells
    return tabulate(rows or [[""] * len(header)], header, form, colalign=align, disable_numparse=True) + "\n"
