"""Lasting swings in the irregular, which should hold only what passes within months."""

import math
from dataclasses import replace

import numpy as np

from amb.arima.model import Arima
from amb.arima.regression import Fit
from amb.components.allocation import slow_roots
from amb.components.canonical import ComponentModels, estimators
from amb.components.estimates import extract
from amb.components.rows import IRREGULAR
from amb.identify.outliers import outlier_penalty
from amb.support.types import Array

WINDOWS = (1, 2)  # years over which the irregular is averaged
FEWEST_DATES = 4  # in a year, for data less frequent than quarters


def largest_swing(irregular: Array, per_year: int) -> float:
    """Return the largest mean over a year or two, in the standard errors that white noise would give it."""
    irregular = irregular - irregular.sum() / len(irregular)
    sd = math.sqrt(float(irregular @ irregular) / len(irregular))
    sums = np.concatenate(([0.0], irregular.cumsum()))
    largest = 0.0
    for years in WINDOWS:
        dates = years * max(per_year, FEWEST_DATES)
        if dates < len(irregular) and sd > 0:
            largest = max(largest, float(np.abs(sums[dates:] - sums[:-dates]).max()) / (sd * math.sqrt(dates)))
    return largest


def leaves_swings(models: ComponentModels, fit: Fit, per_year: int) -> bool:
    """Say whether a model's transitory would carry a lasting swing into the irregular.

    A short-memory model can fit such a series best, and yet its trend-cycle misses years of high inflation.
    """
    if models.transitory is None:
        return False
    irregular = extract(estimators(models), fit)[IRREGULAR].sum(axis=0)
    return largest_swing(irregular, per_year) ** 2 > outlier_penalty(len(irregular))


def fixes_level(model: Arima) -> bool:
    """Say whether a model's shocks persist, and yet none of its regular roots goes to the trend-cycle.

    The trend-cycle is then a straight line, or moves only as fast as the seasonal pattern does. With one more
    difference and an MA root the model fits about as well, and its trend-cycle follows a level that starts to move.
    """
    if model.d:
        return False
    shocks_persist = 1 + sum(model.ma) > 1 - sum(model.ar)  # θ(1)/φ(1), the summed response to a shock, is over 1
    return shocks_persist and len(slow_roots(replace(model, seasonal_ar=()))) == 1
