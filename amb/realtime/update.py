"""The production round: the same series again, revised or longer, under an office's revision policy."""

from dataclasses import replace
from typing import Any, get_args

import numpy as np

from amb.checks import one_of
from amb.components.rows import COLUMNS, FACTOR_ROWS, Row
from amb.errors import InputError
from amb.identify.outliers import find_outliers
from amb.io.inputs import as_series
from amb.io.values import is_bare
from amb.names import Array, UpdatePolicy
from amb.pipeline.fiscal import relabelled
from amb.pipeline.fitted import FittedSeries, Previous
from amb.pipeline.given import YEARS_AHEAD, refuse_last_shift
from amb.pipeline.solution import Published, Solution, with_regressors
from amb.pipeline.solve import run
from amb.pipeline.units import KeptUnits, stays_clear_of_zero
from amb.regressors.calendars.workdays import table_changes
from amb.regressors.outliers import AUTOMATIC, asks_for_search, is_automatic, parse_events
from amb.regressors.own import StoredRegressor, extended, further_values
from amb.regressors.search import USUAL, search_of
from amb.series.series import Release, Series
from amb.spec.held import held_effects
from amb.spec.spec import Spec, days_of_run, derived, own_choices

POLICIES = get_args(UpdatePolicy)
PROJECTED_YEARS = 10  # how long a run of refit="none" can live on one projection


def under_policy(spec: Spec, refit: str) -> Spec:
    """Return a result's spec with the choices that a policy makes again left open."""
    one_of("refit", refit, *POLICIES)
    if refit == "all":
        own = own_choices(spec)
        own = own if own.model is None else replace(own, model=None, order=None, seasonal_order=None, mean=None)
        return derived(own, own, log=spec.log if held_effects(own.fixed) else own.log)
    return replace(spec, model=None) if refit == "coefficients" else spec


def update(
    old: FittedSeries,
    data: Any,
    refit: str = "coefficients",
    outliers: Any = (),
    regressors: Any = None,
    revise_from: Any = None,
) -> FittedSeries:
    series = _with_releases(old.series, _successor(old.series, data))
    spec = under_policy(old.spec, refit)
    timeline = series.timeline
    shift = timeline.calendar_row(old.series.timeline.calendar_label(0))  # the new row of the old row 0
    if series.extent.start >= shift + old.series.extent.stop:
        raise InputError(
            f"The new data begin at {timeline.label(series.extent.start)}, after the earlier ones end. "
            "Pass the whole series, with the new values at its end."
        )
    spec = relabelled(spec, old.series.timeline, timeline, shift)
    own = own_choices(spec)

    added = Spec(outliers=outliers).outliers or ()
    ahead = YEARS_AHEAD * timeline.per_year
    given = tuple(text for text in added if not is_automatic(text))
    for text, events in parse_events(given, (), timeline).items():
        if all(not series.extent.start <= event.row < series.extent.stop + ahead for event in events):
            raise InputError(f"{text!r} lies outside the series. Correct its date, or leave it out.")
        refuse_last_shift(text, events, series)
    if given:  # the user's own outliers outlast a fresh identification
        own = replace(own, outliers=(*_listed(own), *given))
    listed = _listed(spec)
    if asks_for_search(added):  # a plain "auto" keeps the settings of the user's own search
        search = search_of(added) if search_of(added) != USUAL else search_of(own.outliers)
        listed, added = tuple(text for text in listed if not is_automatic(text)), (*given, str(search))
    spec = derived(spec, own, outliers=(*listed, *added))
    if regressors is not None:
        newer = _newer_regressors(regressors, own, series)
        own = replace(own, regressors=extended(own.regressors or (), newer, timeline))
        spec = derived(spec, own, regressors=extended(spec.regressors or (), newer, timeline))

    try:
        until = None if revise_from is None else timeline.locate(revise_from, edge="first")
    except InputError as error:
        raise InputError(f"In revise_from: {error}") from None
    published = None
    if refit == "none" or until is not None:
        before = old.solution if regressors is None else with_regressors(old.solution, newer)
        published = _published(before, old.columns, shift, None if refit == "none" else until, series)
        spec = replace(spec, log=old.spec.log)  # published factors mean nothing on another scale
    searches_all = refit == "all" and asks_for_search(own.outliers)
    last_year = None if searches_all else series.extent.stop - timeline.per_year
    new = run(series, spec, outliers_from=last_year, published=published)
    new = _in_units_of(old, new)
    if not asks_for_search(spec.outliers):
        _warn_of_outliers(new, shift + old.series.extent.stop)
    saved_days = days_of_run(old.spec)
    if refit == "all" and saved_days and (changes := table_changes(saved_days, old.series.timeline, old.series.extent)):
        new.notes.alert(f"{changes} This update takes today's, so the past may move for that reason too.")
    if old.series.projection is not None:
        new.notes.alert(
            "The projection was made on the earlier data, and is dropped. To use a new one, pass the data to "
            "amb.decompose with projection= and this result's spec."
        )
    return replace(new, stored=new.columns, previous=Previous(shift, old.columns))


