"""Test each revised value against the earlier round's, and each new one against the earlier round's forecast.

The aim is to find slips: errors of data entry, such as a misplaced decimal point. Nothing is estimated from the new
data, so a slip cannot mask itself, and every policy finds the same ones.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from amb.identify.fits import rounding_floor
from amb.identify.slips import GROSS_FACTOR, Slip
from amb.identify.thresholds import SLIP_FACTOR
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.slips import in_input_units
from amb.pipeline.solution import Solution, known_horizon
from amb.pipeline.validate import LOG_UNITS
from amb.realtime.overlap import Overlap
from amb.series.timeline import Integers
from amb.support.types import Array

UNUSUAL = 3.5  # innovation sds, which a value that is off by `SLIP_FACTOR` must also lie away
LONE_REVISION = 6.0  # innovation sds, by which one value is revised more than its neighbours
STANDS_OUT = 4.0  # times the revisions of the neighbours
TENFOLD = 0.02  # how near to a power of ten, in log10, a ratio must be to show a misplaced decimal point
NEIGHBOURS = 3  # dates on either side


class Screening:
    """The departures of the new data from what the earlier `solution` knew or expected, on its scale."""

    def __init__(self, overlap: Overlap, solution: Solution) -> None:
        self._overlap = overlap
        self._solution = replace(solution, projection=np.empty(0))
        sigma = math.sqrt(max(solution.fit.sigma2, rounding_floor(solution.fit)))
        self._sigma = sigma if solution.log else sigma * overlap.scale
        self._earlier = overlap.rebased(overlap.earlier)
        # The revisions at the rows that both rounds have.
        self._revisions = self._departure(overlap.later, self._earlier)[overlap.shared]

    def revised_rows(self) -> Integers:
        """Return the rows on either side of each step in the revisions that is large enough to make an outlier."""
        steps = np.flatnonzero(np.abs(np.diff(self._revisions)) > self._sigma)
        return self._overlap.shared[np.union1d(steps, steps + 1)]

    def slips(self, listed_now: Collection[int], listed_ever: Collection[int]) -> tuple[Slip, ...]:
        """Return the likely slips. A value is no slip where the user lists an outlier.

        `listed_now` are the rows listed in this update. `listed_ever` has those of earlier rounds too, which excuse
        only a new value.
        """
        revised = self._among_revised()
        found = [*self._still_there(), *revised, *self._revised_to_zero(), *self._among_new(listed_ever, revised)]
        by_row = {slip.row: slip for slip in found if slip.row not in listed_now}
        return tuple(sorted(by_row.values()))

    def _among_revised(self) -> list[Slip]:
        """Return the revised values that stand out from their neighbours, or are far from the earlier ones."""
        rows = self._overlap.shared
        revisions = self._revisions
        if not revisions.any():
            return []
        earlier = self._earlier[rows]
        later = self._overlap.later[rows]
        # A source revises stretches of dates together, and a slip affects one date.
        excess = np.abs(revisions - np.median(_windows(revisions, NEIGHBOURS), axis=1))
        stands_out = excess > STANDS_OUT * np.quantile(_windows(excess, 2 * NEIGHBOURS), 0.6, axis=1)
        is_large = stands_out & (excess > LONE_REVISION * self._sigma)
        is_shifted = stands_out & _moves_decimal_point(later, earlier)
        suspects = rows[is_large | is_shifted | self._is_far(later, earlier)]
        return [
            Slip(row, self._in_input_units(self._earlier[row]), is_revision=True)
            for row in suspects.tolist()
            if not self._is_correction(row)
        ]

    def _revised_to_zero(self) -> list[Slip]:
        """Return the zeros that replace a figure. A new zero may be a closure, but these are likely empty cells."""
        rows = [row for row in self._overlap.closed.tolist() if not np.isnan(self._earlier[row])]
        return [Slip(row, self._in_input_units(self._earlier[row]), is_revision=True) for row in rows]

    def _is_correction(self, row: int) -> bool:
        """Return whether a revision brings a value at least half way to where it should have been."""
        overlap = self._overlap
        values = np.array([overlap.later[row], self._earlier[row]])
        # The trough of a collapse is far from its neighbours, so ten times its value would pass for a correction.
        if self._is_inside_shock(row - overlap.shift) and _moves_decimal_point(values[:1], values[1:]).all():
            return False
        expected = overlap.rebased(np.array([self._expected_in_earlier_round(row - overlap.shift)]))
        distance_now, distance_before = np.abs(self._departure(values, expected))
        return bool(distance_now < distance_before / 2)

    def _is_inside_shock(self, old_row: int) -> bool:
        """Say whether the earlier round took a value for part of a shock of several dates, and not for a slip."""
        if any(slip.row == old_row for slip in self._overlap.old.round.slips):
            return False
        rows = {outlier.row for outlier in self._solution.design.shocks}
        return old_row in rows and not rows.isdisjoint((old_row - 1, old_row + 1))

    def _expected_in_earlier_round(self, old_row: int) -> float:
        """Return what that round expected if it found a slip there, and else what the neighbouring values suggest."""
        old = self._overlap.old
        for slip in old.round.slips:
            if slip.row == old_row:
                return self._in_data_units(slip.expected)
        extent = old.series.extent
        neighbours = [row for row in range(old_row - 2, old_row + 3) if row != old_row]
        neighbours = [row for row in neighbours if extent.start <= row < extent.stop]
        combine = self._solution.transform.combine
        factors = combine(old.columns["seasonal"][old_row], old.columns["calendar"][old_row])
        return float(combine(np.median(old.columns["adjusted"][neighbours]), factors))

    def _among_new(self, listed: Collection[int], revised: Sequence[Slip]) -> list[Slip]:
        """Return the slips among the new values.

        They are taken in order. Each is expected to depart from its forecast as the last sound values did.
        """
        overlap = self._overlap
        transform = self._solution.transform
        if not len(overlap.added):
            return []
        forecasts, shock = self._forecasts()
        departures = self._departure(overlap.later, forecasts)
        is_sound = ~np.isin(overlap.shared, [slip.row for slip in revised])
        sound = self._revisions[is_sound][-NEIGHBOURS:].tolist() or [0.0]
        slips = []
        for row in overlap.added[~np.isnan(departures[overlap.added])].tolist():
            is_ahead = row >= overlap.old_rows.stop
            # The departure may be the usual one, or that of a shock which goes on.
            usual = [float(np.median(sound[-NEIGHBOURS:])), sound[-1] + shock] if is_ahead else [0.0]
            expected = transform.combine(forecasts[row], transform.inverse(np.array(usual)))
            is_partly_closed = departures[row] < 0 and np.isin([row - 1, row + 1], overlap.closed).any()
            if row not in listed and not is_partly_closed and self._is_far(overlap.later[row], expected).all():
                slips.append(Slip(row, self._in_input_units(expected[0]), is_revision=False))
            elif is_ahead:
                sound.append(departures[row])
                shock = 0.0
        return slips

    def _forecasts(self) -> tuple[Array, float]:
        """Return the value to expect at each row without any shock, and the shock at the old last date.

        At a gap that is the interpolation, and before the old series the value of the same season in its first year.
        """
        overlap = self._overlap
        solution = self._solution
        old_rows = overlap.old_rows
        horizon = known_horizon(solution, max(overlap.series.extent.stop - old_rows.stop, 0))
        design = replace(solution.design, shocks=frozenset())
        without_shocks = replace(solution, design=design, annual_totals=False, published=None)
        path = without_shocks.rows(horizon).sum(axis=0)
        path[solution.in_empty_season(len(path))] = np.nan
        year = min(round(solution.timeline.seasonal_lag), len(solution.fit.y))
        before = np.arange(min(overlap.series.extent.start - old_rows.start, 0), 0)
        with np.errstate(over="ignore"):
            values = solution.transform.inverse(np.concatenate((path[before % year], path)))
        return overlap.rebased(overlap.placed(values, old_rows.start - len(before))), self._latest_shock()

    def _latest_shock(self) -> float:
        """Return the effect of the temporary outliers at the old last date, on the model's scale and the new base."""
        outliers = self._solution.design.outliers
        # The outliers are the last terms of the regression, so they are counted from its end.
        temporary = [term for term, outlier in enumerate(outliers, -len(outliers)) if outlier.passes]
        if not temporary:
            return 0.0
        effect = float(self._solution.fit.effect_of(temporary)[-1])
        return effect if self._solution.log else effect * self._overlap.scale

    def _still_there(self) -> list[Slip]:
        """Return the earlier round's slips that were not corrected: the gross ones, or all if no date was added."""
        overlap = self._overlap
        found = []
        for slip in overlap.old.round.slips:
            row = slip.row + overlap.shift
            if row in overlap.closed and overlap.is_unchanged:
                found.append(slip._replace(row=row))
            if row not in overlap.shared or self._is_correction(row):
                continue
            expected = overlap.rebased(np.array([self._in_data_units(slip.expected)]))
            if not len(overlap.added) or _differs_by(GROSS_FACTOR, overlap.later[row], expected).all():
                found.append(Slip(row, self._in_input_units(expected[0]), slip.is_revision))
        return found

    def _is_far(self, values: Array, expected: Array) -> np.ndarray:
        """Say which values are several times too large or too small, by more than the noise of the series explains."""
        is_unusual = np.abs(self._departure(values, expected)) > UNUSUAL * self._sigma
        is_far = _differs_by(SLIP_FACTOR, values, expected)
        if is_far.any():
            is_unusual |= _differs_by(self._unusual_factor, values, expected)
        return is_far & is_unusual

    @cached_property
    def _unusual_factor(self) -> float:
        """The ratio to the expected value that counts as unusual for a positive series in levels.

        A test in sds alone would miss a fall to near zero, since no fall can exceed the value itself.
        """
        fit = self._solution.fit
        values = fit.y[-len(fit.residuals) :]
        if self._solution.log or not np.nanmin(fit.y) > 0:
            return math.inf
        relative_sd = np.nanquantile(np.abs(fit.residuals) / values, 0.95) / 1.96
        return math.exp(min(UNUSUAL * relative_sd, 700.0))  # beyond which exp overflows

    def _departure(self, values: Array, expected: Array) -> Array:
        """Return the difference on the model's scale. In logs, a value that is not positive lies far below."""
        if not self._solution.log:
            return values - expected
        return np.log(np.maximum(values, 1e-200)) - np.log(np.maximum(expected, 1e-200))

    def _in_data_units(self, given: float) -> float:
        log = self._overlap.old.spec.log
        return math.exp(given / LOG_UNITS[log]) if isinstance(log, str) else given

    def _in_input_units(self, value: float) -> float:
        return in_input_units(value, self._overlap.old.spec)


