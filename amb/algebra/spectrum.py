"""Rational spectra: their sum, their partial fractions, their minimum and their ARMA model."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from amb.algebra.compiled import inlined, kernel
from amb.algebra.polynomials import (
    ONE,
    add,
    from_inverse_roots,
    multiply,
    square,
    squared_gain,
    times_square,
)
from amb.pickles import PickledByForm
from amb.support.checks import frequencies
from amb.support.types import Array

GOLDEN_SECTION = 0.3819660112501051  # (3 - √5)/2


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum(PickledByForm):
    """The ARIMA model ar(B)x = ma(B)e of a component, with its pseudo-spectrum.

    ``amb.canonical`` and ``Decomposition.models`` give one for each component. The MA polynomial and the variance
    are found by factorising the spectrum when they are first read.

    References
    ----------
    Hillmer and Tiao (1982).

    Examples
    --------
    The trend-cycle of a random walk is (1 - B)x = (1 + B)e, where e has a quarter of the series' innovation variance.

    >>> amb.canonical(amb.Arima(d=1)).trend_cycle
    Spectrum(ar=[1.0, -1.0], ma=[1.0, 1.0], variance=0.25)
    """

    _numerator: Array
    _ar: Array = field(default_factory=lambda: ONE)
    # A factor of `ma` that is known exactly, and left out of the numerator: root finding blurs multiple roots.
    _known_ma: Array = field(default_factory=lambda: ONE)

    @property
    def ar(self) -> Array:
        """The whole AR polynomial, unit roots included, in rising powers of B: [1, -0.6] is 1 - 0.6B.

        Examples
        --------
        >>> amb.canonical(amb.Arima.airline(period=4)).seasonal.ar.tolist()
        [1.0, 1.0, 1.0, 1.0]
        """
        return self._ar.copy()

    @property
    def ma(self) -> Array:
        """The whole MA polynomial, in rising powers of B: [1, -0.6] is 1 - 0.6B.

        Examples
        --------
        >>> amb.canonical(amb.Arima(d=1)).trend_cycle.ma.round(3).tolist()
        [1.0, 1.0]
        """
        ma, _ = self._factors
        return np.convolve(ma, self._known_ma)

    @property
    def variance(self) -> float:
        """The variance of the component's innovations e, as a multiple of the series' innovation variance.

        Examples
        --------
        >>> round(amb.canonical(amb.Arima(d=1)).irregular.variance, 3)
        0.25
        """
        _, variance = self._factors
        return variance

    def spectrum(self, omega: ArrayLike) -> Array:
        """Return the pseudo-spectrum at some frequencies.

        Parameters
        ----------
        omega : float or array_like
            Frequencies in radians, from 0 to π. A wave of n periods has the frequency 2π/n.

        Returns
        -------
        numpy.ndarray
            The variance times the squared gain of ``ma`` over that of ``ar``, which is 2π times the spectral density.
            It is a multiple of the series' innovation variance, and is infinite at a unit root.

        Examples
        --------
        >>> amb.canonical(amb.Arima(d=1)).trend_cycle.spectrum([1.0, 2.0]).round(3).tolist()
        [0.838, 0.103]
        """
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
    starts = [0, *accumulate(sizes)]
    # Equating the coefficients of |ma|² = Σ Nᵢ Π|φⱼ|², over j other than i, gives a linear system.
    system = np.empty((count, count))
    for i, size in enumerate(sizes):
        others = multiply(*factors[:i], *factors[i + 1 :])
        _multiplication_matrix(square(others), system, starts[i], size)
    solution = np.linalg.solve(system, add(square(ma), np.zeros(count))).astype(np.float64)
    return [solution[start:stop] for start, stop in pairwise(starts)]


@kernel
def _multiplication_matrix(symmetric: Array, system: Array, start: int, size: int) -> None:
    """Fill `size` columns from `start` with the products of a symmetric polynomial and 1, B + F, B² + F², ..."""
    for row in range(len(system)):
        for lag in range(size):
            near = abs(row - lag)
            far = row + lag
            value = symmetric[near] if near < len(symmetric) else 0.0
            if lag > 0 and far < len(symmetric):
                value += symmetric[far]
            system[row, start + lag] = value


@kernel
def _ratio(numerator: Array, ar: Array, omega: float) -> float:
    """Return N(ω)/|φ(ω)|², by Clenshaw's recursion for N and Horner's rule for φ."""
    cos = np.cos(omega)
    sin = np.sin(omega)
    latest = previous = 0.0
    for j in range(len(numerator) - 1, 0, -1):
        latest, previous = 2 * (numerator[j] + cos * latest) - previous, latest
    real = imaginary = 0.0
    for j in range(len(ar) - 1, -1, -1):
        real, imaginary = real * cos - imaginary * sin + ar[j], real * sin + imaginary * cos
    gain = real * real + imaginary * imaginary
    return (numerator[0] + cos * latest - previous) / gain if gain > 1e-26 else np.inf


@kernel
def minimum(numerator: Array, ar: Array) -> float:
    """Return the least value of N(ω)/|φ(ω)|² on [0, π], by refining every local minimum on a grid."""
    points = 8 * max(len(numerator), len(ar))
    step = np.pi / points
    lowest = np.inf
    before = np.inf
    here = _ratio(numerator, ar, 0.0)
    for i in range(points + 1):
        after = _ratio(numerator, ar, (i + 1) * step) if i < points else np.inf
        if here <= before and here <= after:
            lowest = min(lowest, _local_minimum(numerator, ar, i * step, here, step))
        before = here
        here = after
    return lowest


@inlined
def _local_minimum(numerator: Array, ar: Array, omega: float, value: float, step: float) -> float:
    """Return the least ratio within a `step` of ω, where it has that `value`, by golden sections."""
    low = max(omega - step, 0.0)
    high = min(omega + step, np.pi)
    best = omega
    least = value
    while high - low > 1e-8:
        far_end = high if high - best > best - low else low
        other = best + GOLDEN_SECTION * (far_end - best)
        height = _ratio(numerator, ar, other)
        if height < least:
            least = height
            best, other = other, best
        if other < best:
            low = other
        else:
            high = other
    return least


def factorize(symmetric: Array) -> tuple[Array, float]:
    """Return θ and V with Vθ(B)θ(F) equal to a non-negative symmetric polynomial, and no root beyond 1.

    Each root x in cos ω gives the root x - √(x² - 1) of θ. A root inside [-1, 1] is a zero of the spectrum.
    It is double unless it lies at an end, and the two copies that rounding splits are joined again.
    """
    if symmetric[0] <= 1e-15:
        return ONE, 0.0
    cosines = chebyshev.chebtrim(_in_cosines(symmetric), 1e-14 * symmetric[0])
    roots = chebyshev.chebroots(cosines).astype(np.complex128)
    is_real = np.abs(roots.imag) <= 2e-6 * (1 - roots.real**2).clip(0)
    is_zero = is_real & (np.abs(roots.real) <= 1 + 1e-10)
    others = roots[~is_zero]
    inside = 1 / (others + np.sqrt(others - 1) * np.sqrt(others + 1))
    ma = from_inverse_roots(np.concatenate((_unit_roots(sorted(roots[is_zero].real)), inside)))
    return ma, float(symmetric[0] / (ma @ ma))


def _unit_roots(zeros: list[float]) -> np.ndarray:
    """Return the roots of θ on the unit circle, from the cosines of the spectrum's zeros in rising order."""
    ends = []
    if zeros and zeros[0] < -1 + 1e-10:
        ends.append(np.sign(zeros.pop(0)))
    if len(zeros) % 2:  # the zero without a partner is the one nearest to an end
        outermost = -1 if zeros[-1] > -zeros[0] else 0
        ends.append(np.sign(zeros.pop(outermost)))
    pairs = np.reshape(zeros, (-1, 2))
    circle = np.exp(1j * np.arccos(np.clip(pairs.mean(axis=1), -1, 1)))
    return np.concatenate((ends, circle, circle.conj()))


def _in_cosines(symmetric: Array) -> Array:
    """Return a symmetric polynomial as a Chebyshev series in cos ω, since Bʲ + Fʲ = 2 cos jω."""
    return np.concatenate((symmetric[:1], 2 * symmetric[1:]))
