"""Symmetric rational filters, applied exactly by the Burman-Wilson algorithm (Burman 1980)."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from amb.algebra.compiled import at, in_place, kernel
from amb.algebra.polynomials import causal_half, squared_gain
from amb.algebra.small import solve
from amb.support.types import Array

BLOCK = 512  # dates that are convolved together, few enough to stay in the cache


class SymmetricFilter:
    """The filter N(B,F) / (θ(B)θ(F)), for a symmetric `numerator` N and an invertible `ma` θ."""

    def __init__(self, numerator: Array, ma: Array) -> None:
        self.numerator, self.ma = numerator, ma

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
        # Numpy asks for huge pages and numba does not, which tells on a million values.
        rows = np.ascontiguousarray(x if x.ndim == 2 else x.reshape(-1, x.shape[-1]))
        result, work = np.zeros(rows.shape), np.empty(rows.shape[1] + len(self._half) - 1)
        (lags,) = self.ma[2:].nonzero()  # most of a seasonal θ is zeros
        _burman(self._half, self.ma, lags, ar, closure, rows, work, result)
        return result if x.ndim == 2 else result.reshape(x.shape)

    @cached_property
    def _half(self) -> Array:
        return causal_half(self.numerator, self.ma)


def terminal_conditions(ma: Array, ar: Array) -> Array:
    """Return the matrix from the last p values of w to the q values of x = w/θ(F) that follow the series.

    Those p + q values of x obey θ(F)x = w on the last p dates, and φ(B)x = 0 on the next q.
    """
    p, q = len(ar) - 1, len(ma) - 1
    if p == 0 or q == 0:
        return np.zeros((q, p))
    system = np.zeros((p + q, p + q + p))
    _sylvester(ma, ar, system)
    return solve(system)[p:]


@in_place
def _sylvester(ma: Array, ar: Array, system: Array) -> None:
    p, q = len(ar) - 1, len(ma) - 1
    for row in range(p):
        for j in range(q + 1):
            system[row, row + j] = ma[j]
        system[row, p + q + row] = 1.0
    for row in range(p, p + q):
        for j in range(p + 1):
            system[row, row - j] = ar[j]


@kernel
def _burman(
    half: Array, ma: Array, lags: np.ndarray, ar: Array, closure: Array, x: Array, y: Array, result: Array
) -> None:
    n, p, q, r = x.shape[1], len(ar) - 1, len(ma) - 1, len(half) - 1
    block = np.zeros(min(BLOCK, n))
    for turn in range(2 * len(x)):
        row, backwards = turn >> 1, turn & 1
        for t in range(n):
            y[t] = x[row, at(n - 1 - t if backwards else t)]
        for t in range(n, n + r):  # continue the series
            value = 0.0
            for j in range(1, p + 1):
                value -= ar[j] * y[t - j]
            y[t] = value
        for first in range(0, n, BLOCK):  # w = g(F)y
            size = min(BLOCK, n - first)
            for j in range(r + 1):
                weight = half[j]
                for t in range(size):
                    block[t] += weight * y[at(first + j + t)]
            for t in range(size):
                y[at(first + t)], block[t] = block[t], 0.0
        for i in range(q):  # start beyond the end
            value = 0.0
            for j in range(p):
                value += closure[i, j] * y[at(n - p + j)]
            y[n + i] = value
        first_weight, last = (ma[1], y[n]) if q else (0.0, 0.0)
        for t in range(n - 1, -1, -1):  # θ(F)x = w. The next step waits only for the first lag
            value = y[at(t)]
            for i in range(len(lags) - 1, -1, -1):
                value -= ma[at(lags[i] + 2)] * y[at(t + lags[i] + 2)]
            y[at(t)] = last = value - first_weight * last
            result[row, at(n - 1 - t if backwards else t)] += last
