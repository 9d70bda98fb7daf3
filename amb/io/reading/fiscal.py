"""Years that do not begin in January. A month that takes its year from another cell may belong to the next one."""

import re

import numpy as np

from amb.errors import InputError
from amb.io.reading.dates import Cell, to_days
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
    stamps: Stamps, texts: list[str], parted: bool, cell: Cell, options: Options, notes: list[str]
) -> tuple[Integers, Stamps]:
    """As `to_days`, in whatever month the year begins.

    `texts` are the cells of the first date, its year first, and then their title. `parted` years stand apart.
    """
    first, two_years = options.year_starts, bool(_TWO_YEARS.fullmatch(texts[0])) and parted
    fiscal, named = two_years or any(map(_is_fiscal, texts)), any(map(names_months, texts[:-1]))
    rolled = _rolled(stamps, two_years or first is not None, cell) if parted or fiscal else None
    days, parts = to_days(stamps if rolled is None else rolled, cell, options, notes)
    months, within = count_units("month", days), (parts > 1) & (parts <= 12)
    if rolled is not None:
        notes.append(f"Fiscal years such as {cell(0)} were read as running on into their second calendar year.")
    elif first is None and fiscal and within.any():
        notes.append(
            f"Fiscal periods such as {cell(0)} were dated as if the year began in January. Give its first month, "
            "such as year_starts=4."
        )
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
    # Offices name a fiscal year by its beginning or by its end.
    start = parse(options.start)
    if start is not None and month_of(start.first) == months.min() - 12:
        months -= 12
    elif start is None and first > 1 and not any(re.search(_SPAN, text) for text in texts[:-1]):
        begins = np.datetime64(int(months.min()), "M")
        notes.append(
            f"A fiscal year was taken to bear the year in which it begins, so the dates begin in {begins}. If it bears "
            f"the year in which it ends, add start='{begins - 12}'."
        )
    return first_days("month", months), parts


def _is_fiscal(text: str) -> bool:
    """Say whether a label says so, or gives a quarter other months than the calendar's, as "Q1 (Apr-Jun)" does."""
    remark = re.search(r"\((\D+)\)", text)
    months, quarter = (parse_stamp(remark[1]), parse_stamp(text)) if remark else (None, None)
    differ = months and quarter and months.parts == quarter.parts == 4 and months.number != quarter.number
    return bool(differ or _FISCAL.search(text))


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
