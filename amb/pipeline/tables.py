"""What a result reads off its solution: the small tables and the explicit spec."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from amb.algebra.compiled import Array
from amb.identify.design import Outlier
from amb.pipeline.choices.events import parse_events
from amb.pipeline.choices.spec import Spec
from amb.pipeline.solution import COLUMNS, Solution
from amb.series import Series, Timeline


def on_every_row(series: Series, columns: Mapping[str, Array]) -> dict[str, Array]:
    """Pad columns that run from the first value to the last with NaN for the empty rows at either end."""
    extent = series.extent
    padding = extent.start, len(series) - extent.stop
    if not any(padding):
        return dict(columns)
    return {name: np.pad(values, padding, constant_values=np.nan) for name, values in columns.items()}


def key_column(timeline: Timeline, rows: np.ndarray) -> pl.Series:
    """Return `date`, or `t`, for any rows."""
    rows = np.asarray(rows, dtype=np.int64)
    return pl.Series("date", timeline.days(rows).view("M8[D]")) if timeline.dated else pl.Series("t", rows)


def outliers(solution: Solution) -> pl.DataFrame:
    found = solution.design.outliers
    effects, t_values = (values[len(values) - len(found) :] for values in _estimates(solution))
    return pl.DataFrame(
        [
            key_column(solution.series.timeline, np.array([outlier.row for outlier in found])),
            pl.Series("kind", [outlier.kind for outlier in found], dtype=pl.String),
            pl.Series("effect", effects),
            pl.Series("t_value", t_values, nan_to_null=True),
        ]
    )


def regression(solution: Solution) -> pl.DataFrame:
    columns = [x for x in solution.design.columns(len(solution.y)) if not isinstance(x.term, Outlier)]
    terms = [("mean", "trend")] * solution.fit.model.mean + [(x.name, x.home) for x in columns]
    effects, t_values = (values[: len(terms)] for values in _estimates(solution))
    named = pl.DataFrame(terms, schema={"term": pl.String, "component": pl.String}, orient="row")
    return named.with_columns(pl.Series("effect", effects), pl.Series("t_value", t_values, nan_to_null=True))


def residuals(solution: Solution) -> pl.DataFrame:
    fit = solution.fit
    values = np.concatenate((np.full(len(fit.y) - len(fit.residuals), np.nan), fit.residuals))
    values[fit.gaps] = np.nan
    return solution.series.table(on_every_row(solution.series, {"residual": values}))


def changes(
    series: Series, columns: Mapping[str, Array], previous: tuple[int, Mapping[str, Array]] | None
) -> pl.DataFrame:
    first, before = previous or (0, dict.fromkeys(COLUMNS, np.empty(0)))
    rows = np.arange(max(first, 0), min(first + len(before["observed"]), len(series)))
    old, new = (np.array([x[name][at] for name in COLUMNS]).T for x, at in ((before, rows - first), (columns, rows)))
    rounding = 1e-12 * np.fmax.reduce(np.abs(new), axis=0, initial=0.0)
    at, component = np.nonzero((np.abs(new - old) > rounding) | (np.isnan(old) != np.isnan(new)))
    old, new = old[at, component], new[at, component]
    figures = {"previous": old, "current": new, "revision": new - old}
    return pl.DataFrame(
        [
            key_column(series.timeline, rows[at]),
            pl.Series("component", [COLUMNS[i] for i in component], dtype=pl.String),
            *(pl.Series(name, values, nan_to_null=True) for name, values in figures.items()),
        ]
    )


def explicit_spec(solution: Solution, asked: Spec) -> Spec:
    """Return the choices that were made. Given outliers that lie in the future are kept for when it comes."""
    design, model, timeline = solution.design, solution.fit.model, solution.series.timeline
    extent = solution.series.extent
    given = parse_events(asked.outliers or (), asked.breaks or (), timeline).values()
    pending = {x for group in given for x in group if x.row >= extent.stop}
    events = sorted({*design.outliers, *pending})
    kept = {regressor.name for regressor in design.regressors}
    origin = asked._origin or asked
    if origin.regressors:
        origin = replace(origin, regressors=tuple(x.dated_by(timeline) for x in origin.regressors))
    return replace(
        asked,
        log=asked.log or solution.log,
        order=model.order,
        seasonal_order=model.seasonal_order,
        mean=model.mean,
        model=model,
        outliers=[x.label(timeline) for x in events if x.kind != "break"],
        breaks=[timeline.label(x.row) for x in events if x.kind == "break"],
        calendar=[*filter(None, [design.country]), *design.calendar] if design.calendar else False,
        regressors=tuple(x.dated_by(timeline) for x in asked.regressors or () if x.name in kept) or None,
        lamb=solution.models.lamb,
        cutoff=None,
        cycle_from=solution.models.cycle_from,
        annual_totals=solution.annual_totals,
        _origin=origin,
    )


def _estimates(solution: Solution) -> tuple[Array, Array]:
    """Return the effects and t-values of the mean and the design. An exact fit has no t-values."""
    fit, gaps = solution.fit, len(solution.fit.gaps)
    effects = fit.coefficients[gaps:]
    errors = np.sqrt(fit.sigma2 * fit.unit_covariance.diagonal()[gaps:])
    return effects, effects / np.where(errors > 0, errors, np.nan)
