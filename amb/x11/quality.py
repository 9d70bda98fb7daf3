"""The quality statistics M1 to M11, and their weighted mean Q (Lothian and Morry 1978).

Each M lies between 0 and 3, and passes below 1. None uses the forecasts. As in X-13, any backcasts count in
M6 to M11, and in the tests of seasonality other than the stable F.
"""

import math
from typing import NamedTuple

import numpy as np

from amb.support.types import Array
from amb.x11.modes import LOG_ADDITIVE, MULTIPLICATIVE, Mode
from amb.x11.passes import Tables
from amb.x11.seasonal import STABLE, moving_seasonality_ratio
from amb.x11.seasonality import SeasonalityTests, seasonality_tests

WORST = 3.0
YEARS_FOR_MOVEMENT = 6  # that M8 to M11 need
WEIGHTS = {"m1": 10, "m2": 11, "m3": 10, "m4": 8, "m5": 11, "m6": 10, "m7": 18, "m8": 7, "m9": 7, "m10": 4, "m11": 4}
WEIGHTS_WITHOUT_MOVEMENT = {"m1": 14, "m2": 15, "m3": 10, "m4": 8, "m5": 11, "m6": 10, "m7": 32}


class Effects(NamedTuple):
    """The regression effects that were taken out before X-11, on the observed dates.

    They are factors, or amounts if the mode is additive.
    """

    calendar: Array
    passing: Array  # additive outliers and temporary changes
    lasting: Array  # level shifts
    series: Array  # the data, with all their effects


def seasonality_of(tables: Tables) -> SeasonalityTests:
    """Return the tests of seasonality on table D8."""

    def on(dates: slice) -> SeasonalityTests:
        span = tables.span.part(dates)
        return seasonality_tests(tables.seasonal_irregular[dates], span.period, span.first, tables.mode.neutral)

    return on(tables.span.before_forecasts)._replace(stable=on(tables.span.observed).stable)


