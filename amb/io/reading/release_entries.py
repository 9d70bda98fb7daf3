"""From a sheet whose periods run down to its entries: each value with its date and its release."""

import re
from dataclasses import dataclass, replace

import numpy as np

from amb.errors import InputError
from amb.io.assemble_vintages import Entries, parse_release_name
from amb.io.reading import limits
from amb.io.reading.dates import to_days
from amb.io.reading.grid import Index
from amb.io.reading.heading import unique
from amb.io.reading.numbers import ValueCells, blank_missing_codes, not_a_number, word_values
from amb.io.reading.options import NotFoundError, Options
from amb.io.reading.release_columns import END_TITLE, RELEASE_TITLE, START_TITLE, is_date
from amb.io.reading.sheets import Sheet
from amb.io.reading.table import Table, dated_table
from amb.io.reading.unplaced import undated_rows
from amb.series import stamps
from amb.series.timeline import Integers
from amb.support.types import Array
from amb.support.wording import listing, quote

_VALUE_TITLE = re.compile(r"(?i)(obs.?)?value")
_NEVER = np.iinfo(np.int64).max


def entries_of(sheet: Sheet, options: Options, notes: list[str]) -> Entries:
    """Return each value of a sheet with its date and its release."""
    notes_of_sheet = sheet.notes()
    options = replace(options, year_starts=options.year_starts or sheet.grid.year_starts)
    with sheet.named_in_errors():
        table = dated_table(sheet.grid, sheet.axes[:1], replace(options, column=None), notes_of_sheet)
        if table.heading.row is None or table.across is not None:
            raise InputError("It has no column of dates under a row of headings that name the releases.")
        releases = _Releases(table, _of_one_frequency(table, options.period), options, notes_of_sheet)
        release = releases.column_of_releases([axis.columns[0] for axis in sheet.axes[1:]])
        entries = releases.triangle() if release is None else releases.long(release)
    limits.check_cells(len(np.unique(entries.days)), len(entries.names), "With whole releases, it", limits.CELLS)
    notes += notes_of_sheet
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
        """Return the number of the word in each cell of a column. That of an empty cell is 0."""
        return self.table.grid.codes[self.table.rows[self.kept], column]

    def has_text(self, column: int) -> bool:
        return bool(self.table.grid.words.other[self.codes(column)].any())

    def has_number(self, column: int) -> bool:
        return bool(self.table.grid.words.number[self.codes(column)].any())

    def repeats_its_words(self, column: int) -> bool:
        """Say whether a column has words, and at least twice as many rows as distinct words."""
        distinct_words = set(self.codes(column)) - {0}
        return 0 < 2 * len(distinct_words) <= len(self.kept)

    def column_of_releases(self, dated: list[int]) -> int | None:
        """Return the column that names each row's release, if the table is long. `dated` are the columns of dates."""
        dated = [at for at in dated if at not in self.table.dates and not END_TITLE.fullmatch(self.titles[at])]
        titled = []
        for at, title in enumerate(self.titles):
            if at in self.table.dates or not RELEASE_TITLE.fullmatch(title):
                continue
            # In a triangle, a title such as "first release" heads values. Unlike names of releases, they seldom recur.
            may_hold_names = at in dated or self.repeats_its_words(at)
            if may_hold_names and (self.has_text(at) or self.has_number(at)):
                titled.append(at)
        periods_repeat = len(np.unique(self.table.when)) < len(self.table.when)
        untitled = [at for at in dated if periods_repeat and self.has_text(at)]
        # A column of dates is preferred, and then one whose title speaks of releases.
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
        columns = self.columns_of_triangle()
        labels = [at for at in self.table.labels if at not in columns and self.titles[at]]
        part, choices = self.of_series(labels)
        name, columns = self.columns_of_series(columns, choices)
        if not columns:
            raise InputError("It has no column of values. Give a column for each release, or a column `vintage`.")

        values = part.values(columns)
        days, release = np.meshgrid(self.table.when[part.kept], np.arange(len(columns)), indexing="ij")
        titles = [self.titles[at] for at in columns]
        # Now and then two releases came in one month, and share a title. If many do, `assemble` refuses them.
        seldom_repeat = 10 * len(set(titles)) > 9 * len(titles)
        names = unique(titles, ()) if seldom_repeat else titles
        return Entries(name, names, self.issued(titles), release.ravel(), days.ravel(), values.ravel(), choices or [])

    def columns_of_triangle(self) -> list[int]:
        """Return the columns that hold a release, and note the numbers that are left out."""
        table = self.table
        titles = self.titles
        dated = [at for at, title in enumerate(titles) if at not in table.dates and parse_release_name(title)]
        numeric = table.columns[0].tolist()
        columns = sorted({*numeric, *dated} - set(table.keys))

        untitled = [at for at in columns if not titles[at]]
        if untitled:
            self.notes.append(f"Left out for having no name: the numbers in {table.grid.span(table.rows, untitled)}.")
        columns = [at for at in columns if titles[at]]

        most_but_not_all_are_dated = len(columns) / 2 < len(dated) < len(columns)
        if table.grid.transposed and most_but_not_all_are_dated:
            undated = [titles[at] for at in columns if at not in dated]
            self.notes.append(f"Left out for naming no date of release: {listing(undated)}.")
            columns = [at for at in columns if at in dated]
        return columns

    def columns_of_series(self, columns: list[int], choices: list[str] | None) -> tuple[str | None, list[int]]:
        """Return the name of the series and its columns. A title such as GDP2003Q2 begins with that name.

        `choices` are those of `of_series`: None if the labels of the rows have picked the series already.
        """
        asked = self.options.column
        stems = {}
        for at in columns:
            parsed = parse_release_name(self.titles[at])
            if parsed and parsed.stem:
                stems[at] = parsed.stem
        series = list(dict.fromkeys(stems.values()))
        if asked in series:
            return asked, [at for at in stems if stems[at] == asked]

        remedy = f"Give column= one of {listing(choices or series, 10)}."
        if asked is None:
            if len(series) > 1:
                raise InputError(f"It holds several series. {remedy}")
        else:
            names_others = choices is not None and bool(series or choices)
            if len(series) > 1 or names_others:
                raise NotFoundError(f"It has no series {quote(asked)}. {remedy}")
        return asked or next(iter(series), None), columns

    def long(self, release: int) -> Entries:
        """Read a table with a row for each value, whose column `release` says when it was published."""
        table = self.table
        titles = self.titles
        end = next((at for at, title in enumerate(titles) if END_TITLE.fullmatch(title)), None)
        titled_labels = [at for at in table.labels if at not in (release, end) and titles[at]]
        labels = [at for at in titled_labels if at in table.keys or self.has_text(at)]
        part, choices = self.of_series(labels)

        asked = self.options.column
        numeric = [at for at in table.columns[0].tolist() if at not in (release, end)]
        titled_as_asked = [at for at in (*numeric, *table.labels) if titles[at] == asked and at not in labels]
        is_picked_by_label = choices is None
        if asked is not None and not is_picked_by_label and not titled_as_asked:
            known = choices or [titles[at] for at in numeric]
            raise NotFoundError(f"It has no series {quote(asked)}. Give column= one of {listing(known, 10)}.")

        titled_as_value = [at for at in numeric if _VALUE_TITLE.fullmatch(titles[at])]
        chosen = titled_as_asked or titled_as_value or numeric
        if not chosen:
            raise InputError("It has no columns of values. Add one.")
        if len(chosen) > 1:
            names = listing(titles[at] for at in chosen)
            raise InputError(f"It has {len(chosen)} columns of values. Pick one with column=: {names}.")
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
        # The releases are numbered in the order in which they first appear.
        kinds, first_rows, kind_of_row = np.unique(codes, return_index=True, return_inverse=True)
        by_appearance = np.argsort(first_rows)
        names = grid.words.of(kinds[by_appearance])
        release_of_row = np.argsort(by_appearance)[kind_of_row]
        name = self.options.column or self.titles[value]
        entries = Entries(name, names, self.issued(names), release_of_row, self.table.when[self.kept], values, [])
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
            """Describe the first cell whose word is `among` those marked."""
            row, at = divmod(int(np.argmax(among[cells])), len(columns))
            return grid.cell(rows[row], columns[at])

        every_cell = np.ones(cells.shape, bool)
        one_group = np.zeros(len(cells), np.intp)
        value_cells = ValueCells(cells, every_cell, one_group, first_cell)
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
    """Turn 20240815 into 2024-08-15. Any other text comes back as it is."""
    return re.sub(r"^([0-9]{4})([01][0-9])([0-3][0-9])$", r"\1-\2-\3", text)
