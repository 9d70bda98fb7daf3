"""Rational spectra: their sum, their partial fractions, their minimum and their ARMA model."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from amb.algebra.compiled import in_place
from amb.algebra.polynomials import (
    ONE,
    add,
    from_inverse_roots,
    multiply,
    square,
    squared_gain,
    times_square,
)
from amb.algebra.small import solve
from amb.support.checks import frequencies
from amb.support.types import Array


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum:
    """The ARIMA model ar(B)x = ma(B)e, held as its pseudo-spectrum and factorised only on demand.

    `ar` and `ma` are whole polynomials in rising powers of B, unit roots included, and `variance` is that of e.
    """

    _numerator: Array
    _ar: Array = field(default_factory=lambda: ONE)
    # A factor of `ma` that is known exactly, and left out of the numerator: root finding blurs multiple roots.
    _known_ma: Array = field(default_factory=lambda: ONE)

    @property
    def ar(self) -> Array:
        return self._ar.copy()

    @property
    def ma(self) -> Array:
        return np.convolve(self._factors[0], self._known_ma)

    @property
    def variance(self) -> float:
        return self._factors[1]

    def spectrum(self, omega: ArrayLike) -> Array:
        """Return variance·|ma|²/|ar|² at the frequencies ω, in radians: 2π times the spectral density."""
        omega = frequencies(omega)
        numerator = np.maximum(chebyshev.chebval(np.cos(omega), _in_cosines(self._numerator)), 0.0)
        with np.errstate(divide="ignore"):  # infinite at a unit root
            return numerator * squared_gain(self._known_ma, omega) / squared_gain(self._ar, omega)

    def __repr__(self) -> str:
        ar, ma = (np.round(polynomial, 4).tolist() for polynomial in (self._ar, self.ma))
        return f"Spectrum(ar={ar}, ma={ma}, variance={self.variance:.6g})"

    @cached_property
    def _factors(self) -> tuple[Array, float]:
        return factorize(self._numerator)


def denominator(spectrum: Spectrum) -> Array:
    """Return `spectrum.ar` without making a copy."""
    return spectrum._ar


def numerator_over(spectrum: Spectrum, other_ar: Array) -> Array:
    """Return the numerator of a spectrum once its AR polynomial is multiplied by `other_ar`."""
    return times_square(spectrum._numerator, multiply(spectrum._known_ma, other_ar))


def total(parts: Sequence[Spectrum]) -> Spectrum:
    """Return the spectrum of a sum of independent processes that share no AR root."""
    result, *others = parts
    for part in others:
        numerator = add(numerator_over(result, part._ar), numerator_over(part, result._ar))
        result = Spectrum(numerator, multiply(result._ar, part._ar))
    return result


def filtered(spectrum: Spectrum, scale: float, ar: Array, ma: Array = ONE) -> Spectrum:
    """Return `scale` times a spectrum's numerator, times |ma|², over a new AR polynomial."""
    return Spectrum(scale * spectrum._numerator, ar, multiply(spectrum._known_ma, ma))


def partial_fractions(ma: Array, factors: Sequence[Array]) -> list[Array]:
    """Return the symmetric numerators Nᵢ in |ma|² / Π|φᵢ|² = Σ Nᵢ / |φᵢ|².

    Every fraction is proper but the last, which also holds the polynomial quotient. Dividing that out
    first would lose digits whenever the last factor has a small root.
    """
    sizes = [len(factor) - 1 for factor in factors]
    count = max(sum(sizes) + 1, len(ma))
    sizes[-1] = count - sum(sizes[:-1])
    system, starts = np.empty((count, count + 1)), [0, *accumulate(sizes)]
    for i, size in enumerate(sizes):
        _multiplication_matrix(square(multiply(*factors[:i], *factors[i + 1 :])), system, starts[i], size)
    _multiplication_matrix(square(ma), system, count, 1)
    solution = solve(system).ravel()
    return [solution[start:stop] for start, stop in pairwise(starts)]


