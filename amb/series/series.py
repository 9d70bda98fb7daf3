"""A series: values on a timeline."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from amb.errors import InputError
from amb.series.timeline import Integers, Timeline
from amb.support.types import Array, PathLike


@dataclass(frozen=True, eq=False)
class Labels:
    """Label i of the caller's pandas `index` belongs to row `rows[i]`, or to row i if `rows` is None.

    `index` may be in its saved form, so that loading a result does not import pandas.
    """

    index: Any
    rows: Integers | None
    are_dates: bool


class Release(NamedTuple):
    """A series as its source once gave it. `issued` is the last day of the date in its name, counted from 1970."""

    name: str
    issued: int | None
    series: "Series"


class InputFile(NamedTuple):
    """The file that a series came from: its name without its folder, and the keywords of `amb.read` for it."""

    name: str
    options: dict[str, Any]

    @classmethod
    def of(cls, path: PathLike, **options: Any) -> "InputFile":
        """Keep the options that were given, as values that JSON can hold."""
        given = {key: value for key, value in options.items() if value is not None}
        return cls(os.path.basename(path), json.loads(json.dumps(given, default=str)))


class DataSpan(NamedTuple):
    """The part of its data that an imported series keeps, at each update too. An end that is None is open.

    It is the rows from `first` to before `stop`, and of those only the `latest` so many, less the last `omitted`.
    `skipped` rows of the data came before row 0 of the series.
    """

    first: int | None = None
    stop: int | None = None
    latest: int | None = None
    omitted: int = 0
    skipped: int = 0

    def moved(self, shift: int) -> "DataSpan":
        """Return the span in rows that are numbered `shift` higher."""
        first, stop = (None if row is None else row + shift for row in (self.first, self.stop))
        return self._replace(first=first, stop=stop)

    def rows(self, length: int) -> slice:
        """Return the rows that it keeps of so many."""
        start = max(self.first or 0, 0 if self.latest is None else length - self.latest, 0)
        stop = min(length - self.omitted, length if self.stop is None else self.stop)
        if stop <= start:
            raise InputError("The span holds none of the series. Correct its dates.")
        return slice(start, stop)


@dataclass(frozen=True, eq=False)
class Series:
    """One float for every row of `timeline` from row 0: NaN at gaps and at empty ends, never infinite.

    `values` is a copy of the caller's data and must not be written to. It is not flagged read-only,
    because numba would compile every kernel a second time for such arrays.

    `releases` end with this series' own. `projection` holds the user's forecasts from the row after the last value,
    and `projections` their releases, if they came as several.
    """

    values: Array
    timeline: Timeline
    name: str | None = None
    notes: tuple[str, ...] = ()
    labels: Labels | None = field(default=None, repr=False)
    releases: tuple[Release, ...] = field(default=(), repr=False)
    projection: Array | None = field(default=None, repr=False)
    projections: tuple[Release, ...] = field(default=(), repr=False)
    file: InputFile | None = field(default=None, repr=False)
    span: DataSpan | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def extent(self) -> slice:
        """The rows from the first value to the last."""
        values = self.values
        if len(values) and not math.isnan(values[0]) and not math.isnan(values[-1]):
            return slice(0, len(values))
        present = np.flatnonzero(~np.isnan(values))
        return slice(int(present[0]), int(present[-1]) + 1) if len(present) else slice(0, 0)

    def head(self, n: int) -> "Series":
        """Return the first `n` rows."""
        return replace(self, values=self.values[:n])

    def within(self, span: DataSpan) -> "Series":
        """Return the rows of a span, as a series that remembers it."""
        if span == DataSpan():
            return self
        rows = span.rows(len(self))
        span = span.moved(-rows.start)._replace(skipped=rows.start)
        if rows == slice(0, len(self)):
            return replace(self, span=span)
        timeline = replace(self.timeline, origin=self.timeline.origin + rows.start * self.timeline.step)
        return replace(self, values=self.values[rows], timeline=timeline, labels=None, span=span)

    def table(self, columns: Mapping[str, NDArray[Any]], first: int = 0) -> pl.DataFrame:
        return self.timeline.table(columns, first)

    def on_every_row(self, columns: Mapping[str, Array]) -> dict[str, Array]:
        """Pad columns that begin at the first value with NaN for the empty rows at either end."""
        before = self.extent.start
        padded = {}
        for name, column in columns.items():
            after = max(len(self.values) - before - len(column), 0)
            padded[name] = np.pad(column, (before, after), constant_values=np.nan) if before or after else column
        return padded
