"""Apply a spec to a series of days or weeks: its seasonal lag, the day that ends a week, and the terms to test."""

from dataclasses import replace

import numpy as np

from amb.arima.model import FRACTIONAL_ORDERS
from amb.regressors.calendars import CalendarTerm, Country, Festival, calendar_columns
from amb.regressors.calendars.days import WEEKDAYS, weekday_of
from amb.regressors.calendars.frequent import FREQUENT_TERM, is_known
from amb.regressors.design import Design
from amb.regressors.year import OF_DAYS, OF_WEEKS
from amb.series import Series, Timeline
from amb.spec.spec import Spec, given_seasonal_order, own_choices, tests_calendar
from amb.support.notes import Notes
from amb.support.types import WEEKS_A_YEAR
from amb.support.wording import listed

# The shortest samples that can show a pattern over the year.
FEWEST_DAYS = 730
FEWEST_WEEKS = 156
DAYS_OFF_AT_ENDS = 5  # weekends and holidays, which two whole years of working days may lack at their ends


def apply_weekly_convention(series: Series, spec: Spec, notes: Notes) -> Series:
    """Return the series with the seasonal lag, 52 or 52.1775, and the end of the week that the spec calls for."""
    timeline = series.timeline
    if timeline.fractional and _needs_whole_weeks(spec, notes):
        timeline = replace(timeline, fractional=False, week_ends=None)
    elif timeline.fractional and spec.week_ends is not None:
        timeline = replace(timeline, week_ends=_weekday(spec.week_ends))
    if spec.week_ends is not None and not (timeline.fractional and timeline.dated):
        notes.alert(f"week_ends={spec.week_ends!r} has no effect: it is for dated weeks at the period {WEEKS_A_YEAR}.")
    if spec.harmonics and not takes_harmonics(timeline):
        notes.alert(f"harmonics= has no effect: it is for dated days, and weeks at the period {WEEKS_A_YEAR}.")
    return series if timeline is series.timeline else replace(series, timeline=timeline)


def _needs_whole_weeks(spec: Spec, notes: Notes) -> bool:
    """Say whether the spec's model or seasonal orders call for a seasonal lag of exactly 52."""
    if spec.model is not None and spec.model.period == 52:
        return True
    orders = given_seasonal_order(spec)
    if orders is None or orders in FRACTIONAL_ORDERS:
        return False
    notes.add(
        f"A seasonal lag of {WEEKS_A_YEAR} weeks cannot take the seasonal orders {orders}, so the period is "
        "52. The seasonal pattern then drifts against the calendar. With seasonal_order=(0, 1, 1) it does not."
    )
    return True


def takes_harmonics(timeline: Timeline) -> bool:
    """Say whether the pattern over the year can be modelled by sines and cosines, as for dated days and weeks."""
    return timeline.is_frequent and timeline.dated


def week_end(timeline: Timeline) -> str | None:
    """Return the day that ends a week, as `week_ends` spells it, or `None` for other data than dated weeks."""
    if not timeline.fractional or not timeline.dated:
        return None
    (weekday,) = weekday_of(timeline.last_days(np.zeros(1, dtype=np.int64)))
    return WEEKDAYS[weekday][:3].title()


def lacks_years_of_weeks(series: Series, spec: Spec, rows: slice) -> bool:
    """Say whether the user left the seasons of weeks open, and these rows are too few to show them."""
    if not series.timeline.fractional or spec.seasonal is not None or given_seasonal_order(spec) is not None:
        return False
    return bool(np.count_nonzero(~np.isnan(series.values[rows])) < FEWEST_WEEKS)


