"""The saved form of a result. Its components are stored, so that published figures outlive a change of method."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from amb.arima.model import Arima
from amb.identify.slips import Slip
from amb.io.values import with_nones
from amb.pipeline.fitted import FittedSeries, Previous, Saved
from amb.pipeline.round import Remark, Round
from amb.pipeline.solution import Published
from amb.pipeline.solve import restore
from amb.pipeline.units import KeptUnits
from amb.series.series import Series
from amb.storage import checked, files
from amb.storage.series import series_from_dict, series_to_dict
from amb.storage.spec import spec_from_dict, spec_to_dict
from amb.support.notes import Notes
from amb.support.types import Array, UpdatePolicy

STORED = ("observed", "trend", "cycle", "seasonal", "calendar", "irregular", "trend_cycle", "adjusted", "deviation")


def result_to_json(fitted: FittedSeries) -> str:
    saved = {"series": series_to_dict(fitted.series), **run_to_dict(fitted), "components": _listed(fitted.columns)}
    if fitted.previous:
        saved["previous"]["components"] = _listed(fitted.previous.columns)
    return files.dumps("decomposition", saved)


def result_from_dict(saved: Mapping[str, Any]) -> FittedSeries:
    before = None if saved["previous"] is None else stacked(saved["previous"]["components"])
    return run_from_dict(saved, series_from_dict(saved["series"]), stacked(saved["components"]), before)


def run_to_dict(fitted: FittedSeries) -> dict[str, Any]:
    """Return all but the series and the components."""
    return {
        "spec": spec_to_dict(fitted.spec),
        "notes": list(fitted.notes.sentences),
        "published": _published_to_dict(fitted.source.published),
        "previous": None if fitted.previous is None else {"first": fitted.previous.first},
        "estimated": fitted.asked.model is None,
        "units": fitted.units._asdict(),
        "round": _round_to_dict(fitted.round),
    }


def run_from_dict(saved: Mapping[str, Any], series: Series, columns: Array, before: Array | None) -> FittedSeries:
    """Rebuild a result from what `run_to_dict` gave, its components, and those from `before` its last update."""
    check_columns(series, columns, before)
    spec = spec_from_dict(saved["spec"])
    _check_model(spec.model)
    source = Saved(series, spec, _published_from_dict(saved["published"]), restore)
    previous = None if before is None else Previous(checked.row(saved["previous"]["first"]), by_name(before))
    asked = replace(spec, model=None) if saved["estimated"] else spec
    notes = Notes(checked.sentences(saved["notes"]))
    units = units_from_dict(saved["units"])
    last_round = _round_from_dict(saved["round"], series)
    return FittedSeries(source, asked, notes, by_name(columns), previous, units, last_round)


def _check_model(model: Arima | None) -> None:
    if model is None:
        raise ValueError("it holds no model")
    for ma in (model.ma, model.seasonal_ma):
        if np.abs(np.roots([1, *ma])).max(initial=0) >= 1:
            raise ValueError("its model is not invertible")


def _published_to_dict(published: Published | None) -> dict[str, Any] | None:
    if published is None:
        return None
    return {"first": published.first, "effects": [with_nones(effect) for effect in published.effects]}


def _published_from_dict(saved: Mapping[str, Any] | None) -> Published | None:
    if saved is None:
        return None
    seasonal_and_calendar = np.array(saved["effects"], dtype=np.float64).reshape(2, -1)
    return Published(checked.row(saved["first"]), seasonal_and_calendar)


def _round_to_dict(found: Round) -> dict[str, Any]:
    return {
        "refit": found.refit,
        "revise_from": found.revise_from,
        "slips": [slip._asdict() for slip in found.slips],
        "remarks": [remark._asdict() for remark in found.remarks],
    }


def _round_from_dict(saved: Mapping[str, Any], series: Series) -> Round:
    slips = tuple(Slip(checked.row(x["row"]), float(x["expected"]), bool(x["is_revision"])) for x in saved["slips"])
    if not all(0 <= slip.row < len(series) for slip in slips):
        raise ValueError("a slip lies outside the series")
    remarks = tuple(Remark(*checked.sentences([x["flag"], x["sentence"]])) for x in saved["remarks"])
    if saved["refit"] not in (None, *get_args(UpdatePolicy)):
        raise ValueError("its policy is not valid")
    return Round(checked.optional_row(saved["revise_from"]), slips, remarks, saved["refit"])


def units_from_dict(saved: Mapping[str, Any]) -> KeptUnits:
    units = KeptUnits(**saved)
    if not all(isinstance(flag, bool | None) for flag in units):
        raise ValueError("its units are not valid")
    return units


def check_columns(series: Series, columns: Array, before: Array | None) -> None:
    if columns.shape != (len(STORED), len(series)) or (before is not None and np.ndim(before) != 2):
        raise ValueError("the components do not have one value for each date")


def stacked(columns: Mapping[str, Any]) -> Array:
    """Return a matrix with a row for each of the `STORED` columns. `by_name` undoes it."""
    return np.array([columns[name] for name in STORED], dtype=np.float64)


def by_name(columns: Array) -> dict[str, Array]:
    return dict(zip(STORED, columns, strict=True))


def _listed(columns: Mapping[str, Array]) -> dict[str, list[float | None]]:
    return {name: with_nones(columns[name]) for name in STORED}