def quality(tables: Tables, effects: Effects) -> dict[str, float]:
    """Return `m1` to `m11`, `q` and `q2`, which is Q without M2. M8 to M11 need six years and a moving seasonal."""
    period = tables.span.period
    observed = tables.span.observed
    known = tables.span.before_forecasts
    mode = MULTIPLICATIVE if tables.mode is LOG_ADDITIVE else tables.mode
    seasonal = tables.seasonal[known]
    trend = tables.trend_cycle[observed]
    irregular = tables.irregular[observed]
    is_extreme = tables.weights[observed] == 0
    ordinary = np.where(is_extreme, mode.neutral, irregular)
    extreme = np.where(is_extreme, irregular, mode.neutral)
    ratio = moving_seasonality_ratio(tables.modified[known], period, tables.mode)

    found = {
        "m1": _share_of_changes(ordinary, [trend, tables.seasonal[observed], effects.calendar], period // 4, mode),
        "m2": _share_of_variance(ordinary, extreme, trend, effects, mode),
        "m3": (tables.noise_ratio - 1) / 2,
        "m4": _runs(irregular, len(seasonal)),
        "m5": _cyclical_dominance(irregular, trend, period, mode),
        "m6": abs(ratio - 4) / 2.5,
        "m7": seasonality_of(tables).m7,
    }
    has_movement = len(seasonal) >= YEARS_FOR_MOVEMENT * period and STABLE not in tables.filters.seasonal
    if has_movement:
        found |= _seasonal_movement(seasonal - mode.neutral, period)
    found = {name: min(max(float(value), 0.0), WORST) for name, value in found.items()}

    weights = dict(WEIGHTS if has_movement else WEIGHTS_WITHOUT_MOVEMENT)
    if not _m6_counts(tables):
        del weights["m6"]
    without_m2 = {name: weight for name, weight in weights.items() if name != "m2"}
    return found | {"q": _weighted_mean(found, weights), "q2": _weighted_mean(found, without_m2)}


def _m6_counts(tables: Tables) -> bool:
    """M6 asks whether the 3x5 filter suits the series, so it counts only where that filter was chosen."""
    return set(tables.filters.seasonal) == {"3x5"} and not tables.ratio_is_undecided


def _weighted_mean(values: dict[str, float], weights: dict[str, int]) -> float:
    return sum(weight * values[name] for name, weight in weights.items()) / sum(weights.values())


def _share(part: float, whole: float) -> float:
    """Return a ratio, which is zero where nothing varies, and infinite where only the part does."""
    if not part:
        return 0.0
    return part / whole if whole else math.inf


def _share_of_changes(irregular: Array, others: list[Array], lag: int, mode: Mode) -> float:
    """M1: the irregular's share in the changes over a quarter, in tenths."""
    squares = [float(mode.changes(x, lag).mean()) ** 2 for x in (irregular, *others)]
    return 10 * _share(squares[0], sum(squares))


def _share_of_variance(ordinary: Array, extreme: Array, trend: Array, effects: Effects, mode: Mode) -> float:
    """M2: the irregular's share in the variance of the series around a line, in tenths."""
    parts = (ordinary, extreme, trend, effects.series, effects.passing, effects.lasting)
    ordinary, extreme, trend, series, passing, lasting = map(_log, parts) if mode.divides else parts
    time = np.arange(len(trend)) - (len(trend) - 1) / 2
    line = time * time.dot(trend) / time.dot(time)
    variance = np.var(series - passing - extreme - line) - np.var(passing + lasting)
    return 10 * _share(float(np.mean(ordinary**2)), abs(float(variance)))


def _log(x: Array) -> Array:
    """Return the logs, with zero where there is none. A pseudo-additive irregular can be negative."""
    return np.log(np.where(x > 0, x, 1.0))


def _runs(irregular: Array, count: int) -> float:
    """M4: how far the runs up and down, scaled to `count` dates, are from those of white noise, over the 1% limit."""
    directions = np.sign(np.diff(irregular))
    turns = np.count_nonzero(np.diff(directions[directions != 0]))
    runs = (turns + 1) * (count - 1) / (len(irregular) - 1)
    return abs(3 * runs - 2 * count + 1) / (2.577 * math.sqrt(1.6 * count - 2.9))


def _cyclical_dominance(irregular: Array, trend: Array, period: int, mode: Mode) -> float:
    """M5: the months that the trend-cycle needs to move more than the irregular, scaled so that 5.5 gives one."""
    ratios = {
        lag: min(_share(float(mode.changes(irregular, lag).mean()), float(mode.changes(trend, lag).mean())), 1e100)
        for lag in range(1, period + 1)
    }
    lag = min(max((lag for lag, ratio in ratios.items() if ratio >= 1), default=0) + 1, period)
    # Interpolate the lag at which the ratio crosses one.
    if lag == 1:
        fall = ratios[1] - ratios[2]
        crossing = min(max(1 + (ratios[1] - 1) / fall, 0.5), 1.0) if fall else 0.5
    elif ratios[lag - 1] > ratios[lag]:
        crossing = lag + (ratios[lag] - 1) / (ratios[lag - 1] - ratios[lag])
    else:
        return WORST
    return (12 * crossing / period - 0.5) / 5


def _seasonal_movement(seasonal: Array, period: int) -> dict[str, float]:
    """M8 to M11: the seasonal's yearly changes, and its drift, in tenths of its size; over all years and of late."""
    size = math.sqrt(np.mean(seasonal**2))
    whole = seasonal / size if size else seasonal
    recent = whole[-6 * period : -2 * period]  # the last two years rest on the end weights

    def fluctuation(z: Array) -> float:
        return 10 * float(np.abs(z[period:] - z[:-period]).mean())

    def drift(z: Array) -> float:
        seasons = [z[place::period] for place in range(period)]
        return 10 * float(np.mean([abs(x[-1] - x[0]) / (len(x) - 1) for x in seasons]))

    return {"m8": fluctuation(whole), "m9": drift(whole), "m10": fluctuation(recent), "m11": drift(recent)}
