"""The steps of the exact likelihood as functions that return new arrays, and what else follows from a band."""

import numpy as np
from numpy.typing import NDArray

from amb.algebra import triangles
from amb.algebra.compiled import at, kernel
from amb.arima import band as cholesky
from amb.arima import cube, likelihood
from amb.support.types import Array


def expand(x: Array, orders: cube.Orders, radii: cube.Radii) -> tuple[Array, Array]:
    """Return φ(B)Φ(Bˢ) and θ(B)Θ(Bˢ) at a point of the cube."""
    products = np.empty((2, orders.ar_length + orders.ma_length))
    cube.expand(x, orders, radii, products, np.empty(products.shape))
    return products[0, : orders.ar_length], products[1, : orders.ma_length]


def cholesky_band(ar: Array, ma: Array, count: int) -> Array:
    """Return the Cholesky band of `count` values of an ARMA process, up to its steady state."""
    width = max(len(ar), len(ma))
    band = np.empty((count, width))
    filled = cholesky.factorize(ar, ma, band, np.empty((3, width + 1)))
    return band[:filled]


def skip_gaps(band: Array, ar: Array, differences: Array, places: NDArray[np.intp], count: int) -> Array:
    """Return the band that whitens a series with gaps at some `places` among its `count` differenced values."""
    width = max(band.shape[1], len(ar) + len(differences) - 1)
    skipping = np.empty((count + width, width))
    cholesky.skip_gaps(band, ar, differences, places, skipping, np.empty((4, width)))
    return skipping[:count]


def whiten(ar: Array, band: Array, rows: Array) -> Array:
    """Return the standardised one-step errors of each row."""
    white = np.empty(rows.shape)
    cholesky.whiten(ar, band, rows, white)
    return white


def smooth(complete: Array, skipping: Array, white: Array) -> Array:
    """Return the one-step errors of the interpolated series, from those that skip the gaps."""
    errors = white.copy()
    cholesky.smooth(complete, skipping, errors)
    return errors


def orthogonalize(rows: Array) -> Array:
    """Regress the last row on the others, in place, and return R."""
    triangle = np.zeros((len(rows), len(rows)))
    triangles.orthogonalize(rows, triangle)
    return triangle


def least_squares(ar: Array, band: Array, rows: Array, pulses: int) -> tuple[Array, Array, Array, float]:
    """Return the orthogonalised rows, R, the coefficients and ln|Σ| of a GLS regression."""
    white = whiten(ar, band, rows)
    triangle = orthogonalize(white)
    beta = np.empty(len(rows) - 1)
    log_det = likelihood.solve_back(band, rows.shape[1], triangle, pulses, beta)
    return white, triangle, beta, log_det


def pull_back(ar: Array, differences: Array, band: Array, white: Array) -> Array:
    """Apply the transpose of differencing and whitening, which turns weights on the residuals into weights on y."""
    return pull_back_rows(ar, differences, band, white.reshape(1, -1))[0]


@kernel
def pull_back_rows(ar: Array, differences: Array, band: Array, white: Array) -> Array:
    """Return `pull_back` of each row. The rows advance together, so that none waits for its own last step."""
    rows, count = white.shape
    degree = len(differences) - 1
    on_z = np.zeros((rows, count))  # z = φ(B)w
    on_w = np.zeros((rows, count))  # w = δ(B)y
    on_y = np.zeros((rows, count + degree))
    for t in range(count - 1, -1, -1):
        band_row = at(min(t, len(band) - 1))
        scale = 1 / np.sqrt(band[band_row, 0])
        for i in range(rows):
            value = white[i, at(t)] * scale
            for j in range(min(band.shape[1], count - t) - 1, 0, -1):
                value -= band[band_row, at(j)] * on_z[i, at(t + j)]
            on_z[i, at(t)] = value
            for j in range(1, min(len(ar), count - t)):
                value += ar[at(j)] * on_z[i, at(t + j)]
            on_w[i, at(t)] = value
    for i in range(rows):
        for j in range(degree + 1):
            weight = differences[j]
            if weight != 0:
                for t in range(count):
                    on_y[i, at(t + degree - j)] += weight * on_w[i, at(t)]
    return on_y


def unexplained(basis: Array) -> Array:
    """Return one less the leverage of each date, from orthogonalised rows."""
    return 1.0 - np.add.reduce(basis[:-1] ** 2)
