"""Workbooks: each sheet as a grid, with the numbers that Excel stores as numbers kept exact."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Literal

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


def _load(book: "ExcelReader", name: str, lost: Lost) -> Grid:
    def cells(kind: Literal["string", "float", "boolean"]) -> tuple[pl.Series, int, int]:
        sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind, schema_sample_rows=1)
        limits.check_cells(sheet.height, sheet.width, "A sheet", limits.SHEET_CELLS)
        if not sheet.height or not sheet.width:
            return pl.Series(dtype=pl.String), 0, 0
        margin = getattr(sheet.selected_columns[0], "absolute_index", 0)
        return pl.concat(sheet.to_polars().get_columns()), sheet.height, margin

    text, height, margin = cells("string")
    if len(text) == height > 2 and (text.str.count_matches(r"[0-9][,;]|[,;].*[0-9]") > 0).sum() > 0.6 * height:
        return read_text("\n".join(text.fill_null("")).encode(), "utf-8")  # a CSV file that Excel opened in one column
    # As text, numbers come rounded to nine decimals, and 1.234 looks as if someone had typed it.
    if text.str.contains(r"^-?(?:[0-9]+\.[0-9]+|0)$").any():
        numbers = cells("float")[0]
        stored = text.cast(pl.Float64, strict=False).is_not_null() & numbers.is_not_null()
        if text.str.contains(r"^-?[1-9][0-9]{0,2}\.[0-9]{3}$").any():
            stored &= cells("boolean")[0].is_not_null()  # text has no truth value
        # Text such as "1949.10" or "007" has zeros that a stored number would not show.
        stored &= ~text.str.contains(r"\.[0-9]*0$|^0[0-9]")
        text = as_text(numbers).zip_with(stored.fill_null(False), text)
    places = {(column - margin) * height + row: cell for (row, column), cell in lost.items() if row < height}
    if places := {at: cell for at, cell in places.items() if 0 <= at < len(text)}:
        text = text.scatter(sorted(places), [places[at] for at in sorted(places)])
    blank = pl.repeat("", height, eager=True)
    columns = (text.slice(start, height) for start in range(0, len(text), max(height, 1)))
    hidden = book.load_sheet(name, header_row=None, n_rows=0).visible != "visible"
    grid = replace(from_columns([*[blank] * margin, *columns], height), hidden=hidden)
    if durations := [place for place, cell in lost.items() if cell.startswith(TYPED)]:
        note = f"Durations, such as that in {grid.place(*durations[0])}, were read in days, as Excel stores them."
        return replace(grid, notes=(note,))
    return grid
