"""The figures of Mohr, Schlicht and Otsu."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from amb import filters
from amb.papers import mohr, otsu, schlicht
from amb.papers.examples import annual_gdp
from amb.papers.figures.panels import COLOURS, OMEGA, panels, with_lamb, zero_line
from amb.papers.study import Run


def gains(figure: Figure, run: Run) -> None:
    title = f"Squared gains of Mohr's filters on annual data\n{with_lamb('After Figures 1 and 2', run)}"
    series = annual_gdp()["us_gdp"]  # a gain does not depend on the data
    for ax, method in panels(figure, title, mohr.methods(1, run.lamb), "Frequency", "Squared gain"):
        result = method(series)
        for name, colour in COLOURS.items():
            if name in result.components.columns:
                ax.plot(OMEGA, result.gain(OMEGA, name) ** 2, color=colour, label=name)


def real_time(figure: Figure, run: Run) -> None:
    title = f"Real-time and final cycles\nNot a reproduction: {with_lamb('after Figure D.1', run)}"
    data = run.data or annual_gdp()
    found = {}
    for row, replay in mohr.replays(replace(run, data=data)).items():
        name, _, _ = row.rpartition("/")
        found[row] = data[name], replay
    for ax, (series, replay) in panels(figure, title, found, "", "Cycle"):
        dates = series.table({"cycle": replay.final}).to_series()
        zero_line(ax)
        ax.plot(dates, replay.final, color="0.2", label="final")
        ax.plot(dates, replay.real_time, color=COLOURS["cycle"], label="real time")


def estimates_of_alpha(figure: Figure, run: Run) -> None:
    title = "Estimates of log₁₀ α when it is 1\nAfter Figure 3, with the mended estimator beside the paper's"
    for ax, n in panels(figure, title, {f"T = {n}": n for n in (25, 50, 100, 200)}, "log₁₀ α", "Share of the draws"):
        edges = np.linspace(0, 3, 46)
        for criterion, label in (("printed-moments", "(114) as printed"), ("diffuse", "exact likelihood")):
            estimates = schlicht.log_estimates(run, n, 10, criterion)
            ax.stairs(np.histogram(estimates[np.isfinite(estimates)], edges)[0] / len(estimates), edges, label=label)
        ax.axvline(1, color="0.8", linewidth=0.8)


def _band_passes() -> tuple[np.ndarray, Mapping[str, filters.FilterResult]]:
    """Return the true cycle of one of Otsu's artificial series, and the results of the four filters on it."""
    trend, cycle = otsu.artificial(192, 16)["type4"]
    results = otsu.band_passes(trend + cycle, fold=False, longest=32).values()
    names = "Butterworth", "Hamming window", "Baxter-King", "Christiano-Fitzgerald, from period 2"
    return cycle, dict(zip(names, results, strict=True))


def band_pass_gains(figure: Figure, run: Run) -> None:
    _, results = _band_passes()
    for ax, result in panels(figure, "Gains of the filters of Tables 2 to 5", results, "Frequency", "Gain"):
        ax.plot(OMEGA, (np.pi / 16 <= OMEGA) & (np.pi / 3 >= OMEGA), ":", color="0.2", label="ideal, periods 6 to 32")
        ax.plot(OMEGA, result.gain(OMEGA), color=COLOURS["cycle"], label="filter, in the middle of the sample")


def band_pass_cycles(figure: Figure, run: Run) -> None:
    cycle, results = _band_passes()
    for ax, result in panels(figure, "Estimated and true cycles\nFigure 2, for the trend of type 4", results, "t", ""):
        ax.plot(cycle, color="0.2", linewidth=1, label="true")
        ax.plot(result.components["cycle"], color=COLOURS["cycle"], label="estimated")
