"""What the sections share: the paper's λ, and its four series and their models, or the caller's in their place."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from amb import datasets, filters
from amb.arima import Arima
from amb.components.canonical import ComponentModels
from amb.components.hp import choose_lamb
from amb.errors import AmbError, InputError
from amb.papers.examples import is_positive, later_copies, logs_if_positive
from amb.papers.study import Run
from amb.results.decompose import decompose
from amb.results.decomposition import Decomposition
from amb.results.models import canonical
from amb.series import Series
from amb.support.types import Array

FINE_GRID = np.geomspace(1e-4, np.pi, 100_000)
PAPER_GRID = np.arange(0.05, np.pi, 0.05)  # inferred: the frequencies, in radians, at which the paper sought peaks
# The series come to `decompose` as logs, and the paper's program centres the seasonal over the whole sample.
AS_IN_THE_PAPER: Mapping[str, Any] = {"log": False, "outliers": False, "calendar": False, "centring": "sample"}


def period_of(model: Arima | None) -> int:
    """Return a model's observations a year. The paper's own models are quarterly."""
    return round(model.period) if model and model.period else 4


def lamb_of(run: Run, model: Arima | None = None) -> float:
    """Return the caller's λ, or else the paper's 1600, carried over to the frequency of the model."""
    lamb = choose_lamb(run.lamb, None, period_of(model))
    assert lamb is not None
    return lamb


@dataclass(frozen=True, eq=False)
class Application:
    """A series treated as in section 3.2: logged, standardised, and given an airline model without outliers."""

    standardised: Series
    fit: Decomposition
    percent: float  # one unit of the standardised series, in percent of the level; NaN if it could not be logged

    @property
    def period(self) -> int:
        return self.standardised.timeline.per_year

    @property
    def lamb(self) -> float:
        assert self.fit.models.lamb is not None
        return self.fit.models.lamb

    @property
    def sigma_in_percent(self) -> float:
        return self.fit.sigma * self.percent

    @cached_property
    def x11_adjusted(self) -> Series:
        """The series adjusted by the linear X-11 filter. Annual data stay as they are."""
        if self.period == 1:
            return self.standardised
        adjusted = filters.x11(self.standardised, extend=self.fit.model).components["adjusted"]
        return replace(self.standardised, values=adjusted.to_numpy())

    @property
    def model_based(self) -> pl.DataFrame:
        """The components of the complete model, from the first observation to the last."""
        return self.fit.components[self.standardised.extent]

    def hp_x11(self, *, one_sided: bool = False) -> pl.DataFrame:
        """Return the standard decomposition, on the same dates. Forecasts extend X-11, but not the HP filter."""
        parts = filters.hp(self.x11_adjusted, self.lamb, one_sided=one_sided).components
        seasonal = pl.Series("seasonal", self.standardised.values - self.x11_adjusted.values)
        return parts.with_columns(seasonal)[self.standardised.extent]


def applications(run: Run) -> Mapping[str, Application]:
    """Treat the caller's series, or else the paper's if they are at hand."""
    found = {}
    for name, series in (run.data or run.once(later_copies)).items():
        try:
            found[name] = _application(series, run.lamb)
        except AmbError as error:
            raise type(error)(f"Series {name!r} cannot be used. {error}") from error
    return found


def _application(series: Series, lamb: float | None) -> Application:
    values = logs_if_positive(series).values
    scale = float(np.nanstd(values))
    if not scale > 1e-12 * np.nanmax(np.abs(values)):
        raise InputError("It is constant, so it cannot be standardised. Give a series that varies.")
    standardised = replace(series, values=(values - np.nanmean(values)) / scale)
    is_annual = series.timeline.period == 1  # the model then keeps its regular part, with a drift
    fit = decompose(
        standardised,
        order=(0, 1, 1),
        seasonal_order=(0, 0, 0) if is_annual else (0, 1, 1),
        mean=is_annual,
        lamb=lamb,
        **AS_IN_THE_PAPER,
    )
    return Application(standardised, fit, 100 * scale if is_positive(series) else np.nan)


def component_models(run: Run) -> Mapping[str, ComponentModels]:
    """Return the decomposition of each printed model, or of the caller's models or those of the caller's series."""
    if run.data:
        return {name: each.fit.models for name, each in run.once(applications).items()}
    models = run.models or {name: datasets.model(name) for name in datasets.model_names()}
    return {name: canonical(model, lamb=run.lamb) for name, model in models.items()}


def peak_period(spectrum: Callable[[Array], Array], run: Run) -> float:
    """Return the length, in observations, of the wave at which a spectrum is highest.

    A reproduction reads it off the paper's grid. With the caller's λ, series or models it is the peak itself.
    """
    grid = FINE_GRID if run.has_own_rows or run.lamb else PAPER_GRID
    top = int(spectrum(grid).argmax())
    return float(2 * np.pi / grid[top]) if top else np.inf  # a peak at the grid's start stands for frequency zero
