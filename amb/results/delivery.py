"""`table`: the columns that an office delivers, each with its limits."""

from collections.abc import Callable, Sequence
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from amb.components.rows import COLUMNS
from amb.errors import InputError
from amb.io.pandas_index import components_to_pandas, to_pandas
from amb.names import Array
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.patterns import patterns, without_year, year_sd
from amb.realtime.first_estimates import first_estimates
from amb.uncertainty.bands import bands, warn_of_no_trend


class Derived(NamedTuple):
    """A column that is a monotone function of a component, and so has the limits of that component."""

    component: str
    convert: Callable[[FittedSeries, Array], Array]


def _calendar_adjusted(fitted: FittedSeries, calendar: Array) -> Array:
    return fitted.solution.transform.remove(fitted.columns["observed"], calendar)


def _cycle_percent(fitted: FittedSeries, cycle: Array) -> Array:
    return fitted.estimates.in_percent("cycle", cycle)


DERIVED = {
    "calendar_adjusted": Derived("calendar", _calendar_adjusted),
    "cycle_percent": Derived("cycle", _cycle_percent),
}


PATTERNS = ("seasonal_week", "seasonal_year")
REAL_TIME = "cycle_real_time"
NAMES = (*COLUMNS, *DERIVED, *PATTERNS, REAL_TIME)


def _pattern_limits(fitted: FittedSeries, name: str, level: float) -> list[Array]:
    """Return the limits of a pattern. The week's are those of the seasonal once the year is known."""
    transform, values, is_week = fitted.solution.transform, patterns(fitted)[name], name == "seasonal_week"
    if not fitted.series.timeline.is_daily:
        band = bands(fitted, "seasonal", level)
        return [values if is_week else band[side].to_numpy() for side in ("lower", "upper")]
    band = bands(without_year(fitted), "seasonal", level)
    if is_week:
        moves = [transform.remove(band[side].to_numpy(), band["estimate"].to_numpy()) for side in ("lower", "upper")]
    else:
        moves = [transform.inverse(NormalDist().inv_cdf(p / 2) * year_sd(fitted)) for p in (1 - level, 1 + level)]
    return [transform.combine(values, move) for move in moves]


def checked_columns(columns: Sequence[str | Sequence[str]]) -> list[str]:
    """Return each name once, or the components if there is none. The names may come as one list."""
    names = [name for x in columns for name in (x if isinstance(x, list | tuple) else [x])]
    for name in names:
        if not isinstance(name, str) or name not in NAMES:
            raise InputError(f"There is no column {name!r}. Choose from {', '.join(NAMES)}.")
    return list(dict.fromkeys(map(str, names or COLUMNS)))


def table(fitted: FittedSeries, columns: Sequence[str | Sequence[str]], level: float | None) -> pl.DataFrame:
    found = {}
    for name in checked_columns(columns):
        if name in PATTERNS:
            found[name] = patterns(fitted)[name]
            if level is not None:
                found[f"{name}_lower"], found[f"{name}_upper"] = _pattern_limits(fitted, name, level)
            continue
        if name == REAL_TIME:
            found[name], *limits = first_estimates(fitted, level)
            if level is not None:
                found[f"{name}_lower"], found[f"{name}_upper"] = limits
            continue
        if name == "cycle_percent":
            warn_of_no_trend(fitted)
        component, convert = DERIVED.get(name, Derived(name, lambda _, values: values))
        found[name] = convert(fitted, fitted.columns[component])
        if level is not None:
            band = bands(fitted, component, level)
            limits = [convert(fitted, band[side].to_numpy()) for side in ("lower", "upper")]
            found[f"{name}_lower"], found[f"{name}_upper"] = np.sort(limits, axis=0)
    return fitted.series.table(found)


def on_callers_index(fitted: FittedSeries, columns: Sequence[Any], level: float | None) -> Any:
    """Return the columns of `table`, or one table that the result gave, in pandas."""
    if len(columns) != 1 or not isinstance(columns[0], pl.DataFrame):
        return components_to_pandas(fitted.series, table(fitted, columns, level))
    if level is not None:
        raise InputError("level= gives limits to columns that are named. Leave it out when you pass a table.")
    given, series = columns[0], fitted.series
    has_every_row = series.timeline.key in given.columns and len(given) == len(series)
    if has_every_row and given[series.timeline.key].equals(series.timeline.key_column(np.arange(len(series)))):
        return components_to_pandas(series, given)
    return to_pandas(series, given)
