"""Tables of releases: a triangle with a column or a row for each, or a long table with a row for each value.

The table is found as `read` finds any. What is particular here is which way it runs, and which cells name releases.
"""

import datetime
import os
import re
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from amb.errors import InputError
from amb.io.assemble_vintages import Entries, assemble, parse_release_name
from amb.io.reading import lexicon, limits
from amb.io.reading.axis import Axis, axes_down
from amb.io.reading.dates import to_days
from amb.io.reading.grid import Grid, Index, from_frame
from amb.io.reading.heading import unique
from amb.io.reading.lexicon import is_title
from amb.io.reading.numbers import ValueCells, blank_missing_codes, not_a_number, word_values
from amb.io.reading.options import Names, NotFoundError, Options, Sheets
from amb.io.reading.release_columns import END_TITLE, RELEASE_TITLE, START_TITLE, is_date
from amb.io.reading.sheets import Sheet, failing_as, open_sheets
from amb.io.reading.table import Table, dated_table
from amb.io.reading.unplaced import undated_rows
from amb.io.values import is_missing, is_pandas
from amb.series import stamps
from amb.series.stamps import YEAR
from amb.series.timeline import Integers
from amb.series.vintages import Vintages
from amb.support.notes import warn
from amb.support.types import Array, Data, When
from amb.support.wording import listing, quote

_VALUE_TITLE = re.compile(r"(?i)(obs.?)?value")
_NEVER = np.iinfo(np.int64).max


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
    with failing_as("the vintages in " + (f"'{os.fspath(data)}'"[:300] if is_file else "the table")):
        if is_file:
            sheets = open_sheets(data, sheet, options, notes, _find_dates)
        elif sheet is not None:
            raise InputError(f"It has no sheets, so sheet={sheet!r} cannot be used. Leave it out.")
        else:
            grid = _grid_of(data)
            sheets = [Sheet("", *_find_dates(grid if cells is None else grid.only(cells), options.period))]
        sheets = [one for one in sheets if one.axes]
        if not sheets:
            raise InputError("It is empty, or has no column of dates under a row of headings.")
        if sheet is None:
            found = _read_fullest(sheets, options, notes)
        else:
            found = assemble(Entries.joined([_entries(one, options, notes) for one in sheets]), options.period, notes)
    warn(*notes)
    return found


def _read_fullest(sheets: list[Sheet], options: Options, notes: list[str]) -> Vintages:
    """Read the sheet with the most numbers that has the series asked for."""
    sheets = sorted(sheets, key=lambda one: -int(one.grid.words.number[one.grid.codes].sum()))
    absent = []
    for one in sheets:
        try:
            entries = _entries(one, options, notes)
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
    is_counted = frame.ndim == 2 and frame.index.names == [None] and frame.index.dtype.kind == "i"
    if not is_counted or (len(frame) and frame.index.min() >= 1000):
        frame = frame.reset_index()
    columns = []
    for name, (_, items) in zip(unique(map(str, frame.columns), ()), frame.items(), strict=True):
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
    is_triangle = across and across[0].columns[0] < down[0].rows[0] and across[0].rows[-1] > max(down[0].columns)
    if is_triangle and _periods_run_across(grid, down[0], across[0]):
        return turned, across
    return grid, down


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
    filled = filled[np.lexsort((days, numbers, years))][:, filled.any(axis=0)]
    first_rows = set(filled.argmax(axis=0))
    last_rows = set(filled[::-1].argmax(axis=0))
    return len(first_rows) > len(last_rows)


def _first_year(years: stamps.Stamps, known: int) -> int:
    """A year of two digits lies at most 20 years after the latest that is `known` in full, or after this one."""
    latest = 20 + (known if known >= 100 else datetime.date.today().year)
    return int(np.where(years < 100, latest - (latest - years) % 100, years).min())


def _entries(sheet: Sheet, options: Options, notes: list[str]) -> Entries:
    """Return each value of a sheet with its date and its release."""
    own = sheet.notes()
    options = replace(options, year_starts=options.year_starts or sheet.grid.year_starts)
    with sheet.named_in_errors():
        table = dated_table(sheet.grid, sheet.axes[:1], replace(options, column=None), own)
        if table.heading.row is None or table.across is not None:
            raise InputError("It has no column of dates under a row of headings that name the releases.")
        releases = _Releases(table, _of_one_frequency(table, options.period), options, own)
        release = releases.column_of_releases([axis.columns[0] for axis in sheet.axes[1:]])
        entries = releases.triangle() if release is None else releases.long(release)
    limits.check_cells(len(np.unique(entries.days)), len(entries.names), "With whole releases, it", limits.CELLS)
    notes += own
    return entries


