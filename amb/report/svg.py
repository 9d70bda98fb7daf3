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
    """`key` keeps the identifiers of this picture apart from those of others on the page."""
    description = "; ".join(panel.title for panel in chart.panels)
    return Picture(description, _svg(chart, WIDTH, f"{key}-wide"), _svg(chart, PHONE, f"{key}-narrow"))


def _svg(chart: Chart, width: float, salt: str) -> Markup:
    buffer = io.StringIO()
    # The report looks the same whatever style the caller has set.
    with _STYLE_LOCK, matplotlib.style.context(["default", SETTINGS, {"svg.hashsalt": salt}]):
        place(figure := chart.fill(Figure(), width))
        figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    attributes, _, body = buffer.getvalue().partition("<svg")[2].partition(">")
    (box,) = re.findall(r'viewBox="[^"]*"', attributes)
    body = re.sub(r'<g id="[^"]*"', "<g", body)
    body = re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d\d)\d+", r"\1", path[0]), body)
    body = re.sub(r" ?font-family: [^;\"]*;?", "", body)
    # matplotlib has escaped the text.
    return Markup(f"<svg {box}>" + re.sub(r"\s+", " ", body).replace("> <", "><"))
