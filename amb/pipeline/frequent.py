"""Hold a spec against a series of days or weeks: the seasonal lag, the day that ends a week, and what to say."""

from dataclasses import replace

import numpy as np

from amb.arima.model import FRACTIONAL_ORDERS
from amb.regressors.calendars import CalendarTerm, Country, Festival, calendar_columns
from amb.regressors.calendars.days import WEEKDAYS, weekday_of
from amb.regressors.calendars.frequent import FREQUENT_TERM, is_known
from amb.regressors.design import Design
from amb.regressors.own import Regressor
from amb.regressors.year import OF_DAYS, OF_WEEKS
from amb.series import Series, Timeline
from amb.spec.spec import Spec, own_choices
from amb.support.notes import Notes
from amb.support.types import WEEKS_A_YEAR
from amb.support.wording import listed

FEWEST_DAYS, FEWEST_WEEKS = 730, 156  # for a pattern over the year


def apply_weekly_convention(series: Series, spec: Spec, notes: Notes) -> Series:
    """Return the series with the seasonal lag and the end of the week that the spec calls for."""
    timeline, model = series.timeline, spec.model
    if timeline.fractional:
        orders = model.seasonal_order if model else spec.seasonal_order
        is_whole = model is not None and model.period == 52
        if not is_whole and orders is not None and orders not in FRACTIONAL_ORDERS:
            is_whole = True
            notes.add(
                f"A seasonal lag of {WEEKS_A_YEAR} weeks cannot take the seasonal orders {orders}, so the period is "
                "52. The pattern then slips against the calendar. (0, 1, 1) does not."
            )
        week_ends = timeline.week_ends if spec.week_ends is None else _weekday(spec.week_ends)
        timeline = replace(timeline, fractional=not is_whole, week_ends=None if is_whole else week_ends)
    if spec.week_ends is not None and not (timeline.fractional and timeline.dated):
        notes.alert(f"week_ends={spec.week_ends!r} has no effect: it is for dated weeks at the period {WEEKS_A_YEAR}.")
    if spec.harmonics and not takes_harmonics(timeline):
        notes.alert(f"harmonics= has no effect: it is for dated days, and weeks at the period {WEEKS_A_YEAR}.")
    return series if timeline is series.timeline else replace(series, timeline=timeline)


def takes_harmonics(timeline: Timeline) -> bool:
    return timeline.is_frequent and timeline.dated


def week_end(timeline: Timeline) -> str | None:
    """Return the day that ends a week, as `week_ends` spells it."""
    if not timeline.fractional or not timeline.dated:
        return None
    return WEEKDAYS[int(weekday_of(timeline.last_days(np.zeros(1, dtype=np.int64)))[0])][:3].title()


def lacks_years_of_weeks(series: Series, spec: Spec, rows: slice) -> bool:
    """Say whether the user left the seasons of weeks open, and these rows are too few to show them."""
    is_open = spec.seasonal is None and spec.seasonal_order is None and spec.model is None
    count = int(np.count_nonzero(~np.isnan(series.values[rows])))
    return series.timeline.fractional and is_open and count < FEWEST_WEEKS


def harmonic_candidates(series: Series, spec: Spec, rows: slice, notes: Notes) -> tuple[int, ...]:
    """Return the waves of the year that are to be tested on these rows."""
    timeline = series.timeline
    if not takes_harmonics(timeline) or spec.seasonal is False or spec.harmonics:
        return ()
    if lacks_years_of_weeks(series, spec, rows):
        return ()
    if timeline.fractional:  # they are fixed dates in the year, and are tested with the rest of the calendar
        is_tested = spec.harmonics is None and spec.calendar is not False and not isinstance(spec.calendar, tuple)
        orders = spec.model.seasonal_order if spec.model else spec.seasonal_order
        return _bridging(OF_WEEKS, series, rows) if is_tested and orders != (0, 0, 0) else ()
    if own_choices(spec).harmonics is not None:
        return ()
    # Weekends and holidays at the ends may be missing from two whole years.
    if np.ptp(timeline.days(np.array([rows.start, rows.stop]))) < FEWEST_DAYS - 5 * (timeline.unit != "day"):
        notes.add("Under two years of days cannot show a pattern over the year, so the seasonal is the week alone.")
        return ()
    return () if spec.harmonics is not None else _bridging(OF_DAYS, series, rows)


def _bridging(harmonics: tuple[int, ...], series: Series, rows: slice) -> tuple[int, ...]:
    """Return the waves longer than any part of the year without values, in which shorter ones would swing freely."""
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
    timeline, rows = series.timeline, series.extent
    if not takes_harmonics(timeline):
        return terms
    kept, gone = [], []
    for term in terms:
        if isinstance(term, Festival) or not FREQUENT_TERM.fullmatch(term):
            kept.append(term)
        elif not is_known(term, timeline.fractional, country):
            gone.append(term)
        elif any(map(np.ptp, calendar_columns(term, timeline, rows.stop - rows.start, rows.start, country).values())):
            kept.append(term)
    if gone:
        notes.alert(
            f"Today's table of holidays for {country} has no days for {listed(gone)}, so their effects stay in the "
            "adjusted series. An update with refit='all' tests today's holidays."
        )
    return tuple(kept)


def over_holidays(regressor: Regressor, series: Series) -> Regressor:
    """Bridge a regressor of working days where the series has no value either. No estimate depends on it there."""
    lacking = np.isnan(regressor.values)
    if series.timeline.unit != "business_day" or not lacking.any():
        return regressor
    is_holiday = np.isin(regressor.first + np.arange(len(lacking)), np.flatnonzero(np.isnan(series.values)))
    bridged = np.interp(np.arange(len(lacking)), np.flatnonzero(~lacking), regressor.values[~lacking])
    return replace(regressor, values=np.where(is_holiday, bridged, regressor.values))


def note_week_end(series: Series, spec: Spec, notes: Notes) -> None:
    if (day := week_end(series.timeline)) and spec.calendar is not False and spec.seasonal is not False:
        timeline, last = series.timeline, series.extent.stop - 1
        stop = timeline.last_days(np.array([last])).view("M8[D]")[0]
        way_out = " If it does not, give week_ends=." * (own_choices(spec).week_ends is None)
        notes.add(
            f"A week is taken to end on {WEEKDAYS[_weekday(day)].title()}: {timeline.label(last)} stands for "
            f"{stop - 6} to {stop}.{way_out}"
        )


def _weekday(name: str) -> int:
    return [day[:3] for day in WEEKDAYS].index(name.lower())
