"""`History`: a series replayed as it would have been seen, and how its estimates were then revised."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import polars as pl

from amb.algebra.compiled import Array
from amb.arima.model import orders_label
from amb.errors import AmbError, InputError
from amb.inference.figures import selector
from amb.inference.reliability import by_horizon, reliability
from amb.pipeline.replay.vintages import (
    BASES,
    Rerun,
    Vintage,
    attempt,
    first_row,
    growing,
    sliding,
    successes,
    vintage_of,
)
from amb.pipeline.result import Decomposition
from amb.pipeline.tables import key_column
from amb.series import Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

HORIZON_YEARS = 5
SETTLED_YEARS = 4  # the longest wait for an estimate to count as final
UNSTABLE = 3.0  # percent, between sliding spans (Findley et al. 1990)


@dataclass(frozen=True, eq=False, repr=False)
class History:
    """The vintages of one component. "Latest" is the last of them.

    Estimates are in the units of `components`: with `log`, the cycle is a factor near 1. Revisions are then 100
    times the change in the log, so about percent; otherwise, and for the deviation, they are plain differences.
    `level` is that of the real-time band, and `None` where there is no band.
    """

    component: str
    log: bool
    level: float | None
    notes: tuple[str, ...]
    _series: Series
    _first: int
    # Each vintage and each sliding span, by its last row.
    _vintages: dict[int, Vintage]
    _spans: dict[int, Vintage]
    # The ξ-weights of the latest model, on the scale of the revisions, and the periods that settle an estimate.
    _weights: Array | None = None
    _wait: int = 1
    _models: dict[int, tuple[bool, str, int]] = field(default_factory=dict)

    @property
    def estimates(self) -> pl.DataFrame:
        """`date, real_time, lower, upper, latest, revision`: each first estimate with its band, and what it became."""
        real_time, latest, (lower, upper) = self._matrix.diagonal(), self._matrix[-1], self._bands
        revision = self._scaled(latest) - self._scaled(real_time)
        columns = {"real_time": real_time, "lower": lower, "upper": upper, "latest": latest, "revision": revision}
        return self._series.table({name: x.copy() for name, x in columns.items()}, self._first)

    @cached_property
    def vintages(self) -> pl.DataFrame:
        """`vintage, date, estimate, as_published`: all that each vintage said, in common units and in its own."""
        made, timeline = self._vintages, self._series.timeline
        rows = np.concatenate([np.arange(row + 1 - len(x.values), row + 1) for row, x in made.items()])
        common = np.concatenate([x.in_units(self.log).values for x in made.values()])
        return pl.DataFrame(
            [
                key_column(timeline, np.repeat(list(made), [len(x.values) for x in made.values()])).alias("vintage"),
                key_column(timeline, rows),
                pl.Series("estimate", common, nan_to_null=True),
                pl.Series("as_published", np.concatenate([x.values for x in made.values()]), nan_to_null=True),
            ]
        )

    @property
    def models(self) -> pl.DataFrame:
        """`vintage, log, model, outliers`: what each vintage chose, and how many outliers it had."""
        schema = {"log": pl.Boolean, "model": pl.String, "outliers": pl.Int64}
        table = pl.DataFrame(list(self._models.values()), schema=schema, orient="row")
        return table.insert_column(0, key_column(self._series.timeline, np.array(list(self._models))).alias("vintage"))

    @property
    def revisions(self) -> pl.DataFrame:
        """`horizon, count, mean, rms, theoretical`: the revision after that many periods, and the model's RMS."""
        found = by_horizon(self._scaled(self._matrix), max(HORIZON_YEARS * (self._series.timeline.period or 1), 8))
        weights = self._weights
        rows = [(*row, None if weights is None else np.linalg.norm(weights[: row[0]])) for row in found]
        schema = {"horizon": pl.Int64, "count": pl.Int64, **dict.fromkeys(("mean", "rms", "theoretical"), pl.Float64)}
        return pl.DataFrame(rows, schema=schema, orient="row").fill_nan(None)

    @property
    def coverage(self) -> pl.DataFrame:
        """`level, count, coverage`: the share of the real-time bands that hold the latest estimate.

        It counts the dates that have had time to settle, and has no row if there are none with a band.
        """
        (lower, upper), latest = self._bands, self._matrix[-1]
        judged = (upper > lower) & ~np.isnan(latest) & (np.arange(self._count) < self._count - self._wait)
        inside = ((lower <= latest) & (latest <= upper))[judged]
        rows = [(self.level, len(inside), float(inside.mean()))] if len(inside) else []
        return pl.DataFrame(rows, schema={"level": pl.Float64, "count": pl.Int64, "coverage": pl.Float64}, orient="row")

    @cached_property
    def reliability(self) -> pl.DataFrame:
        """`statistic, value, se, p_value` of Mohr (2005). A component that trends is judged by its changes."""
        x = self._scaled(self._matrix)
        real_time, latest = x.diagonal(), x[-1]
        if self.component not in (*BASES, "deviation"):
            real_time, latest = real_time[1:] - x.diagonal(-1), np.diff(latest)
        size = 100.0 if self._in_percent else float(np.nanmax(np.abs(self._series.values)))
        schema = {"statistic": pl.String, **dict.fromkeys(("value", "se", "p_value"), pl.Float64)}
        rows = reliability(real_time, latest, rounding=1e-11 * size)
        return pl.DataFrame([tuple(row) for row in rows], schema=schema, orient="row")

    @property
    def sliding_spans(self) -> pl.DataFrame:
        """`date, spans, difference, unstable`: the range of the estimates from overlapping spans, a year apart.

        `unstable` marks a range above 3 percent, and is null in levels.
        """
        values = self._scaled(self._laid_out(self._spans, list(self._spans), 0))
        spans = np.count_nonzero(~np.isnan(values), axis=0)
        shared = values[:, spans > 1]
        difference = np.fmax.reduce(shared, initial=-np.inf) - np.fmin.reduce(shared, initial=np.inf)
        unstable = (difference > UNSTABLE).tolist() if self._in_percent else [None] * len(difference)
        return pl.DataFrame(
            [
                key_column(self._series.timeline, np.flatnonzero(spans > 1)),
                pl.Series("spans", spans[spans > 1], dtype=pl.Int64),
                pl.Series("difference", difference),
                pl.Series("unstable", unstable, dtype=pl.Boolean),
            ]
        )

    def plot(self, ax: "Axes | None" = None) -> Any:
        """Draw the real-time estimates with their band, against the latest."""
        from amb.report.plots import history_plot

        return history_plot(self, ax=ax)

    def __repr__(self) -> str:
        label, unit = self._series.timeline.label, "%" if self._in_percent else ""
        subject = f" of {self._series.name!r}" if self._series.name else ""
        lines = [
            f"History of the {self.component}{subject}: {len(self._vintages)} vintages, "
            f"{label(self._first)} to {label(self._first + self._count - 1)}"
        ]
        for horizon, _, mean, rms, theory in self.revisions.iter_rows():
            if horizon in (1, *((self._series.timeline.period or 1) * years for years in (1, 3))):
                expected = "" if theory is None else f" (model: {theory:.3g}{unit})"
                periods = f"{horizon} period{'s' * (horizon > 1)}"
                lines.append(f"  revision after {periods}: mean {mean:.2g}{unit}, RMS {rms:.3g}{unit}{expected}")
        for level, count, share in self.coverage.iter_rows():
            lines.append(
                f"  the {100 * level:g}% band held the latest estimate at {share:.0%} of {count} settled dates"
            )
        lines += [f"  note: {note}" for note in self.notes]
        lines.append("  tables: estimates, vintages, models, revisions, coverage, reliability, sliding_spans")
        return "\n".join(lines)

    @property
    def _count(self) -> int:
        return self._series.extent.stop - self._first

    @property
    def _in_percent(self) -> bool:
        return self.log or self.component == "deviation"

    @cached_property
    def _matrix(self) -> Array:
        """What the vintage of each date (rows) said about each date (columns), from the first vintage on."""
        return self._laid_out(self._vintages, list(range(self._first, self._first + self._count)), self._first)

    @cached_property
    def _bands(self) -> Array:
        bands = np.full((2, self._count), np.nan)
        for row, vintage in self._vintages.items():
            bands[:, row - self._first] = vintage.in_units(self.log).band
        return bands

    def _laid_out(self, made: dict[int, Vintage], ends: list[int], first: int) -> Array:
        matrix = np.full((len(ends), self._series.extent.stop - first), np.nan)
        for line, end in zip(matrix, ends, strict=True):
            if end in made:
                values = made[end].in_units(self.log).values[-(end + 1 - first) :]
                line[end + 1 - first - len(values) : end + 1 - first] = values
        return matrix

    def _scaled(self, x: Array) -> Array:
        return 100 * np.log(np.where(x > 0, x, np.nan)) if self.log and self.component != "deviation" else x


