"""Checks on saved values. A checksum finds damage, but not an edit that was given a fresh one."""

import hashlib
import json
from typing import Any

from amb.series.spelling import is_integer

_FARTHEST_ROW = 10**7


def checksum(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def mark(value: Any) -> str:
    """Return the short checksum by which a spec tells that one of its choices was edited by hand."""
    return checksum(value)[:8]


def row(saved: Any) -> int:
    """Return a saved row number, once it is known to be one."""
    if not is_integer(saved) or abs(saved) > _FARTHEST_ROW:
        raise ValueError(f"{saved!r} is not a row")
    return saved


def optional_row(saved: Any) -> int | None:
    return None if saved is None else row(saved)


def sentences(saved: Any) -> tuple[str, ...]:
    """Return saved notes, once they are known to be texts."""
    if not isinstance(saved, list | tuple) or not all(isinstance(text, str) for text in saved):
        raise ValueError("the notes are not a list of texts")
    return tuple(saved)
