"""Cover an episode, such as a pandemic, with a run of additive outliers.

A deep fall and its recovery follow none of the three shapes. A few outliers take up most of it, and what they
leave is too small to be found date by date, but large enough to bend the seasonal for years on either side.
"""

import math
from collections import defaultdict
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from amb.arima import kernels
from amb.arima.regression import Fit
from amb.identify.fits import is_exact, refit
from amb.identify.noise import smooth_dates
from amb.identify.outliers import outlier_penalty
from amb.identify.peaks import usual_for_season
from amb.identify.thresholds import (
    COLLAPSE,
    COLLAPSE_DATE_PENALTY,
    EPISODE_SPACING,
    EXTRAPOLATED,
    LONGEST_FREQUENT_RUN,
    LONGEST_RUN,
    MOST_CELLS,
    SHOCK,
    SHORTEST_RUN,
)
from amb.regressors.design import Design
from amb.regressors.outliers import Outlier
from amb.regressors.search import searched_rows


class _Cover(NamedTuple):
    """One description of an episode."""

    fit: Fit
    design: Design
    last_row: int


def cover_episodes(
    fit: Fit, design: Design, given: frozenset[Outlier], free: bool, earliest: int
) -> tuple[Fit, Design]:
    """After each great shock from row `earliest` on, replace the outliers by a run of AOs if that fits better.

    A run costs one outlier's penalty for its place, and then only BIC's for each further date, or Akaike's after a
    collapse. It may end in a level shift, which costs BIC's: where the old level does not return, that closes it.
    A search with its own kinds or critical value finds single outliers only.
    """
    if design.search.kinds or design.search.critical:
        return fit, design
    covered = earliest - 1  # the last row that has been dealt with
    while True:
        shocks = _shocks(fit, design, given, covered)
        if not shocks or smooth_dates(fit.y) is not None:  # beside a curve without noise, any jump looks great
            return fit, design
        detected_rows = [x.row for x in design.outliers if x.row > covered and x not in given]
        window, last_shock = _window(fit, design, detected_rows, min(shocks))
        is_collapse = any(size > COLLAPSE for row, size in shocks.items() if row in window)
        date_penalty = COLLAPSE_DATE_PENALTY if is_collapse else math.log(fit.size)
        fit, design, last_row = _best_cover(fit, design, given, free, window, date_penalty)
        covered = max(last_row, last_shock)


def _shocks(fit: Fit, design: Design, given: frozenset[Outlier], after: int) -> dict[int, float]:
    """Return the rows `after` one at which the outliers found make a great jump, with its square in outlier penalties.

    Two kinds can share a date and a jump, and then neither has a great t-value. An outlier that only keeps up the
    level of a run makes no jump, so that the end of a run is not detected as a new shock. Nor is a seasonal peak of
    uneven size a shock.
    """
    places = {outlier: place for outlier, place in design.outlier_places().items() if outlier not in given}
    beta = fit.beta.tolist()
    impacts: dict[int, float] = defaultdict(float)
    for outlier, place in places.items():
        if outlier.row > after:
            impacts[outlier.row] += beta[place]
    unit = fit.sigma2 * outlier_penalty(len(fit.y))
    great = [row for row, impact in impacts.items() if impact**2 > SHOCK * unit]
    if not great or is_exact(fit):
        return {}

    effect = [0.0, *fit.effect_of(list(places.values())).tolist()]  # from the date before the first
    jumps = {row: effect[row - design.first + 1] - effect[row - design.first] for row in great}
    jumps = {row: jump for row, jump in jumps.items() if jump**2 > SHOCK * unit}
    usual = usual_for_season(fit, design, jumps) if jumps else set()
    return {row: min(impacts[row] ** 2, jump**2) / unit for row, jump in jumps.items() if row not in usual}


