"""Run the plan of a batch in memory."""

from contextlib import closing

from amb.batch.plan import Plan
from amb.batch.progress import progress_bar
from amb.batch.schedule import WorkerOptions
from amb.batch.summary import Record
from amb.batch.tasks import Task, outcomes
from amb.storage.batch import Outcome
from amb.support.notes import warn
from amb.support.wording import listing


def run_plan(plan: Plan, options: WorkerOptions) -> dict[str, Outcome]:
    """Return the outcome of each series, in the plan's order."""
    tasks = [item for item in plan.values() if isinstance(item, Task)]
    done = {name: item for name, item in plan.items() if isinstance(item, Outcome)}
    with (
        progress_bar(len(plan), len(done), options.progress) as bar,
        closing(outcomes(tasks, options.jobs, options.executor)) as chunks,
    ):
        for chunk in chunks:
            done |= {task.name: outcome for task, outcome in chunk}
            bar.update(len(chunk))
    _warn_once([done[name].row for name in plan])
    return {name: done[name] for name in plan}


def _warn_once(rows: list[Record]) -> None:
    """Give one warning for the whole batch, on the series that failed or have warnings of their own."""
    failed = [row for row in rows if row["status"] != "ok"]
    warned = [row["series"] for row in rows if row.get("warnings")]
    sentences = []
    if failed:
        first = failed[0]
        sentences.append(f"{len(failed):,} of {len(rows):,} series failed. {first['series']!r}: {first['error']}")
    if warned:
        sentences.append(f"There are warnings in the notes of {listing(warned, 3)}.")
    if sentences:
        warn(" ".join([*sentences, "See the batch's `summary`."]))
