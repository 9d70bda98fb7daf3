"""The steps that all filters share: read the series, find its gaps and breaks, and build the result."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from amb.errors import InputError
from amb.filters.result import Columns, FilterResult, Responses
from amb.io.inputs import as_series
from amb.support.checks import limit_terms, switch
from amb.support.notes import Notes
from amb.support.types import Array
from amb.support.wording import listed


class Sample:
    """The input of the filter named `method`.

    `x` holds the series from its first value to its last, in logs if asked, with NaN at the gaps (missing values).
    """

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
            self._require_positive()
            self.x = np.log(self.x)

    def _require_positive(self) -> None:
        not_positive = np.flatnonzero(self.x <= 0)
        if not_positive.size:
            first = not_positive[0]
            raise InputError(
                f"log=True needs positive values, but the series is {self.x[first]:g} at "
                f"{self.label(first)}. Use log=False."
            )

    @cached_property
    def gaps(self) -> NDArray[np.intp]:
        """The positions in `x` that have no value."""
        return np.flatnonzero(np.isnan(self.x))

    def label(self, position: Any) -> str:
        """Return the date of a position in `x`, as text."""
        return self.series.timeline.label(self.extent.start + int(position))

    def need_period(self, keywords: str) -> int:
        """Return the observations a year, for a default. If they are unknown, ask the user for `keywords` instead."""
        if self.period is None:
            raise InputError(
                f"The defaults of {self.method} depend on the frequency, which this series does not show. "
                f"Give period= (observations a year), or give {keywords}."
            )
        return self.period

    def need_values(self, least: int, remedy: str = "Use a longer series") -> None:
        """Refuse a series with fewer than `least` values."""
        count = len(self.x) - len(self.gaps)
        if count < least:
            raise InputError(
                f"{self.method} needs at least {least} values with these settings, and the series has "
                f"{count}. {remedy}."
            )

    def note_gaps(self, treatment: str) -> None:
        """Warn of the gaps, if any, and say what was done about them."""
        if len(self.gaps):
            dates = listed(map(self.label, self.gaps), 5, last=", ")
            self.notes.alert(f"No value at {dates}: {treatment}.")

    def interpolated(self) -> Array:
        """Return `x` with each gap filled by a straight line, which is the best estimate for a random walk."""
        if not len(self.gaps):
            return self.x
        self.note_gaps("filled by a straight line between the neighbours")
        observed = np.flatnonzero(~np.isnan(self.x))
        return np.interp(np.arange(len(self.x)), observed, self.x[observed])

    def level_shifts(self, breaks: Any) -> tuple[list[str], Array]:
        """Return the dates of `breaks`, and for each a row that is 0 before the break and 1 from it on."""
        if breaks is None:
            return [], np.empty((0, len(self.x)))
        if isinstance(breaks, str) or not isinstance(breaks, Iterable):
            breaks = [breaks]
        positions = sorted(self.series.timeline.locate(when) - self.extent.start for when in breaks)
        limit_terms(len(positions), len(self.x), "breaks")
        for previous, position in pairwise([0, *positions]):
            if not 0 < position < len(self.x):
                raise InputError(
                    f"The break at {self.label(position)} needs values on both sides. Give the first date of "
                    f"the new level, from {self.label(1)} to {self.label(len(self.x) - 1)}."
                )
            if np.isnan(self.x[previous:position]).all():
                raise InputError(
                    f"No value lies between the breaks at {self.label(previous)} and {self.label(position)}, "
                    "so their sizes cannot be told apart. Keep one of them."
                )
        steps = np.arange(len(self.x)) >= np.array(positions, dtype=int)[:, None]
        return [self.label(position) for position in positions], steps.astype(np.float64)

    def result(
        self,
        columns: Columns,
        parameters: Mapping[str, Any],
        response: Callable[[Array], Responses],
        *,
        errors: Callable[[], Columns] | None = None,
        forecast: Callable[[int, bool], Columns] | None = None,
        trend_at: Callable[[Any], tuple[pl.Series, Array, Array]] | None = None,
    ) -> FilterResult:
        """Issue the warnings, and return the result. The functions serve its methods, which call them on demand."""
        return FilterResult(
            method=self.method,
            parameters=parameters,
            notes=self.notes.announce(),
            log=self.log,
            _series=self.series,
            _extent=self.extent,
            _columns=columns,
            _response=response,
            _errors=errors,
            _forecast=forecast,
            _trend_at=trend_at,
        )
