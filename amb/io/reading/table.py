"""The table around the dates: its heading, its rows, and which columns hold values and which hold labels."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from amb.errors import InputError
from amb.io.reading import lexicon
from amb.io.reading.axis import Axis, stamps_of, titles_above
from amb.io.reading.dates import to_days
from amb.io.reading.fiscal import in_calendar_years
from amb.io.reading.grid import Codes, Grid, Index, usual
from amb.io.reading.heading import Heading, find_heading
from amb.io.reading.lexicon import is_title
from amb.io.reading.options import Options
from amb.io.reading.unplaced import check_undated_rows, check_widths
from amb.series.stamps import NO_YEAR, NOT_A_DATE, NUMBERED, Stamps
from amb.series.timeline import Integers
from amb.wording import listing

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
    date_column: int = 0
    parts: Stamps | None = None  # periods a year, as each date is spelled; None if there are no dates

    def cells(self) -> Codes:
        return self.grid.codes[self.rows[:, None], self.columns]


def dated_table(grid: Grid, axes: list[Axis], options: Options, notes: list[str]) -> Table:
    axis = _without_titles(grid, axes[0])
    rows, stamps = axis.rows, axis.stamps
    grid, heading = find_heading(grid, int(rows[0]), axis.columns)
    taken = [*axis.columns, *_other_dates(grid, axis, axes[1:])]
    across = _months_across(grid, int(rows[0]), taken) if (stamps[:, 0] == 1).all() else None
    long = 10 * len(np.unique(stamps[:5000], axis=0)) < 7 * len(stamps[:5000])
    values, labels = sort_columns(grid, heading, rows, taken, options, notes, long)
    check_widths(grid, heading, rows, values, axis.columns, None if across is None else stamps[:, 1])
    check_undated_rows(grid, heading, axis, values, notes)
    if axis.form == "serial":
        notes.append(f"Numbers such as {grid.cell(rows[0], axis.columns[0])} were read as Excel's day counts.")

    if re.search(_EVENING_IN_UTC, grid.text(rows[0], axis.columns[0])):
        notes.append(
            f"Dates such as {grid.cell(rows[0], axis.columns[0])} were read as written. If they are midnight in "
            "another time zone, each is a day early: save them in local time."
        )

    if across is None:
        columns, names = np.broadcast_to(values, (len(rows), len(values))), heading.names(values)
    else:  # unfold a row for each year into a row for each month
        top, months, parts = across
        if len(rest := np.setdiff1d(values, months)):
            notes.append(f"Left out beside the periods of each year: {listing(grid.words.of(grid.codes[top, rest]))}.")
        labels = [at for at in labels if at not in months]
        columns, names = np.tile(months, len(rows))[:, None], ["value"]
        stamps = np.tile(parts, (len(rows), 1))
        rows, stamps[:, 1] = np.repeat(rows, len(months)), np.repeat(axis.stamps[:, 1], len(months))

    def cell(at: int) -> str:
        spelled = [grid.cell(rows[at], c) for c in axis.columns if grid.codes[rows[at], c]]
        return " with ".join(spelled if across is None else [*spelled, grid.cell(across[0], columns[at, 0])])

    if axis.parted:
        stamps = in_calendar_years(stamps, grid.text(rows[0], axis.columns[0]), cell, notes)
    days, spelled = to_days(stamps, cell, options, notes)
    return Table(grid, heading, rows, columns, names, labels, days, axis.columns[0], spelled)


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


def _other_dates(grid: Grid, axis: Axis, alternatives: list[Axis]) -> list[int]:
    """Return the other columns of dates. Refuse a second table beside the first, whose dates differ."""
    column, others = axis.columns[0], []
    own = titles_above(grid, int(axis.rows[0]), column)[:1]
    for alternative in alternatives:
        at = alternative.columns[0]
        title = titles_above(grid, int(alternative.rows[0]), at)[:1]
        timely = bool(title) and is_title(lexicon.TIME_TITLE, title[0])
        numeric = grid.words.number[grid.codes[alternative.rows[0], at]]
        if at in axis.columns or not (title == own or timely or not title) or len(alternative.rows) < 3:
            continue
        if numeric and not title and at < column:
            continue
        others.append(at)
        left, right = sorted((axis, alternative), key=lambda one: one.columns[0])
        between = grid.codes[left.rows, max(left.columns) + 1 : min(right.columns)]
        beyond = grid.codes[right.rows, max(right.columns) + 1 :]
        shared, here, there = np.intersect1d(axis.rows, alternative.rows, assume_unique=True, return_indices=True)
        same = len(shared) == len(alternative.rows) and np.array_equal(axis.stamps[here], alternative.stamps[there])
        released = bool(title) and is_title(lexicon.RELEASE_TITLE, title[0])
        alike = usual(np.abs(axis.stamps[:, 0])) == usual(np.abs(alternative.stamps[:, 0])) or title == own
        if alike and not (same or released) and all(grid.words.number[c].any() for c in (between, beyond)):
            raise InputError(
                f"It holds two tables with different dates, one from {grid.cell(axis.rows[0], column)} and one "
                f"from {grid.cell(alternative.rows[0], at)}. Put each in a sheet or file of its own."
            )
    return others


def _months_across(grid: Grid, first: int, taken: list[int]) -> tuple[int, Index, Stamps] | None:
    """Find a heading of months or quarters over rows of years. Return its row, columns and stamps."""
    if grid.codes.shape[1] > 500:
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
                found &= parts != 2 or not any(len(t) == 2 and t[0] in "sS" for t in grid.words.of(cells[columns]))
            if found:
                return row, columns, stamps[columns]
    return None


def sort_columns(
    grid: Grid, heading: Heading, rows: Index, taken: list[int], options: Options, notes: list[str], long: bool = False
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
    if len(values) > 1:
        values = _measures(grid, titles, rows, values, min(taken, default=1), long)
    if long and not texts.any() and len(values) == numeric.sum() > 1:
        # Something must tell the rows of a date apart: the first column, if it holds whole numbers.
        values = values[1:] if (words.point[grid.codes[rows, values[0]]] % 1 == 0).all() else values
    if 1 < len(values) < 50 and texts[~numeric].any() and not grid.transposed:
        values = _without_attributes(grid, titles, rows, values)
    asked = [at for at in np.flatnonzero(numbers + texts).tolist() if titles[at] == options.column]
    if len(values) > 1 and not grid.transposed and not texts[~numeric].any():
        # Among series side by side, a title over nothing is a series without values, and is reported.
        asked += [
            at
            for at in np.flatnonzero(numbers + texts == 0).tolist()
            if at > max(taken, default=-1) and titles[at] and not is_title(lexicon.STATUS_TITLE, titles[at])
        ]
    values = sorted({*values, *asked})
    labels = np.setdiff1d(np.flatnonzero(numbers + texts), values).tolist()
    mixed = [
        at
        for at in labels
        if at > max(taken, default=-1)
        and not numeric[at]
        and (numbers[at] or re.match(r"\W*\d+[.,]\d+ ?\D*$", grid.text(rows[0], at)))
        and not is_title(lexicon.STATUS_TITLE, titles[at])
    ]
    if mixed and options.column is None:
        row = rows[np.argmax(words.other[grid.codes[rows, mixed[0]]])]
        notes.append(
            f"Left out for holding more text than numbers, such as {grid.cell(row, mixed[0])}: "
            f"{listing(heading.names(np.array(mixed)))}."
        )
    return np.array(values), labels


def _measures(grid: Grid, titles: list[str], rows: Index, numeric: list[int], edge: int, long: bool) -> list[int]:
    """Return the numeric columns that measure something, as codes and counters do not. Dates begin at `edge`."""
    if official := [at for at in numeric if re.fullmatch(r"(?i)obs[ _]?value(?::.*)?", titles[at])]:
        return official
    patterns = [lexicon.CODE_TITLE, lexicon.STATUS_TITLE, lexicon.TIME_TITLE, *[lexicon.KEY_TITLE] * long]

    def is_code(at: int) -> bool:
        # To the right of the dates, single letters are those of economics: Y is output, and M money.
        titled = any(is_title(p, titles[at]) for p in patterns) and (at < edge or len(titles[at]) > 1)
        if not titled and at >= edge:
            return False
        x = grid.words.point[grid.codes[rows, at]]
        x = x[np.isfinite(x)]
        if len(x) == 0 or (x % 1 != 0).any():
            return titles[at].lower() == "coordinate"
        counts = len(x) > 2 and (np.abs(np.diff(x)) == 1).all() and x.min() in (0, 1)
        counts = counts and is_title(lexicon.COUNTER_TITLE, titles[at])
        fixed = len(x) > 2 and np.ptp(x) == 0
        return bool(titled or counts or fixed or long or (at == 0 and not titles[at] and any(titles)))

    return [at for at in numeric if not is_code(at)] or numeric[-1:]


def _without_attributes(grid: Grid, titles: list[str], rows: Index, values: list[int]) -> list[int]:
    """Beside labels and a column called "value", a constant is an attribute, such as a power of ten."""
    named = [at for at in values if is_title(lexicon.VALUE_TITLE, titles[at])]
    if len(named) != 1:
        return values
    return [at for at in values if at in named or np.ptp(grid.codes[rows, at]) > 0]
