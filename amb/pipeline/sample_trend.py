"""The trend of days, and of a short run of weeks: the HP filter on the sample alone.

The model-based trend is the HP filter on the trend-cycle with its forecasts and backcasts, and at the usual cut-off it
weighs several years of them. The slope of a model of days is that of the last few weeks, and carried on for years it
takes the trend far from the data. So the filter here uses no forecasts: it minimises

    Σ(p - trend)² + λΣ(∇²trend)²

over the sample of the trend-cycle p. In a sample much shorter than the cut-off, that is the least-squares line.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from amb.components.hp import cutoff_from_lamb
from amb.components.rows import TREND_CYCLE, Row
from amb.support.types import Array

if TYPE_CHECKING:
    from amb.pipeline.solution import Solution

SHORT_SHARE = 0.3  # of the cut-off, below which a sample cannot separate trend from cycle: three years by default


def is_too_short(solution: "Solution") -> bool:
    """Say whether the days or weeks are too few to separate the trend from the cycle."""
    return solution.timeline.is_frequent and len(solution.y) < SHORT_SHARE * cutoff(solution)


def has_sample_trend(solution: "Solution") -> bool:
    """Say whether the filter would look further beyond the sample than the model can."""
    timeline = solution.timeline
    return is_too_short(solution) or (timeline.is_daily and cutoff(solution) >= timeline.per_year)


def cutoff(solution: "Solution") -> float:
    """Return the filter's cut-off in dates, or zero if it has none."""
    lamb = solution.hp.lamb
    return cutoff_from_lamb(lamb) if lamb >= 1 else 0.0


def sample_trend(paths: Array, solution: "Solution", count: int) -> Array:
    """Return the HP trend of each row of `paths`, continued in a straight line to `count` dates."""
    from amb.filters.penalised import hp_trends

    trends = hp_trends(paths, solution.hp.lamb)
    slopes = trends[:, -1:] - trends[:, -2:-1]
    steps = np.arange(1, count - trends.shape[1] + 1)
    return np.hstack((trends, trends[:, -1:] + slopes * steps))[:, :count]


def split_on_sample(solution: "Solution", rows: Array) -> None:
    """Split the trend-cycle again, in place, by the HP filter on the sample and any projection."""
    count = rows.shape[1]
    assigned = _assigned_effects(solution, count)
    known = len(solution.y) + len(solution.projection)
    shared = (rows - assigned)[TREND_CYCLE].sum(axis=0)
    trend = sample_trend(shared[None, :known], solution, count)[0]
    if is_too_short(solution):
        data = solution.transform.forward(np.append(solution.y, solution.projection))
        trend = _within_range(trend, assigned[Row.TREND], data)
    trend += assigned[Row.TREND]
    rows[Row.CYCLE] += rows[Row.TREND] - trend
    rows[Row.TREND] = trend


def shared_trend_cycle(solution: "Solution") -> Array:
    """Return the part of the trend-cycle that the filter splits."""
    return (solution.rows() - _assigned_effects(solution, len(solution.y)))[TREND_CYCLE].sum(axis=0)


def is_assigned(solution: "Solution") -> np.ndarray:
    """Say for each regressor whether its effect belongs wholly to the trend or to the cycle, as a break does."""
    return np.array([column.component in ("trend", "cycle") for column in solution.design.columns(1)], dtype=bool)


def _assigned_effects(solution: "Solution", count: int) -> Array:
    """Return the rows of the effects that belong wholly to the trend or to the cycle."""
    fit = solution.fit
    chosen = is_assigned(solution)
    if not chosen.any():
        return np.zeros((len(Row), count))
    coefficients = np.append(fit.coefficients[: fit.first_regressor], fit.beta * chosen)
    return replace(solution, fit=replace(fit, coefficients=coefficients)).effects(count)


def _within_range(trend: Array, breaks: Array, data: Array) -> Array:
    """Shrink a trend towards its mean until, with the `breaks`, it stays within the range of the data."""
    count = len(data)
    floor = np.nanmin(data) - breaks[:count]
    ceiling = np.nanmax(data) - breaks[:count]
    mean = trend[:count].mean()
    centre = np.clip(mean, floor.max(), ceiling.min())
    departures = trend[:count] - mean
    room = np.where(departures > 0, ceiling, floor) - centre
    shares = np.divide(room, departures, out=np.ones(count), where=departures != 0)
    return centre + np.clip(shares.min(), 0.0, 1.0) * (trend - mean)
