"""Find the column that holds the dates, with the column of months or quarters that may complete it.

Periods that run across are found in the transposed grid.
"""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from amb.io.reading import limits
from amb.io.reading.dates import among_dates, from_numbers, settle_pairs
from amb.io.reading.fiscal import name_fiscal_years
from amb.io.reading.grid import Codes, Grid, Index, Mask, count_distinct, distinct
from amb.io.reading.lexicon import DAY_TITLE, KEY_TITLE, PART_TITLE, RELEASE_TITLE, TIME_TITLE, is_title
from amb.io.reading.words import Words
from amb.series.stamps import (
    DAILY,
    DAY,
    EITHER,
    NO_YEAR,
    NOT_A_DATE,
    NUMBER,
    NUMBERED,
    PARTS,
    YEAR,
    Stamps,
    parse,
    sort_keys,
)
from amb.series.vocabulary import ERA

_NEAR = 60  # columns in which any kind of date is sought
_PART = re.compile(rf"(?:{PART_TITLE})(?: (?:no|number|num|code))?")

# What bare numbers count, by the first letters of their title.
_PARTS_BY_TITLE = (("mo|mes|maand|m$", 12), ("q|trim|k", 4), ("w", 52))


@dataclass(frozen=True)
class Axis:
    """The dated rows of a grid, and what the cells in `columns` say of each."""

    columns: tuple[int, ...]
    rows: Index
    stamps: Stamps
    weight: float  # roughly its number of distinct dates, to choose among candidates
    years_stand_alone: bool = False  # in their cells, whether or not other cells name their months

    @property
    def column(self) -> int:
        """The column of the dates, or of their years."""
        return self.columns[0]

    def titles(self, grid: Grid) -> list[str]:
        """Return the texts above the dates, the nearest first."""
        return _titles_above(grid, int(self.rows[0]), self.column)

    def title(self, grid: Grid) -> str:
        return next(iter(self.titles(grid)), "")


def find_axis(grid: Grid, period: int | None) -> tuple[Grid, list[Axis]]:
    """Return the grid turned so that time runs down, and its columns of dates, the likeliest first."""
    down = axes_down(grid, period)
    across = axes_down(grid.transpose(), period)
    if across and (not down or (across[0].weight > 2 * down[0].weight and not _in_order(down[0]))):
        return grid.transpose(), across
    return grid, down


def _in_order(axis: Axis) -> bool:
    """Say whether months or quarters follow one another, as down a table of vintages, which has dates both ways."""
    steps = np.diff(axis.stamps[:, YEAR:].astype(np.int64) @ [10_000, 100, 1])
    is_monotonic = (steps > 0).all() or (steps < 0).all()
    return bool(len(steps) > 7 and is_monotonic and (axis.stamps[:, PARTS] != 1).all())


def axes_down(grid: Grid, period: int | None) -> list[Axis]:
    """Return the columns of dates, the likeliest first."""
    if min(grid.codes.shape) < 2:
        return []
    near = range(min(_NEAR, grid.codes.shape[1]))
    far = _NEAR + np.flatnonzero(_may_hold_dates(grid.words, grid.codes[:, _NEAR:]))[:_NEAR]
    found = (_axis(grid, column, period) for column in (*near, *far.tolist()))
    return sorted((axis for axis in found if axis), key=lambda axis: -axis.weight)


def _may_hold_dates(words: Words, codes: Codes) -> Mask:
    """Say for each column, at little cost, whether it is mostly dates, or counts years one by one."""
    filled = np.count_nonzero(codes, axis=0)
    is_likely = 2 * (words.datelike & ~words.number)[codes].sum(axis=0) > filled
    is_year = (words.point >= 1500) & (words.point <= 2200)
    of_years = np.flatnonzero(2 * is_year[codes].sum(axis=0) > filled)
    steps = np.abs(np.diff(words.point[codes[:50, of_years]], axis=0))
    is_likely[of_years] |= 2 * (steps == 1).sum(axis=0) > np.minimum(filled[of_years], 50)
    return is_likely


def stamps_of(words: Words, codes: NDArray[np.integer]) -> Stamps:
    """Parse each of some distinct words."""
    stamps = np.zeros((len(codes), 4), np.int32)
    for at, text in enumerate(words.of(codes)):
        if stamp := parse(text):
            stamps[at] = stamp
    settle_pairs(stamps)
    return stamps


