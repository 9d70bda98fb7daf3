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
from amb.io.reading.grid import Grid, Index, distinct
from amb.io.reading.lexicon import DAY_TITLE, KEY_TITLE, PART_TITLE, RELEASE_TITLE, TIME_TITLE, is_title
from amb.io.reading.words import Words
from amb.series.stamps import DAILY, EITHER, NO_YEAR, NOT_A_DATE, NUMBERED, Stamps, parse
from amb.series.vocabulary import ERA

_NEAR = 60  # columns in which any kind of date is sought
_PART = re.compile(rf"(?:{PART_TITLE})(?: (?:no|number|num|code))?")


@dataclass(frozen=True)
class Axis:
    """The dated rows of a grid, and what the cells in `columns` say of each."""

    columns: tuple[int, ...]
    rows: Index
    stamps: Stamps
    weight: float  # roughly its number of distinct dates, to choose among candidates
    parted: bool = False  # its years stand alone in their cells, whether or not others name their months


def find_axis(grid: Grid, period: int | None) -> tuple[Grid, list[Axis]]:
    """Return the grid turned so that time runs down, and its columns of dates, the likeliest first."""
    down, across = axes_down(grid, period), axes_down(grid.transpose(), period)
    if across and (not down or (across[0].weight > 2 * down[0].weight and not _in_order(down[0]))):
        return grid.transpose(), across
    return grid, down


def _in_order(axis: Axis) -> bool:
    """Say whether months or quarters follow one another, as down a table of vintages, which has dates both ways."""
    steps = np.diff(axis.stamps[:, 1:].astype(np.int64) @ [10_000, 100, 1])
    return len(steps) > 7 and bool((axis.stamps[:, 0] != 1).all() and ((steps > 0).all() or (steps < 0).all()))


def axes_down(grid: Grid, period: int | None) -> list[Axis]:
    """Return the columns of dates, the likeliest first."""
    if min(grid.codes.shape) < 2:
        return []
    words, codes = grid.words, grid.codes
    # Further right, only a column that is mostly dates, or counts years one by one, is worth a look.
    far = codes[:, _NEAR:]
    filled = np.count_nonzero(far, axis=0)
    likely = 2 * (words.datelike & ~words.number)[far].sum(axis=0) > filled
    yearly = np.flatnonzero(2 * ((words.point >= 1500) & (words.point <= 2200))[far].sum(axis=0) > filled)
    steps = np.abs(np.diff(words.point[far[:50, yearly]], axis=0))
    likely[yearly] |= 2 * (steps == 1).sum(axis=0) > np.minimum(filled[yearly], 50)
    columns = [*range(min(_NEAR, codes.shape[1])), *(np.flatnonzero(likely)[:_NEAR] + _NEAR).tolist()]
    found = (_axis(grid, column, period) for column in columns)
    return sorted((axis for axis in found if axis), key=lambda axis: -axis.weight)


def stamps_of(words: Words, codes: NDArray[np.integer]) -> Stamps:
    """Parse each of some distinct words."""
    stamps = np.zeros((len(codes), 4), np.int32)
    for at, text in enumerate(words.of(codes)):
        if stamp := parse(text):
            stamps[at] = stamp
    settle_pairs(stamps)
    return stamps


def days_of_year(words: Words, cells: NDArray[np.int32]) -> Stamps | None:
    """Read cells such as "1 January" or "31.12.", which lack their year, if they hold at least a month of days."""
    codes, position = distinct(cells)
    texts = np.flatnonzero(words.other[codes])
    if not 28 <= len(texts) <= 800:
        return None
    stamps = np.zeros((len(codes), 4), np.int32)
    for at, text in zip(texts, words.of(codes[texts]), strict=True):
        if (stamp := parse(f"{text} 2000")) and stamp.parts in (DAILY, EITHER):
            stamps[at] = stamp
    either = stamps[:, 0] == EITHER
    if (stamps[either, 2] > 12).any():
        stamps[either, 2:] = stamps[either, :1:-1]
    is_day = stamps[:, 0] != NOT_A_DATE
    stamps[is_day, :2] = DAILY, NO_YEAR
    stamps = stamps[position]
    _, _, months, days = stamps[stamps[:, 0] == DAILY].T
    # "10 January" and "Jan-10" may also be months of 2010, but then the month changes more often than the number.
    is_daily = np.count_nonzero(np.diff(days)) > 3 * np.count_nonzero(np.diff(months))
    return stamps if is_daily and len(set(days.tolist())) >= 20 and days.max() in range(28, 32) else None


