"""Open a file by its content, not its name, and offer the tables in it: one, or a workbook's sheets."""

import gzip
import io
import json
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from amb.errors import InputError
from amb.io.reading import limits, workbook
from amb.io.reading.grid import Grid, as_text, from_columns, from_rows
from amb.io.reading.text import read_text
from amb.io.reading.trial import rehearse
from amb.io.reading.words import TYPED
from amb.wording import quote

Loaders = dict[str, Callable[[], Grid]]

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def tables(path: Path) -> Loaders:
    """Return a loader for each sheet or archived file, by name. A file that is one table has the name ""."""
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
        return {"": partial(_single, data)}
    kind = "workbook or archive"
    with _decoding(kind):
        loaders = _unpack(data) if data.startswith(b"PK") else workbook.sheets(data)
    return {name: _decoding(kind)(load) for name, load in loaders.items()}


def _read_all(stream: io.BufferedIOBase, what: str) -> bytes:
    """Read to the end, or to the limit: a pipe or a packed file does not tell its size beforehand."""
    held = io.BytesIO()
    while block := stream.read(1 << 22):
        held.write(block)
        limits.check_bytes(held.tell(), what, limits.FILE_BYTES)
    return held.getvalue()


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


def _unpack(data: bytes) -> Loaders:
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in archive.infolist())
    limits.check_bytes(size, "The unpacked workbook or archive", limits.FILE_BYTES)
    names = archive.namelist()
    if "mimetype" in names or any(name.startswith(("xl/", "[Content_Types]")) for name in names):
        return workbook.sheets(data)

    def load(name: str) -> Grid:
        return _single(archive.read(name))

    kinds = (".csv", ".tsv", ".txt", ".dat")
    names = [name for name in names if name.lower().endswith(kinds) and not name.startswith("__MACOSX")]
    if not names:
        raise InputError("This archive holds no CSV or text file. Unpack it, and give the file with the data.")
    return {name: partial(load, name) for name in names}


def _single(data: bytes) -> Grid:
    if data.startswith(b"PAR1"):
        with _decoding("Parquet file"):
            return _read_parquet(data)
    opening = b"".join(data[:200].removeprefix(b"\xef\xbb\xbf").split())
    if opening.startswith((b"[{", b'{"', b"[]")):
        limits.check_bytes(len(data), "The JSON file", limits.JSON_BYTES)
        with _decoding("JSON file"):
            return from_rows(_json_rows(json.loads(data)))
    return read_text(data)


def _read_parquet(data: bytes) -> Grid:
    if not data.endswith(b"PAR1"):
        raise ValueError("its end is missing")
    rehearse("polars", data)
    table = pl.scan_parquet(io.BytesIO(data))
    height, width = table.select(pl.len()).collect().item(), table.collect_schema().len()
    limits.check_cells(height, width, "The table", limits.CELLS)
    limits.check_rows(height)
    step = max(2_000_000 // max(height, 1), 1)

    def columns() -> Iterator[pl.Series]:
        for first in range(0, width, step):
            for column in table.select(pl.nth(range(first, min(first + step, width)))).collect():
                yield pl.Series([column.name]).append(as_text(_from_pandas_periods(column.rename(""))))

    return from_columns(columns(), height + 1)


def _from_pandas_periods(column: pl.Series) -> pl.Series:
    """pandas stores a PeriodIndex as a count of periods since 1970, and its frequency in the metadata."""
    if column.dtype.is_float() or column.dtype == pl.String:
        return column
    described = ""
    if hasattr(column.dtype, "ext_metadata"):
        described = column.dtype.ext_metadata() or ""
        column = column.ext.storage()
    for code, months in (('"M"', 1), ('"Q-DEC"', 3), ('"Y-DEC"', 12), ('"A-DEC"', 12)):
        if code in described:
            return pl.Series((column.to_numpy() * months).astype("datetime64[M]").astype("datetime64[D]"))
    return column


def _json_rows(document: Any) -> Iterator[list[str]]:
    """Take a list of records, alone or inside an object, or an object of columns."""

    def cell(value: Any) -> str:
        if isinstance(value, float):
            return TYPED + repr(value)
        return "" if value is None or isinstance(value, list | dict) else str(value)

    if isinstance(document, dict):
        parts = list(document.values())
        records = [part for part in parts if isinstance(part, list) and part and isinstance(part[0], dict)]
        if records:
            document = max(records, key=len)
        elif all(isinstance(part, list) for part in parts):
            document = [dict(zip(document, row, strict=True)) for row in zip(*parts, strict=True)]
        elif all(isinstance(part, dict) for part in parts):
            keys = dict.fromkeys(key for part in parts for key in part)
            limits.check_cells(len(keys), len(parts), "The table", limits.CELLS)
            document = [{"index": key} | {name: part.get(key) for name, part in document.items()} for key in keys]
    if not isinstance(document, list) or not all(isinstance(record, dict) for record in document):
        raise InputError('This JSON is no table. It should be like [{"date": "1990-01-01", "value": 1.5}, ...].')
    names = list(dict.fromkeys(name for record in document for name in record))
    limits.check_cells(len(document), len(names), "The table", limits.CELLS)
    yield names
    for record in document:
        yield [cell(record.get(name)) for name in names]
