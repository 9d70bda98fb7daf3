"""The cells of a table as numbers: the decimal mark, flags, and codes for a missing value."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from amb.errors import InputError
from amb.io.reading.grid import Codes, Grid, Index, Mask
from amb.io.reading.words import Words
from amb.series.stamps import parse
from amb.series.vocabulary import MONTHS, fold
from amb.support.types import Array

Cell = Callable[[Mask], str]  # quotes and places the first cell that holds one of some words

_JUMP = 2  # powers of ten between neighbours, beyond which a letter such as M is a unit and no flag
_ALIKE = 3  # the ratio of medians within which numbers are of one size
_NEARER_THOUSANDS = 30  # a number this many times 1.012 is nearer to 1012, in logs
_ENGLISH_MONTHS = "january february march april may june july august september october november december"
_DOTTED_DATE = re.compile(r"(?:\d\d?\.){1,2}(?:19|20)\d\d|\d\d\.\d\d\.\d\d")
# The titles of dates in languages that put a point between thousands.
_CONTINENTAL_TITLE = re.compile(
    r"datum|zeit|zeitraum|jahre?|monate?|quartale?|fecha|anos?|anno|annees?|mes|mese|mois|trimestre|period[eo]|"
    r"jaar|maand|kwartaal|kvartal|dato|rok|tarih|tanggal"
)
_X13_CODE = -99999.0
_ALSO_RATES = (-99.0, -99.9)  # a fall in percent can be as large
_ALL_CODES = (_X13_CODE, *_ALSO_RATES, -9999.0, -9999.9, -999.0, -999.9, -999.99, -99.99, 999.9, 9999.9)


class WordValues(NamedTuple):
    """The value of each distinct text of a file, whether it is unfit as a value, and the decimal mark."""

    values: Array
    is_unfit: Mask
    decimal: str


class ChangeOfScale(NamedTuple):
    """Two neighbouring observations of a series that are written on different scales.

    `remedy` is None where their sizes show that a percent sign was only left off.
    """

    series: int
    odd: int
    beside: int
    remedy: str | None


@dataclass(frozen=True)
class ValueCells:
    """The cells of a table's values: a row for each observation, and a column for each column of values."""

    codes: Codes
    is_wanted: Mask  # whether each cell belongs to a series that was asked for
    groups: Index  # in a long table, the series of each row
    first: Cell


def word_values(grid: Grid, cells: ValueCells, decimal: str | None, notes: list[str]) -> WordValues:
    """Read each distinct text as a number, under the decimal mark that is given or that the table shows."""
    words = grid.words
    is_used = _occurring(words, cells.codes[cells.is_wanted])
    decimal = decimal or _decimal_mark(grid, cells, is_used, notes)
    values = (words.point if decimal == "." else words.comma).copy()

    is_flagged = is_used & words.flagged & words.number
    if is_flagged.any():
        notes.append(f"Values with a flag, such as {cells.first(is_flagged)}, were kept without it.")
    marks = np.flatnonzero(words.missing & is_used)
    for mark, text in zip(marks, words.of(marks), strict=True):
        # A dash is zero to some offices, and a spreadsheet's error is a fault that its author should know of.
        if text in ("-", "–") or text.endswith(("!", "?")):
            example = cells.first(_occurring(words, mark))
            notes.append(f"{example} was read as a missing value, wherever it stands.")
    return WordValues(values, np.isnan(values) & (words.number | words.other), decimal)


def _occurring(words: Words, codes: Any) -> Mask:
    """Say for each word whether it is among the codes."""
    occurs = np.zeros(len(words.text), bool)
    occurs[codes] = True
    return occurs


def blank_missing_codes(series: Array, values: Array, cell: Cell, notes: list[str]) -> None:
    """Make gaps of codes such as -999, judging each row of `series` alone. `values` are those of the file's words."""
    if not np.isin(values, _ALL_CODES).any():
        return
    found = set[float]()
    for row in np.flatnonzero(np.isin(series, _ALL_CODES).any(axis=1)):
        x = series[row]
        others = x[~np.isin(x, _ALL_CODES) & ~np.isnan(x)]
        for code in np.intersect1d(x, _ALL_CODES).tolist():
            if _is_code(code, others, times=int(np.count_nonzero(x == code))):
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