def _in_units_of(old: FittedSeries, new: FittedSeries) -> FittedSeries:
    """Keep the earlier result's units. Only a deviation in percent gives way, once the series has negative values."""
    deviation_in_percent = new.log or (old.deviation_in_percent and new.deviation_in_percent)
    units = KeptUnits(old.growth_in_percent, deviation_in_percent)
    if old.deviation_in_percent and not deviation_in_percent:
        new.notes.alert(
            "The series has negative values, so its deviation is now in the units of the data. The earlier result "
            "gave it in percent of the trend."
        )
    if units.growth_in_percent and not new.log and not stays_clear_of_zero(new.columns):
        new.notes.alert(
            "The series is negative or comes near zero, and its growth stays in percent as in the earlier result. "
            "Pass percent=False to growth for differences."
        )
    return new if new.units == units else replace(new, kept_units=units)


def _warn_of_outliers(new: FittedSeries, first: int) -> None:
    """Say so if a search from row `first` on would find an outlier, which now bends the figures before it."""
    solution, design = new.solution, new.solution.design
    if first >= new.series.extent.stop:
        return
    _, searched = find_outliers(solution.fit, design, frozenset(design.outliers), False, first, solution.transform)
    if rows := sorted({x.row for x in searched.outliers if x not in design.outliers}):
        new.notes.alert(
            f"The new data would have an outlier at {design.timeline.spell(np.array(rows))}. This update keeps the "
            "outliers as they were, so that value is taken as ordinary, and it distorts the figures before it. Pass "
            "outliers='auto' to search the last year, or refit='all'."
        )


def _listed(spec: Spec) -> tuple[str, ...]:
    return (AUTOMATIC,) if spec.outliers is None else spec.outliers


def _newer_regressors(table: Any, own: Spec, series: Series) -> tuple[StoredRegressor, ...]:
    newer = further_values(table, [x.name for x in own.regressors or ()])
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
        start = timeline.label(0) if timeline.is_daily and is_bare(data) else None
        series = as_series(data, period=timeline.frequency, start=start)
    except InputError as error:
        try:  # a table of several series, one of which bears the old name
            series = as_series(data, period=timeline.frequency, column=old.name)
        except InputError:
            raise error from None
    if timeline.dated and not series.timeline.dated:
        return replace(series, timeline=timeline, name=series.name or old.name)
    if series.timeline.dated and not timeline.dated:
        raise InputError("The new data have dates and the earlier ones had none. Pass the values alone.")
    return replace(series, timeline=series.timeline.in_fiscal_year(timeline.fiscal), name=series.name or old.name)


def _with_releases(old: Series, new: Series) -> Series:
    """Let plain data that follow vintages be their next release, so that the record lives on."""
    if new.releases or not old.releases:
        return new
    releases, last = old.releases, old.releases[-1].series
    if last.timeline == new.timeline and np.array_equal(last.values, new.values, equal_nan=True):
        return replace(new, releases=releases)
    name = f"update {1 + sum(x.name.startswith('update ') for x in releases)}"
    own = Release(name, None, Series(new.values, new.timeline, new.name))
    note = f"The new data were added to the releases, as {name!r}."
    return replace(new, releases=(*releases, own), notes=(*new.notes, note))


def _published(old: Solution, columns: dict[str, Array], shift: int, until: int | None, series: Series) -> Published:
    """Return the old factors, and their projections, for the rows of `series` before `until`."""
    first, n = old.design.first + shift, len(old.y)
    horizon = max(PROJECTED_YEARS * old.timeline.per_year, series.extent.stop - first - n)
    if until is not None:
        horizon = min(horizon, max(until - first - n, 0))
    # A regressor whose future is unknown stops the projection of its own component only.
    end, design = old.design.first + n, old.design
    padded = [replace(x, values=np.nan_to_num(np.pad(x.values, (0, horizon)))) for x in design.regressors]
    effects = replace(old, design=replace(design, regressors=tuple(padded))).rows(horizon)[FACTOR_ROWS]
    effects[:, :n] = [old.transform.forward(columns[name][old.series.extent]) for name in ("seasonal", "calendar")]
    effects[FACTOR_ROWS.index(Row.SEASONAL), old.in_empty_season(n + horizon)] = np.nan
    for regressor in design.regressors:
        if (row := COLUMNS[regressor.component][0]) in FACTOR_ROWS:
            effects[FACTOR_ROWS.index(row), n + len(regressor.known_from(end)) :] = np.nan
    return Published(first, effects if until is None else effects[:, : max(until - first, 0)])
