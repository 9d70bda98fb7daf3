"""The rows above a table, and the names that they give its columns."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from amb.io.reading.grid import Grid, Index, usual
from amb.io.reading.lexicon import RELEASE_TITLE, TIME_TITLE, is_title

_DEPTH = 100  # rows above the table that may belong to its heading


@dataclass(frozen=True)
class Heading:
    grid: Grid
    rows: list[int]  # all that have something beside the dates
    row: int | None  # the one with the columns' titles
    titles: list[str]  # for each column of the grid
    is_certain: bool = False  # it says "date", or the like, above the dates

    def names(self, columns: Index) -> list[str]:
        """Name columns by their titles, or else by the rows of the heading that tell them apart."""
        titles = [self.titles[at] for at in columns]
        if all(titles) and _all_differ(titles):
            return titles
        words = self.grid.words
        lines = self.grid.codes[self.rows][:, columns]
        has_text = words.other[lines].any(axis=1)
        lines = lines[np.argsort(~has_text, kind="stable")]  # text before numbers
        for codes in lines:
            if words.other[codes].all() and _all_differ(codes.tolist()):
                return words.of(codes)

        names = [""] * len(columns)
        for codes in lines:
            if has_text.any() and not words.other[codes].any() and not _all_differ(codes.tolist()):
                continue
            is_only_line = len(lines) == 1 and any(titles) and np.array_equal(codes, self.grid.codes[self.row, columns])
            if not is_only_line:
                codes = fill_down(codes)  # a merged cell has its text in its first column only
            longer = ["/".join(filter(None, pair)) for pair in zip(names, words.of(codes), strict=True)]
            if len(set(longer)) > len(set(names)) or not any(names):
                names = longer
        if len(names) == 1:
            return [names[0] or "value"]
        side = "row" if self.grid.transposed else "column"
        return [name or f"{side} {at + 1}" for name, at in zip(names, columns, strict=True)]


def _all_differ(items: list[str] | list[int]) -> bool:
    return len(set(items)) == len(items)


def fill_down(codes: np.ndarray) -> np.ndarray:
    """Repeat each cell over the empty ones that follow it."""
    return codes[np.maximum.accumulate(np.where(codes != 0, np.arange(len(codes)), 0))]


def unique(names: Iterable[str], reserved: tuple[str, ...]) -> list[str]:
    """Number the repeats of a name: "GDP", "GDP (2)"."""
    names = list(names)
    taken = {*reserved, *names}
    uses = Counter(reserved)
    result = []
    for name in names:
        uses[name] += 1
        if uses[name] == 1:
            result.append(name)
            continue
        while f"{name} ({uses[name]})" in taken:
            uses[name] += 1
        result.append(f"{name} ({uses[name]})")
        taken.add(result[-1])
    return result


def find_heading(grid: Grid, first: int, dates: tuple[int, ...]) -> tuple[Grid, Heading]:
    """Find the heading of a table that begins in row `first`. The grid comes back with it in line."""
    grid = _align_short_heading(grid, first, dates)
    top = max(first - _DEPTH, 0)
    is_in_use = grid.codes[first : first + 5000].any(axis=0)
    above = grid.codes[top:first].copy()
    corners = [grid.words.of(above[:, at]) for at in dates]
    above[:, list(dates)] = 0
    above[:, ~is_in_use] = 0
    rows = np.flatnonzero(above.any(axis=1))  # counted from `top`
    if not len(rows):
        return grid, Heading(grid, [], None, [""] * grid.codes.shape[1])

    near = _after_last_empty_line(grid, top, rows)
    texts = (grid.words.other | grid.words.datelike)[above].sum(axis=1)
    naming_time = [row for row in rows if any(_names_time(corner[row]) for corner in corners)]
    naming_time = [row for row in naming_time if row == rows[-1] or 2 * texts[row] >= texts[near].max()]
    if naming_time:
        best = naming_time[-1]
        near = np.union1d(near, [best])
    else:
        best = near[np.argmax(texts[near])]
    row = top + int(best)
    titles = grid.words.of(grid.codes[row])
    if grid.separator == " " and not grid.transposed:  # the last title may be several words
        last = int(np.flatnonzero(is_in_use)[-1])
        titles[last] = " ".join(filter(None, titles[last:]))
    return grid, Heading(grid, (top + near).tolist(), row, titles, is_certain=bool(naming_time))


def _after_last_empty_line(grid: Grid, top: int, rows: Index) -> Index:
    """Of `rows`, counted from `top`, keep those next to the table: what stands above an empty line is its title."""
    if grid.transposed:
        return rows
    lines = rows if grid.lines is None else grid.lines[top + rows]
    filled_so_far = np.cumsum(grid.codes[top : top + rows[-1] + 1].any(axis=1))[rows]
    breaks = np.flatnonzero(np.diff(lines) > np.diff(filled_so_far))
    return rows[breaks[-1] + 1 :] if len(breaks) else rows


def _names_time(title: str) -> bool:
    """Tell the title of the dates from a line of metadata, such as "Release date" or "Years:"."""
    return is_title(TIME_TITLE, title) and not is_title(RELEASE_TITLE, title) and not title.endswith(":")


def _align_short_heading(grid: Grid, first: int, dates: tuple[int, ...]) -> Grid:
    """R's write.table gives the column of row names no title, so the others stand one place too far left."""
    if grid.separator not in (" ", "\t") or grid.widths is None or grid.transposed or first == 0:
        return grid
    width = int(grid.widths[first - 1])
    if width + 1 != usual(grid.widths[first:]) or not grid.codes[first - 1, width - 1]:
        return grid
    if width > 1 and dates and is_title(TIME_TITLE, grid.text(first - 1, dates[0])):
        return grid
    if width == 1 and is_title(TIME_TITLE, grid.text(first - 1, 0)):
        return grid
    codes = grid.codes.copy()
    codes[first - 1] = np.roll(codes[first - 1], 1)
    return replace(grid, codes=codes)
