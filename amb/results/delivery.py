"""`table`: the columns that an office delivers, each with its limits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from statistics import NormalDist
from typing import Any

import numpy as np
import polars as pl

from amb.components.figures import Figure, Means, growth_of, growth_unit, level_of, sum_of_rows
from amb.components.rows import COLUMNS, FACTOR_ROWS, Row, selector
from amb.errors import InputError
from amb.io.pandas_index import components_to_pandas, to_pandas
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.patterns import patterns, without_year, year_sd
from amb.realtime.first_estimates import first_estimates
from amb.support.types import Array, Data
from amb.uncertainty.bands import bands, beyond_last_row, checked_level, warn_of_no_trend
from amb.uncertainty.outlook import Outlook, outlook

SIDES = ("", "_lower", "_upper")
# The sums of rows that are not among the components.
SUMS: dict[str, list[Row]] = {
    "seasonal_calendar": FACTOR_ROWS,
    "calendar_adjusted": [row for row in Row if row != Row.CALENDAR],
}


@dataclass(frozen=True, eq=False)
class Delivery:
    """A request for columns: the `level` of their limits, if any, and the periods `ahead` of the last value."""

    fitted: FittedSeries
    level: float | None
    ahead: int
    regressors: Data

    @cached_property
    def view(self) -> Outlook:
        """The estimates and their errors, with the forecasts."""
        return outlook(self.fitted, self.ahead, self.regressors)

    @cached_property
    def columns(self) -> dict[str, Array]:
        """The components on every row. `observed` is null at a gap, and the forecast beyond the last value."""
        if not self.ahead:
            return self.fitted.columns
        stop = self.fitted.series.extent.stop
        return {
            name: np.concatenate((values[:stop], self.view.columns[name][-self.ahead :]))
            for name, values in self.fitted.columns.items()
        }

    def limits(self, figure: Callable[[Outlook], Figure]) -> list[Array]:
        """Return the limits of a figure's default revision band on every row, or nothing without a `level`."""
        if self.level is None:
            return []
        band = self.view.band(figure(self.view), self.level, total=False, known_model=False)
        return [self.on_every_row(band[side]) for side in ("lower", "upper")]

    def on_every_row(self, values: Array) -> Array:
        return self.fitted.series.on_every_row({"values": values})["values"]


def _component(name: str, asked: Delivery) -> list[Array]:
    return [asked.columns[name], *asked.limits(lambda view: level_of(view.estimates, name))]


def _sum(name: str, values: Array, asked: Delivery) -> list[Array]:
    """Return the values of one of `SUMS`, with their limits."""
    extent = asked.fitted.series.extent
    in_sample = values[extent.start : extent.stop + asked.ahead]
    rows = selector(name, SUMS)
    return [values, *asked.limits(lambda view: sum_of_rows(in_sample, rows, view.solution.log))]


def _seasonal_calendar(asked: Delivery) -> list[Array]:
    combined = asked.fitted.solution.transform.combine(asked.columns["seasonal"], asked.columns["calendar"])
    return _sum("seasonal_calendar", combined, asked)


def _calendar_adjusted(asked: Delivery) -> list[Array]:
    without = asked.fitted.solution.transform.remove(asked.columns["observed"], asked.columns["calendar"])
    return _sum("calendar_adjusted", without, asked)


def _adjusted_change(asked: Delivery) -> list[Array]:
    estimates = asked.view.estimates
    unit = growth_unit(estimates, "adjusted", None, asked.fitted.growth_in_percent)
    change = growth_of(estimates, "adjusted", unit, Means.apart(1))
    return [asked.on_every_row(change.estimate), *asked.limits(lambda _: change)]


def _cycle_percent(asked: Delivery) -> list[Array]:
    warn_of_no_trend(asked.fitted)
    estimates = asked.fitted.estimates._replace(columns=asked.columns)
    return [estimates.in_percent("cycle", values) for values in _component("cycle", asked)]


