"""The model of an estimator, which is not that of its component (Kaiser and Maravall 1999, section 6.4).

The final estimator is ν(B,F)x with ν = g_component / g_series, so in terms of the innovations it is
ν(B,F)θ(B)/φ(B)·a, as in (6.15) and (6.16). Every moment here is a mean of that response over frequencies.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from amb.algebra.polynomials import ONE, differences, multiply, seasonal_sum, squared_gain
from amb.algebra.spectrum import Spectrum
from amb.arima.model import is_fractional, largest_root
from amb.components.allocation import seasonal_unit_roots
from amb.components.estimators import Estimators
from amb.components.rows import MODEL_COMPONENTS
from amb.errors import ModelError
from amb.support.checks import frequencies, periods_ahead, whole
from amb.support.types import Array, ModelComponent

if TYPE_CHECKING:
    from amb.components.canonical import ComponentModels

Complex = NDArray[np.complexfloating]
CANONICAL: tuple[ModelComponent, ...] = ("trend_cycle", "seasonal", "transitory", "irregular")
FINEST_GRID = 2**20
NEAR_ZERO = 1e-6  # the frequency that stands for the limit at zero


class Moment(NamedTuple):
    """A theoretical moment, and Bartlett's standard error of its value in a sample."""

    value: float
    se: float


class DominantCycle(NamedTuple):
    """Where an estimator's spectrum peaks, and where it would if the same filter met a random walk.

    Periods count observations. `random_walk_share` is the area that the two spectra share once each is scaled
    to an area of one: near 1, the length and regularity of the waves come from the filter, not from the data.
    """

    period: float
    random_walk_period: float
    random_walk_share: float


