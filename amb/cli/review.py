"""What --quality and --stability write, for one series or a batch."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from amb.batch.review import history_table, quality_table
from amb.batch.schedule import WorkerOptions
from amb.batch.summary import ok_row
from amb.cli.outputs import Flags
from amb.io.writing import write_table
from amb.results.decomposition import Decomposition, fitted_of
from amb.storage.batch import Kept, Outcome
from amb.support.wording import as_advice

SENTENCES = ("error", "reason", "notes")  # the columns that can name a keyword


def write_with_advice(table: pl.DataFrame, path: str) -> None:
    """Write a table whose sentences name flags where the library's name keywords."""
    respelled = [
        pl.Series(name, [text and as_advice(text) for text in table[name]], dtype=pl.String)
        for name in SENTENCES
        if name in table.columns
    ]
    write_table(table.with_columns(respelled), path)


def write_reviews(outcomes: Mapping[str, Outcome], flags: Flags, executor: Any = None) -> None:
    worker_options = WorkerOptions(flags["jobs"], executor, False if flags["quiet"] else None)
    if flags["quality"] is not None:
        write_with_advice(quality_table(outcomes, worker_options), flags["quality"])
    if flags["stability"] is not None:
        table = history_table(outcomes, "adjusted", flags["history_from"], "all", flags["span_years"], worker_options)
        write_with_advice(table, flags["stability"])


def outcome_of(name: str, result: Decomposition) -> Outcome:
    """Return one result as a batch would hold it."""
    fitted = fitted_of(result)
    return Outcome(ok_row(name, fitted, None), fitted.series, Kept.of(fitted))
