"""X-11 as the method of a solution.

The best forecasts of X-11's components are its linear filters applied to the model's forecasts. So the rows are those
of the linear filters, plus X-11's departure from them: in the seasonal as far as X-11 projects its factors, and in the
trend-cycle over the sample, after which it fades in a year. The HP filter splits that extended trend-cycle.
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from amb.algebra.polynomials import differences
from amb.arima.model import Arima, with_bounded_ma
from amb.components.allocation import slow_roots
from amb.components.estimates import extract
from amb.components.hp import hodrick_prescott
from amb.components.rows import TREND_CYCLE, Row
from amb.pipeline.centring import centre_on_known_seasons, centre_on_moving_year
from amb.pipeline.method import Method
from amb.pipeline.x11_run import X11Run
from amb.support.types import Array
from amb.x11.linear import LinearX11
from amb.x11.modes import PSEUDO_ADDITIVE
from amb.x11.quality import seasonality_of
from amb.x11.seasonality import SeasonalityTests

if TYPE_CHECKING:
    from amb.pipeline.solution import Solution


@dataclass(frozen=True, eq=False)
class X11Method(Method):
    """A `run` of X-11, with the `linear` form of the filters that it chose."""

    fullest_error = "revision"
    run: X11Run
    linear: LinearX11

    @classmethod
    def of(cls, run: X11Run, lamb: float, cycle_from: str) -> "X11Method":
        model = with_bounded_ma(run.fit.model)  # the errors of a root on the unit circle are those of one near it
        linear = LinearX11(model, hodrick_prescott(lamb), run.tables.span.period, run.tables.filters, cycle_from)
        return cls(run, linear)

    @property
    def filters(self) -> LinearX11:
        return self.linear

    @property
    def cycle_from(self) -> str:
        return self.linear.cycle_from

    @property
    def has_seasonal_model(self) -> bool:
        return any(self.linear.model.seasonal_order)

    @property
    def stationary_trend(self) -> Array:
        return slow_roots(self.linear.model)

    @property
    def own_weight(self) -> float:
        return self.linear.own_weight

    def gain(self, component: Literal["adjusted", "cycle"], omega: Array) -> Array:
        return self.linear.gain(component, omega)

    def for_model(self, model: Arima) -> Method:
        return X11Method(self.run, replace(self.linear, model=with_bounded_ma(model)))

    def estimate(self, solution: "Solution", horizon: int) -> Array:
        rows = self._rows(self.run, solution, horizon)
        rows = self.completed(solution, rows, solution.effects(rows.shape[1]))
        # X-11 has centred the factors on values that were interpolated, where the true ones are zero or unknown.
        is_closed = solution.closures is not None and solution.closures.seasonal.any()
        if solution.log and (is_closed or solution.fit.has_empty_seasons):
            centre_on_moving_year(solution, rows, moves_level=True)
        return rows

    def completed(self, solution: "Solution", rows: Array, effects: Array | float) -> Array:
        if solution.fit.has_empty_seasons:
            centre_on_known_seasons(solution, rows)
        rows += effects
        return rows

    def further_revisions(self, solution: "Solution", horizon: int) -> Array:
        """Return what rests on the extreme values and the end filters, which later data will settle otherwise."""
        settled = self.run.settled()
        if settled is None:
            return super().further_revisions(solution, horizon)
        return np.array([self._rows(settled, solution, horizon) - self._rows(self.run, solution, horizon)])

    def seasonal_irregular(self, solution: "Solution") -> Array:
        values = self._on_sample(solution, self.run.seasonal_irregular(), np.nan)
        return np.where(np.isnan(solution.y), np.nan, values)

    def seasonality(self, solution: "Solution") -> SeasonalityTests:
        return seasonality_of(self.run.tables)

    def extremes(self, solution: "Solution") -> np.ndarray:
        tables = self.run.tables
        return self._on_sample(solution, tables.weights[tables.span.observed], 1.0) == 0

    def shown_ratio(self, solution: "Solution", count: int) -> Array | float:
        """The pseudo-additive factor scales the trend, and so is not the ratio of the series to the adjusted one.

        A factor that is kept as published is shown as that ratio, since it must keep the adjusted series as it was.
        """
        tables = self.run.tables
        if tables.mode is not PSEUDO_ADDITIVE or not solution.log:
            return 1.0
        to_d10 = (tables.seasonal * tables.adjusted / tables.series)[tables.span.backcasts :]
        to_d10 = self._on_sample(solution, to_d10, 1.0, count)
        if solution.published is not None:
            start = solution.published.first - solution.design.first
            to_d10[max(start, 0) : max(start + solution.published.effects.shape[1], 0)] = 1.0
        return to_d10

    def _on_sample(self, solution: "Solution", values: Array, fill: float, count: int | None = None) -> Array:
        """Place values that start with the run's first date on the solution's dates. It may have zeros at its ends."""
        count = len(solution.y) if count is None else count
        return np.pad(values, (self._offset(solution), count), constant_values=fill)[:count]

    def _offset(self, solution: "Solution") -> int:
        """Return the date of the solution at which the run starts, which is after any leading zeros."""
        return self.run.design.first - solution.design.first

    def _rows(self, run: X11Run, solution: "Solution", horizon: int) -> Array:
        """Return the rows of the linearised series: those of the linear filters, plus the run's departure from them."""
        estimates = run.estimates(self.cycle_from)
        first = self._offset(solution)
        period = run.tables.span.period
        rows = extract(self.linear, solution.fit, max(horizon, run.tables.span.forecasts, period))
        count = rows.shape[1]

        seasonal = estimates.seasonal - rows[Row.SEASONAL, first : first + len(estimates.seasonal)]
        # Beyond the tables, only the level departs: factors that average one have logs that average below zero.
        level_before = seasonal[:period].mean()
        level_after = seasonal[-period:].mean()
        seasonal = _continued(seasonal, level_before, level_after, first, count)

        if self.cycle_from == "adjusted":
            trend_cycle = -seasonal
        else:
            linear = rows[TREND_CYCLE, first : first + len(estimates.trend_cycle)].sum(axis=0)
            in_sample = estimates.trend_cycle - linear
            fading = np.linspace(in_sample[-1], -level_after, period + 1)[1:]
            trend_cycle = _continued(np.append(in_sample, fading), -level_before, -level_after, first, count)
        cycle = self.linear.hp.cycle(trend_cycle, differences(1))

        rows[Row.SEASONAL] += seasonal[1:-1]
        rows[Row.CYCLE] += cycle[1:-1]
        rows[Row.TREND] += (trend_cycle - cycle)[1:-1]
        rows[Row.NOISE] -= (seasonal + trend_cycle)[1:-1]
        return rows[:, : len(solution.y) + horizon]


def _continued(values: Array, before: float, after: float, first: int, count: int) -> Array:
    """Return `count` dates and one more at each end, with the `values` from `first` on, and constants around them."""
    return np.concatenate((np.full(first + 1, before), values, np.full(count + 1 - first - len(values), after)))
