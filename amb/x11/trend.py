"""X-11's trend-cycle: Henderson's moving average with Musgrave's end weights, and the choice of its length."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from amb.support.types import Array
from amb.x11.modes import Mode, Span

FLAT_TREND_RATIO = 999.0  # the I/C ratio of a series whose trend never moves


class Henderson(NamedTuple):
    """An average of `length` terms. Its end weights suit a series whose I/C ratio is `end_ratio`."""

    length: int
    end_ratio: float


@lru_cache(maxsize=64)
def henderson_weights(length: int) -> Array:
    """Return the moving average that keeps cubics and has the smoothest third differences. Do not write to it."""
    j = np.arange(length) - length // 2
    m = length // 2 + 2.0
    weights = ((m - 1) ** 2 - j**2) * (m**2 - j**2) * ((m + 1) ** 2 - j**2) * (3 * m**2 - 16 - 11 * j**2)
    return weights / weights.sum()


def trend(x: Array, henderson: Henderson, span: Span, mode: Mode) -> Array:
    """Return the trend-cycle of a seasonally adjusted series, at every date."""
    ends = _end_weights(henderson)
    width = ends.shape[1]
    middle = np.convolve(x, henderson_weights(henderson.length), "valid")
    start = ends.dot(x[:width])
    end = ends.dot(x[::-1][:width])[::-1]  # the same weights, with time reversed
    smooth = np.concatenate((start, middle, end))
    return _made_positive(smooth, span) if mode.divides and smooth.min() <= 0 else smooth


def noise_ratio(x: Array, span: Span, mode: Mode) -> float:
    """Return the I/C ratio: the irregular's mean change over the trend-cycle's, without the forecasts.

    That of quarters is multiplied by 3, so that the thresholds for months apply to it.
    """
    x = x[span.before_forecasts]
    half = span.period // 2
    smooth = np.convolve(x, henderson_weights(span.period + 1), "valid")
    noise = mode.changes(mode.remove(x[half:-half], smooth)).sum()
    movement = mode.changes(smooth).sum()
    ratio = float(noise / movement) if movement else FLAT_TREND_RATIO
    return ratio * 12 / span.period


def usual_henderson(period: int, length: int | None = None) -> Henderson:
    """Return the average of a given length, by default `period` + 1, with the end weights that go with it."""
    length = length or period + 1
    if period == 4:
        return Henderson(length, 0.001 if length <= 7 else 4.5)
    if length <= 9:
        return Henderson(length, 1.0)
    return Henderson(length, 3.5 if length <= 13 else 4.5)


def henderson_for(ratio: float, period: int, previous: Henderson, *, may_be_long: bool) -> Henderson:
    """Return the average that an I/C ratio calls for: the noisier the series, the longer.

    As in X-13, 13 terms keep the end weights' ratio of the `previous` choice.
    """
    if ratio >= 3.5 and may_be_long:
        return usual_henderson(period, 23 if period == 12 else 7)
    if ratio < 1 and period == 12:
        return usual_henderson(period, 9)
    return Henderson(period + 1, previous.end_ratio)


@lru_cache(maxsize=64)
def _end_weights(henderson: Henderson) -> Array:
    """Return a row for each of the first dates, with its weights on the first `length` - 1 values."""
    half_width = henderson.length // 2
    # As in X-13, 7 terms have no end weights of their own, and take those of 5.
    source = Henderson(5, 0.001) if henderson.length == 7 else henderson
    rows = np.zeros((half_width, henderson.length - 1))
    for date in range(half_width):
        count = source.length // 2 + 1 + date
        rows[date, :count] = _musgrave(source, count)[::-1]
    return rows


def _musgrave(henderson: Henderson, count: int) -> Array:
    """Return the weights on the first `count` terms that are revised least, for a line in noise (Musgrave 1964)."""
    weights = henderson_weights(henderson.length)
    distances = np.arange(henderson.length) - (count - 1) / 2
    slope_to_noise = 4 / (math.pi * henderson.end_ratio**2)
    lost = weights[count:]
    tilt = slope_to_noise * distances[count:].dot(lost) / (1 + slope_to_noise * count * (count**2 - 1) / 12)
    return weights[:count] + lost.sum() / count + distances[:count] * tilt


def _made_positive(smooth: Array, span: Span) -> Array:
    """Replace each value that is not positive by the mean of the nearest positive one on either side, in place.

    A value that was replaced counts as a neighbour of the next. Forecasts do not count as neighbours.
    """
    known = smooth[span.before_forecasts]
    for date in np.flatnonzero(smooth <= 0).tolist():
        earlier, later = known[:date], known[date + 1 :]
        smooth[date] = np.concatenate((earlier[earlier > 0][-1:], later[later > 0][:1])).mean()
    return smooth
