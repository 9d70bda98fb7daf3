"""Series with many gaps, on one core, against `import statsmodels.api`."""

import warnings
from functools import partial
from typing import Any

import numpy as np
import polars as pl

import amb
from scripts.benchmarks._common import airline_series, import_seconds, pin_to_one_core, seconds, show
from scripts.benchmarks._m3 import Array


def main() -> None:
    pin_to_one_core()
    warnings.simplefilter("ignore", amb.AmbWarning)
    rng, unit = np.random.default_rng(0), import_seconds()
    show("import statsmodels.api", f"{unit:.2f} s")
    months = with_gaps(rng, 2000 + airline_series(rng, 2000), 900)
    shocked = months + 10.0 * (np.arange(2000) >= 300) - 9.0 * (np.arange(2000) >= 1500)
    shocked[np.flatnonzero(~np.isnan(months))[[400, 600, 800, 900]]] += 12
    monthly = {"period": 12, "start": "1850-01"}
    measure("2,000 months with 900 gaps", unit, months, most=0.5, **monthly)
    measure("The same with six outliers", unit, shocked, most=0.5, **monthly)
    for years in (10, 30):
        measure(f"{years} years of days, a tenth of them missing", unit, days(rng, 365 * years))


def with_gaps(rng: np.random.Generator, y: Array, count: int) -> Array:
    y[rng.choice(np.arange(1, len(y) - 1), count, replace=False)] = np.nan
    return y


def days(rng: np.random.Generator, length: int) -> pl.DataFrame:
    """Simulate a random walk with a weekend, a year and noise, in logs."""
    t, (steps, noise) = np.arange(length), rng.standard_normal((2, length))
    logs = 0.004 * steps.cumsum() + 0.1 * (t % 7 > 4) + 0.1 * np.sin(2 * np.pi * t / 365.25) + 0.01 * noise
    return pl.DataFrame({"date": np.datetime64("1995-01-02") + t, "y": with_gaps(rng, np.exp(logs), length // 10)})


def measure(title: str, unit: float, y: Array | pl.DataFrame, most: float | None = None, **options: Any) -> None:
    print(title)
    decompose = partial(amb.decompose, y, **options)
    wait = seconds(lambda: decompose().components, repeat=3)
    units = wait / unit
    show(
        f"components, {wait:.2f} s", f"{units:.2f} units", *(() if most is None else (f"at most {most}", units <= most))
    )
    fit = decompose()
    show("then the summary, with its bands", f"{seconds(fit.summary):.2f} s")
    show("then the diagnostics", f"{seconds(lambda: fit.diagnostics):.2f} s")
