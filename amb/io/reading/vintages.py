"""Tables of releases: a triangle with a column or a row for each, or a long table with a row for each value."""

import os
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from amb.errors import InputError
from amb.io.reading.dates import to_days
from amb.io.reading.grid import Codes, Grid, as_text, from_columns
from amb.io.reading.numbers import not_a_number, word_values
from amb.io.reading.options import Options
from amb.io.reading.sources import tables
from amb.io.releases import Entries, assemble, issue_in
from amb.io.values import is_missing, is_pandas
from amb.names import Array, Data
from amb.notes import warn
from amb.series import stamps
from amb.series.timeline import Integers
from amb.series.vintages import Vintages
from amb.wording import listing, quote

_RELEASE_TITLE = re.compile(r"\D*(vintage|release|real.?time.?start|edition|publi|issued|as.?of)\D*", re.I)
_POINTER = "Read the file with amb.read_vintages, or the flag --vintages."
_END_TITLE = re.compile(r"real.?time.?end\D*", re.I)
_DATE_TITLE = re.compile(
    r"((obs|observation|ref|reference|time|period.?start).?)?(date|period|time|quarter|month|year)"
)
_VALUE_TITLE = re.compile(r"(obs.?)?value")


def read_vintages(
    data: Data,
    *,
    column: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
) -> Vintages:
    """Read the releases of one series from a file, or from a pandas or polars frame.

    The table has a column for each release, a row for each date and release, or rows with `realtime_start` and
    `realtime_end`. `column` picks one of several series, by its heading or label. The rest is as in `read`.
    """
    options, is_file = Options(None, None, None, decimal, day_first), isinstance(data, str | os.PathLike)
    where = f"'{os.fspath(data)}'"[:300] if is_file else "the table"
    try:
        loaders = tables(Path(os.path.expanduser(data))) if is_file else {"": lambda: _grid_of(data)}
        names = [x for x in loaders if sheet is None or str(sheet).lower() == x.lower()]
        names = names or [x for at, x in enumerate(loaders, 1) if x and str(sheet) == str(at)]
        if not names:
            remedy = f"Give one of {listing(loaders, 12)}, or a number from 1." if any(loaders) else "Leave it out."
            raise InputError(f"It has no sheet {sheet!r}. {remedy}")
        grids = {name: loaders[name]() for name in names}
        for name, grid in sorted(grids.items(), key=lambda item: -np.count_nonzero(item[1].codes)):
            notes = [f"Sheet {quote(name)} was read. Choose another with sheet=: {listing(grids)}."] * (len(grids) > 1)
            if (table := _Table.of(grid, options, notes)) is not None:
                found = assemble(table.entries(None if column is None else str(column)), notes)
                warn(*notes)
                return found
        raise InputError("It is empty, or has no column of dates under a row of headings.")
    except InputError as error:
        raise InputError(f"Cannot read the vintages in {where}. {error}") from error.__cause__


def duplicate_remedy(grid: Grid, titles: list[str], rows: Integers) -> str:
    """Say what to do with two rows for one date. If they are of different releases, neither is a mistake."""
    for at in np.flatnonzero(np.ptp(grid.codes[rows, : len(titles)], axis=0)).tolist():
        recurs = 2 * len(np.unique(grid.codes[:, at])) < len(grid.codes)
        if _RELEASE_TITLE.fullmatch(titles[at]) or (recurs and _holds_dates(grid, grid.codes[rows, at], "", at)):
            return f"They are of different releases. {_POINTER}"
    return "Delete one."


def note_on_releases(grid: Grid, titles: list[str], row: int, names: list[str]) -> list[str]:
    """Say so if the series of a long table, which has this `row`, are named by their release."""
    labels = [grid.text(row, at) for at, title in enumerate(titles) if _RELEASE_TITLE.fullmatch(title)]
    is_spread = len(names) > 1 and any(label and label in name for label in labels for name in names)
    return [f"Each release was read as a series of its own. {_POINTER}"] * is_spread


def _grid_of(frame: Data) -> Grid:
    if isinstance(frame, pl.DataFrame | pl.LazyFrame):
        columns = frame.lazy().collect().get_columns()
    elif is_pandas(frame, "DataFrame", "Series"):
        is_counted = frame.ndim == 2 and frame.index.names == [None] and frame.index.dtype.kind == "i"
        is_counted = is_counted and not (len(frame) and frame.index.min() >= 1000)
        columns = [
            pl.Series(str(name), items.to_numpy(dtype=float, na_value=np.nan))
            if items.dtype.kind in "iuf"
            else pl.Series(str(name), [None if is_missing(x) else str(x) for x in items], dtype=pl.String)
            for name, items in (frame if is_counted else frame.reset_index()).items()
        ]
    else:
        raise InputError(f"A {type(frame).__name__} is no table. Pass a pandas or polars frame, or a file's path.")
    cells = [pl.Series([x.name]).append(as_text(x.rename(""))) for x in columns]
    return from_columns(cells, len(cells[0]) if cells else 1)