def _cycle_real_time(asked: Delivery) -> list[Array]:
    """Return the cycle as it was first estimated at each date. A projected date has no such estimate yet."""
    columns = first_estimates(asked.fitted, asked.level)
    if asked.level is None:
        columns = columns[:1]
    projected = len(asked.columns["cycle"]) - len(asked.fitted.series)
    return [np.pad(values, (0, projected), constant_values=np.nan) for values in columns]


def _pattern(name: str, asked: Delivery) -> list[Array]:
    """Return one of the two patterns in the seasonal. Other series than days have only the year."""
    if asked.fitted.series.timeline.is_daily:
        return _pattern_of_days(name, asked)
    if name == "seasonal_year":
        return _component("seasonal", asked)
    neutral = np.where(np.isnan(asked.columns["seasonal"]), np.nan, asked.fitted.solution.transform.neutral)
    return [neutral] if asked.level is None else [neutral, neutral, neutral]


def _pattern_of_days(name: str, asked: Delivery) -> list[Array]:
    """Return the weekly or the annual pattern of days. The weekly one's limits take the annual one as known."""
    if asked.ahead:
        raise InputError(f'{name} is not projected for daily data. Ask for "seasonal", or leave out horizon=.')
    fitted = asked.fitted
    transform = fitted.solution.transform
    values = patterns(fitted)[name]
    if asked.level is None:
        return [values]
    if name == "seasonal_week":
        band = bands(without_year(fitted), "seasonal", asked.level)
        estimate = band["estimate"].to_numpy()
        margins = [transform.remove(band[side].to_numpy(), estimate) for side in ("lower", "upper")]
    else:
        half_width = NormalDist().inv_cdf((1 + asked.level) / 2) * year_sd(fitted)
        margins = [transform.inverse(-half_width), transform.inverse(half_width)]
    return [values, *(transform.combine(values, margin) for margin in margins)]


# Each gives the values of its column, and then any lower and upper limits.
MAKERS: dict[str, Callable[[Delivery], list[Array]]] = {
    **{name: partial(_component, name) for name in COLUMNS},
    "seasonal_calendar": _seasonal_calendar,
    "calendar_adjusted": _calendar_adjusted,
    "adjusted_change": _adjusted_change,
    "cycle_percent": _cycle_percent,
    "cycle_real_time": _cycle_real_time,
    **{name: partial(_pattern, name) for name in ("seasonal_week", "seasonal_year")},
}


def checked_columns(columns: Sequence[str | Sequence[str]]) -> list[str]:
    """Return each name once, or the components if there is none. The names may come as one list."""
    names: list[Any] = []
    for item in columns:
        names += item if isinstance(item, list | tuple) else [item]
    for name in names:
        if not isinstance(name, str) or name not in MAKERS:
            raise InputError(f"There is no column {name!r}. Choose from {', '.join(MAKERS)}.")
    return list(dict.fromkeys(map(str, names or COLUMNS)))


def table(
    fitted: FittedSeries,
    columns: Sequence[str | Sequence[str]],
    level: float | None,
    horizon: int = 0,
    regressors: Data = None,
) -> pl.DataFrame:
    """Return the table of `Decomposition.table`."""
    names = checked_columns(columns)
    if level is not None:
        level = checked_level(level)
    asked = Delivery(fitted, level, beyond_last_row(fitted, horizon), regressors)
    delivered = {}
    for name in names:
        for suffix, values in zip(SIDES, MAKERS[name](asked), strict=False):
            delivered[name + suffix] = values
    return fitted.series.table(delivered)


def on_callers_index(fitted: FittedSeries, columns: Sequence[Any], level: float | None) -> Any:
    """Return the columns of `table`, or one table that the result gave, in pandas."""
    if len(columns) != 1 or not isinstance(columns[0], pl.DataFrame):
        return components_to_pandas(fitted.series, table(fitted, columns, level))
    if level is not None:
        raise InputError("level= gives limits to columns that are named. Leave it out when you pass a table.")
    (given,) = columns
    series = fitted.series
    dates = series.timeline.key_column(np.arange(len(series)))
    if dates.name in given.columns and given[dates.name].equals(dates):
        return components_to_pandas(series, given)
    return to_pandas(series, given)
