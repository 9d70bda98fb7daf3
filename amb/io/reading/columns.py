"""Which columns of a table hold values, and which hold labels or codes."""

import re

import numpy as np
from numpy.typing import NDArray

from amb.errors import InputError
from amb.io.reading import lexicon
from amb.io.reading.grid import Grid, Index, Mask, count_distinct, distinct, refine
from amb.io.reading.heading import Heading
from amb.io.reading.lexicon import is_title
from amb.io.reading.options import NotFoundError, Options
from amb.series.stamps import Stamps, sort_keys
from amb.support.wording import listing, quote

_FILLED_PANEL = 0.5  # the share of all pairs of a series and a date that have a row, if numbers are to be labels


def named_labels(heading: Heading, options: Options) -> list[int]:
    """Return the columns that `by=` names."""
    titles = heading.titles
    lower = [title.lower() for title in titles]
    columns = []
    for name in options.by:
        if name.strip().lower() not in lower or not name.strip():
            choices = f"Give by= one of {listing(filter(None, titles), 12)}." if any(titles) else "Add a heading."
            raise NotFoundError(f"It has no column {quote(name)}. {choices}")
        columns.append(titles.index(name) if name in titles else lower.index(name.strip().lower()))
    return columns


def numbers_as_labels(
    grid: Grid, titles: list[str], rows: Index, stamps: Stamps, values: Index, labels: list[int]
) -> list[int]:
    """Return the columns of whole numbers, such as a shop or an age, without which series would have dates twice.

    A label has each of its numbers at most dates, so that series and dates make a panel. A measure does not.
    """
    candidates = [at for at in values[:20].tolist() if may_label(grid, rows, at)]
    if len(values) < 2 or not candidates:
        return []
    time = distinct(sort_keys(stamps))[1]
    groups = np.zeros(len(rows), np.intp)
    for at in labels[:200]:
        codes = grid.codes[rows, at]
        is_flag = is_title(lexicon.STATUS_TITLE, titles[at]) or 2 * count_distinct(codes) > len(rows)
        finer = refine(groups, codes)
        if not is_flag and _is_panel(finer, time):
            groups = finer
    found: list[int] = []
    repeats = _repeats(groups, time)
    for at in candidates:
        finer = refine(groups, grid.codes[rows, at])
        if _repeats(finer, time) < repeats and _is_panel(finer, time) and len(found) + 1 < len(values):
            groups = finer
            repeats = _repeats(groups, time)
            found.append(at)
    return found if repeats < 0.02 * len(rows) else []


def may_label(grid: Grid, rows: Index, column: int) -> bool:
    """Say whether a column holds only texts and whole numbers, which recur."""
    codes = distinct(grid.codes[rows, column])[0]
    is_whole = grid.words.point[codes] % 1 == 0
    return bool((is_whole | grid.words.other[codes]).all() and 1 < len(codes) <= len(rows) / 2)


def _repeats(groups: Index, time: Index) -> int:
    """Count the rows whose group and time an earlier one has."""
    return len(time) - 1 - int(refine(groups, time).max())


def _is_panel(groups: Index, time: Index) -> bool:
    """Say whether most groups have a row at most times."""
    pairs = len(time) - _repeats(groups, time)
    return bool(pairs > _FILLED_PANEL * (groups.max() + 1) * (time.max() + 1))


def sort_columns(
    grid: Grid,
    heading: Heading,
    rows: Index,
    taken: list[int],
    options: Options,
    is_long: bool = False,
    years: Stamps | None = None,
) -> tuple[Index, list[int]]:
    """Return the columns of values, and those of labels.

    Columns in `taken` hold dates, or belong to another table. In a table that `is_long`, each date has several rows.
    """
    words, titles = grid.words, heading.titles
    numbers = words.number[grid.codes][rows].sum(axis=0)
    texts = words.other[grid.codes][rows].sum(axis=0)
    numbers[taken] = 0
    texts[taken] = 0
    is_filled = numbers + texts > 0
    is_numeric = (numbers > 0) & (numbers >= texts)
    is_numeric[named_labels(heading, options)] = False
    if not is_numeric.any():
        raise _no_numbers(grid, rows, numbers, texts)
    textual = np.flatnonzero((texts > 0) & ~is_numeric)

    values = np.flatnonzero(is_numeric).tolist()
    if years is not None and len(values) > 1:
        values = _without_date_codes(grid, rows, is_numeric, years) or values
    if len(values) > 1:
        values = _measures(grid, titles, rows, values, min(taken, default=1), is_long)
    lacks_labels = is_long and not options.by and not texts.any() and len(values) == is_numeric.sum() > 1
    if lacks_labels and (words.point[grid.codes[rows, values[0]]] % 1 == 0).all():
        values = values[1:]  # something must tell the rows of a date apart
    if 1 < len(values) < 50 and len(textual) and not grid.transposed:
        values = _without_attributes(grid, titles, rows, values, textual)

    named = [at for at in np.flatnonzero(is_filled).tolist() if titles[at] == options.column]
    if len(values) > 1 and not len(textual) and not grid.transposed:
        # Among series side by side, a title over nothing is a series without values, and is reported.
        empty = [at for at in np.flatnonzero(~is_filled).tolist() if at > max(taken, default=-1)]
        named += [at for at in empty if titles[at] and not is_title(lexicon.STATUS_TITLE, titles[at])]
    is_picked = bool(options.by) and any(titles[at] == options.column for at in named)
    values = named[:1] if is_picked else sorted({*values, *named})
    return np.array(values), np.setdiff1d(np.flatnonzero(is_filled), values).tolist()


