"""A component with its bands and forecasts."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from amb.checks import whole
from amb.inference.units import SWINGS
from amb.names import Array, Component, Error
from amb.pipeline.episodes import shocks_in_cycle
from amb.pipeline.solution import known_horizon
from amb.report import words
from amb.report.plots.chart import Chart, Panel
from amb.report.plots.style import BLUE, COLOURS, FONT, GREY, INK, LITERAL, PALE, band, baseline, line
from amb.report.plots.time_axis import TimeAxis
from amb.report.units import units_of
from amb.results.decomposition import Decomposition, fitted_of
from amb.uncertainty.outlook import outlook

INNER_LEVELS = (0.5, 0.8)
MOST_MARKED = 4


def fan(
    result: Decomposition,
    *,
    component: Component = "cycle",
    level: float = 0.95,
    error: Error = "revision",
    known_model: bool = False,
    horizon: int | None = None,
    regressors: Any = None,
    start: Any = None,
) -> Chart:
    solution = fitted_of(result).solution
    period = solution.series.timeline.per_year
    if solution.timeline.is_daily and component in ("observed", "seasonal"):  # years of weeks would run together
        period = 2 * int(solution.timeline.seasonal_lag)
    remark = ""
    if horizon is None:
        usual = max(2 * period, 3)
        horizon = known_horizon(solution, usual) if regressors is None else usual
        remark = "" if horizon else "No forecast: a regressor ends with the series"
    horizon = whole("horizon", horizon, 0)
    latest = max(20 * period, 60) if component in ("cycle", "deviation") else max(8 * period, 30)
    if solution.series.extent.stop < len(solution.series):  # here the horizon counts from the last value, not row
        fitted, shorter = fitted_of(result), replace(solution, series=solution.series.head(solution.series.extent.stop))
        result = Decomposition(replace(fitted, source=shorter, stored=fitted.columns))
    # This refuses a bad option before anything is made of it.
    result.bands(component, level, error=error, known_model=known_model, horizon=horizon, regressors=regressors)
    levels = [*(x for x in INNER_LEVELS if x < level), level]
    time = TimeAxis.of(solution.series, start, horizon, latest=latest)
    return Chart(
        result.name,
        [replace(banded(result, component, time, levels, error, known_model, regressors), height=3.9, x_label=remark)],
    )


def banded(
    result: Decomposition,
    component: Component,
    time: TimeAxis,
    levels: list[float],
    error: Error,
    known_model: bool,
    regressors: Any = None,
) -> Panel:
    """Return a component with its bands, and with its forecasts if `time` runs past the last value."""
    series, x = fitted_of(result).series, time.x
    horizon, last = time.rows.stop - series.extent.stop, series.extent.stop - 1 - time.rows.start
    options: dict[str, Any] = {"error": error, "known_model": known_model, "regressors": regressors}
    tables = [result.bands(component, level, horizon=horizon, **options)[time.rows] for level in levels]
    ahead_too = outlook(fitted_of(result), horizon, regressors).columns
    units = units_of(result).at(time.rows, series.on_every_row(ahead_too))
    estimate = units.shown(component, tables[0]["estimate"])
    limits = [(units.shown(component, table["lower"]), units.shown(component, table["upper"])) for table in tables]
    beside = _companion(result, component, slice(time.rows.start, series.extent.stop))
    inner = "".join(f"{100 * level:g}/" for level in levels[:-1])
    name = words.band_name(levels[-1], "forecast" if component == "observed" and horizon else error, known_model)
    name = f"{inner}{name.replace('band', 'bands')}" if inner else name
    is_swing = component in SWINGS
    sign = units.sign if is_swing else ""
    half_width = (limits[-1][1][last] - limits[-1][0][last]) / 2
    value = words.with_minus_signs(words.number(estimate[last], half_width, signed=is_swing))
    title, date = title_of(component), series.timeline.label(series.extent.stop - 1)
    title += f", {value}{sign} {'in' if series.timeline.unit == 'month' else 'at'} {date}" * bool(
        np.isfinite(estimate[last])
    )
    ahead = "Forecast" if series.projection is None else "With your projection"
    colour = BLUE if COLOURS[component] == INK else COLOURS[component]

    solution = fitted_of(result).solution
    shown = (
        found.rows[found.rows >= time.rows.start] - time.rows.start
        for found in shocks_in_cycle(solution.design, solution.fit)
    )
    episodes = [
        (x[at[0]] - time.step / 2, x[at[-1]] + time.step / 2) for at in shown if len(at) and component == "cycle"
    ]

    def draw(ax: Axes) -> None:
        if is_swing:
            baseline(ax)
        line(
            ax,
            x[: last + 1],
            estimate[: last + 1],
            colour,
            1.9,
            words.capital(words.component_name(component)),
            zorder=3,
        )
        if horizon:
            line(ax, x[last:], estimate[last:], colour, 1.5, ahead, linestyle=(0, (2.5, 1.5)), zorder=3)
            ax.axvline(x[last], color=PALE, linewidth=0.7, zorder=1)
        for i, (first, end) in enumerate(episodes):
            ax.axvspan(first, end, color=PALE, alpha=0.3, linewidth=0, zorder=0, label=None if i else "Shock")
        if beside is not None:
            line(ax, x[: last + 1], beside[1], GREY, 0.7, beside[0], alpha=0.8)
        for i, (lower, upper) in enumerate(reversed(limits)):
            band(ax, x, lower, upper, colour, None if i else name, 0.14 if inner else 0.2)
        ax.plot(x[last], estimate[last], "o", color=colour, markersize=5, markeredgecolor="white", zorder=4)
        if component == "cycle" and beside is not None:
            _keep_in_view(ax, x[: last + 1], beside[1], np.concatenate(limits[-1]), sign)

    return Panel(title, draw, units.label(component), time)


def _companion(result: Decomposition, component: str, rows: slice) -> tuple[str, Array] | None:
    """Return the rougher series that a smooth component is read against."""
    columns, units = fitted_of(result).columns, units_of(result)
    if component in ("trend", "trend_cycle"):
        return "Adjusted", columns["adjusted"][rows]
    return ("Deviation", units.column("deviation")[rows]) if component == "cycle" else None


def _keep_in_view(ax: Axes, x: Array, rough: Array, smooth: Array, sign: str) -> None:
    """Where a few wild values would flatten the cycle, cut them off at the edge and write their size there."""
    size = np.abs(rough)
    usual = np.sort(size)[-min(MOST_MARKED + 1, len(size))]
    wild = size > max(2.5 * np.abs(smooth).max(), 1.5 * usual)
    if not wild.any() or not 0 < 3.5 * np.abs(smooth).max() < size.max():
        return
    kept = np.concatenate((rough[~wild], smooth))
    margin = 0.14 * np.ptp(kept)
    ax.set_ylim(low := kept.min() - margin, high := kept.max() + margin)
    for edge, side, marker in ((high, 1, "^"), (low, -1, "v")):
        if len(at := np.flatnonzero(wild & (side * rough > 0))):
            ax.plot(x[at], np.full(len(at), edge), marker, color=GREY, markersize=4, clip_on=False)
            worst = at[size[at].argmax()]
            inward = 1 if worst < 0.85 * len(x) else -1
            text = words.with_minus_signs(words.number(rough[worst], rough[worst], signed=True)) + sign
            place: dict[str, Any] = {"ha": "left" if inward > 0 else "right", "va": "top" if side > 0 else "bottom"}
            offset = (5 * inward, -2 * side)
            ax.annotate(
                text,
                (x[worst], edge),
                offset,
                textcoords="offset points",
                color=GREY,
                fontsize=FONT - 1,
                **place,
                **LITERAL,
            )


def title_of(component: str) -> str:
    titles = {"cycle": "Business cycle", "deviation": "Deviation from trend"}
    return titles.get(component) or words.capital(words.component_name(component))
