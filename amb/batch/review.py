"""The tables by which an office judges a whole batch: every diagnostic, and the stability of the estimates."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from amb.batch.progress import progress_bar
from amb.batch.summary import Record
from amb.batch.tasks import cause_of, checked_jobs, warm_up, workers_for
from amb.batch.workers import spread
from amb.components.rows import selector
from amb.diagnostics import diagnostics
from amb.errors import InputError
from amb.pipeline.fitted import FittedSeries
from amb.realtime.replay import history
from amb.realtime.windows import POLICIES, checked_span_years
from amb.results.history import history_of
from amb.series import Series
from amb.storage.batch import Kept, Outcome
from amb.support.checks import one_of
from amb.support.notes import captured_warnings, warn
from amb.support.types import Array
from amb.support.wording import listing

USUAL_VINTAGES = 100  # in a replay, to judge whether workers are worth starting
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


class WorkerOptions(NamedTuple):
    """The keywords of `decompose_many` that say who does the work, and whether to show it."""

    jobs: int | None = None
    executor: Any = None
    progress: bool | None = None


def quality_table(outcomes: Mapping[str, Outcome], worker_options: WorkerOptions) -> pl.DataFrame:
    """Return `series, verdict`, the statistic and any p-value of each check that some series has, and `error`."""
    rows = _rows(outcomes, _diagnostics_row, 1, worker_options)
    checks = dict.fromkeys(name for row in sorted(rows, key=len, reverse=True) for name in row)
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
    """Return the `HISTORY_COLUMNS`."""
    selector(component)
    one_of("refit", refit, *POLICIES)
    row_of = partial(_history_row, component, start, refit, checked_span_years(span_years))
    return pl.from_dicts(_rows(outcomes, row_of, USUAL_VINTAGES, worker_options), HISTORY_COLUMNS)


def _history_row(component: str, start: Any, refit: str, span_years: int | None, fitted: FittedSeries) -> Record:
    replay = history(fitted, component, start, refit, None, span_years=span_years)
    found = history_of(replay)
    estimates, latest = replay.scaled(replay.matrix), replay.scaled(replay.latest)
    # The last date has not yet been revised.
    revisions = (latest - estimates.diagonal())[:-1]
    change_revisions = (np.diff(latest) - (estimates.diagonal()[1:] - estimates.diagonal(-1)))[:-1]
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
    outcomes: Mapping[str, Outcome], row_of: Callable[[FittedSeries], Record], fits: int, worker_options: WorkerOptions
) -> list[Record]:
    """Return a row for each series, in the batch's order. `row_of` costs about so many `fits` of its series.

    A series that has failed, or cannot give its row, has an `error` in its place.
    """
    # Without the caller's index, no worker imports pandas.
    results = {
        name: (x.kept, replace(x.series, labels=None)) for name, x in outcomes.items() if x.ok and x.kept and x.series
    }
    names, found = list(results), {}
    with progress_bar(len(names), 0, worker_options.progress) as advance:
        for at, row in _answers(partial(_attempt, row_of), list(results.values()), fits, worker_options):
            found[names[at]] = row
            advance(1)
    errors = {name: found[name]["error"] for name in names if "error" in found[name]}
    if errors:
        name, error = next(iter(errors.items()))
        if len(errors) == len(names):
            raise InputError(f"No series gives this table. {name!r}: {error}")
        warn(f"The table has no figures for {listing(errors, 3)}. {error}")
    failures = {name: {"error": x.row["error"]} for name, x in outcomes.items() if name not in found}
    rows = found | failures
    return [{"series": name} | rows[name] for name in outcomes]


def _answers(
    function: Callable[[tuple[Kept, Series]], Record],
    results: list[tuple[Kept, Series]],
    fits: int,
    worker_options: WorkerOptions,
) -> Iterator[tuple[int, Record]]:
    """Yield the position of each result with its row, as they finish."""
    jobs = checked_jobs(worker_options.jobs)
    values = fits * sum(len(series) for _, series in results)
    workers = workers_for(len(results), values, jobs, worker_options.executor) if results else None
    if workers is None:
        yield from enumerate(map(function, results))
        return
    with closing(spread(function, results, workers, warm_up=warm_up, lost=_lost)) as chunks:
        for chunk in chunks:
            yield from chunk


def _attempt(row_of: Callable[[FittedSeries], Record], result: tuple[Kept, Series]) -> Record:
    kept, series = result
    try:
        with captured_warnings():
            return row_of(kept.fitted(series))
    except Exception as error:
        return {"error": cause_of(error)}


def _lost(_: tuple[Kept, Series], cause: str) -> Record:
    return {"error": f"Its worker failed each time it ran ({cause}). Try it alone, as batch[name], to see why."}
