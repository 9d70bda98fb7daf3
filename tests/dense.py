"""Dense matrix algebra as an oracle (McElroy 2008), in float64 or, on arrays of objects, in mpmath."""

import mpmath
import numpy as np

from amb import Arima, ModelError, canonical
from amb.algebra.polynomials import differences
from amb.arima.cube import from_reflections

PARTS = ("trend", "cycle", "seasonal", "transitory", "irregular")


def exact(values):
    return np.array([mpmath.mpf(float(value)) for value in values], dtype=object)


def solve(matrix, right):
    if matrix.dtype != object:
        return np.linalg.solve(matrix, right)
    work = np.column_stack((matrix, right))
    for i in range(len(work)):
        pivot = i + np.argmax(np.abs(work[i:, i]))
        work[[i, pivot]] = work[[pivot, i]]
        work[i, i:] = work[i, i:] / work[i, i]
        for row in np.flatnonzero(work[:, i] != 0):
            if row != i:
                work[row, i:] -= work[i, i:] * work[row, i]
    return work[:, len(matrix) :].reshape(np.shape(right))


def autocovariances(ar, ma, count):
    """Solve the Yule-Walker equations of an ARMA model with unit innovation variance."""
    size = max(len(ar), len(ma))
    psi, right, system = ma.copy(), np.zeros(size, ar.dtype), np.zeros((size, size), ar.dtype)
    for t in range(len(ma)):
        psi[t] -= sum(ar[j] * psi[t - j] for j in range(1, min(len(ar), t + 1)))
    for lag in range(size):
        right[lag] = sum(ma[lag:] * psi[: max(len(ma) - lag, 0)])
        for j, coefficient in enumerate(ar):
            system[lag, abs(lag - j)] += coefficient
    gamma = list(solve(system, right))
    while len(gamma) < count:
        gamma.append(-sum(ar[j] * gamma[-j] for j in range(1, len(ar))))
    return np.array(gamma[:count], dtype=ar.dtype)


def toeplitz(column):
    return column[np.abs(np.subtract.outer(np.arange(len(column)), np.arange(len(column))))]


def difference_matrix(polynomial, length):
    matrix = np.zeros((length - len(polynomial) + 1, length), polynomial.dtype)
    for row in range(len(matrix)):
        matrix[row, row : row + len(polynomial)] = polynomial[::-1]
    return matrix


def series_precision(model, length):
    stationary, unit_roots, _, ma = model.polynomials
    delta = difference_matrix(unit_roots, length)
    return delta.T @ np.linalg.solve(toeplitz(autocovariances(stationary, ma, len(delta))), delta)


def _precision(models, names, length, number):
    """Return Δ′Σ⁻¹Δ for a sum of components."""
    model = models.model
    # At a fractional period this leaves 1: the seasonal is stationary.
    seasonal = np.polydiv(differences(0, model.seasonal_d, model.period), differences(model.seasonal_d))[0]
    unit_roots = {"trend_cycle": differences(model.d + model.seasonal_d), "seasonal": seasonal}
    unit_roots["trend"] = unit_roots["trend_cycle"]
    whole, gamma = np.ones(1), 0
    for name in names:
        whole = np.convolve(whole, unit_roots.get(name, [1.0]))
    delta = difference_matrix(number(whole), length)
    for name in names:
        part, own = getattr(models, name), unit_roots.get(name, np.ones(1))
        ma = np.convolve(number(part.ma), number(np.polydiv(whole, own)[0]))
        gamma = gamma + part.variance * autocovariances(number(np.polydiv(part.ar, own)[0]), ma, len(delta))
    return delta.T @ solve(toeplitz(gamma), delta)


def extract(models, component, y, number=np.asarray):
    """Return the estimate of a component and its error covariance. NaN in y marks a gap or a forecast."""
    parts = PARTS if component in ("trend", "cycle") else ("trend_cycle", *PARTS[2:])
    rest = [name for name in parts if name != component and getattr(models, name) is not None]
    signal, noise = (_precision(models, names, len(y), number) for names in ([component], rest))
    gaps = np.isnan(y)
    if gaps.any():  # the noise at a gap is free
        noise = noise - noise[:, gaps] @ solve(noise[gaps][:, gaps], noise[gaps])
    covariance = solve(signal + noise, np.eye(len(y), dtype=signal.dtype))
    return (covariance @ (noise @ number(np.nan_to_num(y)))).astype(float), covariance.astype(float)


def random_model(seed, periods=(2, 4, 12), most_unit_roots=3, radius=0.85):
    """Return an admissible model with any mix of regular and seasonal factors."""
    rng = np.random.default_rng(seed)

    def tail(count):
        return from_reflections(rng.uniform(-1, 0.6, count), 0, count, radius)[1:]

    while True:
        seasonal = rng.random() < 0.8
        model = Arima(
            ar=-tail(int(rng.integers(3))),
            d=int(rng.integers(3)),
            ma=tail(int(rng.integers(4))),
            seasonal_ar=-tail(int(seasonal and rng.random() < 0.3)),
            seasonal_d=int(seasonal and rng.random() < 0.9),
            seasonal_ma=tail(int(seasonal)),
            period=int(rng.choice(periods)),
        )
        try:
            if 0 < model.d + model.seasonal_d <= most_unit_roots and canonical(model).irregular.variance > 1e-3:
                return model
        except ModelError:
            continue
