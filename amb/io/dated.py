"""Values that another source gives for a series' own dates: a projection, or a cycle to compare with."""

import os
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from amb.errors import InputError
from amb.io.assemble_vintages import rows_on
from amb.io.frames import from_pandas, from_polars
from amb.io.inputs import as_series
from amb.io.values import is_pandas
from amb.series.series import Release, Series
from amb.series.spelling import is_integer, parse
from amb.series.vintages import Vintages, known_with, releases_of
from amb.support.notes import captured_warnings
from amb.support.types import Array, Data, Log


def read_beside(series: Series, data: Data, subject: str) -> Series:
    """Read one more series: the only one in its table, or else that with the name of `series`, or `observed`."""
    try:
        with captured_warnings():  # a skipped date is for the caller to judge
            data = _loaded(data)
            found = as_series(data, column=_column_for(series, data), need_period=False, regular=False)
            if len(found) == 1 and found.timeline.dated and series.timeline.unit == "month":
                _check_only_label(data, series.timeline.step)
            return found
    except InputError as error:
        raise InputError(f"{subject} cannot be used. {error}") from None


def _loaded(data: Data) -> Data:
    """Read a file, unwrap a mapping of one series, and collect a lazy frame."""
    if isinstance(data, str | os.PathLike):
        from amb.io.reading import read

        return read(data)
    if isinstance(data, Mapping) and len(data) == 1:
        (data,) = data.values()
    return data.collect() if isinstance(data, pl.LazyFrame) else data


def _column_for(series: Series, data: Data) -> str | None:
    if isinstance(data, pl.DataFrame):
        frame = from_polars(data)
    elif is_pandas(data, "DataFrame"):
        frame = from_pandas(data, None)
    else:
        return None
    column = next((name for name in (series.name, "observed") if name in frame.columns), None)
    if column is None and len(frame.value_columns()) > 1:
        raise InputError("Its table has several columns of values. Keep the dates and one.")
    return column


def _check_only_label(data: Data, months: int) -> None:
    """One date has no spacing, so only its spelling can show that it is a year, and not the year's first quarter."""
    if isinstance(data, pl.DataFrame):
        labels = data.row(0)
    elif is_pandas(data, "DataFrame", "Series"):
        labels = data.index
    else:
        return
    for label in labels:
        span = None if is_integer(label) else parse(label)
        if span and span.months not in (0, months):
            raise InputError(f"{label} is of another frequency than the series. Give one value for each period.")


def laid_on(series: Series, other: Series, subject: str) -> Array:
    """Return another series' values from row 0 of `series` to their own end.

    Values without dates begin with the series or, if they are too few to reach its end, after it.
    """
    if not other.timeline.dated:
        first = series.extent.stop if len(other) < series.extent.stop else 0
        return np.pad(other.values, (first, 0), constant_values=np.nan)
    if not series.timeline.dated:
        raise InputError(f"{subject} has dates and the series has none. Give the series start=.")
    rows = rows_on(series.timeline, other.timeline.days(np.arange(len(other))), subject)
    if series.timeline.fiscal and other.timeline.period == series.timeline.period:
        rows = rows - rows[0] + series.timeline.calendar_row(other.timeline.calendar_label(0))
    values = np.full(max(rows[-1] + 1, 0), np.nan)
    values[rows[rows >= 0]] = other.values[rows >= 0]
    return values


def with_projection(series: Series, data: Data, log: Log | None) -> Series:
    """Return a series with the user's forecasts. Of several releases of them, it takes the one known at its time."""
    after = series.timeline.label(series.extent.stop)
    if not isinstance(data, Vintages):
        subject = f"The projection, which must begin by {after},"
        return replace(series, projection=_beyond(series, read_beside(series, data, subject), "The projection"))
    found = as_projected(series, releases_of(data), log)
    if found.projection is None:
        which = f"its release {series.releases[-1].name!r}" if series.releases else after
        raise InputError(
            f"No release of the projection has a value for {after} and was known by {which}. "
            "Pass one release of it, as projection[name]."
        )
    return found


def as_projected(series: Series, projections: tuple[Release, ...], log: Log | None) -> Series:
    """Return a series with the latest projection that was known when it was issued, if that reaches beyond it.

    One that was made on other data may have another base, so only its growth from the last value is kept.
    """
    series = replace(series, projection=None, projections=projections)
    known = known_with(series, projections) if projections and series.timeline.dated else None
    if known is None:
        return series
    subject = f"The projection {known.name!r}"
    last = series.extent.stop - 1
    whole = laid_on(series, known.series, subject)
    if len(whole) <= last + 1:
        return series
    values = _beyond(series, known.series, subject)
    note = f"The projection is that of {known.name!r}."
    before = series.releases[-2].issued if len(series.releases) > 1 else None
    is_older = not series.releases or (before is not None and known.issued is not None and known.issued <= before)
    if is_older and not np.isnan(whole[last]):
        values = linked(values, whole[last], series, log)
    return replace(series, projection=values, notes=(*series.notes, note))


def linked(projection: Array, old_last: float, series: Series, log: Log | None) -> Array:
    """Move a projection that continues `old_last`, so that it continues the last value of a series."""
    last = series.values[series.extent.stop - 1]
    has_base = not isinstance(log, str) and np.nanmin(series.values) > 0 and old_last > 0  # a word means logs already
    return projection * (last / old_last) if has_base else projection + (last - old_last)


def _beyond(series: Series, projection: Series, subject: str) -> Array:
    """Return a projection's values after the last of the series. They must follow it without a gap."""
    end = series.extent.stop
    label = series.timeline.label
    values = laid_on(series, projection, subject)[end:]
    known = np.flatnonzero(~np.isnan(values))
    if not len(known):
        raise InputError(
            f"{subject} is empty beyond the data, which end at {label(end - 1)}. Give values from {label(end)} on."
        )
    lacking = np.flatnonzero(np.isnan(values[: known[-1]]))
    if len(lacking):
        raise InputError(
            f"{subject} skips {series.timeline.describe(end + lacking)}. Give a value for each period from "
            f"{label(end)} to its end."
        )
    return values[: known[-1] + 1]
