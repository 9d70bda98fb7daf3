"""Replay a series: estimate a component at each date from what was known then."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from amb.arima.model import orders_label
from amb.components.rows import selector
from amb.errors import AmbError, InputError
from amb.names import Array
from amb.notes import Notes
from amb.pipeline.fitted import FittedSeries
from amb.realtime.windows import BASES, Rerun, Vintage, attempt, first_row, growing, sliding, successes, vintage_of
from amb.series.series import Series
from amb.uncertainty.bands import bands, revisions

SETTLED_YEARS = 4  # the longest wait for an estimate to count as final


@dataclass(frozen=True, eq=False)
class Replay:
    """Each vintage from row `first` on, and each sliding span, by its last row. `level` is that of their bands.

    `weights` are the latest model's ξ on the scale of the revisions, and `wait` the periods that settle an estimate.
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

    @property
    def count(self) -> int:
        return self.series.extent.stop - self.first

    @property
    def in_percent(self) -> bool:
        return self.log or self.component == "deviation"

    @cached_property
    def matrix(self) -> Array:
        """What the vintage of each date (rows) said about each date (columns), from the first vintage on."""
        return self.laid_out(self.vintages, list(range(self.first, self.first + self.count)), self.first)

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

    def scaled(self, x: Array) -> Array:
        return 100 * np.log(np.where(x > 0, x, np.nan)) if self.log and self.component != "deviation" else x


def history(fitted: FittedSeries, component: str, start: Any, refit: str, level: float, known_model: bool) -> Replay:
    selector(component)
    if component == "observed":
        raise InputError('The observed series is never revised here. Choose a component, such as "cycle".')
    bands(fitted, component, level, known_model=known_model)  # refuses a bad option before the work begins

    def with_band(found: FittedSeries) -> Vintage:
        _, _, _, lower, upper = bands(found, component, level, known_model=known_model).row(-1)
        band = (np.nan, np.nan) if lower is None or upper is None else (lower, upper)
        return vintage_of(found, component)._replace(band=band)

    method = Method(lambda found: vintage_of(found, component), with_band, level, is_model=True)
    return replay(fitted, component, {"The series": method}, start, refit)["The series"]


class Method(NamedTuple):
    """How to get an estimate from a vintage's decomposition: without a band, and with one of some `level`."""

    read: Callable[[FittedSeries], Vintage]
    with_band: Callable[[FittedSeries], Vintage] | None = None
    level: float | None = None
    is_model: bool = False


def replay(
    fitted: FittedSeries, component: str, methods: dict[str, Method], start: Any, refit: str = "all"
) -> dict[str, Replay]:
    """Return the replay of each method. They share one decomposition of each vintage and of each span."""
    series, rerun = fitted.series, Rerun(fitted, refit)
    first, latest = first_row(series, start), fitted
    vintages: dict[str, dict[int, Vintage | AmbError]] = {name: {} for name in methods}
    spans: dict[str, dict[int, Vintage]] = {name: {} for name in methods}
    models: dict[int, tuple[bool, str, int]] = {}
    for rows in growing(series, first):
        found, row = attempt(rerun, rows), rows.stop - 1
        if isinstance(found, FittedSeries):
            latest, models[row] = (
                found,
                (found.solution.log, orders_label(found.solution.fit.model), len(found.solution.design.outliers)),
            )
        elif rows == series.extent or (start is not None and row == first):
            raise type(found)(
                f"The vintage of {series.timeline.label(row)} cannot be made. {found}"
                + " Or give a later start." * (row == first)
            )
        for name, method in methods.items():
            read = method.with_band or method.read
            vintages[name][row] = found if isinstance(found, AmbError) else attempt(read, found)
    for rows in sliding(series):
        if isinstance(found := attempt(rerun, rows), FittedSeries):
            for name, method in methods.items():
                if isinstance(span := attempt(method.read, found), Vintage):
                    spans[name][rows.stop - 1] = span

    replays = {}
    for name, method in methods.items():
        notes = Notes()
        made = successes(series, vintages[name], name, notes)
        if component in BASES and (count := sum(x.log != fitted.solution.log for x in made.values())):
            units = "levels, and are given as factors" if fitted.solution.log else "logs, and are given as amounts"
            notes.add(f"{count} of the {len(made)} vintages were modelled in {units}.")
        head = (component, fitted.solution.log, method.level, notes, series, first, made, spans[name])
        weights, wait = _theory(latest, component, fitted.solution.log, first) if method.is_model else (None, 1)
        replays[name] = Replay(*head, weights, wait, models)
    return replays


def _theory(latest: FittedSeries, component: str, log: bool, first: int) -> tuple[Array, int]:
    """Return the latest model's ξ-weights on the scale of the revisions, and the periods that settle an estimate."""
    found, period = revisions(latest.solution, component), latest.series.timeline.per_year
    in_percent = log or component == "deviation"
    scale = 100.0 if in_percent else 1.0
    if latest.solution.log != in_percent:  # the typical level of the series converts between amounts and shares
        trend = latest.columns["trend"][first:]
        trend = trend[trend > 0] if (trend > 0).any() else np.array([np.nan])
        scale *= math.sqrt(np.mean(trend ** (-2.0 if in_percent else 2.0)))
    return scale * found.weights, min(max(found.periods(), 1), SETTLED_YEARS * period)
