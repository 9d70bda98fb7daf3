"""Several sheets as one table: a series may run on from sheet to sheet, or each sheet may have its own."""

from collections import defaultdict

import numpy as np
import polars as pl

from amb.errors import InputError
from amb.io.reading import limits
from amb.io.reading.heading import unique
from amb.support.wording import quote


def join(frames: dict[str, pl.DataFrame]) -> pl.DataFrame:
    """Join columns of one name into one series, unless their sheets mostly cover the same dates."""
    steps = {sheet: np.diff(frame["date"].to_physical()).min() for sheet, frame in frames.items() if len(frame) > 1}
    if (
        steps
        and steps[slow := max(steps, key=steps.__getitem__)] > 1.4 * steps[fast := min(steps, key=steps.__getitem__)]
    ):
        raise InputError(
            f"Sheets {quote(fast)} and {quote(slow)} differ in frequency. Give sheet= a list of those that agree."
        )
    dates = pl.concat([frame["date"] for frame in frames.values()]).unique().sort()
    parts: dict[str, dict[str, pl.DataFrame]] = defaultdict(dict)
    for sheet, frame in frames.items():
        for name in frame.columns[1:]:
            parts[name][sheet] = frame.select("date", value=pl.Series(frame[name]), sheet=pl.lit(sheet)).drop_nulls()
    series = []
    for name, pieces in parts.items():
        long = pl.concat(pieces.values())
        distinct = long.unique(["date", "value"], keep="first", maintain_order=True)
        twice = distinct.filter(pl.col("date").is_duplicated()).sort("date", maintain_order=True)
        if twice.is_empty():
            series.append((name, distinct))
        elif 2 * long["date"].is_duplicated().sum() > len(long):
            series += [(f"{sheet}/{name}", piece) for sheet, piece in pieces.items()]
        else:
            both = " and ".join(f"{value!r} in sheet {quote(sheet)}" for _, value, sheet in twice[:2].rows())
            raise InputError(f"Duplicate date: {twice[0, 0]} of {quote(name)} has two values, {both}. Delete one.")
    limits.check_cells(len(dates), len(series), "Joined, the table", limits.CELLS)
    names = unique((name for name, _ in series), ("date",))
    columns = [
        dates.to_frame().join(piece, on="date", how="left", maintain_order="left")["value"] for _, piece in series
    ]
    return pl.DataFrame({"date": dates} | dict(zip(names, columns, strict=True)))
