"""The Wiener-Kolmogorov estimators of the components, and their weights on the innovations."""

import math
from functools import cache, cached_property

import numpy as np

from amb.algebra.polynomials import (
    applied,
    continued,
    differences,
    multiply,
    square,
    two_sided,
    without_unit_roots,
)
from amb.algebra.spectrum import Spectrum, denominator, numerator_over
from amb.algebra.symmetric import SymmetricFilter, terminal_conditions
from amb.arima.model import Arima, is_fractional, largest_root
from amb.components.filters import Filters
from amb.components.hp import HodrickPrescott
from amb.components.rows import MODEL_COMPONENTS, TREND_CYCLE, Row, selector
from amb.errors import ModelError
from amb.support.types import Array

LONGEST_MEMORY = 2_000_000  # periods


class Estimators(Filters):
    """The filters ν = g_component / g_series, which give the estimates from a doubly infinite series.

    The trend-cycle is what the others leave, so the estimates add up exactly. The cycle's filter is the HP
    filter after the trend-cycle's. Applying the two in turn keeps five digits that their product would lose.
    """

    def __init__(
        self,
        model: Arima,
        trend_cycle: Spectrum | None,
        seasonal: Spectrum | None,
        transitory: Spectrum | None,
        irregular: Spectrum | None,
        hp: HodrickPrescott | None,
    ) -> None:
        self.model = model
        self.trend_cycle = trend_cycle
        self.hp = hp
        rows = {Row.TREND: trend_cycle, Row.SEASONAL: seasonal, Row.TRANSITORY: transitory, Row.NOISE: irregular}
        present = {row: part for row, part in rows.items() if part is not None}
        self._parts = present
        self.remainder = min(present)  # the trend-cycle, if there is one
        _, _, ar, ma = model.polynomials
        # Each filter has a zero for every unit root of the trend. All but one are applied first, as plain
        # differences: rounded inside a numerator, they would let a parabola through where θ(1) is small.
        unit_roots = model.d + model.seasonal_d
        exact = max(unit_roots - 1, 0)
        self._differences = _central_differences(exact) if exact else None
        self._ar = without_unit_roots(ar, min(2 * exact, unit_roots))
        ars = {row: denominator(part) for row, part in present.items()}
        if trend_cycle is not None:
            ars[Row.TREND] = without_unit_roots(ars[Row.TREND], exact)
        self._filters = {}
        for row, part in present.items():
            if row != self.remainder:
                others_ar = multiply(*[own for other, own in ars.items() if other != row])
                self._filters[row] = SymmetricFilter(numerator_over(part, others_ar), ma)
        self._closure = terminal_conditions(ma, self._ar)
        # Dates beyond the sample after which forecasts of the series, and of every component, obey their AR parts.
        self.margin = len(ar) + len(ma)

    def apply(self, x: Array, *, forecasts: bool = False) -> Array:
        """Return the rows of a series that its AR polynomial continues beyond both ends, or of each in a stack.

        If x ends in `margin` exact forecasts and backcasts, its trend-cycle ends in the trend-cycle's own,
        and follows that shorter AR polynomial. Otherwise it keeps a transient that only φθ removes.
        """
        _, _, ar, ma = self.model.polynomials
        parts = np.zeros((len(Row), *x.shape))
        changes = x
        if self._differences is not None:
            half_width = len(self._differences) // 2
            changes = applied(self._differences, continued(x, ar, half_width, half_width))
        rest = x
        for row, estimator in self._filters.items():
            parts[row] = estimator.apply(changes, self._ar, self._closure)
            rest = rest - parts[row]
        if self.trend_cycle is not None and self.hp is not None:
            own_ar = denominator(self.trend_cycle)
            parts[Row.CYCLE] = self.hp.cycle(rest, own_ar if forecasts else multiply(own_ar, ma))
            rest = rest - parts[Row.CYCLE]
        parts[self.remainder] = rest
        return parts.swapaxes(0, -2)

    def whole_response(self, ma: Array, ahead: int) -> Array:
        """Return the `response` over the whole memory, with its far tail in closed form.

        A seasonal MA root near 1 leaves a long tail, which shrinks by -Θ a year once the other roots have died out.
        """
        model = self.model
        period = int(model.period or 1)
        near = 2 * self.margin + math.ceil(28 / (1 - self._regular_root))
        if len(model.seasonal_ma) != 1 or is_fractional(model) or near >= self.memory:
            return self.response(ma, ahead)
        head = self.response(ma, ahead, near)
        decay = (-model.seasonal_ma[0]) ** np.arange(math.ceil((self.memory - near) / period), 0, -1)
        tail = np.einsum("i,rj->rij", decay, head[:, :period]).reshape(len(Row), -1)
        return np.concatenate((tail[:, near - self.memory :], head), axis=1)

    def spectra(self, omega: Array) -> Array:
        """Return the spectrum of the true component in each row, on which the final errors rest."""
        spectra = np.zeros((len(Row), len(omega)))
        for row, part in self._parts.items():
            spectra[row] = part.spectrum(omega)
        if self.hp is not None:
            gain = self.hp.cycle_gain(omega)
            spectra[TREND_CYCLE] = np.array([1 - gain, gain]) * spectra[Row.TREND]
        return spectra

    @cached_property
    def memory(self) -> int:
        seasonal_root = largest_root(self.model, "seasonal_ma") ** (1 / (self.model.period or 1))
        root = max(self._regular_root, seasonal_root)
        memory = 2 * self.margin + math.ceil(14 / (1 - root))  # e⁻¹⁴ is below a millionth
        if memory > LONGEST_MEMORY:
            raise ModelError(
                f"The revisions of {self.model} last over {LONGEST_MEMORY:,} periods, because an MA root is so "
                "near 1. Keep MA roots at 0.99 or below, as `amb.decompose` does."
            )
        return memory

    @property
    def _regular_root(self) -> float:
        """The largest modulus among the roots of the regular MA factor and of the HP filter."""
        hp_root = math.sqrt(self.hp.kc) if self.hp else 0.0
        return max(largest_root(self.model, "ma"), hp_root)

    def selector(self, component: str) -> Array:
        """Return the row of zeros and ones that sums the rows into a named component."""
        if self.hp is None and component in ("trend", "cycle"):
            raise ModelError(f"The {component} needs λ. Give the model a period, or give `canonical` a `lamb`.")
        return selector(component, MODEL_COMPONENTS)


@cache
def _central_differences(order: int) -> Array:
    """Return (1 - B)(1 - F) to that power."""
    return two_sided(square(differences(order)))
