"""A file as a rectangle of cells, whatever its format. A cell holds the number of its text in `Words`."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from amb.errors import InputError
from amb.io.reading import limits
from amb.io.reading.options import NotFoundError
from amb.io.reading.words import TYPED, Words, tidy
from amb.io.zones import UTC_NAMES
from amb.support.wording import quote

Codes = NDArray[np.int32]
Index = NDArray[np.intp]
Mask = NDArray[np.bool_]
Batch = tuple[list[str] | pl.Series, NDArray[np.int32]]  # the cells of some rows, and how many each row has

_BATCH = 500_000  # cells held as Python strings at one time
_CORNER = re.compile(r"([A-Z]{0,5})([1-9][0-9]{0,8})?")


@dataclass(frozen=True)
class Grid:
    """The cells of a file or sheet, and what is needed to name each as the user sees it."""

    codes: Codes
    words: Words
    lines: NDArray[np.integer] | None = None  # in a text file, the line of each row
    separator: str | None = None  # in a text file; " " is any run of spaces
    widths: NDArray[np.int32] | None = None  # in a text file, how many cells each line has
    comments: tuple[int, ...] = ()  # in a text file, the lines that were passed over though they are not empty
    transposed: bool = False
    columns: Index | None = None  # the file's number, from 0, for each column that `cells=` kept
    rows: Index | None = None  # and for each row
    hidden: bool = False  # a workbook does not show this sheet
    year_starts: int | None = None  # where the file itself says so
    counts_from_1904: bool = False  # a workbook's day 0 is 1 January 1904, and not 30 December 1899
    notes: tuple[str, ...] = ()
    encoding_note: str | None = None  # if the encoding is a guess, which may be the cause of any error

    def transpose(self) -> "Grid":
        return replace(self, codes=self.codes.T, transposed=not self.transposed)

    def text(self, row: int | np.integer, column: int | np.integer) -> str:
        return self.words[self.codes[row, column]]

    def _in_file(self, row: int | np.integer, column: int | np.integer) -> tuple[int, int]:
        """Return a cell's row or line and its column, counted from 1 as the user sees them."""
        if self.transposed:
            row, column = column, row
        if self.columns is not None:
            column = self.columns[column]
        if self.lines is not None:
            return int(self.lines[row]), int(column) + 1
        if self.rows is not None:
            row = self.rows[row]
        return int(row) + 1, int(column) + 1

    def place(self, row: int | np.integer, column: int | np.integer) -> str:
        """Name a cell as the user finds it: "line 7, column 2" or "cell B7"."""
        row, column = self._in_file(row, column)
        return f"cell {column_letters(column)}{row}" if self.lines is None else f"line {row}, column {column}"

    def span(self, rows: Sequence[int] | Index, columns: Sequence[int] | Index) -> str:
        """Format the rectangle around some rows and columns as `cells=` takes it."""
        corners = (self._in_file(end(rows), end(columns)) for end in (np.min, np.max))
        return ":".join(dict.fromkeys(f"{column_letters(column)}{row}" for row, column in corners))

    def only(self, cells: str) -> "Grid":
        """Keep the rows and columns of ranges such as "B5:K400", "B5:K", "5:400" or "A:A,F:F"."""
        height, width = self.codes.shape
        lines = np.arange(1, height + 1) if self.lines is None else self.lines
        inside = np.zeros((height, width), bool)
        for part in re.sub(r"[\s$]", "", cells.upper()).split(","):
            corners = [_CORNER.fullmatch(corner) for corner in part.split(":")]
            first, last = corners[0], corners[-1]
            if not first or not last or len(corners) > 2 or not part.strip(":"):
                raise InputError(f"cells={cells!r} is no range. Spell it like 'B5:K400', or 'A:A,F:F' for several.")
            left, top = first.groups()
            right, bottom = last.groups()
            within = (lines >= int(top or 1)) & (lines <= int(bottom or lines.max(initial=0)))
            inside[within, column_number(left or "A") - 1 : column_number(right) or width] = True
        rows = np.flatnonzero(inside.any(axis=1))
        columns = np.flatnonzero(inside.any(axis=0))
        codes = np.where(inside, self.codes, 0)[rows][:, columns]
        if not codes.any():
            whole = f" Its cells are {self.span([0, height - 1], [0, width - 1])}." if self.codes.size else ""
            raise NotFoundError(f"It has nothing in cells={cells!r}.{whole}")
        widths = None if self.widths is None else np.searchsorted(columns, self.widths[rows]).astype(np.int32)
        kept_lines = None if self.lines is None else lines[rows]
        return replace(self, codes=codes, lines=kept_lines, widths=widths, rows=rows, columns=columns)

    def cell(self, row: int | np.integer, column: int | np.integer) -> str:
        """Quote a cell and name its place, as in "'n/a' (cell B7)"."""
        return f"{quote(self.text(row, column))} ({self.place(row, column)})"


