"""Charts that need only the model: its spectra, and the gains, phases, weights and revisions of its filters."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from amb.components.revisions import Revisions
from amb.components.theory import CANONICAL
from amb.report import words
from amb.report.plots.chart import Chart, Panel
from amb.report.plots.style import BLUE, COLOURS, DASHED, GREY, ORANGE, PALE, band, baseline, inches, line
from amb.results.models import CanonicalModels, name_of, per_year_of
from amb.support.checks import periods_ahead
from amb.support.types import Array, ModelComponent

MOST_BARS = 200  # more weights than this are drawn as an area
BUSINESS_CYCLES = (1.5, 12.0)  # the lengths of their waves, in years
ALL_WAVES = (0.5, 40.0)
NO_REVISION = 1e-10  # in innovation sds


def spectra(models: CanonicalModels) -> Chart:
    """Chart the spectrum of the series and of each component, with the gains below."""
    omega, frequency = _frequencies(models)
    whole = models.model.spectrum(omega)
    parts = {name: getattr(models, name).spectrum(omega) for name in _present(models)}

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

    panel = Panel(
        "Spectra of the components", draw, "innovation variances", x_label=f"cycles a {_span(models)}", height=3.0
    )
    return Chart(name_of(models), [panel, *gains(models).panels])


def gains(models: CanonicalModels) -> Chart:
    """Chart the gain of each component's filter by frequency, and that of the cycle's by the length of the wave."""
    omega, frequency = _frequencies(models)
    shares = {name: models.estimator(name).gain(omega) for name in _present(models)}

    def draw(ax: Axes) -> None:
        _by_frequency(ax, frequency, shares)

    panel = Panel("Gains of the filters", draw, "gain", x_label=f"cycles a {_span(models)}", height=2.8)
    if models.cycle is None:
        reason = "The cycle needs λ: give canonical a lamb." if models.lamb is None else "The model has no cycle."
        return Chart(name_of(models), [panel, Panel.empty("Gain of the cycle's filter", reason)])
    return Chart(name_of(models), [panel, _gain_by_length(models, "cycle", ALL_WAVES)])


def phases(models: CanonicalModels, *, component: ModelComponent | None = None) -> Chart:
    """Show by how much the latest estimate delays waves of business-cycle length, and how it scales them."""
    component = component or _main_component(models)
    lengths, omega = _waves(models, BUSINESS_CYCLES)
    delay = models.estimator(component).phase_delay(omega)
    delay[omega == np.pi] = np.nan  # at two periods a wave, a lead cannot be told from a lag

    def draw(ax: Axes) -> None:
        baseline(ax)
        line(ax, lengths, delay, BLUE, 1.9, "Above zero it lags, below it leads")
        by_length(ax, lengths)

    title = f"Delay of the latest estimate of the {words.component_name(component)}"
    panel = Panel(title, draw, f"{_step(models)}s", x_label=f"length of the wave, in {_span(models)}s", height=2.8)
    return Chart(name_of(models), [panel, _gain_by_length(models, component, BUSINESS_CYCLES)])


def weights(models: CanonicalModels, *, component: ModelComponent | None = None, lags: int | None = None) -> Chart:
    """Show the weights of the observations in the final estimate, and those of the innovations."""
    component = component or _main_component(models)
    estimator = models.estimator(component)
    name = words.component_name(component)
    if lags is None:
        lags = max(models.revisions(component).periods(), 4 * round(models.model.period or 1), 12)
    lags = periods_ahead("lags", lags, 1)
    distance = np.arange(-lags, lags + 1)
    nu = estimator.wk_weights(lags)[np.abs(distance)]
    xi = estimator.xi_weights(lags)
    is_future = distance > 0

    def of_observations(ax: Axes) -> None:
        _bars(ax, distance, nu, BLUE, "", lags)

    def of_innovations(ax: Axes) -> None:
        _bars(ax, distance[~is_future], xi[~is_future], BLUE, "Known at the date", lags)
        _bars(ax, distance[is_future], xi[is_future], ORANGE, "Still to come: the revision", lags)

    x_label = f"{_step(models)}s after the date that is estimated"
    drawn = {
        f"Weights of the observations in the {name} (Wiener-Kolmogorov)": of_observations,
        f"Weights of the innovations in the {name} (ξ)": of_innovations,
    }
    return Chart(
        name_of(models), [Panel(title, draw, "weight", x_label=x_label, height=2.8) for title, draw in drawn.items()]
    )


def revisions(models: CanonicalModels, *, component: ModelComponent | None = None) -> Chart:
    component = component or _main_component(models)
    found = models.revisions(component)
    latest = found.sd if found.sd > NO_REVISION else 0.0
    return settling(name_of(models), _step(models), component, found, latest, "sd, in innovation sds")


def settling(subject: str | None, step: str, component: str, found: Revisions, latest: float, unit: str) -> Chart:
    """Show how the error of the latest estimate dies away as data arrive. `latest` is its sd in `unit`."""
    name = words.component_name(component)
    title = f"How the latest {name} will settle"
    if not latest:
        return Chart(subject, [Panel.empty(title, f"The model expects no revision of the {name}.")])
    wait = found.periods()
    count = max(math.ceil(1.6 * wait), 4) + 1
    later = np.arange(count, dtype=np.float64)
    variance_to_come = np.cumsum(found.weights[::-1] ** 2)[::-1]
    sd = latest / found.sd * np.sqrt(np.pad(variance_to_come, (0, count))[:count])

    def draw(ax: Axes) -> None:
        band(ax, later, 0 * sd, sd, BLUE, None, 0.1)
        line(ax, later, sd, BLUE, 1.9, "Revision still to come, known model")
        ax.plot(wait, sd[wait], "o", color=ORANGE, markersize=6, label="95% of its variance is gone")
        ax.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 4, 6, 10], integer=True))
        ax.set(xlim=(0, count - 1), ylim=(0, None))

    return Chart(subject, [Panel(title, draw, unit, x_label=f"further {step}s", height=2.9)])


def by_length(ax: Axes, years: Array) -> None:
    """Make the horizontal axis one of wave lengths, on a log scale."""
    ax.set_xscale("log")
    ticks = [x for x in (0.1, 0.25, 0.5, 1, 2, 4, 8, 16, 32, 64, 128) if years.min() <= x <= years.max()]
    ax.set_xticks(ticks, [f"{x:g}" for x in ticks])
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set_xlim(years.min(), years.max())


def _present(models: CanonicalModels) -> list[ModelComponent]:
    return [name for name in CANONICAL if getattr(models, name) is not None]


def _main_component(models: CanonicalModels) -> ModelComponent:
    """Return the component that is drawn by default."""
    if models.cycle is not None:
        return "cycle"
    return "adjusted" if models.trend_cycle is None else "trend_cycle"


def _span(models: CanonicalModels) -> str:
    """Name the unit of wave lengths."""
    return "year" if per_year_of(models) else "period"


def _step(models: CanonicalModels) -> str:
    """Name the time between two values."""
    return words.period_name(round(per_year_of(models) or 0))


def _frequencies(models: CanonicalModels) -> tuple[Array, Array]:
    """Return frequencies that avoid the poles, in radians an observation and in cycles a year."""
    lag = round(models.model.period or 1)
    per_year = per_year_of(models) or 1
    points = 2 * lag * math.ceil(max(360 / lag, 30))
    omega = (np.arange(points) + 0.5) * np.pi / points
    if per_year > 2 * lag:  # in days, the peaks of a steady week are narrower than that grid
        omega = np.union1d(omega, 2 * np.pi * np.arange(1, lag // 2 + 1) / lag - 1e-5)
    return omega, omega * per_year / (2 * np.pi)


def _waves(models: CanonicalModels, years: tuple[float, float]) -> tuple[Array, Array]:
    """Return wave lengths in a range of years, and their frequencies. Without a year, lengths count periods."""
    shortest, longest = years
    per_year = per_year_of(models)
    periods = np.geomspace(max(shortest * (per_year or 0), 2.0), longest * (per_year or 4), 400)
    return periods / (per_year or 1), 2 * np.pi / periods


def _by_frequency(ax: Axes, frequency: Array, curves: Mapping[ModelComponent, Array]) -> None:
    for name, values in curves.items():
        line(ax, frequency, values, COLOURS[name], 1.3, words.capital(words.component_name(name)))
    ax.set_xlim(0, frequency[0] + frequency[-1])


def _gain_by_length(models: CanonicalModels, component: ModelComponent, years: tuple[float, float]) -> Panel:
    """Return the gains of a component's final and latest estimates, for waves whose lengths lie within `years`."""
    lengths, omega = _waves(models, years)
    estimator = models.estimator(component)
    final = estimator.gain(omega)
    concurrent = estimator.concurrent_gain(omega)

    def draw(ax: Axes) -> None:
        line(ax, lengths, final, BLUE, 1.9, "Final estimate")
        line(ax, lengths, concurrent, GREY, 1.3, "Latest estimate", linestyle=DASHED)
        by_length(ax, lengths)

    title = f"Gain of the {words.component_name(component)}'s filter"
    return Panel(title, draw, "gain", x_label=f"length of the wave, in {_span(models)}s", height=2.8)


def _bars(ax: Axes, distance: np.ndarray, values: Array, colour: str, label: str, lags: int) -> None:
    baseline(ax)
    if 2 * lags > MOST_BARS:
        band(ax, distance, np.minimum(values, 0), np.maximum(values, 0), colour, label, alpha=1.0)
    else:
        ax.vlines(distance, 0, values, colour, label=label, linewidth=min(4.0, 20 * inches(ax) / lags))
    ax.xaxis.set_major_locator(MaxNLocator(9, steps=[1, 2, 4, 6, 10], integer=True))
    ax.set_xlim(-lags - 1, lags + 1)
