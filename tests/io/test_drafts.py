import os
import subprocess
import sys

import pytest

from amb.io.writing import atomic_write, write_text

HALF_WRITTEN = """
import sys, pathlib, runpy
with runpy.run_path(sys.argv[1])["drafted"](pathlib.Path(sys.argv[2]), ".csv") as draft:
    draft.write_text("half")
    print(flush=True)
    input()
"""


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


def test_the_draft_of_a_killed_run_is_cleared_and_that_of_a_live_one_is_not(tmp_path):
    command = [sys.executable, "-c", HALF_WRITTEN, sys.modules["amb.io.drafts"].__file__, tmp_path / "a.csv"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as run:
        run.stdout.readline()
        write_text("", tmp_path / "b.csv")
        while_alive = os.listdir(tmp_path)
        run.kill()
    assert len(while_alive) == 2
    write_text("", tmp_path / "b.csv")
    assert os.listdir(tmp_path) == ["b.csv"]
