"""A solved problem, and the components that follow from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from amb.algebra.polynomials import ONE, differences
from amb.arima.regression import Fit, empty_seasons, evaluate, filled
from amb.components.canonical import ComponentModels
from amb.components.estimates import extract
from amb.components.hp import HodrickPrescott
from amb.components.rows import COLUMNS, FACTOR_ROWS, TREND_CYCLE, Row, selectors
from amb.errors import ModelError
from amb.pipeline import long_run
from amb.pipeline.closures import Closures, with_zeros
from amb.pipeline.episodes import Episode, between_zero_and, episodes, shares
from amb.pipeline.method import Method, ModelBased
from amb.pipeline.sample_trend import has_sample_trend, split_on_sample
from amb.pipeline.totals import match_annual_totals
from amb.regressors.design import Column, Design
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
        if horizon < len(self.projection) and has_sample_trend(self):
            return self.rows(len(self.projection))[:, : len(self.y) + horizon]
        n = len(self.y)
        rows = self.method.estimate(self, horizon)
        if len(self.projection):
            rows += self.projected(max(horizon, len(self.projection)))[:, : n + horizon]
        if self.long_run_growth is not None:
            self.allocate(rows, long_run.departure(self, self.long_run_growth, n + horizon), "trend_cycle")
        if has_sample_trend(self):
            split_on_sample(self, rows)
        # What changes the seasonal afterwards comes out of the irregular, so the rows keep their sum.
        if self.annual_totals:
            self._match_totals(rows)
        if self.published is not None:
            start = self.published.first - self.design.first
            dates = slice(max(start, 0), max(min(start + self.published.effects.shape[1], n + horizon), 0))
            kept = self.published.effects[:, dates.start - start : max(dates.stop - start, 0)]
            kept = np.where(np.isnan(kept), rows[FACTOR_ROWS, dates], kept)
            rows[Row.NOISE, dates] += (rows[FACTOR_ROWS, dates] - kept).sum(axis=0)
            rows[FACTOR_ROWS, dates] = kept
            if self.annual_totals:  # a year that is partly kept makes up its total in the rest
                self._match_totals(rows, dates)
        return rows

    @cached_property
    def data(self) -> Array:
        """`y` with its zeros."""
        return self.y if self.closures is None else np.where(self.closures.zeros, 0.0, self.y)

    @cached_property
    def shifting_episodes(self) -> list[Episode]:
        """The episodes in the design's lists that hold a level shift, and so a lasting part."""
        lists = [x for x in (self.design.shocks, self.design.netted) if not all(outlier.passes for outlier in x)]
        return [x for outliers in lists for x in episodes(self.design, self.fit, outliers) if x.has_shift]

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
        """The log of their mean factor over the first year, which the trend takes from them."""
        if not self.log or not self.design.harmonics:
            return 0.0
        year = self.waves()[: self.timeline.per_year]
        return float(np.log(np.exp(year - year.mean()).mean()))

    def loadings(self, horizon: int = 0, like: "Solution | None" = None) -> Array:
        """Return what one unit of each regression coefficient adds to each row, at each date.

        The episodes are divided as in this solution, or as in one that it is `like`.
        """
        count = len(self.y) + horizon
        loadings = np.zeros((len(self.fit.beta), len(Row), count))
        for at, column in self._columns(count, like or self):
            self._place(loadings[at], [column], ONE)
        return loadings

    def effects(self, count: int) -> Array:
        """Return the regression effects in their rows. Those that go the same way are summed first."""
        groups: dict[tuple[str, bool], list[tuple[int, Column]]] = {}
        for at, column in self._columns(count, self):
            groups.setdefault((column.component, isinstance(column.term, Outlier)), []).append((at, column))
        rows = np.zeros((len(Row), count))
        for group in groups.values():
            places, columns = zip(*group, strict=True)
            self._place(rows, columns, self.fit.beta.take(places))
        return rows

    def _columns(self, count: int, like: "Solution") -> Iterator[tuple[int, Column]]:
        """Yield each column with the place of its coefficient. An outlier beside a level shift comes in two shares."""
        design = self.design
        divided: dict[Outlier, tuple[Array, Array]] = {}
        for episode in like.shifting_episodes:
            lasting, passing = shares(episode, design, self.y, count)
            divided |= dict(zip(episode.outliers, zip(lasting, passing, strict=True), strict=True))
        for at, column in enumerate(design.columns(count)):
            if not isinstance(column.term, Outlier) or column.term not in divided:
                yield at, column
                continue
            lasting, passing = divided[column.term]
            component = "cycle" if column.term in design.shocks else "irregular"
            yield at, column._replace(component="trend_cycle", values=lasting)
            yield at, column._replace(component=component, values=passing[:count])

    def _place(self, rows: Array, columns: Sequence[Column], beta: Array) -> None:
        """Add the summed effect of some columns of one component to its rows."""
        count, component = rows.shape[1], columns[0].component
        paths = [self.design.known_future(x, count) if component == "trend_cycle" else x.values for x in columns]
        longest = max(map(len, paths))
        effect = beta.dot(
            np.array([x if len(x) == longest else np.pad(x, (0, longest - len(x)), "edge") for x in paths])
        )
        if component == "cycle" and isinstance(columns[0].term, Outlier):
            rows[TREND_CYCLE] += self._shock(effect)
            return
        self.allocate(rows, effect, component)
        if isinstance(columns[0].term, Regressor):
            centre = sum(b * x.term.centre for x, b in zip(columns, beta, strict=True) if isinstance(x.term, Regressor))
            rows[Row.TREND] += centre
            rows[COLUMNS[component][-1]] -= centre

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
        n, rows, transform = len(self.y), self.rows(horizon), self.transform
        columns = dict(zip(COLUMNS, transform.inverse(selectors(tuple(COLUMNS)).dot(rows)), strict=True))
        observed, trend = columns["observed"], columns["trend"]
        observed[:n] = np.where(np.isnan(self.y), observed[:n], self.y) if self.fit.missing else self.y
        adjusted = transform.remove(observed, transform.combine(columns["seasonal"], columns["calendar"]))
        observed[:n] = self.y
        columns["seasonal"] *= self.method.shown_ratio(self, n + horizon)
        positive = trend if np.fmin.reduce(trend) > 0 else np.where(trend > 0, trend, np.nan)
        columns |= {"adjusted": adjusted, "deviation": 100.0 * (adjusted - trend) / positive}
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
        closed = self.closures.seasonal if self.closures else np.zeros(len(self.y), dtype=bool)
        match_annual_totals(rows, self.data, closed, self.annual_totals, self.transform, self.design, kept)

    def projected(self, horizon: int) -> Array:
        """Return what the projection adds to the rows. They are linear, so its departure goes through the filters.

        During an open episode it also says how the shock ends. A recovery takes back the shock, and what passes by
        the projection's end is cycle. Only the rest may bend the trend.
        """
        n, design, departure = len(self.y), self.design, self.departure
        beyond, recovery, lasting = horizon - len(departure), 0 * departure, departure
        if Outlier(design.first + n - 1, "AO") in design.shocks:
            shock = episodes(design, self.fit, design.shocks)[-1].effect[-1]
            recovery = between_zero_and(-shock, departure)
            lasting = between_zero_and(departure[-1] - recovery[-1], departure - recovery)
        alone = evaluate(replace(self.fit.model, mean=False), np.append(0 * self.fit.y, lasting))
        rows = extract(self.method.filters, alone, beyond)
        rows[Row.CYCLE, n : n + len(departure)] += departure - recovery - lasting
        if recovery.any():
            rows[TREND_CYCLE, n:] += self._shock(np.ones(n + horizon))[:, n:] * np.pad(recovery, (0, beyond), "edge")
        return rows

    def _shock(self, values: Array) -> Array:
        """Return a shock's shares of the trend and the cycle. At a gap it lies between its neighbours.

        Nothing shows that an episode with an AO at the last date will pass, so its forecast stays at the latest
        level. The trend takes that over at the pace at which the HP filter forgets.
        """
        n, shares = len(self.y), np.array([0 * values, values])
        if self.fit.missing:
            shares[1, :n] = filled(values[:n] + 0 * self.y)
        if Outlier(self.design.first + n - 1, "AO") in self.design.shocks:
            left = self.hp.kc ** (np.arange(1, len(values) - n + 1) / 2)
            shares[:, n:] = values[n - 1] * np.array([1 - left, left])
        return shares

    @property
    def hp(self) -> HodrickPrescott:
        """The filter that parts the trend from the cycle."""
        hp = self.method.filters.hp
        assert hp is not None
        return hp


