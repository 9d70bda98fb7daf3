"""Files as they come: find the dates, and the numbers beside them."""

import os
import warnings
from typing import Any

import polars as pl

from amb.errors import AmbWarning, InputError


def read(path: str | os.PathLike[str], **options: Any) -> pl.DataFrame:
    """Return `date` and one Float64 column for each series in a file."""
    table, notes = read_with_notes(path, **options)
    for note in notes:
        warnings.warn(note, AmbWarning, stacklevel=2)
    return table


def read_with_notes(
    path: str | os.PathLike[str],
    *,
    column: str | None = None,
    sheet: str | int | None = None,
    start: Any = None,
    period: int | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    regular: bool = True,
) -> tuple[pl.DataFrame, list[str]]:
    """As `read`, but return the notes and do not warn."""
    try:
        table = pl.read_csv(os.fspath(path), infer_schema=False)
        names = [column] if column else table.columns[1:]
        return table.select(pl.first().str.to_date().alias("date"), pl.col(names).cast(pl.Float64)), []
    except (OSError, pl.exceptions.PolarsError) as error:
        raise InputError(f"Cannot read '{path}': {error}") from error
