"""X-11's extreme values: the weight of each irregular, and the replacement of those that count less."""

from bisect import bisect
from functools import lru_cache

import numpy as np

from amb.support.types import Array
from amb.x11.modes import Mode, Span
from amb.x11.options import X11

WINDOW = 5  # years behind each standard deviation
NEIGHBOURS = 4  # years that stand in for an extreme value


def weights(irregular: Array, span: Span, mode: Mode, options: X11) -> Array:
    """Return a weight for each date, which falls from one at the lower sigma limit to zero at the upper.

    σ is the root mean square of the irregular, taken a second time without the values beyond the upper limit.
    """
    lower, upper = options.sigma_limits
    distance = np.abs(irregular - mode.neutral)
    if options.sigma_by_season:
        groups = span.seasons
        windows = np.eye(span.period)
    else:
        groups = span.years
        windows = _windows(span)

    def sigma(counts: np.ndarray) -> Array:
        squares = windows.dot(np.bincount(groups, counts * distance**2))
        values = windows.dot(np.bincount(groups, counts))
        return np.sqrt(squares / np.maximum(values, 1))[groups]

    first_sigma = sigma(np.ones(span.length))
    second_sigma = sigma(distance <= upper * first_sigma)
    in_sigmas = distance / np.where(second_sigma > 0, second_sigma, np.inf)
    return ((upper - in_sigmas) / (upper - lower)).clip(0.0, 1.0)


@lru_cache(maxsize=16)
def _windows(span: Span) -> Array:
    """Return, for each calendar year, a row with ones at the years that enter its σ.

    They are the five around it. The first three years take all up to the fifth complete one, and the last three
    likewise.
    """
    count = span.year_count
    first_complete = 1 if span.first else 0
    after_complete = (span.first + span.length) // span.period
    if after_complete - first_complete < WINDOW:
        return np.ones((count, count))
    years = np.arange(count)
    windows = np.abs(years[:, None] - years) <= WINDOW // 2
    windows[:3] = years < first_complete + WINDOW
    windows[-3:] = years >= after_complete - WINDOW
    return 1.0 * windows


def replaced(seasonal_irregular: Array, weights: Array, period: int) -> Array:
    """Return the values, with each that lacks its full weight averaged with four full ones of its season.

    These are the two nearest on each side, or more from one side where the other has too few. A season that lacks
    four takes its mean instead.
    """
    result = seasonal_irregular.copy()
    for place in range(period):
        values = seasonal_irregular[place::period].tolist()
        own_weights = weights[place::period].tolist()
        full = [year for year, weight in enumerate(own_weights) if weight == 1]
        for year, weight in enumerate(own_weights):
            if weight == 1:
                continue
            if len(full) < NEIGHBOURS:
                value = sum(values) / len(values)
            else:
                first = min(max(bisect(full, year) - NEIGHBOURS // 2, 0), len(full) - NEIGHBOURS)
                neighbours = [values[other] for other in full[first : first + NEIGHBOURS]]
                value = (weight * values[year] + sum(neighbours)) / (weight + NEIGHBOURS)
            result[place + year * period] = value
    return result


def extreme_part(irregular: Array, weights: Array, mode: Mode) -> Array:
    """Return the part of the irregular that its weight discards."""
    if mode.divides:
        return irregular / (1 + weights * (irregular - 1))
    return irregular * (1 - weights)
