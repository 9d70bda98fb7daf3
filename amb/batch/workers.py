"""The processes that run a batch: the caller's executor, or a local pool."""

import gc
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from amb import __version__
from amb.errors import AmbError, InputError
from amb.support.notes import warn

IDLE_SECONDS = 60  # how long local workers wait for another batch
RESTARTS = 3  # attempts to start a local pool
_THREAD_SETTINGS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "POLARS_MAX_THREADS",
)


def cores() -> int:
    """Return the number of cores that this process may use, within a container's limits too."""
    import loky

    return loky.cpu_count()


class Workers:
    """The caller's executor or Dask client, which is never shut down. It has `count` workers."""

    def __init__(self, executor: Any, count: int | None) -> None:
        is_dask_client = hasattr(executor, "get_executor")
        if is_dask_client:
            count = count or max(sum(executor.nthreads().values()), cores())  # a cluster may yet grow
            executor = executor.get_executor(pure=False)
        if not isinstance(executor, Executor):
            raise InputError(
                f"executor= needs a concurrent.futures.Executor or a Dask client, not a {type(executor).__name__}."
            )
        self.executor = executor
        self.count = count or cores()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future:
        """Return a future. If the executor refuses the work, the future holds that error."""
        try:
            return self.executor.submit(function, *arguments)
        except Exception as error:
            refused: Future = Future()
            refused.set_exception(error)
            return refused

    def wait(self, running: Sequence[Future]) -> set[Future]:
        """Wait until some of the futures are done, and return those."""
        while True:
            # The timeout lets Ctrl-C through on Windows.
            done = futures.wait(running, timeout=1, return_when=futures.FIRST_COMPLETED).done
            if done:
                return done
            self._check_processes()

    def ask_version(self) -> Future:
        """Ask a worker which version of amb it has. The answer shows that the workers run."""
        return self.submit(_version)

    def require_running(self, version: Future) -> None:
        """Wait for the answer to `ask_version`, and refuse workers that cannot run this batch."""
        fault = self._fault(version)
        if fault is not None:
            raise InputError(
                f"The executor's workers cannot run amb: {fault}. Give an executor that is running, with this "
                "version of amb installed on its workers."
            )

    def after_crash(self) -> "Workers":
        """Return workers that run: these, or local ones if the crash has broken the executor."""
        fault = self._fault(self.ask_version())
        if fault is None:
            return self
        warn(f"The executor stopped working ({fault}). The other series run on local workers.")
        local = LocalWorkers(min(self.count, cores()))
        local.require_running(local.ask_version())
        return local

    def abort(self) -> None:
        """End the work that is under way. The caller's executor is left alone."""

    def _check_processes(self) -> None:
        """Notice a crash that the executor has missed. That is possible only for a local pool."""

    def _fault(self, version: Future) -> str | None:
        """Say what keeps the workers from working, if anything."""
        self.wait([version])
        cause = cause_of_failure(version)
        if cause is None and version.result() != __version__:
            return f"they have amb {version.result()}, and this is {__version__}"
        return cause


class LocalWorkers(Workers):
    """loky's reusable pool. Its workers are new interpreters, which neither fork nor import `__main__`."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.executor: Any = _pool(count)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future:
        with _interrupts_blocked():  # the pool starts its processes here
            return super().submit(function, *arguments)

    def require_running(self, version: Future) -> None:
        if self._fault(version) is not None:  # an idle worker of the last batch may have been killed
            self.after_crash()

    def after_crash(self) -> Workers:
        for _ in range(RESTARTS):
            self.abort()
            self.executor = _pool(self.count)
            fault = self._fault(self.ask_version())
            if fault is None:
                return self
        raise AmbError(f"The workers die as they start ({fault}). Free some memory, or pass jobs=1.")

    def abort(self) -> None:
        self._terminate()
        self.executor.shutdown(kill_workers=True)

    # If a worker dies while it sends an answer, loky waits for ever for the rest, and has no public way to stop it.
    def _check_processes(self) -> None:
        if any(process.exitcode not in (None, 0) for process in self._processes()):
            self._terminate()

    def _terminate(self) -> None:
        """End the workers, and close the pipe by which they answer."""
        for process in self._processes():
            process.terminate()
        answers = self.executor._result_queue  # noqa: SLF001
        if answers is not None:
            answers._writer.close()  # noqa: SLF001

    def _processes(self) -> list[Any]:
        return list(self.executor._processes.values())  # noqa: SLF001


def cause_of_failure(future: Future) -> str | None:
    """Say in a few words why a finished future has no result. Return None if it has one."""
    error = futures.CancelledError() if future.cancelled() else future.exception()
    if error is None:
        return None
    if isinstance(error, futures.BrokenExecutor):
        return "a worker process died"
    first_line = str(error).strip().splitlines()[:1]
    return ": ".join([type(error).__name__, *first_line]).rstrip(".")


def _pool(count: int) -> Executor:
    """Return a pool with one thread in each worker: that of the last batch, if it still runs."""
    import loky

    with _interrupts_blocked():  # a pool that grows starts processes here
        return loky.get_reusable_executor(
            count,
            context="loky",
            timeout=IDLE_SECONDS,
            initializer=_prepare_worker,
            initargs=(os.getpid(),),
            env=dict.fromkeys(_THREAD_SETTINGS, "1"),
        )


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """Block Ctrl-C, so that a worker that is started meanwhile never sees it. It is for the parent to handle."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare_worker(parent: int) -> None:
    """Run in each new local worker. All import amb at once, so that none waits for its first task to do so."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=_exit_with_parent, args=(parent,), daemon=True).start()
    # The libraries' objects are never garbage. Searching them slows their import, and loky would do so every second.
    gc.disable()
    import_module("amb.batch.tasks")
    gc.freeze()
    gc.enable()


def _exit_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def _version() -> str:
    import_module("amb.batch.tasks")  # fails if the worker lacks a library that amb needs
    return __version__
