"""The small tables of a `Decomposition`, which documents their columns."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from amb.arima.fixed import named_coefficients
from amb.arima.information import standard_errors
from amb.components.rows import COLUMNS, selector
from amb.components.weights import weights as observation_weights
from amb.errors import InputError
from amb.identify.fits import is_exact
from amb.pipeline.episodes import shocks_in_cycle
from amb.pipeline.fitted import FittedSeries, Previous
from amb.pipeline.solution import Solution
from amb.regressors.outliers import Outlier
from amb.series import Series
from amb.support.types import Array

ROUNDING = 1e-12  # relative to a component's largest value


def outliers(solution: Solution) -> pl.DataFrame:
    found = solution.design.outliers
    effects, errors = _effects_and_errors(solution)
    first = len(effects) - len(found)  # the outliers come last
    return pl.DataFrame(
        [
            solution.series.timeline.key_column([outlier.row for outlier in found]),
            pl.Series("kind", [outlier.kind for outlier in found], dtype=pl.String),
            *_with_errors("effect", effects[first:], errors[first:]),
        ]
    )


def regression(solution: Solution) -> pl.DataFrame:
    terms = [("mean", "trend")] if solution.fit.model.mean else []
    for column in solution.design.columns(len(solution.y)):
        if not isinstance(column.term, Outlier):
            terms.append((column.name, column.component))
    effects, errors = _effects_and_errors(solution)
    table = pl.DataFrame(terms, schema={"term": pl.String, "component": pl.String}, orient="row")
    return table.with_columns(_with_errors("effect", effects[: len(terms)], errors[: len(terms)]))


def coefficients(fitted: FittedSeries) -> pl.DataFrame:
    fit = fitted.solution.fit
    values = named_coefficients(fit.model)
    errors = dict.fromkeys(values, np.nan)
    if not is_exact(fit):
        estimated = _estimated_arma(fitted)
        errors.update(zip(estimated, standard_errors(fit, estimated), strict=True))
    estimate, t_value, se = _with_errors("estimate", np.array([*values.values()]), np.array([*errors.values()]))
    return pl.DataFrame([pl.Series("term", list(values), dtype=pl.String), estimate, se, t_value])


class Criteria(NamedTuple):
    aic: float
    bic: float


def criteria(fitted: FittedSeries) -> Criteria:
    """Return the AIC and the BIC. They count σ, and every coefficient that was estimated."""
    fit = fitted.solution.fit
    effects = np.count_nonzero(fit.unit_covariance.diagonal()[fit.pulses :])
    count = len(_estimated_arma(fitted)) + int(effects) + 1
    return Criteria(aic=2 * count - 2 * fit.loglik, bic=count * math.log(fit.size) - 2 * fit.loglik)


def _estimated_arma(fitted: FittedSeries) -> list[str]:
    """Name the ARMA coefficients that were estimated, rather than given or fixed."""
    if fitted.own.model is not None:
        return []
    return [name for name in named_coefficients(fitted.solution.fit.model) if name not in (fitted.own.fixed or {})]


def _with_errors(name: str, values: Array, errors: Array) -> list[pl.Series]:
    """Return the columns `name`, `t_value` and `se`."""
    columns = {name: values, "t_value": values / errors, "se": errors}
    return [pl.Series(title, x, nan_to_null=True) for title, x in columns.items()]


def residuals(solution: Solution) -> pl.DataFrame:
    fit = solution.fit
    lost_to_differencing = len(fit.y) - len(fit.residuals)
    values = np.concatenate((np.full(lost_to_differencing, np.nan), fit.residuals))
    values[np.isnan(fit.y)] = np.nan
    return solution.series.table(solution.series.on_every_row({"residual": values}))


def changes(series: Series, columns: Mapping[str, Array], previous: Previous | None) -> pl.DataFrame:
    """List each figure in `columns` that differs from the `previous` result's by more than rounding."""
    first, before = previous or (0, dict.fromkeys(COLUMNS, np.empty(0)))
    names = [name for name in COLUMNS if name in before and name in columns]
    shared_rows = np.arange(max(first, 0), min(first + len(before["observed"]), len(series)))
    # A row for each date, and a column for each component.
    old = np.column_stack([before[name][shared_rows - first] for name in names])
    new = np.column_stack([columns[name][shared_rows] for name in names])

    rounding = ROUNDING * np.fmax.reduce(np.abs(new), axis=0, initial=0.0)
    is_revised = (np.abs(new - old) > rounding) | (np.isnan(old) != np.isnan(new))
    dates, components = np.nonzero(is_revised)
    return pl.DataFrame(
        [
            series.timeline.key_column(shared_rows[dates]),
            pl.Series("component", [names[i] for i in components], dtype=pl.String),
            pl.Series("previous", old[is_revised], nan_to_null=True),
            pl.Series("current", new[is_revised], nan_to_null=True),
            pl.Series("revision", (new - old)[is_revised], nan_to_null=True),
        ]
    )


def _effects_and_errors(solution: Solution) -> tuple[Array, Array]:
    """Return the effects of the mean and the design, and their standard errors. An exact fit has none."""
    fit = solution.fit
    effects = fit.coefficients[fit.pulses :]
    errors = np.sqrt(fit.sigma2 * fit.unit_covariance.diagonal()[fit.pulses :])
    return effects, np.where(errors > 0, errors, np.nan)


def weights(solution: Solution, component: str, date: Any) -> pl.DataFrame:
    """Return the weight of each observation in a component's estimate at a date, or at the last."""
    rows_of_component = selector(component)
    if component in ("observed", "deviation"):
        raise InputError(f'There are no weights for {component!r}. Choose a component such as "cycle" or "adjusted".')
    series = solution.series
    first = solution.design.first
    last = first + len(solution.y) - 1
    row = last if date is None else series.timeline.locate(date)
    if not first <= row <= last:
        label = series.timeline.label
        raise InputError(f"date={date!r} lies outside the series. Give one from {label(first)} to {label(last)}.")
    position = row - first
    effects = solution.loadings()[:, :, position] @ rows_of_component
    values = observation_weights(solution.models, solution.fit, rows_of_component, position, effects)
    return series.table(series.on_every_row({"weight": values}))


def episodes(solution: Solution) -> pl.DataFrame:
    shocks = shocks_in_cycle(solution.design, solution.fit)
    dates = solution.timeline.key_column
    last_row = solution.series.extent.stop - 1
    return pl.DataFrame(
        [
            dates([shock.rows[0] for shock in shocks]).alias("first"),
            dates([shock.rows[-1] for shock in shocks]).alias("last"),
            dates([shock.peak for shock in shocks]).alias("peak"),
            pl.Series("ended", [bool(shock.rows[-1] < last_row) for shock in shocks], dtype=pl.Boolean),
        ]
    )
