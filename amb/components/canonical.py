"""The canonical decomposition of a model (Hillmer and Tiao 1982), and the HP split of its trend-cycle."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, get_args

import numpy as np

from amb.algebra.polynomials import add, differences, multiply, square
from amb.algebra.spectrum import Spectrum, filtered, minimum, partial_fractions, total
from amb.arima.model import Arima, largest_root, require_stationary
from amb.components.allocation import allocations, seasonal_unit_roots
from amb.components.estimators import Estimators
from amb.components.hp import HodrickPrescott, choose_lamb, hodrick_prescott
from amb.components.revisions import Revisions, revisions
from amb.components.theory import Estimator
from amb.errors import InputError, ModelError
from amb.support.checks import one_of
from amb.support.types import Array, CycleSource, ModelComponent

ROUNDING = 1e-10  # an irregular variance this far below zero is zero
LAMB_RANGE = (1e-4, 1e13)
CYCLE_SOURCES = get_args(CycleSource)


@dataclass(frozen=True, eq=False)
class ComponentModels:
    """The models of a series' components, `None` where absent. Variances are in units of the series' own.

    With `cycle_from="adjusted"` the trend-cycle is the whole adjusted series, and no noise is left beside it.
    `trend` and `cycle` are `None` when λ is unknown.
    """

    model: Arima
    trend_cycle: Spectrum | None
    seasonal: Spectrum | None
    transitory: Spectrum | None
    irregular: Spectrum | None
    lamb: float | None
    cycle_from: str
    # The trend-cycle's AR polynomial without its d + D unit roots.
    _stationary_trend: Array = field(repr=False)
    _seasonal_root: float | None = field(default=None, repr=False)

    @cached_property
    def adjusted(self) -> Spectrum:
        return total([part for part in (self.trend_cycle, self.transitory, self.irregular) if part])

    @cached_property
    def trend(self) -> Spectrum | None:
        """H(B)φₚ(B)m = P(B)e, with variance km·Vₚ (Kaiser and Maravall 1999, section 6.2)."""
        if self.trend_cycle is None or self._hp is None:
            return None
        return filtered(self.trend_cycle, self._hp.km, multiply(self._hp.ma, self.trend_cycle.ar))

    @cached_property
    def cycle(self) -> Spectrum | None:
        """H(B)φₚ(B)c = (1 - B)²P(B)e, with variance kc·Vₚ, and the common unit roots cancelled."""
        if self.trend_cycle is None or self._hp is None:
            return None
        spare = self.model.d + self.model.seasonal_d - 2
        ar = multiply(self._hp.ma, self._stationary_trend, differences(max(spare, 0)))
        return filtered(self.trend_cycle, self._hp.kc, ar, differences(max(-spare, 0)))

    def revisions(self, component: ModelComponent) -> Revisions:
        """Return how the latest estimate of a component will be revised, in innovation standard deviations."""
        return revisions(self._estimators, component)

    def estimator(self, component: ModelComponent) -> Estimator:
        """Return the model of a component's estimator: its gains, spectrum and correlations."""
        return Estimator(self, self._estimators, self._stationary_trend, component)

    @property
    def _hp(self) -> HodrickPrescott | None:
        return None if self.lamb is None else hodrick_prescott(self.lamb)

    @cached_property
    def _estimators(self) -> Estimators:
        return Estimators(self.model, self.trend_cycle, self.seasonal, self.transitory, self.irregular, self._hp)


def canonical(
    model: Arima, *, lamb: float | None = None, cutoff: float | None = None, cycle_from: CycleSource = "trend_cycle"
) -> ComponentModels:
    """Split a model into component models that hold no white noise, and the irregular that holds it all.

    `lamb`, or `cutoff` in years, sets the HP filter that parts the trend from the cycle.

    >>> round(canonical(Arima.airline(-0.387, -0.760, period=4)).revisions("cycle").sd, 3)
    0.489
    """
    if not isinstance(model, Arima):
        raise InputError(f"canonical needs an amb.Arima, not {model!r}. Try amb.Arima.airline(period=12).")
    lamb = smoothing(lamb, cutoff, model.period, cycle_from)
    require_stationary(model)
    if (root := max(largest_root(model, "ma"), largest_root(model, "seasonal_ma"))) >= 1:
        raise ModelError(
            f"{model} is not invertible: it has an MA root of modulus {root:.4g}. "
            "Keep MA roots below 1, or call `amb.decompose`, which pulls them in."
        )
    models, noise = split(model, lamb, cycle_from)
    if models is None:
        raise ModelError(
            f"{model} has no admissible decomposition: the irregular variance would be {noise:.3g} times the "
            "innovation variance. Choose another model, or call `amb.decompose`, which replaces it by a near "
            "admissible one."
        )
    return models


