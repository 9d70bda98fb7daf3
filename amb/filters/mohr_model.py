"""Mohr's (2005) models of trend, cycle and season, and the estimation of the cycle, on arrays."""

import math
from dataclasses import dataclass, replace

import numpy as np

from amb.algebra.polynomials import continued, multiply, recur
from amb.errors import ModelError
from amb.filters import penalised
from amb.filters.penalised import Part
from amb.support.types import Array

ACCURACY = 1e-6  # the largest rounding error accepted, relative to the size of the data
# The bounds of the estimation.
LOWEST_DAMPING = 0.05
HIGHEST_DAMPING = 0.999
SHORTEST_CYCLE = 2.05  # observations


@dataclass(frozen=True)
class TrendCycle:
    """The TC filter; with `season` observations a year, TCS; with `cycle_order=0` and a `lamb`, EES or HP.

    trend:   (1 - B)ᵈ x = b + η, with a drift b only for d = 1
    cycle:   (1 - 2ρ cos μ B + ρ²B²)ᶜ x = (1 - ρ cos μ B)ᶜ ζ, where μ = 2π / cycle_length (12)
    season:  (1 + B + ... + Bˢ⁻¹) x = Σ (s - 1 - j)/s Bʲ ξ (24)
    """

    trend_order: int = 2
    cycle_order: int = 2
    cycle_length: float = 8.0
    damping: float = 0.975
    season: int | None = None
    drift: bool = True
    lamb: float = 1.0

    @property
    def has_drift(self) -> bool:
        return self.drift and self.trend_order == 1

    @property
    def parts(self) -> dict[str, Part]:
        parts = {"trend": penalised.trend_part(self.trend_order, self.lamb)}
        if self.cycle_order:
            parts["cycle"] = cycle_part(self.cycle_order, 2 * math.pi / self.cycle_length, self.damping)
        if self.season:
            s = self.season
            parts["seasonal"] = Part(np.ones(s), np.arange(s - 1, 0, -1) / s)
        return parts

    @property
    def free_values(self) -> int:
        """The number of starting values and drifts that are not penalised, so that the data must determine them."""
        of_seasonal = self.season - 1 if self.season else 0
        return self.trend_order + 2 * self.cycle_order + of_seasonal + int(self.has_drift)

    def split(self, x: Array, steps: Array | None = None) -> penalised.Solution:
        """Estimate each of `parts`. The effects are those of the drift, if any, then of the rows of `steps`."""
        regressors = np.empty((0, len(x))) if steps is None else steps
        if self.has_drift:
            regressors = np.vstack([np.arange(len(x)) - len(x) / 2, regressors])
        solution = penalised.solve(x, list(self.parts.values()), regressors)
        if solution.error > ACCURACY:
            raise ModelError(
                f"With trend_order={self.trend_order}, cycle_order={self.cycle_order} and cycle_length="
                f"{self.cycle_length:.4g}, rounding would change the components by about "
                f"{solution.error:.0e} of the series' range, and the limit is {ACCURACY:g}. Over {len(x)} "
                "dates, so long a cycle of this order is almost the same as the trend. Use a lower "
                "order or a shorter cycle, or aggregate the series to a lower frequency."
            )
        return solution

    def forecast(self, x: Array, h: int, steps: Array | None = None, *, ar_only: bool = False) -> Array:
        """Return the next `h` values of the rows of `parts`.

        Solving with the future as a gap sets its shocks to zero and keeps the past ones, so appending the
        forecast changes nothing. `ar_only` drops the past shocks as well, as the paper's section 4.2 does.
        """
        if steps is not None:
            steps = np.pad(steps, ((0, 0), (0, h)), constant_values=1.0)
        components = self.split(np.pad(x, (0, h), constant_values=np.nan), steps).components
        if ar_only:
            for component, (name, part) in zip(components, self.parts.items(), strict=True):
                if name != "trend":  # which has no MA terms
                    component[:] = continued(component[: len(x)], part.ar, 0, h)
        return components[:, len(x) :]


def cycle_part(order: int, mu: float, rho: float) -> Part:
    """Return the stochastic cycle of Harvey and Trimbur (2003), with frequency μ and damping ρ."""
    ar = np.array([1, -2 * rho * math.cos(mu), rho**2])
    ma = np.array([1, -rho * math.cos(mu)])
    return Part(multiply(*[ar] * order), multiply(*[ma] * order))


def cycle_shocks(cycle: Array, order: int, mu: float, rho: float) -> Array:
    """Return the residuals of the cycle's ARMA model, with the shocks before the first set to zero."""
    part = cycle_part(order, mu, rho)
    shocks = np.convolve(cycle, part.ar, "valid")
    recur(part.ma, shocks, 0)
    return shocks


@dataclass(frozen=True)
class Iteration:
    """Where the estimation stopped. `failure` says why it did not converge, and is empty if it did."""

    model: TrendCycle
    count: int
    failure: str = ""


def estimate_cycle(
    x: Array, model: TrendCycle, steps: Array | None = None, *, tolerance: float = 1e-12, limit: int = 500
) -> Iteration:
    """Alternate between filtering and fitting μ and ρ to the cycle by conditional least squares (section 5).

    The iteration stops when Δμ² + Δρ² ≤ `tolerance`. The paper's 0.001 often stops far from the fixed point.
    The length stays between two observations and the length of the series.
    """
    # Each array is (μ, ρ).
    lower = np.array([2 * math.pi / max(len(x), model.cycle_length), LOWEST_DAMPING])
    upper = np.array([2 * math.pi / SHORTEST_CYCLE, HIGHEST_DAMPING])
    point = np.clip([2 * math.pi / model.cycle_length, model.damping], lower, upper)

    cycle = _cycle_of(x, model, steps)
    if np.abs(cycle).max() <= 1e-9 * np.nanmax(np.abs(x)):
        return Iteration(model, 0, "the series has no cycle")
    for count in range(1, limit + 1):
        previous = point
        point = _fit_to_cycle(cycle, model.cycle_order, previous, bounds=(lower, upper))
        mu, rho = point
        candidate = replace(model, cycle_length=float(2 * math.pi / mu), damping=float(rho))
        try:
            cycle = _cycle_of(x, candidate, steps)
        except ModelError:
            return Iteration(model, count, "the cycle grew too long to be computed accurately")
        model = candidate
        if ((point - previous) ** 2).sum() <= tolerance:
            distances = np.minimum(point - lower, upper - point)
            on_bound = [name for name, gap in zip(("length", "damping"), distances, strict=True) if gap < 1e-6]
            if on_bound:
                return Iteration(model, count, f"the {' and '.join(on_bound)} ran to the bound")
            return Iteration(model, count)
    return Iteration(model, limit, f"it was still moving after {limit} iterations")


def _cycle_of(x: Array, model: TrendCycle, steps: Array | None) -> Array:
    _trend, cycle, *_ = model.split(x, steps).components
    return cycle


def _fit_to_cycle(cycle: Array, order: int, start: Array, bounds: tuple[Array, Array]) -> Array:
    """Return the (μ, ρ) that minimise the sum of the squared shocks of `cycle`."""
    from scipy.optimize import least_squares

    # Scaled so that the optimiser's tolerances do not depend on the units of the series.
    scaled = cycle / np.linalg.norm(cycle_shocks(cycle, order, *start)).clip(min=1e-300)
    fit = least_squares(lambda point: cycle_shocks(scaled, order, *point), start, bounds=bounds, ftol=1e-14, gtol=1e-12)
    return fit.x
