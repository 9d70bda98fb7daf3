"""Batches: two cores against one, ten times the series, and the command line's memory."""

import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import loky
import numpy as np
import polars as pl

import amb
from scripts.benchmarks._common import airline_series, seconds, show
from scripts.benchmarks._m3 import m3

FEW, MANY, MONTHS = 2_000, 20_000, 120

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
    _cores()
    with tempfile.TemporaryDirectory() as folder:
        _scale(Path(folder))


def _cores() -> None:
    samples = m3()
    data, periods = {x.name: x.train for x in samples}, {x.name: x.period for x in samples}

    def run(jobs: int) -> amb.Batch:
        return amb.decompose_many(data, period=periods, jobs=jobs, progress=False)

    serial = run(1)
    one, cold, warm = seconds(lambda: run(1), 5), seconds(lambda: run(2)), seconds(lambda: run(2), 5)
    same = run(2).components.equals(serial.components)
    show("M3 on one core, with the quality checks", f"{len(data) / one:,.0f} series/s")
    show("M3: two cores against one", f"{one / warm:.2f} times", "at least 1.7", one / warm >= 1.7)
    show("  in a first call, which starts the workers", f"{one / cold:.2f} times")
    show("  with the same results", str(same), "True", same)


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
