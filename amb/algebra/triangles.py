"""Least squares by the QR factorisation, compiled. The regressors are rows, and R is an upper triangle.

A regressor that the earlier ones explain gets a zero on the diagonal of R, and then a coefficient of zero.
"""

import numpy as np

from amb.algebra.compiled import at, kernel, summing_kernel
from amb.support.types import Array

COLLINEAR = 1e-18  # share of a regressor's sum of squares below which the earlier ones explain it


@summing_kernel
def orthogonalize(rows: Array, triangle: Array) -> None:
    """Regress the last row on the others by modified Gram-Schmidt, and fill the upper `triangle` with R.

    The last row becomes the residuals, and the others become orthonormal.
    """
    last = len(rows) - 1
    count = rows.shape[1]
    for i in range(last + 1):
        explained = 0.0
        for j in range(i):
            explained += triangle[j, i] * triangle[j, i]
        left = 0.0
        for t in range(count):
            left += rows[i, t] * rows[i, t]
        triangle[i, i] = np.sqrt(left) if i == last or left > COLLINEAR * explained else 0.0
        if i == last:
            break
        scale = 1 / triangle[i, i] if triangle[i, i] > 0 else 0.0
        for t in range(count):
            rows[i, t] *= scale
        for j in range(i + 1, last + 1):
            loading = 0.0
            for t in range(count):
                loading += rows[i, t] * rows[at(j), t]
            triangle[i, at(j)] = loading
        for j in range(i + 1, last + 1):
            loading = triangle[i, at(j)]
            for t in range(count):
                rows[at(j), t] -= loading * rows[i, t]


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
