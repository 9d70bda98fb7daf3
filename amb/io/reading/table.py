"""The table around the dates: its heading, its rows, and which columns hold values and which hold labels."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from amb.errors import InputError
from amb.io.reading import lexicon
from amb.io.reading.axis import Axis, stamps_of, titles_above
from amb.io.reading.fiscal import dated
from amb.io.reading.grid import Codes, Grid, Index, distinct, usual
from amb.io.reading.heading import Heading, fill_down, find_heading
from amb.io.reading.lexicon import is_title
from amb.io.reading.options import Options
from amb.io.reading.widths import check_halves, check_widths
from amb.series.stamps import DAILY, NO_YEAR, NOT_A_DATE, NUMBERED, Stamps
from amb.series.timeline import Integers
from amb.wording import listed

_INITIALS = "JFMAMJJASOND"
_EVENING_IN_UTC = r"[T ](?:1[1-9]|2[0-3]):[03]0(?::00(?:\.0+)?)? ?(?:Z|UTC|\+00:?00)$"


@dataclass(frozen=True)
class Table:
    """Observation i of value column k is the cell in row `rows[i]` and column `columns[i, k]` of the grid."""

    grid: Grid
    heading: Heading
    rows: Index
    columns: NDArray[np.integer]
    names: list[str]  # of the value columns
    labels: list[int]  # the columns that may tell series apart
    when: Integers  # days from 1970, or positions if there are no dates
    dates: tuple[int, ...] = ()  # the columns that hold them
    parts: Stamps | None = None  # periods a year, as each date is spelled; None if there are no dates
    across: int | None = None  # the row of months, if each row is a year

    def cells(self) -> Codes:
        return self.grid.codes[self.rows[:, None], self.columns]


def dated_table(grid: Grid, axes: list[Axis], options: Options, notes: list[str]) -> Table:
    axis, copies, foreign = _own_dates(grid, axes, options.column)
    rows, stamps = axis.rows, axis.stamps
    grid, heading = find_heading(grid, int(rows[0]), axis.columns)
    taken = [*axis.columns, *copies, *foreign]
    across = _months_across(grid, int(rows[0]), taken) if (stamps[:, 0] == 1).all() else None
    long = 10 * len(np.unique(stamps[:5000], axis=0)) < 7 * len(stamps[:5000])
    values, labels = sort_columns(grid, heading, rows, taken, options, long, stamps[:, 1])
    if across is None and options.decimal is None:
        check_halves(grid, heading, rows, values, notes)
    check_widths(grid, heading, rows, values, axis.columns, None if across is None else stamps[:, 1])
    _refuse_second_heading(grid, heading, axis, values)
    counted = rows[(stamps[:, 0] == DAILY) & (grid.words.point[grid.codes[rows, axis.columns[0]]] < 1e5)]
    if len(counted) and len(axis.columns) == 1:
        notes.append(f"Numbers such as {grid.cell(counted[0], axis.columns[0])} were read as Excel's day counts.")
    if re.search(_EVENING_IN_UTC, grid.text(rows[0], axis.columns[0])):
        notes.append(
            f"Dates such as {grid.cell(rows[0], axis.columns[0])} were read as written. If they are midnight in "
            "another time zone, each is a day early: save them in local time."
        )

    if across is None:
        columns, names = np.broadcast_to(values, (len(rows), len(values))), heading.names(values)
    else:  # unfold a row for each year into a row for each month
        top, months, parts = across
        labels = [at for at in labels if at not in months]
        months, parts, names = _side_by_side(heading, top, months, parts)
        columns, stamps = np.tile(months, (len(rows), 1)), np.tile(parts, (len(rows), 1))
        rows, stamps[:, 1] = np.repeat(rows, len(months)), np.repeat(axis.stamps[:, 1], len(months))

    def cell(at: int) -> str:
        spelled = [grid.cell(rows[at], c) for c in axis.columns if grid.codes[rows[at], c]]
        return " with ".join(spelled if across is None else [*spelled, grid.cell(across[0], columns[at, 0])])

    texts = grid.words.of(grid.codes[rows[0], list(axis.columns)])
    texts += [] if across is None else [grid.text(across[0], columns[0, 0])]
    days, spelled = dated(stamps, [*texts, heading.titles[axis.columns[0]]], axis.parted, cell, options, notes)
    dates = (*axis.columns, *copies)
    return Table(grid, heading, rows, columns, names, labels, days, dates, spelled, across and across[0])


def _without_titles(grid: Grid, axis: Axis) -> Axis:
    """Drop dates in titles and footers: they have no number beside them, and stand apart from the table."""
    numbers = grid.words.number[grid.codes]
    numbers[:, list(axis.columns)] = False
    valued = np.flatnonzero(numbers.any(axis=1)[axis.rows])
    if not len(valued):
        return axis
    block = np.cumsum(np.diff(axis.rows, prepend=axis.rows[0]) > 1)
    keep = (block >= block[valued[0]]) & (block <= block[valued[-1]])
    # A heading may have a date in its corner, and then has a name over every column of numbers.
    first = int(np.argmax(keep))
    beside = grid.codes[axis.rows[first], numbers[axis.rows[valued[0]]]]
    if first < valued[0] and grid.words.other[beside].all() and not grid.codes[: axis.rows[first]].any():
        keep[first] = any(re.match(r"\W*\d|\w+[.,]\d+$", text) for text in grid.words.of(beside))
    return replace(axis, rows=axis.rows[keep], stamps=axis.stamps[keep])


def _own_dates(grid: Grid, axes: list[Axis], name: str | None) -> tuple[Axis, list[int], list[int]]:
    """Return the dates of the table to read, its other columns of dates, and the columns of tables beside it.

    Dates that differ from those to their left, with numbers between and beyond, begin another table.
    """
    axis, copies = _without_titles(grid, axes[0]), []
    tables, own = [axis], titles_above(grid, int(axis.rows[0]), axis.columns[0])[:1]
    for other in axes[1:]:
        at = other.columns[0]
        above = titles_above(grid, int(other.rows[0]), at)
        title, timely = above[:1], any(is_title(lexicon.TIME_TITLE, text) for text in above[:3])
        numeric = grid.words.number[grid.codes[other.rows[0], at]]
        if at in axis.columns or (numeric and title and title != own and not timely) or len(other.rows) < 3 - timely:
            continue
        if numeric and not title and at < axis.columns[0]:
            continue
        if set(other.columns) & set(axis.columns):  # its years borrowed the other's months
            other = replace(other, columns=(at,), stamps=np.where([0, 1, 0, 0], other.stamps, 1))
        left, right = sorted((axis, other), key=lambda one: one.columns[0])
        between = grid.codes[left.rows, max(left.columns) + 1 : min(right.columns)]
        beyond = grid.codes[right.rows, max(right.columns) + 1 :]
        shared, here, there = np.intersect1d(axis.rows, other.rows, assume_unique=True, return_indices=True)
        same = len(shared) == len(other.rows) and bool((axis.stamps[here, 1] == other.stamps[there, 1]).all())
        alike = usual(np.abs(axis.stamps[:, 0])) == usual(np.abs(other.stamps[:, 0])) or title == own
        same = same and (not alike or np.array_equal(axis.stamps[here], other.stamps[there]))
        released = bool(title) and is_title(lexicon.RELEASE_TITLE, title[0])
        if same or released or not all(grid.words.number[part].any() for part in (between, beyond)):
            copies.append(at)
        else:
            tables.append(_without_titles(grid, other))
    if len(tables) == 1:
        return axis, copies, []
    tables.sort(key=lambda one: min(one.columns))
    parts = np.split(np.arange(grid.codes.shape[1]), [min(one.columns) for one in tables[1:]])
    heads = [grid.codes[: one.rows[0], part][-100:].ravel() for one, part in zip(tables, parts, strict=True)]
    named = [one for one, head in zip(tables, heads, strict=True) if name in grid.words.of(head)]
    axis = named[0] if len(named) == 1 else axis
    kinds = [usual(np.abs(one.stamps[:, 0])) for one in tables]
    at = [one is axis for one in tables].index(True)
    if len(named) != 1 and kinds.count(kinds[at]) > 1:
        spans = (f"cells={grid.span([0, one.rows[-1]], part)!r}" for one, part in zip(tables, parts, strict=True))
        raise InputError(f"It holds two tables or more with different dates. Read each by itself: {listed(spans, 4)}.")
    return axis, copies, np.setdiff1d(np.arange(grid.codes.shape[1]), parts[at]).tolist()


def _refuse_second_heading(grid: Grid, heading: Heading, axis: Axis, values: Index) -> None:
    """A second heading with other titles, or the same in another order, would put values under the wrong name."""
    if heading.row is None:
        return
    rows = np.setdiff1d(np.arange(axis.rows[0], axis.rows[-1]), axis.rows, assume_unique=True)
    titles, cells, date = grid.codes[heading.row], grid.codes[rows][:, values], axis.columns[0]
    moved = (np.isin(cells, titles[titles != 0]) & (cells != titles[values]) & grid.words.other[cells]).any(axis=1)
    renamed = grid.words.other[cells].all(axis=1) & (grid.codes[rows, date] == titles[date]) & (len(values) > 1)
    known = {grid.codes[row, values].tobytes() for row in heading.rows}
    for row in rows[moved | (renamed & (not grid.transposed))].tolist():
        if grid.codes[row, values].tobytes() not in known:
            columns = [*axis.columns, *values]
            raise InputError(
                f"A second table with other columns begins at {grid.cell(row, values[0])}. Read each by itself: "
                f"cells={grid.span([0, row - 1], columns)!r}, cells={grid.span([row, axis.rows[-1]], columns)!r}."
            )


def _side_by_side(heading: Heading, top: int, months: Index, parts: Stamps) -> tuple[Index, Stamps, list[str]]:
    """Where the heading has each month several times, let its other rows tell the series apart.

    Return the columns as a row for each month and a column for each series, the months' stamps, and the names.
    """
    grid, count = heading.grid, len(distinct(parts[:, 2])[0])
    order = np.argsort(distinct(parts[:, 2])[1], kind="stable")
    if count < len(months) and np.ptp(np.bincount(distinct(parts[:, 2])[1])) == 0:
        at = order.reshape(count, -1)
        at = at[np.argsort(at[:, 0])]
        labels = [fill_down(grid.codes[row])[months[at]] for row in heading.rows if row != top]
        labels = [codes[0] for codes in labels if (codes == codes[0]).all() and np.ptp(codes[0])]
        names = ["/".join(filter(None, texts)) for texts in zip(*map(grid.words.of, labels), strict=True)]
        if len(set(names)) == at.shape[1]:
            return months[at], parts[at[:, 0]], names
    return months[:, None], parts, ["value"]


def _months_across(grid: Grid, first: int, taken: list[int]) -> tuple[int, Index, Stamps] | None:
    """Find a heading of months or quarters over rows of years. Return its row, columns and stamps."""
    if grid.codes.shape[1] > 20_000:
        return None
    for row in range(first - 1, max(first - 6, -1), -1):
        cells = grid.codes[row]
        stamps = stamps_of(grid.words, cells)
        if (
            at := "".join(text if len(text) == 1 else " " for text in grid.words.of(cells)).upper().find(_INITIALS)
        ) > 0:
            stamps[at : at + 12] = [(12, NO_YEAR, month, 1) for month in range(1, 13)]
        stamps[taken] = stamps[stamps[:, 1] != NO_YEAR] = NOT_A_DATE
        for parts in (52, 12, 4, NUMBERED, 2):
            columns = np.flatnonzero(stamps[:, 0] == parts)
            numbers = stamps[columns, 2].tolist()
            whole = sorted(set(numbers)) == list(range(1, len(set(numbers)) + 1))
            if parts == NUMBERED:
                found = numbers in (list(range(1, 5)), list(range(1, 13)))
                stamps[columns, 0] = len(numbers) if found else NOT_A_DATE
            else:  # M1, M2 and M3 are measures of money, and S1 and S2 any two series
                found = len(set(numbers)) > parts / 2 + (parts == 4) and (whole or parts == 12)
                found |= parts == 12 and len(set(numbers)) == 4 and set(np.diff(sorted(set(numbers)))) == {3}
                found &= parts != 2 or not any(len(t) == 2 and t[0] in "sS" for t in grid.words.of(cells[columns]))
            if found:
                return row, columns, stamps[columns]
    return None


def sort_columns(
    grid: Grid,
    heading: Heading,
    rows: Index,
    taken: list[int],
    options: Options,
    long: bool = False,
    years: Stamps | None = None,
) -> tuple[Index, list[int]]:
    """Return the columns of values, and those of labels. In a `long` table each date has several rows."""
    words, titles = grid.words, heading.titles
    numbers, texts = words.number[grid.codes][rows].sum(axis=0), words.other[grid.codes][rows].sum(axis=0)
    numbers[taken] = texts[taken] = 0
    numeric = (numbers > 0) & (numbers >= texts)
    if not numeric.any():
        if not texts.any():
            raise InputError("It has dates, but no numbers beside them. Check that the download is complete.")
        column = int(np.argmax(numbers)) if numbers.any() else int(np.flatnonzero(texts)[-1])
        row = rows[np.argmax(words.other[grid.codes[rows, column]])]
        raise InputError(f"It has no column of numbers: {grid.cell(row, column)} is not a number. Correct it.")

    values = np.flatnonzero(numeric).tolist()
    if years is not None and len(values) > 1:
        large = np.flatnonzero(numeric & (words.point[grid.codes[rows[0]]] >= 1e4))
        twins = [at for at in large.tolist() if restates(words.point[grid.codes[rows, at]], years)]
        values = sorted(set(values) - set(twins)) or values
    if len(values) > 1:
        values = _measures(grid, titles, rows, values, min(taken, default=1), long)
    if long and not texts.any() and len(values) == numeric.sum() > 1:
        # Something must tell the rows of a date apart: the first column, if it holds whole numbers.
        values = values[1:] if (words.point[grid.codes[rows, values[0]]] % 1 == 0).all() else values
    if 1 < len(values) < 50 and texts[~numeric].any() and not grid.transposed:
        values = _without_attributes(grid, titles, rows, values, np.flatnonzero((texts > 0) & ~numeric))
    asked = [at for at in np.flatnonzero(numbers + texts).tolist() if titles[at] == options.column]
    if len(values) > 1 and not grid.transposed and not texts[~numeric].any():
        # Among series side by side, a title over nothing is a series without values, and is reported.
        asked += [
            at
            for at in np.flatnonzero(numbers + texts == 0).tolist()
            if at > max(taken, default=-1) and titles[at] and not is_title(lexicon.STATUS_TITLE, titles[at])
        ]
    values = sorted({*values, *asked})
    return np.array(values), np.setdiff1d(np.flatnonzero(numbers + texts), values).tolist()


def titled_as_code(title: str, x: NDArray[np.float64]) -> bool:
    """Say whether numbers are the codes, flags or parts of dates that their title suggests.

    Those under "Part time" or "Treasury notes" are not: they are large, and seldom repeat.
    """
    if (x % 1 != 0).any():
        return title.lower() == "coordinate"
    small = x.max(initial=0) <= 53
    if is_title(lexicon.STATUS_TITLE, title):
        return bool(small or 2 * len(np.unique(x)) <= len(x))
    if is_title(lexicon.TIME_TITLE, title):
        return bool(small or (np.ptp(np.log10(np.maximum(x, 1)).astype(int)) == 0 and np.median(np.diff(x) ** 2) <= 1))
    return is_title(lexicon.CODE_TITLE, title)


def restates(x: NDArray[np.float64], years: NDArray[np.integer]) -> bool:
    """Say whether numbers are codes of their dates, such as 2015000101: long, whole, and beginning with the year."""
    if not (np.ptp(years) > 0 and (x >= 1e4).all() and (x % 1 == 0).all()):
        return False
    return bool((x // 10 ** (np.floor(np.log10(x)) - 3) == years).all())


def _measures(grid: Grid, titles: list[str], rows: Index, numeric: list[int], edge: int, long: bool) -> list[int]:
    """Return the numeric columns that measure something, as codes and counters do not. Dates begin at `edge`."""
    if official := [at for at in numeric if re.fullmatch(r"(?i)obs[ _]?value(?::.*)?", titles[at])]:
        return official

    def is_code(at: int) -> bool:
        title, x = titles[at], grid.words.point[grid.codes[rows, at]]
        x = x[np.isfinite(x)]
        whole, keylike = len(x) > 0 and not (x % 1).any(), long and is_title(lexicon.KEY_TITLE, title)
        if at >= edge:  # to the right of the dates, single letters are those of economics: Y is output, and M money
            return len(title) > 1 and len(x) > 0 and (titled_as_code(title, x) or (whole and keylike))
        counts = len(x) > 2 and (np.abs(np.diff(x)) == 1).all() and x.min() in (0, 1)
        counts = counts and is_title(lexicon.COUNTER_TITLE, title)
        fixed, unnamed = len(x) > 2 and np.ptp(x) == 0, at == 0 and not title and any(titles)
        other = counts or fixed or long or unnamed or is_title(lexicon.TIME_TITLE, title)
        return len(x) > 0 and (titled_as_code(title, x) or (whole and bool(other)))

    return [at for at in numeric if not is_code(at)] or numeric[-1:]


def _without_attributes(grid: Grid, titles: list[str], rows: Index, values: list[int], labels: Index) -> list[int]:
    """Beside a column called "value", one that changes only with the labels is an attribute, such as a power of ten."""
    named = [at for at in values if is_title(lexicon.VALUE_TITLE, titles[at])]
    if len(named) != 1:
        return values
    same = (np.diff(grid.codes[rows][:, labels], axis=0) == 0).all(axis=1)
    same |= 2 * same.sum() < len(same)  # where the labels change all the time, only a constant is one
    return [at for at in values if at in named or np.diff(grid.codes[rows, at])[same].any()]
