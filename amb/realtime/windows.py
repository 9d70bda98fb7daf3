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
from amb.regressors.own import StoredRegressor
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
SPANS = 4  # the most sliding spans
SPAN_YEARS = 11  # the default length of each
SPAN_VALUES = 30  # the same for annual data, of which 11 are too few


class Vintage(NamedTuple):
    """One vintage's estimate of a component, at each date that it had. `band` is that of the last date.

    For a component that swings, `log` says that the values are factors, and `base` is the level that they multiply
    or are added to. `rebase` is the factor from the base year of its release to today's.
    """

    values: Array
    log: bool
    base: Array | None = None
    band: tuple[float, float] = (np.nan, np.nan)
    rebase: float = 1.0

    def in_units(self, log: bool) -> "Vintage":
        """Return it in today's units, with amounts as factors, or factors as amounts, by this vintage's own base."""
        if self.rebase != 1:
            return self._on_todays_base().in_units(log)
        if self.base is None or log == self.log:
            return self
        convert = _as_factors if log else _as_amounts
        lower, upper = convert(np.array(self.band), self.base[-1:])
        return Vintage(convert(self.values, self.base), log, self.base, (lower, upper))

    def _on_todays_base(self) -> "Vintage":
        are_factors = self.log and self.base is not None
        scale = 1.0 if are_factors else self.rebase
        base = None if self.base is None else self.rebase * self.base
        lower, upper = self.band
        return Vintage(scale * self.values, self.log, base, (scale * lower, scale * upper))


def _as_factors(amounts: Array, base: Array) -> Array:
    return 1 + amounts / np.where(base > 0, base, np.nan)


def _as_amounts(factors: Array, base: Array) -> Array:
    return (factors - 1) * base


def vintage_of(fitted: FittedSeries, component: str) -> Vintage:
    rows = fitted.series.extent
    base = fitted.estimates.base(component)[rows] if component in BASES else None
    return Vintage(fitted.columns[component][rows], fitted.solution.log, base)


@dataclass
class Rerun:
    """Decomposes windows of a result's series under a policy, `refit`.

    Under "coefficients" and "filter", the first window makes the choices that are kept: they are its `first_spec`.
    """

    fitted: FittedSeries
    refit: str = "all"
    first_spec: Spec | None = None

    def __post_init__(self) -> None:
        one_of("refit", self.refit, *POLICIES)

    def __call__(self, rows: slice) -> FittedSeries:
        return self.of(window(self.fitted.series, rows))

    def of(self, series: Series) -> FittedSeries:
        """Decompose a window, or an earlier release, which may begin at another date."""
        result = run(series, self._spec_for(series))
        if self.first_spec is None and self.refit in ("coefficients", "filter"):
            self.first_spec = result.spec
        return result

    def _spec_for(self, series: Series) -> Spec:
        users_choices = own_choices(self.fitted.spec) if series.releases else self.fitted.own
        own = as_known(users_choices, series)
        if self.refit == "hindsight":
            spec = derived(as_known(self.fitted.spec, series), own)
        elif self.first_spec is not None:
            kept = {name: getattr(self.first_spec, name) for name in (*ORDERS, "calendar", "harmonics")}
            # Logs that were chosen automatically are given up once a value is not positive.
            log = self.first_spec.log if np.nanmin(series.values) > 0 else own.log
            model = self.first_spec.model if self.refit == "filter" else own.model
            spec = derived(own, own, **kept, log=log, model=model)
        else:
            spec = own
        if spec.log is None and fixed_effects(spec.fixed):  # they suit only the scale that this result has
            spec = derived(spec, own, log=self.fitted.log)
        return spec


def window(series: Series, rows: slice) -> Series:
    """Return the series up to the end of `rows`, and empty before them, so that every row keeps its date."""
    values = series.values[: rows.stop].copy()
    values[: rows.start] = np.nan
    return replace(series, values=values, notes=(), releases=(), projection=None, projections=())


def as_known(spec: Spec, series: Series) -> Spec:
    """Return a spec without the events, the regressors' values and the part of the span that are still to come."""
    timeline = series.timeline
    rows = series.extent
    events = given_events(spec, timeline)
    known = spelled({_so_far(event, rows.stop - 1) for event in events if _has_begun(event, rows)}, timeline)
    if spec.fixed:  # the fixed effect of an event is dropped with the event
        to_come = {event.label(timeline) for event in events} - set(known["outliers"])
        known["fixed"] = {name: value for name, value in fixed_by_label(spec, timeline) if name not in to_come}
    if asks_for_search(spec.outliers):
        known["outliers"] = [*known["outliers"], str(search_of(spec.outliers))]
    known["regressors"] = [_cut_regressor(regressor, series) for regressor in spec.regressors or ()] or None
    known["span"] = spec.span if _has_enough_of_span(spec, series) else None
    return Spec(**choices_of(spec) | known)


