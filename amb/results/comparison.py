"""`amb.compare`: the cycles of several filters beside the model-based one."""

from __future__ import annotations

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
from amb.realtime.replay import replay
from amb.realtime.revision_sources import data_vintages
from amb.realtime.run_vintages import Method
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
    """Several estimates of the cycle of one series, from ``amb.compare``. Printing it shows them side by side.

    Each cycle goes by the name of its method. That of ``amb.decompose`` is "model". Cycles and revisions are in
    ``unit``.

    Attributes
    ----------
    decomposition : Decomposition
        The model's result.
    log : bool
        Whether the model is in logs.
    inputs : mapping
        For each method, the series that it ran on: "observed" or "adjusted". A cycle that you supplied is "outside".
    histories : mapping
        The ``History`` of each method. It is empty with ``real_time=False``.
    notes : tuple of str
        Sentences on the model, the filters and the replay.

    Examples
    --------
    >>> comparison = amb.compare(amb.datasets.load("us_gdp"), ["hp", "hamilton"], real_time=False)
    >>> comparison.inputs
    {'model': 'observed', 'hp': 'adjusted', 'hamilton': 'adjusted'}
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
        """The unit of the cycles and their revisions: "percent" wherever ``growth`` is in percent, or "data units".

        "percent" is 100 times the log of a factor, which is close to percent of the trend.

        Examples
        --------
        >>> comparison = amb.compare(amb.datasets.load("us_gdp"), ["hp", "hamilton"], real_time=False)
        >>> comparison.unit
        'percent'
        """
        return PERCENT if self.log or self._levels_in_percent else DATA_UNITS

    @property
    def cycles(self) -> pl.DataFrame:
        """The table of the cycles, in ``unit``.

        Returns
        -------
        polars.DataFrame
            ``date``, and a column for each method. It is null where the method gives no estimate.

        Examples
        --------
        >>> comparison = amb.compare(amb.datasets.load("us_gdp"), ["hp", "hamilton"], real_time=False)
        >>> comparison.cycles.columns
        ['date', 'model', 'hp', 'hamilton']
        """
        return self._series.table(self._series.on_every_row(self._cycles))

    @property
    def gains(self) -> pl.DataFrame:
        """The table of the gains: the share of a wave in the observed series that each method passes to its cycle.

        The gains include any seasonal adjustment.

        Returns
        -------
        polars.DataFrame
            The frequency ``omega`` in radians, the wave's ``period`` in observations, and a column for each filter.

        Examples
        --------
        >>> comparison = amb.compare(amb.datasets.load("us_gdp"), ["hp", "hamilton"], real_time=False)
        >>> round(comparison.gains["hp"][-1], 2)
        1.0
        """
        omega = _frequencies(self._series)
        return pl.DataFrame({"omega": omega, "period": 2 * np.pi / omega, **self._gains})

    @property
    def correlations(self) -> pl.DataFrame:
        """The table of the correlations between the cycles, each over the dates that the two share.

        Returns
        -------
        polars.DataFrame
            ``method``, and a column for each method.

        Examples
        --------
        >>> comparison = amb.compare(amb.datasets.load("us_gdp"), ["hp", "hamilton"], real_time=False)
        >>> round(comparison.correlations.filter(method="hp")["hamilton"].item(), 1)
        0.7
        """
        cycles = self._cycles
        columns = {name: [correlation(x, y) for y in cycles.values()] for name, x in cycles.items()}
        return pl.DataFrame({"method": list(cycles), **columns}, schema_overrides=dict.fromkeys(cycles, pl.Float64))

    @property
    def turning_points(self) -> pl.DataFrame:
        """The table of the peaks and troughs of each cycle, all dated by the ``rule`` of ``amb.compare``.

        Returns
        -------
        polars.DataFrame
            ``method``, ``date``, and ``kind``, which is "peak" or "trough".

        Examples
        --------
        >>> comparison = amb.compare(amb.datasets.load("us_gdp"), ["hp", "hamilton"], real_time=False)
        >>> print(comparison.turning_points.filter(method="hp", kind="trough")["date"][-1])
        2020-04-01
        """
        timeline, tables = self._series.timeline, []
        for name, cycle in self._cycles.items():
            turns = turning.turning_points(cycle, self._rule, timeline.per_year)
            table = turn_table(turns, timeline, self._series.extent.start)
            tables.append(table.select(pl.lit(name).alias("method"), pl.all()))
        return pl.concat(tables)

    @property
    def revisions(self) -> pl.DataFrame:
        """The table of how far each method's real-time estimates were revised.

        Returns
        -------
        polars.DataFrame
            ``method``; the ``count``, ``mean`` and root mean square ``rms`` of the latest less the real-time
            estimates, in ``unit``; and ``noise_to_signal``, ``correlation``, ``slope`` and ``wrong_sign``, as in
            ``History.reliability``. A filter with no estimate at the last date, such as Baxter-King, has nulls.

        Examples
        --------
        >>> comparison = amb.compare(amb.datasets.load("uk_gas"), ["hp"], real_time_from="1984Q1")
        >>> comparison.revisions.select("method", "count").rows()
        [('model', 11), ('hp', 11)]
        """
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
        """The table of Orphanides and van Norden, which sets each method's real-time estimates against its final ones.

        Returns
        -------
        polars.DataFrame
            - ``method``.
            - ``count``, ``mean``, ``sd``, ``rms``, ``min`` and ``max`` of the revisions, in ``unit``, and ``ar``, their
              first autocorrelation.
            - ``cor``: the correlation of the real-time and the final estimates.
            - ``ns`` and ``nsr``: the ``sd`` and the ``rms`` of the revisions, over the final estimates' sd.
            - ``opsign``: the share of dates at which the two estimates have opposite signs.
            - ``xsize``: the share at which the revision is larger than the final estimate.

        References
        ----------
        Orphanides and van Norden (2002).

        Examples
        --------
        >>> comparison = amb.compare(amb.datasets.load("uk_gas"), ["hp"], real_time_from="1984Q1")
        >>> comparison.reliability["method"].to_list()
        ['model', 'hp']
        """
        return self._record(None)

    def against(self, name: str) -> pl.DataFrame:
        """Return ``reliability`` with one cycle, such as an official output gap, as the final estimate of every method.

        Parameters
        ----------
        name : str
            The method whose latest cycle counts as final.

        Returns
        -------
        polars.DataFrame
            The columns of ``reliability``.

        Examples
        --------
        >>> comparison = amb.compare(amb.datasets.load("uk_gas"), ["hp"], real_time_from="1984Q1")
        >>> comparison.against("model").select("method", "count").rows()
        [('model', 12), ('hp', 12)]
        """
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

    def to_pandas(self) -> pandas.DataFrame:
        """Return ``cycles`` on the pandas index of your data.

        Returns
        -------
        pandas.DataFrame
            A column for each method.

        Examples
        --------
        >>> comparison = amb.compare(amb.datasets.load("us_gdp"), ["hp", "hamilton"], real_time=False)
        >>> list(comparison.to_pandas().columns)
        ['model', 'hp', 'hamilton']
        """
        return to_pandas(self._series, self.cycles)

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw the cycles together.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> comparison = amb.compare(amb.datasets.load("us_gdp"), ["hp", "hamilton"], real_time=False)
        >>> comparison.plot().savefig("cycles.png")
        """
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
    """Estimate the cycle of a series by several filters and by the model, and compare their revisions.

    A filter with no seasonal of its own runs on the model's adjusted series. Named filters run in logs if the model is
    in logs.

    Parameters
    ----------
    data : Series, frame, path, amb.Vintages or Decomposition
        What ``amb.decompose`` takes, or its result.
    methods : list of str, or mapping, optional
        Names from ``amb.filters``. The default is "hp", "christiano_fitzgerald", "baxter_king", "hamilton" and
        "beveridge_nelson". A mapping gives each name one of these:

        - The filter's keywords, or None. The keyword "method" picks the filter if the name is a label of your own.
        - A function. It gets a table of ``date`` and ``value``, and returns a filter's result or the cycle in the
          units of the data.
        - An outside cycle, such as an official output gap, as a dated series or as ``amb.Vintages``. It is in percent
          wherever growth is.
    real_time : bool, default True
        Whether to replay each method in real time, which takes most of the time.
    real_time_from : str or date, optional
        The last date of the replay's first vintage. The default is that of ``Decomposition.history``.
    rule : {"amplitude", "bry-boschan", "kaiser-maravall"}, default "amplitude"
        How turning points are dated, as in ``Decomposition.turning_points``.
    **choices
        The keywords of ``amb.decompose``.

    Returns
    -------
    Comparison
        Print it for the main figures. Its tables include ``cycles``, ``correlations`` and ``reliability``.

    References
    ----------
    Orphanides and van Norden (2002). Mohr (2005).

    Examples
    --------
    >>> methods = {"hp": None, "smooth": {"method": "hp", "lamb": 400_000}}
    >>> amb.compare(amb.datasets.load("us_gdp"), methods, real_time=False).cycles.columns
    ['date', 'model', 'hp', 'smooth']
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
    if (
        real_time
        and real_time_from is None
        and isinstance(short := attempt(partial(data_vintages, fitted), None), AmbError)
    ):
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
