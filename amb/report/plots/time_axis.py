"""The time axis: real dates, so that a caller can add their own, such as recessions, to a panel."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from amb.errors import InputError
from amb.names import Array
from amb.report.plots.style import Thousands, inches
from amb.series import Series

# Python's dates run from the year 1 to 9999, and ticks may fall outside the data. Beyond these, years are numbers.
SAFE_DATES = np.array(["0500", "9000"], dtype="M8[D]")


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """The `rows` of a series that are drawn, and their positions `x`. `scale` is "dates", "years" or "rows"."""

    rows: slice
    x: Array
    scale: str

    @classmethod
    def of(cls, series: Series, start: Any = None, horizon: int = 0, *, latest: int | None = None) -> "TimeAxis":
        """Run from `start` to `horizon` periods past the last value. Without one, show all, or the `latest` rows."""
        timeline, extent = series.timeline, series.extent
        first = extent.stop - (latest or len(series)) if start is None else timeline.locate(start, edge="first")
        if start is not None and first >= extent.stop - 1:
            raise InputError(
                f"start={start!r} leaves nothing to draw, since the series ends in "
                f"{timeline.label(extent.stop - 1)}. Give an earlier one."
            )
        rows = slice(max(first, extent.start), extent.stop + horizon)
        if not timeline.dated:
            return cls(rows, np.arange(rows.start, rows.stop, dtype=np.float64), "rows")
        days = timeline.dates(rows.stop - rows.start, rows.start)
        if SAFE_DATES[0] <= days[0] and days[-1] <= SAFE_DATES[1]:
            return cls(rows, dates.date2num(days), "dates")
        return cls(rows, 1970 + days.view(np.int64) / 365.2425, "years")

    @property
    def step(self) -> float:
        return float(self.x[-1] - self.x[0]) / (len(self.x) - 1) if len(self.x) > 1 else 1.0

    @property
    def label(self) -> str:
        return "t" if self.scale == "rows" else ""

    def mark(self, ax: Axes) -> None:
        """Put as many round ticks on the axes as its width holds."""
        most = int(np.clip(inches(ax) / 0.55, 4, 10))
        margin = max(0.012 * (self.x[-1] - self.x[0]), 0.6 * self.step)
        if self.scale == "dates":
            ax.xaxis_date()
            locator = dates.AutoDateLocator(minticks=2, maxticks=most)
            locator.intervald[dates.YEARLY] = [1, 2, 5, 10, 20, 25, 50, 100, 200, 500, 1000, 2000, 5000]
            ax.xaxis.set_major_locator(locator)
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, usetex=False))
        else:
            ax.xaxis.set_major_locator(MaxNLocator(most - 1, steps=[1, 2, 5, 10], integer=True))
            if self.scale == "rows":
                ax.xaxis.set_major_formatter(Thousands())
        ax.set_xlim(self.x[0] - margin, self.x[-1] + margin)
