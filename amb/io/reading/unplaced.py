"""The reader's one rule: a number among the series asked for is in the result, or a note or an error names its block.

However the table was found, `account` examines the numbers outside it. Numeric codes are ignored without a warning.
"""

import re
from collections import defaultdict

import numpy as np

from amb.errors import InputError
from amb.io.reading import lexicon
from amb.io.reading.columns import restates, titled_as_code
from amb.io.reading.grid import Index, Mask, distinct, refine
from amb.io.reading.keys import Keys
from amb.io.reading.lexicon import is_title
from amb.io.reading.options import Options
from amb.io.reading.table import Table
from amb.io.reading.undated import CUMULATIVE
from amb.series.stamps import NO_YEAR, is_cumulative, parse
from amb.support.wording import listed, quote

_SMALL = 12  # a whole number up to this, above a table, is a code: an exponent, a month, a count of decimals
_ROWS = 5000  # of numbers without a period, beyond which none is looked at singly and all are noted
_WITH_UNIT = r"^[^0-9]{0,4}[0-9][0-9., ]*[^0-9]{0,12}$"
_CODES = (lexicon.CODE_TITLE, lexicon.STATUS_TITLE, lexicon.TIME_TITLE, lexicon.KEY_TITLE)


def account(table: Table, keys: Keys, asked: Mask, options: Options, notes: list[str]) -> None:
    """Refuse or note the numbers outside the table, in the rows and columns of its `asked` observations."""
    grid = table.grid
    reads_all = options.column is None
    if options.every_column and table.across is None:
        _refuse_columns_without_numbers(table, keys)
    if table.across is not None or table.columns.shape[1] == 1:  # a series may then take several columns
        columns = distinct(table.columns[asked])[0]
        of_values = table.columns
    else:
        columns = distinct(table.columns[0, asked.any(axis=0)])[0]
        of_values = table.columns[0]
    others = np.setdiff1d(np.arange(grid.codes.shape[1]), of_values)
    others = np.setdiff1d(others, table.dates).astype(np.intp)
    left_out = undated_rows(table, columns, others if reads_all else others[:0])
    if reads_all or keys.groups.any() or table.across is not None:  # else the other columns are other series
        left_out += _other_columns(table, keys, others, options.every_column)
    if left_out and asked.shape[1] == 1:
        values = grid.words.point[table.cells()[:, 0]]
        if (values == np.arange(1, len(asked) + 1)).all():
            raise InputError(
                f"The numbers beside its dates only count them. {left_out[0]} Put the dates beside their values."
            )
    notes += left_out + _flags_between(table, columns) + _durations(table)


def _refuse_columns_without_numbers(table: Table, keys: Keys) -> None:
    """Refuse a titled column that is empty, or whose texts change along a series, as those of a dummy would."""
    grid, words = table.grid, table.grid.words
    for column, title in enumerate(table.heading.titles):
        cells = grid.codes[table.rows, column]
        is_label = column in table.dates or column in keys.columns or is_title(lexicon.STATUS_TITLE, title)
        if not title or is_label or words.number[cells].sum() > words.other[cells].sum():
            continue
        if not words.other[cells].any():
            raise InputError(f"{quote(title)} ({grid.span(table.rows, [column])}) is empty. Fill it in, or delete it.")
        if refine(keys.groups, cells).max() > keys.groups.max():
            example = grid.cell(table.rows[np.argmax(words.other[cells])], column)
            raise InputError(
                f"{quote(title)} holds text, such as {example}. Write a dummy as 1 and 0, or delete the column."
            )


def _flags_between(table: Table, columns: Index) -> list[str]:
    """Name the flags that stand in cells of their own, each after its value, where periods run across."""
    grid = table.grid
    if not grid.transposed:
        return []
    after = np.setdiff1d(table.rows + 1, table.rows)
    after = after[after < len(grid.codes)]
    if len(after) < len(table.rows) - 1:
        return []
    rows, places = np.nonzero(grid.words.other[grid.codes[np.ix_(after, columns)]])
    if not len(rows):
        return []
    return [f"Values with a flag beside them, such as {grid.cell(after[rows[0]], columns[places[0]])}, were kept."]


