"""A batch's tables for delivery, with that of each result under the next."""

from collections.abc import Callable, Mapping, Sequence
from operator import methodcaller
from typing import Any

import polars as pl

from amb.batch.summary import components_table
from amb.batch.units import with_units
from amb.components.rows import COLUMNS
from amb.errors import AmbError
from amb.io.pandas_index import components_to_pandas
from amb.results.decomposition import Decomposition
from amb.results.delivery import SIDES, checked_columns
from amb.storage.batch import Outcome
from amb.support.checks import periods_ahead
from amb.support.notes import warn
from amb.support.types import Data
from amb.support.wording import listing

KEYS = ("date", "t")


def stacked(
    outcomes: Mapping[str, Outcome], table_of: Callable[[Decomposition], pl.DataFrame], empty: pl.DataFrame
) -> pl.DataFrame:
    """Return `series`, then each result's table. A series that cannot give one does not stop the rest."""
    parts, errors = [], dict[str, AmbError]()
    for name, x in outcomes.items():
        if x.ok and x.kept and x.series:
            try:
                parts.append(named(name, table_of(Decomposition(x.kept.fitted(x.series)))))
            except AmbError as error:
                errors[name] = error
    if errors:
        first = next(iter(errors.values()))
        if not parts:
            raise first
        warn(f"The table leaves out {listing(errors, 3)}. {first}")
    table = pl.concat(parts, how="diagonal") if parts else empty
    keys = ["series", *(key for key in KEYS if key in table.columns)]
    return table.select(*keys, pl.exclude(keys))


def named(name: str, table: pl.DataFrame) -> pl.DataFrame:
    return table.select(pl.lit(name).alias("series"), pl.all())


def empty_table(*numbers: str) -> pl.DataFrame:
    return pl.DataFrame(schema={"series": pl.String, "date": pl.Date, **dict.fromkeys(numbers, pl.Float64)})


def long_table(
    outcomes: Mapping[str, Outcome],
    columns: Sequence[str | Sequence[str]] = (),
    level: float | None = None,
    horizon: int = 0,
    regressors: Data = None,
) -> pl.DataFrame:
    names = checked_columns(columns)
    horizon = periods_ahead("horizon", horizon, 0)
    if level is None and not horizon and COLUMNS.keys() >= set(names):  # these are stored, so no result need be rebuilt
        return with_units(components_table(outcomes).select(pl.exclude(list(COLUMNS)), *names), outcomes)
    sides = SIDES[:1] if level is None else SIDES
    empty = empty_table(*(name + side for name in names for side in sides))
    table_of = methodcaller("table", *names, level=level, horizon=horizon, regressors=regressors)
    return with_units(stacked(outcomes, table_of, empty), outcomes)


def pandas_table(outcomes: Mapping[str, Outcome], columns: Sequence[str | Sequence[str]], level: float | None) -> Any:
    """Return `long_table` with each series on the index that it came with."""
    import pandas as pd

    long, frames = long_table(outcomes, columns, level), {}
    for (name,), table in long.partition_by("series", as_dict=True, include_key=False).items():
        series = outcomes[str(name)].series
        assert series is not None
        own = table.select(series.timeline.key, pl.exclude(KEYS))
        frames[name] = components_to_pandas(series, own)
    return pd.concat(frames, names=["series"]) if frames else pd.DataFrame(columns=long.columns[2:])
