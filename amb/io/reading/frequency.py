"""The frequency of a table's dates, and the timeline on which its observations lie."""

import re
from dataclasses import replace

import numpy as np

from amb.errors import InputError
from amb.io.nearly_regular import made_regular
from amb.io.reading import limits
from amb.io.reading.grid import Index, Mask, count_distinct, distinct
from amb.io.reading.options import Options, Spacing
from amb.io.reading.table import Table
from amb.io.spacing import Layout, layout_from_dates, layout_from_start, skips_holidays
from amb.series.frequencies import sampling_of
from amb.series.spelling import parse
from amb.series.stamps import DAILY, Stamps
from amb.series.timeline import Integers, Timeline, count_units, first_days
from amb.support.types import When


def of_one_frequency(table: Table, has_value: Mask, period: int | None, notes: list[str]) -> Mask:
    """Say which observations are of the finest frequency, or of `period`, where a file stacks several."""
    if table.parts is None or not has_value.any():
        return np.ones(len(has_value), bool)
    parts = _with_days_as_periods(table.parts, table.when, has_value)
    frequencies = distinct(parts[has_value])[0].tolist()
    dates = {frequency: count_distinct(table.when[has_value & (parts == frequency)]) for frequency in frequencies}
    if period is not None and period in frequencies:
        chosen = period
    else:
        chosen = frequencies[-1]
        commonest = max(frequencies, key=dates.__getitem__)
        if dates[chosen] < 3 < dates[commonest]:
            odd = table.rows[np.argmax(has_value & (parts == chosen))]
            raise InputError(
                f"The date beside {table.grid.cell(odd, table.columns[0, 0])} is {_adjective(chosen)}, and the others "
                f"are not. Correct it, or leave it out with period={commonest}."
            )
        if dates[chosen] < dates[commonest]:
            both = " and ".join(f"{dates[frequency]:,} {_adjective(frequency)}" for frequency in (chosen, commonest))
            raise InputError(f"It has {both} dates. Choose period={chosen} or period={commonest}.")
    others = [_adjective(frequency) for frequency in frequencies if frequency != chosen]
    if others:
        notes.append(
            f"The {_adjective(chosen)} values were read, and the {' and '.join(others)} ones left out. Choose "
            "another frequency with period=."
        )
    return parts == chosen


