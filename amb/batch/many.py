"""`amb.decompose_many`, and the `Batch` that it returns."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from operator import methodcaller
from typing import TYPE_CHECKING, Any, Literal

import polars as pl

from amb.batch.delivery import empty_table, long_table, named, pandas_table, stacked
from amb.batch.diffusion import diffusion
from amb.batch.plan import Found, Plan, periods_of_models, plan_batch, plan_update, read_many, with_projections
from amb.batch.progress import progress_bar
from amb.batch.review import WorkerOptions, history_table, quality_table
from amb.batch.summary import components_table, summary_table, tally
from amb.batch.tasks import Task, checked_jobs, outcomes
from amb.batch.units import with_unit_of_component, with_units
from amb.batch.wide import wide_table
from amb.components.rows import COLUMNS
from amb.errors import AmbError, InputError
from amb.io.protection import has_content
from amb.io.writing import write_saved_file
from amb.pickles import unpickle
from amb.regressors.own import stored_regressors
from amb.results.decomposition import Decomposition
from amb.results.latest import SCHEMA as LATEST
from amb.results.tables import changes
from amb.series.spelling import is_integer
from amb.spec.spec import Outliers, Spec
from amb.storage.batch import Outcome, Outcomes, batch_to_json, specs_of
from amb.storage.result import by_name
from amb.support.checks import switch
from amb.support.notes import warn
from amb.support.types import Component, Data, PathLike, ReplayPolicy, TableColumn, UpdatePolicy, When
from amb.support.wording import listing

if TYPE_CHECKING:
    import pandas


class NoSuchSeriesError(InputError, KeyError):
    __str__ = InputError.__str__


@dataclass(frozen=True, eq=False, repr=False)
class Batch:
    """The results of many series. `batch[name]` is one `Decomposition`; iterating gives the names that have one."""

    _kept: Outcomes

    @cached_property
    def components(self) -> pl.DataFrame:
        """`series`, the columns of `Decomposition.components` and their units, for every series that did not fail."""
        return with_units(components_table(self._kept.by_name), self._kept.by_name)

    @cached_property
    def summary(self) -> pl.DataFrame:
        """`series, status, error`, the model and its checks, with the series that need a look first."""
        return summary_table([outcome.row for outcome in self._kept.by_name.values()])

    @property
    def specs(self) -> dict[str, Spec]:
        """Each series' `Spec`, by name, for `decompose_many(..., spec=batch.specs)`."""
        return specs_of(self._kept.by_name.items(), self._kept.common)

    @cached_property
    def changes(self) -> pl.DataFrame:
        """`series, date, component, previous, current, revision, unit` for each figure that `update` revised."""
        parts = [
            named(name, with_unit_of_component(changes(x.series, by_name(x.kept.columns), x.kept.before()), x))
            for name, x in self._kept.by_name.items()
            if x.ok and x.kept and x.series
        ]
        empty = empty_table("component", "previous", "current", "revision", "unit")
        empty = empty.cast({"component": pl.String, "unit": pl.String})
        return pl.concat(parts, how="diagonal") if parts else empty

    @cached_property
    def outliers(self) -> pl.DataFrame:
        """`series, date, kind, effect, t_value, se, unit`, with effects on each model's scale."""
        empty = empty_table("kind", "effect", "t_value", "se").cast({"kind": pl.String})
        return with_units(stacked(self._kept.by_name, lambda result: result.outliers, empty), self._kept.by_name)

    @cached_property
    def quality(self) -> pl.DataFrame:
        """Every row of each series' `diagnostics` as a column, with a row for each series in the batch's order.

        `series` and `verdict` come first. Then each check has its statistic under its own name, such as `m7`, and any
        p-value under that name and `_p`. A check that does not apply is null. `error` says why a series has none.
        """
        return quality_table(self._kept.by_name, WorkerOptions())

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

        Parameters
        ----------
        component : str, default "adjusted"
            A column of `components`.
        start : date or str, optional
            The end of the first vintage. By default it has six years of data, and there are at most 240 vintages.
        span_years : int, optional
            The length of the sliding spans. By default 11 years, or the most that leaves room for four spans.
        refit : {"all", "coefficients", "filter", "hindsight"}, default "all"
            What each vintage and each span chooses afresh, as in `Decomposition.history`.
        jobs, executor, progress : optional
            As in `amb.decompose_many`.

        Returns
        -------
        polars.DataFrame
            A row for each series: `series, start, vintages, unit`; the `mean_revision` and `mean_absolute_revision`
            from the first estimate to the latest, and the `mean_absolute_change_revision` of the change from the
            period before; the number of sliding `spans` and their `span_years`; `unstable_share` and
            `change_unstable_share`, the shares of dates at which the spans differ by over 3%; `notes` and `error`.

        Examples
        --------
        >>> import amb
        >>> batch = amb.decompose_many(amb.datasets.load("uk_gas"))
        >>> batch.history(start="1984Q1", span_years=8).select("vintages", "spans", "span_years").row(0)
        (12, 4, 8.0)

        References
        ----------
        Findley, Monsell, Shulman and Pugh (1990), on sliding spans.
        """
        worker_options = WorkerOptions(jobs, executor, progress)
        return history_table(self._kept.by_name, component, start, refit, span_years, worker_options)

    def table(
        self,
        *columns: TableColumn,
        level: float | None = None,
        horizon: int = 0,
        regressors: Data = None,
        wide: bool = False,
    ) -> pl.DataFrame:
        """Return `series`, then the columns of `Decomposition.table`.

        `wide=True` puts the series across: by their names for one column, and as `series/column` for several.
        """
        wide = switch("wide", wide)
        future = None if regressors is None else stored_regressors(regressors, None)  # read once
        long = long_table(self._kept.by_name, columns, level, horizon, future)
        return wide_table(long, list(self._kept.by_name)) if wide else long

    def forecast(
        self, h: int, level: float | None = 0.95, *, regressors: Data = None, known_model: bool = False
    ) -> pl.DataFrame:
        """Return `series`, then the columns of `Decomposition.forecast`."""
        future = None if regressors is None else stored_regressors(regressors, None)  # read once
        forecast = methodcaller("forecast", h, level, regressors=future, known_model=known_model)
        empty = empty_table(*COLUMNS) if level is None else empty_table(*COLUMNS, "lower", "upper")
        return with_units(stacked(self._kept.by_name, forecast, empty), self._kept.by_name)

    def latest(self, level: float = 0.95) -> pl.DataFrame:
        """Return a row for each series, with the columns of `Decomposition.latest`. `amb.write` typesets it."""
        empty = pl.DataFrame(schema={"series": pl.String, "date": pl.Date, **LATEST})
        return stacked(self._kept.by_name, lambda result: result.latest(level).drop("series"), empty)

    def diffusion(self, component: Component = "cycle") -> pl.DataFrame:
        """Return a diffusion index: the share of the series that can be expected to have risen at each date.

        Parameters
        ----------
        component : str, default "cycle"
            What rises or falls. "trend_cycle" gives the share of the series that grow.

        Returns
        -------
        polars.DataFrame
            `date, rising, count`: the mean of the series' chances of rising, from 0 to 1, and how many have one.
        """
        return diffusion(self._kept.by_name, component)

    def to_pandas(self, *columns: TableColumn, level: float | None = None) -> "pandas.DataFrame":
        """Return the columns of `table`, indexed by `series` and then by the caller's own index."""
        return pandas_table(self._kept.by_name, columns, level)

    def __getitem__(self, name: Any) -> Decomposition:
        if (outcome := self._kept.by_name.get(str(name))) is None:
            raise NoSuchSeriesError(f"The batch has no series {name!r}. It has {listing(self._kept.by_name, 3)}.")
        if not (outcome.ok and outcome.kept and outcome.series):
            raise AmbError(f"Series {name!r} failed. {outcome.row['error']}")
        return Decomposition(outcome.kept.fitted(outcome.series))

    def __iter__(self) -> Iterator[str]:
        return (name for name, outcome in self._kept.by_name.items() if outcome.ok)

    def __contains__(self, name: object) -> bool:
        return str(name) in self._kept.by_name and self._kept.by_name[str(name)].ok

    def __len__(self) -> int:
        return sum(1 for _ in self)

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
        """Return the batch on revised or longer data, as `Decomposition.update` does for one series.

        `refit`, `outliers` and `revise_from` may map names to values. A new series gets the choices that the whole
        batch was given, and a flag. One that fails, or is not in the data, keeps its last result and its choices for
        the next update.
        """
        jobs = checked_jobs(jobs)
        if by is None and _has_columns(data, self._kept.layout["by"]):
            by, column = self._kept.layout["by"], column or self._kept.layout["column"]
        layout = layout_of(by, column, period or self._kept.layout["period"])
        found = read_many(data, by, period or self._periods(data), start, column, self._kept.common.week_ends)
        policy = {"refit": refit, "outliers": outliers, "regressors": regressors, "revise_from": revise_from}
        plan, common = plan_update(found, self._kept.by_name, self._kept.common, policy)
        return Batch(Outcomes(_carry_out(plan, jobs, executor, progress), common, layout))

    def save(self, path: PathLike) -> None:
        """Write the batch as JSON, for `amb.load`. It replaces only a saved batch, and only once it is complete."""
        self._check_has_result(path)
        write_saved_file(batch_to_json(self._kept), path, "batch")

    def report(self, path: PathLike) -> None:
        """Write one HTML file that works offline: the series that need a look, and what the last update changed."""
        from amb.report.batch import report

        report(self._kept.by_name.items(), path)

    def _check_has_result(self, path: PathLike) -> None:
        if has_content(path) and not any(outcome.kept for outcome in self._kept.by_name.values()):
            raise InputError(
                f"Every series failed, so saving would overwrite '{path}' with a batch that has no result. "
                "See the batch's `summary` for the causes, or choose another name."
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickle, (batch_to_json(self._kept),)

    def _periods(self, data: Any) -> Any:
        """Return the period that the batch was given, or for a mapping that of each earlier series."""
        given = self._kept.layout["period"]
        if not isinstance(data, Mapping):
            return given
        periods = {name: x.series.timeline.frequency for name, x in self._kept.by_name.items() if x.series}
        return dict.fromkeys(map(str, data), given) | periods

    def _repr_html_(self) -> str:
        return f"<p>Batch of {tally(self.summary)}</p>{self.summary._repr_html_()}"

    def __repr__(self) -> str:
        return f"<Batch of {tally(self.summary)}>"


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
    """Decompose many series. One that fails is marked in `summary`, and does not stop the rest.

    data        a wide table, a long table with `by`, a mapping of names to series, or the path of a file
    by          the column, or columns, that name the series of a long table; `column` is its column of values
    jobs        local workers; by default every core, or none for a batch that is quicker than starting them
    executor    a `concurrent.futures.Executor` or a Dask client to use instead, which is left running
    progress    whether to show a bar; by default on a terminal or in a notebook
    projection  your own forecasts: a table with a column for each series that has some, or a mapping by name
    choices     the keywords of `decompose`. Each but the regressors may map names to values. If `spec` maps names
                to specs, a series without one is automatic, and flagged
    """
    jobs = checked_jobs(jobs)
    if period is None and isinstance(data, Mapping):
        period = periods_of_models(data, choices)
    plan, common = plan_batch(read_many(data, by, period, start, column, choices.get("week_ends")), choices)
    plan = plan if projection is None else with_projections(plan, projection)
    return Batch(Outcomes(_carry_out(plan, jobs, executor, progress), common, layout_of(by, column, period)))


def batch_of(found: Found, choices: Mapping[str, Any], reword: Callable[[str], str]) -> Batch:
    """Decompose series that have been read already. `reword` puts each error in the terms of their source."""
    plan, common = plan_batch(found, choices)
    done = _carry_out(plan, None, None, None)
    for outcome in done.values():
        if error := outcome.row.get("error"):
            outcome.row["error"] = reword(error)
    return Batch(Outcomes(done, common, layout_of(None, None, None)))


def layout_of(by: Any, column: Any, period: Any) -> dict[str, Any]:
    """Return the keywords of reading as plain values."""
    names = [list(map(str, x)) if isinstance(x, list | tuple) else None if x is None else str(x) for x in (by, column)]
    return {"by": names[0], "column": names[1], "period": int(period) if is_integer(period) else None}


def _carry_out(plan: Plan, jobs: int | None, executor: Any, progress: bool | None) -> dict[str, Outcome]:
    tasks = [item for item in plan.values() if isinstance(item, Task)]
    done = {name: item for name, item in plan.items() if isinstance(item, Outcome)}
    with progress_bar(len(plan), len(done), progress) as advance, closing(outcomes(tasks, jobs, executor)) as chunks:
        for chunk in chunks:
            done |= {task.name: outcome for task, outcome in chunk}
            advance(len(chunk))
    ordered = {name: done[name] for name in plan}
    _warn_once([outcome.row for outcome in ordered.values()])
    return ordered


def _warn_once(rows: list[dict[str, Any]]) -> None:
    sentences = []
    if failed := [row for row in rows if row["status"] != "ok"]:
        first = failed[0]
        sentences.append(f"{len(failed):,} of {len(rows):,} series failed. {first['series']!r}: {first['error']}")
    if warned := [row["series"] for row in rows if row.get("warnings")]:
        sentences.append(f"There are warnings in the notes of {listing(warned, 3)}.")
    if sentences:
        warn(" ".join([*sentences, "See the batch's `summary`."]))


def _has_columns(data: Any, by: str | list[str] | None) -> bool:
    if by is None or isinstance(data, Mapping):
        return False
    names = data.collect_schema() if isinstance(data, pl.LazyFrame) else getattr(data, "columns", ())
    index = getattr(getattr(data, "index", None), "names", ())
    return {*([by] if isinstance(by, str) else by)} <= {*map(str, names), *map(str, index)}


def outcomes_of(batch: Batch) -> Outcomes:
    return batch._kept  # noqa: SLF001
