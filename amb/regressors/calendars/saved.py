"""The days of a country that a run used, kept so that a later table of holidays cannot revise the past."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from amb.regressors.calendars.countries import NationalDays, national_days
from amb.regressors.calendars.days import Flags, almanac
from amb.series.timeline import Integers

MOVED_DAYS = 7  # a holiday under a new name is taken for an old one if their dates lie within so many days


@dataclass(frozen=True)
class SavedDays:
    """A country's days from `first` to `last`. Each list of dates is one text, with spaces between the dates.

    The data ended at `observed_until`, so the days after it were only expected.
    A date of `weekend_changes` is the first on which its day of the week joined or left the weekend.
    `centring_years` are those over which the calendar terms are centred, if not the years of the sample.
    """

    country: str
    first: str
    last: str
    observed_until: str
    holidays: tuple[tuple[str, str], ...]  # the name and the dates of each
    weekend_changes: str
    make_up_days: str
    centring_years: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        if not self.first <= self.observed_until <= self.last:
            raise ValueError("the saved days of the calendar are not in order")
        for dates in (self.first, self.last, self.weekend_changes, self.make_up_days, *dict(self.holidays).values()):
            _rows(dates)

    @property
    def rows(self) -> slice:
        """The rows of the almanac from `first` to `last`."""
        return slice(_rows(self.first).item(), _rows(self.last).item() + 1)


def saved_days(country: str, table: NationalDays, first: str, last: str, observed_until: str) -> SavedDays:
    """Return the days of `table` from the date `first` to `last`."""
    covered = np.zeros(len(table.holiday), dtype=bool)
    covered[_rows(first).item() : _rows(last).item() + 1] = True
    holiday = np.where(covered, table.holiday, 0)
    holidays = sorted((table.names[place], _dates(holiday == place)) for place in np.unique(holiday) if place)
    weekend = table.weekend & covered
    weekend_changes = covered & (weekend != np.append(np.zeros(7, dtype=bool), weekend[:-7]))
    make_up_days = _dates(table.make_up & covered)
    return SavedDays(country, first, last, observed_until, tuple(holidays), _dates(weekend_changes), make_up_days)


@lru_cache(maxsize=64)
def table_with(country: str, saved: SavedDays | None) -> NationalDays:
    """Return today's table of a country, with any saved days in place of its own.

    A holiday that has been renamed keeps its saved name on every date, so that its calendar terms go on.
    """
    today = national_days(country)
    if saved is None:
        return today
    former = former_names(saved)
    todays_names = [former.get(name, name) for name in today.names]
    names = tuple(dict.fromkeys([*todays_names, *dict(saved.holidays)]))
    holiday = np.array([names.index(name) for name in todays_names])[today.holiday]

    saved_holiday = np.zeros_like(holiday)
    for name, dates in saved.holidays:
        saved_holiday[_rows(dates)] = names.index(name)
    changes = _flags(saved.weekend_changes)
    saved_weekend = np.zeros_like(changes)
    for weekday in range(7):
        saved_weekend[weekday::7] = np.logical_xor.accumulate(changes[weekday::7])

    is_saved = np.zeros(len(holiday), dtype=bool)
    is_saved[saved.rows] = True
    return today._replace(
        holiday=np.where(is_saved, saved_holiday, holiday),
        names=names,
        weekend=np.where(is_saved, saved_weekend, today.weekend),
        make_up=np.where(is_saved, _flags(saved.make_up_days), today.make_up),
    )


@lru_cache(maxsize=64)
def former_names(saved: SavedDays) -> dict[str, str]:
    """Map each of today's holidays that has been renamed to its saved name. Names change more often than dates."""
    today = national_days(saved.country)
    holiday = today.holiday[saved.rows]
    todays_rows = {today.names[place]: np.flatnonzero(holiday == place) for place in np.unique(holiday) if place}
    saved_rows = {name: _rows(dates) - saved.rows.start for name, dates in saved.holidays}
    gone = [name for name in saved_rows if name not in todays_rows]
    new = [name for name in todays_rows if name not in saved_rows]
    pairs = sorted((_distance(todays_rows[name], saved_rows[old]), name, old) for name in new for old in gone)
    former: dict[str, str] = {}
    for distance, name, old in pairs:
        if distance <= MOVED_DAYS and name not in former and old not in former.values():
            former[name] = old
    return former


def _distance(days: Integers, others: Integers) -> float:
    """Return the median number of days from a day of either set to the nearest of the other."""
    distances = np.abs(days[:, None] - others)
    return float(np.median(np.append(distances.min(axis=0), distances.min(axis=1))))


def _dates(flags: Flags) -> str:
    """Format the flagged days of the almanac as one text."""
    return " ".join(np.datetime_as_string(almanac().day[flags].view("M8[D]")))


def _rows(dates: str) -> Integers:
    """Return the rows of the almanac for the dates in a text."""
    rows = np.array(dates.split(), "M8[D]").view(np.int64) - almanac().day[0]
    if len(rows) and not 0 <= rows.min() <= rows.max() < len(almanac().day):
        raise ValueError("a saved day of the calendar lies outside the years of the tables")
    return rows


def _flags(dates: str) -> Flags:
    flags = np.zeros(len(almanac().day), dtype=bool)
    flags[_rows(dates)] = True
    return flags
