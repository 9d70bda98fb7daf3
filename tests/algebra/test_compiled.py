import subprocess
import sys

import pytest
from numba.core.caching import FunctionCache

import amb
from amb.algebra.compiled import kernel


def test_a_kernel_runs_although_its_code_cannot_be_kept(monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(FunctionCache, "save_overload", full)
    with pytest.warns(amb.AmbWarning, match="No space left.*NUMBA_CACHE_DIR"):
        assert kernel(lambda x: x + 1)(1) == 2


def test_a_later_run_of_the_command_imports_neither_the_compiler_nor_the_filters():
    code = (
        "import atexit, sys; from amb.cli import main; "
        "atexit.register(lambda: print({'numba.np.arraymath', 'amb.filters', 'amb.batch'} & set(sys.modules))); "
        "main(['decompose', 'uk_gas'])"
    )
    _, later = (subprocess.run([sys.executable, "-c", code], capture_output=True, text=True) for _ in range(2))
    assert later.returncode == 0 and later.stdout.endswith("set()\n")
