"""The papers' main kinds of figure. Those that need lost data are drawn from the caller's series, or bundled ones."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from amb import filters
from amb.arima import Arima
from amb.components.hp import HodrickPrescott
from amb.errors import InputError
from amb.io.writing import atomic_write
from amb.names import ModelComponent, PathLike
from amb.papers import mohr, otsu, schlicht
from amb.papers.examples import annual_gdp, seasonal_series
from amb.papers.kaiser_maravall import revisions, setting, spurious
from amb.papers.study import Run
from amb.report.plots import style as plot_style

T = TypeVar("T")
OMEGA = (np.arange(2000) + 0.5) * np.pi / 2000
COLOURS: dict[Any, str] = {name: plot_style.COLOURS[name] for name in ("trend", "cycle", "seasonal", "irregular")}
MOST_PANELS = 6


def save_figures(papers: Collection[str], run: Run, folder: PathLike) -> list[Path]:
    """Write each figure of the papers as a PNG file, and return the paths."""
    if not (chosen := [(paper, draw) for paper, draws in FIGURES.items() if paper in papers for draw in draws]):
        raise InputError(f"{' and '.join(papers)} has no figures. Choose from {', '.join(FIGURES)}.")
    place = Path(folder).expanduser()
    try:
        place.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder '{place}': {error.strerror}. Choose another place.") from error
    paths = []
    for paper, draw in chosen:
        figure = Figure(layout="constrained")
        draw(figure, run)
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False)
        paths.append(place / f"{paper}-{draw.__name__.replace('_', '-')}.png")
        with atomic_write(paths[-1]) as draft:
            figure.savefig(draft, dpi=130)
    return paths


def panels(figure: Figure, title: str, items: Mapping[str, T], x: str, y: str) -> Iterator[tuple[Axes, T]]:
    """Give each of the first few items its own axes, two abreast."""
    shown = list(items.items())[:MOST_PANELS]
    rows = (len(shown) + 1) // 2
    figure.set_size_inches(10, 1.4 + 2.7 * rows)
    figure.suptitle(title + f" (the first {MOST_PANELS} panels of {len(items)})" * (len(items) > MOST_PANELS))
    for i, (name, item) in enumerate(shown, 1):
        ax = figure.add_subplot(rows, min(len(shown), 2), i, xlabel=x, ylabel=y)
        ax.set_title(name, loc="left", fontsize="medium", parse_math=False)
        ax.spines[["top", "right"]].set_visible(False)
        if x == "Frequency":
            ax.set_xticks(np.linspace(0, np.pi, 5), ["0", "π/4", "π/2", "3π/4", "π"])
            ax.set_xlim(0, np.pi)
        yield ax, item


def _after(source: str, run: Run) -> str:
    return f"{source}, with λ = {run.lamb:g}" if run.lamb else source


def _on_models(title: str, source: str, run: Run) -> str:
    return f"{title}\n{_after(f'Not a reproduction: after {source}' if run.data else source, run)}"


def hp_x11_gain(figure: Figure, run: Run) -> None:
    title = f"The spectrum of the cycle that a fixed filter finds\n{_after('Figures 4.1 and 4.7', run)}"
    inputs = {"White noise: the squared gain": Arima(), "Random walk": Arima(d=1)}
    alone, both = HodrickPrescott(setting.lamb_of(run)).cycle_gain(OMEGA), spurious.hp_x11_gain(OMEGA, run)
    for ax, model in panels(figure, title, inputs, "Frequency", "Spectrum"):
        ax.plot(OMEGA, alone**2 * model.spectrum(OMEGA), "--", color="0.4", label="HP")
        ax.plot(OMEGA, both**2 * model.spectrum(OMEGA), color=COLOURS["cycle"], label="HP after X-11")


def component_spectra(figure: Figure, run: Run) -> None:
    title = _on_models("Spectra of the series and of its components", "Figures 6.4 to 6.7", run)
    for ax, models in panels(figure, title, setting.component_models(run), "Frequency", "Spectrum"):
        ax.plot(OMEGA, models.model.spectrum(OMEGA), ":", color="black", label="series")
        for name, colour in COLOURS.items():
            if (component := getattr(models, name)) is not None:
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
        year = (models.model.period or 1) / (2 * np.pi)
        omega = OMEGA / max(2 * np.pi * year, 1)  # up to half a cycle a year
        for style, name, part in ((":", "trend_cycle", models.trend_cycle), ("-", "cycle", models.cycle)):
            assert part is not None
            label = name.replace("_", "-")
            ax.plot(omega * year, part.spectrum(omega), style, color="0.3", label=label)
            estimator = models.estimator(cast(ModelComponent, name)).spectrum(omega)
            ax.plot(omega * year, estimator, style, color=COLOURS["cycle"], label=f"estimator of the {label}")
        ax.set(xlim=(0, 0.5), ylim=(0, 1.5 * models.cycle.spectrum(omega).max()))


def _applications(run: Run) -> Mapping[str, setting.Application]:
    return run.once(setting.applications) if run.data else setting.applications(replace(run, data=seasonal_series()))


def real_time_cycles(figure: Figure, run: Run) -> None:
    title = f"Concurrent and final HP-X11 cycles\nNot a reproduction: {_after('after Figure 3.5', run)}"
    for ax, each in panels(figure, title, _applications(run), "", "Standardised series"):
        dates, found = each.fit.components[each.standardised.extent].to_series(), revisions.concurrent_and_final(each)
        ax.axhline(0, color="0.8", linewidth=0.8)
        ax.plot(dates, found["final"][1], color="0.2", label="final")
        ax.plot(dates, found["concurrent"][1], color=COLOURS["cycle"], linewidth=1, label="concurrent")


def cycle_with_band(figure: Figure, run: Run) -> None:
    title = f"The model-based cycle and its forecast\nNot a reproduction: {_after('after Figure 5.10', run)}"
    for ax, each in panels(figure, title, _applications(run), "", "Standardised series"):
        band = each.fit.bands("cycle", known_model=True, horizon=2 * each.period).drop_nulls("estimate")
        dates, last = band.to_series(), each.standardised.extent.stop - each.standardised.extent.start - 1
        ax.axhline(0, color="0.8", linewidth=0.8)
        ax.plot(dates[: last + 1], band["estimate"][: last + 1], color=COLOURS["cycle"], label="cycle")
        ax.plot(dates[last:], band["estimate"][last:], "--", color=COLOURS["cycle"], label="forecast")
        label = "95% band for the revision, with the model known"
        ax.fill_between(dates, band["lower"], band["upper"], color=COLOURS["cycle"], alpha=0.2, lw=0, label=label)


def gains(figure: Figure, run: Run) -> None:
    title = f"Squared gains of Mohr's filters on annual data\n{_after('After Figures 1 and 2', run)}"
    series = annual_gdp()["us_gdp"]  # a gain does not depend on the data
    for ax, method in panels(figure, title, mohr.methods(1, run.lamb), "Frequency", "Squared gain"):
        result = method(series)
        for name in filter(result.components.columns.__contains__, COLOURS):
            ax.plot(OMEGA, result.gain(OMEGA, name) ** 2, color=COLOURS[name], label=name)


def real_time(figure: Figure, run: Run) -> None:
    title = f"Real-time and final cycles\nNot a reproduction: {_after('after Figure D.1', run)}"
    data = run.data or annual_gdp()
    found = {row: (data[row.rpartition("/")[0]], x) for row, x in mohr.replays(replace(run, data=data)).items()}
    for ax, (series, replay) in panels(figure, title, found, "", "Cycle"):
        dates = series.table({"cycle": replay.final}).to_series()
        ax.axhline(0, color="0.8", linewidth=0.8)
        ax.plot(dates, replay.final, color="0.2", label="final")
        ax.plot(dates, replay.real_time, color=COLOURS["cycle"], label="real time")


def estimates_of_alpha(figure: Figure, run: Run) -> None:
    title = "Estimates of log₁₀ α when it is 1\nAfter Figure 3, with the mended estimator beside the paper's"
    for ax, n in panels(figure, title, {f"T = {n}": n for n in (25, 50, 100, 200)}, "log₁₀ α", "Share of the draws"):
        edges = np.linspace(0, 3, 46)
        for criterion, label in (("printed-moments", "(114) as printed"), ("diffuse", "exact likelihood")):
            estimates = schlicht.log_estimates(run, n, 10, criterion)
            ax.stairs(np.histogram(estimates[np.isfinite(estimates)], edges)[0] / len(estimates), edges, label=label)
        ax.axvline(1, color="0.8", linewidth=0.8)


def _band_passes() -> tuple[np.ndarray, Mapping[str, filters.FilterResult]]:
    trend, cycle = otsu.artificial(192, 16)["type4"]
    results = otsu.band_passes(trend + cycle, False, 32).values()
    names = "Butterworth", "Hamming window", "Baxter-King", "Christiano-Fitzgerald, from period 2"
    return cycle, dict(zip(names, results, strict=True))


def band_pass_gains(figure: Figure, run: Run) -> None:
    for ax, result in panels(figure, "Gains of the filters of Tables 2 to 5", _band_passes()[1], "Frequency", "Gain"):
        ax.plot(OMEGA, (np.pi / 16 <= OMEGA) & (np.pi / 3 >= OMEGA), ":", color="0.2", label="ideal, periods 6 to 32")
        ax.plot(OMEGA, result.gain(OMEGA), color=COLOURS["cycle"], label="filter, in the middle of the sample")


def band_pass_cycles(figure: Figure, run: Run) -> None:
    cycle, results = _band_passes()
    for ax, result in panels(figure, "Estimated and true cycles\nFigure 2, for the trend of type 4", results, "t", ""):
        ax.plot(cycle, color="0.2", linewidth=1, label="true")
        ax.plot(result.components["cycle"], color=COLOURS["cycle"], label="estimated")


FIGURES: Mapping[str, tuple[Callable[[Figure, Run], None], ...]] = {
    "kaiser-maravall": (
        hp_x11_gain,
        component_spectra,
        component_gains,
        estimator_spectra,
        real_time_cycles,
        cycle_with_band,
    ),
    "mohr": (gains, real_time),
    "schlicht": (estimates_of_alpha,),
    "otsu": (band_pass_gains, band_pass_cycles),
}
