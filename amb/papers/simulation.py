"""What the Monte Carlo studies share. Each row of an array is one draw."""

from collections.abc import Callable

import numpy as np

from amb.arima import Arima
from amb.results.models import canonical
from amb.support.types import Array


def matrix_of(linear: Callable[[Array], Array], n: int) -> Array:
    """Return the M for which `x @ M` is `linear(x)` for every x of n values, to filter all draws at once."""
    return np.array([linear(impulse) for impulse in np.eye(n)])


def simulated_series(model: Arima, n: int, draws: int, random: np.random.Generator) -> Array:
    """Return the `observed` column of a simulation, with a row for each draw."""
    return canonical(model).simulate(n, draws=draws, seed=random)["observed"].to_numpy().reshape(draws, n)


def smooth_trends(n: int, draws: int, random: np.random.Generator) -> Array:
    """Return paths whose second differences are unit white noise, from a level and slope of zero."""
    return random.standard_normal((draws, n)).cumsum(axis=1).cumsum(axis=1)


def correlations(x: Array, y: Array) -> Array:
    """Return the sample correlation of each row of x with the same row of y."""
    x = x - x.mean(axis=-1, keepdims=True)
    y = y - y.mean(axis=-1, keepdims=True)
    return np.vecdot(x, y) / np.sqrt(np.vecdot(x, x) * np.vecdot(y, y))
