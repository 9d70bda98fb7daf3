"""A solved problem, and the components that follow from it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from amb.algebra.polynomials import differences
from amb.arima.regression import Fit, empty_seasons, evaluate
from amb.components.canonical import ComponentModels
from amb.components.estimates import extract
from amb.components.hp import HodrickPrescott
from amb.components.rows import COLUMNS, FACTOR_ROWS, TREND_CYCLE, Row, selectors
from amb.errors import ModelError
from amb.identify.slips import likely_slips
from amb.pipeline import long_run
from amb.pipeline.closures import Closures, with_zeros
from amb.pipeline.effects import shock_in_trend_and_cycle, summed_effects, unit_effects
from amb.pipeline.episodes import Episode, between_zero_and, episodes
from amb.pipeline.method import Method, ModelBased
from amb.pipeline.sample_trend import has_sample_trend, split_on_sample
from amb.pipeline.totals import match_annual_totals
from amb.regressors.design import Design
from amb.regressors.outliers import Outlier
from amb.regressors.own import Regressor, further_values
from amb.series import Series
from amb.series.timeline import Timeline
from amb.series.transform import LOGS, Transform
from amb.support.types import AnnualTotals, Array, Centring


class Published(NamedTuple):
    """The `FACTOR_ROWS` that stay as they were, on the model's scale, from row `first` on.

    NaN stands for one that could not be projected.
    """

    first: int
    effects: Array


@dataclass(frozen=True, eq=False)
class Solution:
    """`y` holds the series from its first value to its last, and every array here starts at that first value.

    `projection` continues `y` with the user's forecasts. They move the estimates, and no coefficient. Any zeros of a
    series in logs are its `closures`, and are gaps in `y`.
    """

    series: Series
    y: Array
    transform: Transform
    design: Design
    fit: Fit
    method: Method
    annual_totals: AnnualTotals = False
    published: Published | None = None
    projection: Array = field(default_factory=lambda: np.empty(0))
    centring: Centring = "year"
    closures: Closures | None = None
    long_run_growth: float | None = None

    @property
    def timeline(self) -> Timeline:
        return self.series.timeline

    @property
    def log(self) -> bool:
        return self.transform is LOGS

    @property
    def models(self) -> ComponentModels:
        """The models of the components, which only the model-based method has."""
        if not isinstance(self.method, ModelBased):
            raise ModelError(
                "X-11 has no models of the components, and so nothing that follows from them, such as their spectra, "
                'weights, moments and error analysis. Decompose with method="model" for those.'
            )
        return self.method.models

    def rows(self, horizon: int = 0) -> Array:
        """Return the estimates on the model's scale, for the sample and `horizon` more dates."""
        count = len(self.y) + horizon
        on_sample_alone = has_sample_trend(self)
        if on_sample_alone and horizon < len(self.projection):
            return self.rows(len(self.projection))[:, :count]
        rows = self.method.estimate(self, horizon)
        if len(self.projection):
            rows += self.projected(max(horizon, len(self.projection)))[:, :count]
        if self.long_run_growth is not None:
            self.allocate(rows, long_run.departure(self, self.long_run_growth, count), "trend_cycle")
        if on_sample_alone:
            split_on_sample(self, rows)
        # What changes the seasonal afterwards comes out of the irregular, so the rows keep their sum.
        if self.annual_totals:
            self._match_totals(rows)
        if self.published is not None:
            self._keep_published(rows, self.published)
        return rows

    def _keep_published(self, rows: Array, published: Published) -> None:
        """Put the published factors in place of the estimated ones."""
        offset = published.first - self.design.first
        start = max(offset, 0)
        stop = max(min(offset + published.effects.shape[1], rows.shape[1]), start)
        dates = slice(start, stop)
        kept = published.effects[:, start - offset : stop - offset]
        kept = np.where(np.isnan(kept), rows[FACTOR_ROWS, dates], kept)
        rows[Row.NOISE, dates] += (rows[FACTOR_ROWS, dates] - kept).sum(axis=0)
        rows[FACTOR_ROWS, dates] = kept
        if self.annual_totals:  # a year that is partly kept makes up its total in the rest
            self._match_totals(rows, dates)

    @cached_property
    def data(self) -> Array:
        """`y` with its zeros."""
        return self.y if self.closures is None else np.where(self.closures.zeros, 0.0, self.y)

    @cached_property
    def slip_factors(self) -> dict[Outlier, float]:
        """The AOs that look like typing errors, each with the factor by which its value is off."""
        return likely_slips(self.design, self.fit, self.transform, self.data)

    @cached_property
    def shifting_episodes(self) -> list[Episode]:
        """The episodes in the design's lists that hold a level shift, and so a lasting part."""
        found = []
        for outliers in (self.design.shocks, self.design.netted):
            if not all(x.passes for x in outliers):
                found += [x for x in episodes(self.design, self.fit, outliers) if x.has_shift]
        return found

    @property
    def ends_in_shock(self) -> bool:
        """Whether a shock of the cycle has an AO at the last date, so that its end is unknown."""
        return Outlier(self.design.first + len(self.y) - 1, "AO") in self.design.shocks

    @cached_property
    def departure(self) -> Array:
        """The projection less the model's own forecasts, on the model's scale."""
        own = replace(self, projection=np.empty(0), long_run_growth=None).rows(len(self.projection))
        return self.transform.forward(self.projection) - own[:, len(self.y) :].sum(axis=0)

    def in_empty_season(self, count: int) -> np.ndarray:
        """Say for each of `count` dates whether its season never has a value, and so no known effect."""
        if not self.fit.has_empty_seasons:
            return np.zeros(count, dtype=bool)
        lag = self.timeline.seasonal_lag
        return np.isin(np.arange(count) % lag, empty_seasons(self.y, lag))

    def waves(self) -> Array:
        """Return the effect of the harmonics of the year on the sample."""
        at = self.design.harmonic_places
        return self.fit.beta[at] @ self.fit.regressors[at]

    @property
    def waves_bias(self) -> float:
        """The log of the harmonics' mean factor over the first year, which goes to the trend."""
        if not self.log or not self.design.harmonics:
            return 0.0
        year = self.waves()[: self.timeline.per_year]
        return float(np.log(np.exp(year - year.mean()).mean()))

    def loadings(self, horizon: int = 0, like: "Solution | None" = None) -> Array:
        """Return what one unit of each regression coefficient adds to each row, at each date.

        The episodes are divided as in this solution, or as in one that it is `like`.
        """
        return unit_effects(self, len(self.y) + horizon, like or self)

    def effects(self, count: int) -> Array:
        """Return the regression effects in their rows, for `count` dates. They must not be written to."""
        return self._effects_in_sample if count == len(self.y) else summed_effects(self, count)

    @cached_property
    def _effects_in_sample(self) -> Array:
        """The components, the checks and the bands all need these."""
        effects = summed_effects(self, len(self.y))
        effects.flags.writeable = False
        return effects

    def allocate(self, rows: Array, effect: Array, component: str) -> None:
        """Add an effect to the rows of its component. The HP split takes it to be level beyond its ends."""
        count = rows.shape[1]
        if component == "trend_cycle":
            cycle = self.hp.cycle(effect, differences(1))
            rows[Row.CYCLE] += cycle[:count]
            rows[Row.TREND] += (effect - cycle)[:count]
        else:
            rows[COLUMNS[component][-1]] += effect[:count]

    def columns(self, horizon: int = 0) -> dict[str, Array]:
        """Return the `COLUMNS` in the data's units. Beyond the sample, `observed` is the forecast."""
        n = len(self.y)
        transform = self.transform
        sums = selectors(tuple(COLUMNS)).dot(self.rows(horizon))
        columns = dict(zip(COLUMNS, transform.inverse(sums), strict=True))

        # The adjusted series comes from the data themselves, and at a gap from their interpolation.
        observed = columns["observed"]
        observed[:n] = np.where(np.isnan(self.y), observed[:n], self.y)
        columns["adjusted"] = transform.remove(observed, transform.combine(columns["seasonal"], columns["calendar"]))
        observed[:n] = self.y
        columns["seasonal"] *= self.method.shown_ratio(self, n + horizon)

        trend = columns["trend"]
        columns["deviation"] = 100.0 * (columns["adjusted"] - trend) / np.where(trend > 0, trend, np.nan)
        if self.closures is None:
            return columns
        closures = self._as_published(self.closures)
        return with_zeros(columns, closures, self._zeros_in_cycle(closures), self.timeline)

    def _as_published(self, closures: Closures) -> Closures:
        """A zero whose seasonal factor was published stays in the adjusted series, though it has since recurred."""
        if self.published is None:
            return closures
        is_known = ~np.isnan(self.published.effects[FACTOR_ROWS.index(Row.SEASONAL)])
        rows = self.design.first + np.arange(len(self.y))
        return closures.not_seasonal_at(np.isin(rows, self.published.first + np.flatnonzero(is_known)), self.timeline)

    def _zeros_in_cycle(self, closures: Closures) -> np.ndarray:
        """A closure is part of the cycle if it lasts over a month, or if a shock of the cycle lies beside it."""
        beside_shock = np.zeros(len(self.y) + 2, dtype=bool)
        for shock in self.design.shocks:
            at = shock.row - self.design.first
            beside_shock[at : at + 3] = True
        return closures.lasting | (closures.brief & beside_shock[1:-1])

    def _match_totals(self, rows: Array, kept: slice = slice(0)) -> None:
        """Make the adjusted series meet the annual totals, without a change at the `kept` dates."""
        closed = self.closures.seasonal if self.closures else np.zeros(len(self.y), dtype=bool)
        match_annual_totals(rows, self.data, closed, self.annual_totals, self.transform, self.design, kept)

    def projected(self, horizon: int) -> Array:
        """Return what the projection adds to the rows. They are linear, so its departure goes through the filters.

        During an open episode it also says how the shock ends. A recovery takes back the shock, and what passes by
        the projection's end is cycle. Only the rest may bend the trend.
        """
        n = len(self.y)
        departure = self.departure
        beyond = horizon - len(departure)
        recovery = np.zeros(len(departure))
        lasting = departure
        if self.ends_in_shock:
            latest_shock = episodes(self.design, self.fit, self.design.shocks)[-1].effect[-1]
            recovery = between_zero_and(-latest_shock, departure)
            lasting = between_zero_and(departure[-1] - recovery[-1], departure - recovery)

        zeros_with_gaps = 0 * self.fit.y
        alone = evaluate(replace(self.fit.model, mean=False), np.append(zeros_with_gaps, lasting))
        rows = extract(self.method.filters, alone, beyond)
        rows[Row.CYCLE, n : n + len(departure)] += departure - recovery - lasting
        if recovery.any():
            shares_of_shock = shock_in_trend_and_cycle(self, np.ones(n + horizon))[:, n:]
            rows[TREND_CYCLE, n:] += shares_of_shock * np.pad(recovery, (0, beyond), "edge")
        return rows

    @property
    def hp(self) -> HodrickPrescott:
        """The filter that separates the trend from the cycle."""
        hp = self.method.filters.hp
        assert hp is not None
        return hp


