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
    _check_frequencies(frames)
    pieces_by_name: dict[str, dict[str, pl.DataFrame]] = defaultdict(dict)
    for sheet, frame in frames.items():
        for name in frame.columns[1:]:
            piece = frame.select("date", value=pl.Series(frame[name]), sheet=pl.lit(sheet))
            pieces_by_name[name][sheet] = piece.drop_nulls()
    series = [one for name, pieces in pieces_by_name.items() for one in _series_of(name, pieces)]

    dates = pl.concat([frame["date"] for frame in frames.values()]).unique().sort()
    limits.check_cells(len(dates), len(series), "Joined, the table", limits.CELLS)
    names = unique((name for name, _ in series), ("date",))
    columns = {"date": dates}
    for name, (_, values) in zip(names, series, strict=True):
        columns[name] = dates.to_frame().join(values, on="date", how="left", maintain_order="left")["value"]
    return pl.DataFrame(columns)


def _check_frequencies(frames: dict[str, pl.DataFrame]) -> None:
    steps = {sheet: np.diff(frame["date"].to_physical()).min() for sheet, frame in frames.items() if len(frame) > 1}
    if not steps:
        return
    fastest = min(steps, key=steps.__getitem__)
    slowest = max(steps, key=steps.__getitem__)
    if steps[slowest] > 1.4 * steps[fastest]:
        raise InputError(
            f"Sheets {quote(fastest)} and {quote(slowest)} differ in frequency. Give sheet= a list of those that agree."
        )


def _series_of(name: str, pieces: dict[str, pl.DataFrame]) -> list[tuple[str, pl.DataFrame]]:
    """Return the columns of one name as one series, or as a series for each sheet."""
    stacked = pl.concat(pieces.values())
    distinct = stacked.unique(["date", "value"], keep="first", maintain_order=True)
    conflicts = distinct.filter(pl.col("date").is_duplicated()).sort("date", maintain_order=True)
    if conflicts.is_empty():
        return [(name, distinct)]
    if 2 * stacked["date"].is_duplicated().sum() > len(stacked):
        return [(f"{sheet}/{name}", piece) for sheet, piece in pieces.items()]
    both = " and ".join(f"{value!r} in sheet {quote(sheet)}" for _, value, sheet in conflicts[:2].rows())
    raise InputError(f"Duplicate date: {conflicts[0, 'date']} of {quote(name)} has two values, {both}. Delete one.")
