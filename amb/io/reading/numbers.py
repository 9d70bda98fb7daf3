"""The cells of a table as numbers: the decimal mark, flags, and codes for a missing value."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from amb.errors import InputError
from amb.io.reading.grid import Codes, Grid, Index
from amb.io.reading.words import Words

Cell = Callable[[NDArray[np.bool_]], str]  # quotes and places the first cell that holds one of some words

_JUMP = 2  # powers of ten between neighbours
_ALIKE = 3  # the ratio of medians within which numbers are of one size
_X13_CODE = -99999.0
_ALSO_RATES = (-99.0, -99.9)  # a fall in percent can be as large
_ALL_CODES = (_X13_CODE, *_ALSO_RATES, -9999.0, -9999.9, -999.0, -999.9, -999.99, -99.99, 999.9, 9999.9)


def word_values(
    grid: Grid, table: Codes, wanted: Codes, decimal: str | None, cell: Cell, notes: list[str]
) -> tuple[NDArray[np.float64], NDArray[np.bool_], str]:
    """Return the value of each word, whether it is unfit as a value, and the decimal mark.

    The whole `table` is evidence for the mark, but only the `wanted` cells can raise a doubt.
    """
    words = grid.words
    present, used = np.zeros((2, len(words.text)), bool)
    present[table], used[wanted] = True, True
    decimal = decimal or _decimal_mark(grid, present, used, cell, notes)
    values = (words.point if decimal == "." else words.comma).copy()
    unfit = np.isnan(values) & (words.number | words.other)

    if (flagged := used & words.flagged & words.number).any():
        notes.append(f"Values with a flag, such as {cell(flagged)}, were kept without it.")
    marks = np.flatnonzero(words.missing)
    for mark, text in zip(marks, words.of(marks), strict=True):
        # A dash is zero to some offices, and a spreadsheet's error is a fault that its author should know of.
        if (text in ("-", "–") or text.endswith(("!", "?"))) and used[mark]:
            notes.append(f"{cell(np.arange(len(used)) == mark)} was read as a missing value, wherever it stands.")
    return values, unfit, decimal


def blank_missing_codes(series: NDArray[np.float64], values: NDArray[np.float64], cell: Cell, notes: list[str]) -> None:
    """Make gaps of codes such as -999, judging each row of `series` alone. `values` are those of the file's words."""
    if not np.isin(values, _ALL_CODES).any():
        return
    found = set[float]()
    for x in (series[at] for at in np.flatnonzero(np.isin(series, _ALL_CODES).any(axis=1))):
        others = x[~np.isin(x, _ALL_CODES) & ~np.isnan(x)]
        for code in np.intersect1d(x, _ALL_CODES).tolist():
            if _is_code(code, others, int(np.count_nonzero(x == code))):
                x[x == code] = np.nan
                found.add(code)
    if found:
        notes.append(f"{cell(np.isin(values, list(found)))} and its like were read as codes for a missing value.")


def _is_code(code: float, others: NDArray[np.float64], times: int) -> bool:
    """A code has a sign that the series has not, lies far outside its range, or recurs below it."""
    if code == _X13_CODE or not len(others):
        return code < 0
    low, high = others.min(), others.max()
    if code > 0:
        return bool(code > 10 * np.abs(others).max() and len(others) > 10)
    if low >= 0:
        return True
    if code in _ALSO_RATES and times < 3:
        return False
    return bool(code < low - (high - low) or (code < low and times >= 3))


def _decimal_mark(grid: Grid, present: NDArray[np.bool_], used: NDArray[np.bool_], cell: Cell, notes: list[str]) -> str:
    words = grid.words
    by_point, by_comma = ~np.isnan(words.point), ~np.isnan(words.comma)
    points, commas = (present & by_point & ~by_comma).sum(), (present & by_comma & ~by_point).sum()
    if points or commas:
        return "." if points >= commas else ","
    doubtful = used & by_point & by_comma & (words.point != words.comma)
    if not doubtful.any():
        return "."

    dotted = doubtful & (np.abs(words.point) < np.abs(words.comma))
    small = np.minimum(np.abs(words.point[doubtful]), np.abs(words.comma[doubtful]))
    whole = np.abs(words.point[used & by_point & ~doubtful])
    # Beside 987, a 1.012 is more likely a thousand than one.
    thousands = len(whole) > 0 and np.median(whole) > 30 * small.min()
    reading = ""
    if grid.separator in (",", " ") and np.array_equal(dotted, doubtful) and not thousands:
        reading = "a decimal point"
    elif grid.separator == "," and not dotted.any() and thousands:
        reading = "a comma between thousands"
    if not reading:
        raise InputError(
            f"{cell(doubtful)} is ambiguous: its mark may stand before decimals or between thousands, and no "
            "other number settles it. Give the decimal mark with decimal='.' or decimal=','."
        )
    notes.append(f"{cell(doubtful)} and its like were read with {reading}. If that is wrong, give decimal=','.")
    return "."


