"""The errors of an estimate in a long series, as SEATS lists them (Kaiser and Maravall 1999, section 6).

The error of a preliminary estimate is the final error, which no data remove, plus the revision, Σξⱼaₜ₊ⱼ over the
innovations still to come. The two are independent. Variances are in units of the innovations'.
"""

import numpy as np

from amb.algebra.polynomials import squared_gain
from amb.components.canonical import ComponentModels, estimators
from amb.support.types import Array, ModelComponent

FEWEST_FREQUENCIES = 4096


def revision_variances(models: ComponentModels, component: ModelComponent, later: np.ndarray) -> Array:
    """Return the variance of the revision still to come, once so many `later` values are in. Below zero, forecast."""
    ahead = max(-int(later.min()), 1)
    up_to_now = models.estimator(component).xi_weights(ahead)[1 : ahead + 1]
    weights = np.concatenate((up_to_now, models.revisions(component).weights, [0.0]))
    to_come = np.cumsum(weights[::-1] ** 2)[::-1]
    return to_come.take(ahead + later, mode="clip")


def revision_covariances(models: ComponentModels, component: ModelComponent, lags: int) -> Array:
    """Return the autocovariances of the concurrent estimate's revision, Σξⱼξⱼ₊ₖ, at lags 0 to `lags`."""
    weights = models.revisions(component).weights
    return np.correlate(np.pad(weights, (0, lags)), weights, "valid")


def component_covariances(models: ComponentModels, component: ModelComponent, lags: int) -> Array:
    """Return the autocovariances of the component itself, made stationary as its estimator is."""
    points = max(estimators(models).memory, FEWEST_FREQUENCIES)
    omega = (np.arange(points) + 0.5) * np.pi / points  # midpoints avoid the poles
    differencing = models.estimator(component).differencing
    spectrum = getattr(models, component).spectrum(omega) * squared_gain(differencing, omega)
    return np.cos(np.outer(np.arange(lags + 1), omega)) @ spectrum / points
