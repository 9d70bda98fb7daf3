"""The errors of a trend that was estimated on the sample alone (see `pipeline/sample_trend.py`).

A model of days says nothing credible of the coming years, so the trend's errors have a model of their own: over years,
the trend-cycle is a random walk with drift. Its spectrum is v/ω², with v the variance of a step. The final trend has
the HP gain G(ω) and the present one the sample's filter S, so a wave e^{iωt} is revised by G(ω)e^{iωt} - S e^{iωt}. The
final error has the spectrum G(1 - G)v/ω². Both are summed over a grid of frequencies.
"""

import math
from dataclasses import dataclass

import numpy as np

from amb.components.errors import Tap, through
from amb.components.hp import hodrick_prescott
from amb.components.rows import Row
from amb.pipeline.sample_trend import cutoff, sample_trend, shared_trend_cycle
from amb.pipeline.solution import Solution
from amb.support.types import Array
from amb.uncertainty.known_model import Spread, Spreads

FREQUENCIES = 48
BREADTH = 20.0  # factor by which the grid reaches beyond the frequencies of the cut-off and of the sample's length
SPANS = 3  # that the sample must hold of the changes which measure a step's variance


@dataclass(frozen=True, eq=False)
class TrendErrors:
    """Each row is the shift in the trend, at every date, from one standard deviation of an independent error.

    The cycle shifts by as much the other way.
    """

    revision: Array
    final: Array

    def added_to(self, spreads: Spreads, taps: list[Tap], total: bool, dates: slice) -> Spreads:
        """Return `spreads`, which are those of the `unsplit` taps, with the error of the split."""
        from scipy.special import ndtri

        shifts = np.vstack((self.revision, self.final)) if total else self.revision
        sd = np.sqrt((_through(taps, shifts) ** 2).sum(axis=0))[dates]

        def spread(tail: Array | float) -> Spread:
            others = spreads(tail)
            return Spread(np.hypot(others.sd, sd), np.hypot(others.half_width, ndtri(tail) * sd))

        return spread

    def revisions(self, taps: list[Tap], rng: np.random.Generator, count: int) -> Array:
        """Return `count` draws of the revisions that the split adds at every date."""
        return rng.standard_normal((count, len(self.revision))) @ _through(taps, self.revision)


def unsplit(taps: list[Tap]) -> list[Tap]:
    """Return the taps with the trend taken as known, so that the cycle has the whole error of the trend-cycle."""
    is_trend = np.arange(len(Row)) == Row.TREND
    return [tap._replace(selector=np.where(is_trend, tap.selector[Row.CYCLE], tap.selector)) for tap in taps]


def feels_split(taps: list[Tap]) -> bool:
    """Say whether a figure depends on how the trend-cycle is split into trend and cycle."""
    return any(tap.selector[Row.TREND] != tap.selector[Row.CYCLE] for tap in taps)


def trend_errors(solution: Solution, horizon: int) -> TrendErrors:
    """Return the errors of the trend over the sample and `horizon` more dates."""
    assert solution.models.lamb is not None
    n = len(solution.y)
    length = cutoff(solution)
    lowest = 2 * np.pi / length / BREADTH
    highest = min(2 * np.pi / min(length, n) * BREADTH, np.pi)
    edges = np.geomspace(lowest, highest, FREQUENCIES + 1)
    omega = np.sqrt(edges[:-1] * edges[1:])
    amplitudes = np.sqrt(step_variance(solution) * np.diff(edges) / np.pi) / (2 * np.sin(omega / 2))

    angles = np.outer(omega, np.arange(n + horizon))
    waves = np.vstack((amplitudes[:, None] * np.cos(angles), amplitudes[:, None] * np.sin(angles)))
    gain = np.tile(1 - hodrick_prescott(solution.models.lamb).cycle_gain(omega), 2)[:, None]
    revision = gain * waves - sample_trend(waves[:, :n], solution, n + horizon)
    return TrendErrors(revision, np.sqrt(gain * (1 - gain)) * waves)


def revision_weights(solution: Solution) -> Array:
    """Return the revision of the latest trend from a step of one standard deviation at each later date."""
    assert solution.models.lamb is not None
    memory = math.ceil(3 * cutoff(solution))
    step = np.append(np.zeros(memory), 1.0)
    trend = step - hodrick_prescott(solution.models.lamb).cycle(step, np.array([1.0, -1.0]))
    return math.sqrt(step_variance(solution)) * trend[-2::-1]


def step_variance(solution: Solution) -> float:
    """Return the variance of a step of the random walk, from the trend-cycle's changes over a year.

    A shorter sample takes shorter changes. Taking out their mean costs the share span/n of their variance.
    """
    path = shared_trend_cycle(solution)
    span = max(min(solution.timeline.per_year, len(path) // SPANS), 1)
    changes = path[span:] - path[:-span]
    return float(changes.var() / span / (1 - span / len(path)))


def _through(taps: list[Tap], shifts: Array) -> Array:
    """Return the taps' sum for each shift of the trend at the cycle's expense."""
    contrasts = [tap._replace(selector=tap.selector[[Row.TREND]] - tap.selector[[Row.CYCLE]]) for tap in taps]
    return through(contrasts, shifts[:, None, :])
