"""The scale on which a series is modelled, and so how its components combine."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from amb.support.types import Array


@dataclass(frozen=True)
class Transform:
    """x = forward(y). A change of x times `scale` is read in `unit`, and `neutral` is an absent component."""

    name: str
    forward: Callable[[Array], Array]
    inverse: Callable[[Array], Array]
    combine: np.ufunc
    remove: np.ufunc
    neutral: float
    scale: float
    unit: str


LEVELS = Transform("levels", np.asarray, np.asarray, np.add, np.subtract, 0.0, 1.0, "")
LOGS = Transform("logs", np.log, np.exp, np.multiply, np.divide, 1.0, 100.0, "%")


def transform_of(log: object) -> Transform:
    return LOGS if log else LEVELS
