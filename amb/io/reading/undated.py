"""Files without dates: columns of numbers, or X-13's free format, whose numbers run on from line to line."""

import re

import numpy as np

from amb.errors import InputError
from amb.io.reading import lexicon, limits
from amb.io.reading.columns import named_labels, sort_columns
from amb.io.reading.grid import Codes, Grid, Index
from amb.io.reading.heading import Heading, find_heading
from amb.io.reading.lexicon import is_title
from amb.io.reading.options import Options
from amb.io.reading.table import Table
from amb.io.reading.widths import check_halves, check_widths
from amb.io.reading.words import Words
from amb.series.stamps import is_cumulative, parse
from amb.series.timeline import Integers
from amb.support.wording import listed

CUMULATIVE = (
    "Periods that run from January make the values cumulative. Label each by its last month, and take differences "
    "within each year."
)
_MISTYPED = re.compile(r"[+-]?(?:\d[\d.,]*[^\d\s]{1,2}[\d.,]*|[^\d\s][\d.,]*\d[\d.,]*\d|inf)", re.IGNORECASE)


def undated_table(grid: Grid, options: Options, notes: list[str]) -> Table:
    words = grid.words
    if not words.number[grid.codes].any():
        cause = "It holds no numbers" if grid.codes.any() else "It is empty"
        raise InputError(f"{cause}. Give a table of dates and values.")
    rows = _body(grid)
    _refuse_tramo_heading(grid, rows)
    if len(rows) == 1 and grid.separator != " " and grid.codes.shape[1] > 2:
        grid = grid.transpose()
        rows = _body(grid)
    grid, heading = find_heading(grid, int(rows[0]), ())
    rows = rows[grid.codes[rows].any(axis=1)]
    if "t" not in heading.titles:
        _refuse_labels(grid, heading, rows, options, notes)
    if _runs_on(grid, heading, rows):
        return _free_format(grid, heading, rows, notes)
    if heading.row is None and options.cells is None:
        _refuse_title_of_zero(grid, rows)
    if grid.separator == " " and heading.row is None and words.number[grid.codes[rows[0]]].sum() > 1:
        notes.append("Each column was read as a series. If the numbers run on as one series, put one on each line.")

    taken, when = [], None
    if "t" in heading.titles and words.number[grid.codes[rows[0]]].sum() > 1:  # as amb writes undated results
        counts = words.point[grid.codes[rows, heading.titles.index("t")]]
        if np.all((counts >= 0) & (counts < limits.LENGTH) & (counts == np.floor(counts))):
            taken, when = [heading.titles.index("t")], (counts - counts.min()).astype(np.int64)
    if when is None:
        when = _positions(grid, heading, rows, notes)
    values, labels = sort_columns(grid, heading, rows, taken, options)
    if options.decimal is None:
        check_halves(grid, heading, rows, values)
    check_widths(grid, heading, rows, values, ())
    columns = np.broadcast_to(values, (len(rows), len(values)))
    keys = tuple(named_labels(heading, options))
    return Table(grid, heading, rows, columns, heading.names(values), labels, when, keys=keys)


def _refuse_title_of_zero(grid: Grid, rows: Index) -> None:
    """pandas heads a series without a name with 0, which cannot be told from a first value."""
    if grid.codes.shape[1] > 1 or grid.text(rows[0], 0) != "0" or len(rows) < 2:
        return
    if np.nanmin(grid.words.point[grid.codes[rows[1:], 0]], initial=np.inf) > 0:
        raise InputError(
            f"{grid.cell(rows[0], 0)} may be a title or the first value. If it is a title, give "
            f"cells={grid.span(rows[1:], [0])!r}. If it is a value, give cells={grid.span(rows, [0])!r}."
        )


