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
from amb.realtime.other_causes import note_calendar_years, note_corrections, note_other_causes
from amb.realtime.overlap import Overlap
from amb.realtime.screening import Screening, lone_slips, without_episodes
from amb.realtime.search import rows_to_search, run_searching, untreated_rows
from amb.realtime.successor import dated_like
from amb.regressors.outliers import Outlier, asks_for_search, in_ranges, is_automatic
from amb.regressors.own import StoredRegressor
from amb.regressors.search import USUAL, search_of
from amb.series import Series
from amb.spec.fixed import fixed_effects
from amb.spec.spec import Spec, derived, given_events, own_choices
from amb.support.checks import one_of
from amb.support.types import UpdatePolicy
from amb.support.wording import listed

POLICIES = get_args(UpdatePolicy)


def update(
    old: FittedSeries,
    series: Series,
    refit: str | None = None,
    outliers: Any = (),
    regressors: Any = None,
    revise_from: Any = None,
) -> FittedSeries:
    """Update a result with the `series` that follows it. The keywords are those of `Decomposition.update`."""
    check_policy(refit)
    keeps_calendar_years = _keeps_calendar_years(old, series, refit)
    if keeps_calendar_years:
        series = dated_like(old.series, series)
    check_values(series, old.spec)
    overlap = Overlap(old, series)
    option = OutlierOption.of(outliers)
    first_revisable = first_revisable_row(revise_from, overlap)
    is_frozen = refit == "none" or first_revisable is not None
    _refuse_other_series(overlap, refit, is_frozen)
    _refuse_other_base(overlap, refit, is_frozen)

    # The earlier choices, on the new dates, with what the user adds now.
    earlier_spec = relabelled(old.spec, old.series.timeline, series.timeline, overlap.shift)
    earlier_spec = _with_own_outliers(earlier_spec, series)
    listed_rows = {outlier.row for outlier in checked_events(option.listed, series)}
    newer = newer_regressors(regressors, earlier_spec, series)
    spec = with_additions(earlier_spec, series, option.listed, newer)
    slips, revised_rows = _screened(overlap, spec, newer, listed_rows)

    # With the same data and no keywords, the last round is repeated exactly, whatever its policy was.
    has_same_inputs = overlap.is_unchanged and _has_same_terms(spec, earlier_spec, series)
    repeats_last_round = has_same_inputs and refit is None and revise_from is None
    spec = _under_policy(spec, refit, old, has_same_inputs, option.keeps_list)
    policy = refit or _default_policy(old)
    published = None
    if repeats_last_round:
        policy = old.round.refit or policy
        published = _moved(old.source.published, overlap.shift)
    elif is_frozen:
        frozen_until = None if refit == "none" else first_revisable
        published = published_factors(with_regressors(old.solution, newer), overlap, frozen_until)
        spec = replace(spec, log=old.spec.log)  # published factors mean nothing on another scale

    search_rows = rows_to_search(overlap, {*revised_rows, *listed_rows})
    if _searches(spec, option):
        new = _run_with_search(series, spec, option, search_rows, slips, published)
    else:
        new = _run_without_search(series, spec, search_rows, slips, published)
    if has_same_inputs and old.asked.model is None:  # the coefficients are still those estimated from these data
        new = replace(new, asked=replace(new.asked, model=None))
    new = with_published_interpolations(_in_units_of(old, new), overlap)

    new = with_slips(new, without_episodes(slips, overlap, new))
    remarks = (*new.round.remarks, *overlap.remarks())
    for remark in remarks:
        new.notes.alert(remark.sentence)
    note_other_causes(overlap, new, refit, is_frozen)
    if keeps_calendar_years:
        note_calendar_years(new)
    if repeats_last_round:
        note_corrections(old, new)
    return replace(
        new,
        stored=new.columns,
        previous=Previous(overlap.shift, old.columns),
        round=Round(first_revisable, new.round.slips, remarks, policy),
    )


def _keeps_calendar_years(old: FittedSeries, series: Series, refit: str | None) -> bool:
    """Say whether to pass over the fiscal year of the new data, whose totals would revise every published figure."""
    has_become_fiscal = old.series.timeline.fiscal is None and series.timeline.fiscal is not None
    return has_become_fiscal and bool(old.spec.annual_totals) and refit != "all"


def _moved(published: Published | None, shift: int) -> Published | None:
    """Return the earlier round's published factors on the rows of the new series."""
    return None if published is None else Published(published.first + shift, published.effects)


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


