"""Validate a spec for a series, and turn the two into a request for identification."""

from collections.abc import Container
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from amb.arima.model import Arima, largest_root, require_stationary, with_bounded_ma
from amb.arima.regression import empty_seasons
from amb.errors import InputError
from amb.identify.estimable import values_needed
from amb.identify.orders import GivenOrders, default_point
from amb.identify.request import Request
from amb.pipeline.alignment import aligned
from amb.pipeline.fixed import check_fixed_names, fixed_by_label
from amb.pipeline.frequent import (
    festival_candidates,
    harmonic_candidates,
    is_settled,
    known_terms,
    lacks_years_of_weeks,
    takes_harmonics,
)
from amb.pipeline.shocks import with_listed_shocks
from amb.regressors.calendars import CalendarTerm, Country, candidate_terms, coverage_notes, on_sample, parse_calendar
from amb.regressors.design import MEAN, Design
from amb.regressors.outliers import KINDS, TC_DECAY, Outlier, asks_for_search, parse_events
from amb.regressors.own import MAGNITUDES, check_magnitude
from amb.regressors.search import search_of
from amb.series import Series, Timeline
from amb.spec.spec import Spec, days_of_run, given_events, given_seasonal_order, is_derived, own_choices
from amb.support.checks import MOST_ARIMA_TERMS, limit_terms
from amb.support.notes import Notes
from amb.support.types import Array
from amb.support.wording import count
from amb.x11.options import X11, removed_kinds

LOG_UNITS = {"already": 1.0, "percent": 100.0}  # of data that are logs, for each natural one
FEWEST_VALUES = 8
FEWEST_YEARS = 3  # for seasons to be identified
SHORT_YEARS = 4  # under which a seasonal series gets a warning
SHORT_VALUES = 16  # under which any series does
YEARS_AHEAD = 10  # an outlier dated further beyond the series is taken for a typing error
MOST_VALUES = 1_000_000
# Beyond a few regressors, a search for the orders needs so many values for each. With fewer it fits noise, for minutes.
FEW_REGRESSORS = 50
VALUES_A_REGRESSOR = 3
MOST_GAP_CELLS = 50_000_000  # gaps × length: the bands keep the effect of each gap on each date
_LAST_SHIFT = "is a level shift at the last date, where one value cannot show that it lasts."


def in_data_units(series: Series, spec: Spec) -> Array:
    """Return the values from the first to the last."""
    y = series.values[series.extent]
    return np.exp(y / LOG_UNITS[spec.log]) if isinstance(spec.log, str) else y


def check_values(series: Series, spec: Spec) -> None:
    """Refuse a series that is empty or too long, or whose values are too large to compute with."""
    y = series.values[series.extent]
    if not len(y):
        raise InputError("The series is empty: all its values are missing. Pass a series with values.")
    if len(y) > MOST_VALUES:
        raise InputError(
            f"The series has {len(y):,} values, and the limit is {MOST_VALUES:,}. Pass a part of it, or use a "
            "function of amb.filters."
        )
    if not isinstance(spec.log, str):
        check_magnitude(y, "the series")
        return
    largest = np.nanmax(np.abs(y))
    if largest > LOG_UNITS[spec.log] * np.log(MAGNITUDES[1]):
        way_out = 'log=True, or log="percent" for 100 times a log' if spec.log == "already" else "log=True"
        raise InputError(f'log="{spec.log}" is for natural logs, but the data reach {largest:g}. Use {way_out}.')


def given_design(series: Series, spec: Spec, notes: Notes) -> Design:
    """Return the regression terms that the spec gives, before any is searched for or tested."""
    timeline = series.timeline
    asked = calendar_choices(spec, timeline)
    country = country_of(series, spec)
    forced = known_terms(asked.forced, country, series, notes) if is_settled(spec) else asked.forced
    if asked.country or asked.forced:
        coverage_notes(country, forced, timeline, series.extent, notes)
    regressors = tuple(aligned(stored, series, spec) for stored in spec.regressors or ())
    fixed = fixed_by_label(spec, timeline)
    design = Design(
        timeline=timeline,
        first=series.extent.start,
        regressors=regressors,
        country=country,
        calendar=forced,
        outliers=_given_outliers(spec, series, notes, dict(fixed)),
        fixed=fixed,
        tc_rate=spec.tc_rate or TC_DECAY,
        search=search_of(spec.outliers if asks_for_search(spec.outliers) else own_choices(spec).outliers),
        harmonics=spec.harmonics if spec.harmonics and takes_harmonics(timeline) else (),
        removed=removed_kinds(spec.method) if isinstance(spec.method, X11) else (),
    )
    return with_listed_shocks(design, spec)


