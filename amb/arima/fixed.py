"""Maximum likelihood with some of the ARMA coefficients held, as for a model that skips lags.

The reflection coefficients of `regression.estimate` cannot hold one coefficient alone. So the search here moves the
free coefficients themselves, and the roots' bounds are its constraints.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from amb.arima.cube import RADII
from amb.arima.model import FACTORS, Arima, largest_root
from amb.arima.regression import Fit, evaluate
from amb.errors import ModelError
from amb.support.types import Array

_NAME = re.compile(rf"({'|'.join(FACTORS)})([1-9]\d?)")
_FAR = 1e6  # a deviance for each value that no model within the bounds reaches


def arma_place(name: str) -> tuple[str, int] | None:
    """Return the factor and the lag that a name such as "seasonal_ma1" stands for."""
    return (match[1], int(match[2])) if (match := _NAME.fullmatch(name)) else None


def named_coefficients(model: Arima) -> dict[str, float]:
    """Return the ARMA coefficients by the names that `fixed=` takes."""
    return {f"{name}{lag}": x for name in FACTORS for lag, x in enumerate(getattr(model, name), 1)}


def with_coefficients(model: Arima, values: Mapping[str, float]) -> Arima:
    """Return the model with the named coefficients set. A factor that is too short gains the lags that it lacks."""
    factors: dict[str, Any] = {name: list(getattr(model, name)) for name in FACTORS}
    for name, value in values.items():
        if place := arma_place(name):
            factors[place[0]] += [0.0] * (place[1] - len(factors[place[0]]))
            factors[place[0]][place[1] - 1] = value
    return replace(model, **factors)


def is_stationary(model: Arima) -> bool:
    return max(largest_root(model, "ar"), largest_root(model, "seasonal_ar")) < 1 - 1e-9


def estimate_with_fixed(fit: Fit, held: Mapping[str, float]) -> Fit:
    """Estimate the ARMA coefficients that are not `held`, both from those of `fit` and from zero."""
    from scipy.optimize import minimize

    model = with_coefficients(fit.model, held)
    every = named_coefficients(model)
    free = [name for name in every if name not in held]
    radii = {name: RADII[i % 2] for i, name in enumerate(FACTORS) if any(x.startswith(name) for x in free)}

    def at(x: Array) -> Arima:
        return with_coefficients(model, dict(zip(free, x.tolist(), strict=True)))

    def deviance(x: Array) -> float:
        if not np.isfinite(x).all() or not is_stationary(trial := at(x)):
            return _FAR
        return float(np.nan_to_num(-2 * evaluate(trial, fit.y, fit.regressors, fit.fixed).loglik / fit.size, nan=_FAR))

    def room(x: Array) -> Array:
        trial = at(np.nan_to_num(x))
        return np.array([radius - largest_root(trial, name) for name, radius in radii.items()])

    if free:
        settings = {"constraints": {"type": "ineq", "fun": room}, "bounds": [(-4, 4)] * len(free), "tol": 1e-11}
        starts = (np.array([every[name] for name in free]), np.zeros(len(free)))
        ends = [minimize(deviance, start, method="SLSQP", **settings).x for start in starts]
        model = at(min(ends, key=lambda x: (room(x).min() < -1e-4, deviance(x))))
    if not is_stationary(model):
        raise ModelError(
            f"No stationary model was found with the coefficients of fixed=: the nearest is {model}. Give a unit root "
            "as a difference, or hold other values."
        )
    return evaluate(model, fit.y, fit.regressors, fit.fixed)
