"""Replay a series: estimate a component at each date from what was known then."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from amb.arima.model import orders_label
from amb.components.rows import selector
from amb.components.units import BASES, positive
from amb.errors import AmbError, InputError
from amb.pipeline.fitted import FittedSeries
from amb.realtime.revision_sources import DataVintage, Steps, counterparts, data_vintages, to_todays_base
from amb.realtime.windows import (
    Rerun,
    Vintage,
    attempt,
    checked_span_years,
    first_row,
    sliding,
    span_length,
    successes,
    vintage_of,
)
from amb.series.series import Series
from amb.series.timeline import Integers
from amb.spec.spec import Spec
from amb.support.notes import Notes
from amb.support.types import Array
from amb.uncertainty.bands import latest_band, revisions

SETTLED_YEARS = 4  # the longest wait for an estimate to count as final


@dataclass(frozen=True, eq=False)
class Replay:
    """Each vintage from row `first` on, and each sliding span, by its last row. `level` is that of their bands.

    `weights` are the latest model's ξ on the scale of the revisions, and `wait` the periods that settle an estimate.
    With true `releases`, the `final` one need not be the first to reach its date. `log` says whether the
    estimates that swing are factors, and `percent` whether revisions are in percent. Each sliding span has
    `span_length` dates.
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
        return self.series.extent.stop - self.first

    @property
    def in_percent(self) -> bool:
        return self.log or self.component == "deviation" if self.percent is None else self.percent

    @cached_property
    def matrix(self) -> Array:
        """What the vintage of each date (rows) said about each date (columns), from the first vintage on."""
        return self.laid_out(self.vintages, list(range(self.first, self.first + self.count)), self.first)

    @property
    def latest(self) -> Array:
        last = self.series.extent.stop - 1
        return self.matrix[-1] if self.final is None else self.laid_out({last: self.final}, [last], self.first)[0]

    @cached_property
    def bands(self) -> Array:
        bands = np.full((2, self.count), np.nan)
        for row, vintage in self.vintages.items():
            bands[:, row - self.first] = vintage.in_units(self.log).band
        return bands

    def laid_out(self, made: dict[int, Vintage], ends: list[int], first: int) -> Array:
        matrix = np.full((len(ends), self.series.extent.stop - first), np.nan)
        for line, end in zip(matrix, ends, strict=True):
            if end in made:
                values = made[end].in_units(self.log).values[-(end + 1 - first) :]
                line[end + 1 - first - len(values) : end + 1 - first] = values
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
    selector(component)
    span_years = checked_span_years(span_years)
    if component == "observed" and not fitted.series.releases:
        raise InputError('The observed series is never revised here. Choose a component, such as "cycle".')
    if level is not None:
        latest_band(fitted, component, level, known_model, source)  # refuses a bad option before the work
    source = None if source else source  # the first releases have too few before them

    def in_todays_units(found: FittedSeries) -> FittedSeries:
        """A vintage from before the first negative value would give its deviation in percent."""
        is_alike = found.deviation_in_percent == fitted.deviation_in_percent
        return found if is_alike else replace(found, kept_units=fitted.units)

    def with_band(found: FittedSeries) -> Vintage:
        found = in_todays_units(found)
        vintage = vintage_of(found, component)
        if level is None:
            return vintage
        return vintage._replace(band=latest_band(found, component, level, known_model, source))

    method = Method(lambda found: vintage_of(in_todays_units(found), component), with_band, level, is_model=True)
    return replay(fitted, component, {"The series": method}, start, refit, span_years=span_years)["The series"]


