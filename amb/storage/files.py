"""Saved files: JSON that names its kind and its format version."""

import hashlib
import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from amb.errors import InputError
from amb.names import PathLike
from amb.storage.migrations import MIGRATIONS, migrated

FORMAT_VERSION = len(MIGRATIONS) + 1
_EDITABLE = ("spec", "specs")  # kinds that people change by hand, and that therefore carry no checksum

Readers = Mapping[str, Callable[[Any], Any]]


def dumps(kind: str, content: Mapping[str, Any]) -> str:
    document: dict[str, Any] = {"format": f"amb.{kind}", "format_version": FORMAT_VERSION}
    if kind in _EDITABLE:
        return json.dumps(document | {"content": content}, indent=1, allow_nan=False) + "\n"
    return json.dumps(document | {"sha256": checksum(content), "content": content}, allow_nan=False) + "\n"


def loads(text: str | bytes, readers: Readers, source: str) -> Any:
    """Rebuild what `dumps` wrote, with the reader for its kind. `source` names the text in messages."""
    damaged = f"{source} is damaged, or was not saved by amb: {{}}. Restore it from a copy, or save it again."
    try:
        document = json.loads(text)
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(damaged.replace("{}", f"it is not valid JSON ({error})")) from None
    label = document.get("format") if isinstance(document, dict) else None
    if not isinstance(label, str) or not label.startswith("amb."):
        raise InputError(damaged.replace("{}", 'it has no "format" of amb\'s'))
    kind, version = label.removeprefix("amb."), document.get("format_version")
    if type(version) is not int or version < 1:
        raise InputError(damaged.replace("{}", f"its format version is {version!r}"))
    if version > FORMAT_VERSION:
        raise InputError(
            f"{source} has format version {version}, which is newer than this amb reads "
            f"({FORMAT_VERSION}). Upgrade amb to open it."
        )
    if kind not in readers:
        raise InputError(f"{source} holds a {kind}, not a {' or '.join(readers)}. Open it with `amb.load`.")
    try:
        if kind not in _EDITABLE and document["sha256"] != checksum(document["content"]):
            raise ValueError("its content does not match its checksum")
        return readers[kind](migrated(kind, version, document["content"]))
    except (KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(damaged.replace("{}", cause)) from None


def read(path: PathLike, readers: Readers) -> Any:
    try:
        text = Path(path).expanduser().read_bytes()
    except (OSError, TypeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "that is not a path"
        raise InputError(f"Cannot open '{path}': {cause.lower()}. Give the path of a saved file.") from None
    return loads(text, readers, f"'{path}'")


def checksum(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
