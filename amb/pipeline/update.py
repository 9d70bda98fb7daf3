"""The production round: the same series again, revised or longer, under an office's revision policy."""

from dataclasses import replace
from typing import Any

import numpy as np

from amb.errors import InputError
from amb.pipeline.choices.events import AUTOMATIC, asks_for_search, is_automatic, parse_events
from amb.pipeline.choices.regressors import StoredRegressor, extended, further_values
from amb.pipeline.choices.spec import Spec, afresh
from amb.pipeline.result import Decomposition, run
from amb.pipeline.solution import Published, Solution
from amb.series import Series, as_series

POLICIES = ("none", "filter", "coefficients", "all")
ADJUSTMENTS = ("seasonal", "calendar")  # the rows of `Published`
PROJECTED_YEARS = 10  # how long a run of refit="none" can live on one projection


def under_policy(spec: Spec, refit: str) -> Spec:
    """Return a result's spec with the choices that a policy makes again left open."""
    if refit not in POLICIES:
        raise InputError(f"refit={refit!r} must be one of {', '.join(map(repr, POLICIES))}.")
    if refit == "all":
        origin = afresh(spec)
        return replace(origin, _origin=origin)
    return replace(spec, model=None) if refit == "coefficients" else spec


def update(
    old: Decomposition, data: Any, refit: str, outliers: Any, regressors: Any, revise_from: Any
) -> Decomposition:
    before = old._solution
    series = _successor(before.series, data)
    timeline = series.timeline
    shift = timeline.locate(before.series.timeline.label(0))  # the new row of the old row 0
    if series.extent.start >= shift + before.series.extent.stop:
        raise InputError(
            f"The new data begin at {timeline.label(series.extent.start)}, after the earlier ones end. "
            "Pass the whole series, with the new values at its end."
        )
    spec = under_policy(old.spec, refit)
    assert spec._origin is not None
    origin = spec._origin

    added = Spec(outliers=outliers).outliers or ()
    given = tuple(text for text in added if not is_automatic(text))
    for text, events in parse_events(given, (), timeline).items():
        if all(not series.extent.start <= event.row < series.extent.stop for event in events):
            raise InputError(f"{text!r} lies outside the series. Correct its date, or leave it out.")
    if given:  # the user's own outliers outlast a fresh identification
        origin = replace(origin, outliers=(*_listed(origin), *given))
    spec = replace(spec, outliers=(*_listed(spec), *added), _origin=origin)
    if regressors is not None:
        newer = _newer_regressors(regressors, origin, series)
        origin = replace(origin, regressors=extended(origin.regressors or (), newer, timeline))
        spec = replace(spec, regressors=extended(spec.regressors or (), newer, timeline), _origin=origin)
        before = with_regressors(before, newer)

    try:
        until = None if revise_from is None else timeline.locate(revise_from, edge="first")
    except InputError as error:
        raise InputError(f"In revise_from: {error}") from None
    published = None
    if refit == "none" or until is not None:
        published = _published(before, shift, None if refit == "none" else until, series)
        spec = replace(spec, log=old.spec.log)  # published factors mean nothing on another scale
    searches_all = refit == "all" and asks_for_search(origin.outliers)
    last_year = None if searches_all else series.extent.stop - (timeline.period or 1)
    new = run(series, spec, outliers_from=last_year, published=published)
    return replace(new, _previous=(shift, old._columns))


def with_regressors(solution: Solution, table: Any) -> Solution:
    """Return a solution whose regressors also have the values of `table` beyond the sample.

    Values without dates begin with the series or, if they are too few to reach its end, after it.
    """
    design, timeline = solution.design, solution.series.timeline
    end = design.first + len(solution.y)
    newer = {}
    for stored in further_values(table, [x.name for x in design.regressors]):
        follows = stored.start is None and len(stored.values) < end
        newer[stored.name] = replace(stored.on(timeline), first=end) if follows else stored.on(timeline)
    longer = []
    for regressor in design.regressors:
        values = regressor.values
        if (new := newer.get(regressor.name)) is not None:
            rows = new.first + np.flatnonzero(~np.isnan(new.values))
            rows = rows[rows >= end]
            extra = max(int(rows.max(initial=0)) + 1 - regressor.first - len(values), 0)
            values = np.pad(values, (0, extra), constant_values=np.nan)
            values[rows - regressor.first] = new.values[rows - new.first]
        longer.append(replace(regressor, values=values))
    return replace(solution, design=replace(design, regressors=tuple(longer)))


def known_horizon(solution: Solution, horizon: int) -> int:
    """Return for how many of `horizon` dates beyond the sample every regressor is known."""
    end = solution.design.first + len(solution.y)
    return min([horizon, *(len(regressor.known_from(end)) for regressor in solution.design.regressors)])


def _listed(spec: Spec) -> tuple[str, ...]:
    return (AUTOMATIC,) if spec.outliers is None else spec.outliers


def _newer_regressors(table: Any, origin: Spec, series: Series) -> tuple[StoredRegressor, ...]:
    newer = further_values(table, [x.name for x in origin.regressors or ()])
    for regressor in newer:
        if regressor.start is None and len(regressor.values) < series.extent.stop:
            raise InputError(
                f"The regressor {regressor.name!r} has no dates, and covers {len(regressor.values):,} of the "
                f"{series.extent.stop:,} rows of data. Give it dates, or a value for every row."
            )
    return tuple(regressor.dated_by(series.timeline) for regressor in newer)


def _successor(old: Series, data: Any) -> Series:
    """Read the new data as the old were read: values without dates begin where the old ones did."""
    timeline = old.timeline
    try:
        series = as_series(data, period=timeline.period)
    except InputError as error:
        try:  # a table of several series, one of which bears the old name
            series = as_series(data, period=timeline.period, column=old.name)
        except InputError:
            raise error from None
    if timeline.dated and not series.timeline.dated:
        return replace(series, timeline=timeline, name=series.name or old.name)
    if series.timeline.dated and not timeline.dated:
        raise InputError("The new data have dates and the earlier ones had none. Pass the values alone.")
    return replace(series, name=series.name or old.name)


def _published(old: Solution, shift: int, until: int | None, series: Series) -> Published:
    """Return the old factors, and their projections, for the rows of `series` before `until`."""
    first, n = old.design.first + shift, len(old.y)
    horizon = max(PROJECTED_YEARS * (old.fit.model.period or 1), series.extent.stop - first - n)
    if until is not None:
        horizon = min(horizon, max(until - first - n, 0))
    # A regressor whose future is unknown stops the projection of its own component only.
    end, design = old.design.first + n, old.design
    padded = [replace(x, values=np.nan_to_num(np.pad(x.values, (0, horizon)))) for x in design.regressors]
    effects = replace(old, design=replace(design, regressors=tuple(padded))).terms(horizon)[2:4]
    for regressor in design.regressors:
        if regressor.home in ADJUSTMENTS:
            effects[ADJUSTMENTS.index(regressor.home), n + len(regressor.known_from(end)) :] = np.nan
    return Published(first, effects if until is None else effects[:, : max(until - first, 0)])
