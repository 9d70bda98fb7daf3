"""Kernels run whatever the state of the cache on disk, and the cache never serves stale code."""

import errno
import importlib
import os
import subprocess
import sys
import tempfile
import warnings

import numba
import pytest

import amb
from amb.algebra import compiled

INNER = "from amb.algebra.compiled import kernel\n@kernel\ndef add(x):\n    return x + {}\n"
OUTER = "from inner_kernel import add, kernel\n@kernel\ndef twice(x):\n    return add(add(x))\n"


@pytest.fixture
def new_run(tmp_path, monkeypatch):
    """Return a function that imports two small files of kernels anew, as a new process would."""
    (tmp_path / "inner_kernel.py").write_text(INNER.format(1))
    (tmp_path / "outer_kernel.py").write_text(OUTER)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("NUMBA_CACHE_DIR", "")

    def forget():
        sys.modules.pop("inner_kernel", None)
        sys.modules.pop("outer_kernel", None)
        compiled.linecache.clearcache()
        compiled._warn_of_cache.cache_clear()

    def run():
        forget()
        monkeypatch.setattr(compiled, "_KERNELS", [])
        return importlib.import_module("outer_kernel").twice

    with warnings.catch_warnings():
        warnings.simplefilter("error", amb.AmbWarning)
        yield run
    forget()


def test_a_later_run_reads_the_cache_until_a_called_kernel_is_edited(new_run, tmp_path):
    assert new_run()(0) == 2
    later = new_run()
    assert later(0) == 2
    assert later.compiled.stats.cache_hits
    (tmp_path / "inner_kernel.py").write_text(INNER.format(10))
    assert new_run()(0) == 20


def test_kernels_run_with_no_writable_folder(new_run, tmp_path, monkeypatch):
    def refuse(**_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    assert new_run()(0) == 2
    assert not compiled.has_cache_folder()
    assert not list(tmp_path.rglob("*.nbi"))


def test_a_full_disk_gives_the_result_and_the_remedy(new_run, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    with pytest.warns(amb.AmbWarning, match="No space left.*Free some space.*NUMBA_CACHE_DIR"):
        assert new_run()(0) == 2


@pytest.mark.parametrize(("files", "content"), [("*.nbi", b""), ("*.nbc", b"cnot\na pickle\n")])
def test_a_damaged_cache_gives_the_result_and_a_remedy_that_works(new_run, tmp_path, files, content):
    new_run()(0)
    for file in tmp_path.rglob(files):
        file.write_bytes(content)
    with pytest.warns(amb.AmbWarning, match="is damaged.*Delete the files.*nbi") as caught:
        assert new_run()(0) == 2
    assert str(tmp_path) in str(caught[0].message)
    for file in tmp_path.rglob("*.nbi"):
        file.unlink()
    assert new_run()(0) == 2


def test_a_wrong_argument_is_not_blamed_on_the_cache(new_run):
    with pytest.raises(numba.TypingError):
        new_run()(None)


def test_the_command_imports_neither_the_filters_nor_the_batches():
    code = (
        "import atexit, sys; from amb.cli import main; "
        "atexit.register(lambda: print({'amb.filters', 'amb.batch'} & set(sys.modules))); "
        "main(['decompose', 'uk_gas'])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout.endswith("set()\n")
