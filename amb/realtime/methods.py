"""The filters and functions that `compare` runs beside the model."""

import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from amb import filters
from amb.errors import InputError
from amb.filters import FilterResult
from amb.io.dated import laid_on, read_beside
from amb.pipeline.fitted import FittedSeries
from amb.realtime.windows import Vintage
from amb.series.series import Release, Series
from amb.series.vintages import Vintages, known_with, releases_of
from amb.support.types import Array, Data

MODEL = "model"
DEFAULT_METHODS = ("hp", "christiano_fitzgerald", "baxter_king", "hamilton", "beveridge_nelson")


def _filters_by_name() -> dict[str, Callable[..., FilterResult]]:
    """Return the functions of `amb.filters` that take a series, which are those with a `column` keyword."""
    members = {name: getattr(filters, name) for name in filters.__all__}
    functions = {name: member for name, member in members.items() if inspect.isfunction(member)}
    return {name: f for name, f in functions.items() if "column" in inspect.signature(f).parameters}


FILTERS = _filters_by_name()
RESERVED = (MODEL, "date", "t", "omega", "period", "method")  # the names of other columns in the tables
LARGEST_PERCENT = 1000.0  # of a cycle: beyond it, the figures are levels


@dataclass(frozen=True)
class Runner:
    """A method to run on the `input` column of a result: a filter with its `keywords`, or the user's own function.

    The user's own function has `keywords=None`.
    """

    function: Callable[..., Any]
    keywords: Mapping[str, Any] | None
    input: str

    def __call__(self, fitted: FittedSeries) -> Vintage:
        return self.vintage(fitted, self.run(fitted))

    def run(self, fitted: FittedSeries) -> FilterResult | Array:
        series = replace(fitted.series, values=fitted.columns[self.input], notes=(), releases=(), projections=())
        if self.keywords is None:
            return self._run_own_function(series)
        log = fitted.solution.log and np.nanmin(series.values) > 0
        return self.function(series, **{"log": log, **self.keywords})

    def _run_own_function(self, series: Series) -> FilterResult | Array:
        values = series.values[series.extent].copy()
        output = self.function(series.table({"value": values}, series.extent.start))
        try:
            cycle = _column(output, "cycle") if isinstance(output, FilterResult) else np.asarray(output, dtype=float)
        except (TypeError, ValueError):
            cycle = np.empty(0)
        if cycle.shape != values.shape or np.isinf(cycle).any():
            raise InputError(
                f"The function must return a filter's result, or the cycle as {len(values)} finite values, "
                f"one for each row. It returned a {type(output).__name__} that is neither."
            )
        return output if isinstance(output, FilterResult) else cycle

    def vintage(self, fitted: FittedSeries, output: FilterResult | Array) -> Vintage:
        """Return the cycle in the `output` of `run`, with the trend as its base."""
        if isinstance(output, FilterResult):
            return Vintage(_column(output, "cycle"), output.log, base=_column(output, "trend"))
        trend = fitted.columns[self.input][fitted.series.extent] - output
        return Vintage(output, log=False, base=trend)


@dataclass(frozen=True)
class Outside:
    """A cycle from another source, such as an official output gap, with its releases if it came as several."""

    name: str
    releases: tuple[Release, ...]
    latest: Vintage

    @classmethod
    def of(cls, name: str, data: Data, series: Series, percent: bool) -> "Outside":
        _check_name(name)
        subject = f"The cycle {name!r}"
        releases = releases_of(data) if isinstance(data, Vintages) else ()
        other = read_beside(series, data, subject)
        if not other.timeline.dated and len(other) != len(series):
            raise InputError(f"{subject} has no dates. Give it some, or a value for each row of the series.")
        return cls(name, releases, _as_cycle(series, other, subject, percent))

    def __call__(self, fitted: FittedSeries) -> Vintage:
        """Return the cycle as it had been released when these data were."""
        known = known_with(fitted.series, self.releases)
        if known is None:
            raise InputError("None of its releases was known by then.")
        return _as_cycle(fitted.series, known.series, f"The cycle {self.name!r}", self.latest.log)


