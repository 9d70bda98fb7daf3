"""The default errors: those of the known model, and what the known model takes for granted.

An error is a core and a jump, taken as independent. The core is Student's t. It holds the known model's error, and
the scatter of the estimates over the other models, coefficients and regression effects that the data allow. The
jump is mostly absent: it holds outliers that are misjudged or yet to come.
"""

import math
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from amb.algebra.compiled import Array
from amb.extraction.errors import Tap, variance_from_future
from amb.inference.bands import KnownModel, Spread, carried
from amb.inference.figures import on_parts


class Alternatives(NamedTuple):
    """Rivals to the present estimates, of which one at most is true, and how each would shift the terms."""

    chances: Array
    shifts: Array


class Shocks(NamedTuple):
    """Events that strike each future date with a chance of `rate` for each of `sizes`, and the terms' response."""

    response: Array
    sizes: Array
    rate: float


@dataclass(frozen=True, eq=False)
class Doubts:
    """Arrays of shifts have an axis for the cases, one for the terms and one for the dates."""

    known: KnownModel
    models: list[Alternatives]
    # The `PARTS`' responses to an innovation under the fitted model and under the `models`, each times its σ
    # and the root of its chance.
    own_response: Array
    rival_responses: Array
    # Shifts by one standard deviation of each independent regression error: now, and after all the data.
    effects: Array
    lasting_effects: Array
    outliers: list[Alternatives]
    shocks: list[Shocks]
    past_scale: float
    future_scale: float
    degrees: float

    def spread(self, taps: list[Tap], level: float, total: bool) -> Spread:
        """Return the spread, which is never less than the known model's."""
        from scipy.special import stdtrit

        errors, parts, tail = self.known.errors, on_parts(taps), (1 - level) / 2
        future, past = self.known.variances(parts, total)
        rivals, own = (
            variance_from_future(parts, x, errors.length, errors.horizon)
            for x in (self.rival_responses, self.own_response)
        )
        effects = _squares(taps, self.effects) - (0.0 if total else _squares(taps, self.lasting_effects))
        core = self.future_scale * np.maximum(future + rivals - own, 0.0) + self.past_scale * past
        core += self.past_scale * np.maximum(effects, 0.0)
        for chances, shifts in self.models:
            core += chances @ _through(taps, shifts) ** 2
        jump, chance = self._jump(taps)
        least = self.known.gaussian(future + past, level)
        # Widening by t over normal is exact where there is no jump.
        reach = _reach(core, jump, chance, tail, -float(stdtrit(self.degrees, tail)))
        sd = np.sqrt(core * self.degrees / (self.degrees - 2) + jump)
        return Spread(np.maximum(sd, least.sd), np.maximum(reach, least.reach))

    def revisions(self, taps: list[Tap], rng: np.random.Generator, count: int) -> Array:
        """Return `count` draws of the revisions at every date, for taps without lags."""
        effects, lasting = _through(taps, self.effects), _squares(taps, self.lasting_effects)
        whole = (effects**2).sum(axis=0)
        effects *= np.sqrt(np.maximum(whole - lasting, 0.0) / np.where(whole > 0, whole, 1.0))
        paths = math.sqrt(self.future_scale) * self.known.revisions(taps, rng, count)
        paths += math.sqrt(self.past_scale) * rng.standard_normal((count, len(effects))) @ effects
        paths *= np.sqrt(self.degrees / rng.chisquare(self.degrees, (count, 1)))
        for chances, shifts in (*self.models, *self.outliers):
            picks = np.cumsum(chances).searchsorted(rng.random(count))
            paths += np.pad(_through(taps, shifts), ((0, 1), (0, 0)))[picks]
        for response, sizes, rate in self.shocks:
            shape = count, response.shape[1]
            struck = (rng.random(shape) < rate * len(sizes)) * rng.choice(np.concatenate((sizes, -sizes)), shape)
            for tap in taps:
                paths += tap.scale * carried(tap.selector @ response, struck, paths.shape[1])
        return paths

    def _jump(self, taps: list[Tap]) -> tuple[Array, Array]:
        """Return the jump's variance, and the chance p of a normal jump with its second and fourth moments."""
        length, horizon = self.known.errors.length, self.known.errors.horizon
        variance, cumulant = np.zeros((2, length + horizon))
        unit = self.known.sigma2  # keeps fourth powers finite
        for chances, shifts in self.outliers:
            squares = _through(taps, shifts) ** 2 / unit
            variance += (second := chances @ squares)
            cumulant += chances @ squares**2 - 3 * second**2
        for response, sizes, rate in self.shocks:
            second = variance_from_future(taps, response, length, horizon)
            variance += rate * np.sum(sizes**2 / unit) * second
            crowding = _crowding(taps[0], response, length, horizon)
            cumulant += rate * np.sum((sizes**2 / unit) ** 2) * crowding * second**2
        normal = 3 * variance**2 + 1e-300
        return unit * variance, np.maximum(normal / (normal + np.maximum(cumulant, 0.0)), 1e-12)


def _through(taps: list[Tap], shifts: Array) -> Array:
    return reduce(np.add, (tap.of(shifts) for tap in taps))


def _squares(taps: list[Tap], shifts: Array) -> Array:
    return (_through(taps, shifts) ** 2).sum(axis=0)


def _crowding(tap: Tap, response: Array, length: int, horizon: int) -> Array:
    """Return Σw⁴/(Σw²)² for the weights w of future shocks: one over the number of dates that matter."""
    squares = np.nan_to_num(Tap(tap.selector, tap.lag).of(response)) ** 2
    second, fourth = np.cumsum(squares), np.cumsum(squares**2)
    return (fourth / (second**2 + 1e-300))[np.maximum(np.arange(-length - horizon, 0) + len(squares) - 1, 0)]


def _reach(core: Array, jump: Array, chance: Array, tail: float, quantile: float) -> Array:
    """Solve (1 - p)Φ(-q/a) + pΦ(-q/b) = tail, where a alone would give `quantile` times the core's scale.

    The left side is convex in q, so Newton's steps rise to the root from the core's own quantile.
    """
    from scipy.special import ndtr, ndtri

    if not np.any(jump > 0):
        return quantile * np.sqrt(core)
    z = -float(ndtri(tail))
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
        if not np.any(step > 1e-6 * q):
            break
    return q * wide
