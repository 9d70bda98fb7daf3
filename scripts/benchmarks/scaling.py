"""Whether cost grows with the work: wide tables, tables of regressors, and the bands of an aggregate."""

import resource
import time
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import polars as pl

import amb
from amb.aggregates.errors import MOST_PARTS
from scripts.benchmarks._common import airline_series, show

MOST_GROWTH = 15  # of the time, for ten times the work
MONTHS = 240
PARTS = 1_000
SERIES = 5_000
REGRESSORS = 1_000


def main() -> None:
    warnings.simplefilter("ignore", amb.AmbWarning)
    _show_growth("Bands and growth of an aggregate", "parts", PARTS, _bands, repeat=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20  # Linux counts kilobytes
    show(f"Peak memory of the process, {PARTS:,} parts", f"{peak:.2f} GB", "under 1 GB", peak < 1)
    most = _processor_seconds(_bands(MOST_PARTS), 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    show(f"Bands and growth at the limit, {MOST_PARTS:,} parts", f"{most:.0f} s", "under 60 s each", most < 120)
    show("  peak memory of the process", f"{peak:.2f} GB", "under 4 GB", peak < 4)
    _show_growth("A wide table", "series", SERIES, _wide_table)
    for kind in ("polars", "pandas"):
        _show_growth(f"Reading a {kind} table", "regressors", REGRESSORS, partial(_regressors, kind))


def _show_growth(what: str, items: str, most: int, job_of: Callable[[int], Callable], repeat: int = 3) -> None:
    job_of(3)()  # imports and compiles
    small, large = (_processor_seconds(job_of(count), repeat) for count in (most // 10, most))
    show(f"{what}, {most:,} {items}", f"{large:.2f} s")
    show("  against a tenth as many", f"{large / small:.1f} times", "at most 15", large / small <= MOST_GROWTH)


def _processor_seconds(job: Callable[[], object], repeat: int) -> float:
    # The results are kept, so that no run reuses the memory of the last. A large one could not, and new memory is slow.
    times, results = [], []
    for _ in range(repeat):
        began = time.process_time()
        results.append(job())
        times.append(time.process_time() - began)
    return min(times)


def _series(count: int) -> np.ndarray:
    rng = np.random.default_rng(0)
    return np.array([100 * np.exp(0.005 * airline_series(rng, MONTHS)) for _ in range(count)]).T


def _bands(count: int) -> Callable[[], object]:
    batch = amb.decompose_many(_series(count), start="2000-01", jobs=1, progress=False)

    def job() -> object:
        total = amb.aggregate(batch)
        return total.bands(), total.growth()

    return job


def _wide_table(count: int) -> Callable[[], object]:
    choices = {"model": amb.Arima.airline(), "log": True, "outliers": False, "calendar": False}
    batch = amb.decompose_many(_series(count), start="2000-01", jobs=1, progress=False, **choices)
    return partial(batch.table, "adjusted", wide=True)


def _regressors(kind: str, count: int) -> Callable[[], object]:
    table = pl.DataFrame(np.random.default_rng(0).normal(size=(5_000, count)))
    return partial(amb.Spec, regressors=table if kind == "polars" else table.to_pandas())