def mixed_scales(
    words: Words, cells: Codes, groups: Index, values: NDArray[np.float64], sure: bool
) -> Iterator[tuple[int, int, int, str | None]]:
    """Find the series whose numbers are not all written on one scale. `sure` says that the decimal mark was given.

    Yield each with the observations on either side of a change of scale, the odd one first, and the way out.
    That is None where the sizes show that a percent sign was only left off.
    """
    size, names = np.abs(values), np.array([scale.lower() for scale in words.scales])
    for k, series, rows, codes in _changes(words.scale, cells, groups, size > 0):  # zero is the same on any scale
        (one, other), (x, y) = names[words.scale[codes]], np.maximum(size[codes], 1)
        # A letter is no flag across a jump, and a currency may be written on the first row only.
        jump = np.isin(one, ("b", "k", "m")) & (np.abs(np.log10(x / y)) > _JUMP)
        odd = (one != other) & ((one == "%") | (other != "") | jump)
        for at in np.flatnonzero(odd)[np.unique(series[odd], return_index=True)[1]]:
            own = cells[(groups == series[at]) & (size[cells[:, k]] > 0), k]
            advice = None if _all_percent(size[own], names[words.scale[own]]) else "Write them alike."
            yield series[at] * cells.shape[1] + k, rows[0, at], rows[1, at], advice
    # Another column may have settled the mark of 1.002, though its own neighbours lie nearer the other reading.
    doubtful = (np.abs(words.point - words.comma) > 0) & (not sure)
    for k, series, rows, codes in _changes(doubtful, cells, groups, size > 0):
        x, y = size[codes]
        odd = np.where(x > 999, x / y, y / x) > 1000**0.5
        odd &= (np.bincount(series, odd) > 0.7 * np.bincount(series))[series]
        for at in np.flatnonzero(odd)[np.unique(series[odd], return_index=True)[1]]:
            yield (
                series[at] * cells.shape[1] + k,
                rows[0, at],
                rows[1, at],
                "Give this series' mark with decimal= and column=.",
            )


def _all_percent(sizes: NDArray[np.float64], scales: NDArray[np.str_]) -> bool:
    """Say whether the numbers without a percent sign are as large as those with one, and so are no fractions."""
    if set(scales) != {"", "%"}:
        return False
    bare = sizes[scales == ""]
    return bool(bare.max() > 1 and 1 / _ALIKE < np.median(bare) / np.median(sizes[scales == "%"]) < _ALIKE)


def _changes(
    kind: NDArray[Any], cells: Codes, groups: Index, valued: NDArray[np.bool_]
) -> Iterator[tuple[int, Index, Index, Codes]]:
    """For each column, yield the group, rows and words of neighbours that differ in `kind`, the greater first."""
    if not (kind[valued].any() and np.ptp(kind[valued].astype(np.uint8))):
        return
    order = np.argsort(groups, kind="stable")
    for k in np.flatnonzero(kind[cells].any(axis=0)).tolist():
        rows = order[valued[cells[order, k]]]
        kinds = kind[cells[rows, k]]
        edges = np.flatnonzero((kinds[1:] != kinds[:-1]) & (np.diff(groups[rows]) == 0))
        if len(edges):
            later = kinds[edges + 1] > kinds[edges]
            pairs = rows[np.array([edges + later, edges + ~later])]
            yield k, groups[pairs[0]], pairs, cells[pairs, k]


def not_a_number(cell: str, number: bool, decimal: str) -> InputError:
    """The error for an unfit cell. `number` says that it would be one under the other decimal mark."""
    if number:
        return InputError(
            f"{cell} is not a number if the decimal mark is {decimal!r}. Correct it, or give the mark with decimal=."
        )
    if re.match(r"'[^']*\d [DC][Rr]'", cell):
        return InputError(f"{cell} has a sign in words. Write a minus sign for the side that is negative.")
    if cell.startswith("'="):
        return InputError(f"{cell} is a formula without a value. Open the file in a spreadsheet, and save it again.")
    return InputError(f"{cell} is not a number. Correct it, or leave the cell empty if the value is missing.")
