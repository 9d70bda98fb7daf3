"""Charts of the estimates over time: the overview, the components and their growth."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from amb.errors import ModelError
from amb.inference.units import BASES, DATA_UNITS, FACTOR, PERCENT, POINTS, SWINGS
from amb.names import Array, Component, Error
from amb.report import words
from amb.report.plots.chart import Chart, Panel
from amb.report.plots.fan import banded, title_of
from amb.report.plots.style import BLUE, COLOURS, GREY, INK, ORANGE, PALE, band, baseline, line
from amb.report.plots.time_axis import TimeAxis
from amb.report.units import LABELS, Units, unit_of_differences, units_of
from amb.results.decomposition import Decomposition, fitted_of
from amb.uncertainty.probability import ABOUT_TREND
from amb.wording import count

BAR = "#5c9bd1"  # light enough for the band to show through
MOST_BARS = 120


def overview(
    result: Decomposition,
    *,
    level: float = 0.95,
    error: Error = "revision",
    known_model: bool = False,
    start: Any = None,
) -> Chart:
    time = TimeAxis.of(fitted_of(result).series, start)
    cycle = banded(result, "cycle", time, [level], error, known_model)
    return Chart(result.name, [_series(result, time), replace(cycle, height=3.2)], cycle)


def series(result: Decomposition, *, start: Any = None) -> Chart:
    return Chart(result.name, [replace(_series(result, TimeAxis.of(fitted_of(result).series, start)), height=3.6)])


def components(result: Decomposition, *, start: Any = None) -> Chart:
    time, units = TimeAxis.of(fitted_of(result).series, start), units_of(result)
    swings = {name: units.column(name)[time.rows] for name in BASES}
    swings = {name: x for name, x in swings.items() if x.any() or name == "cycle"}

    def together(ax: Axes) -> None:
        baseline(ax)
        for name, x in reversed(swings.items()):
            line(ax, time.x, x, COLOURS[name], 1.8 if name == "cycle" else 0.8, title_of(name))

    panels = [swing_panel(name, time, x, units) for name, x in swings.items()]
    main = Panel("Components about the trend", together, units.label("seasonal"), time)
    return Chart(result.name, [_series(result, time), *panels], main)


def swing_panel(name: str, time: TimeAxis, values: Array, units: Units) -> Panel:
    def draw(ax: Axes) -> None:
        baseline(ax)
        line(ax, time.x, values, COLOURS[name], 1.6 if name == "cycle" else 0.9)

    return Panel(title_of(name), draw, units.label(name), time, height=1.8)


def growth(
    result: Decomposition,
    *,
    component: Component = "trend_cycle",
    lag: int = 1,
    level: float = 0.95,
    error: Error | None = None,
    known_model: bool = False,
    percent: bool | None = None,
    annualize: bool = False,
    start: Any = None,
) -> Chart:
    units = units_of(result)
    if percent is None and not units.percent and component not in SWINGS:  # a rate moves in points
        percent = False
    options: dict[str, Any] = {"known_model": known_model, "percent": percent, "annualize": annualize}
    kind = fitted_of(result).solution.method.fullest_error if error is None else error
    try:
        table = result.growth(component, lag, level, error=kind, **options)
    except ModelError:  # three unit roots leave the total error undefined
        if error is not None:
            raise
        table = result.growth(component, lag, level, error=(kind := "revision"), **options)
    series = fitted_of(result).series
    period = series.timeline.period
    time = TimeAxis.of(series, start, latest=48 if period == 12 else max(40, min(period or 0, 52)))
    unit = table["unit"][0]
    value, lower, upper = (
        units.cleaned(table[name].to_numpy()[time.rows], unit in (PERCENT, POINTS))
        for name in ("growth", "lower", "upper")
    )
    verdicts = table["significant"][time.rows]
    groups = {
        "Significant": (verdicts.fill_null(False).to_numpy(), BAR),
        "Not significant": (~verdicts.fill_null(True).to_numpy(), "#d3d8de"),
        "Without error": (verdicts.is_null().to_numpy() & ~np.isnan(value), GREY),
    }
    name = words.band_name(level, kind, known_model)

    def draw(ax: Axes) -> None:
        baseline(ax)
        if len(value) > MOST_BARS:
            line(ax, time.x, value, PALE, 1.0, "Growth")
            line(ax, time.x, np.where(groups["Significant"][0], value, np.nan), BLUE, 1.5, "Significant")
            band(ax, time.x, lower, upper, BLUE, name, 0.14)
            return
        for label, (chosen, colour) in groups.items():
            if chosen.any():
                ax.bar(time.x[chosen], value[chosen], 0.74 * time.step, color=colour, linewidth=0, label=label)
        if (upper > lower).any():
            ax.vlines(time.x, lower, upper, color=INK, linewidth=0.7, label=name)
        ax.use_sticky_edges = False

    step = words.period_name(period)
    span = "a year" if lag == period else f"the previous {step}" if lag == 1 else count(lag, step)
    title = f"{'Growth of' if unit == PERCENT else 'Change in'} the {words.component_name(component)} over {span}"
    labels = {PERCENT: "%", POINTS: "percentage points", FACTOR: "factor"}
    axis = labels.get(unit) or LABELS[unit_of_differences(series)]
    if not np.nan_to_num([value, upper - lower]).any():
        reason = (
            "It has no growth rate, since a rate needs positive values."
            if np.isnan(value).all()
            else "It does not change."
        )
        return Chart(result.name, [Panel.empty(title, reason)])
    return Chart(result.name, [Panel(title, draw, f"{axis}, annual rate" if annualize else axis, time)])


def probability(
    result: Decomposition, *, component: Component = "cycle", known_model: bool = False, start: Any = None
) -> Chart:
    """Draw the chance of lying above trend or, where that has no meaning, of rising."""
    series, name = fitted_of(result).series, words.component_name(component)
    time = TimeAxis.of(series, start, latest=max(10 * series.timeline.per_year, 20))
    column, sides = (
        ("above", ("above trend", "below trend")) if component in ABOUT_TREND else ("rising", ("rising", "falling"))
    )
    chances = 100 * result.probability(component, known_model=known_model)[column].to_numpy()[time.rows]
    title = f"Chance that the {name} is {sides[0]}"
    if np.isnan(chances).all():
        return Chart(result.name, [Panel.empty(title, f"The {name} is neither {sides[0]} nor {sides[1]}.")])

    def draw(ax: Axes) -> None:
        for side, colour, chosen in zip(sides, (BAR, ORANGE), (chances >= 50, chances < 50), strict=True):
            if chosen.any():
                # One shape for all the bars, which draws many times faster than a patch for each.
                edges = (time.x[chosen, None] + 0.37 * time.step * np.array([-1, 1, np.nan])).ravel()
                look: dict[str, Any] = {"color": colour, "linewidth": 0, "label": f"More likely {side}"}
                ax.fill_between(edges, 50, np.repeat(chances[chosen], 3), **look)
        ax.axhline(50, color=GREY, linewidth=0.7)
        ax.set_ylim(0, 100)

    if not np.isnan(chances[-1]):
        title += f", {np.clip(chances[-1], 1, 99):.0f}% at {series.timeline.label(time.rows.stop - 1)}"
    return Chart(result.name, [Panel(title, draw, "%", time, height=2.6)])


def _series(result: Decomposition, time: TimeAxis) -> Panel:
    observed, adjusted, trend = (
        fitted_of(result).columns[name][time.rows] for name in ("observed", "adjusted", "trend")
    )
    is_adjusted = not np.array_equal(observed, adjusted, equal_nan=True)

    def draw(ax: Axes) -> None:
        line(ax, time.x, observed, PALE if is_adjusted else INK, 0.9 if is_adjusted else 1.1, "Observed")
        if is_adjusted:
            line(ax, time.x, adjusted, INK, 1.1, "Adjusted")
        line(ax, time.x, trend, ORANGE, 1.7, "Trend")

    return Panel("Series and trend", draw, LABELS[DATA_UNITS], time, height=2.9)
