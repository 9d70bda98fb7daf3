"""The direct and the indirect adjustment side by side, on the criteria of the ESS guidelines (Eurostat 2015)."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from amb.algebra.polynomials import differences, multiply
from amb.diagnostics.residuals import qs
from amb.pipeline.method import Method
from amb.series import Timeline
from amb.support.types import Array

RECENT_YEARS = 3
CLIP = 4.5  # a change, in median absolute deviations (3 sds), beyond which it would hide seasonality from the test


def changes(x: Array, percent: bool) -> Array:
    """Return the change from the period before, with NaN for the first."""
    return np.pad(100 * (x[1:] / x[:-1] - 1) if percent else np.diff(x), (1, 0), constant_values=np.nan)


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

    def excess(x: Array, base: Array) -> Array:
        return 100 * (x / base - 1) if percent else x - base

    def measures(columns: Mapping[str, Array], growth: Array) -> dict[str, float]:
        return {
            "latest_growth": growth[-1],
            "mean_growth": growth.mean(),
            "roughness": growth.std(),
            "recent_roughness": growth[-RECENT_YEARS * timeline.per_year :].std(),
            "roughness_about_trend_cycle": excess(columns["adjusted"], columns["trend_cycle"]).std(),
        }

    one, other = (changes(x["adjusted"], percent)[1:] for x in (direct, indirect))
    levels = np.abs(excess(indirect["adjusted"], direct["adjusted"]))
    apart = {
        "mean_absolute_growth_difference": np.abs(other - one).mean(),
        "largest_growth_difference": np.abs(other - one).max(),
        "share_of_opposite_signs": (np.sign(one) * np.sign(other) < 0).mean(),
        "mean_absolute_level_difference": levels.mean(),
        "largest_level_difference": levels.max(),
    }
    first, second = measures(direct, one), measures(indirect, other)
    tests = [qs(_without_swings(_clipped(growth), method), round(timeline.seasonal_lag)) for growth in (one, other)]
    rows: list[tuple[str | float | None, ...]] = [(x, first[x], second[x], second[x] - first[x]) for x in first]
    rows.append(("residual_seasonality_p", *(test and test.p_value for test in tests), None))
    rows += [(name, None, None, x) for name, x in apart.items()]
    schema = {"measure": pl.String, **dict.fromkeys(("direct", "indirect", "difference"), pl.Float64)}
    return pl.DataFrame(rows, schema, orient="row")


def _without_swings(growth: Array, method: Method) -> Array:
    """Apply the rest of the trend's AR polynomial. Growth that persists is correlated at the seasonal lags too."""
    model = method.filters.model
    further_roots = differences(max(model.d + model.seasonal_d - 1, 0))
    return np.convolve(growth, multiply(further_roots, method.stationary_trend), "valid")


def _clipped(growth: Array) -> Array:
    centre = np.median(growth)
    limit = CLIP * np.median(np.abs(growth - centre))
    return np.clip(growth - centre, -limit, limit) / (limit or 1.0)
