"""Run tasks on local workers or on the caller's executor: in chunks, a few at a time, and through deaths.

When a worker dies, nobody knows which of the tasks in flight killed it. So each of them runs again alone, and
only one that goes on killing its worker is given up.
"""

import atexit
import gc
import os
import signal
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent import futures
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, TypeVar

from amb import __version__
from amb.errors import AmbError, InputError
from amb.support.notes import warn

Item = TypeVar("Item")
Answer = TypeVar("Answer")

LARGEST_CHUNK = 128
CHUNKS_IN_FLIGHT = 2  # for each worker: one at work, and one waiting
STRIKES = 2  # deaths alone with a task before it is blamed: the first may be chance
IDLE_SECONDS = 60  # how long local workers wait for another batch
_ONE_THREAD = dict.fromkeys(
    (
        *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"),
        *("NUMBA_NUM_THREADS", "POLARS_MAX_THREADS"),
    ),
    "1",
)
_resting: list["LocalWorkers"] = []  # at most one pool, kept from the last batch


class Workers:
    """The caller's executor or Dask client, which is never shut down."""

    def __init__(self, executor: Any, count: int | None) -> None:
        if hasattr(executor, "get_executor"):
            count = count or max(sum(executor.nthreads().values()), cores())  # a cluster may yet grow
            executor = executor.get_executor(pure=False)
        if not isinstance(executor, Executor):
            raise InputError(
                f"executor= needs a concurrent.futures.Executor or a Dask client, not a {type(executor).__name__}."
            )
        self.executor = executor
        self.count: int = count or getattr(executor, "_max_workers", None) or cores()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future:
        """Return a future, also when the executor refuses the work."""
        try:
            return self.executor.submit(function, *arguments)
        except Exception as error:
            refused: Future = Future()
            refused.set_exception(error)
            return refused

    def wait(self, flying: Sequence[Future]) -> set[Future]:
        # The timeout lets Ctrl-C through on Windows.
        while not (done := futures.wait(flying, 1, futures.FIRST_COMPLETED).done):
            self._check()
        return done

    def roll_call(self, function: Callable[..., Any]) -> Future:
        return self.submit(_version, function)

    def fault(self, roll_call: Future) -> str | None:
        """Say what keeps the workers from working, if anything."""
        self.wait([roll_call])
        if (error := _error(roll_call)) is not None:
            return _spelled(error)
        if roll_call.result() != __version__:
            return f"they have amb {roll_call.result()}, and this is {__version__}"
        return None

    def ready(self, roll_call: Future, function: Callable[..., Any]) -> None:
        if fault := self.fault(roll_call):
            raise InputError(
                f"The executor's workers cannot run amb: {fault}. Give one that is running, with this version "
                "of amb installed on its workers."
            )

    def recovered(self, function: Callable[..., Any]) -> "Workers":
        """Return workers that work, after one has died."""
        if (fault := self.fault(self.roll_call(function))) is None:
            return self
        warn(f"The executor stopped working ({fault}). The other series run on local workers.")
        local = LocalWorkers(min(self.count, cores()))
        local.ready(local.roll_call(function), function)
        return local

    def release(self, *, finished: bool) -> None:
        pass

    def _check(self) -> None:
        pass


class LocalWorkers(Workers):
    """A loky pool of amb's own. Its workers are new interpreters, which neither fork nor import `__main__`."""

    def __init__(self, count: int) -> None:
        import loky

        self.executor: Any = loky.ProcessPoolExecutor(
            count,
            timeout=IDLE_SECONDS,
            context=loky.backend.get_context("loky"),
            initializer=_start,
            initargs=(os.getpid(),),
            env=_ONE_THREAD,
        )
        self.count, self.parent = count, os.getpid()

    @classmethod
    def of(cls, count: int) -> "LocalWorkers":
        """Return the last batch's pool if it is of this size, which saves the time that workers take to start."""
        with suppress(IndexError):
            if (pool := _resting.pop()).parent == os.getpid():
                if pool.count == count:
                    return pool
                pool.release(finished=False)
        return cls(count)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future:
        with _interrupts_held():
            return super().submit(function, *arguments)

    def ready(self, roll_call: Future, function: Callable[..., Any]) -> None:
        if self.fault(roll_call) is not None:  # a resting worker may have been killed
            self.recovered(function)

    def recovered(self, function: Callable[..., Any]) -> Workers:
        for _ in range(3):
            self.release(finished=False)
            LocalWorkers.__init__(self, self.count)
            if (fault := self.fault(self.roll_call(function))) is None:
                return self
        raise AmbError(f"The workers die as they start ({fault}). Free some memory, or pass jobs=1.")

    def release(self, *, finished: bool) -> None:
        if finished and not _resting:
            _resting.append(self)
        else:
            self._cut_off()
            self.executor.shutdown(kill_workers=True)

    def _check(self) -> None:
        if any(process.exitcode not in (None, 0) for process in list(self.executor._processes.values())):  # noqa: SLF001
            self._cut_off()

    def _cut_off(self) -> None:
        """End the workers and their pipe: loky waits for ever for the rest of an answer that a death cut short."""
        for process in list(self.executor._processes.values()):  # noqa: SLF001
            process.terminate()
        if self.executor._result_queue is not None:  # noqa: SLF001
            self.executor._result_queue._writer.close()  # noqa: SLF001