def column_number(letters: str) -> int:
    """Return 1 for A, and 27 for AA."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters.upper()[:9][::-1]))


def column_letters(column: int) -> str:
    """Return A for 1, and AA for 27."""
    return column_letters((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column else ""


def _encode(cells: pl.Series) -> tuple[pl.Series, Codes]:
    """Return the distinct cells in order of appearance, and the position of each cell among them."""
    origin = np.arange(len(cells), dtype=np.int32)
    # Long decimals seldom repeat and label nothing, so they are spared the search for their like.
    short = ~cells.str.contains(r"^\x00?-?[0-9]+\.[0-9]{4}").fill_null(False)
    sought = pl.DataFrame({"cell": cells, "at": origin.copy()}).filter(short)
    origin[short.to_numpy()] = sought.select(pl.col("at").first().over("cell")).to_series().to_numpy()
    new = origin == np.arange(len(cells), dtype=np.int32)
    return cells.filter(new), (np.cumsum(new, dtype=np.int32) - 1)[origin]


class Builder:
    """Collects cells batch by batch, so that a large file is never held as strings all at once."""

    def __init__(self) -> None:
        self._words = [pl.Series([""])]
        self._size = 1
        self._cells: list[Codes] = [np.zeros(0, np.int32)]

    def _add(self, words: pl.Series, codes: Codes) -> None:
        self._words.append(tidy(words.rename("")))
        self._cells.append(codes + np.int32(self._size))
        self._size += len(words)

    def add_texts(self, cells: list[str]) -> None:
        numbers: defaultdict[str, int] = defaultdict(count().__next__)
        codes = np.fromiter(map(numbers.__getitem__, cells), np.int32, len(cells))
        self._add(pl.Series(list(numbers), dtype=pl.String), codes)

    def add_series(self, cells: pl.Series) -> None:
        self._add(*_encode(cells))

    def finish(self) -> tuple[Codes, Words]:
        """Return every cell, in the order added, and the words."""
        distinct, renumber = _encode(pl.concat(self._words))
        self._words.clear()
        for batch in self._cells:
            batch[:] = renumber[batch]
        cells = np.concatenate(self._cells)
        self._cells.clear()
        return cells, Words(distinct)


def from_rows(rows: Iterable[Sequence[str]]) -> Grid:
    """Make a grid of rows, which may differ in length."""
    return from_batches(batches(rows))


def batches(rows: Iterable[Sequence[str]]) -> Iterator[Batch]:
    """Gather rows into batches of about half a million cells."""
    cells: list[str] = []
    widths = []
    for row in rows:
        cells += row
        widths.append(len(row))
        if len(cells) > _BATCH:
            yield cells, np.array(widths, np.int32)
            cells = []
            widths = []
    yield cells, np.array(widths, np.int32)


def from_batches(parts: Iterable[Batch]) -> Grid:
    """Make a grid of batches of rows. Short rows are padded with empty cells."""
    builder = Builder()
    widths_by_batch = [np.zeros(0, np.int32)]
    height = 0
    widest = 1
    for texts, widths in parts:
        height += len(widths)
        widest = int(widths.max(initial=widest))
        limits.check_cells(height, widest, "The table", limits.CELLS)
        widths_by_batch.append(widths)
        if isinstance(texts, list):
            builder.add_texts(texts)
        else:
            builder.add_series(texts)
    cells, words = builder.finish()
    widths = np.concatenate(widths_by_batch)
    if len(cells) == height * widest:
        return Grid(cells.reshape(-1, widest), words, widths=widths)
    codes = np.zeros((height, widest), np.int32)
    codes[np.arange(widest) < widths[:, None]] = cells
    return Grid(codes, words, widths=widths)


def from_columns(columns: Iterable[pl.Series], height: int) -> Grid:
    """Make a grid of columns of text, each `height` long."""
    builder = Builder()
    batch = []
    for column in columns:
        batch.append(column)
        if len(batch) * height > _BATCH:
            builder.add_series(pl.concat(batch))
            batch = []
    if batch:
        builder.add_series(pl.concat(batch))
    cells, words = builder.finish()
    return Grid(cells.reshape(-1, max(height, 1)).T, words)


def from_frame(frame: pl.DataFrame) -> Grid:
    """Make a grid of a table, with its columns' names as the first row."""
    return from_columns((cells for column in frame for cells in as_cells(column)), len(frame) + 1)


