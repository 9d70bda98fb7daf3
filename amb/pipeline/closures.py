"""Zeros in a series whose factors multiply: a business that is closed for a while, or in the same season each year.

A zero says nothing of the factors, so the model takes it for a gap. One component then takes the zero itself.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from amb.algebra.statistics import robust_sd
from amb.arima.regression import filled
from amb.pipeline.closed_days import closed_by_date
from amb.regressors.calendars import Country
from amb.series import Series, Timeline
from amb.series.timeline import Integers
from amb.support.types import Array

Mask = NDArray[np.bool_]

YEARS_CLOSED = 3  # in a row, after which a closure belongs to its season
STEADY = 0.5  # sd of the noise in logs, above which values come near zero by chance, as rainfall does
SMALL_COUNT = 10.0  # steps of the last digit, below which a count can be zero by chance
MOST_RUNS = 3  # of zeros, beyond which they look like chance values and not closures
DATES_A_RUN = 25  # a longer series may have one run for so many dates


class Closures(NamedTuple):
    """The zeros of a series, by their kind.

    `seasonal` ones come back each year, and `inactive` ones lie before the opening or after a year of closure at
    the end. `lasting` ones fill over a month, and `brief` ones are the rest. `is_plausible` is false where the zeros
    look like chance values instead. Of days and weeks, `by_date` lists the seasonal ones that follow the calendar and
    not the seasonal lag, with those to come.
    """

    seasonal: Mask
    inactive: Mask
    lasting: Mask
    brief: Mask
    is_plausible: bool
    by_date: Integers

    @property
    def zeros(self) -> Mask:
        return self.seasonal | self.inactive | self.lasting | self.brief

    @property
    def active(self) -> slice:
        """The dates from the opening until any closure for good."""
        first, last = np.flatnonzero(~self.inactive)[[0, -1]].tolist()
        return slice(first, last + 1)

    def adjoins(self, first: int, last: int) -> bool:
        """Say whether a closure that is not seasonal lies within or beside the dates from `first` to `last`."""
        return self.is_plausible and bool((self.lasting | self.brief)[max(first - 1, 0) : last + 2].any())

    def not_seasonal_at(self, dates: Mask, timeline: Timeline) -> "Closures":
        """Return the closures with the seasonal ones at these `dates` taken as passing."""
        moved = self.seasonal & dates
        lasting = moved & (_run_lengths(self.zeros) > timeline.per_year // 12)
        return self._replace(
            seasonal=self.seasonal & ~moved, lasting=self.lasting | lasting, brief=self.brief | (moved & ~lasting)
        )

    def seasonal_through(self, count: int, lag: int) -> Mask:
        """Return the closed seasons for `count` dates. The forecasts repeat those of the last year, or week."""
        is_dated = np.isin(np.arange(count), self.by_date)
        last = (self.seasonal & ~is_dated[: len(self.seasonal)])[-lag:]
        return np.concatenate((self.seasonal, np.resize(last, count - len(self.seasonal)))) | is_dated


def closures_of(series: Series, country: Country | None) -> Closures:
    """Classify the zeros of a series that has positive values and no negative one."""
    timeline = series.timeline
    y = series.values[series.extent]
    lag = round(timeline.seasonal_lag)
    zeros = y == 0
    run_lengths = _run_lengths(zeros)
    is_over_a_month = run_lengths > timeline.per_year // 12

    seasons = np.arange(len(y)) % lag
    never_open = zeros & ~np.isin(seasons, seasons[y > 0])
    seasonal = never_open | (_years_in_a_row(zeros & (run_lengths < lag), lag) >= YEARS_CLOSED)
    by_date = np.empty(0, dtype=np.int64)
    if timeline.is_frequent and timeline.dated:
        by_date = closed_by_date(series, country, weekly=seasonal & timeline.is_daily)
        seasonal[by_date[by_date < len(y)]] = True

    first_open, last_open = np.flatnonzero(y > 0)[[0, -1]]
    before = np.arange(len(y)) < first_open
    after = np.arange(len(y)) > last_open
    inactive = zeros & (before | after) & (run_lengths >= max(timeline.per_year, 2))
    inactive |= zeros & before & ~seasonal & (is_over_a_month | (not timeline.is_frequent))
    seasonal &= ~inactive
    others = zeros & ~seasonal & ~inactive

    maybe_chance = zeros & ~never_open & ~inactive
    if maybe_chance.any() and not (_are_rare(others) and _is_far_from_zero(y, maybe_chance, lag)):
        return Closures(
            seasonal=never_open & ~inactive,
            inactive=inactive,
            lasting=np.zeros(len(y), dtype=bool),
            brief=maybe_chance,
            is_plausible=False,
            by_date=by_date[:0],
        )
    lasting = others & is_over_a_month
    return Closures(seasonal, inactive, lasting, brief=others & ~lasting, is_plausible=True, by_date=by_date)


def _years_in_a_row(zeros: Mask, lag: int) -> np.ndarray:
    """Return at each zero the number of successive years in which its season is zero."""
    years = np.zeros(len(zeros), dtype=int)
    for season in range(lag):
        years[season::lag] = _run_lengths(zeros[season::lag])
    return years


def _are_rare(zeros: Mask) -> bool:
    """Say whether the runs of zeros are few enough to be closures."""
    runs = np.count_nonzero(np.diff(zeros.astype(int), prepend=0) == 1)
    return bool(runs <= max(MOST_RUNS, len(zeros) // DATES_A_RUN))


def _run_lengths(mask: Mask) -> np.ndarray:
    """Return at each true place the length of the run that holds it, and zero elsewhere."""
    runs = np.cumsum(~mask)
    return np.bincount(runs, mask).astype(int)[runs] * mask


def _is_far_from_zero(y: Array, zeros: Mask, lag: int) -> bool:
    """Say whether the same seasons of other years are too large and too steady for chance to give these zeros."""
    logs = np.log(np.where(y > 0, y, np.nan))
    yearly_changes = logs[lag:] - logs[:-lag]
    yearly_changes = yearly_changes[~np.isnan(yearly_changes)]
    if not len(yearly_changes) or robust_sd(yearly_changes) / np.sqrt(2) > STEADY:
        return False
    for season in np.unique(np.flatnonzero(zeros) % lag):
        logs[season::lag] = filled(logs[season::lag])
    last_digit = np.diff(np.unique(y[~np.isnan(y)])).min()
    usual_value = np.exp(np.median(logs[zeros]))
    return bool(usual_value >= SMALL_COUNT * last_digit)


def with_zeros(columns: dict[str, Array], closures: Closures, in_cycle: Mask, timeline: Timeline) -> dict[str, Array]:
    """Return the components, in the data's units, with each zero in one of them. They may run on into forecasts.

    A closed season has a seasonal factor of zero, and its adjusted value is interpolated. At any other zero the
    adjusted series is zero too: through the trend while the business is inactive, and otherwise through the cycle
    at the dates `in_cycle`, or else through the irregular.
    """
    count = len(columns["observed"])
    ahead = (0, count - len(in_cycle))
    seasonal = closures.seasonal_through(count, round(timeline.seasonal_lag))
    inactive = np.pad(closures.inactive, ahead, "edge")
    cycle = np.pad(in_cycle, ahead)
    irregular = np.pad((closures.lasting | closures.brief) & ~in_cycle, ahead)
    zeros_of = {
        "observed": seasonal | inactive | cycle | irregular,
        "adjusted": inactive | cycle | irregular,
        "trend_cycle": inactive | cycle,
        "trend": inactive,
        "cycle": cycle,
        "seasonal": seasonal,
        "irregular": irregular,
    }
    columns = columns | {name: np.where(zeros, 0.0, columns[name]) for name, zeros in zeros_of.items()}
    columns |= {name: np.where(inactive, 1.0, columns[name]) for name in ("cycle", "irregular")}
    columns["deviation"] = np.select([inactive, cycle | irregular], [0.0, -100.0], columns["deviation"])
    return columns