def _of_one_frequency(table: Table, period: int | None) -> Index:
    """Return the observations of the frequency `period`, if the dates are spelled in several."""
    assert table.parts is not None
    if period is not None and period in table.parts:
        return np.flatnonzero(table.parts == period)
    return np.arange(len(table.rows))


@dataclass(frozen=True)
class _Releases:
    """Some observations of a table, to be read as releases."""

    table: Table
    kept: Index
    options: Options
    notes: list[str]

    @property
    def titles(self) -> list[str]:
        return self.table.heading.titles

    def codes(self, column: int) -> Integers:
        return self.table.grid.codes[self.table.rows[self.kept], column]

    def column_of_releases(self, dated: list[int]) -> int | None:
        """Return the column that names each row's release, if the table is long."""
        grid = self.table.grid
        dated = [at for at in dated if not END_TITLE.fullmatch(self.titles[at]) and at not in self.table.dates]
        titled = [at for at, title in enumerate(self.titles) if RELEASE_TITLE.fullmatch(title)]
        # In a triangle, "first release" heads values, and none need recur.
        titled = [at for at in titled if at in dated or 0 < 2 * len(set(self.codes(at)) - {0}) <= len(self.kept)]
        is_filled = grid.words.number | grid.words.other
        titled = [at for at in titled if at not in self.table.dates and is_filled[self.codes(at)].any()]
        dates_repeat = len(np.unique(self.table.when)) < len(self.table.when)
        untitled = [at for at in dated if dates_repeat and grid.words.other[self.codes(at)].any()]
        return min(titled + untitled, key=lambda at: (at not in dated, at not in titled), default=None)

    def of_series(self, labels: list[int]) -> tuple["_Releases", list[str] | None]:
        """Keep the rows whose label is `column`. If there are none, keep all, and return the labels to choose from."""
        words = self.table.grid.words
        if self.options.by:
            columns = [words.of(self.codes(at)) for at in self.table.keys]
            candidates = [np.array(["/".join(parts) for parts in zip(*columns, strict=True)])]
        else:
            candidates = [np.array(words.of(self.codes(at))) for at in labels]
        for names in candidates:
            if self.options.column is not None and (names == self.options.column).any():
                return replace(self, kept=self.kept[names == self.options.column]), None
        varying = [np.unique(names).tolist() for names in candidates if (names != names[0]).any()]
        return self, [name for names in varying for name in names]

    def triangle(self) -> Entries:
        """Read a table with a column for each release."""
        table, titles, column = self.table, self.titles, self.options.column
        dated = [at for at, title in enumerate(titles) if at not in table.dates and parse_release_name(title)]
        columns = sorted({*table.columns[0].tolist(), *dated} - set(table.keys))
        untitled = [at for at in columns if not titles[at]]
        if untitled:
            self.notes.append(f"Left out for having no name: the numbers in {table.grid.span(table.rows, untitled)}.")
        columns = [at for at in columns if titles[at]]
        if table.grid.transposed and len(columns) / 2 < len(dated) < len(columns):
            undated = [titles[at] for at in columns if at not in dated]
            self.notes.append(f"Left out for naming no date of release: {listing(undated)}.")
            columns = [at for at in columns if at in dated]
        part, choices = self.of_series([at for at in table.labels if at not in columns and titles[at]])
        parsed = {at: parse_release_name(titles[at]) for at in columns}
        stems = {at: name.stem if name else "" for at, name in parsed.items()}
        series = [stem for stem in dict.fromkeys(stems.values()) if stem]
        if column in series:
            columns = [at for at in columns if stems[at] == column]
        elif len(series) > 1 or (column is not None and choices is not None and (series or choices)):
            cause = "holds several series" if column is None else f"has no series {quote(column)}"
            error = InputError if column is None else NotFoundError
            raise error(f"It {cause}. Give column= one of {listing(choices or series, 10)}.")
        if not columns:
            raise InputError("It has no column of values. Give a column for each release, or a column `vintage`.")
        values = part.values(columns)
        days, release = np.meshgrid(table.when[part.kept], np.arange(len(columns)), indexing="ij")
        names = [titles[at] for at in columns]
        if 10 * len(set(names)) > 9 * len(names):  # now and then, two releases came in one month
            names = unique(names, ())
        issued = self.issued([titles[at] for at in columns])
        name = column or next(iter(series), None)
        return Entries(name, names, issued, release.ravel(), days.ravel(), values.ravel(), choices or [])

    def long(self, release: int) -> Entries:
        """Read a table with a row for each value, whose column `release` says when it was published."""
        table, titles, column = self.table, self.titles, self.options.column
        end = next((at for at, title in enumerate(titles) if END_TITLE.fullmatch(title)), None)
        labels = [at for at in table.labels if at not in (release, end) and titles[at]]
        labels = [at for at in labels if at in table.keys or table.grid.words.other[self.codes(at)].any()]
        part, choices = self.of_series(labels)
        numeric = [at for at in table.columns[0].tolist() if at not in (release, end)]
        chosen = [at for at in (*numeric, *table.labels) if titles[at] == column and at not in labels]
        if column is not None and choices is not None and not chosen:
            known = choices or [titles[at] for at in numeric]
            raise NotFoundError(f"It has no series {quote(column)}. Give column= one of {listing(known, 10)}.")
        chosen = chosen or [at for at in numeric if _VALUE_TITLE.fullmatch(titles[at])] or numeric
        if len(chosen) != 1:
            remedy = f"Pick one with column=: {listing(titles[at] for at in chosen)}." if chosen else "Add one."
            raise InputError(f"It has {len(chosen) or 'no'} columns of values. {remedy}")
        return part.rows_as_entries(chosen[0], release, end)._replace(choices=choices or [])

    def rows_as_entries(self, value: int, release: int, end: int | None) -> Entries:
        """Read the columns of the value, its release and, if there is one, the end of its validity."""
        grid = self.table.grid
        values = self.values([value])[:, 0]
        codes = self.codes(release)
        if end is not None:  # a row with only an end withdraws the value of its date
            values[codes == 0] = np.nan
            codes = np.where(codes == 0, self.codes(end), codes)
        if not codes.all():
            row = self.table.rows[self.kept[codes.argmin()]]
            raise InputError(f"There is no release at {grid.place(row, release)}. Fill it in, or delete its row.")
        kinds, firsts, position = np.unique(codes, return_index=True, return_inverse=True)
        names = grid.words.of(kinds[np.argsort(firsts)])
        position = np.argsort(np.argsort(firsts))[position]
        name = self.options.column or self.titles[value]
        entries = Entries(name, names, self.issued(names), position, self.table.when[self.kept], values, [])
        if not START_TITLE.fullmatch(self.titles[release]):
            return entries
        return entries._replace(has_starts=True, last_days=None if end is None else self.last_days(end))

    def last_days(self, end: int) -> Integers:
        """Return the last day on which each value stood. An open end is empty, or in the year 9999."""
        kinds, position = np.unique(self.codes(end), return_inverse=True)
        texts = [_with_dashes(text) for text in self.table.grid.words.of(kinds)]
        closed = [at for at, text in enumerate(texts) if is_date(text)]
        days = np.full(len(kinds), _NEVER)
        if closed:
            found = np.array([stamps.parse(texts[at]) for at in closed], dtype=np.int32)
            days[closed] = to_days(found, lambda at: quote(texts[closed[at]]), self.options, self.notes)[0]
        is_exclusive = self.titles[end].lower().startswith("valid")  # the moment at which the next value came
        return days[position] - 1 if is_exclusive else days[position]

    def values(self, columns: list[int]) -> Array:
        """Return the numbers in some columns, with NaN at the gaps."""
        grid = self.table.grid
        rows = self.table.rows[self.kept]
        self.notes.extend(undated_rows(self.table, np.array(columns), np.zeros(0, np.intp)))
        cells = grid.codes[rows][:, columns]

        def first_cell(among: np.ndarray) -> str:
            row, at = divmod(int(np.argmax(among[cells])), len(columns))
            return grid.cell(rows[row], columns[at])

        value_cells = ValueCells(cells, np.ones(cells.shape, bool), np.zeros(len(cells), np.intp), first_cell)
        of_words, is_unfit, decimal = word_values(grid, value_cells, self.options.decimal, self.notes)
        unfit = cells[is_unfit[cells]]
        if len(unfit):
            raise not_a_number(first_cell(is_unfit), bool(grid.words.number[unfit[0]]), decimal)
        values = of_words[cells].reshape(1, -1)  # all releases are one series, and share its codes for a gap
        blank_missing_codes(values, of_words, first_cell, self.notes)
        return values.reshape(cells.shape)

    def issued(self, names: list[str]) -> list[stamps.Stamp] | None:
        """Return the date in each name, with its day and month in order, if all have one."""
        found = [name.stamp for name in map(parse_release_name, names) if name]
        if len(found) < len(names):
            return None
        if any(x.parts == stamps.EITHER for x in found):
            options = replace(self.options, start=None)
            days = to_days(np.array(found, dtype=np.int32), lambda at: quote(names[at]), options, self.notes)[0]
            return [stamps.Stamp(stamps.DAILY, x.year, x.month, x.day) for x in days.view("M8[D]").tolist()]
        return found


def _with_dashes(text: str) -> str:
    return re.sub(r"^([0-9]{4})([01][0-9])([0-3][0-9])$", r"\1-\2-\3", text)
