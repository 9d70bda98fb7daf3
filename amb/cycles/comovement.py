"""`amb.comovement`: the stylised facts of many cycles against a reference."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
import polars as pl

from amb.cycles.gather import Cycle, cycle_of, results_of, rows_of_span, series_behind
from amb.diagnostics.correlations import (
    Estimate,
    concordance,
    cross_correlations,
    effective_share,
    interval,
    lead,
)
from amb.errors import InputError
from amb.pickles import PickledByForm
from amb.series import Series
from amb.support.checks import between, one_of, switch, whole
from amb.support.notes import Notes
from amb.support.types import Array, Data, When
from amb.support.wording import quote

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The least that a series must share with the reference.
FEWEST_DATES = 12
FEWEST_YEARS = 3
USUAL_LAGS = (2, 52)  # the least and the most by default, which is otherwise a year
MOST_LAGS = 400


@dataclass(frozen=True, eq=False, repr=False)
class Comovement(PickledByForm):
    """How the cycles of several series move with that of a reference, from ``amb.comovement``.

    Each series is compared over the dates that it shares with the reference.

    Attributes
    ----------
    reference : str
        The name of the reference series.
    component : str
        What was compared: "cycle" or "deviation".
    level : float
        The coverage of the intervals.
    moments : polars.DataFrame
        A row for each series, with the reference first:

        - ``series``, the number of ``observations``, and the ``unit`` of its cycle.
        - ``sd``, ``relative_sd`` and ``autocorrelation``: its standard deviation, that over the reference's, and its
          first autocorrelation.
        - ``correlation``, ``lower`` and ``upper``: its correlation with the reference, and the interval.
        - ``concordance`` and ``concordance_p``: the share of dates at which both are in an expansion or both in a
          recession, and its p-value.
        - ``lead`` and ``lead_p``: a partial correlation that is positive if the series leads, and its p-value.
        - ``peak_lag``: the lag of the largest correlation, in periods. It has no test.
    correlations : polars.DataFrame
        ``series``, ``lag``, ``correlation``, ``lower`` and ``upper``: the series at t + lag with the reference at t.
        A series that leads has its largest correlation at a negative lag.
    cycles : polars.DataFrame
        ``series``, ``date``, ``value`` and ``used``: each cycle on the dates of the reference, and whether that value
        counts in the figures.
    notes : tuple of str
        Sentences on the series and dates that were left out.

    Examples
    --------
    >>> gdp = amb.datasets.load("us_gdp")
    >>> results = {"model": amb.decompose(gdp), "hp": amb.filters.hp(gdp, log=True)}
    >>> facts = amb.comovement(results, "model")
    >>> round(facts.moments["correlation"][1], 1)
    1.0
    """

    reference: str
    component: str
    level: float
    moments: pl.DataFrame
    correlations: pl.DataFrame
    cycles: pl.DataFrame
    notes: tuple[str, ...]
    _series: Series  # the reference's cycle, on its timeline

    def summary(self) -> str:
        """Return the table of moments as text, with a key to its columns.

        Returns
        -------
        str
            The text that printing the result shows.

        Examples
        --------
        >>> gdp = amb.datasets.load("us_gdp")
        >>> results = {"model": amb.decompose(gdp), "hp": amb.filters.hp(gdp, log=True)}
        >>> facts = amb.comovement(results, "model")
        >>> print(facts.summary().splitlines()[0])
        The cycle of model and 1 more: 1970Q1 to 2025Q3
        """
        from amb.report.comovement import summary

        return summary(self, self._series)

    def plot(self, series: str | Iterable[str] | None = None, *, ax: Axes | Iterable[Axes] | None = None) -> Figure:
        """Draw the cycles, their correlations by lag, and each correlation with its interval.

        Parameters
        ----------
        series : str or list of str, optional
            The series to draw. By default those that correlate most with the reference.
        ax : matplotlib Axes, or one for each panel, optional
            Where to draw. A single Axes gets the correlations by lag. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> gdp = amb.datasets.load("us_gdp")
        >>> results = {"model": amb.decompose(gdp), "hp": amb.filters.hp(gdp, log=True)}
        >>> facts = amb.comovement(results, "model")
        >>> facts.plot().savefig("comovement.png")
        """
        from amb.report.plots.comovement import comovement

        return comovement(self, self._series, series).figure(ax)

    def __repr__(self) -> str:
        return self.summary()


def comovement(
    data: Data,
    reference: str,
    *,
    component: Literal["cycle", "deviation"] = "cycle",
    lags: int | None = None,
    episodes: bool = False,
    span: Sequence[When | None] | None = None,
    level: float = 0.95,
) -> Comovement:
    """Compare the volatility and the timing of many cycles with those of a reference.

    Filtered series correlate by chance far more often than the usual limits say (Kaiser and Maravall 1999,
    section 4). These intervals and tests allow for that.

    Parameters
    ----------
    data : Batch, mapping or table
        A batch; a mapping of names to results of ``amb.decompose`` or of ``amb.filters``; or what
        ``amb.decompose_many`` takes, which is then decomposed automatically. All the series must have one frequency.
    reference : str
        The name of the series with which the others are compared.
    component : {"cycle", "deviation"}, default "cycle"
        It is in percent of the trend where the series grows in percent, and otherwise in the data's units.
    lags : int, optional
        The furthest lag of the correlations, either way. By default a year, and 52 periods at most.
    episodes : bool, default False
        Whether to keep the dates at which either series has a shock in that component. A shock that they share,
        such as that of 2020, makes unrelated cycles correlate, and the intervals then fail.
    span : (first, last), optional
        The dates to compare. Either may be None. The cycles are still those of the whole series.
    level : float, default 0.95
        The chance that an interval holds the true correlation.

    Returns
    -------
    Comovement
        With the tables ``moments``, ``correlations`` and ``cycles``, and ``summary()`` and ``plot()``.

    References
    ----------
    Kaiser and Maravall (1999), section 4. Harding and Pagan (2002), for concordance.

    Examples
    --------
    >>> gdp = amb.datasets.load("us_gdp")
    >>> results = {"model": amb.decompose(gdp), "hp": amb.filters.hp(gdp, log=True)}
    >>> bool(amb.comovement(results, "model").moments["lower"][1] > 0.8)
    True
    """
    one_of("component", component, "cycle", "deviation")
    episodes = switch("episodes", episodes)
    level = between("level", level, 0, 1)
    if lags is not None:
        lags = whole("lags", lags, 0)
    reference = str(reference)
    notes = Notes()

    results = results_of(data, reference, notes)
    timeline = series_behind(results[reference]).timeline
    rows = rows_of_span(series_behind(results[reference]), span)
    names = [reference, *(name for name in results if name != reference)]
    cycles = {name: cycle_of(name, results[name], component, episodes, timeline, rows) for name in names}
    base = cycles[reference]
    _require_shared_dates(cycles, base, timeline.per_year)
    lags = _furthest_lag(lags, rows.stop - rows.start, timeline.per_year)
    pairs = {name: _compared(cycle, base, lags, level) for name, cycle in cycles.items()}

    shocks = np.flatnonzero(np.isnan(base.values) & ~np.isnan(base.with_shocks))
    if len(shocks):
        notes.add(f"The reference has a shock at {timeline.describe(rows.start + shocks)}. Those dates are left out.")
    if episodes:
        notes.add(
            "Shocks are kept. If two series share one, their intervals are too narrow and their p-values too low."
        )
    series = Series(np.pad(base.with_shocks, (rows.start, 0), constant_values=np.nan), timeline, reference)
    return Comovement(
        reference=reference,
        component=component,
        level=level,
        moments=_moments(pairs),
        correlations=_correlations(pairs, lags),
        cycles=_cycles(cycles, series, rows),
        notes=notes.announce(),
        _series=series,
    )


def _require_shared_dates(cycles: dict[str, Cycle], reference: Cycle, per_year: int) -> None:
    fewest = max(FEWEST_DATES, FEWEST_YEARS * per_year)
    for name, cycle in cycles.items():
        shared = np.count_nonzero(~np.isnan(cycle.values) & ~np.isnan(reference.values))
        if shared < fewest:
            raise InputError(
                f"{quote(name)} has {shared} dates in common with the reference, and at least {fewest} are needed. "
                "Leave it out, or give a longer span."
            )


def _furthest_lag(lags: int | None, dates: int, per_year: int) -> int:
    """Return the default of `lags`, or check the caller's."""
    if lags is None:
        return int(np.clip(per_year, *USUAL_LAGS))
    most = min(MOST_LAGS, dates // 2)
    if lags > most:
        raise InputError(f"lags={lags} is too many for {dates:,} dates. Give {most} at most.")
    return lags


class _Pair(NamedTuple):
    """A cycle against the reference: its row of `moments`, and its correlations by lag with their two limits."""

    moments: dict[str, Any]
    by_lag: Array


def _compared(cycle: Cycle, reference: Cycle, lags: int, level: float) -> _Pair:
    """Compare a cycle with the reference, over the dates at which both have a value."""
    known = ~np.isnan(cycle.values) & ~np.isnan(reference.values)
    x = np.where(known, cycle.values, np.nan)
    y = np.where(known, reference.values, np.nan)
    correlations, pairs = cross_correlations(x, y, lags)
    lower, upper = interval(correlations, pairs * effective_share(x, y), level)
    leads = lead(x, y)
    (autocorrelation,), _ = cross_correlations(x[1:], x[:-1], 0)
    in_phase = concordance(cycle.phase, reference.phase)
    if cycle is reference:  # there is nothing to test
        in_phase = Estimate(in_phase.value)
    sd, sd_of_reference = (float(values[known].std(ddof=1)) for values in (x, y))
    moments = {
        "sd": sd,
        "relative_sd": sd / sd_of_reference if sd_of_reference else np.nan,
        "autocorrelation": autocorrelation,
        "correlation": correlations[lags],
        "lower": lower[lags],
        "upper": upper[lags],
        "concordance": in_phase.value,
        "concordance_p": in_phase.p_value,
        "lead": leads.value,
        "lead_p": leads.p_value,
        "peak_lag": int(np.nan_to_num(np.abs(correlations)).argmax()) - lags,
        "observations": int(known.sum()),
        "unit": cycle.unit,
    }
    return _Pair(moments, np.array([correlations, lower, upper]))


def _moments(pairs: dict[str, _Pair]) -> pl.DataFrame:
    return pl.DataFrame([{"series": name, **pair.moments} for name, pair in pairs.items()]).fill_nan(None)


def _correlations(pairs: dict[str, _Pair], lags: int) -> pl.DataFrame:
    correlation, lower, upper = np.hstack([pair.by_lag for pair in pairs.values()])
    columns = {
        "series": _each_repeated(list(pairs), 2 * lags + 1),
        "lag": np.tile(np.arange(-lags, lags + 1), len(pairs)),
        "correlation": correlation,
        "lower": lower,
        "upper": upper,
    }
    return pl.DataFrame(columns, nan_to_null=True)


def _cycles(cycles: dict[str, Cycle], reference: Series, rows: slice) -> pl.DataFrame:
    dates = np.arange(rows.start, rows.stop)
    return pl.DataFrame(
        [
            _each_repeated(list(cycles), len(dates)),
            reference.timeline.key_column(np.tile(dates, len(cycles))),
            pl.Series("value", np.concatenate([cycle.with_shocks for cycle in cycles.values()]), nan_to_null=True),
            pl.Series("used", np.concatenate([~np.isnan(cycle.values) for cycle in cycles.values()])),
        ]
    )


def _each_repeated(names: list[str], times: int) -> pl.Series:
    return pl.Series("series", names).gather(np.repeat(np.arange(len(names)), times))
