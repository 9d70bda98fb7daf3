"""Years that do not begin in January. A month that takes its year from another cell may belong to the next one."""

import re

import numpy as np

from amb.errors import InputError
from amb.io.reading.dates import Cell, in_gregorian_years, to_days
from amb.io.reading.options import Options
from amb.series.spelling import month_of, parse
from amb.series.stamps import DAILY, NUMBERED, Stamps, names_months
from amb.series.stamps import parse as parse_stamp
from amb.series.timeline import Integers, count_units, first_days

_SPAN = r"[0-9]{4} ?[-/–] ?(?:[0-9]{2}){1,2}"
_TWO_YEARS = re.compile(rf"\D*{_SPAN}\D*")
_FISCAL = re.compile(rf"(?i)(?<![a-z])fy(?![a-z])|fiscal|financial [yq]|年度|{_SPAN} ?[qh]|[qh][1-4] {_SPAN}")


def name_fiscal_years(stamps: Stamps) -> None:
    """Turn 2001-02, 2002-03 and so on, which one by one look like months, into the years in which they begin."""
    rows = np.flatnonzero((stamps[:, 0] == NUMBERED) & (stamps[:, 1] >= 1000))
    _, year, number, _ = stamps[rows].T
    if len(rows) and np.ptp(year) > 0 and (number == (year + 1) % 100).all():
        stamps[rows, 0], stamps[rows, 2] = 1, 1


def dated(
    stamps: Stamps, texts: list[str], title: str, parted: bool, cell: Cell, options: Options, notes: list[str]
) -> tuple[Integers, Stamps]:
    """As `to_days`, in whatever month the year begins.

    `texts` are the cells of the first date, its year first. `parted` years stand apart from their months.
    """
    stamps = in_gregorian_years(stamps, cell, options)
    first, stated = options.year_starts, _stated_first_month(texts)
    has_span = any(re.search(_SPAN, text) for text in texts)
    two_years = bool(_TWO_YEARS.fullmatch(texts[0])) and parted
    named = any(map(names_months, texts))
    says_fiscal = any(map(_FISCAL.search, texts)) or (bool(_FISCAL.search(title)) and (parted or not named))
    fiscal = two_years or says_fiscal or stated is not None
    if stated is not None and not has_span and (in_calendar := _in_calendar_years(stamps, stated)) is not None:
        return to_days(in_calendar, cell, options, notes)
    first = first or stated
    rolled = _rolled(stamps, two_years or first is not None, cell) if parted or fiscal else None
    days, parts = to_days(stamps if rolled is None else rolled, cell, options, notes)
    months, within = count_units("month", days), (parts > 1) & (parts <= 12)
    # Offices name a fiscal year by its beginning or by its end. One from April that is not called FY has the former.
    bears_first_year = has_span or "年度" in "".join([*texts, title]) or (stated == 4 and not says_fiscal)
    if rolled is not None:
        notes.append(f"Fiscal years such as {cell(0)} were read as running on into their second calendar year.")
    elif first is None and fiscal and within.any():
        raise _no_first_month(cell(0), int(months.min()))
    elif first is None and two_years:
        notes.append(f"Fiscal years such as {cell(0)} are dated by the year in which they begin.")
    elif first and fiscal and named:  # FY2012 Feb
        months += 12 * (within & (months % 12 < first - 1))
    elif first and not named and (parts < 12 + fiscal).any():  # the nth quarter, or month, from the first
        months += (first - 1) * (parts < 12 + fiscal)
    elif first:  # dates of the calendar
        return days, parts
    if first is None or not (parts <= 12).all():
        return days, parts
    start, earliest = parse(options.start), int(months.min())
    if options.is_part and start is not None and first > 1 and not bears_first_year:
        raise InputError(f"Fiscal years such as that of {cell(0)} cannot be joined across sheets. Read each by itself.")
    if start is not None and month_of(start.first) <= earliest - 12 <= month_of(start.last):
        months -= 12
    elif start is None and first > 1 and not bears_first_year:
        raise InputError(
            f"A fiscal year such as that of {cell(0)} may bear the year in which it begins, or that in which it ends. "
            f"For the former, add start='{_month(earliest)}'. For the latter, add start='{_month(earliest - 12)}'."
        )
    return first_days("month", months), parts


def _month(count: int) -> str:
    return str(np.datetime64(count, "M"))


def _no_first_month(cell: str, earliest: int) -> InputError:
    """`earliest` is the month in which the dates would begin if the year began in January."""
    return InputError(
        f"Fiscal periods such as {cell} do not say when their year begins. Give its first month with year_starts=, and "
        f"the first period's with start=. For a year that begins in April of the year that it bears, give "
        f"year_starts=4, start='{_month(earliest + 3)}'."
    )


def _stated_first_month(texts: list[str]) -> int | None:
    """Return the first month of the year, if a label such as "Q1 (Apr-Jun)" shows that it is not January."""
    for text in texts:
        if remark := re.search(r"\((\D+)\)", text):
            months, quarter = parse_stamp(remark[1]), parse_stamp(text)
            if months and quarter and months.parts == quarter.parts == 4 and months.number != quarter.number:
                return (months.number - quarter.number) % 4 * 3 + 1
    return None


def _in_calendar_years(stamps: Stamps, first: int) -> Stamps | None:
    """Return fiscal quarters as the calendar's, if their order shows that each bears its own calendar year."""
    quarters = stamps.copy()
    is_quarter = stamps[:, 0] == 4
    quarters[is_quarter, 2] = (stamps[is_quarter, 2] - 1 + first // 3) % 4 + 1
    counts = 4 * quarters[is_quarter, 1] + quarters[is_quarter, 2]
    steps = np.diff(counts[np.sort(np.unique(counts, return_index=True)[1])])
    return quarters if len(steps) > 3 and (np.abs(steps) == 1).all() else None


def _rolled(stamps: Stamps, fiscal: bool, cell: Cell) -> Stamps | None:
    """Where January follows December under one year, move it on to the next, if the year is known to be `fiscal`."""
    rows = np.flatnonzero((stamps[:, 0] != 1) & (stamps[:, 0] != DAILY))
    _, year, number, _ = stamps[rows].T
    step, same_year = np.diff(number), np.diff(year) == 0
    direction = 1 if (step == 1).sum() >= (step == -1).sum() else -1
    last = number.max(initial=0)
    onward, turns = step == direction, step == -direction * (last - 1)
    # Series under one another also turn back to January, but only within a single year would they all keep it.
    several = same_year.all() and len(set(number.tolist())) < len(number)
    if last < 4 or several or not turns.any() or not same_year[turns].all() or (onward | turns).mean() < 0.8:
        return None
    if not fiscal:
        before, after = rows[np.argmax(turns) :][:2]
        raise InputError(
            f"{cell(after)} follows {cell(before)} under the same year, so the years are not calendar years. "
            "Give the first month of a fiscal year with year_starts=, or give each period its own year."
        )
    opening = number[0] if direction == 1 else number[-1]
    if (changes := np.flatnonzero(onward & ~same_year)).size:
        opening = number[changes[0] + (direction == 1)]
    stamps = stamps.copy()
    stamps[rows, 1] += number < opening
    return stamps
