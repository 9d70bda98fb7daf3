"""The files that no output may replace: those that the run has read, and saved files of another kind.

Every reader calls `record_read`, and every writer `check_replaceable`. So an input is protected however it was named:
by a flag, in a spec file, or in a metafile.
"""

import os
import re
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from amb.errors import InputError
from amb.support.types import PathLike

SAVED_KINDS = {
    "decomposition": "a saved result",
    "batch": "a saved batch",
    "spec": "a saved spec",
    "specs": "the saved specs of a batch",
}
_LABEL = re.compile(rb'"format"\s*:\s*"amb\.(\w+)"')
_END_BYTES = 4096

_inputs: ContextVar[dict[Hashable, str] | None] = ContextVar("inputs", default=None)


@contextmanager
def recording_reads() -> Iterator[None]:
    """Protect each file that is read in this block, until the block ends."""
    token = _inputs.set({})
    try:
        yield
    finally:
        _inputs.reset(token)


def record_read(file: PathLike | int) -> None:
    """Record that the run reads a file, which is given by its path or its descriptor."""
    inputs = _inputs.get()
    if inputs is not None:
        with suppress(OSError, ValueError):  # the reader reports a file that is not there
            status = os.stat(file)
            inputs[status.st_dev, status.st_ino] = "standard input" if isinstance(file, int) else f"'{file}'"


def identity(path: Path) -> Hashable:
    """Return a value that all the names of one file share, whether or not it exists yet."""
    if not path.exists():
        return os.path.normcase(os.path.realpath(path))
    status = path.stat()
    return status.st_dev, status.st_ino


def check_replaceable(path: Path, kind: str | None = None) -> None:
    """Refuse to write a saved file of this `kind`, or with None any other output, over a file that must be kept."""
    if not has_content(path):
        return
    source = (_inputs.get() or {}).get(identity(path))
    if source is not None:
        raise InputError(f"Writing '{path}' would overwrite {source}, which this run reads. Choose another name.")
    found = saved_kind(path)
    if found != kind:
        content = "a file that amb did not save" if found is None else SAVED_KINDS.get(found, "a saved file")
        raise InputError(f"Writing '{path}' would overwrite {content}. Choose another name, or delete that file first.")


def has_content(path: PathLike) -> bool:
    """Return whether writing there would replace anything."""
    path = os.path.expanduser(path)
    return os.path.isfile(path) and os.path.getsize(path) > 0


def saved_kind(path: Path) -> str | None:
    """Return the kind that a saved file names: at its start, or at its end if an editor has sorted the keys."""
    if not os.access(path, os.R_OK):
        return None
    with path.open("rb") as file:
        start = file.read(_END_BYTES)
        file.seek(max(path.stat().st_size - _END_BYTES, 0))
        label = _LABEL.search(start) or _LABEL.search(file.read())
    is_object = start.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{")
    return label[1].decode() if label and is_object else None
