"""Parquet files, with what pandas says of its index and periods in their metadata."""

import io
import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import polars as pl

from amb.errors import InputError
from amb.io.reading import limits
from amb.io.reading.grid import Grid, as_cells, from_columns
from amb.io.reading.trial import rehearse
from amb.series.spelling import MONTH_CODES
from amb.series.timeline import first_days

# A multiple, as in 3M, changes nothing: the stored numbers count the unit itself.
_PERIODS = re.compile(r'(?:period\[|"freq": ?")[0-9]*([DBWMQYA])(?:-([A-Z]{3}))?["\]]')
_CELLS_AT_ONCE = 2_000_000
# What polars does not support, by a word of its error.
_UNSUPPORTED = {
    "zone": "Its time zone is an offset that is not in whole hours. Save the dates in a named zone, or without one.",
    "precision": "It has decimals of more than 38 digits. Save them as floats.",
}


def read_parquet(data: bytes) -> Grid:
    """Return the table as a grid, with pandas' index first and its periods as dates."""
    if not data.endswith(b"PAR1"):
        raise ValueError("its end is missing")
    _try_decoding(data)
    table = pl.scan_parquet(io.BytesIO(data))
    height = table.select(pl.len()).collect().item()
    limits.check_cells(height, table.collect_schema().len(), "The table", limits.CELLS)
    limits.check_rows(height)
    described = json.loads(pl.read_parquet_metadata(io.BytesIO(data)).get("pandas", "{}"))
    table = _with_index_first(table, described.get("index_columns", []))
    periods = _period_columns(table.collect_schema(), described)

    def columns() -> Iterator[pl.Series]:
        width = table.collect_schema().len()
        step = max(_CELLS_AT_ONCE // max(height, 1), 1)
        for first in range(0, width, step):
            for column in table.select(pl.nth(range(first, min(first + step, width)))).collect():
                stored = column.ext.storage() if hasattr(column.dtype, "ext_metadata") else column
                if column.name in periods:
                    stored = _from_periods(stored, *periods[column.name].groups())
                yield from as_cells(stored.rename(column.name))

    grid = from_columns(columns(), height + 1)
    last_months = [MONTH_CODES.index(match[2]) + 1 for match in periods.values() if match[2] in MONTH_CODES]
    if last_months and last_months[0] < 12:
        return replace(grid, year_starts=last_months[0] + 1)
    return grid


def _try_decoding(data: bytes) -> None:
    """Refuse a file that polars cannot decode, in words where the cause is known."""
    try:
        rehearse("polars", data)
    except ValueError as error:
        for word, message in _UNSUPPORTED.items():
            if word in str(error).lower():
                raise InputError(message) from None
        raise


def _with_index_first(table: pl.LazyFrame, index: list[Any]) -> pl.LazyFrame:
    """pandas stores its index last, and one of evenly spaced numbers, such as years, only in the metadata."""
    names = []
    for level in index:
        if isinstance(level, str):
            names.append(level)
        elif level["name"] is not None or level["start"] >= 1000:
            name = str(level["name"] or "index")
            if name not in table.collect_schema():
                table = table.with_columns((level["start"] + level["step"] * pl.int_range(pl.len())).alias(name))
                names.append(name)
    present = table.collect_schema().names()
    return table.select(pl.nth(sorted(range(len(present)), key=lambda at: present[at] not in names)))


def _period_columns(schema: pl.Schema, described: dict[str, Any]) -> dict[str, re.Match[str]]:
    """Return the unit and the anchor of each column that holds pandas periods."""
    kinds = {column["field_name"]: str(column.get("numpy_type")) for column in described.get("columns", ())}
    for name, dtype in schema.items():
        if hasattr(dtype, "ext_metadata") and dtype.ext_metadata():
            kinds[name] = dtype.ext_metadata()
    matches = {name: _PERIODS.search(kind) for name, kind in kinds.items()}
    return {name: match for name, match in matches.items() if match}


def _from_periods(counts: pl.Series, unit: str, end: str | None) -> pl.Series:
    """pandas stores a PeriodIndex as a count of periods since 1970. Its frequency says when years or weeks `end`."""
    n = counts.fill_null(0).to_numpy().clip(-(10**7), 10**7)
    if unit == "W":
        days = 7 * n + ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"].index(end or "SUN") - 10
    elif unit in "DB":
        days = n if unit == "D" else first_days("business_day", n - 2)
    else:
        months_in_period = {"M": 1, "Q": 3}.get(unit, 12)
        months_before_december = 11 - MONTH_CODES.index(end or "DEC")
        days = first_days("month", n * months_in_period - months_before_december)
    return pl.Series(days.view("M8[D]")).set(counts.is_null(), None)
