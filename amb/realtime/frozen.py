"""The seasonal and calendar factors that an update keeps as they were published."""

from dataclasses import replace

import numpy as np

from amb.components.rows import COLUMNS, FACTOR_ROWS, Row
from amb.pipeline.solution import Published, Solution
from amb.realtime.overlap import Overlap
from amb.support.types import Array

PROJECTED_YEARS = 10  # how long a run of refit="none" can live on one projection


def published_factors(old: Solution, overlap: Overlap, until: int | None) -> Published:
    """Return the old factors, and their projections, for the new rows before `until`, or with None for all."""
    first, length = overlap.old_rows.start, len(old.y)
    horizon = max(PROJECTED_YEARS * old.timeline.per_year, overlap.series.extent.stop - first - length)
    if until is not None:
        horizon = min(horizon, max(until - first - length, 0))
    effects = _projected(old, horizon)
    seasonal, calendar = (overlap.old.columns[name][old.series.extent] for name in ("seasonal", "calendar"))
    stored = [seasonal / old.method.shown_ratio(old, length), calendar]
    # A closed season has a factor of zero, which follows from the zero in the data and is not among the effects.
    effects[:, :length] = old.transform.forward(np.where((np.array(stored) == 0) & old.log, np.nan, stored))
    seasonal = effects[FACTOR_ROWS.index(Row.SEASONAL)]
    seasonal[old.in_empty_season(length + horizon)] = np.nan
    if old.closures is not None:
        closed = old.closures.seasonal_through(length + horizon, round(old.timeline.seasonal_lag))
        seasonal[length:][closed[length:]] = np.nan
    if old.published is not None:  # factors at dates that the earlier round's data lacked stay frozen too
        count = old.design.first - old.published.first
        if 0 < count <= old.published.effects.shape[1]:
            effects = np.hstack((old.published.effects[:, :count], effects))
            first -= count
    if not old.log:
        effects *= overlap.scale
    return Published(first, effects if until is None else effects[:, : max(until - first, 0)])


def _projected(old: Solution, horizon: int) -> Array:
    """A regressor whose future is unknown stops the projection of its own component only."""
    design, length = old.design, len(old.y)
    padded = [replace(x, values=np.nan_to_num(np.pad(x.values, (0, horizon)))) for x in design.regressors]
    effects = replace(old, design=replace(design, regressors=tuple(padded))).rows(horizon)[FACTOR_ROWS]
    for regressor in design.regressors:
        row = COLUMNS[regressor.component][0]
        if row in FACTOR_ROWS:
            known = len(regressor.known_from(design.first + length))
            effects[FACTOR_ROWS.index(row), length + known :] = np.nan
    return effects
