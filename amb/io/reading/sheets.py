"""The sheets of a workbook or archive: which to open, which to read, and which belong together."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from amb.errors import InputError
from amb.io.reading import sources
from amb.io.reading.align import Faults, to_frame
from amb.io.reading.axis import Axis, find_axis
from amb.io.reading.grid import Grid, from_frame
from amb.io.reading.join import join
from amb.io.reading.options import NotFoundError, Options
from amb.io.reading.release_columns import HoldsReleasesError
from amb.io.reading.table import dated_table
from amb.io.reading.undated import undated_table
from amb.series.spelling import is_integer
from amb.series.stamps import DAILY, PARTS, YEAR
from amb.support.types import PathLike
from amb.support.wording import listing, quote

Finder = Callable[[Grid, int | None], tuple[Grid, list[Axis]]]

_FEW_DATES = 3  # a sheet with no more may be a cover


@dataclass(frozen=True)
class Sheet:
    """A sheet, or the one table of a file, with its columns of dates, the likeliest first."""

    name: str
    grid: Grid
    axes: list[Axis]
    is_one_of_several: bool = False  # so that advice must name it

    @property
    def weight(self) -> float:
        """Its number of dates, roughly. Without dates, a sheet ranks below any with a few."""
        if self.axes:
            return self.axes[0].weight
        numbers = int(self.grid.words.number.sum())
        return _FEW_DATES * numbers / (numbers + 20)

    def notes(self) -> list[str]:
        """Return what there is to say of its cells, whatever table they hold."""
        return list(filter(None, (self.grid.encoding_note, *self.grid.notes)))

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """Give an error this sheet's name, also in its advice, and say if the encoding is a guess."""
        try:
            yield
        except InputError as error:
            if self.is_one_of_several and re.search(r"\w=", str(error)) and not isinstance(error, NotFoundError):
                error.args = (f"{error} Also give sheet={self.name!r}.",)
            if self.grid.encoding_note:
                error.args = (f"{error} {self.grid.encoding_note}",)
            error.add_note(self.name)
            raise

    def read(self, options: Options, faults: Faults) -> tuple[pl.DataFrame, list[str]]:
        notes = self.notes()
        options = replace(options, year_starts=options.year_starts or self.grid.year_starts)
        with self.named_in_errors():
            if self.axes:
                table = dated_table(self.grid, self.axes, options, notes)
            else:
                table = undated_table(self.grid, options, notes)
            return to_frame(table, options, notes, faults), notes


@contextmanager
def failing_as(subject: str) -> Iterator[None]:
    """Begin any error with what could not be read."""
    try:
        yield
    except InputError as error:
        subject += "".join(f", sheet {quote(name)}" for name in getattr(error, "__notes__", ()) if name)
        kind = HoldsReleasesError if isinstance(error, HoldsReleasesError) else InputError
        raise kind(f"Cannot read {subject}. {error}") from error.__cause__
    except MemoryError:
        raise InputError(f"Cannot read {subject}. It does not fit in memory. Split the file.") from None


def open_sheets(path: PathLike, sheet: Any, options: Options, notes: list[str], find: Finder) -> list[Sheet]:
    """Load the sheets that `sheet` gives, or all, and `find` their dates."""
    loaders = sources.tables(Path(os.path.expanduser(path)), options.encoding)
    names = _chosen(list(loaders), sheet)
    is_open_choice = sheet is None and len(names) > 1
    sheets: list[Sheet] = []
    absent = []
    for name in names:
        try:
            grid = loaders.pop(name)()
            grid = grid if options.cells is None else grid.only(options.cells)
            sheets.append(Sheet(name, *find(grid, options.period), is_open_choice))
        except InputError as error:
            place = f" This is in sheet {quote(name)}; choose another with sheet=." if len(names) > 1 else ""
            fault = InputError(f"{error}{place}")
            if isinstance(error, NotFoundError) and not isinstance(sheet, list | tuple):
                absent.append(fault)
            elif is_open_choice and any(one.weight > _FEW_DATES for one in sheets):
                notes.append(f"Sheet {quote(name)} cannot be read. {error}")
            else:
                raise fault from error.__cause__
    if not sheets:
        raise absent[0]
    return sheets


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


