"""Place the panels of a report's figure, which is drawn once and never resized, by counting lines and letters.

Matplotlib's constrained layout finds the same margins by drawing every label several times. That makes a report take
half as long again if the layout runs once, and twice as long if it is left on. Plots for the user do use it.
"""

from itertools import groupby

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from amb.report.plots.style import FONT, MARGINS, TITLE_FONT

POINTS_AN_INCH = 72
# All in points.
LINE = 1.2 * FONT  # the height of a line of text
DIGIT = 0.64 * FONT  # the width of a digit
GAP = 4.0  # between a label and what it labels
EDGE = 7.0  # around a panel
RIGHT = 14.0  # room for half of the last tick's label


def place(figure: Figure) -> None:
    """Give each panel its place on the grid, less the room for its labels."""
    figure.set_layout_engine(None)
    rows = [list(row) for _, row in groupby(figure.axes, lambda ax: ax.get_position().y0)]
    width, height = POINTS_AN_INCH * figure.get_size_inches()
    _place_vertically(rows, height)
    _place_horizontally(rows, width, height)  # only now are the heights known, and with them the ticks


def _place_vertically(rows: list[list[Axes]], height: float) -> None:
    """Share out the height that the titles and the labels leave, in the rows' present proportions."""
    above = [max(map(_room_above, row)) for row in rows]
    below = [max(map(_room_below, row)) for row in rows]
    shares = [row[0].get_position().height for row in rows]
    scale = (height - sum(above) - sum(below)) / sum(shares)
    y = height
    for row, over, under, share in zip(rows, above, below, shares, strict=True):
        y -= over + scale * share
        for ax in row:
            ax.set_position((0, y / height, 1, scale * share / height))
        y -= under


def _place_horizontally(rows: list[list[Axes]], width: float, height: float) -> None:
    """Leave room at the left of each panel for its ticks and its unit. The first panels of all rows line up."""
    first_column = max(_width_of_ticks(row[0]) for row in rows)
    for row in rows:
        for i, ax in enumerate(row):
            ticks = _width_of_ticks(ax) if i else first_column
            left = EDGE + LINE + GAP + ticks
            inner = width / len(row) - left - RIGHT
            box = ax.get_position()
            ax.set_position((i / len(row) + left / width, box.y0, inner / width, box.height))
            # A label whose place is given is not measured again.
            ax.yaxis.set_label_coords(-(ticks + GAP) / inner, 0.5)
            ax.xaxis.set_label_coords(0.5, -(LINE + 2.5 * GAP) / (box.height * height))
            if left > POINTS_AN_INCH * MARGINS:
                _keep_heading_within(ax, (i + 1) / len(row) - GAP / width)


def _keep_heading_within(ax: Axes, edge: float) -> None:
    """Where long numbers leave the title or the legend less room than they were fitted to, move them left."""
    to_figure = ax.figure.transFigure.inverted()
    title = _title_of(ax)
    excess = title.get_window_extent().transformed(to_figure).x1 - edge
    title.set_x(-max(excess, 0) / ax.get_position().width)

    legend = ax.get_legend()
    if legend is None:
        return
    excess = legend.get_window_extent().transformed(to_figure).x1 - edge
    if excess > 0:
        anchor = legend.get_bbox_to_anchor().transformed(to_figure)
        legend.set_bbox_to_anchor(anchor.translated(-excess, 0), ax.figure.transFigure)


def _title_of(ax: Axes) -> Text:
    return next(x for x in ax.get_children() if isinstance(x, Text) and x.get_text() == ax.get_title("left"))


def _room_above(ax: Axes) -> float:
    """Return the height of the title and of the space under it, which holds the legend."""
    title = _title_of(ax)
    _, baseline = title.get_transform().transform((0, 1))
    space = POINTS_AN_INCH * (float(baseline) - ax.bbox.y1) / ax.figure.dpi
    lines = 1 + title.get_text().count("\n")
    return EDGE + space + 1.2 * TITLE_FONT * lines


def _room_below(ax: Axes) -> float:
    """Return the height of the ticks' labels and of any line under them."""
    formatter = ax.xaxis.get_major_formatter()
    formatter.format_ticks(list(ax.xaxis.get_majorticklocs()))  # dates may leave their year to a second line
    lines = 2 if ax.get_xlabel() or formatter.get_offset() else 1
    return EDGE + (LINE + GAP) * lines


def _width_of_ticks(ax: Axes) -> float:
    """Return the width that the ticks' labels take to the left of a panel."""
    low, high = ax.get_ylim()
    ticks = list(ax.yaxis.get_majorticklocs())
    labels = ax.yaxis.get_major_formatter().format_ticks(ticks)
    shown = [label for tick, label in zip(ticks, labels, strict=True) if low <= tick <= high]
    return GAP + DIGIT * max(map(_width_in_digits, shown), default=0)


def _width_in_digits(label: str) -> float:
    """A comma or a point is half as wide as a digit, and a minus sign a third wider."""
    separators = label.count(",") + label.count(".")
    return len(label) - separators / 2 + label.count("−") / 3
