"""X-11 as a linear filter: additive, symmetric, and without its treatment of extreme values.

With M the year average, S a seasonal filter and H a Henderson average, the adjusted series is A times the series:

    A = 1 - (1 - M) S₁₀ [1 - H₇ (1 - (1 - M)² S₅)]

and the trend-cycle is H₁₂ A times it. The numbers are those of the tables in pass D.
"""

import math
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np

from amb.algebra.polynomials import applied, continued
from amb.arima.model import Arima
from amb.components.filters import Filters
from amb.components.hp import HodrickPrescott
from amb.components.rows import Row
from amb.support.types import Array
from amb.x11.passes import Chosen
from amb.x11.seasonal import STABLE, symmetric_weights, year_weights
from amb.x11.trend import henderson_weights


def adjustment_weights(period: int, chosen: Chosen) -> Array:
    """Return the weights of A."""
    without_trend = _rest(year_weights(period))
    first_seasonal = _in_turn(without_trend, _across_years(chosen.first_seasonal, period), without_trend)
    trend = _in_turn(_rest(first_seasonal), henderson_weights(chosen.first_trend))
    return _rest(_in_turn(_rest(trend), _across_years(chosen.seasonal, period), without_trend))


@lru_cache(maxsize=64)
def _weights(period: int, chosen: Chosen, cycle_from: str) -> tuple[Array, Array]:
    """Return the weights of the adjusted series and of the trend-cycle, at one length."""
    adjusted = adjustment_weights(period, chosen)
    if cycle_from == "adjusted":
        return adjusted, adjusted
    return np.pad(adjusted, chosen.trend // 2), _in_turn(adjusted, henderson_weights(chosen.trend))


def _in_turn(*filters: Array) -> Array:
    return reduce(np.convolve, filters)


def _rest(weights: Array) -> Array:
    """Return the filter that gives what another leaves."""
    rest = -weights
    rest[len(rest) // 2] += 1.0
    return rest


def _across_years(names: tuple[str, ...], period: int) -> Array:
    """Return a seasonal filter's weights on the dates.

    Filters that differ by season are averaged. The stable seasonal has no fixed weights, so the longest filter stands
    in for it.
    """
    filters = [symmetric_weights("3x15" if name == STABLE else name) for name in names]
    years = max(map(len, filters))
    weights = np.zeros((years - 1) * period + 1)
    weights[::period] = np.mean([np.pad(x, (years - len(x)) // 2) for x in filters], axis=0)
    return weights


@dataclass(eq=False)
class LinearX11(Filters):
    """The linear form of the filters that X-11 has `chosen`, and the HP filter after them."""

    model: Arima
    hp: HodrickPrescott
    period: int
    chosen: Chosen
    cycle_from: str

    def __post_init__(self) -> None:
        self.remainder = Row.TREND
        self.margin = len(self.model.polynomials.ar) + len(self.model.polynomials.ma)
        self._adjusted, self._trend_cycle = _weights(self.period, self.chosen, self.cycle_from)

    def apply(self, x: Array, *, forecasts: bool = False) -> Array:
        ar = self.model.polynomials.ar
        length = x.shape[-1]
        half_width = len(self._adjusted) // 2
        # The filtered series obeys the AR polynomial too, once the filter has left the given values behind.
        beyond = half_width + len(ar)
        longer = continued(x.reshape(-1, length), ar, half_width + beyond, half_width + beyond)
        adjusted = applied(self._adjusted, longer[:, beyond:-beyond])
        longer_trend_cycle = applied(self._trend_cycle, longer)
        trend_cycle = longer_trend_cycle[:, beyond:-beyond]

        rows = np.zeros((len(longer), len(Row), length))
        rows[:, Row.CYCLE] = self.hp.cycle(longer_trend_cycle, ar)[:, beyond:-beyond]
        rows[:, Row.TREND] = trend_cycle - rows[:, Row.CYCLE]
        rows[:, Row.SEASONAL] = x.reshape(-1, length) - adjusted
        rows[:, Row.NOISE] = adjusted - trend_cycle
        return rows.reshape(*x.shape[:-1], len(Row), length)

    @property
    def memory(self) -> int:
        return 2 * self.margin + len(self._adjusted) // 2 + math.ceil(14 / (1 - math.sqrt(self.hp.kc)))

    @property
    def own_weight(self) -> float:
        """The weight of a date's own value in its trend-cycle."""
        return float(self._trend_cycle[len(self._trend_cycle) // 2])

    def gain(self, component: str, omega: Array) -> Array:
        """Return the gain of the filter for "adjusted" or for "cycle"."""
        weights = self._adjusted if component == "adjusted" else self._trend_cycle
        lags = np.arange(len(weights)) - len(weights) // 2
        gain = np.abs(np.cos(np.outer(omega, lags)).dot(weights))
        return gain if component == "adjusted" else gain * self.hp.cycle_gain(omega)
