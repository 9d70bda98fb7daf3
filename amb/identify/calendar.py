"""Keep the calendar terms that are significant."""

from dataclasses import replace
from itertools import product

import numpy as np

from amb.arima import kernels
from amb.arima.regression import Fit, evaluate, reflections
from amb.identify.outliers import rounding_floor
from amb.identify.thresholds import CALENDAR_ENTRY, CALENDAR_LEVEL
from amb.inference.statistics import chi2_limit, likelihood_ratio
from amb.regressors.design import Design

_DAY_TERMS = ("trading_days", "working_days")


def choose_calendar(fit: Fit, design: Design, candidates: tuple[str, ...]) -> tuple[str, ...]:
    """Return the set of terms with the best likelihood, when each costs its critical value.

    One regression holds every candidate. Each subset is then a small regression on its triangle R.
    """
    plain = replace(design, calendar=())
    others = [column.values for column in plain.columns(len(fit.y))]
    columns = Design(design.timeline, design.first, (), design.country, candidates).columns(len(fit.y))
    full = evaluate(fit.model, fit.y, np.array(others + [column.values for column in columns]))
    start = full.first_regressor + len(others)
    rows = full.triangle[start:, start:].T
    freedom, base = full.size - full.model.mean - len(others) - len(reflections(fit.model)), float(rows[-1] @ rows[-1])
    if base <= full.size * rounding_floor(fit):
        return ()
    place = {term: [i for i, column in enumerate(columns) if column.term == term] for term in candidates}
    days = [(), *[(term,) for term in candidates if term in _DAY_TERMS]]
    best, entry = 0.0, chi2_limit(1, CALENDAR_ENTRY) - chi2_limit(1, CALENDAR_LEVEL)
    chosen: tuple[str, ...] = ()
    for groups in product(days, *[((), (term,)) for term in candidates if term not in _DAY_TERMS]):
        terms = sum(groups, ())
        picked = [i for term in terms for i in place[term]]
        if not terms or 3 * len(picked) > freedom:
            continue
        triangle, _ = kernels.orthogonalize(rows[[*picked, -1]])
        gain = likelihood_ratio(base, triangle[-1, -1] ** 2 + 1e-20 * base, len(picked), freedom - len(picked))
        criterion = entry + sum(chi2_limit(len(place[term]), CALENDAR_LEVEL) for term in terms) - gain
        if criterion < best and triangle.diagonal()[:-1].all():
            best, chosen = criterion, terms
    return chosen
