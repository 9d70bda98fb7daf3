"""Drop the terms of a regression that the data cannot estimate."""

import numpy as np

from amb.arima.model import Arima
from amb.arima.regression import Fit, evaluate
from amb.errors import InputError
from amb.identify.thresholds import SPARE_VALUES
from amb.regressors.design import Design
from amb.support.types import Array

MOST_NOTES = 3  # a range of outliers can lose dozens at once


def values_needed(model: Arima) -> int:
    """Return the fewest values from which a model's coefficients can be estimated."""
    lost = model.d + model.seasonal_d * round(model.period or 1)
    return lost + _coefficient_count(model) + model.mean + SPARE_VALUES


def estimable(model: Arima, y: Array, design: Design, given: Design, free: bool) -> tuple[Design, Fit, tuple[str, ...]]:
    """Return the design that is left, its fit, and a note on each dropped term that the user had `given`.

    Room is left for the ARMA coefficients if they are `free`.
    """
    dropped: dict[str, list[str]] = {}
    spare = SPARE_VALUES + _coefficient_count(model) if free else 1
    while True:
        fit = evaluate(model, y, design.matrix(len(y)), design.fixed_at())
        if fit.is_estimable and (not design or fit.freedom >= spare):
            break
        columns, known = design.columns(len(y)), fit.estimable
        if not known[: fit.pulses].all():
            where = design.timeline.spell(design.first + fit.gaps[np.flatnonzero(~known[: fit.pulses])])
            raise InputError(
                f"The missing value at {where} "
                "cannot be estimated, because its season has too few values in the other years. Fill in some of "
                "that season's gaps, or pass seasonal=False."
            )
        if len(redundant := np.flatnonzero(~known[fit.first_regressor :])):
            term = columns[redundant[0]].term
            reason = "the data cannot tell its effect from the rest of the model"
        elif columns and fit.freedom < spare:
            term = (*design.calendar[:1], *design.harmonics[-1:], columns[-1].term)[0]
            reason = "the series is too short to estimate it"
        else:
            break
        if term in (*given.regressors, *given.harmonics, *given.calendar, *given.outliers):
            dropped.setdefault(reason, []).append(design.describe(term))
        design = design.without(term)
    return design, fit, tuple(note for reason, terms in dropped.items() for note in _notes(terms, reason))


def _notes(terms: list[str], reason: str) -> list[str]:
    if len(terms) <= MOST_NOTES:
        return [f"The {term} was dropped: {reason}." for term in terms]
    return [f"These terms were dropped: {', '.join(terms)}. For each, {reason}."]


def _coefficient_count(model: Arima) -> int:
    return len(model.ar) + len(model.ma) + len(model.seasonal_ar) + len(model.seasonal_ma)
