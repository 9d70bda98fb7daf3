"""The dates and spans of a spec file."""

import re

from amb.errors import InputError
from amb.importers.files import integer
from amb.importers.x13.syntax import Block
from amb.regressors.outliers import MONTHS, x13_row
from amb.series import Series, Timeline
from amb.series.series import DataSpan
from amb.support.wording import quote

Date = tuple[int, int]  # a year, and a period of it from 1


def full_year(year: int) -> int:
    """A year of two digits lies from 1946 to 2045."""
    if year >= 100:
        return year
    return year + (1900 if year > 45 else 2000)


def year_and_part(date: str) -> Date:
    """Read 1987.jan, 1987.1, 87.1 or 1987."""
    match = re.fullmatch(r"(\d{1,4})(?:\.(\d\d?|[a-z]{3}))?", date.lower(), re.ASCII)
    if not match:
        raise InputError(f"{quote(date)} is not a date such as 1987.jan or 1987.1.")
    year = full_year(int(match[1])) if len(match[1]) == 2 else int(match[1])
    part = match[2] or "1"
    return year, MONTHS.index(part) + 1 if part in MONTHS else integer(part, 0, 99)


def start_of(block: Block) -> Date | None:
    with block.one("start") as date:
        return year_and_part(date) if date else None


def row_of(date: str, series: Series) -> int:
    """Year 0 stands for the latest: 0.dec is the last December of the series, and 0.0 its last date."""
    year, part = year_and_part(date)
    last = len(series) - 1
    if year:
        return row_at(year, part, series.timeline)
    if not part:
        return last
    return last - (series.timeline.season(last) + 1 - part) % series.timeline.per_year


def row_at(year: int, part: int, timeline: Timeline) -> int:
    """Without dates, a series starts in period 1 of year 1."""
    return x13_row(f"{year}.{part}", timeline) if timeline.dated else (year - 1) * timeline.per_year + part - 1


def span_of(block: Block, name: str, series: Series) -> slice:
    return data_span(block, name, series).rows(len(series))


def data_span(block: Block, name: str, series: Series) -> DataSpan:
    with block.taking(name, "", "") as ends:
        if len(ends) != 2:
            raise InputError("It needs two dates, either of which may be left out, as in (1990.jan, ).")
        first, last = (row_of(end, series) if end else None for end in ends)
        span = DataSpan(first, None if last is None else last + 1)
        span.rows(len(series))  # an empty span is refused here, where its line is known
        return span