def read_first(sheets: list[Sheet], options: Options, faults: Faults) -> tuple[pl.DataFrame, list[str]]:
    """Read the first sheet that holds the data asked for, with those that continue it.

    A cover or a list of contents has far fewer dates than the data.
    """
    best_visible = max((one.weight for one in sheets if not one.grid.hidden), default=0)
    best = best_visible if best_visible > _FEW_DATES else max(one.weight for one in sheets)
    enough = min(best / 2, max(best / 10, 8))
    tables = [one for one in sheets if one.weight >= min(enough, _FEW_DATES)]  # a shorter table is at least named
    tables.sort(key=lambda one: (one.weight < enough, one.grid.hidden))
    absent: list[InputError] = []
    for at, one in enumerate(tables):
        parts = _continuations(one, sheets)
        try:
            frame, notes = (
                read_joined(parts, options, faults, every=False) if len(parts) > 1 else one.read(options, faults)
            )
        except NotFoundError as error:
            absent.append(error)
            continue
        read = [part.name for part in parts]
        others = [other.name for other in tables[at + 1 :] if other.name not in read]
        choice = f"Sheet {quote(one.name)} was read."
        if len(parts) > 1:
            choice = f"Sheets {listing(read)} continue one table, and were joined."
        if others:
            notes.append(f"{choice} Choose another with sheet=: {listing(others)}. sheet='all' joins them.")
        elif len(parts) > 1:
            notes.append(choice)
        return frame, notes
    raise absent[0]


def _continuations(first: Sheet, sheets: list[Sheet]) -> list[Sheet]:
    """Return `first` with the sheets that have its heading and its kind of dates, if no two share a period."""
    if not first.axes or len(sheets) == 1:
        return [first]
    form = _form(first)
    alike = [one for one in sheets if one.axes and one.grid.hidden == first.grid.hidden and _form(one) == form]
    periods = [np.unique(one.axes[0].stamps, axis=0) for one in alike]
    is_disjoint = len(np.unique(np.concatenate(periods), axis=0)) == sum(map(len, periods))
    spacings = {_months_between(stamps) for stamps in periods if len(stamps) > 2}
    return alike if is_disjoint and len(spacings) < 2 else [first]


def _form(sheet: Sheet) -> tuple[Any, ...]:
    """Return what the sheets of one table share: all that stands above the dates, but for the sheet's own years."""
    grid, axis = sheet.grid, sheet.axes[0]
    years = "|".join(map(str, np.unique(axis.stamps[:, YEAR])[:200]))
    above = grid.codes[max(axis.rows[0] - 100, 0) : axis.rows[0]]
    texts = [re.sub(rf"\b(?:{years})\b(?! ?=)", "", text) for text in grid.words.of(above[above != 0])]
    return grid.transposed, axis.columns, int(axis.stamps[-1, PARTS]), texts


def _months_between(stamps: np.ndarray) -> int:
    """Return the usual number of whole months from one of some rising days to the next."""
    if stamps[0, PARTS] != DAILY:
        return 0
    months = stamps[:, YEAR:] @ [12, 1, 1 / 31]
    return round(float(np.median(np.diff(months))))


def read_joined(sheets: list[Sheet], options: Options, faults: Faults, every: bool) -> tuple[pl.DataFrame, list[str]]:
    """Read each sheet, and then the table that they make together. Of `every` sheet, only those with dates count."""
    frames = {}
    notes = []
    absent = []
    for one in sheets:
        if every and not (one.axes and one.weight > 1):
            continue
        try:
            frames[one.name], own = one.read(replace(options, is_part=True, spacing="natural"), faults)
        except NotFoundError as error:
            absent.append(error)
        else:
            notes += [f"Sheet {quote(one.name)}: {note}" for note in own]
    if not frames and options.by and absent:
        raise absent[0]
    if not frames and options.column is None:
        raise InputError("No sheet has dates to be joined by. Choose one with sheet=.")
    if not frames:  # the name may be one that the joined table gives, such as "North/Sales"
        frame, notes = read_joined(sheets, replace(options, column=None), {}, every)
        return Sheet("", *find_axis(from_frame(frame), None)).read(replace(options, by=()), faults)[0], notes
    left_out = [one.name for one in sheets if one.name not in frames and one.grid.words.number.any()]
    if left_out:
        lacking = "dates" if options.column is None else "that series"
        notes.append(f"Sheets without {lacking} were left out: {listing(left_out)}.")
    whole = Sheet("", *find_axis(from_frame(join(frames)), options.period))
    frame, last = whole.read(replace(options, column=None, decimal=None, day_first=None, by=()), faults)
    return frame, notes + last
