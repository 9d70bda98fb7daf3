"""Charts of the other results: a history, a filter's components, and a comparison of filters."""

from dataclasses import replace
from itertools import cycle, product
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from amb.components.units import BASES, PERCENT, SWINGS, Estimates
from amb.realtime.replay import Replay
from amb.report import words
from amb.report.plots import style
from amb.report.plots.chart import Chart, Panel
from amb.report.plots.estimates import swing_panel
from amb.report.plots.style import BLUE, GREY, INK, ORANGE, PALE, band, baseline, line
from amb.report.plots.theory import by_length
from amb.report.plots.time_axis import TimeAxis
from amb.report.units import LABELS, SIGNS, Units, is_rate, unit_of_revisions
from amb.results.decomposition import fitted_of
from amb.results.history import History, replay_of

if TYPE_CHECKING:
    from amb.filters import FilterResult
    from amb.results.comparison import Comparison

MOST_VINTAGES = 40
OTHER_COLOURS = (ORANGE, style.GREEN, style.PURPLE, style.YELLOW, style.SKY, GREY)
OTHER_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)))


def history(found: History) -> Chart:
    """Chart the real-time and the latest estimates, the causes of any releases' revisions, and the revisions' size."""
    replay = replay_of(found)
    time = TimeAxis.of(replay.series, latest=replay.count)
    panels = [_vintages(found, time)]
    if panels[0].is_empty:
        return Chart(replay.series.name, panels)
    if replay.releases:
        panels.append(_parts(found, time))
    if not found.revisions.is_empty():
        panels.append(_size_of_revisions(found))
    return Chart(replay.series.name, panels)


def _as_shown(replay: Replay) -> tuple[Replay, Units]:
    """Return a replay and its units, with the swings as factors wherever they are shown in percent."""
    if replay.component == "deviation":
        units = Units.without_bases(replay.series, replay.in_percent)
        return replay, replace(units, estimates=Estimates({}, replay.log, replay.in_percent))
    if replay.component not in BASES:
        return replay, Units.without_bases(replay.series, log=False)
    as_factors = replay.in_percent and not is_rate(replay.series)
    return replace(replay, log=as_factors), Units.without_bases(replay.series, as_factors)


def _vintages(found: History, time: TimeAxis) -> Panel:
    replay, units = _as_shown(replay_of(found))
    component = replay.component
    real_time = units.shown(component, replay.matrix.diagonal())
    latest = units.shown(component, replay.latest)
    lower, upper = (units.shown(component, limit) for limit in replay.bands)
    every = replay.count // MOST_VINTAGES + 1
    paths = units.shown(component, replay.matrix[-2::-every])

    name = words.component_name(component)
    title = f"The {name} in real time and now"
    if np.isnan(real_time).all() and np.isnan(latest).all():
        return Panel.empty(title, f"The {name} is undefined at every date of the replay.")

    def draw(ax: Axes) -> None:
        if component in SWINGS:
            baseline(ax)
        line(ax, time.x, latest, BLUE, 1.9, "Latest", zorder=4)
        line(ax, time.x, real_time, ORANGE, 1.4, "Real time", zorder=3)
        if len(paths):  # one line, broken between the vintages
            gapped = np.pad(paths, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
            x = np.tile(np.append(time.x, np.nan), len(paths))
            ax.plot(x, gapped, color=PALE, linewidth=0.6, label="Vintages")
        if replay.level is not None:
            band(ax, time.x, lower, upper, ORANGE, f"Real-time {words.band_name(replay.level, 'revision')}", 0.13)

    return Panel(title, draw, units.label(component), time, height=3.6)


def _size_of_revisions(found: History) -> Panel:
    replay, units = _as_shown(replay_of(found))
    table = found.revisions
    in_percent = found.unit == PERCENT
    horizons = table["horizon"].to_numpy().astype(np.float64)
    rms = units.cleaned(table["rms"].to_numpy(), in_percent)
    expected = units.cleaned(table["theoretical"].to_numpy(), in_percent)

    def draw(ax: Axes) -> None:
        line(ax, horizons, rms, INK, 1.6, "In this replay")
        if not np.isnan(expected).all():
            line(ax, horizons, expected, GREY, 1.3, "Expected by the model", linestyle=style.DASHED)
        ax.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 4, 6, 10], integer=True))
        ax.set(xlim=(0, None), ylim=(0, None))

    unit = f"RMS, {SIGNS[unit_of_revisions(found)].strip()}"
    x_label = f"{words.period_name(replay.series.timeline.period)}s after the first estimate"
    return Panel("Size of the revisions", draw, unit, x_label=x_label, height=2.5)


