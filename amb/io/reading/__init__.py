"""Files as they come: find the dates, and the numbers beside them.

file -> grid of cells (`sources`) -> the column of dates (`axis`, `dates`) -> the table around it (`table`)
-> its series (`keys`) -> their values (`numbers`) on one timeline (`align`). `unplaced` accounts for all other numbers.
"""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import polars as pl

from amb.errors import InputError
from amb.io.reading import sources
from amb.io.reading.align import to_frame
from amb.io.reading.axis import Axis, find_axis
from amb.io.reading.grid import Grid
from amb.io.reading.join import as_grid, join
from amb.io.reading.keys import NoSuchColumnError
from amb.io.reading.options import Options
from amb.io.reading.table import dated_table
from amb.io.reading.undated import undated_table
from amb.io.spacing import checked_period
from amb.names import PathLike, When
from amb.notes import warn
from amb.series.spelling import is_integer
from amb.wording import listing, quote

__all__ = ["read", "read_with_notes"]

Sheets = str | int | Sequence[str | int] | None
Faults = dict[str, InputError] | None


def read(
    path: PathLike,
    *,
    column: str | None = None,
    sheet: Sheets = None,
    start: When | None = None,
    period: int | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    cells: str | None = None,
    encoding: str | None = None,
    year_starts: int | None = None,
) -> pl.DataFrame:
    """Read the series in a CSV, TSV, text, Excel, Parquet or JSON file, as it was downloaded.

    Return `date` (the first day of each period, oldest first) and a Float64 column for each series, with
    nulls at gaps. What was left out or assumed is an `AmbWarning`; what cannot be settled is an `InputError`
    that names the cell. Daily and irregular dates are kept.

    Args:
        column: the series to read, by its name or by any heading or label that belongs to it.
        sheet: a workbook's sheet or a zip archive's file, by name or by number from 1. A list, or "all", joins several.
        start: the first period of a file without dates, such as "1990-01".
        period: observations a year, for a file without dates or with several frequencies.
        decimal: "." or ",", where the numbers do not show it.
        day_first: whether 01/02/1990 is in February, where the dates do not show it.
        cells: the only cells to read, such as "B5:K400", or "A:A,F:F". In a text file, rows are its lines.
        encoding: that of a text file, such as "cp1250" or "shift_jis".
        year_starts: the first month of the fiscal year whose quarters the labels count, such as 4.
    """
    options = _options(
        column,
        period,
        start=start,
        decimal=decimal,
        day_first=day_first,
        cells=cells,
        encoding=encoding,
        year_starts=year_starts,
    )
    table, notes = _read(path, sheet, options, None)
    warn(*notes)
    return table


def read_with_notes(
    path: PathLike,
    *,
    column: str | None = None,
    sheet: Sheets = None,
    period: float | None = None,
    regular: bool | None = True,
    faults: dict[str, InputError] | None = None,
    **options: Any,
) -> tuple[pl.DataFrame, list[str]]:
    """As `read`, but return the notes and do not warn.

    `regular=True` refuses irregular dates; `regular=False` keeps the file's rows and inserts none; None does as `read`.
    A file without dates or `start` gives `t` in place of `date`, if it has a `period` or need not be regular.
    Given `faults`, a series with a bad cell or a duplicate date is put there and does not stop the others.
    """
    spacing = "natural" if regular is None else "regular" if regular else "any"
    return _read(path, sheet, _options(column, period, spacing=spacing, **options), faults)


def _options(column: Any, period: Any, **others: Any) -> Options:
    whole = None if (period := checked_period(period, False)) is None else int(period)
    return Options(None if column is None else str(column), period=whole, **others)


@dataclass(frozen=True)
class _Sheet:
    name: str
    grid: Grid
    axes: list[Axis]

    @property
    def weight(self) -> float:
        """Its number of dates, roughly. Without dates, a sheet ranks below any with a few."""
        if self.axes:
            return self.axes[0].weight
        numbers = int(self.grid.words.number.sum())
        return 3 * numbers / (numbers + 20)

    def read(self, options: Options, faults: Faults) -> tuple[pl.DataFrame, list[str]]:
        notes = list(self.grid.notes)
        options = replace(options, year_starts=options.year_starts or self.grid.year_starts)
        try:
            if self.axes:
                table = dated_table(self.grid, self.axes, options, notes)
            else:
                table = undated_table(self.grid, options, notes)
            return to_frame(table, options, notes, faults), notes
        except InputError as error:
            error.add_note(self.name)
            raise


