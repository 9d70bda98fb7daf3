"""Replay a series: estimate a component at each date from what was known then."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from amb.components.rows import selector
from amb.components.units import BASES, positive
from amb.errors import AmbError, InputError
from amb.pipeline.fitted import FittedSeries
from amb.realtime.revision_sources import DataVintage, Steps, data_vintages
from amb.realtime.run_vintages import Method, revision_steps, run_spans, run_vintages
from amb.realtime.windows import (
    Rerun,
    Vintage,
    checked_span_years,
    first_row,
    sliding,
    span_length,
    successes,
    vintage_of,
)
from amb.series.series import Series
from amb.series.timeline import Integers
from amb.support.notes import Notes
from amb.support.types import Array
from amb.uncertainty.bands import latest_band, revisions

SETTLED_YEARS = 4  # the longest wait for an estimate to count as final


@dataclass(frozen=True, eq=False)
class Replay:
    """The estimates of one component, by one method, as they were made at each date.

    Old pickles name this class and its fields.

    - `first` is the row at which the first vintage ends.
    - `vintages`, the sliding `spans` and the vintages' `models` are keyed by their last row.
    - `log` says whether the estimates that swing are factors, and `percent` whether revisions are in percent.
    - `level` is the coverage of the vintages' bands.
    - `weights` are the latest model's ξ-weights, on the scale of the revisions.
    - `wait` is the number of periods after which an estimate counts as final.
    - `releases` has the steps of each true release's revision.
    - `final` is the latest vintage. With releases, it need not be the first to reach its date.
    """

    component: str
    log: bool
    level: float | None
    notes: Notes
    series: Series
    first: int
    vintages: dict[int, Vintage]
    spans: dict[int, Vintage]
    weights: Array | None
    wait: int
    models: dict[int, tuple[bool, str, int]]
    releases: dict[str, Steps] = field(default_factory=dict)
    final: Vintage | None = None
    percent: bool | None = None
    asked_span_length: int | None = None

    @property
    def span_length(self) -> int:
        """The number of dates in each sliding span."""
        return self.asked_span_length or span_length(self.series, None)

    @property
    def count(self) -> int:
        """The number of dates that are replayed."""
        return self.series.extent.stop - self.first

    @property
    def in_percent(self) -> bool:
        """Whether the revisions are in percent."""
        if self.percent is None:  # as in an old pickle
            return self.log or self.component == "deviation"
        return self.percent

    @cached_property
    def matrix(self) -> Array:
        """What the vintage of each date (rows) said about each date (columns), from the first vintage on."""
        return self.laid_out(self.vintages, list(range(self.first, self.first + self.count)), self.first)

    @property
    def latest(self) -> Array:
        """The latest estimate of each date that is replayed."""
        if self.final is None:
            return self.matrix[-1]
        last = self.series.extent.stop - 1
        return self.laid_out({last: self.final}, [last], self.first)[0]

    @cached_property
    def bands(self) -> Array:
        """The lower and the upper limit of each date's first estimate."""
        bands = np.full((2, self.count), np.nan)
        for row, vintage in self.vintages.items():
            bands[:, row - self.first] = vintage.in_units(self.log).band
        return bands

    def laid_out(self, vintages: dict[int, Vintage], ends: list[int], first: int) -> Array:
        """Return a matrix with a line for the vintage of each of the `ends`, and a column for each row from `first`."""
        matrix = np.full((len(ends), self.series.extent.stop - first), np.nan)
        for line, end in zip(matrix, ends, strict=True):
            if end in vintages:
                stop = end + 1 - first
                values = vintages[end].in_units(self.log).values[-stop:]
                line[stop - len(values) : stop] = values
        return matrix

    def scaled(self, x: Array, rows: Integers | None = None) -> Array:
        """Put estimates on the scale of the revisions. Their last axis holds these `rows`, or else the latest."""
        if not self.in_percent or self.component == "deviation":
            return x
        if self.component in BASES and not self.log:
            rows = np.arange(self.series.extent.stop)[-x.shape[-1] :] if rows is None else rows
            x = 1 + x / positive(self._base[rows])
        return 100 * np.log(positive(x))

    @cached_property
    def _base(self) -> Array:
        """On each row, the latest estimate of the level of which the component is a share."""
        base = (self.final or self.vintages[max(self.vintages)]).in_units(self.log).base
        assert base is not None
        return np.pad(base, (self.series.extent.stop - len(base), 0), constant_values=np.nan)


