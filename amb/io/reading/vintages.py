"""Tables of releases: a triangle with a column or a row for each, or a long table with a row for each value.

The table is found as `read` finds any. What is particular here is which sheet to read, and which way it runs.
`release_entries.py` then finds the cells that name the releases.
"""

import datetime
import os

import numpy as np
import polars as pl

from amb.errors import InputError
from amb.io.assemble_vintages import Entries, assemble
from amb.io.reading import lexicon
from amb.io.reading.axis import Axis, axes_down
from amb.io.reading.grid import Grid, from_frame
from amb.io.reading.heading import unique
from amb.io.reading.lexicon import is_title
from amb.io.reading.options import Names, NotFoundError, Options, Sheets
from amb.io.reading.release_columns import END_TITLE, RELEASE_TITLE
from amb.io.reading.release_entries import entries_of
from amb.io.reading.sheets import Sheet, failing_as, open_sheets
from amb.io.values import is_missing, is_pandas
from amb.series import stamps
from amb.series.stamps import YEAR
from amb.series.vintages import Vintages
from amb.support.notes import warn
from amb.support.types import Data, When
from amb.support.wording import listing, quote


def read_vintages(
    data: Data,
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
) -> Vintages:
    """Read the releases of one series from a file, or from a pandas or polars frame.

    Parameters
    ----------
    data : path, pandas.DataFrame or polars.DataFrame
        A table with a column or a row for each release, a row for each date and release, or rows with the start and
        the end of each value's validity. It may list whole releases, or only what each one changed.
    column : str, optional
        One of several series: its heading, its label in the rows, or the start of its releases' names.
    by : str or list of str, optional
        The columns whose labels name the series. With several, ``column`` joins the labels with "/".
    sheet : str, int or list, optional
        A workbook's sheet, by name or by number from 1. By default the fullest. A list, or "all", joins the releases.
    start, period, decimal, day_first, cells, encoding, year_starts, week_ends : optional
        As in :func:`amb.read`. By default, each is found from the table.

    Returns
    -------
    Vintages
        Whole releases, oldest first. Pass them to :func:`amb.decompose` in place of a series.

    Examples
    --------
    >>> amb.read_vintages("gdp_releases.csv").names[:2]
    ['GDP2003Q2', 'GDP2003Q3']

    A frame with a column for each release:

    >>> import polars as pl
    >>> table = pl.DataFrame({"date": ["2024Q1", "2024Q2", "2024Q3"], "2024-08": [100.0, 101.0, None],
    ...                       "2024-11": [100.0, 101.5, 102.0]})
    >>> amb.read_vintages(table).names
    ['2024-08', '2024-11']
    """
    options = Options.of(
        column=column,
        by=by,
        start=start,
        period=period,
        decimal=decimal,
        day_first=day_first,
        cells=cells,
        encoding=encoding,
        year_starts=year_starts,
        week_ends=week_ends,
    )
    notes: list[str] = []
    is_file = isinstance(data, str | os.PathLike)
    source = f"'{os.fspath(data)}'"[:300] if is_file else "the table"
    with failing_as(f"the vintages in {source}"):
        if is_file:
            sheets = open_sheets(data, sheet, options, notes, _find_dates)
        elif sheet is not None:
            raise InputError(f"It has no sheets, so sheet={sheet!r} cannot be used. Leave it out.")
        else:
            grid = _grid_of(data)
            if cells is not None:
                grid = grid.only(cells)
            sheets = [Sheet("", *_find_dates(grid, options.period))]
        sheets = [one for one in sheets if one.axes]
        if not sheets:
            raise InputError("It is empty, or has no column of dates under a row of headings.")
        if sheet is None:
            found = _read_fullest(sheets, options, notes)
        else:
            entries = Entries.joined([entries_of(one, options, notes) for one in sheets])
            found = assemble(entries, options.period, notes)
    warn(*notes)
    return found


