"""Tables with a row for each year, whose months, quarters or days run across."""

from typing import NamedTuple

import numpy as np

from amb.errors import InputError
from amb.io.reading.axis import days_of_year, stamps_of
from amb.io.reading.grid import Grid, Index, distinct
from amb.io.reading.heading import Heading, fill_down
from amb.series.stamps import NO_YEAR, NOT_A_DATE, NUMBERED, Stamps, parse

_INITIALS = "JFMAMJJASOND"


class Across(NamedTuple):
    """The row of the heading that names the periods, their columns, and a stamp without a year for each."""

    row: int
    columns: Index
    stamps: Stamps


def find_across(grid: Grid, first: int, taken: list[int]) -> Across | None:
    """Find a heading of periods over the rows of years, which begin at `first`."""
    if grid.codes.shape[1] > 20_000:
        return None
    for row in range(first - 1, max(first - 6, -1), -1):
        cells = grid.codes[row]
        if (days := days_of_year(grid.words, cells)) is not None:
            columns = np.flatnonzero(days[:, 0])
            return Across(row, columns, days[columns])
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
                return Across(row, columns, stamps[columns])
    return None


def refuse_unread_period(grid: Grid, across: Across, rows: Index, taken: list[int]) -> None:
    """Refuse a column of numbers that stands where a period is lacking, as its title is mistyped or garbled."""
    parts = int(across.stamps[0, 0])
    if parts > 12:
        return
    numbers = across.stamps[:, 2]
    direction = 1 if np.median(np.diff(numbers)) > 0 else -1
    for step in (1, -1):
        for column, number in zip(across.columns + step, numbers + step * direction, strict=True):
            is_lacking = 1 <= number <= parts and number not in numbers
            is_unread = column < grid.codes.shape[1] and column not in (-1, *across.columns, *taken)
            if not (is_lacking and is_unread and grid.words.number[grid.codes[rows, column]].any()):
                continue
            is_total = (stamp := parse(grid.text(across.row, column))) is not None and stamp.parts == 1
            if not is_total and np.abs(np.diff(numbers)).min() == 1:
                raise InputError(
                    f"{grid.cell(across.row, column)} stands where a period is lacking, and is not read as one. Spell "
                    f"it like {grid.cell(across.row, column - step)}, or delete its numbers."
                )


def series_across(heading: Heading, across: Across) -> tuple[Index, Stamps, list[str]]:
    """Where the heading has a period several times, tell the series apart by its other rows or by subheadings.

    Return the columns as a row for each period and a column for each series, the periods' stamps, and the names.
    """
    grid, (top, columns, stamps) = heading.grid, across
    periods = distinct(32 * stamps[:, 2] + stamps[:, 3])[1]
    times = np.bincount(periods)
    if times.max() == 1:
        return columns[:, None], stamps, ["value"]
    is_subheading = grid.words.other[grid.codes[top]]
    is_subheading[columns] = False
    subheadings = fill_down(np.where(is_subheading, grid.codes[top], 0))
    if np.ptp(times) == 0:
        at = np.argsort(periods, kind="stable").reshape(len(times), -1)
        at = at[np.argsort(at[:, 0])]
        for lines in ([fill_down(grid.codes[row]) for row in heading.rows if row != top], [subheadings]):
            labels = [line[columns[at]] for line in lines]
            labels = [codes[0] for codes in labels if (codes == codes[0]).all() and np.ptp(codes[0])]
            names = ["/".join(filter(None, texts)) for texts in zip(*map(grid.words.of, labels), strict=True)]
            if len(set(names)) == at.shape[1]:
                return columns[at], stamps[at[:, 0]], names
    # Under a later subheading, a few periods come again with another measure.
    is_first = subheadings[columns] == subheadings[columns[0]]
    if np.array_equal(np.sort(periods[is_first]), np.arange(len(times))):
        return columns[is_first, None], stamps[is_first], ["value"]
    return columns[:, None], stamps, ["value"]
