"""The units of the figures, and the conversions between a component as an amount and as a share of its base.

The cycle, seasonal, calendar and irregular are factors in logs and amounts in levels. Either is a share of a base:
the cycle of the trend, for instance. Figures are given as that share, so that their unit is the same in both cases.
"""

from collections.abc import Mapping
from typing import Final, NamedTuple

import numpy as np

from amb.support.types import Array

# The values of a table's `unit` column.
PERCENT: Final = "percent"
POINTS: Final = "points"
DATA_UNITS: Final = "data units"
FACTOR: Final = "factor"

# The components that are factors in logs, each with those whose product, or in levels whose sum, is its base.
BASES = {
    "cycle": ("trend",),
    "seasonal": ("adjusted", "calendar"),
    "calendar": ("adjusted",),
    "irregular": ("trend_cycle",),
}
# The swings: the components that fluctuate around zero or one. The others are levels, in the data's units.
SWINGS = (*BASES, "deviation")


class Estimates(NamedTuple):
    """The columns of a result, with what says their units."""

    columns: Mapping[str, Array]
    log: bool
    deviation_in_percent: bool = True

    def unit(self, component: str) -> str:
        """Return the unit of a column."""
        if component == "deviation" and self.deviation_in_percent:
            return PERCENT
        return FACTOR if self.log and component in BASES else DATA_UNITS

    def swing_unit(self, growth_in_percent: bool) -> str:
        """Return the unit in which the swings are stated: percent of their base wherever growth is in percent."""
        return PERCENT if growth_in_percent and (self.log or has_positive_levels(self.columns)) else DATA_UNITS

    def at(self, rows: slice | int) -> "Estimates":
        """Return the estimates at some dates."""
        return self._replace(columns={name: values[rows] for name, values in self.columns.items()})

    def converted(self, component: str, values: Array, unit: str) -> Array:
        """Convert a swing to percent of its base or to the data's units, as `unit` says."""
        return self.in_percent(component, values) if unit == PERCENT else self.in_data_units(component, values)

    def base(self, component: str) -> Array:
        """Return the level of which a swing is a share."""
        parts = [self.columns[name] for name in parts_of_base(component)]
        return np.prod(parts, axis=0) if self.log else np.sum(parts, axis=0)

    def in_percent(self, component: str, values: Array) -> Array:
        """Convert a swing, or a limit of its band, to percent of its base. That is NaN if the base is not positive."""
        unit = self.unit(component)
        if unit == DATA_UNITS:
            return 100 * values / positive(self.base(component))
        return values if unit == PERCENT else 100 * (values - 1)

    def in_data_units(self, component: str, values: Array) -> Array:
        """Convert a swing, or a limit of its band, to the amount that it adds to its base."""
        if self.unit(component) == DATA_UNITS:
            return values
        return self.in_percent(component, values) * self.base(component) / 100


def has_positive_levels(columns: Mapping[str, Array]) -> bool:
    return all(np.nanmin(columns[name]) > 0 for name in ("adjusted", "trend_cycle", "trend"))


def parts_of_base(component: str) -> tuple[str, ...]:
    """Return the columns that make up the base of a swing."""
    return ("trend",) if component == "deviation" else BASES[component]


def positive(values: Array) -> Array:
    """Return the values with NaN in place of any that cannot be the base of a percentage."""
    return np.where(values > 0, values, np.nan)
