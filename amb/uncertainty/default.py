"""The default errors: those of the known model, and what the known model takes for granted.

An error is a core and a jump, taken as independent. The core is Student's t. It holds the known model's error, and
the scatter of the estimates over the other models, coefficients and regression effects that the data allow. The
jump is mostly absent: it holds outliers that are misjudged or yet to come.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from amb.components.errors import Tap, latest_weights, through, variance_from_future
from amb.support.types import Array
from amb.uncertainty.known_model import KnownModel, Spread, Spreads, carried


class Alternatives(NamedTuple):
    """Alternatives to the present estimates, of which one at most is true, and how each would shift the rows."""

    chances: Array
    shifts: Array


class Jumps(NamedTuple):
    """Events that strike each future date with a chance of `rate` for each of `sizes`, and the rows' response."""

    response: Array
    sizes: Array
    rate: float


@dataclass(frozen=True, eq=False)
class DefaultErrors:
    """Arrays of shifts have an axis for the cases, one for the rows and one for the dates."""

    known: KnownModel
    models: list[Alternatives]
    # The rows' responses to an innovation, each times its σ and the root of its chance: under the `models`, and
    # under the fitted model that they would replace.
    responses: tuple[Array, Array]
    # Shifts by one standard deviation of each independent regression error: now, and after all the data.
    effects: Array
    lasting_effects: Array
    events: list[Alternatives]
    jumps: list[Jumps]
    # Shifts by one standard deviation of any revision that the method's linear filters leave out.
    further: Array
    # Factors on σ² for the sample and for the shocks to come, and the degrees of freedom of that estimate.
    past_scale: float
    future_scale: float
    degrees: float

    def spreads(self, taps: list[Tap], total: bool, dates: slice = slice(None)) -> Spreads:
        """Return the spread for any tails."""
        from scipy.special import stdtrit

        future, past = self.known.variances(taps, total)
        core = self._core(taps, future, past, total)
        if self.models:
            core += _squares(taps, self._scatter)
        if len(self.further):
            core += _squares(taps, self.further)
        core = core[dates]
        jump, chance = (x[dates] for x in self._jump(taps)) if self.events or self.jumps else (None, None)

        degrees = self.degrees  # a total keeps `spread` for each part, so it must not hold `self`

        def spread(tail: Array | float) -> Spread:
            quantile, variance = -stdtrit(degrees, tail), core * degrees / (degrees - 2)
            if jump is not None and chance is not None:
                sd, half_width = np.sqrt(variance + jump), _half_width(core, jump, chance, tail, quantile)
            else:
                sd, half_width = np.sqrt(variance), quantile * np.sqrt(core)
            return Spread(sd, half_width)

        return spread

    def revisions(self, taps: list[Tap], rng: np.random.Generator, count: int) -> Array:
        """Return `count` draws of the revisions at every date, for taps without lags."""
        errors = self.known.errors
        future, past = self.known.variances(taps, False)
        # Draw from each source for the correlations, then rescale to the core's variance.
        paths = self.known.revisions(taps, rng, count)
        paths += rng.standard_normal((count, len(self.effects))) @ through(taps, self.effects)
        drawn = future + past + _squares(taps, self.effects)
        for response in self.responses[0]:
            innovations = rng.standard_normal((count, response.shape[1]))
            for tap in taps:
                paths += tap.scale * carried(tap.selector @ response, innovations, paths.shape[1])
            drawn += variance_from_future(taps, response, errors.length, errors.horizon)
        paths *= np.sqrt(self._core(taps, future, past, False) / np.where(drawn > 0, drawn, 1.0))
        paths += rng.standard_normal((count, len(self.further))) @ through(taps, self.further)
        paths *= np.sqrt(self.degrees / rng.chisquare(self.degrees, (count, 1)))
        for chances, shifts in (*self.models, *self.events):
            picks = np.cumsum(chances).searchsorted(rng.random(count))
            paths += np.pad(through(taps, shifts), ((0, 1), (0, 0)))[picks]
        for response, sizes, rate in self.jumps:
            shape = count, response.shape[1]
            struck = (rng.random(shape) < rate * len(sizes)) * rng.choice(np.concatenate((sizes, -sizes)), shape)
            for tap in taps:
                paths += tap.scale * carried(tap.selector @ response, struck, paths.shape[1])
        return paths

    def _core(self, taps: list[Tap], future: Array, past: Array, total: bool) -> Array:
        """Return the known model's variances, averaged over the other models, with the regression effects'."""
        if self.models:
            errors = self.known.errors
            alternatives, own = (variance_from_future(taps, x, errors.length, errors.horizon) for x in self.responses)
            future = np.maximum(future + alternatives - own, 0.0)
        if len(self.effects):
            effects = _squares(taps, self.effects) - (0.0 if total else _squares(taps, self.lasting_effects))
            past = past + np.maximum(effects, 0.0)
        return self.future_scale * future + self.past_scale * past

    @cached_property
    def _scatter(self) -> Array:
        return np.concatenate([np.sqrt(chances)[:, None, None] * shifts for chances, shifts in self.models])

    def _jump(self, taps: list[Tap]) -> tuple[Array, Array]:
        """Return the jump's variance, and the chance p of a normal jump with its second and fourth moments."""
        length, horizon = self.known.errors.length, self.known.errors.horizon
        variance, cumulant = np.zeros((2, length + horizon))
        unit = self.known.sigma2  # keeps fourth powers finite
        for chances, shifts in self.events:
            squares = through(taps, shifts) ** 2 / unit
            variance += (second := chances @ squares)
            cumulant += chances @ squares**2 - 3 * second**2
        for response, sizes, rate in self.jumps:
            second = variance_from_future(taps, response, length, horizon)
            variance += rate * np.sum(sizes**2 / unit) * second
            crowding = _crowding(taps, response, length, horizon)
            cumulant += rate * np.sum((sizes**2 / unit) ** 2) * crowding * second**2
        normal = 3 * variance**2 + 1e-300
        return unit * variance, np.maximum(normal / (normal + np.maximum(cumulant, 0.0)), 1e-12)


