"""Decompose a stretch of a series with nothing but what was known at its end."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from amb.algebra.compiled import Array
from amb.errors import AmbError, AmbWarning, InputError, warn
from amb.identify.design import Outlier, spell_rows
from amb.pipeline.choices.events import asks_for_search, is_within, parse_events
from amb.pipeline.choices.spec import Spec
from amb.pipeline.request import FEWEST_VALUES, FEWEST_YEARS, SHORT_VALUES
from amb.pipeline.result import Decomposition, run
from amb.series import Series

T = TypeVar("T")
POLICIES = ("all", "coefficients", "filter", "hindsight")
FIRST_YEARS = 6  # of data in the first vintage, by default
MOST_VINTAGES = 240  # by default
SPANS, SPAN_YEARS, SPAN_VALUES = 4, 11, 30
# The components that are factors in logs, and those whose sum or product each is a factor of.
BASES = {
    "cycle": ("trend",),
    "irregular": ("trend_cycle",),
    "calendar": ("adjusted",),
    "seasonal": ("adjusted", "calendar"),
}


class Vintage(NamedTuple):
    """An estimate for each row of a window, with the band of the last. `base` is what a factor multiplies."""

    values: Array
    log: bool
    base: Array | None = None
    band: tuple[float, float] = (np.nan, np.nan)

    def in_units(self, log: bool) -> "Vintage":
        """Return amounts as factors, or factors as amounts, by this vintage's own base."""
        if self.base is None or log == self.log:
            return self

        def convert(x: Array, base: Array) -> Array:
            return 1 + x / np.where(base > 0, base, np.nan) if log else (x - 1) * base

        lower, upper = convert(np.array(self.band), self.base[-1:])
        return Vintage(convert(self.values, self.base), log, self.base, (lower, upper))


def vintage_of(result: Decomposition, component: str) -> Vintage:
    rows, columns = result._solution.series.extent, result._columns
    parts = [columns[name][rows] for name in BASES.get(component, ())]
    base = (np.prod if result.log else np.sum)(parts, axis=0) if parts else None
    return Vintage(columns[component][rows], result.log, base)


@dataclass
class Rerun:
    """Decomposes windows of a result's series under a policy. The first window fixes whatever is kept."""

    result: Decomposition
    refit: str = "all"
    kept: Spec | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.refit, str) or self.refit not in POLICIES:
            raise InputError(f"refit={self.refit!r} must be one of {', '.join(map(repr, POLICIES))}.")

    def __call__(self, rows: slice) -> Decomposition:
        series = window(self.result._solution.series, rows)
        spec = own = as_known(self.result._asked._origin or self.result._asked, series)
        if self.refit == "hindsight":
            spec = replace(as_known(self.result.spec, series), _origin=own)
        elif self.kept is not None:
            names = ("order", "seasonal_order", "mean", "calendar")
            choices = {name: getattr(self.kept, name) for name in names}
            # Logs that were chosen, not given, give way to a value that has none.
            log = self.kept.log if np.nanmin(series.values) > 0 else own.log
            model = self.kept.model if self.refit == "filter" else own.model
            spec = replace(own, **choices, log=log, model=model, _origin=own)
        found = run(series, spec)
        if self.kept is None and self.refit in ("coefficients", "filter"):
            self.kept = found.spec
        return found


def window(series: Series, rows: slice) -> Series:
    """Return the series up to the end of `rows`, and empty before them, so that every row keeps its date."""
    values = series.values[: rows.stop].copy()
    values[: rows.start] = np.nan
    return replace(series, values=values, notes=())