def _read_fullest(sheets: list[Sheet], options: Options, notes: list[str]) -> Vintages:
    """Read the sheet with the most numbers that has the series asked for."""
    sheets = sorted(sheets, key=lambda one: -int(one.grid.words.number[one.grid.codes].sum()))
    absent = []
    for one in sheets:
        try:
            entries = entries_of(one, options, notes)
        except NotFoundError as error:
            absent.append(error)
            continue
        others = [other.name for other in sheets if other is not one]
        if others:
            choice = f"Choose another with sheet=: {listing(others)}. sheet='all' joins their releases."
            notes.append(f"Sheet {quote(one.name)} was read. {choice}")
        with one.named_in_errors():
            return assemble(entries, options.period, notes)
    raise absent[0]


def _grid_of(frame: Data) -> Grid:
    """Format a pandas or polars frame as the cells of a file."""
    if isinstance(frame, pl.DataFrame | pl.LazyFrame):
        return from_frame(frame.lazy().collect())
    if not is_pandas(frame, "DataFrame", "Series"):
        raise InputError(f"A {type(frame).__name__} is no table. Pass a pandas or polars frame, or a file's path.")
    has_plain_index = frame.ndim == 2 and frame.index.names == [None] and frame.index.dtype.kind == "i"
    index_may_be_years = has_plain_index and len(frame) > 0 and frame.index.min() >= 1000
    if index_may_be_years or not has_plain_index:
        frame = frame.reset_index()
    names = unique(map(str, frame.columns), ())
    columns = []
    for name, (_, items) in zip(names, frame.items(), strict=True):
        if items.dtype.kind in "iuf":
            columns.append(pl.Series(name, items.to_numpy(dtype=float, na_value=np.nan)))
        else:
            columns.append(pl.Series(name, [None if is_missing(x) else str(x) for x in items], dtype=pl.String))
    return from_frame(pl.DataFrame(columns))


def _find_dates(grid: Grid, period: int | None) -> tuple[Grid, list[Axis]]:
    """Return the grid turned so that the periods run down, and its columns of dates, that of the periods first."""
    down = sorted(axes_down(grid, period), key=lambda axis: _names_releases(axis.title(grid)))
    turned = grid.transpose()
    across = axes_down(turned, period)[:1]
    if not down:
        return turned, across
    if across and _frame_a_table(down[0], across[0]) and _periods_run_across(grid, down[0], across[0]):
        return turned, across
    return grid, down


def _frame_a_table(down: Axis, across: Axis) -> bool:
    """Say whether a row of dates lies above a column of dates, and reaches to its right.

    `across` was found in the turned grid, so its columns are the rows of the table, and its rows the columns.
    """
    lies_above = across.columns[0] < down.rows[0]
    reaches_right = across.rows[-1] > max(down.columns)
    return bool(lies_above and reaches_right)


def _names_releases(title: str) -> bool:
    """A corner such as "Publication date and time period" names both ways at once."""
    return bool(END_TITLE.fullmatch(title) or (RELEASE_TITLE.fullmatch(title) and "period" not in title.lower()))


def _periods_run_across(grid: Grid, down: Axis, across: Axis) -> bool:
    """Tell the periods from the releases in a triangle that has dates both ways."""
    filled = grid.words.number[grid.codes[np.ix_(down.rows, across.rows)]]
    if not filled.any():
        return False
    years_down = down.stamps[filled.any(axis=1), YEAR]
    years_across = across.stamps[filled.any(axis=0), YEAR]
    known = max(years_down.max(), years_across.max())
    first_down = _first_year(years_down, known)
    first_across = _first_year(years_across, known)
    if abs(first_down - first_across) > 1:  # no release is years older than its first period
        return bool(first_across < first_down)
    title = down.title(grid)
    if _names_releases(title) or is_title(lexicon.TIME_TITLE, title):
        return _names_releases(title)
    # Releases mostly share their first period, and differ in their last.
    _, years, numbers, days = down.stamps.T
    oldest_first = np.lexsort((days, numbers, years))
    filled = filled[oldest_first][:, filled.any(axis=0)]
    first_rows = set(filled.argmax(axis=0))
    last_rows = set(filled[::-1].argmax(axis=0))
    return len(first_rows) > len(last_rows)


def _first_year(years: stamps.Stamps, known: int) -> int:
    """Return the earliest of some years, in full.

    One of two digits lies at most 20 years after the latest year that is `known` in full, or else after this year.
    """
    latest = 20 + (known if known >= 100 else datetime.date.today().year)
    with_century = latest - (latest - years) % 100
    return int(np.where(years < 100, with_century, years).min())
