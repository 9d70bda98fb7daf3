"""Years that do not begin in January. A month that takes its year from another cell may belong to the next one."""

import re

import numpy as np

from amb.errors import InputError
from amb.io.reading.dates import Cell, in_gregorian_years, to_days
from amb.io.reading.options import Options
from amb.series.spelling import month_of, parse
from amb.series.stamps import DAILY, NUMBER, NUMBERED, PARTS, YEAR, Stamps, names_months
from amb.series.stamps import parse as parse_stamp
from amb.series.timeline import Integers, count_units, first_days

_SPAN = r"[0-9]{4} ?[-/–] ?(?:[0-9]{2}){1,2}"
_TWO_YEARS = re.compile(rf"\D*{_SPAN}\D*")
_FISCAL = re.compile(rf"(?i)(?<![a-z])fy(?![a-z])|fiscal|financial [yq]|年度|{_SPAN} ?[qh]|[qh][1-4] {_SPAN}")


def name_fiscal_years(stamps: Stamps) -> None:
    """Turn 2001-02, 2002-03 and so on, which one by one look like months, into the years in which they begin."""
    rows = np.flatnonzero((stamps[:, PARTS] == NUMBERED) & (stamps[:, YEAR] >= 1000))
    _, year, number, _ = stamps[rows].T
    if len(rows) and np.ptp(year) > 0 and (number == (year + 1) % 100).all():
        stamps[rows, PARTS] = 1
        stamps[rows, NUMBER] = 1


def dated(
    stamps: Stamps,
    texts: list[str],
    title: str,
    years_stand_alone: bool,
    cell: Cell,
    options: Options,
    notes: list[str],
) -> tuple[Integers, Stamps]:
    """As `to_days`, in whatever month the year begins. `texts` are the cells of the first date, its year first."""
    stamps = in_gregorian_years(stamps, cell, options)
    stated_month = _stated_first_month(texts)
    has_span = any(re.search(_SPAN, text) for text in texts)
    year_is_span = years_stand_alone and bool(_TWO_YEARS.fullmatch(texts[0]))  # as in 2012-13
    months_are_named = any(map(names_months, texts))
    title_says_fiscal = bool(_FISCAL.search(title)) and (years_stand_alone or not months_are_named)
    says_fiscal = title_says_fiscal or any(map(_FISCAL.search, texts))
    is_fiscal = year_is_span or says_fiscal or stated_month is not None

    if stated_month is not None and not has_span:
        calendar_quarters = _in_calendar_years(stamps, stated_month)
        if calendar_quarters is not None:
            return to_days(calendar_quarters, cell, options, notes)
    first_month = options.year_starts or stated_month
    rolled = None
    if years_stand_alone or is_fiscal:
        rolled = _rolled(stamps, year_is_span or first_month is not None, cell)
    days, parts = to_days(stamps if rolled is None else rolled, cell, options, notes)

    months = count_units("month", days)
    is_within_year = (parts > 1) & (parts <= 12)
    # Such periods count from the year's first month. A month does so only in a year that is known to be fiscal.
    is_counted = parts <= 12 if is_fiscal else parts < 12
    if rolled is not None:
        notes.append(f"Fiscal years such as {cell(0)} were read as running on into their second calendar year.")
    elif first_month is None:
        if is_fiscal and is_within_year.any():
            raise _no_first_month(cell(0), int(months.min()))
        if year_is_span:
            notes.append(f"Fiscal years such as {cell(0)} are dated by the year in which they begin.")
    elif is_fiscal and months_are_named:  # FY2012 Feb
        months[is_within_year & (months % 12 < first_month - 1)] += 12
    elif not months_are_named and is_counted.any():
        months[is_counted] += first_month - 1
    else:  # dates of the calendar
        return days, parts
    if first_month is None or not (parts <= 12).all():
        return days, parts

    # Offices name a fiscal year by its beginning or by its end. One from April that is not called FY has the former.
    bears_first_year = has_span or "年度" in "".join([*texts, title]) or (stated_month == 4 and not says_fiscal)
    if _bears_last_year(int(months.min()), first_month > 1 and not bears_first_year, cell, options):
        months -= 12
    return first_days("month", months), parts


def _bears_last_year(earliest: int, is_ambiguous: bool, cell: Cell, options: Options) -> bool:
    """Say whether `start` shows that fiscal years bear the year in which they end. Else they begin in `earliest`."""
    start = parse(options.start)
    if start is None:
        if is_ambiguous:
            raise InputError(
                f"A fiscal year such as that of {cell(0)} may bear the year in which it begins, or that in which it "
                f"ends. For the former, add start='{_month(earliest)}'. For the latter, add "
                f"start='{_month(earliest - 12)}'."
            )
        return False
    if is_ambiguous and options.is_part:
        raise InputError(f"Fiscal years such as that of {cell(0)} cannot be joined across sheets. Read each by itself.")
    return month_of(start.first) <= earliest - 12 <= month_of(start.last)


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
            months = parse_stamp(remark[1])
            quarter = parse_stamp(text)
            if months and quarter and months.parts == quarter.parts == 4 and months.number != quarter.number:
                return (months.number - quarter.number) % 4 * 3 + 1
    return None


def _in_calendar_years(stamps: Stamps, first: int) -> Stamps | None:
    """Return fiscal quarters as the calendar's, if their order shows that each bears its own calendar year."""
    quarters = stamps.copy()
    is_quarter = stamps[:, PARTS] == 4
    quarters[is_quarter, NUMBER] = (stamps[is_quarter, NUMBER] - 1 + first // 3) % 4 + 1
    counts = 4 * quarters[is_quarter, YEAR] + quarters[is_quarter, NUMBER]
    steps = np.diff(counts[np.sort(np.unique(counts, return_index=True)[1])])
    return quarters if len(steps) > 3 and (np.abs(steps) == 1).all() else None


def _rolled(stamps: Stamps, is_fiscal: bool, cell: Cell) -> Stamps | None:
    """Where January follows December under one year, move it on to the next, if the year is known to be fiscal."""
    rows = np.flatnonzero((stamps[:, PARTS] != 1) & (stamps[:, PARTS] != DAILY))
    _, year, number, _ = stamps[rows].T
    step = np.diff(number)
    same_year = np.diff(year) == 0
    oldest_first = (step == 1).sum() >= (step == -1).sum()
    direction = 1 if oldest_first else -1
    last = number.max(initial=0)
    is_onward = step == direction
    is_turn = step == -direction * (last - 1)  # between December and January
    # Series under one another also turn back to January, but only within a single year would they all keep it.
    are_several_series = same_year.all() and len(set(number.tolist())) < len(number)
    turns_within_year = is_turn.any() and same_year[is_turn].all()
    if last < 4 or are_several_series or not turns_within_year or (is_onward | is_turn).mean() < 0.8:
        return None
    if not is_fiscal:
        before, after = rows[np.argmax(is_turn) :][:2]
        raise InputError(
            f"{cell(after)} follows {cell(before)} under the same year, so the years are not calendar years. "
            "Give the first month of a fiscal year with year_starts=, or give each period its own year."
        )
    new_years = np.flatnonzero(is_onward & ~same_year)
    if len(new_years):
        opening = number[new_years[0] + 1] if oldest_first else number[new_years[0]]
    else:
        opening = number[0] if oldest_first else number[-1]
    stamps = stamps.copy()
    stamps[rows[number < opening], YEAR] += 1
    return stamps
