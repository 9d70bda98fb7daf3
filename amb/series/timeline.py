"""The map between row numbers and dates."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from amb.errors import InputError
from amb.series.frequencies import DAYS, WEEKS, Sampling, sampling_of
from amb.series.spelling import is_integer, iso_date, month_of, parse
from amb.support.types import WEEKS_A_YEAR
from amb.support.wording import listed

Integers = NDArray[np.int64]
Unit = Literal["row", "month", "half_month", "ten_days", "week_of_year", "day", "business_day", "listed"]

_A_MONDAY = 4  # 5 January 1970
_SHORT = 5_000  # tables of up to so many rows are built for speed, and longer ones to save memory
_ROW = re.compile(r"(?:t\s*=\s*)?(-?\d{1,15})")


def count_units(unit: Unit, days: Integers) -> Integers:
    """Return the number, counted from 1970, of the month, part of a month or year, or business day of each day."""
    if unit == "business_day":
        weeks, weekday = np.divmod(days - _A_MONDAY, 7)
        return 5 * weeks + np.minimum(weekday, 4)
    if unit == "week_of_year":  # from each 1 January, and the 52nd has 8 or 9 days
        years = count_units("month", days) // 12
        return 52 * years + np.minimum((days - first_days("month", 12 * years)) // 7, 51)
    if unit not in ("month", "half_month", "ten_days"):
        return days
    months = days.view("M8[D]").astype("M8[M]").view(np.int64)
    if unit == "ten_days":  # the last third of a month has 8 to 11
        return 3 * months + np.minimum((days - first_days("month", months)) // 10, 2)
    if unit == "half_month":
        return 2 * months + np.minimum((days - first_days("month", months)) // 15, 1)
    return months


def first_days(unit: Unit, counts: Integers) -> Integers:
    """Return the day on which each unit begins: the inverse of `count_units`."""
    if unit == "month":
        return counts.view("M8[M]").astype("M8[D]").view(np.int64)
    if unit == "week_of_year":
        return first_days("month", 12 * (counts // 52)) + 7 * (counts % 52)
    if unit == "ten_days":
        return first_days("month", counts // 3) + 10 * (counts % 3)
    if unit == "half_month":
        return first_days("month", counts // 2) + 15 * (counts % 2)
    if unit == "business_day":
        return _A_MONDAY + 7 * (counts // 5) + counts % 5
    return counts


class FiscalYear(NamedTuple):
    """A year that `starts` in another month than January, and how the caller gave its quarters or years.

    As in pandas, "periods" and dates at their "ends" bear the number of the year in which the fiscal year ends.
    Dates at their "starts" keep the name of the calendar quarter or year in which they fall.
    """

    starts: int
    given_as: Literal["periods", "starts", "ends"] = "starts"


@dataclass(frozen=True)
class Timeline:
    """Row r begins `origin + r * step` units after the start of 1970, for any r, negative too.

    `period` is observations a year: 365 for daily data, 260 for business days, None if unknown.
    The unit "row" means no dates, and "listed" the irregular dates in `listed`.
    Weeks are `fractional` unless period=52 was asked for. Each is the seven days that hold its date and end on the
    weekday `week_ends` (0 for Monday), by default that of the date.

    >>> Timeline(4, "month", origin=240, step=3).label(5)
    '1991Q2'
    """

    period: int | None
    unit: Unit = "row"
    origin: int = 0
    step: int = 1
    listed: tuple[int, ...] = field(default=(), repr=False)
    fiscal: FiscalYear | None = None
    fractional: bool = False
    week_ends: int | None = None

    @property
    def dated(self) -> bool:
        return self.unit != "row"

    @property
    def key(self) -> str:
        """The name of the first column of every table."""
        return "t" if self.unit == "row" else "date"

    @property
    def per_year(self) -> int:
        """The values a year, by which spans of time are counted."""
        return self.period or 1

    @property
    def per_year_or_four(self) -> int:
        """The values a year, and at least four. It sizes windows that would hold too few years or half-years."""
        return max(self.per_year, 4)

    @property
    def seasonal_lag(self) -> float:
        """The s of the model's Bˢ: the values after which the seasons repeat. For days it is the week."""
        if self.is_daily:
            return 7 if self.unit == "day" else 5
        return self.frequency or 1

    @property
    def frequency(self) -> float | None:
        """The values a year as `period=` takes them. Unlike `period`, it is no whole number for fractional weeks."""
        return WEEKS_A_YEAR if self.fractional else self.period

    @property
    def is_daily(self) -> bool:
        return self.unit in ("day", "business_day") and self.step == 1

    @property
    def is_frequent(self) -> bool:
        """Whether the rows are days or fractional weeks, which have calendars and an identification of their own."""
        return self.is_daily or self.fractional

    @property
    def sampling(self) -> Sampling:
        """The words and default limits of this frequency."""
        if self.is_daily:
            return DAYS
        return WEEKS if self.fractional else sampling_of(self.period)

    def last_days(self, rows: Integers) -> Integers:
        """Return the day that ends each of these days or weeks."""
        days = self.days(rows)
        return days if self.week_ends is None else days + (self.week_ends + _A_MONDAY - days) % 7

    @property
    def _first_period_number(self) -> int:
        """The number of the month, quarter or year that row 0 is labelled as, counted from 0 at the start of 1970."""
        if self.fiscal is None or self.fiscal.given_as == "starts":
            return self.origin // self.step
        return (self.origin + 13 - self.fiscal.starts) // self.step

    def in_fiscal_year(self, fiscal: FiscalYear | None) -> "Timeline":
        """Turn calendar quarters or years into fiscal ones. Any other timeline comes back as it is.

        Each becomes the fiscal period that begins in it, or that ends in it if the dates were given as "ends".
        """
        if fiscal is None or self.fiscal or self.unit != "month" or self.step not in (3, 12):
            return self
        origin = self.origin + (fiscal.starts - 1 - self.origin) % self.step
        if self.origin % self.step and origin != self.origin:  # periods with first months of their own
            return self
        if fiscal.given_as == "ends" and origin > self.origin:
            origin -= self.step
        return replace(self, origin=origin, fiscal=fiscal)

    def without_fiscal_year(self) -> "Timeline":
        """Undo `in_fiscal_year`. Periods keep their months."""
        if self.fiscal is None:
            return self
        if self.fiscal.given_as == "periods":
            return replace(self, fiscal=None)
        dated_month = self.origin + self.step - 1 if self.fiscal.given_as == "ends" else self.origin
        return replace(self, origin=dated_month - dated_month % self.step, fiscal=None)

    def years(self, rows: Integers) -> Integers:
        """Number the year, fiscal or not, in which each of `rows` begins."""
        if self.unit == "row":
            return rows // self.per_year
        months_after_january = self.fiscal.starts - 1 if self.fiscal else 0
        return (count_units("month", self.days(rows)) - months_after_january) // 12

    def key_column(self, rows: ArrayLike) -> pl.Series:
        """Return `date`, or `t`, for any rows."""
        rows = np.asarray(rows, dtype=np.int64)
        return pl.Series("date", self.days(rows).view("M8[D]")) if self.dated else pl.Series("t", rows)

    def table(self, columns: Mapping[str, NDArray[Any]], first: int = 0) -> pl.DataFrame:
        """Return `date` (or `t`) from row `first`, then `columns` with NaN as null. It may share their memory."""
        arrays = list(columns.values())
        count = len(arrays[0])
        if count <= _SHORT and all(x.dtype == np.float64 and len(x) == count for x in arrays):
            joined = pl.Series(np.concatenate(arrays), nan_to_null=True)  # making a Series costs more than copying it
            values = [joined.slice(i * count, count).alias(name) for i, name in enumerate(columns)]
        else:
            values = [pl.Series(name, items, nan_to_null=True) for name, items in columns.items()]
        if count <= _SHORT:
            return _cached_key_frame(self, first, count).hstack(values)
        return _key_frame(self, first, count).hstack(values)

    def dates(self, count: int, first: int = 0) -> NDArray[np.datetime64]:
        """Return the first day of each of `count` rows, from row `first`."""
        return self.days(np.arange(first, first + count, dtype=np.int64)).view("M8[D]")

    def days(self, rows: Integers) -> Integers:
        """Return the first day of each of `rows`, counted from 1970."""
        if self.unit == "row":
            raise InputError("The series has no dates. Give its first period with start=, such as '1990-01'.")
        if self.unit != "listed":
            return first_days(self.unit, self.origin + self.step * rows)
        if len(rows) and not 0 <= rows.min() <= rows.max() < len(self.listed):
            raise InputError(
                f"The dates are irregular, so there are none outside {iso_date(self.listed[0])} to "
                f"{iso_date(self.listed[-1])}. Add rows with empty values for the dates that you need."
            )
        return np.array([self.listed[row] for row in rows.tolist()], dtype=np.int64)

    def rows(self, days: Integers) -> Integers:
        """Return the row in which each of `days` falls."""
        if self.unit == "listed":
            return np.searchsorted(self.listed, days, side="right").astype(np.int64) - 1
        return (count_units(self.unit, days) - self.origin) // self.step

    def label(self, row: int) -> str:
        """Format a row as arguments and messages do: 1990-06, 1990Q2, 1990, 1990-06-04 or t=17."""
        if self.unit == "row":
            return f"t={row}"
        if self.unit != "month":
            return str(self.dates(1, row)[0])
        first_month = self.step * self._first_period_number if self.fiscal else self.origin
        years, month = divmod(first_month + self.step * int(row), 12)
        year = f"{1970 + years:04}"
        if self.step == 12:
            return year
        return f"{year}Q{month // 3 + 1}" if self.step == 3 else f"{year}-{month + 1:02}"

    def calendar_label(self, row: int) -> str:
        """Return a label that means the same dates on any timeline, and that `calendar_row` reads.

        A fiscal period is labelled by its first or last day, since a name such as 2005Q2 depends on the fiscal year.
        """
        if self.fiscal is None:
            return self.label(row)
        if self.fiscal.given_as == "ends":
            return str(self.dates(1, row + 1)[0] - 1)
        return str(self.dates(1, row)[0])

    def calendar_row(self, label: str) -> int:
        """Return the row of a label, reading 2005Q2 as the calendar's quarter even if the rows have fiscal names."""
        span = parse(label)
        return (self.without_fiscal_year() if span and span.months else self).locate(label)

    def describe(self, rows: Integers, most: int = 6) -> str:
        """Format rising rows for a message, with runs as ranges: "1990-01 to 1990-04 and 1991-02"."""
        runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
        words = []
        for run in runs[:most]:
            first, last = int(run[0]), int(run[-1])
            words.append(self.label(first) if first == last else f"{self.label(first)} to {self.label(last)}")
        if len(runs) > most:
            words.append(f"{sum(map(len, runs[most:])):,} more")
        return listed(words)

    def locate(self, when: Any, *, edge: Literal["first", "last"] | None = None) -> int:
        """Return the row of a label, date or pandas Period; it may lie outside the series.

        Something that covers several rows, such as a year of monthly data, is refused unless `edge`
        says which of them is meant. "CY2005Q2" is the calendar's quarter, even where the rows have fiscal names.
        """
        if isinstance(when, str) and when.startswith("CY"):
            return self.without_fiscal_year().locate(when.removeprefix("CY"), edge=edge)
        if self.unit == "row":
            return _row_number(when)
        span = parse(when)
        if span is None:
            raise InputError(f"{when!r} is not a date. Spell it like {self.label(0)!r}.")
        is_fiscal_name = self.fiscal is not None and (isinstance(when, str) or is_integer(when))
        if self.unit == "month" and span.months == self.step and not is_fiscal_name:
            return month_of(span.first) // self.step - self.origin // self.step
        if self.unit == "day" and span.last - span.first + 1 == self.step:  # the row whose date lies in the span
            return _divide_rounding_up(span.first - self.origin, self.step)
        if self.fractional and span.first == span.last:  # the week that holds the day
            end_of_first_week = self.last_days(np.zeros(1, dtype=np.int64)).item()
            return _divide_rounding_up(span.first - end_of_first_week, 7)
        first, last = self.rows(np.array([span.first, span.last], dtype=np.int64)).tolist()
        if is_fiscal_name and span.months >= self.step:
            first, last = (month_of(day) // self.step - self._first_period_number for day in (span.first, span.last))
        if self.unit == "listed":
            if first < 0 or self.listed[first] < span.first:  # that date precedes the span
                first += 1
            if first > last and edge is None:
                raise InputError(f"{when!r} is not one of the series' irregular dates. Give one that is.")
        if first != last and edge is None:
            raise InputError(
                f"{when!r} covers several periods of the series, {self.label(first)} to {self.label(last)}. "
                "Name one of them."
            )
        return last if edge == "last" else first

    def season(self, row: int) -> int:
        """Return the row's position in the year, from 0. A 53rd week shares the position of the 52nd."""
        period = self.per_year
        if self.unit == "row":
            return row % period
        if self.unit in ("month", "half_month", "ten_days", "week_of_year"):
            return (self._first_period_number + row) % period
        date = self.dates(1, row)[0]
        elapsed = int((date - date.astype("M8[Y]")).astype(np.int64))
        season = elapsed // self.step if self.unit == "day" else elapsed * period // 365
        return min(season, period - 1)


def _divide_rounding_up(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)


def _row_number(when: Any) -> int:
    """Read 17 or "t=17", for a series without dates."""
    if is_integer(when):
        return int(when)
    if isinstance(when, str) and (match := _ROW.fullmatch(when.strip())):
        return int(match[1])
    raise InputError(
        f"{when!r} is not a row number, and the series has no dates. Count rows from 0, as in "
        "'t=17', or give the series dates with start=."
    )


def _key_frame(timeline: Timeline, first: int, count: int) -> pl.DataFrame:
    """Return a table with only the column `date`, or `t`, for `count` rows from row `first`."""
    return timeline.key_column(np.arange(first, first + count)).to_frame()


_cached_key_frame = lru_cache(maxsize=512)(_key_frame)
