"""Keep the calendar terms of months and quarters that are significant.

One regression holds every candidate. Each subset of them is then a small regression on the columns of its triangle R,
and a stepwise search adds or drops one term at a time.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from amb.algebra.statistics import chi2_limit, likelihood_ratio
from amb.arima import kernels
from amb.arima.model import Arima
from amb.arima.regression import Fit, under_same_model
from amb.identify.fits import arma_count, rounding_floor
from amb.identify.thresholds import CALENDAR_ENTRY, CALENDAR_ENTRY_PLAIN, CALENDAR_LEVEL, HOLIDAYS_MARGIN
from amb.regressors.calendars.own import Country
from amb.regressors.design import Design
from amb.series.timeline import Timeline
from amb.support.types import Array

DAY_COUNTS = ("trading_days", "working_days")  # a model has at most one of them


class _Option(NamedTuple):
    """A term that the search may add."""

    term: str
    uses_country: bool  # a count of days is offered both with the country's holidays and without
    columns: tuple[int, ...]  # its rows in the matrix of all options
    penalty: float  # deviance


Subset = tuple[int, ...]  # places in the list of options, in order


class _Choice(NamedTuple):
    """A subset of the options, with its rows in the matrix of all options and its summed penalty."""

    subset: Subset
    columns: list[int]
    penalty: float


def choose_calendar(
    fit: Fit, design: Design, country: Country | None, candidates: tuple[str, ...]
) -> tuple[Country | None, tuple[str, ...]]:
    """Return the country and the terms with the best likelihood, when each term costs its critical value."""
    options, calendar_matrix = _options(design.timeline, design.first, len(fit.y), country, candidates)
    others = design.matrix_without_calendar(len(fit.y))
    full = under_same_model(fit, fit.y, np.concatenate((others, calendar_matrix)), ())

    # What the other regressors leave of each option's columns, and last of the series, in an orthonormal basis.
    first = full.first_regressor + len(others)
    columns = full.triangle[first:, first:].T.copy()
    total = float(columns[-1] @ columns[-1])
    if total <= full.size * rounding_floor(fit):
        return country, ()
    freedom = full.size - full.model.mean - len(others) - arma_count(fit.model)

    criteria: dict[Subset, float] = {(): 0.0}
    chosen: Subset = ()
    while True:
        best = chosen
        for neighbour in _neighbours(chosen, options):
            if neighbour.subset not in criteria:
                criteria[neighbour.subset] = _criterion(neighbour, columns, total, freedom)
            if criteria[neighbour.subset] < criteria[best]:
                best = neighbour.subset
        if best == chosen:
            break
        chosen = best

    if criteria[chosen] + entry_penalty(fit.model) >= 0:
        return country, ()
    terms = {options[place].term for place in chosen}
    if not all(options[place].uses_country for place in chosen):
        country = None
    return country, tuple(term for term in candidates if term in terms)


def entry_penalty(model: Arima) -> float:
    """Return what the first term must gain beyond its own critical value, in deviance."""
    level = CALENDAR_ENTRY if any(model.seasonal_order) else CALENDAR_ENTRY_PLAIN
    return chi2_limit(1, level) - chi2_limit(1, CALENDAR_LEVEL)


@lru_cache(maxsize=16)
def _options(
    timeline: Timeline, first: int, count: int, country: Country | None, candidates: tuple[str, ...]
) -> tuple[tuple[_Option, ...], Array]:
    """Return the options, and the matrix of all their columns for `count` dates from row `first`."""
    offers = [(term, True) for term in candidates]
    if country:
        offers += [(term, False) for term in candidates if term in DAY_COUNTS]
    options = []
    values: list[Array] = []
    for term, uses_country in offers:
        own = Design(timeline, first, country=country if uses_country else None, calendar=(term,)).columns(count)
        penalty = chi2_limit(len(own), CALENDAR_LEVEL)
        if country and uses_country and term in DAY_COUNTS:
            penalty += HOLIDAYS_MARGIN
        options.append(_Option(term, uses_country, tuple(range(len(values), len(values) + len(own))), penalty))
        values += [column.values for column in own]
    return tuple(options), np.array(values)


def _criterion(choice: _Choice, columns: Array, total: float, freedom: int) -> float:
    """Return the penalties of some options less the deviance that they save. `total` is the sum of squares without."""
    _, picked, penalty = choice
    if 3 * len(picked) > freedom:
        return math.inf
    *pivots, residual_norm = kernels.orthogonalize(columns.take([*picked, -1], axis=0)).diagonal().tolist()
    if 0.0 in pivots:  # the columns are collinear
        return math.inf
    unexplained = residual_norm**2 + 1e-20 * total  # never zero, for the log
    return penalty - likelihood_ratio(total, unexplained, len(picked), freedom - len(picked))


@lru_cache(maxsize=256)
def _neighbours(chosen: Subset, options: tuple[_Option, ...]) -> list[_Choice]:
    """Return the subsets that are one step away."""
    neighbours = []
    for place in range(len(options)):
        subset = _toggled(chosen, place, options)
        columns = [column for member in subset for column in options[member].columns]
        neighbours.append(_Choice(subset, columns, sum(options[member].penalty for member in subset)))
    return neighbours


def _toggled(chosen: Subset, place: int, options: tuple[_Option, ...]) -> Subset:
    """Drop an option if it is chosen, and otherwise add it. One count of the days replaces another."""
    if place in chosen:
        return tuple([other for other in chosen if other != place])
    if options[place].term in DAY_COUNTS:
        chosen = tuple([other for other in chosen if options[other].term not in DAY_COUNTS])
    return tuple(sorted((*chosen, place)))
