"""Recognise series whose residuals are not noise, and so give no yardstick for outliers.

There are three kinds: a series that is constant between occasional jumps, a smooth one that is printed with too few
digits, and a curve that was computed from a formula.
"""

from functools import cached_property, lru_cache

import numpy as np

from amb.algebra.statistics import largest_size
from amb.identify.thresholds import FEWEST_ROUNDINGS, JUMP_RATIO, ROUNDED_SHARE, ROUNDING, SMOOTH_RATIO
from amb.series.transform import Transform
from amb.support.types import Array


class Noise:
    """What the tests below find in a transformed series x. Each is made when it is first needed."""

    def __init__(self, x: Array, transform: Transform) -> None:
        self._x = x
        self._transform = transform

    @cached_property
    def changing_share(self) -> float:
        return changing_share(self._x)

    @cached_property
    def printed_step(self) -> float:
        return printed_step(self._transform.inverse(self._x))

    @cached_property
    def dates_without_noise(self) -> np.ndarray | None:
        """The dates at which a smooth or a rounded curve has no jump, or None for a series with noise."""
        smooth = smooth_dates(self._x)
        return rounded_dates(self._transform.inverse(self._x)) if smooth is None else smooth


def noise_of(x: Array, transform: Transform) -> Noise:
    """Return the `Noise` of a series. One identification searches it several times, and shares the answers."""
    return _noise_of_bytes(x.tobytes(), transform)


@lru_cache(maxsize=1)
def _noise_of_bytes(values: bytes, transform: Transform) -> Noise:
    return Noise(np.frombuffer(values).copy(), transform)


def change_points(y: Array) -> np.ndarray:
    """Return the places after which a series changes by more than floating-point rounding, or has a gap."""
    is_constant = np.abs(y[1:] - y[:-1]) <= ROUNDING * largest_size(y)
    return (~is_constant).nonzero()[0]


def changing_share(y: Array) -> float:
    """Return the share of the dates at which a series changes."""
    return max(len(change_points(y)), 1) / (len(y) - 1)


def printed_step(y: Array) -> float:
    """Return the unit of the last printed digit if most changes differ by no more than it, and otherwise zero.

    A smooth index then rises by the same amount for months, and each rounding up or down would pass for an outlier.
    """
    changes = y[1:] - y[:-1]
    changes.sort()
    count = int(changes.searchsorted(np.nan))  # gaps sort last
    if count < FEWEST_ROUNDINGS:
        return 0.0
    departures = np.abs(changes[:count] - changes.item(count // 2))  # from the median change
    departures.sort()
    tolerance = ROUNDING * largest_size(y)
    equal_to_median = int(departures.searchsorted(tolerance, "right"))
    if equal_to_median == count:
        return 0.0
    step = departures.item(equal_to_median)
    within_one_step = int(departures.searchsorted(step + tolerance))
    if 2 * within_one_step > count and within_one_step - equal_to_median >= FEWEST_ROUNDINGS:
        return step
    return 0.0


def smooth_dates(x: Array) -> np.ndarray | None:
    """Mark the dates at which a curve without noise has no jump. Return None for a series with noise.

    The residuals of such a curve, as of a straight line in logs, are its curvature, and outliers would be found
    wherever that is greatest. Differencing shrinks a smooth curve, and magnifies both noise and jumps.
    """
    second = x[2:] - 2 * x[1:-1] + x[:-2]
    fourth = np.abs(second[2:] - 2 * second[1:-1] + second[:-2])
    second = np.abs(second)
    if 2 * np.count_nonzero(fourth < SMOOTH_RATIO * second[1:-1]) <= len(fourth):
        return None
    curvature = np.maximum.reduce([second[:-2], second[1:-1], second[2:]])
    return np.pad(fourth < JUMP_RATIO * curvature, 2, "edge")


def rounded_dates(y: Array) -> np.ndarray | None:
    """Mark the dates at which a curve whose only noise is its rounding has no jump. Return None for any other series.

    Errors of half a printed step make a fourth difference of 8 steps at most, and a smooth curve adds next to nothing.
    """
    tolerance = ROUNDING * largest_size(y)
    changes = y[1:] - y[:-1]
    ordered = np.sort(changes)
    spacings = ordered[1:] - ordered[:-1]
    spacings = spacings[spacings > tolerance]
    if not len(spacings):
        return None
    step = spacings.item(spacings.argmin())
    second = changes[1:] - changes[:-1]
    fourth = second[2:] - 2 * second[1:-1] + second[:-2]
    is_rounding = np.abs(fourth) < 8 * step + tolerance
    if np.count_nonzero(is_rounding) <= ROUNDED_SHARE * len(fourth):
        return None
    bends = np.count_nonzero(np.abs(second) > tolerance)  # each rounding or jump makes two
    if bends < 2 * FEWEST_ROUNDINGS or changing_share(y) < 0.5:
        return None
    return np.pad(is_rounding, 2, "edge")
