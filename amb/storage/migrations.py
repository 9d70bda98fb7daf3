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


MIGRATIONS: list[Callable[[str, Any], Any]] = [_to_2]


def migrated(kind: str, version: int, content: Any) -> Any:
    for migrate in MIGRATIONS[version - 1 :]:
        content = migrate(kind, content)
    return content
