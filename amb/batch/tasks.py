"""One series of a batch, as a worker sees it: whatever happens to it, it ends in an outcome."""

from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from multiprocessing import current_process
from typing import Any

import numpy as np

from amb.batch.news import news
from amb.batch.pending import pending_of
from amb.batch.summary import Record, failed_row, ok_row
from amb.batch.workers import LocalWorkers, Workers, cores, spread
from amb.errors import AmbError
from amb.pipeline.solve import run
from amb.realtime.update import update
from amb.series import Series, Timeline
from amb.series.spelling import is_integer
from amb.spec.spec import Spec
from amb.storage.batch import Kept, Outcome, Pending
from amb.support.checks import whole

# With fewer values than this, a batch is done in about the time that workers take to start.
WORTH_WORKERS = 100_000


@dataclass(frozen=True)
class Task:
    """Decompose `series` by `spec`, or update the `earlier` result with it, by the keywords in `policy`."""

    name: str
    series: Series
    spec: Spec | None = None
    earlier: Outcome | None = None
    policy: dict[str, Any] | None = None
    flag: str | None = None


def failure(name: str, error: str, spec: Spec | None = None, series: Series | None = None) -> Outcome:
    """Return the outcome of a series that has no result. Its choices, and its releases or span, wait for an update."""
    has_record = series is not None and series.extent.stop and (series.releases or series.span)
    return Outcome(
        failed_row(name, error), series if has_record else None, None, None if spec is None else Pending(spec)
    )


def failed_update(name: str, error: str, earlier: Outcome, policy: Mapping[str, Any]) -> Outcome:
    """Return the outcome of a series that keeps its last result, with the choices of this round for the next."""
    assert earlier.kept and earlier.series
    pending = pending_of(policy, earlier.kept.spec(), earlier.series)
    return replace(earlier, row=failed_row(name, error), pending=pending)


def perform(task: Task) -> tuple[Record, Kept | None, Timeline | None]:
    """Return the row of the summary, the result, and its timeline. The parent has the values already."""
    try:
        if task.earlier is None:
            fitted, changes = run(task.series, task.spec or Spec()), {}
        else:
            assert task.earlier.kept and task.earlier.series
            fitted = update(old := task.earlier.kept.fitted(task.earlier.series), task.series, **task.policy or {})
            changes = news(old, fitted)
        return ok_row(task.name, fitted, task.flag) | changes, Kept.of(fitted), fitted.series.timeline
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in polars is no `Exception`
        return failed_row(task.name, cause_of(error)), None, None


def cause_of(error: BaseException) -> str:
    return str(error) if isinstance(error, AmbError) else f"Unexpected {type(error).__name__}: {error}"


def outcomes(tasks: Sequence[Task], jobs: int | None, executor: Any) -> Generator[list[tuple[Task, Outcome]]]:
    """Yield the tasks with their outcomes, a few at a time, as they finish."""
    if not tasks:
        return
    workers = workers_for(len(tasks), sum(len(task.series) for task in tasks), jobs, executor)
    if workers is None:
        yield from ([(task, rebuilt(task, *perform(task)))] for task in tasks)
        return
    with closing(spread(perform, list(map(_light, tasks)), workers, warm_up=warm_up, lost=_lost)) as chunks:
        for chunk in chunks:
            yield [(tasks[at], rebuilt(tasks[at], *answer)) for at, answer in chunk]


def checked_jobs(jobs: Any) -> int | None:
    """Return the number of workers asked for. As in scikit-learn, -1 means every core."""
    return None if jobs is None else cores() if is_integer(jobs) and jobs == -1 else whole("jobs", jobs, 1)


def workers_for(count: int, values: int, jobs: int | None, executor: Any) -> Workers | None:
    """Return the workers for `count` tasks that decompose so many `values` in all, or None to do them here."""
    if executor is not None:
        return Workers(executor, jobs)
    if jobs is None:
        # A daemon, such as another pool's worker, may not start processes.
        is_worth_it = values >= WORTH_WORKERS and not current_process().daemon
        jobs = cores() if is_worth_it else 1
    return None if jobs == 1 else LocalWorkers.of(min(jobs, count))


def rebuilt(task: Task, row: Record, kept: Kept | None, timeline: Timeline | None) -> Outcome:
    """Join what `perform` returned with the series that stayed here."""
    if kept is None or timeline is None:
        if task.earlier is None:
            return failure(task.name, row["error"], task.spec, task.series)
        return failed_update(task.name, row["error"], task.earlier, task.policy or {})
    series, before = task.series, task.earlier and task.earlier.row.get("verdict", "failed")
    if before not in (None, row["verdict"]):
        row = row | {"verdict_before": before}
    return Outcome(row, series if series.timeline == timeline else replace(series, timeline=timeline), kept)


def _light(task: Task) -> Task:
    """Leave the caller's index at home: it would make each worker import pandas."""
    if task.series.labels is not None:
        task = replace(task, series=replace(task.series, labels=None))
    if (earlier := task.earlier) and earlier.series and earlier.kept:
        series, kept = replace(earlier.series, labels=None), earlier.kept._replace(previous=None)
        task = replace(task, earlier=Outcome({}, series, kept))
    return task


def _lost(task: Task, cause: str) -> tuple[Record, None, None]:
    error = f"Its worker failed each time it ran ({cause}). Run it alone with amb.decompose to see why."
    return failed_row(task.name, error), None, None


def warm_up() -> None:
    """Decompose a made-up series, so that on a first run the kernels are compiled here, and not by every worker."""
    months = np.arange(96)
    values = 100 + 10 * np.sin(months * np.pi / 6) + np.random.default_rng(0).standard_normal(96).cumsum()
    values[40] += 20
    perform(Task("", Series(values, Timeline(12, "month"))))
