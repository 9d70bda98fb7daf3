"""Where the passing part of an episode goes: to the cycle if it lasts, and otherwise to the irregular.

An outlier has two jobs: to protect the model, the seasonal and the trend, and to say where the movement belongs.
Only the second is settled here. A shock goes to the cycle whole, with no HP split, so the trend does not bend.
The spec records each decision in `shocks`, and the components follow that list alone.
"""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from amb.identify.peaks import is_usual_for_season
from amb.pipeline.episodes import Episode, episodes
from amb.pipeline.solution import Solution
from amb.regressors.design import Design
from amb.regressors.outliers import NETTED, Outlier, in_ranges, parse_events
from amb.spec.spec import Spec, given_events, is_derived, own_choices
from amb.support.notes import Notes

# Small outliers beside a typing error make no shock. A date counts only if its effect reaches one of these two sizes.
SHARE_OF_PEAK = 0.1
GREAT = 6.0  # innovation sds
# The weight that the trend-cycle's filter gives a date's own value. Above this, as for GDP, it follows each quarter.
FOLLOWS = 0.35


def with_listed_shocks(design: Design, spec: Spec) -> Design:
    """Return the design with the episodes that a spec itself places."""
    if spec.shocks == "all":
        return replace(design, shocks=frozenset(x for x in design.outliers_kept if x.joins_episodes))
    if not isinstance(spec.shocks, tuple):
        return design
    shocks = set(design.shocks)
    netted = set(design.netted)
    for text, named in _named(spec.shocks, design).items():
        present = named.intersection(design.outliers_kept)
        if text.startswith(NETTED):
            netted |= present
        else:
            shocks |= present
    return replace(design, shocks=frozenset(shocks), netted=frozenset(netted - shocks))


def spelled_shocks(design: Design) -> list[str]:
    """Return the `shocks` of a spec that repeats a design's decisions."""
    netted = [NETTED + text for text in in_ranges(design.netted, design.timeline)]
    return in_ranges(design.shocks, design.timeline) + netted


def _named(texts: tuple[str, ...], design: Design) -> dict[str, set[Outlier]]:
    """Return the outliers that each entry of `shocks` names."""
    events = {text: parse_events([text.removeprefix(NETTED)], (), design.timeline) for text in texts}
    return {text: set().union(*found.values()) for text, found in events.items()}


def placed(solution: Solution, spec: Spec, notes: Notes) -> Solution:
    """Return a run's solution with its shocks. What an earlier run placed stays, unless a new outlier joins it."""
    settled = given_events(spec, solution.timeline) if spec.shocks not in (None, "lasting") else ()
    solution = with_shocks(solution, own_choices(spec), settled)
    if isinstance(spec.shocks, tuple) and not is_derived(spec):
        for text, named in _named(spec.shocks, solution.design).items():
            if named.isdisjoint(solution.design.outliers):
                notes.alert(f"shocks= names {text!r}, which is not among the outliers. Add it to outliers= too.")
    return solution


def with_shocks(solution: Solution, own: Spec, settled: Collection[Outlier], like: Solution | None = None) -> Solution:
    """Place the episodes as the user's `own` choices ask. One that has only `settled` outliers stays as it is.

    If the solution is `like` another but for a few outliers, an episode that ended over a year ago keeps its place.
    """
    design = solution.design
    if not design.outliers:
        return solution
    present = set(design.outliers_kept)
    shocks = design.shocks & present
    netted = design.netted & present
    if own.shocks not in (None, "lasting"):
        return replace(solution, design=with_listed_shocks(replace(design, shocks=shocks, netted=netted), own))

    # A typing error stays in the irregular, and joins no episode.
    slips = set(solution.slip_factors).difference(settled)
    shocks -= slips
    netted -= slips
    for episode in episodes(design, solution.fit, present - slips):
        members = set(episode.outliers)
        if members.issubset(settled):
            continue
        was_in_cycle = not shocks.isdisjoint(members)
        shocks -= members
        netted -= members
        if episode.is_only_a_shift:
            continue
        if was_in_cycle or _goes_to_cycle(episode, solution, like):
            shocks |= members
        elif episode.has_shift:
            netted |= members
    if shocks == design.shocks and netted == design.netted:
        return solution
    return replace(solution, design=replace(design, shocks=shocks, netted=netted))


def _goes_to_cycle(episode: Episode, solution: Solution, like: Solution | None) -> bool:
    """Say whether an episode is a shock of the cycle: one that lasts, and is not usual for its season."""
    rows = range(episode.rows[0], episode.rows[-1] + 1)
    if like is not None and rows[-1] < solution.series.extent.stop - solution.timeline.per_year:
        earlier = [x for x in like.design.outliers if x.passes and x.row in rows]
        if earlier:
            return not like.design.shocks.isdisjoint(earlier)
    peak = episode.effect[np.abs(episode.effect).argmax()]
    if peak == 0 or not _lasts(episode, peak, solution):
        return False
    return not is_usual_for_season(solution.fit, solution.design, episode.peak, peak)


def _lasts(episode: Episode, peak: float, solution: Solution) -> bool:
    """Say whether an episode lasts beyond its peak and for over a month, or for a quarter of a smooth series."""
    per_year = solution.timeline.per_year
    if peak < 0 and solution.closures is not None:
        first, last = episode.rows[[0, -1]] - solution.design.first
        if solution.closures.adjoins(first, last):
            return True

    sizes = (np.sign(peak) * episode.effect).tolist()  # positive on the side of the peak
    at = sizes.index(max(sizes))
    around_peak = sizes[max(at - 1, 0) : at + 2]
    great = GREAT * math.sqrt(solution.fit.sigma2)
    least = min(SHARE_OF_PEAK * abs(peak), great)
    has_neighbour = sum(size >= least for size in around_peak) > 1
    has_second_wave = sum(size >= great for size in sizes) > 1
    if has_neighbour or has_second_wave:
        return sum(size >= least for size in sizes) > per_year // 12
    if per_year > 4:
        return False
    is_made_up_for = sum(around_peak) <= abs(peak) / 2  # as when sales move to the next quarter
    return not is_made_up_for and solution.method.own_weight >= FOLLOWS
