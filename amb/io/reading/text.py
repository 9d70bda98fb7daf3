"""Text files: find the encoding and the separator, and cut the lines into cells."""

import csv
import io
import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise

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
    if len(cell) > 200 or not re.search(r"\d", cell):
        return False
    return bool(_NUMBER.fullmatch(cell) or parse(cell))


def _separator(sample: list[str]) -> str:
    """Return the separator that leaves the most text in cells that are dates or numbers."""
    sample = sample[:20] + sample[20:][:: len(sample) // 60 + 1]

    def cut(line: str, separator: str) -> list[str]:
        cells = _TOKEN.findall(line) if separator == " " else next(csv.reader([line], delimiter=separator))
        return [cell.strip().strip('"') for cell in cells]

    def score(separator: str) -> int:
        rows = (cut(line, separator) for line in sample if separator in line or separator == " ")
        return sum(len(cell) for row in rows for cell in row if _is_datum(cell))

    scores = {separator: score(separator) for separator in _SEPARATORS if any(separator in s for s in sample)}
    if not scores:
        return " "
    best = max(scores, key=scores.__getitem__)
    if 2 * sum(best in line for line in sample) < len(sample) and scores[best] < 0.3 * score(" "):
        return " "  # only a title or a footnote has it
    if best != ",":
        return best
    # Commas may be decimal marks, as in "160,1" or "1960Q1 160,1". As separators they follow a date or a count.
    spaced = [line for line in sample if "," in line and all(_is_part(cell) for cell in cut(line, " "))]
    heading = sample[max(sample.index(spaced[0]) - 1, 0)] if spaced else ""
    if 2 * len(spaced) <= sum("," in line for line in sample) or (heading not in spaced and "," in heading):
        return ","
    leads = [cut(line, ",")[0] for line in spaced[:15]]
    counts = [abs(int(a) - int(b)) == 1 for a, b in pairwise(leads) if a.isdecimal() and b.isdecimal()]
    dated = [not lead.isdecimal() and parse(lead) is not None for lead in leads]
    return "," if sum(counts) + sum(dated) > 0.7 * (len(leads) - 1) else " "


def _is_part(cell: str) -> bool:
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
    # The end mark is swallowed by a quotation that is never closed.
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


def _split_at_spaces(lines: Iterable[str], sample: list[str]) -> Grid:
    """Cut at runs of spaces. In a table printed in columns, a short row is placed by where its cells stand."""
    tokens = [_TOKEN.findall(line) for line in sample]
    widths = Counter(len(row) for row in tokens if 2 * sum(map(_is_datum, row[:20])) >= len(row[:20]))
    width = max(widths, key=lambda n: (widths[n], n), default=1)
    full = [line for line, row in zip(sample, tokens, strict=True) if len(row) == width]
    spans = [token.span() for token in _TOKEN.finditer(full[len(full) // 2])] if full else []
    edges = [{span[side]: i for i, span in enumerate(spans)} for side in (1, 0)]
    numbers, comments = array("i"), []

    def rows() -> Iterator[list[str]]:
        for number, line in enumerate(lines, start=1):
            if _is_comment(line):
                comments.append(number)
                continue
            row = _TOKEN.findall(line)
            if row and len(row) != width:
                found = list(_TOKEN.finditer(line)) if len(row) < width and "  " in line else []
                places = [edges[0].get(token.end(), edges[1].get(token.start())) for token in found]
                if places and None not in places and len(set(places)) == len(places):
                    placed = dict(zip(places, row, strict=True))
                    row = [placed.get(i, "") for i in range(width)]
            if row:
                numbers.append(number)
                yield row

    grid = from_rows(rows())
    return replace(grid, lines=np.asarray(numbers), separator=" ", comments=tuple(comments))