def as_cells(column: pl.Series) -> Iterator[pl.Series]:
    """Format a typed column as cells under its name. A column of records gives one for each field."""
    if column.dtype == pl.Struct:
        for field in column.struct.unnest():
            yield from as_cells(field.rename(f"{column.name}/{field.name}"))
    else:
        yield pl.Series([column.name]).append(as_text(column.rename("")))


def as_text(column: pl.Series) -> pl.Series:
    """Format a typed column as cells. The shortest spelling of a float gives the same float back."""
    if column.dtype == pl.Duration:  # in days, as a spreadsheet stores it
        column = column.dt.total_microseconds() / 86_400e6
    if column.dtype.is_float() or column.dtype.is_decimal():
        return TYPED + column.cast(pl.Float64).cast(pl.String).str.strip_suffix(".0")
    if isinstance(column.dtype, pl.Datetime):
        return _spell_times(column, column.dtype.time_zone)
    if isinstance(column.dtype, pl.List | pl.Array) and column.dtype.inner.is_numeric():
        return "[" + column.cast(pl.List(pl.String)).list.join("; ") + "]"
    if column.dtype.is_nested() or column.dtype in (pl.Binary, pl.Object):
        return pl.repeat("", len(column), eager=True)
    return column.cast(pl.String)


def _spell_times(column: pl.Series, zone: str | None) -> pl.Series:
    if (column.dt.time().to_physical() == 0).all():
        return column.dt.date().cast(pl.String)
    if zone is None:
        return column.dt.to_string("%Y-%m-%d %H:%M:%S")
    offset = "Z" if zone in UTC_NAMES else "%:z"
    return column.dt.to_string(f"%Y-%m-%d %H:%M:%S{offset}")


def distinct(codes: NDArray[Any]) -> tuple[NDArray[Any], Index]:
    """Return the distinct values in rising order, and the position of each of `codes` among them."""
    if codes.dtype.kind == "i" and len(codes):
        low = int(codes.min())
        if int(codes.max()) - low < 4 * len(codes):  # a tally is then quicker than a sort
            is_present = np.bincount(codes - low) > 0
            values = (np.flatnonzero(is_present) + low).astype(codes.dtype)
            return values, (np.cumsum(is_present) - 1)[codes - low]
    ordered = np.sort(codes)
    values = ordered[np.r_[True, ordered[1:] != ordered[:-1]]] if len(codes) else ordered
    return values, np.searchsorted(values, codes)


def count_distinct(codes: NDArray[Any]) -> int:
    return len(distinct(codes)[0])


def usual(counts: NDArray[np.integer]) -> int:
    """Return the commonest of some small whole numbers."""
    return int(np.bincount(counts).argmax())


def refine(groups: Index, codes: NDArray[np.integer]) -> Index:
    """Split groups of rows further by their codes, and number the new groups from 0."""
    return distinct(groups * (int(codes.max()) + 1) + codes)[1]
