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
    # A year that reaches the date before the first, or that after the last, is cut short.
    years = timeline.years(np.arange(first - 1, first + len(y) + 1))
    years = years - years[0]
    is_whole = np.zeros(years[-1] + 1, dtype=bool)
    is_whole[years] = True
    is_whole[[0, -1]] = False
    years = years[1:-1]
    is_whole[years[np.isnan(y)]] = False
    whole = np.flatnonzero(is_whole[years])
    return whole, is_whole.cumsum()[years[whole]] - 1


def match_annual_totals(
    rows: Array, y: Array, closed: np.ndarray, target: AnnualTotals, transform: Transform, design: Design, kept: slice
) -> None:
    """Move, from the seasonal to the irregular, the smoothest change that restores each whole year's total.

    The change is a ratio in logs and a difference in levels, and is nil at the `kept` dates. `rows` may run on into
    forecasts, which take its last value. In a `closed` season the adjusted value is the model's interpolation.
    """
    n = len(y)
    in_logs = transform is LOGS
    is_free = np.ones(rows.shape[1], dtype=bool)
    is_free[kept] = False
    removed = rows[FACTOR_ROWS, :n].sum(axis=0)
    whole, year = whole_years(y, design.timeline, design.first)
    if not is_free[whole].any() or not removed.any():
        return

    interpolated = transform.inverse(rows[:, :n].sum(axis=0))
    adjusted = transform.remove(np.where(closed, interpolated, y), transform.inverse(removed))[whole]
    if target == "calendar_adjusted":
        y = transform.remove(y, transform.inverse(rows[Row.CALENDAR, :n]))
    shortfalls = np.bincount(year, y[whole] - adjusted).astype(np.float64)
    weights = adjusted if in_logs else np.ones(len(whole))
    change = _smoothest_change(shortfalls, weights, whole, year, is_free[:n])
    change = np.where(is_free, np.pad(change, (0, len(is_free) - n), "edge"), 0.0)

    if in_logs:
        if change.min() <= -1:
            date = design.timeline.label(design.first + int(change.argmin()))
            raise InputError(
                f"The annual totals can be met only by a negative value at {date}. Leave out annual_totals, or pass "
                "log=False."
            )
        change = np.log1p(change)
    rows[Row.SEASONAL] -= change
    rows[Row.NOISE] += change


def _smoothest_change(shortfalls: Array, weights: Array, whole: Integers, year: Integers, is_free: np.ndarray) -> Array:
    """Minimise Σ(∇c)², subject to Σ weight·c = shortfall in each year, and c = 0 at the dates that are not free.

    `whole` and `year` are those of `whole_years`, and each of those dates has a weight.
    """
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    n = len(is_free)
    scale = np.bincount(year, weights)
    scale[scale == 0] = 1.0  # a year of zeros
    can_change = np.bincount(year, is_free[whole] * weights) > 0
    constraints = sparse.csr_array((weights / scale[year], (year, whole)), shape=(len(scale), n))
    constraints = constraints[can_change][:, is_free]
    differences = sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n - 1, n), format="csc")[:, is_free]

    # The first-order conditions. The unknowns are the free changes, and then a Lagrange multiplier for each year.
    system = sparse.block_array([[differences.T @ differences, constraints.T], [constraints, None]], format="csc")
    count = differences.shape[1]
    right_side = np.concatenate((np.zeros(count), (shortfalls / scale)[can_change]))
    change = np.zeros(n)
    change[is_free] = spsolve(system, right_side)[:count]
    return change


def missed_totals(series: Series, columns: Mapping[str, Array], target: AnnualTotals, transform: Transform) -> Integers:
    """Return the rows of the whole years whose adjusted total is off by more than rounding."""
    y = columns["observed"]
    if target == "calendar_adjusted":
        y = transform.remove(y, columns["calendar"])
    whole, year = whole_years(y, series.timeline, 0)

    shortfalls = np.bincount(year, (y - columns["adjusted"])[whole])
    missed = np.abs(shortfalls) > 1e-9 * np.bincount(year, np.abs(y[whole]))
    return whole[missed[year]]
