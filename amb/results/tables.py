"""The small tables that a result reads off its solution."""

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


def outliers(solution: Solution) -> pl.DataFrame:
    found = solution.design.outliers
    effects, errors = (values[len(values) - len(found) :] for values in _estimates(solution))
    return pl.DataFrame(
        [
            solution.series.timeline.key_column([outlier.row for outlier in found]),
            pl.Series("kind", [outlier.kind for outlier in found], dtype=pl.String),
            *_with_errors("effect", effects, errors),
        ]
    )


def regression(solution: Solution) -> pl.DataFrame:
    columns = [x for x in solution.design.columns(len(solution.y)) if not isinstance(x.term, Outlier)]
    terms = [("mean", "trend")] * solution.fit.model.mean + [(x.name, x.component) for x in columns]
    effects, errors = (values[: len(terms)] for values in _estimates(solution))
    named = pl.DataFrame(terms, schema={"term": pl.String, "component": pl.String}, orient="row")
    return named.with_columns(_with_errors("effect", effects, errors))


def coefficients(fitted: FittedSeries) -> pl.DataFrame:
    fit, free = fitted.solution.fit, _estimated_arma(fitted)
    every = named_coefficients(fit.model)
    errors = {} if is_exact(fit) else dict(zip(free, standard_errors(fit, free), strict=True))
    estimate, t_value, se = _with_errors(
        "estimate", np.array([*every.values()]), np.array([errors.get(name, np.nan) for name in every])
    )
    return pl.DataFrame([pl.Series("term", list(every), dtype=pl.String), estimate, se, t_value])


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
    if fitted.own.model is not None:
        return []
    return [name for name in named_coefficients(fitted.solution.fit.model) if name not in (fitted.own.fixed or {})]


def _with_errors(name: str, values: Array, errors: Array) -> list[pl.Series]:
    columns = {name: values, "t_value": values / errors, "se": errors}
    return [pl.Series(title, x, nan_to_null=True) for title, x in columns.items()]


def residuals(solution: Solution) -> pl.DataFrame:
    fit = solution.fit
    values = np.concatenate((np.full(len(fit.y) - len(fit.residuals), np.nan), fit.residuals))
    values[np.isnan(fit.y)] = np.nan
    return solution.series.table(solution.series.on_every_row({"residual": values}))


def changes(series: Series, columns: Mapping[str, Array], previous: Previous | None) -> pl.DataFrame:
    first, before = previous or (0, dict.fromkeys(COLUMNS, np.empty(0)))
    names = [name for name in COLUMNS if name in before and name in columns]
    rows = np.arange(max(first, 0), min(first + len(before["observed"]), len(series)))
    old, new = (np.array([x[name][at] for name in names]).T for x, at in ((before, rows - first), (columns, rows)))
    rounding = 1e-12 * np.fmax.reduce(np.abs(new), axis=0, initial=0.0)
    at, component = np.nonzero((np.abs(new - old) > rounding) | (np.isnan(old) != np.isnan(new)))
    old, new = old[at, component], new[at, component]
    figures = {"previous": old, "current": new, "revision": new - old}
    return pl.DataFrame(
        [
            series.timeline.key_column(rows[at]),
            pl.Series("component", [names[i] for i in component], dtype=pl.String),
            *(pl.Series(name, values, nan_to_null=True) for name, values in figures.items()),
        ]
    )


def _estimates(solution: Solution) -> tuple[Array, Array]:
    """Return the effects of the mean and the design, and their standard errors. An exact fit has none."""
    fit = solution.fit
    effects = fit.coefficients[fit.pulses :]
    errors = np.sqrt(fit.sigma2 * fit.unit_covariance.diagonal()[fit.pulses :])
    return effects, np.where(errors > 0, errors, np.nan)


def weights(solution: Solution, component: str, date: Any) -> pl.DataFrame:
    series, n, chosen = solution.series, len(solution.y), selector(component)
    if component in ("observed", "deviation"):
        raise InputError(f'There are no weights for {component!r}. Choose a component such as "cycle" or "adjusted".')
    first, label = solution.design.first, series.timeline.label
    position = n - 1 if date is None else series.timeline.locate(date) - first
    if not 0 <= position < n:
        raise InputError(
            f"date={date!r} lies outside the series. Give one from {label(first)} to {label(first + n - 1)}."
        )
    effects = solution.loadings()[:, :, position] @ chosen
    values = observation_weights(solution.models, solution.fit, chosen, position, effects)
    return series.table(series.on_every_row({"weight": values}))


def episodes(solution: Solution) -> pl.DataFrame:
    found, key = shocks_in_cycle(solution.design, solution.fit), solution.timeline.key_column
    rows = {"first": [x.rows[0] for x in found], "last": [x.rows[-1] for x in found], "peak": [x.peak for x in found]}
    ended = pl.Series("ended", [bool(x < solution.series.extent.stop - 1) for x in rows["last"]], dtype=pl.Boolean)
    return pl.DataFrame([*(key(at).alias(name) for name, at in rows.items()), ended])
