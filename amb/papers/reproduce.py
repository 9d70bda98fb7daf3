"""`amb.reproduce`: the papers' printed cells beside amb's own, computed on the spot."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import polars as pl

from amb.arima.model import Arima, require_invertible, require_stationary
from amb.components.canonical import smoothing
from amb.errors import AmbError, InputError
from amb.io.inputs import as_many, as_series
from amb.papers.catalogue import choose
from amb.papers.examples import later_copies
from amb.papers.study import Paper, Run, Table
from amb.papers.verdict import COLUMNS, KEYS, judge, printed_cells
from amb.series import Series
from amb.spec.foreign import as_arima
from amb.support.checks import whole
from amb.support.types import Data, When


def reproduce(
    paper: str | None = None,
    table: str | None = None,
    *,
    data: Data = None,
    models: Any = None,
    lamb: float | None = None,
    seed: int | None = None,
    period: int | None = None,
    start: When | None = None,
    column: str | None = None,
) -> pl.DataFrame:
    """Compute the papers' tables, and set each cell beside its printed value. Nothing is downloaded.

    With `data`, `models` or `lamb` the result is no reproduction: `status` is null, and it holds only the tables
    that take them.

    Parameters
    ----------
    paper : str, optional
        "kaiser-maravall", "mohr", "schlicht", "otsu" or "iannaccone-otranto". By default, all of them.
    table : str, optional
        One of the paper's tables, such as "6.3a". By default, all of them.
    data : series or table, optional
        One or several series in place of the paper's.
    models : mapping, optional
        Models in place of the paper's, each under the name of its row: an `amb.Arima`, or a fitted statsmodels
        ARIMA or SARIMAX. One without a period is taken as quarterly. A single model needs no name.
    lamb : float, optional
        The HP parameter in place of the paper's.
    seed : int, optional
        Starts other simulations than the default ones.
    period, start, column : optional
        How to read `data`, as in `amb.decompose`.

    Returns
    -------
    polars.DataFrame
        `paper, table, row, column, published, computed, status`. `status` is "exact" or "monte-carlo" where amb
        agrees with print, "later-copy" where it does so on the series that `amb.datasets.fetch("spain")` has stored,
        "misprint", "unresolved", "needs-data" (`computed` is then null), or "failed" where amb's value is not what
        it should be.

    Examples
    --------
    >>> reproduce("kaiser-maravall", "3.1")["computed"].round(1).to_list()
    [13.9, 12.0, 91.3, 9.0, 34.0, 9.0]
    >>> reproduce("kaiser-maravall", "6.3a", models={"mine": amb.Arima.airline()})["computed"].round(2).to_list()
    [17.0, 0.51]
    """
    run = settings(data, models, lamb, seed, period, start, column)
    return pl.concat(compare(*chosen, run) for chosen in choose(paper, table, varied(run))).select(COLUMNS)


def settings(
    data: Any, models: Any, lamb: float | None, seed: int | None, period: Any, start: Any, column: str | None
) -> Run:
    if data is None and (period, start, column) != (None, None, None):
        raise InputError("period, start and column say how to read the data. Give the data too, or leave them out.")
    if data is not None and models is not None:
        raise InputError("The tables fit their own models to data, so data and models contradict. Give one of them.")
    return Run(
        lamb=smoothing(lamb, None, None, "trend_cycle"),
        data={} if data is None else _read(data, period=period, start=start, column=column),
        seed=0 if seed is None else whole("seed", seed, 0),
        models={} if models is None else _named_models(models),
    )


def varied(run: Run) -> list[str]:
    """Name what the caller has put in place of the paper's own."""
    given = {"data": run.data, "models": run.models, "lamb": run.lamb}
    return [name for name, value in given.items() if value]


def compare(paper: Paper, table: Table, run: Run) -> pl.DataFrame:
    """Compute a table, and set it beside print. The columns of `printed_cells` come along."""
    computed = pl.DataFrame(
        [(table.name, row, column, x if math.isfinite(x) else None) for row, column, x in table.compute(run)],
        {**dict.fromkeys(KEYS, pl.String), "computed": pl.Float64},
        orient="row",
    )
    printed = printed_cells(paper.name).filter(table=table.name)
    if printed["on_copy"].count() and run.once(later_copies):
        printed = printed_cells(paper.name, copies=True).filter(table=table.name)
    if run.has_own_rows:  # a series or model of the caller's may bear the name of one of the paper's
        cells = computed.join(printed.clear(), KEYS, "left", maintain_order="left")
    elif varied(run):
        cells = printed.join(computed, KEYS, "left", maintain_order="left").with_columns(status=pl.lit(None, pl.String))
    else:
        other_draws = table.simulated and (run.seed, run.effort) != (0, 1)
        cells = judge(printed.join(computed, KEYS, "left", maintain_order="left"), other_draws=other_draws)
    return cells.select(pl.lit(paper.name).alias("paper"), *printed.columns, "computed")


def _read(data: Any, **reading: Any) -> Mapping[str, Series]:
    several = isinstance(data, Mapping | str) or hasattr(data, "columns") or hasattr(data, "__fspath__")
    if not several:
        one = as_series(data, **reading)
        return {one.name or "series": one}
    found = {}
    for name, series in as_many(data, **reading).items():
        if isinstance(series, InputError):
            raise InputError(f"Series {name!r} cannot be used. {series}") from series
        found[name] = series
    return found


def _named_models(models: Any) -> Mapping[str, Arima]:
    if isinstance(models, list | tuple) or (isinstance(models, Mapping) and not models):
        raise InputError('models= takes a name for each model, as in models={"mine": amb.Arima.airline(period=4)}.')
    found = {}
    for name, given in (models if isinstance(models, Mapping) else {"model": models}).items():
        try:
            model = as_arima(given)
            require_stationary(model)
            require_invertible(model)
        except AmbError as error:
            raise type(error)(f"Model {name!r} cannot be used. {error}") from error
        found[str(name)] = replace(model, period=model.period or 4)
    return found
