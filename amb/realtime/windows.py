"""Decompose a stretch of a series with nothing but what was known at its end."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar, get_args

import numpy as np

from amb.components.units import BASES
from amb.errors import AmbError, InputError
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.fixed import fixed_by_label
from amb.pipeline.solve import run
from amb.pipeline.validate import FEWEST_VALUES, FEWEST_YEARS, SHORT_VALUES
from amb.regressors.outliers import KINDS, Outlier, asks_for_search, spelled
from amb.regressors.search import search_of
from amb.series import Series
from amb.spec.fixed import fixed_effects
from amb.spec.spec import ORDERS, Spec, choices_of, derived, given_events, own_choices
from amb.support.checks import one_of, whole
from amb.support.notes import Notes, captured_warnings
from amb.support.types import Array, ReplayPolicy

T = TypeVar("T")
POLICIES = get_args(ReplayPolicy)
FIRST_YEARS = 6  # of data in the first vintage, by default
FIRST_WEEKS = 8  # the same, of days
MOST_REPLAYED_VALUES = 25_000_000  # vintages times dates, since the estimates of each are kept
SPANS, SPAN_YEARS, SPAN_VALUES = 4, 11, 30


class Vintage(NamedTuple):
    """An estimate for each row of a window, with the band of the last. `base` is what a factor multiplies.

    `rebase` is the factor from the units of its release to today's.
    """

    values: Array
    log: bool
    base: Array | None = None
    band: tuple[float, float] = (np.nan, np.nan)
    rebase: float = 1.0

    def in_units(self, log: bool) -> "Vintage":
        """Return it in today's units, with amounts as factors, or factors as amounts, by this vintage's own base."""
        if self.rebase != 1:
            k = 1.0 if self.log and self.base is not None else self.rebase
            base, band = None if self.base is None else self.rebase * self.base, (k * self.band[0], k * self.band[1])
            return Vintage(k * self.values, self.log, base, band).in_units(log)
        if self.base is None or log == self.log:
            return self

        def convert(x: Array, base: Array) -> Array:
            return 1 + x / np.where(base > 0, base, np.nan) if log else (x - 1) * base

        lower, upper = convert(np.array(self.band), self.base[-1:])
        return Vintage(convert(self.values, self.base), log, self.base, (lower, upper))


def vintage_of(fitted: FittedSeries, component: str) -> Vintage:
    rows = fitted.series.extent
    base = fitted.estimates.base(component)[rows] if component in BASES else None
    return Vintage(fitted.columns[component][rows], fitted.solution.log, base)


@dataclass
class Rerun:
    """Decomposes windows of a result's series under a policy. The first window fixes whatever is kept."""

    fitted: FittedSeries
    refit: str = "all"
    kept: Spec | None = None

    def __post_init__(self) -> None:
        one_of("refit", self.refit, *POLICIES)

    def __call__(self, rows: slice) -> FittedSeries:
        return self.of(window(self.fitted.series, rows))

    def of(self, series: Series) -> FittedSeries:
        """Decompose a window, or an earlier release, which may begin at another date."""
        spec = own = as_known(own_choices(self.fitted.spec) if series.releases else self.fitted.own, series)
        if self.refit == "hindsight":
            spec = derived(as_known(self.fitted.spec, series), own)
        elif self.kept is not None:
            choices = {name: getattr(self.kept, name) for name in (*ORDERS, "calendar", "harmonics")}
            # Logs that were chosen, not given, give way to a value that has none.
            log = self.kept.log if np.nanmin(series.values) > 0 else own.log
            model = self.kept.model if self.refit == "filter" else own.model
            spec = derived(own, own, **choices, log=log, model=model)
        if spec.log is None and fixed_effects(spec.fixed):  # they suit only the scale that this result has
            spec = derived(spec, own, log=self.fitted.log)
        found = run(series, spec)
        if self.kept is None and self.refit in ("coefficients", "filter"):
            self.kept = found.spec
        return found


def window(series: Series, rows: slice) -> Series:
    """Return the series up to the end of `rows`, and empty before them, so that every row keeps its date."""
    values = series.values[: rows.stop].copy()
    values[: rows.start] = np.nan
    return replace(series, values=values, notes=(), releases=(), projection=None, projections=())


