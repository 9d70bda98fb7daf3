"""The years of a series, and the means that give each year's growth and its carry-over."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from amb.components.figures import Kernel, Means
from amb.errors import InputError
from amb.series.timeline import Integers, Timeline
from amb.support.types import Array

MOST_A_YEAR = 53


class Years(NamedTuple):
    """The years that follow a whole one. `ends` are their last dates, counted from the first of `length` values."""

    numbers: Integers
    ends: Integers
    period: int
    length: int

    @classmethod
    def of(cls, timeline: Timeline, rows: slice, ahead: int) -> "Years":
        """Return the years of some rows, to the end of the last, and `ahead` more."""
        period = timeline.period
        if period is None or period > MOST_A_YEAR or timeline.unit in ("day", "business_day", "listed"):
            raise InputError(
                "Annual growth needs the same number of values in every year, as months and quarters have. "
                "Aggregate the series to months, or use growth() with lag= and average=."
            )
        length = rows.stop - rows.start
        before_first_year = -timeline.season(rows.start) % period
        rest_of_last_year = period - 1 - timeline.season(rows.stop - 1)
        first = before_first_year + 2 * period - 1
        last = length - 1 + rest_of_last_year + ahead * period
        ends = np.arange(first, last + 1, period)
        if not len(ends):
            raise InputError("The series holds no whole year with another after it. Pass a longer series.")
        if timeline.dated:
            numbers = np.array([int(timeline.label(rows.start + end)[:4]) for end in ends.tolist()])
        else:
            numbers = (rows.start + ends) // period
        return cls(numbers, ends, period, length)

    @property
    def horizon(self) -> int:
        """The forecasts that complete the last year."""
        return int(self.ends[-1]) + 1 - self.length

    @property
    def observations(self) -> Integers:
        """The periods of each year that the sample covers."""
        return np.clip(self.length - 1 - self.ends + self.period, 0, self.period)

    def means(self) -> Means:
        """Return the mean of each year and that of the year before, at the year's end."""
        weight = self._at(self.ends, 1 / self.period)
        later = dict.fromkeys(range(self.period), weight)
        earlier = dict.fromkeys(range(self.period, 2 * self.period), weight)
        return Means(later, earlier)

    def means_at_last_value(self) -> Means:
        """Return the same for the years that are not over, with the last value in place of every forecast."""
        this_year = self._with_last_value(range(self.period))
        year_before = self._with_last_value(range(self.period, 2 * self.period))
        return Means(this_year, year_before)

    def _with_last_value(self, lags: range) -> Kernel:
        """Return the weights of a mean over these lags, with those of the forecasts moved to the last value."""
        open_ends = self.ends[self.ends >= self.length]
        kernel: dict[int, Array] = defaultdict(lambda: self._at(open_ends, 0.0))
        for end in open_ends.tolist():
            lag_of_last_value = end + 1 - self.length
            for lag in lags:
                kernel[max(lag, lag_of_last_value)][end] += 1 / self.period
        return dict(kernel)

    def _at(self, dates: Integers, weight: float) -> Array:
        """Return a weight at some dates, and NaN at the others, where no figure is wanted."""
        weights = np.full(self.length + self.horizon, np.nan)
        weights[dates] = weight
        return weights
