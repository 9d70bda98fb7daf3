"""From a series and a spec to a fitted model, with the method that turns it into components."""

from dataclasses import replace
from functools import partial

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
from amb.pipeline.projection import check_projection, warn_of_few_releases, with_projection
from amb.pipeline.remarks import remark_on_choices, remark_on_components, remark_on_data
from amb.pipeline.shocks import placed
from amb.pipeline.slips import with_slips
from amb.pipeline.solution import Published, Solution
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
from amb.pipeline.zeros import closures_under, in_logs, may_be_closed, with_or_without_logs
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
    """Decompose a series, and leave it to the caller to look for typing errors.

    `outliers_from` is the first row that is searched for outliers, and `published` holds any factors to keep.
    """
    notes = Notes(series.notes)
    note_calendar_regressors(series.timeline, spec, notes)
    series = apply_weekly_convention(series, spec, notes)
    scaled = on_scale_of_mode(series, spec)
    if may_be_closed(series):
        solution = with_or_without_logs(series, scaled, notes, partial(solve, outliers_from=outliers_from))
    else:
        solution = solve(series, scaled, notes, outliers_from)
    remark_on_data(solution, notes)

    if published is not None:
        solution = replace(solution, published=published)
    slip_factors = solution.slip_factors  # no later step changes them
    solution = placed(solution, spec, notes)
    solution = with_projection(solution, spec)
    warn_of_few_releases(series, notes)
    check_projection(solution, notes)
    if spec.long_run_growth is not None:
        solution.rows()  # refuses a rate that this series cannot have

    fitted = FittedSeries(solution, spec, notes, slip_factors=slip_factors)
    remark_on_components(fitted, notes)
    return fitted


def restore(series: Series, spec: Spec, published: Published | None = None) -> Solution:
    """Return the solution that a result's own spec describes. Nothing is chosen, and no limit of a run applies."""
    if spec.log is True and may_be_closed(series):
        solution = in_logs(series, closures_under(spec, series), spec, Notes(), _as_specified)
    else:
        solution = _as_specified(series, spec, Notes())
    return with_projection(replace(solution, published=published), spec)


def _as_specified(series: Series, spec: Spec, notes: Notes) -> Solution:
    """Return the solution of a spec that leaves nothing open. Only the regression is estimated."""
    y = in_data_units(series, spec)
    design = given_design(series, spec, notes)
    cycle_from = spec.cycle_from or "trend_cycle"

    def fitted(model: Arima) -> Identified:
        fit = evaluate(model, transform_of(spec.log).forward(y), design.matrix(len(y)), design.fixed_at())
        return Identified(bool(spec.log), design, _on_span(series, spec, fit))

    if spec.model is not None and isinstance(spec.method, X11):
        found = fitted(spec.model)
        lamb = smoothing(spec.lamb, spec.cutoff, series.timeline.frequency, cycle_from)
        return _solution(series, y, spec, found, _x11(spec.method, found, lamb, cycle_from))
    if spec.model is not None:
        models, _ = split(spec.model, spec.lamb, cycle_from, spec.seasonal_root)
        if models is not None:
            return _solution(series, y, spec, fitted(spec.model), ModelBased(models))
    raise ModelError(
        f"The saved model, {spec.model}, has no admissible decomposition, so only the saved components can be "
        "shown. Update the result with its data to estimate the model again."
    )


def _on_span(series: Series, spec: Spec, fit: Fit) -> Fit:
    """Return the fit with its mean and σ estimated on the spec's span."""
    return on_span(fit, _dates_of_span(series, spec))


def _dates_of_span(series: Series, spec: Spec) -> slice:
    """Return the dates of the span, counted from the first value of the series."""
    rows = estimation_rows(series, spec)
    return slice(rows.start - series.extent.start, rows.stop - series.extent.start)


def _x11(options: X11, found: Identified, lamb: float | None, cycle_from: str) -> X11Method:
    assert lamb is not None  # months and quarters always have one
    return X11Method.of(run_x11(options, found.design, found.fit, transform_of(found.log)), lamb, cycle_from)


def _solution(series: Series, y: Array, spec: Spec, found: Identified, method: Method) -> Solution:
    return Solution(
        series=series,
        y=y,
        transform=transform_of(found.log),
        design=found.design,
        fit=found.fit,
        method=method,
        annual_totals=spec.annual_totals or False,
        centring=spec.centring or "year",
        long_run_growth=spec.long_run_growth,
    )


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
    rows = estimation_rows(series, spec)
    if rows != series.extent:
        in_span = y[_dates_of_span(series, spec)]
        check_length(in_span, request, "span", notes)
        if request.model is None:
            request = _with_choices_of_span(request, in_span, rows, admissibility)
    check_length(y, request, "series", notes)
    found = identify_with_fixed(y, request, admissibility)

    method: Method
    if isinstance(spec.method, X11):
        fit = _on_span(series, spec, require_accurate(found.fit))
        method = _x11(spec.method, found._replace(fit=fit), lamb, cycle_from)
    else:
        fit, models = decompositions.decomposed(found.fit, notes)
        fit = _on_span(series, spec, fit)
        method = ModelBased(models)
    remark_on_choices(found, method, series, spec, notes)
    check_chosen_scale(spec, found, notes)
    warn_of_changed_coefficients(fit.model, found.design, notes)
    return _solution(series, y, spec, found._replace(fit=fit), method)


def _with_choices_of_span(request: Request, y: Array, rows: slice, admissibility: Admissibility) -> Request:
    """Identify the values `y` of the span's `rows`, and return a request that leaves only the outliers open."""
    inside = {x for x in request.design.outliers if x.is_within(rows)}
    design_of_span = replace(request.design.with_outliers(inside), first=rows.start)
    chosen = identify_with_fixed(y, replace(request, design=design_of_span), admissibility)

    design = replace(request.design, harmonics=chosen.design.harmonics)
    if not design.calendar:
        design = replace(design, country=chosen.design.country, calendar=chosen.design.calendar)
    if request.tests_regressors:
        design = replace(design, regressors=chosen.design.regressors)
    return Request(design, chosen.log, model=chosen.fit.model, outliers_from=request.outliers_from)
