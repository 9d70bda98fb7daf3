"""Tables that stand side by side on one sheet, each with its own dates."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from amb.errors import InputError
from amb.io.reading import lexicon
from amb.io.reading.axis import Axis, titles_above
from amb.io.reading.grid import Grid, usual
from amb.io.reading.lexicon import is_title
from amb.io.reading.options import Options
from amb.series.stamps import DAILY, EITHER, NUMBERED, parse
from amb.support.wording import listed


class OwnDates(NamedTuple):
    """The dates of the table to read, its other columns of dates, and the columns of the tables beside it."""

    axis: Axis
    copies: list[int]
    foreign: list[int]


def own_dates(grid: Grid, axes: list[Axis], options: Options) -> OwnDates:
    """Dates that differ from those to their left, with numbers between and beyond, begin another table."""
    axis = _without_titles(grid, axes[0])
    tables, copies = [axis], []
    for other in axes[1:]:
        at = other.columns[0]
        if at in axis.columns or not _holds_dates(grid, other, axis):
            continue
        if set(other.columns) & set(axis.columns):  # its years borrowed the other's months
            other = replace(other, columns=(at,), stamps=np.where([0, 1, 0, 0], other.stamps, 1))
        title = _title(grid, other)
        if _agree(grid, axis, other) or is_title(lexicon.RELEASE_TITLE, title) or not _have_own(grid, axis, other):
            if not _is_titled_number(grid, other, axis):
                copies.append(at)
        else:
            tables.append(_without_titles(grid, other))
    if len(tables) == 1:
        return OwnDates(axis, copies, _set_apart(grid, axis, copies))
    tables.sort(key=lambda one: min(one.columns))
    parts = np.split(np.arange(grid.codes.shape[1]), [min(one.columns) for one in tables[1:]])
    at = _choose(grid, tables, parts, [one is axis for one in tables].index(True), options)
    foreign = np.setdiff1d(np.arange(grid.codes.shape[1]), parts[at]).tolist()
    return OwnDates(tables[at], [column for column in copies if column not in foreign], foreign)


def _choose(grid: Grid, tables: list[Axis], parts: list[np.ndarray], longest: int, options: Options) -> int:
    """Return the table that `column` and `period` single out, or else the longest if none shares its frequency."""
    kinds = [_periods_a_year(one) for one in tables]
    choices = list(range(len(tables)))
    heads = [grid.codes[: one.rows[0], part][-100:].ravel() for one, part in zip(tables, parts, strict=True)]
    choices = [at for at in choices if options.column in grid.words.of(heads[at])] or choices
    choices = [at for at in choices if kinds[at] == options.period] or choices
    best = longest if longest in choices else max(choices, key=lambda at: len(tables[at].rows))
    if sum(kinds[at] == kinds[best] for at in choices) > 1:
        spans = (f"cells={grid.span([0, one.rows[-1]], part)!r}" for one, part in zip(tables, parts, strict=True))
        raise InputError(f"It holds two tables or more with different dates. Read each by itself: {listed(spans, 4)}.")
    return best


def _periods_a_year(axis: Axis) -> int:
    parts, _, numbers, _ = axis.stamps.T
    parts = np.where(parts == NUMBERED, numbers.max(), parts)  # as in 1990-06
    return usual(np.where(parts == EITHER, DAILY, parts))


def _title(grid: Grid, axis: Axis) -> str:
    return next(iter(titles_above(grid, int(axis.rows[0]), axis.columns[0])), "")


def _is_titled_as_time(grid: Grid, axis: Axis) -> bool:
    above = titles_above(grid, int(axis.rows[0]), axis.columns[0])
    return any(is_title(lexicon.TIME_TITLE, text) for text in above[:3])


def _is_titled_number(grid: Grid, other: Axis, axis: Axis) -> bool:
    """Say whether `other` is a column of numbers under a title that may be that of a series."""
    is_number = grid.words.number[grid.codes[other.rows[0], other.columns[0]]]
    return (
        bool(is_number) and _title(grid, other) not in ("", _title(grid, axis)) and not _is_titled_as_time(grid, other)
    )


def _holds_dates(grid: Grid, other: Axis, axis: Axis) -> bool:
    """Say whether a second column that reads as dates is meant so. Numbers may be a series, or count the rows."""
    at = other.columns[0]
    if len(other.rows) < (2 if _is_titled_as_time(grid, other) else 3):
        return False
    if not grid.words.number[grid.codes[other.rows[0], at]]:
        return True
    if not _is_titled_number(grid, other, axis):
        return True
    # Whatever stands above them, years in a row are dates, unless they lie in the midst of the table like any series.
    steps = np.abs(np.diff(other.stamps[:, 1]))
    in_a_row = np.mean(steps <= 1) > 0.8 and steps.any()
    is_amid = at > axis.columns[0] and np.array_equal(other.rows, axis.rows) and grid.codes[axis.rows, at - 1].any()
    names_years = (stamp := parse(_title(grid, other))) is not None and stamp.parts == 1  # such as "Annual"
    return bool(in_a_row and (names_years or not is_amid))


def _agree(grid: Grid, axis: Axis, other: Axis) -> bool:
    """Say whether `other` gives the rows of `axis` the same periods again, or their years."""
    shared, here, there = np.intersect1d(axis.rows, other.rows, assume_unique=True, return_indices=True)
    if len(shared) < len(other.rows) or (axis.stamps[here, 1] != other.stamps[there, 1]).any():
        return False
    alike = _periods_a_year(axis) == _periods_a_year(other) or _title(grid, axis) == _title(grid, other)
    return not alike or np.array_equal(axis.stamps[here], other.stamps[there])


def _have_own(grid: Grid, axis: Axis, other: Axis) -> bool:
    """Say whether each of two columns of dates has numbers of its own to its right."""
    left, right = sorted((axis, other), key=lambda one: one.columns[0])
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
