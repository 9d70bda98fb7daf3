"""Read fields of fixed width as a Fortran format places them, such as (12f6.1) or (a6,i2,6(1x,f11.0))."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, cycle
from typing import NamedTuple

from amb.errors import InputError
from amb.importers.files import number, within
from amb.support.wording import quote

MOST_DESCRIPTORS = 1_000  # once repeats and groups are written out
MOST_VALUES = 2_000_000  # blank fields count, so a small file can hold many

_ITEM = re.compile(r"(\d{0,3})\(|\)|/|[+-]?\d{1,2}p|[^(),/]+")
_NUMBER_FIELD = re.compile(r"(\d{0,3})(?:f|e[sn]?|g|d)([1-9]\d?)\.(\d\d?)(?:e\d)?")
_TEXT_FIELD = re.compile(r"(\d{0,3})[ai]([1-9]\d?)")
_MOVE = re.compile(r"(\d{0,3})x|tr(\d{1,3})|tl(\d{1,3})|t([1-9]\d{0,2})")
_SCALE = re.compile(r"([+-]?\d{1,2})p")


class Field(NamedTuple):
    """The columns of a line that hold one item. `decimals` is `None` for text, such as a name or a year."""

    columns: slice
    decimals: int | None
    scale: int  # a value without an exponent is divided by ten to this power


def read_numbers(lines: Sequence[str], layout: str) -> list[float]:
    """Return the numbers of all lines. A blank field is zero, and so is one beyond the end of its line."""
    return [item for item in read_items(lines, layout) if isinstance(item, float)]


def read_items(lines: Sequence[str], layout: str) -> Iterator[float | str]:
    """Yield the numbers, and the fields A and I as text."""
    first_pass, later_passes = _records(layout)
    if len(lines) * max(map(len, first_pass)) > MOST_VALUES:
        raise InputError(f"In this format it holds over the limit of {MOST_VALUES:,} values. Split it.")
    for at, (line, fields) in enumerate(zip(lines, chain(first_pass, cycle(later_passes)), strict=False), 1):
        with within(f"On line {at}"):
            yield from [_item(line[field.columns], field) for field in fields]


def _item(text: str, field: Field) -> float | str:
    """Read one field. A number without a point has the field's decimals."""
    if field.decimals is None:
        return text.strip()
    digits = text.replace(" ", "").lower()
    if not digits:
        return 0.0
    value = number(digits)
    if "." not in digits:
        value /= 10**field.decimals
    has_exponent = "e" in digits or "d" in digits
    return value if has_exponent else value / 10.0**field.scale


def _records(layout: str) -> tuple[list[list[Field]], list[list[Field]]]:
    """Return the fields of each line: on the first pass through the format, and on each later one.

    Fortran starts a later pass at the last group in brackets, and keeps the scale factor.
    """
    descriptors, restart = _written_out(layout)
    scales = [text for text in descriptors if _SCALE.fullmatch(text)]
    later_passes = _placed(scales[-1:] + descriptors[restart:])
    if not any(later_passes):
        raise InputError(f"The format {quote(layout)} has no field for a number. Give one, as in (12f6.1).")
    return _placed(descriptors), later_passes


def _written_out(layout: str) -> tuple[list[str], int]:
    """Return the descriptors with each group repeated, and the place of the last group at the outer level."""
    groups: list[tuple[int, list[str]]] = [(1, [])]
    restart = 0
    for item in _ITEM.finditer(layout):
        if item[0].endswith("("):
            if len(groups) == 2:
                restart = len(groups[-1][1])
            groups.append((int(item[1] or 1), []))
        elif item[0] == ")" and len(groups) > 1:
            repeats, inner = groups.pop()
            groups[-1][1].extend(inner * repeats)
        else:
            groups[-1][1].append(item[0])
        _check_size(len(groups[-1][1]))
    if len(groups) > 1:
        raise InputError(f"A bracket of the format {quote(layout)} is never closed. Add its ).")
    return groups[0][1], restart


def _placed(descriptors: list[str]) -> list[list[Field]]:
    """Return the fields of each line that some descriptors describe."""
    records: list[list[Field]] = [[]]
    column = 0
    scale = 0
    for text in descriptors:
        if text == "/":
            records.append([])
            column = 0
        elif match := _SCALE.fullmatch(text):
            scale = int(match[1])
        elif match := _MOVE.fullmatch(text):
            column = _moved(column, match)
        elif match := _NUMBER_FIELD.fullmatch(text) or _TEXT_FIELD.fullmatch(text):
            width = int(match[2])
            decimals = int(match[3]) if match.re is _NUMBER_FIELD else None
            for _ in range(int(match[1] or 1)):
                records[-1].append(Field(slice(column, column + width), decimals, scale))
                column += width
            _check_size(sum(map(len, records)))
        elif text != "bn":  # blanks inside a field are passed over anyway
            raise InputError(f"{quote(text)} in the format is none of F, E, D, G, X, T, P, / or a group of them.")
    return records


def _moved(column: int, move: re.Match[str]) -> int:
    """Return the column after a descriptor X, TR, TL or T."""
    spaces, right, left, position = move.groups()
    if position:
        return int(position) - 1
    if left:
        return max(column - int(left), 0)
    return column + int(spaces or right or 1)


def _check_size(count: int) -> None:
    if count > MOST_DESCRIPTORS:
        raise InputError(f"The format has more than the limit of {MOST_DESCRIPTORS:,} fields. Shorten it.")
