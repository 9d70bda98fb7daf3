"""`Comparison`: the cycles of several filters beside the model-based one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from amb.components.units import DATA_UNITS, PERCENT
from amb.io.pandas_index import to_pandas
from amb.pickles import PickledByForm
from amb.realtime.reliability import RECORD, correlation, record
from amb.results.decomposition import Decomposition
from amb.results.history import History, replay_of
from amb.series import Series
from amb.support.checks import one_of
from amb.support.types import Array
from amb.turning import rules as turning
from amb.turning.phases import turn_table

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FREQUENCIES = 400
REAL_TIME = ("noise_to_signal", "correlation", "slope", "wrong_sign")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(PickledByForm):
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
        omega = frequencies(self._series)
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
        timeline = self._series.timeline
        tables = []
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

    def _record(self, common_final: Array | None) -> pl.DataFrame:
        """Set each method's real-time estimates against a common final estimate, or else against its own."""
        rows = []
        for name, history in self.histories.items():
            made = replay_of(history)
            real_time = made.scaled(made.matrix.diagonal())
            if common_final is None:
                final = np.append(made.scaled(made.latest)[:-1], np.nan)  # the last date has had no revision
            else:
                final = common_final[-made.count :]
            rows.append({"method": name, **record(real_time, final)})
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
        from amb.report.printed import comparison_text

        return comparison_text(self)


def frequencies(series: Series) -> Array:
    """Return frequencies from a wave of fifty years to one of two periods, evenly spaced in logs."""
    return np.geomspace(2 * np.pi / (50 * series.timeline.per_year), np.pi, FREQUENCIES)
