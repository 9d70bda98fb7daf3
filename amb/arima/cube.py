"""A model's ARMA factors as a point of the cube of reflection coefficients, and back.

The Durbin-Levinson recursion maps the cube [-1, 1]ᵏ onto exactly the polynomials of degree k with no root beyond 1.
So a search within the cube meets only stationary and invertible models. A point x lists the reflection coefficients
of the AR, the MA, the seasonal AR and the seasonal MA factor, in that order.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from amb.algebra.compiled import kernel
from amb.arima.model import MA_RADIUS, Arima, unchecked
from amb.support.types import Array

AR_RADIUS = 0.9999
Radii = tuple[float, float]  # the largest moduli of the AR roots and of the MA roots
RADII = (AR_RADIUS, MA_RADIUS)
_AR_SIGN = -1  # a model's `ar` holds the coefficients of its polynomial with their signs reversed
_MA_SIGN = 1


class Orders(NamedTuple):
    """What compiled code needs to know of a model besides its coefficients."""

    p: int
    q: int
    seasonal_p: int
    seasonal_q: int
    lag: int  # the whole part of the period
    fraction: float  # the rest of the period, if the model has a seasonal difference
    ar_length: int  # the number of coefficients in φ(B)Φ(Bˢ)
    ma_length: int  # and in θ(B)Θ(Bˢ)


def orders_of(model: Arima) -> Orders:
    arma_orders = len(model.ar), len(model.ma), len(model.seasonal_ar), len(model.seasonal_ma)
    return kernel_orders(arma_orders, model.seasonal_d, model.period or 1)


@cache
def kernel_orders(arma_orders: tuple[int, ...], seasonal_d: int, period: float) -> Orders:
    """Return the `Orders` of a model whose `arma_orders` are p, q, P and Q."""
    p, q, seasonal_p, seasonal_q = map(int, arma_orders)
    lag = int(period)
    fraction = float(period % 1) if seasonal_d else 0.0
    if fraction:
        ar_length = p + lag + 1
        ma_length = q + lag + 2
    else:
        ar_length = p + seasonal_p * lag + 1
        ma_length = q + seasonal_q * lag + 1
    return Orders(p, q, seasonal_p, seasonal_q, lag, fraction, ar_length, ma_length)


def reflections(model: Arima, radii: Radii = RADII) -> Array:
    """Return the model's coefficients as a point of the cube."""
    ar_radius, ma_radius = radii
    return np.array(
        _stepped_down(model.ar, _AR_SIGN, ar_radius)
        + _stepped_down(model.ma, _MA_SIGN, ma_radius)
        + _stepped_down(model.seasonal_ar, _AR_SIGN, ar_radius)
        + _stepped_down(model.seasonal_ma, _MA_SIGN, ma_radius)
    )


def _stepped_down(coefficients: Sequence[float], sign: int, radius: float) -> list[float]:
    """Return the reflection coefficients of one factor, by the Durbin-Levinson recursion run backwards."""
    if not coefficients:
        return []
    if len(coefficients) == 1:
        return [min(max(sign * coefficients[0] / radius, -1.0), 1.0)]
    rest = [sign * c / radius**j for j, c in enumerate(coefficients, 1)]
    kappas: list[float] = []
    while rest:
        kappa = min(max(rest.pop(), -1.0), 1.0)
        kappas.insert(0, kappa)
        shrink = 1 - kappa**2
        if shrink > 1e-9:
            rest = [(low - kappa * high) / shrink for low, high in zip(rest, reversed(rest), strict=True)]
        else:  # every root is on the bound and the step down is 0/0, so take the derivative (Cohn 1922)
            rest = [c * (1 - j / (len(rest) + 1)) for j, c in enumerate(rest, 1)]
    return kappas


def with_reflections(model: Arima, x: Array, orders: Orders, radii: Radii = RADII) -> Arima:
    """Return `model` with the ARMA factors at a point of the cube."""
    return unchecked(factors_at(x, orders, radii), model.d, model.seasonal_d, model.period, model.mean)


def factors_at(x: Array, orders: Orders, radii: Radii = RADII) -> Sequence[Sequence[float]]:
    """Return the coefficients of the four factors at a point of the cube."""
    ar_radius, ma_radius = radii
    regular_count = orders.p + orders.q
    return (
        _stepped_up(x, 0, orders.p, _AR_SIGN, ar_radius),
        _stepped_up(x, orders.p, orders.q, _MA_SIGN, ma_radius),
        _stepped_up(x, regular_count, orders.seasonal_p, _AR_SIGN, ar_radius),
        _stepped_up(x, regular_count + orders.seasonal_p, orders.seasonal_q, _MA_SIGN, ma_radius),
    )


def _stepped_up(x: Array, start: int, count: int, sign: int, radius: float) -> tuple[float, ...]:
    """Return the coefficients of the factor whose `count` reflection coefficients begin at x[start]."""
    if count == 0:
        return ()
    if count == 1:
        return (sign * radius * x.item(start),)
    return tuple([sign * c for c in from_reflections(x, start, count, radius).tolist()[1:]])


def from_reflections(x: Array, start: int, count: int, radius: float) -> Array:
    """Return the polynomial with `count` reflection coefficients from x[start], its roots scaled by `radius`."""
    polynomial = np.empty(count + 1)
    _step_up(x, start, count, radius, polynomial)
    return polynomial


@kernel
def _step_up(x: Array, start: int, count: int, radius: float, polynomial: Array) -> None:
    """Fill `polynomial` for `from_reflections`, by the Durbin-Levinson recursion."""
    polynomial[0] = 1.0
    for k in range(1, count + 1):
        kappa = x[start + k - 1]
        polynomial[k] = kappa
        for j in range(1, k // 2 + 1):
            low = polynomial[j]
            high = polynomial[k - j]
            polynomial[j] = low + kappa * high
            polynomial[k - j] = high + kappa * low
    power = 1.0
    for k in range(1, count + 1):
        power *= radius
        polynomial[k] *= power


@kernel
def expand(x: Array, orders: Orders, radii: Radii, products: Array, work: Array) -> None:
    """Fill the two rows of `products` with φ(B)Φ(Bˢ) and θ(B)Θ(Bˢ) at a point of the cube. `work` needs two rows.

    With a fractional period s = k + a, Bˢ is (1 - a)Bᵏ + aBᵏ⁺¹, and the seasonal sum stands in place of Φ(Bˢ).
    """
    regular = work[0]
    seasonal = work[1]
    for side in range(2):
        is_ma = side == 1
        regular_order = orders.q if is_ma else orders.p
        seasonal_order = orders.seasonal_q if is_ma else orders.seasonal_p
        seasonal[1] = 0.0  # stays so if there is no seasonal factor
        _step_up(x, side * orders.p, regular_order, radii[side], regular)
        _step_up(x, orders.p + orders.q + side * orders.seasonal_p, seasonal_order, radii[side], seasonal)
        step = orders.lag
        terms = seasonal_order + 1
        if orders.fraction:  # write the seasonal factor out in powers of B
            step = 1
            terms = orders.lag + 1 + side
            theta = seasonal[1]
            for i in range(1, terms):
                seasonal[i] = 0.0 if is_ma else 1.0
            if is_ma:
                seasonal[orders.lag] = theta * (1 - orders.fraction)
                seasonal[orders.lag + 1] = theta * orders.fraction
            else:
                seasonal[orders.lag] = orders.fraction
        for j in range(products.shape[1]):
            products[side, j] = 0.0
        for i in range(terms):
            for j in range(regular_order + 1):
                products[side, step * i + j] += seasonal[i] * regular[j]
