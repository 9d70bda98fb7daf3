"""Every estimate is an array with these rows, in this order, and every named component is a sum of them."""

from enum import IntEnum
from functools import cache

import numpy as np

from amb.errors import InputError
from amb.support.types import Array


class Row(IntEnum):
    """The filters leave CALENDAR at zero: only regressors fill it."""

    TREND, CYCLE, SEASONAL, CALENDAR, TRANSITORY, NOISE = range(6)


TREND_CYCLE, IRREGULAR = [Row.TREND, Row.CYCLE], [Row.TRANSITORY, Row.NOISE]
FACTOR_ROWS = [Row.SEASONAL, Row.CALENDAR]  # what adjustment removes
# The columns of a result. The deviation is not linear in the rows, but its error is, to first order.
COLUMNS = {
    "observed": list(Row),
    "trend": [Row.TREND],
    "cycle": [Row.CYCLE],
    "seasonal": [Row.SEASONAL],
    "calendar": [Row.CALENDAR],
    "irregular": IRREGULAR,
    "trend_cycle": TREND_CYCLE,
    "adjusted": TREND_CYCLE + IRREGULAR,
    "deviation": [Row.CYCLE, *IRREGULAR],
}
# The components of a model without data, whose irregular is the white noise alone.
MODEL_COMPONENTS = {
    **{name: COLUMNS[name] for name in ("trend", "cycle", "seasonal")},
    "transitory": [Row.TRANSITORY],
    "irregular": [Row.NOISE],
    **{name: COLUMNS[name] for name in ("trend_cycle", "adjusted")},
}


def selector(component: str, among: dict[str, list[Row]] = COLUMNS) -> Array:
    """Return the zeros and ones that sum the rows into a named component."""
    if not isinstance(component, str) or component not in among:
        raise InputError(f"There is no component {component!r}. Choose from {', '.join(among)}.")
    return np.bincount(among[component], minlength=len(Row)).astype(np.float64)


@cache
def selectors(components: tuple[str, ...]) -> Array:
    """Return the `selector` of each. The array is shared: do not write to it."""
    return np.array([selector(name) for name in components])
