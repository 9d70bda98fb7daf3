"""Otsu: four band-pass filters on a known cycle, to which five kinds of trend are added."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from amb import filters
from amb.papers.study import Cells, Paper, Run, printed_inputs, table, tables_in
from amb.support.types import Array

# The length, whether the series is folded, and the longest period kept.
PANELS = {
    "n192": (192, False, 32),
    "n196": (196, False, 32),
    "n196-folded": (196, True, 32),
    "n196-folded-34": (196, True, 34),
}
SCORED = slice(12, -12)  # the dates at which Baxter and King's filter has a value
CF_SHORT_PERIOD = 2  # inferred: see Table 1


def artificial(n: int, ratio: float) -> dict[str, tuple[Array, Array]]:
    """Return each trend of (55) to (59), scaled to `ratio` times the cycle's sd, with the cycle (54)."""
    t = np.arange(1.0, n + 1)
    cycle = np.sin(2 * np.pi * t / 32) - 0.15 * np.sin(2 * np.pi * t / 6)
    trends = [
        0.2064 * t,
        0.2741 * t - 3.5439e-4 * t**2,
        51.4580 + 51.4580 * np.cos(1.025 * t / n + 3.5),
        5.3060 + 0.1657 * t + 5.5231 * (np.sin(4.1 * t / n) - np.cos(4.1 * t / n)),
        0.2130 * t + 4.2594 * np.cos(10.25 * t / n),
    ]
    return {f"type{i}": (trend * ratio * cycle.std() / trend.std(), cycle) for i, trend in enumerate(trends, 1)}


def band_passes(series: Array, fold: bool, longest: int) -> dict[str, filters.FilterResult]:
    """Run the four filters as the paper does."""
    return {
        "butterworth": filters.butterworth(series, 6, longest, fold=fold),
        "hamming": filters.hamming(series, 6, longest, fold=fold),
        "bk": filters.baxter_king(series, 6, longest, lags=12),
        "cf": filters.christiano_fitzgerald(series, CF_SHORT_PERIOD, longest, fold=fold),
    }


def discrepancy(true: Array, estimate: Array) -> float:
    """Return the size of the error relative to that of the true component (60)."""
    return float(np.linalg.norm(true - estimate) / np.linalg.norm(true))


def correlation(true: Array, estimate: Array) -> float:
    return float(np.corrcoef(true, estimate)[0, 1])


def scores(component: str, ratio: float, score: Callable[[Array, Array], Any]) -> Cells:
    """Score each filter's estimate of a component, on each artificial series."""
    for panel, (n, fold, longest) in PANELS.items():
        for kind, (trend, cycle) in artificial(n, ratio).items():
            true = trend if component == "trend" else cycle
            for name, result in band_passes(trend + cycle, fold, longest).items():
                yield f"{panel}/{kind}", name, score(true[SCORED], result.components[component].to_numpy()[SCORED])


@table("1")
def short_period(run: Run) -> Cells:
    """The shortest period that the Christiano-Fitzgerald filter keeps.

    amb tries each whole number from 2 to 12, and reports the one that best fits the Christiano-Fitzgerald (CF) column
    of Table 2. That is 2. A period of 3 fits almost as well, and the paper's stated 6 does not fit. The paper's CF
    filter is thus a high-pass filter, and its ranking against the others is not like for like.
    """
    misfit = dict.fromkeys(range(2, 13), 0.0)
    for short, (row, printed) in product(misfit, printed_inputs("otsu-2").rows()):
        panel, kind = row.split("/")
        n, fold, longest = PANELS[panel]
        trend, cycle = artificial(n, 16)[kind]
        estimate = filters.christiano_fitzgerald(trend + cycle, short, longest, fold=fold).components["cycle"]
        misfit[short] += (discrepancy(cycle[SCORED], estimate.to_numpy()[SCORED]) - printed) ** 2
    yield "cf", "short-period", min(misfit, key=misfit.__getitem__)


@table("2")
def cycle_discrepancy(run: Run) -> Cells:
    """Discrepancy between the estimated and the true cycle.

    Inferred, for Tables 2 to 5: the Butterworth order is rounded up and its cut-off then solves (32), and CF keeps
    the periods from 2, not 6. The first and last 12 dates are not scored.
    """
    return scores("cycle", 16, discrepancy)


@table("3")
def cycle_correlation(run: Run) -> Cells:
    """Correlation with the true cycle."""
    return scores("cycle", 16, correlation)


@table("4")
def strong_trend_correlation(run: Run) -> Cells:
    """Correlation with the true trend, whose sd is 16 times the cycle's."""
    return scores("trend", 16, correlation)


@table("5")
def weak_trend_correlation(run: Run) -> Cells:
    """Correlation with the true trend, whose sd is twice the cycle's."""
    return scores("trend", 2, correlation)


PAPER = Paper(
    name="otsu",
    authors="Otsu",
    title="band-pass filters compared on artificial series",
    conclusions=(
        "Stands: the Butterworth filter is the most accurate when the length of the series is a multiple of the "
        "cycle's periods, though not at 196 values (Table 2).",
        "Stands in part: the ranking of the Christiano-Fitzgerald filter, which was run with another band than the "
        "rest.",
    ),
    tables=tables_in(globals()),
    errata=(
        "(14) and (15) give the neighbouring end point the weight B₁. It should have the end weight (18), -B₀/2.",
        "The denominator of (24) should end in (1 - 1/L)ⁿ.",
        "In (42), the exponent of the second sum has lost its minus sign.",
        "(59) should begin 0.2130 t.",
    ),
)
