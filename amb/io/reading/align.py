"""From a table's observations to a frame: one frequency, no date twice, and a column for each series."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from amb.errors import InputError
from amb.io.reading import lexicon, limits
from amb.io.reading.frequency import find_layout, of_one_frequency, with_regular_dates
from amb.io.reading.grid import Codes, Index, Mask, distinct
from amb.io.reading.keys import Keys, by_advice, find_keys, select
from amb.io.reading.lexicon import is_title
from amb.io.reading.numbers import ValueCells, WordValues, blank_missing_codes, mixed_scales, not_a_number, word_values
from amb.io.reading.options import Options
from amb.io.reading.release_columns import POINTER, HoldsReleasesError, differ_in_release, note_on_releases
from amb.io.reading.table import Table
from amb.io.reading.units import changes_of_unit, changing_labels, powers_to_latest
from amb.io.reading.unplaced import account
from amb.io.spacing import Layout
from amb.series.timeline import Integers, Timeline
from amb.support.types import Array
from amb.support.wording import listing, quote

Faults = dict[str, InputError] | None  # if given, it takes the error of each series that cannot be read

_CELLS_AT_ONCE = 1_000_000


@dataclass
class _Selection:
    """The series that are being read. Series number s is column s % width of the rows in group s // width."""

    table: Table
    keys: Keys
    names: list[str]
    is_wanted: Mask  # for each series: it was asked for, and has not failed
    cells: Codes  # a row for each observation, and a column for each column of values
    is_asked: Mask  # for each cell: it is of a series and the frequency that were asked for
    is_filled: Mask  # for each cell: it is asked for, and holds a number or text
    faults: Faults

    @property
    def width(self) -> int:
        return len(self.table.names)

    def cell(self, observation: int, column: int) -> str:
        """Quote a cell and name its place."""
        return self.table.grid.cell(self.table.rows[observation], self.table.columns[observation, column])

    def first_cell(self, words: Mask) -> str:
        """Quote the first cell that holds one of some words."""
        return self.cell(*divmod(int(np.argmax(words[self.cells] & self.is_asked)), self.width))

    def fail(self, series: int, error: InputError) -> None:
        """Raise a series' error. In a batch, record it and go on with the others."""
        if self.faults is None or self.is_wanted.sum() == 1:
            raise error
        if self.is_wanted[series]:
            self.faults[self.names[series]] = error
            self.is_wanted[series] = False


class _Placed(NamedTuple):
    """The observations that have a value, and the row of the layout in which each belongs."""

    observations: Index
    positions: Integers
    layout: Layout


def to_frame(table: Table, options: Options, notes: list[str], faults: Faults) -> pl.DataFrame:
    """Return the series that were asked for, on one timeline."""
    chosen = _select(table, options, notes, faults)
    value_cells = ValueCells(chosen.cells, chosen.is_asked, chosen.keys.groups, chosen.first_cell)
    numbers = word_values(table.grid, value_cells, options.decimal, notes)
    observations = np.flatnonzero(chosen.is_filled.any(axis=1))
    if not len(observations):
        raise InputError(f"The series {listing(_wanted_names(chosen))} has no values. Choose another.")
    _check_numbers(chosen, numbers)
    _check_scales(chosen, numbers.values, options, notes)

    is_listed = np.asarray(chosen.is_asked.any(axis=1))
    chosen.table = with_regular_dates(table, is_listed, options, notes)
    placed = _place(chosen.table, observations, is_listed, options, notes)
    _check_duplicates(chosen, placed, numbers.values, notes)
    powers = _to_one_unit(chosen, observations, numbers.values, notes)

    matrix = _matrix(chosen, placed, numbers.values, powers)
    blank_missing_codes(matrix, numbers.values, chosen.first_cell, notes)
    timeline = placed.layout.timeline
    if timeline.period == 1 and options.period is None and not options.by:
        _refuse_months_as_series(chosen, matrix)
    if not any("skip" in note for note in placed.layout.notes):
        _note_skipped(chosen.table, chosen.keys, is_listed, timeline, notes)
    return _frame(matrix, _wanted_names(chosen), timeline, notes, faults)


def _select(table: Table, options: Options, notes: list[str], faults: Faults) -> _Selection:
    """Find the table's series, and keep those of `column` at one frequency."""
    grid = table.grid
    cells = table.cells()
    is_filled = (grid.words.number | grid.words.other)[cells]
    keys = find_keys(table, is_filled.any(axis=1), bool(options.by), notes)
    if keys.groups.any():
        notes += note_on_releases(grid, table.heading.titles, table.rows[0], keys.names)
    names = keys.names
    is_wanted = np.ones(len(names), bool)
    if options.column is not None:
        named = select(table, keys, options.column)
        is_wanted = np.isin(np.arange(len(names)), named)
        if len(named) == 1 and options.column not in ("date", "t") and not options.by:
            names = [options.column] * len(names)  # the one series keeps the name by which it was asked for
    is_asked = is_wanted.reshape(-1, len(table.names))[keys.groups]
    account(table, keys, is_asked, options, notes)
    is_asked &= of_one_frequency(table, (is_filled & is_asked).any(axis=1), options.period, notes)[:, None]
    is_filled &= is_asked
    return _Selection(table, keys, names, is_wanted, cells, is_asked, is_filled, faults)