def _durations(table: Table) -> list[str]:
    """Name a column that a workbook shows as hours and minutes, and that reads as times around 1900."""
    grid = table.grid
    first = table.rows[0]
    columns = [at for at in table.dates[1:] if re.match(r"(?:1899|190[0-4])-\S+ \d\d:", grid.text(first, at))]
    names = [f"{quote(table.heading.titles[at])} ({grid.span(table.rows, [at])})" for at in columns]
    return [f"Left out for holding durations: {listed(names)}. Format them as numbers."] if names else []


def undated_rows(table: Table, columns: Index, others: Index) -> list[str]:
    """Name the blocks of numbers in rows that are no period. Refuse a value among the periods, or labelled like one.

    `columns` are those of the series asked for, and `others` any further ones to examine.
    """
    grid, heading = table.grid, table.heading
    is_undated = np.ones(len(grid.codes), bool)
    is_undated[table.rows] = False
    if table.across is not None:
        is_undated[table.across] = False
    if heading.is_certain and heading.row is not None:
        is_undated[heading.row] = False
    examined = np.concatenate([columns, others])
    rows = np.flatnonzero(is_undated)
    rows = rows[grid.words.number[grid.codes[rows][:, examined]].any(axis=1)]
    block = np.cumsum(np.diff(rows, prepend=-2) > 1)  # consecutive rows share a number
    block_height = np.bincount(block)[block]
    headings = {grid.codes[row, columns].tobytes() for row in heading.rows}

    needs_note = np.ones(len(rows), bool)
    for at, row in enumerate(rows[:_ROWS].tolist()):
        repeats_heading = grid.codes[row, columns].tobytes() in headings
        needs_note[at] = _needs_note(table, row, columns, examined, repeats_heading, block_height[at])
    if not needs_note.any():
        return []
    blocks = _spell_blocks(table, rows[needs_note], block[needs_note], examined)
    return [f"Numbers that belong to no period were left out: {listed(blocks)}."]


def _label_columns(table: Table) -> list[int]:
    return list(table.dates) or [0]


def _needs_note(table: Table, row: int, columns: Index, examined: Index, repeats_heading: bool, height: int) -> bool:
    """Judge a row that has numbers and no date, in a block of `height` such rows. Refuse it if it may be a period."""
    grid, words = table.grid, table.grid.words
    first, last = int(table.rows[0]), int(table.rows[-1])
    labels = words.of(grid.codes[row, _label_columns(table)])
    has_value = bool(words.number[grid.codes[row, columns]].any())
    is_inside = first < row < last
    if has_value and is_inside and repeats_heading:
        return False
    stamps = filter(None, map(parse, labels))
    if any(stamp.parts == 1 and stamp.year == NO_YEAR for stamp in stamps):  # a total
        return True
    if has_value and table.dates:
        is_adjacent = first - 3 <= row <= last + 3
        nearest = first if row < first else last
        if is_inside or (is_adjacent and _resembles(" ".join(labels).strip(), table, nearest)):
            raise _not_a_date(table, row)
    cells = grid.codes[row, examined]
    x = words.point[cells[words.number[cells]]]
    if (has_value and row >= first) or not (x % 1 == 0).all():
        return True

    # Whole numbers above or beside the table may be codes, or the numbers of footnotes.
    is_titled_as_code = labels[0].endswith(":") or any(is_title(title, labels[0]) for title in _CODES)
    stands_apart = height < 3 and (row <= (table.heading.row or 0) or not has_value)
    are_code_sized = ((np.abs(x) <= _SMALL) | np.isin(x, 10.0 ** np.arange(13))).all()
    return not (is_titled_as_code or stands_apart or are_code_sized)


def _spell_blocks(table: Table, rows: Index, block: Index, examined: Index) -> list[str]:
    """Give the range of each block of rows, with the label of its first."""
    grid = table.grid
    labels = _label_columns(table)
    is_inside = (rows > table.rows[0]) & (rows < table.rows[-1])  # such as a total under each year: all are one block
    starts = np.flatnonzero(np.diff(np.where(is_inside, 0, block), prepend=-1))
    blocks = []
    for part in np.split(rows, starts)[1:]:
        filled = examined[grid.codes[part][:, examined].any(axis=0)]
        cells = grid.span(part, np.union1d(filled, labels[1:]).astype(np.intp))
        label = next((column for column in labels if grid.codes[part[0], column]), None)
        blocks.append(cells if label is None else f"{cells} beside {grid.cell(part[0], label)}")
    if len(blocks) > 5:
        blocks[4:] = [f"others in {grid.span(rows[starts[4] :], examined)}"]
    return blocks


