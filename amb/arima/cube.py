"""A model's ARMA factors as a point of the cube of reflection coefficients, and back."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from amb.arima import kernels
from amb.arima.model import MA_RADIUS, Arima, unchecked
from amb.support.types import Array

AR_RADIUS = 0.9999
RADII = (AR_RADIUS, MA_RADIUS)


def shape_of(model: Arima) -> np.ndarray:
    orders = len(model.ar), len(model.ma), len(model.seasonal_ar), len(model.seasonal_ma)
    return kernel_shape(orders, model.seasonal_d, model.period or 1)


@cache
def kernel_shape(orders: tuple[int, ...], seasonal_d: int, period: float) -> np.ndarray:
    """Return p, q, P, Q, the whole part of s, 1 for a fractional model, and the lengths of the AR and MA polynomials.

    The array is shared: do not write to it.
    """
    (p, q, big_p, big_q), lag, fractional = orders, int(period), bool(seasonal_d and period % 1)
    lengths = (p + lag + 1, q + lag + 2) if fractional else (p + big_p * lag + 1, q + big_q * lag + 1)
    return np.array([*orders, lag, fractional, *lengths], dtype=np.int64)


def reflections(model: Arima, radii: tuple[float, float] = RADII) -> Array:
    """Return the model's coefficients as a point of the cube in which the likelihood is maximised."""
    point: list[float] = []
    for i, coefficients in enumerate((model.ar, model.ma, model.seasonal_ar, model.seasonal_ma)):
        if coefficients:
            point += _stepped_down(coefficients, 1 if i % 2 else -1, radii[i % 2])
    return np.array(point)


def _stepped_down(coefficients: Sequence[float], sign: int, radius: float) -> list[float]:
    if len(coefficients) == 1:
        return [min(max(sign * coefficients[0] / radius, -1.0), 1.0)]
    rest, kappas = [sign * c / radius**j for j, c in enumerate(coefficients, 1)], list[float]()
    while rest:
        kappas.insert(0, kappa := min(max(rest.pop(), -1.0), 1.0))
        if (shrink := 1 - kappa**2) > 1e-9:
            rest = [(low - kappa * high) / shrink for low, high in zip(rest, reversed(rest), strict=True)]
        else:  # every root is on the bound and the step down is 0/0, so take the derivative (Cohn 1922)
            rest = [c * (1 - j / (len(rest) + 1)) for j, c in enumerate(rest, 1)]
    return kappas


def with_reflections(model: Arima, x: Array, shape: np.ndarray, radii: tuple[float, float] = RADII) -> Arima:
    """Return `model` with the ARMA factors of that shape at a point of the cube."""
    return unchecked(factors_at(x, shape, radii), model.d, model.seasonal_d, model.period, model.mean)


def factors_at(x: Array, shape: np.ndarray, radii: tuple[float, float] = RADII) -> Sequence[Sequence[float]]:
    """Return the coefficients of the four factors at a point of the cube."""
    p, q, seasonal_p, seasonal_q = shape.tolist()[:4]
    return (
        _stepped_up(x, 0, p, -1, radii[0]),
        _stepped_up(x, p, q, 1, radii[1]),
        _stepped_up(x, p + q, seasonal_p, -1, radii[0]),
        _stepped_up(x, p + q + seasonal_p, seasonal_q, 1, radii[1]),
    )


def _stepped_up(x: Array, start: int, count: int, sign: int, radius: float) -> tuple[float, ...]:
    if count <= 1:
        return (sign * radius * x.item(start),) if count else ()
    return tuple([sign * c for c in kernels.from_reflections(x, start, count, radius).tolist()[1:]])