def smoothing(lamb: float | None, cutoff: float | None, period: float | None, cycle_from: str) -> float | None:
    """Check the choices of the HP split, and return its λ."""
    one_of("cycle_from", cycle_from, *CYCLE_SOURCES)
    lamb = choose_lamb(lamb, cutoff, period)
    if lamb is not None and not LAMB_RANGE[0] <= lamb <= LAMB_RANGE[1]:
        raise InputError(
            f"λ = {lamb:g} is outside {LAMB_RANGE[0]:g} to {LAMB_RANGE[1]:g}, where the model-based cycle keeps "
            "its accuracy. Choose `lamb` or `cutoff` within that range."
        )
    return lamb


class _Fractions(NamedTuple):
    """A spectrum in partial fractions, under one allocation of the `stationary` AR roots."""

    stationary: dict[str, Array]
    parts: dict[str, tuple[Array, Array, float]]  # the numerator, the AR polynomial and the minimum of each
    noise: float  # the sum of the minima


def _best_fractions(model: Arima, seasonal_root: float | None) -> _Fractions:
    """Return the fractions of the first allocation that is admissible, or else of the one that comes nearest."""
    tried = []
    for stationary in allocations(model, seasonal_root):
        fractions = _fractions(model, stationary)
        if fractions.noise >= -ROUNDING:
            return fractions
        tried.append(fractions)
    return max(tried, key=lambda fractions: fractions.noise)


def _fractions(model: Arima, stationary: dict[str, Array]) -> _Fractions:
    factors = {
        "trend_cycle": multiply(stationary["trend_cycle"], differences(model.d + model.seasonal_d)),
        "seasonal": multiply(stationary["seasonal"], seasonal_unit_roots(model.seasonal_d, model.period or 1)),
    }
    factors = {name: ar for name, ar in factors.items() if len(ar) > 1}
    factors["transitory"] = stationary["transitory"]
    try:
        numerators = partial_fractions(model.polynomials.ma, list(factors.values()))
    except np.linalg.LinAlgError:  # two components share a root
        return _Fractions(stationary, {}, -np.inf)
    fractions, noise = {}, 0.0
    for (name, ar), numerator in zip(factors.items(), numerators, strict=True):
        if len(numerator) == len(ar) == 1:
            noise += numerator.item()
        else:
            noise += (floor := minimum(numerator, ar))
            fractions[name] = numerator, ar, floor
    return _Fractions(stationary, fractions, noise)


def irregular_variance(model: Arima, seasonal_root: float | None = None) -> float:
    """Return the most white noise that the model can hold. It is negative if there is no decomposition."""
    return _best_fractions(model, seasonal_root).noise


def split(
    model: Arima, lamb: float | None = None, cycle_from: str = "trend_cycle", seasonal_root: float | None = None
) -> tuple[ComponentModels | None, float]:
    """Return the component models, or `None` if there are none, and the irregular's variance."""
    stationary, fractions, noise = _best_fractions(model, seasonal_root)
    if not noise >= -ROUNDING:
        return None, noise
    parts = {name: Spectrum(add(top, -floor * square(ar)), ar) for name, (top, ar, floor) in fractions.items()}
    parts["irregular"] = Spectrum(np.array([max(noise, 0.0)]))

    trend_ar = stationary["trend_cycle"]
    if cycle_from == "adjusted":
        absorbed = [parts.pop(name) for name in ("trend_cycle", "transitory", "irregular") if name in parts]
        parts["trend_cycle"] = total(absorbed)
        trend_ar = multiply(trend_ar, stationary["transitory"])
    trend_cycle, seasonal, transitory, irregular = map(
        parts.get, ("trend_cycle", "seasonal", "transitory", "irregular")
    )
    models = ComponentModels(
        model, trend_cycle, seasonal, transitory, irregular, lamb, cycle_from, trend_ar, seasonal_root
    )
    return models, noise


def split_like(models: ComponentModels, model: Arima) -> ComponentModels | None:
    """Return the component models of another model, under the same choices."""
    return split(model, models.lamb, models.cycle_from, models._seasonal_root)[0]  # noqa: SLF001


def estimators(models: ComponentModels) -> Estimators:
    """Return the Wiener-Kolmogorov filters of the components."""
    return models._estimators  # noqa: SLF001


def stationary_trend(models: ComponentModels) -> Array:
    return models._stationary_trend  # noqa: SLF001
