"""How often the 95% band of an indirect total holds the figure that ten more years of data give."""

import warnings

import numpy as np

import amb
from scripts.benchmarks._common import show
from scripts.benchmarks._m3 import Array

KNOWN, LATER, TOTALS = 180, 120, 400
# The weights, and the correlation of the parts' innovations.
CASES = {"five parts": ([1, 1, 1, 1, 1], 0.7), "a balance": ([1, -1], 0.7), "three unrelated parts": ([1, 2, 3], 0.0)}


def correlated_parts(rng: np.random.Generator, count: int, correlation: float) -> Array:
    """Simulate the airline model in logs, with θ and Θ drawn for each part."""
    months = KNOWN + LATER
    own, common = rng.standard_normal((count, months + 13)), rng.standard_normal(months + 13)
    parts = []
    for shocks in np.sqrt(1 - correlation) * own + np.sqrt(correlation) * common:
        theta, seasonal_theta = rng.uniform(0.2, 0.7), rng.uniform(0.4, 0.8)
        changes = np.convolve(np.convolve(shocks, [1, -theta], "valid"), [1, *[0] * 11, -seasonal_theta], "valid")
        level = changes.reshape(-1, 12).cumsum(axis=0).ravel().cumsum()
        parts.append(100 * np.exp(0.005 * (level + np.resize(10 * rng.standard_normal(12), months))))
    return np.array(parts)


def hits(parts: Array, weights: list[int]) -> dict[str, bool]:
    early, late = ({str(i): amb.decompose(y[:n], start="1990-01") for i, y in enumerate(parts)} for n in (KNOWN, None))
    total = amb.aggregate(early, weights, total=early["0"])  # the direct total plays no part
    final = amb.aggregate(late, weights, total=late["0"]).indirect[:KNOWN]
    adjusted = final["adjusted"]
    figures = {
        "latest adjusted": (total.bands(), -1, adjusted[-1]),
        "a year back": (total.bands(), -13, adjusted[-13]),
        "latest trend-cycle": (total.bands("trend_cycle"), -1, final["trend_cycle"][-1]),
        "latest change": (total.growth(error="revision", percent=False), -1, adjusted[-1] - adjusted[-2]),
    }
    return {name: band["lower"][row] <= x <= band["upper"][row] for name, (band, row, x) in figures.items()}


def main(totals: int = TOTALS) -> None:
    warnings.simplefilter("ignore", amb.AmbWarning)
    for case, (weights, correlation) in CASES.items():
        rng = np.random.default_rng(0)
        found = [hits(correlated_parts(rng, len(weights), correlation), weights) for _ in range(totals)]
        for name in found[0]:
            share = 100 * np.mean([x[name] for x in found])
            show(f"{case}: {name}", f"{share:.1f}%", "92 to 98%", bool(92 <= share <= 98))
