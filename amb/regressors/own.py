"""The user's regressors: from a dated table to plain values in a spec, and from there onto a series' rows."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, get_args

import numpy as np
import polars as pl

from amb.algebra.statistics import largest_size
from amb.errors import InputError
from amb.io.frames import from_pandas, from_polars
from amb.io.inputs import as_series
from amb.io.spacing import skips_holidays
from amb.io.values import is_pandas, with_nones
from amb.series import Series, Timeline
from amb.support.checks import MOST_ARIMA_TERMS, limit_terms
from amb.support.notes import captured_warnings, warn
from amb.support.types import Array, Destination
from amb.support.wording import listing

DESTINATIONS = get_args(Destination)
DEFAULT_DESTINATION = "irregular"  # the effect stays in the adjusted series, and out of the trend and the cycle
UNNAMED = "regressor"
MAGNITUDES = (1e-100, 1e100)  # within which sums of squares stay finite


@dataclass(frozen=True, eq=False)
class Regressor:
    """A user's regressor, whose first value belongs to row `first` of the series."""

    name: str
    component: str
    first: int
    values: Array
    centre: float = 0.0  # the part of it that goes to the trend, so that the cycle keeps a mean of zero

    def column(self, rows: np.ndarray, timeline: Timeline) -> Array:
        """Return the values at some rows of the series, all of which must have one."""
        at = rows - self.first
        inside = (at >= 0) & (at < len(self.values))
        column = np.where(inside, self.values[np.where(inside, at, 0)], np.nan)
        lacking = rows[np.isnan(column)]
        if len(lacking):
            raise InputError(
                f"The regressor {self.name!r} has no value for {timeline.describe(lacking)}. "
                "Pass `regressors=` with values for those dates."
            )
        return column

    def known_from(self, row: int) -> Array:
        """Return the values from a row of the series up to the first that is missing."""
        beyond = self.values[row - self.first :]
        return beyond[np.cumsum(np.isnan(beyond)) == 0]


@dataclass(frozen=True, eq=False)
class StoredRegressor:
    """A regressor as a spec holds it. Without a `start`, its first value is the series' first row.

    The `array` has NaN at the gaps. It becomes read-only, so it must not share memory with the user's data.
    Of a regressor in the cycle, the `centre` goes to the trend. It is the mean over the sample unless it is given.
    """

    name: str
    component: str
    period: int | None
    start: str | None
    array: Array = field(repr=False)
    centre: float | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.component not in DESTINATIONS:
            raise InputError(
                f"The regressor {self.name!r} cannot go to {self.component!r}. Choose from {', '.join(DESTINATIONS)}."
            )
        self.array.flags.writeable = False

    @property
    def values(self) -> tuple[float | None, ...]:
        """The values as files and pickles hold them, with `None` at the gaps."""
        return tuple(with_nones(self.array))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, StoredRegressor):
            return NotImplemented
        return self._description == other._description and np.array_equal(self.array, other.array, equal_nan=True)

    def __hash__(self) -> int:
        return hash(self._description)

    @property
    def _description(self) -> tuple[Any, ...]:
        return self.name, self.component, self.period, self.start, self.centre

    def __getstate__(self) -> dict[str, Any]:
        """Return the fields as pickles have always held them, with `values` for the array."""
        fields = {name: value for name, value in vars(self).items() if name != "array"}
        return fields | {"values": self.values}

    def __setstate__(self, state: dict[str, Any]) -> None:
        fields = {name: value for name, value in state.items() if name != "values"}
        vars(self).update(fields, array=np.array(state["values"], dtype=np.float64))
        self.__post_init__()

    def on(self, timeline: Timeline) -> Regressor:
        """Align the regressor with a series by date."""
        if self.start is not None and not timeline.dated:
            raise InputError(f"The regressor {self.name!r} has dates and the series has none. Give the series start=.")
        is_one_date = self.period is None and len(self.array) == 1
        if self.start is not None and self.period != timeline.period and not is_one_date:
            raise InputError(
                f"The regressor {self.name!r} has {self.period or 'an unknown number of'} values a year and the "
                f"series {timeline.period}. Convert it to the frequency of the series."
            )
        first = 0 if self.start is None else timeline.calendar_row(self.start)
        return Regressor(self.name, self.component, first, self.array.astype(np.float64))

    def dated_by(self, timeline: Timeline) -> "StoredRegressor":
        """Give values without dates those of a series, to which they then stay tied."""
        if self.start is not None or not timeline.dated:
            return self
        return replace(self, period=timeline.period, start=timeline.calendar_label(0))


def stored_regressors(
    table: Any, components: Any, known: Mapping[str, str] | None = None
) -> tuple[StoredRegressor, ...]:
    """Return the regressors of a table, each with its component: named in `components`, else in `known`."""
    if table is None:
        raise InputError("regressor_components= names components, but there are no regressors=. Give both.")
    if table is False:
        regressors = []
    elif isinstance(table, list | tuple) and all(isinstance(item, StoredRegressor) for item in table):
        regressors = list(table)
    else:
        columns = _columns(table)
        limit_terms(len(columns), max(map(len, columns.values()), default=0), "regressors", MOST_ARIMA_TERMS)
        regressors = [_store(name, series, known or {}) for name, series in columns.items()]
    names = [regressor.name for regressor in regressors]
    chosen = dict.fromkeys(names, components) if isinstance(components, str) else components or {}
    if not isinstance(chosen, Mapping) or not chosen.keys() <= set(names):
        raise InputError(
            f"regressor_components={components!r} must be one component, or map some of the regressors "
            f"{names} to theirs, as in {{'strike': 'irregular'}}."
        )
    return tuple(replace(x, component=chosen.get(x.name, x.component)) for x in regressors)


