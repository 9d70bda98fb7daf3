"""The seasonal patterns of days and weeks: over the week, and over the year."""

import numpy as np
from matplotlib.axes import Axes

from amb.pipeline.patterns import patterns
from amb.regressors.calendars.days import WEEKDAYS, weekday_of
from amb.report.plots.chart import Chart, Panel
from amb.report.plots.style import GREEN, GREY, INK, PALE, baseline, inches, line
from amb.report.units import units_of
from amb.report.words import MONTHS
from amb.results.decomposition import Decomposition, fitted_of
from amb.support.types import Array

MONTH_STARTS = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def seasonal(result: Decomposition) -> Chart:
    series = fitted_of(result).series
    timeline, rows, units = series.timeline, series.extent, units_of(result)
    week, year = (units.shown("seasonal", x)[rows] for x in patterns(fitted_of(result)).values())
    days = timeline.days(np.arange(rows.start, rows.stop))
    kind, span = (
        "factors" if units.percent else "effects",
        f"{timeline.label(rows.start)} to {timeline.label(rows.stop - 1)}",
    )

    def by_weekday(ax: Axes) -> None:
        names = [day[:3].title() for day in WEEKDAYS[: int(timeline.seasonal_lag)]]
        by_season(ax, week, weekday_of(days), names, "Week by week")

    def over_the_year(ax: Axes) -> None:
        baseline(ax)
        years = days.view("M8[D]").astype("M8[Y]")
        elapsed, per_year = (days - years.astype("M8[D]").view(np.int64)).astype(np.float64), timeline.per_year
        if not timeline.is_daily:  # the year of days is fixed
            for one in np.unique(years):
                label = "Year by year" if one == years[0] else None
                line(ax, elapsed[years == one], year[years == one], PALE, 0.7, label)
        order = np.argsort(elapsed[-per_year:])
        line(
            ax,
            elapsed[-per_year:][order],
            year[-per_year:][order],
            GREEN,
            1.7,
            None if timeline.is_daily else "The last 12 months",
        )
        ax.set_xticks((MONTH_STARTS[:-1] + MONTH_STARTS[1:]) / 2, [x if inches(ax) > 4 else x[0] for x in MONTHS])
        ax.set_xlim(0, MONTH_STARTS[-1])

    drawn = ((week, f"by day of the week, {span}", by_weekday), (year, "over the year", over_the_year))
    panels = [
        Panel(f"Seasonal {kind} {title}", draw, units.label("seasonal"), height=3.0)
        for x, title, draw in drawn
        if x.any()
    ]
    return Chart(result.name, panels)


def by_season(
    ax: Axes, values: Array, seasons: np.ndarray, names: list[str], label: str, ratios: Array | None = None
) -> None:
    """Draw each season's values in their order, beside those of the next, with their mean and any `ratios` as dots."""
    baseline(ax)
    for season in range(period := len(names)):
        if len(at := np.flatnonzero(seasons == season)):
            x = season - 0.4 + 0.8 * at / len(values)
            line(ax, x, values[at], GREEN, 1.5, None if season else label, zorder=3)
            mean = np.full(2, values[at].mean())
            line(ax, season + np.array([-0.44, 0.44]), mean, INK, 0.8, None if season else "Mean")
    if ratios is not None:
        x = seasons - 0.4 + 0.8 * np.arange(len(values)) / len(values)
        ax.plot(x, ratios, "o", color=GREY, markersize=2.4, markeredgewidth=0, label="Seasonal-irregular")
    room = inches(ax) / period
    every = 1 if room > 0.2 else int(np.ceil(0.35 / room))
    labels = [name[0] if room < 0.33 and name in MONTHS else name for name in names]
    ax.set_xticks(range(0, period, every), labels[::every])
    ax.set_xlim(-0.6, period - 0.4)
