"""From a series and a spec to a fitted model, with the method that turns it into components."""

from dataclasses import replace
from functools import partial

import numpy as np

from amb.arima.model import Arima
from amb.arima.regression import Fit, evaluate, require_accurate
from amb.arima.span import on_span
from amb.components.canonical import smoothing, split
from amb.errors import ModelError
from amb.identify.fixed import identify_with_fixed
from amb.identify.ranking import Admissibility
from amb.identify.request import Identified, Request
from amb.pipeline.admissible import Decompositions
from amb.pipeline.fiscal import note_calendar_regressors
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.fixed import check_chosen_scale, warn_of_changed_coefficients
from amb.pipeline.frequent import apply_weekly_convention
from amb.pipeline.method import Method, ModelBased
from amb.pipeline.projection import projected, remark
from amb.pipeline.remarks import remark_on_choices, remark_on_data
from amb.pipeline.shocks import placed
from amb.pipeline.slips import with_slips
from amb.pipeline.solution import Published, Solution
from amb.pipeline.totals import missed_totals
from amb.pipeline.validate import (
    build_request,
    check_length,
    check_values,
    estimation_rows,
    given_design,
    in_data_units,
)
from amb.pipeline.x11_method import X11Method
from amb.pipeline.x11_run import check_for_x11, on_scale_of_mode, run_x11
from amb.pipeline.zeros import in_logs, may_be_closed, with_or_without_logs
from amb.series import Series
from amb.series.transform import transform_of
from amb.spec.spec import Spec
from amb.support.notes import Notes
from amb.support.types import Array
from amb.x11.options import X11


def run(series: Series, spec: Spec) -> FittedSeries:
    """Decompose a series that has been read."""
    return with_slips(run_unscreened(series, spec))


def run_unscreened(
    series: Series, spec: Spec, *, outliers_from: int | None = None, published: Published | None = None
) -> FittedSeries:
    """Decompose a series, and leave it to the caller to name its slips."""
    notes = Notes(series.notes)
    note_calendar_regressors(series.timeline, spec, notes)
    series = apply_weekly_convention(series, spec, notes)
    scaled = on_scale_of_mode(series, spec)
    if may_be_closed(series):
        solution = with_or_without_logs(series, scaled, notes, partial(solve, outliers_from=outliers_from))
    else:
        solution = solve(series, scaled, notes, outliers_from)
    remark_on_data(solution, notes)
    solution = placed(solution if published is None else replace(solution, published=published), spec, notes)
    remark(solution := projected(solution, spec), notes)
    fitted, is_count = FittedSeries(solution, spec, notes), np.fmin.reduce(solution.y) >= 0
    if spec.long_run_growth is not None:
        solution.rows()  # refuses a rate that this series cannot have
    # Only these two can have more to say once the components are known. Otherwise they wait until asked for.
    if solution.annual_totals or (is_count and not solution.log):
        (below,) = (fitted.columns["adjusted"] < 0).nonzero()
        if is_count and len(below):
            notes.alert(
                f"The adjusted series is negative at {series.timeline.spell(below)}, although no value is. For "
                "small counts, aggregate to a lower frequency, or add a constant and pass log=True. For a closure, "
                "make the zeros missing."
            )
    target = published is not None and solution.annual_totals
    if target and len(missed := missed_totals(series, fitted.columns, target, solution.transform)):
        notes.add(
            f"The annual totals do not hold from {series.timeline.spell(missed)}, where the factors are kept as "
            "published. An update that revises some date of each such year restores them."
        )
    return fitted


def restore(series: Series, spec: Spec, published: Published | None = None) -> Solution:
    """Return the solution that a result's own spec describes. Nothing is chosen, and no limit of a run applies."""
    if spec.log is True and may_be_closed(series):
        solution = in_logs(series, spec, Notes(), _as_specified)
    else:
        solution = _as_specified(series, spec, Notes())
    return projected(replace(solution, published=published), spec)


