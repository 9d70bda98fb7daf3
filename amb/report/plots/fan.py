"""A component with its bands and forecasts."""

from dataclasses import replace
from typing import Any, NamedTuple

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
MOST_MARKED = 4  # wild values that may run off a panel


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
    """Chart the latest years of a component, and its forecast, in bands of several widths."""
    solution = fitted_of(result).solution
    period = solution.series.timeline.per_year
    if solution.timeline.is_daily and component in ("observed", "seasonal"):  # years of weeks would run together
        period = 2 * int(solution.timeline.seasonal_lag)
    remark = ""
    if horizon is None:
        horizon = max(2 * period, 3)
        if regressors is None:
            horizon = known_horizon(solution, horizon)
        if not horizon:
            remark = "No forecast: a regressor ends with the series"
    horizon = whole("horizon", horizon, 0)
    result = _without_empty_rows_at_end(result)
    # This refuses a bad option before anything is made of it.
    result.bands(component, level, error=error, known_model=known_model, horizon=horizon, regressors=regressors)

    shown = max(20 * period, 60) if component in ("cycle", "deviation") else max(8 * period, 30)
    time = TimeAxis.of(solution.series, start, horizon, end=end, latest=shown)
    look = Look.of(color, label)
    panel = banded(result, component, time, fan_levels(level), Uncertainty(error, known_model, regressors), look)
    return Chart(look.subject(result.name), [replace(panel, height=3.9, x_label=remark)])


def _without_empty_rows_at_end(result: Decomposition) -> Decomposition:
    """Cut a result at its last value, so that a horizon counts from there and not from its last row."""
    fitted = fitted_of(result)
    series = fitted.solution.series
    if series.extent.stop == len(series):
        return result
    shorter = replace(fitted.solution, series=series.head(series.extent.stop))
    return Decomposition(replace(fitted, source=shorter, stored=fitted.columns))


def banded(
    result: Decomposition, component: Component, time: TimeAxis, levels: list[float], options: Uncertainty, look: Look
) -> Panel:
    """Return a component with its bands, and with its forecasts if `time` runs past the last value."""
    fitted = fitted_of(result)
    keywords: dict[str, Any] = options._asdict()
    tables = [result.bands(component, level, horizon=time.horizon, **keywords)[time.rows] for level in levels]
    with_forecasts = outlook(fitted, time.horizon, options.regressors).columns
    units = units_of(result).at(time.rows, fitted.series.on_every_row(with_forecasts))
    estimate = units.shown(component, tables[0]["estimate"])
    limits = [(units.shown(component, table["lower"]), units.shown(component, table["upper"])) for table in tables]
    widest = limits[-1]

    sample_x = time.x[: time.last + 1]
    sample_rows = slice(time.rows.start, time.rows.start + len(sample_x))
    companion = None if look.label else _companion(result, component, sample_rows)
    shocks = _places_of_shocks(result, sample_rows) if component == "cycle" else np.arange(0)

    is_swing = component in SWINGS
    sign = units.sign if is_swing else ""
    title = title_of(component)
    if look.label is None:
        title += _latest_in_title(time, estimate, widest, sign, signed=is_swing)
    colour = BLUE if COLOURS[component] == INK else COLOURS[component]
    colour = look.colour or colour
    name = look.label or words.capital(words.component_name(component))
    forecast_name = "Forecast" if fitted.series.projection is None else "With your projection"
    error = "forecast" if component == "observed" and time.horizon else str(options.error)

    def draw(ax: Axes) -> None:
        if is_swing:
            baseline(ax)
        draw_path(ax, time, estimate, colour, name, forecast_name)
        if len(shocks):
            ring: dict[str, Any] = {"markersize": 4.5, "markerfacecolor": "none", "zorder": 5}
            ax.plot(time.x[shocks], estimate[shocks], "o", color=INK if look.colour else ORANGE, label="Shock", **ring)
        if companion is not None:
            line(ax, sample_x, companion.values, GREY, 0.7, companion.label, alpha=0.8)
        draw_bands(ax, time, limits, colour, bands_name(levels, error, options.known_model))
        if component == "cycle" and companion is not None:
            _keep_in_view(ax, sample_x, companion.values, np.concatenate(widest), sign)

    log = not is_swing and needs_log_axis(units.estimates.columns["trend"], estimate, *widest)
    return Panel(title, draw, units.label(component), time, log=log)


