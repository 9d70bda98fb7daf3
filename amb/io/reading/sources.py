"""Open a file by its content, not its name, and offer the tables in it: one, or a workbook's sheets."""

import gzip
import io
import json
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from amb.errors import InputError
from amb.io.protection import record_read
from amb.io.reading import limits, workbook
from amb.io.reading.grid import Grid, from_rows
from amb.io.reading.parquet import read_parquet
from amb.io.reading.text import decoded, read_text
from amb.io.reading.words import TYPED
from amb.support.wording import quote

Loaders = dict[str, Callable[[], Grid]]

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# Formats that are not read, by how their first bytes look.
_FOREIGN = {
    "a PC-Axis file": rb'(?:\xef\xbb\xbf)?\s*(?:CHARSET|AXIS-VERSION|CODEPAGE|MATRIX)\s*=\s*"',
    "a gretl data file": rb"(?s).*<(?:!DOCTYPE )?gretldata",
    "an EViews workfile": rb"New MicroTSP Workfile|EViews File",
    "a Stata data file": rb"<stata_dta>|[\x6e-\x73][\x01\x02]\x01\x00",
    "an SPSS data file": rb"\$FL[23]",
    "a SAS data file": rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}",
    "an R data file": rb"RD[XA][23]\n|X\n\x00\x00\x00[\x02\x03]",
    "a MATLAB file": rb"MATLAB \d\.\d MAT-file",
    "an HDF5 or netCDF file": rb"\x89HDF|CDF[\x01\x02\x05]",
    "an Arrow or Feather file": rb"ARROW1\x00",
    "a PDF document": rb"%PDF-",
    "a JSON-stat file": rb'(?s)\s*\{.*"class"\s*:\s*"dataset"',
}


def tables(path: Path, encoding: str | None = None) -> Loaders:
    """Return a loader for each sheet or archived file, by name. A file that is one table has the name ""."""
    record_read(path)
    try:
        if path.is_dir():
            raise InputError("It is a folder. Give the path of a file.")
        limits.check_bytes(path.stat().st_size, "The file", limits.FILE_BYTES)
        with path.open("rb") as file:
            data = _read_all(file, "The file")
    except FileNotFoundError:
        hint = "Download it first." if str(path).startswith(("http:", "https:")) else "Check the path."
        raise InputError(f"There is no such file. {hint}") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"It cannot be opened: {getattr(error, 'strerror', None) or error}.") from error

    if data.startswith(b"\x1f\x8b"):
        with _decoding("gzip file"):
            data = _read_all(gzip.GzipFile(fileobj=io.BytesIO(data)), "The unpacked file")
    if not data.startswith((b"PK\x03\x04", _OLD_EXCEL)):
        return {"": partial(_single, data, encoding)}
    kind = "workbook or archive"
    with _decoding(kind):
        loaders = _unpack(data, encoding) if data.startswith(b"PK") else workbook.sheets(data)
    return {name: _decoding(kind)(load) for name, load in loaders.items()}


def _read_all(stream: io.BufferedIOBase, what: str) -> bytes:
    """Read to the end, or to the limit: a pipe or a packed file does not tell its size beforehand."""
    content = io.BytesIO()
    while block := stream.read(1 << 22):
        content.write(block)
        limits.check_bytes(content.tell(), what, limits.FILE_BYTES)
    return content.getvalue()


@contextmanager
def _decoding(kind: str) -> Iterator[None]:
    """Turn whatever a decoder raises on a damaged file into an InputError."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        cause = quote(str(error).strip().partition("\n")[0] or type(error).__name__)
        raise InputError(
            f"This {kind} is damaged, incomplete or locked by a password ({cause}). Download or save it again."
        ) from error


def _unpack(data: bytes, encoding: str | None) -> Loaders:
    """Open a zip archive, which is a workbook or holds text files."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in archive.infolist())
    limits.check_bytes(size, "The unpacked workbook or archive", limits.FILE_BYTES)
    names = archive.namelist()
    if "mimetype" in names or any(name.startswith(("xl/", "[Content_Types]")) for name in names):
        return workbook.sheets(data)

    def load(name: str) -> Grid:
        return _single(archive.read(name), encoding)

    kinds = (".csv", ".tsv", ".txt", ".dat")
    names = [name for name in names if name.lower().endswith(kinds) and not name.startswith("__MACOSX")]
    if not names:
        raise InputError("This archive holds no CSV or text file. Unpack it, and give the file with the data.")
    return {name: partial(load, name) for name in names}


