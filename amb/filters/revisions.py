"""The revisions that a fixed filter implies for a series with a known model (Kaiser and Maravall 1999, section 3.1)."""

import math

import numpy as np

from amb.algebra.polynomials import ONE, impulse_response
from amb.arima import Arima
from amb.components.hp import HodrickPrescott
from amb.components.revisions import Revisions
from amb.filters.extension import continued_hp_cycle, margin
from amb.names import Array


def hp_revisions(model: Arima, lamb: float, first: Array = ONE) -> Revisions:
    """Return the revisions of the HP cycle of a series that the model's forecasts extend.

    `first` is a symmetric moving average, such as X-11's, that is applied before the HP filter. The weight ξⱼ of
    (3.2) is the cycle of the model's impulse response, j dates before the impulse.
    """
    half_width = len(first) // 2 + margin(model)
    memory = half_width + math.ceil(14 / (1 - math.sqrt(HodrickPrescott(lamb).kc)))
    impulse = impulse_response(model.polynomials.ma, model.polynomials.ar, 2 * half_width)
    x = np.convolve(np.pad(impulse, (memory + len(first) // 2, 0)), first, "valid")
    return Revisions(continued_hp_cycle(x, model, lamb)[memory - 1 :: -1])