def _wanted_names(chosen: _Selection) -> list[str]:
    return [name for name, is_wanted in zip(chosen.names, chosen.is_wanted, strict=True) if is_wanted]


def _check_numbers(chosen: _Selection, numbers: WordValues) -> None:
    """Fail each series at its first cell that is no number."""
    rows, columns = np.nonzero(numbers.is_unfit[chosen.cells] & chosen.is_filled)
    failing, firsts = np.unique(chosen.keys.groups[rows] * chosen.width + columns, return_index=True)
    for series, row, column in zip(failing.tolist(), rows[firsts], columns[firsts], strict=True):
        fits_other_mark = bool(chosen.table.grid.words.number[chosen.cells[row, column]])
        chosen.fail(series, not_a_number(chosen.cell(row, column), fits_other_mark, numbers.decimal))


def _check_scales(chosen: _Selection, values: Array, options: Options, notes: list[str]) -> None:
    """Fail each series whose numbers are written on two scales, such as 998 M and 1.02 B."""
    filled_cells = np.where(chosen.is_filled, chosen.cells, 0)
    mark_is_given = options.decimal is not None
    for change in mixed_scales(chosen.table.grid.words, filled_cells, chosen.keys.groups, values, mark_is_given):
        column = change.series % chosen.width
        odd = chosen.cell(change.odd, column)
        beside = chosen.cell(change.beside, column)
        if change.remedy:
            chosen.fail(change.series, InputError(f"{odd} is not on the scale of {beside}. {change.remedy}"))
        else:
            notes.append(f"Numbers such as {beside} were read as percentages, like {odd}.")


def _place(table: Table, observations: Index, is_listed: Mask, options: Options, notes: list[str]) -> _Placed:
    times, which_time = distinct(table.when[observations])
    layout = find_layout(table, times, observations, is_listed, options, notes)
    rows = np.arange(len(times)) if layout.rows is None else layout.rows
    return _Placed(observations, rows[which_time], layout)


def _check_duplicates(chosen: _Selection, placed: _Placed, values: Array, notes: list[str]) -> None:
    """Note the rows that repeat a date with its values, and fail each series that has two values for a date."""
    table, cells = chosen.table, chosen.cells
    slots = chosen.keys.groups[placed.observations] * placed.layout.length + placed.positions
    order = np.argsort(slots, kind="stable")
    repeated = np.flatnonzero(np.diff(slots[order]) == 0)
    earlier = placed.observations[order[repeated]]
    later = placed.observations[order[repeated + 1]]
    positions = placed.positions[order[repeated]]

    are_equal = np.isclose(values[cells[earlier]], values[cells[later]], rtol=0, atol=0, equal_nan=True)
    is_copy = (are_equal | ~chosen.is_asked[earlier]).all(axis=1)
    if is_copy.any():
        copy = later[np.argmax(is_copy)]
        place = table.grid.place(table.rows[copy], table.columns[copy, 0])
        notes.append(f"Rows that repeat an earlier date and its values, such as that of {place}, were read once.")

    conflicts = np.flatnonzero(~is_copy)
    groups, firsts = np.unique(chosen.keys.groups[earlier[conflicts]], return_index=True)
    remedy = None
    for group, conflict in zip(groups, conflicts[firsts], strict=True):
        one, other = earlier[conflict], later[conflict]
        date = placed.layout.timeline.label(int(positions[conflict]))
        differ = (cells[one] != cells[other]) & chosen.is_filled[one] & chosen.is_filled[other]
        for column in np.argsort(~differ, kind="stable"):  # an error quotes values that differ, if it can
            series = group * chosen.width + column
            if not chosen.is_wanted[series]:
                continue
            remedy = remedy or _duplicate_remedy(chosen, table.rows[[one, other]])
            subject = f"{date} of {quote(chosen.names[series])}" if len(chosen.names) > 1 else date
            both = f"{chosen.cell(one, column)} and {chosen.cell(other, column)}"
            chosen.fail(series, type(remedy)(f"Duplicate date: {subject} has two values, {both}. {remedy}"))


def _duplicate_remedy(chosen: _Selection, rows: Index) -> InputError:
    """Return the advice on two rows with one date, as an error of the kind to raise."""
    table = chosen.table
    if differ_in_release(table.grid, table.heading.titles, rows):
        return HoldsReleasesError(f"They are of different releases. {POINTER}")
    by = by_advice(table, chosen.keys, np.asarray(chosen.is_filled.any(axis=1)))
    if by:
        return InputError(f"If they belong to different series, give {by}. Otherwise delete one.")
    return InputError("Delete one.")


