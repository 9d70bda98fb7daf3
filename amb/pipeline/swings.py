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
LATEST_SWING = 1.96  # standard errors of white noise, for the latest year's mean: the 5% critical value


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


def misses_level(models: ComponentModels, fit: Fit, per_year: int) -> bool:
    """Say whether a model holds the level fixed, while the latest year lies on one side of that level.

    With one more difference and an MA root such a model fits about as well, and its trend-cycle follows the series.
    So little is lost by a false alarm, and the latest year is tested alone.
    """
    if not _has_fixed_level(fit.model):
        return False
    irregular = extract(estimators(models), fit)[IRREGULAR].sum(axis=0)
    latest = irregular[-max(per_year, FEWEST_DATES) :]
    return bool(abs(latest.mean()) > LATEST_SWING * irregular.std() / math.sqrt(len(latest)))


def _has_fixed_level(model: Arima) -> bool:
    """Say whether no regular root goes to the trend-cycle, which then moves only as fast as the seasonal pattern."""
    return model.d == 0 and len(slow_roots(replace(model, seasonal_ar=()))) == 1
