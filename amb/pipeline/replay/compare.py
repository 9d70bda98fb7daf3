"""`amb.compare`: the cycles of several filters beside the model-based one."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from amb import filters
from amb.algebra.compiled import Array
from amb.checks import switch
from amb.errors import AmbError, InputError, warn
from amb.filters import FilterResult
from amb.inference import turning
from amb.pipeline.choices.spec import CHOICES
from amb.pipeline.decompose import decompose
from amb.pipeline.replay.history import History, Method, replay
from amb.pipeline.replay.vintages import Vintage, attempt, first_row, vintage_of
from amb.pipeline.result import Decomposition
from amb.pipeline.tables import key_column, on_every_row
from amb.series import Series

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

MODEL = "model"
DEFAULT_METHODS = ("hp", "christiano_fitzgerald", "baxter_king", "hamilton", "beveridge_nelson")
FILTERS = {
    name: function
    for name in filters.__all__
    if inspect.isfunction(function := getattr(filters, name)) and "column" in inspect.signature(function).parameters
}
RESERVED = (MODEL, "date", "t", "omega", "period", "method")
FREQUENCIES = 400
REAL_TIME = ("noise_to_signal", "correlation", "slope", "wrong_sign")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Several cycles of one series, each under its method's name. That of `amb.decompose` is "model".

    With `log`, cycles and revisions are 100 times a log, so about percent of the trend; otherwise they are in the
    data's units. `inputs` says whether a method ran on the "observed" or the "adjusted" series, and `histories`
    holds each method's replay.
    """

    decomposition: Decomposition
    log: bool
    inputs: Mapping[str, str]
    histories: Mapping[str, History]
    notes: tuple[str, ...]
    _series: Series
    _cycles: dict[str, Array]
    _gains: dict[str, Array]
    _rule: str

    @property
    def cycles(self) -> pl.DataFrame:
        """`date`, and a column for each method: null where the method leaves the cycle undefined."""
        return self._series.table(on_every_row(self._series, self._cycles))

    @property
    def gains(self) -> pl.DataFrame:
        """`omega, period`, and the gain from the observed series to each cycle, seasonal adjustment included."""
        omega = _frequencies(self._series)
        return pl.DataFrame({"omega": omega, "period": 2 * np.pi / omega, **self._gains})

    @property
    def correlations(self) -> pl.DataFrame:
        """`method`, and its correlation with each method, over the dates that the two share."""
        cycles = self._cycles
        columns = {name: [_correlation(x, y) for y in cycles.values()] for name, x in cycles.items()}
        return pl.DataFrame({"method": list(cycles), **columns}, schema_overrides=dict.fromkeys(cycles, pl.Float64))

    @property
    def turning_points(self) -> pl.DataFrame:
        """`method, date, kind`, by one rule for all."""
        timeline, tables = self._series.timeline, []
        for name, cycle in self._cycles.items():
            turns = turning.turning_points(cycle, self._rule, timeline.period or 1)
            method = pl.Series("method", [name] * len(turns.at), dtype=pl.String)
            dates = key_column(timeline, self._series.extent.start + turns.at)
            tables.append(pl.DataFrame([method, dates, pl.Series("kind", turns.kinds, dtype=pl.String)]))
        return pl.concat(tables)

    @property
    def revisions(self) -> pl.DataFrame:
        """`method, count, mean, rms` of the latest less the real-time estimates, and the main reliability figures."""
        rows = []
        for name, history in self.histories.items():
            revision = history.estimates["revision"][:-1].drop_nulls().to_numpy()
            moments = (revision.mean(), np.sqrt(np.mean(revision**2))) if len(revision) else (None, None)
            measures = dict(history.reliability.select("statistic", "value").iter_rows())
            rows.append((name, len(revision), *moments, *map(measures.get, REAL_TIME)))
        schema = {"method": pl.String, "count": pl.Int64, **dict.fromkeys(("mean", "rms", *REAL_TIME), pl.Float64)}
        return pl.DataFrame(rows, schema=schema, orient="row")

    def to_pandas(self) -> "pandas.DataFrame":
        """Return `cycles` on the caller's own index."""
        return self._series.to_pandas(self.cycles)

    def plot(self, ax: "Axes | None" = None) -> Any:
        """Draw the cycles together."""
        from amb.report.plots import comparison_plot

        return comparison_plot(self, ax=ax)

    def __repr__(self) -> str:
        series, width = self._series, max(map(len, [*self._cycles, "method"]))
        subject = f" of {series.name!r}" if series.name else ""
        first, last = (series.timeline.label(row) for row in (series.extent.start, series.extent.stop - 1))
        lines = [
            f"Cycles{subject}, {first} to {last}, in {'percent' if self.log else 'the units of the data'}",
            f"  {'method':{width}}  {'input':8}{'latest':>11}{'sd':>11}{'with model':>12}{'RMS revision':>14}",
        ]
        rms = dict(self.revisions.select("method", "rms").iter_rows()) if self.histories else {}
        for name, cycle in self._cycles.items():
            known = cycle[~np.isnan(cycle)]
            sd, correlation = known.std() if len(known) else None, _correlation(cycle, self._cycles[MODEL])
            cells = zip((cycle[-1], sd, correlation, rms.get(name)), (11, 11, 12, 14), strict=True)
            text = "".join(f"{'-' if x is None or x != x else format(x, '.3g'):>{size}}" for x, size in cells)
            lines.append(f"  {name:{width}}  {self.inputs[name]:8}{text}")
        lines += [f"  note: {note}" for note in self.notes]
        lines.append("  tables: cycles, gains, correlations, turning_points, revisions")
        return "\n".join(lines)


