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
from amb.pickles import PickledByForm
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
class Estimator(PickledByForm):
    """The model of a component's estimator: its filter, spectrum and moments.

    ``models.estimator(component)`` returns it. An estimate does not behave like the component that it estimates: it is
    smoother, and it is correlated with the other estimates. The final estimator is the one in the middle of a long
    series, and the concurrent one is that of the latest date. Moments are those of the final estimator once
    ``differencing`` has made it stationary. Variances are multiples of the series' innovation variance.

    Attributes
    ----------
    component : str
        The name of the component that is estimated.

    References
    ----------
    Kaiser and Maravall (1999), section 6.4.

    Examples
    --------
    >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
    >>> estimator = models.estimator("cycle")
    >>> round(estimator.correlation("trend"), 2)
    -0.59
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
        """Return the gain of the final estimator. Its filter is symmetric, so it delays no wave.

        Parameters
        ----------
        omega : float or array_like
            Frequencies in radians, from 0 to π. A wave of n periods has the frequency 2π/n.

        Returns
        -------
        numpy.ndarray
            The share of a wave's amplitude that passes into the estimate, from 0 to 1.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> estimator = models.estimator("trend_cycle")
        >>> estimator.gain([0.0, 1.0]).round(2).tolist()
        [1.0, 0.39]
        """
        omega = frequencies(omega)
        gain = sum((self._share(name, omega) for name in self._parts), np.zeros(omega.shape))
        if self.component not in ("trend", "cycle"):
            return gain
        penalty = self._models.lamb * (2 * np.sin(omega / 2)) ** 4
        return gain * (penalty if self.component == "cycle" else 1.0) / (1 + penalty)

    def spectrum(self, omega: ArrayLike) -> Array:
        """Return the pseudo-spectrum of the final estimator. It has dips that the component's own spectrum lacks.

        Parameters
        ----------
        omega : float or array_like
            Frequencies in radians, from 0 to π. A wave of n periods has the frequency 2π/n.

        Returns
        -------
        numpy.ndarray
            The squared gain times the spectrum of the series, as a multiple of the innovation variance, with no factor
            of 2π.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> estimator = models.estimator("cycle")
        >>> estimator.spectrum([0.2, 1.0]).round(2).tolist()
        [3.95, 0.1]
        """
        omega = frequencies(omega)
        models = self._models
        if self.component != "cycle":
            return self.gain(omega) * getattr(models, self.component).spectrum(omega)
        # The HP filter's zeros cancel the unit roots by hand, which leaves no 0·∞ at frequency zero.
        assert models.trend_cycle is not None and models.lamb is not None
        difference_gain = 2 * np.abs(np.sin(omega / 2))
        unit_roots = models.model.d + models.model.seasonal_d
        stationary = replace(models.trend_cycle, _ar=self._stationary_trend).spectrum(omega)
        with np.errstate(divide="ignore"):
            split = difference_gain ** (8 - 2 * unit_roots) / (1 / models.lamb + difference_gain**4) ** 2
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
            ν₀, ν₁, ... up to ``lags``. The filter is symmetric, so νⱼ weighs the values j periods before and after.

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
            ξⱼ for j from ``-lags`` to ``lags``: past innovations first, the date's own in the middle, and then the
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
        """Return the gain of the filter that gives the estimate at the latest date of a long series.

        Parameters
        ----------
        omega : float or array_like
            Frequencies in radians, from 0 to π. A wave of n periods has the frequency 2π/n.

        Returns
        -------
        numpy.ndarray
            The factor by which the filter multiplies a wave's amplitude. It can exceed 1.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> estimator = models.estimator("cycle")
        >>> estimator.concurrent_gain([0.2, 1.0]).round(2).tolist()
        [0.31, 0.2]
        """
        return np.abs(self._concurrent(frequencies(omega)))

    def phase_delay(self, omega: ArrayLike) -> Array:
        """Return by how much the estimate at the latest date lags behind a wave in the data.

        Parameters
        ----------
        omega : float or array_like
            Frequencies in radians, from 0 to π. A wave of n periods has the frequency 2π/n.

        Returns
        -------
        numpy.ndarray
            The delay in periods, negative for a lead. A delay is known only up to whole waves, so it is given within
            half a wave of zero. It is NaN where the filter removes the wave.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> estimator = models.estimator("cycle")
        >>> estimator.phase_delay([0.2, 1.0]).round(1).tolist()
        [-3.6, 0.8]
        """
        omega = np.abs(frequencies(omega))
        positive = np.maximum(omega, NEAR_ZERO)
        delay = -np.angle(self._concurrent(positive)) / positive
        return np.where(self.concurrent_gain(omega) > 1e-10, delay, np.nan)[()]

    @property
    def differencing(self) -> Array:
        """The polynomial that makes the estimator stationary, in rising powers of B.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> estimator = models.estimator("trend_cycle")
        >>> estimator.differencing.tolist()
        [1.0, -2.0, 1.0]
        """
        regular, seasonal = self._unit_roots
        return multiply(differences(regular), seasonal_unit_roots(seasonal, self._period)).copy()

    @property
    def variance(self) -> float:
        """The variance of the estimator after ``differencing``, as a multiple of the innovation variance.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> estimator = models.estimator("irregular")
        >>> round(estimator.variance, 3)
        0.225
        """
        return float(np.mean(np.abs(self._response) ** 2))

    def autocorrelations(self, lags: int) -> Array:
        """Return the autocorrelations of the estimator after ``differencing``.

        Parameters
        ----------
        lags : int
            The longest lag, in periods.

        Returns
        -------
        numpy.ndarray
            The autocorrelations at lags 0 to ``lags``.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> estimator = models.estimator("irregular")
        >>> estimator.autocorrelations(2).round(2).tolist()
        [1.0, -0.3, -0.1]
        """
        self._require_variance()
        count = len(self._omega)
        power = np.abs(self._response) ** 2
        lags = periods_ahead("lags", lags, 0, FINEST_GRID)
        k = np.arange(min(lags + 1, count))  # at lags beyond the size of the grid, no correlation is left
        covariances = (np.fft.fft(power, 2 * count)[k] * np.exp(-0.5j * np.pi * k / count)).real
        return np.pad(covariances / covariances[0], (0, lags + 1 - len(k)))

    def correlation(self, other: ModelComponent, lag: int = 0) -> float:
        """Return the correlation with another component's estimator, each after its ``differencing``.

        The components are independent, but their estimators are not.

        Parameters
        ----------
        other : str
            The other component: "trend", "cycle", "trend_cycle", "seasonal", "transitory", "irregular" or "adjusted".
        lag : int, default 0
            The number of periods by which the other estimator is the earlier. It may be negative.

        Returns
        -------
        float
            The theoretical correlation.

        References
        ----------
        Kaiser and Maravall (1999), Table 6.2.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> estimator = models.estimator("cycle")
        >>> round(estimator.correlation("trend"), 2)
        -0.59
        """
        return self._correlation(other, lag, 1).value

    def correlation_se(self, other: ModelComponent, lag: int = 0, *, n: int) -> float:
        """Return the standard error of a sample's estimate of ``correlation``.

        Parameters
        ----------
        other : str
            The other component: "trend", "cycle", "trend_cycle", "seasonal", "transitory", "irregular" or "adjusted".
            The component's own name gives the standard error of an autocorrelation.
        lag : int, default 0
            The number of periods by which the other estimator is the earlier. It may be negative.
        n : int
            The number of values in the sample.

        Returns
        -------
        float
            Bartlett's large-sample standard error.

        References
        ----------
        Bartlett (1946).

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> estimator = models.estimator("irregular")
        >>> round(estimator.correlation_se("irregular", lag=1, n=100), 3)
        0.087
        """
        return self._correlation(other, lag, whole("n", n, 1)).se

    def variance_se(self, *, n: int, estimated_sigma: bool = False) -> float:
        """Return the standard error of a sample's estimate of ``variance``.

        Parameters
        ----------
        n : int
            The number of values in the sample.
        estimated_sigma : bool, default False
            Whether the sample's variance is divided by an innovation variance estimated on the same sample.

        Returns
        -------
        float
            Bartlett's large-sample standard error, as a multiple of the innovation variance.

        References
        ----------
        Bartlett (1946).

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> estimator = models.estimator("irregular")
        >>> round(estimator.variance_se(n=100), 3)
        0.036
        """
        power = np.abs(self._response) ** 2
        weights = power - power.mean() if estimated_sigma else power
        return _bartlett(weights, whole("n", n, 1))

    def dominant_cycle(self) -> DominantCycle:
        """Return the typical length of the estimated cycle's waves, and how far the filter alone explains it.

        Only the estimator of the cycle has one, in a model with at most four differences.

        Returns
        -------
        DominantCycle
            A named tuple. ``period`` is the length of the wave at the peak of the estimator's spectrum, in
            observations. ``random_walk_period`` is the same for the filter applied to a random walk.
            ``random_walk_share`` is the area that the two spectra share, once each is scaled to an area of 1. A share
            near 1 is usual, and means that the length of the waves comes from λ, not from the data.

        References
        ----------
        Kaiser and Maravall (1999), section 4.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> estimator = models.estimator("cycle")
        >>> round(estimator.dominant_cycle().period, 1)
        31.8
        """
        if self.component != "cycle" or self._unit_roots[0]:
            raise ModelError(
                f"Only a stationary cycle has a dominant period, and this is the {self.component} of "
                f'{self._models.model}. Use estimator("cycle"), with at most four differences.'
            )
        self._require_variance()
        omega = self._omega
        own = self.spectrum(omega)
        walk = (self.gain(omega) / (2 * np.sin(omega / 2))) ** 2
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
            spectrum = getattr(self._models, other)
            if other != name and spectrum is not None:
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
        if self.component == "seasonal":
            return 0, model.seasonal_d
        return (regular if "trend_cycle" in self._parts else 0), 0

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
        model = self._models.model
        omega = self._omega
        regular, seasonal = self._unit_roots
        back = np.exp(-1j * omega)  # the response of B
        response = self.gain(omega) * _at(model.polynomials.ma, back) / _at(model.polynomials.stationary, back)
        response *= (1 - back) ** (regular - model.d - model.seasonal_d)
        sums_in_model = 0 if is_fractional(model) else model.seasonal_d  # a fractional one is in `stationary`
        return response * _at(seasonal_sum(self._period), back) ** (seasonal - sums_in_model)

    def _correlation(self, component: ModelComponent, lag: int, n: int) -> Moment:
        """Return the correlation with another estimator, and its standard error in n values."""
        other = self._models.estimator(component)
        lag = whole("lag", lag, -FINEST_GRID)
        x = self._standardized
        y = other._standardized  # noqa: SLF001
        is_within_grid = abs(lag) < len(x)  # at longer lags, no correlation is left
        cross = (x * y.conj() * np.exp(1j * self._omega * lag)).real if is_within_grid else np.zeros(len(x))
        value = float(cross.mean())
        return Moment(value, _bartlett(cross - value * (np.abs(x) ** 2 + np.abs(y) ** 2) / 2, n))

    @property
    def _standardized(self) -> Complex:
        """The `_response`, scaled to a variance of 1."""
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
    """Return the values of a lag polynomial at B = z."""
    return np.polyval(polynomial[::-1], z)


def _peak_period(omega: Array, spectrum: Array) -> float:
    """Return the period at the top of the parabola through the three highest points of a log spectrum."""
    top = int(spectrum.argmax())
    if top in (0, len(omega) - 1):
        return 2.0 if top else math.inf
    left, middle, right = np.log(spectrum[top - 1 : top + 2])
    shift = (left - right) / (2 * (left - 2 * middle + right))
    return float(2 * np.pi / (omega[top] + shift * (omega[1] - omega[0])))
