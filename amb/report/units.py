"""The units in which a reader sees a component: factors become percent, and rounding errors become zero."""

import re
from dataclasses import dataclass

import numpy as np
import polars as pl

from amb.names import Array
from amb.results.decomposition import Decomposition, fitted_of
from amb.series import Series

# The components that swing about zero, or about one in logs. The others are in the data's units.
SWINGS = ("cycle", "seasonal", "calendar", "irregular")
ROUNDING = 1e-10
_RATE = re.compile(
    r"(?<![a-z])(rates?|ratio|share|percent(age)?|pct|tas[as]o?|taxa|taux)(?![a-z])|(?-i:Rate|UNRATE)|quote|inflation|%",
    re.IGNORECASE,
)
_NO_RATE = re.compile(r"exchange|price|index|temp|sales|[mb]illion|[$€£]", re.IGNORECASE)


@dataclass(frozen=True)
class Units:
    """`size` is the largest absolute value of the series."""

    log: bool
    size: float

    @classmethod
    def of(cls, series: Series, log: bool) -> "Units":
        return cls(log, float(np.fmax.reduce(np.abs(series.values))))

    def in_percent(self, component: str) -> bool:
        return component == "deviation" or (self.log and component in SWINGS)

    def shown(self, component: str, values: Array | pl.Series) -> Array:
        """Return a column of the components, or a limit of its band, as it is shown."""
        x = np.asarray(values, dtype=np.float64)
        if component not in (*SWINGS, "deviation"):
            return x
        return self.cleaned(100 * (x - 1) if self.log and component in SWINGS else x, self.in_percent(component))

    def cleaned(self, x: Array, percent: bool) -> Array:
        """Return the values with zeros where only rounding is left, so that a flat component is drawn flat."""
        return np.where(np.abs(x) <= ROUNDING * (100 if percent else self.size), 0.0, x)

    def label(self, component: str) -> str:
        if not self.in_percent(component):
            return "units of the data"
        return "% of trend" if component in ("cycle", "deviation") else "%"


def units_of(result: Decomposition) -> Units:
    return Units.of(fitted_of(result).series, result.log)


def is_rate(series: Series) -> bool:
    """Say whether a series seems to be in percent itself, so that its movements are spoken of in points.

    Its name may say so. Otherwise a rate is small and fractional, and ends near where it began.
    """
    y, name = series.values[~np.isnan(series.values)], series.name or ""
    if not 1 <= (size := np.abs(y).max()) <= 100 or _NO_RATE.search(name):
        return False
    early, late = (np.abs(part).mean() for part in np.array_split(y, 2))
    return bool(_RATE.search(name) or (size <= 30 and y.min() > 0 and (y % 1).any() and 1 / 3 < late / early < 3))
