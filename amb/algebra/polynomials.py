"""Lag polynomials and their symmetric squares, as plain arrays.

A lag polynomial holds its coefficients in rising powers of B, signs as printed: [1, -0.6] is 1 - 0.6B.
A symmetric polynomial c₀ + Σ cⱼ(Bʲ + Fʲ), with F = 1/B, holds c₀, c₁, ...
"""

import cmath
import math
from collections.abc import Iterable
from functools import cache, reduce

import numpy as np
from numpy.typing import ArrayLike, NDArray

from amb.algebra.compiled import at, kernel
from amb.support.types import Array

ONE = np.ones(1)
FEW_ROOTS = 12  # that can be multiplied out to full precision, wherever they lie


def multiply(*factors: Array) -> Array:
    """Return the product of lag polynomials."""
    product = ONE
    for factor in factors:
        if product is ONE:
            product = factor
        elif factor is not ONE:
            product = np.correlate(product, factor[::-1], "full")  # `np.convolve` without its checks
    return product


def in_powers_of(coefficients: Iterable[float], step: float) -> Array:
    """Return 1 + c₁Bˢ + c₂B²ˢ + ..., without trailing zeros. For s = k + a, Bˢ is (1 - a)Bᵏ + aBᵏ⁺¹."""
    values = [*coefficients]
    while values and values[-1] == 0:
        values.pop()
    if not values:
        return ONE
    if step == 1:
        return np.array([1.0, *values])
    lag = int(step)
    fraction = step % 1
    if fraction:
        shift = np.array([0.0] * lag + [1 - fraction, fraction])
        return reduce(add, (c * multiply(*[shift] * power) for power, c in enumerate([1.0, *values])))
    polynomial = np.zeros(lag * len(values) + 1)
    polynomial[0] = 1.0
    for power, value in enumerate(values, 1):
        polynomial[lag * power] = value
    return polynomial


def seasonal_sum(period: float) -> Array:
    """Return S = (1 - Bˢ)/(1 - B), which is 1 + B + ... + Bᵏ⁻¹ + aBᵏ for s = k + a."""
    return np.minimum(period - np.arange(math.ceil(period)), 1.0)


@cache
def differences(d: int, seasonal_d: int = 0, period: float = 1) -> Array:
    """Return the unit roots of (1 - B)ᵈ(1 - Bˢ)ᴰ. The array is shared: do not write to it.

    A fractional s leaves 1 - Bˢ a single unit root: those of its `seasonal_sum` lie just inside the circle.
    """
    if period % 1:
        return differences(d + seasonal_d)
    return multiply(*[in_powers_of([-1], 1)] * d, *[in_powers_of([-1], period)] * seasonal_d)


def without_unit_roots(polynomial: Array, count: int) -> Array:
    """Divide by (1 - B) to the power `count`, which must be a factor."""
    for _ in range(count):
        polynomial = np.add.accumulate(polynomial[:-1])
    return polynomial


def inverse_roots(polynomial: Array) -> NDArray[np.complex128]:
    """Return each r in Π(1 - rB): 1 - 0.7B has the root 0.7."""
    if len(polynomial) <= 2:
        return -polynomial[1:].astype(np.complex128)
    if len(polynomial) == 3 and polynomial[2]:
        middle = -float(polynomial[1]) / 2
        product = float(polynomial[2])
        larger = middle + math.copysign(1, middle) * cmath.sqrt(middle * middle - product)
        return np.array([larger, larger.conjugate() if larger.imag else product / larger])
    companion = np.eye(len(polynomial) - 1, k=-1)
    companion[0] = -polynomial[1:]
    return np.linalg.eigvals(companion).astype(np.complex128)


def from_inverse_roots(roots: ArrayLike) -> Array:
    """Return Π(1 - rB) for roots that come in conjugate pairs.

    The product of many is taken on the unit circle and interpolated. Multiplying the factors out loses every
    digit when fifty roots lie around the circle, as a weekly seasonal's do.
    """
    roots = np.array(roots, dtype=np.complex128)
    if len(roots) <= FEW_ROOTS:
        product = [1 + 0j]
        for root in roots.tolist():
            product = [a - root * b for a, b in zip([*product, 0], [0, *product], strict=True)]
        return np.array([c.real for c in product])
    size = len(roots) + 1
    circle = np.exp(-2j * np.pi * np.arange(size) / size)
    polynomial = np.fft.ifft((1 - circle[:, None] * roots).prod(axis=1)).real
    return polynomial / polynomial[0]


def squared_gain(polynomial: Array, omega: ArrayLike) -> Array:
    """Return |p(e^{-iω})|²."""
    return np.abs(np.polyval(polynomial[::-1], np.exp(-1j * np.asarray(omega, dtype=np.float64)))) ** 2


def square(polynomial: Array) -> Array:
    """Return the symmetric polynomial p(B)p(F)."""
    return times_square(ONE, polynomial)


def two_sided(symmetric: Array) -> Array:
    """Return the coefficients of a symmetric polynomial from Fʳ to Bʳ."""
    return np.concatenate((symmetric[:0:-1], symmetric))


def times_square(symmetric: Array, polynomial: Array) -> Array:
    """Return the symmetric polynomial c(B,F)p(B)p(F)."""
    product = np.zeros(len(symmetric) + len(polynomial) - 1)
    _times_square(symmetric, polynomial, product)
    return product