def _cut_regressor(regressor: StoredRegressor, series: Series) -> StoredRegressor:
    """Drop the values of a regressor after the end of the series."""
    count = series.extent.stop - regressor.on(series.timeline).first
    return replace(regressor, array=regressor.array[: max(count, 0)])


def _has_enough_of_span(spec: Spec, series: Series) -> bool:
    """Say whether the series has enough values within the spec's span to estimate a model on them."""
    if spec.span is None:
        return False
    first_date, last_date = spec.span
    start = 0 if first_date is None else max(series.timeline.locate(first_date, edge="first"), 0)
    stop = None if last_date is None else max(series.timeline.locate(last_date, edge="last") + 1, 0)
    return bool(np.count_nonzero(~np.isnan(series.values[start:stop])) >= fewest_values(series))


def _has_begun(event: Outlier, rows: slice) -> bool:
    """Say whether an event affects these rows. A ramp that starts at the last of them has had no effect yet."""
    starts_at_last_row = KINDS[event.kind].has_end and event.row == rows.stop - 1
    return event.is_within(rows) and not starts_at_last_row


def _so_far(event: Outlier, last: int) -> Outlier:
    """Return an event as it would have been seen at the row `last`.

    One value cannot show that a shift lasts, and a ramp's end is unknown until it comes.
    """
    if KINDS[event.kind].needs_later_data and event.row == last:
        return Outlier(last, "AO")
    return event._replace(end=min(event.end, last))


def fewest_values(series: Series) -> int:
    """Return the length of the shortest series of this frequency that can be decomposed."""
    return max(FEWEST_YEARS * series.timeline.per_year, FEWEST_VALUES)


def first_row(series: Series, start: Any) -> int:
    """Return the row at which the first vintage ends."""
    return _default_first_row(series) if start is None else _given_first_row(series, start)


def _given_first_row(series: Series, start: Any) -> int:
    label = series.timeline.label
    last = series.extent.stop - 1
    row = series.timeline.locate(start, edge="first")
    if not series.extent.start <= row < last:
        raise InputError(
            f"start={start!r} leaves nothing to replay. Give a date after {label(series.extent.start)} and "
            f"before {label(last)}, with some years of data up to it."
        )
    most = MOST_REPLAYED_VALUES // len(series)
    if last - row > most:
        raise InputError(
            f"start={start!r} asks for {last - row:,} vintages, and the limit at this length is {most:,}. Start at "
            f"{label(last - most)} or later."
        )
    return row


def _default_first_row(series: Series) -> int:
    timeline = series.timeline
    extent = series.extent
    length = extent.stop - extent.start
    usual_length = max(FIRST_YEARS * timeline.per_year, SHORT_VALUES)
    if timeline.is_daily:
        first_length = FIRST_WEEKS * int(timeline.seasonal_lag)
    elif usual_length + 2 * timeline.per_year <= length:  # which leaves two years to replay
        first_length = usual_length
    else:
        first_length = fewest_values(series)
    if first_length >= length:
        raise InputError(
            f"The series is too short to replay: the first vintage takes {first_length} values, and it has "
            f"{length}. Pass a longer series."
        )
    most_vintages = min(timeline.sampling.replay_vintages, MOST_REPLAYED_VALUES // len(series))
    return max(extent.start + first_length - 1, extent.stop - most_vintages)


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
    extent = series.extent
    stops = [extent.stop - years * series.timeline.per_year for years in reversed(range(SPANS))]
    windows = [window(series, slice(stop - length, stop)) for stop in stops if stop - length >= extent.start]
    return [span.extent for span in windows if span.extent.stop]


def attempt(estimate: Callable[[Any], T], data: Any) -> T | AmbError:
    """Return an estimate, or the error that stopped it. The warnings of a past vintage are dropped."""
    with captured_warnings():
        try:
            return estimate(data)
        except AmbError as error:
            return error


def successes(series: Series, found: dict[int, T | AmbError], subject: str, notes: Notes) -> dict[int, T]:
    """Return the vintages that could be made, by their last row, and note the others once."""
    found = dict(sorted(found.items()))
    failed = [row for row, item in found.items() if isinstance(item, AmbError)]
    if failed:
        starts_later = failed == list(found)[: len(failed)]  # as a method does that needs more data
        note = f"{subject} has no vintage for {series.timeline.describe(np.array(failed))}. {found[failed[0]]}"
        notes.add(note, urgent=not starts_later)
    return {row: item for row, item in found.items() if not isinstance(item, AmbError)}
