"""Files as they come: find the dates, and the numbers beside them.

file -> grid of cells (`sources`) -> the column of dates (`axis`, `dates`) -> the table around it (`table`)
-> its series (`keys`) -> their values (`numbers`) on one timeline (`align`).
"""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from amb.errors import InputError
from amb.io.reading import sources
from amb.io.reading.align import Spacing, to_frame
from amb.io.reading.axis import Axis, find_axis
from amb.io.reading.grid import Grid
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


def read(
    path: PathLike,
    *,
    column: str | None = None,
    sheet: str | int | None = None,
    start: When | None = None,
    period: int | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
) -> pl.DataFrame:
    """Read the series in a CSV, TSV, text, Excel, Parquet or JSON file, as it was downloaded.

    Return `date` (the first day of each period, oldest first) and a Float64 column for each series, with
    nulls at gaps. What was left out or assumed is an `AmbWarning`; what cannot be settled is an `InputError`
    that names the cell. Daily and irregular dates are kept.

    Args:
        column: the series to read, by its name or by any heading or label that belongs to it.
        sheet: a workbook's sheet or a zip archive's file, by name or by number from 1.
        start: the first period of a file without dates, such as "1990-01".
        period: observations a year, for a file without dates or with several frequencies.
        decimal: "." or ",", where the numbers do not show it.
        day_first: whether 01/02/1990 is in February, where the dates do not show it.
    """
    table, notes = _read(path, sheet, _options(column, start, period, decimal, day_first), "natural", None)
    warn(*notes)
    return table


def read_with_notes(
    path: PathLike,
    *,
    column: str | None = None,
    sheet: str | int | None = None,
    start: When | None = None,
    period: float | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    regular: bool = True,
    faults: dict[str, InputError] | None = None,
) -> tuple[pl.DataFrame, list[str]]:
    """As `read`, but return the notes and do not warn.

    `regular=True` refuses irregular dates; `regular=False` keeps the file's rows and inserts none. A file
    without dates or `start` gives `t` in place of `date`, if it has a `period` or need not be regular.
    Given `faults`, a series with a bad cell or a duplicate date is put there and does not stop the others.
    """
    options = _options(column, start, period, decimal, day_first)
    return _read(path, sheet, options, "regular" if regular else "any", faults)


def _options(column: Any, start: Any, period: Any, decimal: Any, day_first: Any) -> Options:
    whole = None if (period := checked_period(period, False)) is None else int(period)
    return Options(None if column is None else str(column), start, whole, decimal, day_first)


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


def _read(
    path: Any, sheet: Any, options: Options, spacing: Spacing, faults: dict[str, InputError] | None
) -> tuple[pl.DataFrame, list[str]]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read takes the path of a file, not a {type(path).__name__}.")
    where = f"'{os.fspath(path)}'"[:300]
    try:
        sheets = _sheets(Path(os.path.expanduser(path)), sheet, options.period)
        absent = []
        for one in sheets:
            place = f"{where}, sheet {quote(one.name)}" if one.name else where
            notes: list[str] = []
            try:
                if one.axes:
                    table = dated_table(one.grid, one.axes, options, notes)
                else:
                    table = undated_table(one.grid, options, notes)
                frame = to_frame(table, options, spacing, notes, faults)
            except NoSuchColumnError as error:
                absent.append((place, error))
                continue
            except InputError:
                where = place
                raise
            if others := [other.name for other in sheets[len(absent) + 1 :]]:
                notes.append(f"Sheet {quote(one.name)} was read. Choose another with sheet=: {listing(others)}.")
            return frame, notes
        where = absent[0][0]
        raise absent[0][1]
    except InputError as error:
        raise InputError(f"Cannot read {where}. {error}") from error.__cause__
    except MemoryError:
        raise InputError(f"Cannot read {where}. It does not fit in memory. Split the file.") from None


def _sheets(path: Path, sheet: Any, period: int | None) -> list[_Sheet]:
    """Return the sheets that hold data, in order. A cover or a list of contents has far fewer dates."""
    loaders = sources.tables(path)
    names = list(loaders)
    if sheet is not None:
        if names == [""]:
            raise InputError(f"It has no sheets, so sheet={sheet!r} cannot be used. Leave it out.")
        chosen = [name for name in names if name == sheet]
        chosen = chosen or [name for name in names if name.strip().lower() == str(sheet).strip().lower()]
        if not chosen and (is_integer(sheet) or str(sheet).isdecimal()) and 1 <= int(sheet) <= len(names):
            chosen = [names[int(sheet) - 1]]
        if not chosen:
            raise InputError(f"It has no sheet {sheet!r}. Give one of {listing(names, 12)}, or a number from 1.")
        names = chosen[:1]
    if not names:
        raise InputError("It has no sheets. Download or save it again.")
    sheets = []
    for name in names:
        try:
            sheets.append(_Sheet(name, *find_axis(loaders.pop(name)(), period)))
        except InputError as error:
            others = f" This is in sheet {quote(name)}; choose another with sheet=." if len(names) > 1 else ""
            raise InputError(f"{error}{others}") from error.__cause__
    best = max(one.weight for one in sheets)
    return [one for one in sheets if one.weight >= min(best / 2, max(best / 10, 8))]
