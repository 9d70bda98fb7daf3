"""The seasonal and calendar factors that an update keeps as they were published."""

from dataclasses import replace

import numpy as np

from amb.components.rows import COLUMNS, FACTOR_ROWS, Row
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.solution import Published, Solution
from amb.realtime.overlap import Overlap
from amb.support.types import Array

PROJECTED_YEARS = 10  # for which factors are projected, and so for which rounds with refit="none" can go on


def published_factors(old: Solution, overlap: Overlap, until: int | None) -> Published:
    """Return the old factors, and their projections, for the new rows before `until`, or with None for all."""
    first = overlap.old_rows.start
    end = first + len(old.y)
    horizon = max(PROJECTED_YEARS * old.timeline.per_year, overlap.series.extent.stop - end)
    if until is not None:
        horizon = min(horizon, max(until - end, 0))

    effects = _projected(old, horizon)
    effects[:, : len(old.y)] = _stored_effects(old, overlap)
    effects[FACTOR_ROWS.index(Row.SEASONAL), _has_no_seasonal(old, horizon)] = np.nan
    leading = _effects_before_data(old)
    effects = np.hstack((leading, effects))
    first -= leading.shape[1]

    if not old.log:
        effects *= overlap.scale
    if until is not None:
        effects = effects[:, : max(until - first, 0)]
    return Published(first, effects)


def _stored_effects(old: Solution, overlap: Overlap) -> Array:
    """Return the seasonal and the calendar component as they were published, on the model's scale."""
    seasonal = overlap.old.columns["seasonal"][old.series.extent]
    calendar = overlap.old.columns["calendar"][old.series.extent]
    factors = np.array([seasonal / old.method.shown_ratio(old, len(old.y)), calendar])
    if old.log:
        # A closed season has a factor of zero, which follows from the zero in the data and is not among the effects.
        factors[factors == 0] = np.nan
    return old.transform.forward(factors)


def _has_no_seasonal(old: Solution, horizon: int) -> np.ndarray:
    """Mark the dates whose season was never observed, and the future dates of a season that is regularly closed."""
    length = len(old.y)
    is_unknown = np.zeros(length + horizon, dtype=bool)
    is_unknown[old.in_empty_season(length + horizon)] = True
    if old.closures is not None:
        is_closed = old.closures.seasonal_through(length + horizon, round(old.timeline.seasonal_lag))
        is_unknown[length:] |= is_closed[length:]
    return is_unknown


def _effects_before_data(old: Solution) -> Array:
    """Return the effects that were published for dates before the earlier round's data began. They stay frozen too."""
    if old.published is not None:
        count = old.design.first - old.published.first
        if 0 < count <= old.published.effects.shape[1]:
            return old.published.effects[:, :count]
    return np.empty((len(FACTOR_ROWS), 0))


def _projected(old: Solution, horizon: int) -> Array:
    """Return the seasonal and the calendar effects, with `horizon` forecasts.

    A regressor whose future is unknown stops the projection of its own component only.
    """
    design = old.design
    length = len(old.y)
    padded = [replace(x, values=np.nan_to_num(np.pad(x.values, (0, horizon)))) for x in design.regressors]
    effects = replace(old, design=replace(design, regressors=tuple(padded))).rows(horizon)[FACTOR_ROWS]
    for regressor in design.regressors:
        row = COLUMNS[regressor.component][0]
        if row in FACTOR_ROWS:
            known = len(regressor.known_from(design.first + length))
            effects[FACTOR_ROWS.index(row), length + known :] = np.nan
    return effects


def with_published_interpolations(new: FittedSeries, overlap: Overlap) -> FittedSeries:
    """Keep the adjusted values that were published for closed seasons and gaps, wherever the factors are kept.

    No factor ties those values to the data, so the new model would interpolate them afresh. The irregular takes the
    difference.
    """
    published = new.source.published
    if published is None:
        return new
    old = overlap.old
    rows = np.arange(len(new.series))
    stop = published.first + published.effects.shape[1]
    is_kept = _is_interpolated(new) & (overlap.placed(_is_interpolated(old).astype(float), overlap.shift) == 1)
    is_kept &= rows < stop
    if new.asked.annual_totals:  # a year that is partly revised has met its total with the new interpolations
        years = new.series.timeline.years(np.append(rows, stop))
        is_kept &= years[:-1] < years[-1]
    if not is_kept.any():
        return new

    columns = dict(new.columns)
    transform = new.solution.transform
    earlier = overlap.placed(old.columns["adjusted"], overlap.shift)
    if overlap.scale != 1:
        earlier = overlap.rebased(earlier)
    change = np.where(is_kept, transform.remove(earlier, columns["adjusted"]), transform.neutral)
    columns["adjusted"] = np.where(is_kept, earlier, columns["adjusted"])
    columns["irregular"] = transform.combine(columns["irregular"], change)
    deviation = columns["adjusted"] - columns["trend"]
    if new.deviation_in_percent:
        deviation = 100 * deviation / np.where(columns["trend"] > 0, columns["trend"], np.nan)
    columns["deviation"] = np.where(is_kept, deviation, columns["deviation"])
    return replace(new, stored=columns)


def _is_interpolated(fitted: FittedSeries) -> np.ndarray:
    """Say at each row whether the adjusted value comes from the model alone: at a gap, or in a closed season."""
    columns = fitted.columns
    is_closed = (columns["seasonal"] == 0) & fitted.log
    return (np.isnan(columns["observed"]) | is_closed) & ~np.isnan(columns["adjusted"])