def history(result: Decomposition, component: str, start: Any, refit: str, level: float, known_model: bool) -> History:
    selector(component)
    if component == "observed":
        raise InputError('The observed series is never revised here. Choose a component, such as "cycle".')
    result.bands(component, level, known_model=known_model)  # refuses a bad option before the work begins

    def with_band(found: Decomposition) -> Vintage:
        _, _, _, lower, upper = found.bands(component, level, known_model=known_model).row(-1)
        band = (np.nan, np.nan) if lower is None or upper is None else (lower, upper)
        return vintage_of(found, component)._replace(band=band)

    method = Method(lambda found: vintage_of(found, component), with_band, level, is_model=True)
    return replay(result, component, {"The series": method}, start, refit)["The series"]


class Method(NamedTuple):
    """How to get an estimate from a vintage's decomposition: without a band, and with one of some `level`."""

    read: Callable[[Decomposition], Vintage]
    with_band: Callable[[Decomposition], Vintage] | None = None
    level: float | None = None
    is_model: bool = False


def replay(
    result: Decomposition, component: str, methods: dict[str, Method], start: Any, refit: str = "all"
) -> dict[str, History]:
    """Return the history of each method. They share one decomposition of each vintage and of each span."""
    series, rerun = result._solution.series, Rerun(result, refit)
    first, latest = first_row(series, start), result
    vintages: dict[str, dict[int, Vintage | AmbError]] = {name: {} for name in methods}
    spans: dict[str, dict[int, Vintage]] = {name: {} for name in methods}
    models: dict[int, tuple[bool, str, int]] = {}
    for rows in growing(series, first):
        found, row = attempt(rerun, rows), rows.stop - 1
        if isinstance(found, Decomposition):
            latest, models[row] = found, (found.log, orders_label(found.model), len(found._solution.design.outliers))
        elif rows == series.extent or (start is not None and row == first):
            raise type(found)(
                f"The vintage of {series.timeline.label(row)} cannot be made. {found}"
                + " Or give a later start." * (row == first)
            )
        for name, method in methods.items():
            read = method.with_band or method.read
            vintages[name][row] = found if isinstance(found, AmbError) else attempt(read, found)
    for rows in sliding(series):
        if isinstance(found := attempt(rerun, rows), Decomposition):
            for name, method in methods.items():
                if isinstance(span := attempt(method.read, found), Vintage):
                    spans[name][rows.stop - 1] = span

    histories = {}
    for name, method in methods.items():
        notes: list[str] = []
        made = successes(series, vintages[name], name, notes)
        if component in BASES and (count := sum(x.log != result.log for x in made.values())):
            units = "levels, and are given as factors" if result.log else "logs, and are given as amounts"
            notes.append(f"{count} of the {len(made)} vintages were modelled in {units}.")
        head = (component, result.log, method.level, tuple(notes), series, first, made, spans[name])
        weights, wait = _theory(latest, component, result.log, first) if method.is_model else (None, 1)
        histories[name] = History(*head, weights, wait, models)
    return histories


def _theory(latest: Decomposition, component: str, log: bool, first: int) -> tuple[Array, int]:
    """Return the latest model's ξ-weights on the scale of the revisions, and the periods that settle an estimate."""
    revisions, period = latest.revisions(component), latest._solution.series.timeline.period or 1
    in_percent = log or component == "deviation"
    scale = 100.0 if in_percent else 1.0
    if latest.log != in_percent:  # the typical level of the series converts between amounts and shares
        trend = latest._columns["trend"][first:]
        trend = trend[trend > 0] if (trend > 0).any() else np.array([np.nan])
        scale *= math.sqrt(np.mean(trend ** (-2.0 if in_percent else 2.0)))
    return scale * revisions.weights, min(max(revisions.periods(), 1), SETTLED_YEARS * period)
