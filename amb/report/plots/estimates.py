"""Charts of the estimates over time: the components, their fans and their growth."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from amb.algebra.compiled import Array
from amb.arima.model import whole_number
from amb.errors import ModelError
from amb.pipeline.result import Decomposition
from amb.pipeline.update import known_horizon
from amb.report import words
from amb.report.plots.chart import Chart, Panel
from amb.report.plots.style import BLUE, COLOURS, FONT, GREY, INK, LITERAL, ORANGE, PALE, band, baseline, line
from amb.report.plots.time_axis import TimeAxis
from amb.report.units import SWINGS, Units

INNER_LEVELS = (0.5, 0.8)
BAR = "#5c9bd1"  # light enough for the band to show through
MOST_BARS = 120
MOST_MARKED = 4


def overview(
    result: Decomposition, *, level: float = 0.95, error: str = "revision", known_model: bool = False, start: Any = None
) -> Chart:
    time = TimeAxis.of(result._solution.series, start)
    cycle = _fan(result, "cycle", time, [level], error, known_model)
    return Chart(result.name, [_series(result, time), replace(cycle, height=3.0)], cycle)


def series(result: Decomposition, *, start: Any = None) -> Chart:
    return Chart(result.name, [replace(_series(result, TimeAxis.of(result._solution.series, start)), height=3.6)])


def components(result: Decomposition, *, start: Any = None) -> Chart:
    time, units = TimeAxis.of(result._solution.series, start), _units(result)
    swings = {name: units.shown(name, result._columns[name][time.rows]) for name in SWINGS}
    swings = {name: x for name, x in swings.items() if x.any() or name == "cycle"}

    def together(ax: Axes) -> None:
        baseline(ax)
        for name, x in reversed(swings.items()):
            line(ax, time.x, x, COLOURS[name], 1.8 if name == "cycle" else 0.8, _title(name))

    panels = [swing_panel(name, time, x, units) for name, x in swings.items()]
    main = Panel("Components about the trend", together, units.label("seasonal"), time)
    return Chart(result.name, [_series(result, time), *panels], main)


def swing_panel(name: str, time: TimeAxis, values: Array, units: Units) -> Panel:
    def draw(ax: Axes) -> None:
        baseline(ax)
        line(ax, time.x, values, COLOURS[name], 1.6 if name == "cycle" else 0.9)

    return Panel(_title(name), draw, units.label(name), time, height=1.7)


def fan(
    result: Decomposition,
    *,
    component: str = "cycle",
    level: float = 0.95,
    error: str = "revision",
    known_model: bool = False,
    horizon: int | None = None,
    regressors: Any = None,
    start: Any = None,
) -> Chart:
    solution = result._solution
    period = solution.series.timeline.period or 1
    if horizon is None:
        usual = max(2 * period, 3)
        horizon = known_horizon(solution, usual) if regressors is None else usual
    horizon = whole_number("horizon", horizon, 0)
    latest = max(20 * period, 60) if component in ("cycle", "deviation") else max(8 * period, 30)
    result.bands(component, level, error=error, known_model=known_model)  # refuses a bad option first
    levels = [*(x for x in INNER_LEVELS if x < level), level]
    time = TimeAxis.of(solution.series, start, horizon, latest=latest)
    return Chart(
        result.name, [replace(_fan(result, component, time, levels, error, known_model, regressors), height=3.9)]
    )


def growth(
    result: Decomposition,
    *,
    component: str = "trend_cycle",
    lag: int = 1,
    level: float = 0.95,
    error: str | None = None,
    known_model: bool = False,
    percent: bool | None = None,
    annualize: bool = False,
    start: Any = None,
) -> Chart:
    options: dict[str, Any] = {"known_model": known_model, "percent": percent, "annualize": annualize}
    try:
        table = result.growth(component, lag, level, error=(kind := "total" if error is None else error), **options)
    except ModelError:  # three unit roots leave the total error undefined
        if error is not None:
            raise
        table = result.growth(component, lag, level, error=(kind := "revision"), **options)
    period = result._solution.series.timeline.period
    time = TimeAxis.of(result._solution.series, start, latest=48 if period == 12 else max(40, min(period or 0, 52)))
    in_percent = result.log and component != "deviation" if percent is None else percent
    value, lower, upper = (
        _units(result).cleaned(table[name].to_numpy()[time.rows], in_percent or component == "deviation")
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
    span = "a year" if lag == period else f"the previous {step}" if lag == 1 else words.count(lag, step)
    title = f"{'Growth of' if in_percent else 'Change in'} the {words.component_name(component)} over {span}"
    unit = "%" if in_percent else "points" if component == "deviation" else "units of the data"
    return Chart(result.name, [Panel(title, draw, unit + ", annual rate" * bool(annualize), time)])


def _series(result: Decomposition, time: TimeAxis) -> Panel:
    observed, adjusted, trend = (result._columns[name][time.rows] for name in ("observed", "adjusted", "trend"))
    is_adjusted = not np.array_equal(observed, adjusted, equal_nan=True)

    def draw(ax: Axes) -> None:
        line(ax, time.x, observed, PALE if is_adjusted else INK, 0.9 if is_adjusted else 1.1, "Observed")
        if is_adjusted:
            line(ax, time.x, adjusted, INK, 1.1, "Adjusted")
        line(ax, time.x, trend, ORANGE, 1.7, "Trend")

    return Panel("Series and trend", draw, time=time, height=2.9)


def _fan(
    result: Decomposition,
    component: str,
    time: TimeAxis,
    levels: list[float],
    error: str,
    known_model: bool,
    regressors: Any = None,
) -> Panel:
    """Return a component with its bands, and with its forecasts if `time` runs past the last value."""
    series, units, x = result._solution.series, _units(result), time.x
    horizon, last = time.rows.stop - series.extent.stop, series.extent.stop - 1 - time.rows.start
    # Forecasts first fill any empty rows at the end, which `bands` does not count in its horizon.
    empty = len(series) - series.extent.stop
    options: dict[str, Any] = {"error": error, "known_model": known_model, "regressors": regressors}
    if horizon and empty:
        result = replace(result, _solution=replace(result._solution, series=series.head(series.extent.stop)))
    tables = [result.bands(component, level, horizon=horizon, **options)[time.rows] for level in levels]
    estimate = units.shown(component, tables[0]["estimate"])
    limits = [(units.shown(component, table["lower"]), units.shown(component, table["upper"])) for table in tables]
    beside = _companion(result, component, slice(time.rows.start, series.extent.stop))
    inner = ", ".join(f"{100 * level:g}" for level in levels[:-1])
    name = words.band_name(levels[-1], "forecast" if component == "observed" and horizon else error, known_model)
    name = f"{inner} and {name.replace('band', 'bands')}" if inner else name
    is_swing, sign = component in (*SWINGS, "deviation"), "%" * units.in_percent(component)
    reach = (limits[-1][1][last] - limits[-1][0][last]) / 2
    value = words.with_minus_signs(words.number(estimate[last], reach, signed=is_swing))
    latest = f"{series.timeline.label(series.extent.stop - 1)}: {value}{sign}" if np.isfinite(estimate[last]) else None
    colour = BLUE if COLOURS[component] == INK else COLOURS[component]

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
            line(ax, x[last:], estimate[last:], colour, 1.5, "Forecast", linestyle=(0, (2.5, 1.5)), zorder=3)
            ax.axvline(x[last], color=PALE, linewidth=0.7, zorder=1)
        if beside is not None:
            line(ax, x[: last + 1], beside[1], GREY, 0.7, beside[0], alpha=0.8)
        for i, (lower, upper) in enumerate(reversed(limits)):
            band(ax, x, lower, upper, colour, None if i else name, 0.14 if inner else 0.2)
        ax.plot(
            x[last], estimate[last], "o", color=colour, markersize=5, markeredgecolor="white", zorder=4, label=latest
        )
        if component == "cycle" and beside is not None:
            _keep_in_view(ax, x[: last + 1], beside[1], np.concatenate(limits[-1]), sign)

    if np.isnan(estimate).all():
        return Panel.empty(_title(component), "The deviation is undefined, since the trend is not positive.")
    return Panel(_title(component), draw, units.label(component) if is_swing else "", time)


def _companion(result: Decomposition, component: str, rows: slice) -> tuple[str, Array] | None:
    """Return the rougher series that a smooth component is read against."""
    columns, units = result._columns, _units(result)
    if component in ("trend", "trend_cycle"):
        return "Adjusted", columns["adjusted"][rows]
    if component != "cycle":
        return None
    if result.log:
        return "Deviation", units.shown("deviation", columns["deviation"][rows])
    # In levels the cycle is in the data's units, so the deviation is drawn in them too.
    return "Deviation", units.shown("cycle", (columns["adjusted"] - columns["trend"])[rows])


def _keep_in_view(ax: Axes, x: Array, rough: Array, smooth: Array, sign: str) -> None:
    """Where a few wild values would flatten the cycle, cut them off at the edge and write their size there."""
    size = np.abs(rough)
    usual = np.sort(size)[-min(MOST_MARKED + 1, len(size))]
    wild = size > max(2.5 * np.abs(smooth).max(), 1.5 * usual)
    if not wild.any() or not smooth.any():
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


def _title(component: str) -> str:
    titles = {"cycle": "Business cycle", "deviation": "Deviation from trend"}
    return titles.get(component) or words.capital(words.component_name(component))


def _units(result: Decomposition) -> Units:
    return Units.of(result._solution.series, result.log)
