"""Years that do not begin in January. A month that takes its year from another cell may belong to the next one."""

import re

import numpy as np

from amb.errors import InputError
from amb.io.reading.dates import Cell
from amb.series.stamps import DAILY, NUMBERED, Stamps

_TWO_YEARS = re.compile(r"\D*[0-9]{4} ?[-/–] ?(?:[0-9]{2}){1,2}\D*")


def name_fiscal_years(stamps: Stamps) -> None:
    """Turn 2001-02, 2002-03 and so on, which one by one look like months, into the years in which they begin."""
    rows = np.flatnonzero((stamps[:, 0] == NUMBERED) & (stamps[:, 1] >= 1000))
    _, year, number, _ = stamps[rows].T
    if len(rows) and np.ptp(year) > 0 and (number == (year + 1) % 100).all():
        stamps[rows, 0], stamps[rows, 2] = 1, 1


def in_calendar_years(stamps: Stamps, year_text: str, cell: Cell, notes: list[str]) -> Stamps:
    """Return the stamps of periods whose years stand apart from them, as `year_text` does from the first.

    Where January follows December within one such year, the year is no calendar year. 2001-02 says which two
    years are meant. 2001 does not, since offices name a fiscal year by its beginning or by its end.
    """
    fiscal = bool(_TWO_YEARS.fullmatch(year_text))
    rows = np.flatnonzero((stamps[:, 0] != 1) & (stamps[:, 0] != DAILY))
    _, year, number, _ = stamps[rows].T
    step, same_year = np.diff(number), np.diff(year) == 0
    direction = 1 if (step == 1).sum() >= (step == -1).sum() else -1
    last = number.max(initial=0)
    onward, turns = step == direction, step == -direction * (last - 1)
    # Series under one another also turn back to January, but only within a single year would they all keep it.
    several = same_year.all() and len(set(number.tolist())) < len(number)
    if last < 4 or several or not turns.any() or not same_year[turns].all() or (onward | turns).mean() < 0.8:
        if fiscal:
            notes.append(f"Fiscal years such as {cell(0)} are dated by the year in which they begin.")
        return stamps
    if not fiscal:
        before, after = rows[np.argmax(turns) :][:2]
        raise InputError(
            f"{cell(after)} follows {cell(before)} under the same year, so the years are not calendar years. "
            "Write a fiscal year as 2001-02, or give each period its own year."
        )
    opening = number[0] if direction == 1 else number[-1]
    if (changes := np.flatnonzero(onward & ~same_year)).size:
        opening = number[changes[0] + (direction == 1)]
    stamps = stamps.copy()
    stamps[rows, 1] += number < opening
    notes.append(f"Fiscal years such as {cell(0)} were read as running on into their second calendar year.")
    return stamps