def _positions(grid: Grid, heading: Heading, rows: Index, notes: list[str]) -> Integers:
    """Return the period of each row with values, from 0. An empty row among them is a gap, as programs write one."""
    places = np.append(heading.rows[-1:], rows).astype(np.intp)
    written = places  # a row of empty cells is there on purpose, and an empty line or row of a sheet may not be
    if grid.lines is not None and not grid.transposed and np.count_nonzero(grid.codes[rows].any(axis=0)) == 1:
        places = grid.lines[places] - np.searchsorted(grid.comments, grid.lines[places])
    steps = np.diff(places)
    empty = np.flatnonzero(steps > 1)
    if not len(empty) or (len(steps) > 3 and (steps[1:] == 2).all()):  # or an empty line follows every line
        return np.arange(len(rows))
    has_heading = heading.row is not None
    row = rows[empty[0] + (not has_heading)]
    if grid.lines is None or not np.array_equal(steps, np.diff(written)):
        is_layout = empty[0] == 0 or (len(empty) > 1 and np.ptp(np.diff(empty, prepend=0)) == 0)
        if is_layout or not has_heading:
            raise InputError(
                f"The empty row before {grid.cell(row, np.argmax(grid.codes[row] != 0))} may be a period without a "
                "value, or only layout. Write NA in each such row that is a period, and delete the others."
            )
    notes.append(f"Empty rows, such as that before {grid.place(row, 0)}, were read as periods without a value.")
    return (places[1:] - places[0] - 1 if has_heading else places - places[0]).astype(np.int64)


def _refuse_labels(grid: Grid, heading: Heading, rows: Index, options: Options, notes: list[str]) -> None:
    """Labels that were not read may be dates in any order, down or across, so `start` cannot stand in for them."""
    words, block = grid.words, grid.codes[rows[:2000], :200]
    numeric = np.flatnonzero(words.number[grid.codes[rows]].any(axis=0))
    labels = [
        at for at, cells in enumerate(block.T) if _labels_rows(words, cells, heading.titles[at], at, len(numeric))
    ]
    places = [(int(row), at) for at in labels for row in rows[:50]] if grid.text(rows[0], 0) != "[1]" else []
    years = sum(bool(re.search(r"(?<!\d)(?:19|20)\d\d", heading.titles[at])) for at in numeric)
    across = (
        heading.row is not None and len(numeric) > 3 and (2 * years > len(numeric) or len(rows) < min(len(numeric), 8))
    )
    if across:
        places = [(heading.row or 0, int(at)) for at in numeric[:50]]
    if not places:
        return
    places.sort(key=lambda at: parse(grid.text(*at)) is not None or not grid.codes[at])
    cause = f"Its labels, such as {listed(grid.cell(*at) for at in places[:2])}, could not be read as dates."
    rest = np.setdiff1d(numeric, labels)
    if 2 * sum(is_cumulative(grid.text(*at)) for at in places) > len(places) / max(len(labels), 1):
        raise InputError(f"{cause} {CUMULATIVE}")
    if options.spacing == "any" and options.start is None and options.period is None:
        notes.append(f"{cause} The rows were taken in their order.")
        return
    cells = (
        "" if across or not len(rest) else grid.span([rows[0] if heading.row is None else heading.row, rows[-1]], rest)
    )
    advice = ["Spell them like 1990-06 or 1990Q2."]
    if cells:
        advice.append(f"Only if the rows run oldest first, one for each period, leave them out with cells={cells!r}.")
    raise InputError(" ".join([cause, *advice]))


def _labels_rows(words: Words, cells: Codes, title: str, column: int, numeric: int) -> bool:
    """Say whether a column changes from row to row as dates do, and not as flags, names or a count from 1."""
    x, kinds = words.point[cells], len(set(cells.tolist()))
    if len(cells) < 2 or is_title(lexicon.STATUS_TITLE, title):
        return False
    if words.other[cells].mean() > 0.5:
        return kinds >= min(4, len(cells)) and int(np.count_nonzero(np.diff(cells))) > len(cells) / 3
    if numeric < 2 or not (x % 1 == 0).all() or any(np.array_equal(x, np.arange(len(x)) + one) for one in (0, 1)):
        return False
    steps = np.diff(x)[np.diff(x) != 0]
    onward = len(steps) > 2 and abs(np.median(steps)) == 1 and np.ptp(np.sign(steps)) == 0
    return bool(column == 0 and onward) or (len(title) > 1 and is_title(lexicon.TIME_TITLE, title) and column < 2)