def _as_specified(series: Series, spec: Spec, notes: Notes) -> Solution:
    y, design, transform = in_data_units(series, spec), given_design(series, spec, notes), transform_of(spec.log)
    cycle_from = spec.cycle_from or "trend_cycle"

    def fitted(model: Arima) -> Identified:
        fit = evaluate(model, transform.forward(y), design.matrix(len(y)), design.fixed_at())
        return Identified(bool(spec.log), design, _on_span(series, spec, fit))

    if spec.model is not None and isinstance(spec.method, X11):
        found = fitted(spec.model)
        lamb = smoothing(spec.lamb, spec.cutoff, series.timeline.frequency, cycle_from)
        return _solution(series, y, spec, found, _x11(spec.method, found, lamb, cycle_from))
    if spec.model is None or not (models := split(spec.model, spec.lamb, cycle_from, spec.seasonal_root)[0]):
        raise ModelError(
            f"The saved model, {spec.model}, has no admissible decomposition, so only the saved components can be "
            "shown. Update the result with its data to estimate the model again."
        )
    return _solution(series, y, spec, fitted(spec.model), ModelBased(models))


def _on_span(series: Series, spec: Spec, fit: Fit) -> Fit:
    rows, first = estimation_rows(series, spec), series.extent.start
    return on_span(fit, slice(rows.start - first, rows.stop - first))


def _x11(options: X11, found: Identified, lamb: float | None, cycle_from: str) -> X11Method:
    assert lamb is not None  # months and quarters always have one
    return X11Method.of(run_x11(options, found.design, found.fit, transform_of(found.log)), lamb, cycle_from)


def _solution(series: Series, y: Array, spec: Spec, found: Identified, method: Method) -> Solution:
    totals, centring = spec.annual_totals or False, spec.centring or "year"
    solution = Solution(series, y, transform_of(found.log), found.design, found.fit, method, totals, centring=centring)
    return replace(solution, long_run_growth=spec.long_run_growth)


def solve(series: Series, spec: Spec, notes: Notes, outliers_from: int | None = None) -> Solution:
    """Identify and estimate whatever the spec leaves open. `outliers_from` limits the search for outliers."""
    cycle_from = spec.cycle_from or "trend_cycle"
    lamb = smoothing(spec.lamb, spec.cutoff, series.timeline.frequency, cycle_from)
    check_values(series, spec)
    if isinstance(spec.method, X11):
        check_for_x11(series, spec.method)
    y = in_data_units(series, spec)
    request = build_request(series, y, spec, notes)
    if request.outliers_from is not None and outliers_from is not None:
        request = replace(request, outliers_from=outliers_from)

    decompositions = Decompositions(series.timeline, lamb, cycle_from, spec.seasonal_root)
    # X-11 needs only forecasts, so any model will do.
    admissibility = Admissibility() if isinstance(spec.method, X11) else decompositions.admissibility
    extent, rows = series.extent, estimation_rows(series, spec)
    part = y[rows.start - extent.start : rows.stop - extent.start]
    if rows != extent:
        check_length(part, request, "span", notes)
    if rows != extent and request.model is None:
        inside = {x for x in request.design.outliers if x.is_within(rows)}
        design = replace(request.design.with_outliers(inside), first=rows.start)
        chosen = identify_with_fixed(part, replace(request, design=design), admissibility)
        design = replace(request.design, harmonics=chosen.design.harmonics)
        if not design.calendar:
            design = replace(design, country=chosen.design.country, calendar=chosen.design.calendar)
        if request.tests_regressors:
            design = replace(design, regressors=chosen.design.regressors)
        request = Request(design, chosen.log, model=chosen.fit.model, outliers_from=request.outliers_from)
    check_length(y, request, "series", notes)
    found = identify_with_fixed(y, request, admissibility)

    method: Method
    if isinstance(spec.method, X11):
        fit = _on_span(series, spec, require_accurate(found.fit))
        method = _x11(spec.method, found._replace(fit=fit), lamb, cycle_from)
    else:
        fit, models = decompositions.decomposed(found.fit, notes)
        fit, method = _on_span(series, spec, fit), ModelBased(models)
    remark_on_choices(found, method, series, spec, notes)
    check_chosen_scale(spec, found, notes)
    warn_of_changed_coefficients(fit.model, found.design, notes)
    return _solution(series, y, spec, found._replace(fit=fit), method)