def with_regressors(solution: Solution, table: Any) -> Solution:
    """Return a solution whose regressors also have the values of `table` beyond the sample.

    Values without dates begin with the series or, if they are too few to reach its end, after it.
    """
    design, timeline = solution.design, solution.series.timeline
    end = design.first + len(solution.y)
    newer = {}
    for stored in further_values(table, [x.name for x in design.regressors]):
        follows = stored.start is None and len(stored.values) < end
        newer[stored.name] = replace(stored.on(timeline), first=end) if follows else stored.on(timeline)
    longer = []
    for regressor in design.regressors:
        values = regressor.values
        if (new := newer.get(regressor.name)) is not None:
            rows = new.first + np.flatnonzero(~np.isnan(new.values))
            rows = rows[rows >= end]
            extra = max(int(rows.max(initial=0)) + 1 - regressor.first - len(values), 0)
            values = np.pad(values, (0, extra), constant_values=np.nan)
            values[rows - regressor.first] = new.values[rows - new.first]
        longer.append(replace(regressor, values=values))
    return replace(solution, design=replace(design, regressors=tuple(longer)))


def known_horizon(solution: Solution, horizon: int) -> int:
    """Return for how many of `horizon` dates beyond the sample every regressor is known."""
    end = solution.design.first + len(solution.y)
    return min([horizon, *(len(regressor.known_from(end)) for regressor in solution.design.regressors)])
