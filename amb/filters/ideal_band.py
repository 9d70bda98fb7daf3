"""Four approximations to the ideal band-pass filter, on arrays. Equation numbers are Otsu's.

The ideal filter keeps the waves whose period lies from `low` to `high` observations, and nothing else.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from amb.support.types import Array


def remove_drift(x: Array) -> Array:
    """Subtract the line that makes the last value equal the first (51)."""
    return x - np.linspace(0, x[-1] - x[0], len(x))


def prepare(x: Array, *, drift: bool, fold: bool) -> Array:
    """Remove the drift, then put n - 2 values in front, mirrored through the first point (61).

    Filter the result and keep its last n values.
    """
    x = remove_drift(x) if drift else x
    return np.concatenate([2 * x[0] - x[-2:0:-1], x]) if fold else x


def ideal_weights(low: float, high: float, lags: int) -> Array:
    """Return B₀ = (b - a)/π and Bⱼ = (sin jb - sin ja)/πj up to `lags`; a = 2π/high, b = 2π/low (11)."""
    j = np.pi * np.arange(1, lags + 1)
    return np.concatenate([[2 / low - 2 / high], (np.sin(2 / low * j) - np.sin(2 / high * j)) / j])


def baxter_king_weights(low: float, high: float, lags: int) -> Array:
    """Return the ideal weights from -`lags` to `lags`, shifted so that they sum to zero (22)."""
    ideal = ideal_weights(low, high, lags)
    weights = np.concatenate([ideal[:0:-1], ideal])
    return weights - weights.mean()


def baxter_king_cycle(x: Array, low: float, high: float, lags: int) -> Array:
    """Apply the moving average (23), which leaves `lags` values at each end undefined (NaN)."""
    cycle = np.full(len(x), np.nan)
    cycle[lags:-lags] = np.convolve(x, baxter_king_weights(low, high, lags), "valid")
    return cycle


def christiano_fitzgerald_cycle(x: Array, low: float, high: float) -> Array:
    """Apply the ideal filter to `x` continued by its end values, the forecasts of a random walk (13).

    The series is measured from its first value, so that the backcasts are zero and drop out.
    """
    from scipy.fft import irfft, next_fast_len, rfft

    n = len(x)
    rise = x - x[0]
    ideal = ideal_weights(low, high, n - 1)
    size = next_fast_len(2 * n - 1, real=True)
    spectrum = rfft(rise, size)
    spectrum *= 2 * rfft(ideal, size).real - ideal[0]  # the transform of the symmetric weights
    from_sample = irfft(spectrum, size, overwrite_x=True)[:n]
    return from_sample + rise[-1] * _weights_beyond(ideal)[::-1]


def _weights_beyond(ideal: Array) -> Array:
    """Return for each k the sum of the ideal weights of all lags beyond k.

    The ideal weights sum to zero, so that is -B₀/2 - B₁ - ... - Bₖ (18).
    """
    return ideal[0] / 2 - np.cumsum(ideal)


def christiano_fitzgerald_weights(low: float, high: float, n: int, date: int) -> Array:
    """Return the weights of n observations in the estimate for position `date`."""
    ideal = ideal_weights(low, high, n - 1)
    beyond = _weights_beyond(ideal)
    weights = ideal[np.abs(np.arange(n) - date)]
    weights[0] += beyond[date]
    weights[-1] += beyond[n - 1 - date]
    return weights


def fourier_cycle(x: Array, gain: Callable[[Array], Array]) -> Array:
    """Scale each Fourier coefficient of `x` by the gain at its frequency (42)."""
    from scipy.fft import irfft, rfft

    spectrum = rfft(x - x[0])
    highest_frequency = 2 * np.pi * (len(x) // 2) / len(x)
    spectrum *= gain(np.linspace(0, highest_frequency, len(spectrum), dtype=np.float64))
    return irfft(spectrum, len(x), overwrite_x=True)


@dataclass(frozen=True)
class HammingWindow:
    """The ideal gain H for n values, smoothed: αH(k) + (1 - α)(H(k - 1) + H(k + 1))/2 (50)."""

    low: float
    high: float
    n: int
    alpha: float = 0.54

    def __call__(self, omega: Array) -> Array:
        """Return the gain."""
        k = omega * (self.n / (2 * np.pi))
        gain = self.alpha * self._ideal(k) + (1 - self.alpha) / 2 * (self._ideal(k - 1) + self._ideal(k + 1))
        # In a sample shorter than `high` the window would let part of the mean into the cycle.
        return np.where(k == 0, 0.0, gain)

    def _ideal(self, k: Array) -> Array:
        """Return H(k): 1 if a wave with k cycles in the sample lies in the band, and 0 if not."""
        k = np.abs(k - self.n * np.rint(k / self.n))  # the gain is even, and has period n
        # Both edges belong to the band, and may fall on a Fourier frequency but for rounding.
        in_band = (k >= self.n / self.high - 1e-7) & (k <= self.n / self.low + 1e-7)
        return in_band.astype(np.float64)


@dataclass(frozen=True)
class LowPass:
    """The Butterworth gain 1 / (1 + (f(ω/2) / f(π/cutoff))^(2·order)), f being tan (28) or sin (33).

    `cutoff` is the period at which the gain is one half. The sine filter of order 2 is the HP trend.
    """

    order: int
    cutoff: float
    kind: Literal["tangent", "sine"] = "tangent"

    @classmethod
    def design(
        cls, passed: float, stopped: float, tolerance: tuple[float, float], kind: Literal["tangent", "sine"] = "tangent"
    ) -> "LowPass":
        """Find the lowest order with a gain above 1 - δ₁ at period `passed` and of δ₂ at `stopped`.

        The order that solves (31) and (32) is rounded up, and the cut-off then solves (32).
        """
        f, inverse = (math.tan, math.atan) if kind == "tangent" else (math.sin, math.asin)
        at_passed = f(math.pi / passed)
        at_stopped = f(math.pi / stopped)
        pass_odds, stop_odds = (1 / delta - 1 for delta in tolerance)
        order = math.ceil(math.log(pass_odds * stop_odds) / (2 * math.log(at_stopped / at_passed)))
        cutoff = math.pi / inverse(at_stopped / stop_odds ** (0.5 / order))
        return cls(order, cutoff, kind)

    def __call__(self, omega: Array) -> Array:
        """Return the gain."""
        f = np.tan if self.kind == "tangent" else np.sin
        ratio = np.abs(f(omega / 2)) / f(np.pi / self.cutoff)
        # Orders reach the hundreds, so the power is taken in logs, and kept from overflowing.
        exponent = 2 * self.order * np.log(np.maximum(ratio, 1e-300))
        return 1 / (1 + np.exp(np.clip(exponent, -700, 700)))


@dataclass(frozen=True)
class Butterworth:
    """The difference of two low-pass gains (39). Without `short` it is a high-pass filter."""

    short: LowPass | None
    long: LowPass

    @classmethod
    def design(
        cls,
        low: float,
        high: float,
        edges: tuple[float, float],
        tolerance: tuple[float, float] = (0.07, 0.07),
        kind: Literal["tangent", "sine"] = "tangent",
    ) -> "Butterworth":
        """Keep the periods from `low` to `high`, and stop those outside `edges`."""
        short = LowPass.design(low, edges[0], tolerance, kind) if low > 2 else None
        # What the long filter stops is what the band keeps, so its tolerances change places.
        return cls(short, LowPass.design(edges[1], high, (tolerance[1], tolerance[0]), kind))

    def __call__(self, omega: Array) -> Array:
        """Return the gain."""
        if self.short is None:
            return 1.0 - self.long(omega)
        return self.short(omega) - self.long(omega)
