"""What a user waits for after the fit: a replay and a report, on one core, against `import statsmodels.api`."""

import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import polars as pl

import amb
from scripts.benchmarks._common import airline_series, import_seconds, pin_to_one_core, seconds, show
from scripts.benchmarks._official import official

EVERY, ROUNDS = 6, 3
# A process for each series, so that the report pays for importing matplotlib.
FIRST_REPORT = """
import sys, time, amb
result = amb.load(sys.argv[1])
began = time.perf_counter()
result.report(sys.argv[2])
print(time.perf_counter() - began)
"""


def main() -> None:
    pin_to_one_core()
    warnings.simplefilter("ignore", amb.AmbWarning)
    series = [x for x in official() if len(x.values) == 240 and x.start >= "2001"][::EVERY]
    results = [amb.decompose(x.values, period=12, start=x.start) for x in series]
    print(f"{len(results)} official series of 20 years through 2020, in imports")
    first_report(results[0])  # compiles what is not compiled yet
    # A machine's speed drifts, so the unit is taken beside each call, and a series keeps its median over the rounds.
    times = [[(seconds(x.history), import_seconds(1), first_report(x)) for x in results] for _ in range(ROUNDS)]
    history, unit, report = np.transpose(times)
    show("import statsmodels.api", f"{np.median(unit):.2f} s")
    for name, waits, limit in (("history()", history, 1.5), ("report()", report, 2)):
        for which, statistic in (("median", np.median), ("slowest", np.max)):
            wait, ratio = (statistic(np.median(x, axis=1)) for x in (waits, waits / unit))
            show(f"{name}, {which}: {wait:.1f} s", f"{ratio:.2f}", f"{limit} at most", ratio <= limit)
    print("report() of simulated series whose replay would be slow")
    for name, result in slow_to_replay().items():
        show(name, f"{np.median([first_report(result) for _ in range(ROUNDS)]):.1f} s")


def first_report(result: amb.Decomposition) -> float:
    with tempfile.TemporaryDirectory() as folder:
        result.save(saved := Path(folder, "result.json"))
        command = [sys.executable, "-W", "ignore", "-c", FIRST_REPORT, saved, Path(folder, "report.html")]
        return float(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def slow_to_replay() -> dict[str, amb.Decomposition]:
    rng = np.random.default_rng(0)
    months, days = airline_series(rng, 1200), np.datetime64("2015-01-01") + np.arange(1800)
    values = rng.standard_normal(len(days)).cumsum() + 5 * np.is_busday(days)
    for x, share in ((months, 0.4), (values, 0.1)):
        x[1:-1][rng.random(len(x) - 2) < share] = np.nan
    return {
        "100 years of months, 40% missing": amb.decompose(months, period=12, start="1920-01"),
        "5 years of days, 10% missing": amb.decompose(pl.DataFrame({"date": days, "y": values})),
    }
