"""The direct and the indirect adjustment side by side, on the criteria of the ESS guidelines (Eurostat 2015)."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from amb.algebra.polynomials import differences, multiply
from amb.diagnostics.residuals import qs
from amb.pipeline.method import Method
from amb.series import Timeline
from amb.support.types import Array

RECENT_YEARS = 3  # over which the recent roughness is measured
CLIP = 4.5  # a change, in median absolute deviations (3 sds), beyond which it would hide seasonality from the test


def changes(x: Array, percent: bool) -> Array:
    """Return the change from the period before, with NaN for the first."""
    return np.pad(_excess(x[1:], x[:-1], percent), (1, 0), constant_values=np.nan)


def comparison(
    direct: Mapping[str, Array],
    indirect: Mapping[str, Array],
    timeline: Timeline,
    percent: bool,
    method: Method,
) -> pl.DataFrame:
    """Return `measure, direct, indirect, difference`. A measure of their disagreement has only a `difference`.

    The `method` is that of the direct total.
    """
    direct_growth = changes(direct["adjusted"], percent)[1:]
    indirect_growth = changes(indirect["adjusted"], percent)[1:]
    of_direct = _smoothness(direct, direct_growth, timeline, percent)
    of_indirect = _smoothness(indirect, indirect_growth, timeline, percent)
    rows: list[tuple[str | float | None, ...]] = []
    for measure in of_direct:
        rows.append((measure, of_direct[measure], of_indirect[measure], of_indirect[measure] - of_direct[measure]))

    direct_p = _seasonality_p_value(direct_growth, timeline, method)
    indirect_p = _seasonality_p_value(indirect_growth, timeline, method)
    rows.append(("residual_seasonality_p", direct_p, indirect_p, None))

    growth_differences = np.abs(indirect_growth - direct_growth)
    level_differences = np.abs(_excess(indirect["adjusted"], direct["adjusted"], percent))
    disagreement = {
        "mean_absolute_growth_difference": growth_differences.mean(),
        "largest_growth_difference": growth_differences.max(),
        "share_of_opposite_signs": (np.sign(direct_growth) * np.sign(indirect_growth) < 0).mean(),
        "mean_absolute_level_difference": level_differences.mean(),
        "largest_level_difference": level_differences.max(),
    }
    rows += [(measure, None, None, value) for measure, value in disagreement.items()]
    schema = {"measure": pl.String, "direct": pl.Float64, "indirect": pl.Float64, "difference": pl.Float64}
    return pl.DataFrame(rows, schema, orient="row")


def _excess(x: Array, base: Array, percent: bool) -> Array:
    return 100 * (x / base - 1) if percent else x - base


def _smoothness(columns: Mapping[str, Array], growth: Array, timeline: Timeline, percent: bool) -> dict[str, float]:
    """Return the measures that describe one adjustment by itself."""
    return {
        "latest_growth": growth[-1],
        "mean_growth": growth.mean(),
        "roughness": growth.std(),
        "recent_roughness": growth[-RECENT_YEARS * timeline.per_year :].std(),
        "roughness_about_trend_cycle": _excess(columns["adjusted"], columns["trend_cycle"], percent).std(),
    }


def _seasonality_p_value(growth: Array, timeline: Timeline, method: Method) -> float | None:
    """Return the p-value of the QS test for seasonality that is left in the growth, if the test applies."""
    test = qs(_without_persistence(_clipped(growth), method), round(timeline.seasonal_lag))
    return None if test is None else test.p_value


def _without_persistence(growth: Array, method: Method) -> Array:
    """Apply the rest of the trend's AR polynomial. Growth that persists is correlated at the seasonal lags too."""
    model = method.filters.model
    further_roots = differences(max(model.d + model.seasonal_d - 1, 0))
    return np.convolve(growth, multiply(further_roots, method.stationary_trend), "valid")


def _clipped(growth: Array) -> Array:
    """Centre the growth on its median, and cut off what lies beyond `CLIP`."""
    centre = np.median(growth)
    limit = CLIP * np.median(np.abs(growth - centre))
    return np.clip(growth - centre, -limit, limit) / (limit or 1.0)