def _decimal_mark(grid: Grid, cells: ValueCells, is_used: Mask, notes: list[str]) -> str:
    """Return the mark that the table's numbers show, or refuse numbers such as 1.234 that nothing settles.

    Every series is evidence, but only one that was asked for can cause the refusal.
    """
    words = grid.words
    fits_point = ~np.isnan(words.point)
    fits_comma = ~np.isnan(words.comma)
    is_in_table = _occurring(words, cells.codes)
    only_point = np.count_nonzero(is_in_table & fits_point & ~fits_comma)
    only_comma = np.count_nonzero(is_in_table & fits_comma & ~fits_point)
    if only_point or only_comma:
        return "." if only_point >= only_comma else ","
    is_ambiguous = is_used & fits_point & fits_comma & (words.point != words.comma)
    if not is_ambiguous.any():
        return "."

    example = cells.first(is_ambiguous)
    has_point = np.abs(words.point[is_ambiguous]) < np.abs(words.comma[is_ambiguous])
    is_whole = is_used & fits_point & ~is_ambiguous
    size = np.fmin(np.abs(words.point), np.abs(words.comma))  # with any mark read as a decimal one
    beside_hundreds = _are_far_larger(size[is_whole], size[is_ambiguous])
    if has_point.all() and grid.separator in (",", " ") and not beside_hundreds and not _is_continental(words):
        reading = "a decimal point"  # as in FRED's price indices, and X-13's data files
    elif not has_point.any() and grid.separator == "," and _pass_a_thousand(cells, size, is_whole, is_ambiguous):
        reading = "a comma between thousands"
    else:
        raise InputError(
            f"{example} is ambiguous: its mark may stand before decimals or between thousands, and no "
            "other number settles it. Give the decimal mark with decimal='.' or decimal=','."
        )
    notes.append(f"{example} and its like were read with {reading}. If that is wrong, give decimal=','.")
    return "."


def _are_far_larger(whole: Array, ambiguous: Array) -> bool:
    """Say whether whole numbers suggest that a mark stands between thousands, as 987 does beside 1.012."""
    return len(whole) > 0 and bool(np.median(whole) > _NEARER_THOUSANDS * ambiguous.min())


def _pass_a_thousand(cells: ValueCells, size: Array, is_whole: Mask, is_ambiguous: Mask) -> bool:
    """Say whether one and the same series has ambiguous numbers and far larger whole ones, as in 987 and 1,012."""
    by_group = np.argsort(cells.groups, kind="stable")
    for rows in np.split(by_group, np.flatnonzero(np.diff(cells.groups[by_group])) + 1):
        for series in cells.codes[rows].T:
            ambiguous = size[series[is_ambiguous[series]]]
            if len(ambiguous) and _are_far_larger(size[series[is_whole[series]]], ambiguous):
                return True
    return False


def _is_continental(words: Words) -> bool:
    """Say whether the dates, or their title, are written as in countries that put a point between thousands."""
    for text in words.of(np.flatnonzero(words.other | words.datelike)[:500]):
        plain = fold(text)
        if _DOTTED_DATE.fullmatch(plain) or _CONTINENTAL_TITLE.fullmatch(plain):
            return True
        months = [word for word in re.findall(r"[^\W\d_]+", plain) if word in MONTHS]
        if any(month not in _ENGLISH_MONTHS for month in months) and parse(text):
            return True
    return False


def mixed_scales(
    words: Words, cells: Codes, groups: Index, values: Array, mark_is_given: bool
) -> Iterator[ChangeOfScale]:
    """Yield the first change of scale in each series whose numbers are not all written on one."""
    size = np.abs(values)
    yield from _changes_of_sign(words, cells, groups, size)
    if not mark_is_given:
        yield from _changes_of_mark(words, cells, groups, size)


