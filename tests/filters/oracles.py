"""Series to filter, and the dense algebra that the filters are checked against."""

import mpmath
import numpy as np


def walk(n=80, seed=0):
    """A random walk with drift, plus noise."""
    rng = np.random.default_rng(seed)
    return 100 + np.cumsum(0.5 + rng.normal(size=n)) + rng.normal(size=n)


def smooth_trend(n=100, lamb=10.0, seed=0, draws=None):
    """The HP filter's own model, with noise of variance 1."""
    rng, shape = np.random.default_rng(seed), (n,) if draws is None else (draws, n)
    return rng.normal(size=shape).cumsum(-1).cumsum(-1) / np.sqrt(lamb) + rng.normal(size=shape)


def with_gaps(x, *positions):
    x = x.copy()
    x[list(positions)] = np.nan
    return x


def column(result, name):
    return result.components[name].to_numpy()


def rows_of(polynomial, n):
    """The matrix that applies a lag polynomial on the dates where all its lags exist."""
    p = len(polynomial) - 1
    return sum(c * np.eye(n - p, n, p - lag) for lag, c in enumerate(polynomial))


def penalty(order, n, regressors=()):
    """D′(I - W)D, where W projects on the differenced regressors."""
    d = np.diff(np.eye(n), order, axis=0)
    if not len(regressors):
        return d.T @ d
    z = d @ np.array(regressors, dtype=float).T
    return d.T @ (np.eye(n - order) - z @ np.linalg.pinv(z)) @ d


def dense_hp(x, lamb, regressors=()):
    """The HP trend, and its covariance over the noise variance."""
    covariance = np.linalg.inv(np.diag(1.0 * ~np.isnan(x)) + lamb * penalty(2, len(x), regressors))
    return covariance @ np.nan_to_num(x), covariance


def exact_trend(x, lamb):
    """Solve (W + λP′P)g = Wx by banded elimination in 50 digits."""
    with mpmath.workdps(50):
        n, seen = len(x), ~np.isnan(x)
        band = [[mpmath.mpf(int(s)), 0, 0] for s in seen]
        for t in range(n - 2):
            for i, j, value in [(0, 0, 1), (0, 1, -2), (0, 2, 1), (1, 0, 4), (1, 1, -2), (2, 0, 1)]:
                band[t + i][j] += value * mpmath.mpf(lamb)
        g = [mpmath.mpf(value) for value in np.nan_to_num(x)]
        for t in range(n):
            for i in range(1, min(3, n - t)):
                ratio = band[t][i] / band[t][0]
                g[t + i] -= ratio * g[t]
                for j in range(i, 3):
                    band[t + i][j - i] -= ratio * band[t][j]
        for t in reversed(range(n)):
            g[t] = (g[t] - sum(band[t][i] * g[t + i] for i in range(1, min(3, n - t)))) / band[t][0]
        return np.array(g, dtype=float)


def measured_gain(run, omega, n, name="cycle"):
    """The amplitude at the middle date of what `run` makes of a wave."""
    t = np.arange(n)
    return np.hypot(*(column(run(wave(omega * t)), name)[n // 2] for wave in (np.cos, np.sin)))
