"""From a series and a spec to a fitted, admissible model with its component models."""

from dataclasses import replace

from amb.arima.model import Arima
from amb.arima.regression import evaluate, require_accurate
from amb.components.admissible import nearest_admissible
from amb.components.canonical import ComponentModels, smoothing, split
from amb.identify.automatic import identify
from amb.identify.design import spell_rows
from amb.identify.request import Identified, Request
from amb.pipeline.choices.events import is_within
from amb.pipeline.choices.spec import Spec
from amb.pipeline.notes import Notes
from amb.pipeline.request import build_request, check_length, estimation_rows, levels, with_accurate_filters
from amb.pipeline.solution import Solution
from amb.series import Series


def solve(series: Series, spec: Spec, notes: Notes, outliers_from: int | None = None) -> Solution:
    """Identify and estimate whatever the spec leaves open. `outliers_from` limits the search for outliers."""
    cycle_from = spec.cycle_from or "trend_cycle"
    lamb = smoothing(spec.lamb, spec.cutoff, series.timeline.period, cycle_from)
    y = levels(series, spec)
    request = build_request(series, y, spec, notes)
    if request.outliers_from is not None and outliers_from is not None:
        request = replace(request, outliers_from=outliers_from)

    decompositions: dict[Arima, ComponentModels | None] = {}

    def components_of(model: Arima) -> ComponentModels | None:
        if model not in decompositions:
            decompositions[model] = split(model, lamb, cycle_from)[0]
        return decompositions[model]

    extent = series.extent
    if request.model is None and (rows := estimation_rows(series, spec)) != extent:
        part = y[rows.start - extent.start : rows.stop - extent.start]
        check_length(part, request, "span", notes)
        inside = {x for x in request.design.outliers if is_within(x, rows)}
        design = replace(request.design.with_outliers(inside), first=rows.start)
        chosen = identify(part, replace(request, design=design), lambda m: components_of(m) is not None)
        design = replace(request.design, calendar=request.design.calendar or chosen.design.calendar)
        request = Request(design, chosen.log, model=chosen.fit.model, outliers_from=request.outliers_from)
    check_length(y, request, "series", notes)
    found = identify(y, request, lambda model: components_of(model) is not None)

    fit = found.fit
    model = with_accurate_filters(fit.model, notes)
    if components_of(model) is None:
        near = nearest_admissible(model, lambda rival: evaluate(rival, fit.y, fit.regressors).loglik)
        notes.warn(f"{model} has no admissible decomposition. It was replaced by {near}, which has one.")
        model = near
    if model is not fit.model:
        fit = evaluate(model, fit.y, fit.regressors)
    models = components_of(require_accurate(fit).model)
    assert models is not None
    _remark(found, models, series, spec, notes)
    return Solution(series, y, found.log, found.design, fit, models, bool(spec.annual_totals))


def _remark(found: Identified, models: ComponentModels, series: Series, spec: Spec, notes: Notes) -> None:
    timeline, fit = series.timeline, found.fit
    for sentence in found.notes:
        notes.warn(sentence)
    if len(fit.gaps):
        where = spell_rows(timeline, found.design.first + fit.gaps)
        notes.add(f"The series has no value at {where}. The components there are interpolated by the model.")
    if models.seasonal is None:
        if spec.seasonal is not False and timeline.period != 1:
            was_tested = spec.model is None and spec.seasonal_order is None
            found_or_given = "No seasonality was found" if was_tested else "The model has no seasonality"
            notes.add(f"{found_or_given}, so `adjusted` is the series less any calendar effects.")
    elif timeline.period == 52 and timeline.dated:
        notes.add(
            "The seasonal repeats every 52 weeks. A year is a day or two longer, so a 53rd week counts as the "
            "first of the next round, and the pattern is allowed to move with the calendar."
        )
