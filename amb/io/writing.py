"""Tables to files. A write that fails leaves the earlier file whole, and text never becomes a formula."""

import datetime as dt
import math
import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import polars as pl

from amb.errors import InputError
from amb.io.drafts import drafted
from amb.io.protection import check_replaceable
from amb.io.readable import MOST_CELLS, readable
from amb.io.typeset import latex, markdown
from amb.support.types import PathLike

EXCEL_ROWS, EXCEL_COLUMNS, EXCEL_TEXT = 1_048_576, 16_384, 32_767
# Excel has no dates before 1900, and counts a 29 February 1900 that never was.
_FIRST_EXCEL_DAY = dt.date(1900, 3, 1)
HTML = (".html", ".htm")
FOR_READING = {".tex": latex, ".md": markdown}
# A saved file or a report may have any extension but that of another format.
_FORMATS = {
    "JSON": (".json",),
    "HTML": HTML,
    "a table": (".csv", ".tsv", ".dat", ".parquet", ".feather", ".arrow", ".dta", ".sav", ".sas7bdat", ".rds", ".h5"),
    "a workbook": (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
    "a document": (".pdf", ".docx", ".doc", ".odt", ".rtf", ".pptx", ".md", ".tex", ".ipynb"),
    "a picture": (".png", ".svg", ".jpg", ".jpeg", ".gif", ".eps"),
    "an archive": (".zip", ".gz", ".bz2", ".xz"),
    "a pickle": (".pkl", ".pickle", ".joblib", ".npy", ".npz"),
    "another program's settings": (".spc", ".mta", ".xml", ".yaml", ".yml", ".toml"),
    "a script": (".py", ".r"),
}


@contextmanager
def atomic_write(path: PathLike, kind: str | None = None) -> Iterator[Path]:
    """Yield a temporary path, with the same extension, whose file replaces `path` only if the block succeeds.

    A link is followed and an earlier file's rights are kept. A device or pipe, such as /dev/stdout,
    cannot be replaced, so the finished file is copied into it. `kind` is that of a saved file.
    """
    given = Path(path).expanduser()
    try:
        _check_place(given, kind)
        if _is_stream(given):
            with tempfile.TemporaryDirectory(prefix="amb-") as folder:
                draft = Path(folder, given.name)
                yield draft
                with draft.open("rb") as source, given.open("ab") as sink:
                    shutil.copyfileobj(source, sink)
        else:
            with drafted(Path(os.path.realpath(given)), given.suffix) as draft:
                yield draft
    except BrokenPipeError:
        raise  # the reader has gone, as after `| head`: no fault of the path
    except OSError as error:
        raise _unwritable(given, error.strerror or str(error)) from error


def check_output(path: PathLike, extensions: tuple[str, ...] | None = None, kind: str | None = None) -> None:
    """Refuse, before any work, an output of unknown format, in a place that cannot take it, or over a file to keep.

    `extensions` are those allowed (any, if empty); by default the formats of `write_table`, and "-".
    `kind` is that of a saved file.
    """
    given = Path(path).expanduser()
    try:
        if extensions is None:
            if os.fspath(path) == "-":
                return
            _writer(given)
        elif extensions and given.suffix.lower() not in extensions and not _is_stream(given):
            raise InputError(f"Cannot write '{given}': give it a name that ends in {' or '.join(extensions)}.")
        _check_place(given, kind)
    except OSError as error:
        raise _unwritable(given, error.strerror or str(error)) from error


def check_saved_file(path: PathLike, kind: str) -> None:
    """Refuse a name of another format than JSON, and an earlier file that is neither empty nor of this kind."""
    check_output(path, (), kind)
    _check_extension(path, "A saved file", "JSON")


def check_report(path: PathLike) -> None:
    """Refuse a name of another format than HTML. A file without that extension is replaced only if it is a page."""
    check_output(path, ())
    _check_extension(path, "A report", "HTML")
    given = Path(path).expanduser()
    if given.suffix.lower() not in HTML and given.is_file() and not _is_stream(given):
        with given.open("rb") as file:
            start = file.read(len(b"<!doctype html"))
        if start.lower() not in (b"", b"<!doctype html"):
            raise InputError(f"Writing '{given}' would overwrite a file that is no report. End the name in .html.")


def _check_extension(path: PathLike, subject: str, written_as: str) -> None:
    """Refuse the extension of any other format than `written_as`, which is "JSON" or "HTML"."""
    extension = Path(path).suffix.lower()
    for name, extensions in _FORMATS.items():
        if extension in extensions and name != written_as:
            raise InputError(
                f"Cannot write '{path}'. {subject} is {written_as}, and {extension} stands for {name}. "
                f"End the name in {_FORMATS[written_as][0]}."
            )


def write_table(table: pl.DataFrame | pl.LazyFrame, path: PathLike) -> None:
    """Write CSV, TSV, Parquet, Excel or JSON at full precision, or LaTeX or Markdown for reading, by extension.

    "-" is CSV on standard output. A LazyFrame is streamed, except into a workbook or a table for reading.
    """
    if os.fspath(path) == "-":
        with tempfile.TemporaryDirectory(prefix="amb-") as folder:
            draft = Path(folder, "table.csv")
            _write_csv(table.lazy(), draft)
            sys.stdout.flush()
            if hasattr(sys.stdout, "buffer"):  # UTF-8, whatever the console's code page
                with draft.open("rb") as source:
                    shutil.copyfileobj(source, sys.stdout.buffer)
            else:
                sys.stdout.write(draft.read_bytes().decode())
        sys.stdout.flush()
        return
    writer = _writer(Path(path).expanduser())
    with atomic_write(path) as draft:
        try:
            writer(table.lazy(), draft)
        except pl.exceptions.ComputeError as error:  # how polars reports a full disk in some formats
            raise _unwritable(Path(path), str(error).splitlines()[0]) from error


def _unwritable(path: Path, cause: str) -> InputError:
    return InputError(f"Cannot write '{path}': {cause[:1].lower()}{cause[1:]}. Choose another place or name.")


def _is_stream(path: Path) -> bool:
    """Say whether a path is a device or a pipe."""
    # Standard output redirected to a file looks like that file, but must be written through, not replaced.
    if path.as_posix().startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")):
        return True
    return path.exists() and stat.S_IFMT(path.stat().st_mode) not in (stat.S_IFREG, stat.S_IFDIR)


def _check_place(path: Path, kind: str | None) -> None:
    """Refuse a path that cannot take a file, or that holds a file to keep."""
    if _is_stream(path):
        return
    folder = Path(os.path.realpath(path)).parent
    if path.is_dir():
        raise _unwritable(path, "it is a folder")
    if not folder.is_dir():
        raise InputError(f"Cannot write '{path}': there is no folder '{folder}'. Create it, or choose another.")
    if path.exists() and not os.access(path, os.W_OK):
        raise _unwritable(path, "the file is read-only")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise _unwritable(path, "the folder is read-only")
    check_replaceable(path, kind)


def _writer(path: Path) -> Callable[[pl.LazyFrame, Path], None]:
    if path.suffix.lower() in _WRITERS:
        return _WRITERS[path.suffix.lower()]
    if not path.suffix and _is_stream(path):
        return _write_csv
    raise InputError(
        f"Cannot tell the format of '{path}' from its name. End it in one of {', '.join(_WRITERS)}, "
        "or give - for CSV on standard output."
    )


def _inert(text: pl.Expr) -> pl.Expr:
    """Put an apostrophe before text that a spreadsheet would run as a formula. Reading takes it off again."""
    runs = text.str.contains(r"^\s*[=+@-]") & ~text.str.contains(r"^[+-]?[0-9.]*(?:[eE][+-]?[0-9]+)?$")
    return pl.when(runs).then("'" + text).otherwise(text)


def _write_csv(table: pl.LazyFrame, path: Path) -> None:
    schema = table.collect_schema()
    names = pl.DataFrame({"name": schema.names()}, {"name": pl.String}).select(_inert(pl.first())).to_series()
    cells = [
        _inert(pl.nth(i).cast(pl.String)) if dtype in (pl.String, pl.Categorical, pl.Enum) else pl.nth(i)
        for i, dtype in enumerate(schema.dtypes())
    ]
    inert = table.select(cell.alias(name) for cell, name in zip(cells, names, strict=True))
    with path.open("wb") as file:  # polars takes no path that is not UTF-8
        inert.sink_csv(file, separator="\t" if path.suffix.lower() == ".tsv" else ",")


def _write_parquet(table: pl.LazyFrame, path: Path) -> None:
    with path.open("wb") as file:
        table.sink_parquet(file)


def _write_json(table: pl.LazyFrame, path: Path) -> None:
    """Write an array with an object for each row. polars streams only the objects, one to a line."""
    with tempfile.TemporaryFile(dir=path.parent) as lines, path.open("wb") as file:
        table.sink_ndjson(lines)
        lines.seek(0)
        file.write(b"[")
        for i, line in enumerate(lines):
            file.write((b",\n" if i else b"\n") + line.rstrip())
        file.write(b"\n]\n")


class _Exact(float):
    """A number that xlsxwriter prints in full: it formats to 16 digits, and a float can need 17."""

    def __format__(self, spec: str) -> str:
        return float.__repr__(self)


def write_workbook(sheets: Mapping[str, pl.DataFrame], path: PathLike) -> None:
    with atomic_write(path) as draft:
        _write_sheets(sheets, draft)


def _write_excel(table: pl.LazyFrame, path: Path) -> None:
    _write_sheets({"amb": table.head(EXCEL_ROWS).collect()}, path)


def _write_sheets(sheets: Mapping[str, pl.DataFrame], path: Path) -> None:
    import xlsxwriter

    if any(frame.height >= EXCEL_ROWS or frame.width > EXCEL_COLUMNS for frame in sheets.values()):
        raise InputError(
            f"The table does not fit an Excel sheet, which holds {EXCEL_ROWS - 1:,} rows under a header and "
            f"{EXCEL_COLUMNS:,} columns. Write it to a .parquet or .csv file."
        )
    options = {"constant_memory": True, "default_date_format": "yyyy-mm-dd"}
    try:
        with (
            tempfile.TemporaryDirectory(prefix="amb-") as rows,
            xlsxwriter.Workbook(path, options | {"tmpdir": rows}) as book,
        ):
            for name, frame in sheets.items():
                _fill(book.add_worksheet(name), frame, book.add_format({"bold": True}))
    except xlsxwriter.exceptions.XlsxFileError as error:
        raise OSError(str(error)) from error


def _fill(sheet: Any, frame: pl.DataFrame, bold: Any) -> None:
    """Write a table into a sheet, with each cell in its own type, so that no text becomes a formula."""
    sheet.freeze_panes(1, 1)
    for j, name in enumerate(frame.columns):
        sheet.set_column(j, j, min(max(len(name) + 2, 13), 40))
        sheet.write_string(0, j, name[:EXCEL_TEXT], bold)
    for i, row in enumerate(frame.iter_rows(), start=1):
        for j, value in enumerate(row):
            if isinstance(value, bool):
                sheet.write_boolean(i, j, value)
            elif isinstance(value, int | float) and math.isfinite(value):
                sheet.write_number(i, j, _Exact(value))
            elif type(value) is dt.date and value >= _FIRST_EXCEL_DAY:
                sheet.write_datetime(i, j, value)
            elif value is not None and value == value:  # NaN is an empty cell
                sheet.write_string(i, j, str(value)[:EXCEL_TEXT])


def is_for_reading(path: PathLike) -> bool:
    return Path(path).suffix.lower() in FOR_READING


def write_for_reading(table: pl.LazyFrame, path: PathLike, decimals: int) -> None:
    with atomic_write(path) as draft:
        _write_for_reading(table, draft, decimals)


def _write_for_reading(table: pl.LazyFrame, path: Path, decimals: int | None = None) -> None:
    cells = readable(table.head(MOST_CELLS + 1).collect(), decimals)
    path.write_text(FOR_READING[path.suffix.lower()](*cells), encoding="utf-8")


_WRITERS: dict[str, Callable[[pl.LazyFrame, Path], None]] = {
    ".csv": _write_csv,
    ".tsv": _write_csv,
    ".parquet": _write_parquet,
    ".xlsx": _write_excel,
    ".json": _write_json,
    **dict.fromkeys(FOR_READING, _write_for_reading),
}


def write_text(text: str, path: PathLike) -> None:
    with atomic_write(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def write_saved_file(text: str, path: PathLike, kind: str) -> None:
    check_saved_file(path, kind)
    with atomic_write(path, kind) as draft:
        draft.write_text(text, encoding="utf-8")