def cores() -> int:
    """Return the cores that this process may use, within a container's limits too."""
    import loky

    return loky.cpu_count()


def spread(
    function: Callable[[Item], Answer],
    items: Sequence[Item],
    workers: Workers,
    *,
    warm_up: Callable[[], None],
    lost: Callable[[Item, str], Answer],
) -> Generator[list[tuple[int, Answer]]]:
    """Yield each item's position and answer, a chunk at a time, as they finish.

    `warm_up` runs here while the workers start. `lost` makes the answer of an item that kills its worker.
    """
    waiting, suspects = deque(range(len(items))), deque[int]()
    flying: dict[Future, list[int]] = {}
    strikes = Counter[int]()
    finished = damaged = False
    try:
        roll_call = workers.roll_call(function)
        warm_up()
        workers.ready(roll_call, function)
        while waiting or suspects or flying:
            alone = bool(suspects) and not flying
            chunks = [[suspects.popleft()]] if alone else []
            limit = CHUNKS_IN_FLIGHT * workers.count
            while waiting and not alone and not suspects and len(flying) + len(chunks) < limit:
                # Chunks shrink towards the end, so that the workers finish together.
                size = min(max(len(waiting) // (2 * limit), 1), LARGEST_CHUNK)
                chunks.append([waiting.popleft() for _ in range(size)])
            for chunk in chunks:
                flying[workers.submit(_each, function, [items[at] for at in chunk])] = chunk
            for future in workers.wait(list(flying)):
                chunk = flying.pop(future)
                if (error := _error(future)) is None:
                    yield list(zip(chunk, future.result(), strict=True))
                    continue
                strikes.update(chunk if alone else ())
                if strikes[chunk[0]] == STRIKES:
                    yield [(chunk[0], lost(items[chunk[0]], _spelled(error)))]
                else:
                    suspects.extend(chunk)
                damaged = True
            if damaged and not flying and (waiting or suspects):
                workers, damaged = workers.recovered(function), False
        finished = not damaged
    finally:
        workers.release(finished=finished)
        for future in flying:
            future.cancel()


def _each(function: Callable[[Item], Answer], items: list[Item]) -> list[Answer]:
    return [function(item) for item in items]


def _version(_: Callable[..., Any]) -> str:
    """Answer the roll call. Receiving the function has made the worker import it."""
    return __version__


def _error(future: Future) -> BaseException | None:
    return futures.CancelledError() if future.cancelled() else future.exception()


def _spelled(error: BaseException) -> str:
    if isinstance(error, futures.BrokenExecutor):
        return "a worker process died"
    return ": ".join([type(error).__name__, *str(error).strip().splitlines()[:1]]).rstrip(".")


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers started in here never see Ctrl-C, which is for the parent to handle."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start(parent: int) -> None:
    """Prepare a worker: it ignores Ctrl-C, ends when its parent is killed, and imports amb while the others do."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
    gc.disable()
    import_module("amb.batch.tasks")
    gc.freeze()  # loky collects garbage every second, and need not go through the libraries each time
    gc.enable()


@atexit.register
def _dismiss() -> None:
    """Shut the resting pool down while the interpreter is still whole."""
    while _resting:
        if (pool := _resting.pop()).parent == os.getpid():
            pool.executor.shutdown()
