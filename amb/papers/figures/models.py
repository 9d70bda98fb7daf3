"""The figures of Kaiser and Maravall that need only a model."""

from typing import cast

import numpy as np
from matplotlib.figure import Figure

from amb.arima import Arima
from amb.components.hp import HodrickPrescott
from amb.papers.figures.panels import COLOURS, OMEGA, panels, with_lamb
from amb.papers.kaiser_maravall import setting, spurious
from amb.papers.study import Run
from amb.support.types import ModelComponent


def _on_models(title: str, source: str, run: Run) -> str:
    if run.has_own_rows:
        source = f"Not a reproduction: after {source}"
    return f"{title}\n{with_lamb(source, run)}"


def hp_x11_gain(figure: Figure, run: Run) -> None:
    title = f"The spectrum of the cycle that a fixed filter finds\n{with_lamb('Figures 4.1 and 4.7', run)}"
    inputs = {"White noise: the squared gain": Arima(), "Random walk": Arima(d=1)}
    hp_gain = HodrickPrescott(setting.lamb_of(run)).cycle_gain(OMEGA)
    combined_gain = spurious.hp_x11_gain(OMEGA, run)
    for ax, model in panels(figure, title, inputs, "Frequency", "Spectrum"):
        ax.plot(OMEGA, hp_gain**2 * model.spectrum(OMEGA), "--", color="0.4", label="HP")
        ax.plot(OMEGA, combined_gain**2 * model.spectrum(OMEGA), color=COLOURS["cycle"], label="HP after X-11")


def spurious_correlations(figure: Figure, run: Run) -> None:
    title = f"The correlation between two independent series of 100 quarters\n{with_lamb('Figures 4.2 to 4.4', run)}"
    inputs = {"White noise": "white noise", "Random walk": "random walk", "Airline model (-0.4, -0.6)": "airline"}
    curves = {
        "original": ("series, made stationary", "-", "0.2"),
        "SA": ("X-11 adjusted, made stationary", ":", COLOURS["trend"]),
        "cycle": ("HP-X11 cycle", "-", COLOURS["cycle"]),
    }
    edges = np.linspace(-1, 1, 52)
    for ax, name in panels(figure, title, inputs, "Correlation", "Density", abreast=3):
        found = spurious.independent_pairs(run, name, batches=5)  # the paper's 10,000 pairs
        for kind, (label, style, colour) in curves.items():
            density = np.histogram(found[kind], edges, density=True)[0]
            ax.plot((edges[1:] + edges[:-1]) / 2, density, style, color=colour, label=label)
        spreads = f"sd {found['original'].std():.2f} for the series, {found['cycle'].std():.2f} for the cycle"
        ax.text(0.5, 0.98, spreads, ha="center", va="top", fontsize="small", transform=ax.transAxes)
        ax.set(xlim=(-0.7, 0.7), ylim=(0, 4.4))


def component_spectra(figure: Figure, run: Run) -> None:
    title = _on_models("Spectra of the series and of its components", "Figures 6.4 to 6.7", run)
    for ax, models in panels(figure, title, setting.component_models(run), "Frequency", "Spectrum"):
        ax.plot(OMEGA, models.model.spectrum(OMEGA), ":", color="black", label="series")
        for name, colour in COLOURS.items():
            component = getattr(models, name)
            if component is not None:
                ax.plot(OMEGA, component.spectrum(OMEGA), color=colour, label=name)
        ax.set(yscale="log", ylim=(1e-3, 1e3))


def component_gains(figure: Figure, run: Run) -> None:
    title = _on_models("Squared gains of the components' filters", "Figures 6.8 to 6.11", run)
    for ax, models in panels(figure, title, setting.component_models(run), "Frequency", "Squared gain"):
        for name, colour in COLOURS.items():
            if getattr(models, name) is not None:
                ax.plot(OMEGA, models.estimator(name).gain(OMEGA) ** 2, color=colour, label=name)


def estimator_spectra(figure: Figure, run: Run) -> None:
    title = _on_models("The cycle's estimator varies less, and peaks at a shorter period", "Figures 6.1 and 6.16", run)
    for ax, models in panels(figure, title, setting.component_models(run), "Cycles a year", "Spectrum"):
        assert models.cycle is not None
        period = models.model.period or 1
        omega = OMEGA / period  # up to half a cycle a year
        cycles_a_year = omega * period / (2 * np.pi)
        for style, name, part in ((":", "trend_cycle", models.trend_cycle), ("-", "cycle", models.cycle)):
            assert part is not None
            label = name.replace("_", "-")
            ax.plot(cycles_a_year, part.spectrum(omega), style, color="0.3", label=label)
            estimator = models.estimator(cast(ModelComponent, name)).spectrum(omega)
            ax.plot(cycles_a_year, estimator, style, color=COLOURS["cycle"], label=f"estimator of the {label}")
        ax.set(xlim=(0, 0.5), ylim=(0, 1.5 * models.cycle.spectrum(omega).max()))
