"""Make the adjusted series' annual totals equal the raw ones (Denton 1971, in Cholette's form)."""

import numpy as np

from amb.errors import InputError
from amb.names import Array
from amb.regressors.design import Design
from amb.series.transform import LOGS, Transform


def match_annual_totals(y: Array, removed: Array, transform: Transform, design: Design) -> Array:
    """Return the smoothest change to the adjusted series, on the model's scale, that restores each year's total.

    `removed` is the seasonal and calendar effect, and may run on into forecasts. The change is a ratio in logs
    and a difference in levels. A year that is cut short or has a gap sets no condition.
    """
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    n, timeline, log = len(y), design.timeline, transform is LOGS
    years = timeline.years(np.arange(design.first - 1, design.first + n + 1))
    broken = np.concatenate((years[[0, -1]], years[1:-1][np.isnan(y)]))
    whole = np.flatnonzero(~np.isin(years[1:-1], broken))
    if not len(whole) or not removed.any():
        return np.zeros(len(removed))
    _, year = np.unique(years[1:-1][whole], return_inverse=True)
    adjusted = transform.remove(y, transform.inverse(removed[:n]))[whole]
    weights = adjusted if log else np.ones(len(whole))
    scale = np.bincount(year, weights)
    conditions = sparse.csr_array((weights / scale[year], (year, whole)), shape=(len(scale), n))
    shortfall = np.bincount(year, y[whole] - adjusted) / scale
    steps = sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n - 1, n))
    system = sparse.block_array([[steps.T @ steps, conditions.T], [conditions, None]], format="csc")
    change = np.pad(spsolve(system, np.concatenate((np.zeros(n), shortfall)))[:n], (0, len(removed) - n), "edge")
    if log and change.min() <= -1:
        raise InputError(
            f"The annual totals can be met only by a negative value at "
            f"{timeline.label(design.first + int(change.argmin()))}. Leave out annual_totals, or pass log=False."
        )
    return np.log1p(change) if log else change
