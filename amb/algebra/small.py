"""Algebra on arrays so small that numpy would spend longer on the call than on the work."""

import numpy as np

from amb.algebra.compiled import at, in_place, kernel
from amb.support.types import Array


@in_place
def extremes(x: Array) -> tuple[float, float]:
    """Return the least value and the largest size, without the NaNs."""
    least, largest = np.inf, 0.0
    for t in range(len(x)):
        least, largest = x[t] if x[t] < least else least, abs(x[t]) if abs(x[t]) > largest else largest
    return least, largest


def solve(system: Array) -> Array:
    """Return A⁻¹B for the `system` [A B], which is overwritten."""
    if not _eliminate(system):
        raise np.linalg.LinAlgError("Singular matrix")
    return system[:, len(system) :].copy()


@in_place
def _eliminate(system: Array) -> bool:
    """Gaussian elimination with partial pivoting."""
    count, width = system.shape
    for i in range(count):
        best = i
        for row in range(i + 1, count):
            best = row if abs(system[row, i]) > abs(system[best, i]) else best
        pivot = system[best, i]
        if pivot == 0:
            return False
        for j in range(i, width):
            system[best, j], system[i, j] = system[i, j], system[best, j] / pivot
        for row in range(i + 1, count):
            ratio = system[row, i]
            for j in range(i, width if ratio else i):
                system[row, at(j)] -= ratio * system[i, at(j)]
    for i in range(count - 1, 0, -1):
        for row in range(i):
            ratio = system[row, i]
            for j in range(count, width):
                system[row, at(j)] -= ratio * system[i, at(j)]
    return True


@kernel
def inverse_upper(triangle: Array, count: int) -> Array:
    """Invert the first `count` rows and columns of an upper triangle. A zero pivot gets a row and a column of zeros."""
    inverse = np.zeros((count, count))
    for i in range(count - 1, -1, -1):
        if triangle[i, i] > 0:
            inverse[i, i] = 1 / triangle[i, i]
            for row in range(i + 1, count):
                ratio = triangle[i, row] / triangle[i, i]
                for j in range(row, count):
                    inverse[i, at(j)] -= ratio * inverse[row, at(j)]
    return inverse
