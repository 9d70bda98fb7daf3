"""Find the dates and the columns of values in a pandas or polars object."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from amb.errors import InputError
from amb.io.pandas_index import fiscal_year
from amb.io.values import as_array, as_floats, is_missing, is_number, is_pandas
from amb.io.zones import UTC_NAMES, clock_of, local_days
from amb.series import stamps
from amb.series.spelling import first_day_of, is_integer, parse
from amb.series.timeline import FiscalYear, Integers
from amb.support.wording import listing

_DATE_NAMES = ("date", "dates", "time", "time_period", "period", "timestamp", "month", "quarter", "year")
_DECIMAL = re.compile(r" *[+-]?[0-9][0-9., ]*[.,][0-9]+ *")
_WHOLE = re.compile(r" *[+-]?[1-9][0-9]* *")
_NOT_A_TIME = np.iinfo(np.int64).min


@dataclass(frozen=True)
class Dates:
    """A datetime64 for each row, on the local clock. `period_starts` if each surely begins its period."""

    stamps: NDArray[np.datetime64]
    period_starts: bool = False
    fiscal: FiscalYear | None = None

    def days(self) -> Integers:
        """Return the days, counted from 1970. Every row must have one."""
        days = self.stamps.astype("M8[D]", copy=False).view(np.int64)
        if days.min() == _NOT_A_TIME:
            raise InputError(f"Row {np.argmin(days)}, counting from 0, has no date. Give it one, or drop the row.")
        return days


@dataclass(frozen=True)
class Frame:
    """Columns by name, the dates if any, and the caller's pandas index if any."""

    columns: dict[str, Any]
    dates: Dates | None = None
    index: Any = None
    index_is_dates: bool = False
    notes: tuple[str, ...] = ()
    counter: Any = None  # the column `t`, which numbers the rows in place of dates

    def check_counter(self) -> None:
        """Refuse a `t` that skips or runs backwards: the rows are about to be taken as they stand."""
        if self.counter is None or len(self.counter) < 2:
            return
        steps = np.diff(self.counter)
        wrong = (steps != steps[0]) | ~(steps > 0)
        if wrong.any():
            before, after = self.counter[np.argmax(wrong) :][:2]
            raise InputError(
                f"Column 't' must rise in equal steps, but {after:g} follows {before:g}. Sort the rows and give "
                "each gap a row of its own, or drop the column."
            )

    def pick(self, column: Any) -> str:
        """Return the name of the one column of values."""
        if column is not None:
            if str(column) not in self.columns:
                raise InputError(f"There is no column {column!r} with values. Choose from {listing(self.columns)}.")
            return str(column)
        names = self.value_columns()
        if len(names) > 1:
            raise InputError(
                f"The table has {len(names)} columns of values: {listing(names)}. Pick one with column=, "
                "or use amb.decompose_many for all."
            )
        return names[0]

    def value_columns(self) -> list[str]:
        """Return the columns that hold any number, or all if none does, so that the error can quote them."""
        if not self.columns:
            raise InputError("The table is empty: it has no column of values. Pass dates with numbers.")
        if len(self.columns) == 1:
            return list(self.columns)
        return [name for name, items in self.columns.items() if _has_numbers(items)] or list(self.columns)

    def take(self, rows: Integers) -> "Frame":
        """Return some rows. The columns must be numpy arrays."""
        return replace(
            self,
            columns={name: items[rows] for name, items in self.columns.items()},
            dates=self.dates and replace(self.dates, stamps=self.dates.stamps[rows]),
            index=None if self.index is None else self.index[rows],
            counter=None if self.counter is None else self.counter[rows],
        )


def from_file(table: pl.DataFrame, year_starts: int | None = None) -> Frame:
    """Split a table that the reader made. Its months begin their periods, which may be those of a fiscal year."""
    frame = from_polars(table)
    if frame.dates is None or (frame.dates.stamps != frame.dates.stamps.astype("M8[M]")).any():
        return frame
    fiscal = FiscalYear(year_starts) if year_starts and year_starts > 1 else None
    return replace(frame, dates=replace(frame.dates, period_starts=True, fiscal=fiscal))


def from_polars(data: pl.DataFrame, keep: tuple[str, ...] = ()) -> Frame:
    """Split a frame into dates and the rest. The columns in `keep` are never taken for dates."""
    columns = {items.name: items for items in data.get_columns()}
    counter = columns.get("t")
    dates = _pop_dates(columns, keep)
    return Frame(columns, dates) if dates else _undated(columns, None, counter, keep)


