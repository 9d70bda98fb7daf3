"""From each format version to the next. A migration works on plain JSON, and never changes once it is released."""

from collections.abc import Callable
from typing import Any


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
    spec = spec | {"conventions": "0.1"} | ({"shocks": "none"} if spec.get("origin") is not None else {})
    if not may_be_edited or not (origin := spec.get("origin")):
        return spec
    kept = [key for key in ("log", "order", "seasonal_order", "mean") if key in origin and "model" not in origin]
    kept += ["outliers"] * ("auto" not in [text.strip().lower() for text in origin.get("outliers", ["auto"])])
    return spec | {"origin": origin | {key: spec.get(key) for key in kept}}


def _to_3(kind: str, content: Any) -> Any:
    if kind == "spec":
        return _spec_to_3(content)
    if kind == "specs":
        return {name: _spec_to_3(spec) for name, spec in content.items()}
    if kind == "batch":
        return _batch_to_3(content)
    return _result_to_3(content)


def _batch_to_3(batch: dict[str, Any]) -> dict[str, Any]:
    series = [item | {"result": _result_to_3(item["result"])} if "result" in item else item for item in batch["series"]]
    return batch | {"series": series, "spec": _spec_to_3(batch["spec"])}


def _result_to_3(result: dict[str, Any]) -> dict[str, Any]:
    """Migrate a result, alone or within a batch."""
    return result | {"spec": _spec_to_3(result["spec"])}


def _spec_to_3(spec: dict[str, Any]) -> dict[str, Any]:
    return dict(spec)


MIGRATIONS: list[Callable[[str, Any], Any]] = [_to_2, _to_3]


def migrated(kind: str, version: int, content: Any) -> Any:
    for migrate in MIGRATIONS[version - 1 :]:
        content = migrate(kind, content)
    return content
