"""Bands, growth and forecast intervals of a result."""

import math
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from amb.algebra.compiled import Array
from amb.checks import switch, whole
from amb.components.canonical import estimators
from amb.components.revisions import Revisions, revisions_of_sum
from amb.errors import InputError, ModelError, warn
from amb.extraction.errors import Errors, Tap, delayed
from amb.identify.design import spell_rows
from amb.identify.outliers import is_exact
from amb.inference.bands import KnownModel
from amb.inference.doubts import Doubts
from amb.inference.figures import Figure, growth_of, level_of, on_parts, selector
from amb.pipeline.choices.spec import Spec
from amb.pipeline.solution import TERMS, Solution
from amb.pipeline.uncertainty.doubts import gather_doubts
from amb.pipeline.update import with_regressors

if TYPE_CHECKING:
    from amb.pipeline.result import Decomposition

LONGEST_HORIZON = 100_000
KEPT_OUTLOOKS = 3


@dataclass(frozen=True, eq=False)
class Outlook:
    """A result from its first value to `horizon` dates past its last, with the errors of its figures.

    `choices` are the user's own, before identification filled in the rest, and `stored` are the result's columns.
    """

    solution: Solution
    choices: Spec
    stored: dict[str, Array]
    horizon: int

    @cached_property
    def columns(self) -> dict[str, Array]:
        """The components with their forecasts. At a gap, `observed` is the interpolation."""
        solution, gaps = self.solution, self.solution.fit.gaps
        columns = {name: values[solution.series.extent] for name, values in self.stored.items()}
        if self.horizon:
            with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
                longer = solution.columns(self.horizon)
            if not np.isfinite(longer["adjusted"]).all():
                raise InputError(f"Forecasts {self.horizon:,} periods ahead overflow. Ask for fewer.")
            columns = {name: np.concatenate((x, longer[name][len(x) :])) for name, x in columns.items()}
        if len(gaps):
            join = np.multiply if solution.log else np.add
            whole = join(columns["adjusted"], join(columns["seasonal"], columns["calendar"]))
            columns["observed"] = np.where(np.isnan(columns["observed"]), whole, columns["observed"])
        return columns

    @cached_property
    def known(self) -> KnownModel:
        fit = self.solution.fit
        errors = Errors(self.solution.models, len(fit.y), fit.gaps, self.horizon)
        return KnownModel(errors, 0.0 if is_exact(fit) else fit.sigma2)

    @cached_property
    def default(self) -> KnownModel | Doubts:
        return gather_doubts(self.solution, self.choices, self.known)

    def band(self, figure: Figure, level: float, total: bool, known_model: bool) -> dict[str, Array]:
        """Return `sd`, `lower` and `upper`."""
        if total and np.any(self.known.errors.final(on_parts(figure.taps)) == math.inf):
            model = self.solution.fit.model
            raise ModelError(
                f"The total error of this figure is undefined: {model} has {model.d + model.seasonal_d} unit roots at "
                'frequency zero, so the trend and the cycle share one. Ask for error="revision", or for the '
                "trend_cycle, or use a model with fewer differences."
            )
        errors = self.known if known_model else self.default
        # A figure that the data give outright has no error, where its terms' errors would leave their rounding.
        exact = self.is_given(figure.taps)
        sd, reach = (np.zeros(len(exact)),) * 2 if exact.all() else errors.spread(figure.taps, level, total)
        sd, reach = (np.where(np.isnan(figure.estimate), np.nan, np.where(exact, 0.0, x)) for x in (sd, reach))
        with np.errstate(over="ignore", invalid="ignore"):  # a limit far into the future may be infinite
            return {"sd": figure.slope * sd, "lower": figure.moved(-reach), "upper": figure.moved(reach)}

    def is_given(self, taps: list[Tap]) -> np.ndarray:
        """Say at each date whether a figure holds only absent terms, or all the others and so the data."""
        seen = np.concatenate((~np.isnan(self.solution.y), np.zeros(self.horizon, dtype=bool)))
        exact = np.ones(len(seen), dtype=bool)
        for tap in taps:
            if (weights := tap.selector[self._present]).any():
                exact &= seen & (delayed(seen, tap.lag, 1.0) > 0) & weights.all()
        return exact

    def table(self, columns: dict[str, Array]) -> pl.DataFrame:
        """Return the columns on every row of the series, and on the forecast rows."""
        series = self.solution.series
        padding = series.extent.start, max(len(series) - series.extent.stop - self.horizon, 0)
        if any(padding):
            columns = {name: np.pad(x, padding, constant_values=np.nan) for name, x in columns.items()}
        return series.table(columns)

    @cached_property
    def _present(self) -> np.ndarray:
        neutral = float(self.solution.log)
        return np.array([x not in ("seasonal", "calendar") or (self.columns[x] != neutral).any() for x in TERMS])


