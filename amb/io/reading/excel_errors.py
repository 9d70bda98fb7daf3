"""Cells that the Excel library loses: errors such as #DIV/0!, formulas that were never calculated, and durations."""

import html
import io
import re
import struct
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree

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
_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
OLD_ERRORS = tuple(_CODES.values())
# The records of .xls that begin a sheet, and that set the date system of 1904.
_SHEET_BEGINS = b"\x09\x08\x10\x00\x00\x06\x10\x00"
_SHEET_RECORD = rb"\x09\x08\x10\x00\x00\x06[\x10\x20\x40]\x00"
_DATE_MODE_1904 = b"\x22\x00\x02\x00\x01\x00"
# Those that hold an error, and a formula whose result is one.
_ERROR_RECORDS = re.compile(
    rb"\x05\x02\x08\x00(.{4})..(.)\x01|\x06\x00.[\x00-\x20](.{4})..\x02\x00(.)\x00{3}\xff\xff", re.DOTALL
)
# A formula whose result is an empty text, and a formula whose result is a number or another text.
_EMPTY_RESULT_RECORD = re.compile(rb"\x06\x00.[\x00-\x20](.{4})..\x03\x00{5}\xff\xff[\x00-\x03]\x00{5}", re.DOTALL)
_CALCULATED_RECORD = re.compile(
    rb"\x06\x00[\x19-\xff]\x00...\x00..(?:.{7}[\x3f-\x42\xbf-\xc2]|\x00.{5}\xff\xff)[\x00-\x2f]\x00.{5}\x00", re.DOTALL
)


def lost_cells(data: bytes) -> dict[str | int, Lost]:
    """Return them for each sheet, by its name or else by its position. Refuse a sheet that is too large."""
    if not data.startswith(b"PK"):
        return _in_xls(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = archive.namelist()
    if "content.xml" in names:
        return _in_ods(archive.read("content.xml"))
    if binary := [match for name in names if (match := re.fullmatch(r"xl/worksheets/sheet(\d+)\.bin", name))]:
        return {int(match[1]) - 1: dict(_in_xlsb(archive.read(match[0]))) for match in binary}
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
    rows = columns = text_bytes = 0
    lost: Lost = {}
    zeros: Lost = {}  # the formulas whose stored result is 0
    has_results = False
    durations = rb'(?=<c [^<>]*\bs="(?:%b)")(?![^<>]*\bt="[^n])' % b"|".join(book.duration_styles) + _WITH_VALUE
    for text in _rows_of_xml(archive, file):
        if found := re.findall(_FILLED, text):
            rows = max(rows, *(int(digits[:18]) for digits in {cell[1] for cell in found}))
            columns = max(columns, *(column_number(letters.decode()) for letters in {cell[0] for cell in found}))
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


def _in_xls(data: bytes) -> dict[str | int, Lost]:
    """A writer that calculates nothing, such as xlwt, stores an empty text as the result of every formula."""
    lost: dict[str | int, Lost] = defaultdict(dict)
    for sheet, records in enumerate(re.split(_SHEET_RECORD, data)[1:]):
        for record in _ERROR_RECORDS.finditer(records):
            assert record.lastindex is not None
            if error := _CODES.get(record[record.lastindex][0]):
                lost[sheet][struct.unpack("<HH", record[record.lastindex - 1])] = error
        if not _CALCULATED_RECORD.search(records):
            lost[sheet] |= {struct.unpack("<HH", place): "=..." for place in _EMPTY_RESULT_RECORD.findall(records)}
    return lost


def _in_xlsb(data: bytes) -> Iterator[tuple[tuple[int, int], str]]:
    """A record is its kind and its size, each in bytes of seven bits, and then its content."""
    at, row, head = 0, 0, re.compile(rb"([\x80-\xff]?[\x00-\x7f])([\x80-\xff]{0,3}[\x00-\x7f])")
    while record := head.match(data, at):
        start = record.end()
        at = start + sum((byte & 127) << 7 * place for place, byte in enumerate(record[2]))
        if record[1] == b"\x00":
            row = int.from_bytes(data[start : start + 4], "little")
        elif record[1] in (b"\x03", b"\x0b"):  # an error, and a formula whose result is one
            yield (row, int.from_bytes(data[start : start + 4], "little")), _CODES.get(data[start + 8], "#N/A")


def _in_ods(content: bytes) -> dict[str | int, Lost]:
    """An error is a formula that shows a text such as #DIV/0! or Err:502, whatever value is stored with it."""
    lost: dict[str | int, Lost] = defaultdict(dict)
    table = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
    sheet = row = column = 0
    for _, item in ElementTree.iterparse(io.BytesIO(content)) if re.search(rb">(?:#|Err:)", content) else ():
        if item.tag.endswith("table-cell"):
            if re.fullmatch(r"#\S+[!?]|#N/A|Err:\d+", shown := "".join(item.itertext()).strip()):
                lost[sheet][row, column] = shown if shown in OLD_ERRORS else "#ERROR!"
            column += int(item.get(f"{table}number-columns-repeated", 1))
        elif item.tag == f"{table}table-row":
            row, column = row + int(item.get(f"{table}number-rows-repeated", 1)), 0
            item.clear()
        elif item.tag == f"{table}table":
            sheet, row = sheet + 1, 0
    return lost
