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
