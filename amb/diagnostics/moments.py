"""Estimates against their estimators (Kaiser and Maravall 1999, Table 6.2).

If the model is right, the estimates have the variances and cross-correlations of the estimators, which are
not those of the components.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from amb.arima.forecast import mean_path
from amb.arima.regression import Fit, difference_rows, evaluate
from amb.components.canonical import ComponentModels, estimators
from amb.components.errors import Errors
from amb.components.estimates import extract
from amb.components.weights import whole_design
from amb.support.types import Array, ModelComponent

VARIANCES: tuple[ModelComponent, ...] = ("trend_cycle", "cycle", "seasonal", "transitory", "irregular")
PAIRS: tuple[tuple[ModelComponent, ModelComponent], ...] = (
    ("trend", "cycle"),
    ("trend_cycle", "seasonal"),
    ("trend_cycle", "irregular"),
    ("cycle", "seasonal"),
    ("cycle", "irregular"),
    ("seasonal", "irregular"),
)
FEWEST_VALUES = 16
FEWEST_FREEDOM = 8


class Comparison(NamedTuple):
    """A moment of the estimates, that of the final estimators, and what to expect of it in this sample.

    `score` is standard normal if the model is right. Variances are in units of the innovations'.
    """

    name: str
    estimate: float
    estimator: float
    expected: float
    se: float
    score: float


def compare_moments(models: ComponentModels, fit: Fit) -> list[Comparison]:
    """Compare the moments of the stationary transforms, where the sample is long enough to show them."""
    sample = _Sample(models, fit)
    usable = {name for name in sample.theory if sample.is_usable(name)}
    variances = [_compare_variance(sample, name) for name in VARIANCES if name in usable]
    correlations = [_compare_correlation(sample, x, y) for x, y in PAIRS if x in usable and y in usable]
    return [x for x in (*variances, *correlations) if x is not None]


def _compare_variance(sample: "_Sample", name: ModelComponent) -> Comparison | None:
    """Return `None` for a transform that is the innovation itself, whose variance is one by construction."""
    theory = sample.theory[name]
    n = sample.count(name)
    observed, expected = sample.covariance(name, name, n)
    relative_se = theory.variance_se(n=n, estimated_sigma=True) / theory.variance
    if not relative_se > 1e-6:
        return None
    # The cube root makes a sum of squares nearly normal (Wilson and Hilferty 1931).
    score = ((observed / expected) ** (1 / 3) - 1) * 3 / relative_se + relative_se / 3
    return Comparison(f"variance of {name}", observed, theory.variance, expected, relative_se * expected, score)


def _compare_correlation(sample: "_Sample", x: ModelComponent, y: ModelComponent) -> Comparison:
    theory = sample.theory[x]
    n = min(sample.count(x), sample.count(y))
    scales = np.sqrt(sample.covariance(x, x, n) * sample.covariance(y, y, n))
    observed, expected = sample.covariance(x, y, n) / scales
    se = theory.correlation_se(y, n=n)
    score = (observed - expected) / se
    return Comparison(f"correlation of {x} and {y}", observed, theory.correlation(y), expected, se, score)


def _orthonormal_design(fit: Fit) -> Array:
    """Return the estimated regressors in combinations that are orthonormal once whitened, without the gaps' own."""
    estimated = fit.estimable & ~fit.is_fixed
    triangle = fit.triangle[:-1, :-1][np.ix_(estimated, estimated)]
    design = np.linalg.solve(triangle.T, whole_design(fit)[estimated])[fit.pulses :]
    if fit.skipped:
        for row in design:
            differenced = np.convolve(row, fit.model.polynomials.differences, "valid")
            row[fit.skipped.dates] += fit.skipped.corrections(differenced)
    return design


class _Sample:
    """The estimates over σ, with what a finite sample takes from them.

    A final estimate is the present one plus a revision that is uncorrelated with it. Estimating a gap or an
    effect removes some true variation too: that of the filtered design, made orthonormal.
    """

    def __init__(self, models: ComponentModels, fit: Fit) -> None:
        self.filters = estimators(models)
        self.length = len(fit.y)
        names: tuple[ModelComponent, ...] = ("trend", *VARIANCES)
        self.theory = {name: models.estimator(name) for name in names if getattr(models, name)}
        self.place = {name: place for place, name in enumerate(self.theory)}
        self.errors = Errors(self.filters, self.length, fit.gaps)

        model = replace(fit.model, mean=False)
        design = _orthonormal_design(fit)
        sigma = math.sqrt(fit.sigma2 * fit.size / (fit.size - len(design)))
        standardized = (fit.linearized - fit.mean * mean_path(model, self.length)) / sigma
        estimates = np.array([extract(self.filters, evaluate(model, row)) for row in (standardized, *design)])
        # For each two transforms and each date: the product of the estimates, and what it has lost.
        self.observed = self._products(estimates[:1])
        self.lost = self._products(estimates[1:])
        for block in self.errors.start_blocks():
            self.lost += self._products(block)

    def count(self, name: ModelComponent) -> int:
        """Return the number of values of a component's stationary transform."""
        return self.length + 1 - len(self.theory[name].differencing)

    def is_usable(self, name: ModelComponent) -> bool:
        """Bartlett's formulas need a sample that spans several waves, and estimates that are mostly final."""
        theory = self.theory[name]
        n = self.count(name)
        at = self.place[name]
        if n < FEWEST_VALUES or theory.variance < 1e-20 or not self.observed[at, at].any():
            return False
        freedom = 2 * (theory.variance / theory.variance_se(n=n)) ** 2
        _, expected = self.covariance(name, name, n)
        return freedom >= FEWEST_FREEDOM and bool(expected > theory.variance / 2)

    def covariance(self, x: ModelComponent, y: ModelComponent, n: int) -> Array:
        """Return the mean product of two transforms over the last n dates, and its expectation."""
        pair = (self.place[x], self.place[y])
        # A shock j dates beyond either end is unknown to each of the n dates that lie within j of it.
        unknown = (self._on_shocks(x, n) * self._on_shocks(y, n)).sum(axis=0)
        dates_affected = np.minimum(np.arange(len(unknown))[::-1], n)
        lost = self.lost[pair][-n:].sum() + unknown @ dates_affected
        final = self.theory[x].correlation(y) * math.sqrt(self.theory[x].variance * self.theory[y].variance)
        return np.array([self.observed[pair][-n:].sum() / n, final - lost / n])

    def _products(self, estimates: Array) -> Array:
        """Return the products of the transforms of some estimates of the rows, summed over those estimates."""
        transforms = np.zeros((len(self.theory), len(estimates), self.length))
        for transform, (name, theory) in zip(transforms, self.theory.items(), strict=True):
            component = self.filters.selector(name) @ estimates
            transform[:, len(theory.differencing) - 1 :] = difference_rows(theory.differencing, component)
        return np.einsum("aij,bij->abj", transforms, transforms)

    def _on_shocks(self, name: ModelComponent, n: int) -> Array:
        """Return a transform's weights on the innovations after the sample and before it, the farthest first."""
        selector = self.filters.selector(name)
        polynomial = np.pad(self.theory[name].differencing, (0, self.count(name) - n))
        future = selector @ self.errors.future
        past = selector @ self.errors.past
        on_future = np.convolve(future, polynomial)[: len(future)]
        on_past = np.convolve(past, polynomial[::-1])[: len(past)]
        return np.array([on_future, on_past])
