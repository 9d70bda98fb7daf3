"""Open a file by its content, not its name, and offer the tables in it: one, or a workbook's sheets."""

import gzip
import io
import json
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from amb.errors import InputError
from amb.io.protection import record_read
from amb.io.reading import limits, workbook
from amb.io.reading.encoding import find_encoding
from amb.io.reading.grid import Grid, as_text, from_columns, from_rows
from amb.io.reading.text import read_text
from amb.io.reading.trial import rehearse
from amb.io.reading.words import TYPED
from amb.series.spelling import MONTH_CODES
from amb.series.timeline import first_days
from amb.wording import quote

Loaders = dict[str, Callable[[], Grid]]

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_PERIODS = re.compile(r'(?:period\[|"freq": ?")([DBWMQYA])(?:-([A-Z]{3}))?["\]]')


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


def _unpack(data: bytes, encoding: str | None) -> Loaders:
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
    if data.startswith(b"PAR1"):
        with _decoding("Parquet file"):
            return _read_parquet(data)
    opening = b"".join(data[:200].removeprefix(b"\xef\xbb\xbf").split())
    if opening.startswith((b"[{", b'{"', b"[]", b"[[")):
        limits.check_bytes(len(data), "The JSON file", limits.JSON_BYTES)
        with _decoding("JSON file"):
            text = data.decode(find_encoding(data, encoding)[0]).lstrip("\ufeff").strip()
            lines = re.search(r"}\s*\n\s*{", text)  # JSON Lines: a whole document would have a comma there
            return from_rows(_json_rows(json.loads("[" + re.sub(r"\s*\n\s*", ",", text) + "]" if lines else text)))
    return read_text(data, encoding)


def _read_parquet(data: bytes) -> Grid:
    if not data.endswith(b"PAR1"):
        raise ValueError("its end is missing")
    rehearse("polars", data)
    table = pl.scan_parquet(io.BytesIO(data))
    height, width = table.select(pl.len()).collect().item(), table.collect_schema().len()
    limits.check_cells(height, width, "The table", limits.CELLS)
    limits.check_rows(height)
    step = max(2_000_000 // max(height, 1), 1)

    described = pl.read_parquet_metadata(io.BytesIO(data)).get("pandas", "{}")
    kinds = {column["field_name"]: str(column.get("numpy_type")) for column in json.loads(described).get("columns", ())}
    for name, dtype in table.collect_schema().items():
        kinds[name] = (hasattr(dtype, "ext_metadata") and dtype.ext_metadata()) or kinds.get(name, "")
    periods = {name: match for name, kind in kinds.items() if (match := _PERIODS.search(kind))}

    def columns() -> Iterator[pl.Series]:
        for first in range(0, width, step):
            for column in table.select(pl.nth(range(first, min(first + step, width)))).collect():
                cells = column.ext.storage() if hasattr(column.dtype, "ext_metadata") else column
                cells = _from_periods(cells, *periods[column.name].groups()) if column.name in periods else cells
                yield pl.Series([column.name]).append(as_text(cells.rename("")))

    starts = [(MONTH_CODES.index(match[2]) + 1) % 12 + 1 for match in periods.values() if match[2] in MONTH_CODES]
    return replace(from_columns(columns(), height + 1), year_starts=starts[0] if starts and starts[0] > 1 else None)


def _from_periods(counts: pl.Series, unit: str, end: str | None) -> pl.Series:
    """pandas stores a PeriodIndex as a count of periods since 1970. Its frequency says when years or weeks `end`."""
    n = counts.fill_null(0).to_numpy().clip(-(10**7), 10**7)
    if unit == "W":
        days = 7 * n + ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"].index(end or "SUN") - 10
    elif unit in "DB":
        days = n if unit == "D" else first_days("business_day", n - 2)
    else:
        days = first_days("month", n * {"M": 1, "Q": 3}.get(unit, 12) + MONTH_CODES.index(end or "DEC") - 11)
    return pl.Series(days.view("M8[D]")).set(counts.is_null(), None)


def _json_rows(document: Any) -> Iterator[list[str]]:
    """Take a list of records, alone or inside an object, an object of columns, or a list of rows."""

    def cell(value: Any) -> str:
        if isinstance(value, float):
            return TYPED + repr(value)
        return "" if value is None or isinstance(value, list | dict) else str(value)

    if isinstance(document, dict) and "data" in document and {"columns", "index"} & set(document):  # pandas' "split"
        rows = [row if isinstance(row, list) else [row] for row in document["data"]]
        rows = [document.get("columns", [document.get("name")]), *rows]
        index = ["index", *document["index"]] if "index" in document else [""] * len(rows)
        document = [[*(key if isinstance(key, list) else [key]), *row] for key, row in zip(index, rows, strict=True)]
    if isinstance(document, list) and all(isinstance(row, list) for row in document):
        yield from ([*map(cell, row)] for row in document)
        return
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
