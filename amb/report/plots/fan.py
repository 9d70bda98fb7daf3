"""A component with its bands and forecasts."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from amb.components.units import SWINGS
from amb.pipeline.episodes import shocks_in_cycle
from amb.pipeline.solution import known_horizon
from amb.report import words
from amb.report.plots.chart import Chart, Panel
from amb.report.plots.style import (
    BLUE,
    COLOURS,
    FONT,
    GREY,
    INK,
    LITERAL,
    ORANGE,
    PALE,
    Look,
    band,
    baseline,
    line,
    needs_log_axis,
)
from amb.report.plots.time_axis import TimeAxis
from amb.report.units import units_of
from amb.results.decomposition import Decomposition, fitted_of
from amb.support.checks import whole
from amb.support.types import Array, Component, Error
from amb.uncertainty.growth import Uncertainty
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
    end: Any = None,
    color: Any = None,
    label: str | None = None,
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
    time, look = TimeAxis.of(solution.series, start, horizon, end=end, latest=latest), Look.of(color, label)
    panel = banded(result, component, time, fan_levels(level), Uncertainty(error, known_model, regressors), look)
    return Chart(look.subject(result.name), [replace(panel, height=3.9, x_label=remark)])


def banded(
    result: Decomposition, component: Component, time: TimeAxis, levels: list[float], options: Uncertainty, look: Look
) -> Panel:
    """Return a component with its bands, and with its forecasts if `time` runs past the last value."""
    fitted, x = fitted_of(result), time.x
    series, horizon, last = fitted.series, time.horizon, time.last
    given: dict[str, Any] = options._asdict()
    tables = [result.bands(component, level, horizon=horizon, **given)[time.rows] for level in levels]
    ahead_too = outlook(fitted, horizon, options.regressors).columns
    units = units_of(result).at(time.rows, series.on_every_row(ahead_too))
    estimate = units.shown(component, tables[0]["estimate"])
    limits = [(units.shown(component, table["lower"]), units.shown(component, table["upper"])) for table in tables]
    known_rows = slice(time.rows.start, time.rows.start + last + 1)
    beside = None if look.label else _companion(result, component, known_rows)
    error = "forecast" if component == "observed" and horizon else str(options.error)
    is_swing = component in SWINGS
    sign = units.sign if is_swing else ""
    title = title_of(component)
    if look.label is None:
        title += _latest_in_title(time, estimate, limits[-1], sign, signed=is_swing)
    colour = look.colour or (BLUE if COLOURS[component] == INK else COLOURS[component])
    shocks = _places_of_shocks(result, known_rows) if component == "cycle" else np.arange(0)
    name = look.label or words.capital(words.component_name(component))
    ahead = "Forecast" if series.projection is None else "With your projection"

    def draw(ax: Axes) -> None:
        if is_swing:
            baseline(ax)
        draw_path(ax, time, estimate, colour, name, ahead)
        if len(shocks):
            ring: dict[str, Any] = {"markersize": 4.5, "markerfacecolor": "none", "zorder": 5}
            ax.plot(x[shocks], estimate[shocks], "o", color=INK if look.colour else ORANGE, label="Shock", **ring)
        if beside is not None:
            line(ax, x[: last + 1], beside[1], GREY, 0.7, beside[0], alpha=0.8)
        draw_bands(ax, time, limits, colour, bands_name(levels, error, options.known_model))
        if component == "cycle" and beside is not None:
            _keep_in_view(ax, x[: last + 1], beside[1], np.concatenate(limits[-1]), sign)

    log = not is_swing and needs_log_axis(units.estimates.columns["trend"], estimate, limits[-1][0])
    return Panel(title, draw, units.label(component), time, log=log)


def draw_path(ax: Axes, time: TimeAxis, estimate: Array, colour: str, name: str, ahead: str = "Forecast") -> None:
    """Draw a line with a dot at the last value, and dashed beyond it."""
    x, last = time.x, time.last
    line(ax, x[: last + 1], estimate[: last + 1], colour, 1.9, name, zorder=3)
    if time.horizon:
        line(ax, x[last:], estimate[last:], colour, 1.5, ahead, linestyle=(0, (2.5, 1.5)), zorder=3)
        mark_last_value(ax, time)
    ax.plot(x[last], estimate[last], "o", color=colour, markersize=5, markeredgecolor="white", zorder=4)


def draw_bands(ax: Axes, time: TimeAxis, limits: list[tuple[Array, Array]], colour: str, name: str) -> None:
    """Shade bands whose `limits` run from narrow to wide."""
    for i, (lower, upper) in enumerate(reversed(limits)):
        band(ax, time.x, lower, upper, colour, None if i else name, 0.14 if len(limits) > 1 else 0.2)


def mark_last_value(ax: Axes, time: TimeAxis) -> None:
    """Draw a rule where the forecasts begin, if there are any."""
    if time.horizon:
        ax.axvline(time.x[time.last], color=PALE, linewidth=0.7, zorder=1)


def fan_levels(level: float) -> list[float]:
    return [*(x for x in INNER_LEVELS if x < level), level]


def bands_name(levels: list[float], error: str, known_model: bool) -> str:
    """Name one band or several, as in "50/80/95% revision bands"."""
    name = words.band_name(levels[-1], error, known_model)
    inner = "".join(f"{100 * level:g}/" for level in levels[:-1])
    return inner + name.replace("band", "bands") if inner else name


def _latest_in_title(time: TimeAxis, estimate: Array, limits: tuple[Array, Array], sign: str, *, signed: bool) -> str:
    """Return the end of a title, as in ", +0.4% in 2024Q2"."""
    last, (lower, upper) = time.last, limits
    if not np.isfinite(estimate[last]):
        return ""
    value = words.with_minus_signs(words.number(estimate[last], (upper[last] - lower[last]) / 2, signed=signed))
    date = time.timeline.label(time.rows.start + last)
    return f", {value}{sign} {'in' if time.timeline.unit == 'month' else 'at'} {date}"


def _places_of_shocks(result: Decomposition, rows: slice) -> np.ndarray:
    """Return the dates of the shocks in the cycle, counted from the first of some rows."""
    solution = fitted_of(result).solution
    found = np.concatenate([np.arange(0), *(x.rows for x in shocks_in_cycle(solution.design, solution.fit))])
    return found[(rows.start <= found) & (found < rows.stop)] - rows.start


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
