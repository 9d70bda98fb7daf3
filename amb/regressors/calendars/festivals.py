"""The dates of the moving festivals, and the days on which each is taken to act."""

from collections.abc import Callable
from functools import cache
from importlib.resources import files

import numpy as np

from amb.regressors.calendars.days import FIRST_YEAR, LAST_YEAR, almanac, day_number, next_weekday, year_of
from amb.series.timeline import Integers
from amb.support.types import Array

RELIGIOUS = ("easter", "orthodox_easter", "chinese_new_year", "ramadan", "eid_al_fitr", "eid_al_adha", "diwali")
ISLAMIC = ("ramadan", "eid_al_fitr", "eid_al_adha")  # whose dates differ by country, with the sighting of the moon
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
    golden = years % 19
    century = years // 100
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
    if name == "thanksgiving":  # the fourth Thursday of November
        return next_weekday("thursday", day_number(years, 11, 22))
    if name == "labor_day":  # the first Monday of September
        return next_weekday("monday", day_number(years, 9, 1))
    if name == "orthodox_easter":
        from dateutil.easter import EASTER_ORTHODOX, easter

        return np.array([easter(year, EASTER_ORTHODOX) for year in years.tolist()], "M8[D]").view(np.int64)
    lines = files(__package__).joinpath("lunar_festivals.csv").read_text(encoding="utf-8").splitlines()
    dates = [line.removeprefix(f"{name},") for line in lines if line.startswith(f"{name},")]
    return np.array(dates, "M8[D]").view(np.int64)


def known_years(name: str) -> tuple[int, int]:
    """Return the first and the last year for which a festival's date is known."""
    first, last = year_of(festival_days(name)[[0, -1]]).tolist()
    return max(first, FIRST_YEAR), min(last, LAST_YEAR)


def window(
    name: str, days: int | None = None, dates_of: Callable[[str], Integers] = festival_days
) -> tuple[Integers, Integers]:
    """Return the first day of each of a festival's windows, and the day after its last.

    `days` is the N of name[N], and `dates_of` gives the dates of a festival.
    """
    dates = dates_of(name)
    first, last = WINDOWS[name]
    if days is not None:
        first = 1 - days if name == "easter" else -days  # Easter's N days include the Sunday
    stops = dates + last + 1
    if name == "ramadan":
        stops -= np.isin(stops - 1, dates_of("eid_al_fitr"))
    elif name == "thanksgiving":
        stops = day_number(year_of(dates), 12, 25)
    return dates + first, stops


def daily_shares(starts: Integers, stops: Integers) -> Array:
    """Return, for each day of the almanac, its share of each window that it lies in."""
    days = almanac().day
    lengths = stops - starts
    shares = np.zeros(len(days))
    for length in np.unique(lengths):
        begun = np.searchsorted(starts[lengths == length], days, side="right")
        ended = np.searchsorted(stops[lengths == length], days, side="right")
        shares += (begun - ended) / length
    return shares
