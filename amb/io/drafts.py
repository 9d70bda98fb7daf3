"""An output is drafted beside its target, so that it has the rights that the folder gives to any new file."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_ACCESS_LIST = "system.posix_acl_access"


@contextmanager
def drafted(target: Path, suffix: str) -> Iterator[Path]:
    """Yield the path of an empty file, which replaces `target` if the block succeeds."""
    draft = target.with_name(f".amb-draft-{secrets.token_hex(6)}{suffix[:16]}")
    draft.touch(0o600 if target.exists() else 0o666, exist_ok=False)  # the earlier file may be private
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            _copy_rights(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _copy_rights(target: Path, draft: Path) -> None:
    """Give the draft the group, owner, access list and permissions of the target, each as far as is allowed."""
    earlier = target.stat()
    if sys.platform != "win32":
        for owner, group in ((-1, earlier.st_gid), (earlier.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, owner, group)
    if sys.platform == "linux":
        with suppress(OSError):  # the draft may have inherited a list from its folder
            os.removexattr(draft, _ACCESS_LIST)
        with suppress(OSError):  # most files have none
            os.setxattr(draft, _ACCESS_LIST, os.getxattr(target, _ACCESS_LIST))
    with suppress(PermissionError):  # a network share may have no permissions to set
        shutil.copymode(target, draft)