def days_of_year(words: Words, cells: Codes) -> Stamps | None:
    """Read cells such as "1 January" or "31.12.", which lack their year, if they hold at least a month of days."""
    codes, position = distinct(cells)
    texts = np.flatnonzero(words.other[codes])
    if not 28 <= len(texts) <= 800:
        return None
    stamps = np.zeros((len(codes), 4), np.int32)
    for at, text in zip(texts, words.of(codes[texts]), strict=True):
        stamp = parse(f"{text} 2000")
        if stamp and stamp.parts in (DAILY, EITHER):
            stamps[at] = stamp
    either = np.flatnonzero(stamps[:, PARTS] == EITHER)
    if (stamps[either, NUMBER] > 12).any():  # the day comes first
        stamps[either, NUMBER], stamps[either, DAY] = stamps[either, DAY], stamps[either, NUMBER]
    is_day = stamps[:, PARTS] != NOT_A_DATE
    stamps[is_day, PARTS] = DAILY
    stamps[is_day, YEAR] = NO_YEAR
    stamps = stamps[position]
    _, _, months, days = stamps[stamps[:, PARTS] == DAILY].T
    # "10 January" and "Jan-10" may also be months of 2010, but then the month changes more often than the number.
    is_daily = np.count_nonzero(np.diff(days)) > 3 * np.count_nonzero(np.diff(months))
    return stamps if is_daily and count_distinct(days) >= 20 and days.max() in range(28, 32) else None


