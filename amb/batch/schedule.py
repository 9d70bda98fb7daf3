"""Run a function on many items: here or on workers, in chunks, and again if a worker crashes.

When a worker crashes, nobody knows which of the running items caused it. So each of them runs again alone, and only
one that goes on crashing its worker is given up.
"""

import statistics
from collections import Counter, deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from multiprocessing import current_process
from time import perf_counter
from typing import Any, Generic, NamedTuple, TypeVar

from amb.batch.workers import LocalWorkers, Workers, cause_of_failure, cores
from amb.series.spelling import is_integer
from amb.support.checks import whole

Item = TypeVar("Item")
Answer = TypeVar("Answer")

START_SECONDS = 1.5  # that local workers take to import amb and to load its compiled code
FEWEST_TIMINGS = 3  # items that are timed before workers are considered: the first also loads the compiled code
MOST_TIMINGS = 15  # of the latest items, from which the time of the rest is estimated
LARGEST_CHUNK = 128  # items
CHUNKS_PER_WORKER = 2  # that are submitted at a time: one runs, and one waits
MOST_CRASHES = 2  # with an item that runs alone, before it is given up: the first may be chance


class WorkerOptions(NamedTuple):
    """The keywords of `decompose_many` that say who does the work, and whether to show its progress."""

    jobs: int | None = None
    executor: Any = None
    progress: bool | None = None


@dataclass(frozen=True)
class Work(Generic[Item, Answer]):
    """A function to run on each item.

    `give_up` makes the answer for an item that crashes its worker, from the item and the cause. `warm_up` runs in
    this process while the workers start.
    """

    function: Callable[[Item], Answer]
    items: Sequence[Item]
    give_up: Callable[[Item, str], Answer]
    warm_up: Callable[[], None]


def checked_jobs(jobs: Any) -> int | None:
    """Return the number of workers that `jobs=` asks for. As in scikit-learn, -1 means every core."""
    if jobs is None:
        return None
    if is_integer(jobs) and jobs == -1:
        return cores()
    return whole("jobs", jobs, 1)


def answers(work: Work[Item, Answer], jobs: int | None, executor: Any) -> Generator[list[tuple[int, Answer]]]:
    """Yield the position and the answer of each item, a few at a time, as they finish.

    With neither `jobs` nor an `executor`, the items run here until their times show that workers would be quicker.
    """
    waiting = deque(range(len(work.items)))
    if not waiting:
        return
    if executor is not None:
        yield from on_workers(work, waiting, Workers(executor, jobs))
        return
    if jobs is not None and jobs > 1:
        yield from on_workers(work, waiting, LocalWorkers(min(jobs, len(waiting))))
        return

    # A daemon, such as another pool's worker, may not start processes.
    may_start_workers = jobs is None and not current_process().daemon
    timings: deque[float] = deque(maxlen=MOST_TIMINGS)
    while waiting:
        if may_start_workers and _workers_save_time(timings, len(waiting)):
            yield from on_workers(work, waiting, LocalWorkers(min(cores(), len(waiting))))
            return
        position = waiting.popleft()
        began = perf_counter()
        answer = work.function(work.items[position])
        timings.append(perf_counter() - began)
        yield [(position, answer)]


def _workers_save_time(timings: Sequence[float], remaining: int) -> bool:
    """Say whether the remaining items would end sooner on a worker for each core, the time to start them included."""
    if len(timings) < FEWEST_TIMINGS:
        return False
    seconds_here = remaining * statistics.median(timings)
    if seconds_here <= START_SECONDS:
        return False
    return START_SECONDS + seconds_here / min(cores(), remaining) < seconds_here


def on_workers(work: Work[Item, Answer], waiting: deque[int], workers: Workers) -> Generator[list[tuple[int, Answer]]]:
    """As `answers`, for the items at the `waiting` positions, on these workers."""
    backlog = _Backlog(waiting)
    running: dict[Future, list[int]] = {}
    has_crashed = False
    is_complete = False
    try:
        version = workers.ask_version()
        work.warm_up()
        workers.require_running(version)
        while backlog or running:
            if has_crashed and not running:
                workers = workers.after_crash()
                has_crashed = False
            runs_alone = bool(backlog.suspects) and not running
            for chunk in backlog.next_chunks(len(running), workers.count):
                items = [work.items[position] for position in chunk]
                running[workers.submit(_run_chunk, work.function, items)] = chunk

            for future in workers.wait(list(running)):
                chunk = running.pop(future)
                cause = cause_of_failure(future)
                if cause is None:
                    yield list(zip(chunk, future.result(), strict=True))
                    continue
                has_crashed = True
                if not backlog.retry(chunk, runs_alone):
                    yield [(chunk[0], work.give_up(work.items[chunk[0]], cause))]
        is_complete = True
    finally:
        if has_crashed or not is_complete:
            workers.abort()
        for future in running:
            future.cancel()


class _Backlog:
    """The positions of the items that are still to run. The `suspects` were running when a worker crashed."""

    def __init__(self, waiting: deque[int]) -> None:
        self.waiting = waiting
        self.suspects: deque[int] = deque()
        self._crashes: Counter[int] = Counter()

    def __bool__(self) -> bool:
        return bool(self.waiting or self.suspects)

    def next_chunks(self, running: int, workers: int) -> list[list[int]]:
        """Take the chunks to submit, given the number that are `running`. A suspect waits until it can run alone."""
        if self.suspects:
            return [] if running else [[self.suspects.popleft()]]
        most = CHUNKS_PER_WORKER * workers
        chunks: list[list[int]] = []
        while self.waiting and running + len(chunks) < most:
            # Chunks shrink towards the end, so that the workers finish together.
            size = min(max(len(self.waiting) // (2 * most), 1), LARGEST_CHUNK)
            chunks.append([self.waiting.popleft() for _ in range(size)])
        return chunks

    def retry(self, chunk: list[int], ran_alone: bool) -> bool:
        """Put back a chunk whose worker crashed. Return False if it is one item that has done so too often."""
        if ran_alone:
            self._crashes[chunk[0]] += 1
            if self._crashes[chunk[0]] == MOST_CRASHES:
                return False
        self.suspects.extend(chunk)
        return True


def _run_chunk(function: Callable[[Item], Answer], items: list[Item]) -> list[Answer]:
    return [function(item) for item in items]
