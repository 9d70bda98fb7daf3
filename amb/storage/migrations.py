"""From each format version to the next. A migration works on plain JSON, and never changes once it is released."""

from collections.abc import Callable
from typing import Any

MIGRATIONS: list[Callable[[str, Any], Any]] = []


def migrated(kind: str, version: int, content: Any) -> Any:
    for migrate in MIGRATIONS[version - 1 :]:
        content = migrate(kind, content)
    return content
