"""Charts of the estimates over time: the overview, the components and their chances."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from amb.components.units import BASES, DATA_UNITS
from amb.pipeline.sample_trend import is_too_short
from amb.report import words
from amb.report.plots.chart import Chart, Panel
from amb.report.plots.fan import banded, mark_last_value, title_of
from amb.report.plots.style import (
    BAR,
    BLUE,
    COLOURS,
    INK,
    ORANGE,
    PALE,
    Look,
    baseline,
    line,
    needs_log_axis,
)
from amb.report.plots.time_axis import TimeAxis
from amb.report.units import LABELS, Units, units_of
from amb.results.decomposition import Decomposition, fitted_of
from amb.support.types import Array, Component, Error
from amb.uncertainty.growth import Uncertainty
from amb.uncertainty.outlook import outlook
from amb.uncertainty.probability import ABOUT_TREND

# What each column of `probability` is the chance of, and its opposite.
EVENTS = {"above": ("above trend", "below trend"), "rising": ("rising", "falling")}


def overview(
    result: Decomposition,
    *,
    level: float = 0.95,
    error: Error = "revision",
    known_model: bool = False,
    horizon: int = 0,
    start: Any = None,
    end: Any = None,
    color: Any = None,
    label: str | None = None,
) -> Chart:
    """Chart the series with its trend, and the cycle with its band. A short sample leads with the adjusted series."""
    fitted = fitted_of(result)
    time = TimeAxis.of(fitted.series, start, horizon, end=end)
    look = Look.of(color, label)
    options = Uncertainty(error, known_model)
    if is_too_short(fitted.solution):  # the sample cannot part trend from cycle
        adjusted = banded(result, "adjusted", time, [level], options, look)
        return Chart(look.subject(result.name), [adjusted, _series(result, time, look, "trend_cycle")])
    cycle = banded(result, "cycle", time, [level], options, look)
    return Chart(look.subject(result.name), [_series(result, time, look), replace(cycle, height=3.2)], main=cycle)


def series(
    result: Decomposition,
    *,
    horizon: int = 0,
    start: Any = None,
    end: Any = None,
    color: Any = None,
    label: str | None = None,
) -> Chart:
    """Chart the observed and the adjusted series, with the trend."""
    time = TimeAxis.of(fitted_of(result).series, start, horizon, end=end)
    look = Look.of(color, label)
    return Chart(look.subject(result.name), [replace(_series(result, time, look), height=3.6)])


def components(
    result: Decomposition,
    *,
    horizon: int = 0,
    start: Any = None,
    end: Any = None,
    color: Any = None,
    label: str | None = None,
) -> Chart:
    """Chart each component that is present in a panel of its own. A single axes gets all but the trend together."""
    time = TimeAxis.of(fitted_of(result).series, start, horizon, end=end)
    look = Look.of(color, label)
    units = units_of(result).at(time.rows, _with_forecasts(result, time))
    swings = {name: units.column(name) for name in BASES}
    swings = {name: x for name, x in swings.items() if x.any() or name == "cycle"}
    smooth: Component = "trend"
    if is_too_short(fitted_of(result).solution):  # the sample cannot part trend from cycle
        smooth = "trend_cycle"
        del swings["cycle"]

    def together(ax: Axes) -> None:
        baseline(ax)
        for name, x in reversed(swings.items()):
            line(ax, time.x, x, COLOURS[name], 1.8 if name == "cycle" else 0.8, title_of(name))
        mark_last_value(ax, time)

    panels = [swing_panel(name, time, x, units, look) for name, x in swings.items()]
    main = Panel(f"Components about the {words.component_name(smooth)}", together, units.label("seasonal"), time)
    return Chart(look.subject(result.name), [_series(result, time, look, smooth), *panels], main)


def swing_panel(name: str, time: TimeAxis, values: Array, units: Units, look: Look) -> Panel:
    """Return the panel of a component that swings about zero, such as the cycle or the seasonal."""

    def draw(ax: Axes) -> None:
        baseline(ax)
        line(ax, time.x, values, look.colour or COLOURS[name], 1.6 if name == "cycle" else 0.9, look.label)
        mark_last_value(ax, time)

    return Panel(title_of(name), draw, units.label(name), time, height=1.8)


def probability(
    result: Decomposition,
    *,
    component: Component = "cycle",
    known_model: bool = False,
    horizon: int = 0,
    start: Any = None,
    end: Any = None,
    color: Any = None,
    label: str | None = None,
) -> Chart:
    """Draw the chance of lying above trend or, where that has no meaning, of rising."""
    series = fitted_of(result).series
    time = TimeAxis.of(series, start, horizon, end=end, latest=max(10 * series.timeline.per_year, 20))
    look = Look.of(color, label)
    name = words.component_name(component)
    column = "above" if component in ABOUT_TREND else "rising"
    event, opposite = EVENTS[column]
    table = result.probability(component, known_model=known_model, horizon=time.horizon)
    chances = 100 * table[column].to_numpy()[time.rows]
    title = f"Chance that the {name} is {event}"
    if np.isnan(chances).all():
        return Chart(result.name, [Panel.empty(title, f"The {name} is neither {event} nor {opposite}.")])

    def bars(ax: Axes, chosen: np.ndarray, colour: str, label: str) -> None:
        """Draw bars from 50% as one shape, which is many times faster than a patch for each."""
        if chosen.any():
            edges = (time.x[chosen, None] + 0.37 * time.step * np.array([-1, 1, np.nan])).ravel()
            ax.fill_between(edges, 50, np.repeat(chances[chosen], 3), color=colour, linewidth=0, label=label)

    def draw(ax: Axes) -> None:
        if look.label is None:
            bars(ax, chances >= 50, look.colour or BAR, f"More likely {event}")
            bars(ax, chances < 50, ORANGE, f"More likely {opposite}")
        else:  # the bars of several results would hide each other
            line(ax, time.x, chances, look.colour or BLUE, 1.6, look.label)
        baseline(ax, 50)
        ax.set_ylim(0, 100)
        mark_last_value(ax, time)

    latest = chances[time.last]
    if look.label is None and not np.isnan(latest):
        title += f", {np.clip(latest, 1, 99):.0f}% {time.at_last_date}"
    return Chart(look.subject(result.name), [Panel(title, draw, "%", time, height=2.6)])


def _with_forecasts(result: Decomposition, time: TimeAxis) -> dict[str, Array]:
    """Return the components on every row of the series, and as far as `time` runs past it."""
    fitted = fitted_of(result)
    if not time.horizon:
        return fitted.columns
    columns = fitted.series.on_every_row(outlook(fitted, time.horizon).columns)
    sample = fitted.columns["observed"][: fitted.series.extent.stop]  # its gaps stay gaps
    return columns | {"observed": np.concatenate((sample, columns["observed"][len(sample) :]))}


def _series(result: Decomposition, time: TimeAxis, look: Look, smooth: Component = "trend") -> Panel:
    """Return the observed and the adjusted series, with a `smooth` component through them."""
    columns = _with_forecasts(result, time)
    observed, adjusted, path = (columns[name][time.rows] for name in ("observed", "adjusted", smooth))
    is_adjusted = not np.array_equal(observed, adjusted, equal_nan=True)
    name = title_of(smooth)

    def draw(ax: Axes) -> None:
        if look.label is not None:  # one of several results on these axes
            colour = look.colour or BLUE
            line(ax, time.x, adjusted, colour, 1.1, look.label)
            line(ax, time.x, path, colour, 1.7, name, alpha=0.55)
        else:
            if is_adjusted:
                line(ax, time.x, observed, PALE, 0.9, "Observed")
                line(ax, time.x, adjusted, INK, 1.1, "Adjusted")
            else:
                line(ax, time.x, observed, INK, 1.1, "Observed")
            line(ax, time.x, path, look.colour or ORANGE, 1.7, name)
        mark_last_value(ax, time)

    log = needs_log_axis(path, observed, adjusted)
    return Panel(f"Series and {name.lower()}", draw, LABELS[DATA_UNITS], time, height=2.9, log=log)
