"""Cells that the Excel library gives as empty: errors such as #DIV/0!, and formulas that were never calculated."""

import html
import io
import re
import struct
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from xml.etree import ElementTree

from amb.io.reading import limits
from amb.io.reading.grid import column_number

Lost = dict[tuple[int, int], str]  # the text of such cells, by row and column from 0

# The address of a cell that holds something. One that is only formatted closes at once, and takes no room.
_FILLED = rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>"""
_FORMULA = rb"<f\b[^<>]*(?:/>|>([^<]*)</f>)"
_ERROR = rb'(?=<c [^<>]*t="e")' + _FILLED + rb"(?:<f\b[^<>]*(?:/>|>[^<]*</f>))?<v>([^<]+)"
_UNCALCULATED = rb'(?=<c )(?![^<>]*t="str")' + _FILLED + _FORMULA + rb"(?:<v ?/>|<v></v>)?</c>"
_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# The records of .xls that begin a sheet, hold an error, and hold a formula whose result is one.
_RECORDS = re.compile(
    rb"\x09\x08\x10\x00\x00\x06[\x10\x20\x40]\x00|\x05\x02\x08\x00(.{4})..(.)\x01|"
    rb"\x06\x00.[\x00-\x20](.{4})..\x02\x00(.)\x00{3}\xff\xff",
    re.DOTALL,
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
    by_file = {file: _in_xlsx(archive, file) for file in names if re.search(r"(?i)sheet.*\.xml$", file)}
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


def _in_xlsx(archive: zipfile.ZipFile, file: str) -> Lost:
    """Also measure the sheet: the library fills its whole rectangle, and kills the process if memory runs out."""
    rows, columns, text = 0, 0, b""
    lost: Lost = {}
    with archive.open(file) as stream:
        while block := stream.read(1 << 22):
            text = text[-10_000:] + block
            if found := re.findall(_FILLED, text):
                rows = max(rows, *(int(digits[:18]) for digits in {cell[1] for cell in found}))
                columns = max(columns, *(column_number(letters.decode()) for letters in {cell[0] for cell in found}))
                limits.check_cells(rows, columns, "A sheet", limits.SHEET_CELLS)
            for sign, pattern, lead in ((b"<f", _UNCALCULATED, "="), (b't="e"', _ERROR, "")):
                for letters, digits, content in re.findall(pattern, text) if sign in text else ():
                    place = int(digits[:18]) - 1, column_number(letters.decode()) - 1
                    lost[place] = lead + html.unescape(content.decode(errors="replace"))
    return lost


def _in_xls(data: bytes) -> dict[str | int, Lost]:
    lost: dict[str | int, Lost] = defaultdict(dict)
    sheet = -1
    for record in _RECORDS.finditer(data):
        if record.lastindex is None:
            sheet += 1
        elif error := _CODES.get(record[record.lastindex][0]):
            lost[sheet][struct.unpack("<HH", record[record.lastindex - 1])] = error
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
                lost[sheet][row, column] = shown if shown[0] == "#" else "#ERROR!"
            column += int(item.get(f"{table}number-columns-repeated", 1))
        elif item.tag == f"{table}table-row":
            row, column = row + int(item.get(f"{table}number-rows-repeated", 1)), 0
            item.clear()
        elif item.tag == f"{table}table":
            sheet, row = sheet + 1, 0
    return lost