def _to_one_unit(chosen: _Selection, observations: Index, values: Array, notes: list[str]) -> Array | None:
    """Return the powers of ten that bring each series to its latest scale. Fail one whose unit changes otherwise."""
    table, keys = chosen.table, chosen.keys
    changing = changing_labels(table, keys, observations)
    if not changing:
        return None
    powers = powers_to_latest(table, keys, observations, changing, notes)
    first_column = _scaled(values[chosen.cells[:, 0]], powers)
    for group, error in changes_of_unit(table, keys, observations, changing, first_column):
        for series in range(group * chosen.width, (group + 1) * chosen.width):
            if chosen.is_wanted[series]:
                chosen.fail(series, error)
    return powers


def _scaled(values: Array, powers: Array | None) -> Array:
    """Multiply by powers of ten. Dividing by a whole power keeps 1004 thousand at exactly 1.004 million."""
    if powers is None:
        return values
    return values * 10.0 ** np.maximum(powers, 0) / 10.0 ** np.maximum(-powers, 0)


def _matrix(chosen: _Selection, placed: _Placed, values: Array, powers: Array | None) -> Array:
    """Return a row for each wanted series and a column for each period, with NaN at the gaps."""
    count = int(chosen.is_wanted.sum())
    length = placed.layout.length
    limits.check_length(length)
    limits.check_cells(length, count, "Aligned on its dates, the table", limits.CELLS)
    matrix = np.full((count + 1, length), np.nan)  # the last row takes the series that are not wanted
    row_of_series = np.where(chosen.is_wanted, np.cumsum(chosen.is_wanted) - 1, count).reshape(-1, chosen.width)
    step = max(_CELLS_AT_ONCE // chosen.width, 1)
    for start in range(0, len(placed.observations), step):
        observations = placed.observations[start : start + step]
        positions = placed.positions[start : start + step, None]
        block = _scaled(values[chosen.cells[observations]], None if powers is None else powers[observations, None])
        matrix[row_of_series[chosen.keys.groups[observations]], positions] = block
    return matrix[:-1]


def _refuse_months_as_series(chosen: _Selection, matrix: Array) -> None:
    """Refuse twelve annual series of one size, with or without a total, unless a title says that they are series."""
    titles = chosen.table.heading.titles
    if len(matrix) not in (12, 13) or any(is_title(lexicon.KEY_TITLE, titles[at]) for at in chosen.keys.columns):
        return
    sizes = np.nansum(np.abs(matrix[:12]), axis=1)
    if sizes.max() < 10 * sizes.min():
        names = _wanted_names(chosen)
        raise InputError(
            f"{listing(names, 3)} are {len(names)} annual series of one size, or the months of one series under names "
            "that are not known. For annual series, give period=1. For months, name them Jan to Dec."
        )


def _note_skipped(table: Table, keys: Keys, is_listed: Mask, timeline: Timeline, notes: list[str]) -> None:
    """Note a period that one series of a long table skips, though others have it."""
    if timeline.unit == "listed" or not keys.groups.any():
        return
    rows = timeline.rows(table.when[is_listed]) if timeline.dated else table.when[is_listed]
    first = int(rows.min())
    length = int(np.ptp(rows)) + 1
    slots = np.sort(keys.groups[is_listed] * length + rows - first)
    groups, rows = np.divmod(slots, length)
    skips = np.flatnonzero((np.diff(groups) == 0) & (np.diff(rows) > 1))
    if not len(skips):
        return
    name = keys.names[groups[skips[0]] * len(table.names)]
    skipped = timeline.label(first + int(rows[skips[0]]) + 1)
    others = len(set(groups[skips].tolist())) - 1
    also = f", also in {others:,} more series" if others else ""
    notes.append(f"The dates of {quote(name)} skip {skipped}. Each skipped period is treated as a gap{also}.")


def _frame(matrix: Array, names: list[str], timeline: Timeline, notes: list[str], faults: Faults) -> pl.DataFrame:
    """Return the series that have values, from the first date with a value to the last."""
    is_present = ~np.isnan(matrix)
    has_values = np.asarray(is_present.any(axis=1))
    if not has_values.any():
        if faults:
            raise next(iter(faults.values()))
        raise InputError("It has no values, only missing marks. Check that the download is complete.")
    empty = [names[at] for at in np.flatnonzero(~has_values)]
    if faults is not None and has_values.sum() > 1:  # a batch accounts for every series
        faults |= {name: InputError(f"The series {quote(name)} has no values.") for name in empty}
    elif empty:
        notes.append(f"Left out for having no values: {listing(empty)}.")
    kept = slice(0, matrix.shape[1])
    if timeline.dated:
        rows = np.flatnonzero(is_present.any(axis=0))
        kept = slice(int(rows[0]), int(rows[-1]) + 1)
    return timeline.table({name: matrix[at, kept] for at, name in enumerate(names) if has_values[at]}, kept.start)