def _body(grid: Grid) -> Index:
    """Return the rows from the first of numbers to the last. Without dates, none may be lost at the top."""
    words = grid.words
    data = (words.number | words.missing)[grid.codes]
    numbers, texts = data.sum(axis=1), words.other[grid.codes].sum(axis=1)
    labels = int(np.median(texts[numbers > 0]))
    ruled = ~words.number[grid.codes].any(axis=1) & np.isin(grid.codes[:, 0], _rules(grid))
    found = np.flatnonzero((numbers > 0) & (texts <= labels + numbers // 3) & ~ruled)
    if not len(found):
        raise InputError("It holds no numbers. Give a table of dates and values.")
    first, last = int(found[0]), int(found[-1])
    # x is R's title for a vector as well as a missing mark, and pandas' titles are 0, 1, ...
    top = words.of(grid.codes[first, :50])
    titled = "x" in map(str.lower, top) and not words.number[grid.codes[first]].any()
    counted = len(top) > 1 and top in ([*map(str, range(len(top)))], ["", *map(str, range(len(top) - 1))])
    if first < last and (titled or (counted and grid.separator != " ")):
        first += 1

    def mistyped(row: int) -> bool:
        cells = grid.codes[row]
        return any(_MISTYPED.fullmatch(text) for text in words.of(cells[words.other[cells] & data[first]]))

    first -= first > 0 and mistyped(first - 1)
    last += last + 1 < len(data) and mistyped(last + 1)
    return np.arange(first, last + 1)


def _refuse_tramo_heading(grid: Grid, rows: Index) -> None:
    """TRAMO's format opens with the length, first year, first period and frequency, which are no values."""
    head = grid.words.point[grid.codes[rows[0]][grid.codes[rows[0]] != 0]]
    if len(head) != 4 or head[0] != np.count_nonzero(grid.codes[rows[1:]]):
        return
    _, year, number, period = head
    if year in range(1500, 2200) and period in (1, 2, 3, 4, 6, 12) and number in range(1, int(period) + 1):
        raise InputError(
            f"The line with {grid.cell(rows[0], 0)} holds a length, a start and a frequency, as in TRAMO's format. "
            f"Delete it, and give start='{year:.0f}-{(number - 1) * 12 / period + 1:02.0f}' and period={period:.0f}."
        )


def _rules(grid: Grid) -> Index:
    """Return the words that are lines drawn under a heading, which look like missing marks."""
    return grid.words.text.str.contains(r"^[-_]{4,}$").arg_true().to_numpy()


def _runs_on(grid: Grid, heading: Heading, rows: Index) -> bool:
    """Say whether the numbers are one series, and not a column for each of several."""
    if grid.widths is None or grid.transposed:
        return False
    if grid.separator != " ":  # only a last line that stops short shows it
        return heading.row is None and len(rows) > 1 and grid.widths[rows[-1]] < grid.widths[rows[:-1]].min()
    widths = np.count_nonzero(grid.codes[rows], axis=1)
    if grid.text(rows[0], 0) == "[1]":  # as R prints a vector
        return True
    if heading.row is not None and np.count_nonzero(grid.codes[heading.row]) >= widths.max() - 1 > 0:
        return False
    if grid.words.other[grid.codes[rows, 0]].mean() > 0.5:
        return False
    return bool(widths.max() > 3 or np.ptp(widths) > 0 or (len(rows) == 1 and widths[0] > 1))


def _free_format(grid: Grid, heading: Heading, rows: Index, notes: list[str]) -> Table:
    filled = grid.codes[rows] != 0
    if grid.separator != " " and grid.widths is not None:
        filled = np.arange(filled.shape[1]) < grid.widths[rows, None]  # an empty cell is a gap
        filled[:, -1] &= grid.codes[rows, -1].any()  # but not after a separator that ends every line
    filled[:, 0] &= grid.text(rows[0], 0) != "[1]"
    lines, columns = np.nonzero(filled)
    limits.check_length(len(lines))
    if len(rows) > 1:
        notes.append("The numbers were read as one series, line after line, as in X-13's free format.")
    return Table(grid, heading, rows[lines], columns[:, None], ["value"], [], np.arange(len(lines)))
