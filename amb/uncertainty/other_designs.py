"""The other outliers and calendar terms that the data allow, under the fitted ARIMA model.

As in `alternatives.py`, each function yields groups of fits that exclude each other, with their chances.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from amb.algebra.statistics import chi2_limit
from amb.arima.span import on_same_span
from amb.identify.calendar import entry_penalty
from amb.identify.fits import refit
from amb.identify.outliers import search_penalty
from amb.identify.scan import scan
from amb.identify.thresholds import CALENDAR_LEVEL
from amb.pipeline.episodes import episodes
from amb.pipeline.shocks import with_shocks
from amb.pipeline.solution import Solution
from amb.pipeline.validate import calendar_choices
from amb.regressors.design import Design
from amb.regressors.outliers import DETECTED, Outlier
from amb.spec.spec import Spec
from amb.uncertainty.alternatives import NEGLIGIBLE, Group

MOST_OUTLIERS = 6  # the latest ones, whose type is reconsidered
RECENT_YEARS = 4  # after which new data say next to nothing of an outlier's type
MOST_NEAR_MISSES = 2
NEAR_MISS_YEARS = 2  # the latest ones, in which a large residual may yet prove an outlier


def other_outliers(solution: Solution, own: Spec, found: list[Outlier]) -> Iterator[Group]:
    """Yield alternative types (AO, LS, TC or none) for the recent outliers `found`, and for recent near misses.

    A near miss is a date at which an outlier fell just short of the critical value. Twice the log of the odds is the
    likelihood-ratio statistic less the penalty of an outlier, so the odds are even at the critical value.
    `own` holds the choices that the user made.
    """
    design = solution.design
    penalty = search_penalty(design, len(solution.y))
    for outlier_sets in _outlier_sets(solution, found, penalty):
        candidates = []
        for outliers in outlier_sets:
            extra_count = len(outliers) - len(design.outliers)
            candidates.append((design.with_outliers(outliers), penalty * extra_count))
        group = _likely_designs(solution, candidates)
        yield [(chance, with_shocks(x, own, design.outliers, like=solution)) for chance, x in group]


def _outlier_sets(solution: Solution, found: list[Outlier], penalty: float) -> list[list[set[Outlier]]]:
    """Return the sets of outliers that differ from the design's at one date, in groups that exclude each other.

    The dates of one shock form one group. Its last date forms another, since that says how the shock ends.
    """
    design = solution.design
    kinds = [kind for kind in design.search.kinds or DETECTED if kind != "SO"]
    first_recent = design.first + len(solution.y) - RECENT_YEARS * solution.timeline.per_year_or_four
    recent = [x for x in found[-MOST_OUTLIERS:] if x.row >= first_recent]
    shocks = episodes(design, solution.fit, design.shocks) if recent else []
    first_of_shock = {x: shock.outliers[0] for shock in shocks for x in shock.outliers[:-1]}

    groups: dict[Outlier, list[set[Outlier]]] = {}
    for outlier in recent:
        others = set(design.outliers) - {outlier}
        retyped = [Outlier(outlier.row, kind) for kind in kinds if kind != outlier.kind]
        group = groups.setdefault(first_of_shock.get(outlier, outlier), [])
        group += [others | {x} for x in retyped]
        group.append(others)
    added = [[{*design.outliers, Outlier(row, kind)} for kind in kinds] for row in _near_misses(solution, penalty)]
    return [*groups.values(), *added]


def _near_misses(solution: Solution, penalty: float) -> list[int]:
    """Return the recent rows at which an outlier fell only a little short of the critical value."""
    fit = solution.fit
    design = solution.design
    start = max(len(fit.y) - NEAR_MISS_YEARS * solution.timeline.per_year_or_four, 0)
    squared_t = scan(fit, design)[:, start:].max(axis=0) / fit.sigma2
    largest = np.argsort(squared_t.round(6), kind="stable")[-MOST_NEAR_MISSES:]
    least = penalty + 2 * math.log(NEGLIGIBLE)
    rows = {design.first + start + int(at) for at in largest if squared_t[at] > least}
    return sorted(rows - {x.row for x in design.outliers})


def other_calendars(solution: Solution, choices: Spec) -> Iterator[Group]:
    """Yield the calendars with one term more or fewer, where a term's odds are even at its critical value."""
    design = solution.design
    # Days and weeks have too many terms to try, and each moves few dates.
    if design.timeline.is_frequent or not design.timeline.dated:
        return
    if not design.calendar and not any(solution.fit.model.seasonal_order):
        return
    candidates = calendar_choices(choices, design.timeline).candidates
    for term in candidates:
        terms = set(design.calendar).symmetric_difference({term})
        if terms >= {"trading_days", "working_days"}:
            continue
        penalty = chi2_limit(6 if term == "trading_days" else 1, CALENDAR_LEVEL)
        if not terms or not design.calendar:  # it is the only term, and the first must pass a stricter test
            penalty += entry_penalty(solution.fit.model)
        alternative = replace(design, calendar=tuple(x for x in candidates if x in terms))
        extra_penalty = -penalty if term in design.calendar else penalty
        yield _likely_designs(solution, [(alternative, extra_penalty)])


def _likely_designs(solution: Solution, candidates: list[tuple[Design, float]]) -> Group:
    """Return the probability and the solution of each candidate design, leaving out the negligible ones.

    Each candidate comes with its penalty beyond that of the present design, in units of -2 log likelihood. The
    present design takes the probability that is left.
    """
    fits, scores = [], []
    for design, penalty in candidates:
        fit = refit(solution.fit, design, free=False)
        if fit.is_estimable:
            fits.append((design, fit))
            scores.append(fit.loglik - penalty / 2)
    best = max([*scores, solution.fit.loglik])
    weights = [math.exp(score - best) for score in scores]
    total = sum(weights) + math.exp(solution.fit.loglik - best)
    return [
        (weight / total, replace(solution, design=design, fit=on_same_span(fit, solution.fit)))
        for weight, (design, fit) in zip(weights, fits, strict=True)
        if weight > NEGLIGIBLE * total
    ]
