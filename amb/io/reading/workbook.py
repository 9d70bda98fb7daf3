"""Workbooks: each sheet as a grid, with the numbers that Excel stores as numbers kept exact."""

import html
import io
import re
import zipfile
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Literal
from xml.etree import ElementTree

import polars as pl

from amb.io.reading import limits
from amb.io.reading.grid import Grid, as_text, from_columns
from amb.io.reading.text import read_text
from amb.io.reading.trial import rehearse

if TYPE_CHECKING:
    from fastexcel import ExcelReader

# The address of a cell that holds something. One that is only formatted closes at once, and takes no room.
_FILLED = rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>"""
# The Excel library gives two kinds of cell as empty: an error such as #DIV/0!, and a formula never calculated.
_FORMULA = rb"<f\b[^<>]*(?:/>|>([^<]*)</f>)"
_ERROR = rb'(?=<c [^<>]*t="e")' + _FILLED + rb"(?:<f\b[^<>]*(?:/>|>[^<]*</f>))?<v>([^<]+)"
_UNCALCULATED = rb'(?=<c )(?![^<>]*t="str")' + _FILLED + _FORMULA + rb"(?:<v ?/>|<v></v>)?</c>"

Lost = dict[tuple[int, int], str]  # the text of such cells, by row and column from 0


def sheets(data: bytes) -> dict[str, Callable[[], Grid]]:
    """Return a loader for each sheet, by name."""
    import fastexcel

    lost: dict[str, Lost] = {}
    if data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        files = [file for file in archive.namelist() if re.search(r"(?i)sheet.*\.xml$", file)]
        lost = _by_sheet(archive, {file: _survey(archive, file) for file in files})
    rehearse("fastexcel", data)
    book = fastexcel.read_excel(data)
    return {name: partial(_load, book, name, lost.get(name, {})) for name in book.sheet_names}


def _survey(archive: zipfile.ZipFile, file: str) -> Lost:
    """Return the cells of a sheet that the Excel library loses, and refuse a sheet that is too large.

    The library fills the whole rectangle of a sheet, and kills the process if memory runs out.
    """
    rows, columns, text = 0, 0, b""
    lost: Lost = {}
    with archive.open(file) as stream:
        while block := stream.read(1 << 22):
            text = text[-10_000:] + block
            if found := re.findall(_FILLED, text):
                rows = max(rows, *(int(digits[:18]) for digits in {cell[1] for cell in found}))
                columns = max(columns, *map(_column_number, {cell[0] for cell in found}))
                limits.check_cells(rows, columns, "A sheet", limits.SHEET_CELLS)
            for sign, pattern, lead in ((b"<f", _UNCALCULATED, "="), (b't="e"', _ERROR, "")):
                for letters, digits, content in re.findall(pattern, text) if sign in text else ():
                    place = int(digits[:18]) - 1, _column_number(letters) - 1
                    lost[place] = lead + html.unescape(content.decode(errors="replace"))
    return lost


def _by_sheet(archive: zipfile.ZipFile, by_file: dict[str, Lost]) -> dict[str, Lost]:
    """Give the lost cells under the names of their sheets, which the workbook links to its files."""
    if not any(by_file.values()):
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    files = {link.get("Id"): "xl/" + link.get("Target", "").removeprefix("/xl/") for link in links}
    return {
        sheet.get("name", ""): by_file.get(files.get(link, ""), {})
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters.upper()[:9][::-1]))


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
        return read_text("\n".join(text.fill_null("")).encode())  # a CSV file that Excel opened in one column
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
    return from_columns([*[blank] * margin, *columns], height)
