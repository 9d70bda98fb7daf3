"""What the sections share: printing a figure beside its target, timing, and simulated series."""

import os
import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np

from scripts.benchmarks._m3 import Array


def show(what: str, measured: str, target: str = "", met: bool | None = None) -> None:
    verdict = "" if met is None else "met" if met else "MISSED"
    print(f"  {what:<50}{measured:>14}   {target:<26}{verdict}".rstrip())


def seconds(run: Callable[[], object], repeat: int = 1) -> float:
    """Return the shortest wall-clock time of `repeat` runs."""
    best = np.inf
    for _ in range(repeat):
        began = time.perf_counter()
        run()
        best = min(best, time.perf_counter() - began)
    return best


def import_seconds(repeat: int = 3) -> float:
    """Return the unit of waiting: the time of `import statsmodels.api` in a new process."""
    return seconds(lambda: subprocess.run([sys.executable, "-c", "import statsmodels.api"], check=True), repeat)


def pin_to_one_core() -> None:
    """Confine this process, and the threads and programs that it starts later, to one core."""
    if not hasattr(os, "sched_setaffinity"):
        print("This system cannot pin a process to a core, so helper threads may use others.")
        return
    core = max(os.sched_getaffinity(0))
    for thread in os.listdir("/proc/self/task"):
        os.sched_setaffinity(int(thread), {core})


def airline_series(rng: np.random.Generator, length: int) -> Array:
    """Simulate (1 - B)(1 - B¹²)y = (1 - 0.4B)(1 - 0.6B¹²)a with unit variance, on a seasonal pattern."""
    years = length // 12 + 1
    shocks = rng.standard_normal(12 * years + 13)
    moving_average = np.convolve(np.convolve(shocks, [1, -0.4], "valid"), [1, *[0] * 11, -0.6], "valid")
    level = moving_average.reshape(years, 12).cumsum(axis=0).ravel().cumsum()
    return (level + np.tile(5 * rng.standard_normal(12), years))[:length]
