import os
import struct
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from amb.io.writing import atomic_write, write_text


def test_a_draft_lies_beside_its_target_with_the_rights_of_a_new_file(tmp_path):
    (tmp_path / "plain").touch()
    with atomic_write(tmp_path / "a.csv") as draft:
        assert (draft.parent, draft.suffix) == (tmp_path, ".csv")
    assert (tmp_path / "a.csv").stat().st_mode == (tmp_path / "plain").stat().st_mode


@pytest.mark.skipif(sys.platform == "win32", reason="files have no numbered owners")
def test_the_owner_and_group_are_kept_as_far_as_is_allowed(tmp_path, monkeypatch):
    (path := tmp_path / "a.csv").touch(0o600)
    asked = []

    def chown(_, owner, group):
        asked.append((owner, group))
        if owner != -1:
            raise PermissionError

    monkeypatch.setattr(os, "chown", chown)
    with atomic_write(path) as draft:
        assert draft.stat().st_mode & 0o077 == 0
        draft.write_text("new")
    assert asked == [(-1, path.stat().st_gid), (path.stat().st_uid, -1)]
    assert path.read_text() == "new"


def test_writers_in_one_folder_leave_each_other_alone(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda i: write_text(str(i), tmp_path / f"{i}.csv"), range(400)))
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {f"{i}.csv": str(i) for i in range(400)}


def access_list(*entries):
    """Pack (tag, rights, user) as Linux stores them. The tags are owner 1, user 2, group 4, mask 16 and others 32."""
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)


@pytest.mark.skipif(sys.platform != "linux", reason="access lists are copied on Linux")
def test_an_access_list_is_kept_and_none_is_gained(tmp_path):
    shared_with_one = access_list((1, 6, -1), (2, 6, 4321), (4, 0, -1), (16, 6, -1), (32, 0, -1))
    for name in ("listed.csv", "plain.csv"):
        (tmp_path / name).touch(0o640)
    try:
        os.setxattr(tmp_path / "listed.csv", "system.posix_acl_access", shared_with_one)
    except OSError:
        pytest.skip("this file system has no access lists")
    write_text("new", tmp_path / "listed.csv")
    assert os.getxattr(tmp_path / "listed.csv", "system.posix_acl_access") == shared_with_one
    os.setxattr(tmp_path, "system.posix_acl_default", shared_with_one)
    write_text("new", tmp_path / "plain.csv")
    assert "system.posix_acl_access" not in os.listxattr(tmp_path / "plain.csv")
