"""Which units a result's figures have. That follows from the data and the user's choices, not from the transform."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from amb.components.units import has_positive_levels
from amb.support.types import Array

NEAR_ZERO = 0.1  # a value, as a share of the series' mean, from which growth in percent would mislead


class KeptUnits(NamedTuple):
    """The units that an update or a saved file passes on. `None` leaves one to the data."""

    growth_in_percent: bool | None = None
    deviation_in_percent: bool | None = None


def stays_clear_of_zero(columns: Mapping[str, Array]) -> bool:
    """Say whether a series in levels, and each level estimated from it, can be the base of a percentage."""
    observed = columns["observed"]
    return has_positive_levels(columns) and bool(np.nanmin(observed) > NEAR_ZERO * np.nanmean(observed))


def with_deviation_as_amount(columns: dict[str, Array]) -> dict[str, Array]:
    """Return the columns with the deviation in the data's units, as it is for a series with negative values."""
    return columns | {"deviation": columns["adjusted"] - columns["trend"]}
