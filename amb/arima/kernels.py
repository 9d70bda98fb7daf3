"""The steps of the exact likelihood, each with arrays of its own, and what else follows from a Cholesky band."""

import numpy as np
from numpy.typing import NDArray

from amb.algebra.compiled import at, in_place, kernel
from amb.arima import likelihood
from amb.support.types import Array


def from_reflections(x: Array, start: int, count: int, radius: float) -> Array:
    """Return the polynomial with `count` reflection coefficients from x[start], its roots scaled by `radius`."""
    likelihood.step_up(x, start, count, radius, polynomial := np.empty(count + 1))
    return polynomial


def expand(x: Array, shape: NDArray[np.int64], radii: tuple[float, float]) -> tuple[Array, Array]:
    """Return φ(B)Φ(Bˢ) and θ(B)Θ(Bˢ) at a point of the cube."""
    ar, ma = shape.tolist()[6:]
    likelihood.expand(x, shape, radii, work := np.empty((4, ar + ma)))
    return work[0, :ar], work[1, :ma]


def cholesky_band(ar: Array, ma: Array, count: int) -> Array:
    """Return the band of `likelihood.factorize`, up to its steady state."""
    band = np.empty((count, width := max(len(ar), len(ma))))
    return band[: likelihood.factorize(ar, ma, band, np.empty((3, width + 1)))]


def skip_gaps(band: Array, ar: Array, differences: Array, places: NDArray[np.intp], count: int) -> Array:
    """Return the band that whitens a series with gaps."""
    width = max(band.shape[1], len(ar) + len(differences) - 1)
    likelihood.skip_gaps(band, ar, differences, places, out := np.empty((count + width, width)), np.empty((4, width)))
    return out[:count]


def whiten(ar: Array, band: Array, rows: Array) -> Array:
    """Return the standardised one-step errors of each row."""
    likelihood.whiten(ar, band, rows, white := np.empty(rows.shape))
    return white


def smooth(complete: Array, skipping: Array, white: Array) -> Array:
    """Return the one-step errors of the interpolated series, from those that skip the gaps."""
    likelihood.smooth(complete, skipping, errors := white.copy())
    return errors


def orthogonalize(rows: Array) -> Array:
    """Regress the last row on the others, in place, and return R."""
    likelihood.orthogonalize(rows, triangle := np.zeros((len(rows), len(rows))))
    return triangle


def least_squares(ar: Array, band: Array, rows: Array, pulses: int) -> tuple[Array, Array, Array, float]:
    """Return the orthogonalised rows, R, the coefficients and ln|Σ| of a GLS regression."""
    triangle, beta = orthogonalize(white := whiten(ar, band, rows)), np.empty(len(rows) - 1)
    return white, triangle, beta, likelihood.solve_back(band, rows.shape[1], triangle, pulses, beta)


@kernel
def pull_back(ar: Array, differences: Array, band: Array, white: Array) -> Array:
    """Apply the transpose of differencing and whitening, which carries residuals e to Qe."""
    count, degree = len(white), len(differences) - 1
    solved, pulled, out = np.empty(count), np.empty(count), np.zeros(count + degree)
    for t in range(count - 1, -1, -1):
        row = at(min(t, len(band) - 1))
        value = white[t] / np.sqrt(band[row, 0])
        for j in range(min(band.shape[1], count - t) - 1, 0, -1):
            value -= band[row, at(j)] * solved[at(t + j)]
        solved[t] = value
        for j in range(1, min(len(ar), count - t)):
            value += ar[at(j)] * solved[at(t + j)]
        pulled[t] = value
    for j in range(degree + 1):
        if differences[j] != 0:
            for t in range(count):
                out[at(t + degree - j)] += differences[j] * pulled[t]
    return out


def unexplained(basis: Array) -> Array:
    """Return one less the leverage of each date, from orthogonalised rows."""
    _unexplained(basis, shares := np.empty(basis.shape[1]))
    return shares


@in_place
def _unexplained(basis: Array, shares: Array) -> None:
    for t in range(len(shares)):
        shares[t] = 1.0
        for i in range(len(basis) - 1):
            shares[t] -= basis[i, t] * basis[i, t]
