"""Lines of text in which a separator within a number, or an absent cell, has moved the other cells."""

import re

import numpy as np

from amb.errors import InputError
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


def check_halves(grid: Grid, heading: Heading, rows: Index, values: Index) -> None:
    """Refuse two columns that may be the halves of one number, as in 12 100 or 101,5, where a title is lacking."""
    if grid.separator not in (" ", ",") or grid.transposed or grid.widths is None or len(values) > 8:
        return
    short = heading.row is not None and np.count_nonzero(grid.codes[heading.row]) < grid.widths[rows].max()
    if heading.row is not None and (grid.separator == "," or not short):
        return
    for left in values[:-1][np.diff(values) == 1].tolist():
        both = rows[grid.words.number[grid.codes[rows, left : left + 2]].all(axis=1)][:1000]
        heads, tails = (grid.words.of(grid.codes[both, at]) for at in (left, left + 1))
        pairs = [f"{head}{grid.separator}{tail}" for head, tail in zip(heads, tails, strict=True)]
        grouped = all(re.fullmatch(r"-?\d{1,3}[ ,]\d{3}(?:[.,]\d+)?", pair) for pair in pairs)
        decimal = all(re.fullmatch(r"-?\d+,\d{1,2}", pair) for pair in pairs)
        if len(pairs) and (grouped or decimal):
            raise InputError(
                f"{grid.place(both[0], left).capitalize()} has {pairs[0]!r}, which may be one number or two. Put one "
                "number in quotation marks. For two, give titles, or decimal='.'."
            )
