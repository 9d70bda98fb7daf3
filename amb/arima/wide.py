"""Least squares with hundreds of regressors, as the holidays and gaps of days and weeks bring.

R is the Cholesky factor of the whitened cross-products, so the work is in two matrix products. That squares the
condition number, and Gram-Schmidt takes over where too few digits would be left.
"""

import numpy as np

from amb.algebra.compiled import kernel
from amb.arima import kernels
from amb.names import Array

WIDE = 2_000_000  # rows² × values, beyond which the matrix products are the quicker
# Shares of a regressor's sum of squares that the earlier ones leave.
COLLINEAR, ACCURATE = 1e-13, 1e-6


def is_wide(rows: Array) -> bool:
    return len(rows) > 16 and len(rows) * rows.size > WIDE


def least_squares(ar: Array, ma: Array, rows: Array, gaps: int) -> tuple[Array, Array, Array, Array, float]:
    """Return what `kernels.least_squares` does."""
    band, y, _, _, log_det = kernels.least_squares(ar, ma, rows[-1:], 0)
    white = rows[:-1].T.copy()
    _whiten(ar, band, white)
    products = white.T @ white
    factor = cholesky(products)
    pivots = factor.diagonal()
    if ((pivots > 0) & (pivots**2 < ACCURATE * products.diagonal())).any():
        return kernels.least_squares(ar, ma, rows, gaps)
    inverse = np.linalg.inv(factor + np.diag(pivots == 0)) * (pivots > 0)
    basis, triangle = np.empty(rows.shape), np.pad(factor, (0, 1))
    np.matmul(inverse.T, white.T, out=basis[:-1])
    basis[-1] = y[0]
    for _ in range(2):  # the second pass removes the rounding of the first
        loadings = basis[:-1] @ basis[-1]
        basis[-1] -= loadings @ basis[:-1]
        triangle[:-1, -1] += loadings
    triangle[-1, -1] = np.linalg.norm(basis[-1])
    log_det += 2 * np.log(pivots[:gaps][pivots[:gaps] > 0]).sum()
    return band, basis, triangle, inverse @ triangle[:-1, -1], float(log_det)


@kernel
def _whiten(ar: Array, band: Array, columns: Array) -> None:
    """Do as `kernels.whiten`, in place and with the dates down, so that each step works on every regressor at once."""
    count, k = columns.shape
    for t in range(count - 1, 0, -1):
        later = columns[t]
        for j in range(1, min(len(ar), t + 1)):
            weight, earlier = ar[j], columns[t - j]
            for i in range(k):
                later[i] += weight * earlier[i]
    for t in range(count):
        row, error = min(t, len(band) - 1), columns[t]
        for j in range(1, min(band.shape[1], count - t)):
            weight, later = band[row, j], columns[t + j]
            for i in range(k):
                later[i] -= weight * error[i]
        scale = 1 / np.sqrt(band[row, 0])
        for i in range(k):
            error[i] *= scale


def cholesky(products: Array) -> Array:
    """Return R with R′R = X′X, and a row of zeros for each regressor that the earlier ones explain."""
    factor = np.zeros(products.shape)
    for i in range(len(products)):
        row = products[i, i:] - factor[:i, i] @ factor[:i, i:]
        if row[0] > COLLINEAR * products[i, i]:
            factor[i, i:] = row / np.sqrt(row[0])
    return factor
