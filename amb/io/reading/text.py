"""Text files: find the encoding and the separator, and cut the lines into cells."""

import csv
import io
import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise
from typing import NamedTuple

import numpy as np
import polars as pl
from charset_normalizer import from_bytes

from amb.errors import InputError
from amb.io.reading import limits
from amb.io.reading.grid import Batch, Grid, batches, from_batches, from_rows
from amb.series.stamps import parse
from amb.support.wording import quote

_SEPARATORS = "\t;|,"  # a tie goes to the earlier, which is less likely to be mere punctuation
_NUMBER = re.compile(r"[+−-]?(?:\d{1,3}(?:[.,\xa0\u202f ']\d{3})+|\d*)(?:[.,]\d+)?(?:[eE][+-]?\d+)?(?: ?[a-z%]{1,2})?")
_TOKEN = re.compile(r'"[^"]*"|[^ \t\r\n]+')
_END = "\0end"
# A table has too few words to tell code pages apart: each further page would win many files from Windows-1252.
_ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
_DISORDER = 0.8  # the most that charset-normalizer is to allow. Its default is for prose, and refuses many tables
_OTHER_PAGES = "such as 'cp1250' for Central Europe, 'cp1251' for Cyrillic, 'cp932' for Japanese or 'gbk' for Chinese"


def decoded(data: bytes, encoding: str | None, read: Callable[[bytes, str], Grid]) -> Grid:
    """Let `read` make a grid of a text, in its given encoding or in the one that charset-normalizer finds."""
    is_guess = False
    if encoding is None:
        found = from_bytes(data, threshold=_DISORDER, cp_isolation=_ENCODINGS, preemptive_behaviour=False).best()
        if found is None:
            raise InputError(
                "It is no workbook or Parquet file, and no text in UTF-8, UTF-16 or Windows-1252. Save it again as "
                f"CSV or Excel, or give its encoding=, {_OTHER_PAGES}."
            )
        encoding = found.encoding
        is_guess = not found.bom and encoding not in ("ascii", "utf_8")
    try:
        grid = read(data, encoding)
    except UnicodeError:
        raise InputError(f"It is not written in {encoding!r}. Give another encoding=, {_OTHER_PAGES}.") from None
    if not is_guess:
        return grid
    accented = grid.words.text.filter(grid.words.text.str.contains(r"[^\x00-\x7f]"))
    example = f", which spells {quote(accented[0])}" if len(accented) else ""
    note = f"Its encoding was guessed to be {encoding}{example}. If its text is garbled, give encoding=."
    return replace(grid, encoding_note=note)


