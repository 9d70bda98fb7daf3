"""Numbers that have no sure place in the table: they are refused, or left out with a note."""

import re

import numpy as np

from amb.errors import InputError
from amb.io.reading.axis import Axis
from amb.io.reading.grid import Grid, Index, usual
from amb.io.reading.heading import Heading
from amb.series.stamps import Stamps


def check_widths(
    grid: Grid, heading: Heading, rows: Index, values: Index, dates: tuple[int, ...], years: Stamps | None = None
) -> None:
    """Refuse a line in which a comma or space within a number, or an absent cell, has moved the others.

    In a table with a line for each of `years`, the latest may stop short.
    """
    if grid.widths is None or grid.lines is None or grid.separator is None:
        return
    codes, lines = (grid.codes.T, values) if grid.transposed else (grid.codes, rows)
    widths = grid.widths[lines]
    if grid.transposed and dates:
        width = int(grid.widths[list(dates)].max())
    elif heading.row is None or grid.transposed or grid.separator == " ":
        width = usual(widths)
    else:
        width = int(grid.widths[heading.rows].max())
        width = width if grid.separator == "," else max(width, usual(widths))
    numbers = grid.words.number[codes][lines] if (widths != width).any() else np.zeros((len(lines), 0), bool)
    unusual = (numbers.mean(axis=0) < 0.5) | (np.arange(numbers.shape[1]) >= width)
    moved = (widths > width) & numbers[:, unusual].any(axis=1)
    if grid.transposed and grid.separator != " ":
        # A line may leave off its empty cells. One that ends in an empty cell, yet is short, has lost another.
        moved |= (widths < width) & (codes[lines, widths - 1] == 0) & numbers.any(axis=1)
    if moved.any():
        at = int(np.argmax(moved))
        text = grid.separator.join(grid.words.of(codes[lines[at], : widths[at]][-6:]))
        raise InputError(
            f"Line {grid.lines[lines[at]]} has {widths[at]} cells where {width} are expected, and ends "
            f"{text[-60:]!r}. Put any number or label that has {grid.separator!r} in it in quotation marks, "
            "and give every column a title."
        )
    if grid.separator == " " and (len(values) > 1 or grid.transposed):
        short = (widths < width) & (numbers.sum(axis=1) > (not grid.transposed) * len(dates))
        short &= numbers.sum(axis=1) < np.median(numbers.sum(axis=1))
        short &= years is None or years < years.max()
        if short.any():
            at = int(np.argmax(short))
            raise InputError(
                f"Line {grid.lines[lines[at]]} has {widths[at]} cells where {width} are expected, and spaces do "
                "not show which are absent. Write NA for each missing value."
            )


def check_undated_rows(grid: Grid, heading: Heading, axis: Axis, values: Index, notes: list[str]) -> None:
    """Refuse numbers beside a date that cannot be read, unless they are the heading's or a total's."""
    words, first, last = grid.words, int(axis.rows[0]), int(axis.rows[-1])
    undated = np.ones(len(grid.codes), bool)
    undated[axis.rows] = False
    rows = np.flatnonzero(undated)
    cells = grid.codes[rows][:, values]
    inside = (rows > first) & (rows < last)
    repeated = np.zeros(len(rows), bool)
    if heading.row is not None:
        titles = grid.codes[heading.row]
        repeated = (cells == titles[values]).all(axis=1)
        # A second heading that orders the same titles otherwise would put values under the wrong name.
        moved = inside & ~repeated & (np.isin(cells, titles[titles != 0]) & (cells != titles[values])).any(axis=1)
        renamed = inside & ~repeated & words.other[cells].all(axis=1) & (len(values) > 1)
        renamed &= (grid.codes[rows, axis.columns[0]] == titles[axis.columns[0]]) & (not grid.transposed)
        if (second := moved & words.other[cells].any(axis=1) | renamed).any():
            raise InputError(
                f"A second table with other columns begins at {grid.cell(rows[np.argmax(second)], values[0])}. "
                "Put each table in a sheet or file of its own."
            )
    numbered = words.number[cells].any(axis=1) & ~repeated

    def cell(row: int) -> str:
        spelled = [at for at in axis.columns if grid.codes[row, at]] or axis.columns[:1]
        return " with ".join(grid.cell(row, at) for at in spelled)

    totals = np.isin(rows, () if axis.summaries is None else axis.summaries)
    near = (rows >= first - 3) & (rows <= last + 3)
    for row in rows[numbered & ~totals & (inside | near)].tolist():
        if first < row < last or _resembles(grid, row, first if row < first else last, axis.columns):
            raise InputError(
                f"{cell(row)} is not a date, but has a number beside it. Spell it like {cell(first)}, or delete it."
            )
    below = rows > (heading.row if heading.row is not None and heading.certain else first)
    left = [
        row for row in rows[numbered & below].tolist() if row > first or grid.text(row, axis.columns[0])[-1:] != ":"
    ]
    if left:
        more = f" and {len(left) - 1:,} more" if len(left) > 1 else ""
        notes.append(f"Numbers that belong to no period were left out, beside {cell(left[0])}{more}.")


def _resembles(grid: Grid, row: int, dated: int, columns: tuple[int, ...]) -> bool:
    """Say whether the label of a row next to the table looks like a mistyped date."""
    text, date = (" ".join(grid.words.of(grid.codes[at, list(columns)])).strip() for at in (row, dated))
    digits, expected = (len(re.findall(r"\d", label)) for label in (text, date))
    alike = abs(len(text) - len(date)) <= 4 and digits >= max(expected - 2, 2)
    return alike or (len(text) < 20 and bool(re.match(r"[12]\d{3}(?!\d)", text)) and "=" not in text)