def _read(path: Any, sheet: Any, options: Options, faults: Faults) -> tuple[pl.DataFrame, list[str]]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read takes the path of a file, not a {type(path).__name__}.")
    where = f"'{os.fspath(path)}'"[:300]
    try:
        loaders = sources.tables(Path(os.path.expanduser(path)), options.encoding)
        names = _chosen(list(loaders), sheet)
        sheets = [_load(name, loaders.pop(name), options, len(names) > 1) for name in names]
        if sheet is None or len(sheets) == 1:
            return _first(sheets, options, faults)
        return _joined(sheets, options, faults, isinstance(sheet, str))
    except InputError as error:
        where += "".join(f", sheet {quote(name)}" for name in getattr(error, "__notes__", ()) if name)
        raise InputError(f"Cannot read {where}. {error}") from error.__cause__
    except MemoryError:
        raise InputError(f"Cannot read {where}. It does not fit in memory. Split the file.") from None


def _chosen(names: list[str], sheet: Any) -> list[str]:
    """Return the names of the sheets that `sheet` gives by name or number, or all of them."""
    if not names:
        raise InputError("It has no sheets. Download or save it again.")
    if sheet is None or (isinstance(sheet, str) and sheet == "all" and "all" not in [n.strip().lower() for n in names]):
        return names
    if names == [""]:
        raise InputError(f"It has no sheets, so sheet={sheet!r} cannot be used. Leave it out.")
    if isinstance(sheet, list | tuple) and sheet:
        return list(dict.fromkeys(name for one in sheet for name in _chosen(names, one)))
    chosen = [name for name in names if name == sheet]
    chosen = chosen or [name for name in names if name.strip().lower() == str(sheet).strip().lower()]
    if not chosen and (is_integer(sheet) or str(sheet).isdecimal()) and 1 <= int(sheet) <= len(names):
        chosen = [names[int(sheet) - 1]]
    if not chosen:
        raise InputError(f"It has no sheet {sheet!r}. Give one of {listing(names, 12)}, or a number from 1.")
    return chosen[:1]


def _load(name: str, load: Callable[[], Grid], options: Options, several: bool) -> _Sheet:
    try:
        grid = load()
        return _Sheet(name, *find_axis(grid if options.cells is None else grid.only(options.cells), options.period))
    except InputError as error:
        others = f" This is in sheet {quote(name)}; choose another with sheet=." if several else ""
        raise InputError(f"{error}{others}") from error.__cause__


def _first(sheets: list[_Sheet], options: Options, faults: Faults) -> tuple[pl.DataFrame, list[str]]:
    """Read the first sheet that holds the data asked for. A cover or a list of contents has far fewer dates."""
    best = max(one.weight for one in sheets)
    shown = max((one.weight for one in sheets if not one.grid.hidden), default=0)
    best = shown if shown > 3 else best
    enough = min(best / 2, max(best / 10, 8))
    sheets = [one for one in sheets if one.weight >= min(enough, 3)]  # a shorter table is at least named
    sheets.sort(key=lambda one: (one.weight < enough, one.grid.hidden))
    absent: list[InputError] = []
    for at, one in enumerate(sheets):
        try:
            frame, notes = one.read(options, faults)
        except NoSuchColumnError as error:
            absent.append(error)
            continue
        if others := [other.name for other in sheets[at + 1 :]]:
            choice = f"Choose another with sheet=: {listing(others)}. sheet='all' joins them."
            notes.append(f"Sheet {quote(one.name)} was read. {choice}")
        return frame, notes
    raise absent[0]


def _joined(sheets: list[_Sheet], options: Options, faults: Faults, every: bool) -> tuple[pl.DataFrame, list[str]]:
    """Read each sheet, and then the table that they make together. Of `every` sheet, only those with dates count."""
    frames, notes = {}, []
    for one in sheets:
        if every and not (one.axes and one.weight > 1):
            continue
        with suppress(NoSuchColumnError):
            frames[one.name], own = one.read(replace(options, start=None, spacing="natural"), faults)
            notes += [f"Sheet {quote(one.name)}: {note}" for note in own]
    if not frames and options.column is None:
        raise InputError("No sheet has dates to be joined by. Choose one with sheet=.")
    if not frames:  # the name may be one that the joined table gives, such as "North/Sales"
        frame, notes = _joined(sheets, replace(options, column=None), {}, every)
        return _Sheet("", *find_axis(as_grid(frame), None)).read(options, faults)[0], notes
    if left := [one.name for one in sheets if one.name not in frames and one.grid.words.number.any()]:
        notes.append(
            f"Sheets without {'dates' if options.column is None else 'that series'} were left out: {listing(left)}."
        )
    whole = _Sheet("", *find_axis(as_grid(join(frames)), options.period))
    frame, last = whole.read(replace(options, column=None, decimal=None, day_first=None), faults)
    return frame, notes + last
