"""The tests of X-13 and JDemetra+ that a `Spec` cannot express. They are made on import, by fitting the model."""

from dataclasses import replace
from typing import Any

import numpy as np

from amb.algebra.statistics import chi2_limit
from amb.arima.model import FACTORS, Arima
from amb.arima.regression import Fit
from amb.identify.fixed import identify_with_fixed
from amb.identify.ranking import Admissibility
from amb.identify.request import Identified, Request
from amb.importers.estimation import coefficients_of, from_starting_values
from amb.importers.search import addone_outliers, squared_t
from amb.importers.setup import Pretest, Setup, Terms
from amb.pipeline.validate import build_request, check_length, check_values, in_data_units
from amb.realtime.windows import window
from amb.regressors.outliers import Outlier
from amb.regressors.search import USUAL
from amb.series import Series
from amb.spec.spec import Spec, derived
from amb.support.notes import Notes
from amb.support.types import Array


def spec_of(setup: Setup, terms: Terms, **changes: Any) -> Spec:
    """Return the spec of a set-up with these terms, under the programs' conventions."""
    choices: dict[str, Any] = {
        "calendar": setup.tests_calendar or list(terms.calendar) or False,
        "outliers": [*terms.outliers, *filter(None, [setup.search])],
        "regressors": terms.regressors or None,
        "method": setup.overrides.method,
        "shocks": "none",
        "centring": "sample",
        "fixed": terms.fixed or None,
        "span": setup.estimation and setup.spelled(setup.estimation),
    }
    return Spec(**choices | setup.choices | changes)


def takes_logs(setup: Setup) -> bool:
    """Return the transform, which is chosen now if it was open: the meaning of other options depends on it."""
    if setup.choices.get("log") is None:
        setup.choices["log"] = _fitted(setup, Terms()).log
        setup.chose_scale = True
    return bool(setup.choices["log"])


def aicc_in_data_units(setup: Setup) -> float:
    """Return the AICC of the terms that are given, with the Jacobian of any logarithm."""
    found = _fitted(setup, sum((pretest.given for pretest in setup.pretests), setup.terms))
    jacobian = float(np.nansum(found.fit.y[-len(found.fit.residuals) :])) if found.log else 0.0
    return _aicc(found.fit) + 2 * jacobian


def tested_terms(setup: Setup) -> Terms:
    """Return the given terms with the winner of each pretest. The pretests are made in order."""
    chosen = [pretest.given for pretest in setup.pretests]
    for i, pretest in enumerate(setup.pretests):
        chosen[i] = _best(setup, pretest, sum(chosen[:i] + chosen[i + 1 :], setup.terms))
    return sum(chosen, setup.terms)


def found_by_x13(setup: Setup, terms: Terms) -> tuple[str, ...]:
    """Return the outliers that X-13's search adds to the listed ones."""
    takes_logs(setup)
    timeline = model_series(setup).timeline

    def labels(outliers: list[Outlier]) -> tuple[str, ...]:
        return tuple(x.label(timeline) for x in outliers)

    def fitted(outliers: list[Outlier]) -> Identified:
        found = _fitted(setup, terms + Terms(outliers=labels(outliers)))
        if setup.starting_values:  # X-13 goes on from its last estimates
            setup.starting_values = coefficients_of(found.fit.model, setup.starting_values)
        return found._replace(design=replace(found.design, search=setup.search or USUAL))

    return labels(addone_outliers(fitted, setup.critical))


def weak_outliers(setup: Setup, terms: Terms) -> set[str]:
    """Return the listed outliers whose |t| is below their limit. X-13 drops them all at once."""
    found = _fitted(setup, terms)
    squares = {x.label(found.design.timeline): square for x, square in squared_t(found).items()}
    return {label for label, least in setup.least_t.items() if squares.get(label, np.inf) < least**2}


def x13_model(setup: Setup, terms: Terms) -> Arima:
    """Return the model as X-13's own steps estimate it."""
    return _fitted(setup, terms).fit.model


def model_series(setup: Setup) -> Series:
    """Return the part of the series on which the model is estimated."""
    return window(setup.series, setup.estimation) if setup.estimation else setup.series


def _aicc(fit: Fit) -> float:
    """Return Akaike's criterion, corrected for small samples. The variance counts as a parameter."""
    arma = sum(len(getattr(fit.model, factor)) for factor in FACTORS)
    k = len(fit.beta) + int(fit.model.mean) + arma + 1 - len(fit.fixed)
    return 2 * k * fit.size / max(fit.size - k - 1, 0.5) - 2 * fit.loglik


def _fitted(setup: Setup, terms: Terms) -> Identified:
    """Fit the given orders, or else the airline model, with no search: so both programs make their first tests."""
    series = model_series(setup)
    airline = {"order": (0, 1, 1), "seasonal_order": (0, 1, 1) if series.timeline.per_year > 1 else (0, 0, 0)}
    orders = {} if "order" in setup.choices else airline | {"mean": bool(setup.choices.get("mean"))}
    spec = spec_of(setup, terms, outliers=terms.outliers, **orders)
    spec = derived(spec, spec)
    y, request = checked_request(series, spec)
    found = identify_with_fixed(y, request, Admissibility())
    if setup.starting_values is None:
        return found
    return found._replace(fit=from_starting_values(found.fit, setup.starting_values))


def _best(setup: Setup, pretest: Pretest, others: Terms) -> Terms:
    """Return the option of a pretest that fits best beside the `others`, which may be no term at all."""
    takes_logs(setup)
    options = [Terms(), *pretest.options]
    fits = [_fitted(setup, others + terms).fit for terms in options]
    criteria = []
    without = fits[0]
    for fit in fits:
        added = len(fit.beta) - len(fit.fixed) - len(without.beta) + len(without.fixed)
        if pretest.level is None:
            criteria.append(_aicc(fit) + (0.0 if fit is without else pretest.margin))
        else:
            criteria.append((chi2_limit(added, pretest.level) if added > 0 else 0.0) - 2 * fit.loglik)
    best = options[criteria.index(min(criteria))]
    kept = ", ".join([*map(str, best.calendar), *(x.name for x in best.regressors)]) or "nothing"
    setup.notes.append(f"The test of {pretest.name} was made on import, and kept {kept}.")
    return best


def checked_request(series: Series, spec: Spec) -> tuple[Array, Request]:
    """Return the values and the request that a run would identify, after the checks that it would make."""
    check_values(series, spec)
    y = in_data_units(series, spec)
    request = build_request(series, y, spec, Notes())
    check_length(y, request, "series", Notes())
    return y, request
