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
    """Events that occur at each future date with a chance of `rate` for each of `sizes`, and the rows' response."""

    response: Array
    sizes: Array
    rate: float


class _Jump(NamedTuple):
    """A normal error that occurs with some `chance`, by date. Its `variance` counts the times when it does not."""

    variance: Array
    chance: Array


@dataclass(frozen=True, eq=False)
class DefaultErrors:
    """Arrays of shifts have an axis for the cases, one for the rows and one for the dates."""

    known: KnownModel
    models: list[Alternatives]  # other ARIMA models and coefficients
    # The rows' responses to an innovation, each times its σ and the root of its chance: under the `models`, and
    # under the fitted model that they would replace.
    responses: tuple[Array, Array]
    # Shifts by one standard deviation of each independent regression error: now, and after all the data.
    effects: Array
    lasting_effects: Array
    events: list[Alternatives]  # other sets of outliers and calendar terms
    jumps: list[Jumps]  # outliers to come
    # Shifts by one standard deviation of any revision that the method's linear filters leave out.
    further: Array
    # Factors on σ² for the sample and for the shocks to come, and the degrees of freedom of that estimate.
    past_scale: float
    future_scale: float
    degrees: float

    def spreads(self, taps: list[Tap], total: bool, dates: slice = slice(None)) -> Spreads:
        """Return the distribution of a figure's error at some dates. The `total` error includes the final one."""
        from scipy.special import stdtrit

        future, past = self.known.variances(taps, total)
        core = self._core(taps, future, past, total)
        if self.models:
            core += _squares(taps, self._scatter)
        if len(self.further):
            core += _squares(taps, self.further)
        core = core[dates]

        jump = None
        if self.events or self.jumps:
            jump_variance, jump_chance = self._jump(taps)
            jump = _Jump(jump_variance[dates], jump_chance[dates])

        degrees = self.degrees  # an aggregate keeps `spread` for each part, so it must not refer to `self`

        def spread(tail: Array | float) -> Spread:
            quantile = -stdtrit(degrees, tail)
            variance = core * degrees / (degrees - 2)
            if jump is None:
                return Spread(np.sqrt(variance), quantile * np.sqrt(core))
            return Spread(np.sqrt(variance + jump.variance), _half_width(core, jump, tail, quantile))

        return spread

    def revisions(self, taps: list[Tap], rng: np.random.Generator, count: int) -> Array:
        """Return `count` draws of the revisions at every date, for taps without lags."""
        paths = self._draws_of_core(taps, rng, count)
        for chances, shifts in (*self.models, *self.events):
            picks = np.cumsum(chances).searchsorted(rng.random(count))
            outcomes = np.pad(through(taps, shifts), ((0, 1), (0, 0)))  # in the last, no alternative is true
            paths += outcomes[picks]
        for response, sizes, rate in self.jumps:
            shape = (count, response.shape[1])
            occurs = rng.random(shape) < rate * len(sizes)
            shocks = occurs * rng.choice(np.concatenate((sizes, -sizes)), shape)
            for tap in taps:
                paths += tap.scale * carried(tap.selector @ response, shocks, paths.shape[1])
        return paths

    def _draws_of_core(self, taps: list[Tap], rng: np.random.Generator, count: int) -> Array:
        """Draw from each source for the correlations between dates, then rescale to the core's variance."""
        errors = self.known.errors
        future, past = self.known.variances(taps, total=False)
        paths = self.known.revisions(taps, rng, count)
        paths += rng.standard_normal((count, len(self.effects))) @ through(taps, self.effects)
        drawn_variance = future + past + _squares(taps, self.effects)
        other_responses, _ = self.responses
        for response in other_responses:
            innovations = rng.standard_normal((count, response.shape[1]))
            for tap in taps:
                paths += tap.scale * carried(tap.selector @ response, innovations, paths.shape[1])
            drawn_variance += variance_from_future(taps, response, errors.length, errors.horizon)
        paths *= np.sqrt(
            self._core(taps, future, past, total=False) / np.where(drawn_variance > 0, drawn_variance, 1.0)
        )

        paths += rng.standard_normal((count, len(self.further))) @ through(taps, self.further)
        return paths * np.sqrt(self.degrees / rng.chisquare(self.degrees, (count, 1)))  # from normal to Student's t

    def _core(self, taps: list[Tap], future: Array, past: Array, total: bool) -> Array:
        """Return the known model's variances, averaged over the other models, with the regression effects'."""
        if self.models:
            errors = self.known.errors
            added, replaced = (variance_from_future(taps, x, errors.length, errors.horizon) for x in self.responses)
            future = np.maximum(future + added - replaced, 0.0)
        if len(self.effects):
            effects = _squares(taps, self.effects)
            if not total:  # an error that no data remove is never a revision
                effects -= _squares(taps, self.lasting_effects)
            past = past + np.maximum(effects, 0.0)
        return self.future_scale * future + self.past_scale * past

    @cached_property
    def _scatter(self) -> Array:
        """The shifts under all the other models, each times the root of its chance."""
        return np.concatenate([np.sqrt(chances)[:, None, None] * shifts for chances, shifts in self.models])

    def _jump(self, taps: list[Tap]) -> _Jump:
        """Return the one normal jump that has the second and fourth moments of all the events and jumps."""
        length = self.known.errors.length
        horizon = self.known.errors.horizon
        variance = np.zeros(length + horizon)
        fourth_cumulant = np.zeros(length + horizon)
        unit = self.known.sigma2  # keeps fourth powers finite
        for chances, shifts in self.events:
            squares = through(taps, shifts) ** 2 / unit
            second_moment = chances @ squares
            variance += second_moment
            fourth_cumulant += chances @ squares**2 - 3 * second_moment**2
        for response, sizes, rate in self.jumps:
            squared_weights = variance_from_future(taps, response, length, horizon)
            concentration = _concentration(taps, response, length, horizon)
            variance += rate * np.sum(sizes**2 / unit) * squared_weights
            fourth_cumulant += rate * np.sum((sizes**2 / unit) ** 2) * concentration * squared_weights**2

        # A normal jump with chance p and overall variance v has the fourth moment 3v²/p.
        normal_moment = 3 * variance**2 + 1e-300
        chance = normal_moment / (normal_moment + np.maximum(fourth_cumulant, 0.0))
        return _Jump(unit * variance, np.maximum(chance, 1e-12))


