"""What --out holds: the columns of --table, with the limits of --level, and with --wide the series across."""

import polars as pl

from amb.checks import between, periods_ahead
from amb.cli import values
from amb.cli.outputs import Flags
from amb.cli.terminal import flag
from amb.errors import InputError
from amb.io.writing import write_table, write_workbook
from amb.results.delivery import checked_columns


def table_options(flags: Flags) -> tuple[list[str], float | None, int]:
    """Return the columns, the level and the horizon, checked."""
    for name in ("table", "level", "horizon", "wide"):
        if flags[name] and flags["out"] is None:
            raise InputError(f"{flag(name)} shapes the table of --out. Give --out too, with a file or -.")
    columns = checked_columns([name.replace("-", "_") for name in values.items(flags["table"] or [])])
    level = None if flags["level"] is None else between("level", flags["level"], 0, 1)
    return columns, level, periods_ahead("horizon", flags["horizon"] or 0, 0)


def write_wide(long: pl.DataFrame, path: str) -> None:
    """A workbook gets a sheet for each column."""
    from amb.batch.delivery import sheets, wide_table

    if path.lower().endswith(".xlsx"):
        write_workbook(sheets(long), path)
    else:
        write_table(wide_table(long), path)