def further_values(table: Any, names: Sequence[str]) -> tuple[StoredRegressor, ...]:
    """Read more values for the regressors of those `names`. Where there is only one, they need not name it."""
    regressors = stored_regressors(table, None)
    if len(names) == 1 and [x.name for x in regressors] == [UNNAMED]:
        return (replace(regressors[0], name=names[0]),)
    return regressors


def extended(
    old: Sequence[StoredRegressor], newer: Sequence[StoredRegressor], timeline: Timeline
) -> tuple[StoredRegressor, ...]:
    """Return the regressors with the `newer` values laid over their own. New names are added."""
    merged = {regressor.name: regressor for regressor in old}
    for new in newer:
        earlier = merged.get(new.name)
        if earlier is None:
            merged[new.name] = new
            continue
        layers = [earlier.on(timeline), new.on(timeline)]
        first = min(layer.first for layer in layers)
        values = np.full(max(layer.first + len(layer.values) for layer in layers) - first, np.nan)
        for layer in layers:
            known = np.flatnonzero(~np.isnan(layer.values))
            values[layer.first - first + known] = layer.values[known]
        start = timeline.calendar_label(first) if timeline.dated else None
        merged[new.name] = replace(earlier, period=timeline.period, start=start, array=values)
    return tuple(merged.values())


def check_magnitude(values: np.ndarray, subject: str) -> None:
    """Refuse values so large or so small that their squares cannot be summed."""
    largest = largest_size(values)
    if largest and not MAGNITUDES[0] <= largest <= MAGNITUDES[1]:
        raise InputError(
            f"The largest value is {largest:g}, outside {MAGNITUDES[0]:g} to {MAGNITUDES[1]:g}. Rescale {subject}."
        )


def _columns(table: Any) -> dict[str, Series]:
    """Read each regressor as a series."""
    try:
        if isinstance(table, str | os.PathLike):
            from amb.io.reading import read_with_notes

            table, notes = read_with_notes(table, regular=None, every_column=True)
            warn(*notes)
        if isinstance(table, pl.DataFrame | pl.LazyFrame) or is_pandas(table, "DataFrame"):
            table = _with_dummies_as_numbers(table)
            frame = from_polars(table) if isinstance(table, pl.DataFrame) else from_pandas(table, None, ())
            names = frame.value_columns()
            texts = [name for name in frame.columns if name not in names]
            if texts:
                raise InputError(f"There are no numbers in {listing(texts)}. Write a dummy as 1 and 0, or drop it.")
            limit_terms(len(names), len(table), "regressors", MOST_ARIMA_TERMS)
            return {name: _read(frame, name, len(table) == 1) for name in names}
        named = _named(table)
        limit_terms(len(named), 1, "regressors", MOST_ARIMA_TERMS)
        return {str(name): _read_one(_with_dummies_as_numbers(item)) for name, item in named}
    except InputError as error:
        raise InputError(f"The regressors cannot be used. {error}") from None


def _named(table: Any) -> list[tuple[Any, Any]]:
    """Name the regressors of a mapping, a matrix, a list of series, or a single series."""
    if isinstance(table, Mapping):
        return list(table.items())
    if isinstance(table, np.ndarray) and table.ndim == 2:
        return list(enumerate(table.T))
    if isinstance(table, list | tuple) and all(hasattr(item, "dtype") and np.ndim(item) == 1 for item in table):
        named = [(getattr(item, "name", None) or i, item) for i, item in enumerate(table)]
        if len({str(name) for name, _ in named}) < len(named):
            raise InputError("Two of them have the same name. Rename one.")
        return named
    return [(getattr(table, "name", None) or UNNAMED, table)]


def _with_dummies_as_numbers(data: Any) -> Any:
    """Turn True and False into 1 and 0, which is what they mean in a regressor."""
    if isinstance(data, pl.DataFrame | pl.LazyFrame):
        return data.lazy().cast({pl.Boolean: pl.Float64}).collect()
    if isinstance(data, pl.Series):
        return data.cast(pl.Float64) if data.dtype == pl.Boolean else data
    if is_pandas(data, "DataFrame"):
        return data.astype({name: float for name, dtype in data.dtypes.items() if dtype.kind == "b"})
    if isinstance(data, list | tuple):
        return [float(item) if isinstance(item, bool | np.bool_) else item for item in data]
    return data.astype(float) if getattr(getattr(data, "dtype", None), "kind", None) == "b" else data


def _read_one(data: Any) -> Series:
    return _read(data, None, getattr(data, "shape", ())[:1] == (1,))


def _read(data: Any, column: str | None, is_single: bool) -> Series:
    """Values without dates need no period, and a single date has none: it falls in a period of the series."""
    with captured_warnings() as notes:
        series = as_series(data, column=column, need_period=False, regular=not is_single)
    if not skips_holidays(series.timeline, np.flatnonzero(~np.isnan(series.values))):
        warn(*notes)
    return series


def _store(name: str, series: Series, known: Mapping[str, str]) -> StoredRegressor:
    check_magnitude(series.values, f"the regressor {name!r}")
    timeline = series.timeline
    period = timeline.period if timeline.dated else None
    start = timeline.calendar_label(0) if timeline.dated else None
    return StoredRegressor(name, known.get(name, DEFAULT_DESTINATION), period, start, series.values.copy())
