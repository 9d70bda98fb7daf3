"""`amb.reproduce`: the papers' printed cells beside amb's own, computed on the spot."""

import math
import os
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
    """Compute the tables of the papers behind amb, and set each cell beside its printed value.

    Give ``data``, ``models`` or ``lamb`` to extend a table to your own case. The result is then no reproduction, so
    ``status`` is null, and it holds only the tables that can take what you gave. Nothing is downloaded.

    Parameters
    ----------
    paper : str, optional
        ``"kaiser-maravall"``, ``"mohr"``, ``"schlicht"``, ``"otsu"`` or ``"iannaccone-otranto"``. By default, all of
        them, with their simulations.
    table : str, optional
        One of the paper's tables, such as ``"6.3a"``. By default, all of them.
    data : series, table or path, optional
        One or several series in place of the paper's.
    models : mapping, optional
        Models in place of the paper's, each under the name of its row: an ``amb.Arima``, or a fitted statsmodels
        ARIMA or SARIMAX. A model without a period is taken as quarterly. A single model needs no name.
    lamb : float, optional
        The HP parameter λ in place of the paper's, which for Kaiser and Maravall is 1600 on quarterly data.
    seed : int, optional
        The seed of the simulations. The default is 0, so that every run gives the same figures.
    period : int, optional
        Observations a year in ``data``. By default it is read from the dates.
    start : str or date, optional
        The first date of ``data``, if it has no dates.
    column : str, optional
        The column of ``data`` to use. By default, every series in it.

    Returns
    -------
    polars.DataFrame
        ``paper, table, row, column, published, computed, status``, with a row for each cell. ``status`` is one of:

        - ``"exact"``: amb agrees with print, but for rounding.
        - ``"monte-carlo"``: it agrees within the error of the authors' simulation.
        - ``"later-copy"``: it agrees on the series that ``amb.datasets.fetch("spain")`` has stored.
        - ``"misprint"``: the print is wrong, and ``computed`` is the corrected value.
        - ``"unresolved"``: amb does not reproduce the cell.
        - ``"needs-data"``: the data are not at hand, so ``computed`` is null.
        - ``"failed"``: amb's value is not what it should be, which points to a fault in amb.

    References
    ----------
    Kaiser and Maravall (1999); Mohr (2005); Schlicht (2004); Otsu; Iannaccone and Otranto.

    Examples
    --------
    >>> amb.reproduce("kaiser-maravall", "3.1")["computed"].round(1).to_list()
    [13.9, 12.0, 91.3, 9.0, 34.0, 9.0]

    The duration and the size of the cycle's revision, under a model of your own:

    >>> cells = amb.reproduce("kaiser-maravall", "6.3a", models={"mine": amb.Arima.airline()})
    >>> cells["computed"].round(2).to_list()
    [17.0, 0.51]
    """
    run = settings(data, models, lamb, seed, period, start, column)
    tables = [compare(each, one, run) for each, one in choose(paper, table, varied(run))]
    return pl.concat(tables).select(COLUMNS)


def settings(
    data: Any, models: Any, lamb: float | None, seed: int | None, period: Any, start: Any, column: str | None
) -> Run:
    """Check the arguments of `reproduce`, and read the data and the models."""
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
    needs_spanish_series = printed["on_copy"].count() > 0
    if needs_spanish_series and run.once(later_copies):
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
    """Return the user's series by name."""
    may_hold_several = isinstance(data, Mapping | str | os.PathLike) or hasattr(data, "columns")
    if not may_hold_several:
        one = as_series(data, **reading)
        return {one.name or "series": one}
    found = {}
    for name, series in as_many(data, **reading).items():
        if isinstance(series, InputError):
            raise InputError(f"Series {name!r} cannot be used. {series}") from series
        found[name] = series
    return found


def _named_models(models: Any) -> Mapping[str, Arima]:
    """Return the user's models by name, checked, and quarterly unless they have a period."""
    if isinstance(models, list | tuple) or (isinstance(models, Mapping) and not models):
        raise InputError('models= takes a name for each model, as in models={"mine": amb.Arima.airline(period=4)}.')
    if not isinstance(models, Mapping):
        models = {"model": models}
    found = {}
    for name, given in models.items():
        try:
            model = as_arima(given)
            require_stationary(model)
            require_invertible(model)
        except AmbError as error:
            raise type(error)(f"Model {name!r} cannot be used. {error}") from error
        found[str(name)] = replace(model, period=model.period or 4)
    return found
