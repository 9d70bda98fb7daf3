"""Peaks in the spectrum of a monthly series, by the rule of X-13 (Soukup and Findley 1999).

The spectrum is that of an AR(30) fitted by the Yule-Walker equations, in decibels, at 61 frequencies. A peak's height
is its excess over the higher of its two neighbours, in "stars": 52nds of the spectrum's range. It counts only if it
lies above the median, and is called visually significant from six stars on.
"""

from typing import NamedTuple

import numpy as np

from amb.names import Array

ORDER = 30
STEP = 1 / 120  # between frequencies, in cycles a month
STARS = 52  # in the range of the spectrum
SIGNIFICANT = 6.0  # stars
# The places of the frequencies in the grid: one to five cycles a year, and the two at which weekdays show most.
SEASONAL_PLACES = (10, 20, 30, 40, 50)
TRADING_DAY_PLACES = {42: 0.3482, 52: 0.432}


class Peaks(NamedTuple):
    """The height of the highest peak of each kind, in stars. It is zero if there is none."""

    seasonal: float
    trading_day: float


def peaks(x: Array) -> Peaks:
    """Return the peaks of a stationary series that varies, has no gaps, and is longer than the AR order."""
    spectrum = decibels(x)
    star = np.ptp(spectrum) / STARS

    def height(at: int) -> float:
        excess = spectrum[at] - max(spectrum[at - 1], spectrum[at + 1])
        return float(excess / star) if excess > 0 and spectrum[at] > np.median(spectrum) else 0.0

    return Peaks(max(map(height, SEASONAL_PLACES)), max(map(height, TRADING_DAY_PLACES)))


def decibels(x: Array) -> Array:
    """Return 10 log₁₀ of σ²/|φ(e^{-iω})|² at the 61 frequencies."""
    x = x - x.mean()
    lags = np.arange(1, ORDER + 1)
    covariances = np.correlate(np.pad(x, (0, ORDER)), x) / len(x)
    phi = np.linalg.solve(covariances[np.abs(lags[:, None] - lags)], covariances[1:])
    variance = covariances[0] - phi @ covariances[1:]
    response = 1 - np.exp(-2j * np.pi * np.outer(_frequencies(), lags)) @ phi
    return 10 * np.log10(variance / np.abs(response) ** 2)


def _frequencies() -> Array:
    """Return an even grid, in which each trading-day frequency and its neighbours replace the nearest three."""
    grid = STEP * np.arange(61, dtype=np.float64)
    for at, frequency in TRADING_DAY_PLACES.items():
        grid[at - 1 : at + 2] = frequency + STEP * np.array([-1, 0, 1])
    return grid
