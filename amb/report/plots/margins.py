"""Place the panels of a figure that is drawn once and never resized, by counting lines and letters.

Matplotlib's layout engine finds the same margins by drawing every label several times, which takes twice as long as
the picture itself.
"""

from itertools import groupby

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from amb.report.plots.style import FONT, MARGINS, TITLE_FONT

# All in points.
LINE, DIGIT = 1.2 * FONT, 0.64 * FONT
GAP, EDGE = 4.0, 7.0  # between a label and what it labels, and around a panel
RIGHT = 14.0  # room for half of the last tick's label


def place(figure: Figure) -> None:
    """Give each panel its place on the grid, less the room for its labels."""
    figure.set_layout_engine(None)
    width, height = 72 * figure.get_size_inches()
    rows = [list(row) for _, row in groupby(figure.axes, lambda ax: ax.get_position().y0)]
    above, below = ([max(map(side, row)) for row in rows] for side in (_above, _below))
    shares = [row[0].get_position().height for row in rows]
    scale, top = (height - sum(above) - sum(below)) / sum(shares), height
    for row, over, under, share in zip(rows, above, below, shares, strict=True):
        top -= over + scale * share
        for ax in row:
            ax.set_position((0, top / height, 1, scale * share / height))
        top -= under
    # Only now are the heights known, and with them the ticks.
    numbers = {ax: _numbers(ax) for ax in figure.axes}
    aligned = max(numbers[row[0]] for row in rows)
    for row in rows:
        for i, ax in enumerate(row):
            beside, box = numbers[ax] if i else aligned, ax.get_position()
            left = EDGE + LINE + GAP + beside
            wide = width / len(row) - left - RIGHT
            ax.set_position((i / len(row) + left / width, box.y0, wide / width, box.height))
            # A label whose place is given is not measured again.
            ax.yaxis.set_label_coords(-(beside + GAP) / wide, 0.5)
            ax.xaxis.set_label_coords(0.5, -(LINE + 2.5 * GAP) / (box.height * height))
            if left > 72 * MARGINS:
                _keep_heading_within(ax, (i + 1) / len(row) - GAP / width)


def _keep_heading_within(ax: Axes, edge: float) -> None:
    """Where long numbers leave the title or the legend less room than they were fitted to, move them left."""
    to_figure = ax.figure.transFigure.inverted()
    for title in ax.get_children():
        if isinstance(title, Text) and title.get_text() == ax.get_title("left"):
            excess = title.get_window_extent().transformed(to_figure).x1 - edge
            title.set_x(-max(excess, 0) / ax.get_position().width)
    if (legend := ax.get_legend()) and (excess := legend.get_window_extent().transformed(to_figure).x1 - edge) > 0:
        anchor = legend.get_bbox_to_anchor().transformed(to_figure)
        legend.set_bbox_to_anchor(anchor.translated(-excess, 0), ax.figure.transFigure)


def _above(ax: Axes) -> float:
    to_title = 72 * float(ax.titleOffsetTrans.transform((0, 0))[1]) / ax.figure.dpi  # type: ignore[attr-defined]
    return EDGE + to_title + 1.2 * TITLE_FONT * (1 + ax.get_title("left").count("\n"))


def _below(ax: Axes) -> float:
    formatter = ax.xaxis.get_major_formatter()
    formatter.format_ticks(list(ax.xaxis.get_majorticklocs()))  # dates may leave their year to a second line
    return EDGE + (LINE + GAP) * (1 + bool(ax.get_xlabel() or formatter.get_offset()))


def _numbers(ax: Axes) -> float:
    """Return the width that the ticks' labels take to the left of a panel."""
    ticks, (low, high) = list(ax.yaxis.get_majorticklocs()), ax.get_ylim()
    labels = ax.yaxis.get_major_formatter().format_ticks(ticks)
    shown = [label for tick, label in zip(ticks, labels, strict=True) if low <= tick <= high]
    return GAP + DIGIT * max((len(x) - (x.count(",") + x.count(".")) / 2 + x.count("−") / 3 for x in shown), default=0)