def history(
    fitted: FittedSeries,
    component: str,
    start: Any,
    refit: str,
    level: float | None,
    known_model: bool = False,
    source: bool | None = None,
    span_years: int | None = None,
) -> Replay:
    """Replay one component of a result. With no `level`, the vintages get no bands."""
    selector(component)  # refuses an unknown component
    span_years = checked_span_years(span_years)
    if component == "observed" and not fitted.series.releases:
        raise InputError('The observed series is never revised here. Choose a component, such as "cycle".')
    if level is not None:
        latest_band(fitted, component, level, known_model, source)  # refuses a bad option before the work
    if source:  # the first releases have too few before them, so each vintage uses data revisions only if it can
        source = None

    def in_todays_units(result: FittedSeries) -> FittedSeries:
        """Keep today's units: a vintage from before the first negative value would give its deviation in percent."""
        if result.deviation_in_percent == fitted.deviation_in_percent:
            return result
        return replace(result, kept_units=fitted.units)

    def read(result: FittedSeries) -> Vintage:
        return vintage_of(in_todays_units(result), component)

    def with_band(result: FittedSeries) -> Vintage:
        result = in_todays_units(result)
        vintage = vintage_of(result, component)
        if level is None:
            return vintage
        return vintage._replace(band=latest_band(result, component, level, known_model, source))

    method = Method(read, with_band, level, is_model=True)
    return replay(fitted, component, {"The series": method}, start, refit, span_years=span_years)["The series"]


def replay(
    fitted: FittedSeries,
    component: str,
    methods: dict[str, Method],
    start: Any,
    refit: str = "all",
    as_factors: bool = False,
    span_years: int | None = None,
) -> dict[str, Replay]:
    """Return the replay of each method. They share one decomposition of each vintage and of each span.

    Components that swing are in the units of the result's own, or `as_factors`.
    """
    series = fitted.series
    rerun = Rerun(fitted, refit)
    log = as_factors or fitted.solution.log
    percent = fitted.deviation_in_percent if component == "deviation" else (log or fitted.growth_in_percent)
    data = data_vintages(fitted, start)
    first = min(vintage.row for vintage in data) if series.releases else first_row(series, start)

    depends_on_base = not (component == "deviation" and percent)
    runs = run_vintages(data, rerun, methods, None if start is None else first, depends_on_base)
    length = span_length(series, span_years)
    spans = run_spans(sliding(series, length), rerun, methods)
    steps = revision_steps(data, runs, methods, log)

    replays = {}
    for name, method in methods.items():
        notes = Notes()
        vintages = successes(series, _first_at_each_date(data, runs.estimates[name]), name, notes)
        if component in BASES:
            _note_other_scale(vintages, log, notes)
        if method.is_model and series.projection is not None:
            _note_projections(data, notes)
        if span_years is not None and len(spans[name]) < 2:
            notes.add(f"The series does not give two sliding spans of {span_years} years. Lower span_years.")
        weights, wait = _theoretical_revisions(runs.latest, component, percent, first) if method.is_model else (None, 1)
        final = runs.estimates[name][-1]
        replays[name] = Replay(
            component=component,
            log=log,
            level=method.level,
            notes=notes,
            series=series,
            first=first,
            vintages=vintages,
            spans=spans[name],
            weights=weights,
            wait=wait,
            models=runs.models,
            releases=steps[name],
            final=final if isinstance(final, Vintage) else None,
            percent=percent,
            asked_span_length=length,
        )
    return replays


def _first_at_each_date(data: list[DataVintage], estimates: list[Vintage | AmbError]) -> dict[int, Vintage | AmbError]:
    """Key the estimates by their last row. Of releases that share a last date, the first is the real-time one."""
    by_row: dict[int, Vintage | AmbError] = {}
    for vintage, estimate in zip(data, estimates, strict=True):
        by_row.setdefault(vintage.row, estimate)
    return by_row


def _note_other_scale(vintages: dict[int, Vintage], log: bool, notes: Notes) -> None:
    count = sum(vintage.log != log for vintage in vintages.values())
    if count:
        units = "levels, and are given as factors" if log else "logs, and are given as amounts"
        notes.add(f"{count} of the {len(vintages)} vintages were modelled in {units}.")


def _note_projections(data: list[DataVintage], notes: Notes) -> None:
    lacking = sum(vintage.series.projection is None for vintage in data)
    if not data[-1].series.projections:
        notes.add("The replay leaves out the projection, which earlier vintages did not have. Give it as vintages.")
    elif lacking:
        notes.add(f"{lacking} of the {len(data)} vintages had no projection, and rest on the model's forecasts.")


def _theoretical_revisions(latest: FittedSeries, component: str, in_percent: bool, first: int) -> tuple[Array, int]:
    """Return the latest model's ξ-weights on the scale of the revisions, and the periods that settle an estimate."""
    theory = revisions(latest.solution, component)
    scale = 100.0 if in_percent else 1.0
    if latest.solution.log != in_percent:  # the typical level of the series converts between amounts and shares
        trend = latest.columns["trend"][first:]
        trend = trend[trend > 0]
        power = -2.0 if in_percent else 2.0
        scale *= math.sqrt(np.mean(trend**power)) if len(trend) else math.nan
    longest_wait = SETTLED_YEARS * latest.series.timeline.per_year
    return scale * theory.weights, min(max(theory.periods(), 1), longest_wait)
