"""The series in the file that a command was given."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import polars as pl

from amb import datasets
from amb.cli.terminal import flag
from amb.cli.values import value
from amb.errors import InputError
from amb.io.frames import from_file
from amb.io.inputs import as_many, as_series, from_input_file
from amb.io.protection import record_read
from amb.io.reading import read_with_notes
from amb.series import Series
from amb.series.series import InputFile
from amb.support.notes import warn
from amb.support.wording import listing

STANDARD_INPUT = 0  # its file descriptor
READING = ("column", "by", "sheet", "start", "period", "decimal", "day_first", "cells", "encoding", "year_starts")


@dataclass(frozen=True)
class Source:
    """A file's table and notes, and the errors of the series that could not be read into it."""

    table: pl.DataFrame
    notes: tuple[str, ...]
    faults: dict[str, InputError]
    period: int | None
    start: str | None
    year_starts: int | None = None
    file: InputFile | None = None

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.table.columns[1:], *self.faults]))

    def narrowed(self, columns: list[str]) -> "Source":
        """Return only the series of these names."""
        if unknown := set(columns) - set(self.names):
            raise InputError(f"There is no series {min(unknown)!r}. Choose from {listing(self.names)}.")
        kept = [self.table.columns[0], *(x for x in dict.fromkeys(columns) if x in self.table)]
        faults = {name: fault for name, fault in self.faults.items() if name in columns}
        file = self.file and InputFile(self.file.name, self.file.options | {"column": columns[0]})
        return replace(self, table=self.table[kept], faults=faults, file=file)

    def one(self, *, regular: bool = True) -> Series:
        """Return the only series. Filters need no `regular` dates, and no period."""
        for fault in self.faults.values():
            raise fault
        frame = from_file(self.table, self.year_starts)
        series = as_series(frame, period=self.period, start=self.start, need_period=regular, regular=regular)
        return replace(series, notes=self.notes + series.notes, file=self.file)

    def many(self) -> dict[str, Series | InputError]:
        """Return each series by name, or the error in its place."""
        frame = from_file(self.table, self.year_starts)
        found = as_many(frame, period=self.period, start=self.start) if self.table.width > 1 else {}
        return (found if self.file is None else from_input_file(found, self.file)) | self.faults


def reading_options(flags: dict[str, Any]) -> dict[str, Any]:
    """Return the flags as keywords of `amb.read`. With several of --column, all series are read."""
    options = {name: flags[name] for name in READING} | {"week_ends": flags.get("week_ends")}
    columns = flags["column"] or []
    options["column"] = columns[0] if len(columns) == 1 else None
    sheets = flags["sheet"] or [None]
    options["sheet"] = sheets if len(sheets) > 1 else sheets[0]
    if options["day_first"] is not None:
        options["day_first"] = value(options["day_first"])
    return options


@contextmanager
def as_path(file: str) -> Iterator[str]:
    """Give the path of a file, or for "-" that of a temporary copy of standard input."""
    if file != "-":
        yield file
        return
    record_read(STANDARD_INPUT)  # the shell may have opened a file there
    with tempfile.TemporaryDirectory(prefix="amb-") as folder:
        copy = Path(folder, "standard input")
        with copy.open("wb") as sink:
            shutil.copyfileobj(sys.stdin.buffer, sink)
        try:
            yield str(copy)
        except InputError as error:
            raise InputError(str(error).replace(f"'{copy}'", "standard input")) from None


def read_source(file: str, flags: dict[str, Any], *, regular: bool = True) -> Source:
    """Read a file, standard input, or the sample series of that name if there is no such file."""
    if file == "-":
        with as_path(file) as copy:
            return replace(read_source(copy, flags, regular=regular), file=None)
    columns = flags["column"] or []
    options = reading_options(flags)
    faults: dict[str, InputError] = {}
    input_file = None
    table = sample(file)
    if table is None:
        input_file = InputFile.of(file, **options)
        table, notes = read_with_notes(file, **options, regular=regular, faults=faults)
        columns = columns if len(columns) > 1 else []
    else:
        notes = []
        for name in ("by", "sheet", "cells", "encoding", "year_starts"):
            if options[name] is not None:
                raise InputError(f"'{file}' is a sample series, which has no sheets or cells. Leave out {flag(name)}.")
    source = Source(table, tuple(notes), faults, flags["period"], flags["start"], flags["year_starts"], input_file)
    warn(*notes)
    return source.narrowed(columns) if columns else source


def sample(file: str) -> pl.DataFrame | None:
    """Return the sample series of that name, unless there is such a file."""
    if os.path.lexists(file) and not os.path.isdir(file):
        return None
    try:
        return datasets.load(file)
    except InputError:
        if file.isidentifier() and not os.path.lexists(file):
            raise InputError(
                f"There is no file '{file}', and no such sample. The samples are {', '.join(datasets.names())}."
            ) from None
        return None
