"""The three passes of X-11.

Each pass takes a year's average for a first trend, finds a first seasonal around it, and smooths what that leaves
into a better trend. Around that trend it finds a better seasonal. Passes B and C serve only to find the extreme
values, which the next pass leaves out. Pass D gives the results.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from amb.support.types import Array
from amb.x11 import extremes
from amb.x11.modes import LOG_ADDITIVE, PSEUDO_ADDITIVE, Mode, Span
from amb.x11.options import X11, filters_by_season
from amb.x11.seasonal import STABLE, YEARS_FOR_3X15, filter_by_ratio, seasonal, year_average
from amb.x11.trend import Henderson, henderson_for, noise_ratio, trend, usual_henderson

AUTOMATIC = ("msr", "x11default")  # the seasonal filters that start with 3x3 and go on with 3x5


class Chosen(NamedTuple):
    """The filters of pass D. The seasonal ones are named for each season, from the first of the year."""

    first_seasonal: tuple[str, ...]  # of D5
    first_trend: int  # terms, of D7
    seasonal: tuple[str, ...]  # of D10
    trend: int  # terms, of D12


@dataclass(frozen=True, eq=False)
class Tables:
    """What X-11 makes of a series. Each table covers the whole span, and is in the data's units or a factor."""

    span: Span
    mode: Mode
    series: Array  # B1
    seasonal: Array  # D10
    adjusted: Array  # D11
    trend_cycle: Array  # D12
    irregular: Array  # D13
    weights: Array  # C17, the irregular's
    seasonal_irregular: Array  # D8, in logs if the mode is log-additive
    modified: Array  # D8 without its extreme values, which is what D10 smooths
    filters: Chosen
    noise_ratio: float  # I/C, behind D12
    ratio_is_undecided: bool  # "msr" took 3x5 for want of years


def x11(series: Array, span: Span, mode: Mode, options: X11, *, last_filters: tuple[str, ...] | None = None) -> Tables:
    """Decompose a series, B1, that has its forecasts and backcasts and no regression effects.

    `last_filters` replaces the choice of the filters for D10.
    """
    b1 = np.log(series) if mode is LOG_ADDITIVE else series
    steps = _Steps(span, mode, options)
    pass_b = steps.find_extremes(b1, b1, is_first=True)
    pass_c = steps.find_extremes(b1, pass_b.modified_series)
    d1 = pass_c.modified_series

    d7 = steps.preliminary_trend(d1)
    first_trend = steps.henderson.length
    modified = mode.remove(d1, d7)
    d8 = mode.combine(modified, pass_c.extreme_part)
    if options.sigma_by_season:
        known = span.before_forecasts
        modified[known] = extremes.replaced(d8[known], pass_c.weights[known], span.period)
    filters, is_undecided = (last_filters, False) if last_filters else steps.last_filters(modified)
    d10 = seasonal(modified, span, filters, mode)
    smoothed = mode.adjusted(d1, d10, d7)
    d12 = steps.trend(smoothed)
    d11 = mode.adjusted(b1, d10, d12)

    tables = Tables(
        span,
        mode,
        series=series,
        seasonal=d10,
        adjusted=d11,
        trend_cycle=d12,
        irregular=mode.remove(d11, d12),
        weights=pass_c.weights,
        seasonal_irregular=d8,
        modified=modified,
        filters=Chosen(steps.first_filters, first_trend, filters, steps.henderson.length),
        noise_ratio=noise_ratio(smoothed, span, mode),
        ratio_is_undecided=is_undecided,
    )
    return _from_logs(tables, pass_c.irregular) if mode is LOG_ADDITIVE else tables


class _Extremes(NamedTuple):
    """What pass B or C leaves."""

    irregular: Array  # B13, C13
    weights: Array  # B17, C17
    extreme_part: Array  # B20, C20
    modified_series: Array  # C1, D1


