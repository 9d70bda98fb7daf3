"""The new data of an update, read as the old were, with the span, releases and projection that those had."""

from dataclasses import replace
from typing import Any

import numpy as np

from amb.errors import InputError
from amb.io.inputs import as_series
from amb.io.values import is_bare
from amb.pipeline.frequent import week_end
from amb.regressors.calendars.days import SUNDAY, WEEKDAYS, weekday_of
from amb.series.series import Release, Series
from amb.series.timeline import Timeline


def successor(old: Series, data: Any) -> Series:
    """Return the new `data` as the series that follows the `old` one in an update."""
    new = _read_like(old, data)
    if not new.extent.stop:
        raise InputError("The new data are empty: all their values are missing. Pass the whole series.")
    if old.span is not None and new.span is None:
        new = new.within(old.span.moved(offset(old, new)))
    new = replace(new, name=new.name or old.name)
    if new.extent.start >= offset(old, new) + old.extent.stop:
        raise InputError(
            f"The new data begin at {new.timeline.label(new.extent.start)}, after the earlier ones end. "
            "Pass the whole series, with the new values at its end."
        )
    if has_same_values(old, new):
        new = replace(new, projection=old.projection, projections=old.projections)
    return _with_releases(old, new)


def dated_like(old: Series, new: Series) -> Series:
    """Return the new series with the old one's year, and its dates for the periods that both have."""
    origin = old.timeline.origin - offset(old, new) * old.timeline.step
    return replace(new, timeline=replace(old.timeline, origin=origin))


def offset(old: Series, new: Series) -> int:
    """Return the row of the new series that is row 0 of the old."""
    if not old.timeline.dated:
        return old.timeline.origin - new.timeline.origin
    return new.timeline.calendar_row(old.timeline.calendar_label(0))


def has_same_values(old: Series, new: Series) -> bool:
    """Return whether both have the same values at the same dates."""
    starts_alike = old.extent.start + offset(old, new) == new.extent.start
    return starts_alike and np.array_equal(old.values[old.extent], new.values[new.extent], equal_nan=True)


def _read_like(old: Series, data: Any) -> Series:
    """Read the data with the frequency, the kind of weeks and the fiscal year of the old series."""
    timeline = old.timeline
    week_ends = week_end(timeline)
    try:
        start = timeline.label(0) if timeline.is_daily and is_bare(data) else None
        new = as_series(data, period=timeline.frequency, start=start, week_ends=week_ends)
    except InputError as error:
        try:  # a table of several series, one of which bears the old name
            new = as_series(data, period=timeline.frequency, column=old.name, week_ends=week_ends)
        except InputError:
            raise error from None
    if new.timeline.dated and not timeline.dated:
        raise InputError("The new data have dates and the earlier ones had none. Pass the values alone.")
    if _is_dated_weekly(timeline) and _is_dated_weekly(new.timeline):
        new = replace(new, timeline=_on_the_same_weekday(new.timeline, timeline))
    if new.timeline.dated:
        return replace(new, timeline=new.timeline.in_fiscal_year(timeline.fiscal))
    earlier_rows = _rows_before(old, new)
    return replace(new, timeline=replace(timeline, origin=timeline.origin - earlier_rows * timeline.step))


def _is_dated_weekly(timeline: Timeline) -> bool:
    return timeline.unit == "day" and timeline.step == 7


def _on_the_same_weekday(new: Timeline, old: Timeline) -> Timeline:
    """Keep the Mondays of weeks that now come dated by their Sundays, and refuse any other change of the day."""
    old_day, new_day = weekday_of(np.array([old.origin, new.origin])).tolist()
    if old_day == new_day:
        return new
    from_mondays_to_sundays = old_day == 0 and new_day == SUNDAY
    if from_mondays_to_sundays and (old.week_ends == SUNDAY or not old.fractional):
        return replace(old, origin=new.origin - 6)
    old_name = WEEKDAYS[old_day].title()
    new_name = WEEKDAYS[new_day].title()
    raise InputError(
        f"The new weeks are dated by {new_name}s, and the earlier ones by {old_name}s. Date them as before. For "
        f"numbered weeks, read the file with week_ends='{old_name[:3]}'."
    )


def _rows_before(old: Series, bare: Series) -> int:
    """Return how many values without dates come before the old series.

    They begin where it did. If it was cut from a longer one, they may begin with that: the better match decides.
    """
    if old.span is None or bare.span is not None:
        return 0

    def mismatch(skipped: int) -> float:
        count = max(min(len(old), len(bare) - skipped), 0)
        differences = np.abs(bare.values[skipped : skipped + count] - old.values[:count])
        return float(np.nanmedian(differences)) if np.isfinite(differences).any() else np.inf

    return min((0, old.span.skipped), key=mismatch)


def _with_releases(old: Series, new: Series) -> Series:
    """Continue the record of releases. Plain data that follow vintages are their next release."""
    if not old.releases:
        return new
    if new.releases:
        first = new.releases[0].issued
        older = [x for x in old.releases if x.issued is not None and first is not None and x.issued < first]
        return replace(new, releases=(*older, *new.releases))
    if has_same_values(old, new):
        return replace(new, releases=old.releases)
    earlier_updates = sum(release.name.startswith("update ") for release in old.releases)
    name = f"update {earlier_updates + 1}"
    own = Release(name, None, Series(new.values, new.timeline, new.name))
    note = f"The new data were added to the releases, as {name!r}."
    return replace(new, releases=(*old.releases, own), notes=(*new.notes, note))
