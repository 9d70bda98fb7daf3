"""Decide between logs and levels for a series that has zeros and no negative value."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from amb.arima.regression import evaluate
from amb.arima.span import on_span
from amb.errors import AmbError
from amb.pipeline.closures import Closures, closures_of
from amb.pipeline.solution import Solution
from amb.pipeline.validate import country_of, has_automatic_logs
from amb.series import Series
from amb.spec.spec import Spec, given_seasonal_order
from amb.support.notes import Notes

MANY_OUTLIERS = 0.1  # share of the values, above which levels do not describe the series
WIDE_RANGE = 100.0  # the largest value over the least positive one

Solve = Callable[[Series, Spec, Notes], Solution]


def may_be_closed(series: Series) -> bool:
    """Say whether a series has zeros and positive values, and no other."""
    values = series.values
    return bool((values == 0).any() and (values > 0).any() and not (values < 0).any())


def with_or_without_logs(series: Series, spec: Spec, notes: Notes, solve: Solve) -> Solution:
    """Solve a series that `may_be_closed`. Logs take its zeros for gaps.

    They are chosen for the closures of a seasonal business, and for a series of so wide a range that levels fail.
    """
    if has_automatic_logs(spec):
        return in_logs(series, closures_under(spec, series), spec, notes, solve)
    if spec.log is not None:  # logs refuse the zeros, unless the data are logs already
        return solve(series, spec, notes)

    closures = closures_under(spec, series)
    may_have_seasons = spec.seasonal is not False and series.timeline.period != 1
    if closures.is_plausible and may_have_seasons:
        must_be_seasonal = closures.seasonal.any() and given_seasonal_order(spec) is None
        seasonal = True if must_be_seasonal else spec.seasonal
        logs, notes_of_logs = _try_without_zeros(series, closures, replace(spec, log=True, seasonal=seasonal), solve)
        if logs is not None and (logs.method.has_seasonal_model or logs.design.harmonics):
            notes.extend(notes_of_logs)
            return logs

    notes_of_levels = Notes()
    levels = solve(series, spec, notes_of_levels)
    if _levels_fail(levels):
        logs, notes_of_logs = _try_without_zeros(series, closures, spec, solve)
        if logs is not None and logs.log:
            notes.extend(notes_of_logs)
            return logs
    notes.extend(notes_of_levels)
    return levels


def closures_under(spec: Spec, series: Series) -> Closures:
    """Classify the zeros of a series, with the holidays of the spec's calendar."""
    return closures_of(series, country_of(series, spec))


def _try_without_zeros(series: Series, closures: Closures, spec: Spec, solve: Solve) -> tuple[Solution | None, Notes]:
    """Return the solution without the zeros and its notes, or `None` if the other values are too few for one."""
    notes = Notes()
    try:
        return in_logs(series, closures, spec, notes, solve), notes
    except AmbError:
        return None, notes


def _levels_fail(levels: Solution) -> bool:
    """Say whether a series of a wide range gets many outliers, or a negative trend, when it is modelled in levels."""
    y = levels.y
    if np.nanmax(y) < WIDE_RANGE * y[y > 0].min():
        return False
    has_many_outliers = len(levels.design.outliers) > MANY_OUTLIERS * len(y)
    return has_many_outliers or bool(levels.columns()["trend"].min() < 0)


def in_logs(series: Series, closures: Closures, spec: Spec, notes: Notes, solve: Solve) -> Solution:
    """Solve the series from its first positive value to its last, and then extend that to the zeros at its ends."""
    positive = replace(series, values=np.where(series.values == 0, np.nan, series.values))
    found = replace(solve(positive, spec, notes), series=series, closures=closures)
    extent = series.extent
    if positive.extent == extent:
        return found

    y = positive.values[extent]
    design = replace(found.design, first=extent.start)
    fit = evaluate(found.fit.model, found.transform.forward(y), design.matrix(len(y)), design.fixed_at())
    if found.fit.span:
        dates = found.fit.span.dates
        shift = positive.extent.start - extent.start
        fit = on_span(fit, slice(dates.start + shift, dates.stop + shift))
    return replace(found, y=y, design=design, fit=fit)
