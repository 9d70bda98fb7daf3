"""National holidays from the `holidays` package, carried over the years that its tables lack."""

import warnings
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from amb.errors import InputError
from amb.regressors.calendars.days import FIRST_YEAR, LAST_YEAR, SUNDAY, almanac, weekday_of
from amb.regressors.calendars.festivals import WINDOWS, festival_days
from amb.series.timeline import Integers

Flags = NDArray[np.bool_]

# A rule is learnt from this many years at the edge of a table, and must hold in this share of them.
_SAMPLE_YEARS = 14
_USUALLY = 0.8


@cache
def checked_country(code: str) -> str:
    """Return an ISO 3166 code in capitals, once it is known. It may name a region, as in "DE-BY"."""
    _table(code.upper(), ())
    return code.upper()


@cache
def holiday_flags(country: str) -> Flags:
    """Flag the holidays among the days of the almanac.

    Many tables start late (Spain's in 2008). Outside its table a country is taken to keep the regular
    holidays of the nearest tabulated years, so that a regressor means the same throughout a series.
    """
    days = almanac()
    flags, first, last = _tabulated(country)
    earlier = _regular(flags, days.within(first, min(first + _SAMPLE_YEARS - 1, last)))
    later = _regular(flags, days.within(max(last - _SAMPLE_YEARS + 1, first), last))
    return np.where(days.year < first, earlier, np.where(days.year > last, later, flags))


@cache
def observed_festivals(country: str) -> tuple[str, ...]:
    """Return the moving festivals that usually bring a holiday within two days. Names vary; dates do not."""
    days = almanac()
    flags, first, last = _tabulated(country)
    recent = days.day[days.within(max(first, 2012), min(last, 2030))]
    holidays = days.day[flags]
    found = []
    for name in WINDOWS:
        dates = np.intersect1d(festival_days(name), recent)
        if name.endswith("easter"):  # only the years in which the two Easters differ tell them apart
            dates = np.setdiff1d(dates, festival_days("orthodox_easter" if name == "easter" else "easter"))
        else:  # a holiday on a Sunday is not flagged
            dates = dates[weekday_of(dates) != SUNDAY]
        near = np.isin(dates[:, None] + np.arange(-2, 3), holidays).any(axis=1)
        if len(dates) and near.mean() >= _USUALLY:
            found.append(name)
    return tuple(found)


def _table(code: str, years: Any) -> Any:
    import holidays

    country, _, region = code.partition("-")
    try:
        if country in holidays.registry.EntityLoader.get_country_codes():
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # some tables warn of each year in which a festival is unknown
                return holidays.country_holidays(country, subdiv=region or None, years=years)
    except NotImplementedError:
        regions = ", ".join(holidays.country_holidays(country).subdivisions) or "none"
        raise InputError(f"{country} has no region {region!r}. Its regions are: {regions}.") from None
    raise InputError(f"No holidays are known for {code!r}. Give an ISO 3166 country code, such as 'ES' or 'US'.")


@cache
def _tabulated(country: str) -> tuple[Flags, int, int]:
    """Return the table's holidays that are not Sundays anyway, and its first and last year."""
    days = almanac()
    dates = np.array(list(_table(country, range(FIRST_YEAR, LAST_YEAR + 1))), dtype="M8[D]").view(np.int64)
    flags = np.isin(days.day, dates) & (days.weekday != SUNDAY)
    years = days.year[flags]
    return (flags, int(years[0]), int(years[-1])) if len(years) else (flags, FIRST_YEAR, LAST_YEAR)


def _regular(flags: Flags, sample: Flags) -> Flags:
    """Flag every day that follows a rule which the holidays of the `sample` days usually follow."""
    weekday = almanac().weekday
    sample = sample & (weekday != SUNDAY)
    found = np.zeros(len(flags), dtype=bool)
    for code in _rules():
        size = int(code.max()) + 1
        seen = np.bincount(code[sample], minlength=size)
        kept = np.bincount(code[sample], flags[sample], minlength=size)
        found |= ((seen >= 4) & (kept >= _USUALLY * seen))[code]
    return found & (weekday != SUNDAY)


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
    for name in WINDOWS:
        half_width = 70 if name.endswith("easter") else 7  # Carnival to Corpus Christi
        starts = festival_days(name) - half_width
        since = days.day - starts[np.maximum(np.searchsorted(starts, days.day, side="right") - 1, 0)]
        rules.append(np.where((since >= 0) & (since <= 2 * half_width), since + 1, 0))
    return rules
