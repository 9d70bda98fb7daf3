"""The task of one series in a batch. Whatever happens to it, it ends in an outcome."""

from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from amb.batch.news import news
from amb.batch.pending import pending_of
from amb.batch.schedule import Work, answers
from amb.batch.summary import Record, failed_row, ok_row
from amb.errors import AmbError
from amb.pipeline.solve import run
from amb.realtime.update import update
from amb.series import Series, Timeline
from amb.spec.spec import Spec
from amb.storage.batch import Kept, Outcome, Pending


@dataclass(frozen=True)
class Task:
    """Decompose `series` by `spec`, or update the `earlier` result with it, by the keywords in `policy`.

    `flag` goes into the series' row of the summary.
    """

    name: str
    series: Series
    spec: Spec | None = None
    earlier: Outcome | None = None
    policy: dict[str, Any] | None = None
    flag: str | None = None


class Reply(NamedTuple):
    """What a worker sends back: the row of the summary, and any result with its timeline.

    The parent has the series' values already. It needs the timeline, since a run may settle how weeks are dated.
    """

    row: Record
    kept: Kept | None = None
    timeline: Timeline | None = None


def outcomes(tasks: Sequence[Task], jobs: int | None, executor: Any) -> Generator[list[tuple[Task, Outcome]]]:
    """Run the tasks, and yield each with its outcome, a few at a time, as they finish."""
    work = Work(perform, [_for_sending(task) for task in tasks], give_up=_crash_reply, warm_up=warm_up)
    with closing(answers(work, jobs, executor)) as chunks:
        for chunk in chunks:
            yield [(tasks[position], outcome_of(tasks[position], reply)) for position, reply in chunk]


def perform(task: Task) -> Reply:
    """Run one task. Any error but Ctrl-C becomes a failed row."""
    try:
        if task.earlier is None:
            fitted = run(task.series, task.spec or Spec())
            row = ok_row(task.name, fitted, task.flag)
        else:
            old = task.earlier.result.fitted()
            fitted = update(old, task.series, **task.policy or {})
            row = ok_row(task.name, fitted, task.flag) | news(old, fitted)
        return Reply(row, Kept.of(fitted), fitted.series.timeline)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in polars is no `Exception`
        return Reply(failed_row(task.name, cause_of(error)))


def outcome_of(task: Task, reply: Reply) -> Outcome:
    """Join a reply with the series of its task."""
    row, kept, timeline = reply
    if kept is None or timeline is None:
        if task.earlier is None:
            return failure(task.name, row["error"], task.spec, task.series)
        return failed_update(task.name, row["error"], task.earlier, task.policy or {})

    if task.earlier is not None:
        verdict_before = task.earlier.row.get("verdict", "failed")
        if verdict_before not in (None, row["verdict"]):
            row = row | {"verdict_before": verdict_before}
    series = task.series
    if series.timeline != timeline:
        series = replace(series, timeline=timeline)
    return Outcome(row, series, kept)


def failure(name: str, error: str, spec: Spec | None = None, series: Series | None = None) -> Outcome:
    """Return the outcome of a series that has no result.

    The next update needs its choices, and the series itself if that has releases or a span.
    """
    if series is not None and not (series.extent.stop and (series.releases or series.span)):
        series = None
    pending = None if spec is None else Pending(spec)
    return Outcome(failed_row(name, error), series, None, pending)


def failed_update(name: str, error: str, earlier: Outcome, policy: Mapping[str, Any]) -> Outcome:
    """Return the outcome of a series that keeps its last result, with the choices of this round for the next."""
    series, kept = earlier.result
    return replace(earlier, row=failed_row(name, error), pending=pending_of(policy, kept.spec(), series))


def cause_of(error: BaseException) -> str:
    """Return the text for the `error` column."""
    if isinstance(error, AmbError):
        return str(error)
    return f"Unexpected {type(error).__name__}: {error}"


def warm_up() -> None:
    """Decompose a made-up series, so that on a first run the kernels are compiled here, and not by every worker."""
    months = np.arange(96)
    random_walk = np.random.default_rng(0).standard_normal(len(months)).cumsum()
    values = 100 + 10 * np.sin(months * np.pi / 6) + random_walk
    values[40] += 20  # an outlier
    perform(Task("", Series(values, Timeline(12, "month"))))


def without_index(series: Series) -> Series:
    """Drop the caller's pandas index, which would make each worker import pandas."""
    return series if series.labels is None else replace(series, labels=None)


def _for_sending(task: Task) -> Task:
    """Drop what a worker does not need."""
    earlier = None
    if task.earlier is not None:
        series, kept = task.earlier.result
        earlier = Outcome({}, without_index(series), kept._replace(previous=None))
    return replace(task, series=without_index(task.series), earlier=earlier)


def _crash_reply(task: Task, cause: str) -> Reply:
    error = f"Its worker failed each time it ran ({cause}). Run it alone with amb.decompose to see why."
    return Reply(failed_row(task.name, error))
