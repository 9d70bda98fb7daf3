"""Growth with its band: as bars that show where it is significant, or as a fan that runs into the forecasts."""

from functools import partial
from typing import Any

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from amb.components.units import FACTOR, PERCENT, POINTS, SWINGS
from amb.errors import ModelError
from amb.report import words
from amb.report.plots.chart import Chart, Panel
from amb.report.plots.fan import bands_name, draw_bands, draw_path, fan_levels
from amb.report.plots.style import BAR, BLUE, GREY, INK, ORANGE, PALE, Look, band, baseline, line
from amb.report.plots.time_axis import TimeAxis
from amb.report.units import LABELS, unit_of_differences, units_of
from amb.results.decomposition import Decomposition, fitted_of
from amb.support.types import Array, Component, Error
from amb.support.wording import count

MOST_BARS = 120
AXES = {PERCENT: "%", POINTS: "percentage points", FACTOR: "factor"}


def growth(
    result: Decomposition,
    *,
    component: Component = "trend_cycle",
    lag: int = 1,
    average: int = 1,
    against: float | None = None,
    level: float = 0.95,
    error: Error | None = None,
    known_model: bool = False,
    percent: bool | None = None,
    annualize: bool = False,
    regressors: Any = None,
    horizon: int = 0,
    start: Any = None,
    end: Any = None,
    color: Any = None,
    label: str | None = None,
) -> Chart:
    """Chart the growth of a component. The options are those of `Decomposition.growth` and `Decomposition.plot`."""
    fitted = fitted_of(result)
    period = fitted.series.timeline.period
    units = units_of(result)
    look = Look.of(color, label)
    periods_shown = 48 if period == 12 else int(np.clip(period or 0, 40, 52))
    time = TimeAxis.of(fitted.series, start, horizon, end=end, latest=periods_shown)
    if percent is None and not units.percent and component not in SWINGS:  # a rate moves in points
        percent = False
    table_at = partial(
        result.growth,
        component,
        lag,
        average=average,
        percent=percent,
        annualize=annualize,
        against=against,
        known_model=known_model,
        horizon=time.horizon,
        regressors=regressors,
    )
    kind = fitted.solution.method.fullest_error if error is None else error
    try:
        table = table_at(level, error=kind)
    except ModelError:  # three unit roots leave the total error undefined
        if error is not None:
            raise
        kind = "revision"
        table = table_at(level, error=kind)
    unit = table["unit"][0]

    def shown(table: pl.DataFrame, column: str) -> Array:
        return units.cleaned(table[column].to_numpy()[time.rows], unit in (PERCENT, POINTS))

    levels = fan_levels(level) if time.horizon else [level]
    tables = [*(table_at(inner, error=kind) for inner in levels[:-1]), table]
    value = shown(table, "growth")
    limits = [(shown(x, "lower"), shown(x, "upper")) for x in tables]
    name = bands_name(levels, "forecast" if component == "observed" and time.horizon else kind, known_model)

    def draw(ax: Axes) -> None:
        baseline(ax)
        if time.horizon or look.label is not None:  # the bars of several results would hide each other
            draw_path(ax, time, value, look.colour or BLUE, look.label or "Growth")
            draw_bands(ax, time, limits, look.colour or BLUE, name)
        else:
            _by_significance(ax, time, value, limits[-1], table["significant"][time.rows], look.colour, name)
        if against is not None:
            threshold = f"{against:g}{'%' if unit == PERCENT else ''}"
            ax.axhline(against, color=ORANGE, linewidth=1.0, label=words.with_minus_signs(threshold))

    title = _title(component, unit, lag, average, period)
    lower, upper = limits[-1]
    if not np.nan_to_num([value, upper - lower]).any():
        has_none = np.isnan(value).all()
        reason = "It has no growth rate, since a rate needs positive values." if has_none else "It does not change."
        return Chart(result.name, [Panel.empty(title, reason)])
    axis = AXES.get(unit) or LABELS[unit_of_differences(fitted.series)]
    if annualize:
        axis += ", annual rate"
    return Chart(look.subject(result.name), [Panel(title, draw, axis, time)])


def _by_significance(
    ax: Axes,
    time: TimeAxis,
    value: Array,
    limits: tuple[Array, Array],
    verdicts: pl.Series,
    colour: str | None,
    name: str,
) -> None:
    """Draw growth as bars that are coloured where it is significant, or as a line if there are too many dates."""
    lower, upper = limits
    significant = verdicts.fill_null(False).to_numpy()
    if len(value) > MOST_BARS:
        line(ax, time.x, value, PALE, 1.0, "Growth")
        line(ax, time.x, np.where(significant, value, np.nan), colour or BLUE, 1.5, "Significant")
        band(ax, time.x, lower, upper, colour or BLUE, name, 0.14)
        return
    groups = {
        "Significant": (significant, colour or BAR),
        "Not significant": (~verdicts.fill_null(True).to_numpy(), "#d3d8de"),
        "Without error": (verdicts.is_null().to_numpy() & ~np.isnan(value), colour or GREY),
    }
    for label, (chosen, fill) in groups.items():
        if chosen.any():
            ax.bar(time.x[chosen], value[chosen], 0.74 * time.step, color=fill, linewidth=0, label=label)
    if (upper > lower).any():
        ax.vlines(time.x, lower, upper, color=INK, linewidth=0.7, label=name)
    ax.use_sticky_edges = False


def _title(component: str, unit: str, lag: int, average: int, period: int | None) -> str:
    step = words.period_name(period)
    subject = f"{'Growth of' if unit == PERCENT else 'Change in'} the {words.component_name(component)}"
    if average == lag > 1:
        return f"{subject}, {count(average, step)} on {average}"
    if lag == period:
        title = f"{subject} over a year"
    elif lag == 1:
        title = f"{subject} over the previous {step}"
    else:
        title = f"{subject} over {count(lag, step)}"
    return title if average == 1 else f"{title}, in means of {count(average, step)}"
