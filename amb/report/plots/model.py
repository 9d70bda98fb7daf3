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
    """Chart the seasonal of each month or quarter, year by year. Days and weeks have charts of their own."""
    series = fitted_of(result).series
    timeline = series.timeline
    period = timeline.per_year
    rows = series.extent
    units = units_of(result)
    values = units.column("seasonal")[rows]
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

    step = words.period_name(period)
    span = f"{timeline.label(rows.start)} to {timeline.label(rows.stop - 1)}"
    title = f"Seasonal {'factors' if units.percent else 'effects'} by {step}, {span}"
    return Chart(result.name, [Panel(title, draw, units.label("seasonal"))])


def residuals(result: Decomposition) -> Chart:
    fit = fitted_of(result).solution.fit
    if not units_of(result).cleaned(np.ptp(fit.residuals, keepdims=True), result.log).any():
        return Chart(result.name, [Panel.empty("Residuals", "The model fits exactly, so there are no residuals.")])
    return Chart(result.name, [_residuals_over_time(result), _correlogram(result), _quantiles(result)])


def _residuals_over_time(result: Decomposition) -> Panel:
    time = TimeAxis.of(fitted_of(result).series)
    values = result.residuals["residual"].to_numpy()[time.rows] / result.sigma

    def draw(ax: Axes) -> None:
        baseline(ax)
        line(ax, time.x, values, INK, 0.8)
        ax.axhspan(-Z, Z, color=BLUE, alpha=0.1, linewidth=0, label="95% of a normal distribution")

    return Panel("Residuals", draw, "standard deviations", time, height=2.6)


def _correlogram(result: Decomposition) -> Panel:
    """Return the residuals' autocorrelations over two years, or four weeks of days."""
    fit = fitted_of(result).solution.fit
    timeline = fitted_of(result).series.timeline
    period = 2 * int(timeline.seasonal_lag) if timeline.is_daily else timeline.per_year
    wanted = max(2 * period + 1, 12)
    longest = max(min(wanted, len(fit.residuals) // 2), 1)
    lags = np.arange(1, longest + 1)
    correlations = autocorrelations(fit, longest)
    limit = Z / math.sqrt(len(fit.residuals))
    if longest <= 6:
        tick = 1
    elif longest <= 12:
        tick = 2
    else:
        tick = max(period // 2, 1)

    def draw(ax: Axes) -> None:
        baseline(ax)
        ax.axhspan(-limit, limit, color=BLUE, alpha=0.1, linewidth=0, label="95% of white noise")
        colours = [ORANGE if abs(x) > limit else BLUE for x in correlations]
        ax.vlines(lags, 0, correlations, colors=colours, linewidth=min(3.5, 40 * inches(ax) / longest))
        top = 1.25 * max(limit, np.abs(correlations).max())
        ax.set_ylim(-top, top)
        ax.set_xlim(0, longest + 1)
        ax.set_xticks(lags[tick - 1 :: tick])

    return Panel("Autocorrelations", draw, x_label="lag", height=2.7, half=True)


def _quantiles(result: Decomposition) -> Panel:
    """Return the residuals' quantiles against those of a normal distribution."""
    ordered = np.sort(standardized(fitted_of(result).solution.fit)) / result.sigma
    expected = ndtri((np.arange(len(ordered)) + 0.5) / len(ordered))
    if len(ordered) > MOST_DOTS:  # the middle is then a solid line, so dots are kept evenly along it
        kept = np.unique(np.searchsorted(expected, np.linspace(expected[0], expected[-1], MOST_DOTS)))
        ordered = ordered[kept]
        expected = expected[kept]

    def draw(ax: Axes) -> None:
        ax.axline((0, 0), slope=1, color=PALE, linewidth=1, label="Normal")
        ax.plot(expected, ordered, "o", color=BLUE, markersize=2.6, markeredgewidth=0)

    return Panel("Quantiles", draw, "residuals", x_label="normal quantiles", height=2.7, half=True)


def revisions(result: Decomposition, *, component: Component = "cycle") -> Chart:
    """Chart how the revision of the latest estimate dies away."""
    found = result.revisions(component)
    units = units_of(result)
    unit = f"standard deviation, {units.sign.strip()}"
    step = words.period_name(fitted_of(result).series.timeline.per_year)
    return theory.settling(result.name, step, component, found, units.from_model_scale(found.sd), unit)