def _parts(found: History, time: TimeAxis) -> Panel:
    """Return the revision of each date's first release, with its parts stacked on either side of zero."""
    table = found.releases.unique("date", keep="first", maintain_order=True)
    rows = time.timeline.rows(table["date"].to_numpy().view(np.int64))
    x = time.x[rows - time.rows.start]
    parts = {"source": ("Source", style.GREEN), "new_data": ("New data", style.SKY), "model": ("Model", style.PURPLE)}

    def draw(ax: Axes) -> None:
        baseline(ax)
        above, below = np.zeros((2, len(x)))
        for column, (label, colour) in parts.items():
            part = table[column].fill_null(0.0).to_numpy()
            start = np.where(part > 0, above, below)
            ax.bar(x, part, 0.85 * time.step, start, color=colour, linewidth=0, label=label)
            above = above + np.maximum(part, 0)
            below = below + np.minimum(part, 0)
        line(ax, x, table["revision"].to_numpy(), INK, 0.9, "Total")
        ax.use_sticky_edges = False

    return Panel("Where each release's revision came from", draw, LABELS[unit_of_revisions(found)], time, height=2.6)


def filtered(result: "FilterResult") -> Chart:
    """Chart a filter's trend and its other components, with the cycle's band if it has one."""
    from amb.filters.result import has_bands, series_of

    series = series_of(result)
    table = result.components
    time = TimeAxis.of(series)
    units = Units.without_bases(series, result.log)
    columns = {name: units.shown(name, table[name])[time.rows] for name in table.columns[1:]}

    def levels(ax: Axes) -> None:
        is_adjusted = "adjusted" in columns
        line(ax, time.x, columns["observed"], PALE if is_adjusted else INK, 0.9, "Observed")
        if is_adjusted:
            line(ax, time.x, columns["adjusted"], INK, 1.1, "Adjusted")
        line(ax, time.x, columns["trend"], ORANGE, 1.7, "Trend")

    method = words.method_name(result.method)
    swings = {name: swing_panel(name, time, columns[name], units, style.Look()) for name in BASES if name in columns}
    log = style.needs_log_axis(columns["trend"], columns["observed"])
    top = Panel(f"Series and trend ({method})", levels, units.label("trend"), time, height=2.9, log=log)
    if "cycle" not in swings:
        return Chart(series.name, [top, *swings.values()])
    limits = result.bands("cycle")[time.rows] if has_bands(result) else None

    def with_band(ax: Axes) -> None:
        baseline(ax)
        line(ax, time.x, columns["cycle"], BLUE, 1.4)
        if limits is not None:
            lower, upper = (units.shown("cycle", limits[side]) for side in ("lower", "upper"))
            band(ax, time.x, lower, upper, BLUE, f"{words.band_name(0.95, 'total')}, filter's own model")

    swings["cycle"] = replace(swings["cycle"], title="Cycle", draw=with_band, height=2.6)
    return Chart(series.name, [top, *swings.values()], replace(swings["cycle"], title=f"Cycle ({method})"))


def comparison(found: "Comparison") -> Chart:
    """Chart the cycle of each method, and the gain of each filter. The model comes first, and stands out."""
    series = fitted_of(found.decomposition).series
    time = TimeAxis.of(series)
    units = Units.without_bases(series, found.unit == PERCENT)
    cycles = {x.name: units.cleaned(x.to_numpy()[series.extent], units.percent) for x in found.cycles.get_columns()[1:]}
    years = found.gains["period"].to_numpy() / series.timeline.per_year
    is_shown = years >= min(0.5, years.max() / 4)
    gains = {x.name: x.to_numpy()[is_shown] for x in found.gains.drop("omega", "period")}

    model, *filters = cycles
    looks: dict[str, dict[str, Any]] = {}
    looks[model] = {"colour": BLUE, "width": 2.3, "linestyle": "-", "zorder": 3}
    for name, (dashes, colour) in zip(filters, cycle(product(OTHER_DASHES, OTHER_COLOURS))):
        looks[name] = {"colour": colour, "width": 1.0, "linestyle": dashes, "zorder": 2}

    def draw_cycles(ax: Axes) -> None:
        baseline(ax)
        for name, values in cycles.items():
            line(ax, time.x, values, label=words.method_name(name), **looks[name])

    def draw_gains(ax: Axes) -> None:
        for name, values in gains.items():
            line(ax, years[is_shown], values, **looks[name])
        by_length(ax, years[is_shown])

    x_label = "length of the wave, in years"
    panels = [
        Panel("The cycle by each method", draw_cycles, units.label("cycle"), time, height=3.9),
        Panel("Gain from the series to each cycle", draw_gains, "gain", x_label=x_label, height=2.5),
    ]
    return Chart(series.name, panels)
