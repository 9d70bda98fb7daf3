"""National holidays from the `holidays` package, carried over the years that its tables lack."""

import datetime
import re
import warnings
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
_LARGEST_REGIONS = {"GB": ("ENG",), "CH": ("ZH", "BE", "VD", "AG", "SG", "GE")}
_LARGEST_REGIONS["UK"] = _LARGEST_REGIONS["GBR"] = _LARGEST_REGIONS["GB"]
_LARGEST_REGIONS["CHE"] = _LARGEST_REGIONS["CH"]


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

    country, _, region = code.strip().upper().partition("-")
    if country not in holidays.registry.EntityLoader.get_country_codes():
        raise InputError(f"No holidays are known for {code!r}. Give an ISO 3166 country code, such as 'ES' or 'US'.")
    if not region:
        return country
    table = _table(country)
    for known in (*table.subdivisions, *table.subdivisions_aliases, *getattr(table, "_deprecated_subdivisions", ())):
        if known.upper() == region:
            return f"{country}-{known}"
    raise InputError(f"{country} has no region {region!r}. Its regions are: {', '.join(table.subdivisions) or 'none'}.")


@cache
def national_days(country: str) -> NationalDays:
    """Return a country's days.

    Many tables start late (Spain's in 2008). Outside its table a country is taken to keep the regular
    holidays of the nearest tabulated years, so that a regressor means the same throughout a series.
    """
    table = tabulated(country)
    if regions := _LARGEST_REGIONS.get(country):
        table = _with_usual_days(table, [tabulated(f"{country}-{region}") for region in regions])
    return table._replace(holiday=carried(table.holiday, *table.years))


def _with_usual_days(table: NationalDays, regions: list[NationalDays]) -> NationalDays:
    """Add the holidays that most of the `regions` keep."""
    is_usual = np.mean([region.holiday > 0 for region in regions], axis=0) > 0.5
    holiday, names = table.holiday.copy(), list(table.names)
    for region in regions:
        names += [name for name in region.names if name not in names]
        places = np.array([names.index(name) for name in region.names])
        holiday = np.where(is_usual & (holiday == 0), places[region.holiday], holiday)
    return table._replace(holiday=holiday, names=tuple(names))


@cache
def observed_festivals(country: str) -> tuple[str, ...]:
    """Return the moving festivals that usually bring a holiday. Names vary; dates do not."""
    days, holiday = almanac(), tabulated(country).holiday
    first, last = years_with(holiday)
    first, last = max(first, _RECENT_YEARS[0]), min(last, _RECENT_YEARS[1])
    recent, public = days.day[days.within(first, last)], days.day[(holiday > 0) & (days.weekday != SUNDAY)]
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
        distances, holidays = (np.arange(-1, 1), customary) if name in LOCAL else (np.arange(-2, 3), public)
        if len(dates) and np.isin(dates[:, None] + distances, holidays).any(axis=1).mean() >= _USUALLY:
            found.append(name)
    return tuple(found)


def _table(code: str, **options: Any) -> Any:
    import holidays

    country, _, region = code.partition("-")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return holidays.country_holidays(country, subdiv=region or None, language="en_US", **options)


def _day_numbers(dates: Any) -> Integers:
    return np.array(list(dates), dtype="M8[D]").view(np.int64)


@cache
def tabulated(country: str) -> NationalDays:
    """Return a country's days as the `holidays` package lists them."""
    days, table, whole = almanac(), _table(country), []
    for year in range(FIRST_YEAR, LAST_YEAR + 1):
        with warnings.catch_warnings(record=True) as lacking:
            warnings.simplefilter("always")  # a table warns of each year in which some of its holidays are unknown
            table.get(datetime.date(year, 6, 1))
        whole += [year] * (not lacking)
    table.expand = False
    names, holiday = {"": 0}, np.zeros(len(days.day), dtype=np.int64)
    for row, text in zip((_day_numbers(table) - days.day[0]).tolist(), table.values(), strict=True):
        name = next((x for x in _REMARK.sub("", text).split("; ") if x != "Sunday"), "")  # Sweden lists every Sunday
        if 0 <= row < len(holiday):
            holiday[row] = names.setdefault(name, len(names))
    weekend, dates = np.isin(days.weekday, list(table.weekend)), days.day.view("M8[D]")
    if list(map(table.is_weekend, dates[::29].tolist())) != weekend[::29].tolist():  # the weekend has moved
        weekend = np.array(list(map(table.is_weekend, dates.tolist())))
    make_up = np.isin(days.day, _day_numbers(table.weekend_workdays))
    # Late years without holidays are meant so, as Ukraine's are under martial law.
    first_year, last_year = years_with(holiday * np.isin(days.year, whole))
    last_year = max([year for year in whole if year <= table.end_year], default=last_year)
    return NationalDays(holiday, tuple(names), weekend, make_up, (first_year, last_year))


def years_with(holiday: Integers) -> tuple[int, int]:
    years = almanac().year[(holiday > 0) & (almanac().weekday != SUNDAY)]
    return (int(years[0]), int(years[-1])) if len(years) else (FIRST_YEAR, LAST_YEAR)


def carried(holiday: Integers, first: int, last: int) -> Integers:
    """Add, before the year `first` and after `last`, the regular holidays of the nearest years."""
    days = almanac()
    earlier = _regular(holiday, days.within(first, min(first + _SAMPLE_YEARS - 1, last)))
    later = _regular(holiday, days.within(max(last - _SAMPLE_YEARS + 1, first), last))
    return np.where(holiday > 0, holiday, earlier * (days.year < first) + later * (days.year > last))


def _regular(holiday: Integers, sample: Flags) -> Integers:
    """Name every day that follows a rule which the holidays of the `sample` days usually follow."""
    sample = sample & (almanac().weekday != SUNDAY)
    found, held = np.zeros_like(holiday), sample & (holiday > 0)
    for code in _rules():
        size = int(code.max()) + 1
        seen, kept = np.bincount(code[sample], minlength=size), np.bincount(code[held], minlength=size)
        name = np.zeros(size, dtype=np.int64)
        name[code[held]] = holiday[held]
        found = np.where(found > 0, found, (name * ((seen >= 4) & (kept >= _USUALLY * seen)))[code])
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
        is_last * (1 + weekday_in_month),
    ]
    for name in RELIGIOUS:
        half_width = 70 if name.endswith("easter") else 7  # Carnival to Corpus Christi
        starts = festival_days(name) - half_width
        since = days.day - starts[np.maximum(np.searchsorted(starts, days.day, side="right") - 1, 0)]
        rules.append(np.where((since >= 0) & (since <= 2 * half_width), since + 1, 0))
    return rules
