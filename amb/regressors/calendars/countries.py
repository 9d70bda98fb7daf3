"""National holidays from the `holidays` package, carried over the years that its tables lack."""

import datetime
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from amb.errors import InputError
from amb.regressors.calendars.days import FIRST_YEAR, LAST_YEAR, SUNDAY, Flags, almanac, weekday_of
from amb.regressors.calendars.festivals import LOCAL, RELIGIOUS, festival_days
from amb.series.timeline import Integers

# A rule is learnt from this many years at the edge of a table, and must hold in this share of them.
_SAMPLE_YEARS = 14
_USUALLY = 0.8
_RECENT_YEARS = (2012, 2030)
_REMARK = re.compile(r" \((?:estimated|substituted)[^)]*\)|, estimated(?=\))")
SUBSTITUTE = " (observed)"  # ends the name of a day that is given off for a holiday in the weekend
# The table of these countries has only the days common to all regions. These regions have over half of the people.
_LARGEST_REGIONS = {
    **dict.fromkeys(("GB", "GBR", "UK"), ("ENG",)),
    **dict.fromkeys(("CH", "CHE"), ("ZH", "BE", "VD", "AG", "SG", "GE")),
}
_WARNINGS_LOCK = threading.Lock()


class NationalDays(NamedTuple):
    """A country's days, over the almanac. `holiday` is 0 or a place in `names`; the table is whole in `years`."""

    holiday: Integers
    names: tuple[str, ...]
    weekend: Flags
    make_up: Flags  # days of the weekend that are worked
    years: tuple[int, int] = (FIRST_YEAR, LAST_YEAR)


@cache
def checked_country(code: str) -> str:
    """Return an ISO 3166 code as the tables spell it, once it is known. It may name a region, as in "DE-BY"."""
    import holidays

    country, _, region = code.strip().partition("-")
    country = country.upper()
    if country not in holidays.registry.EntityLoader.get_country_codes():
        raise InputError(f"No holidays are known for {code!r}. Give an ISO 3166 country code, such as 'ES' or 'US'.")
    if not region:
        return country
    table = _table(country)
    current = [known for known in (*table.subdivisions, *table.subdivisions_aliases) if known.upper() == region.upper()]
    # The package also takes a region's former codes, which it does not list.
    for spelling in (*current, region, region.upper(), region.title()):
        with suppress(NotImplementedError):
            _table(f"{country}-{spelling}")
            return f"{country}-{spelling}"
    regions = ", ".join(table.subdivisions) or "none"
    raise InputError(f"{country} has no region {region.upper()!r}. Its regions are: {regions}.")


@cache
def national_days(country: str) -> NationalDays:
    """Return a country's days.

    Many tables start late (Spain's in 2008). Outside its table a country is taken to keep the regular
    holidays of the nearest tabulated years, so that a regressor means the same throughout a series.
    """
    table = tabulated(country)
    if country in _LARGEST_REGIONS:
        table = _with_usual_days(table, [tabulated(f"{country}-{region}") for region in _LARGEST_REGIONS[country]])
    return table._replace(holiday=carried(table.holiday, *table.years))


def _with_usual_days(table: NationalDays, regions: list[NationalDays]) -> NationalDays:
    """Add the holidays that most of the `regions` keep."""
    is_usual = np.mean([region.holiday > 0 for region in regions], axis=0) > 0.5
    holiday = table.holiday.copy()
    names = list(table.names)
    for region in regions:
        names += [name for name in region.names if name not in names]
        places = np.array([names.index(name) for name in region.names])
        holiday = np.where(is_usual & (holiday == 0), places[region.holiday], holiday)
    return table._replace(holiday=holiday, names=tuple(names))


@cache
def observed_festivals(country: str) -> tuple[str, ...]:
    """Return the moving festivals that usually bring a holiday. Names vary; dates do not."""
    days = almanac()
    holiday = tabulated(country).holiday
    first, last = years_with(holiday)
    first = max(first, _RECENT_YEARS[0])
    last = min(last, _RECENT_YEARS[1])
    recent = days.day[days.within(first, last)]
    public = days.day[(holiday > 0) & (days.weekday != SUNDAY)]
    # Brazil's Carnival is no public holiday in law, and stops the country all the same.
    kinds = {"public", "optional", "bank"} & {*_table(country).supported_categories}
    customary = _day_numbers(_table(country, years=range(first, last + 1), categories=kinds))
    found = []
    for name in (*RELIGIOUS, *LOCAL):
        dates = np.intersect1d(festival_days(name), recent)
        if name.endswith("easter"):  # only the years in which the two Easters differ tell them apart
            dates = np.setdiff1d(dates, festival_days("orthodox_easter" if name == "easter" else "easter"))
        else:
            dates = dates[weekday_of(dates) != SUNDAY]
        if name in LOCAL:  # a holiday on its eve or on the day itself
            brings_holiday = np.isin(dates[:, None] + np.arange(-1, 1), customary).any(axis=1)
        else:  # within two days
            brings_holiday = np.isin(dates[:, None] + np.arange(-2, 3), public).any(axis=1)
        if len(dates) and brings_holiday.mean() >= _USUALLY:
            found.append(name)
    return tuple(found)