def draw_path(ax: Axes, time: TimeAxis, estimate: Array, colour: str, name: str, ahead: str = "Forecast") -> None:
    """Draw a line with a dot at the last value, and dashed beyond it."""
    x = time.x
    last = time.last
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
    """Return the levels of a fan's bands, from the narrowest to `level`."""
    return [*(x for x in INNER_LEVELS if x < level), level]


def bands_name(levels: list[float], error: str, known_model: bool) -> str:
    """Name one band or several, as in "50/80/95% revision bands"."""
    name = words.band_name(levels[-1], error, known_model)
    inner = "".join(f"{100 * level:g}/" for level in levels[:-1])
    return inner + name.replace("band", "bands") if inner else name


def _latest_in_title(time: TimeAxis, estimate: Array, limits: tuple[Array, Array], sign: str, *, signed: bool) -> str:
    """Return the end of a title, as in ", +0.4% in 2024Q2"."""
    lower, upper = limits
    last = time.last
    if not np.isfinite(estimate[last]):
        return ""
    value = words.number(estimate[last], (upper[last] - lower[last]) / 2, signed=signed)
    return f", {words.with_minus_signs(words.with_unit(value, sign))} {time.at_last_date}"


def _places_of_shocks(result: Decomposition, rows: slice) -> np.ndarray:
    """Return the dates of the shocks in the cycle, counted from the first of some rows."""
    solution = fitted_of(result).solution
    found = np.concatenate([np.arange(0), *(x.rows for x in shocks_in_cycle(solution.design, solution.fit))])
    return found[(rows.start <= found) & (found < rows.stop)] - rows.start


class _Companion(NamedTuple):
    label: str
    values: Array


def _companion(result: Decomposition, component: str, rows: slice) -> _Companion | None:
    """Return the rougher series that a smooth component is read against."""
    if component in ("trend", "trend_cycle"):
        return _Companion("Adjusted", fitted_of(result).columns["adjusted"][rows])
    if component == "cycle":
        return _Companion("Deviation", units_of(result).column("deviation")[rows])
    return None


def _keep_in_view(ax: Axes, x: Array, rough: Array, smooth: Array, sign: str) -> None:
    """Where a few wild values would flatten the cycle, cut them off at the edge and write their size there."""
    size = np.abs(rough)
    largest_smooth = np.abs(smooth).max()
    largest_usual = np.sort(size)[-min(MOST_MARKED + 1, len(size))]
    is_wild = size > max(2.5 * largest_smooth, 1.5 * largest_usual)
    if not is_wild.any() or not 0 < 3.5 * largest_smooth < size.max():
        return
    kept = np.concatenate((rough[~is_wild], smooth))
    margin = 0.14 * np.ptp(kept)
    low = kept.min() - margin
    high = kept.max() + margin
    ax.set_ylim(low, high)
    _mark_at_edge(ax, x, rough, np.flatnonzero(is_wild & (rough > 0)), high, sign)
    _mark_at_edge(ax, x, rough, np.flatnonzero(is_wild & (rough < 0)), low, sign)


def _mark_at_edge(ax: Axes, x: Array, values: Array, places: np.ndarray, edge: float, sign: str) -> None:
    """Point to the values that lie beyond one edge of a panel, and write the largest beside its pointer."""
    if not len(places):
        return
    largest = places[np.abs(values[places]).argmax()]
    is_above = values[largest] > 0
    has_room_on_right = largest < 0.85 * len(x)
    marker = "^" if is_above else "v"
    ax.plot(x[places], np.full(len(places), edge), marker, color=GREY, markersize=4, clip_on=False)
    ax.annotate(
        words.with_minus_signs(words.number(values[largest], values[largest], signed=True)) + sign,
        (x[largest], edge),
        (5 if has_room_on_right else -5, -2 if is_above else 2),
        textcoords="offset points",
        color=GREY,
        fontsize=FONT - 1,
        ha="left" if has_room_on_right else "right",
        va="top" if is_above else "bottom",
        **LITERAL,
    )


def title_of(component: str) -> str:
    titles = {"cycle": "Business cycle", "deviation": "Deviation from trend"}
    return titles.get(component) or words.capital(words.component_name(component))
