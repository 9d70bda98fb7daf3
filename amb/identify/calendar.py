"""Keep the calendar terms that are significant."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from amb.algebra.statistics import chi2_limit, likelihood_ratio
from amb.arima import kernels
from amb.arima.cube import reflections
from amb.arima.model import Arima
from amb.arima.regression import Fit, under_same_model
from amb.identify.fits import rounding_floor
from amb.identify.thresholds import CALENDAR_ENTRY, CALENDAR_ENTRY_PLAIN, CALENDAR_LEVEL, HOLIDAYS_MARGIN
from amb.regressors.calendars.own import Country
from amb.regressors.design import Design

DAY_COUNTS = ("trading_days", "working_days")
Option = tuple[str, bool]  # a term, and whether it knows the country


def choose_calendar(
    fit: Fit, design: Design, country: Country | None, candidates: tuple[str, ...]
) -> tuple[Country | None, tuple[str, ...]]:
    """Return the country and the terms with the best likelihood, when each term costs its critical value.

    The days of the week are tried with the country's holidays and without. One regression holds every candidate,
    each subset is a small regression on its triangle R, and the search changes one term at a time.
    """
    n = len(fit.y)
    values = [column.values for column in replace(design, calendar=()).columns(n)]
    known, place = len(values), dict[Option, list[int]]()
    for offered, has_holidays in (
        (candidates, True),
        (tuple(x for x in candidates if country and x in DAY_COUNTS), False),
    ):
        for column in Design(design.timeline, design.first, (), country if has_holidays else None, offered).columns(n):
            place.setdefault((str(column.term), has_holidays), []).append(len(values) - known)
            values.append(column.values)
    full = under_same_model(fit, fit.y, np.array(values), ())
    rows = full.triangle[full.first_regressor + known :, full.first_regressor + known :].T.copy()
    freedom, base = full.size - full.model.mean - known - len(reflections(fit.model)), float(rows[-1] @ rows[-1])
    if base <= full.size * rounding_floor(fit):
        return country, ()

    @cache
    def criterion(chosen: frozenset[Option]) -> float:
        picked = sorted(i for option in chosen for i in place[option])
        if not picked or 3 * len(picked) > freedom:
            return math.inf if picked else 0.0
        triangle = kernels.orthogonalize(rows.take([*picked, -1], axis=0))
        gain = likelihood_ratio(base, triangle[-1, -1] ** 2 + 1e-20 * base, len(picked), freedom - len(picked))
        penalty = sum(chi2_limit(len(place[option]), CALENDAR_LEVEL) for option in chosen)
        penalty += HOLIDAYS_MARGIN * any(country and has_holidays and x in DAY_COUNTS for x, has_holidays in chosen)
        return penalty - gain if 0.0 not in triangle.diagonal().tolist()[:-1] else math.inf

    chosen: frozenset[Option] = frozenset()
    while criterion(best := min((_toggled(chosen, x) for x in place), key=criterion)) < criterion(chosen):
        chosen = best
    if criterion(chosen) + entry_penalty(fit.model) >= 0:
        return country, ()
    terms = tuple(term for term in candidates if any(term == x for x, _ in chosen))
    return country if all(has_holidays for _, has_holidays in chosen) else None, terms


def entry_penalty(model: Arima) -> float:
    """Return what the first term must gain beyond its own critical value, in deviance."""
    level = CALENDAR_ENTRY if any(model.seasonal_order) else CALENDAR_ENTRY_PLAIN
    return chi2_limit(1, level) - chi2_limit(1, CALENDAR_LEVEL)


def _toggled(chosen: frozenset[Option], option: Option) -> frozenset[Option]:
    """Drop an option, or add it. One count of the days replaces another."""
    if option in chosen:
        return chosen - {option}
    return frozenset(x for x in chosen if not {x[0], option[0]} <= set(DAY_COUNTS)) | {option}