def country_of(series: Series, spec: Spec) -> Country | None:
    """Return the calendar of days off, on the sample. One of which no term was kept still serves the checks."""
    timeline = series.timeline
    naming_spec = spec if spec.calendar or not timeline.dated else own_choices(spec)
    country = calendar_choices(naming_spec, timeline).country
    return on_sample(country, timeline, series.extent, days_of_run(spec)) if country else None


def build_request(series: Series, y: Array, spec: Spec, notes: Notes) -> Request:
    """Return what identification is to take as given, and what it is to choose."""
    timeline = series.timeline
    model = _given_model(spec, timeline, notes)
    seasonal_order = given_seasonal_order(spec)
    seasonal = spec.seasonal if seasonal_order is None else any(seasonal_order)
    span = estimation_rows(series, spec)
    if lacks_years_of_weeks(series, spec, span):
        seasonal = False
        notes.add("Under three years of weeks cannot show a pattern over the year, so `adjusted` still holds any.")
    if timeline.period == 1 and seasonal:
        raise InputError("Annual data have no seasons. Leave out `seasonal` and `seasonal_order`.")

    design = given_design(series, spec, notes)
    candidates = calendar_choices(spec, timeline).candidates
    check_fixed_names(spec, design, candidates)
    mean = True if MEAN in (spec.fixed or ()) else spec.mean
    return Request(
        design,
        _log(y, spec, series, notes),
        seasonal,
        GivenOrders(spec.order, spec.seasonal_order, mean),
        model,
        candidates,
        outliers_from=series.extent.start if asks_for_search(spec.outliers) else None,
        festival_candidates=festival_candidates(spec, design),
        tests_regressors=bool(spec.test_regressors),
        harmonic_candidates=harmonic_candidates(series, spec, series.extent if model else span, notes),
    )


def estimation_rows(series: Series, spec: Spec) -> slice:
    """Return the rows of `span`, from its first value to its last."""
    if spec.span is None:
        return series.extent
    timeline = series.timeline
    first, last = spec.span
    try:
        start = 0 if first is None else max(timeline.locate(first, edge="first"), 0)
        stop = len(series) if last is None else max(timeline.locate(last, edge="last") + 1, 0)
    except InputError as error:
        raise InputError(f"In span: {error}") from None
    present = np.flatnonzero(~np.isnan(series.values[start:stop]))
    if not len(present):
        raise InputError(
            f"span={spec.span!r} holds none of the series, which runs from {_dates(timeline, series.extent)}. "
            "Give (first, last) within those dates."
        )
    return slice(start + int(present[0]), start + int(present[-1]) + 1)


def check_length(y: Array, request: Request, noun: str, notes: Notes) -> None:
    """Refuse too few values or too many gaps, and warn of few. `noun` is "series" or "span"."""
    period = round(request.seasonal_lag)
    gaps = int(np.count_nonzero(np.isnan(y)))
    values = len(y) - gaps
    is_seasonal = request.seasonal is not False and period > 1
    seasons = period  # those that ever have a value
    if gaps and len(y) > period:
        seasons -= len(empty_seasons(y, request.seasonal_lag))

    needed = _values_for_model(request, is_seasonal)
    way_out = f"Pass a longer {noun}."
    if is_seasonal and request.model is None:
        if FEWEST_YEARS * seasons > needed:
            needed = FEWEST_YEARS * seasons
            way_out = f"Pass a longer {noun}, or seasonal=False if it has no seasons."
        else:
            needed = max(needed, period + 7)
    if values < needed:
        raise InputError(
            f"The {noun} is too short: it has {count(values, 'value')}, and at least {needed} are needed. {way_out}"
        )

    most_gaps = MOST_GAP_CELLS // len(y)
    if gaps > most_gaps:
        raise InputError(
            f"The {noun} has {gaps:,} missing values, and the limit at its length is {most_gaps:,}. Pass the part that "
            "is nearly complete, or aggregate to a lower frequency."
        )
    _check_term_count(request, len(y), values)
    if values < SHORT_VALUES or (is_seasonal and values < SHORT_YEARS * seasons):
        notes.alert(f"The {noun} is short, with {values} values: the model and the components are uncertain.")


