"""The look of a panel. It is set on each artist, so matplotlib's global settings are never touched."""

import math
import re
import textwrap
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import is_color_like, to_hex
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator, NullFormatter, ScalarFormatter
from matplotlib.transforms import ScaledTranslation

from amb.errors import InputError
from amb.report.words import plain
from amb.support.types import Array

# Hues that readers with a colour-vision deficiency can tell apart (after Okabe and Ito 2008).
BLUE = "#0b5c9e"
ORANGE = "#d55e00"
GREEN = "#00876c"
PURPLE = "#b0558f"
YELLOW = "#d69a00"
SKY = "#56b4e9"
# Greys, from dark to light.
INK = "#1c2430"
GREY = "#626c7a"
PALE = "#aab2bd"
RULE = "#e4e7eb"
BAR = "#5c9bd1"  # light enough for a band to show through
COLOURS = {
    "observed": INK,
    "adjusted": INK,
    "trend": ORANGE,
    "trend_cycle": BLUE,
    "cycle": BLUE,
    "deviation": BLUE,
    "seasonal": GREEN,
    "calendar": PURPLE,
    "transitory": PURPLE,
    "irregular": GREY,
}
DASHED = (0, (3, 1.5))
FONT = 9.0  # points
TITLE_FONT = 10.5
LETTER = 0.56 * FONT / 72  # the mean width of a letter, in inches
# A name is drawn as it is spelled, never as mathematics or TeX.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
# Fonts for the scripts that matplotlib's own lacks, on Linux, macOS and Windows.
FALLBACK_FONTS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "WenQuanYi Micro Hei", "Noto Sans Thai", "Noto Sans Devanagari"),
    *("Arial Unicode MS", "Hiragino Sans", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI"),
)
MARGINS = 0.8  # the inches that a panel's labels take from its width
MOST_POINTS = 4000  # in a line, beyond which it is thinned
LONGEST_LABEL = 40  # characters
HUNDREDFOLD = 100.0  # the ratio of a series' highest level to its lowest, from which it gets a log axis


class Look(NamedTuple):
    """The caller's colour and label for a plot's main line. With a label, the plot is one of several on its axes."""

    colour: str | None = None
    label: str | None = None

    @classmethod
    def of(cls, colour: Any, label: Any) -> "Look":
        if colour is not None and not is_color_like(colour):
            raise InputError(f'color={colour!r} is no colour of matplotlib. Give one such as "C1", "red" or "#d55e00".')
        return cls(None if colour is None else to_hex(colour), None if label is None else str(label))

    def subject(self, name: str | None) -> str | None:
        """Return the name for the title, which several series cannot share."""
        return name if self.label is None else None


class Thousands(ScalarFormatter):
    """Tick labels without an offset, and with commas between thousands."""

    def __init__(self) -> None:
        super().__init__(useOffset=False, useMathText=False, usetex=False)
        self.set_powerlimits((-5, 10))

    def __call__(self, x: float, pos: int | None = None) -> str:
        text = super().__call__(x, pos)
        return re.sub(r"^([−-]?)(\d+)(?=\.|$)", lambda whole: f"{whole[1]}{int(whole[2]):,}", text)


def inches(ax: Axes) -> float:
    """Return the width of the axes or, if a layout engine has yet to place them, the width that they will have."""
    figure = ax.figure
    place = ax.get_subplotspec()
    if place is None or figure.figure.get_layout_engine() is None or place.get_topmost_subplotspec() is not place:
        return ax.bbox.width / figure.dpi
    ratios = np.array(place.get_gridspec().get_width_ratios())
    share = ratios[place.colspan].sum() / ratios.sum()
    return max(figure.bbox.width / figure.dpi * share - MARGINS, 0.5)


def dress(ax: Axes, name: str | None, title: str, unit: str, x_label: str) -> None:
    """Finish a panel: light rules, and a title with the legend under it, where neither can hide the data."""
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.spines["bottom"].set_color(PALE)
    ax.grid(False)
    ax.grid(True, axis="y", color=RULE, linewidth=0.7)
    ax.set_axisbelow(True)
    ax.tick_params(which="both", color=PALE, labelcolor=GREY, labelsize=FONT)
    ax.tick_params(axis="y", which="both", length=0)
    if ax.get_yscale() == "linear" and not isinstance(ax.yaxis.get_major_locator(), FixedLocator):
        ax.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], min_n_ticks=3))
        ax.yaxis.set_major_formatter(Thousands())
        low, high = ax.get_ylim()
        if high - low < 1e-9 * abs(high):  # a constant, up to rounding
            ax.set_ylim(high - abs(high) / 10, high + abs(high) / 10)
    ax.set_ylabel(unit, color=GREY, fontsize=FONT, **LITERAL)
    ax.set_xlabel(x_label, color=GREY, fontsize=FONT, **LITERAL)
    legend_rows = _legend(ax)
    pad = 8 + 1.45 * FONT * legend_rows
    text = wrapped(f"{name}: {title}" if name else title, inches(ax), 1.3)
    if name and "\n" in text:
        text = "\n".join(wrapped(part, inches(ax), 1.3) for part in (name, title))
    heading = ax.set_title(text, loc="left", pad=pad, fontsize=TITLE_FONT, fontweight="bold", color=INK, **LITERAL)
    heading.set_fontfamily(_families(text))


