"""A series: values on a timeline."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from amb.errors import InputError
from amb.series.labels import Labels, to_pandas
from amb.series.tables import build_table
from amb.series.timeline import Timeline
from amb.series.values import Array, with_nones

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class Series:
    """One float for every row of `timeline` from row 0: NaN at gaps and at empty ends, never infinite.

    `values` is a copy of the caller's data and must not be written to. It is not flagged read-only,
    because numba would compile every kernel a second time for such arrays.
    """

    values: Array
    timeline: Timeline
    name: str | None = None
    notes: tuple[str, ...] = ()
    labels: Labels | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def extent(self) -> slice:
        """The rows from the first value to the last."""
        values = self.values
        if len(values) and values[0] == values[0] and values[-1] == values[-1]:
            return slice(0, len(values))
        present = np.flatnonzero(~np.isnan(values))
        return slice(int(present[0]), int(present[-1]) + 1) if len(present) else slice(0, 0)

    def head(self, n: int) -> "Series":
        """Return the first `n` rows."""
        return replace(self, values=self.values[:n])

    def table(self, columns: Mapping[str, NDArray[Any]], first: int = 0) -> pl.DataFrame:
        """Return `date` (or `t`) from row `first`, then `columns` with NaN as null.

        The rows may run past the end of the series. The table may share memory with the arrays.
        """
        count = len(next(iter(columns.values()))) if columns else len(self.values) - first
        return build_table(self.timeline, columns, count, first)

    def to_pandas(self, table: pl.DataFrame) -> "pandas.DataFrame":
        """Return a table of any rows of this series, or beyond it, on the caller's own index."""
        return to_pandas(table, self.timeline, self.labels)

    def to_dict(self) -> dict[str, Any]:
        """Return plain JSON values, with None at the gaps."""
        return {
            "name": self.name,
            "values": with_nones(self.values),
            "timeline": self.timeline.to_dict(),
            "notes": list(self.notes),
            "labels": None if self.labels is None else self.labels.to_dict(),
        }

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "Series":
        try:
            values = np.array(saved["values"], dtype=np.float64)
            if values.ndim != 1 or np.isinf(values).any() or np.isnan(values).all():
                raise ValueError("the values are not a list of finite numbers")
            labels = None if saved["labels"] is None else Labels.from_dict(saved["labels"])
            return cls(values, Timeline.from_dict(saved["timeline"]), saved["name"], tuple(saved["notes"]), labels)
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else error
            raise InputError(f"The saved series is damaged: {cause}. Save the result again.") from None
