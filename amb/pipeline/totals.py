"""Make the adjusted series' annual totals equal the raw or calendar-adjusted ones (Denton 1971, in Cholette's form)."""

from collections.abc import Mapping

import numpy as np

from amb.components.rows import FACTOR_ROWS, Row
from amb.errors import InputError
from amb.regressors.design import Design
from amb.series import Series
from amb.series.timeline import Integers, Timeline
from amb.series.transform import LOGS, Transform
from amb.support.types import AnnualTotals, Array


def whole_years(y: Array, timeline: Timeline, first: int) -> tuple[Integers, Integers]:
    """Return the places in `y` whose year is neither cut short nor has a gap, and the number of that year from 0."""
    years = timeline.years(np.arange(first - 1, first + len(y) + 1))
    broken = np.concatenate((years[[0, -1]], years[1:-1][np.isnan(y)]))
    whole = np.flatnonzero(~np.isin(years[1:-1], broken))
    return whole, np.unique(years[1:-1][whole], return_inverse=True)[1]


def match_annual_totals(
    rows: Array, y: Array, closed: np.ndarray, target: AnnualTotals, transform: Transform, design: Design, kept: slice
) -> None:
    """Move, from the seasonal to the irregular, the smoothest change that restores each whole year's total.

    The change is a ratio in logs and a difference in levels, and is nil at the `kept` dates. `rows` may run on into
    forecasts, which take its last value. In a `closed` season the adjusted value is the model's interpolation.
    """
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    n, log, free = len(y), transform is LOGS, np.ones(rows.shape[1], dtype=bool)
    free[kept] = False
    removed = rows[FACTOR_ROWS, :n].sum(axis=0)
    whole, year = whole_years(y, design.timeline, design.first)
    if not free[whole].any() or not removed.any():
        return
    interpolated = transform.inverse(rows[:, :n].sum(axis=0))
    adjusted = transform.remove(np.where(closed, interpolated, y), transform.inverse(removed))[whole]
    if target == "calendar_adjusted":
        y = transform.remove(y, transform.inverse(rows[Row.CALENDAR, :n]))
    weights = adjusted if log else np.ones(len(whole))
    scale = np.bincount(year, weights)
    is_open = np.bincount(year, free[whole] * weights) > 0
    scale[scale == 0] = 1.0  # a year of zeros
    conditions = sparse.csr_array((weights / scale[year], (year, whole)), shape=(len(scale), n))[is_open][:, free[:n]]
    shortfall = (np.bincount(year, y[whole] - adjusted) / scale)[is_open]
    steps = sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n - 1, n), format="csc")[:, free[:n]]
    system = sparse.block_array([[steps.T @ steps, conditions.T], [conditions, None]], format="csc")
    change, count = np.zeros(n), steps.shape[1]
    change[free[:n]] = spsolve(system, np.concatenate((np.zeros(count), shortfall)))[:count]
    change = free * np.pad(change, (0, len(free) - n), "edge")
    if log and change.min() <= -1:
        raise InputError(
            f"The annual totals can be met only by a negative value at "
            f"{design.timeline.label(design.first + int(change.argmin()))}. Leave out annual_totals, or pass log=False."
        )
    change = np.log1p(change) if log else change
    rows[Row.SEASONAL] -= change
    rows[Row.NOISE] += change


def missed_totals(series: Series, columns: Mapping[str, Array], target: AnnualTotals, transform: Transform) -> Integers:
    """Return the rows of the whole years whose adjusted total is off by more than rounding."""
    y = columns["observed"]
    y = transform.remove(y, columns["calendar"]) if target == "calendar_adjusted" else y
    whole, year = whole_years(y, series.timeline, 0)
    missed = np.abs(np.bincount(year, (y - columns["adjusted"])[whole])) > 1e-9 * np.bincount(year, np.abs(y[whole]))
    return whole[missed[year]]