@in_place
def _multiplication_matrix(symmetric: Array, system: Array, start: int, size: int) -> None:
    """Fill `size` columns from `start` with the products of a symmetric polynomial and 1, B + F, B² + F², ..."""
    for row in range(len(system)):
        for lag in range(size):
            near, far = abs(row - lag), row + lag
            value = symmetric[near] if near < len(symmetric) else 0.0
            if lag > 0 and far < len(symmetric):
                value += symmetric[far]
            system[row, start + lag] = value


@in_place
def _ratio(numerator: Array, ar: Array, omega: float) -> float:
    cos, sin = np.cos(omega), np.sin(omega)
    near = far = real = imaginary = 0.0
    for j in range(len(numerator) - 1, 0, -1):  # Clenshaw
        near, far = 2 * (numerator[j] + cos * near) - far, near
    for j in range(len(ar) - 1, -1, -1):  # Horner
        real, imaginary = real * cos - imaginary * sin + ar[j], real * sin + imaginary * cos
    gain = real * real + imaginary * imaginary
    return (numerator[0] + cos * near - far) / gain if gain > 1e-26 else np.inf


@in_place
def minimum(numerator: Array, ar: Array) -> float:
    """Return the least value of N(ω)/|φ(ω)|² on [0, π]: a grid, then golden sections of every trough."""
    points = 8 * max(len(numerator), len(ar))
    step, golden = np.pi / points, 0.3819660112501051
    lowest, before, here = np.inf, np.inf, _ratio(numerator, ar, 0.0)
    for i in range(points + 1):
        after = _ratio(numerator, ar, (i + 1) * step) if i < points else np.inf
        if here <= before and here <= after:
            best, value = i * step, here
            low, high = max(best - step, 0.0), min(best + step, np.pi)
            while high - low > 1e-8:
                far = high if high - best > best - low else low
                trial = best + golden * (far - best)
                height = _ratio(numerator, ar, trial)
                if height < value:
                    best, trial, value = trial, best, height
                low, high = (trial, high) if trial < best else (low, trial)
            lowest = min(lowest, value)
        before, here = here, after
    return lowest


def factorize(symmetric: Array) -> tuple[Array, float]:
    """Return θ and V with Vθ(B)θ(F) equal to a non-negative symmetric polynomial, and no root beyond 1.

    Each root x in cos ω gives the root x - √(x² - 1) of θ. A root inside [-1, 1] is a zero of the spectrum.
    It is double unless it lies at an end, and the two copies that rounding splits are joined again.
    """
    if symmetric[0] <= 1e-15:
        return ONE, 0.0
    cosines = chebyshev.chebtrim(_in_cosines(symmetric), 1e-14 * symmetric[0])
    roots = chebyshev.chebroots(cosines).astype(np.complex128)
    is_zero = (np.abs(roots.imag) <= 2e-6 * (1 - roots.real**2).clip(0)) & (np.abs(roots.real) <= 1 + 1e-10)
    zeros = sorted(roots[is_zero].real)
    ends = []
    if zeros and zeros[0] < -1 + 1e-10:
        ends.append(np.sign(zeros.pop(0)))
    if len(zeros) % 2:
        ends.append(np.sign(zeros.pop(-1 if zeros[-1] > -zeros[0] else 0)))
    circle = np.exp(1j * np.arccos(np.clip(np.reshape(zeros, (-1, 2)).mean(axis=1), -1, 1)))
    others = roots[~is_zero]
    inside = 1 / (others + np.sqrt(others - 1) * np.sqrt(others + 1))
    ma = from_inverse_roots(np.concatenate((ends, circle, circle.conj(), inside)))
    return ma, float(symmetric[0] / (ma @ ma))


def _in_cosines(symmetric: Array) -> Array:
    """Return a symmetric polynomial as a Chebyshev series in cos ω, since Bʲ + Fʲ = 2 cos jω."""
    return np.concatenate((symmetric[:1], 2 * symmetric[1:]))