def as_known(spec: Spec, series: Series) -> Spec:
    """Return a spec without the events, the regressors' values and the part of the span that are still to come."""
    timeline, rows = series.timeline, series.extent
    events = spelled({_so_far(x, rows.stop - 1) for x in given_events(spec, timeline) if _has_begun(x, rows)}, timeline)
    if spec.fixed:  # what is held of the events goes with them
        to_come = {x.label(timeline) for x in given_events(spec, timeline)} - set(events["outliers"])
        events["fixed"] = {name: x for name, x in fixed_by_label(spec, timeline) if name not in to_come}
    events["outliers"] += [str(search_of(spec.outliers))] * asks_for_search(spec.outliers)
    regressors = [
        replace(x, values=x.values[: max(rows.stop - x.on(timeline).first, 0)]) for x in spec.regressors or ()
    ]
    span = spec.span
    if span is not None:
        start = 0 if span[0] is None else max(timeline.locate(span[0], edge="first"), 0)
        stop = None if span[1] is None else max(timeline.locate(span[1], edge="last") + 1, 0)
        if np.count_nonzero(~np.isnan(series.values[start:stop])) < fewest_values(series):
            span = None  # too little of it has come to estimate on
    events |= {"regressors": regressors or None, "span": span}
    return Spec(**choices_of(spec) | events)


def _has_begun(event: Outlier, rows: slice) -> bool:
    return event.is_within(rows) and not (KINDS[event.kind].has_end and event.row == rows.stop - 1)


def _so_far(event: Outlier, last: int) -> Outlier:
    """One value cannot show that a shift lasts, and a ramp's end is unknown until it comes."""
    if KINDS[event.kind].needs_later_data and event.row == last:
        return Outlier(last, "AO")
    return event._replace(end=min(event.end, last))


def fewest_values(series: Series) -> int:
    return max(FEWEST_YEARS * series.timeline.per_year, FEWEST_VALUES)


def first_row(series: Series, start: Any) -> int:
    """Return the row at which the first vintage ends."""
    timeline, extent = series.timeline, series.extent
    last, period = extent.stop - 1, timeline.per_year
    if start is not None:
        row = timeline.locate(start, edge="first")
        if not extent.start <= row < last:
            raise InputError(
                f"start={start!r} leaves nothing to replay. Give a date after {timeline.label(extent.start)} and "
                f"before {timeline.label(last)}, with some years of data up to it."
            )
        if last - row > (most := MOST_REPLAYED_VALUES // len(series)):
            raise InputError(
                f"start={start!r} asks for {last - row:,} vintages, and the limit at this length is {most:,}. Start at "
                f"{timeline.label(last - most)} or later."
            )
        return row
    usual = max(FIRST_YEARS * period, SHORT_VALUES)
    count = usual if usual + 2 * period <= extent.stop - extent.start else fewest_values(series)
    count = FIRST_WEEKS * int(timeline.seasonal_lag) if timeline.is_daily else count
    if (row := extent.start + count - 1) >= last:
        raise InputError(
            f"The series is too short to replay: the first vintage takes {count} values, and it has "
            f"{extent.stop - extent.start}. Pass a longer series."
        )
    most = timeline.sampling.replay_vintages
    return max(row, extent.stop - min(most, MOST_REPLAYED_VALUES // len(series)))


def growing(series: Series, first: int) -> list[slice]:
    """Return a window for each date from `first` on that brought a value."""
    extent = series.extent
    return [slice(extent.start, row + 1) for row in range(first, extent.stop) if not np.isnan(series.values[row])]


def checked_span_years(years: Any) -> int | None:
    return None if years is None else whole("span_years", years, FEWEST_YEARS)


def span_length(series: Series, years: int | None) -> int:
    """Return the dates in each sliding span. By default it is 11 years, or the most that leaves room for four spans."""
    period = series.timeline.per_year
    if years is not None:
        return years * period
    room = series.extent.stop - series.extent.start - (SPANS - 1) * period
    return max(min(room, max(SPAN_YEARS * period, SPAN_VALUES)), fewest_values(series))


def sliding(series: Series, length: int) -> list[slice]:
    """Return up to four windows of one length, a year apart, the last ending with the series (Findley et al. 1990)."""
    extent, period = series.extent, series.timeline.per_year
    n = extent.stop - extent.start
    stops = [extent.stop - years * period for years in reversed(range(SPANS)) if n - years * period >= length]
    windows = [window(series, slice(stop - length, stop)).extent for stop in stops]
    return [rows for rows in windows if rows.stop]


def attempt(estimate: Callable[[Any], T], data: Any) -> T | AmbError:
    """Return an estimate or the error that stopped it. The warnings of a vintage are nobody's concern now."""
    with captured_warnings():
        try:
            return estimate(data)
        except AmbError as error:
            return error


def successes(series: Series, found: dict[int, T | AmbError], subject: str, notes: Notes) -> dict[int, T]:
    """Return the vintages that could be made, by their last row, and note the others once."""
    found = dict(sorted(found.items()))
    if failed := [row for row, item in found.items() if isinstance(item, AmbError)]:
        starts_later = failed == list(found)[: len(failed)]  # as a method does that needs more data
        note = f"{subject} has no vintage for {series.timeline.spell(np.array(failed))}. {found[failed[0]]}"
        notes.add(note, urgent=not starts_later)
    return {row: item for row, item in found.items() if not isinstance(item, AmbError)}