def outlook(result: "Decomposition", horizon: int, regressors: Any = None) -> Outlook:
    """Return the outlook for `horizon` dates past the last value. The last few are kept on the result."""
    choices = result._asked._origin or result._asked
    if regressors is not None:
        return Outlook(with_regressors(result._solution, regressors), choices, result._columns, horizon)
    kept = result._cache
    if (found := kept.get(horizon)) is None:
        if len(kept) >= KEPT_OUTLOOKS:
            kept.clear()
        found = kept[horizon] = Outlook(result._solution, choices, result._columns, horizon)
    return found


def revisions(solution: Solution, component: str) -> Revisions:
    (tap,) = on_parts([Tap(selector(component))])
    return Revisions(revisions_of_sum(estimators(solution.models), tap.selector).weights * np.sqrt(solution.fit.sigma2))


def bands(
    result: "Decomposition", component: str, level: float, error: str, known_model: bool, horizon: int, regressors: Any
) -> pl.DataFrame:
    selector(component)
    options = _level(level), _is_total(error), switch("known_model", known_model)
    view = outlook(result, _beyond_last_row(result, horizon), regressors)
    figure = level_of(view.columns, component, result.log)
    return view.table({"estimate": figure.estimate, **view.band(figure, *options)})


def growth(
    result: "Decomposition",
    component: str,
    lag: int,
    level: float,
    error: str,
    known_model: bool,
    horizon: int,
    percent: bool | None,
    annualize: bool,
    regressors: Any,
) -> pl.DataFrame:
    selector(component)
    options = _level(level), _is_total(error), switch("known_model", known_model)
    view, timeline = outlook(result, _beyond_last_row(result, horizon), regressors), result._solution.series.timeline
    if (lag := whole("lag", lag, 1)) >= (count := len(view.columns[component])):
        raise InputError(f"lag={lag} leaves no growth in a series of {count:,} periods. Use a shorter lag.")
    # The deviation is in percent already, so its change is in points.
    percent = result.log and component != "deviation" if percent is None else switch("percent", percent)
    times = (timeline.period or 1) / lag if switch("annualize", annualize) else 1.0
    with np.errstate(over="ignore"):
        figure = growth_of(view.columns, component, result.log, lag, percent, times)
    if percent and len(lacking := lag + np.flatnonzero(np.isnan(figure.estimate[lag:]))):
        warn(
            f"The {component} has no growth rate at {spell_rows(timeline, result._solution.design.first + lacking)}, "
            "since a rate needs positive values. Pass percent=False for differences."
        )
    table = view.table({"growth": figure.estimate, **view.band(figure, *options)})
    sd, lower, upper = (table[name] for name in ("sd", "lower", "upper"))
    significant = (lower > 0) | (upper < 0)
    return table.with_columns(significant.set((sd == 0).fill_null(False), None).alias("significant"))


def forecast(result: "Decomposition", h: int, level: float | None, regressors: Any, known_model: bool) -> pl.DataFrame:
    level, known_model = None if level is None else _level(level), switch("known_model", known_model)
    view, solution = outlook(result, _horizon("h", h, 1), regressors), result._solution
    columns = view.columns
    if level is not None:
        band = view.band(level_of(columns, "observed", result.log), level, False, known_model)
        columns = columns | {"lower": band["lower"], "upper": band["upper"]}
    n = len(solution.y)
    return solution.series.table({name: x[n:] for name, x in columns.items()}, solution.design.first + n)


def _level(level: Any) -> float:
    if not isinstance(level, Real) or not 0 < 1 - float(level) < 1:  # the tails, as they will be rounded
        raise InputError(f"level={level!r} must lie between 0 and 1, such as 0.95.")
    return float(level)


def _is_total(error: Any) -> bool:
    if not isinstance(error, str) or error not in ("revision", "total"):
        raise InputError(f'error={error!r} must be "revision" or "total".')
    return error == "total"


def _horizon(name: str, value: Any, least: int) -> int:
    if (horizon := whole(name, value, least)) > LONGEST_HORIZON:
        raise InputError(f"{name}={value!r} is beyond the limit of {LONGEST_HORIZON:,} periods. Ask for fewer.")
    return horizon


def _beyond_last_row(result: "Decomposition", horizon: Any) -> int:
    """Count a horizon from the last value, so that forecasts also fill any empty rows after it."""
    series, horizon = result._solution.series, _horizon("horizon", horizon, 0)
    return horizon and horizon + len(series) - series.extent.stop
