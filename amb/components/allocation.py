"""Give each AR root of a model to the component whose spectral peak it makes."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache

import numpy as np

from amb.algebra.polynomials import ONE, from_inverse_roots, in_powers_of, inverse_roots, multiply, seasonal_sum
from amb.arima.model import Arima
from amb.support.types import Array

TREND_MODULUS = 0.5  # the least modulus of a low-frequency root that goes to the trend-cycle
NYQUIST_MODULUS = 0.8  # a negative real root goes to the seasonal only above this modulus
SEASONAL_ANGLE = math.radians(2)  # how near to a seasonal frequency a seasonal root lies


def _usual_factors(model: Arima, seasonal_root: float | None = None) -> dict[str, Array]:
    """Return the stationary AR polynomials of the trend-cycle, the seasonal and the transitory."""
    factors = {"trend_cycle": ONE, "seasonal": ONE, "transitory": ONE}
    period = model.period or 1
    for ar, step in ((model.ar, 1), (model.seasonal_ar, int(period))):
        if ar:
            for name, share in _shares(ar, step, period, any(model.seasonal_order), seasonal_root):
                factors[name] = multiply(factors[name], share)
    return factors


def slow_roots(model: Arima) -> Array:
    """Return the stationary AR polynomial of the waves that are longer than two years."""
    return _usual_factors(model)["trend_cycle"]


def allocations(model: Arima, seasonal_root: float | None = None) -> Iterator[dict[str, Array]]:
    """Yield the components' stationary AR polynomials: as usual, and then with transitory roots in the trend-cycle.

    A weak root can need more variance than the irregular has to give, as that of ARIMA(1,1,0) does for φ from 0.18 to
    0.5. Inside the trend-cycle it needs none. First move the roots whose waves are longer than two years, then
    those with waves of over four periods, and then all.
    """
    usual = _usual_factors(model, seasonal_root)
    yield usual
    if len(usual["transitory"]) == 1:
        return
    roots = inverse_roots(usual["transitory"])
    angles = np.abs(np.angle(roots))
    moved_before = 0
    for limit in (math.pi / max(model.period or 1, 2), math.pi / 2, math.inf):
        moved = angles < limit - 1e-6
        if moved.sum() > moved_before:
            moved_before = moved.sum()
            trend_cycle = multiply(usual["trend_cycle"], from_inverse_roots(roots[moved]))
            yield usual | {"trend_cycle": trend_cycle, "transitory": from_inverse_roots(roots[~moved])}


@lru_cache(maxsize=8)  # a search for an admissible model moves a few factors at a time
def _shares(
    ar: tuple[float, ...], step: int, period: float, has_seasonal: bool, seasonal_root: float | None
) -> list[tuple[str, Array]]:
    """Divide an AR factor in B to the power `step` among the components. Do not write to the arrays."""
    coefficients = [-c for c in ar]
    roots = defaultdict[str, list[complex]](list)
    for root_of_power in inverse_roots(in_powers_of(coefficients, 1)).tolist():
        modulus = abs(root_of_power) ** (1 / step)
        phase = cmath.phase(root_of_power)
        for k in range(step):
            root = cmath.rect(modulus, (phase + math.tau * k) / step)
            roots[_component_of(root, period, has_seasonal, seasonal_root)].append(root)
    if len(roots) == 1:  # the factor stays whole, free of rounding
        return [(name, in_powers_of(coefficients, step)) for name in roots]
    return [(name, from_inverse_roots(own)) for name, own in roots.items()]


@cache
def seasonal_unit_roots(seasonal_d: int, period: float) -> Array:
    """Return (1 + B + ... + Bˢ⁻¹)ᴰ, what the seasonal differences leave once the trend has its 1 - B."""
    return multiply(*[seasonal_sum(period)] * seasonal_d)


def _component_of(root: complex, period: float, has_seasonal: bool, seasonal_root: float | None) -> str:
    """Place a root by the thresholds of JDemetra+, or as X-13 does, if given the least modulus of a `seasonal_root`.

    A model without seasonal terms has no seasonal.
    """
    modulus = abs(root) + 1e-12
    angle = abs(cmath.phase(root))
    if angle < math.pi / period - 1e-9:  # no wave, or one longer than two years
        return "trend_cycle" if modulus >= TREND_MODULUS else "transitory"
    harmonic = 2 * math.pi / period
    near_season = has_seasonal and abs(angle - harmonic * round(angle / harmonic)) <= SEASONAL_ANGLE
    is_weak_at_nyquist = angle > math.pi - 1e-9 and modulus <= NYQUIST_MODULUS + 2e-12
    is_weak = modulus < seasonal_root if seasonal_root else is_weak_at_nyquist
    return "seasonal" if near_season and not is_weak else "transitory"
