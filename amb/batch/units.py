"""The unit of each row of a long table. One series may have factors where the next has amounts."""

from collections.abc import Callable, Mapping

import polars as pl

from amb.components.units import BASES, DATA_UNITS, FACTOR, PERCENT
from amb.storage.batch import Outcome

LOGS = "logs"
FACTOR_COLUMNS = (*BASES, "seasonal_calendar", "seasonal_week", "seasonal_year")

UnitOf = Callable[[Outcome], str]


def _of_factors(outcome: Outcome) -> str:
    return FACTOR if outcome.row["log"] else DATA_UNITS


def _of_effects(outcome: Outcome) -> str:
    return LOGS if outcome.row["log"] else DATA_UNITS


def _of_deviation(outcome: Outcome) -> str:
    in_percent = outcome.row["log"] or outcome.result.kept.units().deviation_in_percent
    return PERCENT if in_percent else DATA_UNITS


def _of_growth(outcome: Outcome) -> str:
    return PERCENT if outcome.result.fitted().growth_in_percent else DATA_UNITS


def _of_first_estimates(outcome: Outcome) -> str:
    return FACTOR if _of_growth(outcome) == PERCENT else DATA_UNITS


# The columns whose unit differs between series.
_UNITS: dict[str, UnitOf] = {
    **dict.fromkeys(FACTOR_COLUMNS, _of_factors),
    "effect": _of_effects,
    "deviation": _of_deviation,
    "adjusted_change": _of_growth,
    "cycle_real_time": _of_first_estimates,
}


def with_units(long: pl.DataFrame, outcomes: Mapping[str, Outcome]) -> pl.DataFrame:
    """Add a column of units for each kind of column in `_UNITS` that the table has.

    The first is called `unit`. Any other is named after the column that it describes, such as `deviation_unit`.
    """
    headers: dict[UnitOf, str] = {}
    for column, unit_of in _UNITS.items():
        if column in long.columns:
            headers.setdefault(unit_of, f"{column}_unit" if headers else "unit")
    results = {name: outcome for name, outcome in outcomes.items() if outcome.ok}
    for unit_of, header in headers.items():
        units = {name: unit_of(outcome) for name, outcome in results.items()}
        long = long.with_columns(pl.col("series").replace_strict(units, return_dtype=pl.String).alias(header))
    return long


def with_unit_of_component(changes: pl.DataFrame, outcome: Outcome) -> pl.DataFrame:
    """Add `unit` to a table of one series whose rows each name a `component`."""
    units = dict.fromkeys(BASES, _of_factors(outcome)) | {"deviation": _of_deviation(outcome)}
    return changes.with_columns(unit=pl.col("component").replace_strict(units, default=DATA_UNITS))
