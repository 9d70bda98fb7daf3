"""The spread of a figure's error, and revisions drawn at random."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from amb.components.errors import Errors, Tap, through
from amb.support.types import Array


class Spread(NamedTuple):
    """The standard deviation of an error, and the half-width of the band that holds it."""

    sd: Array
    half_width: Array


Spreads = Callable[[Array | float], Spread]  # from the chance in each tail, which may differ by date


@dataclass(frozen=True, eq=False)
class KnownModel:
    """The errors of Kaiser and Maravall (1999): Gaussian, with the model and the regression effects known."""

    errors: Errors
    sigma2: float

    def spreads(self, taps: list[Tap], total: bool, dates: slice = slice(None)) -> Spreads:
        """Return the distribution of a figure's error at some dates. The `total` error includes the final one."""
        future, rest = self.variances(taps, total)
        return partial(self.gaussian, (future + rest)[dates])

    def variances(self, taps: list[Tap], total: bool) -> tuple[Array, Array]:
        """Return the variance from the innovations to come, and all the rest."""
        rest = self.errors.from_past(taps)
        if total:
            rest = rest + np.maximum(self.errors.final(taps), 0.0)
        return self.sigma2 * self.errors.from_future(taps), self.sigma2 * rest

    @staticmethod
    def gaussian(variance: Array, tail: Array | float) -> Spread:
        from scipy.special import ndtri

        sd = np.sqrt(variance)
        return Spread(sd, -ndtri(tail) * sd)

    def revisions(self, taps: list[Tap], rng: np.random.Generator, count: int) -> Array:
        """Return `count` draws of the revisions at every date, for taps without lags."""
        errors = self.errors
        dates = errors.length + errors.horizon
        later = rng.standard_normal((count, errors.future.shape[1]))
        earlier = rng.standard_normal((count, errors.past.shape[1]))
        starts = rng.standard_normal((count, len(errors.starts)))
        paths = starts @ through(taps, errors.starts)
        for tap in taps:
            paths += tap.scale * carried(tap.selector @ errors.future, later, dates)
            paths += tap.scale * carried(tap.selector @ errors.past, earlier, dates)[:, ::-1]
        return np.sqrt(self.sigma2) * paths


def carried(weights: Array, shocks: Array, dates: int) -> Array:
    """Return, for each row of shocks that lie beyond the sample, its effect on `dates` dates.

    `weights` is laid out as in `Estimators.response`, whose last column is reached by no date.
    """
    weights = weights[:-1]
    size = 1 << (2 * len(weights) - 1).bit_length()  # the convolution is by FFT, whose length is a power of two
    spectrum = np.fft.rfft(shocks[:, : len(weights)], size) * np.fft.rfft(weights, size)
    paths = np.fft.irfft(spectrum, size)[:, max(len(weights) - dates, 0) : len(weights)]
    return np.pad(paths, ((0, 0), (dates - paths.shape[1], 0)))
