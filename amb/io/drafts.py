"""An output is drafted beside its target, so that it has the rights that the folder gives to any new file.

A draft is held open, and locked, for as long as its run lives. One that is not was left by a killed run.
"""

import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_DRAFT = re.compile(r"\.amb-draft-[0-9a-f]{12}(\.[^.]*)?")


@contextmanager
def drafted(target: Path, suffix: str) -> Iterator[Path]:
    """Yield the path of an empty file, which replaces `target` if the block succeeds."""
    _clear_abandoned(target.parent)
    draft = target.with_name(f".amb-draft-{secrets.token_hex(6)}{suffix[:16]}")
    mode = 0o600 if target.exists() else 0o666  # the earlier file may be private
    try:
        with open(draft, "xb", opener=lambda path, flags: os.open(path, flags, mode)) as held:
            with suppress(OSError):  # some file systems have no locks
                _lock(held)
            yield draft
            os.fsync(held.fileno())
            if target.exists():
                _copy_rights(target, draft)
            if sys.platform == "win32":
                held.close()
            draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _lock(file: BinaryIO) -> None:
    """Raise OSError if the file is locked. Windows needs no lock, since it does not delete a file that is open."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _clear_abandoned(folder: Path) -> None:
    with suppress(OSError):
        for name in filter(_DRAFT.fullmatch, os.listdir(folder)):
            with suppress(OSError):
                with (folder / name).open("rb+") as file:
                    _lock(file)
                (folder / name).unlink()


def _copy_rights(target: Path, draft: Path) -> None:
    """Give the draft the group, permissions and owner of the target, each as far as is allowed."""
    earlier = target.stat()
    if sys.platform != "win32":
        for owner, group in ((-1, earlier.st_gid), (earlier.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, owner, group)
    with suppress(PermissionError):  # a network share may have no permissions to set
        shutil.copymode(target, draft)
