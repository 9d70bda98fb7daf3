"""X-11 on the official series: its figures beside X-13's, its revision bands in a replay, and its speed.

COVERAGE_SHARE=0.2 in the environment replays a seeded fifth of the series.
"""

import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from itertools import cycle

import numpy as np
import polars as pl

import amb
from scripts.benchmarks._common import pin_to_one_core, show
from scripts.benchmarks._m3 import Array, Sample
from scripts.benchmarks._official import Official, official
from scripts.benchmarks._peers import jdemetra_x13_call
from scripts.benchmarks._x11 import x13_record
from scripts.benchmarks.coverage import vintages
from scripts.benchmarks.speed import decompose, each
from tests.x11.parity import largest_gap, statistics_that_differ, tables_for

SETTINGS = (
    {},
    {"mode": "additive", "seasonal_filter": "3x9"},
    {"mode": "log_additive", "sigma_limits": (1.8, 2.8)},
    {"sigma_by_season": True, "henderson": 9},
    {"mode": "pseudo_additive", "seasonal_filter": "x11default"},
    {"forecasts": 0, "seasonal_filter": "3x3"},
)
FIGURES = ("adjusted", "adjusted growth", "trend_cycle", "cycle")
JUDGED = FIGURES[:3]
METHODS = ("x11", "model")


def main() -> None:
    warnings.simplefilter("ignore", amb.AmbWarning)
    parity()
    replay()
    pin_to_one_core()
    speed()
    first_use()


def positive(period: int) -> list[Official]:
    return [x for x in official(period) if (x.values > 0).all()]


def first_season(series: Official) -> int:
    return (int(series.start[5:]) - 1) * series.period // 12


def parity() -> None:
    """Each series runs with the defaults, and with one other set of options."""
    gaps, differing, refused = [], 0, 0
    for series, other in zip([*positive(12), *positive(4)], cycle(SETTINGS[1:])):
        for settings in (SETTINGS[0], other):
            options = amb.X11(**{"mode": "multiplicative", "forecasts": series.period} | settings)
            record = x13_record(series.values, series.period, first_season(series), options)
            if record is None:
                refused += 1
                continue
            tables = tables_for(record)
            gaps.append(largest_gap(record, tables))
            differing += bool(statistics_that_differ(record, tables))
    print(f"Given X-13's table B1: {len(gaps)} runs on official series ({refused} more that X-13 refused)")
    show("largest gap in D10, D11 and D12", f"{max(gaps):.0e}", "1e-9", max(gaps) < 1e-9)
    show("runs with another M, Q or F, as printed", str(differing), "0", not differing)


def latest(fit: amb.Decomposition) -> dict[str, pl.DataFrame]:
    """Return `estimate, lower, upper` of each figure, with growth as a ratio."""
    growth = fit.growth("adjusted", error="revision", percent=True)
    tables = {name: fit.bands(name) for name in ("adjusted", "trend_cycle")}
    tables["adjusted growth"] = growth.select(pl.col("growth").alias("estimate"), "lower", "upper") / 100 + 1
    tables["cycle"] = fit.bands("cycle_percent").select("estimate", "lower", "upper") / 100 + 1
    return tables


def replayed(number: int, series: Official, y: Array) -> Iterator[dict]:
    """Yield each first estimate with its band, and what it had become by the end of 2019."""
    for method in METHODS:

        def run(length: int, method: str = method) -> dict[str, pl.DataFrame]:
            return latest(amb.decompose(y[:length], period=series.period, start=series.start, method=method))

        final = run(len(y))
        for length in vintages(len(y), series.period, number):
            for figure, table in run(length).items():
                first = table.select("estimate", "lower", "upper").row(-1, named=True)
                keys = {"series": number, "period": series.period, "method": method, "figure": figure}
                yield keys | first | {"final": final[figure]["estimate"][length - 1]}


def replay() -> None:
    everything = [*positive(12), *positive(4)]
    kept = np.random.default_rng(0).random(len(everything)) < float(os.environ.get("COVERAGE_SHARE", 1))
    rows = []
    for number, series in enumerate(everything):
        y = series.values[: max((2020 - int(series.start[:4])) * series.period - first_season(series), 0)]
        if kept[number] and vintages(len(y), series.period, number):
            rows += replayed(number, series, y)
    table = pl.DataFrame(rows).with_columns(
        held=pl.col("final").is_between(pl.col("lower") * (1 - 1e-12), pl.col("upper") * (1 + 1e-12)),
        revision=100 * (pl.col("final") / pl.col("estimate") - 1),
    )
    count = len(table) // len(METHODS) // len(FIGURES)
    print(f"Automatic runs on {table['series'].n_unique()} official series: {count:,} vintages, against 2019")
    print("Held by the 95% band of the latest value (quarterly, monthly)")
    for figure in FIGURES:
        for method in METHODS:
            cases = table.filter(figure=figure, method=method)
            held = cases["held"].mean()
            each_period = ", ".join(f"{cases.filter(period=period)['held'].mean():.1%}" for period in (4, 12))
            target = ("92% to 97%", 0.92 <= held <= 0.97) if method == "x11" and figure in JUDGED else ()
            show(f"{figure}, {method} ({each_period})", f"{held:.1%}", *target)
    print("RMS revision of the latest value, in percent: the median over series")
    sizes = table.group_by("figure", "method", "series").agg(rms=(pl.col("revision") ** 2).mean().sqrt())
    for figure in FIGURES:
        x11, model = (sizes.filter(figure=figure, method=method)["rms"].median() for method in METHODS)
        show(f"{figure}: X-11, and the model", f"{x11:.2f}, {model:.2f}")


def speed() -> None:
    samples = [x.sample() for x in positive(12)]
    print(f"{len(samples)} monthly official series, with logs, calendar, outliers, orders and filters automatic")

    def ours(sample: Sample) -> object:
        return decompose(sample, method="x11")

    own, theirs = each([lambda x=x: ours(x) for x in samples], [jdemetra_x13_call(x) for x in samples])
    show("amb, a series", f"{1e3 * own:.2f} ms")
    show("JDemetra+ (X-13, RSA5c, bare call, warm JVM)", f"{1e3 * theirs:.2f} ms")
    show("times as fast as JDemetra+", f"{theirs / own:.1f}", "2, aiming at 5", theirs >= 2 * own)


def first_use() -> None:
    """Time X-11 with its bands in a new process, after the model has compiled its own code."""
    program = (
        "import time, amb\n"
        "y = amb.datasets.load('air_passengers')\n"
        "amb.decompose(y).summary()\n"
        "began = time.process_time()\n"
        "amb.decompose(y, method='x11').summary()\n"
        "print(time.process_time() - began)"
    )
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, check=True)
    added = float(done.stdout)
    print("The first use of X-11, with nothing in the compiler's cache but the model's code")
    show("seconds of processor time", f"{added:.2f}", "at most 2", added <= 2)
