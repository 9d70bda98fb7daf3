"""Make factors average one. Their logs average zero, which would leave the adjusted series below the data.

With s the log of the seasonal and M a centred moving year, b = log M(exp s) - M(s) moves from the seasonal to the
trend. SEATS moves one constant for the whole sample instead, which misses the annual totals where seasons change
their size. Apart from a seasonal break, the cycle and the deviation are the same either way.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from amb.components.rows import COLUMNS, Row
from amb.pipeline.episodes import between_zero_and
from amb.series import Timeline
from amb.support.types import Array

if TYPE_CHECKING:
    from amb.pipeline.solution import Solution


def log_mean(logs: Array) -> float:
    """Return the log of the mean of the factors."""
    return math.log(np.add.reduce(np.exp(logs)) / len(logs))


def balanced_seasons(count: int, timeline: Timeline) -> slice:
    """Return the first dates that hold each season equally often, or all if there are too few."""
    lag = timeline.seasonal_lag
    return slice(round(lag * (count // lag)) or count)


def moving_year(x: Array, timeline: Timeline) -> Array:
    """Return the centred mean over a year, or over a shorter series. Each end is extended by its own year.

    The year of days is 52 weeks, so that each day of the week counts equally.
    """
    lag = round(timeline.seasonal_lag)
    year = lag * min(timeline.per_year // lag, len(x) // lag) or len(x)
    sums = np.concatenate(([0.0], x[:year], x, x[-year:])).cumsum()
    means = (sums[year:] - sums[:-year]) / year  # of the year that begins at each place of the extended series
    # An even year has no middle date, so two neighbouring years are averaged. For an odd one they are the same.
    earlier = year - year // 2
    later = year - (year - 1) // 2
    return (means[earlier : earlier + len(x)] + means[later : later + len(x)]) / 2


def moving_bias(
    seasonal: Array, timeline: Timeline, unknown: np.ndarray, closed: np.ndarray, moves_level: bool
) -> Array:
    """Return b for the log of a seasonal. A `closed` date has a factor of zero, and an `unknown` one does not count.

    M(s) moves too if asked, or where some season is never seen, since then nothing ties the level of the others.
    """
    factors = np.where(unknown | closed, 0.0, np.exp(seasonal))
    mean_factor = moving_year(factors, timeline)
    if moves_level or unknown.any():
        counted_share = moving_year((closed | ~unknown).astype(float), timeline)
        return np.log(mean_factor / counted_share)
    return np.log(mean_factor) - moving_year(seasonal, timeline)


def centre_on_known_seasons(solution: "Solution", rows: Array) -> None:
    """Give no effect to a season that never has a value, and centre the others among themselves."""
    transform = solution.transform
    unknown = solution.in_empty_season(rows.shape[1])
    years = balanced_seasons(len(solution.y), solution.timeline)
    known_factors = transform.inverse(rows[Row.SEASONAL, years][~unknown[years]])
    level = transform.forward(known_factors.mean())
    rows[Row.SEASONAL] = np.where(unknown, 0.0, rows[Row.SEASONAL] - level)
    rows[Row.TREND] += level


def centre_on_sample(solution: "Solution", rows: Array) -> None:
    """Make the irregular factors average one, and the seasonal ones too unless they are centred year by year."""
    n = len(solution.y)
    seasonal_bias = 0.0
    if solution.centring == "sample":
        years = balanced_seasons(n, solution.timeline)
        seasonal_bias = solution.waves_bias + log_mean(rows[Row.SEASONAL, years])
        if solution.closures is not None:
            seasonal_bias += math.log1p(-solution.closures.seasonal[years].mean())
        rows[Row.SEASONAL] -= seasonal_bias
    irregular_bias = log_mean(rows[Row.TRANSITORY, :n] + rows[Row.NOISE, :n])
    rows[Row.NOISE] -= irregular_bias
    rows[Row.TREND] += seasonal_bias + irregular_bias


def centre_on_moving_year(solution: "Solution", rows: Array, *, moves_level: bool = False) -> None:
    """Make the seasonal factors of each year of activity average one. Forecasts keep the last correction.

    `moves_level` is for a seasonal whose logs do not average zero.
    """
    if not rows[Row.SEASONAL].any():
        return
    n = len(solution.y)
    count = rows.shape[1]
    closures = solution.closures
    active = slice(0, n) if closures is None else closures.active
    closed = np.zeros(n, dtype=bool) if closures is None else closures.seasonal
    unknown = solution.in_empty_season(count)

    bias = np.empty(count)
    seasonal = rows[Row.SEASONAL, active]
    bias[active] = moving_bias(seasonal, solution.timeline, unknown[active], closed[active], moves_level)
    bias[: active.start] = bias[active.start]
    bias[active.stop :] = bias[active.stop - 1]

    steps = _take_steps_at_breaks(bias, solution, rows)
    rows[Row.SEASONAL] -= np.where(unknown, 0.0, bias + steps)
    rows[Row.TREND] += bias
    if steps.any():
        solution.allocate(rows, steps, "trend_cycle")


def _take_steps_at_breaks(bias: Array, solution: "Solution", rows: Array) -> Array:
    """Take from the `bias`, in place, a level shift at the start of the year of each seasonal break, and return those.

    When one season grows for good, so does the mean of the year. An SO leaves that rise to the trend at its own
    date, and the moving year would act half a year earlier. The year of the break would then miss its total.
    """
    design = solution.design
    timeline = solution.timeline
    year = timeline.per_year
    quarter = max(year // 4, 1)
    steps = np.zeros(len(bias))
    for outlier, place in design.outlier_places().items():
        if outlier.kind != "SO" or timeline.is_frequent:
            continue
        at = outlier.row - design.first
        if not year <= at < len(solution.y) - year:
            continue
        adjusted = rows[COLUMNS["adjusted"]].sum(axis=0)
        seen_rise = adjusted[at : at + quarter].mean() - adjusted[at - quarter : at].mean()
        rise = between_zero_and(solution.fit.beta[place] / (year - 1), seen_rise)

        years = timeline.years(np.arange(outlier.row - year, outlier.row + 1))
        new_year = at - year + int(np.argmax(years == years[-1]))
        change = bias[at + year] - bias[at - year]
        bias[at - year : at + year] = bias[at - year]
        bias[at + year :] -= change
        steps[new_year:] += change
        steps[new_year:at] += rise
    return steps