class _Table(NamedTuple):
    """The `rows` under the headings that have a date, and the columns that hold dates."""

    grid: Grid
    titles: list[str]
    rows: Integers
    dates: int
    release: int | None
    options: Options
    notes: list[str]

    @classmethod
    def of(cls, grid: Grid, options: Options, notes: list[str]) -> "_Table | None":
        filled = np.count_nonzero(grid.codes[:, 1:], axis=1)
        if len(filled) < 2:
            return None
        head = int(filled.argmax())
        titles, body = grid.words.of(grid.codes[head]), grid.codes[head + 1 :]
        dated = [at for at in range(min(len(titles), 30)) if _holds_dates(grid, body[:, at], titles[at], at)]
        dated = [at for at in dated if not _END_TITLE.fullmatch(titles[at])]
        named = [at for at, title in enumerate(titles) if _RELEASE_TITLE.fullmatch(title)]
        free = sorted(set(dated) - set(named), key=lambda at: (not _DATE_TITLE.fullmatch(titles[at].lower()), at))
        is_across = _begins_after_headings(grid, head) if free == [0] else named[:1] == [0] and not free
        if sum(issue_in(x) is not None for x in titles) > 1 and is_across:
            grid = grid.transpose()  # a row for each release
            rows = 1 + np.flatnonzero(grid.codes[1:, head])
            is_release = (np.arange(grid.codes.shape[1]) > head) & grid.codes[1:].any(axis=0)  # and no footnote
            titles = grid.words.of(grid.codes[0] * is_release)
            return cls(grid, titles, rows[_are_dates(grid, grid.codes[rows, head])], head, None, options, notes)
        if not free:
            return None
        rows = head + 1 + np.arange(len(body))
        has_number = grid.words.number[np.delete(body, free[0], axis=1)].any(axis=1)
        rows = rows[has_number | _are_dates(grid, body[:, free[0]])]
        # In a triangle, "first release" heads values, and none need recur.
        named = [at for at in named if at in dated or 2 * len(np.unique(grid.codes[rows, at])) <= len(rows)]
        release = min(named + free[1:2], key=lambda at: (at not in dated, at not in named), default=None)
        return cls(grid, titles, rows, free[0], release, options, notes)

    def entries(self, column: str | None) -> Entries:
        words, titles = self.grid.words, self.titles
        ends = [at for at, title in enumerate(titles) if _END_TITLE.fullmatch(title)]
        rest = [at for at, title in enumerate(titles) if title and at not in (self.dates, self.release, *ends)]
        cells = self.grid.codes[self.rows]
        labels = [at for at in rest if words.other[cells[:, at]].sum() > words.number[cells[:, at]].sum()]
        labels = [at for at in labels if self.release is not None or issue_in(titles[at]) is None]
        numeric = [at for at in rest if at not in labels]
        table = self
        if matching := [at for at in labels if column in words.of(np.unique(cells[:, at]))]:
            table = self._replace(rows=self.rows[np.array(words.of(cells[:, matching[0]])) == column])
        choices = [
            text
            for at in labels
            if len(kinds := np.unique(self.grid.codes[table.rows, at])) > 1
            for text in words.of(kinds)
        ]
        if self.release is None:
            return table.triangle(numeric, column, bool(matching), choices)
        chosen = [at for at in numeric if titles[at] == column]
        if column is not None and not matching and not chosen:
            known = choices or [titles[at] for at in numeric]
            raise InputError(f"It has no series {quote(column)}. Give column= one of {listing(known, 10)}.")
        chosen = chosen or [at for at in numeric if _VALUE_TITLE.fullmatch(titles[at].lower())] or numeric
        if len(chosen) != 1:
            found = f"Pick one with column=: {listing(titles[at] for at in chosen)}." if chosen else "Add one."
            raise InputError(f"It has {len(chosen) or 'no'} columns of values. {found}")
        return table.long(chosen[0], ends[0] if ends else None, column or titles[chosen[0]], choices)

    def triangle(self, numeric: list[int], column: str | None, is_label: bool, choices: list[str]) -> Entries:
        stems = {at: issue.stem if (issue := issue_in(self.titles[at])) else "" for at in numeric}
        series = [x for x in dict.fromkeys(stems.values()) if x]
        if column in series:
            numeric = [at for at in numeric if stems[at] == column]
        elif len(series) > 1 or (column is not None and not is_label and (series or choices)):
            cause = "holds several series" if column is None else f"has no series {quote(column)}"
            raise InputError(f"It {cause}. Give column= one of {listing(choices or series, 10)}.")
        if not numeric:
            raise InputError("It has no column of values. Give a column for each release, or a column `vintage`.")
        values = self._values(np.array(numeric))
        days, release = np.meshgrid(self.days_of(self.dates), np.arange(len(numeric)), indexing="ij")
        names = [self.titles[at] for at in numeric]
        name = column or next(iter(series), None)
        return Entries(name, names, self._issued(names), release.ravel(), days.ravel(), values.ravel(), choices)

    def long(self, at: int, end: int | None, name: str, choices: list[str]) -> Entries:
        assert self.release is not None
        values, days = self._values(np.array([at]))[:, 0], self.days_of(self.dates)
        codes = self.grid.codes[self.rows, self.release]
        if not codes.all():
            raise InputError(f"There is no release at {self.grid.place(self.rows[codes.argmin()], self.release)}.")
        kinds, firsts, release = np.unique(codes, return_index=True, return_inverse=True)
        names, release = self.grid.words.of(kinds[np.argsort(firsts)]), np.argsort(np.argsort(firsts))[release]
        issued = self._issued(names)
        if "start" not in self.titles[self.release].lower():
            return Entries(name, names, issued, release, days, values, choices)
        starts, until = self.days_of(self.release), np.full(len(days), np.iinfo(np.int64).max)
        if end is not None:  # an open end is empty, or in the year 9999
            closed = _are_dates(self.grid, self.grid.codes[self.rows, end])
            until[closed] = self._replace(rows=self.rows[closed]).days_of(end)
        else:  # a value holds until the next for its date
            order = np.lexsort((starts, days))
            followed = (np.diff(days[order]) == 0) & (np.diff(starts[order]) > 0)
            until[order[:-1][followed]] = starts[order[1:][followed]] - 1
        each = starts[np.sort(firsts)]
        row, release = np.nonzero((starts[:, None] <= each) & (each <= until[:, None]))
        return Entries(name, names, issued, release, days[row], values[row], choices)

    def _values(self, columns: Integers) -> Array:
        grid, cells = self.grid, self.grid.codes[np.ix_(self.rows, columns)]

        def first_cell(among: np.ndarray) -> str:
            row, at = divmod(int(np.argmax(among[cells])), len(columns))
            return grid.cell(self.rows[row], columns[at])

        values, unfit, decimal = word_values(grid, cells, cells, self.options.decimal, first_cell, self.notes)
        if len(bad := cells[unfit[cells]]):
            raise not_a_number(first_cell(unfit), bool(grid.words.number[bad[0]]), decimal)
        return values[cells]

    def days_of(self, column: int) -> Integers:
        kinds, firsts, position = np.unique(self.grid.codes[self.rows, column], return_index=True, return_inverse=True)
        order = np.argsort(firsts)
        found = [_stamp(text) for text in self.grid.words.of(kinds[order])]

        def cell(at: int) -> str:
            return self.grid.cell(self.rows[firsts[order[at]]], column)

        if None in found:
            raise InputError(f"{cell(found.index(None))} is not a date. Correct it, or delete its row.")
        days = to_days(np.array(found, dtype=np.int32).reshape(-1, 4), cell, self.options, self.notes)[0]
        return days[np.argsort(order)[position]]

    def _issued(self, names: list[str]) -> list[stamps.Stamp] | None:
        """Return the date in each name, with its day and month in order, if all have one."""
        found = [issue.stamp for issue in map(issue_in, names) if issue]
        if len(found) < len(names):
            return None
        if any(x.parts == stamps.EITHER for x in found):
            days = to_days(np.array(found, dtype=np.int32), lambda at: quote(names[at]), self.options, self.notes)[0]
            return [stamps.Stamp(stamps.DAILY, x.year, x.month, x.day) for x in days.view("M8[D]").tolist()]
        return found