def _as_cycle(series: Series, other: Series, subject: str, log: bool) -> Vintage:
    """Put an outside cycle on the dates of the series. With `log`, turn its percentages into factors."""
    values = np.pad(laid_on(series, other, subject), (0, len(series)), constant_values=np.nan)[series.extent]
    if np.isnan(values).all():
        raise InputError(f"{subject} shares no date with the series. Check its dates.")
    if log and np.nanmax(np.abs(values)) >= LARGEST_PERCENT:
        raise InputError(f"{subject} reaches {np.nanmax(np.abs(values)):,.0f}. Give it in percent of the trend.")
    return Vintage(np.exp(values / 100) if log else values, log)


def is_outside(how: Any) -> bool:
    """Say whether a method is given as data: a path, vintages, a table, or values."""
    if isinstance(how, str):
        return how not in FILTERS and os.path.isfile(how)
    return isinstance(how, os.PathLike | Vintages | list) or (hasattr(how, "shape") and not callable(how))


def named(methods: Any) -> Mapping[Any, Any]:
    """Return the `methods` of `compare` by their names, in whichever form they were given."""
    if isinstance(methods, Mapping):
        return methods
    if methods is None:
        methods = DEFAULT_METHODS
    items = methods if isinstance(methods, list | tuple) else [methods]
    if any(is_outside(item) and not isinstance(item, str) for item in items):
        raise InputError('An outside cycle needs a name. Give it in a mapping, as in {"hp": None, "official": gap}.')
    by_name = {item if isinstance(item, str) else getattr(item, "__name__", repr(item)): item for item in items}
    if len(by_name) < len(items):
        raise InputError('Two methods have the same name. Label them in a mapping, as in {"mine": function}.')
    return by_name


def _check_name(name: Any) -> None:
    if not isinstance(name, str) or name in RESERVED:
        raise InputError(f"{name!r} cannot name a method. Use any text but {', '.join(RESERVED)}.")


def make_runner(name: Any, how: Any) -> Runner:
    """Return the runner of a method: a function, a filter's name, or a filter's keywords."""
    _check_name(name)
    keywords: dict[str, Any] = {}
    if isinstance(how, partial) and how.func in FILTERS.values() and not how.args:
        how, keywords = how.func, dict(how.keywords)
    if callable(how) and how not in FILTERS.values():
        return Runner(how, None, "adjusted")
    if how is None or isinstance(how, Mapping):
        keywords = dict(how or {})
        how = keywords.pop("method", name)
    method = how.__name__ if callable(how) else how
    if not isinstance(method, str) or method not in FILTERS:
        raise InputError(
            f"There is no filter {method!r}. Choose from {', '.join(FILTERS)}, or label one as in "
            '{"smooth": {"method": "hp", "lamb": 400000}}.'
        )
    _check_keywords(method, keywords)
    removes_seasonal = method in ("x11", "hp_x11") or keywords.get("seasonal")
    return Runner(FILTERS[method], keywords, "observed" if removes_seasonal else "adjusted")


def _check_keywords(method: str, keywords: Mapping[str, Any]) -> None:
    """Refuse a keyword that the filter lacks, or that says how to read the series, which has been read already."""
    _, *parameters = inspect.signature(FILTERS[method]).parameters
    accepted = [name for name in parameters if name not in ("period", "start", "column")]
    unknown = [name for name in keywords if name not in accepted]
    if unknown:
        raise InputError(f"{method} takes no {unknown[0]!r} here. Choose from {', '.join(accepted)}.")


def _column(output: FilterResult, name: str) -> Array:
    """Return a column from the first value of the series to its last."""
    present = output.components["observed"].is_not_null().arg_true()
    return output.components[name].to_numpy()[present[0] : present[-1] + 1]