def from_pandas(data: Any, period: float | None, keep: tuple[str, ...] = ()) -> Frame:
    """Split a Series or frame into dates and the rest. The dates may be in its index or in a column."""
    index = data.index
    if data.ndim == 1:
        columns = {"" if data.name is None else str(data.name): data}
    else:
        columns = {str(name): items for name, items in data.items()}
        if len(columns) < data.shape[1]:
            names = [str(name) for name in data.columns]
            twice = next(name for name in columns if names.count(name) > 1)
            raise InputError(f"Two columns are named {twice!r}. Rename or drop one.")
    if index.nlevels > 1 or index.name in keep:
        levels = [index.get_level_values(level) for level in range(index.nlevels)]
        labels = {str(level.name or f"level_{at}"): level for at, level in enumerate(levels)}
        dates = _pop_dates(labels, keep) or _pop_dates(columns, keep)
        return Frame(columns | {name: labels[name] for name in keep if name in labels}, dates, index)
    if _is_temporal(index) or _spells_dates(index):
        return Frame(columns, _dates(index, "The index"), index, index_is_dates=True)
    counter = columns.get("t")
    dates = _pop_dates(columns, keep) if data.ndim == 2 else None
    if dates is None and period in (None, 1) and _counts_years(index):
        return Frame(columns, _dates(index, "The index"), index, index_is_dates=True)
    return Frame(columns, dates, index) if dates else _undated(columns, index, counter, keep)


def _undated(columns: dict[str, Any], index: Any, counter: Any, keep: tuple[str, ...]) -> Frame:
    """Return a frame without dates. Texts that look like dates must at least show that the rows run forward."""
    candidates = [items for name, items in columns.items() if name not in keep and len(columns) > 1]
    if index is not None:
        candidates.append(index)
    notes = []
    for labels in candidates:
        text = _first(labels)
        if not _looks_like_date(text):
            continue
        remedy = "Convert them to a date type, or read the file with amb.read."
        if not _run_forward(as_array(labels).tolist()):
            raise InputError(f"Labels such as {text!r} were not read as dates, and do not run oldest first. {remedy}")
        notes.append(f"Labels such as {text!r} were not read as dates. They run oldest first, as the rows do. {remedy}")
    counted = counter is not None and "t" not in columns and _is_numeric(counter)
    counts = as_floats(as_array(counter), "Column 't'", "row {}".format) if counted else None
    return Frame(columns, None, index, notes=tuple(notes[:1]), counter=counts)


def _looks_like_date(label: Any) -> bool:
    stamp = stamps.parse(label) if isinstance(label, str) else None
    return stamp is not None and stamp.year != stamps.NO_YEAR


def _run_forward(labels: list[Any]) -> bool:
    """Say whether labels are dates that mostly rise. Series that stand under one another start again now and then."""
    if not all(map(_looks_like_date, labels)):
        return False
    try:
        steps = np.diff(_read_together([stamps.parse(label) for label in labels], str))
    except InputError:
        return False
    return bool(len(steps) == 0 or np.mean(steps < 0) < 0.05)


def _read_together(found: list[Any], place: Callable[[int], str]) -> Integers:
    """Return the days of some stamps, as a file's column would give them."""
    from amb.io.reading.dates import to_days
    from amb.io.reading.options import Options

    return to_days(np.array(found, dtype=np.int32), place, Options(), [])[0]


def _pop_dates(columns: dict[str, Any], keep: tuple[str, ...]) -> Dates | None:
    """Remove the column of dates, or a row counter such as `t`, and return the dates."""
    free = [name for name in columns if name not in keep]
    named = {name.lower(): name for name in free if name.lower() in _DATE_NAMES}
    found = [name for name in free if _is_temporal(columns[name])]
    if not found and "year" in named:
        for part, months in (("month", 1), ("quarter", 3)):
            if part in named and is_integer(_first(columns[named[part]])):
                return _from_parts(columns.pop(named["year"]), columns.pop(named[part]), part, months)
    found = found or [name for name in free if _spells_dates(columns[name])]
    if not found and len(columns) > 1:
        for name in [name for name in free if name == "t" or name in named.values()]:
            first = _first(columns[name])
            counts_rows = is_integer(first) and (name == "t" or first < 1000)
            if counts_rows:
                del columns[name]
            elif name != "t":
                found.append(name)
    if len(found) > 1:
        preferred = [named[name] for name in _DATE_NAMES if named.get(name) in found]
        if not preferred:
            raise InputError(f"Several columns hold dates: {listing(found)}. Name the right one 'date'.")
        found = preferred
    return _dates(columns.pop(found[0]), f"Column {found[0]!r}") if found else None


def _dates(items: Any, subject: str) -> Dates:
    """Convert a polars or pandas column of any type to dates. `subject` names it in errors."""
    if isinstance(items, pl.Series):
        if items.dtype == pl.Date:
            return Dates(items.to_numpy())
        if isinstance(items.dtype, pl.Datetime):
            zone = items.dtype.time_zone
            if zone is None or zone in UTC_NAMES:
                return Dates(_on_local_clock(items.to_numpy(), zone is not None, subject))
            return Dates(items.dt.replace_time_zone(None).to_numpy())
        return _parsed(items.to_list(), subject)
    if items.dtype.kind == "M":
        return _from_timestamps(items, subject)
    array = items.array
    if _is_periods(items):
        days = array.asfreq("D", "start").asi8
        if len(days) > 1 and days[0] == days[1] and array[0] != array[1]:  # hours or minutes
            return Dates(np.asarray(array.to_timestamp()))
        return Dates(days.view("M8[D]"), period_starts=True, fiscal=fiscal_year(array.freq, periods=True))
    return _parsed(items.tolist(), subject)


