"""`table`: the columns that an office delivers, each with its limits."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from amb.components.rows import COLUMNS
from amb.errors import InputError
from amb.names import Array
from amb.pipeline.fitted import FittedSeries
from amb.uncertainty.bands import bands


class Derived(NamedTuple):
    """A column that is a monotone function of a component, and so has the limits of that component."""

    component: str
    convert: Callable[[FittedSeries, Array], Array]


def _calendar_adjusted(fitted: FittedSeries, calendar: Array) -> Array:
    return fitted.solution.transform.remove(fitted.columns["observed"], calendar)


def _cycle_percent(fitted: FittedSeries, cycle: Array) -> Array:
    trend = fitted.columns["trend"]
    return 100 * (cycle - 1) if fitted.solution.log else 100 * cycle / np.where(trend > 0, trend, np.nan)


DERIVED = {
    "calendar_adjusted": Derived("calendar", _calendar_adjusted),
    "cycle_percent": Derived("cycle", _cycle_percent),
}


def checked_columns(columns: Sequence[str | Sequence[str]]) -> list[str]:
    """Return each name once, or the components if there is none. The names may come as one list."""
    names = [name for x in columns for name in (x if isinstance(x, list | tuple) else [x])]
    for name in names:
        if not isinstance(name, str) or name not in (*COLUMNS, *DERIVED):
            raise InputError(f"There is no column {name!r}. Choose from {', '.join([*COLUMNS, *DERIVED])}.")
    return list(dict.fromkeys(map(str, names or COLUMNS)))


def table(fitted: FittedSeries, columns: Sequence[str | Sequence[str]], level: float | None) -> pl.DataFrame:
    found = {}
    for name in checked_columns(columns):
        component, convert = DERIVED.get(name, Derived(name, lambda _, values: values))
        found[name] = convert(fitted, fitted.columns[component])
        if level is not None:
            band = bands(fitted, component, level)
            limits = [convert(fitted, band[side].to_numpy()) for side in ("lower", "upper")]
            found[f"{name}_lower"], found[f"{name}_upper"] = np.sort(limits, axis=0)
    return fitted.series.table(found)
