"""Choose between logs and levels, by the likelihood on the scale of the data."""

import math
from itertools import pairwise

import numpy as np

from amb.identify.orders import EXACT, OrderSearch
from amb.identify.outliers import is_exact, outlier_penalty, refit
from amb.identify.request import Identified
from amb.identify.thresholds import GROWTH, LOG_MARGIN, SECOND_MARGIN
from amb.names import Array
from amb.regressors.outliers import Outlier


def default_criterion(search: OrderSearch, seasonal: bool, log: bool) -> float:
    """Return the default model's criterion, with the Jacobian of the logarithm. Exact fits prefer levels."""
    criterion = search.default(seasonal).criterion
    if not log or criterion < EXACT / 2:
        return criterion + log
    return criterion + 2 * search.size * float(search.x[-search.count :].sum()) / search.count - LOG_MARGIN


def deviance(found: Identified) -> float:
    """Return -2 ln L, with the Jacobian of the logarithm. A date that an outlier explains adds no information."""
    fit, design = found.fit, found.design
    if is_exact(fit):
        return EXACT + found.log
    size = fit.size - len(design.outliers)
    value = size * math.log(fit.sigma2) + fit.log_det
    if found.log:
        counted = np.arange(len(fit.y)) >= len(fit.y) - len(fit.residuals)
        counted[fit.gaps] = counted[[max(x.row - design.first, 0) for x in design.outliers]] = False
        value += 2 * size * float(fit.y[counted].mean()) - LOG_MARGIN
    return value


def outliers_may_have_chosen(y: Array, before: Identified, after: Identified) -> bool:
    """Say whether the outliers weigh so much that the transform should be chosen again without them.

    A series that has doubled or halved keeps its logs, since its cycle is read in percent. Without 2020 the
    likelihood of US GDP prefers levels, only because its growth became steadier.
    """
    if 2 * (after.fit.loglik - before.fit.loglik) <= 3 * outlier_penalty(len(y)):
        return False
    if not after.log:
        return True
    values = y[~np.isnan(y)]
    early, late = (np.sort(part)[len(part) // 2] for part in (values[: len(values) // 4], values[-len(values) // 4 :]))
    return bool(1 / GROWTH < late / early < GROWTH)


def better_without_outliers(one: Identified, other: Identified) -> Identified:
    """Return the better transform, setting aside the outliers of both, and the dates between two in one year."""
    outliers, period = {*one.design.outliers, *other.design.outliers}, one.design.timeline.per_year
    dates = pairwise(sorted(x.row for x in outliers))
    between = {Outlier(row, "AO") for first, last in dates if last - first <= period for row in range(first + 1, last)}
    both = one.design.with_outliers(outliers | between)
    if 2 * len(both.outliers) > one.fit.size:
        return one

    def criterion(found: Identified) -> float:
        value = deviance(Identified(found.log, both, refit(found.fit, both, False)))
        return value - SECOND_MARGIN * (found.log and value > EXACT / 2)

    return min(one, other, key=criterion)
