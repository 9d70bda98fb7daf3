"""A batch's tables with the series across. A series that failed keeps its column, so the layout is constant."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from amb.batch.delivery import KEYS


def sheets(long: pl.DataFrame, names: Sequence[str]) -> dict[str, pl.DataFrame]:
    """Return a table for each column of figures. A series that is called `date` becomes `date/column`."""
    keys, figures = _matrices(long, names)
    tables = {}
    for column, rows in figures.items():
        headers = [f"{name}/{column}" if name in keys.columns else name for name in names]
        tables[column] = keys.hstack(list(map(_column, headers, rows)))
    return tables


def wide_table(long: pl.DataFrame, names: Sequence[str]) -> pl.DataFrame:
    """Return the series across: by their names for one column, and as `series/column` for several."""
    if len(_figure_columns(long)) == 1:
        return next(iter(sheets(long, names).values()))
    keys, figures = _matrices(long, names)
    columns = []
    for position, name in enumerate(names):
        for column, matrix in figures.items():
            columns.append(_column(f"{name}/{column}", matrix[position]))
    return keys.hstack(columns)


def _matrices(long: pl.DataFrame, names: Sequence[str]) -> tuple[pl.DataFrame, dict[str, np.ndarray]]:
    """Return the dates, and for each column a matrix with a row for each series. `pivot` would take quadratic time."""
    key_names = [key for key in KEYS if key in long.columns]
    keys = long.select(key_names).unique().sort(key_names, nulls_last=True)
    numbered_keys = keys.with_row_index("position")
    joined = long.select(key_names).join(numbered_keys, key_names, "left", nulls_equal=True, maintain_order="left")
    date_of_row = joined["position"]
    series_of_row = long["series"].replace_strict(names, range(len(names)), return_dtype=pl.Int64)
    figures = {}
    for column in _figure_columns(long):
        figures[column] = np.full((len(names), keys.height), np.nan)
        if long.height:
            figures[column][series_of_row.to_numpy(), date_of_row.to_numpy()] = long[column].to_numpy()
    return keys, figures


def _figure_columns(long: pl.DataFrame) -> list[str]:
    return [name for name, kind in long.schema.items() if kind == pl.Float64]


def _column(header: str, values: np.ndarray) -> pl.Series:
    return pl.Series(header, values, nan_to_null=True)
