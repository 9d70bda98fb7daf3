"""Identification with coefficients that are held, and with the user's regressors on trial."""

from dataclasses import replace

from amb.algebra.statistics import chi2_limit
from amb.arima.fixed import arma_place, estimate_with_fixed
from amb.identify.automatic import identify
from amb.identify.ranking import Admissibility
from amb.identify.request import Identified, Request
from amb.identify.thresholds import REGRESSOR_LEVEL
from amb.regressors.own import Regressor
from amb.support.types import Array


def identify_with_fixed(y: Array, request: Request, admissibility: Admissibility) -> Identified:
    """Identify, and again without the weakest of the tested regressors until all that are left are significant."""
    found = _holding(y, request, admissibility)
    while request.tests_regressors and (weakest := _weakest(found)) is not None:
        request = replace(request, design=request.design.without(weakest))
        found = _holding(y, request, admissibility)
    return found


def _weakest(found: Identified) -> Regressor | None:
    """Return the regressor with the least t², if that is not significant. Held ones have no variance, and stay."""
    fit = found.fit
    variances = fit.sigma2 * fit.unit_covariance.diagonal()[fit.first_regressor :]
    squares = {x: fit.beta[i] ** 2 / variances[i] for i, x in enumerate(found.design.regressors) if variances[i] > 0}
    weakest = min(squares, key=squares.__getitem__, default=None)
    return weakest if weakest and squares[weakest] < chi2_limit(1, REGRESSOR_LEVEL) else None


def _holding(y: Array, request: Request, admissibility: Admissibility) -> Identified:
    held = dict(request.design.fixed)
    arma = {name: value for name, value in held.items() if arma_place(name)}
    if len(arma) < len(held) and (request.log is None or request.calendar_candidates):
        request = _with_scale_and_calendar(y, request, admissibility)
    found = identify(y, request, admissibility)
    if not arma or request.model is not None:
        return found
    fit = estimate_with_fixed(found.fit, arma)
    if request.outliers_from is not None or request.calendar_candidates:  # they were sought under the free model
        again = identify(y, replace(request, log=found.log, model=fit.model), admissibility)
        return again._replace(fit=estimate_with_fixed(again.fit, arma))
    return found._replace(fit=fit)


def _with_scale_and_calendar(y: Array, request: Request, admissibility: Admissibility) -> Request:
    """Settle those two with nothing held, since a coefficient suits only one scale. A held term then stays."""
    design, candidates = request.design, request.calendar_candidates
    free = identify(y, replace(request, design=replace(design, fixed=())), admissibility)
    if candidates:
        columns = replace(design, regressors=(), calendar=candidates, outliers=()).columns(len(y))
        held = {x.term for x in columns if x.name in dict(design.fixed)}
        days = {"trading_days", "working_days"}
        terms = held | (set(free.design.calendar) - (days if held & days else set()))
        offered = dict.fromkeys([*candidates, *free.design.calendar])
        kept = tuple(x for x in offered if x in terms and (x in held or str(x).partition(":")[0] not in held))
        design = replace(design, country=free.design.country, calendar=kept)
    return replace(request, design=design, log=free.log, calendar_candidates=())
