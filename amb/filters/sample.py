"""The steps that all filters share: read the series, find its gaps and breaks, and build the result."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from amb.errors import InputError
from amb.filters.result import Columns, FilterResult, Responses
from amb.io.inputs import as_series
from amb.support.checks import limit_terms, switch
from amb.support.notes import Notes
from amb.support.types import Array
from amb.support.wording import listed


class Sample:
    """The stretch of a series from its first value to its last, in logs if asked. `x` has NaN at gaps."""

    def __init__(
        self,
        method: str,
        data: Any,
        period: int | None,
        start: Any,
        column: str | None,
        log: bool,
        *,
        regular: bool = True,
    ) -> None:
        self.method = method
        self.series = as_series(data, period=period, start=start, column=column, need_period=False, regular=regular)
        self.period = self.series.timeline.period
        self.extent = self.series.extent
        self.notes = Notes(self.series.notes)
        self.log = switch("log", log)
        self.x = self.series.values[self.extent]
        if self.log:
            if (bad := np.flatnonzero(self.x <= 0)).size:
                raise InputError(
                    f"log=True needs positive values, but the series is {self.x[bad[0]]:g} at "
                    f"{self.label(bad[0])}. Use log=False."
                )
            self.x = np.log(self.x)

    @cached_property
    def gaps(self) -> NDArray[np.intp]:
        """The positions in `x` that have no value."""
        return np.flatnonzero(np.isnan(self.x))

    def label(self, position: Any) -> str:
        """Spell the date of a position in `x`."""
        return self.series.timeline.label(self.extent.start + int(position))

    def need_period(self, keywords: str) -> int:
        """Return the observations a year, for a default that follows the frequency."""
        if self.period is None:
            raise InputError(
                f"The defaults of {self.method} follow the frequency, which this series does not show. "
                f"Give period= (observations a year), or give {keywords}."
            )
        return self.period

    def need_values(self, least: int, remedy: str = "Use a longer series") -> None:
        """Refuse a series with fewer than `least` values."""
        if (count := len(self.x) - len(self.gaps)) < least:
            raise InputError(
                f"{self.method} needs at least {least} values with these settings, and the series has "
                f"{count}. {remedy}."
            )

    def note_gaps(self, treatment: str) -> None:
        """Name the gaps, if any, and say what was done about them."""
        if len(self.gaps):
            self.notes.alert(f"No value at {listed(map(self.label, self.gaps), 5, last=', ')}: {treatment}.")

    def bridged(self) -> Array:
        """Return `x` with each gap filled by a straight line, the best guess for a random walk."""
        if not len(self.gaps):
            return self.x
        self.note_gaps("filled by a straight line between the neighbours")
        seen = np.flatnonzero(~np.isnan(self.x))
        return np.interp(np.arange(len(self.x)), seen, self.x[seen])

    def steps(self, breaks: Any) -> tuple[list[str], Array]:
        """Return the dates of `breaks`, and a row for each that is 0 before it and 1 from it on."""
        if breaks is None:
            return [], np.empty((0, len(self.x)))
        several = isinstance(breaks, Iterable) and not isinstance(breaks, str)
        locate = self.series.timeline.locate
        positions = sorted(locate(when) - self.extent.start for when in (breaks if several else [breaks]))
        limit_terms(len(positions), len(self.x), "breaks")
        for before, position in zip([0, *positions], positions, strict=False):
            if not 0 < position < len(self.x):
                raise InputError(
                    f"The break at {self.label(position)} needs values on both sides. Give the first date of "
                    f"the new level, from {self.label(1)} to {self.label(len(self.x) - 1)}."
                )
            if np.isnan(self.x[before:position]).all():
                raise InputError(
                    f"No value lies between the breaks at {self.label(before)} and {self.label(position)}, "
                    "so their sizes cannot be told apart. Keep one of them."
                )
        steps = np.arange(len(self.x)) >= np.array(positions, dtype=int)[:, None]
        return [self.label(position) for position in positions], steps.astype(np.float64)

    def result(
        self,
        columns: Columns,
        parameters: Mapping[str, Any],
        response: Callable[[Array], Responses],
        **abilities: Any,
    ) -> FilterResult:
        """Wrap the estimates. `abilities` are the optional callables of `FilterResult`."""
        head = (self.method, parameters, self.notes.announce(), self.log)
        optional = {f"_{name}": ability for name, ability in abilities.items()}
        return FilterResult(*head, self.series, self.extent, columns, response, **optional)
