"""Symmetric rational filters, applied exactly by the Burman-Wilson algorithm (Burman 1980)."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from amb.algebra.compiled import at, inlined, kernel
from amb.algebra.polynomials import causal_half, squared_gain
from amb.support.types import Array

BLOCK = 512  # dates that are convolved together, few enough to stay in the processor's cache


class SymmetricFilter:
    """The filter N(B,F) / (θ(B)θ(F)), for a symmetric `numerator` N and an invertible `ma` θ."""

    def __init__(self, numerator: Array, ma: Array) -> None:
        self.numerator = numerator
        self.ma = ma

    def gain(self, omega: ArrayLike) -> Array:
        cosines = np.cos(np.multiply.outer(np.asarray(omega), np.arange(len(self.numerator))))
        return (2 * cosines @ self.numerator - self.numerator[0]) / squared_gain(self.ma, omega)

    def apply(self, x: Array, ar: Array, closure: Array | None = None) -> Array:
        """Filter the doubly infinite series that continues x by φ(B)x = 0 and, backwards, φ(F)x = 0.

        The filter is g(F)/θ(F) + g(B)/θ(B), and each half is one recursion, so the cost is linear.
        Filters that share θ and φ can share their `terminal_conditions` as `closure`. Several series may be stacked.
        """
        if closure is None:
            closure = terminal_conditions(self.ma, ar)
        rows = np.ascontiguousarray(x if x.ndim == 2 else x.reshape(-1, x.shape[-1]))
        # These are made here because numpy asks for huge pages and numba does not, which matters at a million values.
        result = np.zeros(rows.shape)
        work = np.empty(rows.shape[1] + len(self._half) - 1)
        (nonzero,) = self.ma[2:].nonzero()  # most of a seasonal θ is zeros
        _burman(self._half, self.ma, nonzero, ar, closure, rows, work, result)
        return result if x.ndim == 2 else result.reshape(x.shape)

    @cached_property
    def _half(self) -> Array:
        return causal_half(self.numerator, self.ma)


def terminal_conditions(ma: Array, ar: Array) -> Array:
    """Return the matrix from the last p values of w to the q values of x = w/θ(F) that follow the series.

    Those p + q values of x obey θ(F)x = w on the last p dates, and φ(B)x = 0 on the next q.
    """
    p = len(ar) - 1
    q = len(ma) - 1
    if p == 0 or q == 0:
        return np.zeros((q, p))
    system = np.zeros((p + q, p + q))
    for row in range(p):
        system[row, row : row + q + 1] = ma
    for row in range(q):
        system[p + row, row : row + p + 1] = ar[::-1]
    return np.linalg.solve(system, np.eye(p + q, p))[p:].astype(np.float64)


@kernel
def _burman(
    half: Array, ma: Array, nonzero: np.ndarray, ar: Array, closure: Array, x: Array, y: Array, result: Array
) -> None:
    """Add g(F)/θ(F) of each row of x to `result`, and then the same of the reversed row. y is room for one row."""
    n = x.shape[1]
    block = np.zeros(min(BLOCK, n))
    for row in range(len(x)):
        for backwards in range(2):
            for t in range(n):
                y[t] = x[row, at(n - 1 - t if backwards else t)]
            _forecast(ar, y, n)
            _apply_numerator(half, y, n, block)
            _start_beyond_end(closure, y, n)
            _divide_backwards(ma, nonzero, y, n)
            for t in range(n):
                result[row, at(n - 1 - t if backwards else t)] += y[t]


@inlined
def _forecast(ar: Array, y: Array, n: int) -> None:
    """Continue the first n values of y by φ(B)y = 0."""
    for t in range(n, len(y)):
        value = 0.0
        for j in range(1, len(ar)):
            value -= ar[j] * y[t - j]
        y[t] = value


@inlined
def _apply_numerator(half: Array, y: Array, n: int, block: Array) -> None:
    """Replace the first n values of y by w = g(F)y. `block` holds zeros before and after."""
    for first in range(0, n, BLOCK):
        size = min(BLOCK, n - first)
        for j in range(len(half)):
            weight = half[j]
            for t in range(size):
                block[t] += weight * y[at(first + j + t)]
        for t in range(size):
            y[at(first + t)] = block[t]
            block[t] = 0.0


@inlined
def _start_beyond_end(closure: Array, w: Array, n: int) -> None:
    """Put after the first n values of w the q values of w/θ(F) that follow them."""
    q, p = closure.shape
    for i in range(q):
        value = 0.0
        for j in range(p):
            value += closure[i, j] * w[at(n - p + j)]
        w[n + i] = value


@inlined
def _divide_backwards(ma: Array, nonzero: np.ndarray, w: Array, n: int) -> None:
    """Replace the first n values of w by w/θ(F). `nonzero` holds the places of the nonzero coefficients in ma[2:].

    The first lag comes last, so that each step can begin before the previous one has ended.
    """
    first_weight = ma[1] if len(ma) > 1 else 0.0
    following = w[n] if len(ma) > 1 else 0.0
    for t in range(n - 1, -1, -1):
        value = w[at(t)]
        for i in range(len(nonzero) - 1, -1, -1):
            lag = nonzero[i] + 2
            value -= ma[at(lag)] * w[at(t + lag)]
        following = value - first_weight * following
        w[at(t)] = following
