"""`History`: a series replayed as it would have been seen, and how its estimates were then revised."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from amb.components.units import DATA_UNITS, PERCENT, SWINGS
from amb.pickles import PickledByForm
from amb.realtime.reliability import by_horizon, reliability
from amb.realtime.replay import Replay
from amb.realtime.revision_sources import split
from amb.support.types import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

HORIZON_YEARS = 5
UNSTABLE = 3.0  # percent, between sliding spans (Findley et al. 1990)


@dataclass(frozen=True, eq=False, repr=False)
class History(PickledByForm):
    """The real-time record of one component, from ``Decomposition.history``. Printing it shows the main figures.

    A vintage is the decomposition of the data up to one date. The real-time estimate for a date is that of the vintage
    that ends there, and the latest estimate is that of the last vintage. Estimates are in the units of ``components``,
    and revisions are in ``unit``.

    Attributes
    ----------
    component : str
        The component that was replayed.
    log : bool
        Whether the estimates are those of a model in logs, so that the cycle is a factor near 1.
    level : float or None
        The coverage of the real-time band, or None if there is no band.
    notes : tuple of str
        Sentences on the replay, such as vintages that could not be decomposed.

    Examples
    --------
    >>> fit = amb.decompose(amb.datasets.load("uk_gas"))
    >>> history = fit.history(start="1984Q1", level=None)
    >>> history.component, len(history.estimates)
    ('cycle', 12)
    """

    component: str
    log: bool
    level: float | None
    notes: tuple[str, ...]
    _replay: Replay

    @property
    def unit(self) -> str:
        """The unit of the revisions: "percent" wherever ``growth`` is in percent, and otherwise "data units".

        A revision in percent is 100 times the change in the log, of a level or of a factor. That of the deviation is
        a plain difference in its own unit.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("uk_gas"))
        >>> history = fit.history(start="1984Q1", level=None)
        >>> history.unit
        'percent'
        """
        return PERCENT if self._replay.in_percent else DATA_UNITS

    @property
    def estimates(self) -> pl.DataFrame:
        """The table of each first estimate, with its band, beside what it became.

        Returns
        -------
        polars.DataFrame
            ``date``; ``real_time``, with its limits ``lower`` and ``upper``; ``latest``; and ``revision``, which is
            the latest less the real-time estimate, in ``unit``.

        Examples
        --------
        The last date has had no revision yet:

        >>> fit = amb.decompose(amb.datasets.load("uk_gas"))
        >>> history = fit.history(start="1984Q1", level=None)
        >>> abs(history.estimates["revision"][-1])
        0.0
        """
        replay = self._replay
        real_time = replay.matrix.diagonal()
        lower, upper = replay.bands
        revision = replay.scaled(replay.latest) - replay.scaled(real_time)
        columns = {
            "real_time": real_time,
            "lower": lower,
            "upper": upper,
            "latest": replay.latest,
            "revision": revision,
        }
        return replay.series.table({name: values.copy() for name, values in columns.items()}, replay.first)

    @property
    def releases(self) -> pl.DataFrame:
        """The table that splits the revision of each release's last estimate by its cause.

        It has rows only if the series came from ``amb.Vintages``.

        Returns
        -------
        polars.DataFrame
            ``release``, the columns of ``estimates`` for its last date, and three parts that add up to ``revision``:

            - ``source``: from revisions of the data up to that date.
            - ``new_data``: from the dates that were added since.
            - ``model``: from changes in the transform, the coefficients and the outliers.

        Examples
        --------
        >>> fit = amb.decompose(amb.read_vintages("gdp_releases.csv").as_of("2005Q4"), log=True)
        >>> fit.history(start="2004Q4", level=None).releases.columns[-4:]
        ['revision', 'source', 'new_data', 'model']
        """
        replay = self._replay
        rows, real_time, lower, upper, *later = np.array(list(replay.releases.values())).reshape(-1, 6).T
        rows = rows.astype(np.int64)
        latest = replay.latest[rows - replay.first]
        columns = {"real_time": real_time, "lower": lower, "upper": upper, "latest": latest}
        columns |= split(replay.scaled(np.array([real_time, *later]), rows), replay.scaled(latest, rows))
        return pl.DataFrame(
            [
                pl.Series("release", list(replay.releases), dtype=pl.String),
                replay.series.timeline.key_column(rows),
                *(pl.Series(name, values, nan_to_null=True) for name, values in columns.items()),
            ]
        )

    @cached_property
    def vintages(self) -> pl.DataFrame:
        """The table of every estimate of every vintage.

        Returns
        -------
        polars.DataFrame
            ``vintage``, which is its last date; ``date``; ``estimate``; and ``as_published``. The last two differ
            where a vintage chose the other of logs and levels: ``estimate`` is then converted to the common units.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("uk_gas"))
        >>> history = fit.history(start="1984Q1", level=None)
        >>> history.vintages["vintage"].n_unique()
        12
        """
        dates = self._replay.series.timeline.key_column
        vintages = self._replay.vintages
        last_rows = np.repeat(list(vintages), [len(vintage.values) for vintage in vintages.values()])
        rows = np.concatenate([np.arange(last + 1 - len(x.values), last + 1) for last, x in vintages.items()])
        in_common_units = np.concatenate([vintage.in_units(self.log).values for vintage in vintages.values()])
        as_published = np.concatenate([vintage.values for vintage in vintages.values()])
        return pl.DataFrame(
            [
                dates(last_rows).alias("vintage"),
                dates(rows),
                pl.Series("estimate", in_common_units, nan_to_null=True),
                pl.Series("as_published", as_published, nan_to_null=True),
            ]
        )

    @property
    def models(self) -> pl.DataFrame:
        """The table of the model that each vintage chose.

        Returns
        -------
        polars.DataFrame
            ``vintage``, which is its last date; ``log``; ``model``, as text; and the number of ``outliers``.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("uk_gas"))
        >>> history = fit.history(start="1984Q1", level=None)
        >>> history.models["log"].all()
        True
        """
        models = self._replay.models
        schema = {"log": pl.Boolean, "model": pl.String, "outliers": pl.Int64}
        table = pl.DataFrame(list(models.values()), schema=schema, orient="row")
        vintages = self._replay.series.timeline.key_column(list(models)).alias("vintage")
        return table.insert_column(0, vintages)

    @property
    def revisions(self) -> pl.DataFrame:
        """The table of the size of the revisions after 1, 2, ... periods, for up to five years.

        Returns
        -------
        polars.DataFrame
            ``horizon`` in periods; the ``count`` of revisions; their ``mean`` and their root mean square ``rms``; and
            the root mean square that the latest model implies, ``theoretical``. The last three are in ``unit``.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("uk_gas"))
        >>> history = fit.history(start="1984Q1", level=None)
        >>> history.revisions.select("horizon", "count").row(3)
        (4, 8)
        """
        replay = self._replay
        longest = max(HORIZON_YEARS * replay.series.timeline.per_year, 8)
        rows = []
        for horizon, count, mean, rms in by_horizon(replay.scaled(replay.matrix), longest):
            theoretical = None if replay.weights is None else np.linalg.norm(replay.weights[:horizon])
            rows.append((horizon, count, mean, rms, theoretical))
        schema = {"horizon": pl.Int64, "count": pl.Int64, **dict.fromkeys(("mean", "rms", "theoretical"), pl.Float64)}
        return pl.DataFrame(rows, schema=schema, orient="row").fill_nan(None)

    @property
    def coverage(self) -> pl.DataFrame:
        """The table of how often the real-time band held the latest estimate.

        It counts the dates that have had time to settle: 95% of the revision variance has gone, or four years have
        passed. It has no row if none of them has a band. Revisions are strongly correlated from date to date, so the
        share for one series can lie far from the level.

        Returns
        -------
        polars.DataFrame
            The band's ``level``, the ``count`` of dates, and the ``coverage``, as a share from 0 to 1.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("uk_gas"))
        >>> fit.history(start="1982Q1", known_model=True).coverage.select("level", "count").row(0)
        (0.95, 4)
        """
        replay = self._replay
        lower, upper = replay.bands
        latest = replay.latest
        has_band = (upper > lower) & ~np.isnan(latest)
        has_settled = np.arange(replay.count) < replay.count - replay.wait
        is_inside = ((lower <= latest) & (latest <= upper))[has_band & has_settled]
        rows = [(self.level, len(is_inside), float(is_inside.mean()))] if len(is_inside) else []
        return pl.DataFrame(rows, schema={"level": pl.Float64, "count": pl.Int64, "coverage": pl.Float64}, orient="row")

    @cached_property
    def reliability(self) -> pl.DataFrame:
        """The table of the measures of how well the real-time estimates foretold the latest ones.

        The trend, the trend-cycle and the adjusted series are judged by their changes. It needs eight dates.

        Returns
        -------
        polars.DataFrame
            ``statistic``, ``value``, ``se`` and ``p_value``. The statistics are:

            - "noise_to_signal": the root mean square revision, over the standard deviation of the latest estimates.
            - "correlation": that of the two estimates.
            - "constant", "slope" and "joint_test": the regression of real-time on latest estimates, with Newey-West
              errors. The p-values test for a constant of 0 and a slope of 1.
            - "wrong_sign": the share of dates at which the two signs differ.
            - "information" and "sign_test": how much one sign says of the other, from -1 to 1, and its χ² test.

        References
        ----------
        Mohr (2005), section 4.3.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("uk_gas"))
        >>> history = fit.history(start="1984Q1", level=None)
        >>> history.reliability["statistic"].to_list()[:2]
        ['noise_to_signal', 'correlation']
        """
        replay = self._replay
        vintages = replay.scaled(replay.matrix)
        real_time = vintages.diagonal()
        latest = replay.scaled(replay.latest)
        if self.component not in SWINGS:  # each vintage's own latest change
            real_time = real_time[1:] - vintages.diagonal(-1)
            latest = np.diff(latest)
        size = 100.0 if replay.in_percent else float(np.nanmax(np.abs(replay.series.values)))
        rows = reliability(real_time, latest, rounding=1e-11 * size)
        schema = {"statistic": pl.String, **dict.fromkeys(("value", "se", "p_value"), pl.Float64)}
        return pl.DataFrame([tuple(row) for row in rows], schema=schema, orient="row")

    @property
    def span_years(self) -> float:
        """The length of each of the sliding spans, in years.

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("uk_gas"))
        >>> history = fit.history(start="1984Q1", level=None)
        >>> history.span_years
        11.0
        """
        return self._replay.span_length / self._replay.series.timeline.per_year

    @property
    def sliding_spans(self) -> pl.DataFrame:
        """The table of how much the estimates differ between up to four overlapping samples, which start a year apart.

        Returns
        -------
        polars.DataFrame
            ``date``; the number of ``spans`` that hold it; ``difference``, the range of their estimates, in ``unit``;
            and ``unstable``, whether that is above 3%, or null if the unit is not percent. ``change_difference`` and
            ``change_unstable`` are the same for the change from the period before.

        References
        ----------
        Findley et al. (1990).

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("uk_gas"))
        >>> history = fit.history(start="1984Q1", level=None)
        >>> history.sliding_spans["spans"].max()
        4
        """
        replay = self._replay
        values = replay.scaled(replay.laid_out(replay.spans, list(replay.spans), 0))
        spans = np.count_nonzero(~np.isnan(values), axis=0)
        shared = np.flatnonzero(spans > 1)
        columns = [replay.series.timeline.key_column(shared), pl.Series("spans", spans[shared], dtype=pl.Int64)]
        for prefix, estimates in {"": values, "change_": np.diff(values, prepend=np.nan)}.items():
            difference = pl.Series(f"{prefix}difference", _ranges(estimates[:, shared]), nan_to_null=True)
            unstable = difference > UNSTABLE
            if not replay.in_percent:
                unstable = unstable.clear(len(unstable))
            columns += [difference, unstable.alias(f"{prefix}unstable")]
        return pl.DataFrame(columns)

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the real-time estimates with their band against the latest ones, and the revisions by horizon.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw the first panel. By default a new figure gets all the panels.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> fit = amb.decompose(amb.datasets.load("uk_gas"))
        >>> history = fit.history(start="1984Q1", level=None)
        >>> history.plot().savefig("history.png")
        """
        from amb.report.plots import history_plot

        return history_plot(self, ax=ax)

    def __repr__(self) -> str:
        from amb.report.printed import history_text

        return history_text(self)


def _ranges(estimates: Array) -> Array:
    """Return the range of each column, or NaN where it has under two values."""
    highest = np.fmax.reduce(estimates, initial=-np.inf)
    lowest = np.fmin.reduce(estimates, initial=np.inf)
    return np.where(np.count_nonzero(~np.isnan(estimates), axis=0) > 1, highest - lowest, np.nan)


def history_of(replay: Replay) -> History:
    """Issue the warnings of a replay, and return it as users get it."""
    return History(replay.component, replay.log, replay.level, replay.notes.announce(), replay)


def replay_of(history: History) -> Replay:
    return history._replay  # noqa: SLF001