def needs_log_axis(level: Array, *others: Array) -> bool:
    """Say whether a smooth level rises or falls a hundredfold, and nothing drawn with it reaches zero."""
    lowest = np.fmin.reduce(np.concatenate((level, *others)))
    return bool(lowest > 0 and np.fmax.reduce(level) >= HUNDREDFOLD * np.fmin.reduce(level))


def log_axis(ax: Axes) -> None:
    ax.set_yscale("log")
    ax.yaxis.set_major_locator(LogLocator(numticks=7))
    ax.yaxis.set_major_formatter(lambda y, _: f"{y:,.10g}")
    ax.yaxis.set_minor_formatter(NullFormatter())


def wrapped(text: str, width: float, scale: float = 1.0) -> str:
    """Fit text to a width in inches, in two lines at most, with letters `scale` times the usual."""
    return textwrap.fill(plain(text), max(int(width / (scale * LETTER)), 12), max_lines=2, placeholder=" …")


def note(ax: Axes, text: str) -> None:
    """Say why a panel is empty."""
    place: dict[str, Any] = {"transform": ax.transAxes, "ha": "center", "va": "center"}
    ax.text(0.5, 0.5, wrapped(text, inches(ax)), color=GREY, fontsize=FONT, **place, **LITERAL)
    ax.xaxis.set_visible(False)
    ax.yaxis.set_visible(False)


def baseline(ax: Axes, y: float = 0.0) -> None:
    """Draw a horizontal rule at zero, or at `y`."""
    ax.axhline(y, color=GREY, linewidth=0.7, zorder=1.5)


def line(ax: Axes, x: Array, y: Array, colour: str, width: float = 1.6, label: str | None = None, **look: Any) -> None:
    """Draw a line. A value between two gaps gets a dot, and a very long line keeps the extremes of each stretch."""
    if len(x) > MOST_POINTS:
        x = np.repeat(_extremes(x).least, 2)
        y = np.column_stack(_extremes(y)).ravel()
    ax.plot(x, y, color=colour, linewidth=width, label=label and short_label(label), **look)
    missing = np.pad(np.isnan(y), 1, constant_values=True)
    alone = ~missing[1:-1] & missing[:-2] & missing[2:]
    if alone.any():
        ax.plot(x[alone], y[alone], ".", color=colour, markersize=2 + width)


def band(ax: Axes, x: Array, lower: Array, upper: Array, colour: str, label: str | None, alpha: float = 0.2) -> None:
    """Shade a band, unless it has no width anywhere."""
    if not (upper > lower).any():
        return
    if len(x) > MOST_POINTS:
        x = _extremes(x).least
        lower = _extremes(lower).least
        upper = _extremes(upper).greatest
    ax.fill_between(x, lower, upper, color=colour, alpha=alpha, linewidth=0, label=label)


class _Extremes(NamedTuple):
    least: Array
    greatest: Array


def _extremes(values: Array) -> _Extremes:
    """Cut values into more stretches than a figure has pixels, and return the extremes of each."""
    starts = np.linspace(0, len(values), MOST_POINTS // 2, endpoint=False).astype(int)
    starts = np.union1d(starts, [len(values) - 1])  # the last value stands alone, so that a line ends on it
    return _Extremes(np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts))


def _families(text: str) -> list[str]:
    """Return the caller's fonts, then for text beyond the European and Middle Eastern scripts any that may have it."""
    families = list(matplotlib.rcParams["font.family"])
    if max(text.replace("−", "-"), default="") >= "\u0900":
        installed = {font.name for font in fontManager.ttflist}
        families += [name for name in FALLBACK_FONTS if name in installed]
    return families


def short_label(text: str) -> str:
    """Return a user's text as a label for a legend or a tick."""
    text = plain(text)
    if len(text) > LONGEST_LABEL:
        text = text[: LONGEST_LABEL - 1] + "…"
    if text.startswith("_"):  # matplotlib leaves such labels out of a legend
        text = " " + text
    return text


def _legend(ax: Axes) -> int:
    """Put the legend above the panel, in as few rows as fit, and return their number."""
    entries: dict[str, Any] = {}
    for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
        entries.setdefault(label, handle)  # plots that share the axes name their bands once
    if not entries:
        return 0
    labels = list(entries)
    handles = list(entries.values())
    font = FontProperties(family=_families("".join(labels)), size=FONT)
    # Each entry also takes a key and two gaps, of 3.2 letter heights in all, and the last needs no gap after it.
    widths = [text_to_path.get_text_width_height_descent(x, font, ismath=False)[0] + 3.2 * FONT for x in labels]
    for rows in range(1, len(labels) + 1):
        columns = math.ceil(len(labels) / rows)
        if sum(part.max() for part in np.array_split(widths, columns)) - FONT <= 72 * inches(ax):
            break
    legend = ax.legend(
        handles,
        labels,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        bbox_transform=ax.transAxes + ScaledTranslation(0, 6 / 72, ax.figure.dpi_scale_trans),
        ncols=columns,
        frameon=False,
        fontsize=FONT,
        labelcolor=INK,
        borderpad=0,
        borderaxespad=0,
        labelspacing=0.35,
        columnspacing=1.2,
        handlelength=1.5,
        handletextpad=0.5,
    )
    for text in legend.get_texts():
        text.set(fontfamily=_families(text.get_text()), **LITERAL)
    return math.ceil(len(labels) / columns)
