"""The cycles that `comovement` compares, each on the dates of the reference."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from amb.arima.regression import filled
from amb.batch.many import Batch, decompose_many, outcomes_of
from amb.components.units import DATA_UNITS, PERCENT, Estimates
from amb.errors import InputError
from amb.filters.result import FilterResult, series_of
from amb.pipeline.episodes import episodes as episodes_among
from amb.pipeline.fitted import FittedSeries
from amb.results.decomposition import Decomposition, fitted_of
from amb.series import Series, Timeline
from amb.support.notes import Notes
from amb.support.types import Array, Data
from amb.support.wording import listing, quote
from amb.turning.phases import without_rounding
from amb.turning.rules import turning_points

Result = Decomposition | FilterResult


class Cycle(NamedTuple):
    """A cycle in its `unit`, and its phase: 1 in an expansion and 0 in a recession. Both are NaN where left out.

    `with_shocks` is the cycle before the dates of its shocks were left out.
    """

    values: Array
    phase: Array
    with_shocks: Array
    unit: str


def results_of(data: Data, reference: str, notes: Notes) -> Mapping[str, Result]:
    """Return the results by name. Data that are not yet decomposed are decomposed automatically."""
    if isinstance(data, Result):
        raise InputError('comovement needs several series. Pass a mapping, as in {"gdp": fit, "hours": other}.')
    if isinstance(data, Mapping) and any(isinstance(item, Result) for item in data.values()):
        raw = [str(name) for name, item in data.items() if not isinstance(item, Result)]
        if raw:
            raise InputError(f"The mapping mixes results with plain data: {listing(raw, 3)}. Decompose those first.")
        results = {str(name): item for name, item in data.items()}
        failed = {}
    else:
        batch = data if isinstance(data, Batch) else decompose_many(data)
        results = {name: batch[name] for name in batch}
        failed = {name: x.row["error"] for name, x in outcomes_of(batch).by_name.items() if not x.ok}
    if reference in failed:
        raise InputError(f"The reference, {quote(reference)}, could not be decomposed. {failed[reference]}")
    if reference not in results:
        raise InputError(f"reference={reference!r} is not among the series. Choose from {listing(results, 8)}.")
    if len(results) < 2:
        raise InputError("comovement needs at least one series beside the reference. Pass more.")
    if failed:
        notes.alert(
            f"{listing(failed, 3)} could not be decomposed, and {'is' if len(failed) == 1 else 'are'} left out."
        )
    return results


def series_behind(result: Result) -> Series:
    return series_of(result) if isinstance(result, FilterResult) else fitted_of(result).series


def rows_of_span(series: Series, span: Any) -> slice:
    """Return the rows of a series that lie within (first, last)."""
    rows = series.extent
    timeline = series.timeline
    if span is None:
        return rows
    if not isinstance(span, list | tuple) or len(span) != 2:
        raise InputError(f'span={span!r} must be (first, last), such as ("1985", None).')
    first, last = span
    start = rows.start if first is None else max(timeline.locate(first, edge="first"), rows.start)
    stop = rows.stop if last is None else min(timeline.locate(last, edge="last") + 1, rows.stop)
    if start >= stop:
        raise InputError(
            f"span={span!r} holds no date of the reference, which runs from {timeline.label(rows.start)} to "
            f"{timeline.label(rows.stop - 1)}. Give dates within those."
        )
    return slice(start, stop)


def cycle_of(name: str, result: Result, component: str, episodes: bool, timeline: Timeline, rows: slice) -> Cycle:
    """Return a result's cycle on some rows of the reference's timeline."""
    series = series_behind(result)
    shift = _shift(name, series.timeline, timeline)
    if isinstance(result, FilterResult):
        with_shocks, unit = _of_filter(name, result, component)
    else:
        with_shocks, unit = _of_model(fitted_of(result), component)
    size = 100.0 if unit == PERCENT else float(np.nanmax(np.abs(series.values)))
    if not np.nan_to_num(without_rounding(with_shocks, size)).any():
        raise InputError(f"The {component} of {quote(name)} is zero at every date, so it moves with nothing. Drop it.")

    values = with_shocks.copy()
    if isinstance(result, Decomposition) and not episodes:
        values[_rows_of_shocks(fitted_of(result), component)] = np.nan
    # A shock that two series share would give both the same turns, so the phases are dated without it.
    interpolated = np.where(np.isnan(with_shocks), np.nan, filled(values))
    rising = turning_points(interpolated, "amplitude", timeline.per_year).rising(len(values))
    phase = np.where(np.isnan(values), np.nan, rising)

    own_rows = np.arange(rows.start, rows.stop) - shift
    return Cycle(_at(values, own_rows), _at(phase, own_rows), _at(with_shocks, own_rows), unit)


def _at(values: Array, rows: np.ndarray) -> Array:
    """Return the values at some rows, with NaN for the rows that lie outside them."""
    is_inside = (rows >= 0) & (rows < len(values))
    return np.where(is_inside, values.take(rows, mode="clip"), np.nan)


def _shift(name: str, own: Timeline, reference: Timeline) -> int:
    """Return the row of the reference at which a series begins."""
    if own.period != reference.period:
        raise InputError(
            f"{quote(name)} has a frequency of {own.period} values a year, and the reference of {reference.period}. "
            "Aggregate the series to one frequency, and decompose them again."
        )
    shift, offset = divmod(own.origin - reference.origin, reference.step)
    if offset or replace(own, origin=reference.origin, fiscal=reference.fiscal) != reference:
        raise InputError(
            f"{quote(name)} has other periods than the reference: it begins at {own.label(0)}, and that at "
            f"{reference.label(0)}. Give all the series one kind of dates."
        )
    return shift


def _of_model(fitted: FittedSeries, component: str) -> tuple[Array, str]:
    """Return a decomposition's cycle or deviation, and its unit."""
    unit = fitted.estimates.swing_unit(fitted.growth_in_percent)
    return fitted.estimates.converted(component, fitted.columns[component], unit), unit


def _of_filter(name: str, result: FilterResult, component: str) -> tuple[Array, str]:
    """Return a filter's cycle or deviation, and its unit."""
    if component not in result.components.columns:
        raise InputError(f"{quote(name)} comes from {result.method}, which gives no {component}. Choose another.")
    values = result.components[component].to_numpy()
    if not result.log:
        return values, DATA_UNITS
    return Estimates({}, log=True).in_percent(component, values), PERCENT


def _rows_of_shocks(fitted: FittedSeries, component: str) -> np.ndarray:
    """Return the rows of the shocks in the cycle, and of closures. The deviation also has those of the irregular."""
    closed = np.flatnonzero((fitted.columns["adjusted"] == 0) & fitted.log)
    if not fitted.spec.outliers:  # a saved result then need not be computed again
        return closed
    design = fitted.solution.design
    outliers = design.shocks if component == "cycle" else design.outliers
    found = episodes_among(design, fitted.solution.fit, outliers)
    return np.concatenate([closed, *(episode.rows for episode in found if episode.effect.any())])