def lone_slips(slips: Sequence[Slip]) -> list[Slip]:
    """Return the slips with none beside them. A run of them may be a change of level, which a search can tell."""
    rows = {slip.row for slip in slips}
    return [slip for slip in slips if rows.isdisjoint((slip.row - 1, slip.row + 1))]


def without_episodes(slips: tuple[Slip, ...], overlap: Overlap, new: FittedSeries) -> tuple[Slip, ...]:
    """Drop the new values of earlier rounds that have since turned out to be part of a longer shock."""
    if not len(overlap.added):
        return slips
    rows = {outlier.row for outlier in new.solution.design.outliers}
    return tuple(
        slip
        for slip in slips
        if slip.is_revision or slip.row in overlap.added or rows.isdisjoint((slip.row - 1, slip.row + 1))
    )


def _windows(values: Array, neighbours: int) -> Array:
    """Return a row for each value with its neighbours. At either end the window is moved inwards."""
    width = min(2 * neighbours + 1, len(values))
    starts = np.clip(np.arange(len(values)) - neighbours, 0, len(values) - width)
    return sliding_window_view(values, width)[starts]


def _differs_by(factor: float, values: Array, expected: Array) -> np.ndarray:
    """Say which values are over `factor` times larger or smaller than expected, or have the other sign."""
    if factor == math.inf:
        return np.zeros(np.broadcast(values, expected).shape, dtype=bool)
    signed = values * np.sign(expected)
    is_too_large = signed > factor * np.abs(expected)
    is_too_small = factor * signed < np.abs(expected)
    return is_too_large | is_too_small | ((expected == 0) & (values != 0))


def _moves_decimal_point(later: Array, earlier: Array) -> np.ndarray:
    """Say which values are the earlier ones times a power of ten."""
    with np.errstate(divide="ignore", invalid="ignore"):
        digits = np.log10(later / earlier)
        return (np.abs(digits) > 0.5) & (np.abs(digits - np.round(digits)) < TENFOLD)