def _read_column(words: Words, cells: Codes) -> tuple[Stamps, str] | None:
    """Return a stamp for each cell, and the form of the dates if they are written as numbers."""
    codes, position = distinct(cells)
    values = np.where(np.isnan(words.point[codes]), words.comma[codes], words.point[codes])
    is_datelike = _datelike(words, codes, values)
    is_number = words.number[codes] & ~is_datelike
    stamps = np.zeros((len(codes), 4), np.int32)
    form = ""
    from_digits = from_numbers(values[is_number]) if is_number.sum() > is_datelike.sum() else None
    if from_digits:
        stamps[is_number], form = from_digits
    elif not is_datelike.any() and not ((values >= 1000) & (values < 3000)).any():
        return None

    # Month names without a year are few. A long list of texts is tried on a sample first.
    is_text = words.other[codes]
    texts = np.flatnonzero(is_datelike | is_text if is_text.sum() < 2000 else is_datelike)
    if len(texts) > 200:
        sample = stamps_of(words, codes[texts[:: len(texts) // 50]])
        if np.mean(sample[:, PARTS] != NOT_A_DATE) < 0.3:
            return None
    limits.check_length(len(texts))
    stamps[texts] = stamps_of(words, codes[texts])

    if not form:
        years_of_days = distinct(stamps[stamps[:, PARTS] == DAILY, YEAR])[0]
        stamps[is_number] = among_dates(values[is_number], years_of_days)
        is_date = stamps[is_number, PARTS] != NOT_A_DATE
        if is_datelike.sum() + is_date.sum() <= 1.5 * (~is_date).sum():
            return None
    is_bare_number = (stamps[:, PARTS] == NUMBERED) & (stamps[:, YEAR] == NO_YEAR) & words.number[codes]
    stamps[is_bare_number] = NOT_A_DATE
    name_fiscal_years(stamps)
    return _carry_era(words, cells, stamps[position]), form


def _datelike(words: Words, codes: Codes, values: NDArray[np.float64]) -> Mask:
    """Say which of a column's distinct words to read as text. 1990.1 and 1990.10 are one number, but two months."""
    numbers = values[np.isfinite(values)]
    if len(codes) < 5000 and count_distinct(numbers) < len(numbers):
        is_month = words.text.gather(codes).str.contains(r"^[12][0-9]{3}\.(?:[1-9]|1[0-2])$").to_numpy()
        if is_month.mean() > 0.8:
            return words.datelike[codes] | is_month
    return words.datelike[codes]


def _carry_era(words: Words, cells: Codes, stamps: Stamps) -> Stamps:
    """Read a year such as 31年 in the last era named above it, if that puts it next to the year before."""
    if not words.text.gather(cells[:200]).str.contains(ERA).any():
        return stamps
    era = ""
    year = 0
    for row in np.flatnonzero(words.datelike[cells]):
        text = words[cells[row]]
        if named := re.match(ERA, text):
            era = named[0]
        elif "年" in text:
            stamp = parse(era + text)
            if stamp and abs(stamp.year - year) <= 1:
                stamps[row] = stamp
        if stamps[row, YEAR] > 0:
            year = stamps[row, YEAR]
    return stamps


def _titles_above(grid: Grid, row: int, column: int) -> list[str]:
    """Return the texts above a cell, the nearest first."""
    cells = grid.codes[max(row - 200, 0) : row, column][::-1]
    return grid.words.of(cells[cells != 0])


def _axis(grid: Grid, column: int, period: int | None) -> Axis | None:
    """Return the dates of a column, or None if it holds none."""
    cells = grid.codes[:, column]
    read = _read_column(grid.words, cells)
    if read is None:
        return None
    stamps, form = read
    if stamps[:, YEAR].max() < 100 and days_of_year(grid.words, cells) is not None:
        return None
    with_year = np.flatnonzero((stamps[:, PARTS] != NOT_A_DATE) & (stamps[:, YEAR] != NO_YEAR))
    if not len(with_year):
        return None
    first = int(with_year[0])
    stamps[:first] = NOT_A_DATE  # a heading such as "Year" is no annual total
    is_date = stamps[:, PARTS] != NOT_A_DATE
    if len(with_year) > 2 and 2 * is_date.sum() < np.count_nonzero(cells[with_year[1] : with_year[-2] + 1]):
        return None
    titles = _titles_above(grid, first, column)
    is_titled = any(is_title(TIME_TITLE, title) for title in titles[:3])
    are_numbers = grid.words.number[cells[is_date]].mean() >= 0.5
    if are_numbers and not _are_dates(stamps[with_year], form, is_titled):
        return None

    columns = [column]
    if (stamps[is_date, PARTS] == 1).mean() > 0.9:
        columns += _complete(grid, stamps, column, first, period)
    is_year = stamps[is_date, PARTS] == 1
    some_lack_year = (stamps[is_date, YEAR][~is_year] == NO_YEAR).any()
    years_stand_alone = bool(len(columns) > 1 or some_lack_year or is_year.all())
    rows, stamps = _carry_years(stamps)
    if count_distinct(sort_keys(stamps)) < (1 if is_titled else 2):
        return None
    return Axis(tuple(columns), rows, stamps, _weight(grid, columns, rows, stamps, titles), years_stand_alone)


def _weight(grid: Grid, columns: list[int], rows: Index, stamps: Stamps, titles: list[str]) -> float:
    """Count the distinct dates that have a number beside them, as one in a title has not, and weigh their heading."""
    left = max(columns[0] - 200, 0)
    is_number = grid.words.number[grid.codes[:, left : columns[0] + 200]]
    is_number[:, [column - left for column in columns]] = False
    weight = float(count_distinct(sort_keys(stamps)[is_number.any(axis=1)[rows]]))
    if (stamps[:, PARTS] == 1).all():
        weight = min(weight, 40 + weight / 1000)  # a long run of years may be a run of codes
    if titles and is_title(RELEASE_TITLE, titles[0]) and not re.search(r"[0-9]{2}", titles[0]):  # a title, not a line
        weight = min(weight, 0.5)
    weight += 0.1
    return 1.5 * weight if any(is_title(TIME_TITLE, title) for title in titles[:3]) else weight


def _are_dates(stamps: Stamps, form: str, is_titled: bool) -> bool:
    """Numbers are dates only under a heading that says so, or if they advance as dates do."""
    _, years, months, days = stamps.T
    steps = np.diff(years * 365.25 + months * 30.44 + days)
    steps = steps[steps != 0]
    keeps_day_of_month = len(steps) > 0 and (np.ptp(days) == 0 or days.min() >= 28)
    if form == "serial" and not (keeps_day_of_month or (is_titled and years.min() > 1927)):
        return False
    if is_titled:
        return True
    is_gregorian = (years >= 1500) & (years <= 2200)
    is_buddhist = (years >= 2400) & (years <= 2600)
    if not len(steps) or np.mean(is_gregorian | is_buddhist) < 0.9:
        return False
    share_one_way = max(np.mean(steps > 0), np.mean(steps < 0))
    share_within_a_year = np.mean(np.abs(steps) < 370)
    return bool(share_one_way >= 0.7 and share_within_a_year >= 0.7 and (len(steps) > 1 or not form))


def _complete(grid: Grid, stamps: Stamps, column: int, first: int, period: int | None) -> list[int]:
    """Give years the months or quarters, and the days, of other columns. Return those columns.

    The years are in `column` from row `first`. Their `stamps` are changed in place.
    """
    nearby = range(max(column - _NEAR, 0), min(column + _NEAR, grid.codes.shape[1]))
    nearest_first = sorted((at for at in nearby if at != column), key=lambda at: (abs(at - column), -at))
    titles = {at: next(iter(_titles_above(grid, first, at)), "") for at in nearest_first}
    years = stamps[first:]
    for other, title in titles.items():
        cells = grid.codes[first:, other]
        days = days_of_year(grid.words, cells)
        if days is not None:
            is_day = (years[:, PARTS] == 1) & (days[:, PARTS] == DAILY)
            for field in (PARTS, NUMBER, DAY):
                years[is_day, field] = days[is_day, field]
            return [other]
        parts = _parts_of_year(grid.words, cells)
        if parts is None or not _go_with_years(grid, first, column, other, title, parts, years, period):
            continue
        years[(grid.codes[first:, column] == 0) & (cells != 0)] = (1, NO_YEAR, 1, 1)  # the year stands in a row above
        is_completed = (years[:, PARTS] == 1) & (cells != 0)
        for field in (PARTS, NUMBER):
            years[is_completed, field] = parts[is_completed, field]
        if (parts[:, PARTS] == NUMBERED).any() and is_title(_PART, title):
            for letters, per_year in _PARTS_BY_TITLE:
                if re.match(letters, title, re.IGNORECASE):
                    years[years[:, PARTS] == NUMBERED, PARTS] = per_year
        return [other, *_add_days(grid, first, titles, years)]
    return []


def _parts_of_year(words: Words, cells: Codes) -> Stamps | None:
    """Read a column as months, quarters or weeks without a year, if most of its cells are such."""
    codes, position = distinct(cells)
    if len(codes) > 150:
        return None
    stamps = stamps_of(words, codes)
    ends_month = (stamps[:, PARTS] == 12) & np.isin(stamps[:, YEAR], range(28, 32))  # "31 March" beside its year
    stamps[ends_month, YEAR] = NO_YEAR
    is_fraction = words.number[codes] & (words.point[codes] % 1 != 0)
    stamps[(stamps[:, YEAR] != NO_YEAR) | is_fraction] = NOT_A_DATE
    stamps = stamps[position]
    return stamps if _is_within_year(stamps).sum() >= max(2, 0.5 * np.count_nonzero(cells)) else None


def _is_within_year(stamps: Stamps) -> Mask:
    return (stamps[:, PARTS] != NOT_A_DATE) & (stamps[:, PARTS] != 1)


def _go_with_years(
    grid: Grid, first: int, of_years: int, column: int, title: str, parts: Stamps, years: Stamps, period: int | None
) -> bool:
    """Say whether the `parts` in a column are the periods of the `years`, and not labels or numbers that look so."""
    if is_title(_PART, title):
        return True
    cells = grid.codes[first:, column]
    is_part = _is_within_year(parts)
    numbers = distinct(parts[is_part, NUMBER])[0].tolist()
    per_year = int(parts[is_part, PARTS].max())
    if is_title(KEY_TITLE, title) and "code" not in title.lower():
        # Under a title such as "Name", only words for most periods of the year are periods, and no series' names.
        return per_year >= 4 and len(numbers) >= min(per_year, 7) and is_part.sum() >= 0.8 * np.count_nonzero(cells)
    if grid.words.number[cells[is_part]].mean() <= 0.5:
        return len(numbers) >= min(4, abs(per_year) or 4)

    # Bare numbers, as in X-13's datevalue format, must count through the year.
    if len(title) > 3 and not period and is_title(TIME_TITLE, grid.text(first - 1, of_years)):
        return False  # such as "firm" beside "year"
    periods = {period} if period else {2, 3, 4, 6, 12, 24, 52}
    fill_a_year = numbers == list(range(1, len(numbers) + 1)) and len(numbers) in periods
    mostly_count_on = not title and np.mean(np.abs(np.diff(parts[is_part, NUMBER])) == 1) > 0.7
    years_repeat = count_distinct(years[years[:, PARTS] != NOT_A_DATE, YEAR]) < 0.7 * is_part.sum()
    return bool(years_repeat and abs(column - of_years) == 1 and (fill_a_year or mostly_count_on))


def _add_days(grid: Grid, first: int, titles: dict[int, str], stamps: Stamps) -> list[int]:
    """Give months the days in a column with a title such as "day". Return that column, if there is one."""
    is_month = stamps[:, PARTS] == 12
    for column, title in titles.items():
        if is_title(DAY_TITLE, title):
            days = grid.words.point[grid.codes[first:, column]][is_month]
            if len(days) and np.isin(days, range(1, 32)).all():
                stamps[is_month, PARTS] = DAILY
                stamps[is_month, DAY] = days
                return [column]
    return []


def _carry_years(stamps: Stamps) -> tuple[Index, Stamps]:
    """Give a month or quarter the last year named above it. Return the rows and their stamps, without totals."""
    is_date = stamps[:, PARTS] != NOT_A_DATE
    lacks_year = is_date & (stamps[:, YEAR] == NO_YEAR)
    is_total = lacks_year & (stamps[:, PARTS] == 1)
    if lacks_year.any():
        last_with_year = np.maximum.accumulate(np.where(is_date & ~lacks_year, np.arange(len(stamps)), 0))
        stamps[lacks_year, YEAR] = stamps[last_with_year[lacks_year], YEAR]
    rows = np.flatnonzero(is_date & ~is_total & (stamps[:, YEAR] != NO_YEAR))
    return rows, stamps[rows]