def _read_column(words: Words, cells: NDArray[np.int32]) -> tuple[Stamps, str] | None:
    """Return a stamp for each cell, and the form of the dates if they are written as numbers."""
    codes, position = distinct(cells)
    values = np.where(np.isnan(words.point[codes]), words.comma[codes], words.point[codes])
    datelike = words.datelike[codes]
    if len(codes) < 5000 and len(distinct(values[np.isfinite(values)])[0]) < np.isfinite(values).sum():
        # 1990.1 and 1990.10 are one number, but two months.
        months = words.text.gather(codes).str.contains(r"^[12][0-9]{3}\.(?:[1-9]|1[0-2])$").to_numpy()
        datelike = datelike | (months & (months.mean() > 0.8))
    numeric = words.number[codes] & ~datelike
    stamps, form = np.zeros((len(codes), 4), np.int32), ""
    if numeric.sum() > datelike.sum() and (read := from_numbers(values[numeric])):
        stamps[numeric], form = read
    elif not datelike.any() and not ((values >= 1000) & (values < 3000)).any():
        return None
    # Month names without a year are few. A long list of texts is tried on a sample first.
    texts = np.flatnonzero(datelike | (words.other[codes] & (words.other[codes].sum() < 2000)))
    if len(texts) > 200 and stamps_of(words, codes[texts[:: len(texts) // 50]])[:, 0].astype(bool).mean() < 0.3:
        return None
    limits.check_length(len(texts))
    stamps[texts] = stamps_of(words, codes[texts])
    if not form:
        stamps[numeric] = among_dates(values[numeric], distinct(stamps[stamps[:, 0] == DAILY, 1])[0])
        if datelike.sum() + np.count_nonzero(stamps[numeric, 0]) <= 1.5 * (stamps[numeric, 0] == NOT_A_DATE).sum():
            return None
    stamps[(stamps[:, 0] == NUMBERED) & (stamps[:, 1] == NO_YEAR) & words.number[codes]] = 0
    name_fiscal_years(stamps)
    return _carry_era(words, cells, stamps[position]), form


def _carry_era(words: Words, cells: NDArray[np.int32], stamps: Stamps) -> Stamps:
    """Read a year such as 31年 in the last era named above it, if that puts it next to the year before."""
    era, year = "", 0
    for row in np.flatnonzero(words.datelike[cells]) if words.text.gather(cells[:200]).str.contains(ERA).any() else ():
        if named := re.match(ERA, text := words[cells[row]]):
            era = named[0]
        elif "年" in text and (stamp := parse(era + text)) and abs(stamp.year - year) <= 1:
            stamps[row] = stamp
        year = max(stamps[row, 1], 0) or year
    return stamps


def titles_above(grid: Grid, row: int, column: int) -> list[str]:
    """Return the texts above a cell, the nearest first."""
    cells = grid.codes[max(row - 200, 0) : row, column][::-1]
    return grid.words.of(cells[cells != 0])


def _axis(grid: Grid, column: int, period: int | None) -> Axis | None:
    cells = grid.codes[:, column]
    read = _read_column(grid.words, cells)
    if read is None:
        return None
    stamps, form = read
    if stamps[:, 1].max() < 100 and days_of_year(grid.words, cells) is not None:
        return None
    dated = np.flatnonzero((stamps[:, 0] != NOT_A_DATE) & (stamps[:, 1] != NO_YEAR))
    if not len(dated):
        return None
    first = int(dated[0])
    stamps[:first] = 0  # a heading such as "Year" is no annual total
    known = stamps[:, 0] != NOT_A_DATE
    if len(dated) > 2 and 2 * known.sum() < np.count_nonzero(cells[dated[1] : dated[-2] + 1]):
        return None
    titles = titles_above(grid, first, column)
    titled = any(is_title(TIME_TITLE, title) for title in titles[:3])
    if grid.words.number[cells[known]].mean() >= 0.5 and not _are_dates(stamps[dated], form, titled):
        return None

    columns = [column]
    if (stamps[known, 0] == 1).mean() > 0.9:
        columns += _complete(grid, stamps, column, first, period)
    parted = len(columns) > 1 or bool((stamps[known & (stamps[:, 0] != 1), 1] == NO_YEAR).any())
    parted |= bool((stamps[known, 0] == 1).all())
    rows, stamps = _carry_years(stamps)
    keys = ((stamps[:, 1].astype(np.int64) * 400 + stamps[:, 0]) * 100 + stamps[:, 2]) * 100 + stamps[:, 3]
    # A date needs a number beside it: one that stands in a title has none.
    beside = grid.words.number[grid.codes[:, max(column - 200, 0) : column + 200]]
    beside[:, [at - max(column - 200, 0) for at in columns]] = False
    weight = float(len(distinct(keys[beside.any(axis=1)[rows]])[0]))
    if len(distinct(keys)[0]) < (1 if titled else 2):
        return None
    if (stamps[:, 0] == 1).all():
        weight = min(weight, 40 + weight / 1000)  # a long run of years may be a run of codes
    if titles and is_title(RELEASE_TITLE, titles[0]) and not re.search(r"[0-9]{2}", titles[0]):  # a title, not a line
        weight = min(weight, 0.5)
    return Axis(tuple(columns), rows, stamps, (weight + 0.1) * (1.5 if titled else 1), parted)


def _are_dates(stamps: Stamps, form: str, titled: bool) -> bool:
    """Numbers are dates only under a heading that says so, or if they advance as dates do."""
    years = stamps[:, 1]
    time = years * 365.25 + stamps[:, 2] * 30.44 + stamps[:, 3]
    steps = np.diff(time)
    steps = steps[steps != 0]
    monthly = len(steps) > 0 and bool(np.ptp(stamps[:, 3]) == 0 or stamps[:, 3].min() >= 28)
    if form == "serial" and not (monthly or (titled and years.min() > 1927)):
        return False
    if titled:
        return True
    is_gregorian = (years >= 1500) & (years <= 2200)
    is_buddhist = (years >= 2400) & (years <= 2600)
    if not len(steps) or np.mean(is_gregorian | is_buddhist) < 0.9:
        return False
    onward = max(np.mean(steps > 0), np.mean(steps < 0))
    return bool(onward >= 0.7 and np.mean(np.abs(steps) < 370) >= 0.7 and (len(steps) > 1 or not form))


def _complete(grid: Grid, stamps: Stamps, column: int, first: int, period: int | None) -> list[int]:
    """Give years the months or quarters, and the days, of other columns. Return those columns."""
    words = grid.words
    nearby = range(max(column - _NEAR, 0), min(column + _NEAR, grid.codes.shape[1]))
    others = sorted((at for at in nearby if at != column), key=lambda at: (abs(at - column), -at))
    titles = {at: [*titles_above(grid, first, at), ""][0] for at in others}
    years = stamps[first:, 1][stamps[first:, 0] != NOT_A_DATE]
    for at in others:
        titled, cells = is_title(_PART, titles[at]), grid.codes[first:, at]
        codes, position = distinct(cells)
        if (dates := days_of_year(words, cells)) is not None:
            is_day = (stamps[first:, 0] == 1) & (dates[:, 0] == DAILY)
            stamps[first:][is_day] = np.where([1, 0, 1, 1], dates, stamps[first:])[is_day]
            return [at]
        if len(codes) > 150:
            continue
        parts = stamps_of(words, codes)
        parts[(parts[:, 0] == 12) & np.isin(parts[:, 1], range(28, 32)), 1] = NO_YEAR  # "31 March" beside its year
        parts[(parts[:, 1] != NO_YEAR) | (words.number[codes] & (words.point[codes] % 1 != 0))] = 0
        found = parts[position]
        fine = (found[:, 0] != NOT_A_DATE) & (found[:, 0] != 1)
        if fine.sum() < max(2, 0.5 * np.count_nonzero(cells)):
            continue
        numbers = distinct(found[fine, 2])[0].tolist()
        if is_title(KEY_TITLE, titles[at]) and not titled and "code" not in titles[at].lower():
            # Under a title such as "Name", only words for most periods of the year are periods, and no series' names.
            kind = int(found[fine, 0].max())
            if kind < 4 or len(numbers) < min(kind, 7) or fine.sum() < 0.8 * np.count_nonzero(cells):
                continue
        elif words.number[cells[fine]].mean() > 0.5 and not titled:
            # Bare numbers, as in X-13's datevalue format, must count through the year.
            if len(titles[at]) > 3 and not period and is_title(TIME_TITLE, grid.text(first - 1, column)):
                continue  # such as "firm" beside "year"
            cycles = {period} if period else {2, 3, 4, 6, 12, 24, 52}
            whole = numbers == list(range(1, len(numbers) + 1)) and len(numbers) in cycles
            repeats = len(distinct(years)[0]) < 0.7 * fine.sum()
            if not (repeats and abs(at - column) == 1 and (whole or _counts_on(found[fine, 2], titles[at]))):
                continue
        elif not titled and len(numbers) < min(4, abs(int(found[fine, 0].max())) or 4):
            continue
        view, yearless = stamps[first:], (grid.codes[first:, column] == 0) & (cells != 0)
        view[yearless] = (1, NO_YEAR, 1, 1)
        taken = (view[:, 0] == 1) & (cells != 0)
        view[taken, 0], view[taken, 2] = found[taken, 0], found[taken, 2]
        if (found[fine, 0] == NUMBERED).any():
            for name, count in (("mo|mes|maand|m$", 12), ("q|trim|k", 4), ("w", 52)):
                if titled and re.match(name, titles[at], re.IGNORECASE):
                    view[view[:, 0] == NUMBERED, 0] = count
        for day in (day for day in others if is_title(DAY_TITLE, titles[day])):
            days, monthly = words.point[grid.codes[first:, day]], view[:, 0] == 12
            if monthly.any() and np.isin(days[monthly], range(1, 32)).all():
                view[monthly, 0], view[monthly, 3] = DAILY, days[monthly]
                return [at, day]
        return [at]
    return []


def _counts_on(numbers: NDArray[np.int32], title: str) -> bool:
    """Say whether untitled numbers mostly rise by one, though some are absent or wrong."""
    return not title and bool(np.mean(np.abs(np.diff(numbers)) == 1) > 0.7)


def _carry_years(stamps: Stamps) -> tuple[Index, Stamps]:
    """Give a month or quarter the last year named above it. Return the rows and their stamps, without totals."""
    known = stamps[:, 0] != NOT_A_DATE
    yearless = known & (stamps[:, 1] == NO_YEAR)
    summaries = yearless & (stamps[:, 0] == 1)
    if yearless.any():
        source = np.maximum.accumulate(np.where(known & ~yearless, np.arange(len(stamps)), 0))
        stamps[yearless, 1] = stamps[source[yearless], 1]
    rows = np.flatnonzero(known & ~summaries & (stamps[:, 1] != NO_YEAR))
    return rows, stamps[rows]