@dataclass(frozen=True, eq=False, repr=False)
class Estimator:
    """The estimator of one component. Frequencies are in radians, and variances in units of the innovations'.

    Moments are those of the stationary transform: `differencing` applied to the final estimator.
    """

    _models: "ComponentModels"
    _filters: Estimators
    _stationary_trend: Array
    component: ModelComponent

    def __post_init__(self) -> None:
        self._filters.selector(self.component)
        if not self._parts:
            raise ModelError(f"{self._models.model} has no {self.component}, so there is no estimator of it.")

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Open an old pickle. One of version 0.1 holds only the models and the component."""
        vars(self).update(vars(state["_models"].estimator(state["component"])))

    def gain(self, omega: ArrayLike) -> Array:
        """Return ν(ω), the gain of the final estimator. Its filter is symmetric, and shifts no phase."""
        omega = frequencies(omega)
        gain = sum((self._share(name, omega) for name in self._parts), np.zeros(omega.shape))
        if self.component not in ("trend", "cycle"):
            return gain
        penalty = self._models.lamb * (2 * np.sin(omega / 2)) ** 4
        return gain * (penalty if self.component == "cycle" else 1.0) / (1 + penalty)

    def spectrum(self, omega: ArrayLike) -> Array:
        """Return ν²·g_series = ν·g_component. It has dips that the component's own spectrum lacks."""
        omega, models = frequencies(omega), self._models
        if self.component != "cycle":
            return self.gain(omega) * getattr(models, self.component).spectrum(omega)
        # The HP filter's zeros cancel the unit roots by hand, which leaves no 0·∞ at frequency zero.
        assert models.trend_cycle is not None and models.lamb is not None
        step, roots = 2 * np.abs(np.sin(omega / 2)), models.model.d + models.model.seasonal_d
        stationary = replace(models.trend_cycle, _ar=self._stationary_trend).spectrum(omega)
        with np.errstate(divide="ignore"):
            split = step ** (8 - 2 * roots) / (1 / models.lamb + step**4) ** 2
        return self._share("trend_cycle", omega) * stationary * split

    def wk_weights(self, lags: int) -> Array:
        """Return the Wiener-Kolmogorov weights: those of the observations in the final estimate.

        Parameters
        ----------
        lags : int
            The furthest distance, in periods.

        Returns
        -------
        numpy.ndarray
            ν₀, ν₁, ... up to `lags`. The filter is symmetric, so νⱼ weighs the values j periods before and after.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima(d=1))
        >>> models.estimator("trend_cycle").wk_weights(1).round(2).tolist()
        [0.5, 0.25]
        """
        lags = periods_ahead("lags", lags, 0)
        centre = lags + 2 * self._filters.margin
        pulse = np.zeros(2 * centre + 1)
        pulse[centre] = 1.0
        weights = self._filters.selector(self.component) @ self._filters.apply(pulse)
        return weights[centre : centre + lags + 1]

    def xi_weights(self, lags: int) -> Array:
        """Return the ξ-weights: those of the series' innovations in the final estimate, Σ ξⱼ aₜ₊ⱼ.

        Parameters
        ----------
        lags : int
            The furthest distance, in periods.

        Returns
        -------
        numpy.ndarray
            ξⱼ for j from -`lags` to `lags`: past innovations first, the date's own in the middle, and then the
            future ones, which make the revision (Kaiser and Maravall 1999, equation 6.15).

        Examples
        --------
        >>> models = amb.canonical(amb.Arima(d=1))
        >>> models.estimator("trend_cycle").xi_weights(1).round(2).tolist()
        [1.0, 0.75, 0.25]
        """
        lags = periods_ahead("lags", lags, 0)
        response = self._filters.response(self._models.model.polynomials.ma, lags, lags + 2 * self._filters.margin)
        weights = self._filters.selector(self.component) @ response
        return weights[::-1][: 2 * lags + 1]

    def concurrent_gain(self, omega: ArrayLike) -> Array:
        """Return the gain of the filter that gives the latest value of a long series."""
        return np.abs(self._concurrent(frequencies(omega)))

    def phase_delay(self, omega: ArrayLike) -> Array:
        """Return the periods by which the concurrent filter delays a wave: negative if it leads.

        The delay is known only up to whole waves, so it lies within half a wave of zero. It is NaN where
        the filter removes the wave.
        """
        omega = np.abs(frequencies(omega))
        positive = np.maximum(omega, NEAR_ZERO)
        delay = -np.angle(self._concurrent(positive)) / positive
        return np.where(self.concurrent_gain(omega) > 1e-10, delay, np.nan)[()]

    @property
    def differencing(self) -> Array:
        """The polynomial that makes the estimator stationary, in rising powers of B."""
        regular, seasonal = self._unit_roots
        return multiply(differences(regular), seasonal_unit_roots(seasonal, self._period)).copy()

    @property
    def variance(self) -> float:
        return float(np.mean(np.abs(self._response) ** 2))

    def autocorrelations(self, lags: int) -> Array:
        """Return the autocorrelations at lags 0 to `lags`."""
        self._require_variance()
        count = len(self._omega)
        power = np.abs(self._response) ** 2
        k = np.arange(min(periods_ahead("lags", lags, 0, FINEST_GRID) + 1, count))  # beyond the grid, nothing is left
        covariances = (np.fft.fft(power, 2 * count)[k] * np.exp(-0.5j * np.pi * k / count)).real
        return np.pad(covariances / covariances[0], (0, lags + 1 - len(k)))

    def correlation(self, other: ModelComponent, lag: int = 0) -> float:
        """Return the correlation with another component's estimator `lag` periods earlier (Table 6.2).

        The components are independent, but their estimators are not.
        """
        return self._correlation(other, lag, 1).value

    def correlation_se(self, other: ModelComponent, lag: int = 0, *, n: int) -> float:
        """Return Bartlett's standard error of `correlation` in n values. `other` may be the component itself."""
        return self._correlation(other, lag, whole("n", n, 1)).se

    def variance_se(self, *, n: int, estimated_sigma: bool = False) -> float:
        """Return Bartlett's standard error of the variance in n values.

        With `estimated_sigma`, it is that of the variance over the innovation variance of the same sample.
        """
        power = np.abs(self._response) ** 2
        return _bartlett(power - power.mean() * estimated_sigma, whole("n", n, 1))

    def dominant_cycle(self) -> DominantCycle:
        """Return the cycle's dominant period, and how much of it the filter would make up (section 4)."""
        if self.component != "cycle" or self._unit_roots[0]:
            raise ModelError(
                f"Only a stationary cycle has a dominant period, and this is the {self.component} of "
                f'{self._models.model}. Use estimator("cycle"), with at most four differences.'
            )
        self._require_variance()
        omega = self._omega
        own, walk = self.spectrum(omega), (self.gain(omega) / (2 * np.sin(omega / 2))) ** 2
        share = float(np.minimum(own / own.sum(), walk / walk.sum()).sum())
        return DominantCycle(_peak_period(omega, own), _peak_period(omega, walk), share)

    def __repr__(self) -> str:
        return f"<Estimator of the {self.component} of {self._models.model}>"

    @property
    def _period(self) -> float:
        return self._models.model.period or 1

    @cached_property
    def _parts(self) -> list[str]:
        """The canonical components that this one draws on."""
        rows = set(MODEL_COMPONENTS[self.component])
        return [name for name in CANONICAL if rows & {*MODEL_COMPONENTS[name]} and getattr(self._models, name)]

    def _share(self, name: str, omega: Array) -> Array:
        """Return a canonical component's share of the spectrum, with the AR polynomials cancelled."""
        part: Spectrum = getattr(self._models, name)
        share = replace(part, _ar=ONE).spectrum(omega) / squared_gain(self._models.model.polynomials.ma, omega)
        for other in CANONICAL:
            if other != name and (spectrum := getattr(self._models, other)) is not None:
                share = share * squared_gain(spectrum.ar, omega)
        return share

    def _concurrent(self, omega: Array) -> Complex:
        """Return ν - ξ(F)φ(B)/θ(B): the final filter less the revision, which is made of future innovations."""
        _, _, ar, ma = self._models.model.polynomials
        back = np.exp(-1j * omega)
        revision = _at(self._models.revisions(self.component).weights, 1 / back) / back
        return self.gain(omega) - revision * _at(ar, back) / _at(ma, back)

    @property
    def _unit_roots(self) -> tuple[int, int]:
        """The powers of 1 - B and of 1 + B + ... + Bˢ⁻¹ in `differencing`."""
        model = self._models.model
        regular = model.d + model.seasonal_d
        if self.component == "cycle":
            return max(regular - 4, 0), 0
        return regular * ("trend_cycle" in self._parts), model.seasonal_d * (self.component == "seasonal")

    @cached_property
    def _omega(self) -> Array:
        """A grid that avoids the poles, and is fine enough for the memory of the filters and of the series."""
        model = self._models.model
        root = max(largest_root(model, "ar"), largest_root(model, "seasonal_ar") ** (1 / self._period))
        memory = max(self._filters.memory, 14 / (1 - root), 1024)
        points = min(2 ** math.ceil(math.log2(memory)), FINEST_GRID)
        return (np.arange(points) + 0.5) * np.pi / points

    @cached_property
    def _response(self) -> Complex:
        """The response of the stationary transform to the innovations, on the grid."""
        model, omega = self._models.model, self._omega
        (regular, seasonal), back = self._unit_roots, np.exp(-1j * omega)
        response = self.gain(omega) * _at(model.polynomials.ma, back) / _at(model.polynomials.stationary, back)
        response *= (1 - back) ** (regular - model.d - model.seasonal_d)
        return response * _at(seasonal_sum(self._period), back) ** (seasonal - model.seasonal_d + is_fractional(model))

    def _correlation(self, component: ModelComponent, lag: int, n: int) -> Moment:
        other = self._models.estimator(component)
        lag = whole("lag", lag, -FINEST_GRID)
        x, y = self._standardized, other._standardized  # noqa: SLF001
        cross = (x * y.conj() * np.exp(1j * self._omega * lag)).real * (abs(lag) < len(x))
        value = float(cross.mean())
        return Moment(value, _bartlett(cross - value * (np.abs(x) ** 2 + np.abs(y) ** 2) / 2, n))

    @property
    def _standardized(self) -> Complex:
        self._require_variance()
        return self._response / math.sqrt(self.variance)

    def _require_variance(self) -> None:
        if not self.variance > 0:
            raise ModelError(f"The {self.component} of {self._models.model} is zero, so it has no correlations.")


def _bartlett(weights: Array, n: int) -> float:
    """Return the sd of a weighted mean of the periodogram of n Gaussian innovations (Bartlett 1946).

    To first order each sample moment is such a mean, since all the estimators filter the same innovations.
    """
    return math.sqrt(2 * float(np.mean(weights**2)) / n)


def _at(polynomial: Array, z: Complex) -> Complex:
    return np.polyval(polynomial[::-1], z)


def _peak_period(omega: Array, spectrum: Array) -> float:
    """Return the period at the top of the parabola through the three highest points of a log spectrum."""
    top = int(spectrum.argmax())
    if top in (0, len(omega) - 1):
        return 2.0 if top else math.inf
    left, middle, right = np.log(spectrum[top - 1 : top + 2])
    shift = (left - right) / (2 * (left - 2 * middle + right))
    return float(2 * np.pi / (omega[top] + shift * (omega[1] - omega[0])))
