"""A solved problem, and the components that follow from it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from amb.algebra.compiled import Array
from amb.algebra.polynomials import differences
from amb.arima.regression import Fit
from amb.components.canonical import ComponentModels, estimators
from amb.extraction.estimates import extract
from amb.identify.design import Design
from amb.pipeline.totals import match_annual_totals
from amb.series import Series

# The columns that add up to the series, on the model's scale.
TERMS = ("trend", "cycle", "seasonal", "calendar", "irregular")
COLUMNS = ("observed", *TERMS, "trend_cycle", "adjusted", "deviation")


def as_terms(parts: Array) -> Array:
    """Turn the model's `PARTS` into `TERMS`: the transitory joins the irregular, and leaves its row to the calendar."""
    terms = parts.copy()
    terms[3], terms[4] = 0.0, parts[3] + parts[4]
    return terms


class Published(NamedTuple):
    """Seasonal and calendar effects that stay as they were, on the model's scale, from row `first` on.

    NaN stands for one that could not be projected.
    """

    first: int
    effects: Array


@dataclass(frozen=True, eq=False)
class Solution:
    """`y` holds the series from its first value to its last, and every array here starts at that first value."""

    series: Series
    y: Array
    log: bool
    design: Design
    fit: Fit
    models: ComponentModels
    annual_totals: bool = False
    published: Published | None = None

    def terms(self, horizon: int = 0) -> Array:
        """Return the `TERMS` on the model's scale, for the sample and `horizon` more dates."""
        n, terms = len(self.y), as_terms(extract(self.models, self.fit, horizon))
        if self.log:
            self._centre(terms)
        if self.design:
            terms += (self.fit.beta @ self.loadings(horizon).reshape(len(self.fit.beta), -1)).reshape(terms.shape)
        # What changes the seasonal afterwards comes out of the irregular, so the terms keep their sum.
        if self.annual_totals:
            change = match_annual_totals(self.y, terms[2] + terms[3], self.log, self.design)
            terms[2] -= change
            terms[4] += change
        if self.published is not None:
            start = self.published.first - self.design.first
            rows = slice(max(start, 0), max(min(start + self.published.effects.shape[1], n + horizon), 0))
            kept = self.published.effects[:, rows.start - start : max(rows.stop - start, 0)]
            kept = np.where(np.isnan(kept), terms[2:4, rows], kept)
            terms[4, rows] += (terms[2:4, rows] - kept).sum(axis=0)
            terms[2:4, rows] = kept
        return terms

    def loadings(self, horizon: int = 0) -> Array:
        """Return what one unit of each regression coefficient adds to each of the `TERMS`, at each date."""
        n, hp = len(self.y), estimators(self.models).hp
        columns = self.design.columns(n + horizon)
        loadings = np.zeros((len(columns), len(TERMS), n + horizon))
        for loading, column in zip(loadings, columns, strict=True):
            if column.home != "trend_cycle":
                loading[TERMS.index(column.home)] = column.values
                continue
            # The HP split sees the effect as far as it is known, and level from there on.
            values = self.design.known_future(column, n + horizon)
            assert hp is not None
            loading[1] = hp.cycle_filter.apply(values, differences(1))[: n + horizon]
            loading[0] = column.values - loading[1]
        return loadings

    def columns(self, horizon: int = 0) -> dict[str, Array]:
        """Return the `COLUMNS` in the data's units. Beyond the sample, `observed` is the forecast."""
        n, terms = len(self.y), self.terms(horizon)
        trend, cycle, seasonal, calendar, irregular = np.exp(terms) if self.log else terms
        observed = self.y
        if horizon or len(self.fit.gaps):
            observed = np.exp(terms.sum(axis=0)) if self.log else terms.sum(axis=0)
            np.copyto(observed[:n], self.y, where=~np.isnan(self.y))
        adjusted = observed / (seasonal * calendar) if self.log else observed - (seasonal + calendar)
        trend_cycle = trend * cycle if self.log else trend + cycle
        deviation = 100 * (adjusted - trend) / (trend if self.log else np.where(trend > 0, trend, np.nan))
        if len(self.fit.gaps):
            observed[self.fit.gaps] = np.nan
        values = observed, trend, cycle, seasonal, calendar, irregular, trend_cycle, adjusted, deviation
        return dict(zip(COLUMNS, values, strict=True))

    def _centre(self, terms: Array) -> None:
        """Make the seasonal factors of whole years, and the irregular ones, average one. The trend takes the rest.

        Their logs average zero, which would leave the adjusted series below the raw one on average.
        """
        n, period = len(self.y), self.fit.model.period or 1
        for row, count in ((2, period * (n // period) or n), (4, n)):
            bias = np.log(np.exp(terms[row, :count]).sum() / count)
            terms[row] -= bias
            terms[0] += bias