def _with_days_as_periods(parts: Stamps, days: Integers, has_value: Mask) -> Stamps:
    """Count days as months or quarters if they only spell those otherwise, as where Excel has converted some cells."""
    frequencies = distinct(parts[has_value])[0].tolist()
    if DAILY not in frequencies or len(frequencies) == 1:
        return parts
    months = count_units("month", distinct(days[has_value & (parts == DAILY)])[0])
    steps = np.diff(months)
    if not steps.all():
        return parts
    fitting = [frequency for frequency in frequencies if frequency <= 12 and not (steps % (12 // frequency)).any()]
    return np.where(parts == DAILY, max(fitting, default=12), parts)


def _adjective(period: int) -> str:
    return sampling_of(period).adjective


def with_regular_dates(table: Table, is_listed: Mask, options: Options, notes: list[str]) -> Table:
    """Move nearly regular dates, such as weeks that a holiday shifted, onto their grid."""
    if table.parts is None or options.spacing == "any":
        return table
    when = table.when.copy()
    when[is_listed], moves = made_regular(when[is_listed], options.period, options.start)
    notes.extend(moves)
    return replace(table, when=when)


def find_layout(
    table: Table, times: Integers, rows: Index, is_listed: Mask, options: Options, notes: list[str]
) -> Layout:
    """Place the distinct `times` of the `rows` with values. A row that `is_listed` has a date, if not a value."""
    if table.parts is None:
        return _without_dates(table, times, options)
    spelled_period = int(table.parts[rows].max())
    period = options.period
    if period is None and len(times) < 3 and spelled_period != DAILY:
        period = spelled_period

    # A row without a value is no skipped period.
    listed_days = distinct(table.when[is_listed])[0]
    days = listed_days[(listed_days >= times[0]) & (listed_days <= times[-1])]
    if period != spelled_period and _values_are_less_frequent(days, times):
        notes.append("Rows between the values are empty throughout, so the frequency is that of the values.")
        days = times
    layout = _from_spacing(days, period, options.spacing, notes)
    if options.year_starts and layout.timeline.unit == "month":
        months = count_units("month", days)
        months_into_period = (months + 1 - options.year_starts) % layout.timeline.step
        days = first_days("month", months - months_into_period)
        layout = layout_from_dates(days, period, need_period=False, regular=True, period_starts=True)

    timeline = layout.timeline
    if options.start is not None and not options.is_part:
        _check_start(options.start, timeline, np.array([listed_days[0], table.when.min()]))
    if options.spacing != "regular" or not skips_holidays(timeline, timeline.rows(days)):
        first_month = int(count_units("month", days[:1] + 1)[0]) % 12 + 1  # of quarters that begin or end on these days
        notes.extend(note.replace("pass a", f"give year_starts={first_month}, or pass a") for note in layout.notes)
    return layout._replace(rows=timeline.rows(times))


def _values_are_less_frequent(days: Integers, days_with_values: Integers) -> bool:
    """Say whether the values are, for example, quarterly in a table with a row for each month."""
    if not len(days) >= 2 * len(days_with_values) - 1 > 5:
        return False
    rows_between = np.diff(np.searchsorted(days, days_with_values))
    return bool(np.gcd.reduce(rows_between) > 1 or len(days) > 15 * len(days_with_values))


def _check_start(start: When, timeline: Timeline, first_dates: Integers) -> None:
    """Refuse a `start` that is neither the first value's period nor that of one of `first_dates`."""
    first_rows = [0]
    if timeline.unit != "listed":
        first_rows += timeline.rows(first_dates).tolist()
    earliest = timeline.locate(start, edge="first")
    latest = timeline.locate(start, edge="last")
    if not any(earliest <= row <= latest for row in first_rows):
        raise InputError(
            f"start={start!r} contradicts its dates, which begin at {timeline.label(0)}. It is for files without "
            "dates: leave it out."
        )


def _from_spacing(days: Integers, period: int | None, spacing: Spacing, notes: list[str]) -> Layout:
    """Find the frequency from the steps between the days. Where `spacing` allows, irregular days stay as they are."""
    may_stay_irregular = spacing == "natural" and period is None and _are_irregular(days)
    try:
        layout = layout_from_dates(days, period, need_period=False, regular=spacing != "any")
    except InputError as error:
        if not may_stay_irregular:  # the advice to drop the dates is meant for arrays
            raise InputError(re.sub(r",? or pass the values without [^.]*", "", str(error))) from None
    else:
        # Any days at all are "daily with gaps", which is a fair description only if the gaps are few.
        is_daily_with_many_gaps = (layout.timeline.period or 0) > 53 and layout.length > 1.1 * len(days)
        if not (may_stay_irregular and is_daily_with_many_gaps):
            return layout
    notes.append("The dates have no regular frequency, and are given as they are.")
    return layout_from_dates(days, None, need_period=False, regular=False)


def _are_irregular(days: Integers) -> bool:
    """Say whether dates are of their nature irregular, and not months or weeks with a mistyped one among them."""
    if len(days) < 3 or np.diff(days).max() > 50 * 365:
        return False
    months = count_units("month", days)
    since_start_of_month = days - first_days("month", months)
    until_end_of_month = first_days("month", months + 1) - days
    weekday = days % 7
    places = (since_start_of_month, until_end_of_month, weekday)
    return all(np.bincount(place).max() < 0.8 * len(days) for place in places)


def _without_dates(table: Table, times: Integers, options: Options) -> Layout:
    """Lay out the rows of a file without dates by `start` and `period`."""
    if options.is_part:
        raise InputError("It has no dates, by which it could be joined with other sheets. Leave it out of sheet=.")
    needs_start = options.spacing == "natural" or (options.spacing == "regular" and options.period is None)
    if needs_start and options.start is None:
        row = table.rows[0]
        first_cell = table.grid.cell(row, np.argmax(table.grid.codes[row] != 0))
        raise InputError(
            f"No dates were found: the values begin at {first_cell}. Give the first period and the frequency, such as "
            "start='1990-01' and period=12, or add a column of dates."
        )
    length = int(table.when.max()) + 1  # empty ends stay, since `start` is the date of the first row
    limits.check_length(length)
    timeline = layout_from_start(length, options.period, options.start, need_period=False).timeline
    start = parse(options.start)
    if start and timeline.period == 52 and start.last - start.first == 6:
        timeline = replace(timeline, origin=start.last)  # a numbered week is dated by its last day
    return Layout(timeline, length, times)