class Method(NamedTuple):
    """How to get an estimate from a vintage's decomposition: without a band, and with one of some `level`."""

    read: Callable[[FittedSeries], Vintage]
    with_band: Callable[[FittedSeries], Vintage] | None = None
    level: float | None = None
    is_model: bool = False
    is_outside: bool = False  # its figures are not made from the data

    def last_of(self, found: FittedSeries | AmbError, log: bool) -> float:
        made = None if self.is_outside or isinstance(found, AmbError) else attempt(self.read, found)
        return made.in_units(log).values[-1] if isinstance(made, Vintage) else np.nan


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
    series, rerun = fitted.series, Rerun(fitted, refit)
    log = as_factors or fitted.solution.log
    percent = fitted.deviation_in_percent if component == "deviation" else log or fitted.growth_in_percent
    has_scale = not (component == "deviation" and percent)
    known = data_vintages(fitted, start)
    first, latest = min(x.row for x in known) if series.releases else first_row(series, start), fitted
    estimates: dict[str, list[Vintage | AmbError]] = {name: [] for name in methods}
    specs: dict[int, Spec] = {}
    models: dict[int, tuple[bool, str, int]] = {}
    for at, (row, data, release) in enumerate(known):
        if isinstance(found := attempt(rerun.of, data), FittedSeries):
            latest, solution = found, found.solution
            if series.releases:
                specs[at] = found.spec
            models.setdefault(row, (solution.log, orders_label(solution.fit.model), len(solution.design.outliers)))
        elif at == len(known) - 1 or (start is not None and row == first):
            raise type(found)(
                f"The vintage of {series.timeline.label(row)} cannot be made. {found}"
                + " Or give a later start." * (row == first)
            )
        for name, method in methods.items():
            made = found if isinstance(found, AmbError) else attempt(method.with_band or method.read, found)
            if release and isinstance(made, Vintage) and has_scale and not method.is_outside:
                made = made._replace(rebase=to_todays_base(latest, fitted))
            estimates[name].append(made)
    spans: dict[str, dict[int, Vintage]] = {name: {} for name in methods}
    length = span_length(series, span_years)
    for rows in sliding(series, length):
        if isinstance(found := attempt(rerun, rows), FittedSeries):
            for name, method in methods.items():
                if not method.is_outside and isinstance(span := attempt(method.read, found), Vintage):
                    spans[name][rows.stop - 1] = span
    steps: dict[str, dict[str, Steps]] = {name: {} for name in methods}
    for at, spec in specs.items():
        others = counterparts(known[at], spec, latest)
        for name, method in methods.items():
            if isinstance(made := estimates[name][at], Vintage):
                own = made.in_units(log)
                later = [method.last_of(x, log) for x in others]
                steps[name][str(known[at].name)] = Steps(known[at].row, own.values[-1], *own.band, *later)

    replays = {}
    for name, method in methods.items():
        notes, last = Notes(), estimates[name][-1]
        # Of releases that share a last date, the first is the real-time one.
        firsts = {x.row: made for x, made in reversed(list(zip(known, estimates[name], strict=True)))}
        vintages = successes(series, firsts, name, notes)
        if component in BASES and (count := sum(x.log != log for x in vintages.values())):
            units = "levels, and are given as factors" if log else "logs, and are given as amounts"
            notes.add(f"{count} of the {len(vintages)} vintages were modelled in {units}.")
        if method.is_model and series.projection is not None:
            _note_projections(known, notes)
        if span_years is not None and len(spans[name]) < 2:
            notes.add(f"The series does not give two sliding spans of {span_years} years. Lower span_years.")
        head = (component, log, method.level, notes, series, first, vintages, spans[name])
        weights, wait = _theory(latest, component, percent, first) if method.is_model else (None, 1)
        final = last if isinstance(last, Vintage) else None
        replays[name] = Replay(*head, weights, wait, models, steps[name], final, percent, length)
    return replays


def _note_projections(known: list[DataVintage], notes: Notes) -> None:
    if not known[-1].series.projections:
        notes.add("The replay leaves out the projection, which earlier vintages did not have. Give it as vintages.")
    elif lacking := sum(x.series.projection is None for x in known):
        notes.add(f"{lacking} of the {len(known)} vintages had no projection, and rest on the model's forecasts.")


def _theory(latest: FittedSeries, component: str, in_percent: bool, first: int) -> tuple[Array, int]:
    """Return the latest model's ξ-weights on the scale of the revisions, and the periods that settle an estimate."""
    found, period = revisions(latest.solution, component), latest.series.timeline.per_year
    scale = 100.0 if in_percent else 1.0
    if latest.solution.log != in_percent:  # the typical level of the series converts between amounts and shares
        trend = latest.columns["trend"][first:]
        trend = trend[trend > 0] if (trend > 0).any() else np.array([np.nan])
        scale *= math.sqrt(np.mean(trend ** (-2.0 if in_percent else 2.0)))
    return scale * found.weights, min(max(found.periods(), 1), SETTLED_YEARS * period)
