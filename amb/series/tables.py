"""Build polars tables from numpy columns, quickly.

polars' public constructors spend about 14 µs a column on dispatch, a tenth of a whole decomposition for
one table. The layer beneath them takes 1 µs, but is private: it is tried once, and used only if it
gives the same table.
"""

from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from amb.series.timeline import Timeline

Columns = Mapping[str, NDArray[Any]]


def build_table(timeline: Timeline, columns: Columns, count: int, first: int) -> pl.DataFrame:
    """Return `date` or `t` for `count` rows from row `first`, then `columns` with NaN as null."""
    key = _key_column if count <= 5_000 else _key_column.__wrapped__
    return _constructor()(key(timeline, count, first), columns)


@lru_cache(maxsize=512)
def _key_column(timeline: Timeline, count: int, first: int) -> pl.Series:
    rows = np.arange(first, first + count, dtype=np.int64)
    if not timeline.dated:
        return pl.Series("t", rows)
    return pl.Series("date", timeline.days(rows).astype(np.int32)).cast(pl.Date)


def public_constructor(key: pl.Series, columns: Columns) -> pl.DataFrame:
    return pl.DataFrame([key, *(pl.Series(name, items, nan_to_null=True) for name, items in columns.items())])


def direct_constructor(key: pl.Series, columns: Columns) -> pl.DataFrame:
    from_floats = type(key._s).new_f64
    built = [key._s]
    for name, items in columns.items():
        if type(items) is np.ndarray and items.dtype == np.float64:
            built.append(from_floats(name, np.ascontiguousarray(items), True))
        else:
            built.append(pl.Series(name, items, nan_to_null=True)._s)
    return pl.DataFrame._from_pydf(_frame_type()(built))


@cache
def _frame_type() -> Any:
    return type(pl.DataFrame()._df)


@cache
def _constructor() -> Callable[[pl.Series, Columns], pl.DataFrame]:
    sample = pl.Series("t", [0, 1]), {"x": np.array([1.5, np.nan])}
    try:
        if direct_constructor(*sample).equals(public_constructor(*sample)):
            return direct_constructor
    except (AttributeError, TypeError, ValueError):
        pass
    return public_constructor