def compare(
    data: Any,
    methods: Any = None,
    *,
    real_time: bool = True,
    real_time_from: Any = None,
    rule: str = "bry-boschan",
    **choices: Any,
) -> Comparison:
    """Run several filters beside the model-based cycle. Those with no seasonal of their own get the adjusted series.

    data            a series, or a result of `amb.decompose`
    methods         names from `amb.filters`, or a mapping from a name to its keywords or to a function. A keyword
                    "method" picks the filter where the name is a label. A function gets a table `date, value`, and
                    returns a filter's result or the cycle in the data's units
    real_time       False skips the replay; `real_time_from` is the date of its first vintage
    rule            how turning points are dated
    choices         the keywords of `amb.decompose`
    """
    turning.check_rule(rule)
    real_time = switch("real_time", real_time)
    runners = {name: _runner(name, how) for name, how in _named(methods).items()}
    result = _decomposition(data, choices)
    series, notes = result._solution.series, list(result.notes)
    omega, models = _frequencies(series), result.models
    adjustment = models.estimator("adjusted").gain(omega)
    cycles, inputs = {MODEL: vintage_of(result, "cycle")}, {MODEL: "observed"}
    gains = {MODEL: models.estimator("cycle").gain(omega) if models.cycle else np.zeros(len(omega))}
    for name, runner in list(runners.items()):
        if isinstance(output := attempt(runner.run, result), AmbError):
            if methods is not None:
                raise type(output)(f"In the method {name!r}: {output}")
            notes.append(f"{name} is left out. {output}")
            warn(notes[-1])
            del runners[name]
            continue
        cycles[name], inputs[name] = runner.vintage(result, output), runner.input
        if isinstance(output, FilterResult):
            gains[name] = output.gain(omega) * (adjustment if runner.input == "adjusted" else 1.0)
            notes += [f"{name}: {note}" for note in output.notes]

    histories: dict[str, History] = {}
    if (
        real_time
        and real_time_from is None
        and isinstance(short := attempt(partial(first_row, series), None), AmbError)
    ):
        notes.append(f"There are no real-time revisions. {short}")
    elif real_time:
        readers = {MODEL: Method(partial(vintage_of, component="cycle"), is_model=True)}
        readers |= {name: Method(runner) for name, runner in runners.items()}
        histories = replay(result, "cycle", readers, real_time_from)
        notes += dict.fromkeys(note for history in histories.values() for note in history.notes)
    scaled = {name: _on_common_scale(cycle, result) for name, cycle in cycles.items()}
    return Comparison(result, result.log, inputs, histories, tuple(notes), series, scaled, gains, rule)


