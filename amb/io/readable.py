"""A table as a reader wants it: numbers rounded, units in the headings, and dates spelled as periods."""

import math
from typing import NamedTuple

import numpy as np
import polars as pl

from amb.errors import InputError

MOST_CELLS = 200_000
NOTHING = "–"
MOST_DECIMALS = 8
# Dates that all begin a quarter, or a year, are taken for such periods if they are so many, or if they are consecutive.
CONVINCING_DATES = 5

# amb's own columns get headings in words. Any other name is the user's, and stays as it is.
_TITLES = {
    name: name.replace("_", " ").capitalize()
    for name in (
        *("series", "date", "period", "year", "first", "last", "kind", "duration", "amplitude", "probability", "unit"),
        *("observed", "adjusted", "trend", "cycle", "seasonal", "calendar", "irregular", "deviation", "estimate"),
        *("growth", "lower", "upper", "significant", "observations", "correlation", "autocorrelation", "concordance"),
        *("lead", "lag", "peak_lag", "term", "effect", "component", "periods_to_settle", "cycle_unit", "growth_unit"),
    )
} | {
    "sd": "SD",
    "se": "SE",
    "relative_sd": "Relative SD",
    "t_value": "t-value",
    "concordance_p": "Concordance, p",
    "lead_p": "Lead, p",
    "trend_cycle": "Trend-cycle",
    "cycle_percent": "Cycle (%)",
    "carry_over": "Carry-over",
    "above": "Chance above",
    "rising": "Chance rising",
    **{f"carry_over_{side}": f"Carry-over, {side}" for side in ("lower", "upper")},
    **{f"cycle_{side}": f"Cycle, {side}" for side in ("lower", "upper")},
    **{f"growth_{side}": f"Growth, {side}" for side in ("lower", "upper")},
}
# The columns that each column of units speaks of. The first that a table has bears the unit in its heading.
_GROWTH = ("growth", "sd", "lower", "upper", "carry_over", "carry_over_lower", "carry_over_upper")
_MEASURED = {
    "cycle_unit": ("cycle", "cycle_lower", "cycle_upper"),
    "growth_unit": ("growth", "growth_lower", "growth_upper"),
}
_SIGNS = {"percent": "%"}
_IN_HUNDREDTHS = ("percent", "points")


class Readable(NamedTuple):
    header: list[str]
    rows: list[tuple[str, ...]]
    align: list[str]


def readable(table: pl.DataFrame, decimals: int | None = None) -> Readable:
    """Format every cell. Numbers get `decimals`, or else as many as their size and their spread call for."""
    if table.height * table.width > MOST_CELLS:
        raise InputError(
            f"The table has over {MOST_CELLS:,} cells, which is too many to read. Write a part of it, or use .csv."
        )
    if table.schema.get("period") == pl.String:  # the dates are already spelled
        table = table.drop("date", strict=False)
    titles = {name: _TITLES.get(name, name) for name in table.columns}
    if {"cycle", "growth", "periods_to_settle"} <= titles.keys():  # the table of `latest`
        titles["growth"] = "Trend-cycle growth"
    cells = {column.name: _spelled(column, decimals) for column in table if column.dtype != pl.Date}
    cells |= _periods(table)
    for unit, names in _measured(table).items():
        cells |= _with_units(table.select(names), table[unit], decimals)
        if table[unit].n_unique() == 1:
            titles[names[0]] += f" ({_SIGNS.get(table[unit][0], table[unit][0])})"
            del titles[unit]
    align = ["right" if table.schema[name].is_numeric() else "left" for name in titles]
    return Readable(list(titles.values()), list(zip(*(cells[name] for name in titles), strict=True)), align)


