"""Draw the components of a model, each from its own ARIMA model and its own Gaussian innovations."""

import numpy as np

from amb.algebra.polynomials import ONE, applied, differences, impulse_response, recur
from amb.algebra.spectrum import Spectrum
from amb.components.allocation import seasonal_unit_roots
from amb.components.canonical import ComponentModels
from amb.components.rows import MODEL_COMPONENTS
from amb.support.types import Array


def simulate(models: ComponentModels, n: int, draws: int, random: np.random.Generator) -> dict[str, Array]:
    """Return the series and every component that the model has, with a row for each draw of n dates."""
    paths = {}
    for name, unit_roots in _independent_components(models).items():
        spectrum = getattr(models, name)
        if spectrum is not None:
            paths[name] = component_paths(spectrum, unit_roots, n, draws, random)
    if "trend" in paths:
        paths["trend_cycle"] = paths["trend"] + paths["cycle"]
    not_seasonal = [paths[name] for name in ("trend_cycle", "transitory", "irregular") if name in paths]
    paths["adjusted"] = sum(not_seasonal, np.zeros((draws, n)))
    observed = paths["adjusted"] + paths.get("seasonal", 0.0)
    return {"observed": observed} | {name: paths[name] for name in MODEL_COMPONENTS if name in paths}


def _independent_components(models: ComponentModels) -> dict[str, Array]:
    """Return the unit roots of each of the components that add up to the series."""
    model = models.model
    at_zero = model.d + model.seasonal_d
    if models.trend is None:
        smooth = {"trend_cycle": differences(at_zero)}
    else:  # the HP filter takes two differences off the cycle
        smooth = {"trend": differences(at_zero), "cycle": differences(max(at_zero - 2, 0))}
    seasonal = seasonal_unit_roots(model.seasonal_d, model.period or 1)
    return {**smooth, "seasonal": seasonal, "transitory": ONE, "irregular": ONE}


def component_paths(spectrum: Spectrum, unit_roots: Array, n: int, draws: int, random: np.random.Generator) -> Array:
    """Return draws of δ(B)φ(B)x = θ(B)e, where δ holds the unit roots.

    δ(B)x is stationary from the first date, and x is zero before it.
    """
    ar, ma = spectrum.ar, spectrum.ma
    stationary = impulse_response(ar, unit_roots, len(ar) - len(unit_roots) + 1)
    z = _autoregression(stationary, n + len(ma) - 1, draws, random)
    paths = applied(np.sqrt(spectrum.variance) * ma, z)
    if len(unit_roots) > 1:
        for path in paths:
            recur(unit_roots, path, 0)
    return paths


def _autoregression(ar: Array, n: int, draws: int, random: np.random.Generator) -> Array:
    """Return draws of φ(B)z = e, with a variance of 1 for e, that start in the stationary state.

    Each of the first p values is its best prediction from those before it, plus an error. The Durbin-Levinson
    recursion, run backwards from φ, gives those predictions and the variances of their errors.
    """
    order = len(ar) - 1
    predictors = [ar]
    variances = [1.0]
    for _ in range(order):
        longer = predictors[0]
        reflection = longer[-1]
        predictors.insert(0, (longer[:-1] - reflection * longer[:0:-1]) / (1 - reflection**2))
        variances.insert(0, variances[0] / (1 - reflection**2))
    z = random.standard_normal((draws, n))
    for t in range(min(order, n)):
        z[:, t] = np.sqrt(variances[t]) * z[:, t] - z[:, :t] @ predictors[t][:0:-1]
    if order:
        for path in z:
            recur(ar, path, order)
    return z