def _squares(taps: list[Tap], shifts: Array) -> Array:
    """Return at each date the sum of a figure's squared shifts."""
    return (through(taps, shifts) ** 2).sum(axis=0)


def _concentration(taps: list[Tap], response: Array, length: int, horizon: int) -> Array:
    """Return Σw⁴/(Σw²)² for the weights w of future shocks: one over the number of dates that matter."""
    squares = latest_weights(taps, response) ** 2
    second, fourth = squares.cumsum(), (squares**2).cumsum()
    return (fourth / (second**2 + 1e-300)).take(np.arange(-length - horizon, 0) + len(squares) - 1, mode="clip")


def _half_width(core: Array, jump: _Jump, tail: Array | float, quantile: Array | float) -> Array:
    """Solve (1 - p)Φ(-q/a) + pΦ(-q/b) = tail for q, where p is the chance of the jump.

    a is the sd without the jump, set so that it alone gives the t `quantile` of the core, and b is the sd with it.
    The left side is convex in q, so Newton's steps rise to the root from the core's own quantile.
    """
    from scipy.special import ndtr, ndtri

    z = -ndtri(tail)
    a_squared = core * (quantile / z) ** 2
    b = np.sqrt(a_squared + jump.variance / jump.chance) + 1e-300
    # The two normals of the mixture, in units of b.
    sds = np.array([np.maximum(np.sqrt(a_squared) / b, 1e-9), np.ones(len(core))])
    shares = np.array([1 - jump.chance, jump.chance])
    peak_densities = shares / sds / math.sqrt(2 * math.pi)

    q = z * sds[0]
    for _ in range(50):
        x = q / sds
        excess = (shares * ndtr(-x)).sum(axis=0) - tail
        density = (peak_densities * np.exp(-x * x / 2)).sum(axis=0)
        step = excess / density
        q = q + step
        if not (step > 1e-4 * q).any():  # what is left is of the order of this step's square
            break
    return q * b
