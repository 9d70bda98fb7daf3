"""Charts of the other results: a history, a filter's components, and a comparison of filters."""

from dataclasses import replace
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from amb.components.units import BASES, PERCENT, SWINGS, Estimates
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
    replay = replay_of(found)
    series, component, name = replay.series, replay.component, words.component_name(replay.component)
    time, period = TimeAxis.of(series, latest=replay.count), series.timeline.period
    is_swing = component in SWINGS
    as_factors = replay.in_percent and component in BASES and not is_rate(series)
    shown = replace(replay, log=as_factors) if component in BASES else replay
    units = Units.without_bases(series, as_factors or (component == "deviation" and replay.in_percent))
    if component == "deviation":
        units = replace(units, estimates=Estimates({}, replay.log, replay.in_percent))
    real_time, lower, upper, latest = (
        units.shown(component, values) for values in (shown.matrix.diagonal(), *shown.bands, shown.latest)
    )
    paths = units.shown(component, shown.matrix[-2 :: -(replay.count // MOST_VINTAGES + 1)])

    title = f"The {name} in real time and now"
    if np.isnan(real_time).all() and np.isnan(latest).all():
        return Chart(series.name, [Panel.empty(title, f"The {name} is undefined at every date of the replay.")])

    def vintages(ax: Axes) -> None:
        if is_swing:
            baseline(ax)
        line(ax, time.x, latest, BLUE, 1.9, "Latest", zorder=4)
        line(ax, time.x, real_time, ORANGE, 1.4, "Real time", zorder=3)
        if len(paths):  # one line, broken between the vintages
            gapped = np.pad(paths, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
            x = np.tile(np.append(time.x, np.nan), len(paths))
            ax.plot(x, gapped, color=PALE, linewidth=0.6, label="Vintages")
        if replay.level is not None:
            band(ax, time.x, lower, upper, ORANGE, f"Real-time {words.band_name(replay.level, 'revision')}", 0.13)

    revised = found.revisions
    horizons = revised["horizon"].to_numpy().astype(np.float64)
    rms, theory = (units.cleaned(revised[column].to_numpy(), replay.in_percent) for column in ("rms", "theoretical"))

    def by_horizon(ax: Axes) -> None:
        line(ax, horizons, rms, INK, 1.6, "In this replay")
        if not np.isnan(theory).all():
            line(ax, horizons, theory, GREY, 1.3, "Expected by the model", linestyle=(0, (3, 1.5)))
        ax.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 4, 6, 10], integer=True))
        ax.set(xlim=(0, None), ylim=(0, None))

    unit = f"RMS, {SIGNS[unit_of_revisions(found)].strip()}"
    later = f"{words.period_name(period)}s after the first estimate"
    panels = [
        Panel(title, vintages, units.label(component), time, height=3.6),
        Panel("Size of the revisions", by_horizon, unit, None, later, 2.5),
    ]
    if replay.releases:
        panels.insert(1, _parts(found, time))
    return Chart(series.name, panels if len(horizons) else panels[:-1])


def _parts(found: History, time: TimeAxis) -> Panel:
    """Return the revision of each date's first release, with its parts stacked on either side of zero."""
    replay, table = replay_of(found), found.releases.unique("date", keep="first", maintain_order=True)
    x = time.x[replay.series.timeline.rows(table["date"].to_numpy().view(np.int64)) - time.rows.start]
    parts = {"source": ("Source", style.GREEN), "new_data": ("New data", style.SKY), "model": ("Model", style.PURPLE)}

    def draw(ax: Axes) -> None:
        baseline(ax)
        above, below = np.zeros((2, len(x)))
        for column, (label, colour) in parts.items():
            part = table[column].fill_null(0.0).to_numpy()
            start = np.where(part > 0, above, below)
            ax.bar(x, part, 0.85 * time.step, start, color=colour, linewidth=0, label=label)
            above, below = above + np.maximum(part, 0), below + np.minimum(part, 0)
        line(ax, x, table["revision"].to_numpy(), INK, 0.9, "Total")
        ax.use_sticky_edges = False

    return Panel("Where each release's revision came from", draw, LABELS[unit_of_revisions(found)], time, height=2.6)


def filtered(result: "FilterResult") -> Chart:
    from amb.filters.result import has_bands, series_of

    series, table = series_of(result), result.components
    time, units = TimeAxis.of(series), Units.without_bases(series, result.log)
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
    limits = None if not has_bands(result) else result.bands("cycle")[time.rows]

    def with_band(ax: Axes) -> None:
        baseline(ax)
        line(ax, time.x, columns["cycle"], BLUE, 1.4)
        if limits is not None:
            lower, upper = (units.shown("cycle", limits[side]) for side in ("lower", "upper"))
            band(ax, time.x, lower, upper, BLUE, f"{words.band_name(0.95, 'total')}, filter's own model")

    swings["cycle"] = replace(swings["cycle"], title="Cycle", draw=with_band, height=2.6)
    return Chart(series.name, [top, *swings.values()], replace(swings["cycle"], title=f"Cycle ({method})"))


def comparison(found: "Comparison") -> Chart:
    series = fitted_of(found.decomposition).series
    cycles_of = {x.name: x.to_numpy()[series.extent] for x in found.cycles.get_columns()[1:]}
    time, units = TimeAxis.of(series), Units.without_bases(series, found.unit == PERCENT)
    years = found.gains["period"].to_numpy() / series.timeline.per_year
    shown = years >= min(0.5, years.max() / 4)

    def lines(ax: Axes, x: np.ndarray, curves: dict[str, np.ndarray], labelled: bool) -> None:
        looks = cycle([(colour, dashes) for dashes in OTHER_DASHES for colour in OTHER_COLOURS])
        for i, name in enumerate(cycles_of):
            (colour, dashes), label = next(looks) if i else (BLUE, "-"), words.method_name(name) if labelled else None
            if name in curves:
                line(ax, x, curves[name], colour, 1.0 if i else 2.3, label, linestyle=dashes, zorder=2 if i else 3)

    def cycles(ax: Axes) -> None:
        baseline(ax)
        lines(ax, time.x, {name: units.cleaned(x, units.percent) for name, x in cycles_of.items()}, True)

    def gains(ax: Axes) -> None:
        lines(ax, years[shown], {x.name: x.to_numpy()[shown] for x in found.gains.get_columns()[2:]}, False)
        by_length(ax, years[shown])

    panels = [
        Panel("The cycle by each method", cycles, units.label("cycle"), time, height=3.9),
        Panel("Gain from the series to each cycle", gains, "gain", None, "length of the wave, in years", 2.5),
    ]
    return Chart(series.name, panels)