def _values_for_model(request: Request, is_seasonal: bool) -> int:
    """Return the fewest values that the given model or orders need."""
    if request.model is not None:
        return max(FEWEST_VALUES, values_needed(request.model))
    if request.orders == GivenOrders():
        return FEWEST_VALUES
    model = default_point(request.orders, is_seasonal).arima(round(request.seasonal_lag))
    return max(FEWEST_VALUES, values_needed(model) + 2)


def _check_term_count(request: Request, dates: int, values: int) -> None:
    """Refuse more regression terms than can be estimated in reasonable time."""
    regressors = len(request.design.regressors)
    limit_terms(regressors + len(request.design.outliers), dates, "regressors, outliers and breaks", MOST_ARIMA_TERMS)
    most = max(FEW_REGRESSORS, values // VALUES_A_REGRESSOR)
    if request.model is None and request.orders.order is None and regressors > most:
        raise InputError(
            f"There are {regressors:,} regressors, and with {values:,} values the limit for an automatic model is "
            f"{most:,}. Give fewer, or give order= and seasonal_order=."
        )


def has_automatic_logs(spec: Spec) -> bool:
    """Say whether a spec's logs were chosen by the run that it comes from."""
    return spec.log is True and is_derived(spec) and own_choices(spec).log is None


def _log(y: Array, spec: Spec, series: Series, notes: Notes) -> bool | None:
    """Return whether to take logs, or `None` to leave that to a test. They need positive values."""
    if spec.log is False or not (y <= 0).any():
        return None if spec.log is None else bool(spec.log)

    def dates(where: np.ndarray) -> str:
        return series.timeline.describe(series.extent.start + np.flatnonzero(where))

    if has_automatic_logs(spec):
        raise InputError(
            f"Logs need positive values, and the series is negative at {dates(y < 0)}. Make those values missing, or "
            'decompose it with log=False. An update with refit="all" turns to levels by itself, unless revise_from= '
            "was given."
        )
    if spec.log:
        raise InputError(
            f"Logs need positive values, and the series is zero or negative at {dates(y <= 0)}. "
            "Make those values missing, or leave out log=, so that a closure is recognised, or pass log=False."
        )
    notes.add(f"The series is zero or negative at {dates(y <= 0)}, so it is modelled in levels, not logs.")
    return False


def _given_model(spec: Spec, timeline: Timeline, notes: Notes) -> Arima | None:
    """Return the spec's model with the period of the series, or `None` if it is to be identified."""
    model = spec.model
    if model is None:
        return None
    if model.period is None:
        model = replace(model, period=timeline.seasonal_lag)
    elif model.period != timeline.seasonal_lag:
        raise InputError(
            f"The model has period {model.period} and the series {timeline.seasonal_lag}. "
            "Leave the model's period out, or give it that of the series."
        )
    require_stationary(model)
    return with_invertible_ma(model, notes) if isinstance(spec.method, X11) else with_accurate_filters(model, notes)


def with_invertible_ma(model: Arima, notes: Notes) -> Arima:
    """Return a model that serves only to forecast. Its MA roots may lie on the unit circle, but not beyond it."""
    is_invertible = max(largest_root(model, "ma"), largest_root(model, "seasonal_ma")) <= 1 + 1e-4
    return model if is_invertible else with_accurate_filters(model, notes)


def with_accurate_filters(model: Arima, notes: Notes) -> Arima:
    """Return the model with its MA roots far enough from the unit circle for the filters, and note any change."""
    bounded = with_bounded_ma(model)
    if bounded is not model:
        notes.alert(
            f"{model} has MA roots so near or beyond the unit circle that the filters would lose their accuracy. "
            f"It was replaced by {bounded}."
        )
    return bounded


class CalendarChoices(NamedTuple):
    """What a spec says of the calendar: its country, the terms that are forced, and those to be tested."""

    country: Country | None = None
    forced: tuple[CalendarTerm, ...] = ()
    candidates: tuple[str, ...] = ()


def calendar_choices(spec: Spec, timeline: Timeline) -> CalendarChoices:
    """Return the spec's calendar for a timeline. Terms are tested only if none is forced."""
    if spec.calendar is False or spec.seasonal is False:
        return CalendarChoices()
    if spec.calendar is not None and not timeline.dated:
        raise InputError(
            f"calendar={spec.calendar!r} needs dates, and the series has none. Give its first period with start=."
        )
    country, terms = (None, []) if spec.calendar in (None, True) else parse_calendar(spec.calendar)
    if terms:
        return CalendarChoices(country, forced=tuple(terms))
    return CalendarChoices(country, candidates=tuple(candidate_terms(timeline, country)))


def _given_outliers(spec: Spec, series: Series, notes: Notes, fixed: Container[str]) -> tuple[Outlier, ...]:
    """Return the given outliers and breaks that fall within the series, or ahead of it with a `fixed` coefficient.

    Others that are dated ahead wait for their data, and a spec from a fit may outlive some of its dates.
    """
    if not spec.outliers and not spec.breaks:
        return ()
    timeline = series.timeline
    extent = series.extent
    kept: set[Outlier] = set()
    for text, outliers in parse_events(spec.outliers or (), spec.breaks or (), timeline).items():
        inside = [outlier for outlier in outliers if outlier.is_within(extent)]
        ahead = [x for x in outliers if 0 <= x.row - extent.stop < YEARS_AHEAD * timeline.per_year]
        kept.update(x for x in ahead if x.label(timeline) in fixed)
        if not inside and not ahead and not is_derived(spec):
            raise InputError(
                f"{text!r} lies outside the series, which runs from {_dates(timeline, extent)}. "
                "Correct its date, or leave it out."
            )
        if ahead and not inside:
            if not kept.issuperset(ahead):
                notes.add(f"{text!r} is dated ahead of the series. It will be estimated once the data reach it.")
        elif len(inside) < len(outliers):
            notes.add(f"{text!r} lies {'partly ' if inside else ''}outside the series, where it has no effect.")
        if not is_derived(spec):
            refuse_last_shift(text, inside, series)
        # In a spec from a fit, the user's own shift was dated ahead, and is taken at their word.
        elif _ends_in_shift(inside, extent) and inside[-1] not in given_events(own_choices(spec), timeline):
            inside = [Outlier(extent.stop - 1, "AO")]
            notes.alert(f"{text!r} {_LAST_SHIFT} It was replaced by {inside[0].label(timeline)!r}.")
        kept.update(inside)
    breaks = {x.row for x in kept if x.kind == "break"}
    return tuple(sorted(x for x in kept if not (x.kind == "LS" and x.row in breaks)))


def _ends_in_shift(events: list[Outlier], extent: slice) -> bool:
    return any(KINDS[x.kind].needs_later_data and x.row == extent.stop - 1 for x in events)


def refuse_last_shift(text: str, events: list[Outlier], series: Series) -> None:
    """Refuse a level shift or a break at the last date, where it cannot be told from an additive outlier."""
    if _ends_in_shift(events, series.extent):
        pulse = Outlier(series.extent.stop - 1, "AO").label(series.timeline)
        raise InputError(f"{text!r} {_LAST_SHIFT} Give it as an additive outlier, {pulse!r}, until more data arrive.")


def _dates(timeline: Timeline, rows: slice) -> str:
    return f"{timeline.label(rows.start)} to {timeline.label(rows.stop - 1)}"
