"""Find the timeline of a series: from `period` and `start`, or from the spacing of its dates."""

from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from amb.errors import InputError
from amb.io.nearly_regular import keeps_weekdays, restarts_each_year
from amb.series.frequencies import sampling_of
from amb.series.spelling import MONTH_CODES, Span, is_integer, iso_date, parse
from amb.series.timeline import FiscalYear, Integers, Timeline, Unit, count_units, first_days
from amb.support.types import WEEKS_A_YEAR

# Skipped periods become gaps up to the larger of these, so a mistyped year cannot exhaust memory.
MAX_SKIPPED = 2_000
MAX_SKIPPED_PER_DATE = 10
# Dates stay this near 1970, which is inside what polars can print.
MAX_YEARS = 200_000

# For each number of values a year: the unit of the dates, and the units from one date to the next.
_GRIDS: dict[int, tuple[Unit, int]] = {
    1: ("month", 12),
    2: ("month", 6),
    3: ("month", 4),
    4: ("month", 3),
    6: ("month", 2),
    12: ("month", 1),
    13: ("day", 28),
    24: ("half_month", 1),
    26: ("day", 14),
    36: ("ten_days", 1),
    52: ("day", 7),
    260: ("business_day", 1),
    365: ("day", 1),
}
_PERIOD_OF = {grid: period for period, grid in _GRIDS.items()}
_SAME_GRID = {250: 260, 252: 260, 261: 260, 366: 365}
_WEEK_OF_DAYS = {7: 365, 5: 260}  # with dates, the period may also be said as the model has it
# Weekdays without a row are taken for holidays up to this share of the dates, and this many in a row.
HOLIDAY_SHARE, LONGEST_HOLIDAY = 0.12, 10


class Layout(NamedTuple):
    """Where the caller's values go: value i is row `rows[i]` (row i if None) of `length` rows."""

    timeline: Timeline
    length: int
    rows: Integers | None = None
    notes: tuple[str, ...] = ()


def checked_period(period: Any, need_period: bool) -> float | None:
    """Return a whole number, or the weeks in a year for any of their usual spellings."""
    if period is None:
        return None
    if isinstance(period, float) and abs(period - WEEKS_A_YEAR) < 0.005:
        return WEEKS_A_YEAR
    if (is_integer(period) or (isinstance(period, float) and period.is_integer())) and period >= 1:
        can_be_modelled = period <= 24 or _SAME_GRID.get(period, period) in (52, 260, 365)
        if can_be_modelled or not need_period:
            return int(period)
    request = f"period={period!r} cannot be used. Give the observations a year as a whole number"
    if not need_period:
        raise InputError(f"{request} of 1 or more: 12 for monthly data, 4 for quarterly.")
    raise InputError(
        f"{request} from 1 to 24, or 52: 12 for monthly data, 4 for quarterly. Days and weeks need only their dates. "
        "Aggregate any other period to days, weeks or months."
    )


