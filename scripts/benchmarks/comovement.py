"""The tests and intervals of `amb.comovement` on simulated pairs, and its cost.

COMOVEMENT_PAIRS sets the pairs in each design: 400 give a size to about one point.
"""

import os
import time
import warnings

import numpy as np
import polars as pl

import amb
from scripts.benchmarks._common import show
from scripts.benchmarks._m3 import Array

PAIRS = int(os.environ.get("COMOVEMENT_PAIRS", 400))
DESIGNS = ((4, 80), (4, 160), (4, 240), (12, 240), (12, 360))  # values a year, and the length
# What a lockdown takes off the logs, date by date.
LOCKDOWN = {4: [0.02, 0.14, 0.05, 0.03], 12: [0.06, 0.2, 0.14, 0.08, 0.05, 0.03]}


def main() -> None:
    warnings.simplefilter("ignore", amb.AmbWarning)
    on_cost()
    for title, shock in (("Independent pairs", False), ("Independent pairs that share a shock", True)):
        found = moments(0.0, shock)
        print(f"{title}: rejected at 5%")
        rejected = {
            "correlation": found["lower"] * found["upper"] > 0,
            "concordance": found["concordance_p"] < 0.05,
            "lead": found["lead_p"] < 0.05,
        }
        for name, verdicts in rejected.items():
            share = verdicts.fill_null(False).mean()
            show(name, f"{share:.1%}", "2 to 8%", 0.02 <= share <= 0.08)
    print("Correlated pairs: held by the 95% interval")
    for rho, shock in ((0.5, False), (0.8, False), (0.5, True)):
        found = moments(rho, shock)
        share = ((found["lower"] <= rho) & (rho <= found["upper"])).mean()
        show(f"{rho}{', with a shock' if shock else ''}", f"{share:.1%}", "92 to 99%", 0.92 <= share <= 0.99)


def pair(rng: np.random.Generator, rho: float, period: int, length: int, shock: bool) -> Array:
    """Simulate two series of one ARIMA(1,1,0) in logs, whose cycles therefore correlate as their innovations do."""
    from scipy.signal import lfilter

    innovations = np.array([[1, 0], [rho, np.sqrt(1 - rho**2)]]) @ rng.standard_normal((2, length))
    logs = (0.02 / period + 0.008 * lfilter([1], [1, -rng.uniform(0, 0.6)], innovations)).cumsum(axis=1)
    if shock:
        start = length - 4 * period
        logs[:, start : start + len(LOCKDOWN[period])] -= LOCKDOWN[period]
    return 100 * np.exp(logs)


def moments(rho: float, shock: bool) -> pl.DataFrame:
    rng, rows = np.random.default_rng([round(10 * rho), shock]), []
    for number in range(PAIRS):
        period, length = DESIGNS[number % len(DESIGNS)]
        x, y = (amb.decompose(values, period=period) for values in pair(rng, rho, period, length, shock))
        rows.append(amb.comovement({"x": x, "y": y}, "y").moments[1])
    return pl.concat(rows, how="vertical_relaxed")


def on_cost() -> None:
    rng = np.random.default_rng(0)
    data = {str(number): pair(rng, 0.0, 4, 160, True)[0] for number in range(200)}
    amb.comovement(amb.decompose_many({name: data[name] for name in "01"}, period=4, jobs=1), "0")
    began = time.process_time()
    batch = amb.decompose_many(data, period=4, jobs=1)
    fitted = time.process_time()
    amb.comovement(batch, "0")
    ratio = (time.process_time() - fitted) / (fitted - began)
    print("comovement of 200 fitted series of 160 quarters")
    show("time, over that of fitting them", f"{ratio:.2f}", "at most 1", ratio <= 1)
