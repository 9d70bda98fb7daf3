"""The dates of the moving festivals, and the days on which each is taken to act."""

from functools import cache
from typing import Any

import numpy as np

from amb.names import Array
from amb.regressors.calendars.days import FIRST_YEAR, LAST_YEAR, almanac, day_number, weekday_of, year_of
from amb.series.timeline import Integers

RELIGIOUS = ("easter", "orthodox_easter", "chinese_new_year", "ramadan", "eid_al_fitr", "eid_al_adha", "diwali")
LOCAL = ("carnival", "thanksgiving", "labor_day")

# The first and last day of each window, counted from the festival.
WINDOWS = {
    "easter": (-5, 0),
    "orthodox_easter": (-5, 0),
    "chinese_new_year": (-1, 5),  # the week's holiday from New Year's Eve
    "ramadan": (0, 29),  # cut short where Eid al-Fitr comes after 29 days
    "eid_al_fitr": (0, 2),
    "eid_al_adha": (0, 3),
    "diwali": (-2, 2),  # Dhanteras to Bhai Dooj
    "carnival": (0, 0),  # Shrove Tuesday
    "thanksgiving": (1, 0),  # it runs on to 24 December
    "labor_day": (-8, -1),
}


def easter_sundays(years: Integers) -> Integers:
    """Return the Western Easter of any years, by the Gregorian computus."""
    golden, century = years % 19, years // 100
    full_moon = (19 * golden + 15 + century - century // 4 - (8 * century + 13) // 25) % 30
    full_moon -= (full_moon == 29) | ((full_moon == 28) & (golden > 10))
    day = day_number(years, 3, 21) + full_moon
    return day + 7 - (day + 4) % 7


@cache
def festival_days(name: str) -> Integers:
    """Return every known date of a festival, in order."""
    years = np.arange(FIRST_YEAR, LAST_YEAR + 1)
    if name == "easter":
        return easter_sundays(years)
    if name == "carnival":
        return easter_sundays(years) - 47
    if name in ("thanksgiving", "labor_day"):  # the fourth Thursday of November; the first Monday of September
        earliest, weekday = (day_number(years, 11, 22), 3) if name == "thanksgiving" else (day_number(years, 9), 0)
        return earliest + (weekday - weekday_of(earliest)) % 7
    if name == "orthodox_easter":
        from dateutil.easter import EASTER_ORTHODOX, easter

        return np.array([easter(year, EASTER_ORTHODOX) for year in years.tolist()], "M8[D]").view(np.int64)

    from holidays.calendars import _ChineseLunisolar, _HinduLunisolar, _IslamicLunar

    if name == "diwali":
        # The long table is sometimes a lunar month late: India keeps the new moon before 16 November.
        days = _listed(_HinduLunisolar.DIWALI_DATES)
        days -= 30 * (days >= day_number(year_of(days), 11, 16))
        official = _listed(_HinduLunisolar.DIWALI_INDIA_DATES)
        return np.union1d(days[~np.isin(year_of(days), year_of(official))], official)
    tables: dict[str, Any] = {
        "chinese_new_year": _ChineseLunisolar.LUNAR_NEW_YEAR_DATES,
        "ramadan": _IslamicLunar.RAMADAN_BEGINNING_DATES,
        "eid_al_fitr": _IslamicLunar.EID_AL_FITR_DATES,
        "eid_al_adha": _IslamicLunar.EID_AL_ADHA_DATES,
    }
    return _listed(tables[name])


def known_years(name: str) -> tuple[int, int]:
    first, last = year_of(festival_days(name)[[0, -1]]).tolist()
    return max(first, FIRST_YEAR), min(last, LAST_YEAR)


def window(name: str, days: int | None = None) -> tuple[Integers, Integers]:
    """Return the first day of each of a festival's windows, and the day after its last. `days` is the N of name[N]."""
    dates, (first, last) = festival_days(name), WINDOWS[name]
    starts, stops = dates + (first if days is None else (name == "easter") - days), dates + last + 1
    if name == "ramadan":
        stops -= np.isin(stops - 1, festival_days("eid_al_fitr"))
    return starts, day_number(year_of(dates), 12, 25) if name == "thanksgiving" else stops


def daily_shares(starts: Integers, stops: Integers) -> Array:
    """Return, for each day of the almanac, its share of each window that it lies in."""
    days, lengths = almanac().day, stops - starts
    shares = np.zeros(len(days))
    for length in np.unique(lengths):
        begun, ended = (np.searchsorted(x[lengths == length], days, side="right") for x in (starts, stops))
        shares += (begun - ended) / length
    return shares


def _listed(table: dict[int, Any]) -> Integers:
    """Flatten {year: (month, day)}, where a year with two such festivals has two pairs."""
    dates = [(year, *pair) for year, pairs in table.items() for pair in np.reshape(pairs, (-1, 2)).tolist()]
    return np.unique(day_number(*np.transpose(dates)))
