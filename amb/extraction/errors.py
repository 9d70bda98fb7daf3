"""The exact errors of the estimates, with the model known, in O(n).

Write the series as θ(B)z, with φ(B)z = a. What the sample leaves unknown is the innovations after it, the
backward innovations before it, and q starting values of z, with one more value for each gap. The three are
independent, and the filter carries each into the revision. The final error, which no data removes, is
independent of them all.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from amb.algebra.compiled import Array
from amb.algebra.polynomials import ONE, continued, impulse_response
from amb.arima import kernels
from amb.components.canonical import ComponentModels, estimators
from amb.components.estimators import PARTS


@dataclass(frozen=True, eq=False)
class Errors:
    """The errors for a sample of `length` dates with `gaps`, and `horizon` forecasts, in units of σ².

    A `selector` holds the weights that sum `PARTS` into the component asked about.
    """

    models: ComponentModels
    length: int
    gaps: np.ndarray
    horizon: int = 0

    def revision_variance(self, selector: Array, lag: int = 0) -> Array:
        """Return the variance of the revision at each date, or of its change over `lag` dates (NaN before)."""
        memory, count = estimators(self.models).memory, self.length + self.horizon
        dates = np.arange(lag, count)
        future, past, starts = (self._combine(selector, x) for x in (self.future, self.past, self.starts))
        if lag:
            future, past = _change(future, lag), -_change(past, lag)
            starts = starts[:, lag:] - starts[:, :-lag]
        # Column memory - j holds the weight of a shock j dates away, and shocks beyond the sample are unknown.
        from_future = _sum_up_to(future, memory - (self.length - dates))
        from_past = _sum_up_to(past, memory - (dates - lag + 1))
        variance = from_future + from_past + np.einsum("ij,ij->j", starts, starts)
        return np.concatenate((np.full(min(lag, count), np.nan), variance))

    def final_variance(self, selector: Array, lag: int = 0) -> float:
        """Return the variance of the final error: the mean of g·g_rest / (g + g_rest) over frequencies.

        It is infinite if the trend and the cycle share a unit root that `lag` does not difference away.
        """
        model = self.models.model
        if selector[0] != selector[1] and model.d + model.seasonal_d - bool(lag) > 2:
            return math.inf
        omega, spectra = self._spectra
        own, rest = selector @ spectra, (1 - selector) @ spectra
        change = (2 * np.sin(lag * omega / 2)) ** 2 if lag else 1.0
        return float(np.mean(change * own * rest / (own + rest)))

    @cached_property
    def future(self) -> Array:
        """The ξ-weights of each part, laid out as in `Estimators.response`."""
        return estimators(self.models).response(self.models.model.polynomials.ma, self.horizon)

    @cached_property
    def past(self) -> Array:
        """The weights of the backward innovations of z, which reach the series through θ reversed."""
        return estimators(self.models).response(self.models.model.polynomials.ma[::-1].copy(), 0)

    @cached_property
    def starts(self) -> Array:
        """For each part, unknown value of z and date: the revision that one standard deviation of it causes."""
        filters = estimators(self.models)
        stationary, differences, ar, ma = self.models.model.polynomials
        q, margin, count = len(ma) - 1, 2 * filters.margin, self.length + self.horizon
        # The paths of z that change no observation: θ(B)z is zero on the sample, or a pulse at a gap.
        pulses = np.concatenate((np.arange(q), q + self.gaps))
        if not len(pulses):
            return np.zeros((len(PARTS), 0, count))
        decay = impulse_response(ONE, ma, q + self.length)
        paths = np.array([np.concatenate((np.zeros(at), decay[: len(decay) - at])) for at in pulses])
        # Their precision is that of z's AR model; make them orthonormal under it.
        changes = np.array([np.convolve(path, differences, "valid") for path in paths])
        white = kernels.whiten(stationary, kernels.cholesky_band(stationary, ONE, changes.shape[1]), changes)
        paths = np.linalg.solve(np.linalg.qr(white.T, mode="r").T, paths)
        revisions = np.empty((len(PARTS), len(paths), count))
        for i, path in enumerate(paths):
            x = np.convolve(continued(path, ar, margin, margin + self.horizon), ma, "valid")
            revisions[:, i] = filters.apply(x)[:, margin : margin + count]
        return revisions

    def _combine(self, selector: Array, parts: Array) -> Array:
        return np.tensordot(selector, parts, 1)

    @cached_property
    def _spectra(self) -> tuple[Array, Array]:
        """The parts' spectra on a grid that avoids the poles, fine enough for the filters' memory."""
        points = 2 ** math.ceil(math.log2(max(estimators(self.models).memory, 256)))
        omega = (np.arange(points) + 0.5) * np.pi / points
        spectra = np.zeros((len(PARTS), points))
        for row, name in enumerate(("trend_cycle", "cycle", "seasonal", "transitory", "irregular")):
            if name != "cycle" and (part := getattr(self.models, name)) is not None:
                spectra[row] = part.spectrum(omega)
        if (hp := estimators(self.models).hp) is not None:
            gain = hp.cycle_gain(omega)
            spectra[0], spectra[1] = (1 - gain) * spectra[0], gain * spectra[0]
        return omega, spectra


def _change(weights: Array, lag: int) -> Array:
    return weights - np.concatenate((np.zeros(lag), weights))[: len(weights)]


def _sum_up_to(weights: Array, last: np.ndarray) -> Array:
    """Return the sums of squares from the first column to each of `last`."""
    return np.concatenate(([0.0], np.cumsum(weights**2)))[np.maximum(last + 1, 0)]