class _Steps:
    """The steps that the passes share. `henderson` is the trend's latest average, on which the next choice depends."""

    def __init__(self, span: Span, mode: Mode, options: X11) -> None:
        self.span = span
        self.mode = mode
        self.options = options
        self.henderson = usual_henderson(span.period, options.henderson)
        self.asked = filters_by_season(options, span.period)
        if span.year_count < YEARS_FOR_3X15:
            self.asked = tuple(STABLE if name == "3x15" else name for name in self.asked)
        self.first_filters = tuple("3x3" if name in AUTOMATIC else name for name in self.asked)
        self.second_filters = tuple("3x5" if name in AUTOMATIC else name for name in self.asked)

    def preliminary_trend(self, x: Array, *, is_first: bool = False) -> Array:
        """Return table 7 of a pass: the trend of what a first seasonal leaves."""
        mode = self.mode
        period = self.span.period
        half = period // 2
        inner = slice(half, -half)
        average = year_average(x, period)
        factors = self.seasonal(mode.remove(x[inner], average), self.span.part(inner), self.first_filters, is_first)
        # The half years at the ends take the factors of the nearest year.
        adjusted = np.concatenate(
            (
                mode.remove(x[:half], factors[half:period]),
                mode.adjusted(x[inner], factors, average),
                mode.remove(x[-half:], factors[-period:-half]),
            )
        )
        return self.trend(adjusted, is_first=is_first)

    def find_extremes(self, b1: Array, x: Array, *, is_first: bool = False) -> _Extremes:
        """Run pass B or C on `x`. The irregular is that of B1, so an extreme value can regain its weight."""
        mode = self.mode
        smooth = self.preliminary_trend(x, is_first=is_first)
        factors = self.seasonal(mode.remove(x, smooth), self.span, self.second_filters, is_first)
        irregular = mode.irregular(mode.remove(b1, smooth), factors)
        weights = extremes.weights(irregular, self.span, mode, self.options)
        extreme_part = extremes.extreme_part(irregular, weights, mode)
        if mode is PSEUDO_ADDITIVE:
            modified = smooth * (factors + irregular / extreme_part - 1)
        else:
            modified = mode.remove(b1, extreme_part)
        return _Extremes(irregular, weights, extreme_part, modified)

    def seasonal(self, seasonal_irregular: Array, span: Span, filters: tuple[str, ...], is_first: bool) -> Array:
        """Return the seasonal. The first pass knows no extreme values yet, so it finds and replaces them here."""
        factors = seasonal(seasonal_irregular, span, filters, self.mode)
        if not is_first:
            return factors
        weights = extremes.weights(self.mode.irregular(seasonal_irregular, factors), span, self.mode, self.options)
        return seasonal(extremes.replaced(seasonal_irregular, weights, span.period), span, filters, self.mode)

    def trend(self, adjusted: Array, *, is_first: bool = False) -> Array:
        if self.options.henderson is None:
            ratio = noise_ratio(adjusted, self.span, self.mode)
            self.henderson = henderson_for(ratio, self.span.period, self.henderson, may_be_long=not is_first)
        return trend(adjusted, self.henderson, self.span, self.mode)

    def last_filters(self, modified: Array) -> tuple[tuple[str, ...], bool]:
        """Return the filters for D10, and whether the moving seasonality ratio was asked for and did not decide."""
        # As in X-13, a list that starts with 3x1 skips the choice.
        if "msr" not in self.asked or self.asked[0] == "3x1":
            return self.second_filters, False
        known = self.span.before_forecasts
        chosen = filter_by_ratio(modified[known], self.span.part(known), self.mode)
        pairs = zip(self.asked, self.second_filters, strict=True)
        return tuple(chosen if chosen and asked == "msr" else usual for asked, usual in pairs), chosen is None


def _from_logs(logs: Tables, irregular: Array) -> Tables:
    """Return the tables of the log-additive mode as factors and levels.

    The trend of the logs is a geometric mean, which lies below the series. The mean levels of the irregular and of
    the seasonal factors correct that.
    """
    span = logs.span
    factors = np.exp(logs.seasonal)
    seasonal_level = trend(factors, Henderson(2 * span.period - 1, 4.5), span, logs.mode)
    trend_cycle = np.exp(logs.trend_cycle + np.mean(irregular**2) / 2) * seasonal_level
    adjusted = logs.series / factors
    return replace(logs, seasonal=factors, adjusted=adjusted, trend_cycle=trend_cycle, irregular=adjusted / trend_cycle)


def next_factors(tables: Tables) -> Array:
    """Return the seasonal for the year after the span: the last year's, plus half of its change on the year before."""
    period = tables.span.period
    last = tables.seasonal[-period:]
    before = tables.seasonal[-2 * period : -period]
    if tables.mode is LOG_ADDITIVE:
        return last * np.sqrt(last / before)
    return last + (last - before) / 2
