"""`amb.write`: any table to a file."""

import polars as pl

from amb.errors import InputError
from amb.io.readable import MOST_DECIMALS
from amb.io.writing import FOR_READING, is_for_reading, write_for_reading, write_table
from amb.support.checks import whole
from amb.support.types import Data, PathLike


def write(table: Data, path: PathLike, *, decimals: int | None = None) -> None:
    """Write a table in the format that the file's name ends in. A write that fails leaves an earlier file whole.

    Parameters
    ----------
    table : polars.DataFrame or pandas.DataFrame
        Any table, such as ``fit.components`` or ``batch.latest()``. A pandas index that holds labels is written too.
    path : str or path
        ``.csv``, ``.tsv``, ``.parquet``, ``.xlsx`` and ``.json`` keep every digit. ``.tex`` (a LaTeX ``tabular``) and
        ``.md`` (Markdown) are for reading: numbers are rounded, units go into the headings, and dates that begin
        months, quarters or years are spelled as such.
    decimals : int, optional
        The decimals of every number in ``.tex`` and ``.md``. By default they suit each column.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> gas = amb.datasets.load("uk_gas").tail(2)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "gas.md")
    ...     amb.write(gas, path, decimals=0)
    ...     path.read_text().splitlines()[-1].replace(" ", "")
    '|1986Q4|783|'
    """
    frame = _as_polars(table)
    if decimals is None:
        write_table(frame, path)
        return
    if not is_for_reading(path):
        raise InputError(f"decimals= rounds only {' and '.join(FOR_READING)} files. '{path}' keeps every digit.")
    if whole("decimals", decimals, 0) > MOST_DECIMALS:
        raise InputError(f"decimals={decimals} is beyond the limit of {MOST_DECIMALS}. Use .csv for every digit.")
    write_for_reading(frame.lazy(), path, int(decimals))


def _as_polars(table: Data) -> pl.DataFrame | pl.LazyFrame:
    if isinstance(table, pl.DataFrame | pl.LazyFrame):
        return table
    import pandas as pd

    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"amb.write takes a table, and then the file's name. It got a {type(table).__name__}. Pass one of a "
            "result's tables, such as .components, or use .save() for the result itself."
        )
    if not isinstance(table.index, pd.RangeIndex):
        table = table.reset_index(allow_duplicates=True)
    names = list(map(str, table.columns))
    if len(set(names)) < len(names):
        raise InputError("Two columns of the table have the same name. Rename one of them.")
    return pl.DataFrame([_column(name, values) for name, (_, values) in zip(names, table.items(), strict=True)])


def _column(name: str, values: Data) -> pl.Series:
    import pandas as pd

    if pd.api.types.is_datetime64_any_dtype(values) and (values.dropna() == values.dropna().dt.normalize()).all():
        return pl.Series(name, values.dt.tz_localize(None).to_numpy().astype("M8[D]"))
    items = values.astype(object).where(values.notna(), None).tolist()
    if pd.api.types.is_numeric_dtype(values):
        return pl.Series(name, items)
    return pl.Series(name, [None if item is None else str(item) for item in items], dtype=pl.String)
