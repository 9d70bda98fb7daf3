"""The linear filters by which a method splits a series, once an ARIMA model has extended it.

The model's own estimators and X-11's moving averages both take this form, so their errors are found in one way.
"""

from abc import ABC, abstractmethod

import numpy as np

from amb.algebra.polynomials import impulse_response
from amb.arima.model import Arima
from amb.components.hp import HodrickPrescott
from amb.components.rows import Row
from amb.support.types import Array


class Filters(ABC):
    """Symmetric filters, one for each row, that sum to the identity and pass a straight line to the trend."""

    model: Arima
    hp: HodrickPrescott | None
    remainder: Row  # the row that takes what the other filters leave
    margin: int  # forecasts and backcasts that `apply` needs, after which they obey the AR polynomial

    @abstractmethod
    def apply(self, x: Array, *, forecasts: bool = False) -> Array:
        """Return the rows of a series that its AR polynomial continues beyond both ends, or of each in a stack.

        `forecasts` says that x ends in `margin` exact forecasts and backcasts.
        """

    @property
    @abstractmethod
    def memory(self) -> int:
        """The lag beyond which every weight is below a millionth of the first, so its square is lost."""

    def response(self, ma: Array, ahead: int, memory: int | None = None) -> Array:
        """Return the rows of the impulse response of ma(B)/φ(B), from `memory` dates before the impulse.

        With the model's own θ these are the ξ-weights: column memory - j holds ξⱼ, the weight of the
        innovation j dates later, from j = memory down to -`ahead`.
        """
        impulse = impulse_response(ma, self.model.polynomials.ar, ahead + 1 + 2 * self.margin)
        memory = self.memory if memory is None else memory
        return self.apply(np.concatenate((np.zeros(memory), impulse)))[:, : memory + ahead + 1]

    def whole_response(self, ma: Array, ahead: int) -> Array:
        """Return the `response` over the whole memory, by any shortcut that the filters allow."""
        return self.response(ma, ahead)