def with_regressors(solution: Solution, table: Any) -> Solution:
    """Return a solution whose regressors also have the values of `table` beyond the sample.

    Values without dates begin with the series or, if they are too few to reach its end, after it.
    """
    design = solution.design
    end = design.first + len(solution.y)
    newer = {}
    for stored in further_values(table, [x.name for x in design.regressors]):
        regressor = stored.on(solution.timeline)
        begins_after_series = stored.start is None and len(stored.array) < end
        newer[stored.name] = replace(regressor, first=end) if begins_after_series else regressor
    longer = tuple(_continued(x, newer[x.name], end) if x.name in newer else x for x in design.regressors)
    return replace(solution, design=replace(design, regressors=longer))


def _continued(regressor: Regressor, newer: Regressor, end: int) -> Regressor:
    """Return a regressor with the values that a `newer` one has from row `end` on."""
    rows = newer.first + np.flatnonzero(~np.isnan(newer.values))
    rows = rows[rows >= end]
    extra = max(int(rows.max(initial=0)) + 1 - regressor.first - len(regressor.values), 0)
    values = np.pad(regressor.values, (0, extra), constant_values=np.nan)
    values[rows - regressor.first] = newer.values[rows - newer.first]
    return replace(regressor, values=values)


def known_horizon(solution: Solution, horizon: int) -> int:
    """Return for how many of `horizon` dates beyond the sample every regressor is known."""
    end = solution.design.first + len(solution.y)
    return min([horizon, *(len(regressor.known_from(end)) for regressor in solution.design.regressors)])
