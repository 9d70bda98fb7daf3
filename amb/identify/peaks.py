"""Tell a seasonal peak of uneven size from a shock.

The model has one σ for all seasons. Where December varies far more from year to year than the other months do, most
Decembers are outliers, and none of them is news about the cycle.
"""

import math

import numpy as np

from amb.algebra.statistics import robust_sd
from amb.arima.regression import Fit
from amb.identify.outliers import outlier_penalty
from amb.identify.thresholds import UNEVEN, UNEVEN_YEARS
from amb.regressors.design import Design


def is_usual_for_season(fit: Fit, design: Design, row: int, jump: float) -> bool:
    """Say whether a jump at a row is no greater than those that its season sees in other years."""
    lag = round(design.timeline.seasonal_lag)
    if lag == 1 or design.timeline.is_frequent:
        return False
    places = [at for at, x in enumerate(design.outliers, -len(design.outliers)) if x.joins_episodes]
    if len(places) <= UNEVEN_YEARS:
        return False
    path = fit.effect_of(places)
    changes = np.diff(fit.linearized + path)
    jumps = np.diff(path)
    least = UNEVEN * math.sqrt(fit.sigma2)
    critical = math.sqrt(outlier_penalty(len(fit.y)))

    into_season = row - design.first - 1
    for at in (into_season, into_season + 1):
        other_years = np.arange(at % lag, len(changes), lag)
        other_years = other_years[other_years != at]
        if np.count_nonzero(np.abs(jumps[other_years]) > least) < UNEVEN_YEARS:
            continue
        spread = robust_sd(changes[at % lag :: lag])
        if spread > least and abs(jump) < critical * spread:
            return True
    return False
