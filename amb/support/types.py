"""Types that every layer shares. Names are literals, so that a type checker refuses a misspelt one."""

import datetime
import os
from collections.abc import Iterable, Sequence
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray


class _Period(Protocol):
    @property
    def ordinal(self) -> int: ...


class FittedArima(Protocol):
    """A fitted statsmodels ARIMA or SARIMAX."""

    @property
    def polynomial_seasonal_ar(self) -> Any: ...


DAYS_A_YEAR = 365.2425
WEEKS_A_YEAR = 52.1775

Array: TypeAlias = NDArray[np.float64]
Data: TypeAlias = Any  # values, a pandas or polars series or frame, or a path: pandas has no types of its own
PathLike: TypeAlias = str | os.PathLike[str]
When: TypeAlias = str | int | np.integer[Any] | datetime.date | np.datetime64 | _Period
Dates: TypeAlias = When | Iterable[When] | Literal[False]
Texts: TypeAlias = bool | str | Iterable[str]
Order: TypeAlias = Sequence[int] | np.ndarray[Any, Any]

Destination = Literal["trend", "cycle", "trend_cycle", "seasonal", "calendar", "irregular"]
Component = Literal["observed", Destination, "adjusted", "deviation"]
TableColumn = Literal[
    Component,
    "seasonal_calendar",
    "calendar_adjusted",
    "adjusted_change",
    "cycle_percent",
    "cycle_real_time",
    "seasonal_week",
    "seasonal_year",
]
ModelComponent = Literal["trend", "cycle", "seasonal", "transitory", "irregular", "trend_cycle", "adjusted"]
FilterComponent = Literal["trend", "cycle", "seasonal", "irregular", "trend_cycle", "adjusted"]
LinearFilter = Literal[
    "hp",
    "generalized_hp",
    "trend_cycle",
    "exponential_smoothing",
    "baxter_king",
    "christiano_fitzgerald",
    "butterworth",
    "hamming",
    "x11",
    "hp_x11",
]
AnnualTotals = bool | Literal["calendar_adjusted"]
MethodName = Literal["model", "x11"]
Log = bool | Literal["already", "percent"]
Shocks = Literal["lasting", "all", "none"]
Centring = Literal["year", "sample"]
CycleSource = Literal["trend_cycle", "adjusted"]
Error = Literal["revision", "total"]
Rule = Literal["amplitude", "kaiser-maravall", "bry-boschan"]
UpdatePolicy = Literal["none", "filter", "coefficients", "all"]
ReplayPolicy = Literal["all", "coefficients", "filter", "hindsight"]
EstimatePlot = Literal["overview", "series", "components", "cycle", "forecast", "growth", "probability", "history"]
ModelPlot = Literal["spectra", "gains", "phases", "weights", "revisions"]
Plot = Literal[EstimatePlot, "revisions", "spectra", "gains", "seasonal", "residuals"]
