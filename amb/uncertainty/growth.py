"""The tables of growth, over any lag and by year, for one series or for a sum of several."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from amb.components.errors import Tap
from amb.components.figures import Figure, Means, growth_of, growth_unit
from amb.components.units import PERCENT, SWINGS, Estimates
from amb.errors import InputError
from amb.pipeline.fitted import FittedSeries
from amb.series import Timeline
from amb.support.checks import between, switch, whole
from amb.support.notes import warn
from amb.support.types import Array, Data
from amb.uncertainty.annual import Years
from amb.uncertainty.bands import band_options, beyond_last_row, with_source
from amb.uncertainty.known_model import Spreads
from amb.uncertainty.outlook import limits, outlook
from amb.uncertainty.probability import chance, rounding_of

MOST_AVERAGED = 53  # dates in a mean: the work of a band grows as their square
MOST_YEARS_AHEAD = 100
LARGEST_THRESHOLD = 1e100


class Subject(NamedTuple):
    """A series or a sum of series from row `first` of a timeline, with its forecasts, and the errors of its figures.

    `spreads` takes a figure's taps and the component that it is read off. `rounding` is an error in the rows
    that counts as none, and `in_percent` says whether growth is in percent by default.
    """

    estimates: Estimates
    timeline: Timeline
    first: int
    spreads: Callable[[list[Tap], str], Spreads]
    rounding: float
    in_percent: bool


class Request(NamedTuple):
    """The options that both tables take. `level` has been checked, and the others are as the user gave them."""

    component: str
    level: float
    percent: Any
    against: Any


class Uncertainty(NamedTuple):
    """The options that say which errors a band allows for, as the user gave them. No `error` means the fullest."""

    error: str | None
    known_model: bool = False
    regressors: Data = None
    source_revisions: bool | None = None


def growth(
    fitted: FittedSeries, request: Request, options: Uncertainty, horizon: int, lag: int, average: int, annualize: bool
) -> pl.DataFrame:
    """Return the table of `Decomposition.growth`."""
    subject = _subject(fitted, request, options, beyond_last_row(fitted, horizon))
    columns, unit = growth_columns(subject, request, lag, average, annualize)
    return finished(fitted.series.table(fitted.series.on_every_row(columns)), unit, request.against)


def annual_growth(fitted: FittedSeries, request: Request, options: Uncertainty, years: int) -> pl.DataFrame:
    """Return the table of `Decomposition.annual_growth`."""
    calendar = years_of(fitted.series.timeline, fitted.series.extent, years)
    return annual_table(_subject(fitted, request, options, calendar.horizon), request, calendar)


def _subject(fitted: FittedSeries, request: Request, options: Uncertainty, horizon: int) -> Subject:
    """Check the options, and return one series with its forecasts and the errors that they ask for."""
    error = fitted.solution.method.fullest_error if options.error is None else options.error
    _, total, known_model = band_options(request.component, request.level, error, options.known_model)
    source = with_source(fitted, options.source_revisions, known_model)
    view = outlook(fitted, horizon, options.regressors)

    def spreads(taps: list[Tap], _: str) -> Spreads:
        # With three unit roots, the trend and the cycle have a total error only in their changes. That of their
        # level is a small part of a rate's error, and is left out.
        if total and view.known.errors.has_no_final(taps):
            taps = [tap for tap in taps if tap.lag]
        return view.spreads(taps, total, known_model, source)

    series = fitted.series
    return Subject(
        view.estimates, series.timeline, series.extent.start, spreads, view.rounding, fitted.growth_in_percent
    )


def growth_columns(
    subject: Subject, request: Request, lag: int, average: int, annualize: bool
) -> tuple[dict[str, Array], str]:
    """Return `growth, sd, lower, upper` and any `above` from the subject's first row on, and their unit."""
    lag = whole("lag", lag, 1)
    average = whole("average", average, 1)
    count = len(subject.estimates.columns[request.component])
    if average > MOST_AVERAGED:
        raise InputError(f"average={average} is beyond the limit of {MOST_AVERAGED} dates. Average fewer.")
    if lag + average > count:
        asked = f"lag={lag}" if average == 1 else f"lag={lag} with average={average}"
        raise InputError(f"{asked} leaves no growth in a series of {count:,} periods. Use a shorter lag.")
    times = subject.timeline.per_year / lag if switch("annualize", annualize) else 1.0
    unit = _unit(subject, request)
    with np.errstate(over="ignore"):
        figure = growth_of(subject.estimates, request.component, unit, Means.apart(lag, average, times))
    dates = np.arange(lag + average - 1, count)
    lacking = dates[np.isnan(figure.estimate[dates])]
    if len(lacking):
        _warn_of_no_base(request.component, subject.timeline.describe(subject.first + lacking))
    return _with_band(subject, request, figure), unit


