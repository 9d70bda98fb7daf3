"""Drop the terms of a regression that the data cannot estimate."""

import numpy as np

from amb.arima.model import Arima
from amb.arima.regression import Fit, evaluate, require_accurate
from amb.errors import InputError
from amb.identify.fits import arma_count, fit_design
from amb.identify.request import Identified, Request
from amb.identify.thresholds import SPARE_VALUES
from amb.regressors.design import Design, Term
from amb.support.types import Array

MOST_NOTES = 3  # dropped terms that get a note each. A range of outliers can lose dozens at once


def values_needed(model: Arima) -> int:
    """Return the fewest values from which a model's coefficients can be estimated."""
    lost_to_differences = model.d + model.seasonal_d * round(model.period or 1)
    return lost_to_differences + arma_count(model) + model.mean + SPARE_VALUES


def fit_given_terms(model: Arima, x: Array, request: Request, log: bool) -> Identified:
    """Fit the transformed series x with those of the given terms that can be estimated."""
    design, fit, notes = _estimable(fit_design(model, x, request.design), request.design, request)
    return Identified(log, design, require_accurate(fit), notes)


def with_model(found: Identified, model: Arima, request: Request) -> Identified:
    """Fit the series under another model, with those of the terms that can still be estimated."""
    fit = evaluate(model, found.fit.y, found.fit.regressors, found.fit.fixed)
    design, fit, notes = _estimable(fit, found.design, request)
    return found._replace(design=design, fit=fit, notes=found.notes + notes)


def _estimable(fit: Fit, design: Design, request: Request) -> tuple[Design, Fit, tuple[str, ...]]:
    """Return the design that is left, its fit, and a note on each dropped term that the user had given."""
    given = request.design
    least_freedom = SPARE_VALUES + arma_count(fit.model) if request.estimates_arma else 1
    dropped: dict[str, list[str]] = {}
    while True:
        if not fit.is_estimable:
            term = _first_redundant_term(fit, design)
            reason = "the data cannot tell its effect from the rest of the model"
        elif fit.freedom < least_freedom:
            term = _most_expendable_term(design)
            reason = "the series is too short to estimate it"
        else:
            break
        if term is None:
            break
        if term in (*given.regressors, *given.harmonics, *given.calendar, *given.outliers):
            dropped.setdefault(reason, []).append(design.describe(term))
        design = design.without(term)
        fit = fit_design(fit.model, fit.y, design)
    return design, fit, tuple(note for reason, terms in dropped.items() for note in _notes(terms, reason))


def _first_redundant_term(fit: Fit, design: Design) -> Term | None:
    """Return the first term that the columns before it explain. A missing value that they explain is an error."""
    unknown_gaps = np.flatnonzero(~fit.estimable[: fit.pulses])
    if len(unknown_gaps):
        dates = design.timeline.describe(design.first + fit.gaps[unknown_gaps])
        raise InputError(
            f"The missing value at {dates} cannot be estimated, because its season has too few values in the other "
            "years. Fill in some of that season's gaps, or pass seasonal=False."
        )
    redundant = np.flatnonzero(~fit.estimable[fit.first_regressor :])
    return design.column_terms()[redundant[0]] if len(redundant) else None


def _most_expendable_term(design: Design) -> Term | None:
    """Return the term that a short series gives up first: a calendar term, the shortest harmonic, or the last term."""
    if design.calendar:
        return design.calendar[0]
    if design.harmonics:
        return design.harmonics[-1]
    return design.column_terms()[-1] if design else None


def _notes(terms: list[str], reason: str) -> list[str]:
    if len(terms) <= MOST_NOTES:
        return [f"The {term} was dropped: {reason}." for term in terms]
    return [f"These terms were dropped: {', '.join(terms)}. For each, {reason}."]
