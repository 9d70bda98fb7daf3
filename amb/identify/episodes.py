"""Cover an episode, such as a pandemic, with a run of additive outliers.

A deep fall and its recovery follow none of the three shapes. A few outliers take up most of it, and what they
leave is too small to be found date by date, but large enough to bend the seasonal for years on either side.
"""

import math

import numpy as np

from amb.arima.regression import Fit, evaluate
from amb.identify.design import Design, Outlier
from amb.identify.outliers import MOST_CELLS, is_exact, price, refit

SHOCK = 4.0  # an episode starts with an outlier at twice the critical value
LONGEST_YEARS = 2


def cover_episodes(
    fit: Fit, design: Design, given: frozenset[Outlier], free: bool, earliest: int
) -> tuple[Fit, Design]:
    """After each great shock, replace the outliers by a run of AOs if that fits better.

    A run costs one outlier's price for its place, and then only BIC's price for each further date.
    """
    covered = earliest - 1
    while shocks := [row for row in _shocks(fit, design, given) if row > covered]:
        period = design.timeline.period or 1
        lead = range(max(shocks[0] - max(period // 4, 1), covered + 1), shocks[0] + 1)
        first = min(x.row for x in design.outliers if x.row in lead and x not in given)
        room = min(LONGEST_YEARS * period, (fit.size - len(fit.beta)) // 3, MOST_CELLS // len(fit.y))
        window = range(first, min(first + room, design.first + len(fit.y)))
        fit, design, covered = _best_cover(fit, design, given, free, window)
        covered = max(covered, shocks[0])
    return fit, design


def _shocks(fit: Fit, design: Design, given: frozenset[Outlier]) -> list[int]:
    if not design.outliers or is_exact(fit):
        return []
    count = len(design.outliers)
    variances = fit.sigma2 * fit.unit_covariance.diagonal()[-count:]
    is_shock = fit.coefficients[-count:] ** 2 > SHOCK * price(len(fit.y)) * variances
    return [x.row for x, shock in zip(design.outliers, is_shock, strict=True) if shock and x not in given]


def _best_cover(
    fit: Fit, design: Design, given: frozenset[Outlier], free: bool, window: range
) -> tuple[Fit, Design, int]:
    """Return the best of the present outliers and the runs from the start of `window`, and the last row covered."""
    cost, gaps = price(len(fit.y)), set((design.first + fit.gaps).tolist())
    outside = {x for x in design.outliers if x.row not in window or x in given}
    run = [Outlier(row, "AO") for row in window if row not in gaps and Outlier(row, "AO") not in given]
    if len(run) < 3:
        return fit, design, window.start
    # The episode has distorted the ARMA coefficients, so they are estimated without the whole window.
    clean = refit(fit, design.with_outliers(outside | set(run)), free)
    best = 0.0, fit, design, window.start
    for lasting in ({Outlier(window.start, "LS")} - given, set()):
        others = design.with_outliers(outside | lasting)
        present = [column.values for column in others.columns(len(fit.y))]
        length = _best_length(clean, present, [x.row - design.first for x in run])
        later = {x for x in design.outliers if x.row > run[length - 1].row}
        rival = design.with_outliers(outside | lasting | later | set(run[:length]))
        found = refit(clean, rival, free)
        extra = len(rival.outliers) - len(design.outliers)
        freedom = fit.size - len(fit.beta) - extra / 2
        gain = freedom * math.log(fit.sigma2 / (found.sigma2 + 1e-20 * fit.sigma2)) + fit.log_det - found.log_det
        criterion = cost * extra - (cost - math.log(fit.size)) * (length - 1) - gain
        if length >= 3 and criterion < best[0] and found.estimable.all():
            best = criterion, found, rival, run[length - 1].row
    return best[1:]


def _best_length(clean: Fit, present: list[np.ndarray], dates: list[int]) -> int:
    """Return how many of the pulses at `dates` are worth their price. One QR holds every shorter run."""
    pulses = np.zeros((len(dates), len(clean.y)))
    pulses[np.arange(len(dates)), dates] = 1.0
    full = evaluate(clean.model, clean.y, np.array([*present, *pulses]))
    explained = np.cumsum(full.triangle[-1 - len(dates) : -1, -1] ** 2)
    variance = full.triangle[-1, -1] ** 2 / (full.size - len(full.beta))
    return 1 + int(np.argmax(explained - variance * math.log(full.size) * np.arange(len(dates))))
