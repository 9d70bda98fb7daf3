"""Where AOs and TCs go: a shock that lasts belongs to the cycle, and a passing one to the irregular.

An outlier has two jobs: to protect the model, the seasonal and the trend, and to say where the movement belongs.
Only the second is settled here. A shock goes to the cycle whole, with no HP split, so the trend does not bend.
"""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from amb.algebra.polynomials import causal_half, multiply
from amb.algebra.spectrum import numerator_over
from amb.components.canonical import ComponentModels
from amb.names import Array
from amb.notes import Notes
from amb.pipeline.solution import Solution
from amb.regressors.design import Design
from amb.regressors.outliers import Outlier, parse_events
from amb.spec.spec import Spec, given_events, is_derived, own_choices

VISIBLE = 2.0  # innovation sds, above which a fading effect still counts
# Ripples beside a typing error make no episode: a date counts from this share of the peak, or from so many sds.
RIPPLE, GREAT = 0.1, 6.0
SHORTEST = 3  # dates of a one-sided episode, if they also last over a month. One with both signs needs twice that
# The weight that the trend-cycle's filter gives a date's own value. Above this, as for GDP, it follows each quarter.
FOLLOWS = 0.35


class Stretch(NamedTuple):
    """The rows at which some AOs and TCs stand or are still felt, without a break, and their summed effect there."""

    outliers: list[Outlier]
    rows: np.ndarray
    effect: Array

    @property
    def peak(self) -> int:
        return int(self.rows[np.abs(self.effect).argmax()])


def stretches(solution: Solution, among: Collection[Outlier]) -> list[Stretch]:
    """Group the AOs and TCs `among` some outliers. A gap breaks no stretch."""
    design, fit = solution.design, solution.fit
    chosen = {at: x for at, x in enumerate(design.outliers, -len(design.outliers)) if x in among and x.passes}
    if not chosen:
        return []
    rows, effect = np.arange(design.first, design.first + len(fit.y)), fit.effect_of(list(chosen))
    if fit.missing:
        rows, effect = rows[seen := ~np.isnan(fit.y)], effect[seen]
    felt = [*(np.abs(effect) > VISIBLE * math.sqrt(fit.sigma2)).tolist(), False]
    starts = [min(at, len(rows) - 1) for at in rows.searchsorted([x.row for x in chosen.values()]).tolist()]
    for at in starts:
        felt[at] = True
    runs = list[tuple[list[Outlier], int, int]]()
    for outlier, at in zip(chosen.values(), starts, strict=True):
        if not runs or at >= runs[-1][2]:
            first, stop = at, felt.index(False, at)
            while first and felt[first - 1]:
                first -= 1
            runs.append(([], first, stop))
        runs[-1][0].append(outlier)
    return [Stretch(members, rows[first:stop], effect[first:stop]) for members, first, stop in runs]


def events(solution: Solution, among: Collection[Outlier]) -> dict[Outlier, float]:
    """Return the effects of some outliers, with each stretch counted once, by its largest."""
    outliers, beta = solution.design.outliers, solution.fit.beta
    sizes = dict(zip(outliers, beta[len(beta) - len(outliers) :].tolist(), strict=True))
    largest = [max(x.outliers, key=lambda x: abs(sizes[x])) for x in stretches(solution, among)]
    return {x: sizes[x] for x in (*largest, *among) if x in largest or not x.passes}


def listed_shocks(design: Design, spec: Spec) -> frozenset[Outlier]:
    """Return the outliers that a spec itself puts in the cycle."""
    named = parse_events(spec.shocks, (), design.timeline).values() if isinstance(spec.shocks, tuple) else ()
    return frozenset(x for x in design.outliers if x.passes and (spec.shocks == "all" or any(x in y for y in named)))


def placed(solution: Solution, spec: Spec, notes: Notes) -> Solution:
    """Return a run's solution with its shocks. What an earlier run placed stays, unless a new outlier joins it."""
    settled = given_events(spec, solution.timeline) if spec.shocks not in (None, "lasting") else ()
    solution = with_shocks(solution, own_choices(spec), settled)
    if isinstance(spec.shocks, tuple) and not is_derived(spec):
        for text, named in parse_events(spec.shocks, (), solution.timeline).items():
            if solution.design.shocks.isdisjoint(named):
                notes.alert(f"shocks= names {text!r}, which is not among the outliers. Add it to outliers= too.")
    return solution


def with_shocks(solution: Solution, own: Spec, settled: Collection[Outlier]) -> Solution:
    """Add to the cycle's shocks as the user's `own` choices ask. A stretch of `settled` outliers stays as it is."""
    design = solution.design
    if not design.outliers:
        return solution
    shocks = design.shocks.intersection(design.outliers) | listed_shocks(design, own)
    if own.shocks in (None, "lasting"):
        among = set(design.outliers) - (set() if own.shocks else given_events(own, design.timeline))
        for stretch in stretches(solution, among):
            if any(x not in settled for x in stretch.outliers) and _lasts(stretch, solution):
                shocks |= set(stretch.outliers)
    return solution if shocks == design.shocks else replace(solution, design=replace(design, shocks=shocks))


def _lasts(stretch: Stretch, solution: Solution) -> bool:
    effect, per_year = stretch.effect.tolist(), solution.timeline.per_year
    sizes = list(map(abs, effect))
    least = min(RIPPLE * max(sizes), GREAT * math.sqrt(solution.fit.sigma2))
    dates, shortest = sum(size >= least for size in sizes), max(SHORTEST, per_year // 12 + 1)
    if abs(sum(effect)) <= sum(sizes) / 2:  # as when sales move from one date to the next
        return dates >= 2 * shortest
    is_open = stretch.rows[-1] == solution.design.first + len(solution.y) - 1  # it will be felt at the next date too
    return bool(
        dates + is_open >= shortest or (per_year <= 4 and (dates >= 2 or _own_weight(solution.models) >= FOLLOWS))
    )


def _own_weight(models: ComponentModels) -> float:
    """Return the central weight of the trend-cycle's filter, twice the first of its causal half."""
    if models.trend_cycle is None:
        return 0.0
    others = multiply(*(part.ar for part in (models.seasonal, models.transitory) if part))
    return 2 * float(causal_half(numerator_over(models.trend_cycle, others), models.model.polynomials.ma)[0])
