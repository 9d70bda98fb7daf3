"""The reader's one rule: a number among the series asked for is in the result, or a note or an error names its block.

Whatever way the layout was found, `account` looks at the numbers that it gave no place. Only codes pass in silence.
"""

import re
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from amb.errors import InputError
from amb.io.reading import lexicon
from amb.io.reading.columns import restates, titled_as_code
from amb.io.reading.grid import Index, distinct, refine
from amb.io.reading.keys import Keys
from amb.io.reading.lexicon import is_title
from amb.io.reading.options import Options
from amb.io.reading.table import Table
from amb.io.reading.undated import CUMULATIVE
from amb.series.stamps import NO_YEAR, is_cumulative, parse
from amb.support.wording import listed, quote

Mask = NDArray[np.bool_]

_SMALL = 12  # a whole number up to this, above a table, is a code: an exponent, a month, a count of decimals
_ROWS = 5000  # of numbers without a period, beyond which none is looked at singly and all are noted
_WITH_UNIT = r"^[^0-9]{0,4}[0-9][0-9., ]*[^0-9]{0,12}$"
_CODES = (lexicon.CODE_TITLE, lexicon.STATUS_TITLE, lexicon.TIME_TITLE, lexicon.KEY_TITLE)


def account(table: Table, keys: Keys, asked: Mask, options: Options, notes: list[str]) -> None:
    """Refuse or note the numbers outside the table, in the rows and columns of its `asked` observations."""
    grid, everything = table.grid, options.column is None
    if options.every_column and table.across is None:
        _refuse_columns_without_numbers(table, keys)
    spread = table.across is not None or table.columns.shape[1] == 1  # a series may then take several columns
    columns = distinct(table.columns[asked] if spread else table.columns[0, asked.any(axis=0)])[0]
    others = np.setdiff1d(np.arange(grid.codes.shape[1]), table.columns if spread else table.columns[0])
    others = np.setdiff1d(others, table.dates).astype(np.intp)
    said = undated_rows(table, columns, others if everything else others[:0])
    if everything or keys.groups.any() or table.across is not None:  # else the other columns are other series
        said += _other_columns(table, keys, others, options.every_column)
    if said and asked.shape[1] == 1 and (grid.words.point[table.cells()[:, 0]] == np.arange(len(asked)) + 1).all():
        raise InputError(f"The numbers beside its dates only count them. {said[0]} Put the dates beside their values.")
    notes += said + _flags_between(table, columns) + _durations(table)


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
    grid, first = table.grid, table.rows[0]
    columns = [at for at in table.dates[1:] if re.match(r"(?:1899|190[0-4])-\S+ \d\d:", grid.text(first, at))]
    names = [f"{quote(table.heading.titles[at])} ({grid.span(table.rows, [at])})" for at in columns]
    return [f"Left out for holding durations: {listed(names)}. Format them as numbers."] if names else []


def undated_rows(table: Table, columns: Index, others: Index) -> list[str]:
    """Name the blocks of numbers in rows that are no period. Refuse a value among the periods, or labelled like one."""
    grid, words, heading = table.grid, table.grid.words, table.heading
    first, last, label = int(table.rows[0]), int(table.rows[-1]), list(table.dates) or [0]
    undated = np.ones(len(grid.codes), bool)
    undated[table.rows] = False
    undated[[row for row in (table.across, heading.row if heading.certain else None) if row is not None]] = False
    rows, wide = np.flatnonzero(undated), np.concatenate([columns, others])
    numbers = words.number[grid.codes[rows][:, wide]]
    rows, numbers = rows[numbers.any(axis=1)], numbers[numbers.any(axis=1)]
    run = np.cumsum(np.diff(rows, prepend=-2) > 1)
    keep, length = np.ones(len(rows), bool), np.bincount(run)[run]
    headings = {grid.codes[row, columns].tobytes() for row in heading.rows}
    for at, row in enumerate(rows[:_ROWS].tolist()):
        texts, own = words.of(grid.codes[row, label]), bool(numbers[at, : len(columns)].any())
        total = any((stamp := parse(text)) and stamp[:2] == (1, NO_YEAR) for text in texts)
        near = first - 3 <= row <= last + 3 and _resembles(
            " ".join(texts).strip(), table, first if row < first else last
        )
        x = words.point[grid.codes[row, wide[numbers[at]]]]
        if own and first < row < last and grid.codes[row, columns].tobytes() in headings:
            keep[at] = False
        elif own and table.dates and not total and (first < row < last or near):
            raise _not_a_date(table, row)
        elif (row < first or not own) and not total and (x % 1 == 0).all():  # a code, or the number of a footnote
            titled = texts[0].endswith(":") or any(is_title(title, texts[0]) for title in _CODES)
            apart = length[at] < 3 and (row <= (heading.row or 0) or not own)
            keep[at] = not (titled or apart or ((np.abs(x) <= _SMALL) | np.isin(x, 10.0 ** np.arange(13))).all())
    if not keep.any():
        return []
    rows, run = rows[keep], run[keep]
    inside = (rows > first) & (rows < last)  # such as a total under each year, which count as one block
    starts = np.flatnonzero(np.diff(np.where(inside, 0, run), prepend=-1))
    blocks = [
        grid.span(part, np.union1d(wide[grid.codes[part][:, wide].any(axis=0)], label[1:]).astype(np.intp))
        + "".join([f" beside {grid.cell(part[0], at)}" for at in label if grid.codes[part[0], at]][:1])
        for part in np.split(rows, starts)[1:]
    ]
    if len(blocks) > 5:
        blocks[4:] = [f"others in {grid.span(rows[starts[4] :], wide)}"]
    return [f"Numbers that belong to no period were left out: {listed(blocks)}."]


