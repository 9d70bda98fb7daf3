"""The production round: the same series again, revised or longer, under an office's revision policy."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from amb.errors import InputError, ModelError
from amb.identify.slips import Slip
from amb.pipeline.fiscal import relabelled
from amb.pipeline.fitted import FittedSeries, Previous
from amb.pipeline.round import Round
from amb.pipeline.slips import MOST_NAMED, with_slips
from amb.pipeline.solution import Published, with_regressors
from amb.pipeline.solve import run_unscreened
from amb.pipeline.units import KeptUnits, stays_clear_of_zero
from amb.pipeline.validate import check_values
from amb.realtime.additions import OutlierOption, checked_events, newer_regressors, with_additions, with_listed
from amb.realtime.frozen import published_factors, with_published_interpolations
from amb.realtime.overlap import Overlap
from amb.realtime.screening import Screening, lone_slips, without_episodes
from amb.realtime.search import rows_to_search, run_searching, untreated_rows
from amb.regressors.calendars.workdays import table_changes
from amb.regressors.outliers import Outlier, asks_for_search, in_ranges, is_automatic
from amb.regressors.own import StoredRegressor
from amb.regressors.search import USUAL, search_of
from amb.series import Series
from amb.spec.fixed import fixed_effects
from amb.spec.spec import Spec, days_of_run, derived, given_events, own_choices
from amb.support.checks import one_of
from amb.support.types import UpdatePolicy
from amb.support.wording import listed

POLICIES = get_args(UpdatePolicy)
CORRECTION = 1e-6  # as a share of a component, the least change that is more than rounding


def update(
    old: FittedSeries,
    series: Series,
    refit: str | None = None,
    outliers: Any = (),
    regressors: Any = None,
    revise_from: Any = None,
) -> FittedSeries:
    """Continue a result with its `successor`. With no `refit`, coefficients are estimated unless they were given."""
    check_policy(refit)
    check_values(series, old.spec)
    overlap = Overlap(old, series)
    option = OutlierOption.of(outliers)
    until = first_revisable_row(revise_from, overlap)
    is_frozen = refit == "none" or until is not None
    _refuse_other_data(overlap, refit, is_frozen)

    earlier_spec = _with_own_outliers(relabelled(old.spec, old.series.timeline, series.timeline, overlap.shift), series)
    listed_rows = {x.row for x in checked_events(option.listed, series)}
    newer = newer_regressors(regressors, earlier_spec, series)
    spec = with_additions(earlier_spec, series, option.listed, newer)
    is_repeat = overlap.is_unchanged and _has_same_terms(spec, earlier_spec, series)
    slips, revised_rows = _screened(overlap, spec, newer, listed_rows)
    spec = _under_policy(spec, refit, old, is_repeat, option.keeps_list)

    policy = refit or ("filter" if _has_given_model(old) else "coefficients")
    published = None
    if is_repeat and refit is None and revise_from is None:
        policy = old.round.refit or policy
        earlier = old.source.published
        published = earlier and Published(earlier.first + overlap.shift, earlier.effects)
    elif is_frozen:
        published = published_factors(with_regressors(old.solution, newer), overlap, None if refit == "none" else until)
        spec = replace(spec, log=old.spec.log)  # published factors mean nothing on another scale

    rows = rows_to_search(overlap, {*revised_rows, *listed_rows})
    new = _run(series, spec, option, rows, slips, published)
    if is_repeat and old.asked.model is None:  # the coefficients are still those estimated from these data
        new = replace(new, asked=replace(new.asked, model=None))
    new = with_published_interpolations(_in_units_of(old, new), overlap)

    new = with_slips(new, without_episodes(slips, overlap, new))
    remarks = (*new.round.remarks, *overlap.remarks())
    for remark in remarks:
        new.notes.alert(remark.sentence)
    _note_other_causes(overlap, new, refit, is_frozen)
    if is_repeat and refit is None and revise_from is None:
        _note_corrections(old, new)
    previous = Previous(overlap.shift, old.columns)
    return replace(new, stored=new.columns, previous=previous, round=Round(until, new.round.slips, remarks, policy))


def check_policy(refit: Any) -> None:
    if refit is not None:
        one_of("refit", refit, *POLICIES)


def first_revisable_row(revise_from: Any, overlap: Overlap) -> int | None:
    """Return the row of `revise_from`. None keeps that of the earlier round, and False frees the whole past."""
    if revise_from is False:
        return None
    if revise_from is None:
        earlier = overlap.old.round.revise_from
        return None if earlier is None else earlier + overlap.shift
    try:
        return overlap.series.timeline.locate(revise_from, edge="first")
    except InputError as error:
        raise InputError(f"In revise_from: {error}") from None


def _refuse_other_data(overlap: Overlap, refit: str | None, is_frozen: bool) -> None:
    """Refuse data to which the choices or the factors that this update keeps do not apply."""
    old, series = overlap.old, overlap.series
    if overlap.is_another_series and (refit != "all" or is_frozen):
        new_name = f", {series.name!r}," if series.name != old.series.name else ""
        old_name = f", {old.series.name!r}" if old.series.name else ""
        way_out = 'refit="all" and revise_from=False' if is_frozen and refit != "none" else 'refit="all"'
        raise InputError(
            f"The new data{new_name} are another series than the earlier one{old_name}: at the same dates, their "
            f"changes correlate by only {overlap.correlation:.2f}. Check the file, its column and its dates. If the "
            f"data are right, pass {way_out} to identify the model afresh."
        )
    if old.spec.log or refit == "all":
        return
    if (is_frozen or fixed_effects(old.spec.fixed)) and overlap.scale != 1:
        kept = "factors that are kept as published" if is_frozen else "effects that are held in fixed="
        raise InputError(
            f"The new data have another base: their movements are {overlap.scale:.3g} times the earlier ones. The "
            f'{kept} are amounts on the earlier base. Pass data on that base, or refit="all".'
        )


def _with_own_outliers(spec: Spec, series: Series) -> Spec:
    """List again the user's outliers at dates that the earlier round's data lacked."""
    timeline, present = series.timeline, given_events(spec, series.timeline)
    own = given_events(replace(own_choices(spec), breaks=None), timeline)
    lacking = [
        x.label(timeline) for x in sorted(own - present) if x.row < series.extent.stop and x.is_within(series.extent)
    ]
    return replace(spec, outliers=with_listed(spec.outliers, lacking)) if lacking else spec


def _has_same_terms(spec: Spec, earlier: Spec, series: Series) -> bool:
    values, earlier_values = ([x.values for x in each.regressors or ()] for each in (spec, earlier))
    return values == earlier_values and given_events(spec, series.timeline) == given_events(earlier, series.timeline)


def _screened(
    overlap: Overlap, spec: Spec, newer: Sequence[StoredRegressor], listed_rows: set[int]
) -> tuple[tuple[Slip, ...], list[int]]:
    """Return the likely slips, and the rows whose revisions are large enough to be searched."""
    if overlap.is_another_series:
        return (), []
    try:
        screening = Screening(overlap, with_regressors(overlap.old.solution, newer))
    except ModelError:  # a saved model that this release cannot decompose is about to be estimated again
        return (), []
    own_rows = {x.row for x in given_events(own_choices(spec), overlap.series.timeline)}
    return screening.slips(listed_rows, own_rows), screening.revised_rows().tolist()


def _has_given_model(old: FittedSeries) -> bool:
    return own_choices(old.spec).model is not None and old.asked.model is not None


def _under_policy(spec: Spec, refit: str | None, old: FittedSeries, is_repeat: bool, keeps_outliers: bool) -> Spec:
    """Return a result's spec with the choices that a policy makes again left open."""
    own = own_choices(spec)
    was_estimated = old.asked.model is None
    if refit in ("none", "filter") or (refit is None and (_has_given_model(old) or is_repeat)):
        return spec
    if refit == "coefficients" and is_repeat and was_estimated:
        return spec
    if own.model is not None:  # the user has freed it, for later rounds too
        own = replace(own, model=None, order=None, seasonal_order=None, mean=None)
    if refit != "all":
        return derived(spec, own, model=None)
    afresh = derived(own, own, log=spec.log if fixed_effects(own.fixed) else own.log)
    return replace(afresh, outliers=spec.outliers, shocks=spec.shocks) if keeps_outliers else afresh


