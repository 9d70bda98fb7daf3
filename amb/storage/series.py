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
    labels = series.labels
    further = {
        "releases": list(map(_release_to_dict, series.releases)),
        "projection": None if series.projection is None else series.projection.tolist(),
        "projections": list(map(_release_to_dict, series.projections)),
        "span": series.span and series.span._asdict(),
        "file": series.file and series.file._asdict(),
    }
    return {
        "name": series.name,
        "values": with_nones(series.values),
        "timeline": timeline_to_dict(series.timeline),
        "notes": list(series.notes),
        "labels": labels
        and {
            "index": labels.index if isinstance(labels.index, dict) else plain_index(labels.index),
            "rows": None if labels.rows is None else labels.rows.tolist(),
            "are_dates": labels.are_dates,
        },
    } | {key: value for key, value in further.items() if value}


def series_from_dict(saved: Mapping[str, Any]) -> Series:
    values = np.array(saved["values"], dtype=np.float64)
    if values.ndim != 1 or np.isinf(values).any() or np.isnan(values).all():
        raise ValueError("the values are not a list of finite numbers")
    if (labels := saved["labels"]) is not None:
        rows = None if labels["rows"] is None else np.array(labels["rows"], dtype=np.int64)
        if rows is not None and not (rows.ndim == 1 and len(rows) and 0 <= rows.min() <= rows.max() < len(values)):
            raise ValueError("the rows of the pandas index are not those of the series")
        if _length(labels["index"]) != len(values if rows is None else rows):
            raise ValueError("the pandas index does not have one label for each value")
        labels = Labels(dict(labels["index"]), rows, bool(labels["are_dates"]))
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


def _span_from_dict(saved: Mapping[str, Any]) -> DataSpan:
    ends = (None if saved[key] is None else checked.row(saved[key]) for key in ("first", "stop", "latest"))
    first, stop, latest = ends
    return DataSpan(first, stop, latest, checked.row(saved["omitted"]), checked.row(saved["skipped"]))


def _file_from_dict(saved: Mapping[str, Any]) -> InputFile:
    if not all(map(str.isidentifier, saved["options"])):  # a report's script spells them as keywords
        raise ValueError("the options of its input file are not valid")
    return InputFile(str(saved["name"]), dict(saved["options"]))


def _release_to_dict(release: Release) -> dict[str, Any]:
    return {"name": release.name, "issued": release.issued, "series": series_to_dict(release.series)}


def _release_from_dict(saved: Mapping[str, Any]) -> Release:
    return Release(saved["name"], saved["issued"], series_from_dict(saved["series"]))


def _length(index: Mapping[str, Any]) -> int:
    labels = index["values"]
    if index["kind"] == "levels":
        return _length(labels[0])
    return len(range(*labels)) if index["kind"] == "range" else len(labels)


def timeline_to_dict(timeline: Timeline) -> dict[str, Any]:
    saved = {key: getattr(timeline, key) for key in ("period", "unit", "origin", "step", "listed")}
    saved |= {"fractional": True, "week_ends": timeline.week_ends} if timeline.fractional else {}
    return saved | ({"fiscal": timeline.fiscal._asdict()} if timeline.fiscal else {})


def timeline_from_dict(saved: Mapping[str, Any]) -> Timeline:
    period, unit, origin, step = (saved[key] for key in ("period", "unit", "origin", "step"))
    counts, days = (1 if period is None else period, step), tuple(saved["listed"])
    are_whole = all(is_integer(number) and abs(number) < 10**8 for number in (origin, *counts, *days))
    if unit not in _UNITS or not are_whole or min(counts) < 1 or (unit == "month" and step * counts[0] != 12):
        raise ValueError("the dates are not valid")
    fiscal = FiscalYear(**saved["fiscal"]) if "fiscal" in saved else None
    if fiscal and (fiscal.starts not in range(2, 13) or fiscal.given_as not in ("periods", "starts", "ends")):
        raise ValueError("the fiscal year is not valid")
    fractional, week_ends = bool(saved.get("fractional")), saved.get("week_ends")
    if (fractional and period != 52) or week_ends not in (None, *range(7)):
        raise ValueError("the weeks are not valid")
    return Timeline(period, unit, origin, step, days, fiscal, fractional, week_ends)