def read_text(data: bytes, encoding: str) -> Grid:
    """Cut a text into cells, at the separator that its first 300 lines show."""

    def lines() -> Iterator[str]:
        return _lines(_blocks(data, encoding))

    height = max(data.count(b"\n"), data.count(b"\r"))
    limits.check_rows(height)
    sample = [line[:2000] for line in islice(filter(str.strip, lines()), 300)]
    if sample and re.match(r"\s*<(?:!doctype|html|\?xml|table|head|meta)", sample[0], re.IGNORECASE):
        raise InputError("It is a web page or XML, not a table. Download it again as CSV or Excel.")
    separator = _separator(sample)
    if separator == " ":
        return _split_at_spaces(lines(), sample)
    if height:
        limits.check_cells(height, data.count(separator.encode()) // height + 1, "The table", limits.CELLS)
    numbers = array("i")
    grid = from_batches(_cut(_blocks(data, encoding), separator, numbers))
    return replace(grid, lines=np.asarray(numbers), separator=separator)


def _blocks(data: bytes, encoding: str) -> Iterator[str]:
    """Decode whole lines, about a megabyte at a time."""
    stream = io.TextIOWrapper(io.BytesIO(data), encoding)
    while block := stream.read(min(1 << 20, limits.LINE_CHARACTERS)):
        rest = stream.readline(limits.LINE_CHARACTERS)
        if len(rest) + len(block) - block.rfind("\n") > limits.LINE_CHARACTERS:
            raise InputError(f"A line is longer than the limit of {limits.LINE_CHARACTERS:,} characters.")
        if "\0" in block or "\0" in rest:
            raise InputError(
                "It has NUL bytes, so it is not plain text, nor is it a workbook or Parquet file. "
                "Save it again as CSV or Excel."
            )
        yield block.removeprefix("\ufeff") + rest  # without a byte-order mark


def _lines(blocks: Iterable[str]) -> Iterator[str]:
    return chain.from_iterable(map(io.StringIO, blocks))


def _is_datum(cell: str) -> bool:
    """Say whether a cell has digits, and is a number or a date."""
    if len(cell) > 200 or not re.search(r"\d", cell):
        return False
    return bool(_NUMBER.fullmatch(cell) or parse(cell))


def _separator(sample: list[str]) -> str:
    """Return the separator that leaves the most text in cells that are dates or numbers. " " is any run of spaces."""
    sample = sample[:20] + sample[20:][:: len(sample) // 60 + 1]

    def score(separator: str) -> int:
        rows = (_cells(line, separator) for line in sample if separator in line or separator == " ")
        return sum(len(cell) for row in rows for cell in row if _is_datum(cell))

    scores = {separator: score(separator) for separator in _SEPARATORS if any(separator in line for line in sample)}
    if not scores:
        return " "
    best = max(scores, key=scores.__getitem__)
    if 2 * sum(best in line for line in sample) < len(sample) and scores[best] < 0.3 * score(" "):
        return " "  # only a title or a footnote has it
    if best == "," and _commas_are_decimal(sample):
        return " "
    return best


def _cells(line: str, separator: str) -> list[str]:
    cells = _TOKEN.findall(line) if separator == " " else next(csv.reader([line], delimiter=separator))
    return [cell.strip().strip('"') for cell in cells]


def _commas_are_decimal(sample: list[str]) -> bool:
    """Tell decimal marks, as in "160,1" or "1960Q1 160,1", from separators, which follow a date or a count."""
    with_comma = [line for line in sample if "," in line]
    fit_spaces = [line for line in with_comma if all(_is_datum_or_month(cell) for cell in _cells(line, " "))]
    if 2 * len(fit_spaces) <= len(with_comma):
        return False
    heading = sample[max(sample.index(fit_spaces[0]) - 1, 0)]
    if heading not in fit_spaces and "," in heading:
        return False
    leads = [_cells(line, ",")[0] for line in fit_spaces[:15]]
    counts = sum(abs(int(a) - int(b)) == 1 for a, b in pairwise(leads) if a.isdecimal() and b.isdecimal())
    dates = sum(not lead.isdecimal() and parse(lead) is not None for lead in leads)
    return counts + dates <= 0.7 * (len(leads) - 1)


def _is_datum_or_month(cell: str) -> bool:
    return _is_datum(cell) or (len(cell) < 20 and parse(cell) is not None)


def _cut(blocks: Iterator[str], separator: str, numbers: "array[int]") -> Iterator[Batch]:
    """Cut whole blocks at once, until a quotation holds a separator, a line end or a quotation mark.

    From there on the `csv` module reads line by line. `numbers` takes the line of each row.
    """
    done = 0
    for block in blocks:
        if len(block) < 1 << 22:  # else it has a vast line, whose cells are better counted first
            lines = pl.Series([block.removesuffix("\n")]).str.split("\n")[0]
            rows = lines.filter(lines != "").str.split(separator)
            cells = pl.Series(rows.list.explode(), dtype=pl.String)
            quoted = cells.filter(cells.str.contains('"', literal=True))
            short = (cells.str.len_bytes() <= csv.field_size_limit()).all()
            if short and quoted.str.contains(r'^ *"[^"]*"$').all():
                numbers.frombytes(((lines != "").arg_true().to_numpy() + done + 1).astype(np.intc).tobytes())
                done += len(lines)
                yield cells.str.strip_chars(' "'), rows.list.len().cast(pl.Int32).to_numpy()
                continue
        yield from batches(_split(_lines(chain([block], blocks)), separator, numbers, done))


def _split(lines: Iterator[str], separator: str, numbers: "array[int]", done: int) -> Iterator[list[str]]:
    """Yield the rows that follow the first `done` lines, and add the line of each to `numbers`."""
    # A quotation that is never closed takes in the end mark, which shows it.
    reader = csv.reader(chain(lines, [_END]), delimiter=separator, skipinitialspace=True)
    line = done + 1
    try:
        for row in reader:
            if row:
                if row[-1].endswith(_END):
                    if len(row) == 1 and done + reader.line_num == line:
                        return
                    break
                numbers.append(line)
                yield row
            line = done + reader.line_num + 1
    except csv.Error:
        pass
    raise InputError(
        f"Line {line} opens a quotation mark that is never closed, or has a cell of more than "
        f"{csv.field_size_limit():,} characters. Correct that line."
    )


def _is_comment(line: str) -> bool:
    return line.startswith("#") and not line.upper().startswith("#N/A")


class _PrintedColumns(NamedTuple):
    """How many columns a table between spaces has, and which column starts or ends at each place in a line."""

    width: int
    by_start: dict[int, int]
    by_end: dict[int, int]

    @classmethod
    def of(cls, sample: list[str]) -> "_PrintedColumns":
        rows = [_TOKEN.findall(line) for line in sample]
        widths = Counter(len(row) for row in rows if 2 * sum(map(_is_datum, row[:20])) >= len(row[:20]))
        width = max(widths, key=lambda width: (widths[width], width), default=1)
        full_lines = [line for line, row in zip(sample, rows, strict=True) if len(row) == width]
        tokens = list(_TOKEN.finditer(full_lines[len(full_lines) // 2])) if full_lines else []
        by_start = {token.start(): column for column, token in enumerate(tokens)}
        by_end = {token.end(): column for column, token in enumerate(tokens)}
        return cls(width, by_start, by_end)

    def cells(self, line: str) -> list[str]:
        """Cut a line. The cells of a short one go into the columns under which they stand, if all do."""
        cells = _TOKEN.findall(line)
        if not 0 < len(cells) < self.width or "  " not in line:
            return cells
        columns = [self.by_end.get(token.end(), self.by_start.get(token.start())) for token in _TOKEN.finditer(line)]
        if None in columns or len(set(columns)) < len(columns):
            return cells
        placed = dict(zip(columns, cells, strict=True))
        return [placed.get(column, "") for column in range(self.width)]


def _split_at_spaces(lines: Iterable[str], sample: list[str]) -> Grid:
    """Cut at runs of spaces, and pass over the lines that begin with #."""
    columns = _PrintedColumns.of(sample)
    numbers = array("i")
    comments = []

    def rows() -> Iterator[list[str]]:
        for number, line in enumerate(lines, start=1):
            if _is_comment(line):
                comments.append(number)
            elif cells := columns.cells(line):
                numbers.append(number)
                yield cells

    grid = from_rows(rows())
    return replace(grid, lines=np.asarray(numbers), separator=" ", comments=tuple(comments))
