"""The growth to which the forecasts return, on which the end of the trend rests, and the user's own in its place.

The forecasts are a polynomial ℓ, their long run, plus seasons and terms that die away. `long_run_growth=` replaces ℓ
by a path that leaves it gradually and ends up growing at the given rate. The difference between the two goes through
the HP split alone. So it moves the trend, the cycle and the forecasts, and no other estimate for the sample.
"""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial import Polynomial

from amb.algebra.polynomials import ONE, impulse_response
from amb.arima.forecast import extend
from amb.arima.model import Arima, factor, largest_root
from amb.components.rows import TREND_CYCLE
from amb.errors import InputError
from amb.pipeline.sample_trend import has_sample_trend
from amb.support.types import Array

if TYPE_CHECKING:
    from amb.pipeline.solution import Solution

FADED = 28.0  # a term has died away once it has shrunk by e to this power
FARTHEST = 50_000  # dates beyond the sample
RECENT_YEARS = 10


def has_drift(model: Arima) -> bool:
    """Say whether the forecasts return to the mean growth of the sample."""
    return model.mean and model.d + model.seasonal_d == 1


def own_growth(solution: "Solution") -> float:
    """Return the growth of the model's long run over its first year, in percent. It is NaN without a positive level."""
    path = _long_run(solution)
    return _percent(solution, path(0), path(_year(solution)), years=1)


def recent_growth(solution: "Solution") -> float:
    """Return the growth of the last ten years in percent a year, without outliers, as the drift is estimated."""
    year = solution.timeline.per_year
    x = solution.fit.linearized[-(RECENT_YEARS + 1) * year :]
    slope = (x[-year:].mean() - x[:year].mean()) / RECENT_YEARS
    level = _long_run(solution)(0)
    return _percent(solution, level - RECENT_YEARS * slope, level, RECENT_YEARS)


def departure(solution: "Solution", growth: float, count: int) -> Array:
    """Return what a long-run `growth` adds to the trend-cycle: at `count` dates, and on until the HP weights vanish."""
    hp_decay = -math.log(solution.hp.kc) / 2  # the fall in the log of the HP weights, over one date
    known = len(solution.y) + len(solution.projection)
    ahead = max(count - known, 0) + min(math.ceil(FADED / hp_decay), FARTHEST)
    own = _long_run(solution)(np.arange(ahead + 1))
    rate = math.log1p(growth / 100) / _year(solution)
    _check(solution, growth, float(own[0]), is_moderate=rate < hp_decay / 2)

    first_rate = own[1] - own[0] if solution.log else (own[1] - own[0]) / own[0]
    rates = first_rate + _shares(solution.fit.model, hp_decay, ahead) * (rate - first_rate)
    path = own[0] + rates.cumsum() if solution.log else own[0] * np.exp(rates.cumsum())
    return np.pad(path - own[1:], (known, 0))


def _shares(model: Arima, hp_decay: float, count: int) -> Array:
    """Return how far growth has gone from the model's long-run rate to the user's, at each date ahead.

    A new drift acts through the AR part. A model with two differences has no speed of adjustment, since it keeps its
    latest growth for ever, and gets the rate at which the HP weights decay.
    """
    if model.d + model.seasonal_d > 1:
        return -np.expm1(-hp_decay * np.arange(1, count + 1))
    ar = factor(model, "ar")
    return ar.sum() * impulse_response(ONE, ar, count).cumsum()


def _long_run(solution: "Solution") -> Polynomial:
    """Return ℓ on the model's scale, by the dates after the last value or after the end of any projection.

    It is read off the yearly means of forecasts so far ahead that nothing else is left in them.
    """
    model = solution.fit.model
    year = solution.timeline.per_year
    degree = max(model.d + model.seasonal_d + model.mean - 1, 0)
    root = max(largest_root(model, "ar"), largest_root(model, "seasonal_ar") ** (1 / (model.period or 1)))
    settled = len(model.polynomials.ma) + min(math.ceil(FADED / (1 - root)), FARTHEST)
    steps = settled + np.arange(1, (degree + 1) * year + 1)
    ahead = len(solution.projection) + int(steps[-1])
    forecasts = extend(solution.fit, 0, ahead)
    if len(solution.projection):
        forecasts = forecasts + solution.projected(ahead)[TREND_CYCLE].sum(axis=0)
    if solution.design and not solution.log:  # a percentage needs the whole level
        forecasts = forecasts + solution.effects(len(solution.y))[TREND_CYCLE, -1].sum()
    dates, means = (x[-len(steps) :].reshape(-1, year).mean(axis=1) for x in (steps, forecasts))
    return Polynomial.fit(dates, means, degree, domain=[settled, steps[-1]])


def _year(solution: "Solution") -> float:
    """Return the dates in a year, which is a fraction for weeks and days."""
    return solution.timeline.frequency or solution.timeline.per_year


def _percent(solution: "Solution", before: float, after: float, years: int) -> float:
    """Return the growth between two levels on the model's scale, in percent a year."""
    if solution.log:
        return 100 * float(np.expm1((after - before) / years))
    return 100 * float((after / before) ** (1 / years) - 1) if min(before, after) > 0 else math.nan


def _check(solution: "Solution", growth: float, level: float, is_moderate: bool) -> None:
    """Refuse a growth that the series cannot have. One that `is_moderate` is slower than the HP weights decay."""
    given = f"long_run_growth={growth:g}"
    if has_sample_trend(solution):
        raise InputError(
            f"{given} would have no effect: the trend of days, and of a short run of weeks, rests on no forecasts. "
            "Leave it out, or aggregate the series to months."
        )
    if not solution.log and (level <= 0 or np.nanmin(solution.y) < 0):
        raise InputError(f"{given} is in percent a year, which needs a series above zero. Leave it out.")
    if not solution.log and not is_moderate:
        raise InputError(f"{given} percent a year is too fast for this HP filter on levels. Give log=True.")
