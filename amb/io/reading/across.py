"""Tables with a row for each year, whose months, quarters or days run across."""

from typing import NamedTuple

import numpy as np

from amb.errors import InputError
from amb.io.reading.axis import days_of_year, stamps_of
from amb.io.reading.grid import Grid, Index, distinct
from amb.io.reading.heading import Heading, fill_down
from amb.series.stamps import DAY, NO_YEAR, NOT_A_DATE, NUMBER, NUMBERED, PARTS, YEAR, Stamps, parse

_INITIALS = "JFMAMJJASOND"


class Across(NamedTuple):
    """The row of the heading that names the periods, their columns, and a stamp without a year for each."""

    row: int
    columns: Index
    stamps: Stamps


def find_across(grid: Grid, first: int, taken: list[int]) -> Across | None:
    """Find a heading of periods over the rows of years, which begin at `first`. Columns in `taken` hold dates."""
    if grid.codes.shape[1] > 20_000:
        return None
    for row in range(first - 1, max(first - 6, -1), -1):
        cells = grid.codes[row]
        days = days_of_year(grid.words, cells)
        if days is not None:
            columns = np.flatnonzero(days[:, PARTS])
            return Across(row, columns, days[columns])
        stamps = stamps_of(grid.words, cells)
        letters = "".join(text if len(text) == 1 else " " for text in grid.words.of(cells))
        january = letters.upper().find(_INITIALS)
        if january > 0:
            stamps[january : january + 12] = [(12, NO_YEAR, month, 1) for month in range(1, 13)]
        stamps[taken] = NOT_A_DATE
        stamps[stamps[:, YEAR] != NO_YEAR] = NOT_A_DATE
        for parts in (52, 12, 4, NUMBERED, 2):
            columns = np.flatnonzero(stamps[:, PARTS] == parts)
            if _make_a_year(parts, stamps[columns, NUMBER].tolist(), grid.words.of(cells[columns])):
                if parts == NUMBERED:
                    stamps[columns, PARTS] = len(columns)
                return Across(row, columns, stamps[columns])
    return None


def _make_a_year(parts: int, numbers: list[int], titles: list[str]) -> bool:
    """Say whether titles are the periods of a year. M1, M2 and M3 are measures of money, and S1 and S2 two series."""
    if parts == NUMBERED:
        return numbers in (list(range(1, 5)), list(range(1, 13)))
    present = sorted(set(numbers))
    if parts == 12:
        name_quarters = len(present) == 4 and set(np.diff(present)) == {3}
        return len(present) > 6 or name_quarters
    if parts == 2 and any(len(title) == 2 and title[0] in "sS" for title in titles):
        return False
    fewest = 4 if parts == 4 else parts // 2 + 1
    return len(present) >= fewest and present == list(range(1, len(present) + 1))


def refuse_unread_period(grid: Grid, across: Across, rows: Index, taken: list[int]) -> None:
    """Refuse a column of numbers that stands where a period is lacking, as its title is mistyped or garbled."""
    parts = int(across.stamps[0, PARTS])
    if parts > 12:
        return
    numbers = across.stamps[:, NUMBER]
    direction = 1 if np.median(np.diff(numbers)) > 0 else -1
    for step in (1, -1):
        for column, number in zip(across.columns + step, numbers + step * direction, strict=True):
            is_lacking = 1 <= number <= parts and number not in numbers
            is_unread = column < grid.codes.shape[1] and column not in (-1, *across.columns, *taken)
            if not (is_lacking and is_unread and grid.words.number[grid.codes[rows, column]].any()):
                continue
            stamp = parse(grid.text(across.row, column))
            is_total = stamp is not None and stamp.parts == 1
            if not is_total and np.abs(np.diff(numbers)).min() == 1:
                raise InputError(
                    f"{grid.cell(across.row, column)} stands where a period is lacking, and is not read as one. Spell "
                    f"it like {grid.cell(across.row, column - step)}, or delete its numbers."
                )


def series_across(heading: Heading, across: Across) -> tuple[Index, Stamps, list[str]]:
    """Where the heading has a period several times, tell the series apart by its other rows or by subheadings.

    Return the columns as a row for each period and a column for each series, the periods' stamps, and the names.
    """
    grid = heading.grid
    top, columns, stamps = across
    periods = distinct(32 * stamps[:, NUMBER] + stamps[:, DAY])[1]
    repeats = np.bincount(periods)
    if repeats.max() == 1:
        return columns[:, None], stamps, ["value"]
    is_subheading = grid.words.other[grid.codes[top]]
    is_subheading[columns] = False
    subheadings = fill_down(np.where(is_subheading, grid.codes[top], 0))

    if np.ptp(repeats) == 0:  # each series has every period
        places = np.argsort(periods, kind="stable").reshape(len(repeats), -1)
        places = places[np.argsort(places[:, 0])]
        other_rows = [fill_down(grid.codes[row]) for row in heading.rows if row != top]
        for lines in (other_rows, [subheadings]):
            labels = [line[columns[places]] for line in lines]
            labels = [codes[0] for codes in labels if (codes == codes[0]).all() and np.ptp(codes[0])]
            names = ["/".join(filter(None, texts)) for texts in zip(*map(grid.words.of, labels), strict=True)]
            if len(set(names)) == places.shape[1]:
                return columns[places], stamps[places[:, 0]], names

    # Under a later subheading, a few periods come again with another measure.
    is_first = subheadings[columns] == subheadings[columns[0]]
    if np.array_equal(np.sort(periods[is_first]), np.arange(len(repeats))):
        return columns[is_first, None], stamps[is_first], ["value"]
    return columns[:, None], stamps, ["value"]
