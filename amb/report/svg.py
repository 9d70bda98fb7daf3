"""A chart as SVG to put inside a page: once for a wide screen or paper, and once for a phone."""

import io
import re
import threading
from typing import NamedTuple

import matplotlib.style
from markupsafe import Markup
from matplotlib.figure import Figure

from amb.report.plots.chart import WIDTH, Chart
from amb.report.plots.margins import place

PHONE = 3.7  # inches
# Text stays text, and titles stay where they are put, which spares measuring the labels around them.
SETTINGS = {"svg.fonttype": "none", "axes.titley": 1.0, "font.family": "DejaVu Sans"}
_STYLE_LOCK = threading.Lock()  # matplotlib's settings are shared by all threads


class Picture(NamedTuple):
    description: str
    wide: Markup
    narrow: Markup


def picture(chart: Chart, key: str) -> Picture:
    """Draw a chart at both widths. `key` keeps its identifiers apart from those of other pictures on the page."""
    description = "; ".join(panel.title for panel in chart.panels)
    return Picture(description, _svg(chart, WIDTH, f"{key}-wide"), _svg(chart, PHONE, f"{key}-narrow"))


def _svg(chart: Chart, width: float, salt: str) -> Markup:
    buffer = io.StringIO()
    # The report looks the same whatever style the caller has set.
    with _STYLE_LOCK, matplotlib.style.context(["default", SETTINGS, {"svg.hashsalt": salt}]):
        figure = chart.fill(Figure(), width)
        place(figure)
        figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    _, _, element = buffer.getvalue().partition("<svg")
    attributes, _, body = element.partition(">")
    (view_box,) = re.findall(r'viewBox="[^"]*"', attributes)  # without a width and height, it scales to the page
    return Markup(f"<svg {view_box}>{_compact(body)}")  # matplotlib has escaped the text


def _compact(body: str) -> str:
    """Drop what a page does not need: the names of groups, decimals past the second, fonts and white space."""
    body = re.sub(r'<g id="[^"]*"', "<g", body)
    body = re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d\d)\d+", r"\1", path[0]), body)
    body = re.sub(r" ?font-family: [^;\"]*;?", "", body)
    return re.sub(r"\s+", " ", body).replace("> <", "><")
