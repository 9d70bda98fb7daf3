"""What one cell says about time: "1990Q2", "juin 1990", "M06", 199006 or 1990.417.

A cell often says only a part, or is ambiguous: 1990-2 may be a month or a quarter. The reader of files settles that
from the rest of the column.
"""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from amb.series.vocabulary import FILLER, MONTHS, ORDINALS, PARTS_OF_YEAR, ROMAN, fold, in_latin

# A stamp's `parts` is the number of such periods in a year (1, 2, 4, 12, 52, 365), or one of these.
NOT_A_DATE = 0
NUMBERED = -1  # the nth period of a kind not stated
EITHER = -2  # `number` and `day` are the day and the month, in an order not stated
PAIR = -3  # `number` and `day` are all there is, as in 01/18, 4-6 and 2/4
DAILY = 365
NO_YEAR = -1

Stamps = NDArray[np.int32]  # a row for each stamp
PARTS, YEAR, NUMBER, DAY = range(4)  # its columns


class Stamp(NamedTuple):
    """Period `number` of the `parts` periods in a `year`. For a day, `number` is its month."""

    parts: int
    year: int  # under 100 if the century is not stated
    number: int = 1
    day: int = 1


_ISO = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})(?:[T ][0-9]{2}[0-9:.+\-Z ]*|/[0-9-]{10})?")
# The Nordic offices put the name of the series before each period: "Index 1990M06".
LABELLED = re.compile(r"([^\W\d][^;\t|]*) ([0-9]{4}[MKQ][0-9]{1,2})", re.IGNORECASE)
_CLOCK = re.compile(r"[t ,:]+[0-9]{1,2}:[0-9]{2}(?::[0-9.]+)? ?(?:[ap]m)? ?(?:z|utc|gmt|[+-][0-9:]+)?$")
_REMARK = re.compile(
    r"(?<=.)(?: ?\[[^\]]*\]| ?\((?:[0-9]|[^)0-9]*)\)| [0-9a-z][)/]|(?<=[0-9])[pre]\)|(?<=^[0-9]{4})[0-9]\)| ?[*†]+)+$|"
    r"(?<=[0-9]) ?\([^)0-9]*\)(?= [0-9]{4}$)"  # Q1 (Jan to Mar) 2015
)
_SUPERSCRIPTS = dict.fromkeys(map(ord, "¹²³⁴⁵⁶⁷⁸⁹⁾ᵖʳ°ºª"))
_INITIALS = {"jfm": 3, "amj": 6, "jas": 9, "ond": 12}  # quarters, with their last months
_TOKEN = re.compile(r"[0-9]+|[^\s0-9_./:,'’–-]+")
_PAIR = re.compile(r"([0-9]{1,2}) ?[-/] ?([0-9]{1,2})\.?")
# A change of separator tells a quarter from a day: 2015/1-3 and 2015.1/4.
_QUARTER_AS_MONTHS = re.compile(r"^([0-9]{4}[/. ]+(?:0?1 ?- ?0?3|0?4 ?- ?0?6|0?7 ?- ?0?9|10 ?- ?12))\.?$")
_QUARTER_OF_FOUR = re.compile(r"^([0-9]{4}[. -]+[1-4])/4(?: +q)?(?![0-9/])")


def parse(text: str) -> Stamp | None:
    """Return what `text` says about time, or None if it is no date or part of one."""
    if match := _ISO.fullmatch(text):
        return Stamp(DAILY, *map(int, match.groups())) if match[1] >= "0100" else None
    if len(text) < 200 and (match := LABELLED.fullmatch(text)):
        text = match[2]
    text = _plain(text)
    if match := _PAIR.fullmatch(text):
        return Stamp(PAIR, NO_YEAR, int(match[1]), int(match[2]))
    return _from_shape(*_tokens(text))


def sort_keys(stamps: Stamps) -> NDArray[np.int64]:
    """Return a number for each stamp, which equal stamps share."""
    return stamps.astype(np.int64) @ np.array([10**10, 10**4, 100, 1], np.int64)


def is_cumulative(text: str) -> bool:
    """Say whether `text` names a year to date, such as "Jan-May 2016"."""
    shape, values = _tokens(_plain(text))
    if not re.fullmatch(r"Y?(?:MM|P?nP?[nN]P?)Y?", shape):
        return False
    first_month = values[1] if shape.startswith("Y") else values[0]
    return first_month == 1


def names_months(text: str) -> bool:
    """Say whether `text` names its months, as "Apr-Jun" and "4月" do, and does not count from the year's first."""
    shape, _ = _tokens(_plain(text))
    return "M" in shape or bool(re.search("[月월]|(?<![0-9])(?:1 ?- ?3|4 ?- ?6|7 ?- ?9|10 ?- ?12)", text))