def _other_columns(table: Table, keys: Keys, columns: Index, every: bool) -> list[str]:
    """Name the columns of numbers, with or without units, that are no series. A code is the same all along a series."""
    grid, words, top = table.grid, table.grid.words, table.heading.row if table.across is None else table.across
    rows, firsts = np.unique(table.rows, return_index=True)
    order = np.argsort(keys.groups[firsts], kind="stable")
    same = np.flatnonzero(np.diff(keys.groups[firsts][order]) == 0)
    years = table.when[firsts].view("M8[D]").astype("M8[Y]").astype(np.int64) + 1970
    left: dict[str, list[int]] = defaultdict(list)
    cause = "beside the series" if table.across is None else "beside the periods of each year"
    textual = ""
    for column in np.intersect1d(columns, np.flatnonzero(grid.codes.any(axis=0))).tolist():
        cells, title = grid.codes[rows, column], table.heading.titles[column]
        x, texts = words.point[cells[words.number[cells]]], words.text.gather(cells[words.other[cells]][:100])
        with_unit = 2 * texts.str.contains(_WITH_UNIT).sum() > len(texts) > 0 and not parse(texts[0])
        varies, whole = np.diff(cells[order])[same].any() or len(rows) < 2, not (x % 1).any()
        if words.other[cells].sum() > len(x):
            if (every or (varies and (len(x) or with_unit))) and not is_title(lexicon.STATUS_TITLE, title):
                example = grid.cell(rows[np.argmax(words.other[cells])], column)
                left[textual := textual or f"for holding more text than numbers, such as {example}"].append(column)
        elif is_title(lexicon.SCALE_TITLE, title):
            continue
        elif len(x) and (varies or every or not whole) and not titled_as_code(title, x):
            counts = len(x) > 2 and np.median(np.abs(np.diff(x))) == 1 and np.ptp(np.sign(np.diff(x))) == 0
            if not (whole and (counts or restates(x, years[words.number[cells]]))):
                left[cause].append(column)

    def name(column: int) -> str:
        cells = grid.span(rows[grid.codes[rows, column] != 0], [column])
        return f"{quote(grid.text(top, column))} ({cells})" if top is not None and grid.codes[top, column] else cells

    return [f"Left out {why}: {listed(map(name, found), 12)}." for why, found in left.items()]


def _resembles(text: str, table: Table, dated: int) -> bool:
    """Say whether the label of a row next to the table looks like a mistyped date."""
    date = " ".join(table.grid.words.of(table.grid.codes[dated, list(table.dates)])).strip()
    digits, expected = (len(re.findall(r"\d", label)) for label in (text, date))
    alike = abs(len(text) - len(date)) <= 4 and digits >= max(expected - 2, 2) and not is_cumulative(text)
    return alike or (len(text) < 20 and bool(re.match(r"[12]\d{3}(?![\d=])", text)) and not is_cumulative(text))


def _not_a_date(table: Table, row: int) -> InputError:
    grid, first = table.grid, int(table.rows[0])

    def cell(at: int) -> str:
        return " with ".join(grid.cell(at, c) for c in [c for c in table.dates if grid.codes[at, c]] or table.dates[:1])

    side = table.rows[table.rows < row] if row > first else table.rows
    top = min([*table.heading.rows, first]) if row > first else first
    cells = grid.span([top, side[-1]], [*table.dates, table.columns.min(), table.columns.max()])
    texts = grid.words.of(grid.codes[row, list(table.dates)])
    cause = CUMULATIVE if any(map(is_cumulative, texts)) else f"Spell it like {cell(first)}, or delete it."
    return InputError(
        f"{cell(row)} is not a date, but has a number beside it. {cause} To read the part "
        f"{'before' if row > first else 'after'} it, give cells={quote(cells)}."
    )
