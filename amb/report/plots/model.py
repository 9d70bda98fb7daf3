"""Charts of a fitted model: its seasonal pattern and its residuals, and those of `theory` for it."""

import math

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtri

from amb.diagnostics.residuals import autocorrelations, standardized
from amb.diagnostics.seasonal import seasonal_irregular
from amb.report import words
from amb.report.plots import patterns, theory
from amb.report.plots.chart import Chart, Panel
from amb.report.plots.style import BLUE, INK, ORANGE, PALE, baseline, inches, line
from amb.report.plots.time_axis import TimeAxis
from amb.report.units import units_of
from amb.results.decomposition import Decomposition, fitted_of
from amb.support.types import Component

MOST_DOTS = 400
Z = float(ndtri(0.975))


def spectra(result: Decomposition) -> Chart:
    return theory.spectra(result.models)


def gains(result: Decomposition) -> Chart:
    return theory.gains(result.models)


def seasonal(result: Decomposition) -> Chart:
    series = fitted_of(result).series
    timeline, rows, units = series.timeline, series.extent, units_of(result)
    values, period = units.column("seasonal")[rows], timeline.per_year
    if not values.any():
        return Chart(result.name, [Panel.empty("Seasonal factors", "The model has no seasonal.")])
    if timeline.is_frequent and timeline.dated:
        return patterns.seasonal(result)
    # The model's seasons count rows, so a 53rd week is the first of the next round.
    seasons = (timeline.season(rows.start) + np.arange(len(values))) % period
    names = words.season_names(period, timeline.dated)
    ratios = None if timeline.is_frequent else units.shown("seasonal", seasonal_irregular(fitted_of(result)))[rows]

    def draw(ax: Axes) -> None:
        patterns.by_season(ax, values, seasons, names, "Year by year", ratios)

    step, span = words.period_name(period), f"{timeline.label(rows.start)} to {timeline.label(rows.stop - 1)}"
    title = f"Seasonal {'factors' if units.percent else 'effects'} by {step}, {span}"
    return Chart(result.name, [Panel(title, draw, units.label("seasonal"))])


def residuals(result: Decomposition) -> Chart:
    fit, series = fitted_of(result).solution.fit, fitted_of(result).series
    if not units_of(result).cleaned(np.ptp(fit.residuals, keepdims=True), result.log).any():
        return Chart(result.name, [Panel.empty("Residuals", "The model fits exactly, so there are no residuals.")])
    time, count = TimeAxis.of(series), len(fit.residuals)
    values = result.residuals["residual"].to_numpy()[time.rows] / result.sigma
    period = 2 * int(series.timeline.seasonal_lag) if series.timeline.is_daily else series.timeline.per_year
    lags = np.arange(1, max(min(max(2 * period + 1, 12), count // 2), 1) + 1)
    correlations, limit = autocorrelations(fit, len(lags)), Z / math.sqrt(count)
    ordered = np.sort(standardized(fit)) / result.sigma
    expected = ndtri((np.arange(len(ordered)) + 0.5) / len(ordered))
    # In a long series the middle of the plot is a solid line, so dots are kept evenly along it.
    if len(ordered) > MOST_DOTS:
        kept = np.unique(np.searchsorted(expected, np.linspace(expected[0], expected[-1], MOST_DOTS)))
        ordered, expected = ordered[kept], expected[kept]

    def over_time(ax: Axes) -> None:
        baseline(ax)
        line(ax, time.x, values, INK, 0.8)
        ax.axhspan(-Z, Z, color=BLUE, alpha=0.1, linewidth=0, label="95% of a normal distribution")

    def correlogram(ax: Axes) -> None:
        baseline(ax)
        ax.axhspan(-limit, limit, color=BLUE, alpha=0.1, linewidth=0, label="95% of white noise")
        width = min(3.5, 40 * inches(ax) / len(lags))
        ax.vlines(
            lags, 0, correlations, colors=[ORANGE if abs(x) > limit else BLUE for x in correlations], linewidth=width
        )
        ax.set_ylim(*np.array([-1.25, 1.25]) * max(limit, np.abs(correlations).max()))
        ax.set_xlim(0, len(lags) + 1)
        every = 1 if len(lags) <= 6 else 2 if len(lags) <= 12 else max(period // 2, 1)
        ax.set_xticks(lags[every - 1 :: every])

    def quantiles(ax: Axes) -> None:
        ax.axline((0, 0), slope=1, color=PALE, linewidth=1, label="Normal")
        ax.plot(expected, ordered, "o", color=BLUE, markersize=2.6, markeredgewidth=0)

    panels = [
        Panel("Residuals", over_time, "standard deviations", time, height=2.6),
        Panel("Autocorrelations", correlogram, "", None, "lag", 2.7, half=True),
        Panel("Quantiles", quantiles, "residuals", None, "normal quantiles", 2.7, half=True),
    ]
    return Chart(result.name, panels)


def revisions(result: Decomposition, *, component: Component = "cycle") -> Chart:
    found, units = result.revisions(component), units_of(result)
    unit = f"standard deviation, {units.sign.strip()}"
    step = words.period_name(fitted_of(result).series.timeline.per_year)
    return theory.settling(result.name, step, component, found, units.from_model_scale(found.sd), unit)
