"""Charts of the model: its spectra and filters, its seasonal pattern and its residuals."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from scipy.special import ndtri

from amb.components.theory import CANONICAL
from amb.inference.residuals import autocorrelations, standardized
from amb.names import Array, Component, ModelComponent
from amb.report import words
from amb.report.plots import patterns
from amb.report.plots.chart import Chart, Panel
from amb.report.plots.patterns import MONTHS
from amb.report.plots.style import BLUE, COLOURS, GREY, INK, ORANGE, PALE, band, baseline, inches, line
from amb.report.plots.time_axis import TimeAxis
from amb.report.units import units_of
from amb.results.decomposition import Decomposition, fitted_of

MOST_DOTS = 400
Z = float(ndtri(0.975))


def spectra(result: Decomposition) -> Chart:
    models, (omega, frequency) = result.models, _frequencies(result)
    whole = result.model.spectrum(omega)
    parts = {name: part.spectrum(omega) for name in CANONICAL if (part := getattr(models, name)) is not None}

    def draw(ax: Axes) -> None:
        line(ax, frequency, whole, PALE, 3.2, "Series")
        _by_frequency(ax, frequency, {name: np.maximum(x, 1e-300) for name, x in parts.items()})
        ax.set_yscale("log")
        # Poles and zeros are infinitely far on this scale.
        low, high = np.quantile(whole, [0.02, 0.97])
        ax.set_ylim(low / 100, high * 30)
        ax.yaxis.set_major_locator(LogLocator(numticks=6))
        ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{y:,.10g}"))
        ax.yaxis.set_minor_locator(NullLocator())

    panel = Panel("Spectra of the components", draw, "innovation variances", x_label="cycles a year", height=3.0)
    return Chart(result.name, [panel, *gains(result).panels])


def gains(result: Decomposition) -> Chart:
    models, (omega, frequency) = result.models, _frequencies(result)
    shares = {name: models.estimator(name).gain(omega) for name in CANONICAL if getattr(models, name) is not None}
    panel = Panel(
        "Gains of the filters", lambda ax: _by_frequency(ax, frequency, shares), "gain", None, "cycles a year", 2.8
    )
    return Chart(result.name, [panel, _cycle_gain(result)])


def by_length(ax: Axes, years: Array) -> None:
    """Make the horizontal axis one of wave lengths, on a log scale."""
    ax.set_xscale("log")
    ticks = [x for x in (0.1, 0.25, 0.5, 1, 2, 4, 8, 16, 32) if years.min() <= x <= years.max()]
    ax.set_xticks(ticks, [f"{x:g}" for x in ticks])
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set_xlim(years.min(), years.max())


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
    names = [f"Q{i + 1}" if period == 4 else MONTHS[i] if period == 12 else str(i + 1) for i in range(period)]
    names = names if timeline.dated else [str(i + 1) for i in range(period)]

    draw = partial(patterns.by_season, values=values, seasons=seasons, names=names, label="Year by year")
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
    """Show how the error of the latest estimate dies away as data arrive."""
    series, found = fitted_of(result).series, result.revisions(component)
    name, units, period = words.component_name(component), units_of(result), series.timeline.period
    title = f"How the latest {name} will settle"
    if not (latest := units.from_model_scale(found.sd)):
        return Chart(result.name, [Panel.empty(title, f"The model expects no revision of the {name}.")])
    wait = found.periods()
    count = max(math.ceil(1.6 * wait), 4) + 1
    left = np.pad(np.cumsum(found.weights[::-1] ** 2)[::-1], (0, count))[:count]
    sd, later = latest / found.sd * np.sqrt(left), np.arange(count, dtype=np.float64)

    def draw(ax: Axes) -> None:
        band(ax, later, 0 * sd, sd, BLUE, None, 0.1)
        line(ax, later, sd, BLUE, 1.9, "Revision still to come, known model")
        ax.plot(wait, sd[wait], "o", color=ORANGE, markersize=6, label="95% of its variance is gone")
        ax.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 4, 6, 10], integer=True))
        ax.set(xlim=(0, count - 1), ylim=(0, None))

    unit = f"standard deviation, {units.sign.strip()}"
    return Chart(result.name, [Panel(title, draw, unit, None, f"further {words.period_name(period)}s", 2.9)])


def _frequencies(result: Decomposition) -> tuple[Array, Array]:
    """Return frequencies that avoid the poles, in radians an observation and in cycles a year."""
    timeline = fitted_of(result).series.timeline
    period, lag = timeline.per_year, round(timeline.seasonal_lag)
    points = 2 * lag * math.ceil(max(360 / lag, 30))
    omega = (np.arange(points) + 0.5) * np.pi / points
    if timeline.is_daily:  # the peaks of a steady week are narrower than that grid
        omega = np.union1d(omega, 2 * np.pi * np.arange(1, lag // 2 + 1) / lag - 1e-5)
    return omega, omega * period / (2 * np.pi)


def _by_frequency(ax: Axes, frequency: Array, curves: Mapping[ModelComponent, Array]) -> None:
    for name, values in curves.items():
        line(ax, frequency, values, COLOURS[name], 1.3, words.capital(words.component_name(name)))
    ax.set_xlim(0, frequency[0] + frequency[-1])


def _cycle_gain(result: Decomposition) -> Panel:
    title, period = "Gain of the cycle's filter", fitted_of(result).series.timeline.per_year
    if result.models.cycle is None:
        return Panel.empty(title, "The model has no cycle.")
    years = np.geomspace(max(2 / period, 0.5), 40, 400)
    omega, estimator = 2 * np.pi / (years * period), result.models.estimator("cycle")
    final, concurrent = estimator.gain(omega), estimator.concurrent_gain(omega)

    def draw(ax: Axes) -> None:
        line(ax, years, final, BLUE, 1.9, "Final estimate")
        line(ax, years, concurrent, GREY, 1.3, "Latest estimate", linestyle=(0, (3, 1.5)))
        by_length(ax, years)

    return Panel(title, draw, "gain", None, "length of the wave, in years", 2.8)