def years_of(timeline: Timeline, rows: slice, ahead: int) -> Years:
    """Return the years of some rows, and `ahead` more."""
    ahead = whole("years", ahead, 0)
    if ahead > MOST_YEARS_AHEAD:
        raise InputError(f"years={ahead} is beyond the limit of {MOST_YEARS_AHEAD}. Ask for fewer.")
    return Years.of(timeline, rows, ahead)


def annual_table(subject: Subject, request: Request, years: Years) -> pl.DataFrame:
    """Return the growth of each year's mean, with the carry-over. The subject's forecasts reach the last year's end."""
    component = request.component
    if component in SWINGS:
        raise InputError(
            f"The {component} has no annual growth. Choose observed, adjusted, trend_cycle or trend, or use "
            f'growth("{component}", lag={years.period}, average={years.period}).'
        )
    unit = _unit(subject, request)
    figure = growth_of(subject.estimates, component, unit, years.means())
    lacking = years.numbers[np.isnan(figure.estimate[years.ends])]
    if len(lacking):
        _warn_of_no_base(component, ", ".join(map(str, lacking)))
    columns = {name: values[years.ends] for name, values in _with_band(subject, request, figure).items()}

    # A raw value cannot stand for the rest of its year, since it holds its own season.
    carried = "adjusted" if component == "observed" else component
    is_open = years.observations < years.period
    carry_over = {name: columns[name].copy() for name in ("growth", "lower", "upper")}
    if is_open.any():
        figure = growth_of(subject.estimates, carried, unit, years.means_at_last_value())
        band = {"growth": figure.estimate, **limits(figure, subject.spreads(figure.taps, carried), request.level)}
        for name, values in carry_over.items():
            values[is_open] = band[name][years.ends[is_open]]

    table = pl.DataFrame(
        {
            "year": years.numbers,
            **{name: columns.pop(name) for name in ("growth", "sd", "lower", "upper")},
            "carry_over": carry_over["growth"],
            "observations": years.observations,
            "carry_over_lower": carry_over["lower"],
            "carry_over_upper": carry_over["upper"],
            **columns,
        },
        nan_to_null=True,
    )
    return finished(table, unit, request.against)


def finished(table: pl.DataFrame, unit: str, against: float | None) -> pl.DataFrame:
    """Add `significant` and `unit` to a table of growth, before any `above`."""
    threshold = float(against or 0.0)
    excludes_threshold = (pl.col("lower") > threshold) | (pl.col("upper") < threshold)
    significant = pl.when(pl.col("sd") != 0).then(excludes_threshold).alias("significant")
    chances = [] if against is None else ["above"]
    return table.select(pl.exclude("above"), significant, pl.lit(unit).alias("unit"), *chances)


def _unit(subject: Subject, request: Request) -> str:
    """Return the unit of the growth, and refuse a threshold that it cannot have."""
    percent = None if request.percent is None else switch("percent", request.percent)
    unit = growth_unit(subject.estimates, request.component, percent, subject.in_percent)
    if request.against is not None:
        between("against", request.against, -100 if unit == PERCENT else -LARGEST_THRESHOLD, LARGEST_THRESHOLD)
    return unit


def _with_band(subject: Subject, request: Request, figure: Figure) -> dict[str, Array]:
    """Return a growth figure with its band, and with its chance of being above any threshold."""
    spreads = subject.spreads(figure.taps, request.component)
    columns = {"growth": figure.estimate, **limits(figure, spreads, request.level)}
    if request.against is not None:
        distance = figure.above(float(request.against))
        columns["above"] = chance(spreads, distance, rounding_of(figure, subject.rounding))
    return columns


def _warn_of_no_base(component: str, dates: str) -> None:
    warn(
        f"The column {component!r} has no growth rate at {dates}, since a rate needs positive values. "
        "Pass percent=False for differences."
    )
