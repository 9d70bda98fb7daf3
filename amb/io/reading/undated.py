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
    """Find the numbers of a file without dates. Each row is a period, unless the numbers run on from line to line."""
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
    has_several_columns = words.number[grid.codes[rows[0]]].sum() > 1
    if grid.separator == " " and heading.row is None and has_several_columns:
        notes.append("Each column was read as a series. If the numbers run on as one series, put one on each line.")

    when = _counted_by_t(grid, heading, rows) if has_several_columns else None
    taken = [] if when is None else [heading.titles.index("t")]
    if when is None:
        when = _positions(grid, heading, rows, notes)
    values, labels = sort_columns(grid, heading, rows, taken, options)
    if options.decimal is None:
        check_halves(grid, heading, rows, values)
    check_widths(grid, heading, rows, values, ())
    columns = np.broadcast_to(values, (len(rows), len(values)))
    keys = tuple(named_labels(heading, options))
    return Table(grid, heading, rows, columns, heading.names(values), labels, when, keys=keys)


def _counted_by_t(grid: Grid, heading: Heading, rows: Index) -> Integers | None:
    """Return the period of each row from a column `t`, as amb writes it for a series without dates."""
    if "t" not in heading.titles:
        return None
    t = grid.words.point[grid.codes[rows, heading.titles.index("t")]]
    are_counts = np.all((t >= 0) & (t < limits.LENGTH) & (t == np.floor(t)))
    return (t - t.min()).astype(np.int64) if are_counts else None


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
    row = rows[empty[0]] if has_heading else rows[empty[0] + 1]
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
    words = grid.words
    numeric = np.flatnonzero(words.number[grid.codes[rows]].any(axis=0))
    sample = enumerate(grid.codes[rows[:2000], :200].T)
    labels = [at for at, cells in sample if _labels_rows(words, cells, heading.titles[at], at, len(numeric))]
    titles_with_year = sum(bool(re.search(r"(?<!\d)(?:19|20)\d\d", heading.titles[at])) for at in numeric)
    looks_wide = 2 * titles_with_year > len(numeric) or len(rows) < min(len(numeric), 8)
    run_across = heading.row is not None and len(numeric) > 3 and looks_wide
    if run_across:
        places = [(heading.row or 0, int(at)) for at in numeric[:50]]
    elif labels and not _is_r_vector(grid, rows):
        places = [(int(row), at) for at in labels for row in rows[:50]]
    else:
        return

    places.sort(key=lambda at: parse(grid.text(*at)) is not None or not grid.codes[at])  # the unreadable ones first
    cause = f"Its labels, such as {listed(grid.cell(*at) for at in places[:2])}, could not be read as dates."
    if 2 * sum(is_cumulative(grid.text(*at)) for at in places) > len(places) / max(len(labels), 1):
        raise InputError(f"{cause} {CUMULATIVE}")
    if options.spacing == "any" and options.start is None and options.period is None:
        notes.append(f"{cause} The rows were taken in their order.")
        return
    advice = ["Spell them like 1990-06 or 1990Q2."]
    values = np.setdiff1d(numeric, labels)
    if len(values) and not run_across:
        top = rows[0] if heading.row is None else heading.row
        cells = grid.span([top, rows[-1]], values)
        advice.append(f"Only if the rows run oldest first, one for each period, leave them out with cells={cells!r}.")
    raise InputError(" ".join([cause, *advice]))


def _is_r_vector(grid: Grid, rows: Index) -> bool:
    """R prints a vector with the position of its first number at the start of each line."""
    return grid.text(rows[0], 0) == "[1]"


def _labels_rows(words: Words, cells: Codes, title: str, column: int, numeric_columns: int) -> bool:
    """Say whether a column changes from row to row as dates do, and not as flags, names or a count from 1."""
    if len(cells) < 2 or is_title(lexicon.STATUS_TITLE, title):
        return False
    if words.other[cells].mean() > 0.5:
        is_varied = len(set(cells.tolist())) >= min(4, len(cells))
        return is_varied and int(np.count_nonzero(np.diff(cells))) > len(cells) / 3
    x = words.point[cells]
    counts_rows = any(np.array_equal(x, first + np.arange(len(x))) for first in (0, 1))
    if numeric_columns < 2 or not (x % 1 == 0).all() or counts_rows:
        return False
    steps = np.diff(x)[np.diff(x) != 0]
    runs_one_way = len(steps) > 2 and abs(np.median(steps)) == 1 and np.ptp(np.sign(steps)) == 0
    is_titled_as_time = len(title) > 1 and is_title(lexicon.TIME_TITLE, title)
    return bool((column == 0 and runs_one_way) or (column < 2 and is_titled_as_time))


def _body(grid: Grid) -> Index:
    """Return the rows from the first of numbers to the last. Without dates, none may be lost at the top."""
    words = grid.words
    is_value = (words.number | words.missing)[grid.codes]
    values = is_value.sum(axis=1)
    texts = words.other[grid.codes].sum(axis=1)
    usual_texts = int(np.median(texts[values > 0]))
    is_rule = ~words.number[grid.codes].any(axis=1) & np.isin(grid.codes[:, 0], _rules(grid))
    found = np.flatnonzero((values > 0) & (texts <= usual_texts + values // 3) & ~is_rule)
    if not len(found):
        raise InputError("It holds no numbers. Give a table of dates and values.")
    first, last = int(found[0]), int(found[-1])
    if first < last and _has_default_titles(grid, first):
        first += 1

    def has_mistyped_number(row: int) -> bool:
        cells = grid.codes[row]
        return any(_MISTYPED.fullmatch(text) for text in words.of(cells[words.other[cells] & is_value[first]]))

    if first > 0 and has_mistyped_number(first - 1):
        first -= 1
    if last + 1 < len(is_value) and has_mistyped_number(last + 1):
        last += 1
    return np.arange(first, last + 1)


def _has_default_titles(grid: Grid, row: int) -> bool:
    """x is R's title for a vector as well as a missing mark, and pandas' titles are 0, 1 and so on."""
    texts = grid.words.of(grid.codes[row, :50])
    if "x" in map(str.lower, texts) and not grid.words.number[grid.codes[row]].any():
        return True
    counts = [str(number) for number in range(len(texts))]
    return len(texts) > 1 and grid.separator != " " and texts in (counts, ["", *counts[:-1]])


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
    if _is_r_vector(grid, rows):
        return True
    if heading.row is not None and np.count_nonzero(grid.codes[heading.row]) >= widths.max() - 1 > 0:
        return False
    if grid.words.other[grid.codes[rows, 0]].mean() > 0.5:
        return False
    return bool(widths.max() > 3 or np.ptp(widths) > 0 or (len(rows) == 1 and widths[0] > 1))


def _free_format(grid: Grid, heading: Heading, rows: Index, notes: list[str]) -> Table:
    """Read the numbers as one series, line after line."""
    filled = grid.codes[rows] != 0
    if grid.separator != " " and grid.widths is not None:
        filled = np.arange(filled.shape[1]) < grid.widths[rows, None]  # an empty cell is a gap
        filled[:, -1] &= grid.codes[rows, -1].any()  # but not after a separator that ends every line
    if _is_r_vector(grid, rows):
        filled[:, 0] = False
    lines, columns = np.nonzero(filled)
    limits.check_length(len(lines))
    if len(rows) > 1:
        notes.append("The numbers were read as one series, line after line, as in X-13's free format.")
    return Table(grid, heading, rows[lines], columns[:, None], ["value"], [], np.arange(len(lines)))
