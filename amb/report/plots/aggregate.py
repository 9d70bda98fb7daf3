"""A total's direct and indirect adjustments."""

import numpy as np
from matplotlib.axes import Axes

from amb.aggregates.comparison import changes
from amb.aggregates.total import Aggregate, direct_columns, in_percent, parts_of
from amb.report import words
from amb.report.plots.chart import Chart, Panel
from amb.report.plots.style import BLUE, INK, ORANGE, PALE, band, baseline, line
from amb.report.plots.time_axis import TimeAxis
from amb.series import Series

LATEST = 24  # periods of growth


def aggregate(found: Aggregate) -> Chart:
    """Chart the two adjusted totals, their difference, and their latest changes."""
    parts = parts_of(found)
    timeline = parts.series.timeline
    direct = direct_columns(found)["adjusted"]
    indirect = parts.columns["adjusted"]
    percent = in_percent(found)
    unit = "%" if percent else "units of the data"
    drawn = Series(np.pad(indirect, (parts.rows.start, 0), constant_values=np.nan), timeline)
    time = TimeAxis.of(drawn)
    recent = TimeAxis.of(drawn, latest=LATEST)
    growth = found.growth()[-len(recent.x) :]

    def levels(ax: Axes) -> None:
        line(ax, time.x, parts.columns["observed"], PALE, 0.8, "Observed")
        line(ax, time.x, direct, ORANGE, 1.8, "Direct")
        line(ax, time.x, indirect, BLUE, 1.1, "Indirect")

    def difference(ax: Axes) -> None:
        baseline(ax)
        line(ax, time.x, 100 * (indirect / direct - 1) if percent else indirect - direct, INK, 1.0)

    def latest(ax: Axes) -> None:
        baseline(ax)
        line(ax, recent.x, changes(direct, percent)[-len(recent.x) :], ORANGE, 1.4, "Direct")
        line(ax, recent.x, growth["growth"].to_numpy(), BLUE, 1.4, "Indirect")
        lower, upper = (growth[side].to_numpy() for side in ("lower", "upper"))
        band(ax, recent.x, lower, upper, BLUE, f"Its {words.band_name(0.95, parts.fullest_error)}")

    panels = [
        Panel("Adjusted directly and from its parts", levels, "units of the data", time, height=3.1),
        Panel("Indirect less direct", difference, unit, time, height=2.1),
        Panel(f"Change on the {words.period_name(timeline.period)}", latest, unit, recent, height=2.7),
    ]
    return Chart(found.direct.name, panels)
