"""`amb.compare`: the cycles of several filters beside the model-based one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from amb.components.units import DATA_UNITS, PERCENT
from amb.errors import AmbError, InputError
from amb.filters import FilterResult
from amb.io.pandas_index import to_pandas
from amb.realtime.methods import MODEL, Outside, is_outside, make_runner, named
from amb.realtime.reliability import RECORD, correlation, record
from amb.realtime.replay import Method, replay
from amb.realtime.revision_sources import editions
from amb.realtime.windows import Vintage, attempt, vintage_of
from amb.results.decompose import decompose
from amb.results.decomposition import Decomposition, fitted_of
from amb.results.history import History, history_of, replay_of
from amb.series import Series
from amb.spec.spec import CHOICES
from amb.support.checks import one_of, switch
from amb.support.notes import Notes
from amb.support.types import Array, Data, Rule, When
from amb.turning import rules as turning
from amb.turning.phases import turn_table

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FREQUENCIES = 400
REAL_TIME = ("noise_to_signal", "correlation", "slope", "wrong_sign")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Several cycles of one series, each under its method's name. That of `amb.decompose` is "model".

    Cycles and revisions are in `unit`, which follows that of `growth`. "percent" is 100 times the log of a factor, so
    about percent of the trend. `log` says whether the model is in logs. `inputs` says whether a method ran on the
    "observed" or the "adjusted" series, or came from "outside", and `histories` holds each method's replay.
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
    _levels_in_percent: bool = False

    @property
    def unit(self) -> str:
        """The unit of the cycles and their revisions: "percent" or "data units"."""
        return PERCENT if self.log or self._levels_in_percent else DATA_UNITS

    @property
    def cycles(self) -> pl.DataFrame:
        """`date`, and a column for each method: null where the method leaves the cycle undefined."""
        return self._series.table(self._series.on_every_row(self._cycles))

    @property
    def gains(self) -> pl.DataFrame:
        """`omega, period`, and the gain from the observed series to each cycle, seasonal adjustment included."""
        omega = _frequencies(self._series)
        return pl.DataFrame({"omega": omega, "period": 2 * np.pi / omega, **self._gains})

    @property
    def correlations(self) -> pl.DataFrame:
        """`method`, and its correlation with each method, over the dates that the two share."""
        cycles = self._cycles
        columns = {name: [correlation(x, y) for y in cycles.values()] for name, x in cycles.items()}
        return pl.DataFrame({"method": list(cycles), **columns}, schema_overrides=dict.fromkeys(cycles, pl.Float64))

    @property
    def turning_points(self) -> pl.DataFrame:
        """`method, date, kind`, by one rule for all."""
        timeline, tables = self._series.timeline, []
        for name, cycle in self._cycles.items():
            turns = turning.turning_points(cycle, self._rule, timeline.per_year)
            table = turn_table(turns, timeline, self._series.extent.start)
            tables.append(table.select(pl.lit(name).alias("method"), pl.all()))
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

    @property
    def reliability(self) -> pl.DataFrame:
        """`method, count, mean, sd, rms, min, max, ar, cor, ns, nsr, opsign, xsize` of Orphanides and van Norden."""
        return self._record(None)

    def against(self, name: str) -> pl.DataFrame:
        """Return `reliability` with one cycle, such as an official output gap, as the final estimate of them all."""
        return self._record(self._cycles[one_of("name", name, *self._cycles)])

    def _record(self, final: Array | None) -> pl.DataFrame:
        rows = []
        for name, made in ((name, replay_of(history)) for name, history in self.histories.items()):
            real_time = made.scaled(made.matrix.diagonal())
            # The last date has had no revision.
            last = np.append(made.scaled(made.latest)[:-1], np.nan) if final is None else final[-made.count :]
            rows.append({"method": name, **record(real_time, last)})
        schema = {"method": pl.String, "count": pl.Int64, **dict.fromkeys(RECORD, pl.Float64)}
        return pl.DataFrame(rows, schema=schema).fill_nan(None)

    def to_pandas(self) -> "pandas.DataFrame":
        """Return `cycles` on the caller's own index."""
        return to_pandas(self._series, self.cycles)

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the cycles together."""
        from amb.report.plots import comparison_plot

        return comparison_plot(self, ax=ax)

    def __repr__(self) -> str:
        series, width = self._series, max(map(len, [*self._cycles, "method"]))
        subject = f" of {series.name!r}" if series.name else ""
        first, last = (series.timeline.label(row) for row in (series.extent.start, series.extent.stop - 1))
        lines = [
            f"Cycles{subject}, {first} to {last}, in {PERCENT if self.unit == PERCENT else 'the units of the data'}",
            f"  {'method':{width}}  {'input':8}{'latest':>11}{'sd':>11}{'with model':>12}{'RMS revision':>14}",
        ]
        rms = dict(self.revisions.select("method", "rms").iter_rows()) if self.histories else {}
        for name, cycle in self._cycles.items():
            known = cycle[~np.isnan(cycle)]
            sd, with_model = known.std() if len(known) else None, correlation(cycle, self._cycles[MODEL])
            cells = zip((cycle[-1], sd, with_model, rms.get(name)), (11, 11, 12, 14), strict=True)
            text = "".join(f"{'-' if x is None or x != x else format(x, '.3g'):>{size}}" for x, size in cells)
            lines.append(f"  {name:{width}}  {self.inputs[name]:8}{text}")
        lines += [f"  note: {note}" for note in self.notes]
        lines.append("  tables: cycles, gains, correlations, turning_points, revisions, reliability")
        return "\n".join(lines)


def compare(
    data: Data,
    methods: str | Callable[..., Any] | Sequence[str | Callable[..., Any]] | Mapping[str, Any] | None = None,
    *,
    real_time: bool = True,
    real_time_from: When | None = None,
    rule: Rule = "amplitude",
    **choices: Any,
) -> Comparison:
    """Run several filters beside the model-based cycle. Those with no seasonal of their own get the adjusted series.

    data            a series, its `amb.Vintages`, or a result of `amb.decompose`
    methods         names from `amb.filters`, or a mapping from a name to its keywords or to a function. A keyword
                    "method" picks the filter where the name is a label. A function gets a table `date, value`, and
                    returns a filter's result or the cycle in the data's units. A name may also map to an outside
                    cycle, as a dated series or its vintages: in percent if growth is
    real_time       False skips the replay; `real_time_from` is the date of its first vintage
    rule            how turning points are dated
    choices         the keywords of `amb.decompose`
    """
    one_of("rule", rule, *turning.RULES)
    real_time = switch("real_time", real_time)
    given = named(methods)
    runners = {name: make_runner(name, how) for name, how in given.items() if not is_outside(how)}
    result = _decomposition(data, choices)
    fitted = fitted_of(result)
    series, notes = fitted.series, Notes(result.notes)
    percent = result.log or fitted.growth_in_percent
    omega, own_method = _frequencies(series), fitted.solution.method
    adjustment = own_method.gain("adjusted", omega)
    cycles, inputs = {MODEL: vintage_of(fitted, "cycle")}, {MODEL: "observed"}
    gains = {MODEL: own_method.gain("cycle", omega)}
    for name, runner in list(runners.items()):
        if isinstance(output := attempt(runner.run, fitted), AmbError):
            if methods is not None:
                raise type(output)(f"In the method {name!r}: {output}")
            notes.alert(f"{name} is left out. {output}")
            del runners[name]
            continue
        cycles[name], inputs[name] = runner.vintage(fitted, output), runner.input
        if isinstance(output, FilterResult):
            gains[name] = output.gain(omega) * (adjustment if runner.input == "adjusted" else 1.0)
            notes.sentences += [f"{name}: {note}" for note in output.notes]

    outside = {name: Outside.of(name, how, fitted.series, percent) for name, how in given.items() if is_outside(how)}
    cycles |= {name: x.latest for name, x in outside.items()}
    inputs |= dict.fromkeys(outside, "outside")

    histories: dict[str, History] = {}
    if real_time and real_time_from is None and isinstance(short := attempt(partial(editions, fitted), None), AmbError):
        notes.add(f"There are no real-time revisions. {short}")
    elif real_time:
        readers = {MODEL: Method(partial(vintage_of, component="cycle"), is_model=True)}
        readers |= {name: Method(runner) for name, runner in runners.items()}
        readers |= {name: Method(x, is_outside=True) for name, x in outside.items() if x.releases}
        for name, made in replay(fitted, "cycle", readers, real_time_from, as_factors=percent).items():
            histories[name] = history_of(replace(made, final=cycles[name]) if name in outside else made)
        notes.sentences += dict.fromkeys(note for history in histories.values() for note in history.notes)
    scaled = {name: _on_common_scale(cycle, result, percent) for name, cycle in cycles.items()}
    return Comparison(result, result.log, inputs, histories, notes.announce(), series, scaled, gains, rule, percent)


def _decomposition(data: Any, choices: dict[str, Any]) -> Decomposition:
    if unknown := choices.keys() - {*CHOICES, "period", "start", "column", "spec", "projection"}:
        raise InputError(f"{min(unknown)}= is a keyword of neither compare nor decompose. A filter's go in `methods`.")
    if not isinstance(data, Decomposition):
        return decompose(data, **choices)
    if choices:
        raise InputError(f"{min(choices)}= cannot change a result that is made. Pass the series, or leave it out.")
    return data


def _on_common_scale(cycle: Vintage, result: Decomposition, percent: bool) -> Array:
    """Return the cycle in percent or in the data's units. One that is mere rounding is zero, and never turns."""
    values = cycle.in_units(percent).values
    values = 100 * np.log(np.where(values > 0, values, np.nan)) if percent else values
    size = 100.0 if percent else np.nanmax(np.abs(fitted_of(result).solution.y))
    return values if (np.abs(values) > 1e-11 * size).any() else values * 0.0


def _frequencies(series: Series) -> Array:
    """Return frequencies from a wave of fifty years to one of two periods, evenly spaced in logs."""
    return np.geomspace(2 * np.pi / (50 * series.timeline.per_year), np.pi, FREQUENCIES)