@dataclass(frozen=True)
class _Runner:
    """A filter with its keywords, or without them the user's own function, and the column that it is run on."""

    function: Callable[..., Any]
    keywords: Mapping[str, Any] | None
    input: str

    def __call__(self, result: Decomposition) -> Vintage:
        return self.vintage(result, self.run(result))

    def run(self, result: Decomposition) -> FilterResult | Array:
        series = replace(result._solution.series, values=result._columns[self.input], notes=())
        rows = series.extent
        if self.keywords is not None:
            return self.function(series, **{"log": result.log and np.nanmin(series.values) > 0, **self.keywords})
        output = self.function(series.table({"value": series.values[rows].copy()}, rows.start))
        try:
            cycle = output._columns["cycle"] if isinstance(output, FilterResult) else np.asarray(output, dtype=float)
        except (TypeError, ValueError):
            cycle = np.empty(0)
        if cycle.shape != (rows.stop - rows.start,) or np.isinf(cycle).any():
            raise InputError(
                f"The function must return a filter's result, or the cycle as {rows.stop - rows.start} finite values, "
                f"one for each row. It returned a {type(output).__name__} that is neither."
            )
        return output if isinstance(output, FilterResult) else cycle

    def vintage(self, result: Decomposition, output: FilterResult | Array) -> Vintage:
        if isinstance(output, FilterResult):
            cycle, trend = (output._in_units(output._columns[name]) for name in ("cycle", "trend"))
            return Vintage(cycle, output.log, trend)
        return Vintage(output, False, result._columns[self.input][result._solution.series.extent] - output)


def _named(methods: Any) -> Mapping[Any, Any]:
    if isinstance(methods, Mapping):
        return methods
    items = DEFAULT_METHODS if methods is None else methods if isinstance(methods, list | tuple) else [methods]
    named = {item if isinstance(item, str) else getattr(item, "__name__", repr(item)): item for item in items}
    if len(named) < len(items):
        raise InputError('Two methods have the same name. Label them in a mapping, as in {"mine": function}.')
    return named


def _runner(name: Any, how: Any) -> _Runner:
    if not isinstance(name, str) or name in RESERVED:
        raise InputError(f"{name!r} cannot name a method. Use any text but {', '.join(RESERVED)}.")
    keywords: dict[str, Any] = {}
    if isinstance(how, partial) and how.func in FILTERS.values() and not how.args:
        how, keywords = how.func, dict(how.keywords)
    if callable(how) and how not in FILTERS.values():
        return _Runner(how, None, "adjusted")
    if how is None or isinstance(how, Mapping):
        keywords = dict(how or {})
        how = keywords.pop("method", name)
    method = how.__name__ if callable(how) else how
    if not isinstance(method, str) or method not in FILTERS:
        raise InputError(
            f"There is no filter {method!r}. Choose from {', '.join(FILTERS)}, or label one as in "
            '{"smooth": {"method": "hp", "lamb": 400000}}.'
        )
    accepted = [
        x for x in list(inspect.signature(FILTERS[method]).parameters)[1:] if x not in ("period", "start", "column")
    ]
    if unknown := [key for key in keywords if key not in accepted]:
        raise InputError(f"{method} takes no {unknown[0]!r} here. Choose from {', '.join(accepted)}.")
    is_seasonal = method in ("x11", "hp_x11") or keywords.get("seasonal")
    return _Runner(FILTERS[method], keywords, "observed" if is_seasonal else "adjusted")


def _decomposition(data: Any, choices: dict[str, Any]) -> Decomposition:
    if unknown := choices.keys() - {*CHOICES, "period", "start", "column", "spec"}:
        raise InputError(f"{min(unknown)}= is a keyword of neither compare nor decompose. A filter's go in `methods`.")
    if not isinstance(data, Decomposition):
        return decompose(data, **choices)
    if choices:
        raise InputError(f"{min(choices)}= cannot change a result that is made. Pass the series, or leave it out.")
    return data


def _on_common_scale(cycle: Vintage, result: Decomposition) -> Array:
    """Return the cycle in percent or in the data's units. One that is mere rounding is zero, and never turns."""
    values = cycle.in_units(result.log).values
    values = 100 * np.log(np.where(values > 0, values, np.nan)) if result.log else values
    size = 100.0 if result.log else np.nanmax(np.abs(result._solution.y))
    return values if (np.abs(values) > 1e-11 * size).any() else values * 0.0


def _frequencies(series: Series) -> Array:
    """Return frequencies from a wave of fifty years to one of two periods, evenly spaced in logs."""
    return np.geomspace(2 * np.pi / (50 * (series.timeline.period or 1)), np.pi, FREQUENCIES)


def _correlation(x: Array, y: Array) -> float | None:
    both = ~np.isnan(x + y)
    if np.count_nonzero(both) < 3 or not (np.ptp(x[both]) and np.ptp(y[both])):
        return None
    return float(np.corrcoef(x[both] / np.ptp(x[both]), y[both] / np.ptp(y[both]))[0, 1])
