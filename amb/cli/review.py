"""What --quality and --stability write, for one series or a batch."""

from collections.abc import Mapping
from typing import Any

from amb.batch.review import history_table, quality_table
from amb.batch.schedule import WorkerOptions
from amb.batch.summary import ok_row
from amb.cli.outputs import Flags
from amb.io.writing import write_table
from amb.results.decomposition import Decomposition, fitted_of
from amb.storage.batch import Kept, Outcome


def write_reviews(outcomes: Mapping[str, Outcome], flags: Flags, executor: Any = None) -> None:
    worker_options = WorkerOptions(flags["jobs"], executor, False if flags["quiet"] else None)
    if flags["quality"] is not None:
        write_table(quality_table(outcomes, worker_options), flags["quality"])
    if flags["stability"] is not None:
        table = history_table(outcomes, "adjusted", flags["history_from"], "all", flags["span_years"], worker_options)
        write_table(table, flags["stability"])


def outcome_of(name: str, result: Decomposition) -> Outcome:
    """Return one result as a batch would hold it."""
    fitted = fitted_of(result)
    return Outcome(ok_row(name, fitted, None), fitted.series, Kept.of(fitted))
