"""What a batch keeps of each series, and its saved form.

A whole `Decomposition` is four times the size of an outcome, and slow to send between processes. So a batch keeps
outcomes, and rebuilds a result from one when it is asked for, in the same way as from a saved file.
"""

import base64
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from amb.pipeline.fitted import FittedSeries, Previous
from amb.pipeline.units import KeptUnits
from amb.series import Series
from amb.spec.spec import Spec
from amb.storage import checked, files
from amb.storage.result import STORED, by_name, check_columns, run_from_dict, run_to_dict, stacked, units_from_dict
from amb.storage.series import series_from_dict, series_to_dict
from amb.storage.spec import spec_from_dict, spec_to_dict
from amb.support.types import Array
from amb.support.wording import without_folders


class Kept(NamedTuple):
    """A result in compact form, without its series.

    `columns` has a row for each of the `STORED` components, and `previous` has the same from before the last update.
    `rest` is the JSON of everything else: the spec, the notes and the record of the update.
    """

    columns: Array
    previous: Array | None
    rest: str

    @classmethod
    def of(cls, fitted: FittedSeries) -> "Kept":
        previous = stacked(fitted.previous.columns) if fitted.previous else None
        return cls(stacked(fitted.columns), previous, json.dumps(run_to_dict(fitted)))

    def fitted(self, series: Series) -> FittedSeries:
        with files.as_damage("The saved batch"):  # its results are not rebuilt until they are asked for
            return run_from_dict(json.loads(self.rest), series, self.columns, self.previous)

    def spec(self) -> Spec:
        with files.as_damage("The saved batch"):
            return spec_from_dict(json.loads(self.rest)["spec"])

    def units(self) -> KeptUnits:
        with files.as_damage("The saved batch"):
            return units_from_dict(json.loads(self.rest)["units"])

    def before(self) -> Previous | None:
        """Return the components from before the last update, if there was one."""
        if self.previous is None:
            return None
        return Previous(json.loads(self.rest)["previous"]["first"], by_name(self.previous))


class KeptResult(NamedTuple):
    """A compact result with its series, which is all that is needed to rebuild it."""

    series: Series
    kept: Kept

    def fitted(self) -> FittedSeries:
        return self.kept.fitted(self.series)


class Pending(NamedTuple):
    """The choices for a series that failed, which the next update applies.

    Before its first result, `spec` holds them all. Afterwards it holds the outliers and regressors that were added.
    """

    spec: Spec
    revise_from: str | Literal[False] | None = None


@dataclass(frozen=True)
class Outcome:
    """A series' row of the summary, and its result. One that failed an update keeps its last result."""

    row: dict[str, Any]
    series: Series | None = None
    kept: Kept | None = None
    pending: Pending | None = None

    @property
    def ok(self) -> bool:
        return self.row["status"] == "ok"

    @property
    def result(self) -> KeptResult:
        """The last result of a series that has one."""
        assert self.series is not None
        assert self.kept is not None
        return KeptResult(self.series, self.kept)


class Outcomes(NamedTuple):
    """A batch: its series by name, the spec of one that joins in an update, and how the data were read."""

    by_name: dict[str, Outcome]
    common: Spec
    layout: dict[str, Any]


def successful(outcomes: Mapping[str, Outcome]) -> dict[str, KeptResult]:
    """Return the result of each series that did not fail."""
    return {name: outcome.result for name, outcome in outcomes.items() if outcome.ok and outcome.kept is not None}


def batch_to_json(batch: Outcomes) -> str:
    series = [outcome_to_dict(outcome) for outcome in batch.by_name.values()]
    return files.dumps("batch", {"series": series, "spec": spec_to_dict(batch.common), "layout": batch.layout})


def batch_from_dict(saved: Mapping[str, Any]) -> Outcomes:
    found = {item["row"]["series"]: _outcome(item) for item in saved["series"]}
    layout = dict(saved["layout"])
    if not isinstance(layout["by"], str | list | None) or not {"column", "period"} <= layout.keys():
        raise ValueError("the layout of the data is not valid")
    return Outcomes(found, spec_from_dict(saved["spec"]), layout)


def outcome_to_dict(outcome: Outcome) -> dict[str, Any]:
    saved: dict[str, Any] = {"row": outcome.row}
    if outcome.series is not None:
        saved["series"] = series_to_dict(outcome.series)
    if outcome.kept is not None:
        columns, previous, rest = outcome.kept
        saved["result"] = json.loads(rest)
        saved["components"] = _encoded(columns)
        saved["previous"] = None if previous is None else _encoded(previous)
    if outcome.pending is not None:
        saved["pending"] = {"spec": spec_to_dict(outcome.pending.spec), "revise_from": outcome.pending.revise_from}
    return saved


def _outcome(saved: Mapping[str, Any]) -> Outcome:
    row = dict(saved["row"])
    if not isinstance(row["series"], str) or row["status"] not in ("ok", "failed"):
        raise ValueError("a series has no name or no status")
    if row.get("error"):  # earlier releases kept the whole path of a file that could not be read
        row["error"] = without_folders(row["error"])
    pending = None
    if "pending" in saved:
        pending = Pending(spec_from_dict(saved["pending"]["spec"]), saved["pending"]["revise_from"])
    if "result" not in saved:
        unfitted = series_from_dict(saved["series"]) if "series" in saved else None
        return Outcome(row, unfitted, None, pending)

    series = series_from_dict(saved["series"])
    columns = _decoded(saved["components"])
    previous = None if saved["previous"] is None else _decoded(saved["previous"])
    check_columns(series, columns, previous)
    if previous is not None:
        checked.row(saved["result"]["previous"]["first"])
    return Outcome(row, series, Kept(columns, previous, json.dumps(saved["result"])), pending)


def specs_of(outcomes: Iterable[tuple[str, Outcome]], common: Spec) -> dict[str, Spec]:
    """Return the spec of each result, and the choices of each series that has some of its own but no result yet."""
    specs = {}
    for name, outcome in outcomes:
        if outcome.kept is not None:
            specs[name] = outcome.kept.spec()
        elif outcome.pending is not None and outcome.pending.spec != common:
            specs[name] = outcome.pending.spec
    return specs


def to_bytes(columns: Array) -> bytes:
    return columns.astype("<f8", copy=False).tobytes()


def from_bytes(stored: bytes) -> Array:
    return np.frombuffer(stored, "<f8").reshape(len(STORED), -1)


def _encoded(columns: Array) -> str:
    """Format numbers in base 64: exact, half the size of decimals, and many times as quick to write and read."""
    return base64.b64encode(to_bytes(columns)).decode()


def _decoded(text: str) -> Array:
    return from_bytes(base64.b64decode(text))
