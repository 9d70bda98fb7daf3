"""Maximum likelihood with some of the ARMA coefficients fixed, as for a model that skips lags.

The reflection coefficients of `regression.estimate` cannot fix one coefficient alone. So the search here moves the
free coefficients themselves, and the roots' bounds are its constraints.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from amb.arima.cube import AR_RADIUS
from amb.arima.model import FACTORS, MA_RADIUS, Arima, largest_root
from amb.arima.regression import Fit, evaluate
from amb.errors import ModelError
from amb.support.types import Array

_NAME = re.compile(rf"({'|'.join(FACTORS)})([1-9]\d?)")
_OUT_OF_BOUNDS = 1e6  # a deviance per value that no model within the bounds reaches


def arma_place(name: str) -> tuple[str, int] | None:
    """Return the factor and the lag that a name such as "seasonal_ma1" stands for."""
    match = _NAME.fullmatch(name)
    return (match[1], int(match[2])) if match else None


def named_coefficients(model: Arima) -> dict[str, float]:
    """Return the ARMA coefficients by the names that `fixed=` takes."""
    return {f"{name}{lag}": x for name in FACTORS for lag, x in enumerate(getattr(model, name), 1)}


def with_coefficients(model: Arima, values: Mapping[str, float]) -> Arima:
    """Return the model with the named coefficients set. A factor that is too short gains the lags that it lacks."""
    factors: dict[str, Any] = {name: list(getattr(model, name)) for name in FACTORS}
    for name, value in values.items():
        place = arma_place(name)
        if place:
            factor, lag = place
            coefficients = factors[factor]
            coefficients.extend([0.0] * (lag - len(coefficients)))
            coefficients[lag - 1] = value
    return replace(model, **factors)


def is_stationary(model: Arima) -> bool:
    return max(largest_root(model, "ar"), largest_root(model, "seasonal_ar")) < 1 - 1e-9


def estimate_with_fixed(fit: Fit, fixed: Mapping[str, float]) -> Fit:
    """Estimate the ARMA coefficients that are not `fixed`, and then the regression."""
    model = with_coefficients(fit.model, fixed)
    free = [name for name in named_coefficients(model) if name not in fixed]
    if free:
        model = _likeliest(fit, model, free)
    if not is_stationary(model):
        raise ModelError(
            f"No stationary model was found with the coefficients of fixed=: the nearest is {model}. Give a unit root "
            "as a difference, or fix other values."
        )
    return evaluate(model, fit.y, fit.regressors, fit.fixed)


def _likeliest(fit: Fit, model: Arima, free: list[str]) -> Arima:
    """Return the model with the `free` coefficients that are likeliest for the data of `fit`.

    The search starts from the model's own values, and again from zero: beside the fixed values, those that were
    estimated without them can be far from the maximum, or not even stationary.
    """
    from scipy.optimize import minimize

    moving_factors = [factor for factor in FACTORS if any(name.startswith(factor) for name in free)]
    radii = {factor: AR_RADIUS if factor.endswith("ar") else MA_RADIUS for factor in moving_factors}

    def model_at(x: Array) -> Arima:
        return with_coefficients(model, dict(zip(free, x.tolist(), strict=True)))

    def deviance(x: Array) -> float:
        if not np.isfinite(x).all():
            return _OUT_OF_BOUNDS
        trial = model_at(x)
        if not is_stationary(trial):
            return _OUT_OF_BOUNDS
        loglik = evaluate(trial, fit.y, fit.regressors, fit.fixed).loglik
        return float(np.nan_to_num(-2 * loglik / fit.size, nan=_OUT_OF_BOUNDS))

    def margins(x: Array) -> Array:
        """Return how far the largest root of each factor lies within its bound."""
        trial = model_at(np.nan_to_num(x))
        return np.array([radius - largest_root(trial, factor) for factor, radius in radii.items()])

    def rank(x: Array) -> tuple[bool, float]:
        breaks_a_bound = margins(x).min() < -1e-4
        return breaks_a_bound, deviance(x)

    own = named_coefficients(model)
    starts = [np.array([own[name] for name in free]), np.zeros(len(free))]
    settings = {"constraints": {"type": "ineq", "fun": margins}, "bounds": [(-4, 4)] * len(free), "tol": 1e-11}
    ends = [minimize(deviance, start, method="SLSQP", **settings).x for start in starts]
    return model_at(min(ends, key=rank))
