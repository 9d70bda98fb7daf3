"""The one decorator behind every compiled kernel.

Numba's cache misses an edit to a kernel that is called from another file, so kernels that call each
other share a file. Kernels are scalar loops: array expressions and slice assignments cost seconds to compile.
Those that run most often fill arrays that they are given: a new one costs more than the work on a short series.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.options import DefaultOptions
from numba.core.runtime import rtsys

from amb.support.notes import warn

# Indexing by `at(i)` spares numba's test for a negative index, which doubles the cost of a short inner loop.
at = np.uint64
_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function, *, reorder: bool = False, allocates: bool = True) -> _Function:
    """Compile `function` on first use, and keep the code on disk if any folder is writable."""
    options = {**_OPTIONS, "fastmath": {"reassoc", "contract"} if reorder else False}
    if not allocates and hasattr(DefaultOptions, "_nrt"):
        options["_nrt"] = False
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:
        return cast(_Function, numba.njit(**options)(function))
    if store := getattr(compiled, "_cache", None):  # there is none with NUMBA_DISABLE_JIT
        store.save_overload = partial(_save_if_possible, store.save_overload)
        if hasattr(store, "_load_overload"):
            store.load_overload = partial(_load, store._load_overload)  # noqa: SLF001
    return cast(_Function, compiled)


def _load(load: Callable[..., object], signature: object, context: object) -> object:
    """Read a kernel from the cache. It needs only numba's runtime, where numba would import its whole compiler."""
    rtsys.initialize(context)
    try:
        return load(signature, context)
    except OSError:
        return None


def _save_if_possible(save: Callable[..., None], *code: object) -> None:
    try:
        save(*code)
    except OSError as error:
        _warn_unsaved(error.strerror)


@cache
def _warn_unsaved(cause: str) -> None:
    warn(
        f"The compiled code could not be kept ({cause}), so the next run will compile again. Free some space, or set "
        "NUMBA_CACHE_DIR to another folder."
    )


def summing_kernel(function: _Function) -> _Function:
    """A `kernel` whose sums may be taken in any order, so that they use vector instructions."""
    return kernel(function, reorder=True)


def in_place(function: _Function) -> _Function:
    """A `kernel` that makes no array and calls none that does, so that numba need count no references."""
    return kernel(function, allocates=False)


def summing_in_place(function: _Function) -> _Function:
    return kernel(function, reorder=True, allocates=False)


def on_first_compile(callback: Callable[[], None]) -> None:
    """Call `callback` once, when a kernel is not in the cache and starts to compile."""
    pending = [callback]

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compile", Listener())
