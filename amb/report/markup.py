"""The templates, in which every value is escaped, and the tables that they lay out."""

import math
import re
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from amb.components.units import SWINGS
from amb.report import words
from amb.report.units import Units
from amb.series import Series
from amb.support.types import Array

NOTHING = "–"


class Table(NamedTuple):
    """Cells of plain text. The columns in `text` are set flush left, and the others, numbers, flush right."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text: Sequence[int] = (0,)


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def cells(values: Array, like: float | None = None) -> list[str]:
    """Format a column to the precision at which `like` shows two digits: by default, four of its largest value."""
    like = like or float(np.fmax.reduce(np.abs(values), initial=0.0)) / 100
    return [NOTHING if math.isnan(x) else words.number(x, like) for x in values.tolist()]


def latest_rows(series: Series, columns: dict[str, Array], units: Units, count: int) -> Table:
    """Return the last rows of the components that are present, with those that swing in the reader's `units`."""
    extent = series.extent
    rows = range(max(extent.stop - count, extent.start), extent.stop)
    level = float(np.fmax.reduce(np.abs(columns["observed"][rows.start : rows.stop])))
    header = [series.timeline.key.replace("date", "Date")]
    body = [[series.timeline.label(row) for row in rows]]
    for name, column in columns.items():
        values = units.shown(name, column)[extent]
        is_absent = not np.nan_to_num(values).any()
        if is_absent and name not in ("observed", "trend", "cycle"):
            continue
        title = words.capital(name.replace("_", "-"))
        precision: float | None = level / 200
        if name in SWINGS:
            title += f", {units.sign.strip()}"
            precision = 0.1 if units.percent else None
        header.append(title)
        body.append(cells(values[-len(rows) :], precision))
    return Table("The latest figures", header, list(zip(*body, strict=True)))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("amb.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["minus"] = words.with_minus_signs
    environment.filters["code"] = _with_code
    return environment


def _with_code(text: str) -> Markup:
    """Escape a sentence, and set what stands between backticks as code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(text))))
