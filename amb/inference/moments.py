"""Estimates against their estimators (Kaiser and Maravall 1999, Table 6.2).

If the model is right, the estimates have the variances and cross-correlations of the estimators, which are
not those of the components.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from amb.algebra.compiled import Array
from amb.arima.forecast import mean_path
from amb.arima.regression import Fit, difference_rows, evaluate
from amb.components.canonical import ComponentModels, estimators
from amb.extraction.estimates import extract
from amb.extraction.weights import whole_design

VARIANCES = ("trend_cycle", "cycle", "seasonal", "transitory", "irregular")
PAIRS = (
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
    """A moment of the estimates, that of the estimators, its standard error, and a standard normal score."""

    name: str
    estimate: float
    estimator: float
    se: float
    score: float


def compare_moments(models: ComponentModels, fit: Fit) -> list[Comparison]:
    """Compare the moments of the stationary transforms. Variances are in units of the innovations'."""
    transforms, found = _transforms(models, fit), []
    theory = {name: models.estimator(name) for name in transforms}
    # Bartlett's formulas need a sample that spans several of a transform's own waves.
    usable = {
        name
        for name, x in transforms.items()
        if x.shape[1] >= FEWEST_VALUES
        and x[0].any()
        and theory[name].variance > 1e-20
        and _freedom(theory[name].variance, theory[name].variance_se(n=x.shape[1])) >= FEWEST_FREEDOM
    }
    for name in (name for name in VARIANCES if name in usable):
        x, expected = transforms[name], theory[name].variance
        sample, se = float(np.vdot(x, x)) / x.shape[1], theory[name].variance_se(n=x.shape[1], estimated_sigma=True)
        if se > 1e-6 * expected:  # otherwise the transform is the innovation itself
            # The cube root makes a sum of squares nearly normal (Wilson and Hilferty 1931).
            spread = se / expected / 3
            score = ((sample / expected) ** (1 / 3) - 1 + spread**2) / spread
            found.append(Comparison(f"variance of {name}", sample, expected, se, score))
    for first, second in (pair for pair in PAIRS if usable.issuperset(pair)):
        n = min(transforms[first].shape[1], transforms[second].shape[1])
        x, y = transforms[first][:, -n:], transforms[second][:, -n:]
        sample = float(np.vdot(x, y)) / math.sqrt(np.vdot(x, x) * np.vdot(y, y))
        expected, se = theory[first].correlation(second), theory[first].correlation_se(second, n=n)
        name = f"correlation of {first} and {second}"
        found.append(Comparison(name, sample, expected, se, (sample - expected) / se))
    return found


def _transforms(models: ComponentModels, fit: Fit) -> dict[str, Array]:
    """Return each component's stationary transform over σ, followed by rows for what the regression took from it.

    Estimating a gap or an effect removes some true variation too. Its mean square is that of the filtered
    design, made orthonormal, so sums of products over all the rows have the expectations of the plain model.
    """
    keep, model = fit.estimable, replace(fit.model, mean=False)
    design = whole_design(fit)[keep]
    taken = np.linalg.solve(fit.triangle[:-1, :-1][np.ix_(keep, keep)].T, design)
    sigma = math.sqrt(fit.sigma2 * fit.size / (len(fit.residuals) - len(design)))
    own = (fit.linearized - fit.mean * mean_path(model, len(fit.y))) / sigma
    parts = np.array([extract(models, evaluate(model, row)) for row in (own, *taken)])
    return {
        name: difference_rows(models.estimator(name).differencing, estimators(models).selector(name) @ parts)
        for name in ("trend", *VARIANCES)
        if getattr(models, name) is not None
    }


def _freedom(variance: float, se: float) -> float:
    """Return the degrees of freedom of the χ² with that mean and standard deviation."""
    return 2 * (variance / se) ** 2
