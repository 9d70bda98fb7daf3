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
    sample, found = _Sample(models, fit), []
    usable = {name for name in sample.theory if sample.is_usable(name)}
    for name in (name for name in VARIANCES if name in usable):
        theory, n = sample.theory[name], sample.count(name)
        observed, expected = sample.covariance(name, name, n)
        relative = theory.variance_se(n=n, estimated_sigma=True) / theory.variance
        if relative > 1e-6:  # otherwise the transform is the innovation itself
            # The cube root makes a sum of squares nearly normal (Wilson and Hilferty 1931).
            score = ((observed / expected) ** (1 / 3) - 1) * 3 / relative + relative / 3
            found.append(
                Comparison(f"variance of {name}", observed, theory.variance, expected, relative * expected, score)
            )
    for x, y in (pair for pair in PAIRS if usable.issuperset(pair)):
        theory, n = sample.theory[x], min(sample.count(x), sample.count(y))
        scales = np.sqrt(sample.covariance(x, x, n) * sample.covariance(y, y, n))
        observed, expected = sample.covariance(x, y, n) / scales
        se, label = theory.correlation_se(y, n=n), f"correlation of {x} and {y}"
        found.append(Comparison(label, observed, theory.correlation(y), expected, se, (observed - expected) / se))
    return found


class _Sample:
    """The estimates over σ, with what a finite sample takes from them.

    A final estimate is the present one plus a revision that is uncorrelated with it. Estimating a gap or an
    effect removes some true variation too: that of the filtered design, made orthonormal.
    """

    def __init__(self, models: ComponentModels, fit: Fit) -> None:
        self.models, self.length = models, len(fit.y)
        names: tuple[ModelComponent, ...] = ("trend", *VARIANCES)
        self.theory = {name: models.estimator(name) for name in names if getattr(models, name)}
        self.errors = Errors(estimators(models), self.length, fit.gaps)
        keep, model = fit.estimable & ~fit.is_fixed, replace(fit.model, mean=False)
        design = np.linalg.solve(fit.triangle[:-1, :-1][np.ix_(keep, keep)].T, whole_design(fit)[keep])[fit.pulses :]
        if fit.skipped:
            for row in design:
                row[fit.skipped.dates] += fit.skipped.corrections(
                    np.convolve(row, model.polynomials.differences, "valid")
                )
        sigma = math.sqrt(fit.sigma2 * fit.size / (fit.size - len(design)))
        own = (fit.linearized - fit.mean * mean_path(model, self.length)) / sigma
        parts = np.array([extract(estimators(models), evaluate(model, row)) for row in (own, *design)])
        # For each two transforms and each date: the product of the estimates, and what it has lost.
        self.observed = self._products(parts[:1])
        self.lost = sum(map(self._products, self.errors.start_blocks()), self._products(parts[1:]))

    def count(self, name: ModelComponent) -> int:
        return self.length + 1 - len(self.theory[name].differencing)

    def is_usable(self, name: ModelComponent) -> bool:
        """Bartlett's formulas need a sample that spans several waves, and estimates that are mostly final."""
        theory, n, at = self.theory[name], self.count(name), list(self.theory).index(name)
        if n < FEWEST_VALUES or theory.variance < 1e-20 or not self.observed[at, at].any():
            return False
        freedom = 2 * (theory.variance / theory.variance_se(n=n)) ** 2
        return freedom >= FEWEST_FREEDOM and bool(self.covariance(name, name, n)[1] > theory.variance / 2)

    def covariance(self, x: ModelComponent, y: ModelComponent, n: int) -> Array:
        """Return the mean product of two transforms over the last n dates, and its expectation."""
        i, j = map(list(self.theory).index, (x, y))
        # A shock j dates beyond either end is unknown to each of the n dates that lie within j of it.
        unknown = self._on_shocks(x, n) * self._on_shocks(y, n)
        lost = self.lost[i, j, -n:].sum() + unknown.sum(axis=0) @ np.minimum(np.arange(unknown.shape[1])[::-1], n)
        final = self.theory[x].correlation(y) * math.sqrt(self.theory[x].variance * self.theory[y].variance)
        return np.array([self.observed[i, j, -n:].sum() / n, final - lost / n])

    def _products(self, parts: Array) -> Array:
        """Return the products of the transforms of some estimates of the rows, summed over those estimates."""
        rows, filters = np.zeros((len(self.theory), len(parts), self.length)), estimators(self.models)
        for out, (name, theory) in zip(rows, self.theory.items(), strict=True):
            out[:, len(theory.differencing) - 1 :] = difference_rows(
                theory.differencing, filters.selector(name) @ parts
            )
        return np.einsum("aij,bij->abj", rows, rows)

    def _on_shocks(self, name: ModelComponent, n: int) -> Array:
        """Return a transform's weights on the innovations after the sample and before it, the farthest first."""
        selector, polynomial = estimators(self.models).selector(name), self.theory[name].differencing
        polynomial = np.pad(polynomial, (0, self.count(name) - n))
        pairs = (selector @ self.errors.future, polynomial), (selector @ self.errors.past, polynomial[::-1])
        return np.array([np.convolve(weights, step)[: len(weights)] for weights, step in pairs])
