"""What every filter returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from amb.components.units import Estimates
from amb.errors import InputError, ModelError
from amb.io.pandas_index import to_pandas
from amb.series import Series
from amb.series.transform import transform_of
from amb.support.checks import between, frequencies, periods_ahead
from amb.support.types import Array, FilterComponent, Rule
from amb.turning.phases import phase_table, turn_table, without_rounding
from amb.turning.rules import Turns, turning_points

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Columns = Mapping[str, Array]
Responses = Mapping[str, NDArray[Any]]  # frequency responses by component; complex if the filter shifts phase


def trend_and_cycle(cycle: NDArray[Any]) -> Responses:
    """Return the responses of a filter whose trend is the series less its cycle."""
    return {"trend": 1 - cycle, "cycle": cycle}


@dataclass(frozen=True, repr=False, eq=False)
class FilterResult:
    """A series split by a filter.

    `method` is the name of the function in `amb.filters`, `parameters` holds its settings and estimates, and
    `notes` says what was filled or assumed. With `log`, the filter ran on natural logs: `trend` is then in
    the data's units, and the other components are factors near 1.
    """

    method: str
    parameters: Mapping[str, Any]
    notes: tuple[str, ...]
    log: bool
    # Arrays run from the first value of the series to its last, on the scale on which the filter ran.
    # Callables are partials of module-level functions, so that the result pickles.
    _series: Series
    _extent: slice
    _columns: Columns
    _response: Callable[[Array], Responses]
    _errors: Callable[[], Columns] | None = None
    _forecast: Callable[[int, bool], Columns] | None = None
    _trend_at: Callable[[Any], tuple[pl.Series, Array, Array]] | None = None

    @cached_property
    def components(self) -> pl.DataFrame:
        """`date` (or `t`), `observed`, `trend`, `cycle`, and whatever else the method extracts."""
        columns = self._series.on_every_row({name: self._in_units(x) for name, x in self._columns.items()})
        return self._series.table({"observed": self._series.values, **columns})

    def gain(self, omega: ArrayLike, component: FilterComponent = "cycle") -> Any:
        """Return the factor by which `component` scales a wave of `omega` radians an observation.

        Where the weights vary by date, this is the gain far from the ends (Christiano-Fitzgerald: at the middle date).
        """
        omega = frequencies(omega)
        self._require(component)
        return np.abs(self._response(omega.ravel())[component]).reshape(omega.shape)[()]

    def bands(self, component: FilterComponent = "trend", level: float = 0.95) -> pl.DataFrame:
        """Return `date, estimate, sd, lower, upper`: the total error, were the filter's own model true.

        The parameters are taken as known. `sd` is in logs when `log` is true.
        """
        if self._errors is None:
            raise ModelError(
                f"This {self.method} result has no standard errors. hp without extend= and generalized_hp "
                "have them, and amb.decompose gives the bands that follow from an ARIMA model."
            )
        self._require(component)
        band = self._band(self._columns[component], self._errors()[component], level)
        return self._series.table(self._series.on_every_row(band))

    def forecast(self, h: int, *, ar_only: bool = False) -> pl.DataFrame:
        """Return the components for `h` periods after the last value, from the filter's own model.

        Appending these forecasts to the series changes no estimate. `ar_only` drops the past shocks from
        the forecasts of the cycle and the seasonal, as Mohr (2005) does, and loses that property.
        """
        if self._forecast is None:
            raise ModelError(
                f"This {self.method} result has no model to forecast with. hp without extend=, trend_cycle "
                "and exponential_smoothing forecast, and so does amb.decompose."
            )
        parts = self._forecast(periods_ahead("h", h, 1), ar_only)
        columns = {"observed": np.sum(list(parts.values()), axis=0), **parts}
        return self._series.table({name: self._in_units(x) for name, x in columns.items()}, self._extent.stop)

    def trend_at(self, when: Any, level: float = 0.95) -> pl.DataFrame:
        """Return `date` (or `t`), `estimate, sd, lower, upper` for the trend at any dates or times."""
        if self._trend_at is None:
            raise ModelError(f"{self.method} has a trend only at the series' own dates. Use generalized_hp.")
        key, estimate, sd = self._trend_at(when)
        return pl.DataFrame({key.name: key, **self._band(estimate, sd, level)})

    def turning_points(self, component: FilterComponent = "cycle", *, rule: Rule = "amplitude") -> pl.DataFrame:
        """Return `date, kind` of the peaks and troughs, by a rule of `Decomposition.turning_points`."""
        return turn_table(self._turns(component, rule), self._series.timeline, self._extent.start)

    def phases(self, component: FilterComponent = "cycle", *, rule: Rule = "amplitude") -> pl.DataFrame:
        """Return the expansions and recessions between those turns, as `Decomposition.phases` does."""
        turns = self._turns(component, rule)
        estimates = Estimates({component: self._in_units(self._columns[component])}, self.log)
        return phase_table(turns, self._series.timeline, self._extent.start, estimates, component, self.log)

    def _turns(self, component: str, rule: str) -> Turns:
        self._require(component)
        size = 1.0 if self.log else float(np.nanmax(np.abs(self._series.values)))
        values = without_rounding(self._columns[component], size)
        return turning_points(values, rule, self._series.timeline.per_year)

    def to_pandas(self) -> pandas.DataFrame:
        """Return `components` on the caller's own index."""
        return to_pandas(self._series, self.components)

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw the series with its trend, and the cycle."""
        from amb.report.plots import filter_plot

        return filter_plot(self, ax=ax)

    def _repr_html_(self) -> str:
        from amb.report.notebook import filter_html

        return filter_html(self)

    def __repr__(self) -> str:
        label, rows = self._series.timeline.label, self._extent
        name = f" of {self._series.name!r}" if self._series.name else ""
        lines = [
            f"{self.method}{name}{' in logs' if self.log else ''}, {label(rows.start)} to {label(rows.stop - 1)}",
            "  " + ", ".join(f"{key}={short(value)}" for key, value in self.parameters.items()),
            "  components: " + ", ".join(["observed", *self._columns]),
            *(f"  note: {note}" for note in self.notes),
        ]
        return "\n".join(lines)

    def _require(self, component: str) -> None:
        if not isinstance(component, str) or component not in self._columns:
            raise InputError(f"{self.method} has no component {component!r}. Choose from {', '.join(self._columns)}.")

    def _band(self, estimate: Array, sd: Array, level: float) -> Columns:
        width = NormalDist().inv_cdf(0.5 + between("level", level, 0, 1) / 2) * sd
        limits = {"lower": self._in_units(estimate - width), "upper": self._in_units(estimate + width)}
        return {"estimate": self._in_units(estimate), "sd": sd, **limits}

    def _in_units(self, x: Array) -> Array:
        with np.errstate(over="ignore"):  # a limit far into the future may be infinite
            return transform_of(self.log).inverse(x)


def series_of(result: FilterResult) -> Series:
    return result._series  # noqa: SLF001


def values_of(result: FilterResult, component: str) -> Array:
    """Return a component from the first value of the series to its last, on the scale on which the filter ran."""
    result._require(component)  # noqa: SLF001
    return result._columns[component]  # noqa: SLF001


def has_bands(result: FilterResult) -> bool:
    return result._errors is not None  # noqa: SLF001


def short(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, tuple):
        return f"({', '.join(map(short, value))})"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {short(item)}" for key, item in value.items()) + "}"
    return str(value)
