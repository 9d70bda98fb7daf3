"""The tables by which an office judges a whole batch: every diagnostic, and the stability of the estimates."""

from collections.abc import Callable, Mapping
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from amb.batch.progress import progress_bar
from amb.batch.schedule import Work, WorkerOptions, answers, checked_jobs
from amb.batch.summary import Record
from amb.batch.tasks import cause_of, warm_up, without_index
from amb.components.rows import selector
from amb.diagnostics import diagnostics
from amb.errors import InputError
from amb.pipeline.fitted import FittedSeries
from amb.realtime.replay import history
from amb.realtime.windows import POLICIES, checked_span_years
from amb.results.history import history_of
from amb.storage.batch import KeptResult, Outcome, successful
from amb.support.checks import one_of
from amb.support.notes import captured_warnings, warn
from amb.support.types import Array
from amb.support.wording import listing

HISTORY_COLUMNS = {
    "series": pl.String,
    "start": pl.String,
    "vintages": pl.Int64,
    "unit": pl.String,
    "mean_revision": pl.Float64,
    "mean_absolute_revision": pl.Float64,
    "mean_absolute_change_revision": pl.Float64,
    "spans": pl.Int64,
    "span_years": pl.Float64,
    "unstable_share": pl.Float64,
    "change_unstable_share": pl.Float64,
    "notes": pl.String,
    "error": pl.String,
}


def quality_table(outcomes: Mapping[str, Outcome], worker_options: WorkerOptions) -> pl.DataFrame:
    """Return `series, verdict`, the statistic and any p-value of each check that some series has, and `error`."""
    rows = _rows(outcomes, _diagnostics_row, worker_options)
    fullest_first = sorted(rows, key=len, reverse=True)  # the series with the most checks sets their order
    checks = dict.fromkeys(name for row in fullest_first for name in row)
    schema = {name: pl.Float64 for name in checks if name not in ("series", "error")}
    table = pl.from_dicts(rows, {"series": pl.String, **schema, "error": pl.String})
    verdicts = [outcome.row.get("verdict") for outcome in outcomes.values()]
    return table.insert_column(1, pl.Series("verdict", verdicts, dtype=pl.String))


def _diagnostics_row(fitted: FittedSeries) -> Record:
    row = {}
    for test, statistic, p_value, _ in diagnostics(fitted).iter_rows():
        row[test] = statistic
        if p_value is not None:
            row[f"{test}_p"] = p_value
    return row


def history_table(
    outcomes: Mapping[str, Outcome],
    component: str,
    start: Any,
    refit: str,
    span_years: Any,
    worker_options: WorkerOptions,
) -> pl.DataFrame:
    """Replay each series, and return a row of the `HISTORY_COLUMNS` for it."""
    selector(component)  # refuses an unknown component
    one_of("refit", refit, *POLICIES)
    row_of = partial(_history_row, component, start, refit, checked_span_years(span_years))
    return pl.from_dicts(_rows(outcomes, row_of, worker_options), HISTORY_COLUMNS)


def _history_row(component: str, start: Any, refit: str, span_years: int | None, fitted: FittedSeries) -> Record:
    replay = history(fitted, component, start, refit, None, span_years=span_years)
    found = history_of(replay)
    estimates = replay.scaled(replay.matrix)
    latest = replay.scaled(replay.latest)
    first_estimates = estimates.diagonal()
    first_changes = first_estimates[1:] - estimates.diagonal(-1)
    # The last date has not yet been revised.
    revisions = (latest - first_estimates)[:-1]
    change_revisions = (np.diff(latest) - first_changes)[:-1]
    spans = found.sliding_spans
    return {
        "start": replay.series.timeline.label(replay.first),
        "vintages": len(replay.vintages),
        "unit": found.unit,
        "mean_revision": _mean(revisions),
        "mean_absolute_revision": _mean(np.abs(revisions)),
        "mean_absolute_change_revision": _mean(np.abs(change_revisions)),
        "spans": len(replay.spans),
        "span_years": found.span_years,
        "unstable_share": spans["unstable"].mean(),
        "change_unstable_share": spans["change_unstable"].mean(),
        "notes": " ".join(found.notes) or None,
    }


def _mean(x: Array) -> float | None:
    known = x[~np.isnan(x)]
    return float(known.mean()) if len(known) else None


def _rows(
    outcomes: Mapping[str, Outcome], row_of: Callable[[FittedSeries], Record], options: WorkerOptions
) -> list[Record]:
    """Return a row for each series, in the batch's order.

    A series that has failed, or cannot give its row, has an `error` in place of its figures.
    """
    computed = _computed_rows(successful(outcomes), row_of, options)
    errors = {name: row["error"] for name, row in computed.items() if "error" in row}
    if errors:
        name, error = next(iter(errors.items()))
        if len(errors) == len(computed):
            raise InputError(f"No series gives this table. {name!r}: {error}")
        warn(f"The table has no figures for {listing(errors, 3)}. {error}")
    failed = {name: {"error": outcome.row["error"]} for name, outcome in outcomes.items() if name not in computed}
    rows = computed | failed
    return [{"series": name} | rows[name] for name in outcomes]


def _computed_rows(
    results: Mapping[str, KeptResult], row_of: Callable[[FittedSeries], Record], options: WorkerOptions
) -> dict[str, Record]:
    items = [KeptResult(without_index(series), kept) for series, kept in results.values()]
    work = Work(partial(_row_or_error, row_of), items, give_up=_crash_row, warm_up=warm_up)
    chunks = answers(work, checked_jobs(options.jobs), options.executor)
    rows: dict[int, Record] = {}
    with progress_bar(len(items), 0, options.progress) as bar, closing(chunks):
        for chunk in chunks:
            rows.update(chunk)
            bar.update(len(chunk))
    return {name: rows[position] for position, name in enumerate(results)}


def _row_or_error(row_of: Callable[[FittedSeries], Record], result: KeptResult) -> Record:
    try:
        with captured_warnings():
            return row_of(result.fitted())
    except Exception as error:
        return {"error": cause_of(error)}


def _crash_row(_: KeptResult, cause: str) -> Record:
    return {"error": f"Its worker failed each time it ran ({cause}). Try it alone, as batch[name], to see why."}
