"""The user's regressors: from a dated table to plain values in a spec, and from there onto a series' rows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl

from amb.errors import InputError
from amb.identify.design import HOMES, Regressor
from amb.series import Series, Timeline, as_many, as_series
from amb.series.values import is_pandas

DEFAULT_HOME = "irregular"  # the effect stays in the adjusted series, and out of the trend and the cycle


@dataclass(frozen=True)
class StoredRegressor:
    """A regressor with `None` at its gaps. Without a `start`, its first value is the series' first row."""

    name: str
    component: str
    period: int | None
    start: str | None
    values: tuple[float | None, ...] = field(repr=False)

    def __post_init__(self) -> None:
        if self.component not in HOMES:
            raise InputError(
                f"The regressor {self.name!r} cannot go to {self.component!r}. Choose from {', '.join(HOMES)}."
            )

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> "StoredRegressor":
        values = tuple(None if value is None else float(value) for value in saved["values"])
        if not values or not math.isfinite(sum(filter(None, values))):
            raise ValueError(f"the regressor {saved['name']!r} has no finite values")
        return cls(**{**saved, "values": values})

    def on(self, timeline: Timeline) -> Regressor:
        """Align the regressor with a series by date."""
        if self.start is not None and not timeline.dated:
            raise InputError(f"The regressor {self.name!r} has dates and the series has none. Give the series start=.")
        if self.start is not None and self.period != timeline.period:
            raise InputError(
                f"The regressor {self.name!r} has {self.period or 'an unknown number of'} values a year and the "
                f"series {timeline.period}. Convert it to the frequency of the series."
            )
        first = 0 if self.start is None else timeline.locate(self.start)
        return Regressor(self.name, self.component, first, np.array(self.values, dtype=np.float64))


def stored_regressors(
    table: Any, components: Any, known: Mapping[str, str] | None = None
) -> tuple[StoredRegressor, ...]:
    """Return the regressors of a table, each with its component: named in `components`, else in `known`."""
    if table is None:
        raise InputError("regressor_components= names components, but there are no regressors=. Give both.")
    if isinstance(table, list | tuple) and all(isinstance(item, StoredRegressor) for item in table):
        regressors = list(table)
    else:
        regressors = [_store(name, series, known or {}) for name, series in _columns(table).items()]
    names = [regressor.name for regressor in regressors]
    homes = dict.fromkeys(names, components) if isinstance(components, str) else components or {}
    if not isinstance(homes, Mapping) or not homes.keys() <= set(names):
        raise InputError(
            f"regressor_components={components!r} must be one component, or map some of the regressors "
            f"{names} to theirs, as in {{'strike': 'irregular'}}."
        )
    return tuple(replace(x, component=homes.get(x.name, x.component)) for x in regressors)


def extended(old: tuple[StoredRegressor, ...], table: Any, timeline: Timeline) -> tuple[StoredRegressor, ...]:
    """Return the regressors with the values of `table` laid over their own. New names are added."""
    merged = {regressor.name: regressor for regressor in old}
    for new in stored_regressors(table, None):
        if (earlier := merged.get(new.name)) is None:
            merged[new.name] = new
            continue
        layers = [earlier.on(timeline), new.on(timeline)]
        first = min(layer.first for layer in layers)
        values = np.full(max(layer.first + len(layer.values) for layer in layers) - first, np.nan)
        for layer in layers:
            known = np.flatnonzero(~np.isnan(layer.values))
            values[layer.first - first + known] = layer.values[known]
        start = timeline.label(first) if timeline.dated else None
        merged[new.name] = StoredRegressor(new.name, earlier.component, timeline.period, start, _plain(values))
    return tuple(merged.values())


def _columns(table: Any) -> dict[str, Series]:
    """Read each regressor as a series. Values without dates need no period."""
    if isinstance(table, pl.Series | Series | list | tuple) or is_pandas(table, "Series") or np.ndim(table) == 1:
        table = {getattr(table, "name", None) or "regressor": table}
    try:
        if isinstance(table, Mapping):
            return {str(name): as_series(item, need_period=False) for name, item in table.items()}
        try:
            found = as_many(table)
        except InputError:
            found = {}
        if not found or any(isinstance(item, InputError) for item in found.values()):
            undated = as_many(table, period=1)
            if all(isinstance(item, Series) and not item.timeline.dated for item in undated.values()) or not found:
                found = undated
        for item in found.values():
            if isinstance(item, InputError):
                raise item
        return {name: item for name, item in found.items() if isinstance(item, Series)}
    except InputError as error:
        raise InputError(f"The regressors cannot be used. {error}") from None


def _store(name: str, series: Series, known: Mapping[str, str]) -> StoredRegressor:
    dated = series.timeline.dated
    period, start = (series.timeline.period, series.timeline.label(0)) if dated else (None, None)
    return StoredRegressor(name, known.get(name, DEFAULT_HOME), period, start, _plain(series.values))


def _plain(values: np.ndarray) -> tuple[float | None, ...]:
    return tuple(value if value == value else None for value in values.tolist())
