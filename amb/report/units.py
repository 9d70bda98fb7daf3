"""The units in which a reader sees a component, in summaries, plots and pages. Rounding errors become zero.

The components that swing are shown in percent of their base, in logs and in levels alike. Those of a rate are in
points, and those of a series whose growth is a difference are in the units of the data.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from amb.components.units import DATA_UNITS, PERCENT, POINTS, SWINGS, Estimates
from amb.results.decomposition import Decomposition, fitted_of
from amb.results.history import History, replay_of
from amb.series import Series
from amb.support.types import Array

# How a unit follows a number in a sentence, and how it labels an axis.
SIGNS = {PERCENT: "%", POINTS: " points", DATA_UNITS: " units"}
LABELS = {PERCENT: "%", POINTS: "points", DATA_UNITS: "units of the data"}
ROUNDING = 1e-10  # relative to the series, or to 100%
LARGEST_UNNAMED_RATE = 30  # percent
_RATE = re.compile(
    r"(?<![a-z])(rates?|ratio|share|percent(age)?|pct|tas[as]o?|taxa|taux)(?![a-z])|(?-i:Rate|UNRATE)|quote|inflation|%",
    re.IGNORECASE,
)
_NO_RATE = re.compile(r"exchange|price|index|temp|sales|[mb]illion|[$€£]", re.IGNORECASE)


@dataclass(frozen=True)
class Units:
    """The units of one result.

    `swing` is the unit of the components that swing about zero or one: the cycle, deviation, seasonal, calendar and
    irregular. `size` is the largest absolute value of the series.
    """

    estimates: Estimates
    swing: str
    size: float

    @classmethod
    def of(cls, series: Series, estimates: Estimates, percent: bool) -> "Units":
        size = float(np.fmax.reduce(np.abs(series.values)))
        return cls(estimates, PERCENT if percent else unit_of_differences(series), size)

    @classmethod
    def without_bases(cls, series: Series, log: bool) -> "Units":
        """Return the units of components that are shown as they were estimated: in percent if they are factors."""
        return cls.of(series, Estimates({}, log), log)

    def at(self, rows: slice | int, columns: Mapping[str, Array] | None = None) -> "Units":
        """Return the units for values at some rows, of these columns or of the result's own."""
        estimates = self.estimates._replace(columns=columns or self.estimates.columns)
        return replace(self, estimates=estimates.at(rows))

    @property
    def percent(self) -> bool:
        return self.swing == PERCENT

    @property
    def sign(self) -> str:
        """The unit of the swings as it follows a number, such as "%" or " points"."""
        return SIGNS[self.swing]

    def shown(self, component: str, values: Array | pl.Series) -> Array:
        """Return a column of the components, or a limit of its band, as it is shown."""
        x = np.asarray(values, dtype=np.float64)
        if component not in SWINGS:
            return x
        return self.cleaned(self.estimates.converted(component, x, self.swing), self.percent)

    def column(self, component: str) -> Array:
        """Return a column of the components as it is shown."""
        return self.shown(component, self.estimates.columns[component])

    def from_model_scale(self, error: float) -> float:
        """Convert a small error to the unit of the swings, at the latest level of the trend."""
        trend = self.estimates.columns["trend"]
        levels = trend[np.abs(trend) > 0]  # a business that has closed for good has a trend of zero
        level = float(levels[-1]) if len(levels) else 1.0
        amount = error * level if self.estimates.log else error
        if self.percent:
            amount = 100 * amount / level
        return float(self.cleaned(np.array(amount), self.percent))

    def cleaned(self, x: Array, percent: bool) -> Array:
        """Return the values with zeros where only rounding is left, so that a flat component is drawn flat."""
        return np.where(np.abs(x) <= ROUNDING * (100 if percent else self.size), 0.0, x)

    def label(self, component: str) -> str:
        """Return a component's unit as it labels an axis."""
        if component not in SWINGS:
            return LABELS[DATA_UNITS]
        return "% of trend" if self.percent and component in ("cycle", "deviation") else LABELS[self.swing]


def units_of(result: Decomposition) -> Units:
    """Return the units in which a result's components are shown."""
    fitted = fitted_of(result)
    is_logged = isinstance(fitted.asked.log, str)  # data that are logs are small and level, like a rate
    percent = is_logged or (fitted.growth_in_percent and not is_rate(fitted.series))
    unit = fitted.estimates.swing_unit(percent)
    return Units.of(fitted.series, fitted.estimates, percent=unit == PERCENT)


def unit_of_differences(series: Series) -> str:
    """Return the unit of a difference between two values of a series: points for a rate."""
    return POINTS if is_rate(series) else DATA_UNITS


def unit_of_revisions(history: History) -> str:
    return unit_of_differences(replay_of(history).series) if history.unit == DATA_UNITS else PERCENT


def is_rate(series: Series) -> bool:
    """Say whether a series seems to be in percent itself, so that its movements are spoken of in points.

    Its name may say so. Otherwise a rate is small, positive and fractional, and ends near where it began.
    """
    values = series.values[~np.isnan(series.values)]
    size = np.abs(values).max()
    if not 1 <= size <= 100 or _NO_RATE.search(series.name or ""):
        return False
    if is_named_as_rate(series):
        return True
    if size > LARGEST_UNNAMED_RATE or values.min() <= 0:
        return False
    early, late = (half.mean() for half in np.array_split(values, 2))
    is_fractional = (values % 1).any()
    return bool(is_fractional and 1 / 3 < late / early < 3)


def is_named_as_rate(series: Series) -> bool:
    return bool(_RATE.search(series.name or ""))
