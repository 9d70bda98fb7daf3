"""A chart is its panels, with their numbers already computed. It is drawn on a new figure, or on the caller's axes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from amb.errors import InputError
from amb.report.plots import style
from amb.report.plots.time_axis import TimeAxis
from amb.report.words import own_name

WIDTH = 7.6  # inches
HEADING = 0.8  # the inches of a panel's height that its title, legend and labels take
NARROW = 5.0  # below this width, no panels stand side by side


@dataclass(frozen=True)
class Panel:
    """One set of axes: its labels, and the function that draws its data.

    `unit` labels the vertical axis, which is logarithmic if `log` is set. `height` is in inches. Two `half` panels in
    succession share a row, and panels with the same `time` share that axis. `shaded` holds the edges of grey bars.
    """

    title: str
    draw: Callable[[Axes], None]
    unit: str = ""
    time: TimeAxis | None = None
    x_label: str = ""
    height: float = 3.4
    half: bool = False
    is_empty: bool = False
    log: bool = False
    shaded: Sequence[tuple[float, float]] = ()

    @classmethod
    def empty(cls, title: str, reason: str) -> "Panel":
        return cls(title, lambda ax: style.note(ax, reason), height=1.6, is_empty=True)

    def on(self, ax: Axes, name: str | None = None, *, is_last: bool = True) -> None:
        """Draw the panel on some axes. Of panels that share an axis of time, only the last labels it."""
        earlier = (ax.dataLim.x0, ax.dataLim.x1) if ax.has_data() else None
        if self.log:
            style.log_axis(ax)
        self.draw(ax)
        for left, right in self.shaded:
            ax.axvspan(left, right, color=style.PALE, alpha=0.3, linewidth=0, zorder=0)
        if self.time is not None:
            self.time.mark(ax, earlier)
        unit = f"{self.unit}, log scale" if self.log else self.unit
        if earlier is not None and ax.get_ylabel() not in ("", unit):  # the lines that were there have their own
            unit = "; ".join(dict.fromkeys([*ax.get_ylabel().split("; "), unit]))
        x_label = self.x_label
        if not x_label and self.time is not None and is_last:
            x_label = self.time.label
        style.dress(ax, name, self.title, unit, x_label)


@dataclass(frozen=True)
class Chart:
    """`name` is that of the series. `main` is drawn when the caller gives one axes; by default, the first panel."""

    name: str | None
    panels: Sequence[Panel]
    main: Panel | None = None

    @property
    def is_empty(self) -> bool:
        return all(panel.is_empty for panel in self.panels)

    def titled(self, title: str) -> "Chart":
        """Return the chart with the caller's own words in place of the series' name and the first title."""
        first, *others = self.panels
        return Chart(None, [replace(first, title=title), *others], self.main and replace(self.main, title=title))

    def shading(self, stretches: Sequence[tuple[Any, Any]]) -> "Chart":
        """Return the chart with a grey bar from the first to the last date of each stretch, in every panel of time."""

        def shaded(panel: Panel) -> Panel:
            if panel.time is None:
                return panel
            places = (panel.time.between(first, last) for first, last in stretches)
            return replace(panel, shaded=[place for place in places if place])

        if not any(panel.time or panel.is_empty for panel in self.panels):
            raise InputError("shade= marks dates, and this plot has no axis of time. Leave it out.")
        return Chart(self.name, list(map(shaded, self.panels)), self.main and shaded(self.main))

    def figure(self, ax: Any = None) -> Figure:
        """Draw on the caller's axes, or on a new figure that `pyplot.show` knows of."""
        if ax is None:
            from matplotlib import pyplot

            return self.fill(pyplot.figure(FigureClass=ShownOnce), WIDTH, own_name(self.name))
        axes = list(np.ravel(np.array(ax, dtype=object)))
        are_axes = all(isinstance(item, Axes) for item in axes)
        if not are_axes or len(axes) not in (1, len(self.panels)):
            wanted = "one matplotlib Axes"
            if len(self.panels) > 1:
                wanted += f", or {len(self.panels)} for all the panels of this plot"
            given = f"{len(axes)} of them" if are_axes else f"a {type(ax).__name__}"
            raise InputError(f"ax= takes {wanted}; got {given}.")
        panels = self.panels if len(axes) > 1 else [self.main or self.panels[0]]
        if any(getattr(axis, "freq", None) is not None for axis in axes):
            raise InputError(
                "pandas made these axes count periods in place of dates, so its line and this plot cannot share "
                "them. Draw yours with y.plot(x_compat=True)."
            )
        for i, (panel, axis) in enumerate(zip(panels, axes, strict=True)):
            panel.on(axis, None if i else own_name(self.name))
        return axes[0].figure.figure  # the second step leaves a subfigure

    def fill(self, figure: Figure, width: float, name: str | None = None) -> Figure:
        """Lay the panels out on an empty figure, `width` inches wide."""
        rows = self._rows(side_by_side=width >= NARROW)
        heights = [row[0].height for row in rows]
        figure.set_facecolor("white")
        figure.set_size_inches(width, sum(heights))
        figure.set_layout_engine("constrained", h_pad=0.09, w_pad=0.06, hspace=0.03, wspace=0.04)
        grid = figure.add_gridspec(len(rows), max(map(len, rows)), height_ratios=[x - HEADING for x in heights])
        shared: dict[TimeAxis | None, Axes] = {}
        for i, row in enumerate(rows):
            for j, panel in enumerate(row):
                ax = figure.add_subplot(grid[i, j] if len(row) > 1 else grid[i, :], sharex=shared.get(panel.time))
                ax.set_facecolor("white")
                if panel.time is not None:
                    shared[panel.time] = ax
                is_last = i + 1 == len(rows) or rows[i + 1][0].time is not panel.time
                panel.on(ax, None if i or j else name, is_last=is_last)
        figure.align_ylabels()
        return figure

    def _rows(self, side_by_side: bool) -> list[list[Panel]]:
        """Give each panel a row, except that two `half` panels in succession may share one."""
        rows: list[list[Panel]] = []
        has_room = False
        for panel in self.panels:
            if has_room and panel.half:
                rows[-1].append(panel)
                has_room = False
            else:
                rows.append([panel])
                has_room = side_by_side and panel.half
        return rows


class ShownOnce(Figure):
    """A notebook shows a cell's value, and then every open figure. So a figure closes as it is shown there."""

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        if "inline" in matplotlib.get_backend():
            from matplotlib import pyplot

            pyplot.close(self)
        return {}  # the notebook's own formats for figures apply
