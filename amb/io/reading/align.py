"""From a table's observations to a frame: one frequency, no date twice, and a column for each series."""

import re
from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from amb.errors import InputError
from amb.io.nearly_regular import made_regular
from amb.io.reading import lexicon, limits
from amb.io.reading.grid import Index, distinct
from amb.io.reading.keys import Keys, by_advice, find_keys, select
from amb.io.reading.lexicon import is_title
from amb.io.reading.numbers import blank_missing_codes, mixed_scales, not_a_number, word_values
from amb.io.reading.options import Options, Spacing
from amb.io.reading.release_columns import POINTER, HoldsReleasesError, differ_in_release, note_on_releases
from amb.io.reading.table import Table
from amb.io.reading.units import changes_of_unit, changing_labels, powers_to_latest
from amb.io.reading.unplaced import account
from amb.io.spacing import Layout, layout_from_dates, layout_from_start, skips_holidays
from amb.series.frequencies import sampling_of
from amb.series.spelling import parse
from amb.series.stamps import DAILY
from amb.series.timeline import Integers, Timeline, count_units, first_days
from amb.support.types import Array
from amb.support.wording import listing, quote

Mask = NDArray[np.bool_]


def to_frame(table: Table, options: Options, notes: list[str], faults: dict[str, InputError] | None) -> pl.DataFrame:
    grid, words, cells, width = table.grid, table.grid.words, table.cells(), len(table.names)
    filled = (words.number | words.other)[cells]
    keys = find_keys(table, filled.any(axis=1), bool(options.by), notes)
    notes += note_on_releases(grid, table.heading.titles, table.rows[0], keys.names if keys.groups.any() else [])
    names, wanted = keys.names, np.ones(len(keys.names), bool)
    if options.column is not None:
        chosen = select(table, keys, options.column)
        wanted = np.isin(np.arange(len(names)), chosen)
        if len(chosen) == 1 and options.column not in ("date", "t") and not options.by:
            names = [options.column] * len(names)
    asked = wanted.reshape(-1, width)[keys.groups]
    account(table, keys, asked, options, notes)
    asked &= _one_frequency(table, (filled & asked).any(axis=1), options.period, notes)[:, None]
    filled &= asked

    def first_cell(among: Mask) -> str:
        i, k = divmod(int(np.argmax(among[cells] & asked)), width)
        return grid.cell(table.rows[i], table.columns[i, k])

    values, unfit, decimal = word_values(grid, cells, cells[asked], options.decimal, first_cell, notes)
    rows = np.flatnonzero(filled.any(axis=1))
    if not len(rows):
        raise InputError(f"The series {listing(np.array(names)[wanted].tolist())} has no values. Choose another.")

    def fail(series: int, error: InputError) -> None:
        if faults is None or wanted.sum() == 1:
            raise error
        if wanted[series]:
            faults[names[series]], wanted[series] = error, False

    bad_rows, bad_columns = np.nonzero(unfit[cells] & filled)
    bad, firsts = np.unique(keys.groups[bad_rows] * width + bad_columns, return_index=True)
    for series, i, k in zip(bad.tolist(), bad_rows[firsts], bad_columns[firsts], strict=True):
        cell = grid.cell(table.rows[i], table.columns[i, k])
        fail(series, not_a_number(cell, bool(words.number[cells[i, k]]), decimal))

    for series, i, j, advice in mixed_scales(words, cells * filled, keys.groups, values, options.decimal is not None):
        odd, beside = (grid.cell(table.rows[at], table.columns[at, series % width]) for at in (i, j))
        if advice:
            fail(series, InputError(f"{odd} is not on the scale of {beside}. {advice}"))
        else:
            notes.append(f"Numbers such as {beside} were read as percentages, like {odd}.")

    listed = np.asarray(asked.any(axis=1))
    if table.parts is not None and options.spacing != "any":
        table = _with_regular_dates(table, listed, options, notes)
    times, time = distinct(table.when[rows])
    layout = _layout(table, times, rows, listed, options, notes)
    position = (np.arange(len(times)) if layout.rows is None else layout.rows)[time]

    slot = keys.groups[rows] * layout.length + position
    order = np.argsort(slot, kind="stable")
    twice = np.flatnonzero(np.diff(slot[order]) == 0)
    earlier, later = rows[order[twice]], rows[order[twice + 1]]
    is_copy = np.isclose(values[cells[earlier]], values[cells[later]], rtol=0, atol=0, equal_nan=True) | ~asked[earlier]
    if is_copy.all(axis=1).any():
        copy = later[np.argmax(is_copy.all(axis=1))]
        place = grid.place(table.rows[copy], table.columns[copy, 0])
        notes.append(f"Rows that repeat an earlier date and its values, such as that of {place}, were read once.")
    twice = twice[~is_copy.all(axis=1)]
    remedy = None
    for at in twice[np.unique(slot[order[twice]] // layout.length, return_index=True)[1]]:
        one, other = rows[order[at : at + 2]]
        label = layout.timeline.label(int(position[order[at]]))
        for k in np.argsort((cells[one] == cells[other]) | ~(filled[one] & filled[other]), kind="stable"):
            if wanted[series := keys.groups[one] * width + k]:
                both = " and ".join(grid.cell(table.rows[i], table.columns[i, k]) for i in (one, other))
                of = f" of {quote(names[series])}" if len(names) > 1 else ""
                remedy = remedy or _duplicate_remedy(table, keys, filled.any(axis=1), table.rows[[one, other]])
                fail(series, type(remedy)(f"Duplicate date: {label}{of} has two values, {both}. {remedy}"))

    changing = changing_labels(table, keys, rows)
    powers = powers_to_latest(table, keys, rows, changing, notes)
    if changing:
        for group, error in changes_of_unit(table, keys, rows, changing, _scaled(values[cells[:, 0]], powers)):
            for series in range(group * width, (group + 1) * width):
                if wanted[series]:
                    fail(series, error)

    limits.check_length(layout.length)
    limits.check_cells(layout.length, int(wanted.sum()), "Aligned on its dates, the table", limits.CELLS)
    column_of = np.where(wanted, np.cumsum(wanted) - 1, wanted.sum()).reshape(-1, width)
    matrix = np.full((wanted.sum() + 1, layout.length), np.nan)  # the last row takes what is not wanted
    step = max(1_000_000 // width, 1)
    for start in range(0, len(rows), step):
        part = rows[start : start + step]
        block = _scaled(values[cells[part]], None if powers is None else powers[part, None])
        matrix[column_of[keys.groups[part]], position[start : start + step, None]] = block
    blank_missing_codes(matrix[:-1], values, first_cell, notes)
    kept = [name for name, keep in zip(names, wanted, strict=True) if keep]
    are_named = options.by or any(is_title(lexicon.KEY_TITLE, table.heading.titles[at]) for at in keys.columns)
    if layout.timeline.period == 1 and options.period is None and not are_named and _may_be_months(matrix[:-1]):
        raise InputError(
            f"{listing(kept, 3)} are {len(kept)} annual series of one size, or the months of one series under names "
            "that are not known. For annual series, give period=1. For months, name them Jan to Dec."
        )
    if not any("skip" in note for note in layout.notes):
        _note_skipped(table, keys, listed, layout.timeline, notes)
    return _frame(matrix[:-1], kept, layout.timeline, notes, faults)


def _with_regular_dates(table: Table, listed: Mask, options: Options, notes: list[str]) -> Table:
    when = table.when.copy()
    when[listed], moved = made_regular(when[listed], options.period, options.start)
    notes.extend(moved)
    return replace(table, when=when)


def _scaled(values: Array, powers: Array | None) -> Array:
    """Multiply by powers of ten. Dividing by a whole power keeps 1004 thousand at exactly 1.004 million."""
    if powers is None:
        return values
    return values * 10.0 ** np.maximum(powers, 0) / 10.0 ** np.maximum(-powers, 0)


def _duplicate_remedy(table: Table, keys: Keys, valued: Mask, rows: Index) -> InputError:
    if differ_in_release(table.grid, table.heading.titles, rows):
        return HoldsReleasesError(f"They are of different releases. {POINTER}")
    if by := by_advice(table, keys, valued):
        return InputError(f"If they belong to different series, give {by}. Otherwise delete one.")
    return InputError("Delete one.")


def _may_be_months(matrix: Array) -> bool:
    """Say whether there are twelve series of one size, with or without a total."""
    if len(matrix) not in (12, 13):
        return False
    sizes = np.nansum(np.abs(matrix[:12]), axis=1)
    return bool(sizes.max() < 10 * sizes.min())


def _one_frequency(table: Table, valued: Mask, period: int | None, notes: list[str]) -> Mask:
    """Return the rows of the finest frequency, or of `period`, where a file stacks several."""
    keep = np.ones(len(valued), bool)
    if table.parts is None or not valued.any():
        return keep
    parts, kinds = table.parts, distinct(table.parts[valued])[0].tolist()
    if DAILY in kinds and len(kinds) > 1:
        # Days may only be another spelling of months or quarters, as where Excel has converted some cells.
        months = count_units("month", distinct(table.when[valued & (parts == DAILY)])[0])
        if np.diff(months).all():
            fitting = [kind for kind in kinds[:-1] if kind <= 12 and not (np.diff(months) % (12 // kind)).any()]
            as_kind = max(fitting, default=12)
            parts, kinds = np.where(parts == DAILY, as_kind, parts), sorted({*kinds[:-1], as_kind})
    counts = {kind: len(distinct(table.when[valued & (parts == kind)])[0]) for kind in kinds}
    finest = period if period is not None and period in kinds else kinds[-1]
    most = max(kinds, key=counts.__getitem__)
    if len(kinds) > 1 and period not in kinds and counts[finest] < 3 < max(counts.values()):
        odd = table.rows[np.argmax(valued & (parts == finest))]
        raise InputError(
            f"The date beside {table.grid.cell(odd, table.columns[0, 0])} is {_spell(finest)}, and the others are "
            f"not. Correct it, or leave it out with period={most}."
        )
    if period not in kinds and counts[finest] < counts[most]:
        held = " and ".join(f"{counts[kind]:,} {_spell(kind)}" for kind in (finest, most))
        raise InputError(f"It has {held} dates. Choose period={finest} or period={most}.")
    if others := [_spell(kind) for kind in kinds if kind != finest]:
        notes.append(
            f"The {_spell(finest)} values were read, and the {' and '.join(others)} ones left out. Choose "
            "another frequency with period=."
        )
    return parts == finest


def _spell(parts: int) -> str:
    return sampling_of(parts).adjective


def _layout(table: Table, times: Integers, rows: Index, listed: Mask, options: Options, notes: list[str]) -> Layout:
    """Place the distinct `times` of the `rows` with values. `listed` rows have a date, if not a value."""
    if table.parts is None:
        return _undated(table, times, options)
    period, spelled = options.period, int(table.parts[rows].max())
    every = distinct(table.when[listed])[0]
    if period is None and len(times) < 3 and spelled != DAILY:
        period = spelled
    # A row without a value is no skipped period. It does not count where the values are less frequent.
    span = every[(every >= times[0]) & (every <= times[-1])]
    if len(span) >= 2 * len(times) - 1 > 5 and period != spelled:
        steps = np.diff(np.searchsorted(span, times))
        if np.gcd.reduce(steps) > 1 or len(span) > 15 * len(times):
            notes.append("Rows between the values are empty throughout, so the frequency is that of the values.")
            span = times
    layout = _spaced(span, period, options.spacing, notes)
    if options.year_starts and layout.timeline.unit == "month":  # each date lies in a period of that year
        months = count_units("month", span)
        span = first_days("month", months - (months + 1 - options.year_starts) % layout.timeline.step)
        layout = layout_from_dates(span, period, need_period=False, regular=True, period_starts=True)
    timeline, start = layout.timeline, options.start
    firsts = np.array([every[0], table.when.min()])  # of the series asked for, and of the whole file
    if (
        start is not None
        and not options.is_part
        and not any(
            timeline.locate(start, edge="first") <= row <= timeline.locate(start, edge="last")
            for row in (0, *(timeline.rows(firsts).tolist() if timeline.unit != "listed" else ()))
        )
    ):
        raise InputError(
            f"start={start!r} contradicts its dates, which begin at {timeline.label(0)}. It is for files without "
            "dates: leave it out."
        )
    if options.spacing != "regular" or not skips_holidays(timeline, timeline.rows(span)):
        first = int(count_units("month", span[:1] + 1)[0]) % 12 + 1  # of quarters that begin or end on these days
        notes.extend(note.replace("pass a", f"give year_starts={first}, or pass a") for note in layout.notes)
    return layout._replace(rows=timeline.rows(times))


def _spaced(days: Integers, period: int | None, spacing: Spacing, notes: list[str]) -> Layout:
    lenient = spacing == "natural" and period is None and _irregular(days)
    try:
        layout = layout_from_dates(days, period, need_period=False, regular=spacing != "any")
        # Any days at all are "daily with gaps", which is a fair reading only if the gaps are few.
        if not (lenient and (layout.timeline.period or 0) > 53 and layout.length > 1.1 * len(days)):
            return layout
    except InputError as error:
        if not lenient:  # the advice to drop the dates is meant for arrays
            raise InputError(re.sub(r",? or pass the values without [^.]*", "", str(error))) from None
    notes.append("The dates have no regular frequency, and are given as they are.")
    return layout_from_dates(days, None, need_period=False, regular=False)


def _irregular(days: Integers) -> bool:
    """Say whether dates are of their nature irregular, and not months or weeks with a mistyped one among them."""
    if len(days) < 3 or np.diff(days).max() > 50 * 365:
        return False
    months = count_units("month", days)
    places = (days - first_days("month", months), first_days("month", months + 1) - days, days % 7)
    return all(np.bincount(place).max() < 0.8 * len(days) for place in places)


def _undated(table: Table, times: Integers, options: Options) -> Layout:
    spacing = options.spacing
    if options.is_part:
        raise InputError("It has no dates, by which it could be joined with other sheets. Leave it out of sheet=.")
    if options.start is None and (spacing == "natural" or (spacing == "regular" and options.period is None)):
        grid, row = table.grid, table.rows[0]
        raise InputError(
            f"No dates were found: the values begin at {grid.cell(row, np.argmax(grid.codes[row] != 0))}. Give the "
            "first period and the frequency, such as start='1990-01' and period=12, or add a column of dates."
        )
    length = int(table.when.max()) + 1  # empty ends stay, since `start` is the date of the first row
    limits.check_length(length)
    timeline = layout_from_start(length, options.period, options.start, False).timeline
    if (span := parse(options.start)) and timeline.period == 52 and span.last - span.first == 6:
        timeline = replace(timeline, origin=span.last)  # a numbered week is dated by its last day
    return Layout(timeline, length, times)


def _note_skipped(table: Table, keys: Keys, listed: Mask, timeline: Timeline, notes: list[str]) -> None:
    """Note a period that one series of a long table skips, though others have it."""
    if timeline.unit == "listed" or not keys.groups.any():
        return
    rows = timeline.rows(table.when[listed]) if timeline.dated else table.when[listed]
    rows, stride = rows - (first := int(rows.min())), int(np.ptp(rows)) + 1
    groups, rows = np.divmod(np.sort(keys.groups[listed] * stride + rows), stride)
    skips = np.flatnonzero((np.diff(groups) == 0) & (np.diff(rows) > 1))
    if len(skips):
        name, others = keys.names[groups[skips[0]] * len(table.names)], len(set(groups[skips].tolist())) - 1
        notes.append(
            f"The dates of {quote(name)} skip {timeline.label(first + int(rows[skips[0]]) + 1)}. Each skipped "
            "period is treated as a gap" + (f", also in {others:,} more series." if others else ".")
        )


def _frame(
    matrix: NDArray[np.float64],
    names: list[str],
    timeline: Timeline,
    notes: list[str],
    faults: dict[str, InputError] | None,
) -> pl.DataFrame:
    present = ~np.isnan(matrix)
    some = np.asarray(present.any(axis=1))
    if not some.any():
        nothing = InputError("It has no values, only missing marks. Check that the download is complete.")
        raise next(iter((faults or {}).values()), nothing)
    empty = [names[at] for at in np.flatnonzero(~some)]
    if faults is not None and some.sum() > 1:  # a batch accounts for every series
        faults |= {name: InputError(f"The series {quote(name)} has no values.") for name in empty}
    elif empty:
        notes.append(f"Left out for having no values: {listing(empty)}.")
    rows = np.flatnonzero(present.any(axis=0))
    first, end = (int(rows[0]), int(rows[-1]) + 1) if timeline.dated else (0, matrix.shape[1])
    columns = {name: matrix[at, first:end] for at, name in enumerate(names) if some[at]}
    return timeline.table(columns, first)
