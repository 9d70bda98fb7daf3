"""The plots. Each returns a matplotlib figure: a new one, or that of the axes given as `ax`."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from matplotlib.figure import Figure

from amb.errors import InputError
from amb.report.plots import estimates, fan, growth, model, others, theory
from amb.report.plots.chart import Chart
from amb.report.plots.time_axis import stretches
from amb.results.decomposition import Decomposition, fitted_of
from amb.results.history import History
from amb.results.models import CanonicalModels
from amb.support.types import Component, ReplayPolicy

if TYPE_CHECKING:
    from amb.aggregates.total import Aggregate
    from amb.filters import FilterResult
    from amb.results.comparison import Comparison


def _history(
    result: Decomposition,
    *,
    component: Component = "cycle",
    start: Any = None,
    refit: ReplayPolicy = "all",
    level: float = 0.95,
    known_model: bool = False,
) -> Chart:
    return others.history(result.history(component, start, refit=refit, level=level, known_model=known_model))


KINDS: dict[str, Callable[..., Chart]] = {
    "overview": estimates.overview,
    "series": estimates.series,
    "components": estimates.components,
    "cycle": fan.fan,
    "forecast": partial(fan.fan, component="observed"),
    "growth": growth.growth,
    "probability": estimates.probability,
    "revisions": model.revisions,
    "history": _history,
    "spectra": model.spectra,
    "gains": model.gains,
    "seasonal": model.seasonal,
    "residuals": model.residuals,
}
MODEL_KINDS: dict[str, Callable[..., Chart]] = {
    "spectra": theory.spectra,
    "gains": theory.gains,
    "phases": theory.phases,
    "weights": theory.weights,
    "revisions": theory.revisions,
}


def plot(
    result: Decomposition, kind: str = "overview", *, ax: Any = None, title: str | None = None, **options: Any
) -> Figure:
    if not isinstance(kind, str) or kind not in KINDS:
        message = f"There is no plot {kind!r}. Choose from {', '.join(KINDS)}, and give axes as ax=."
        if isinstance(kind, str) and kind in fitted_of(result).columns:
            message += f' For that component with its bands, use plot("cycle", component="{kind}").'
        raise InputError(message)
    return _drawn(KINDS[kind], kind, result, ax, title, options)


def models_plot(models: CanonicalModels, kind: str, *, ax: Any, title: str | None, **options: Any) -> Figure:
    if not isinstance(kind, str) or kind not in MODEL_KINDS:
        raise InputError(
            f"A model without data has no plot {kind!r}. Choose from {', '.join(MODEL_KINDS)}, and give axes as ax=."
        )
    return _drawn(MODEL_KINDS[kind], kind, models, ax, title, options)


def _drawn(
    chart_of: Callable[..., Chart], kind: str, subject: Any, ax: Any, title: str | None, options: dict[str, Any]
) -> Figure:
    """Check the caller's options against those that `chart_of` takes, and draw its chart of a result or a model."""
    _, *known = inspect.signature(chart_of).parameters
    shade = options.pop("shade", None)
    if unknown := options.keys() - set(known):
        raise InputError(
            f"The {kind} plot has no option {min(unknown)}=. It takes {', '.join(['ax', 'title', *known])}."
        )
    chart = chart_of(subject, **options)
    if shade is not None:
        chart = chart.shading(stretches(shade))
    if title is not None:
        chart = chart.titled(str(title))
    return chart.figure(ax)


def history_plot(history: History, ax: Any = None) -> Figure:
    return others.history(history).figure(ax)


def filter_plot(result: "FilterResult", ax: Any = None) -> Figure:
    return others.filtered(result).figure(ax)


def comparison_plot(comparison: "Comparison", ax: Any = None) -> Figure:
    return others.comparison(comparison).figure(ax)


def aggregate_plot(found: "Aggregate", ax: Any = None) -> Figure:
    from amb.report.plots.aggregate import aggregate

    return aggregate(found).figure(ax)
