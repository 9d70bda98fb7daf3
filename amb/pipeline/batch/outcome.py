"""What a batch keeps of each series, and the tables that it makes from them.

A whole `Decomposition` is four times the size, and many objects. An outcome is a few, so that it costs the parent
little to receive, and is rebuilt into a result as a saved file is.
"""

import base64
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from amb.algebra.compiled import Array
from amb.pipeline import tables
from amb.pipeline.choices.spec import Spec, spec_from_dict
from amb.pipeline.result import Decomposition
from amb.pipeline.saved import result_from_dict, result_to_dict
from amb.pipeline.solution import COLUMNS
from amb.series import Series


class Kept(NamedTuple):
    """A result without its series: the `COLUMNS` as rows, those before an update, and the rest as JSON."""

    columns: Array
    previous: Array | None
    rest: str

    @classmethod
    def of(cls, result: Decomposition) -> "Kept":
        first, before = result._previous or (0, None)
        rest = result_to_dict(replace(result, _stored={}, _previous=(first, {}) if before else None))
        del rest["series"]
        return cls(_stacked(result._columns), _stacked(before) if before else None, json.dumps(rest))

    def result(self, series: Series) -> Decomposition:
        saved = json.loads(self.rest) | {"series": series.to_dict(), "components": _named(self.columns)}
        if self.previous is not None:
            saved["previous"]["components"] = _named(self.previous)
        return result_from_dict(saved)

    def spec(self) -> Spec:
        return spec_from_dict(json.loads(self.rest)["spec"])

    def changes(self, series: Series) -> pl.DataFrame:
        previous = None
        if self.previous is not None:
            previous = json.loads(self.rest)["previous"]["first"], _named(self.previous)
        return tables.changes(series, _named(self.columns), previous)


@dataclass(frozen=True)
class Outcome:
    """A series' row of the quality table, and its result. One that failed an update keeps its last result."""

    row: dict[str, Any]
    series: Series | None = None
    kept: Kept | None = None

    @property
    def ok(self) -> bool:
        return self.row["status"] == "ok"

    def to_dict(self) -> dict[str, Any]:
        if self.series is None or self.kept is None:
            return {"row": self.row}
        columns, previous, rest = self.kept
        arrays = {"components": _encoded(columns), "previous": None if previous is None else _encoded(previous)}
        return {"row": self.row, "series": self.series.to_dict(), "result": json.loads(rest)} | arrays

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> "Outcome":
        if "result" not in saved:
            return cls(dict(saved["row"]))
        columns = from_bytes(base64.b64decode(saved["components"]))
        previous = saved["previous"] and from_bytes(base64.b64decode(saved["previous"]))
        kept = Kept(columns, previous, json.dumps(saved["result"]))
        return cls(dict(saved["row"]), Series.from_dict(saved["series"]), kept)


def to_bytes(columns: Array) -> bytes:
    return columns.astype("<f8", copy=False).tobytes()


def from_bytes(stored: bytes) -> Array:
    return np.frombuffer(stored, "<f8").reshape(len(COLUMNS), -1)


def components_table(outcomes: Mapping[str, Outcome]) -> pl.DataFrame:
    """Return `series`, then `date` or `t` (both, if some series have dates and some none), then the `COLUMNS`."""
    parts = [(name, x.series.timeline, x.kept.columns) for name, x in outcomes.items() if x.ok and x.series and x.kept]
    owners = np.repeat(np.arange(len(parts)), [columns.shape[1] for _, _, columns in parts])
    dated = np.array([timeline.dated for _, timeline, _ in parts], dtype=bool)[owners]
    stamps_of = cache(lambda timeline, n: timeline.days(np.arange(n)) if timeline.dated else np.arange(n))
    stamps = np.concatenate([np.arange(0), *(stamps_of(timeline, x.shape[1]) for _, timeline, x in parts)])
    values = np.hstack([np.empty((len(COLUMNS), 0)), *(columns for _, _, columns in parts)])
    table = pl.DataFrame(
        [
            pl.Series("series", [name for name, _, _ in parts], dtype=pl.String).gather(owners),
            pl.Series("date", stamps).set(pl.Series(~dated), None).cast(pl.Date),
            pl.Series("t", stamps).set(pl.Series(dated), None),
            *(pl.Series(name, row, nan_to_null=True) for name, row in zip(COLUMNS, values, strict=True)),
        ]
    )
    keys = sorted({timeline.key for _, timeline, _ in parts}) or ["date"]
    return table.select("series", *keys, *COLUMNS)


def _stacked(columns: Mapping[str, Array]) -> Array:
    return np.array([columns[name] for name in COLUMNS])


def _named(columns: Array) -> dict[str, Array]:
    return dict(zip(COLUMNS, columns, strict=True))


def _encoded(columns: Array) -> str:
    """Spell numbers in base 64: exact, half the size of decimals, and many times as quick to write and read."""
    return base64.b64encode(to_bytes(columns)).decode()
