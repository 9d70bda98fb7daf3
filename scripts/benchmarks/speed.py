"""Time on one core: beside JDemetra+, X-13 and statsmodels, against length, and from a cold start."""

import os
import subprocess
import sys
import tempfile
import tracemalloc
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

import amb
from scripts.benchmarks._common import airline_series, import_seconds, pin_to_one_core, seconds, show
from scripts.benchmarks._m3 import Sample, m3
from scripts.benchmarks._official import official
from scripts.benchmarks._peers import AUTOMATIC, WITH_CALENDAR, jdemetra_call, x13

BLOCKS, PASSES = 10, 5
ROOT = Path(__file__).parents[2]
LAST_RELEASE = "d004ff6"


def main() -> None:
    pin_to_one_core()
    warnings.simplefilter("ignore", amb.AmbWarning)
    airline_fit()
    against_length()
    cold_start()
    first_run_beside_last_release()
    on_m3()
    on_official_series()


def on_m3() -> None:
    samples = m3()
    print(f"M3: {len(samples):,} series, with logs, outliers and orders automatic")
    ours, theirs = race(samples, AUTOMATIC, calendar=False)
    show("amb, a series", f"{1e3 * ours:.2f} ms")
    show("JDemetra+ (RSA3, bare call, warm JVM)", f"{1e3 * theirs:.2f} ms")
    show("times as fast as JDemetra+", f"{theirs / ours:.1f}", "5, aiming at 10", theirs >= 5 * ours)
    some = samples[::20]
    (ours,) = each([partial(decompose, sample, calendar=False) for sample in some])
    theirs = float(np.mean([x13(sample)[1] for sample in some]))
    show("X-13, on every 20th series", f"{1e3 * theirs:.1f} ms")
    show("times as fast as X-13", f"{theirs / ours:.1f}", "20", theirs >= 20 * ours)


def on_official_series() -> None:
    samples = [x.sample() for x in official() if (x.values > 0).all()]
    print(f"{len(samples)} monthly official series, positive and without gaps, with the calendar tested too")
    ours, theirs = race(samples, WITH_CALENDAR)
    show("amb, a series", f"{1e3 * ours:.2f} ms")
    show("JDemetra+ (RSAfull)", f"{1e3 * theirs:.2f} ms")
    show("times as fast as JDemetra+", f"{theirs / ours:.1f}", "6, aiming at 10", theirs >= 6 * ours)


def airline_fit() -> None:
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    from amb.arima import estimate

    print("A warm fit of the airline model to the airline passengers")
    passengers = amb.datasets.load("air_passengers")
    logs = np.log(passengers["air_passengers"].to_numpy())
    orders = {"order": (0, 1, 1), "seasonal_order": (0, 1, 1)}
    fits = {
        "estimate": lambda: estimate(amb.Arima.airline(period=12), logs).loglik,
        "decompose": lambda: (
            amb.decompose(passengers, log=True, mean=False, outliers=False, calendar=False, **orders).loglik
        ),
    }
    sarimax = partial(SARIMAX, logs, order=(0, 1, 1), seasonal_order=(0, 1, 1, 12))
    theirs = seconds(lambda: sarimax().fit(disp=False), repeat=5)
    exact = sarimax(simple_differencing=True).fit(disp=False).llf
    show("statsmodels' SARIMAX", f"{1e3 * theirs:.0f} ms")
    for name, fit in fits.items():
        ours, excess = seconds(fit, repeat=300), fit() - exact
        show(f"{name}", f"{1e3 * ours:.3f} ms")
        show(f"{name}: times as fast", f"{theirs / ours:.0f}", "500", theirs >= 500 * ours)
        show(f"{name}: log-likelihood less statsmodels'", f"{excess:.1e}", "-1e-6 or more", excess >= -1e-6)


