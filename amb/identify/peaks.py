"""Tell a seasonal peak of uneven size from a shock.

The model has one σ for all seasons. Where December varies far more from year to year than the other months do, most
Decembers are outliers, and none of them is news about the cycle.
"""

import math
from collections.abc import Mapping

import numpy as np

from amb.algebra.statistics import robust_sd
from amb.arima.regression import Fit
from amb.identify.outliers import outlier_penalty
from amb.identify.thresholds import UNEVEN, UNEVEN_YEARS
from amb.regressors.design import Design


def is_usual_for_season(fit: Fit, design: Design, row: int, jump: float) -> bool:
    """Say whether a jump at a row is no greater than those that its season sees in other years."""
    return bool(usual_for_season(fit, design, {row: jump}))


def usual_for_season(fit: Fit, design: Design, jumps: Mapping[int, float]) -> set[int]:
    """Return those rows of `jumps` whose jump is no greater than those that their season sees in other years."""
    lag = round(design.timeline.seasonal_lag)
    if lag == 1 or design.timeline.is_frequent or len(design.outliers) <= UNEVEN_YEARS:
        return set()
    places = [place for outlier, place in design.outlier_places().items() if outlier.joins_episodes]
    if len(places) <= UNEVEN_YEARS:
        return set()
    effect = fit.effect_of(places)
    least = UNEVEN * math.sqrt(fit.sigma2)
    critical = math.sqrt(outlier_penalty(len(fit.y)))
    outlying_changes = (np.abs(effect[1:] - effect[:-1]) > least).nonzero()[0].tolist()
    outlying_seasons = [at % lag for at in outlying_changes]
    spreads: dict[int, float] = {}

    def spread_of(season: int) -> float:
        """Return the sd of the series' changes in a season, with the outliers left in."""
        if season not in spreads:
            x = fit.linearized + effect
            spreads[season] = robust_sd((x[1:] - x[:-1])[season::lag])
        return spreads[season]

    usual = set()
    for row, jump in jumps.items():
        change_into_row = row - design.first - 1
        for at in (change_into_row, change_into_row + 1):
            other_years = outlying_seasons.count(at % lag) - outlying_changes.count(at)
            if other_years >= UNEVEN_YEARS and spread_of(at % lag) > max(least, abs(jump) / critical):
                usual.add(row)
    return usual
