"""How X-11's components combine, and the dates on which it works."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from amb.support.types import Array


@dataclass(frozen=True)
class Mode:
    """A mode that `divides` has factors around one. The others have differences around zero."""

    name: str
    divides: bool

    @property
    def neutral(self) -> float:
        return 1.0 if self.divides else 0.0

    def remove(self, x: Array, component: Array) -> Array:
        return x / component if self.divides else x - component

    def combine(self, x: Array, component: Array) -> Array:
        return x * component if self.divides else x + component

    def irregular(self, seasonal_irregular: Array, seasonal: Array) -> Array:
        """Return what a seasonal leaves of a series without trend."""
        if self is PSEUDO_ADDITIVE:
            return seasonal_irregular - seasonal + 1
        return self.remove(seasonal_irregular, seasonal)

    def adjusted(self, x: Array, seasonal: Array, trend: Array) -> Array:
        """Return a series without its seasonal. Only the pseudo-additive mode needs the trend for that."""
        if self is PSEUDO_ADDITIVE:
            return x - trend * (seasonal - 1)
        return self.remove(x, seasonal)

    def changes(self, x: Array, lag: int = 1) -> Array:
        """Return the absolute changes along the first axis, as shares of the earlier value if the mode divides."""
        changes = np.abs(x[lag:] - x[:-lag])
        return changes / x[:-lag] if self.divides else changes


MULTIPLICATIVE = Mode("multiplicative", divides=True)  # C·S·I
ADDITIVE = Mode("additive", divides=False)  # C + S + I
LOG_ADDITIVE = Mode("log_additive", divides=False)  # the same, on the logs
PSEUDO_ADDITIVE = Mode("pseudo_additive", divides=True)  # C·(S + I - 1)
MODES = {mode.name: mode for mode in (MULTIPLICATIVE, ADDITIVE, LOG_ADDITIVE, PSEUDO_ADDITIVE)}


class Span(NamedTuple):
    """`length` dates, of which the first lies in season `first` of its calendar year, counted from 0.

    They include any `backcasts` and `forecasts`, which X-11 treats as data except where it chooses its filters.
    """

    period: int
    first: int
    length: int
    backcasts: int = 0
    forecasts: int = 0

    @property
    def seasons(self) -> np.ndarray:
        return (self.first + np.arange(self.length)) % self.period

    @property
    def years(self) -> np.ndarray:
        """The calendar year of each date, counted from 0."""
        return (self.first + np.arange(self.length)) // self.period

    @property
    def year_count(self) -> int:
        """The number of calendar years, whole or not."""
        return (self.first + self.length - 1) // self.period + 1

    @property
    def before_forecasts(self) -> slice:
        return slice(0, self.length - self.forecasts)

    @property
    def observed(self) -> slice:
        return slice(self.backcasts, self.length - self.forecasts)

    def of_season(self, season: int) -> slice:
        return slice((season - self.first) % self.period, None, self.period)

    def part(self, dates: slice) -> "Span":
        """Return some consecutive dates as a span of their own."""
        start, stop, _ = dates.indices(self.length)
        return Span(self.period, (self.first + start) % self.period, stop - start)