def _squares(taps: list[Tap], shifts: Array) -> Array:
    return (through(taps, shifts) ** 2).sum(axis=0)


def _crowding(taps: list[Tap], response: Array, length: int, horizon: int) -> Array:
    """Return Σw⁴/(Σw²)² for the weights w of future shocks: one over the number of dates that matter."""
    squares = latest_weights(taps, response) ** 2
    second, fourth = squares.cumsum(), (squares**2).cumsum()
    return (fourth / (second**2 + 1e-300)).take(np.arange(-length - horizon, 0) + len(squares) - 1, mode="clip")


def _half_width(core: Array, jump: Array, chance: Array, tail: Array | float, quantile: Array | float) -> Array:
    """Solve (1 - p)Φ(-q/a) + pΦ(-q/b) = tail, where a alone would give `quantile` times the core's scale.

    The left side is convex in q, so Newton's steps rise to the root from the core's own quantile.
    """
    from scipy.special import ndtr, ndtri

    z = -ndtri(tail)
    narrow = core * (quantile / z) ** 2
    wide = np.sqrt(narrow + jump / chance) + 1e-300
    scales, shares = (
        np.array([np.maximum(np.sqrt(narrow) / wide, 1e-9), np.ones(len(core))]),
        np.array([1 - chance, chance]),
    )
    q, heights = z * scales[0], shares / scales / math.sqrt(2 * math.pi)
    for _ in range(50):
        x = q / scales
        step = ((shares * ndtr(-x)).sum(axis=0) - tail) / (heights * np.exp(-x * x / 2)).sum(axis=0)
        q = q + step
        if not (step > 1e-4 * q).any():  # what is left is of the order of this step's square
            break
    return q * wide