def harmonic_candidates(series: Series, spec: Spec, rows: slice, notes: Notes) -> tuple[int, ...]:
    """Return the harmonics of the year that are to be tested on these rows."""
    timeline = series.timeline
    if not takes_harmonics(timeline) or spec.seasonal is False or spec.harmonics:
        return ()
    if lacks_years_of_weeks(series, spec, rows):
        return ()
    if timeline.fractional:  # they are fixed dates in the year, and are tested with the rest of the calendar
        is_tested = spec.harmonics is None and tests_calendar(spec)
        return _estimable(OF_WEEKS, series, rows) if is_tested and given_seasonal_order(spec) != (0, 0, 0) else ()
    if own_choices(spec).harmonics is not None:
        return ()
    fewest = FEWEST_DAYS if timeline.unit == "day" else FEWEST_DAYS - DAYS_OFF_AT_ENDS
    if np.ptp(timeline.days(np.array([rows.start, rows.stop]))) < fewest:
        notes.add("Under two years of days cannot show a pattern over the year, so the seasonal is the week alone.")
        return ()
    return _estimable(OF_DAYS, series, rows) if spec.harmonics is None else ()


def _estimable(harmonics: tuple[int, ...], series: Series, rows: slice) -> tuple[int, ...]:
    """Return the harmonics whose period exceeds the longest part of the year without values.

    A shorter one could swing freely within that part.
    """
    seen = rows.start + np.flatnonzero(~np.isnan(series.values[rows]))
    places = np.sort(series.timeline.days(seen) / (7 * WEEKS_A_YEAR) % 1)
    longest_gap = np.diff(places, append=places[0] + 1).max()
    return tuple(harmonic for harmonic in harmonics if harmonic * longest_gap <= 1)


def is_settled(spec: Spec) -> bool:
    """Say whether a spec holds what a run identified, and not only the user's own choices."""
    own = own_choices(spec)
    return (spec.calendar, spec.harmonics, spec.model) != (own.calendar, own.harmonics, own.model)


def festival_candidates(spec: Spec, design: Design) -> tuple[Festival, ...]:
    """Return each of the user's festivals on each day of the week, for a test of whether the week changes during it.

    A spec from a run has settled that. Midweek comes last, since the last is left to the festival's own term.
    """
    if not design.timeline.is_daily or is_settled(spec):
        return ()
    festivals = [x for x in design.calendar if isinstance(x, Festival) and x.weekday is None]
    names = [str(term) for term in design.calendar]
    weekdays = ("sunday", "saturday", "monday", "friday", "thursday", "tuesday", "wednesday")
    parts = [replace(x, name=f"{x.name}:{weekday}", weekday=weekday) for x in festivals for weekday in weekdays]
    return tuple(part for part in parts if part.name not in names)


def known_terms(
    terms: tuple[CalendarTerm, ...], country: Country | None, series: Series, notes: Notes
) -> tuple[CalendarTerm, ...]:
    """Return those calendar terms of a spec from a run that have a day in the series.

    A spec that was saved without its days may name a holiday that the `holidays` package has since renamed.
    """
    timeline = series.timeline
    rows = series.extent
    if not takes_harmonics(timeline):
        return terms
    kept, gone = [], []
    for term in terms:
        if isinstance(term, Festival) or not FREQUENT_TERM.fullmatch(term):
            kept.append(term)
        elif not is_known(term, timeline.fractional, country):
            gone.append(term)
        else:
            columns = calendar_columns(term, timeline, rows.stop - rows.start, rows.start, country)
            if any(np.ptp(column) > 0 for column in columns.values()):
                kept.append(term)
    if gone:
        notes.alert(
            f"Today's table of holidays for {country} has no days for {listed(gone)}, so their effects stay in the "
            "adjusted series. An update with refit='all' tests today's holidays."
        )
    return tuple(kept)


def note_week_end(series: Series, spec: Spec, notes: Notes) -> None:
    """Say which days a week is taken to cover, since the effects of holidays depend on that."""
    timeline = series.timeline
    day = week_end(timeline)
    if day is None or spec.calendar is False or spec.seasonal is False:
        return
    last_row = series.extent.stop - 1
    (last_day,) = timeline.last_days(np.array([last_row])).view("M8[D]")
    note = (
        f"A week is taken to end on {WEEKDAYS[_weekday(day)].title()}: {timeline.label(last_row)} stands for "
        f"{last_day - 6} to {last_day}."
    )
    if own_choices(spec).week_ends is None:
        note += " If it does not, give week_ends=."
    notes.add(note)


def _weekday(name: str) -> int:
    return [day[:3] for day in WEEKDAYS].index(name.lower())
