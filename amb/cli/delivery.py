"""What --out holds: the columns of --table, with the limits of --level, and with --wide the series across."""

from collections.abc import Sequence

import polars as pl

from amb.cli import values
from amb.cli.outputs import Flags
from amb.cli.terminal import flag
from amb.errors import InputError
from amb.io.writing import EXCEL_COLUMNS, EXCEL_ROWS, write_table, write_workbook
from amb.results.delivery import checked_columns
from amb.support.checks import between, periods_ahead


def table_options(flags: Flags) -> tuple[list[str], float | None, int]:
    """Return the columns, the level and the horizon, checked."""
    for name in ("table", "level", "horizon", "wide"):
        if flags[name] and flags["out"] is None:
            raise InputError(f"{flag(name)} shapes the table of --out. Give --out too, with a file or -.")
    columns = checked_columns([name.replace("-", "_") for name in values.items(flags["table"] or [])])
    level = None if flags["level"] is None else between("level", flags["level"], 0, 1)
    return columns, level, periods_ahead("horizon", flags["horizon"] or 0, 0)


def check_fits_workbook(count: int, lengths: Sequence[int], flags: Flags) -> None:
    """Refuse, before any work, a table of `count` series that a sheet cannot hold."""
    if not (flags["out"] or "").lower().endswith(".xlsx"):
        return
    lengths = [length + (flags["horizon"] or 0) for length in lengths]
    rows = max(lengths, default=0) if flags["wide"] else sum(lengths)
    if rows >= EXCEL_ROWS:
        raise InputError(f"The result would pass the {EXCEL_ROWS:,} rows of a sheet. Write a .parquet or .csv file.")
    if flags["wide"] and count >= EXCEL_COLUMNS:
        raise InputError(
            f"With the dates, {count:,} series would pass the {EXCEL_COLUMNS:,} columns of a sheet. Write a .parquet "
            "or .csv file, or leave out --wide."
        )


def write_wide(long: pl.DataFrame, names: Sequence[str], path: str) -> None:
    """A workbook gets a sheet for each column."""
    from amb.batch.wide import sheets, wide_table

    if path.lower().endswith(".xlsx"):
        write_workbook(sheets(long, names), path)
    else:
        write_table(wide_table(long, names), path)
