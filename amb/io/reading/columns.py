"""Which columns of a table hold values, and which hold labels or codes."""

import re

import numpy as np
from numpy.typing import NDArray

from amb.errors import InputError
from amb.io.reading import lexicon
from amb.io.reading.grid import Grid, Index, distinct, refine
from amb.io.reading.heading import Heading
from amb.io.reading.lexicon import is_title
from amb.io.reading.options import NotFoundError, Options
from amb.series.stamps import Stamps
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
    time = distinct(stamps.astype(np.int64) @ [10**10, 10**4, 100, 1])[1]
    groups = np.zeros(len(rows), np.intp)
    for at in labels[:200]:
        codes = grid.codes[rows, at]
        is_flag = is_title(lexicon.STATUS_TITLE, titles[at]) or 2 * len(distinct(codes)[0]) > len(rows)
        if not is_flag and _is_panel(finer := refine(groups, codes), time):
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
    return len(time) - 1 - int(refine(groups, time).max())


def _is_panel(groups: Index, time: Index) -> bool:
    pairs = len(time) - _repeats(groups, time)
    return bool(pairs > _FILLED_PANEL * (groups.max() + 1) * (time.max() + 1))


def sort_columns(
    grid: Grid,
    heading: Heading,
    rows: Index,
    taken: list[int],
    options: Options,
    long: bool = False,
    years: Stamps | None = None,
) -> tuple[Index, list[int]]:
    """Return the columns of values, and those of labels. In a `long` table each date has several rows."""
    words, titles = grid.words, heading.titles
    numbers, texts = words.number[grid.codes][rows].sum(axis=0), words.other[grid.codes][rows].sum(axis=0)
    numbers[taken] = texts[taken] = 0
    numeric = (numbers > 0) & (numbers >= texts)
    numeric[named_labels(heading, options)] = False
    if not numeric.any():
        if not texts.any():
            raise InputError("It has dates, but no numbers beside them. Check that the download is complete.")
        column = int(np.argmax(numbers)) if numbers.any() else int(np.flatnonzero(texts)[-1])
        row = rows[np.argmax(words.other[grid.codes[rows, column]])]
        raise InputError(f"It has no column of numbers: {grid.cell(row, column)} is not a number. Correct it.")

    values = np.flatnonzero(numeric).tolist()
    if years is not None and len(values) > 1:
        large = np.flatnonzero(numeric & (words.point[grid.codes[rows[0]]] >= 1e4))
        twins = [at for at in large.tolist() if restates(words.point[grid.codes[rows, at]], years)]
        values = sorted(set(values) - set(twins)) or values
    if len(values) > 1:
        values = _measures(grid, titles, rows, values, min(taken, default=1), long)
    if long and not options.by and not texts.any() and len(values) == numeric.sum() > 1:
        # Something must tell the rows of a date apart: the first column, if it holds whole numbers.
        values = values[1:] if (words.point[grid.codes[rows, values[0]]] % 1 == 0).all() else values
    if 1 < len(values) < 50 and texts[~numeric].any() and not grid.transposed:
        values = _without_attributes(grid, titles, rows, values, np.flatnonzero((texts > 0) & ~numeric))
    asked = [at for at in np.flatnonzero(numbers + texts).tolist() if titles[at] == options.column]
    if len(values) > 1 and not grid.transposed and not texts[~numeric].any():
        # Among series side by side, a title over nothing is a series without values, and is reported.
        asked += [
            at
            for at in np.flatnonzero(numbers + texts == 0).tolist()
            if at > max(taken, default=-1) and titles[at] and not is_title(lexicon.STATUS_TITLE, titles[at])
        ]
    is_picked = bool(options.by) and any(titles[at] == options.column for at in asked)
    values = asked[:1] if is_picked else sorted({*values, *asked})
    return np.array(values), np.setdiff1d(np.flatnonzero(numbers + texts), values).tolist()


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
        return bool(small or (np.ptp(np.log10(np.maximum(x, 1)).astype(int)) == 0 and np.median(np.diff(x) ** 2) <= 1))
    return is_title(lexicon.CODE_TITLE, title)


def restates(x: NDArray[np.float64], years: NDArray[np.integer]) -> bool:
    """Say whether numbers are codes of their dates, such as 2015000101: long, whole, and beginning with the year."""
    if not (np.ptp(years) > 0 and (x >= 1e4).all() and (x % 1 == 0).all()):
        return False
    return bool((x // 10 ** (np.floor(np.log10(x)) - 3) == years).all())


def _measures(grid: Grid, titles: list[str], rows: Index, numeric: list[int], edge: int, long: bool) -> list[int]:
    """Return the numeric columns that measure something, as codes and counters do not. Dates begin at `edge`."""
    if official := [at for at in numeric if re.fullmatch(r"(?i)obs[ _]?value(?::.*)?", titles[at])]:
        return official

    def is_code(at: int) -> bool:
        title, x = titles[at], grid.words.point[grid.codes[rows, at]]
        x = x[np.isfinite(x)]
        whole, keylike = len(x) > 0 and not (x % 1).any(), long and is_title(lexicon.KEY_TITLE, title)
        if at >= edge:  # to the right of the dates, single letters are those of economics: Y is output, and M money
            return len(title) > 1 and len(x) > 0 and (titled_as_code(title, x) or (whole and keylike))
        counts = len(x) > 2 and (np.abs(np.diff(x)) == 1).all() and x.min() in (0, 1)
        counts = counts and is_title(lexicon.COUNTER_TITLE, title)
        fixed, unnamed = len(x) > 2 and np.ptp(x) == 0, at == 0 and not title and any(titles)
        other = counts or fixed or long or unnamed or is_title(lexicon.TIME_TITLE, title)
        return len(x) > 0 and (titled_as_code(title, x) or (whole and bool(other)))

    return [at for at in numeric if not is_code(at)] or numeric[-1:]


def _without_attributes(grid: Grid, titles: list[str], rows: Index, values: list[int], labels: Index) -> list[int]:
    """Beside a column called "value", one that changes only with the labels is an attribute, such as a power of ten."""
    named = [at for at in values if is_title(lexicon.VALUE_TITLE, titles[at])]
    if len(named) != 1:
        return values
    same = (np.diff(grid.codes[rows][:, labels], axis=0) == 0).all(axis=1)
    same |= 2 * same.sum() < len(same)  # where the labels change all the time, only a constant is one
    return [at for at in values if at in named or np.diff(grid.codes[rows, at])[same].any()]
