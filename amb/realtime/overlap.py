"""The new data beside the old at the same dates: whether they are the same series, on the same base, and complete."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from amb.pipeline.fiscal import straddle
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.round import Remark
from amb.pipeline.validate import in_data_units
from amb.realtime.successor import has_same_values, offset
from amb.series import Series
from amb.series.timeline import Integers
from amb.series.vintages import change_of_base
from amb.support.types import Array
from amb.support.wording import count

FEWEST_CHANGES = 8  # on which two series are compared
# Rank correlations of the old and the new changes. Successive releases of US GDP never fall below 0.94, and nine
# in ten pairs of one office's monthly series lie below 0.7.
WEAKLY_RELATED = 0.5
RELATED = 0.7
CLOSELY_RELATED = 0.9
CERTAIN = 3.0  # standard errors, by which the ratio of the movements must differ from 1 for a new base
NEW_BASE = 0.01  # the least change in the size of the movements that counts as a new base
_MAD_TO_SE = 1.86  # the standard error of a median, times √n, over the median absolute deviation


@dataclass(frozen=True, eq=False)
class Overlap:
    """An earlier result and the series that succeeds it. Arrays have the new rows, and the data's units.

    `earlier` holds the old values and `later` the new. In logs a zero is a closure, and so a gap in both.
    """

    old: FittedSeries
    series: Series

    @cached_property
    def shift(self) -> int:
        """The new row of the old row 0. If that period straddles two new ones, it is the one with the closer values."""
        old = self.old.series
        new = self.series
        first = offset(old, new)
        if not straddle(old.timeline, new.timeline):
            return first

        def mismatch(row: int) -> float:
            return float(np.nanmean(np.abs(self.placed(old.values, row) - new.values)))

        return min(first, first + 1, key=mismatch)

    @property
    def old_rows(self) -> range:
        """The new rows from the old first value to the old last. They may lie outside the series."""
        extent = self.old.series.extent
        return range(extent.start + self.shift, extent.stop + self.shift)

    @cached_property
    def earlier(self) -> Array:
        return self.placed(self._modelled(self.old.series), self.old_rows.start)

    @cached_property
    def later(self) -> Array:
        return self.placed(self._modelled(self.series), self.series.extent.start)

    def _modelled(self, series: Series) -> Array:
        values = in_data_units(series, self.old.spec)
        return np.where(values == 0, np.nan, values) if self.old.spec.log else values

    @cached_property
    def closed(self) -> Integers:
        """The rows at which the new data have a closure."""
        return np.flatnonzero(np.isnan(self.later) & ~np.isnan(self.series.values))

    @cached_property
    def shared(self) -> Integers:
        """The rows at which both have a value."""
        return np.flatnonzero(~np.isnan(self.earlier + self.later))

    @cached_property
    def added(self) -> Integers:
        """The rows at which only the new data have a value."""
        return np.flatnonzero(np.isnan(self.earlier) & ~np.isnan(self.later))

    @cached_property
    def is_unchanged(self) -> bool:
        return has_same_values(self.old.series, self.series)

    def placed(self, values: Array, first: int) -> Array:
        """Return values that begin at the new row `first` on all the new rows, with NaN elsewhere."""
        rows = np.arange(max(first, 0), min(first + len(values), len(self.series)))
        placed = np.full(len(self.series), np.nan)
        placed[rows] = values[rows - first]
        return placed

    @cached_property
    def scale(self) -> float:
        """The factor by which a new base has stretched the movements of the series, or exactly 1."""
        old_changes = np.diff(self.earlier[self.shared])
        new_changes = np.diff(self.later[self.shared])
        if not old_changes.any():
            return 1.0
        is_large = np.abs(old_changes) >= np.median(np.abs(old_changes[old_changes != 0]))
        ratios = new_changes[is_large] / old_changes[is_large]
        ratio = float(np.median(ratios))
        error = _MAD_TO_SE * np.median(np.abs(ratios - ratio)) / math.sqrt(len(ratios))
        has_new_base = ratio > 0 and abs(ratio - 1) > max(NEW_BASE, CERTAIN * error)
        return ratio if has_new_base else 1.0

    def rebased(self, values: Array) -> Array:
        """Return figures of the earlier round on the base of the new data."""
        earlier = self.earlier[self.shared]
        later = self.later[self.shared]
        if self.old.spec.log or not len(self.shared):
            return values * change_of_base(later, earlier)
        # In levels the origin may have moved too. The older dates show that best, since they are revised least.
        older_half = slice((len(self.shared) + 1) // 2)
        return self.scale * values + np.median((later - self.scale * earlier)[older_half])

    @cached_property
    def correlation(self) -> float:
        """The rank correlation of the old and the new changes, without the seasons, which many series share."""
        model = self.old.spec.model
        is_seasonal = model is not None and any(model.seasonal_order)
        seasonal_lag = round(self.series.timeline.seasonal_lag)
        if is_seasonal and seasonal_lag:
            earlier, later = self._changes(1, seasonal_lag)
            if len(earlier) >= FEWEST_CHANGES:
                return _rank_correlation(earlier, later)
        return _rank_correlation(*self._changes(1))

    @cached_property
    def is_another_series(self) -> bool:
        """Whether the changes are unrelated.

        Noisy revisions and a new rounding weaken the relation too. But the two rounds then do not drift apart, as
        two series do, and their changes on the year still agree.
        """
        if self.correlation >= RELATED:
            return False
        on_the_year = _rank_correlation(*self._changes(self.series.timeline.per_year))
        return self._drifts or self.correlation <= 0 or on_the_year < WEAKLY_RELATED

    @property
    def _drifts(self) -> bool:
        """Whether the gap between the rounds moves more over the sample than from one date to the next."""
        earlier, later = self._changes()
        return bool(np.std(later - earlier) > np.std(np.diff(later - earlier)))

    def remarks(self) -> list[Remark]:
        """Name data that are unchanged, shorter, or much revised."""
        if self.is_unchanged:
            return [self._remark_on_same_data()]
        remarks = []
        shortfalls = self._shortfalls()
        if shortfalls:
            sentence = f"The new data cover less than the earlier ones: {'; '.join(shortfalls)}."
            remarks.append(Remark("shorter data", sentence))
        if self.correlation < WEAKLY_RELATED or (self.correlation < CLOSELY_RELATED and self._drifts):
            sentence = (
                f"The new data differ much from the earlier ones: their changes correlate by {self.correlation:.2f}. "
                "Check that they are the same series."
            )
            remarks.append(Remark("much revised data", sentence))
        return remarks

    def _remark_on_same_data(self) -> Remark:
        series = self.series
        last_date = series.timeline.label(series.extent.stop - 1)
        sentence = f"The new data are unchanged: they have the earlier values, and end at {last_date}."
        if series.span is not None and series.span.stop == series.extent.stop:
            sentence += " The imported span ends there. To go beyond it, pass this result's spec to amb.decompose."
        return Remark("unchanged data", sentence)

    def _shortfalls(self) -> list[str]:
        """Return a phrase for each place at which the new data lack values that the old had."""
        label = self.series.timeline.label
        old = self.old_rows
        new = self.series.extent
        phrases = []
        if new.start > old.start and new.stop - new.start < len(old):  # a moving window of one length is usual
            phrases.append(f"they begin at {label(new.start)}, and those at {label(old.start)}")
        if new.stop < old.stop:
            phrases.append(f"they end at {label(new.stop - 1)}, and those at {label(old.stop - 1)}")
        had_value = ~np.isnan(self.placed(self.old.series.values, self.shift))
        lost = new.start + np.flatnonzero((np.isnan(self.series.values) & had_value)[new])
        if len(lost):
            phrases.append(f"they lack {count(len(lost), 'value')}, at {self.series.timeline.describe(lost)}")
        return phrases

    def _changes(self, *lags: int) -> tuple[Array, Array]:
        """Return the old and the new values, in logs if positive, differenced at each lag, where both are known."""
        values = np.array([self.earlier, self.later])
        if len(self.shared) and values[:, self.shared].min() > 0:
            values = np.log(np.where(values > 0, values, np.nan))
        for lag in lags:
            values = values[:, lag:] - values[:, :-lag]
        earlier, later = values[:, ~np.isnan(values).any(axis=0)]
        return earlier, later


def _rank_correlation(earlier: Array, later: Array) -> float:
    """Return Spearman's correlation. It is 1 where nothing can be told: few changes, or most of them as they were."""
    rounding = 1e-9 * np.abs(earlier).max(initial=0.0) + 1e-12
    if len(earlier) < FEWEST_CHANGES or np.ptp(earlier) <= rounding:
        return 1.0
    is_moving = np.abs(earlier) > rounding
    if np.median(np.abs(later - earlier)[is_moving]) <= rounding:
        return 1.0
    if not np.ptp(later):
        return 0.0
    return float(np.corrcoef(_ranks(earlier), _ranks(later))[0, 1])


def _ranks(values: Array) -> Array:
    """Return the rank of each value. Equal values share their mean rank."""
    ordered = np.sort(values)
    return (ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right")) / 2
