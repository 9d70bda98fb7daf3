"""Many cycles against a reference: over time, by lag, and each correlation with its interval."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from amb.components.units import PERCENT
from amb.errors import InputError
from amb.report import words
from amb.report.plots import style
from amb.report.plots.chart import Chart, Panel
from amb.report.plots.others import OTHER_COLOURS
from amb.report.plots.style import BLUE, GREY, INK, baseline, line
from amb.report.plots.time_axis import TimeAxis
from amb.series import Series
from amb.support.wording import listing

if TYPE_CHECKING:
    from amb.cycles.comovement import Comovement

MOST_LINES = 5
MOST_INTERVALS = 30


def comovement(found: "Comovement", reference: Series, series: str | Iterable[str] | None) -> Chart:
    moments = _chosen(found, series)
    colours = dict(zip(moments["series"].head(MOST_LINES), OTHER_COLOURS, strict=False))
    by_lag = _by_lag(found, reference, colours)
    return Chart(None, [_cycles(found, reference, colours), by_lag, _intervals(found, moments)], main=by_lag)


def _chosen(found: "Comovement", series: str | Iterable[str] | None) -> pl.DataFrame:
    """Return the rows of `moments` that are drawn, in the order in which they get a line."""
    others = found.moments[1:]
    if series is None:
        return others.sort(pl.col("correlation").abs(), descending=True, nulls_last=True).head(MOST_INTERVALS)
    known = others["series"].to_list()
    names = [series] if isinstance(series, str) else list(map(str, series))
    if not names or not set(names) <= set(known) or len(names) > MOST_INTERVALS:
        raise InputError(f"series= must name up to {MOST_INTERVALS} of {listing(known, 8)}.")
    return others[[known.index(name) for name in dict.fromkeys(names)]]


def _cycles(found: "Comovement", reference: Series, colours: dict[str, str]) -> Panel:
    """Return the cycles over time: in percent if all are, and otherwise each in its own standard deviations."""
    time = TimeAxis.of(reference)
    drawn = found.moments.filter(pl.col("series").is_in([found.reference, *colours]))
    in_percent = bool((drawn["unit"] == PERCENT).all())

    def values(name: str) -> np.ndarray:
        rows = found.cycles.filter(series=name).select(pl.when("used").then("value"))
        own = rows.to_series().to_numpy()[time.rows.start - len(reference) :][: len(time.x)]
        return own if in_percent else own / drawn.filter(series=name)["sd"].item()

    def draw(ax: Axes) -> None:
        baseline(ax)
        line(ax, time.x, values(found.reference), INK, 2.0, found.reference, zorder=3)
        for name, colour in colours.items():
            line(ax, time.x, values(name), colour, 0.9, name)

    title = f"The {found.component} of each series"
    return Panel(title, draw, "% of trend" if in_percent else "standard deviations", time, height=3.3)


def _by_lag(found: "Comovement", reference: Series, colours: dict[str, str]) -> Panel:
    def draw(ax: Axes) -> None:
        baseline(ax)
        ax.axvline(0, color=style.PALE, linewidth=0.7)
        for name, colour in colours.items():
            lag, correlation, lower, upper = found.correlations.filter(series=name).drop("series").to_numpy().T
            line(ax, lag, correlation, colour, 1.5, name, marker="o" if len(lag) < 30 else "", markersize=3)
            if len(colours) == 1:
                style.band(ax, lag, lower, upper, colour, f"{words.share(found.level)} interval", 0.15)
        ax.xaxis.set_major_locator(MaxNLocator(12, steps=[1, 2, 4, 6, 10], integer=True))
        ax.set_ylim(-1.05, 1.05)

    step = words.period_name(reference.timeline.period)
    label = f"lag of the series, in {step}s: a peak on the left is a lead"
    return Panel(
        f"Correlation with {words.plain(found.reference)}, by lag", draw, "correlation", x_label=label, height=3.1
    )


def _intervals(found: "Comovement", moments: pl.DataFrame) -> Panel:
    ranked = moments.sort("correlation")
    correlation, lower, upper = ranked.select("correlation", "lower", "upper").to_numpy().T
    places = np.arange(len(ranked))
    is_significant = lower * upper > 0
    colours = np.where(is_significant, BLUE, GREY)

    def draw(ax: Axes) -> None:
        ax.axvline(0, color=GREY, linewidth=0.7)
        ax.hlines(places, lower, upper, colors=colours.tolist(), linewidth=1.6)
        ax.scatter(correlation, places, s=24, c=colours.tolist(), zorder=3)
        ax.set_yticks(places, [style.short_label(name) for name in ranked["series"]], **style.LITERAL)
        ax.set(xlim=(-1.03, 1.03), ylim=(-0.7, len(places) - 0.3))

    title = f"Correlation at the same date, with its {words.share(found.level)} interval"
    return Panel(title, draw, "", x_label="correlation", height=1.3 + 0.22 * len(places))