def _from_timestamps(items: Any, subject: str) -> Dates:
    import pandas as pd

    index = items if isinstance(items, pd.DatetimeIndex) else pd.DatetimeIndex(items)
    clock = index.to_numpy() if index.tz is None else index.tz_localize(None).to_numpy()
    in_utc = index.tz is not None and np.array_equal(clock, index.tz_convert(None).to_numpy())
    has_month_ends = index.freq is not None and (index.day == index.days_in_month).all()  # pandas made them so
    if (in_utc or index.tz is None) and not has_month_ends:
        clock = _on_local_clock(clock, in_utc, subject)
    are_starts = index.freqstr in ("2MS", "4MS", "6MS")
    return Dates(clock, period_starts=are_starts, fiscal=fiscal_year(index.freq))


def _on_local_clock(stamps: NDArray[np.datetime64], in_utc: bool, subject: str) -> NDArray[np.datetime64]:
    """Move stamps that are local midnights in UTC to their own days."""
    try:
        days = local_days(stamps, in_utc)
    except InputError as error:
        raise InputError(f"{subject} has dates that are in doubt. {error}") from None
    return stamps if np.array_equal(days, stamps.astype("M8[D]"), equal_nan=True) else days


def _parsed(labels: list[Any], subject: str) -> Dates:
    """Date a column of labels. Texts are read together, as in a file: only all of them show what 1970-2 counts."""
    found = [stamps.parse(x.strip()) if isinstance(x, str) else None for x in labels]
    if found and all(x and x.year >= 1000 and x.parts != stamps.EITHER for x in found):

        def place(row: int) -> str:
            return f"{subject} has {labels[row]!r} in row {row}, counting from 0, which"

        written = _read_together(found, place).view("M8[D]")
        clock = clock_of(pl.Series(labels, dtype=pl.String))
        if clock is not None:
            written = _on_local_clock(written + clock.times, clock.in_utc, subject).astype("M8[D]")
        return Dates(written)
    if labels and all(_is_utc_or_naive(label) for label in labels):
        in_utc = labels[0].tzinfo is not None
        instants = np.array([label.replace(tzinfo=None) for label in labels], "M8[us]")
        return Dates(_on_local_clock(instants, in_utc, subject))
    days = np.empty(len(labels), dtype=np.int64)
    for row, label in enumerate(labels):
        span = parse(int(label) if isinstance(label, float) and label.is_integer() else label)
        if span is None and not is_missing(label):
            raise InputError(
                f"{subject} has {label!r} in row {row}, counting from 0, which is not a date. Spell dates "
                "like '1990-06', '1990Q2', '1990' or '1990-06-04', or convert them to a date type."
            )
        days[row] = _NOT_A_TIME if span is None else span.first
    return Dates(days.view("M8[D]"))


def _is_utc_or_naive(label: Any) -> bool:
    return isinstance(label, datetime) and not is_missing(label) and not label.utcoffset()


def _from_parts(years: Any, parts: Any, part: str, months: int) -> Dates:
    """Return the dates of a column of years and one of months or quarters."""
    days = []
    for row, (year, number) in enumerate(zip(as_array(years), as_array(parts), strict=True)):
        if year not in range(1, 10_000) or number not in range(1, 12 // months + 1):
            raise InputError(f"Year {year}, {part} {number} in row {row} is not a date. Correct the row.")
        days.append(first_day_of(12 * (int(year) - 1970) + months * (int(number) - 1)))
    return Dates(np.array(days, dtype=np.int64).view("M8[D]"))


def _is_periods(items: Any) -> bool:
    return is_pandas(items.dtype, "PeriodDtype")


def _is_temporal(items: Any) -> bool:
    if isinstance(items, pl.Series):
        return isinstance(items.dtype, pl.Date | pl.Datetime)
    return items.dtype.kind == "M" or _is_periods(items)


def _is_numeric(items: Any) -> bool:
    return items.dtype.is_numeric() if isinstance(items, pl.Series) else items.dtype.kind in "iuf"


def _first(items: Any) -> Any:
    if not len(items):
        return None
    return items[0] if isinstance(items, pl.Series) else items.array[0]


def _spells_dates(items: Any) -> bool:
    """Say whether a column begins with a date that is no bare number."""
    if _is_numeric(items):
        return False
    first = _first(items)
    return not is_integer(first) and parse(first) is not None


def _counts_years(index: Any) -> bool:
    return index.dtype.kind in "iu" and len(index) > 0 and 1500 <= index.min() <= index.max() <= 2200


def _has_numbers(items: Any) -> bool:
    """Durations and numbers kept as text count too: such a column is to be refused, not passed over for another."""
    if _is_numeric(items):
        return True
    cells = as_array(items)
    texts = [item for item in cells[:100] if isinstance(item, str)]
    if 2 * sum(bool(_DECIMAL.fullmatch(text)) for text in texts) > len(texts):
        return True
    whole_numbers = {text for text in texts if _WHOLE.fullmatch(text)}
    if len(whole_numbers) > max(len(texts) / 4, 1):  # fewer are codes
        return True
    return any(isinstance(item, timedelta | np.timedelta64) or (is_number(item) and item == item) for item in cells)
