"""Cells that the Excel library loses: errors such as #DIV/0!, formulas that were never calculated, and durations.

They are sought in .xlsx and .ods, where the library would give some of them as 0. In .xls and .xlsb, errors are gaps.
"""

import html
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from defusedxml import ElementTree

from amb.io.reading import limits
from amb.io.reading.grid import column_number
from amb.io.reading.words import TYPED

Lost = dict[tuple[int, int], str]  # the text of such cells, by row and column from 0

# The address of a cell that holds something. One that is only formatted closes at once, and takes no room.
_FILLED = rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>"""
_FORMULA = rb"<f\b[^<>]*(?:/>|>([^<]*)</f>)"
_WITH_VALUE = _FILLED + rb"(?:<f\b[^<>]*(?:/>|>[^<]*</f>))?<v>([^<]+)"
_ERROR = rb'(?=<c [^<>]*t="e")' + _WITH_VALUE
_ZERO_RESULT = _FILLED + _FORMULA + rb"<v>0</v>"
_OTHER_RESULT = _FORMULA + rb"<v>(?!0?</v>)"
_SHARED_TEXT = rb"""\bt=["']s["'][^<>]*><(?:\w+:)?v>(\d+)"""
_LONG_TEXT = 100  # bytes
_UNCALCULATED = rb'(?=<c )(?![^<>]*t="str")' + _FILLED + _FORMULA + rb"(?:<v ?/>|<v></v>)?</c>"
OLD_ERRORS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")
_ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
# The records of .xls that begin a sheet, and that set the date system of 1904.
_SHEET_BEGINS = b"\x09\x08\x10\x00\x00\x06\x10\x00"
_DATE_MODE_1904 = b"\x22\x00\x02\x00\x01\x00"


def lost_cells(data: bytes) -> dict[str | int, Lost]:
    """Return such cells for each sheet, by its name or else by its position. Refuse a sheet that is too large."""
    if not data.startswith(b"PK"):
        return {}
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = archive.namelist()
    if "content.xml" in names:
        return _in_ods(archive.read("content.xml"))
    book = _Book.of(archive)
    by_file = {file: _in_xlsx(archive, file, book) for file in names if re.search(r"(?i)sheet.*\.xml$", file)}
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


def counts_from_1904(data: bytes) -> bool:
    """Say whether a workbook has the date system of old Macs."""
    if not data.startswith(b"PK"):
        return _DATE_MODE_1904 in data.partition(_SHEET_BEGINS)[0]
    settings = _member(zipfile.ZipFile(io.BytesIO(data)), "xl/workbook.xml")
    return bool(re.search(rb"""date1904=["'](?:1|true)""", settings))


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    return archive.read(name) if name in archive.namelist() else b""


class _Book(NamedTuple):
    """What the sheets of an .xlsx file share."""

    awaits_calculation: bool  # its writer left the formulas to the program that opens it
    duration_styles: list[bytes]
    long_texts: dict[bytes, int]  # the bytes of each long shared text, by its number

    @classmethod
    def of(cls, archive: zipfile.ZipFile) -> "_Book":
        awaits = re.search(rb"""fullCalcOnLoad=["'](?:1|true)""", _member(archive, "xl/workbook.xml"))
        styles = ElementTree.fromstring(_member(archive, "xl/styles.xml") or b"<none/>")
        formats = {"46"}  # Excel's own [h]:mm:ss
        for custom in styles.iterfind("{*}numFmts/*"):
            if re.search(r"(?i)\[(?:h+|m+|s+)\]", custom.get("formatCode", "")):
                formats.add(custom.get("numFmtId", ""))
        cell_styles = enumerate(styles.iterfind("{*}cellXfs/*"))
        durations = [b"%d" % at for at, style in cell_styles if style.get("numFmtId") in formats]
        texts = enumerate(re.split(rb"<(?:\w+:)?si[ >/]", _member(archive, "xl/sharedStrings.xml"))[1:])
        return cls(bool(awaits), durations, {b"%d" % at: len(text) for at, text in texts if len(text) > _LONG_TEXT})


def _in_xlsx(archive: zipfile.ZipFile, file: str, book: _Book) -> Lost:
    """Also measure the sheet: the library fills its whole rectangle, and kills the process if memory runs out."""
    rows = 0
    columns = 0
    text_bytes = 0
    lost: Lost = {}
    zeros: Lost = {}  # the formulas whose stored result is 0
    has_results = False
    durations = rb'(?=<c [^<>]*\bs="(?:%b)")(?![^<>]*\bt="[^n])' % b"|".join(book.duration_styles) + _WITH_VALUE
    for text in _rows_of_xml(archive, file):
        addresses = re.findall(_FILLED, text)
        if addresses:
            rows = max(rows, *(int(digits[:18]) for digits in {digits for _, digits in addresses}))
            columns = max(columns, *(column_number(name.decode()) for name in {name for name, _ in addresses}))
            limits.check_cells(rows, columns, "A sheet", limits.SHEET_CELLS)
        if book.long_texts:
            text_bytes += sum(book.long_texts.get(number, 0) for number in re.findall(_SHARED_TEXT, text))
            limits.check_bytes(text_bytes, "The text in the cells of a sheet", limits.SHEET_TEXT_BYTES)
        if book.duration_styles:
            lost |= _matching(durations, text, TYPED)
        if b't="e"' in text:
            lost |= _matching(_ERROR, text, "")
        if b"<f" in text:
            lost |= _matching(_UNCALCULATED, text, "=")
            if book.awaits_calculation:
                zeros |= _matching(_ZERO_RESULT, text, "=")
                has_results |= bool(re.search(_OTHER_RESULT, text))
    return lost if has_results else lost | zeros


def _rows_of_xml(archive: zipfile.ZipFile, file: str) -> Iterator[bytes]:
    """Yield a sheet's XML in blocks of a few megabytes that cut no row in two."""
    rest = b""
    with archive.open(file) as stream:
        while block := stream.read(1 << 22):
            whole, end, rest = (rest + block).rpartition(b"row>")
            yield whole + end
    yield rest


def _matching(pattern: bytes, text: bytes, prefix: str) -> Lost:
    """Return the cells that a pattern finds. Its groups are a cell's letters, its digits and its content."""
    cells = {}
    for letters, digits, content in re.findall(pattern, text):
        place = int(digits[:18]) - 1, column_number(letters.decode()) - 1
        cells[place] = prefix + html.unescape(content.decode(errors="replace"))
    return cells


def _in_ods(content: bytes) -> dict[str | int, Lost]:
    """An error is a formula that shows a text such as #DIV/0! or Err:502, whatever value is stored with it."""
    if not re.search(rb">(?:#|Err:)", content):
        return {}
    lost: dict[str | int, Lost] = defaultdict(dict)
    sheet = 0
    row = 0
    column = 0
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if element.tag.endswith("table-cell"):
            shown = "".join(element.itertext()).strip()
            if re.fullmatch(r"#\S+[!?]|#N/A|Err:\d+", shown):
                lost[sheet][row, column] = shown if shown in OLD_ERRORS else "#ERROR!"
            column += int(element.get(f"{_ODS_TABLE}number-columns-repeated", 1))
        elif element.tag == f"{_ODS_TABLE}table-row":
            row += int(element.get(f"{_ODS_TABLE}number-rows-repeated", 1))
            column = 0
            element.clear()
        elif element.tag == f"{_ODS_TABLE}table":
            sheet += 1
            row = 0
    return lost
