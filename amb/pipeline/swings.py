"""Lasting swings in the irregular, which should hold only what passes within months."""

import math

import numpy as np

from amb.arima.regression import Fit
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
