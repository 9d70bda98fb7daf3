"""From a series and a spec to a fitted, admissible model with its component models."""

from dataclasses import replace
from functools import partial

import numpy as np

from amb.algebra.small import extremes
from amb.arima.model import Arima
from amb.arima.regression import Fit, empty_seasons, evaluate, require_accurate
from amb.components.admissible import nearest_admissible
from amb.components.canonical import ComponentModels, smoothing, split
from amb.errors import ModelError
from amb.identify.held import identify_holding
from amb.identify.ranking import Admissibility
from amb.identify.request import Identified, Request
from amb.io.spacing import skips_holidays
from amb.names import WEEKS_A_YEAR
from amb.notes import Notes
from amb.pipeline.fiscal import note_calendar_regressors
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.frequent import as_spec_counts_weeks, note_week_end
from amb.pipeline.given import (
    build_request,
    calendar_choices,
    check_length,
    check_values,
    estimation_rows,
    given_design,
    in_data_units,
    with_accurate_filters,
)
from amb.pipeline.held import check_chosen_scale, remark_on_held
from amb.pipeline.releases import projected, remark
from amb.pipeline.shocks import placed
from amb.pipeline.solution import Published, Solution
from amb.pipeline.totals import missed_totals
from amb.series import Series
from amb.series.transform import transform_of
from amb.spec.spec import Spec
from amb.wording import listing


