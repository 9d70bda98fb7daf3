"""The values of those variables of X-13 that amb has no term for, and that therefore become regressors."""

import numpy as np

from amb.errors import InputError
from amb.importers.setup import Setup
from amb.regressors.calendars.days import day_number, year_of
from amb.regressors.calendars.festivals import easter_sundays
from amb.support.types import Array

_STOCK_WEIGHTS = (-0.6, -0.2, 0.2, 0.6, 1.0, 0.0)  # of Monday to Saturday (Findley and Monsell 2009)


def canadian_easter(days: int, setup: Setup) -> Array:
    """Return `sceaster`: the share of the days up to Easter Sunday that precede April, plus before and minus after."""
    if not setup.timeline.dated:
        raise InputError("sceaster needs dates, and the series has none. Give series{start}.")
    edges = setup.timeline.days(np.append(setup.rows, len(setup.rows)))
    first_day = edges[:-1]  # of each month or quarter
    day_after = edges[1:]
    years = year_of(first_day)
    first_of_march = day_number(years, 3)
    first_of_april = day_number(years, 4)
    easter = easter_sundays(years)

    share_before_april = 1 - np.clip((easter - first_of_april + 1) / days, 0, 1)
    sign = (day_after == first_of_april).astype(float) - (first_day == first_of_april)
    # X-13 treats a February that the window reaches as it does April: minus the share that lies in other months.
    reaches_february = (day_after == first_of_march) & (easter - days + 1 < first_of_march)
    share_after_february = (easter - first_of_march + 1) / days
    return np.where(reaches_february, -share_after_february, sign * share_before_april)


def easter_of_stock(days: int, setup: Setup) -> Array:
    """Return `easterstock`: the running total of Easter's effect on a flow, which is back at zero from April."""
    (term,) = setup.before_easter(days).calendar
    (flow,) = setup.columns(term).values()
    total = np.cumsum(flow)
    end_of_first_year = setup.timeline.per_year - 1 - setup.timeline.season(0)
    return total - total[end_of_first_year]


def weekdays_of_stock(day: int, setup: Setup) -> Array:
    """Return `tdstock1coef`: a weighted sum of the six weekday contrasts, for a stock on that day of the month."""
    contrasts = setup.columns(f"stock_days[{day}]")
    return np.dot(_STOCK_WEIGHTS, np.array(list(contrasts.values())))


def seasonal_contrasts(setup: Setup) -> dict[str, Array]:
    """Return `seasonal`: for each season but the last, a column with 1 in that season and -1 in the last."""
    seasons = _seasons(setup)
    last = setup.timeline.per_year - 1
    return {f"season {season + 1}": (seasons == season).astype(float) - (seasons == last) for season in range(last)}


def seasonal_waves(harmonics: list[int], setup: Setup) -> dict[str, Array]:
    """Return `sincos`: a cosine and a sine for each harmonic of the year."""
    period = setup.timeline.per_year
    waves = {}
    for harmonic in harmonics:
        angle = 2 * np.pi * harmonic * _seasons(setup) / period
        waves[f"cos {harmonic}"] = np.cos(angle)
        if 2 * harmonic < period:  # the sine of the last harmonic is zero at every date
            waves[f"sin {harmonic}"] = np.sin(angle)
    return waves


def _seasons(setup: Setup) -> np.ndarray:
    """Return each row's position in its year, from 0."""
    return (setup.rows + setup.timeline.season(0)) % setup.timeline.per_year