def _run(
    series: Series,
    spec: Spec,
    option: OutlierOption,
    rows: set[int],
    slips: Sequence[Slip],
    published: Published | None,
) -> FittedSeries:
    """Run the spec, and treat the outliers at these `rows` if a search is on. Otherwise warn of them."""
    own, timeline = own_choices(spec), series.timeline
    if option.keeps_list or not (option.searches or asks_for_search(own.outliers)):
        new = run_unscreened(series, spec, published=published)
        untreated = untreated_rows(new, rows - {slip.row for slip in slips})
        if untreated:
            new.notes.alert(
                f"The new data would have an outlier at {timeline.spell(np.array(untreated))}. This update keeps the "
                "outliers as they were, so that value is taken as ordinary, and it distorts the figures around it. "
                "Pass outliers='auto' to treat it."
            )
        return new

    is_gap = (series.values == 0) & (spec.log is True or spec.log is None)  # as a closure is in logs
    treated = [Outlier(slip.row, "AO") for slip in lone_slips(slips) if not is_gap[slip.row]]
    if treated:
        spec = replace(spec, outliers=with_listed(spec.outliers, [x.label(timeline) for x in treated]))
    search = search_of(option.searches)
    if search == USUAL:  # a plain "auto" keeps the settings of the user's own search
        search = search_of(own.outliers)
    if asks_for_search(spec.outliers):  # the identification is a fresh one, and searches every date
        kept = [text for text in spec.outliers or () if not is_automatic(text)]
        return run_unscreened(series, replace(spec, outliers=(*kept, str(search))), published=published)
    last_year = range(series.extent.stop - timeline.per_year, series.extent.stop) if option.searches else range(0)
    new = run_searching(series, spec, search, rows, last_year, treated, published)
    found = set(new.solution.design.outliers) - given_events(spec, timeline)
    if found and not option.searches:
        new.notes.add(f"The update found and treated {listed(in_ranges(found, timeline), MOST_NAMED)}.")
    return new