def _other_columns(table: Table, keys: Keys, columns: Index, every_column: bool) -> list[str]:
    """Name the columns of numbers, with or without units, that are no series. A code is the same all along a series."""
    grid, words = table.grid, table.grid.words
    rows, firsts = np.unique(table.rows, return_index=True)
    by_series = np.argsort(keys.groups[firsts], kind="stable")
    within_series = np.flatnonzero(np.diff(keys.groups[firsts][by_series]) == 0)
    years = table.when[firsts].view("M8[D]").astype("M8[Y]").astype(np.int64) + 1970
    by_reason: dict[str, list[int]] = defaultdict(list)
    for_position = "beside the series" if table.across is None else "beside the periods of each year"
    for_text = ""
    for column in np.intersect1d(columns, np.flatnonzero(grid.codes.any(axis=0))).tolist():
        title = table.heading.titles[column]
        cells = grid.codes[rows, column]
        is_number = words.number[cells]
        is_text = words.other[cells]
        x = words.point[cells[is_number]]
        varies = np.diff(cells[by_series])[within_series].any() or len(rows) < 2
        if is_text.sum() > len(x):
            texts = words.text.gather(cells[is_text][:100])
            have_units = 2 * texts.str.contains(_WITH_UNIT).sum() > len(texts) and not parse(texts[0])
            may_be_series = every_column or (varies and (len(x) or have_units))
            if may_be_series and not is_title(lexicon.STATUS_TITLE, title):
                example = grid.cell(rows[np.argmax(is_text)], column)
                for_text = for_text or f"for holding more text than numbers, such as {example}"
                by_reason[for_text].append(column)
        elif len(x) and not is_title(lexicon.SCALE_TITLE, title):
            are_whole = not (x % 1).any()
            if (are_whole and not varies and not every_column) or titled_as_code(title, x):
                continue
            counts_rows = len(x) > 2 and np.median(np.abs(np.diff(x))) == 1 and np.ptp(np.sign(np.diff(x))) == 0
            if not (are_whole and (counts_rows or restates(x, years[is_number]))):
                by_reason[for_position].append(column)

    top = table.heading.row if table.across is None else table.across

    def name(column: int) -> str:
        cells = grid.span(rows[grid.codes[rows, column] != 0], [column])
        return f"{quote(grid.text(top, column))} ({cells})" if top is not None and grid.codes[top, column] else cells

    return [f"Left out {reason}: {listed(map(name, found), 12)}." for reason, found in by_reason.items()]


def _resembles(text: str, table: Table, dated: int) -> bool:
    """Say whether the label of a row next to the table looks like a mistyped date."""
    date = " ".join(table.grid.words.of(table.grid.codes[dated, list(table.dates)])).strip()
    digits, expected = (len(re.findall(r"\d", label)) for label in (text, date))
    alike = abs(len(text) - len(date)) <= 4 and digits >= max(expected - 2, 2) and not is_cumulative(text)
    return alike or (len(text) < 20 and bool(re.match(r"[12]\d{3}(?![\d=])", text)) and not is_cumulative(text))


def _not_a_date(table: Table, row: int) -> InputError:
    """Return the error for a row that has a value, and a label that is no date."""
    grid = table.grid
    first = int(table.rows[0])

    def label(row: int) -> str:
        columns = [column for column in table.dates if grid.codes[row, column]] or table.dates[:1]
        return " with ".join(grid.cell(row, column) for column in columns)

    if row > first:
        side = "before"
        rows = [min([*table.heading.rows, first]), table.rows[table.rows < row][-1]]
    else:
        side = "after"
        rows = [first, table.rows[-1]]
    cells = grid.span(rows, [*table.dates, table.columns.min(), table.columns.max()])
    texts = grid.words.of(grid.codes[row, list(table.dates)])
    remedy = CUMULATIVE if any(map(is_cumulative, texts)) else f"Spell it like {label(first)}, or delete it."
    return InputError(
        f"{label(row)} is not a date, but has a number beside it. {remedy} To read the part {side} it, give "
        f"cells={quote(cells)}."
    )
