"""Files as they come: find the dates, and the numbers beside them.

1. `sources` opens the file as a `Grid` of cells. Each distinct text is a word, and a cell holds its word's code.
2. `axis` finds the column of dates. What one cell says about time is a stamp, which `dates` turns into a day.
3. `table` finds the heading, the values and the labels around the dates, and `keys` tells the series apart.
4. `numbers` reads the values, `frequency` finds the timeline, and `align` puts each series on it.
5. `unplaced` accounts for every other number, in a note or an error.
"""

import os
from typing import Any

import polars as pl

from amb.errors import InputError
from amb.io.reading.axis import find_axis
from amb.io.reading.options import Names, Options, Sheets
from amb.io.reading.sheets import Faults, failing_as, open_sheets, read_first, read_joined
from amb.support.notes import warn
from amb.support.types import PathLike, When

__all__ = ["read", "read_with_notes"]


def read(
    path: PathLike,
    *,
    column: str | None = None,
    by: Names = None,
    sheet: Sheets = None,
    start: When | None = None,
    period: int | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    cells: str | None = None,
    encoding: str | None = None,
    year_starts: int | None = None,
    week_ends: str | None = None,
) -> pl.DataFrame:
    """Read the series in a CSV, TSV, text, Excel, Parquet or JSON file, as it was downloaded.

    It finds the dates, the heading and the decimal mark by itself, so most files need no option. Anything that it
    leaves out or assumes is reported in an ``AmbWarning``. What it cannot settle is an ``InputError`` that names the
    cell and the option to give.

    Parameters
    ----------
    path : str or path
        The file. Its content decides its format, and not its name.
    column : str, optional
        The series to read, by its name or by any heading or label that belongs to it. By default, all.
    by : str or list of str, optional
        The columns whose labels name the series of a long table. By default, the fewest that tell them apart.
    sheet : str, int or list, optional
        A workbook's sheet or a zip archive's file, by name or by number from 1. A list, or "all", joins several. By
        default, the first that holds a table of dates.
    start : str or date, optional
        The first period of a file without dates, such as "1990-01". It also settles years that are in doubt.
    period : int, optional
        Observations a year, for a file without dates or with several frequencies. It also settles months of whole
        weeks (12), and weeks that restart each January (52).
    decimal : {".", ","}, optional
        The decimal mark, where the numbers do not show it.
    day_first : bool, optional
        Whether 01/02/1990 is in February, where the dates do not show it.
    cells : str, optional
        The only cells to read, such as "B5:K400", or "A:A,F:F". In a text file, rows are its lines.
    encoding : str, optional
        The encoding of a text file, such as "cp1250" or "shift_jis". UTF-8, UTF-16 and Windows-1252 need none.
    year_starts : int, optional
        The first month of the fiscal year whose quarters the labels count, such as 4 for April. By default, January.
        It only dates the quarters. For annual totals over fiscal years, decompose a pandas series with a fiscal index.
    week_ends : str, optional
        The day that ends a numbered week: "Sun" for ISO weeks, or "Sat" for those of American health data. By
        default, the one that leaves no gap and has the file's weeks 53, and otherwise "Sun".

    Returns
    -------
    polars.DataFrame
        ``date``, the first day of each period and oldest first, and a Float64 column for each series, with nulls at
        gaps. A numbered week is dated by its last day. Weekly, daily and irregular dates are kept.

    Examples
    --------
    A Spanish file with semicolons, decimal commas and the latest quarter first:

    >>> gas = amb.read("gas_es.csv")
    >>> gas.columns
    ['date', 'Consumo de gas']
    >>> gas.row(-1)
    (datetime.date(1986, 10, 1), 782.8)
    """
    options = Options.of(
        column=column,
        by=by,
        period=period,
        start=start,
        decimal=decimal,
        day_first=day_first,
        cells=cells,
        encoding=encoding,
        year_starts=year_starts,
        week_ends=week_ends,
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
    spacing = {True: "regular", False: "any", None: "natural"}[regular]
    return _read(path, sheet, Options.of(column=column, period=period, spacing=spacing, **options), faults)


def _read(path: Any, sheet: Any, options: Options, faults: Faults) -> tuple[pl.DataFrame, list[str]]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read takes the path of a file, not a {type(path).__name__}.")
    notes: list[str] = []
    with failing_as(f"'{os.fspath(path)}'"[:300]):
        sheets = open_sheets(path, sheet, options, notes, find_axis)
        if sheet is None or len(sheets) == 1:
            table, own = read_first(sheets, options, faults)
        else:
            table, own = read_joined(sheets, options, faults, isinstance(sheet, str))
    return table, own + notes
