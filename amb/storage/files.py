"""Saved files: JSON that names its kind and its format version."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import polars as pl

from amb.errors import InputError
from amb.io.protection import record_read
from amb.storage.checked import checksum
from amb.storage.migrations import MIGRATIONS, migrated
from amb.support.types import PathLike

FORMAT_VERSION = len(MIGRATIONS) + 1
_EDITABLE = ("spec", "specs")  # kinds that people change by hand, and that therefore carry no checksum

Readers = Mapping[str, Callable[[Any], Any]]  # for each kind of file, what rebuilds its content


def dumps(kind: str, content: Mapping[str, Any]) -> str:
    """Return the text of a saved file of this kind."""
    document: dict[str, Any] = {"format": f"amb.{kind}", "format_version": FORMAT_VERSION}
    if kind in _EDITABLE:
        return json.dumps(document | {"content": content}, indent=1, allow_nan=False) + "\n"
    return json.dumps(document | {"sha256": checksum(content), "content": content}, allow_nan=False) + "\n"


def loads(text: str | bytes, readers: Readers, source: str) -> Any:
    """Rebuild what `dumps` wrote, with the reader for its kind. `source` names the text in messages."""
    try:
        document = json.loads(text)
    except (ValueError, TypeError, RecursionError) as error:
        raise _damaged(source, f"it is not valid JSON ({error})") from None
    kind = _kind_of(document, source)
    version = _version_of(document, source)
    if kind not in readers:
        raise InputError(f"{source} holds a {kind}, not a {' or '.join(readers)}. Open it with `amb.load`.")
    with as_damage(source):
        if kind not in _EDITABLE and document["sha256"] != checksum(document["content"]):
            raise ValueError("its content does not match its checksum")
        return readers[kind](migrated(kind, version, document["content"]))


def _kind_of(document: Any, source: str) -> str:
    label = document.get("format") if isinstance(document, dict) else None
    if not isinstance(label, str) or not label.startswith("amb."):
        raise _damaged(source, 'it has no "format" of amb\'s')
    return label.removeprefix("amb.")


def _version_of(document: Mapping[str, Any], source: str) -> int:
    version = document.get("format_version")
    if type(version) is not int or version < 1:
        raise _damaged(source, f"its format version is {version!r}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{source} has format version {version}, which is newer than this amb reads "
            f"({FORMAT_VERSION}). Upgrade amb to open it."
        )
    return version


def _damaged(source: str, cause: str) -> InputError:
    return InputError(
        f"{source} is damaged, or was not saved by amb: {cause}. Restore it from a copy, or save it again."
    )


@contextmanager
def as_damage(source: str) -> Iterator[None]:
    """Report whatever goes wrong in rebuilding saved content as a fault of that content."""
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, pl.exceptions.PolarsError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise _damaged(source, cause) from None


def read(path: PathLike, readers: Readers) -> Any:
    """Open a saved file, with the reader for its kind."""
    try:
        text = Path(path).expanduser().read_bytes()
    except (OSError, TypeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "that is not a path"
        raise InputError(f"Cannot open '{path}': {cause.lower()}. Give the path of a saved file.") from None
    record_read(Path(path).expanduser())
    return loads(text, readers, f"'{path}'")