def layout_from_start(length: int, period: float | None, start: Any, need_period: bool) -> Layout:
    """Lay out values that came without dates."""
    span = None if start is None else parse(start)
    if start is not None and span is None:
        raise InputError(f"start={start!r} is not a date. Spell it like '1990-06', '1990Q2' or '1990'.")
    if period is None and span is not None and span.months in (1, 3, 6):
        period = 12 // span.months
    if period is None and (need_period or span is not None):
        raise InputError(
            "The values have no dates that tell their frequency. Give the observations a year with period=: "
            "12 for monthly data, 4 for quarterly, 1 for annual."
        )
    if span is None and need_period and period and period > WEEKS_A_YEAR:
        raise InputError(f"period={period} is that of days, which need dates. Give the first day with start=.")
    if period is None or span is None:
        return Layout(Timeline(int(period) if period else None, fractional=period == WEEKS_A_YEAR), length)
    if span.first == span.last:
        period = _WEEK_OF_DAYS.get(int(period), period)
    if span.months == 3 and period != 4:
        raise InputError(f"start={start!r} is a quarter, but period={period}. Change one of them.")
    if length > period * (MAX_YEARS - abs(span.first) // 365):
        raise InputError(f"{length:,} values from {start!r} pass the limit of {MAX_YEARS:,} years. Leave out start=.")
    start_is_a_week = span.last - span.first == 6
    return Layout(_as_weeks(_starting(span, int(period)), period, start_is_a_week), length)


def _as_weeks(timeline: Timeline, period: float | None, starts: bool) -> Timeline:
    """Make weeks fractional unless `period` is whole. If each date `starts` its week, the day before ends one."""
    if timeline.period != 52 or period == 52 or timeline.unit == "week_of_year":
        return timeline
    return replace(timeline, fractional=True, week_ends=(timeline.origin + 2) % 7 if starts else None)


@lru_cache(maxsize=1024)
def _starting(span: Span, period: int) -> Timeline:
    """Return the timeline with `period` values a year whose first period holds the start of `span`."""
    if _SAME_GRID.get(period, period) not in _GRIDS:
        raise InputError(
            f"With period={period} the observations fall on no calendar dates: a year does not divide into "
            f"{period} runs of whole months or weeks. Leave out start=, and rows are numbered from t=0."
        )
    unit, step = _GRIDS[_SAME_GRID.get(period, period)]
    count = int(count_units(unit, np.array([span.first], dtype=np.int64))[0])
    if unit == "business_day" and span.first > first_days(unit, np.array([count]))[0]:
        count += 1  # a weekend start means the Monday after
    return Timeline(period, unit, count - count % step if unit == "month" else count, step)


def layout_from_dates(
    days: Integers,
    period: float | None,
    *,
    need_period: bool,
    regular: bool,
    period_starts: bool = False,
    fiscal: FiscalYear | None = None,
) -> Layout:
    """Lay out values by their dates, which may come in any order and on any day of their period.

    `period_starts` says that each date is known to begin its period. With `fiscal`, quarters and years are that
    year's, and otherwise the calendar's.
    """
    # The series of a batch or a real-time study share their dates, and so the work.
    arrange = _arrange if len(days) <= 2_000 else _arrange.__wrapped__
    return arrange(days.tobytes(), period, need_period, regular, period_starts, fiscal)


@lru_cache(maxsize=256)
def _arrange(
    raw: bytes, period: float | None, need_period: bool, regular: bool, starts: bool, fiscal: FiscalYear | None
) -> Layout:
    """As `layout_from_dates`, with the days as bytes so that they can key the cache."""
    given = np.frombuffer(raw, dtype=np.int64)
    in_order = bool((given[1:] > given[:-1]).all())
    days = given if in_order else _sorted_without_repeats(given)
    if max(-days[0], days[-1]) > 365 * MAX_YEARS:
        raise InputError(f"The dates reach beyond the limit of {MAX_YEARS:,} years. Check their unit.")
    whole = None if period is None else int(period)
    try:
        timeline = _grid(days, whole, exact=not regular, starts=starts).in_fiscal_year(fiscal)
        timeline = _as_weeks(timeline, period, starts)
    except InputError:
        if regular:
            raise
        timeline = Timeline(whole, "listed", listed=tuple(days.tolist()))
    if need_period and not (timeline.period and (timeline.period <= 24 or timeline.period >= 52)):
        kind = sampling_of(timeline.period).adjective if timeline.period in _GRIDS else "irregular"
        raise InputError(
            f"The dates from {iso_date(days[0])} are {kind}, and a model needs days, weeks, or 1 to 24 observations "
            "a year. Aggregate to a lower frequency first, or use amb.filters, which take any frequency."
        )
    rows = timeline.rows(given)
    length = int(rows.max()) + 1
    if length > len(days) and not regular:
        timeline = Timeline(timeline.period, "listed", listed=tuple(days.tolist()))
        rows, length = timeline.rows(given), len(days)
    notes = _note_on_quarters(timeline, days)
    if length == len(days):
        return Layout(timeline, length, None if in_order else rows, notes)
    if need_period and skips_holidays(timeline, np.sort(rows)):
        return Layout(timeline, length, rows)
    if timeline.is_daily and _has_only_empty_weekdays(np.sort(rows), int(timeline.seasonal_lag)):
        return Layout(timeline, length, rows)
    return Layout(timeline, length, rows, (*notes, _note_on_skipped(timeline, np.sort(rows))))


def _has_only_empty_weekdays(rows: Integers, week: int) -> bool:
    """Say whether the rising `rows` skip only days of the week that never have a row."""
    return len(rows) > week and np.isin(np.arange(rows[-1] + 1) % week, rows % week).sum() == len(rows)


def skips_holidays(timeline: Timeline, rows: Integers) -> bool:
    """Say whether the rising `rows` that have values are working days, with no more missing than holidays explain."""
    if timeline.unit != "business_day" or len(rows) < 2:
        return False
    skipped = np.diff(rows) - 1
    return bool(skipped.sum() <= max(HOLIDAY_SHARE * len(rows), LONGEST_HOLIDAY) and skipped.max() <= LONGEST_HOLIDAY)


def _note_on_quarters(timeline: Timeline, days: Integers) -> tuple[str, ...]:
    """Say so if the dates all begin a month, or all end one, and may mark other quarters than the calendar's."""
    if (timeline.unit, timeline.step) != ("month", 3) or timeline.fiscal:
        return ()
    for edges, verb, anchor in ((days, "begin", "QS"), (days + 1, "end", "QE")):
        months = count_units("month", edges)
        if (first_days("month", months) == edges).all() and (months[0] - timeline.origin) % 3:
            month = MONTH_CODES[int(count_units("month", days[:1])[0]) % 12]
            return (
                f"Dates such as {iso_date(days[0])} were read as the calendar quarters in which they fall "
                f"({timeline.label(0)}). If the quarters {verb} on those days, calendar effects need to know: pass a "
                f"pandas series with the frequency '{anchor}-{month}'.",
            )
    return ()


def _sorted_without_repeats(given: Integers) -> Integers:
    days = np.sort(given)
    repeated = days[1:][days[1:] == days[:-1]]
    if len(repeated):
        first, second = np.flatnonzero(given == repeated[0])[:2]
        raise InputError(
            f"Duplicate date: {_spell_among(repeated[0], days)} is in rows {first} and {second}, counting "
            "from 0. Keep one value for each date. If the table stacks several series, pick one, or use "
            "amb.decompose_many with by=. If it stacks releases, use amb.read_vintages."
        )
    return days


def _spell_among(day: int, days: Integers) -> str:
    """Format a day, and name its period too if the other dates show a frequency."""
    try:
        timeline = _grid(np.unique(days), None, exact=False, starts=False)
    except InputError:
        return iso_date(day)
    label = timeline.label(int(timeline.rows(np.array([day]))[0]))
    return f"{label} ({iso_date(day)})" if timeline.unit == "month" else iso_date(day)


def _grid(days: Integers, period: int | None, *, exact: bool, starts: bool) -> Timeline:
    """Return the regular timeline on which rising `days` lie, with or without skipped periods."""
    if len(days) == 1:
        if period is None:
            raise InputError(
                f"The series has only one date, {iso_date(days[0])}: too short to have a frequency. Give more values."
            )
        return _starting(Span(int(days[0]), int(days[0]), 0), period)
    if period == 52 and restarts_each_year(days):
        return Timeline(52, "week_of_year", int(count_units("week_of_year", days)[0]))
    unit = _unit(days, exact)
    counts = count_units(unit, days)
    steps = counts[1:] - counts[:-1]
    step = int(np.gcd.reduce(steps))
    found = _PERIOD_OF.get((unit, step))
    # One stray date must not turn a quarterly series into a monthly one that is mostly gaps.
    is_sparse = 2 * np.count_nonzero(steps == step) < len(steps)
    if found is None or (period is None and is_sparse and not keeps_weekdays(days)):
        _refuse_stray_date(days, steps, found)
    assert found is not None
    if _WEEK_OF_DAYS.get(period or 0) == found:
        period = found
    if period is not None and _SAME_GRID.get(period, period) != found:
        raise InputError(
            f"period={period} contradicts the dates, which are {sampling_of(found).adjective} ({iso_date(days[0])}, "
            f"{iso_date(days[1])}, ...). Leave out period=, or pass the values without their dates."
        )
    origin = int(counts[0])
    if unit == "month" and not starts:
        origin = _first_month(days, origin, step)
    return Timeline(period or found, unit, origin, step)


def _first_month(days: Integers, month: int, step: int) -> int:
    """Return the month that begins the first period of `step` months, whose date lies in `month`.

    Quarters and years are the calendar's, as offices date them by any of their days. Other periods begin on dates
    that all begin a month, and end on dates that all end one. But the last month of a half or a third of the
    calendar year, such as June, names that period.
    """
    if step in (2, 4, 6):
        if (first_days("month", count_units("month", days + 1)) == days + 1).all():
            return month + 1 - step
        is_last_of_period = step > 2 and (month + 1) % step == 0
        if (first_days("month", count_units("month", days)) == days).all() and not is_last_of_period:
            return month
    return month - month % step


def on_half_months(days: Integers) -> Integers:
    """Where the dates are the 1st and the 15th of months, move the 15th into the second half, which it begins."""
    since_start = days - first_days("month", count_units("month", days))
    return days + (since_start == 14) if np.array_equal(np.unique(since_start), [0, 14]) else days


def _unit(days: Integers, exact: bool) -> Unit:
    """Return what the dates count. `exact` refuses to read dates that wander as whole months."""
    steps = days[1:] - days[:-1]
    months = count_units("month", days)
    month_steps = months[1:] - months[:-1]
    common = np.gcd.reduce(steps)
    if month_steps.all():
        since_start = days - first_days("month", months)
        drift = min(np.ptp(since_start), np.ptp(first_days("month", months + 1) - days))
        if drift == 0:
            return "month"
        if common in (7, 14, 28) and (steps == common).any():
            return "day"
        # The first business day of a month, or its last Friday, moves by less than a week.
        if not exact and (drift < 7 or (steps.min() >= 20 and np.ptp(month_steps) == 0)):
            return "month"
    elif 4 * np.count_nonzero(month_steps == 0) < len(steps) and np.median(steps) > 28:
        twin = int(np.argmin(month_steps))
        raise InputError(
            f"Duplicate date: {iso_date(days[twin])} and {iso_date(days[twin + 1])} fall in the same "
            "period. Keep one value for each period."
        )
    if common % 7 == 0:
        return "day"
    for edge in [days] if exact else [days, days + 1]:  # thirds of months, dated by their first days or their last
        thirds = count_units("ten_days", edge)
        if (first_days("ten_days", thirds) == edge).all() and np.median(np.diff(thirds)) == 1:
            return "ten_days"
    if steps.min() >= 10 and not exact:
        halves = count_units("half_month", days)
        if (halves[1:] > halves[:-1]).all():
            return "half_month"
    on_weekdays = (first_days("business_day", count_units("business_day", days)) == days).all()
    return "business_day" if on_weekdays and steps.min() == 1 and steps.max() > 2 else "day"


def _refuse_stray_date(days: Integers, steps: Integers, found: int | None) -> None:
    """Raise, unless the odd steps are only skipped periods of the shortest step."""
    sizes, counts = np.unique(steps, return_counts=True)
    usual = sizes[np.argmax(counts)]
    if found is not None and usual == np.gcd.reduce(sizes):
        return
    odd = np.flatnonzero(steps % usual)
    at = odd[0] if len(odd) else 0
    hint = ""
    if restarts_each_year(days):
        hint = " If its weeks restart each January, say period=52."
    elif set(np.diff(days).tolist()) <= {28, 35, 42}:
        hint = " If they are months of four or five weeks, say period=12."
    elif found and found < 53:
        hint = f" If it is {sampling_of(found).adjective} with many gaps, say period={found}."
    raise InputError(
        f"The dates have no regular frequency: {iso_date(days[at])} is followed by "
        f"{iso_date(days[at + 1])}. Correct the date, or pass the values without dates and with period=."
        f"{hint} amb.filters.generalized_hp takes irregular dates."
    )


def _note_on_skipped(timeline: Timeline, rows: Integers) -> str:
    """Name the periods that the rising `rows` skip, or refuse them if they are too many."""
    jumps = np.diff(rows)
    skipped = int(rows[-1]) + 1 - len(rows)
    limit = max(MAX_SKIPPED, MAX_SKIPPED_PER_DATE * len(rows))
    if skipped > limit:
        at = np.argmax(jumps)
        raise InputError(
            f"The dates span {skipped:,} periods without a row, and the limit is {limit:,}: they jump from "
            f"{timeline.label(rows[at])} to {timeline.label(rows[at + 1])}. Correct the date or drop its row."
        )
    runs = [(rows[at] + 1, rows[at + 1] - 1) for at in np.flatnonzero(jumps > 1)[:6]]
    names = [timeline.label(a) if a == b else f"{timeline.label(a)} to {timeline.label(b)}" for a, b in runs]
    listed = ", ".join(names[:5]) + (" and more" if len(names) > 5 else "")
    if skipped == 1:
        return f"The dates skip {listed}, which is treated as a gap."
    return f"The dates skip {skipped:,} periods, which are treated as gaps: {listed}."
