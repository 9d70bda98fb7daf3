"""The parts of a total, on the dates that they share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any, Literal, NamedTuple

import numpy as np

from amb.batch.many import Batch, outcomes_of
from amb.components.units import Estimates
from amb.errors import InputError
from amb.pipeline.fitted import FittedSeries
from amb.results.decomposition import Decomposition, fitted_of
from amb.series import Series, Timeline
from amb.support.notes import Notes
from amb.support.types import Array
from amb.support.wording import listing, quote
from amb.uncertainty.outlook import Outlook, outlook

SUMMED = ("observed", "adjusted", "trend_cycle")


class Part(NamedTuple):
    """One part of a total. `rows` are the rows of its own series that all the parts have."""

    name: str
    weight: float
    fitted: FittedSeries
    rows: slice

    def column(self, name: str) -> Array:
        return self.fitted.columns[name][self.rows]

    @property
    def dates(self) -> slice:
        """The same rows, counted from its first value as its solution does."""
        first = self.fitted.series.extent.start
        return slice(self.rows.start - first, self.rows.stop - first)

    def outlook(self, horizon: int) -> tuple[Outlook, slice]:
        """Return its outlook to `horizon` dates past the shared rows, and the dates of that which the total uses.

        It is made from a copy of the result, so that its errors, which take megabytes, are not kept for every part.
        """
        dates = slice(self.dates.start, self.dates.stop + horizon)
        beyond = self.rows.stop + horizon - self.fitted.series.extent.stop
        return outlook(replace(self.fitted), max(beyond, 0)), dates


@dataclass(frozen=True, eq=False)
class Parts:
    """All the parts of a total, and their weighted sums."""

    members: tuple[Part, ...]

    @cached_property
    def columns(self) -> dict[str, Array]:
        """The weighted sums."""
        return {name: np.sum([x.weight * x.column(name) for x in self.members], axis=0) for name in SUMMED}

    def estimates(self, horizon: int = 0) -> Estimates:
        """Return the weighted sums with `horizon` forecasts. At a gap, `observed` is the interpolation."""
        sums = dict.fromkeys(SUMMED, np.zeros(1))
        for part in self.members:
            ahead, dates = part.outlook(horizon)
            sums = {name: total + part.weight * ahead.columns[name][dates] for name, total in sums.items()}
        return Estimates(sums, log=False)

    @cached_property
    def series(self) -> Series:
        """The weighted sum of the data, on the timeline of the first part."""
        first = self.members[0]
        series = first.fitted.series
        values = self.columns["observed"]
        if len(values) == len(series):
            return Series(values, series.timeline, "total", labels=series.labels)
        if series.timeline.unit in ("row", "listed"):  # such a timeline has no origin to move
            return Series(np.pad(values, (first.rows.start, 0), constant_values=np.nan), series.timeline, "total")
        origin = series.timeline.origin + first.rows.start * series.timeline.step
        return Series(values, replace(series.timeline, origin=origin), "total")

    @property
    def have_total_errors(self) -> bool:
        """Whether every part's method defines the error about the true component. X-11 defines only the revision."""
        return all(part.fitted.solution.method.fullest_error == "total" for part in self.members)

    @property
    def fullest_error(self) -> Literal["total", "revision"]:
        """The error that the bands of growth cover by default."""
        return "total" if self.have_total_errors else "revision"

    @property
    def rows(self) -> slice:
        """The shared rows, on the timeline of `series`."""
        return slice(len(self.series) - len(self.columns["observed"]), len(self.series))


def weighted_parts(batch: Any, weights: Any, total: str | None, notes: Notes) -> Parts:
    """Return the parts that `weights` names; by default every series but the `total`."""
    names, results = _names_and_results(batch)
    weight_of = _weights(weights, [name for name in names if name != total])
    failed = [name for name in weight_of if name not in results]
    if failed:
        raise InputError(
            f"The total needs {listing(failed, 3)}, which failed. See the batch's `summary`, and mend each or leave "
            "it out of weights=."
        )
    fits = {name: fitted_of(results[name]) for name in weight_of}
    rows = _shared_rows({name: fitted.series for name, fitted in fits.items()}, notes)
    return Parts(tuple(Part(name, weight, fits[name], rows[name]) for name, weight in weight_of.items()))


def _names_and_results(batch: Any) -> tuple[list[str], Batch | dict[str, Decomposition]]:
    """Return the names of all the series, failed ones included, and the results by name."""
    if isinstance(batch, Batch):
        return list(outcomes_of(batch).by_name), batch
    if isinstance(batch, Mapping) and all(isinstance(result, Decomposition) for result in batch.values()):
        return [str(name) for name in batch], {str(name): result for name, result in batch.items()}
    raise InputError(f"The parts must be an amb.Batch, not a {type(batch).__name__}. Call amb.decompose_many first.")


def _shared_rows(parts: Mapping[str, Series], notes: Notes) -> dict[str, slice]:
    """Return each series' own rows at the dates that all of them have."""
    base = next(iter(parts.values())).timeline
    shifts = {name: shift_between(base, series.timeline, name) for name, series in parts.items()}
    starts = {series.extent.start + shifts[name] for name, series in parts.items()}
    stops = {series.extent.stop + shifts[name] for name, series in parts.items()}
    first = max(starts)
    stop = min(stops)
    if stop - first < 2:
        raise InputError("The parts have no dates in common. Leave those of other years out of weights=.")
    if len(starts) > 1 or len(stops) > 1:
        notes.alert(
            f"The parts begin or end at different dates. The total runs from {base.label(first)} to "
            f"{base.label(stop - 1)}, where all have values."
        )
    return {name: slice(first - shift, stop - shift) for name, shift in shifts.items()}


def shift_between(base: Timeline, other: Timeline, name: str) -> int:
    """Return the row of `base` that is row 0 of `other`."""
    shift, phase = divmod(other.origin - base.origin, base.step)
    if phase or replace(other, origin=base.origin) != base:
        raise InputError(
            f"{quote(name)} has other periods than the first part: it begins at {other.label(0)}, and that at "
            f"{base.label(0)}. Give series of one frequency and one kind of dates."
        )
    return shift


def _weights(weights: Any, names: list[str]) -> dict[str, float]:
    """Return the weight of each part that has one other than zero."""
    if weights is None:
        pairs = [(name, 1.0) for name in names]
    elif hasattr(weights, "items"):
        pairs = [(str(name), x) for name, x in weights.items()]
    elif hasattr(weights, "__len__") and not isinstance(weights, str) and len(weights) == len(names):
        pairs = list(zip(names, weights, strict=True))
    else:
        raise InputError(f"weights= must map names to numbers, or list a number for each of {listing(names)}.")
    known = set(names)
    unknown = [name for name, _ in pairs if name not in known]
    if unknown:
        raise InputError(f"weights= names {listing(unknown, 3)}, which is no part. The parts are {listing(names)}.")
    for name, weight in pairs:
        if not isinstance(weight, Real) or not math.isfinite(weight):
            raise InputError(f"The weight of {quote(name)} must be one finite number, not a {weight!r:.40}.")
    nonzero = {name: float(weight) for name, weight in pairs if weight}
    if not nonzero:
        raise InputError("The total has no parts. Give at least one series a weight other than zero.")
    return nonzero