def as_known(spec: Spec, series: Series) -> Spec:
    """Return a spec without the events, the regressors' values and the part of the span that are still to come."""
    timeline, rows = series.timeline, series.extent
    given = parse_events(spec.outliers or (), spec.breaks or (), timeline).values()
    events = sorted({_so_far(x, rows.stop - 1) for group in given for x in group if _has_begun(x, rows)})
    outliers = [x.label(timeline) for x in events if x.kind != "break"]
    outliers += ["auto"] * asks_for_search(spec.outliers)
    regressors = [
        replace(x, values=x.values[: max(rows.stop - x.on(timeline).first, 0)]) for x in spec.regressors or ()
    ]
    span = spec.span
    if span is not None:
        start = 0 if span[0] is None else max(timeline.locate(span[0], edge="first"), 0)
        stop = None if span[1] is None else max(timeline.locate(span[1], edge="last") + 1, 0)
        if np.count_nonzero(~np.isnan(series.values[start:stop])) < fewest_values(series):
            span = None  # too little of it has come to estimate on
    breaks = [timeline.label(x.row) for x in events if x.kind == "break"]
    return replace(spec, outliers=outliers, breaks=breaks, regressors=regressors or None, span=span, _origin=None)


def _has_begun(event: Outlier, rows: slice) -> bool:
    return is_within(event, rows) and not (event.kind == "RP" and event.row == rows.stop - 1)


def _so_far(event: Outlier, last: int) -> Outlier:
    """One value cannot show that a shift lasts, and a ramp's end is unknown until it comes."""
    if event.kind in ("LS", "break") and event.row == last:
        return Outlier(last, "AO")
    return event._replace(end=min(event.end, last))


def fewest_values(series: Series) -> int:
    return max(FEWEST_YEARS * (series.timeline.period or 1), FEWEST_VALUES)


def first_row(series: Series, start: Any) -> int:
    """Return the row at which the first vintage ends."""
    timeline, extent = series.timeline, series.extent
    last, period = extent.stop - 1, timeline.period or 1
    if start is not None:
        row = timeline.locate(start, edge="first")
        if not extent.start <= row < last:
            raise InputError(
                f"start={start!r} leaves nothing to replay. Give a date after {timeline.label(extent.start)} and "
                f"before {timeline.label(last)}, with some years of data up to it."
            )
        return row
    usual = max(FIRST_YEARS * period, SHORT_VALUES)
    count = usual if usual + 2 * period <= extent.stop - extent.start else fewest_values(series)
    if (row := extent.start + count - 1) >= last:
        raise InputError(
            f"The series is too short to replay: the first vintage takes {count} values, and it has "
            f"{extent.stop - extent.start}. Pass a longer series."
        )
    return max(row, extent.stop - MOST_VINTAGES)


def growing(series: Series, first: int) -> list[slice]:
    """Return a window for each date from `first` on that brought a value."""
    extent = series.extent
    return [slice(extent.start, row + 1) for row in range(first, extent.stop) if not np.isnan(series.values[row])]


def sliding(series: Series) -> list[slice]:
    """Return up to four windows of one length, a year apart, the last ending with the series (Findley et al. 1990)."""
    extent, period = series.extent, series.timeline.period or 1
    n = extent.stop - extent.start
    length = max(min(n - (SPANS - 1) * period, max(SPAN_YEARS * period, SPAN_VALUES)), fewest_values(series))
    stops = [extent.stop - years * period for years in reversed(range(SPANS)) if n - years * period >= length]
    windows = [window(series, slice(stop - length, stop)).extent for stop in stops]
    return [rows for rows in windows if rows.stop]


def attempt(estimate: Callable[[Any], T], data: Any) -> T | AmbError:
    """Return an estimate or the error that stopped it. The warnings of a vintage are nobody's concern now."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AmbWarning)
        try:
            return estimate(data)
        except AmbError as error:
            return error


def successes(series: Series, found: dict[int, T | AmbError], subject: str, notes: list[str]) -> dict[int, T]:
    """Return the vintages that could be made, by their last row, and note the others once."""
    if failed := [row for row, item in found.items() if isinstance(item, AmbError)]:
        notes.append(
            f"{subject} has no vintage for {spell_rows(series.timeline, np.array(failed))}. {found[failed[0]]}"
        )
        if failed != list(found)[: len(failed)]:  # a method that needs more data simply starts later
            warn(notes[-1])
    return {row: item for row, item in found.items() if not isinstance(item, AmbError)}
