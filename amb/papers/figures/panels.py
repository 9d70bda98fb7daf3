"""What the figures share: a grid of panels, the frequencies and the colours."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from amb.papers.study import Run
from amb.report.plots import style as plot_style

T = TypeVar("T")
OMEGA = (np.arange(2000) + 0.5) * np.pi / 2000
COLOURS: dict[Any, str] = {name: plot_style.COLOURS[name] for name in ("trend", "cycle", "seasonal", "irregular")}
MOST_ROWS = 4


def panels(
    figure: Figure, title: str, items: Mapping[str, T], x: str, y: str, abreast: int = 2
) -> Iterator[tuple[Axes, T]]:
    """Yield each of the first few items with axes of its own, `abreast` to a row. `x` and `y` label the axes."""
    shown = list(items.items())[: MOST_ROWS * abreast]
    rows = math.ceil(len(shown) / abreast)
    figure.set_size_inches(max(10, 3.5 * abreast), 1.4 + 2.7 * rows)
    if len(shown) < len(items):
        title += f" (the first {len(shown)} panels of {len(items)})"
    figure.suptitle(title)
    for i, (name, item) in enumerate(shown, 1):
        ax = figure.add_subplot(rows, min(len(shown), abreast), i, xlabel=x, ylabel=y)
        ax.set_title(name, loc="left", fontsize="medium", parse_math=False)
        ax.spines[["top", "right"]].set_visible(False)
        if x == "Frequency":
            ax.set_xticks(np.linspace(0, np.pi, 5), ["0", "π/4", "π/2", "3π/4", "π"])
            ax.set_xlim(0, np.pi)
        yield ax, item


def with_lamb(source: str, run: Run) -> str:
    return f"{source}, with λ = {run.lamb:g}" if run.lamb else source


def zero_line(ax: Axes) -> None:
    ax.axhline(0, color="0.8", linewidth=0.8)
