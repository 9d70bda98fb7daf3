"""Workbooks: each sheet as a grid, with the numbers that Excel stores as numbers kept exact."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Literal, NamedTuple

import polars as pl

from amb.errors import InputError
from amb.io.reading import limits
from amb.io.reading.excel_errors import OLD_ERRORS, Lost, counts_from_1904, lost_cells
from amb.io.reading.grid import Grid, as_text, column_letters, from_columns
from amb.io.reading.text import read_text
from amb.io.reading.trial import rehearse
from amb.io.reading.words import TYPED
from amb.support.wording import quote

if TYPE_CHECKING:
    from fastexcel import ExcelReader


def sheets(data: bytes) -> dict[str, Callable[[], Grid]]:
    """Return a loader for each sheet, by name."""
    import fastexcel

    lost = lost_cells(data)
    rehearse("fastexcel", data)
    book = fastexcel.read_excel(data)
    from_1904 = counts_from_1904(data)

    def load(name: str, lost_here: Lost) -> Grid:
        _refuse_new_errors(lost_here)
        return replace(_load(book, name, lost_here), counts_from_1904=from_1904)

    return {name: partial(load, name, lost.get(name, lost.get(at, {}))) for at, name in enumerate(book.sheet_names)}


def _refuse_new_errors(lost: Lost) -> None:
    """The library fails on a sheet with an error of recent versions of Excel, such as #SPILL!."""
    for (row, column), text in lost.items():
        if text.startswith("#") and text not in (*OLD_ERRORS, "#ERROR!"):
            raise InputError(
                f"Cell {column_letters(column + 1)}{row + 1} holds the error {quote(text)}. Correct or delete it."
            )


class _Cells(NamedTuple):
    """A sheet's cells, column after column. The library leaves out the `margin` of empty columns on the left."""

    values: pl.Series
    height: int
    margin: int


def _load(book: "ExcelReader", name: str, lost: Lost) -> Grid:
    text, height, margin = _cells(book, name, "string")
    is_one_column = len(text) == height > 2
    if is_one_column and text.str.contains(r"[0-9][,;]|[,;].*[0-9]").sum() > 0.6 * height:  # CSV, pasted as text
        return read_text("\n".join(text.fill_null("")).encode(), "utf-8")
    text = _with_exact_numbers(book, name, text)
    restored = {(column - margin) * height + row: cell for (row, column), cell in lost.items() if row < height}
    places = sorted(place for place in restored if 0 <= place < len(text))
    if places:
        text = text.scatter(places, [restored[place] for place in places])

    columns = [pl.repeat("", height, eager=True)] * margin
    columns += [text.slice(start, height) for start in range(0, len(text), max(height, 1))]
    is_hidden = book.load_sheet(name, header_row=None, n_rows=0).visible != "visible"
    grid = replace(from_columns(columns, height), hidden=is_hidden)
    durations = [place for place, cell in lost.items() if cell.startswith(TYPED)]
    if durations:
        note = f"Durations, such as that in {grid.place(*durations[0])}, were read in days, as Excel stores them."
        return replace(grid, notes=(note,))
    return grid


def _cells(book: "ExcelReader", name: str, kind: Literal["string", "float", "boolean"]) -> _Cells:
    sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind, schema_sample_rows=1)
    limits.check_cells(sheet.height, sheet.width, "A sheet", limits.SHEET_CELLS)
    if not sheet.height or not sheet.width:
        return _Cells(pl.Series(dtype=pl.String), 0, 0)
    margin = getattr(sheet.selected_columns[0], "absolute_index", 0)
    return _Cells(pl.concat(sheet.to_polars().get_columns()), sheet.height, margin)


def _with_exact_numbers(book: "ExcelReader", name: str, text: pl.Series) -> pl.Series:
    """Respell the stored numbers. As text they come rounded to nine decimals, and 1.234 looks as if it was typed."""
    if not text.str.contains(r"^-?(?:[0-9]+\.[0-9]+|0)$").any():
        return text
    numbers = _cells(book, name, "float").values
    is_stored = text.cast(pl.Float64, strict=False).is_not_null() & numbers.is_not_null()
    if text.str.contains(r"^-?[1-9][0-9]{0,2}\.[0-9]{3}$").any():
        is_stored &= _cells(book, name, "boolean").values.is_not_null()  # text has no truth value
    # Text such as "1949.10" or "007" has zeros that a stored number would not show.
    is_stored &= ~text.str.contains(r"\.[0-9]*0$|^0[0-9]")
    return as_text(numbers).zip_with(is_stored.fill_null(False), text)
