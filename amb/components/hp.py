"""The Hodrick-Prescott filter as a model (Kaiser and Maravall 1999, section 2)."""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from amb.algebra.polynomials import continued, differences, recur, square
from amb.algebra.symmetric import SymmetricFilter, terminal_conditions
from amb.errors import InputError
from amb.support.checks import positive
from amb.support.types import Array

QUARTERLY_LAMB = 1600.0
LARGE_LAMB = 1e10  # beyond this λ, H(B) multiplied out leaves the cycle under six digits


@dataclass(frozen=True)
class HodrickPrescott:
    """The trend filter km/|H|² and the cycle filter kc|1 - B|⁴/|H|², with |H|²/km = 1 + λ|1 - B|⁴."""

    lamb: float

    @cached_property
    def root(self) -> complex:
        """A root r of H. It solves (1 - r)² = ±ir/√λ, so nothing is rounded and the trend's gain at zero is 1."""
        half = 0.5j / math.sqrt(self.lamb)
        return 1 / (1 + half + cmath.sqrt(half * (2 + half)))

    @cached_property
    def ma(self) -> Array:
        """H(B) = (1 - rB)(1 - r̄B)."""
        return np.array([1.0, -2 * self.root.real, abs(self.root) ** 2])

    @property
    def kc(self) -> float:
        """The constant of the cycle's filter."""
        return float(self.ma[2])

    @property
    def km(self) -> float:
        """The constant of the trend's filter."""
        return self.kc / self.lamb

    @cached_property
    def cycle_filter(self) -> SymmetricFilter:
        return SymmetricFilter(self.kc * square(differences(2)), self.ma)

    def cycle(self, x: Array, ar: Array) -> Array:
        """Return the cycle of a series that `ar` continues beyond both ends. Several may be stacked."""
        if self.lamb > LARGE_LAMB:
            return np.apply_along_axis(self._cycle_by_fractions, -1, x, ar)
        cycle_filter, closure = _filter_and_closure(self.lamb, ar.tobytes())
        return cycle_filter.apply(x, ar, closure)

    def _cycle_by_fractions(self, x: Array, ar: Array) -> Array:
        """Return the cycle from the trend's weights in partial fractions, 2 Re(c·r^|j|), as daily data need."""
        r = self.root
        p = len(ar) - 1

        def discounted(x: Array) -> np.ndarray:
            """Return Σ rʲxₜ₊ⱼ. Beyond the end it is the value at r of the rational function that generates x."""
            numerator = np.convolve(continued(x, ar, 0, p + 1)[len(x) :], ar)[:p]
            beyond_end = np.polyval(numerator[::-1], r) / np.polyval(ar[::-1], r)
            sums = np.append(x, beyond_end)[::-1].copy()
            recur(np.array([1, -r]), sums, 0)
            return sums[:0:-1]

        c = self.km * r / (2j * r.imag * (1 - r * r) * (1 - self.kc))
        both_sides = discounted(x) + discounted(x[::-1])[::-1] - x
        return x - 2 * (c * both_sides).real

    def cycle_gain(self, omega: ArrayLike) -> Array:
        penalty = self.lamb * (2 * np.sin(np.asarray(omega, dtype=np.float64) / 2)) ** 4
        return penalty / (1 + penalty)


@lru_cache(maxsize=32)
def hodrick_prescott(lamb: float) -> HodrickPrescott:
    """Return the filter that all models with this λ share."""
    return HodrickPrescott(lamb)


@lru_cache(maxsize=32)
def _filter_and_closure(lamb: float, ar: bytes) -> tuple[SymmetricFilter, Array]:
    """Return the cycle's filter and its terminal conditions, which all models with the same AR polynomial share."""
    hp = hodrick_prescott(lamb)
    return hp.cycle_filter, terminal_conditions(hp.ma, np.frombuffer(ar).copy())


def lamb_from_cutoff(observations: float) -> float:
    """Return the λ whose gain is one half for a wave of that many observations: λ = (2 sin(ω/2))⁻⁴."""
    return (2 * math.sin(math.pi / observations)) ** -4


def cutoff_from_lamb(lamb: float) -> float:
    """Return the length, in observations, of the wave whose gain is one half. It needs λ ≥ 1/16."""
    return math.pi / math.asin(0.5 * lamb**-0.25)


def choose_lamb(lamb: float | None, cutoff: float | None, period: float | None) -> float | None:
    """Return the λ given, or that of a cut-off in years, or that with the cut-off of 1600 on quarters.

    Without a period only a given λ is known.
    """
    if lamb is not None and cutoff is not None:
        raise InputError(f"lamb={lamb!r} and cutoff={cutoff!r} both set the HP smoothing. Give one of them.")
    if lamb is not None:
        return positive("lamb", lamb)
    if period is None:
        if cutoff is not None:
            raise InputError(f"cutoff={cutoff!r} is in years, and the period is unknown. Give `period` or `lamb`.")
        return None
    if cutoff is None:
        return QUARTERLY_LAMB if period == 4 else lamb_from_cutoff(cutoff_from_lamb(QUARTERLY_LAMB) * period / 4)
    if not 2 <= positive("cutoff", cutoff) * period <= 1e12:
        raise InputError(
            f"cutoff={cutoff!r} years is {cutoff * period:g} observations. A wave needs from 2 to 1e12 of them."
        )
    return lamb_from_cutoff(cutoff * period)
