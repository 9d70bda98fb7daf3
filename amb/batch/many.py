"""`amb.decompose_many`, and the `Batch` that it returns."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import methodcaller
from typing import TYPE_CHECKING, Any, Literal

import polars as pl

from amb.batch.delivery import changes_table, empty_table, long_table, pandas_table, stacked
from amb.batch.diffusion import diffusion
from amb.batch.plan import Found, periods_of_models, plan_batch, plan_update, read_many, with_projections
from amb.batch.review import history_table, quality_table
from amb.batch.run import run_plan
from amb.batch.schedule import WorkerOptions, checked_jobs
from amb.batch.summary import components_table, summary_table, tally
from amb.batch.units import with_units
from amb.batch.wide import wide_table
from amb.components.rows import COLUMNS
from amb.errors import AmbError, InputError
from amb.io.protection import has_content
from amb.io.writing import write_saved_file
from amb.pickles import unpickle
from amb.regressors.own import stored_regressors
from amb.results.decomposition import Decomposition
from amb.results.latest import SCHEMA as LATEST
from amb.series.spelling import is_integer
from amb.spec.spec import Outliers, Spec
from amb.storage.batch import Outcome, Outcomes, batch_to_json, specs_of
from amb.support.checks import switch
from amb.support.types import Component, Data, PathLike, ReplayPolicy, TableColumn, UpdatePolicy, When
from amb.support.wording import listing

if TYPE_CHECKING:
    import pandas


class NoSuchSeriesError(InputError, KeyError):
    """A name that the batch lacks. It is a `KeyError` too, but its message is printed without quotes."""

    __str__ = InputError.__str__


@dataclass(frozen=True, eq=False, repr=False)
class Batch:
    """The results of many series, from ``amb.decompose_many``.

    ``batch[name]`` is the ``Decomposition`` of one series. For a series that failed, it raises that error.
    Iterating, ``len`` and ``in`` cover the names that have a result. A batch holds all its results in memory.

    Examples
    --------
    >>> batch = amb.decompose_many({name: amb.datasets.load(name) for name in ("uk_gas", "air_passengers")})
    >>> list(batch)
    ['uk_gas', 'air_passengers']
    >>> batch["air_passengers"].log
    True
    """

    _kept: Outcomes

    @cached_property
    def components(self) -> pl.DataFrame:
        """The components of every series that did not fail, as one long table.

        Returns
        -------
        polars.DataFrame
            ``series``, then the columns of ``Decomposition.components``. ``unit`` is that of the cycle, the seasonal,
            the calendar and the irregular: "factor" or "data units". ``deviation_unit`` is "percent" or "data units".
            If some series have dates and others none, there is both ``date`` and ``t``.

        Examples
        --------
        >>> batch = amb.decompose_many(amb.datasets.load("air_passengers"))
        >>> batch.components.select("series", "observed", "unit").row(0)
        ('air_passengers', 112.0, 'factor')
        """
        return with_units(components_table(self._outcomes), self._outcomes)

    @cached_property
    def summary(self) -> pl.DataFrame:
        """A row for each series, with its model and its verdict. Those that need a look come first.

        The order is: failed, bad, flagged, uncertain, with warnings, and the rest.

        Returns
        -------
        polars.DataFrame
            - ``series, status, error``: the name, "ok" or "failed", and why it failed.
            - ``verdict, reason``: "good", "uncertain" or "bad", and the check behind it.
            - ``flag``: what is unusual in the new data of an update, or that the series had no spec or is new.
            - ``model, log, mean, calendar, outliers, observations, sigma, loglik``: the fit.
            - The columns that end in ``_p``, and ``outlier_share``: checks, null where one does not apply.
            - ``warnings, notes``: how many warnings the series would have given alone, and all its notes.

        Examples
        --------
        >>> batch = amb.decompose_many(amb.datasets.load("air_passengers"))
        >>> batch.summary.select("series", "status", "log", "observations").row(0)
        ('air_passengers', 'ok', True, 144)
        """
        return summary_table([outcome.row for outcome in self._outcomes.values()])

    @property
    def specs(self) -> dict[str, Spec]:
        """Each series' ``Spec``, by name. ``decompose_many(data, spec=batch.specs)`` uses the same models again.

        Examples
        --------
        >>> amb.decompose_many(amb.datasets.load("air_passengers")).specs["air_passengers"].log
        True
        """
        return specs_of(self._outcomes.items(), self._kept.common)

    @cached_property
    def changes(self) -> pl.DataFrame:
        """Each figure that ``update`` revised. A batch that was not updated has no rows.

        Returns
        -------
        polars.DataFrame
            ``series``, then the columns of ``Decomposition.changes``: ``date, component, previous, current,
            revision``. ``unit`` is that of each row's component.

        Examples
        --------
        >>> gas = amb.datasets.load("uk_gas")
        >>> amb.decompose_many(gas[:-1]).update(gas).changes.columns
        ['series', 'date', 'component', 'previous', 'current', 'revision', 'unit']
        """
        return changes_table(self._outcomes)

    @cached_property
    def outliers(self) -> pl.DataFrame:
        """The outliers and breaks of every series.

        Returns
        -------
        polars.DataFrame
            ``series, date, kind, effect, t_value, se, unit``. The effect and its standard error are on the scale of
            each model, which ``unit`` names: "logs" or "data units".

        Examples
        --------
        >>> batch = amb.decompose_many(amb.datasets.load("air_passengers"), outliers=["AO 1960-03"])
        >>> batch.outliers.select("series", "kind", "unit").row(0)
        ('air_passengers', 'AO', 'logs')
        """
        empty = empty_table("kind", "effect", "t_value", "se").cast({"kind": pl.String})
        return with_units(stacked(self._outcomes, lambda result: result.outliers, empty), self._outcomes)

    @cached_property
    def quality(self) -> pl.DataFrame:
        """Every diagnostic of every series, with a row for each series in the order of the data.

        Returns
        -------
        polars.DataFrame
            ``series`` and ``verdict`` come first. Then each check of ``Decomposition.diagnostics`` has its statistic
            under its own name, such as ``m7``, and any p-value under that name and ``_p``. A check that does not
            apply is null. ``error`` says why a series has no figures.

        Examples
        --------
        >>> amb.decompose_many(amb.datasets.load("uk_gas")).quality.select("series", "verdict", "ljung_box_p").shape
        (1, 3)
        """
        return quality_table(self._outcomes, WorkerOptions())

    def history(
        self,
        component: Component = "adjusted",
        start: When | None = None,
        *,
        span_years: int | None = None,
        refit: ReplayPolicy = "all",
        jobs: int | None = None,
        executor: Any = None,
        progress: bool | None = None,
    ) -> pl.DataFrame:
        """Replay every series, and return how far its estimates were revised and how stable they are.

        This does the work of X-13's ``history{}`` and ``slidingspans{}``. Each vintage is a whole decomposition, so
        a later ``start`` saves time.

        Parameters
        ----------
        component : str, default "adjusted"
            A column of ``components``.
        start : date or str, optional
            The end of the first vintage. By default it has six years of data, and there are at most 240 vintages.
        span_years : int, optional
            The length of the sliding spans, in years. By default 11, or the most that leaves room for four spans.
        refit : {"all", "coefficients", "filter", "hindsight"}, default "all"
            What each vintage and each span chooses afresh, as in ``Decomposition.history``.
        jobs, executor, progress : optional
            As in ``amb.decompose_many``.

        Returns
        -------
        polars.DataFrame
            A row for each series.

            - ``series, start, vintages``: the name, the end of the first vintage, and the number of vintages.
            - ``unit``: that of the revisions, "percent" or "data units".
            - ``mean_revision, mean_absolute_revision``: from the first estimate of a date to the latest.
            - ``mean_absolute_change_revision``: the same for the change from the period before.
            - ``spans, span_years``: the number and the length of the sliding spans.
            - ``unstable_share, change_unstable_share``: the shares of dates at which the spans' estimates, or their
              changes, differ by over 3%. They are null in the data's units, or with under two spans.
            - ``notes, error``: the replay's notes, and why a series has no figures.

        References
        ----------
        Findley, Monsell, Shulman and Pugh (1990), on sliding spans.

        Examples
        --------
        >>> batch = amb.decompose_many(amb.datasets.load("uk_gas"))
        >>> batch.history(start="1984Q1", span_years=8).select("vintages", "spans", "span_years").row(0)
        (12, 4, 8.0)
        """
        options = WorkerOptions(jobs, executor, progress)
        return history_table(self._outcomes, component, start, refit, span_years, options)

    def table(
        self,
        *columns: TableColumn,
        level: float | None = None,
        horizon: int = 0,
        regressors: Data = None,
        wide: bool = False,
    ) -> pl.DataFrame:
        """Return the columns to publish, for every series.

        Parameters
        ----------
        *columns : str
            Columns of ``Decomposition.table``, such as "adjusted". By default all the components.
        level : float, optional
            The coverage of a band for each column, such as 0.95. By default there are no bands.
        horizon : int, default 0
            The number of periods of forecasts to append.
        regressors : table, optional
            The future values of the regressors, if ``horizon`` needs them.
        wide : bool, default False
            Put the series across: by their names for one column, and as ``series/column`` for several. A series that
            failed keeps its column, which is null.

        Returns
        -------
        polars.DataFrame
            ``series, date``, then the columns named. Where their unit can differ between series, ``unit`` gives it. A
            column with another kind of unit has its own, such as ``deviation_unit``. A wide table has ``date`` and
            the figures only.

        Examples
        --------
        >>> batch = amb.decompose_many(amb.datasets.load("uk_gas"))
        >>> batch.table("adjusted", "cycle").columns
        ['series', 'date', 'adjusted', 'cycle', 'unit']
        >>> batch.table("adjusted", wide=True).columns
        ['date', 'uk_gas']
        """
        wide = switch("wide", wide)
        long = long_table(self._outcomes, columns, level, horizon, _read_once(regressors))
        return wide_table(long, list(self._outcomes)) if wide else long

    def forecast(
        self, h: int, level: float | None = 0.95, *, regressors: Data = None, known_model: bool = False
    ) -> pl.DataFrame:
        """Forecast every series and its components. A series that cannot be forecast is left out, with a warning.

        Parameters
        ----------
        h : int
            The number of periods after each series' last value.
        level : float or None, default 0.95
            The coverage of the band of ``observed``. None gives no band.
        regressors : table, optional
            The future values of the regressors, for the models that have some.
        known_model : bool, default False
            Take each model as true, so that the band leaves out the uncertainty about it.

        Returns
        -------
        polars.DataFrame
            ``series``, the columns of ``Decomposition.forecast``, and the units as in ``components``.

        Examples
        --------
        >>> amb.decompose_many(amb.datasets.load("uk_gas")).forecast(4).height
        4
        """
        forecast = methodcaller("forecast", h, level, regressors=_read_once(regressors), known_model=known_model)
        empty = empty_table(*COLUMNS) if level is None else empty_table(*COLUMNS, "lower", "upper")
        return with_units(stacked(self._outcomes, forecast, empty), self._outcomes)

    def latest(self, level: float = 0.95) -> pl.DataFrame:
        """Return the latest figures of every series, as a table for a briefing. ``amb.write`` typesets it.

        Parameters
        ----------
        level : float, default 0.95
            The coverage of the bands.

        Returns
        -------
        polars.DataFrame
            A row for each series, with the columns of ``Decomposition.latest``.

        Examples
        --------
        >>> amb.decompose_many(amb.datasets.load("uk_gas")).latest().select("series", "date").row(0)
        ('uk_gas', datetime.date(1986, 10, 1))
        """
        empty = pl.DataFrame(schema={"series": pl.String, "date": pl.Date, **LATEST})
        return stacked(self._outcomes, lambda result: result.latest(level).drop("series"), empty)

    def diffusion(self, component: Component = "cycle") -> pl.DataFrame:
        """Return a diffusion index: the share of the series that can be expected to have risen at each date.

        Parameters
        ----------
        component : str, default "cycle"
            What rises or falls. "trend_cycle" gives the share of the series that grow.

        Returns
        -------
        polars.DataFrame
            ``date, rising, count``: the mean of the series' probabilities of a rise, from 0 to 1, and how many series
            have one at that date.

        Examples
        --------
        >>> batch = amb.decompose_many({name: amb.datasets.load(name) for name in ("uk_gas", "us_gdp")})
        >>> batch.diffusion()["count"].max()
        2
        """
        return diffusion(self._outcomes, component)

    def to_pandas(self, *columns: TableColumn, level: float | None = None) -> "pandas.DataFrame":
        """Return the columns of ``table`` in pandas, with each series on the index that it came with.

        Parameters
        ----------
        *columns : str
            As in ``table``. By default all the components.
        level : float, optional
            The coverage of a band for each column. By default there are no bands.

        Returns
        -------
        pandas.DataFrame
            Its index has the levels ``series`` and your own.

        Examples
        --------
        >>> amb.decompose_many(amb.datasets.load("uk_gas")).to_pandas("adjusted").loc["uk_gas"].shape
        (108, 1)
        """
        return pandas_table(self._outcomes, columns, level)

    def update(
        self,
        data: Data,
        *,
        refit: UpdatePolicy | Mapping[Any, UpdatePolicy] | None = None,
        outliers: Outliers | Mapping[Any, Outliers] = (),
        regressors: Data = None,
        revise_from: When | Literal[False] | Mapping[Any, When | Literal[False]] | None = None,
        by: str | Sequence[str] | None = None,
        column: str | Sequence[str] | None = None,
        period: int | Mapping[Any, int] | None = None,
        start: When | Mapping[Any, When] | None = None,
        jobs: int | None = None,
        executor: Any = None,
        progress: bool | None = None,
    ) -> "Batch":
        """Return the batch on revised or longer data, as ``Decomposition.update`` does for one series.

        A new series gets the choices that the whole batch was given, and a flag. A series that fails, or is not in
        the new data, is marked as failed. It keeps its last result and its choices, and the next update continues
        from them.

        Parameters
        ----------
        data : table, mapping or path
            The whole of each series, with the new values at its end, as in ``amb.decompose_many``.
        refit : {"none", "filter", "coefficients", "all"} or mapping of names to those, optional
            The revision policy. By default the coefficients are estimated again, unless you gave the model.
        outliers : list of str, "auto", False or mapping of names to those, default ()
            Outliers to add. "auto" also searches the last year, and False keeps the list as it is.
        regressors : table, optional
            Further values of the regressors, for all series.
        revise_from : date, False or mapping of names to those, optional
            Keep the seasonal and calendar factors before this date as published. By default the date of the last
            round holds, and False frees the whole past.
        by, column, period, start : optional
            How to read the data, as in ``amb.decompose_many``. By default as the batch's data were read.
        jobs, executor, progress : optional
            As in ``amb.decompose_many``.

        Returns
        -------
        Batch
            A new batch, whose ``changes`` list the figures that were revised.

        Examples
        --------
        >>> gas = amb.datasets.load("uk_gas")
        >>> last_round = amb.decompose_many(gas[:-1])
        >>> last_round.update(gas, refit="filter").summary["observations"].to_list()
        [108]
        """
        options = WorkerOptions(checked_jobs(jobs), executor, progress)
        earlier_layout = self._kept.layout
        if by is None and _has_columns(data, earlier_layout["by"]):
            by = earlier_layout["by"]
            column = column or earlier_layout["column"]
        found = read_many(data, by, period or self._earlier_periods(data), start, column, self._kept.common.week_ends)
        policy = {"refit": refit, "outliers": outliers, "regressors": regressors, "revise_from": revise_from}
        plan, common = plan_update(found, self._outcomes, self._kept.common, policy)
        layout = layout_of(by, column, period or earlier_layout["period"])
        return Batch(Outcomes(run_plan(plan, options), common, layout))

    def save(self, path: PathLike) -> None:
        """Write the batch as one JSON file, which ``amb.load`` opens.

        An existing file is replaced only if it is a saved batch, and only once the new one is complete.

        Parameters
        ----------
        path : str or path
            The file to write.

        Examples
        --------
        >>> amb.decompose_many(amb.datasets.load("uk_gas")).save("batch.json")
        >>> list(amb.load("batch.json"))
        ['uk_gas']
        """
        if has_content(path) and not any(outcome.kept for outcome in self._outcomes.values()):
            raise InputError(
                f"Every series failed, so saving would overwrite '{path}' with a batch that has no result. "
                "See the batch's `summary` for the causes, or choose another name."
            )
        write_saved_file(batch_to_json(self._kept), path, "batch")

    def report(self, path: PathLike) -> None:
        """Write one HTML page: the series that need a look, what the last update changed, and the latest figures.

        The page has no script, and needs no network.

        Parameters
        ----------
        path : str or path
            The file to write.

        Examples
        --------
        >>> amb.decompose_many(amb.datasets.load("uk_gas")).report("batch.html")
        """
        from amb.report.batch import report

        report(self._outcomes.items(), path)

    def __getitem__(self, name: Any) -> Decomposition:
        outcome = self._outcomes.get(str(name))
        if outcome is None:
            raise NoSuchSeriesError(f"The batch has no series {name!r}. It has {listing(self._outcomes, 3)}.")
        if not outcome.ok or outcome.kept is None:
            raise AmbError(f"Series {name!r} failed. {outcome.row['error']}")
        return Decomposition(outcome.result.fitted())

    def __iter__(self) -> Iterator[str]:
        return (name for name, outcome in self._outcomes.items() if outcome.ok)

    def __contains__(self, name: object) -> bool:
        return str(name) in self._outcomes and self._outcomes[str(name)].ok

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickle, (batch_to_json(self._kept),)

    def __repr__(self) -> str:
        return f"<Batch of {tally(self.summary)}>"

    def _repr_html_(self) -> str:
        return f"<p>Batch of {tally(self.summary)}</p>{self.summary._repr_html_()}"

    @property
    def _outcomes(self) -> dict[str, Outcome]:
        return self._kept.by_name

    def _earlier_periods(self, data: Any) -> Any:
        """Return the period that the batch was given, or for a mapping that of each earlier series."""
        given = self._kept.layout["period"]
        if not isinstance(data, Mapping):
            return given
        periods = dict.fromkeys(map(str, data), given)
        for name, outcome in self._outcomes.items():
            if outcome.series:
                periods[name] = outcome.series.timeline.frequency
        return periods


def decompose_many(
    data: Data,
    *,
    by: str | Sequence[str] | None = None,
    jobs: int | None = None,
    executor: Any = None,
    column: str | Sequence[str] | None = None,
    period: int | Mapping[Any, int] | None = None,
    start: When | Mapping[Any, When] | None = None,
    progress: bool | None = None,
    projection: Data = None,
    **choices: Any,
) -> Batch:
    """Decompose many series, on every core or on a cluster.

    Each series gets the result that ``amb.decompose`` gives it alone. One that fails is marked in the batch's
    ``summary``, and does not stop the rest. One warning at the end names the series that failed or have warnings.

    Parameters
    ----------
    data : table, mapping or path
        A wide table with a column for each series, a long table with ``by``, a mapping of names to series, or the
        path of a wide or long file.
    by : str or list of str, optional
        The columns that name the series in a long table. Several are joined by "/".
    jobs : int, optional
        The number of local worker processes. -1 is one for each core, and 1 is none. By default the batch begins in
        this process, and moves to a worker on each core if that will save more time than they take to start. With an
        ``executor``, it is the number of workers that the executor has.
    executor : concurrent.futures.Executor or Dask client, optional
        Workers to use in place of local ones. It is left running.
    column : str or list of str, optional
        The series to take from a wide table, or the column of values in a long one. By default all that hold numbers.
    period : int or mapping of names to int, optional
        The observations a year, for values without dates.
    start : date, str or mapping of names to those, optional
        The first date, for values without dates.
    progress : bool, optional
        Whether to show a progress bar. By default it shows on a terminal, and in a notebook that has ipywidgets.
    projection : table or mapping, optional
        Your own forecasts, as in ``amb.decompose``, with a column or an entry for each series that has some.
    **choices : optional
        The keywords of ``amb.decompose``, which apply to all series. Each but ``regressors`` and
        ``regressor_components`` may instead map names to values. ``spec`` may map names to specs, or to dicts of
        keywords. A series that then has none is automatic, and flagged.

    Returns
    -------
    Batch

    Examples
    --------
    >>> data = {name: amb.datasets.load(name) for name in ("uk_gas", "air_passengers")}
    >>> batch = amb.decompose_many(data, log={"uk_gas": False})
    >>> batch["uk_gas"].log, batch["air_passengers"].log
    (False, True)
    """
    options = WorkerOptions(checked_jobs(jobs), executor, progress)
    if period is None and isinstance(data, Mapping):
        period = periods_of_models(data, choices)
    found = read_many(data, by, period, start, column, choices.get("week_ends"))
    plan, common = plan_batch(found, choices)
    if projection is not None:
        plan = with_projections(plan, projection)
    return Batch(Outcomes(run_plan(plan, options), common, layout_of(by, column, period)))


def batch_of(found: Found, choices: Mapping[str, Any], reword: Callable[[str], str]) -> Batch:
    """Decompose series that have been read already. `reword` puts each error in the terms of their source."""
    plan, common = plan_batch(found, choices)
    outcomes = run_plan(plan, WorkerOptions())
    for outcome in outcomes.values():
        if outcome.row.get("error"):
            outcome.row["error"] = reword(outcome.row["error"])
    return Batch(Outcomes(outcomes, common, layout_of(None, None, None)))


def outcomes_of(batch: Batch) -> Outcomes:
    return batch._kept  # noqa: SLF001


def layout_of(by: Any, column: Any, period: Any) -> dict[str, Any]:
    """Return the keywords by which the data were read, as plain values that can be saved."""
    return {"by": _as_text(by), "column": _as_text(column), "period": int(period) if is_integer(period) else None}


def _as_text(names: Any) -> str | list[str] | None:
    if isinstance(names, list | tuple):
        return [str(name) for name in names]
    return None if names is None else str(names)


def _read_once(regressors: Data) -> Any:
    """Read a table of regressors here, so that each series need not."""
    return None if regressors is None else stored_regressors(regressors, None)


def _has_columns(data: Any, by: str | list[str] | None) -> bool:
    """Say whether the data are a table with these columns, or with levels of those names in its pandas index."""
    if by is None or isinstance(data, Mapping):
        return False
    wanted = {by} if isinstance(by, str) else set(by)
    columns = data.collect_schema() if isinstance(data, pl.LazyFrame) else getattr(data, "columns", ())
    levels = getattr(getattr(data, "index", None), "names", ())
    return wanted <= {str(name) for name in (*columns, *levels)}
