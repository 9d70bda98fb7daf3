"""The time axis: real dates, so that a caller can add their own, such as recessions, to a panel."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from amb.errors import InputError
from amb.report.plots.style import Thousands, inches
from amb.series import Series, Timeline
from amb.support.checks import periods_ahead
from amb.support.types import Array

# Python's dates run from the year 1 to 9999, and ticks may fall outside the data. Beyond these, years are numbers.
SAFE_DATES = np.array(["0500", "9000"], dtype="M8[D]")


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """The `rows` of a series that are drawn, and their positions `x`. `scale` is "dates", "years" or "rows"."""

    rows: slice
    x: Array
    scale: str
    timeline: Timeline
    horizon: int  # the dates that lie past the last value
    is_cut: tuple[bool, bool]  # whether the caller chose its start, and its end

    @classmethod
    def of(
        cls, series: Series, start: Any = None, horizon: int = 0, *, end: Any = None, latest: int | None = None
    ) -> "TimeAxis":
        """Run from `start` to `horizon` periods past the last value, or to an earlier `end`.

        Without a start, show all, or the `latest` rows that have data.
        """
        timeline = series.timeline
        extent = series.extent
        stop = extent.stop + periods_ahead("horizon", horizon, 0)
        if end is not None:
            stop = min(timeline.locate(end, edge="last") + 1, stop)
        last = min(stop, extent.stop) - 1
        first = last + 1 - (latest or len(series)) if start is None else timeline.locate(start, edge="first")
        first = max(first, extent.start)
        if first >= last and (start is not None or end is not None):
            given = " with ".join(f"{name}={x!r}" for name, x in (("start", start), ("end", end)) if x is not None)
            raise InputError(
                f"{given} leaves nothing to draw, since the series begins in {timeline.label(extent.start)} and ends "
                f"in {timeline.label(extent.stop - 1)}. Give dates that hold two of its values or more."
            )
        rows = slice(first, stop)
        x, scale = _positions(timeline, rows)
        return cls(rows, x, scale, timeline, horizon=stop - 1 - last, is_cut=(start is not None, end is not None))

    def between(self, first: Any, last: Any) -> tuple[float, float] | None:
        """Return the positions that enclose two dates, or None if those lie off the axis."""
        start = self.timeline.locate(first, edge="first")
        end = self.timeline.locate(last, edge="last")
        if start > end:
            raise InputError(f"shade= holds a stretch from {first} back to {last}. Give the earlier date first.")
        shown = self.x[max(start - self.rows.start, 0) : max(end + 1 - self.rows.start, 0)]
        return (shown[0] - self.step / 2, shown[-1] + self.step / 2) if len(shown) else None

    @property
    def last(self) -> int:
        """The place of the last date that is no forecast."""
        return len(self.x) - 1 - self.horizon

    @property
    def at_last_date(self) -> str:
        """That date as a title gives it, as in "in 2024Q2"."""
        date = self.timeline.label(self.rows.start + self.last)
        return f"in {date}" if self.timeline.unit == "month" else f"at {date}"

    @property
    def step(self) -> float:
        """The distance between two positions."""
        return float(self.x[-1] - self.x[0]) / (len(self.x) - 1) if len(self.x) > 1 else 1.0

    @property
    def label(self) -> str:
        return "t" if self.scale == "rows" else ""

    def mark(self, ax: Axes, earlier: tuple[float, float] | None = None) -> None:
        """Put as many round ticks on the axes as its width holds. What was drawn `earlier` stays in view."""
        most = int(np.clip(inches(ax) / 0.55, 4, 10))
        left, right = self.x[0], self.x[-1]
        if earlier is not None:
            has_start, has_end = self.is_cut
            if not has_start:
                left = min(left, earlier[0])
            if not has_end:
                right = max(right, earlier[1])
        margin = max(0.012 * (right - left), 0.6 * self.step)
        if self.scale == "dates":
            if not ax.xaxis.have_units():
                ax.xaxis_date()
            locator = dates.AutoDateLocator(minticks=2, maxticks=most)
            locator.intervald[dates.YEARLY] = [1, 2, 5, 10, 20, 25, 50, 100, 200, 500, 1000, 2000, 5000]
            ax.xaxis.set_major_locator(locator)
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, usetex=False))
        else:
            ax.xaxis.set_major_locator(MaxNLocator(most - 1, steps=[1, 2, 5, 10], integer=True))
            if self.scale == "rows":
                ax.xaxis.set_major_formatter(Thousands())
        ax.set_xlim(left - margin, right + margin)


def _positions(timeline: Timeline, rows: slice) -> tuple[Array, str]:
    """Return the positions of some rows on the axis, and the scale that they are on."""
    if not timeline.dated:
        return np.arange(rows.start, rows.stop, dtype=np.float64), "rows"
    days = timeline.dates(rows.stop - rows.start, rows.start)
    if SAFE_DATES[0] <= days[0] and days[-1] <= SAFE_DATES[1]:
        return dates.date2num(days), "dates"
    return 1970 + days.view(np.int64) / 365.2425, "years"


def stretches(shade: Any) -> list[tuple[Any, Any]]:
    """Return the first and last date of each stretch in `shade=`: pairs, or the recessions in a table of phases."""
    if {"first", "last"} <= {*getattr(shade, "columns", ())}:
        kinds = shade["kind"] if "kind" in shade.columns else ["recession"] * len(shade)
        rows = zip(shade["first"], shade["last"], kinds, strict=True)
        return [(first, last) for first, last, kind in rows if kind == "recession"]
    if isinstance(shade, list | tuple):
        if len(shade) == 2 and not any(isinstance(x, list | tuple) for x in shade):
            return [(shade[0], shade[1])]
        if all(isinstance(x, list | tuple) and len(x) == 2 for x in shade):
            return [(first, last) for first, last in shade]
    raise InputError('shade= takes pairs of dates, such as [("2008Q1", "2009Q2")], or the table of phases().')
