"""What a paper's module declares, and what its computing code may read: the settings and the printed inputs."""

import inspect
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import resources
from typing import Any, TypeVar

import numpy as np
import polars as pl

from amb.arima import Arima
from amb.series import Series

T = TypeVar("T")
Cells = Iterator[tuple[str, str, float]]  # row, column, value
Place = Callable[[str, str], tuple[str, str]]  # the row and column at which the paper prints a cell


@dataclass(frozen=True, eq=False)
class Run:
    """The settings of one call. `lamb`, `data` and `models` are the caller's, and None or empty for the paper's own."""

    lamb: float | None = None
    data: Mapping[str, Series] = field(default_factory=dict)
    seed: int = 0
    models: Mapping[str, Arima] = field(default_factory=dict)
    effort: float = 1.0  # the share of each simulation's draws to make
    progress: Callable[[float], None] = lambda done: None
    _results: dict[Any, Any] = field(default_factory=dict)

    @property
    def has_own_rows(self) -> bool:
        """Whether the caller's series or models take the place of the paper's."""
        return bool(self.data or self.models)

    def draws(self, count: int) -> int:
        """Return the number of draws to make, where the full simulation makes `count`."""
        return max(round(count * self.effort), 20)

    def random(self, *label: object) -> np.random.Generator:
        """Return the random stream of that name, so that a table is the same alone as among others."""
        return np.random.default_rng([self.seed, zlib.crc32(" ".join(map(str, label)).encode())])

    def each(self, steps: Sequence[T]) -> Iterator[T]:
        """Go through the steps of a long computation, and report the share done."""
        for done, step in enumerate(steps):
            self.progress(done / len(steps))
            yield step

    def once(self, study: "Callable[[Run], T]") -> T:
        """Return `study(self)`, computed only on the first call, since several tables need it."""
        if study not in self._results:
            self._results[study] = study(self)
        return self._results[study]


@dataclass(frozen=True, eq=False)
class Table:
    """A table, or figures from the prose.

    The docstring of `compute` gives its title, then its note. A paragraph that begins "The tolerance" is about the
    comparison with print.
    """

    name: str
    compute: Callable[[Run], Cells]
    varies: tuple[str, ...]  # which of "lamb", "data" and "models" it takes
    examples: Callable[[], Mapping[str, Series]] | None  # bundled series to show it on, when its data are not at hand
    place: Place
    seconds: float  # a rough cost, to pace the progress bar

    @property
    def simulated(self) -> bool:
        """Whether the table draws random numbers. Only such tables are declared to take a second or more."""
        return self.seconds >= 1

    @property
    def title(self) -> str:
        return self._paragraphs[0].rstrip(".")

    @property
    def note(self) -> str:
        return " ".join(self._paragraphs[1:])

    @property
    def note_without_tolerance(self) -> str:
        """The note for the caller's own case, which is compared with nothing."""
        return " ".join(text for text in self._paragraphs[1:] if not text.startswith("The tolerance"))

    @property
    def _paragraphs(self) -> list[str]:
        return [" ".join(text.split()) for text in (inspect.getdoc(self.compute) or self.name).split("\n\n")]


def table(
    name: str,
    *varies: str,
    examples: Callable[[], Mapping[str, Series]] | None = None,
    place: Place = lambda row, column: (row, column),
    seconds: float = 0.1,
) -> Callable[[Callable[[Run], Cells]], Table]:
    """Declare that a function yields the cells of a table."""
    return lambda compute: Table(name, compute, varies, examples, place, seconds)


def transposed(row: str, column: str) -> tuple[str, str]:
    """The `Place` for a table whose rows are printed as columns."""
    return column, row


def row_of(row: str, values: Mapping[str, Any]) -> Cells:
    """Yield the cells of one row, from its values by column."""
    for column, value in values.items():
        yield row, column, value


@dataclass(frozen=True, eq=False)
class Paper:
    """A paper: its tables, and what the manual says about it. `name` is what `amb.reproduce` takes."""

    name: str
    authors: str
    title: str
    conclusions: tuple[str, ...]  # which of its findings stand, and on what evidence
    tables: tuple[Table, ...]
    errata: tuple[str, ...]  # of the formulas and the prose; those of the cells are in the tables' notes


def tables_in(*modules: Mapping[str, Any]) -> tuple[Table, ...]:
    """Collect the tables that modules declare, in their order. Each module is given as its `vars`."""
    found: Iterable[Any] = (value for module in modules for value in module.values())
    return tuple(value for value in found if isinstance(value, Table))


def printed_inputs(name: str) -> pl.DataFrame:
    """Return printed figures from which other cells derive. They are stored apart from the cells to be checked."""
    return pl.read_csv(resources.files("amb.papers").joinpath("inputs", f"{name}.csv").read_bytes())