@contextmanager
def _warnings_of_holidays() -> Iterator[list[str]]:
    """Collect the warnings of this thread, and show those that other threads give meanwhile.

    `catch_warnings` swaps the filters of the whole process. Two threads in it at once would restore each other's.
    """
    own: list[str] = []
    thread = threading.get_ident()
    with _WARNINGS_LOCK, warnings.catch_warnings():
        show = warnings.showwarning

        def collect_or_show(message: Warning | str, *details: Any, **named_details: Any) -> None:
            if threading.get_ident() == thread:
                own.append(str(message))
            else:
                show(message, *details, **named_details)

        warnings.simplefilter("always")
        warnings.showwarning = collect_or_show
        yield own


def _table(code: str, **options: Any) -> Any:
    """Return the table of the `holidays` package for a country or a region."""
    import holidays

    country, _, region = code.partition("-")
    with _warnings_of_holidays():
        return holidays.country_holidays(country, subdiv=region or None, language="en_US", **options)


def _day_numbers(dates: Any) -> Integers:
    return np.array(list(dates), dtype="M8[D]").view(np.int64)


@cache
def tabulated(country: str) -> NationalDays:
    """Return a country's days as the `holidays` package lists them."""
    days = almanac()
    table = _table(country)
    complete_years = _fill(table)

    places = {"": 0}
    holiday = np.zeros(len(days.day), dtype=np.int64)
    for row, text in zip((_day_numbers(table) - days.day[0]).tolist(), table.values(), strict=True):
        name = next((x for x in _REMARK.sub("", text).split("; ") if x != "Sunday"), "")  # Sweden lists every Sunday
        if 0 <= row < len(holiday):
            holiday[row] = places.setdefault(name, len(places))
    make_up = np.isin(days.day, _day_numbers(table.weekend_workdays))

    first_year, last_year = years_with(np.where(np.isin(days.year, complete_years), holiday, 0))
    # Late years without holidays are meant so, as Ukraine's are under martial law.
    last_year = max([year for year in complete_years if year <= table.end_year], default=last_year)
    return NationalDays(holiday, tuple(places), _weekends(table), make_up, (first_year, last_year))


def _fill(table: Any) -> list[int]:
    """Make a table list every year of the almanac. Return the years for which it knows all the holidays."""
    complete_years = []
    for year in range(FIRST_YEAR, LAST_YEAR + 1):
        with _warnings_of_holidays() as about_unknown_holidays:
            table.get(datetime.date(year, 6, 1))
        if not about_unknown_holidays:
            complete_years.append(year)
    table.expand = False
    return complete_years


def _weekends(table: Any) -> Flags:
    """Flag the days of a table's weekend. Asking about each day is slow, so a sample first shows if it ever moved."""
    dates = almanac().day.view("M8[D]")
    todays = np.isin(almanac().weekday, list(table.weekend))
    if [table.is_weekend(date) for date in dates[::29].tolist()] == todays[::29].tolist():
        return todays
    return np.array([table.is_weekend(date) for date in dates.tolist()])


def years_with(holiday: Integers) -> tuple[int, int]:
    """Return the first and the last year that have a holiday outside Sundays."""
    years = almanac().year[(holiday > 0) & (almanac().weekday != SUNDAY)]
    return (int(years[0]), int(years[-1])) if len(years) else (FIRST_YEAR, LAST_YEAR)


def carried(holiday: Integers, first: int, last: int) -> Integers:
    """Add, before the year `first` and after `last`, the regular holidays of the nearest years."""
    days = almanac()
    earlier = _regular(holiday, days.within(first, min(first + _SAMPLE_YEARS - 1, last)))
    later = _regular(holiday, days.within(max(last - _SAMPLE_YEARS + 1, first), last))
    return np.select([holiday > 0, days.year < first, days.year > last], [holiday, earlier, later])


def _regular(holiday: Integers, sample: Flags) -> Integers:
    """Name every day that follows a rule which the holidays of the `sample` days usually follow."""
    sample = sample & (almanac().weekday != SUNDAY)
    sample_holidays = sample & (holiday > 0)
    found = np.zeros_like(holiday)
    for codes in _rules():
        size = int(codes.max()) + 1
        days_by_code = np.bincount(codes[sample], minlength=size)
        holidays_by_code = np.bincount(codes[sample_holidays], minlength=size)
        is_regular = (days_by_code >= 4) & (holidays_by_code >= _USUALLY * days_by_code)
        name_by_code = np.zeros(size, dtype=np.int64)
        name_by_code[codes[sample_holidays]] = holiday[sample_holidays]
        found = np.where((found == 0) & is_regular[codes], name_by_code[codes], found)
    return found


@cache
def _rules() -> list[Integers]:
    """Return codes shared by days of the same date, rank in the month, or distance to a festival."""
    days = almanac()
    weekday_in_month = 7 * days.month + days.weekday
    is_last = np.roll(days.month, -7) != days.month
    rules = [
        days.anniversary,
        5 * weekday_in_month + days.day_of_month // 7,
        np.where(is_last, 1 + weekday_in_month, 0),
    ]
    for name in RELIGIOUS:
        half_width = 70 if name.endswith("easter") else 7  # Carnival to Corpus Christi
        starts = festival_days(name) - half_width
        since = days.day - starts[np.maximum(np.searchsorted(starts, days.day, side="right") - 1, 0)]
        rules.append(np.where((since >= 0) & (since <= 2 * half_width), since + 1, 0))
    return rules
