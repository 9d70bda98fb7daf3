"""From each format version to the next. A migration works on plain JSON, and never changes once it is released."""

import re
from collections.abc import Callable
from typing import Any

from amb.storage.checked import mark
from amb.storage.former_days import former_days
from amb.storage.former_terms import Rename, as_day_off, under_todays_names

_QUARTER_OR_YEAR = re.compile(r"(?<![\d=/-])\d{4}(?:[- ]?[Qq][1-4])?(?=$|\s*\.\.)")


def _to_2(kind: str, content: Any) -> Any:
    if kind == "spec":
        return _spec_to_2(content, may_be_edited=True)
    if kind == "specs":
        return {name: _spec_to_2(spec, may_be_edited=True) for name, spec in content.items()}
    if kind == "batch":
        series = [
            x | {"result": _to_2("decomposition", x["result"])} if "result" in x else x for x in content["series"]
        ]
        return content | {"series": series, "spec": _spec_to_2(content["spec"])}
    return content | {"spec": _spec_to_2(content["spec"])}


def _spec_to_2(spec: dict[str, Any], may_be_edited: bool = False) -> dict[str, Any]:
    """Format 1 has no marks of what was saved, but a choice that was given and now differs must have been edited."""
    spec = spec | {"conventions": "0.1"}
    origin = spec.get("origin")
    if origin is not None:
        spec["shocks"] = "none"
    if not may_be_edited or not origin:
        return spec
    kept = [key for key in ("log", "order", "seasonal_order", "mean") if key in origin and "model" not in origin]
    searched_for_outliers = any(text.strip().lower() == "auto" for text in origin.get("outliers", ["auto"]))
    if not searched_for_outliers:
        kept.append("outliers")
    return spec | {"origin": origin | {key: spec.get(key) for key in kept}}


def _to_3(kind: str, content: Any) -> Any:
    if kind == "spec":
        return _spec_to_3(content)
    if kind == "specs":
        return {name: _spec_to_3(spec) for name, spec in content.items()}
    if kind == "batch":
        return _batch_to_3(content)
    return _result_to_3(content, content["series"])


def _batch_to_3(batch: dict[str, Any]) -> dict[str, Any]:
    series = [
        item | {"result": _result_to_3(item["result"], item["series"])} if "result" in item else item
        for item in batch["series"]
    ]
    return batch | {"series": series, "spec": _spec_to_3(batch["spec"])}


def _result_to_3(result: dict[str, Any], series: dict[str, Any]) -> dict[str, Any]:
    """Migrate a result, alone or within a batch."""
    # The stored deviation was always in percent. Growth was not stored, so its unit is left to the data.
    units = {"growth_in_percent": None, "deviation_in_percent": True}
    spec = _with_terms_renamed(result["spec"], under_todays_names(result, series))
    return result | {"spec": _spec_to_3(spec, series), "units": units, "round": _first_round(result, series)}


def _first_round(result: dict[str, Any], series: dict[str, Any]) -> dict[str, Any]:
    """Published factors that end within the series were those before a `revise_from`."""
    revise_from = None
    published = result["published"]
    if published:
        end = published["first"] + len(published["effects"][0])
        if end < len(series["values"]):
            revise_from = end
    return {"refit": None, "revise_from": revise_from, "slips": [], "remarks": []}


def _spec_to_3(spec: dict[str, Any], series: dict[str, Any] | None = None) -> dict[str, Any]:
    """Migrate any spec. `series` is the saved series, if the spec is that of a result."""
    is_of_first_release = bool(spec.get("conventions"))
    spec = {key: value for key, value in spec.items() if key != "conventions"} | {"centring": "sample"}
    if is_of_first_release:
        spec = _in_calendar_periods(spec)
        spec = _rewritten(spec, "shocks", spec.get("shocks") or "none")
        spec = _rewritten(spec, "regressors", spec.get("regressors") and list(map(_uncentred, spec["regressors"])))
    if not _is_of_weeks(spec):
        spec = _with_terms_renamed(spec, as_day_off)
    if spec.get("origin") is not None:  # it is the spec of a run
        days = former_days(spec.get("calendar"), series, is_of_first_release)
        if days:
            spec = spec | {"days": days}
    return spec


def _is_of_weeks(spec: dict[str, Any]) -> bool:
    return bool(spec.get("week_ends"))


def _with_terms_renamed(spec: dict[str, Any], rename: Rename) -> dict[str, Any]:
    """Rename the calendar terms, wherever a spec lists them or fixes their coefficients."""
    terms = spec.get("calendar")
    if isinstance(terms, list | tuple):
        spec = _rewritten(spec, "calendar", [rename(term) if isinstance(term, str) else term for term in terms])
    elif isinstance(terms, str):
        spec = _rewritten(spec, "calendar", ",".join(map(rename, terms.split(","))))
    if isinstance(spec.get("fixed"), dict):
        spec = _rewritten(spec, "fixed", {rename(name): value for name, value in spec["fixed"].items()})
    if spec.get("origin"):
        spec = spec | {"origin": _with_terms_renamed(spec["origin"], rename)}
    return spec


def _rewritten(spec: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """Return a spec with another value of one choice, which does not thereby count as edited by hand."""
    marks = spec.get("as_saved", {})
    if marks.get(key) == mark(spec.get(key)):
        return spec | {key: value, "as_saved": marks | {key: mark(value)}}
    return spec | {key: value}


def _uncentred(regressor: dict[str, Any]) -> dict[str, Any]:
    """Version 0.1 left the mean of a regressor in the cycle."""
    return regressor | {"centre": 0.0} if regressor["component"] == "cycle" else regressor


def _in_calendar_periods(spec: dict[str, Any]) -> dict[str, Any]:
    """Format 2005Q2 as CY2005Q2. Version 0.1 meant the calendar's quarters and years, even for a fiscal index."""
    for key in ("outliers", "breaks", "shocks", "span"):
        if isinstance(spec.get(key), list | tuple):
            dates = [_QUARTER_OR_YEAR.sub(r"CY\g<0>", x) if isinstance(x, str) else x for x in spec[key]]
            spec = _rewritten(spec, key, dates)
    if spec.get("origin"):
        spec = spec | {"origin": _in_calendar_periods(spec["origin"])}
    return spec


MIGRATIONS: list[Callable[[str, Any], Any]] = [_to_2, _to_3]


def migrated(kind: str, version: int, content: Any) -> Any:
    """Bring the content of a file from its format `version` to today's."""
    for migrate in MIGRATIONS[version - 1 :]:
        content = migrate(kind, content)
    return content
