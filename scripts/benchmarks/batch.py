"""Batches: two cores against one, ten times the series, and the command line's memory."""

import json
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import loky
import numpy as np
import polars as pl

import amb
from scripts.benchmarks._common import airline_series, seconds, show

FEW, MANY, MONTHS = 2_000, 20_000, 120
OFFICIAL_COUNT, OFFICIAL_MONTHS = 2_000, 240
SMALL_COUNT = 100  # series, which are done before workers could start
ROUNDS = 5

Figures = dict[str, float]

_TIMED_CALLS = """
import json, time, warnings
import numpy as np
from amb import AmbWarning, decompose_many
from scripts.benchmarks._common import airline_series

warnings.simplefilter("ignore", AmbWarning)
rng = np.random.default_rng(0)
data = {{f"s{{i}}": 100 * np.exp(0.005 * airline_series(rng, {months})) for i in range({count})}}
for _ in range(2):
    clock, processor = time.perf_counter(), time.process_time()
    batch = decompose_many(data, period=12, start="2000-01", jobs={jobs}, progress=False)
    figures = dict(seconds=time.perf_counter() - clock, processor=time.process_time() - processor)
    print(json.dumps(figures | dict(checksum=float(np.sum(batch.components["adjusted"].to_numpy())))))
"""

# Run in a new process, so that the peak is that of one command. It is read once the input is in memory, and at the end.
_MEASURED_COMMAND = """
import re, sys
from pathlib import Path
from amb.cli import batch, main

def megabytes(field):
    return int(re.search(field + r":\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) / 1024

def run_batch(*arguments, real=batch.run_batch):
    Path("/proc/self/clear_refs").write_text("5")  # forget the peak of reading
    with_input = megabytes("VmRSS")
    status = real(*arguments)
    print(with_input, megabytes("VmHWM") - with_input)
    return status

if sys.platform == "linux":
    batch.run_batch = run_batch
main()
"""


def main() -> None:
    warnings.simplefilter("ignore", amb.AmbWarning)
    print(f"  {loky.cpu_count()} cores are available.")
    _calls(SMALL_COUNT, "1")  # compiles the kernels
    _cores()
    with tempfile.TemporaryDirectory() as folder:
        _scale(Path(folder))


def _cores() -> None:
    """Time one core and two on series as long as official ones. They take turns, and each counts at its best round."""
    rounds = [(_calls(OFFICIAL_COUNT, "1"), _calls(OFFICIAL_COUNT, "None"), _halves()) for _ in range(ROUNDS)]
    on_one, on_two, halves = zip(*rounds, strict=True)
    one_first, one_next = _best(on_one)
    two_first, two_next = _best(on_two)
    one = one_next["seconds"]
    show(f"{OFFICIAL_COUNT:,} series of {OFFICIAL_MONTHS} months on one core", f"{one:.1f} s")
    for what, on_one_core, on_two_cores in (
        ("in a first call", one_first["seconds"], two_first["seconds"]),
        ("once the workers run", one, two_next["seconds"]),
    ):
        ratio = on_one_core / on_two_cores
        figure = f"{on_two_cores:.1f} s against {on_one_core:.1f} s, {ratio:.2f} times"
        show(f"  two cores, {what}", figure, "at least 1.6", ratio >= 1.6)
    show("  two separate processes, with half each", f"{min(halves):.1f} s, {one / min(halves):.2f} times")
    show("  processor time of the parent, the serial part", f"{two_next['processor'] / one_next['processor']:.1%}")
    same = one_next["checksum"] == two_next["checksum"]
    show("  with the same results", str(same), "True", same)

    small = [[_calls(SMALL_COUNT, jobs)[0]["seconds"] for jobs in ("1", "None")] for _ in range(ROUNDS)]
    small_one, small_default = np.min(small, axis=0)
    ratio = small_default / small_one
    show(f"{SMALL_COUNT} series, by default against one core", f"{ratio:.2f} times", "at most 1.1", ratio <= 1.1)


def _calls(count: int, jobs: str) -> list[Figures]:
    """Return the figures of a first and a second call of `decompose_many` in a new process."""
    code = _TIMED_CALLS.format(count=count, months=OFFICIAL_MONTHS, jobs=jobs)
    done = subprocess.run([sys.executable, "-c", code], stdout=subprocess.PIPE, check=True)
    return [json.loads(line) for line in done.stdout.splitlines()]


def _best(rounds: Sequence[list[Figures]]) -> list[Figures]:
    """Return the quickest first call and the quickest second call."""
    return [min(calls, key=lambda figures: figures["seconds"]) for calls in zip(*rounds, strict=True)]


def _halves() -> float:
    """Return the seconds of two processes that each do half of the series at once: what this machine's cores allow."""
    with ThreadPoolExecutor(2) as threads:
        both = list(threads.map(_calls, [OFFICIAL_COUNT // 2] * 2, ["1"] * 2))
    return max(second["seconds"] for _, second in both)


def _scale(folder: Path) -> None:
    rng = np.random.default_rng(0)
    dates = pl.date_range(pl.date(2000, 1, 1), pl.date(2099, 1, 1), "1mo", eager=True)[:MONTHS]
    wide = pl.DataFrame({"date": dates, **{f"s{i}": (500 + airline_series(rng, MONTHS)).round(2) for i in range(MANY)}})
    few, many = (
        seconds(lambda n=n: amb.decompose_many(wide[:, : n + 1], jobs=2, progress=False).components)
        for n in (FEW, MANY)
    )
    show(f"{MANY:,} series against {FEW:,}", f"{many / few:.1f} times", "at most 11", many / few <= 11)

    for count in (FEW, MANY):
        wide[:, : count + 1].write_csv(folder / f"{count}.csv")
    (few, small), (many, large), (one, _) = (_command(folder, *run) for run in ((FEW, 2), (MANY, 2), (MANY, 1)))
    show("  on the command line", f"{many / few:.1f} times", "at most 11", many / few <= 11)
    show(f"Command line, {MANY:,} series, file to file", f"{many:.1f} s")
    show("  two cores against one", f"{one / many:.2f} times", "at least 1.7", one / many >= 1.7)
    if small and large:
        results = (MANY - FEW) * MONTHS * 9 * 8 / 2**20
        show(f"Memory beyond the input, {FEW:,} series", f"{small[1]:.0f} MB", f"(with it, {sum(small):.0f} MB)")
        show(f"Memory beyond the input, {MANY:,} series", f"{large[1]:.0f} MB", f"(with it, {sum(large):.0f} MB)")
        growth = (large[1] - small[1]) / results
        show("  its growth, as a share of the results'", f"{growth:.0%}", "flat: under 25%", growth < 0.25)


def _command(folder: Path, count: int, jobs: int) -> tuple[float, list[float]]:
    """Return the seconds of `amb decompose`, and on Linux its megabytes with the input and beyond it."""
    arguments = ["decompose", f"{count}.csv", "--out", "out.parquet", "--jobs", str(jobs), "--quiet"]
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", _MEASURED_COMMAND, *arguments], cwd=folder, stdout=subprocess.PIPE, check=True
    )
    return time.perf_counter() - began, [float(word) for word in done.stdout.split()]
