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
from amb.series import Timeline
from amb.support.types import Array

MONTH_STARTS = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def seasonal(result: Decomposition) -> Chart:
    """Chart the pattern over the week and that over the year, each if it is present."""
    fitted = fitted_of(result)
    timeline = fitted.series.timeline
    rows = fitted.series.extent
    units = units_of(result)
    week, year = (units.shown("seasonal", x)[rows] for x in patterns(fitted).values())
    days = timeline.days(np.arange(rows.start, rows.stop))
    subject = "Seasonal factors" if units.percent else "Seasonal effects"

    def by_weekday(ax: Axes) -> None:
        names = [day[:3].title() for day in WEEKDAYS[: int(timeline.seasonal_lag)]]
        by_season(ax, week, weekday_of(days), names, "Week by week")

    def by_date(ax: Axes) -> None:
        _over_the_year(ax, year, days, timeline)

    panels = []
    unit = units.label("seasonal")
    if week.any():
        span = f"{timeline.label(rows.start)} to {timeline.label(rows.stop - 1)}"
        panels.append(Panel(f"{subject} by day of the week, {span}", by_weekday, unit, height=3.0))
    if year.any():
        panels.append(Panel(f"{subject} over the year", by_date, unit, height=3.0))
    return Chart(result.name, panels)


def _over_the_year(ax: Axes, values: Array, days: np.ndarray, timeline: Timeline) -> None:
    """Draw the last year's pattern from January to December. That of weeks moves, so earlier years show behind it."""
    years = days.view("M8[D]").astype("M8[Y]")
    day_of_year = (days - years.astype("M8[D]").view(np.int64)).astype(np.float64)
    baseline(ax)
    label = None
    if not timeline.is_daily:
        label = "The last 12 months"
        for i, year in enumerate(np.unique(years)):
            is_in_year = years == year
            line(ax, day_of_year[is_in_year], values[is_in_year], PALE, 0.7, None if i else "Year by year")
    last_year = np.arange(len(days))[-timeline.per_year :]
    last_year = last_year[np.argsort(day_of_year[last_year])]
    line(ax, day_of_year[last_year], values[last_year], GREEN, 1.7, label)

    names = MONTHS if inches(ax) > 4 else [month[0] for month in MONTHS]
    ax.set_xticks((MONTH_STARTS[:-1] + MONTH_STARTS[1:]) / 2, names)
    ax.set_xlim(0, MONTH_STARTS[-1])


def by_season(
    ax: Axes, values: Array, seasons: np.ndarray, names: list[str], label: str, ratios: Array | None = None
) -> None:
    """Draw each season's values in their order, beside those of the next, with their mean and any `ratios` as dots."""
    baseline(ax)
    period = len(names)
    for season in range(period):
        at = np.flatnonzero(seasons == season)
        if len(at):
            x = season - 0.4 + 0.8 * at / len(values)
            line(ax, x, values[at], GREEN, 1.5, None if season else label, zorder=3)
            mean = np.full(2, values[at].mean())
            line(ax, season + np.array([-0.44, 0.44]), mean, INK, 0.8, None if season else "Mean")
    if ratios is not None:
        x = seasons - 0.4 + 0.8 * np.arange(len(values)) / len(values)
        ax.plot(x, ratios, "o", color=GREY, markersize=2.4, markeredgewidth=0, label="Seasonal-irregular")
    room = inches(ax) / period  # for the label of one season
    every = 1 if room > 0.2 else int(np.ceil(0.35 / room))
    labels = [name[0] if room < 0.33 and name in MONTHS else name for name in names]
    ax.set_xticks(range(0, period, every), labels[::every])
    ax.set_xlim(-0.6, period - 0.4)