def _stamp(text: str) -> stamps.Stamp | None:
    found = stamps.parse(
        re.sub(r"^([0-9]{4})([01][0-9])([0-3][0-9])?$", lambda x: "-".join(filter(None, x.groups())), text)
    )
    return found if found and found.year != stamps.NO_YEAR else None


def _begins_after_headings(grid: Grid, head: int) -> bool:
    """No release is years older than its first date. If the headings are, they must be the dates."""
    body = grid.codes[head + 1 :]
    across, down = (
        min((x.year for x in map(_stamp, grid.words.of(codes)) if x), default=0)
        for codes in (grid.codes[head, grid.words.number[body].any(axis=0)], np.unique(body[:, 0]))
    )
    return 1000 < across < down - 1


def _are_dates(grid: Grid, codes: Codes) -> np.ndarray:
    kinds, position = np.unique(codes, return_inverse=True)
    return np.array([_stamp(text) is not None for text in grid.words.of(kinds)], dtype=bool)[position]


def _holds_dates(grid: Grid, codes: Codes, title: str, at: int) -> bool:
    """Numbers, such as years, are dates only in the first column or under a heading that says so."""
    codes = codes[codes > 0][:200]
    if 2 * grid.words.plain[codes].sum() > len(codes) and at and not _DATE_TITLE.fullmatch(title.lower()):
        return False
    return 2 * _are_dates(grid, codes).sum() > len(codes)
