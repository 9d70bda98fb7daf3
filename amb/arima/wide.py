"""Least squares with hundreds of regressors, as the holidays of days and weeks bring.

R is the Cholesky factor of the whitened cross-products, so the work is in two matrix products. That squares the
condition number, and Gram-Schmidt takes over where too few digits would be left.
"""

import numpy as np

from amb.algebra.compiled import summing_kernel
from amb.algebra.triangles import inverse_upper
from amb.arima import kernels
from amb.support.types import Array

WIDE = 2_000_000  # rows² × values, beyond which the matrix products are the quicker
# Shares of a regressor's sum of squares that the earlier ones leave.
COLLINEAR = 1e-13  # below this, they explain it
ACCURATE = 1e-6  # above this, the cross-products keep enough digits


def is_wide(rows: Array) -> bool:
    return len(rows) > 16 and len(rows) * rows.size > WIDE


def least_squares(ar: Array, band: Array, rows: Array, pulses: int) -> tuple[Array, Array, Array, float]:
    """Return what `kernels.least_squares` does. The `rows` are overwritten."""
    y, _, _, log_det = kernels.least_squares(ar, band, rows[-1:], 0)
    white = rows[:-1].T.copy()
    _whiten(ar, band, white)
    products = white.T @ white
    factor = cholesky(products)
    pivots = factor.diagonal()
    if ((pivots > 0) & (pivots**2 < ACCURATE * products.diagonal())).any():
        return kernels.least_squares(ar, band, rows, pulses)
    inverse = inverse_upper(factor, len(factor))
    basis = rows
    triangle = np.zeros((len(rows), len(rows)))
    triangle[:-1, :-1] = factor
    np.matmul(inverse.T, white.T, out=basis[:-1])
    basis[-1] = y[0]
    for _ in range(2):  # the second pass removes the rounding of the first
        loadings = basis[:-1] @ basis[-1]
        basis[-1] -= loadings @ basis[:-1]
        triangle[:-1, -1] += loadings
    triangle[-1, -1] = np.linalg.norm(basis[-1])
    log_det += 2 * np.log(pivots[:pulses][pivots[:pulses] > 0]).sum()
    return basis, triangle, inverse @ triangle[:-1, -1], float(log_det)


@summing_kernel
def _whiten(ar: Array, band: Array, columns: Array) -> None:
    """Do as `kernels.whiten`, in place and with the dates down, so that each step works on every regressor at once."""
    count = len(columns)
    last = len(band) - 1
    weights = np.zeros(band.shape[1])
    for t in range(count - 1, 0, -1):
        _add_lags(columns, t, ar)
    for t in range(1, count):
        for j in range(1, min(len(weights), t + 1)):
            weights[j] = -band[min(t - j, last), j]
        _add_lags(columns, t, weights)
    for t in range(count):
        scale = 1 / np.sqrt(band[min(t, last), 0])
        for i in range(columns.shape[1]):
            columns[t, i] *= scale


@summing_kernel
def _add_lags(columns: Array, t: int, weights: Array) -> None:
    """Add weights[j] times row t - j to row t, from j = 1. Four lags at a time spare most of the writing."""
    row = columns[t]
    stop = min(len(weights), t + 1)
    j = 1
    while j + 4 <= stop:
        a, b, c, d = weights[j], weights[j + 1], weights[j + 2], weights[j + 3]
        first, second, third, fourth = columns[t - j], columns[t - j - 1], columns[t - j - 2], columns[t - j - 3]
        for i in range(len(row)):
            row[i] += a * first[i] + b * second[i] + c * third[i] + d * fourth[i]
        j += 4
    for lag in range(j, stop):
        weight = weights[lag]
        earlier = columns[t - lag]
        for i in range(len(row)):
            row[i] += weight * earlier[i]


def cholesky(products: Array) -> Array:
    """Return R with R′R = X′X, and a row of zeros for each regressor that the earlier ones explain."""
    factor = np.zeros(products.shape)
    for i in range(len(products)):
        row = products[i, i:] - factor[:i, i] @ factor[:i, i:]
        if row[0] > COLLINEAR * products[i, i]:
            factor[i, i:] = row / np.sqrt(row[0])
    return factor