def _plain(text: str) -> str:
    """Return a date in lower-case Latin letters, without its footnote marks and its time of day."""
    text = _CLOCK.sub("", _REMARK.sub("", fold(in_latin(text[:80].translate(_SUPERSCRIPTS)))))
    return _QUARTER_OF_FOUR.sub(r"\1 q", _QUARTER_AS_MONTHS.sub(r"\1 m", text))


def _tokens(text: str) -> tuple[str, list[int]]:
    """Return the kind of each token, as `_from_shape` names them, and its value. "?" is no part of a date."""
    if not text[:1].isalnum():
        return "?", []
    shape = ""
    values = []
    # R puts an X before a column name that begins with a digit.
    for token in _TOKEN.findall(re.sub(r"^x(?=[0-9]{4})", "", text)):
        if token.isdecimal():
            kind, value = {1: "n", 2: "N", 4: "Y"}.get(len(token), "?"), int(token)
        elif token in MONTHS:
            kind, value = "M", MONTHS[token]
        elif token in _INITIALS:
            kind, value = "M", _INITIALS[token]
            shape += "M"  # the quarter's first month
            values.append(value - 2)
        elif token in PARTS_OF_YEAR:
            kind, value = "P", PARTS_OF_YEAR[token]
        elif token in ROMAN or token in ORDINALS:
            kind, value = "n", ROMAN.get(token) or ORDINALS[token]
        elif token in FILLER:
            continue
        elif token[-1] in "pr" and token[:-1] in MONTHS:  # with a flag that was a superscript
            kind, value = "M", MONTHS[token[:-1]]
        else:
            return "?", []
        shape += kind if kind != "Y" or value >= 1000 else "?"
        values.append(value)
    return shape, values


def _from_shape(shape: str, values: list[int]) -> Stamp | None:
    """Read tokens: Y a year, N two digits, n one digit or a numeral, M a month, P a word such as "quarter"."""
    if shape == "MYMY" and values[1] == values[3]:  # Jan 2015 - Mar 2015
        shape, values = "MMY", [values[0], *values[2:]]
    if shape == "YY":  # a fiscal year
        return Stamp(1, values[0]) if values[1] == values[0] + 1 else None
    year = NO_YEAR
    at = shape.find("Y")
    fiscal = re.fullmatch(r"(?:Pn|nP)Y[YN]|Y[YN](?:Pn|nP)", shape) and values[shape.find("P")] in (2, 4)
    if fiscal and values[at + 1] % 100 == (values[at] + 1) % 100:  # 2012-13 Q1
        shape, values = _without(at + 1, shape, values)
    if at < 0 and re.fullmatch(r"[nN]{2}N|[nN]?MN|M[nN]N|nPN|PnN", shape):
        at = len(shape) - 1
    elif at < 0 and shape in ("NM", "NPn", "NPN"):
        at = 0
    if at >= 0:
        if 0 < at < len(shape) - 1:
            return None
        year = values[at]
        shape, values = _without(at, shape, values)
    match shape.replace("N", "n"), values:
        case "", _ if 1000 <= year < 3000:
            return Stamp(1, year)
        case "n", [number] if year < 3000:
            return Stamp(NUMBERED, year, number)
        case ("M", [month]) | ("MP", [month, 4]):  # "Mar Qtr 1990" is dated by its last month
            return Stamp(12, year, month)
        case ("MM", [first, last]) | ("nnP", [first, last, 12]) | ("nPnP", [first, 12, last, 12]):
            months = last - first + 1
            return Stamp(12 // months, year, last // months) if months in (3, 6, 12) and last % months == 0 else None
        case "P" | "PP", [1] | [1, 1] if year < 3000:
            return Stamp(1, year)
        case ("Pn", [parts, number]) | ("nP", [number, parts]):
            return _numbered(parts, year, number)
    if year == NO_YEAR:
        return None
    match shape.replace("N", "n"), values:
        case "nn", [one, other]:
            return Stamp(DAILY if at == 0 else EITHER, year, one, other)
        case ("Mn", [month, day]) | ("nM", [day, month]) | ("Pnn", [12, month, day]) | ("nPn", [month, 12, day]):
            return Stamp(DAILY, year, month, day)
    return None


def _without(token: int, shape: str, values: list[int]) -> tuple[str, list[int]]:
    return shape[:token] + shape[token + 1 :], values[:token] + values[token + 1 :]


def _numbered(parts: int, year: int, number: int) -> Stamp | None:
    """Return the stamp of a period such as Q2 or M06, if a year has such a period."""
    if (parts, number) in ((1, 0), (1, 1), (2, 3), (4, 5), (12, 13)):
        # The year as a whole: JJ00 and A01, and the BLS's S03, Q05 and M13, which stand beside their year.
        return Stamp(1, year) if year == NO_YEAR or parts == 1 else None
    most = 53 if parts == 52 else parts
    return Stamp(parts, year, number) if 1 <= number <= most else None
