"""Turn whatever the caller has into one series, or many."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from amb.errors import InputError
from amb.io.frames import Dates, Frame, from_file, from_pandas, from_polars
from amb.io.nearly_regular import made_regular
from amb.io.spacing import Layout, checked_period, layout_from_dates, layout_from_start, on_half_months
from amb.io.values import as_array, as_floats, as_names, is_missing, is_pandas
from amb.io.zones import are_within_days
from amb.series.series import InputFile, Labels, Series
from amb.series.timeline import Timeline
from amb.series.vintages import Vintages, latest_of, releases_of
from amb.support.notes import warn


def as_series(
    data: Any,
    *,
    period: float | None = None,
    start: Any = None,
    column: str | None = None,
    need_period: bool = True,
    regular: bool = True,
    week_ends: str | None = None,
) -> Series:
    """Return `data` as a Series: a list, an array, a pandas or polars Series or frame, or a path.

    `need_period=False` allows any frequency, or none. `regular=False` allows irregular dates, and
    inserts no skipped period. What was filled in is in `notes`, and is also an `AmbWarning`.
    `week_ends` says how a file's weeks are numbered.
    """
    series = _one(data, checked_period(period, need_period), start, column, need_period, regular, week_ends)
    if series is not data:
        warn(*series.notes)
    return series


def as_many(
    data: Any,
    *,
    by: Any = None,
    period: float | None = None,
    start: Any = None,
    column: Any = None,
    week_ends: str | None = None,
) -> dict[str, Series | InputError]:
    """Return the series of a wide table, a long table with `by`, a mapping or a file, by name.

    A series that cannot be used is returned as its error, so that it does not stop the others.
    """
    period = checked_period(period, need_period=True)
    if isinstance(data, str | os.PathLike):
        return _many_in_file(data, by, period, start, column, week_ends)
    found: dict[str, Series | InputError] = {}
    for name, build in _builders(data, by, period, start, column):
        if name in found:
            raise InputError(f"Two series are named {name!r}. Rename one.")
        try:
            found[name] = replace(build(), name=name)
        except InputError as error:
            found[name] = error.with_traceback(None)
    if not found:
        raise InputError("The data are empty: there is no series in them. Pass at least one.")
    noted = [series for series in found.values() if isinstance(series, Series) and series.notes]
    if noted:
        others = f" {len(noted) - 1:,} more series have notes of their own." if len(noted) > 1 else ""
        warn(f"Series {noted[0].name!r}: {' '.join(noted[0].notes)}{others}")
    return found


def _many_in_file(
    path: Any, by: Any, period: float | None, start: Any, column: Any, week_ends: str | None
) -> dict[str, Series | InputError]:
    """Read a file, in which a bad cell fails only its own series. A long one needs no `by`: the reader spreads it."""
    from amb.io.reading import read_with_notes

    faults: dict[str, InputError] = {}
    several = as_names(column) if isinstance(column, list | tuple) else None
    table, notes = read_with_notes(
        path, column=None if several else column, by=by, start=start, period=period, week_ends=week_ends, faults=faults
    )
    warn(*notes)
    faults = {name: fault for name, fault in faults.items() if several is None or name in several}
    readable = [name for name in several or table.columns[1:] if name not in faults]
    found = as_many(from_file(table), period=period, start=start, column=readable) if readable else {}
    return from_input_file(found, InputFile.of(path, by=by, start=start, period=period, week_ends=week_ends)) | faults


def from_input_file(found: Mapping[str, Series | InputError], file: InputFile) -> dict[str, Series | InputError]:
    """Record in each series of a table the file and the column that it came from."""
    return {
        name: x if isinstance(x, InputError) else replace(x, file=InputFile(file.name, file.options | {"column": name}))
        for name, x in found.items()
    }


def _one(
    data: Any,
    period: float | None,
    start: Any,
    column: Any,
    need_period: bool = True,
    regular: bool = True,
    week_ends: str | None = None,
) -> Series:
    """As `as_series`, without a warning."""
    if isinstance(data, Vintages):
        data = latest_of(releases_of(data))
    if isinstance(data, Series):
        return _confirmed(data, period, start, need_period, regular)
    frame = _frame(data, period, start, column, any_dates=not (need_period and regular), week_ends=week_ends)
    if frame is None:
        if column is not None:
            raise InputError(f"column={column!r} needs a table or a file, not a single series. Leave it out.")
        frame = Frame({data.name if isinstance(data, pl.Series) else "": data})
    series = _build(frame, frame.pick(column), period, start, need_period, regular)
    if isinstance(data, str | os.PathLike):
        return replace(series, file=InputFile.of(data, column=column, start=start, period=period, week_ends=week_ends))
    return series


def _frame(
    data: Any,
    period: float | None,
    start: Any,
    column: Any,
    any_dates: bool = False,
    by: tuple[str, ...] = (),
    week_ends: str | None = None,
) -> Frame | None:
    """Return `data` as a Frame, or None if it is a bare run of values."""
    if type(data) is np.ndarray:
        return None
    if isinstance(data, Frame):
        return data
    if hasattr(data, "column_names") and hasattr(data, "__arrow_c_stream__"):  # a table of pyarrow
        data = pl.DataFrame(data)
    keep = (*by, column) if isinstance(column, str) else by
    if isinstance(data, pl.DataFrame | pl.LazyFrame):
        return from_polars(data if isinstance(data, pl.DataFrame) else data.collect(), keep)
    if is_pandas(data, "Series", "DataFrame"):
        return from_pandas(data, period, keep)
    if isinstance(data, str | os.PathLike):
        from amb.io.reading import read_with_notes

        table, notes = read_with_notes(
            data, column=column, start=start, period=period, week_ends=week_ends, regular=not any_dates
        )
        return replace(from_file(table), notes=tuple(notes))
    return None


def _build(
    frame: Frame, name: str, period: float | None, start: Any, need_period: bool = True, regular: bool = True
) -> Series:
    """Put one column of a frame on its timeline."""
    items = as_array(frame.columns[name])
    subject = f"Series {name!r}" if name else "The series"
    if not len(items):
        raise InputError(f"{subject} is empty. Pass at least one value.")
    if regular:
        frame.check_counter()
    try:
        timeline, length, rows, notes = _layout(frame.dates, len(items), period, start, need_period, regular)
    except InputError:
        as_floats(items, subject, "t={}".format)  # a fault in the values is the more basic one
        raise
    values = as_floats(items, subject, lambda at: timeline.label(at if rows is None else int(rows[at])))
    if rows is not None:
        with_gaps = np.full(length, np.nan)
        with_gaps[rows] = values
        values = with_gaps
    labels = None if frame.index is None else Labels(frame.index, rows, frame.index_is_dates)
    notes = frame.notes + notes
    return Series(values, timeline, name or None, notes, labels)


def _layout(
    dates: Dates | None, length: int, period: float | None, start: Any, need_period: bool, regular: bool
) -> Layout:
    """Find the timeline of `length` values from their dates, or from `period` and `start` if they have none."""
    if dates is None:
        return layout_from_start(length, period, start, need_period)
    if are_within_days(dates.stamps):  # such rows are counted, not dated
        if need_period:
            raise InputError(
                f"The series has several values a day, from {dates.stamps[0]}. Aggregate to days or weeks "
                "first, or pass the values without dates and with period=."
            )
        return Layout(Timeline(int(period) if period else None), length)
    days = dates.days()
    moves: tuple[str, ...] = ()
    if regular:
        days, moves = made_regular(days, period, start)
        days = on_half_months(days)
    layout = layout_from_dates(
        days,
        period,
        need_period=need_period,
        regular=regular,
        period_starts=dates.period_starts,
        fiscal=dates.fiscal,
    )
    _check_start(layout.timeline, start)
    return layout._replace(notes=moves + layout.notes)


def _check_start(timeline: Timeline, start: Any) -> None:
    if start is not None and not timeline.locate(start, edge="first") <= 0 <= timeline.locate(start, edge="last"):
        raise InputError(
            f"start={start!r} contradicts the dates, which begin at {timeline.label(0)}. It is for values "
            "without dates: leave it out, and drop rows to begin later."
        )


def _confirmed(series: Series, period: float | None, start: Any, need_period: bool, regular: bool) -> Series:
    """Return a Series that is passed again, once it is known to fit what is asked now."""
    timeline = series.timeline
    if timeline.period == 52 and timeline.unit != "week_of_year" and period and int(period) == 52:
        timeline = replace(timeline, fractional=period != 52)
        series = replace(series, timeline=timeline)
    elif period is not None and timeline.period is not None and period not in (timeline.period, timeline.seasonal_lag):
        raise InputError(f"period={period} contradicts the series' period of {timeline.period}. Leave it out.")
    period = checked_period(period or timeline.frequency, need_period)
    if not timeline.dated:
        wanted = layout_from_start(len(series), period, start, need_period).timeline
        return series if wanted == timeline else replace(series, timeline=wanted)
    if timeline.unit == "listed" and regular:
        frame = Frame({series.name or "": series.values}, Dates(timeline.dates(len(series))))
        return _build(frame, series.name or "", period, start, need_period)
    _check_start(timeline, start)
    return series


def _builders(
    data: Any, by: Any, period: float | None, start: Any, column: Any
) -> Iterator[tuple[str, Callable[[], Series]]]:
    """Yield the name of each series in `data`, and a function that builds it, so that each can fail alone."""
    keys = as_names(by)
    several = isinstance(column, list | tuple)
    frame = _frame(data, period, start, None if several else column, by=keys)
    if frame is None:
        if keys:
            raise InputError(f"by={by!r} needs a long table, not a {type(data).__name__}. Leave it out.")
        if isinstance(data, np.ndarray) and data.ndim == 2:
            data = dict(enumerate(data.T))
        if not isinstance(data, Mapping):
            raise InputError(
                f"A {type(data).__name__} does not name several series. Pass a table with a column for each, "
                "a long table with by=, a mapping of names to series, or the path of a file."
            )
        for name, item in data.items():
            yield str(name), partial(_one, item, period, start, column)
    elif keys:
        for name, group in _groups(frame, keys, column):
            yield name, partial(_build, group, next(iter(group.columns)), period, start)
    else:
        if frame.dates is not None and len(frame.dates.stamps):
            # A fault in the shared dates stops them all.
            _layout(frame.dates, 0, period, start, need_period=True, regular=True)
        if column is None:
            names = frame.value_columns()
        else:
            names = [frame.pick(name) for name in (column if several else [column])]
        for name in names:
            yield name, partial(_build, frame, name, period, start)


def _groups(frame: Frame, keys: tuple[str, ...], column: Any) -> Iterator[tuple[str, Frame]]:
    """Split a long table into its series, in order of first appearance."""
    names = [_as_text(frame.columns[frame.pick(key)], key) for key in keys]
    rest = replace(frame, columns={name: items for name, items in frame.columns.items() if name not in keys})
    value = rest.pick(column)
    rest = replace(rest, columns={value: as_array(rest.columns[value])})
    table = pl.DataFrame(names).with_row_index("row number").group_by(keys, maintain_order=True).agg("row number")
    for name, rows in zip(table.select(keys).iter_rows(), table["row number"], strict=True):
        yield "/".join(name), rest.take(rows.to_numpy())


def _as_text(items: Any, key: str) -> pl.Series:
    """Return a column of labels as text. Every row must have one."""
    if isinstance(items, pl.Series):
        text = items.cast(pl.String)
    else:
        spelled = [None if is_missing(item) or item != item else str(item) for item in items.tolist()]
        text = pl.Series(key, spelled, dtype=pl.String)
    if text.null_count():
        raise InputError(
            f"Column {key!r} names no series in row {text.is_null().arg_max()}, counting from 0. "
            "Fill it in, or drop the row."
        )
    return text