def _no_numbers(grid: Grid, rows: Index, numbers: Index, texts: Index) -> InputError:
    """Return the error for a table without values, from the count of `numbers` and `texts` in each column."""
    if not texts.any():
        return InputError("It has dates, but no numbers beside them. Check that the download is complete.")
    column = int(np.argmax(numbers)) if numbers.any() else int(np.flatnonzero(texts)[-1])
    row = rows[np.argmax(grid.words.other[grid.codes[rows, column]])]
    return InputError(f"It has no column of numbers: {grid.cell(row, column)} is not a number. Correct it.")


def _without_date_codes(grid: Grid, rows: Index, is_numeric: Mask, years: Stamps) -> list[int]:
    """Return the numeric columns, but for those that only spell the dates again."""
    numbers = grid.words.point
    large = np.flatnonzero(is_numeric & (numbers[grid.codes[rows[0]]] >= 1e4))
    codes = [at for at in large.tolist() if restates(numbers[grid.codes[rows, at]], years)]
    return np.setdiff1d(np.flatnonzero(is_numeric), codes).tolist()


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
        digits = np.log10(np.maximum(x, 1)).astype(int)
        counts_on = len(x) > 1 and np.median(np.diff(x) ** 2) <= 1
        return bool(small or (np.ptp(digits) == 0 and counts_on))
    return is_title(lexicon.CODE_TITLE, title)


def restates(x: NDArray[np.float64], years: NDArray[np.integer]) -> bool:
    """Say whether numbers are codes of their dates, such as 2015000101: long, whole, and beginning with the year."""
    if not (np.ptp(years) > 0 and (x >= 1e4).all() and (x % 1 == 0).all()):
        return False
    return bool((x // 10 ** (np.floor(np.log10(x)) - 3) == years).all())


def _measures(
    grid: Grid, titles: list[str], rows: Index, numeric: list[int], first_date_column: int, is_long: bool
) -> list[int]:
    """Return the numeric columns that measure something, as codes and counters do not."""
    of_sdmx = [at for at in numeric if re.fullmatch(r"(?i)obs[ _]?value(?::.*)?", titles[at])]
    if of_sdmx:
        return of_sdmx

    def is_code(column: int) -> bool:
        title = titles[column]
        x = grid.words.point[grid.codes[rows, column]]
        x = x[np.isfinite(x)]
        is_right_of_dates = column >= first_date_column
        # To the right of the dates, single letters are those of economics: Y is output, and M money.
        if not len(x) or (is_right_of_dates and len(title) <= 1):
            return False
        if titled_as_code(title, x):
            return True
        if (x % 1).any():
            return False
        if is_right_of_dates:
            return is_long and is_title(lexicon.KEY_TITLE, title)
        counts_rows = len(x) > 2 and (np.abs(np.diff(x)) == 1).all() and x.min() in (0, 1)
        is_counter = counts_rows and is_title(lexicon.COUNTER_TITLE, title)
        is_constant = len(x) > 2 and np.ptp(x) == 0
        is_unnamed_index = column == 0 and not title and any(titles)
        return bool(is_counter or is_constant or is_long or is_unnamed_index or is_title(lexicon.TIME_TITLE, title))

    return [at for at in numeric if not is_code(at)] or numeric[-1:]


def _without_attributes(grid: Grid, titles: list[str], rows: Index, values: list[int], labels: Index) -> list[int]:
    """Beside a column called "value", one that changes only with the labels is an attribute, such as a power of ten."""
    named = [at for at in values if is_title(lexicon.VALUE_TITLE, titles[at])]
    if len(named) != 1:
        return values
    same_labels = (np.diff(grid.codes[rows][:, labels], axis=0) == 0).all(axis=1)
    if 2 * same_labels.sum() < len(same_labels):  # where the labels change all the time, only a constant is one
        same_labels[:] = True
    return [at for at in values if at in named or np.diff(grid.codes[rows, at])[same_labels].any()]
