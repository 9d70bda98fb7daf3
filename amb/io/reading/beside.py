"""Tables that stand side by side on one sheet, each with its own dates."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from amb.errors import InputError
from amb.io.reading import lexicon
from amb.io.reading.axis import Axis
from amb.io.reading.grid import Grid, Index, usual
from amb.io.reading.lexicon import is_title
from amb.io.reading.options import Options
from amb.series.stamps import DAILY, EITHER, NUMBERED, YEAR, parse
from amb.support.wording import listed


class OwnDates(NamedTuple):
    """The dates of the table to read, its other columns of dates, and the columns of the tables beside it."""

    axis: Axis
    copies: list[int]
    foreign: list[int]


def own_dates(grid: Grid, axes: list[Axis], options: Options) -> OwnDates:
    """Pick the table to read. Dates that differ from those to their left, with numbers of their own, begin another."""
    likeliest = _without_titles(grid, axes[0])
    tables = [likeliest]
    copies = []
    for other in axes[1:]:
        if other.column in likeliest.columns or not _holds_dates(grid, other, likeliest):
            continue
        if set(other.columns) & set(likeliest.columns):  # its years borrowed the months of the likeliest
            years = np.ones_like(other.stamps)
            years[:, YEAR] = other.stamps[:, YEAR]
            other = replace(other, columns=(other.column,), stamps=years)
        dates_releases = is_title(lexicon.RELEASE_TITLE, other.title(grid))
        if not (_agree(grid, likeliest, other) or dates_releases) and _have_own_numbers(grid, likeliest, other):
            tables.append(_without_titles(grid, other))
        elif not _is_titled_number(grid, other, likeliest):
            copies.append(other.column)
    if len(tables) == 1:
        return OwnDates(likeliest, copies, _set_apart(grid, likeliest, copies))

    tables.sort(key=lambda table: min(table.columns))
    every_column = np.arange(grid.codes.shape[1])
    columns = np.split(every_column, [min(table.columns) for table in tables[1:]])
    longest = next(at for at, table in enumerate(tables) if table is likeliest)
    chosen = _choose(grid, tables, columns, longest, options)
    foreign = np.setdiff1d(every_column, columns[chosen]).tolist()
    return OwnDates(tables[chosen], [column for column in copies if column not in foreign], foreign)


def _choose(grid: Grid, tables: list[Axis], columns: list[Index], longest: int, options: Options) -> int:
    """Return the table that `column` and `period` single out, or else the longest if none shares its frequency."""
    periods = [_periods_a_year(table) for table in tables]
    headings = [grid.codes[: table.rows[0], own][-100:].ravel() for table, own in zip(tables, columns, strict=True)]
    choices = list(range(len(tables)))
    choices = [at for at in choices if options.column in grid.words.of(headings[at])] or choices
    choices = [at for at in choices if periods[at] == options.period] or choices
    best = longest if longest in choices else max(choices, key=lambda at: len(tables[at].rows))
    if sum(periods[at] == periods[best] for at in choices) > 1:
        spans = (f"cells={grid.span([0, table.rows[-1]], own)!r}" for table, own in zip(tables, columns, strict=True))
        raise InputError(f"It holds two tables or more with different dates. Read each by itself: {listed(spans, 4)}.")
    return best


def _periods_a_year(axis: Axis) -> int:
    parts, _, numbers, _ = axis.stamps.T
    parts = np.where(parts == NUMBERED, numbers.max(), parts)  # as in 1990-06
    return usual(np.where(parts == EITHER, DAILY, parts))


def _is_titled_as_time(grid: Grid, axis: Axis) -> bool:
    return any(is_title(lexicon.TIME_TITLE, text) for text in axis.titles(grid)[:3])


def _begins_with_number(grid: Grid, axis: Axis) -> bool:
    return bool(grid.words.number[grid.codes[axis.rows[0], axis.column]])


def _is_titled_number(grid: Grid, other: Axis, axis: Axis) -> bool:
    """Say whether `other` is a column of numbers under a title that may be that of a series."""
    has_own_title = other.title(grid) not in ("", axis.title(grid))
    return _begins_with_number(grid, other) and has_own_title and not _is_titled_as_time(grid, other)


def _holds_dates(grid: Grid, other: Axis, axis: Axis) -> bool:
    """Say whether a second column that reads as dates is meant so. Numbers may be a series, or count the rows."""
    if len(other.rows) < (2 if _is_titled_as_time(grid, other) else 3):
        return False
    if not _is_titled_number(grid, other, axis):
        return True
    # Whatever stands above them, consecutive years are dates, unless they lie within the table like any series.
    steps = np.abs(np.diff(other.stamps[:, YEAR]))
    are_consecutive = np.mean(steps <= 1) > 0.8 and steps.any()
    has_same_rows = np.array_equal(other.rows, axis.rows)
    is_within_table = other.column > axis.column and has_same_rows and grid.codes[axis.rows, other.column - 1].any()
    title = parse(other.title(grid))
    names_years = title is not None and title.parts == 1  # such as "Annual"
    return bool(are_consecutive and (names_years or not is_within_table))


def _agree(grid: Grid, axis: Axis, other: Axis) -> bool:
    """Say whether `other` gives the rows of `axis` the same periods again, or their years."""
    shared, here, there = np.intersect1d(axis.rows, other.rows, assume_unique=True, return_indices=True)
    if len(shared) < len(other.rows) or (axis.stamps[here, YEAR] != other.stamps[there, YEAR]).any():
        return False
    alike = _periods_a_year(axis) == _periods_a_year(other) or axis.title(grid) == other.title(grid)
    return not alike or np.array_equal(axis.stamps[here], other.stamps[there])


def _have_own_numbers(grid: Grid, axis: Axis, other: Axis) -> bool:
    """Say whether each of two columns of dates has numbers of its own to its right."""
    left, right = sorted((axis, other), key=lambda one: one.column)
    between = grid.codes[left.rows, max(left.columns) + 1 : min(right.columns)]
    beyond = grid.codes[right.rows, max(right.columns) + 1 :]
    return bool(grid.words.number[between].any() and grid.words.number[beyond].any())


def _set_apart(grid: Grid, axis: Axis, copies: list[int]) -> list[int]:
    """Return the columns left of the dates and beyond an empty one: another table, whose own dates were not read."""
    edge = min([*axis.columns, *copies])
    body = grid.codes[axis.rows[:5000]]
    title_row = grid.codes[max(axis.rows[0] - 1, 0)]
    empty = np.flatnonzero(~body[:, :edge].any(axis=0) & (title_row[:edge] == 0))
    if not len(empty) or not grid.words.number[body[:, max(axis.columns) + 1 :]].any():
        return []
    return [at for at in range(empty[-1]) if grid.words.number[body[:, at]].any()]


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
