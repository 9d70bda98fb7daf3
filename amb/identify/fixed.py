"""Identification where the user has fixed some coefficients, or has asked for a test of their own regressors."""

from dataclasses import replace

from amb.algebra.statistics import chi2_limit
from amb.arima.fixed import arma_place, estimate_with_fixed
from amb.identify.automatic import identify
from amb.identify.calendar import DAY_COUNTS
from amb.identify.elimination import eliminate_by_refitting
from amb.identify.ranking import Admissibility
from amb.identify.request import Identified, Request
from amb.identify.thresholds import REGRESSOR_LEVEL
from amb.regressors.calendars import CalendarTerm
from amb.regressors.design import Design, Term
from amb.support.types import Array


def identify_with_fixed(y: Array, request: Request, admissibility: Admissibility) -> Identified:
    """Identify, and again without the weakest of the tested regressors until all that are left are significant."""

    def identify_without(dropped: list[Term]) -> Identified:
        return _identify_once(y, replace(request, design=request.design.without(*dropped)), admissibility)

    found = _identify_once(y, request, admissibility)
    if request.tests_regressors:
        penalties: dict[Term, float] = dict.fromkeys(request.design.regressors, chi2_limit(1, REGRESSOR_LEVEL))
        found, _ = eliminate_by_refitting(found, penalties, identify_without)
    return found


def _identify_once(y: Array, request: Request, admissibility: Admissibility) -> Identified:
    fixed = dict(request.design.fixed)
    fixed_arma = {name: value for name, value in fixed.items() if arma_place(name)}
    fixes_effects = len(fixed_arma) < len(fixed)
    if fixes_effects and (request.log is None or request.calendar_candidates):
        request = _settle_transform_and_calendar(y, request, admissibility)
    found = identify(y, request, admissibility)
    if not fixed_arma or not request.estimates_arma:
        return found

    fit = estimate_with_fixed(found.fit, fixed_arma)
    if request.outliers_from is None and not request.calendar_candidates:
        return found._replace(fit=fit)
    # The outliers and the calendar were chosen with every ARMA coefficient free, so they are chosen again.
    found = identify(y, replace(request, log=found.log, model=fit.model), admissibility)
    return found._replace(fit=estimate_with_fixed(found.fit, fixed_arma))


def _settle_transform_and_calendar(y: Array, request: Request, admissibility: Admissibility) -> Request:
    """Choose those two with nothing fixed, since the value of an effect suits only one scale."""
    design = request.design
    free = identify(y, replace(request, design=replace(design, fixed=())), admissibility)
    if request.calendar_candidates:
        calendar = _with_fixed_terms(free.design.calendar, design, request.calendar_candidates)
        design = replace(design, country=free.design.country, calendar=calendar)
    return replace(request, design=design, log=free.log, calendar_candidates=())


def _with_fixed_terms(
    chosen: tuple[CalendarTerm, ...], design: Design, candidates: tuple[str, ...]
) -> tuple[CalendarTerm, ...]:
    """Return the `chosen` calendar terms and the candidates with a fixed coefficient, which displace any like them."""
    fixed_names = dict(design.fixed)
    columns = replace(design, regressors=(), calendar=candidates, outliers=()).columns(1)
    fixed = {column.term for column in columns if column.name in fixed_names}

    def is_displaced(term: CalendarTerm) -> bool:
        if term in DAY_COUNTS and not fixed.isdisjoint(DAY_COUNTS):
            return True
        whole_term = str(term).partition(":")[0]  # of a term for a part of the week, such as "holidays:weekdays"
        return whole_term in fixed

    offered = dict.fromkeys([*candidates, *chosen])
    return tuple(term for term in offered if term in fixed or (term in chosen and not is_displaced(term)))
