"""A method turns the regARIMA fit into components. Here are the interface of a method, and the model-based one.

Whatever the method, its errors come from linear `filters`, so there is one theory of bands.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np

from amb.algebra.polynomials import causal_half, multiply
from amb.algebra.spectrum import numerator_over
from amb.arima.model import Arima
from amb.components.canonical import ComponentModels, estimators, split_like, stationary_trend
from amb.components.estimates import extract
from amb.components.filters import Filters
from amb.components.rows import IRREGULAR, Row
from amb.pipeline.centring import centre_on_known_seasons, centre_on_moving_year, centre_on_sample
from amb.support.types import Array, Error
from amb.x11.seasonality import SeasonalityTests, seasonality_tests

if TYPE_CHECKING:
    from amb.pipeline.solution import Solution


class Method(ABC):
    """Rows are those of `components/rows.py`, on the model's scale. `fullest_error` is the default for growth."""

    fullest_error: ClassVar[Error]

    @property
    @abstractmethod
    def filters(self) -> Filters:
        """The linear filters behind the errors."""

    @property
    @abstractmethod
    def cycle_from(self) -> str:
        """The series that the HP filter splits: "trend_cycle" or "adjusted"."""

    @property
    @abstractmethod
    def has_seasonal_model(self) -> bool:
        """Whether the ARIMA model has a seasonal."""

    @property
    @abstractmethod
    def stationary_trend(self) -> Array:
        """The AR polynomial of the slow swings in the adjusted series, without its unit roots."""

    @property
    @abstractmethod
    def own_weight(self) -> float:
        """The weight of a date's own value in its trend-cycle."""

    @abstractmethod
    def gain(self, component: Literal["adjusted", "cycle"], omega: Array) -> Array:
        """Return the share of a wave of each frequency that the `filters` pass to a component."""

    @abstractmethod
    def for_model(self, model: Arima) -> "Method | None":
        """Return the method with its filters for another model, or `None` if that has none."""

    @abstractmethod
    def estimate(self, solution: "Solution", horizon: int) -> Array:
        """Return the rows with their regression effects, for the sample and `horizon` more dates."""

    @abstractmethod
    def completed(self, solution: "Solution", rows: Array, effects: Array | float) -> Array:
        """Return the rows that the `filters` gave, centred and with the regression `effects`. They change in place."""

    @abstractmethod
    def seasonal_irregular(self, solution: "Solution") -> Array:
        """Return the sample without its trend-cycle and regression effects, as factors in logs. Gaps are NaN."""

    def seasonality(self, solution: "Solution") -> SeasonalityTests:
        """Return X-11's tests of seasonality, on the `seasonal_irregular`."""
        timeline = solution.timeline
        first_season = int(timeline.season(solution.design.first))
        values = self.seasonal_irregular(solution)
        return seasonality_tests(values, timeline.per_year, first_season, solution.transform.neutral)

    def extremes(self, solution: "Solution") -> np.ndarray:
        """Say at each date of the sample whether the method gave its irregular no weight."""
        return np.zeros(len(solution.y), dtype=bool)

    def shown_ratio(self, solution: "Solution", count: int) -> Array | float:
        """Return, for `count` dates, the column `seasonal` over the seasonal that adjustment removes."""
        return 1.0

    def further_revisions(self, solution: "Solution", horizon: int) -> Array:
        """Return the shifts in the rows that the `filters` do not account for. Each is one standard deviation."""
        return np.zeros((0, len(Row), len(solution.y) + horizon))


@dataclass(frozen=True, eq=False)
class ModelBased(Method):
    """The Wiener-Kolmogorov filters of the canonical component `models`."""

    fullest_error = "total"
    models: ComponentModels

    @property
    def filters(self) -> Filters:
        return estimators(self.models)

    @property
    def cycle_from(self) -> str:
        return self.models.cycle_from

    @property
    def has_seasonal_model(self) -> bool:
        return self.models.seasonal is not None

    @property
    def stationary_trend(self) -> Array:
        return stationary_trend(self.models)

    @property
    def own_weight(self) -> float:
        models = self.models
        if models.trend_cycle is None:
            return 0.0
        others = multiply(*(part.ar for part in (models.seasonal, models.transitory) if part))
        half = causal_half(numerator_over(models.trend_cycle, others), models.model.polynomials.ma)
        return 2 * float(half[0])

    def gain(self, component: Literal["adjusted", "cycle"], omega: Array) -> Array:
        if component == "cycle" and self.models.cycle is None:
            return np.zeros(len(omega))
        return self.models.estimator(component).gain(omega)

    def for_model(self, model: Arima) -> Method | None:
        models = split_like(self.models, model)
        return None if models is None else ModelBased(models)

    def estimate(self, solution: "Solution", horizon: int) -> Array:
        rows = extract(self.filters, solution.fit, horizon)
        return self.completed(solution, rows, solution.effects(rows.shape[1]))

    def completed(self, solution: "Solution", rows: Array, effects: Array | float) -> Array:
        if solution.fit.has_empty_seasons:
            centre_on_known_seasons(solution, rows)
        if solution.log:
            centre_on_sample(solution, rows)
        rows += effects
        if solution.log and solution.centring == "year":
            centre_on_moving_year(solution, rows)
        return rows

    def seasonal_irregular(self, solution: "Solution") -> Array:
        rows = self.completed(solution, extract(self.filters, solution.fit), 0.0)
        both = rows[[Row.SEASONAL, *IRREGULAR]].sum(axis=0)
        return solution.transform.inverse(np.where(np.isnan(solution.y), np.nan, both))
