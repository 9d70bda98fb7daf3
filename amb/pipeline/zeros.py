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
from amb.spec.spec import Spec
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
        return in_logs(series, spec, notes, solve)
    if spec.log is not None:  # logs refuse the zeros, unless the data are logs already
        return solve(series, spec, notes)

    closures = _closures(series, spec)
    may_have_seasons = spec.seasonal is not False and series.timeline.period != 1
    if closures.is_plausible and may_have_seasons:
        leaves_seasons_open = spec.seasonal_order is None and spec.model is None
        seasonal = True if closures.seasonal.any() and leaves_seasons_open else spec.seasonal
        found, said = _tried(series, replace(spec, log=True, seasonal=seasonal), solve)
        if found is not None and (found.method.has_seasonal_model or found.design.harmonics):
            notes.extend(said)
            return found

    said = Notes()
    found = solve(series, spec, said)
    if _levels_fail(found):
        logs, said_of_logs = _tried(series, spec, solve)
        if logs is not None and logs.log:
            found, said = logs, said_of_logs
    notes.extend(said)
    return found


def _closures(series: Series, spec: Spec) -> Closures:
    return closures_of(series, country_of(series, spec))


def _tried(series: Series, spec: Spec, solve: Solve) -> tuple[Solution | None, Notes]:
    """Return the solution without the zeros and its notes, or `None` if the other values are too few for one."""
    notes = Notes()
    try:
        return in_logs(series, spec, notes, solve), notes
    except AmbError:
        return None, notes


def _levels_fail(levels: Solution) -> bool:
    y = levels.y
    if np.nanmax(y) < WIDE_RANGE * y[y > 0].min():
        return False
    has_many_outliers = len(levels.design.outliers) > MANY_OUTLIERS * len(y)
    return has_many_outliers or bool(levels.columns()["trend"].min() < 0)


def in_logs(series: Series, spec: Spec, notes: Notes, solve: Solve) -> Solution:
    """Solve the series from its first positive value to its last, and then extend that to the zeros at its ends."""
    positive = replace(series, values=np.where(series.values == 0, np.nan, series.values))
    found, extent = solve(positive, spec, notes), series.extent
    closures = _closures(series, spec)
    found = replace(found, series=series, closures=closures)
    if positive.extent == extent:
        return found
    y, design = positive.values[extent], replace(found.design, first=extent.start)
    fit = evaluate(found.fit.model, found.transform.forward(y), design.matrix(len(y)), design.fixed_at())
    if span := found.fit.span:
        shift = positive.extent.start - extent.start
        fit = on_span(fit, slice(span.dates.start + shift, span.dates.stop + shift))
    return replace(found, y=y, design=design, fit=fit)
