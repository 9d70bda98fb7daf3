"""Episodes: outliers that follow each other without a break, whose effects are read as one path.

Let o be an episode's summed path, measured from the level before it, and L the sum of its level shifts. The lasting
part is r = o clipped between 0 and L, and the passing part is e = o - r. So a level shift that a temporary change
offsets arrives only as that change fades, and a fall that is reversed at the next date is no shift at all.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from amb.arima.regression import Fit, filled
from amb.regressors.design import Design
from amb.regressors.outliers import Outlier, outlier_matrix
from amb.support.types import Array

VISIBLE = 2.0  # innovation sds, above which the fading effect of a TC keeps its episode going
FADED = 1e-9  # share of a TC at which its path is cut off


class Episode(NamedTuple):
    """Some `outliers` with their coefficients `sizes`, and the passing part of their path at the `rows` with a value.

    `open_at` is the last row of the series if one of its AOs stands there: nothing then shows whether it will pass.
    """

    outliers: list[Outlier]
    sizes: Array
    rows: np.ndarray
    effect: Array
    open_at: int | None

    @property
    def peak(self) -> int:
        """The row of the largest passing effect."""
        return int(self.rows[np.abs(self.effect).argmax()])

    @property
    def has_shift(self) -> bool:
        return not all(x.passes for x in self.outliers)

    @property
    def is_only_a_shift(self) -> bool:
        """Whether it holds nothing but level shifts in one direction, which leave no passing part."""
        one_sided = bool((self.sizes >= 0).all() or (self.sizes <= 0).all())
        return one_sided and not any(x.passes for x in self.outliers)


def episodes(design: Design, fit: Fit, among: Collection[Outlier]) -> list[Episode]:
    """Group the AOs, TCs and level shifts `among` some outliers. A gap breaks no episode."""
    places = _places(design, among)
    last_row = design.first + len(fit.y) - 1
    found = []
    for outliers, dates in _groups(design, fit, places):
        own_places = [places[x] for x in outliers]
        sizes = fit.beta.take(own_places)
        steps = fit.regressors.take(own_places, axis=0).take(dates, axis=1)
        if all(x.passes for x in outliers):
            passing = sizes.dot(steps)
        else:
            path = sizes.dot(steps + _is_shift(outliers))
            passing = path - between_zero_and(_shift(outliers, sizes), path)
        open_at = last_row if Outlier(last_row, "AO") in outliers else None
        found.append(Episode(outliers, sizes, design.first + dates, passing, open_at))
    return found


def _places(design: Design, among: Collection[Outlier]) -> dict[Outlier, int]:
    """Return where the coefficient is, counted from the end, of each outlier that can be part of an episode."""
    return {x: at for x, at in design.outlier_places().items() if x in among and x.joins_episodes}


def _groups(design: Design, fit: Fit, places: dict[Outlier, int]) -> list[tuple[list[Outlier], np.ndarray]]:
    """Return the outliers of each episode, and its dates with a value, counted from the first of the fit.

    An episode ends at a calm date: one at which no outlier starts, and the effects of earlier TCs have faded.
    """
    if not places:
        return []
    (seen,) = (~np.isnan(fit.y)).nonzero()
    passing = fit.effect_of([at for x, at in places.items() if x.passes]).take(seen)
    is_calm = np.abs(passing) <= VISIBLE * math.sqrt(fit.sigma2)
    starts = np.minimum(seen.searchsorted([x.row - design.first for x in places]), len(seen) - 1)
    is_calm[starts] = False
    calm = np.concatenate(([-1], is_calm.nonzero()[0], [len(seen)]))

    by_next_calm: dict[int, list[Outlier]] = {}
    for outlier, next_calm in zip(places, calm.searchsorted(starts).tolist(), strict=True):
        by_next_calm.setdefault(next_calm, []).append(outlier)
    return [(outliers, seen[calm[at - 1] + 1 : calm[at]]) for at, outliers in by_next_calm.items()]


def shares(episode: Episode, design: Design, y: Array, count: int) -> tuple[Array, Array]:
    """Return the lasting and the passing share of each outlier's regressor, for `count` dates at least.

    Whether r is 0, L or o at a date is taken as given, which keeps the shares linear in the coefficients. They run
    on until any TC has died, because the HP split looks ahead. At a gap in `y` the path lies between its neighbours,
    and an open episode in the cycle stays at its latest level.
    """
    n = len(y)
    outliers = episode.outliers
    if any(x.kind == "TC" for x in outliers):
        count = max(count, n + math.ceil(math.log(FADED) / math.log(design.tc_rate)))
    is_shift = _is_shift(outliers)
    steps = outlier_matrix(outliers, design.first, count, design.timeline.seasonal_lag, design.tc_rate) + is_shift
    gaps = np.isnan(y)
    if gaps.any():
        steps[:, :n] = [filled(np.where(gaps, np.nan, step[:n])) for step in steps]
    if episode.open_at is not None and outliers[-1] in design.shocks:
        last = episode.open_at - design.first
        steps[:, last:] = steps[:, last, None]

    path = episode.sizes.dot(steps)
    shift = _shift(outliers, episode.sizes)
    has_begun = path * shift > 0
    is_complete = has_begun & (np.abs(path) >= abs(shift))
    lasting = np.where(is_complete, is_shift, steps * has_begun)
    return lasting - is_shift, steps - lasting


def _is_shift(outliers: list[Outlier]) -> Array:
    """Return a column with 1 for each level shift. Added to its regressor, that makes it run from 0 to 1."""
    return np.array([[0.0 if x.passes else 1.0] for x in outliers])


def _shift(outliers: list[Outlier], sizes: Array) -> float:
    """Return L, the sum of the level shifts."""
    return float(sum(size for x, size in zip(outliers, sizes, strict=True) if not x.passes))


def between_zero_and(limit: float, x: Array) -> Array:
    """Clip x to the interval from zero to a `limit` of either sign."""
    return np.minimum(np.maximum(x, min(limit, 0.0)), max(limit, 0.0))


def shocks_in_cycle(design: Design, fit: Fit) -> list[Episode]:
    """Return the episodes whose passing part is in the cycle."""
    return [x for x in episodes(design, fit, design.shocks) if x.effect.any()]


def events(design: Design, fit: Fit, among: Collection[Outlier]) -> dict[Outlier, float]:
    """Return the effects of some outliers. The AOs and TCs of one episode count once, by the largest."""
    sizes = dict(zip(design.outliers, fit.beta[len(fit.beta) - len(design.outliers) :].tolist(), strict=True))
    lasting = [x for x in among if not x.passes]
    groups = _groups(design, fit, _places(design, {x for x in among if x.passes}))
    largest = [max(outliers, key=lambda x: abs(sizes[x])) for outliers, _ in groups]
    return {x: sizes[x] for x in (*largest, *lasting)}
