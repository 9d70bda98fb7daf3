"""Cover an episode, such as a pandemic, with a run of additive outliers.

A deep fall and its recovery follow none of the three shapes. A few outliers take up most of it, and what they
leave is too small to be found date by date, but large enough to bend the seasonal for years on either side.
"""

import math
from collections import defaultdict
from itertools import accumulate

import numpy as np

from amb.arima import kernels
from amb.arima.regression import Fit
from amb.identify.fits import is_exact, refit
from amb.identify.outliers import outlier_penalty
from amb.identify.peaks import is_usual_for_season
from amb.identify.thresholds import (
    COLLAPSE,
    EPISODE_SPACING,
    LONGEST_FREQUENT_RUN,
    LONGEST_RUN,
    MOST_CELLS,
    SHOCK,
    SHORTEST_RUN,
)
from amb.regressors.design import Design
from amb.regressors.outliers import Outlier
from amb.regressors.search import searched_rows


def cover_episodes(
    fit: Fit, design: Design, given: frozenset[Outlier], free: bool, earliest: int
) -> tuple[Fit, Design]:
    """After each great shock, replace the outliers by a run of AOs if that fits better.

    A run costs one outlier's penalty for its place, and then only BIC's for each further date, or Akaike's after a
    collapse. It may end in a level shift, which costs BIC's: where the old level does not return, that closes it.
    A search with its own kinds or critical value finds single outliers only.
    """
    if design.search.kinds or design.search.critical:
        return fit, design
    stop = searched_rows(design.search, design.timeline, range(design.first, design.first + len(fit.y))).stop
    covered = earliest - 1
    while shocks := {row: size for row, size in _shocks(fit, design, given) if row > covered}:
        period, shock = design.timeline.per_year, min(shocks)
        lead = range(max(shock - max(period // 4, 1), covered + 1), shock + 1)
        first = min(x.row for x in design.outliers if x.row in lead and x not in given)
        room = min(LONGEST_RUN * period, (fit.size - len(fit.beta)) // 3, MOST_CELLS // len(fit.y))
        if design.timeline.is_frequent:
            near = _cluster(design, shock, covered, given)
            first, shock = near[0], near[-1]
            room = min(room, 2 * (shock - first + EPISODE_SPACING), LONGEST_FREQUENT_RUN) * (len(near) >= SHORTEST_RUN)
        window = range(first, min(first + room, stop))
        is_collapse = any(size > COLLAPSE for row, size in shocks.items() if row in window)
        fit, design, covered = _best_cover(fit, design, given, free, window, 2 if is_collapse else math.log(fit.size))
        covered = max(covered, shock)
    return fit, design


def _cluster(design: Design, shock: int, covered: int, given: frozenset[Outlier]) -> list[int]:
    """Return the rows of the outliers that follow each other closely from a shock in days or weeks.

    Years of such pulses are costly, and most shocks are a storm or a strike that one outlier describes. So a run is
    tried only in such a cluster, and for up to twice as long as they last.
    """
    rows = np.array([x.row for x in design.outliers if x.row > covered and x not in given])
    near = next(x for x in np.split(rows, np.flatnonzero(np.diff(rows) > EPISODE_SPACING) + 1) if shock in x)
    return near[near >= shock - EPISODE_SPACING].tolist()


def _shocks(fit: Fit, design: Design, given: frozenset[Outlier]) -> list[tuple[int, float]]:
    """Return each row at which the outliers found make a great jump, and its square in outlier penalties.

    Two kinds can share a date and a jump, and then neither has a great t-value. An outlier that only keeps up the
    level of a run makes no jump, so that the end of a run is not detected as a new shock. Nor is a seasonal peak of
    uneven size.
    """
    found = {at: x.row for at, x in enumerate(design.outliers, -len(design.outliers)) if x not in given}
    sizes, unit, beta = defaultdict[int, float](float), fit.sigma2 * outlier_penalty(len(fit.y)), fit.beta.tolist()
    for at, row in found.items():
        sizes[row] += beta[at]
    if not (great := [row for row, size in sizes.items() if size**2 > SHOCK * unit]) or is_exact(fit):
        return []
    effect, squares = [0.0, *fit.effect_of(list(found)).tolist()], []
    for row in great:
        jump = effect[row - design.first + 1] - effect[row - design.first]
        size = min(sizes[row] ** 2, jump**2) / unit
        if size > SHOCK and not is_usual_for_season(fit, design, row, jump):
            squares.append((row, size))
    return squares


def _best_cover(
    fit: Fit, design: Design, given: frozenset[Outlier], free: bool, window: range, per_date: float
) -> tuple[Fit, Design, int]:
    """Return the best of the present outliers and the runs from the start of `window`, and the last row covered."""
    penalty = outlier_penalty(len(fit.y))
    outside = {x for x in design.outliers if x.row not in window or x in given}
    seen = [row for row in window if not math.isnan(fit.y[row - design.first])] if fit.missing else window
    run = [x for row in seen if (x := Outlier(row, "AO")) not in given]
    if len(run) < SHORTEST_RUN:
        return fit, design, window.start
    # The episode has distorted the ARMA coefficients, so they are estimated without the whole window. While its dates
    # are free, a run can take its level shift at any of them.
    shift = Outlier(window.start, "LS")
    whole = design.with_outliers({*outside, *run, shift})
    clean, best = refit(fit, whole, free), (0.0, fit, design, window.start)
    for is_lasting in (True, False):
        length = _best_length(clean, whole.outliers, outside | ({shift} if is_lasting else set()), run)
        after = run[length - 1].row + 1
        if length < SHORTEST_RUN or (is_lasting and after >= design.first + len(fit.y) - 1):
            continue
        lasting = {Outlier(after, "LS")} if is_lasting else set()
        later = {x for x in design.outliers if x.row > run[length - 1].row}
        alternative = design.with_outliers(outside | lasting | later | set(run[:length]))
        found = refit(clean, alternative, False)
        extra = len(alternative.outliers) - len(design.outliers)
        freedom = fit.size - len(fit.beta) - extra / 2
        gain = freedom * math.log(fit.sigma2 / (found.sigma2 + 1e-20 * fit.sigma2)) + fit.log_det - found.log_det
        criterion = penalty * extra - (penalty - per_date) * (length - 1) - gain
        criterion -= (penalty - math.log(fit.size)) * len(lasting - later)
        if criterion < best[0] and found.is_estimable:
            best = criterion, found, alternative, run[length - 1].row
    return best[1:]


def _best_length(clean: Fit, outliers: tuple[Outlier, ...], kept: set[Outlier], run: list[Outlier]) -> int:
    """Return how many AOs of the `run` BIC would keep. With them last, one QR holds every shorter run."""
    others = len(clean.coefficients) - len(outliers)
    place = {x: at for at, x in enumerate(outliers)}
    columns = clean.triangle[others:, others:].T
    triangle = kernels.orthogonalize(columns.take([*(place[x] for x in (*sorted(kept), *run)), -1], axis=0))
    *loadings, left = triangle[len(kept) :, -1].tolist()
    cost = left**2 / (clean.size - len(clean.regressors)) * math.log(clean.size)
    gains = list(accumulate([x**2 - cost for x in loadings]))
    return 1 + gains.index(max(gains))
