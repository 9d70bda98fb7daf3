"""The calendar terms and harmonics that enter the regression of days and weeks, and the penalty of each."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from amb.arima.regression import Fit
from amb.identify.elimination import eliminate
from amb.identify.request import Request
from amb.identify.shutdowns import usual_week
from amb.identify.thresholds import (
    CUSTOMARY_PENALTY,
    RECURRING_PENALTY,
    SHUTDOWN_PENALTY,
    TERM_PENALTY,
    VALUES_A_TERM,
    WEEKLY_RECURRING_PENALTY,
)
from amb.regressors.calendars import CalendarTerm, Festival, calendar_days
from amb.regressors.calendars.days import WEEKDAYS, weekday_of
from amb.regressors.calendars.frequent import CUSTOMARY, by_part_of_week
from amb.regressors.design import Design, Term


def with_candidates(design: Design, request: Request, fit: Fit) -> Design:
    """Add the candidates that have a day in the sample. A series too short for all tests fewer, or none."""
    n = len(fit.y)

    def is_too_wide(design: Design) -> bool:
        return VALUES_A_TERM * len(design.columns(1)) > fit.size

    candidates: list[CalendarTerm] = list(request.festival_candidates)
    for term in request.calendar_candidates:
        candidates += by_part_of_week(term, design.timeline, design.country)
    design = with_terms(replace(design, harmonics=design.harmonics or request.harmonic_candidates), candidates, n)
    if 2 * VALUES_A_TERM * len(design.calendar + design.harmonics) > fit.size:
        design = design.without(*(x for x in candidates if str(x).startswith("day_of_month")))
        if design.timeline.fractional and is_too_wide(design):
            design = design.without(*request.harmonic_candidates)
        if is_too_wide(design):
            design = design.without(*candidates)
    return _without_twins(design, request) if design.timeline.is_daily else design


def with_terms(design: Design, terms: Iterable[CalendarTerm], count: int) -> Design:
    """Add those of the calendar `terms` that have a day among `count` dates."""
    new = Design(design.timeline, design.first, country=design.country, calendar=tuple(terms))
    present = [column.term for column in new.columns(count) if np.ptp(column.values)]
    added = [term for term in new.calendar if term in present]
    return replace(design, calendar=tuple(dict.fromkeys([*design.calendar, *added])))


def searches_dates(design: Design, request: Request) -> bool:
    """Say whether recurring dates are sought: the calendar must be open, and the series long enough to test it."""
    return not request.design.calendar and bool(design.calendar)


def term_penalty(term: CalendarTerm, request: Request) -> float:
    """Return the Wald statistic that a term needs. One that a search found among thousands needs more."""
    if str(term).partition(":")[0] in CUSTOMARY:
        return CUSTOMARY_PENALTY
    if isinstance(term, Festival) or term.endswith(WEEKDAYS) or term.startswith("holiday"):
        return TERM_PENALTY
    if term.startswith("day_of_month"):  # a cosine and a sine
        return 2 * TERM_PENALTY
    if term in request.calendar_candidates:
        return TERM_PENALTY
    if request.design.timeline.fractional:
        return WEEKLY_RECURRING_PENALTY
    return 0.0 if ".." in term else RECURRING_PENALTY  # a shutdown has passed a test of its own


def false_shutdowns(fit: Fit, design: Design, proposed: list[str], request: Request) -> list[str]:
    """Return the terms of each `proposed` shutdown that is not significant, once its weak weekday terms are gone."""
    if not proposed:
        return []
    penalties: dict[Term, float] = {term: term_penalty(term, request) for term in proposed}
    wald = eliminate(fit, design.column_terms(), penalties).surplus  # a shutdown's own term has a penalty of zero
    return [term for term in proposed if wald.get(term.partition(":")[0], 0.0) < SHUTDOWN_PENALTY]


def with_whole_holidays(fit: Fit, design: Design, request: Request) -> Design:
    """Let a holiday act in the weekend too, unless an ordinary weekend has over half of its effect already.

    A sample may hold no weekend on which it falls, and the forecasts and updates will. Where it holds one, that
    day's own term takes the difference.
    """
    tested = [x for x in design.calendar if str(x).endswith(":weekdays") and x not in request.design.calendar]
    if not tested:
        return design
    effects = dict(zip(design.column_terms(), fit.beta, strict=True))
    weekend = _weekend_effect(fit, design)
    whole: dict[CalendarTerm, CalendarTerm] = {
        x: str(x).removesuffix(":weekdays") for x in tested if 2 * weekend * effects[x] < effects[x] ** 2
    }
    return replace(design, calendar=tuple(whole.get(x, x) for x in design.calendar))


def _weekend_effect(fit: Fit, design: Design) -> float:
    """Return the mean of the usual weekend less that of the other days, or zero if either has no values."""
    week = usual_week(fit.linearized_with_gaps, design)
    stop = int(design.timeline.days(np.array([design.first + len(fit.y)]))[0])
    is_weekend = calendar_days(design.country, stop - 7, stop).weekend
    last_week = week[weekday_of(np.arange(stop - 7, stop))]
    is_observed = ~np.isnan(last_week)
    weekend = last_week[is_weekend & is_observed]
    others = last_week[~is_weekend & is_observed]
    return float(weekend.mean() - others.mean()) if len(weekend) and len(others) else 0.0


def _without_twins(design: Design, request: Request) -> Design:
    """Drop one of each pair of near twins, which would take vast effects that cancel.

    Harmonic j of the month is nearly harmonic 12j of the year. Weeks need no such care, since each of their harmonics
    is tested alone.
    """
    for harmonic in design.harmonics:
        monthly = f"day_of_month[{harmonic / 12:g}]"
        if monthly in design.calendar:
            if harmonic in request.harmonic_candidates:
                design = design.without(harmonic)
            elif monthly in request.calendar_candidates:
                design = design.without(monthly)
    return design