def _single(data: bytes, encoding: str | None) -> Grid:
    """Read a file that holds one table: Parquet, JSON or text."""
    for kind, signature in _FOREIGN.items():
        if re.match(signature, data[:1000]):
            raise InputError(f"It is {kind}, which amb does not read. Export the data as CSV or Excel.")
    if data.startswith(b"PAR1"):
        with _decoding("Parquet file"):
            return read_parquet(data)
    opening = b"".join(data[:200].removeprefix(b"\xef\xbb\xbf").split())
    if opening.startswith((b"[{", b'{"', b"[]", b"[[")):
        limits.check_bytes(len(data), "The JSON file", limits.JSON_BYTES)
        with _decoding("JSON file"):
            return decoded(data, encoding, _read_json)
    return decoded(data, encoding, read_text)


def _read_json(data: bytes, encoding: str) -> Grid:
    text = data.decode(encoding).lstrip("\ufeff").strip()
    if re.search(r"}\s*\n\s*{", text):  # JSON Lines: a whole document would have a comma there
        text = "[" + re.sub(r"\s*\n\s*", ",", text) + "]"
    return from_rows(_json_rows(json.loads(text)))


def _json_rows(document: Any) -> Iterator[list[str]]:
    """Take a list of records, alone or inside an object, an object of columns, or a list of rows."""
    if isinstance(document, dict):
        is_split = "data" in document and ("columns" in document or "index" in document)
        document = _rows_of_split(document) if is_split else _records_in(document)
    if isinstance(document, list) and all(isinstance(row, list) for row in document):
        yield from ([_json_cell(value) for value in row] for row in document)
        return
    if not isinstance(document, list) or not all(isinstance(record, dict) for record in document):
        raise InputError('This JSON is no table. It should be like [{"date": "1990-01-01", "value": 1.5}, ...].')
    names = list(dict.fromkeys(name for record in document for name in record))
    limits.check_cells(len(document), len(names), "The table", limits.CELLS)
    yield names
    for record in document:
        yield [_json_cell(record.get(name)) for name in names]


def _json_cell(value: Any) -> str:
    if isinstance(value, float):
        return TYPED + repr(value)
    return "" if value is None or isinstance(value, list | dict) else str(value)


def _rows_of_split(document: dict[str, Any]) -> list[list[Any]]:
    """Return the rows, under their heading, of what pandas writes with orient="split"."""
    heading = document.get("columns", [document.get("name")])
    rows = [heading, *map(_as_list, document["data"])]
    index = ["index", *document["index"]] if "index" in document else [""] * len(rows)
    return [[*_as_list(key), *row] for key, row in zip(index, rows, strict=True)]


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _records_in(document: dict[str, Any]) -> list[Any] | None:
    """Return an object's longest list of records, or else the records that its members make as columns."""
    members = list(document.values())
    lists = [member for member in members if isinstance(member, list) and member and isinstance(member[0], dict)]
    if lists:
        return max(lists, key=len)
    if all(isinstance(member, list) for member in members):
        return [dict(zip(document, row, strict=True)) for row in zip(*members, strict=True)]
    if all(isinstance(member, dict) for member in members):
        keys = dict.fromkeys(key for member in members for key in member)
        limits.check_cells(len(keys), len(members), "The table", limits.CELLS)
        return [{"index": key} | {name: member.get(key) for name, member in document.items()} for key in keys]
    return None