def against_length() -> None:
    print("Ten times the length, with a given model")
    model = amb.Arima.airline(-0.4, -0.6, period=12)
    costs = {}
    for length in (1_000, 10_000, 100_000):
        values = airline_series(np.random.default_rng(0), length)

        def run(values: np.ndarray = values) -> object:
            return amb.decompose(values, period=12, model=model, log=False, outliers=False).components

        elapsed = seconds(run, repeat=7)
        tracemalloc.start()
        run()
        costs[length] = np.array([elapsed, tracemalloc.get_traced_memory()[1]])
        tracemalloc.stop()
        show(f"{length:,} values", f"{1e3 * elapsed:.1f} ms", f"peak {costs[length][1] / 1e6:.1f} MB")
        if length // 10 in costs:
            for what, ratio in zip(("time", "memory"), costs[length] / costs[length // 10], strict=True):
                show(f"  {what}, against a tenth of the length", f"{ratio:.1f}", "12 at most", ratio <= 12)


def cold_start() -> None:
    print("`amb decompose` in a new process, against `import statsmodels.api`")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "gas.csv")
        amb.datasets.load("uk_gas").write_csv(file)
        runs = []

        def run(**settings: str) -> None:
            command = [Path(sys.executable).with_name("amb"), "decompose", file]
            runs.append(subprocess.run(command, env=os.environ | settings, capture_output=True, text=True))

        rounds = []
        for cache in ("one", "two"):
            cached = partial(run, NUMBA_CACHE_DIR=str(Path(folder, cache)))
            rounds.append((seconds(cached), import_seconds(), seconds(cached, repeat=3)))
        first, yardstick, later = np.min(rounds, axis=0)
        # The only place left for compiled code lies under a file, where not even root can write.
        run(NUMBA_CACHE_DIR=str(file / "compiled"), NUMBA_CACHE_LOCATOR_CLASSES="UserProvidedCacheLocator")
    if failed := [done for done in runs[:-1] if done.returncode]:
        raise SystemExit(f"amb decompose failed:\n{failed[0].stderr}")
    said = ["compiling" in (done.stdout + done.stderr).lower() for done in runs[:-1]]
    show("import statsmodels.api", f"{yardstick:.2f} s")
    for name, time, limit in (("first run", first, 8), ("later runs", later, 0.7)):
        show(
            f"{name}, {time:.2f} s, in imports",
            f"{time / yardstick:.2f}",
            f"{limit} at most",
            time <= limit * yardstick,
        )
    show("runs that say they are compiling", str(sum(said)), "each first only", said == [True, False, False, False] * 2)
    show("exit status with no writable folder", str(runs[-1].returncode), "0", runs[-1].returncode == 0)


def first_run_beside_last_release() -> None:
    print("The first run, beside that of the last release")
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", LAST_RELEASE, "amb"], cwd=ROOT, capture_output=True, check=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)

        def first_run(source: Path | str) -> None:
            settings = {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder)}
            command = [sys.executable, "-m", "amb", "decompose", "uk_gas"]
            subprocess.run(command, cwd=source, env=os.environ | settings, capture_output=True, check=True)

        rounds = [[seconds(partial(first_run, source)) for source in (ROOT, folder)] for _ in range(PASSES)]
    now, before = np.min(rounds, axis=0)
    show(f"{now:.1f} s against {before:.1f} s", f"{now / before:.2f}", "1.1 at most", now <= 1.1 * before)


def decompose(sample: Sample, **choices: object) -> object:
    return amb.decompose(sample.train, period=sample.period, start=sample.start, **choices).components


def race(samples: Sequence[Sample], specification: str, **choices: object) -> list[float]:
    """Return the seconds a series that amb and JDemetra+ take."""
    ours = [partial(decompose, sample, **choices) for sample in samples]
    return each(ours, [jdemetra_call(sample, specification) for sample in samples])


def each(*sides: Sequence[Callable[[], object]]) -> list[float]:
    """Return the mean time of a call on each side, with each block at the best of its passes.

    The first passes warm either compiler. The sides take turns block by block, since a machine's speed drifts.
    """

    def run_block(calls: Sequence[Callable[[], object]], block: int) -> None:
        for call in calls[block::BLOCKS]:
            call()

    times = [[[seconds(partial(run_block, x, block)) for x in sides] for block in range(BLOCKS)] for _ in range(PASSES)]
    return list(np.min(times, axis=0).sum(axis=0) / len(sides[0]))
