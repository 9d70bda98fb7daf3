"""The figures of Kaiser and Maravall that need series: the caller's, the later copies, or else bundled ones."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import product

import numpy as np
from matplotlib.figure import Figure

from amb import filters
from amb.arima import Arima
from amb.filters.hodrick_prescott import hp_split
from amb.filters.innovations import revision_weights
from amb.papers.examples import later_copies, quarterly_pair, seasonal_series
from amb.papers.figures.panels import COLOURS, panels, with_lamb, zero_line
from amb.papers.kaiser_maravall.end_points import both_cycles, zero_crossings
from amb.papers.kaiser_maravall.revisions import chosen_dates
from amb.papers.kaiser_maravall.setting import Application, applications
from amb.papers.study import Run
from amb.series import Series
from amb.support.types import Array

UNITS = "Standardised series"
BLUE = COLOURS["cycle"]
CYCLES = {"x11": "HP cycle of the X-11 adjusted series", "seats": "HP cycle of the trend-cycle"}
MOST_LINES = 6


def _applications(
    run: Run, examples: Callable[[], Mapping[str, Series]] = seasonal_series
) -> Mapping[str, Application]:
    """Return the user's series or the paper's, or if there are none, the bundled `examples`."""
    return run.once(applications) or applications(replace(run, data=examples()))


def _title(subject: str, source: str, run: Run) -> str:
    on_copies = run.once(later_copies)
    line = f"{source}, on later copies of the paper's series" if on_copies else f"Not a reproduction: after {source}"
    return f"{subject}\n{with_lamb(line, run)}"


def _real_time(figure: Figure, run: Run, part: str, source: str) -> None:
    title = _title(f"Concurrent and final HP-X11 {part}s", source, run)
    for ax, each in panels(figure, title, _applications(run), "", UNITS):
        final = each.hp_x11()
        zero_line(ax)
        ax.plot(final.to_series(), final[part], color="0.2", label="final")
        ax.plot(final.to_series(), each.hp_x11(one_sided=True)[part], color=COLOURS[part], lw=1, label="concurrent")


def real_time_trends(figure: Figure, run: Run) -> None:
    _real_time(figure, run, "trend", "Figure 3.4")


def real_time_cycles(figure: Figure, run: Run) -> None:
    _real_time(figure, run, "cycle", "Figure 3.5")


def successive_estimates(each: Application, t: int) -> Array:
    """Return the HP-X11 cycle of date t, counted from 1, as estimated then and at each later date."""
    adjusted = each.x11_adjusted
    row = adjusted.extent.start + t - 1
    lengths = range(row + 1, adjusted.extent.stop + 1)
    return np.array([filters.hp(adjusted.head(n), each.lamb).components["cycle"][row] for n in lengths], np.float64)


def revision_paths(figure: Figure, run: Run) -> None:
    title = _title("The HP-X11 cycle of three dates, from concurrent to final", "Figure 3.6", run)
    for ax, each in panels(figure, title, _applications(run), "Further observations", UNITS):
        dates = chosen_dates(len(each.model_based))
        ax.set_title(f"t = {', '.join(map(str, dates))}", loc="right", fontsize="small")
        for t, place, colour in zip(dates, ("first", "second", "third"), COLOURS.values(), strict=False):
            path = successive_estimates(each, t)
            ax.plot(path, color=colour, label=f"{place} date (final value dotted)")
            ax.axhline(path[-1], color=colour, linestyle=":", linewidth=0.8)


def hp_revision_sds(each: Application) -> Array:
    """Return the sd of the revision still to come at each date, by (3.5).

    As in the paper the adjusted series is held fixed, so this is the revision of the HP filter alone.
    """
    adjusted = each.fit.models.adjusted
    model = each.fit.model
    n = len(each.model_based)
    of_adjusted = Arima(d=model.d + model.seasonal_d, ma=tuple(adjusted.ma[1:]))  # it need not be invertible
    weights = revision_weights(lambda x: hp_split(x, each.lamb)[1], of_adjusted)
    to_come = np.cumsum(np.pad(weights, (0, n))[::-1] ** 2)[-n:]
    return each.fit.sigma * np.sqrt(adjusted.variance * to_come)


def hp_x11_band(figure: Figure, run: Run) -> None:
    title = _title("The HP-X11 cycle, and how far its latest values will be revised", "Figure 3.7", run)
    for ax, each in panels(figure, title, _applications(run), "", UNITS):
        parts = each.hp_x11()
        half_width = 1.96 * hp_revision_sds(each)
        dates = parts.to_series()
        cycle = parts["cycle"].to_numpy()
        zero_line(ax)
        ax.plot(dates, cycle, color=BLUE, linewidth=1, label="cycle")
        label = "95% band for the revision"
        ax.fill_between(dates, cycle - half_width, cycle + half_width, color=BLUE, alpha=0.25, lw=0, label=label)


def noisy_and_clean_cycles(figure: Figure, run: Run) -> None:
    title = _title("The cycle is cleaner when the noise is removed first", "Figure 5.4", run)
    for ax, each in panels(figure, title, _applications(run), "", UNITS):
        both = both_cycles(each)
        zero_line(ax)
        ax.plot(both["key"], both["x11"], color="0.5", linewidth=0.8, label=CYCLES["x11"])
        ax.plot(both["key"], both["seats"], color=BLUE, linewidth=1.8, label=CYCLES["seats"])
        counts = f"crosses zero {zero_crossings(both['x11'])} times, then {zero_crossings(both['seats'])}"
        ax.set_title(counts, loc="right", fontsize="small")


def comovements(figure: Figure, run: Run) -> None:
    """Overlay the first few series that share a kind of time axis. The paper leaves out AP, whose cycle is small."""
    found = {name: both_cycles(each) for name, each in _applications(run, quarterly_pair).items()}
    axis = next(iter(found.values()))["key"].dtype
    shown = [name for name in found if found[name]["key"].dtype == axis]
    if not run.data:
        shown = [name for name in shown if name != "AP"]
    shown = shown[:MOST_LINES]
    subject = "Cycles of several series"
    if len(shown) < len(run.data):
        subject += f" ({len(shown)} of {len(found)})"
    columns = {label: column for column, label in CYCLES.items()}
    for ax, column in panels(figure, _title(subject, "Figures 5.7 and 5.8", run), columns, "", UNITS, abreast=1):
        ax.sharey(figure.axes[0])
        zero_line(ax)
        for name in shown:  # a label that began with an underscore would be left out of the legend
            ax.plot(found[name]["key"], found[name][column], linewidth=1.2, label=f" {name}")


def two_decompositions(figure: Figure, run: Run) -> None:
    title = _title("The standard and the model-based decomposition", "Figures 6.12 to 6.15", run)
    cases = {f"{name}: {part}": (each, part) for (name, each), part in product(_applications(run).items(), COLOURS)}
    for ax, (each, part) in panels(figure, title, cases, "", "", abreast=len(COLOURS)):
        standard = each.hp_x11()
        dates = each.model_based.to_series()
        if part in standard.columns:  # it has no irregular
            ax.plot(dates, standard[part], color=COLOURS["trend"], linewidth=1, label="HP-X11")
        ax.plot(dates, each.model_based[part], color=BLUE, linewidth=1, label="model-based")
        ax.tick_params(labelsize="small")
    figure.supylabel(UNITS, fontsize="medium")


def cycle_with_band(figure: Figure, run: Run) -> None:
    title = _title("The model-based cycle and its forecast", "Figure 5.10", run)
    for ax, each in panels(figure, title, _applications(run), "", UNITS):
        band = each.fit.bands("cycle", known_model=True, horizon=2 * each.period).drop_nulls("estimate")
        dates = band.to_series()
        last = len(each.model_based) - 1
        zero_line(ax)
        ax.plot(dates[: last + 1], band["estimate"][: last + 1], color=BLUE, label="cycle")
        ax.plot(dates[last:], band["estimate"][last:], "--", color=BLUE, label="forecast")
        label = "95% band for the revision, with the model known"
        ax.fill_between(dates, band["lower"], band["upper"], color=BLUE, alpha=0.2, lw=0, label=label)