def _measured(table: pl.DataFrame) -> dict[str, list[str]]:
    """Return each column of units, with the columns of numbers that it speaks of."""
    figure = _GROWTH if "growth" in table.columns else ("amplitude", "sd")
    numbers = [name for name, kind in table.schema.items() if kind.is_float()]
    found = {
        unit: [name for name in names if name in numbers]
        for unit, names in (_MEASURED | {"unit": figure}).items()
        if table.schema.get(unit) == pl.String and not table[unit].has_nulls()
    }
    return {unit: names for unit, names in found.items() if names}


def _with_units(numbers: pl.DataFrame, units: pl.Series, decimals: int | None) -> dict[str, list[str]]:
    """Format figures and their limits to one precision. Where the units differ by row, so does the precision."""
    values = numbers.to_numpy()
    if decimals is None and units.n_unique() == 1:
        decimals = _decimals_in(units[0], values)
    rows = []
    for row, unit in zip(values, units, strict=True):
        own_decimals = _decimals_in(unit, row) if decimals is None else decimals
        rows.append([_number(x, own_decimals) for x in row])
    return {name: [row[at] for row in rows] for at, name in enumerate(numbers.columns)}


def _decimals_in(unit: str, values: np.ndarray) -> int:
    return 2 if unit in _IN_HUNDREDTHS else _decimals(values)


def _spelled(column: pl.Series, decimals: int | None) -> list[str]:
    if column.dtype.is_float():
        values = column.to_numpy()
        decimals = _decimals(values) if decimals is None else decimals
        return [_number(x, decimals) for x in values]
    if column.dtype == pl.Boolean:
        return [{True: "yes", False: "no", None: NOTHING}[x] for x in column]
    return [NOTHING if x is None else str(x) for x in column]


def _decimals(values: np.ndarray) -> int:
    """Return the decimals that show three digits of the largest value, and two of the range."""
    finite = values[np.isfinite(values)]
    if not finite.any():
        return 0
    size = float(np.abs(finite).max())
    spread = float(np.ptp(finite))
    decimals = 2 - math.floor(math.log10(size)) if size < 0.1 or size >= 1 else 2
    if spread > 1e-9 * size:
        decimals = max(decimals, 1 - math.floor(math.log10(spread)))
    return max(decimals, 0)


def _number(value: float, decimals: int) -> str:
    if math.isnan(value):
        return NOTHING
    if decimals > MOST_DECIMALS or abs(value) >= 1e15:
        return f"{value:.2e}"
    return f"{value:z,.{decimals}f}"


def _periods(table: pl.DataFrame) -> dict[str, list[str]]:
    """Format the columns of dates. In a table of several series, each has a frequency of its own."""
    names = [name for name, kind in table.schema.items() if kind == pl.Date]
    if not names:
        return {}
    days = table.select(names).to_numpy().astype("M8[D]")
    owners = np.zeros(len(table))
    if "series" in table.columns and table["series"].is_duplicated().any():
        owners = table["series"].cast(pl.String).fill_null("").rank("dense").to_numpy()
    spelled = np.full(days.shape, NOTHING, dtype=object)
    for owner in np.unique(owners):
        own = (owners == owner)[:, None] & ~np.isnat(days)
        spelled[own] = _as_periods(days[own])
    return {name: spelled[:, at].tolist() for at, name in enumerate(names)}


def _as_periods(days: np.ndarray) -> list[str]:
    """Format dates as 2024, 2024Q2 or 2024-04 where they show that frequency, and otherwise as days."""
    months = days.astype("M8[M]")
    if (days != months).any():
        return [str(day) for day in days]
    distinct = np.unique(months.view(np.int64))

    def begin_periods_of(length: int) -> bool:
        are_consecutive = len(distinct) > 1 and (np.diff(distinct) == length).all()
        return not (distinct % length).any() and bool(are_consecutive or len(distinct) >= CONVINCING_DATES)

    if begin_periods_of(12):
        return [str(month)[:-3] for month in months]
    if begin_periods_of(3):
        return [f"{str(month)[:-3]}Q{int(month.view(np.int64)) % 12 // 3 + 1}" for month in months]
    return [str(month) for month in months]