def _note_other_causes(overlap: Overlap, new: FittedSeries, refit: str | None, is_frozen: bool) -> None:
    """Say what else than new values moves the figures."""
    old = overlap.old
    saved_days = days_of_run(old.spec)
    if refit == "all" and saved_days:
        changes = table_changes(saved_days, old.series.timeline, old.series.extent)
        if changes:
            new.notes.alert(f"{changes} This update takes today's, so the past may move for that reason too.")
    if old.series.projection is not None and new.series.projection is None:
        new.notes.alert(
            "The projection was made on the earlier data, and is dropped. To use a new one, pass the data to "
            "amb.decompose with projection= and this result's spec."
        )
    if old.spec.log or not (is_frozen or fixed_effects(old.spec.fixed)) or overlap.scale == 1:
        return
    rebased = f"The new data have another base: their movements are {overlap.scale:.3g} times the earlier ones."
    if is_frozen:
        new.notes.alert(f"{rebased} The factors that are kept as published were multiplied by that.")
    if fixed_effects(new.spec.fixed):
        new.notes.alert(f"{rebased} The effects in fixed= are as they were given, so check their units.")


def _note_corrections(old: FittedSeries, new: FittedSeries) -> None:
    """With the same data and choices, only a release that computes them differently can move saved figures."""
    for name in ("adjusted", "trend", "cycle"):
        before, after = (x.columns[name][x.series.extent] for x in (old, new))
        if np.abs(after - before).max() > CORRECTION * np.abs(before).max():
            new.notes.alert(
                "The saved figures were computed by an earlier release of amb, and a correction since then moves "
                "them. See `changes`."
            )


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
