"""Give each AR root of a model to the component whose spectral peak it makes."""

import cmath
import math
from functools import cache

from amb.algebra.polynomials import ONE, from_inverse_roots, inverse_roots, multiply, seasonal_sum
from amb.arima.model import Arima, factor
from amb.names import Array

TREND_MODULUS = 0.5
NYQUIST_MODULUS = 0.8
SEASONAL_ANGLE = math.radians(2)


def stationary_factors(model: Arima, seasonal_root: float | None = None) -> dict[str, Array]:
    """Return the stationary AR polynomials of the trend-cycle, the seasonal and the transitory."""
    period = model.period or 1
    factors = {"trend_cycle": ONE, "seasonal": ONE, "transitory": ONE}
    for name, step in (("ar", 1), ("seasonal_ar", int(period))):
        if not getattr(model, name):
            continue
        shares: dict[str, list[complex]] = {}
        has_seasonal = any(model.seasonal_order)
        for power in inverse_roots(factor(model, name)).tolist():
            modulus, phase = abs(power) ** (1 / step), cmath.phase(power)
            for k in range(step):
                root = cmath.rect(modulus, (phase + 2 * math.pi * k) / step)
                shares.setdefault(_component_of(root, period, has_seasonal, seasonal_root), []).append(root)
        for component, roots in shares.items():
            share = factor(model, name, step) if len(shares) == 1 else from_inverse_roots(roots)
            factors[component] = multiply(factors[component], share)
    return factors


@cache
def seasonal_unit_roots(seasonal_d: int, period: float) -> Array:
    """Return (1 + B + ... + Bˢ⁻¹)ᴰ, what the seasonal differences leave once the trend has its 1 - B."""
    return multiply(*[seasonal_sum(period)] * seasonal_d)


def _component_of(root: complex, period: float, has_seasonal: bool, least: float | None) -> str:
    """Place a root by the thresholds of JDemetra+, or as X-13 does by the `least` modulus of any seasonal root.

    A model without seasonal terms has no seasonal.
    """
    modulus, angle = abs(root) + 1e-12, abs(cmath.phase(root))
    if angle < math.pi / period - 1e-9:  # no wave, or one longer than two years
        return "trend_cycle" if modulus >= TREND_MODULUS else "transitory"
    harmonic = 2 * math.pi / period
    near_season = has_seasonal and abs(angle - harmonic * round(angle / harmonic)) <= SEASONAL_ANGLE
    is_weak = modulus < least if least else angle > math.pi - 1e-9 and modulus <= NYQUIST_MODULUS + 2e-12
    return "seasonal" if near_season and not is_weak else "transitory"
