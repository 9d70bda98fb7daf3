"""X-11's tests of seasonality, on the ratios or differences of a series to its trend (SI), with NaN at the gaps.

Each returns `None` where there are too few values, or they do not vary.
"""

import math

import numpy as np
from scipy.special import chdtrc, fdtrc

from amb.algebra.statistics import Statistic
from amb.support.types import Array

ROUNDING = 1e-12  # as a share of the largest value


def stable_f(si: Array, period: int) -> Statistic | None:
    """Return the F test of equal means in all seasons, from a one-way analysis of variance."""
    values, seasons, counts = _by_season(si, period)
    if len(counts) < 2 or len(values) <= len(counts) or not _varies(values):
        return None
    means = np.bincount(seasons, values) / counts
    between = counts @ (means - values.mean()) ** 2
    within = np.sum((values - means[seasons]) ** 2)
    return _f_test(between, len(counts) - 1, within, len(values) - len(counts))


def kruskal_wallis(si: Array, period: int) -> Statistic | None:
    """Return the same test on the ranks (Kruskal and Wallis 1952). As in X-11, it has no correction for ties."""
    values, seasons, counts = _by_season(si, period)
    n = len(values)
    if len(counts) < 2 or n <= len(counts) or not _varies(values):
        return None
    ordered = np.sort(values)
    ranks = (np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right") + 1) / 2
    mean_ranks = np.bincount(seasons, ranks) / counts
    statistic = float(12 / (n * (n + 1)) * counts @ (mean_ranks - (n + 1) / 2) ** 2)
    return Statistic(statistic, float(chdtrc(len(counts) - 1, statistic)))


def moving_f(deviations: Array, period: int, first_season: int) -> Statistic | None:
    """Return the F test that the seasons have the same size in all years (Higginson 1975).

    It is the two-way analysis of variance of |deviations|, which are the SI less its neutral value of 1 or 0, by
    year and season. `first_season` is that of the first value, from 0. Only complete years count, without the
    seasons that are never seen.
    """
    sizes = np.abs(deviations[-first_season % period :])
    sizes = sizes[: len(sizes) // period * period].reshape(-1, period)
    sizes = sizes[:, ~np.isnan(sizes).all(axis=0)]
    sizes = sizes[~np.isnan(sizes).any(axis=1)]
    years, seasons = sizes.shape
    if years < 2 or seasons < 2 or not _varies(sizes - sizes.mean(axis=0), np.abs(sizes).max()):
        return None
    year_effects = sizes.mean(axis=1, keepdims=True) - sizes.mean()
    between = seasons * np.sum(year_effects**2)
    residual = np.sum((sizes - sizes.mean(axis=0) - year_effects) ** 2)
    return _f_test(between, years - 1, residual, (years - 1) * (seasons - 1))


def _by_season(x: Array, period: int) -> tuple[Array, np.ndarray, np.ndarray]:
    """Return the known values, the number of each one's season among those seen, and the count of each season."""
    (dates,) = np.nonzero(~np.isnan(x))
    _, seasons, counts = np.unique(dates % period, return_inverse=True, return_counts=True)
    return x[dates], seasons, counts


def _varies(x: Array, size: float | None = None) -> bool:
    return bool(np.ptp(x) > ROUNDING * (np.abs(x).max() if size is None else size))


def _f_test(explained: float, explained_freedom: int, left: float, left_freedom: int) -> Statistic:
    ratio = float(explained / explained_freedom / (left / left_freedom)) if left else math.inf
    return Statistic(ratio, float(fdtrc(explained_freedom, left_freedom, ratio)))