def run(
    series: Series, spec: Spec, *, outliers_from: int | None = None, published: Published | None = None
) -> FittedSeries:
    """Decompose a series that has been read."""
    notes = Notes(series.notes)
    note_calendar_regressors(series.timeline, spec, notes)
    series = as_spec_counts_weeks(series, spec, notes)
    solution = solve(series, spec, notes, outliers_from)
    solution = placed(solution if published is None else replace(solution, published=published), spec, notes)
    remark(solution := projected(solution, spec), notes)
    fitted, is_count = FittedSeries(solution, spec, notes), extremes(solution.y)[0] >= 0
    # Only these two can have more to say once the components are known. Otherwise they wait until asked for.
    if solution.annual_totals or (is_count and not solution.log):
        (below,) = (fitted.columns["adjusted"] < 0).nonzero()
        if is_count and len(below):
            notes.alert(
                f"The adjusted series is negative at {series.timeline.spell(below)}, although no value is. For "
                "small counts, aggregate to a lower frequency, or add a constant and pass log=True."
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
    y, design, transform = in_data_units(series, spec), given_design(series, spec, Notes()), transform_of(spec.log)
    cycle_from = spec.cycle_from or "trend_cycle"
    if spec.model is None or not (models := split(spec.model, spec.lamb, cycle_from, spec.seasonal_root)[0]):
        raise ModelError(
            f"The saved model, {spec.model}, has no admissible decomposition, so only the saved components can be "
            "shown. Update the result with its data to estimate the model again."
        )
    fit = evaluate(spec.model, transform.forward(y), design.matrix(len(y)), design.held_at())
    return projected(Solution(series, y, transform, design, fit, models, spec.annual_totals or False, published), spec)


def solve(series: Series, spec: Spec, notes: Notes, outliers_from: int | None = None) -> Solution:
    """Identify and estimate whatever the spec leaves open. `outliers_from` limits the search for outliers."""
    cycle_from = spec.cycle_from or "trend_cycle"
    lamb = smoothing(spec.lamb, spec.cutoff, series.timeline.frequency, cycle_from)
    check_values(series, spec)
    y = in_data_units(series, spec)
    request = build_request(series, y, spec, notes)
    if request.outliers_from is not None and outliers_from is not None:
        request = replace(request, outliers_from=outliers_from)

    decompositions: dict[Arima, tuple[ComponentModels | None, float]] = {}
    replacements: dict[Fit, Fit] = {}

    def components_of(model: Arima) -> ComponentModels | None:
        if (found := decompositions.get(model)) is None:
            found = decompositions[model] = split(model, lamb, cycle_from, spec.seasonal_root)
        return found[0]

    def nearest(fit: Fit) -> Fit:
        if fit not in replacements:
            with_model = partial(evaluate, y=fit.y, regressors=fit.regressors, held=fit.held)
            near = nearest_admissible(fit.model, lambda other: with_model(other).loglik, spec.seasonal_root)
            replacements[fit] = with_model(near)
        return replacements[fit]

    extent, admissibility = series.extent, Admissibility(lambda model: components_of(model) is not None, nearest)
    if request.model is None and (rows := estimation_rows(series, spec)) != extent:
        part = y[rows.start - extent.start : rows.stop - extent.start]
        check_length(part, request, "span", notes)
        inside = {x for x in request.design.outliers if x.is_within(rows)}
        design = replace(request.design.with_outliers(inside), first=rows.start)
        chosen = identify_holding(part, replace(request, design=design), admissibility)
        design = replace(request.design, harmonics=chosen.design.harmonics)
        if not design.calendar:
            design = replace(design, country=chosen.design.country, calendar=chosen.design.calendar)
        if request.tests_regressors:
            design = replace(design, regressors=chosen.design.regressors)
        request = Request(design, chosen.log, model=chosen.fit.model, outliers_from=request.outliers_from)
    check_length(y, request, "series", notes)
    found = identify_holding(y, request, admissibility)

    fit = found.fit
    if (model := with_accurate_filters(fit.model, notes)) is not fit.model:
        fit = evaluate(model, fit.y, fit.regressors, fit.held)
    if not admissibility.holds(model):
        fit = nearest(fit)
        notes.alert(f"{model} has no admissible decomposition. It was replaced by {fit.model}, which has one.")
    models = components_of(require_accurate(fit).model)
    assert models is not None
    _remark(found, models, series, spec, notes)
    check_chosen_scale(spec, found, notes)
    remark_on_held(model, found.design, notes)
    return Solution(series, y, transform_of(found.log), found.design, fit, models, spec.annual_totals or False)


def _remark(found: Identified, models: ComponentModels, series: Series, spec: Spec, notes: Notes) -> None:
    timeline, fit = series.timeline, found.fit
    for sentence in found.notes:
        notes.alert(sentence)
    kept = {x.name for x in found.design.regressors}
    if spec.test_regressors and (weak := [x.name for x in spec.regressors or () if x.name not in kept]):
        notes.add(f"Of the regressors that were tested, these are left out: {listing(weak)}.")
    note_week_end(series, spec, notes)
    if found.design.calendar and not found.design.country and calendar_choices(spec, timeline)[0]:
        notes.add(
            "Plain weekdays fit better than the calendar's holidays, which are left out. List terms to force them."
        )
    (gaps,) = np.isnan(fit.y).nonzero()
    if fit.has_empty_seasons:
        empty = empty_seasons(fit.y, timeline.seasonal_lag)
        gaps = gaps[~np.isin(gaps % timeline.seasonal_lag, empty)]
        turn, seasons = ("week", "days") if timeline.is_daily else ("year", "seasons")
        notes.alert(
            f"The series has no value at {timeline.spell(found.design.first + empty)}, nor then in any other {turn}. "
            f"Those {seasons} get no seasonal effect, so their forecasts are of the adjusted series, and the effects "
            "of the others are centred among themselves."
        )
    if len(gaps) and skips_holidays(timeline, np.flatnonzero(~np.isnan(fit.y))):
        notes.add(f"Weekdays without a value are taken as holidays: {timeline.spell(found.design.first + gaps, 3)}.")
    elif len(gaps):
        where = timeline.spell(found.design.first + gaps)
        notes.add(f"The series has no value at {where}. The components there are interpolated by the model.")
    if models.seasonal is None and found.design.harmonics:
        notes.add(
            f"The model has no moving {'week' if timeline.is_daily else 'year'}, so the seasonal is the fixed year."
        )
    elif models.seasonal is None:
        has_fixed_seasons = any(x.component == "seasonal" for x in found.design.regressors)
        if spec.seasonal is not False and timeline.period != 1 and not has_fixed_seasons:
            was_tested = spec.model is None and spec.seasonal_order is None
            found_or_given = "No seasonality was found" if was_tested else "The model has no seasonality"
            notes.add(f"{found_or_given}, so `adjusted` is the series less any calendar effects.")
    elif timeline.seasonal_lag == 52 and timeline.dated:
        notes.add(
            "The seasonal repeats every 52 weeks. A year is a day or two longer, so a 53rd week counts as the "
            "first of the next round, and the pattern is allowed to move with the calendar."
        )
        if calendar_choices(spec, timeline)[0]:
            notes.add(f"The calendar's holidays are tested only at the period {WEEKS_A_YEAR}, and not at 52.")