def _changes_of_sign(words: Words, cells: Codes, groups: Index, size: Array) -> Iterator[ChangeOfScale]:
    """Find where a percent sign, a currency or a letter such as M comes, goes or changes."""
    signs = np.array([scale.lower() for scale in words.scales])
    is_nonzero = size > 0  # zero is the same on any scale
    for pairs in _unlike_neighbours(words.scale, cells, groups, is_nonzero):
        odd_sign, other_sign = signs[words.scale[pairs.codes]]
        odd_size, other_size = np.maximum(size[pairs.codes], 1)
        # A letter is no flag across a jump, and a currency may be written on the first row only.
        is_jump = np.isin(odd_sign, ("b", "k", "m")) & (np.abs(np.log10(odd_size / other_size)) > _JUMP)
        is_change = (odd_sign != other_sign) & ((odd_sign == "%") | (other_sign != "") | is_jump)
        for group, odd, beside in pairs.first_of_each_group(is_change):
            column = cells[:, pairs.column]
            own = column[(groups == group) & is_nonzero[column]]
            remedy = None if _all_percent(size[own], signs[words.scale[own]]) else "Write them alike."
            yield ChangeOfScale(group * cells.shape[1] + pairs.column, odd, beside, remedy)


def _changes_of_mark(words: Words, cells: Codes, groups: Index, size: Array) -> Iterator[ChangeOfScale]:
    """Find a number such as 1.002 whose mark another column settled, though its neighbours favour the other mark."""
    is_ambiguous = np.abs(words.point - words.comma) > 0
    for pairs in _unlike_neighbours(is_ambiguous, cells, groups, size > 0):
        ambiguous, neighbour = size[pairs.codes]
        is_jump = np.where(ambiguous > 999, ambiguous / neighbour, neighbour / ambiguous) > 1000**0.5
        mostly_jumps = np.bincount(pairs.groups, is_jump) > 0.7 * np.bincount(pairs.groups)
        for group, odd, beside in pairs.first_of_each_group(is_jump & mostly_jumps[pairs.groups]):
            remedy = "Give this series' mark with decimal= and column=."
            yield ChangeOfScale(group * cells.shape[1] + pairs.column, odd, beside, remedy)


def _all_percent(sizes: NDArray[np.float64], scales: NDArray[np.str_]) -> bool:
    """Say whether the numbers without a percent sign are as large as those with one, and so are no fractions."""
    if set(scales) != {"", "%"}:
        return False
    bare = sizes[scales == ""]
    return bool(bare.max() > 1 and 1 / _ALIKE < np.median(bare) / np.median(sizes[scales == "%"]) < _ALIKE)


class _Pairs(NamedTuple):
    """Neighbouring observations in one column. `rows` and `codes` have two rows, that of the greater kind first."""

    column: int
    groups: Index
    rows: Index
    codes: Codes

    def first_of_each_group(self, among: Mask) -> Iterator[tuple[int, int, int]]:
        """Yield the group and the two rows of the first of some pairs in each group."""
        firsts = np.unique(self.groups[among], return_index=True)[1]
        for pair in np.flatnonzero(among)[firsts]:
            yield self.groups[pair], self.rows[0, pair], self.rows[1, pair]


def _unlike_neighbours(kind: NDArray[Any], cells: Codes, groups: Index, counts: Mask) -> Iterator[_Pairs]:
    """For each column, yield the neighbours in a series whose words differ in `kind`, of the words that count."""
    if not (kind[counts].any() and np.ptp(kind[counts].astype(np.uint8))):
        return
    by_series = np.argsort(groups, kind="stable")
    for column in np.flatnonzero(kind[cells].any(axis=0)).tolist():
        rows = by_series[counts[cells[by_series, column]]]
        kinds = kind[cells[rows, column]]
        before = np.flatnonzero((kinds[1:] != kinds[:-1]) & (np.diff(groups[rows]) == 0))
        if len(before):
            after = before + 1
            pairs = rows[np.where(kinds[after] > kinds[before], [after, before], [before, after])]
            yield _Pairs(column, groups[pairs[0]], pairs, cells[pairs, column])


def not_a_number(cell: str, fits_other_mark: bool, decimal: str) -> InputError:
    """Return the error for a cell that is unfit as a value."""
    if fits_other_mark:
        return InputError(
            f"{cell} is not a number if the decimal mark is {decimal!r}. Correct it, or give the mark with decimal=."
        )
    if re.match(r"'[^']*\d [DC][Rr]'", cell):
        return InputError(f"{cell} has a sign in words. Write a minus sign for the side that is negative.")
    if cell.startswith("'="):
        return InputError(f"{cell} is a formula without a value. Open the file in a spreadsheet, and save it again.")
    return InputError(f"{cell} is not a number. Correct it, or leave the cell empty if the value is missing.")
