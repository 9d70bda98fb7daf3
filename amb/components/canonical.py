"""The canonical decomposition of a model (Hillmer and Tiao 1982), and the HP split of its trend-cycle."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, get_args

import numpy as np

from amb.algebra.polynomials import add, differences, multiply, square
from amb.algebra.spectrum import Spectrum, filtered, minimum, partial_fractions, total
from amb.arima.model import Arima
from amb.components.allocation import allocations, seasonal_unit_roots
from amb.components.estimators import Estimators
from amb.components.hp import HodrickPrescott, choose_lamb, hodrick_prescott
from amb.components.revisions import Revisions, revisions
from amb.components.theory import Estimator
from amb.errors import InputError
from amb.pickles import PickledByForm
from amb.support.checks import one_of
from amb.support.types import Array, CycleSource, ModelComponent

ROUNDING = 1e-10  # an irregular variance this far below zero is zero
LAMB_RANGE = (1e-4, 1e13)
CYCLE_SOURCES = get_args(CycleSource)


@dataclass(frozen=True, eq=False)
class ComponentModels(PickledByForm):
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
    # The least modulus of an AR root that goes to the seasonal, if X-13's rule is followed.
    _seasonal_root: float | None = field(default=None, repr=False)

    @cached_property
    def adjusted(self) -> Spectrum:
        """The model of the seasonally adjusted series: the sum of the trend-cycle, transitory and irregular.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> models.adjusted.ar.tolist()
        [1.0, -2.0, 1.0]
        """
        return total([part for part in (self.trend_cycle, self.transitory, self.irregular) if part])

    @cached_property
    def trend(self) -> Spectrum | None:
        """The model of the trend that the HP filter takes from the trend-cycle, or None without λ or a trend-cycle.

        For the trend-cycle φ(B)p = P(B)e, it is H(B)φ(B)m = P(B)e with the variance of e scaled by km. H and km are the
        polynomial and the constant of the HP trend filter.

        References
        ----------
        Kaiser and Maravall (1999), section 6.2.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> models.trend.ar.round(2).tolist()
        [1.0, -3.78, 5.35, -3.38, 0.8]
        """
        if self.trend_cycle is None or self._hp is None:
            return None
        return filtered(self.trend_cycle, self._hp.km, multiply(self._hp.ma, self.trend_cycle.ar))

    @cached_property
    def cycle(self) -> Spectrum | None:
        """The model of the cycle that the HP filter takes from the trend-cycle, or None without λ or a trend-cycle.

        For the trend-cycle φ(B)p = P(B)e, it is H(B)φ(B)c = (1 - B)²P(B)e with the variance of e scaled by kc, and the
        common unit roots cancelled. H and kc are the polynomial and the constant of the HP cycle filter.

        References
        ----------
        Kaiser and Maravall (1999), section 6.2.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> models.cycle.ar.round(2).tolist()
        [1.0, -1.78, 0.8]
        """
        if self.trend_cycle is None or self._hp is None:
            return None
        spare = self.model.d + self.model.seasonal_d - 2  # the unit roots that (1 - B)² does not cancel
        ar = multiply(self._hp.ma, self._stationary_trend, differences(max(spare, 0)))
        return filtered(self.trend_cycle, self._hp.kc, ar, differences(max(-spare, 0)))

    def revisions(self, component: ModelComponent) -> Revisions:
        """Return how the latest estimate of a component will be revised, at the end of a long series.

        Parameters
        ----------
        component : str
            "trend", "cycle", "trend_cycle", "seasonal", "transitory", "irregular" or "adjusted". The irregular is the
            white noise alone.

        Returns
        -------
        Revisions
            The size and the duration of the revisions, in standard deviations of the series' innovations.

        References
        ----------
        Kaiser and Maravall (1999), section 6.3.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> round(models.revisions("cycle").sd, 3)
        0.489
        """
        return revisions(self._estimators, component)

    def estimator(self, component: ModelComponent) -> Estimator:
        """Return the model of a component's estimator, which differs from that of the component.

        Parameters
        ----------
        component : str
            "trend", "cycle", "trend_cycle", "seasonal", "transitory", "irregular" or "adjusted". The irregular is the
            white noise alone.

        Returns
        -------
        Estimator
            Its gain, weights, spectrum and moments.

        References
        ----------
        Kaiser and Maravall (1999), section 6.4.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> round(models.estimator("cycle").correlation("trend"), 2)
        -0.59
        """
        return Estimator(self, self._estimators, self._stationary_trend, component)

    @property
    def _hp(self) -> HodrickPrescott | None:
        return None if self.lamb is None else hodrick_prescott(self.lamb)

    @cached_property
    def _estimators(self) -> Estimators:
        return Estimators(self.model, self.trend_cycle, self.seasonal, self.transitory, self.irregular, self._hp)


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


class _Fraction(NamedTuple):
    """One component's part of the spectrum, N/|φ|², before its white noise is taken out."""

    numerator: Array
    ar: Array
    minimum: float

    def without_noise(self) -> Spectrum:
        return Spectrum(add(self.numerator, -self.minimum * square(self.ar)), self.ar)


class _Fractions(NamedTuple):
    """A spectrum in partial fractions, under one allocation of the `stationary` AR roots."""

    stationary: dict[str, Array]
    parts: dict[str, _Fraction]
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
    fractions = {}
    noise = 0.0
    for (name, ar), numerator in zip(factors.items(), numerators, strict=True):
        if len(numerator) == len(ar) == 1:  # the fraction is only white noise
            noise += numerator.item()
        else:
            fractions[name] = _Fraction(numerator, ar, minimum(numerator, ar))
            noise += fractions[name].minimum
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
    parts = {name: fraction.without_noise() for name, fraction in fractions.items()}
    parts["irregular"] = Spectrum(np.array([max(noise, 0.0)]))

    trend_ar = stationary["trend_cycle"]
    if cycle_from == "adjusted":
        absorbed = [parts.pop(name) for name in ("trend_cycle", "transitory", "irregular") if name in parts]
        parts["trend_cycle"] = total(absorbed)
        trend_ar = multiply(trend_ar, stationary["transitory"])
    models = ComponentModels(
        model=model,
        trend_cycle=parts.get("trend_cycle"),
        seasonal=parts.get("seasonal"),
        transitory=parts.get("transitory"),
        irregular=parts.get("irregular"),
        lamb=lamb,
        cycle_from=cycle_from,
        _stationary_trend=trend_ar,
        _seasonal_root=seasonal_root,
    )
    return models, noise


def split_like(models: ComponentModels, model: Arima) -> ComponentModels | None:
    """Return the component models of another model, under the same choices."""
    return split(model, models.lamb, models.cycle_from, models._seasonal_root)[0]  # noqa: SLF001


def estimators(models: ComponentModels) -> Estimators:
    """Return the Wiener-Kolmogorov filters of the components."""
    return models._estimators  # noqa: SLF001


def stationary_trend(models: ComponentModels) -> Array:
    """Return the trend-cycle's AR polynomial without its unit roots."""
    return models._stationary_trend  # noqa: SLF001
