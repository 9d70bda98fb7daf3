"""The long tables of a batch: the table of each series in turn, with its name in a first column."""

from collections.abc import Callable, Mapping, Sequence
from operator import methodcaller
from typing import Any

import polars as pl

from amb.batch.summary import components_table
from amb.batch.units import with_unit_of_component, with_units
from amb.components.rows import COLUMNS
from amb.errors import AmbError
from amb.io.pandas_index import components_to_pandas
from amb.results.decomposition import Decomposition
from amb.results.delivery import SIDES, checked_columns
from amb.results.tables import changes
from amb.storage.batch import Outcome, successful
from amb.storage.result import by_name
from amb.support.checks import periods_ahead
from amb.support.notes import warn
from amb.support.types import Data
from amb.support.wording import listing

KEYS = ("date", "t")  # the columns that identify a period


def stacked(
    outcomes: Mapping[str, Outcome], table_of: Callable[[Decomposition], pl.DataFrame], empty: pl.DataFrame
) -> pl.DataFrame:
    """Return `series`, then each result's table, or `empty` if there is no result.

    A series that cannot give its table is left out with a warning. If none can, the first error is raised.
    """
    tables = []
    errors: dict[str, AmbError] = {}
    for name, result in successful(outcomes).items():
        try:
            tables.append(named(name, table_of(Decomposition(result.fitted()))))
        except AmbError as error:
            errors[name] = error
    if errors:
        first_error = next(iter(errors.values()))
        if not tables:
            raise first_error
        warn(f"The table leaves out {listing(errors, 3)}. {first_error}")
    long = pl.concat(tables, how="diagonal") if tables else empty
    keys = ["series", *(key for key in KEYS if key in long.columns)]
    return long.select(*keys, pl.exclude(keys))


def named(name: str, table: pl.DataFrame) -> pl.DataFrame:
    """Put the column `series` in front of a table."""
    return table.select(pl.lit(name).alias("series"), pl.all())


def empty_table(*numbers: str) -> pl.DataFrame:
    """Return a table with no rows: `series`, `date`, and these columns of numbers."""
    return pl.DataFrame(schema={"series": pl.String, "date": pl.Date, **dict.fromkeys(numbers, pl.Float64)})


def long_table(
    outcomes: Mapping[str, Outcome],
    columns: Sequence[str | Sequence[str]] = (),
    level: float | None = None,
    horizon: int = 0,
    regressors: Data = None,
) -> pl.DataFrame:
    """Return the table of `Batch.table`, in its long layout."""
    names = checked_columns(columns)
    horizon = periods_ahead("horizon", horizon, 0)
    is_stored = level is None and horizon == 0 and COLUMNS.keys() >= set(names)
    if is_stored:  # so no result need be rebuilt
        long = components_table(outcomes).select(pl.exclude(list(COLUMNS)), *names)
    else:
        suffixes = SIDES[:1] if level is None else SIDES
        empty = empty_table(*(name + suffix for name in names for suffix in suffixes))
        table_of = methodcaller("table", *names, level=level, horizon=horizon, regressors=regressors)
        long = stacked(outcomes, table_of, empty)
    return with_units(long, outcomes)


def changes_table(outcomes: Mapping[str, Outcome]) -> pl.DataFrame:
    """Return the table of `Batch.changes`."""
    tables = []
    for name, (series, kept) in successful(outcomes).items():
        table = changes(series, by_name(kept.columns), kept.before())
        tables.append(named(name, with_unit_of_component(table, outcomes[name])))
    if tables:
        return pl.concat(tables, how="diagonal")
    empty = empty_table("component", "previous", "current", "revision", "unit")
    return empty.cast({"component": pl.String, "unit": pl.String})


def pandas_table(outcomes: Mapping[str, Outcome], columns: Sequence[str | Sequence[str]], level: float | None) -> Any:
    """Return `long_table` with each series on the index that it came with."""
    import pandas as pd

    long = long_table(outcomes, columns, level)
    frames = {}
    for (name,), table in long.partition_by("series", as_dict=True, include_key=False).items():
        series = outcomes[str(name)].result.series
        frames[name] = components_to_pandas(series, table.select(series.timeline.key, pl.exclude(KEYS)))
    if not frames:
        return pd.DataFrame(columns=long.columns[2:])
    return pd.concat(frames, names=["series"])
