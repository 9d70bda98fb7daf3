"""Labels that say what the values of a long table mean, and that change along a series: a scale, unit or currency."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from amb.errors import InputError
from amb.io.reading import lexicon
from amb.io.reading.grid import Index, distinct
from amb.io.reading.keys import Keys, spell_by
from amb.io.reading.lexicon import is_title
from amb.io.reading.table import Table
from amb.support.types import Array

_LARGEST_POWER = 15  # of ten
_WORDS = {"unit": 0, "ten": 1, "hundred": 2, "thousand": 3, "million": 6, "billion": 9, "trillion": 12}
_BREAK = np.log(1.5)  # a smaller jump where a label changes is taken for the series' own
_STANDS_OUT = 3  # the ratio of such a jump to the largest of the other steps


class Neighbours(NamedTuple):
    """The observations with values, series by series and oldest first. `same[i]` says that i + 1 continues i."""

    order: Index
    same: NDArray[np.bool_]

    @classmethod
    def of(cls, table: Table, keys: Keys, rows: Index) -> "Neighbours":
        order = rows[np.lexsort((table.when[rows], keys.groups[rows]))]
        return cls(order, np.diff(keys.groups[order]) == 0)


def changing_labels(table: Table, keys: Keys, rows: Index) -> list[int]:
    """Return the columns of labels that are not the same in all the `rows` of some series."""
    last = np.zeros(keys.groups.max() + 1, np.intp)
    last[keys.groups[rows]] = rows
    own_rows = table.rows[rows]
    last_rows = table.rows[last[keys.groups[rows]]]  # of each observation's series
    columns = [at for at in table.labels[:200] if at not in keys.columns]
    return [at for at in columns if (table.grid.codes[own_rows, at] != table.grid.codes[last_rows, at]).any()]


def powers_to_latest(table: Table, keys: Keys, rows: Index, changing: list[int], notes: list[str]) -> Array | None:
    """Return for each observation the power of ten that brings it to the scale of its series' latest value."""
    grid = table.grid
    column = next((at for at in changing if is_title(lexicon.SCALE_TITLE, table.heading.titles[at])), None)
    if column is None:
        return None
    order, same = Neighbours.of(table, keys, rows)
    kinds, position = distinct(grid.codes[table.rows[order], column])
    powers = np.array([_power(text) for text in grid.words.of(kinds)])[position]
    series = np.append(0, np.cumsum(~same))
    latest = np.flatnonzero(np.append(~same, True))[series]
    is_changed = position != position[latest]
    shifts = np.where(is_changed, powers - powers[latest], 0)
    if np.isnan(shifts).any():
        at = int(np.argmax(np.isnan(shifts)))
        old, new = (grid.cell(table.rows[order[i]], column) for i in (at, latest[at]))
        raise InputError(f"The scale of a series changes from {old} to {new}. Give both as powers of ten, such as 3.")
    if shifts.any():
        at = int(np.argmax(shifts != 0))
        old, new = (grid.cell(table.rows[order[i]], column) for i in (at, latest[at]))
        notes.append(f"Values on an earlier scale, such as {old}, were brought to their series' latest, {new}.")
    found = np.zeros(len(table.rows))
    found[order] = shifts
    return found


def _power(text: str) -> float:
    """Read "3", "3: Thousands", "Thousands" or "1000" as 3, and anything else as NaN."""
    if re.fullmatch(r"10{2,15}", text):
        return len(text) - 1
    number = re.match(r"-?[0-9]+(?![0-9]|[.,][0-9])", text)
    if number and abs(int(number[0][:4])) <= _LARGEST_POWER:
        return int(number[0])
    return _WORDS.get(text.lower().removesuffix("s"), np.nan)


def changes_of_unit(
    table: Table, keys: Keys, rows: Index, changing: list[int], values: Array
) -> Iterator[tuple[int, InputError]]:
    """Yield each group whose unit changes, with its error. `values` has a number for each observation.

    The title of a label says that it is a unit. So does a jump of the values just where the label changes.
    """
    grid, titles = table.grid, table.heading.titles
    units = [at for at in changing if is_title(lexicon.UNIT_TITLE, titles[at])]
    flags = (lexicon.STATUS_TITLE, lexicon.SCALE_TITLE, lexicon.TIME_TITLE)
    others = [at for at in changing if at not in units and not any(is_title(title, titles[at]) for title in flags)]
    if not units and not others:
        return
    neighbours = Neighbours.of(table, keys, rows)
    for column in (*units, *others):
        codes = grid.codes[table.rows[neighbours.order], column]
        filled = np.flatnonzero((grid.words.number | grid.words.other)[codes])
        order = neighbours.order[filled]
        codes = codes[filled]
        same = np.diff(keys.groups[order]) == 0
        is_change = same & (np.diff(codes) != 0)
        if column in others and is_change.any():
            is_change &= _breaks(values[order], keys.groups[order], is_change)
        changes = np.flatnonzero(is_change)
        for at in changes[np.unique(keys.groups[order[changes]], return_index=True)[1]]:
            before, after = (table.rows[i] for i in order[at : at + 2])
            if grid.text(before, column).casefold() == grid.text(after, column).casefold():
                continue
            names = [titles[label] for label in (*keys.columns, column)]
            remedy = f", or read each part as a series with {spell_by(names)}" if all(names) else ""
            message = f"The unit of a series changes from {grid.cell(before, column)} to {grid.cell(after, column)}."
            yield int(keys.groups[order[at]]), InputError(f"{message} Convert its values to one unit{remedy}.")


def _breaks(values: Array, groups: Index, is_change: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Say for each step whether it is far larger than any of its series' steps under an unchanged label."""
    with np.errstate(all="ignore"):
        steps = np.nan_to_num(np.abs(np.diff(np.log(values))), nan=0.0, posinf=0.0)
    is_ordinary = (np.diff(groups) == 0) & ~is_change
    largest = np.zeros(groups.max() + 1)
    np.maximum.at(largest, groups[1:][is_ordinary], steps[is_ordinary])
    is_rare = np.bincount(groups[1:], is_change) < 0.25 * np.bincount(groups[1:], is_ordinary)
    return is_rare[groups[1:]] & (steps > np.maximum(_BREAK, _STANDS_OUT * largest[groups[1:]]))
