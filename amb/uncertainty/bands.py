"""Bands and forecast intervals of a result."""

from numbers import Real
from typing import Any, get_args

import numpy as np
import polars as pl

from amb.components.figures import level_of
from amb.components.revisions import Revisions, revisions_of_sum
from amb.components.rows import Row, selector
from amb.components.units import Estimates
from amb.errors import InputError
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.projection import comparable_releases, why_revisions_are_unknown
from amb.pipeline.sample_trend import has_sample_trend
from amb.pipeline.solution import Solution
from amb.support.checks import one_of, periods_ahead, switch
from amb.support.notes import warn
from amb.support.types import Array, Error
from amb.uncertainty.outlook import outlook
from amb.uncertainty.sample_trend import revision_weights


def revisions(solution: Solution, component: str) -> Revisions:
    """Return how the innovations to come will revise the latest estimate of a component, on the model's scale."""
    rows = selector(component)
    sign_of_trend = rows[Row.TREND] - rows[Row.CYCLE]  # zero for a component that has both or neither
    if sign_of_trend and has_sample_trend(solution):
        return Revisions(sign_of_trend * revision_weights(solution))
    return Revisions(revisions_of_sum(solution.method.filters, rows).weights * np.sqrt(solution.fit.sigma2))


def bands(
    fitted: FittedSeries,
    component: str,
    level: float,
    error: str = "revision",
    known_model: bool = False,
    horizon: int = 0,
    regressors: Any = None,
    source: bool | None = None,
) -> pl.DataFrame:
    """Return the table of `Decomposition.bands`."""
    column = "cycle" if component == "cycle_percent" else component
    level, total, known_model = band_options(column, level, error, known_model)
    source = with_source(fitted, source, known_model)
    view = outlook(fitted, beyond_last_row(fitted, horizon), regressors)
    figure = level_of(view.estimates, column)
    band = {"estimate": figure.estimate, **view.band(figure, level, total, known_model, source)}
    if component == "cycle_percent":
        band = _in_percent(view.estimates, band)
        warn_of_no_trend(fitted)
    return view.table(band)


def _in_percent(estimates: Estimates, band: dict[str, Array]) -> dict[str, Array]:
    """Convert the band of the cycle to percent of the trend."""
    converted = {name: estimates.in_percent("cycle", values) for name, values in band.items()}
    if estimates.log:
        converted["sd"] = 100 * band["estimate"] * band["sd"]
    return converted


def warn_of_no_trend(fitted: FittedSeries) -> None:
    """Warn of the dates at which the cycle cannot be given in percent of the trend."""
    rows = np.flatnonzero(fitted.columns["trend"] <= 0)
    if len(rows):
        warn(
            f"cycle_percent is null at {fitted.series.timeline.describe(rows)}, where the trend is not positive. "
            'Use "cycle", which is in the units of the data.'
        )


def latest_band(
    fitted: FittedSeries, component: str, level: float, known_model: bool, source: bool | None
) -> tuple[float, float]:
    """Return the limits that `bands` gives at the last value, without its table."""
    level, total, known_model = band_options(component, level, "revision", known_model)
    source = with_source(fitted, source, known_model)
    view = outlook(fitted, 0)
    band = view.band(level_of(view.estimates, component), level, total, known_model, source)
    return float(band["lower"][-1]), float(band["upper"][-1])


def forecast(
    fitted: FittedSeries, h: int, level: float | None, regressors: Any, known_model: bool, source: bool | None = None
) -> pl.DataFrame:
    """Return the table of `Decomposition.forecast`. Without a `level` it has no interval."""
    source = with_source(fitted, source, known_model)
    if level is not None:
        level = checked_level(level)
    known_model = switch("known_model", known_model)
    view = outlook(fitted, periods_ahead("h", h, 1), regressors)
    columns = view.columns
    if level is not None:
        band = view.band(
            level_of(view.estimates, "observed"), level, total=False, known_model=known_model, source=source
        )
        columns = columns | {"lower": band["lower"], "upper": band["upper"]}
    n = len(fitted.solution.y)
    return fitted.series.table({name: x[n:] for name, x in columns.items()}, fitted.solution.design.first + n)


def with_source(fitted: FittedSeries, asked: bool | None, known_model: bool) -> bool:
    """Say whether to allow for revisions of the source data. A request that cannot be met is refused."""
    if asked is None:
        return not known_model
    if not switch("source_revisions", asked):
        return False
    if not fitted.series.releases:
        raise InputError("source_revisions=True needs the source's releases. Decompose what amb.read_vintages returns.")
    if known_model:
        raise InputError("known_model=True leaves out the source's revisions. Drop it, or source_revisions=True.")
    if not comparable_releases(fitted.series):
        raise InputError(f"{why_revisions_are_unknown(fitted.series)} Leave out source_revisions=True.")
    return True


def band_options(component: str, level: float, error: str, known_model: bool) -> tuple[float, bool, bool]:
    """Check the options of a band. Return its level, whether its error is the total one, and `known_model`."""
    selector(component)  # refuses an unknown name
    level = checked_level(level)
    is_total = one_of("error", error, *get_args(Error)) == "total"
    return level, is_total, switch("known_model", known_model)


def checked_level(level: Any) -> float:
    if not isinstance(level, Real) or not 0 < 1 - float(level) < 1:  # the tails, as they will be rounded
        raise InputError(f"level={level!r} must lie between 0 and 1, such as 0.95.")
    return float(level)


def beyond_last_row(fitted: FittedSeries, horizon: Any) -> int:
    """Count a horizon from the last value, so that forecasts also fill any empty rows after it."""
    horizon = periods_ahead("horizon", horizon, 0)
    empty_rows = len(fitted.series) - fitted.series.extent.stop
    return horizon + empty_rows if horizon else 0
