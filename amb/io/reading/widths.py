"""Lines of text in which a separator within a number, or an absent cell, has moved the other cells."""

import re

import numpy as np

from amb.errors import InputError
from amb.io.reading.grid import Codes, Grid, Index, usual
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
    codes = grid.codes.T if grid.transposed else grid.codes  # as in the file
    lines = values if grid.transposed else rows
    widths = grid.widths[lines]
    expected = _expected_width(grid, heading, widths, dates)
    if (widths == expected).all():
        return
    is_number = grid.words.number[codes][lines]
    seldom_numbers = (is_number.mean(axis=0) < 0.5) | (np.arange(is_number.shape[1]) >= expected)
    is_moved = (widths > expected) & is_number[:, seldom_numbers].any(axis=1)
    if grid.transposed and grid.separator != " ":
        # A line may leave off its empty cells. One that ends in an empty cell, yet is short, has lost another.
        is_moved |= (widths < expected) & (codes[lines, widths - 1] == 0) & is_number.any(axis=1)
    if is_moved.any():
        at = int(np.argmax(is_moved))
        end = grid.separator.join(grid.words.of(codes[lines[at], : widths[at]][-6:]))
        raise InputError(
            f"Line {grid.lines[lines[at]]} has {widths[at]} cells where {expected} are expected, and ends "
            f"{end[-60:]!r}. Put any number or label that has {grid.separator!r} in it in quotation marks, "
            "and give every column a title."
        )
    if grid.separator != " " or not (len(values) > 1 or grid.transposed):
        return
    numbers = is_number.sum(axis=1)
    has_values = numbers > (0 if grid.transposed else len(dates))
    is_short = (widths < expected) & has_values & (numbers < np.median(numbers))
    if years is not None:
        is_short &= years < years.max()
    if is_short.any():
        at = int(np.argmax(is_short))
        raise InputError(
            f"Line {grid.lines[lines[at]]} has {widths[at]} cells where {expected} are expected, and spaces do "
            "not show which are absent. Write NA for each missing value."
        )


def _expected_width(grid: Grid, heading: Heading, widths: Codes, dates: tuple[int, ...]) -> int:
    """Return the cells that a line should have: as the heading has, or else as most of the lines' `widths`."""
    assert grid.widths is not None
    if grid.transposed and dates:
        return int(grid.widths[list(dates)].max())
    if heading.row is None or grid.transposed or grid.separator == " ":
        return usual(widths)
    of_heading = int(grid.widths[heading.rows].max())
    return of_heading if grid.separator == "," else max(of_heading, usual(widths))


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
