"""What follows from a Cholesky band that skips the gaps, in O(n) however many they are.

Let z = φ(B)δ(B)y have the covariance Ω = LDL′. With the values at the gaps left free, its precision is C⁻ᵀF⁻¹C⁻¹,
for the band (F, C) of `kernels.skip_gaps`. That precision times z is the κ of the disturbance smoother
(de Jong 1989), whose covariance is that precision too. The interpolated series has z = Ωκ, and the residuals √D·L′κ.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from amb.algebra.compiled import at, summing_kernel
from amb.algebra.polynomials import ONE
from amb.algebra.triangles import COLLINEAR
from amb.arima import kernels
from amb.arima.model import Polynomials
from amb.support.types import Array


@dataclass(frozen=True, eq=False)
class Skipped:
    """The gaps at `places` among `count` differenced values, under a model whose band without gaps is `complete`."""

    polynomials: Polynomials
    complete: Array
    places: np.ndarray
    count: int

    @cached_property
    def band(self) -> Array:
        stationary, differences, _, _ = self.polynomials
        return kernels.skip_gaps(self.complete, stationary, differences, self.places, self.count)

    @property
    def dates(self) -> np.ndarray:
        """The positions of the gaps in the series itself."""
        return self.places + len(self.polynomials.differences) - 1

    def clear_absorbed(self, rows: Array) -> None:
        """Empty each differenced row that the gaps explain, such as an outlier at one. It would whiten to rounding."""
        white = kernels.whiten(self.polynomials.stationary, self.band, rows)
        squares = np.einsum("ij,ij->i", rows, rows)
        white_squares = np.einsum("ij,ij->i", white, white)
        rows[white_squares < COLLINEAR * squares] = 0.0

    def smoothed(self, white: Array) -> Array:
        """Turn the standardised one-step errors that skip the gaps into those of the interpolated series."""
        return kernels.smooth(self.complete, self.band, white)

    def corrections(self, w: Array) -> Array:
        """Return what interpolation adds at each gap to a series of mean zero, whose differences are w.

        That is C⁻¹(Ωκ - z) there, since C has the column φδ at a gap.
        """
        stationary = self.polynomials.stationary
        residuals = self.smoothed(kernels.whiten(stationary, self.band, w[None])[0])
        change = self._times_factor(residuals) - np.convolve(w, stationary)[: self.count]
        return kernels.whiten(ONE, self._unit_band(), change[None])[0, self.places]

    def onto_observations(self, weights: Array) -> Array:
        """Move the weights of the interpolations onto the observations behind them: `corrections` transposed."""
        stationary, differences, _, _ = self.polynomials
        at_gaps = np.zeros(self.count)
        at_gaps[self.places] = weights[self.dates]
        unit = self._unit_band()
        covariances = self._times_factor(kernels.smooth(self.complete, unit, at_gaps))
        white = kernels.whiten(ONE, self.band, covariances[None])
        change = kernels.pull_back(ONE, ONE, self.band, white[0]) - kernels.pull_back(ONE, ONE, unit, at_gaps)
        return weights + kernels.pull_back(stationary, differences, ONE[None], change)

    def residual_covariances(self, lags: int) -> Array:
        """Return the covariance over σ² of each `smoothed` error with the one 0 to `lags` dates later, a row a lag."""
        order = len(self._factor) - 1
        count = self.count
        width = max(order + lags, self.band.shape[1] - 1)
        precision = _precision(self.band, width)
        factor = np.pad(self._factor, ((0, 0), (0, lags)))
        with_kappa = np.zeros((count, width + 1))  # the covariances of each error with κ from its date on
        for i in np.flatnonzero(factor.any(axis=1)):
            with_kappa += factor[i, :count, None] * precision[i : i + count, width - i : 2 * width + 1 - i]
        return np.array(
            [np.einsum("ij,ji->i", with_kappa[:, k : k + order + 1], factor[:, k : k + count]) for k in range(lags + 1)]
        )

    def squared_norms(self, numerators: Array, decays: Array) -> Array:
        """Return the whitened sum of squares of a regressor x that starts at each date, for several shapes of it.

        Each has φ(B)δ(B)x = numerator(B)/(1 - decay·B) times a pulse (de Jong and Penzer 1998).
        """
        stationary, differences, _, _ = self.polynomials
        # Before the first differenced value, κ goes on by φ(F)κ = 0.
        before = np.zeros((len(differences) - 1, self.band.shape[1]))
        before[:, 0] = np.inf
        before[:, 1 : len(stationary)] = stationary[1:]
        band = np.concatenate((before, self.band))
        precision = _precision(band, band.shape[1] - 1)
        return np.array([_variances(band, precision, *shape) for shape in zip(numerators, decays, strict=True)])

    def _unit_band(self) -> Array:
        """Return the band of C alone, with variances of 1."""
        return np.column_stack((np.ones(self.count), self.band[:, 1:]))

    def _times_factor(self, x: Array) -> Array:
        """Return L√D·x."""
        product = np.zeros(self.count + len(self._factor))
        for lag, weights in enumerate(self._factor):
            product[lag : lag + self.count] += weights * x
        return product[: self.count]

    @cached_property
    def _factor(self) -> Array:
        """L√D, with a row for each lag and a column for each date."""
        factor = self.complete.T.copy()
        factor[0] = np.sqrt(factor[0])
        factor[1:] *= factor[0]
        return factor.take(np.arange(self.count), axis=1, mode="clip")


@summing_kernel
def _precision(band: Array, width: int) -> Array:
    """Return the covariances of κ at t with κ from t - width to t + width, in row t (Takahashi et al. 1973)."""
    count = len(band)
    order = band.shape[1] - 1
    precision = np.zeros((count + width, 2 * width + 1))
    for t in range(count - 1, -1, -1):
        for i in range(1, order + 1):
            for j in range(width + 1, 2 * width + 1):
                precision[t, at(j)] -= band[t, i] * precision[at(t + i), at(j - i)]
        variance = 1 / band[t, 0]
        for i in range(1, order + 1):
            variance -= band[t, i] * precision[t, at(width + i)]
        precision[t, width] = variance
        for j in range(1, width + 1):
            precision[at(t + j), at(width - j)] = precision[t, at(width + j)]
    return precision


@summing_kernel
def _variances(band: Array, precision: Array, numerator: Array, decay: float) -> Array:
    """Return the variance of s = numerator(F)κ + decay·Fs at each date."""
    order = band.shape[1] - 1
    variances = np.empty(len(band))
    cross = np.zeros(order + 1)  # the covariances of s with κ from its date on
    variance = 0.0
    for t in range(len(band) - 1, -1, -1):
        first = 0.0
        for j in range(order, 0, -1):
            cross[at(j)] = decay * cross[at(j - 1)]
            first -= band[t, at(j)] * cross[at(j)]
        cross[0] = first
        variance *= decay * decay
        for i in range(len(numerator)):
            variance += numerator[i] * cross[i]
        for i in range(len(numerator)):
            if numerator[i] != 0:
                for j in range(order + 1):
                    cross[j] += numerator[i] * precision[at(t + i), at(order + j - i)]
        for i in range(len(numerator)):
            variance += numerator[i] * cross[i]
        variances[t] = variance
    return variances