@kernel
def _times_square(symmetric: Array, polynomial: Array, product: Array) -> None:
    degree = len(polynomial) - 1
    for lag in range(-degree, degree + 1):
        weight = 0.0  # of Bˡᵃᵍ in p(B)p(F)
        for j in range(abs(lag), degree + 1):
            weight += polynomial[j] * polynomial[j - abs(lag)]
        for j in range(1 - len(symmetric), len(symmetric)):
            if lag + j >= 0:
                product[lag + j] += weight * symmetric[abs(j)]


def add(left: Array, right: Array) -> Array:
    """Return the sum of two polynomials of any degrees."""
    shorter, longer = (left, right) if len(left) < len(right) else (right, left)
    total = longer.copy()
    total[: len(shorter)] += shorter
    return total


@kernel
def recur(polynomial: Array, x: Array, start: int) -> None:
    """Divide x by a polynomial that starts with 1, in place from `start` on, given the values before it.

    Where x holds zeros, this continues the series by p(B)x = 0.
    """
    for t in range(start, len(x)):
        value = x[t]
        for j in range(min(len(polynomial) - 1, t), 0, -1):
            value -= polynomial[j] * x[t - j]
        x[t] = value


def impulse_response(numerator: Array, denominator: Array, count: int) -> Array:
    """Return the first `count` coefficients of numerator(B) / denominator(B)."""
    response = np.zeros(count)
    response[: len(numerator)] = numerator[:count]
    recur(denominator, response, 0)
    return response


def continued(x: Array, ar: Array, before: int, after: int) -> Array:
    """Return x continued forwards by φ(B)x = 0 and backwards by φ(F)x = 0. Several series may be stacked."""
    count = x.shape[-1]
    rows = np.zeros((x.size // count, before + count + after))
    rows[:, before : before + count] = x.reshape(-1, count) if x.ndim > 2 else x
    _continue(ar, rows, before, before + count)
    return rows if x.ndim == 2 else rows.reshape((*x.shape[:-1], before + count + after))


@kernel
def _continue(ar: Array, rows: Array, start: int, stop: int) -> None:
    """Fill the columns of each row before `start`, and from `stop` on."""
    length = rows.shape[1]
    for i in range(len(rows)):
        for t in range(start - 1, -1, -1):
            value = 0.0
            for j in range(min(len(ar) - 1, length - 1 - t), 0, -1):
                value -= ar[j] * rows[i, at(t + j)]
            rows[i, t] = value
        for t in range(stop, length):
            value = 0.0
            for j in range(min(len(ar) - 1, t), 0, -1):
                value -= ar[j] * rows[i, at(t - j)]
            rows[i, t] = value


def applied(polynomial: Array, x: Array, rounding: float = 0.0) -> Array:
    """Return p(B)x along the last axis, without the first values, which have no past.

    What is less than `rounding` times the first and the last value that it is made from becomes zero.
    """
    if x.ndim == 1:
        return applied(polynomial, x[None], rounding)[0]
    out = np.zeros((len(x), x.shape[1] - len(polynomial) + 1))
    _apply(polynomial, np.ascontiguousarray(x), rounding, out)
    return out


@kernel
def _apply(polynomial: Array, rows: Array, rounding: float, out: Array) -> None:
    degree = len(polynomial) - 1
    for i in range(len(rows)):
        x = rows[i]
        result = out[i]
        for j in range(degree + 1):
            weight = polynomial[j]
            if weight != 0:
                for t in range(len(result)):
                    result[at(t)] += weight * x[at(t + degree - j)]
        if rounding:
            for t in range(len(result)):
                value = result[at(t)]
                is_rounding = abs(value) < rounding * (abs(x[at(t)]) + abs(x[at(t + degree)]))
                result[at(t)] = 0.0 if is_rounding else value


def causal_half(symmetric: Array, polynomial: Array) -> Array:
    """Return g with c(B,F) / (p(B)p(F)) = g(B)/p(B) + g(F)/p(F), for an invertible p."""
    half = symmetric.copy() if len(symmetric) >= len(polynomial) else add(symmetric, np.zeros(len(polynomial)))
    to_causal_half(half, polynomial.copy())
    return half


@kernel
def to_causal_half(g: Array, p: Array) -> None:
    """Turn c, padded to the length of p at least, into its `causal_half`. p is overwritten.

    Euclid's algorithm on g(B)p(F) + g(F)p(B) = c (Wilson 1979): each step takes p to p - κp̃, one degree
    lower, where p̃ is p reversed. That fixes the highest coefficient of g, and the steps are then undone.
    """
    for k in range(len(g) - 1, 0, -1):
        if k < len(p):
            kappa = p[k] / p[0]
            for j in range(k // 2 + 1):
                p[j], p[k - j] = p[j] - kappa * p[k - j], p[k - j] - kappa * p[j]
            p[k] = kappa  # kept in the place that the step has emptied
        g[k] /= p[0]
        for j in range(1, min(k, len(p))):
            g[k - j] -= p[j] * g[k]
    g[0] /= 2 * p[0]
    for k in range(1, len(p)):
        for j in range(k // 2 + 1):
            g[j], g[k - j] = g[j] - p[k] * g[k - j], g[k - j] - p[k] * g[j]
