"""The notes of an update on why figures moved, where the cause is not the new values."""

import numpy as np

from amb.pipeline.fitted import FittedSeries
from amb.realtime.overlap import Overlap
from amb.regressors.calendars.workdays import table_changes
from amb.spec.fixed import fixed_effects
from amb.spec.spec import days_of_run

CORRECTION = 1e-6  # as a share of a component, the least change that is more than rounding


def note_other_causes(overlap: Overlap, new: FittedSeries, refit: str | None, is_frozen: bool) -> None:
    """Note any cause of revisions other than new values: holidays, a dropped projection, or a new base."""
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


def note_calendar_years(new: FittedSeries) -> None:
    """Warn that an update has passed over the fiscal year of its data."""
    start = new.series.timeline.label(new.series.extent.start)
    new.notes.alert(
        "The new data have a fiscal year, and the earlier result has the annual totals of calendar years. This update "
        f'keeps calendar years and quarters, so the series begins in {start}. Pass refit="all" to move to the fiscal '
        "year, which revises the whole adjusted series."
    )


def note_corrections(old: FittedSeries, new: FittedSeries) -> None:
    """Warn if a repeat of the last round has moved its figures. Only a correction in amb can do that."""
    for name in ("adjusted", "trend", "cycle"):
        before = old.columns[name][old.series.extent]
        after = new.columns[name][new.series.extent]
        if np.abs(after - before).max() > CORRECTION * np.abs(before).max():
            new.notes.alert(
                "The saved figures were computed by an earlier release of amb, and a correction since then moves "
                "them. See `changes`."
            )
