"""What the Monte Carlo studies share. Each row of an array is one draw."""

from collections.abc import Callable

import numpy as np

from amb.algebra.polynomials import recur
from amb.arima import Arima
from amb.names import Array

BURN_IN = 40


def matrix_of(linear: Callable[[Array], Array], n: int) -> Array:
    """Return the M for which `x @ M` is `linear(x)` for every x of n values, to filter all draws at once."""
    return np.array([linear(impulse) for impulse in np.eye(n)])


def arima_paths(model: Arima, n: int, draws: int, random: np.random.Generator) -> Array:
    """Return n values of each draw, from unit innovations that begin `BURN_IN` dates earlier."""
    paths = random.standard_normal((draws, BURN_IN + n))
    for path in paths:
        path[:] = np.convolve(path, model.polynomials.ma)[: len(path)]
        recur(model.polynomials.ar, path, 0)
    return paths[:, BURN_IN:]


def smooth_trends(n: int, draws: int, random: np.random.Generator) -> Array:
    """Return paths whose second differences are unit white noise, from a level and slope of zero."""
    return random.standard_normal((draws, n)).cumsum(axis=1).cumsum(axis=1)


def correlations(x: Array, y: Array) -> Array:
    """Return the sample correlation of each row of x with the same row of y."""
    x, y = x - x.mean(axis=-1, keepdims=True), y - y.mean(axis=-1, keepdims=True)
    return np.vecdot(x, y) / np.sqrt(np.vecdot(x, x) * np.vecdot(y, y))