def _window(fit: Fit, design: Design, detected_rows: list[int], shock: int) -> tuple[range, int]:
    """Return the rows that a run for a shock may cover, and the last row that counts as the same shock.

    The run may begin at an outlier up to a quarter before the shock. In days and weeks, years of AOs are costly, and
    most shocks are a storm or a strike that one outlier describes. So a run is tried only in a cluster of outliers,
    and for up to twice as long as that lasts.
    """
    per_year = design.timeline.per_year
    length = min(LONGEST_RUN * per_year, (fit.size - len(fit.beta)) // 3, MOST_CELLS // len(fit.y))
    if design.timeline.is_frequent:
        cluster = _cluster(detected_rows, shock)
        first = cluster[0]
        shock = cluster[-1]
        length = min(length, 2 * (shock - first + EPISODE_SPACING), LONGEST_FREQUENT_RUN)
        if len(cluster) < SHORTEST_RUN:
            length = 0
    else:
        quarter = max(per_year // 4, 1)
        first = min(row for row in detected_rows if row >= shock - quarter)
    searched = searched_rows(design.search, design.timeline, range(design.first, design.first + len(fit.y)))
    return range(first, min(first + length, searched.stop)), shock


def _cluster(detected_rows: list[int], shock: int) -> list[int]:
    """Return the rows of the outliers that follow each other closely, from just before a shock."""
    rows = np.array(detected_rows)
    clusters = np.split(rows, np.flatnonzero(np.diff(rows) > EPISODE_SPACING) + 1)
    own = next(cluster for cluster in clusters if shock in cluster)
    return own[own >= shock - EPISODE_SPACING].tolist()


def _best_cover(
    fit: Fit, design: Design, given: frozenset[Outlier], free: bool, window: range, date_penalty: float
) -> _Cover:
    """Return the best of the present outliers and the runs from the start of `window`, with or without a shift."""
    best = _Cover(fit, design, window.start)
    observed = [row for row in window if not math.isnan(fit.y[row - design.first])] if fit.missing else window
    longest_run = [x for x in (Outlier(row, "AO") for row in observed) if x not in given]
    if len(longest_run) < SHORTEST_RUN:
        return best

    # The episode has distorted the ARMA coefficients, so they are estimated without the whole window. While its dates
    # are free, a run can take its level shift at any of them.
    outside = {x for x in design.outliers if x.row not in window or x in given}
    shift = Outlier(window.start, "LS")
    whole = design.with_outliers({*outside, *longest_run, shift})
    clean = refit(fit, whole, free)

    penalty = outlier_penalty(len(fit.y))
    last_row = design.first + len(fit.y) - 1
    best_criterion = 0.0
    for ends_in_shift in (True, False):
        kept = outside | {shift} if ends_in_shift else outside
        run = longest_run[: _best_length(clean, whole, kept, longest_run)]
        end = run[-1].row
        if len(run) < SHORTEST_RUN or (ends_in_shift and end + 1 >= last_row):
            continue
        later = {x for x in design.outliers if x.row > end}
        new_shift = {Outlier(end + 1, "LS")} - later if ends_in_shift else set()
        alternative = design.with_outliers({*outside, *new_shift, *later, *run})
        trial = refit(clean, alternative, free=False)
        is_open = not ends_in_shift and end == longest_run[-1].row
        if is_open and _rests_on_extrapolation(trial, alternative, end):
            continue

        # Each added outlier costs the full penalty, less a rebate for the run's further dates and for its shift.
        added = len(alternative.outliers) - len(design.outliers)
        rebate = (penalty - date_penalty) * (len(run) - 1) + (penalty - math.log(fit.size)) * len(new_shift)
        criterion = penalty * added - rebate - _deviance_saved(fit, trial, added)
        if criterion < best_criterion and trial.is_estimable:
            best_criterion = criterion
            best = _Cover(trial, alternative, end)
    return best


def _rests_on_extrapolation(fit: Fit, design: Design, end: int) -> bool:
    """Say whether the run of AOs up to row `end` owes much of its peak to the model's drift, and not to the series.

    Each AO is the distance from the series to the model's extrapolation. Where growth has stopped or turned, that
    distance widens at every date, and the trend would follow the extrapolation away from the data.
    """
    effects = {x.row: fit.beta[place] for x, place in design.outlier_places().items() if x.kind == "AO"}
    start = end
    while start > design.first and (start - 1 in effects or math.isnan(fit.y[start - 1 - design.first])):
        start -= 1
    peak = max((row for row in effects if start <= row <= end), key=lambda row: abs(effects[row]))

    last_year = fit.linearized[: end - design.first + 1][-design.timeline.per_year - 1 :]
    slope = (last_year[-1] - last_year[0]) / design.timeline.per_year
    drift = slope * (peak - start + 1)
    return bool(-drift * effects[peak] > EXTRAPOLATED * effects[peak] ** 2)


def _deviance_saved(fit: Fit, trial: Fit, added: int) -> float:
    """Return how much better a trial with `added` regressors fits, with Bartlett's correction for short series."""
    freedom = fit.size - len(fit.beta) - added / 2
    variance = trial.sigma2 + 1e-20 * fit.sigma2  # never zero, for the log
    return freedom * math.log(fit.sigma2 / variance) + fit.log_det - trial.log_det


def _best_length(clean: Fit, design: Design, kept: set[Outlier], run: list[Outlier]) -> int:
    """Return how many AOs of the `run` BIC would keep. With them last, one QR decomposition holds every shorter run."""
    first = len(clean.coefficients) - len(design.outliers)
    columns = clean.triangle[first:, first:].T  # of the outliers, and last of the series
    places = {outlier: place for place, outlier in enumerate(design.outliers)}
    order = [places[outlier] for outlier in (*sorted(kept), *run)]
    triangle = kernels.orthogonalize(columns.take([*order, -1], axis=0))
    *loadings, residual_norm = triangle[len(kept) :, -1].tolist()
    variance = residual_norm**2 / (clean.size - len(clean.regressors))
    cost = variance * math.log(clean.size)
    gains = list(accumulate([loading**2 - cost for loading in loadings]))
    return 1 + gains.index(max(gains))
