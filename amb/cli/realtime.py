"""The flags of `amb decompose` for real time: vintages, a projection, chances, a replay and a comparison."""

from dataclasses import replace
from typing import Any

import polars as pl

from amb.cli import values
from amb.cli.outputs import Flags, write_plot
from amb.cli.source import as_path, reading_options
from amb.cli.terminal import flag
from amb.errors import InputError
from amb.io.inputs import as_series
from amb.io.reading import read
from amb.io.reading.release_columns import HoldsReleasesError
from amb.io.reading.vintages import read_vintages
from amb.io.writing import write_table
from amb.realtime.windows import checked_span_years
from amb.results.decomposition import Decomposition, fitted_of
from amb.series.series import Series
from amb.series.vintages import Vintages
from amb.support.checks import switch
from amb.support.notes import captured_warnings
from amb.uncertainty.bands import with_source

_REPLAYS = ("history", "history_plot", "compare", "reliability")
FOR_ONE_SERIES = ("vintages", "projection", "probability", *_REPLAYS)


def check_real_time(flags: Flags) -> None:
    """Refuse a flag that has no meaning without another."""
    if flags["as_of"] is not None and not flags["vintages"]:
        raise InputError("--as-of needs --vintages, with a file of releases.")
    if flags["source_revisions"] is not None and not flags["vintages"] and flags["update"] is None:
        raise InputError("--source-revisions needs --vintages, with a file of releases.")
    if flags["history_from"] is not None and not any(flags[x] for x in (*_REPLAYS, "stability")):
        raise InputError("--history-from needs --history, --history-plot, --stability, --compare or --reliability.")
    if checked_span_years(flags["span_years"]) is not None and flags["stability"] is None:
        raise InputError("--span-years needs --stability, with a file for the table.")


def refuse_batch(flags: Flags) -> None:
    """Refuse the flags that are for one series only."""
    given = [name for name in (*FOR_ONE_SERIES, "source_revisions") if flags[name]]
    if given:
        raise InputError(f"{flag(given[0])} is for one series, not a batch. Pick it with --column, and no --summary.")


def releases(flags: Flags) -> Series:
    """Return the latest release in FILE, or that of --as-of, with those before it."""
    if len(flags["column"] or []) > 1:
        refuse_batch(flags)
    with as_path(flags["file"]) as path:
        found = read_vintages(path, **reading_options(flags))
    return as_series(found if flags["as_of"] is None else found.as_of(flags["as_of"]))


def as_shown(result: Decomposition, flags: Flags) -> Decomposition:
    """Return the result to print, draw and write. With --no-source-revisions, it has no earlier releases."""
    fitted = fitted_of(result)
    if with_source(fitted, _source_revisions(flags), known_model=False):
        return result
    solution = replace(fitted.solution, series=replace(fitted.series, releases=()))
    return Decomposition(replace(fitted, source=solution))


def _source_revisions(flags: Flags) -> bool | None:
    text = flags["source_revisions"]
    return None if text is None else switch("--source-revisions", values.value(text))


def series_or_vintages(path: str) -> pl.DataFrame | Vintages:
    """Read a projection or an outside cycle: one series, or else its releases."""
    try:
        with captured_warnings():
            is_one = read(path).width == 2
    except HoldsReleasesError:
        is_one = False
    return read(path) if is_one else read_vintages(path)


def methods_to_compare(flags: Flags) -> dict[str, Any]:
    """Return the methods of --compare by name: None for a filter, and the data of an outside cycle."""
    pairs = [item.partition("=") for item in values.items(flags["compare"] or [])]
    return {name: series_or_vintages(path) if path else None for name, _, path in pairs}


def write_real_time(result: Decomposition, methods: dict[str, Any], flags: Flags) -> list[str]:
    """Write the tables and the plot that were asked for, and return what there is to say of them."""
    said = []
    if flags["history"] or flags["history_plot"]:
        history = result.history(start=flags["history_from"], source_revisions=_source_revisions(flags))
        said.append(_without_tables(repr(history)))
        if flags["history_plot"]:
            write_plot(history, flags["history_plot"])
        if flags["history"]:
            write_table(history.releases if len(history.releases) else history.estimates, flags["history"])
    if flags["compare"] or flags["reliability"]:
        from amb.results.compare import compare  # it brings in every filter

        comparison = compare(result, methods or None, real_time_from=flags["history_from"])
        said += [_without_tables(repr(comparison)), _as_text(comparison.reliability)]
        if flags["reliability"]:
            write_table(comparison.reliability, flags["reliability"])
    if flags["probability"]:
        write_table(result.probability(source_revisions=_source_revisions(flags)), flags["probability"])
    return said


def _without_tables(text: str) -> str:
    """The last line names Python's attributes."""
    return text.rpartition("\n")[0]


def _as_text(table: pl.DataFrame) -> str:
    """Lay out the table of reliability for the console."""
    columns = ("rms", "cor", "ns", "nsr", "opsign", "xsize")
    width = max(map(len, ["method", *table["method"]]))
    lines = ["Reliability in real time", f"  {'method':{width}}" + "".join(f"{x:>9}" for x in columns)]
    for name, *figures in table.select("method", *columns).iter_rows():
        cells = ("-" if x is None else f"{x:.3g}" for x in figures)
        lines.append(f"  {name:{width}}" + "".join(f"{x:>9}" for x in cells))
    return "\n".join(lines)
