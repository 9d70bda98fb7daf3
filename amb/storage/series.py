"""The saved form of a series."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from amb.io.pandas_index import plain_index
from amb.io.spacing import MAX_YEARS
from amb.io.values import with_nones
from amb.series.series import DataSpan, InputFile, Labels, Release, Series
from amb.series.spelling import is_integer
from amb.series.timeline import FiscalYear, Timeline
from amb.storage import checked

_UNITS = ("row", "month", "half_month", "ten_days", "week_of_year", "day", "business_day", "listed")


def series_to_dict(series: Series) -> dict[str, Any]:
    saved = {
        "name": series.name,
        "values": with_nones(series.values),
        "timeline": timeline_to_dict(series.timeline),
        "notes": list(series.notes),
        "labels": None if series.labels is None else _labels_to_dict(series.labels),
    }
    optional = {
        "releases": [_release_to_dict(release) for release in series.releases],
        "projection": None if series.projection is None else series.projection.tolist(),
        "projections": [_release_to_dict(release) for release in series.projections],
        "span": None if series.span is None else series.span._asdict(),
        "file": None if series.file is None else series.file._asdict(),
    }
    return saved | {key: value for key, value in optional.items() if value}


def series_from_dict(saved: Mapping[str, Any]) -> Series:
    values = np.array(saved["values"], dtype=np.float64)
    if values.ndim != 1 or np.isinf(values).any() or np.isnan(values).all():
        raise ValueError("the values are not a list of finite numbers")
    labels = None if saved["labels"] is None else _labels_from_dict(saved["labels"], len(values))
    if not isinstance(saved["name"], str | None):
        raise ValueError("the name is not a text")
    timeline = timeline_from_dict(saved["timeline"])
    if timeline.dated and np.abs(timeline.days(np.array([0, len(values) - 1]))).max() > 366 * MAX_YEARS:
        raise ValueError("the dates are not valid")
    return Series(
        values,
        timeline,
        saved["name"],
        checked.sentences(saved["notes"]),
        labels,
        releases=tuple(map(_release_from_dict, saved.get("releases", ()))),
        projection=np.array(saved["projection"], dtype=np.float64) if "projection" in saved else None,
        projections=tuple(map(_release_from_dict, saved.get("projections", ()))),
        file=_file_from_dict(saved["file"]) if "file" in saved else None,
        span=_span_from_dict(saved["span"]) if "span" in saved else None,
    )


def _labels_to_dict(labels: Labels) -> dict[str, Any]:
    """Return the saved form of the caller's pandas index."""
    return {
        "index": labels.index if isinstance(labels.index, dict) else plain_index(labels.index),
        "rows": None if labels.rows is None else labels.rows.tolist(),
        "are_dates": labels.are_dates,
    }


def _labels_from_dict(saved: Mapping[str, Any], length: int) -> Labels:
    rows = None
    if saved["rows"] is not None:
        rows = np.array(saved["rows"], dtype=np.int64)
        if rows.ndim != 1 or not len(rows) or rows.min() < 0 or rows.max() >= length:
            raise ValueError("the rows of the pandas index are not those of the series")
    if _index_length(saved["index"]) != (length if rows is None else len(rows)):
        raise ValueError("the pandas index does not have one label for each value")
    return Labels(dict(saved["index"]), rows, bool(saved["are_dates"]))


def _span_from_dict(saved: Mapping[str, Any]) -> DataSpan:
    return DataSpan(
        first=checked.optional_row(saved["first"]),
        stop=checked.optional_row(saved["stop"]),
        latest=checked.optional_row(saved["latest"]),
        omitted=checked.row(saved["omitted"]),
        skipped=checked.row(saved["skipped"]),
    )


def _file_from_dict(saved: Mapping[str, Any]) -> InputFile:
    if not all(map(str.isidentifier, saved["options"])):  # a report's script spells them as keywords
        raise ValueError("the options of its input file are not valid")
    return InputFile(str(saved["name"]), dict(saved["options"]))


def _release_to_dict(release: Release) -> dict[str, Any]:
    return {"name": release.name, "issued": release.issued, "series": series_to_dict(release.series)}


def _release_from_dict(saved: Mapping[str, Any]) -> Release:
    return Release(saved["name"], saved["issued"], series_from_dict(saved["series"]))


def _index_length(index: Mapping[str, Any]) -> int:
    labels = index["values"]
    if index["kind"] == "levels":
        return _index_length(labels[0])
    return len(range(*labels)) if index["kind"] == "range" else len(labels)


def timeline_to_dict(timeline: Timeline) -> dict[str, Any]:
    saved = {key: getattr(timeline, key) for key in ("period", "unit", "origin", "step", "listed")}
    if timeline.fractional:
        saved |= {"fractional": True, "week_ends": timeline.week_ends}
    if timeline.fiscal:
        saved["fiscal"] = timeline.fiscal._asdict()
    return saved


def timeline_from_dict(saved: Mapping[str, Any]) -> Timeline:
    period = saved["period"]
    unit = saved["unit"]
    origin = saved["origin"]
    step = saved["step"]
    days = tuple(saved["listed"])
    per_year = 1 if period is None else period
    are_whole = all(is_integer(number) and abs(number) < 10**8 for number in (origin, per_year, step, *days))
    if unit not in _UNITS or not are_whole or min(per_year, step) < 1 or (unit == "month" and step * per_year != 12):
        raise ValueError("the dates are not valid")

    fiscal = FiscalYear(**saved["fiscal"]) if "fiscal" in saved else None
    if fiscal and (fiscal.starts not in range(2, 13) or fiscal.given_as not in ("periods", "starts", "ends")):
        raise ValueError("the fiscal year is not valid")

    fractional = bool(saved.get("fractional"))
    week_ends = saved.get("week_ends")
    if (fractional and period != 52) or week_ends not in (None, *range(7)):
        raise ValueError("the weeks are not valid")
    return Timeline(period, unit, origin, step, days, fiscal, fractional, week_ends)
