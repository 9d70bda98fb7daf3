"""Peaks in the spectrum of a monthly series, by the rule of X-13 (Soukup and Findley 1999).

The spectrum is that of an AR(30) fitted by the Yule-Walker equations, in decibels. A peak's height is its excess over
the higher of its neighbours one step away, in "stars": 52nds of the spectrum's range on a grid. It counts only if it
lies above the median on that grid, and is called visually significant from six stars on.
"""

from typing import NamedTuple

import numpy as np

from amb.support.types import Array

ORDER = 30
STEP = 1 / 120  # between frequencies, in cycles a month
STARS = 52  # in the range of the spectrum
SIGNIFICANT = 6.0  # stars
SEASONAL = (1 / 12, 2 / 12, 3 / 12, 4 / 12, 5 / 12)  # cycles a month
TRADING_DAY = (0.3482, 0.432)  # where the pattern of weekdays shows most
AROUND = STEP * np.array([-1.0, 0.0, 1.0])


class Peaks(NamedTuple):
    """The height of the highest peak of each kind, in stars. It is zero if there is none."""

    seasonal: float
    trading_day: float


def peaks(x: Array) -> Peaks:
    """Return the peaks of a stationary series that varies, has no gaps, and is longer than the AR order."""
    phi = _yule_walker(x)
    spectrum = _decibels(phi, _grid())
    star = np.ptp(spectrum) / STARS
    median = np.median(spectrum)

    def height(frequency: float) -> float:
        below, at, above = _decibels(phi, frequency + AROUND)
        excess = at - max(below, above)
        return float(excess / star) if excess > 0 and at > median else 0.0

    return Peaks(max(map(height, SEASONAL)), max(map(height, TRADING_DAY)))


def _yule_walker(x: Array) -> Array:
    x = x - x.mean()
    lags = np.arange(ORDER)
    covariances = np.correlate(np.pad(x, (0, ORDER)), x)
    return np.linalg.solve(covariances[np.abs(lags[:, None] - lags)], covariances[1:]).astype(np.float64)


def _decibels(phi: Array, frequencies: Array) -> Array:
    """Return 10 log₁₀ of 1/|φ(e^{-iω})|². The innovation variance would only add a constant."""
    response = 1 - np.exp(-2j * np.pi * np.outer(frequencies, np.arange(1, ORDER + 1))) @ phi
    return -20 * np.log10(np.abs(response))


def _grid() -> Array:
    """Return 61 even frequencies, in which each trading-day frequency and its neighbours replace the nearest three."""
    grid = STEP * np.arange(61, dtype=np.float64)
    for frequency in TRADING_DAY:
        nearest = round(frequency / STEP)
        grid[nearest - 1 : nearest + 2] = frequency + AROUND
    return grid