def _refuse_other_series(overlap: Overlap, refit: str | None, is_frozen: bool) -> None:
    """Refuse an unrelated series, unless the update keeps neither the earlier choices nor the earlier factors."""
    old = overlap.old
    series = overlap.series
    if overlap.is_another_series and (refit != "all" or is_frozen):
        new_name = f", {series.name!r}," if series.name != old.series.name else ""
        old_name = f", {old.series.name!r}" if old.series.name else ""
        way_out = 'refit="all" and revise_from=False' if is_frozen and refit != "none" else 'refit="all"'
        raise InputError(
            f"The new data{new_name} are another series than the earlier one{old_name}: at the same dates, their "
            f"changes correlate by only {overlap.correlation:.2f}. Check the file, its column and its dates. If the "
            f"data are right, pass {way_out} to identify the model afresh."
        )


def _refuse_other_base(overlap: Overlap, refit: str | None, is_frozen: bool) -> None:
    """Refuse data on a new base if the update keeps amounts that are on the earlier one."""
    old = overlap.old
    if old.spec.log or refit == "all":
        return
    if (is_frozen or fixed_effects(old.spec.fixed)) and overlap.scale != 1:
        kept = "factors that are kept as published" if is_frozen else "effects in fixed="
        raise InputError(
            f"The new data have another base: their movements are {overlap.scale:.3g} times the earlier ones. The "
            f'{kept} are amounts on the earlier base. Pass data on that base, or refit="all".'
        )


def _with_own_outliers(spec: Spec, series: Series) -> Spec:
    """List again the user's outliers at dates that the earlier round's data lacked."""
    timeline = series.timeline
    own = given_events(replace(own_choices(spec), breaks=None), timeline)
    unlisted = sorted(own - given_events(spec, timeline))
    lacking = [x.label(timeline) for x in unlisted if x.row < series.extent.stop and x.is_within(series.extent)]
    return replace(spec, outliers=with_listed(spec.outliers, lacking)) if lacking else spec


def _has_same_terms(spec: Spec, earlier: Spec, series: Series) -> bool:
    """Say whether two specs have the same values of regressors, and the same outliers and breaks."""
    values = [regressor.values for regressor in spec.regressors or ()]
    earlier_values = [regressor.values for regressor in earlier.regressors or ()]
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


def _default_policy(old: FittedSeries) -> str:
    """Keep a model that the user gave. Otherwise estimate the coefficients again."""
    has_given_model = own_choices(old.spec).model is not None and old.asked.model is not None
    return "filter" if has_given_model else "coefficients"


def _under_policy(
    spec: Spec, refit: str | None, old: FittedSeries, has_same_inputs: bool, keeps_outliers: bool
) -> Spec:
    """Return a result's spec without the choices that the policy makes again."""
    policy = refit or _default_policy(old)
    if policy in ("none", "filter"):
        return spec
    was_estimated = old.asked.model is None
    if has_same_inputs and policy == "coefficients" and (was_estimated or refit is None):
        return spec  # to estimate again would only change the last digits

    own = own_choices(spec)
    if own.model is not None:  # the user has freed it, for later rounds too
        own = replace(own, model=None, order=None, seasonal_order=None, mean=None)
    if policy == "coefficients":
        return derived(spec, own, model=None)
    afresh = derived(own, own, log=spec.log if fixed_effects(own.fixed) else own.log)
    return replace(afresh, outliers=spec.outliers, shocks=spec.shocks) if keeps_outliers else afresh


def _searches(spec: Spec, option: OutlierOption) -> bool:
    """Say whether the update searches for outliers: if it is asked to now, or the user's own choices do."""
    if option.keeps_list:
        return False
    return bool(option.searches) or asks_for_search(own_choices(spec).outliers)


def _run_without_search(
    series: Series, spec: Spec, rows: set[int], slips: Sequence[Slip], published: Published | None
) -> FittedSeries:
    """Run the spec as it is, and warn of any outlier that a search would have found at these `rows`."""
    new = run_unscreened(series, spec, published=published)
    untreated = untreated_rows(new, rows - {slip.row for slip in slips})
    if untreated:
        new.notes.alert(
            f"The new data would have an outlier at {series.timeline.describe(np.array(untreated))}. This update keeps "
            "the outliers as they were, so that value is taken as ordinary, and it distorts the figures around it. "
            "Pass outliers='auto' to treat it."
        )
    return new


def _run_with_search(
    series: Series,
    spec: Spec,
    option: OutlierOption,
    rows: set[int],
    slips: Sequence[Slip],
    published: Published | None,
) -> FittedSeries:
    """Run the spec with an AO at each isolated slip, and a search for outliers at these `rows`."""
    own = own_choices(spec)
    timeline = series.timeline
    may_be_in_logs = spec.log is True or spec.log is None
    is_gap = (series.values == 0) & may_be_in_logs  # a zero is then a closure, which needs no outlier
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
