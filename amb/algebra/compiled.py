"""The decorators behind every compiled function, or kernel.

Kernels are scalar loops, since numba takes seconds to compile array expressions and slice assignments. Those that run
most often fill arrays that they are given, since making an array costs more than the work on a short series.

Numba keeps the compiled code on disk, and compiles again when a kernel's own file changes. Here the same happens when
a file changes from which it imports a kernel by name. So a kernel may call such kernels, but it must read no constant
of any other file.
"""

import linecache
import os
import zlib
from collections.abc import Callable
from functools import cache, cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import typeof_impl

from amb.support.notes import warn

# Indexing by `at(i)` spares numba's test for a negative index, which doubles the cost of a short inner loop.
at = np.uint64

_Function = TypeVar("_Function", bound=Callable[..., Any])
# A kernel that leaves `fastmath` unset takes it from its first caller, so its rounding would depend on the first run.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "fastmath": False}
_ANY_ORDER = {"reassoc", "contract"}
_KERNELS: list["Kernel"] = []


def kernel(function: _Function) -> _Function:
    """Compile a function on first use, and keep the code on disk if any folder is writable."""
    return cast(_Function, Kernel(function))


def summing_kernel(function: _Function) -> _Function:
    """Make a `kernel` whose sums may be taken in any order, so that they use vector instructions."""
    return cast(_Function, Kernel(function, fastmath=_ANY_ORDER))


def inner_summing_kernel(function: _Function) -> _Function:
    """Make a `summing_kernel` that only the kernels of its file call. A call from Python would crash the process.

    It gets no entry from Python, which takes long to compile for arguments that are records of many arrays.
    """
    options = _OPTIONS | {"fastmath": _ANY_ORDER, "no_cpython_wrapper": True}
    return cast(_Function, numba.njit(**options)(function))


def inlined(function: _Function) -> _Function:
    """Mark a step of a kernel in the same file. It is compiled as a part of that kernel, which takes less time."""
    return cast(_Function, numba.njit(inline="always")(function))


class Kernel:
    """A compiled function that still runs when the cache on disk is missing, full or damaged."""

    def __init__(self, function: Any, **options: Any) -> None:
        update_wrapper(self, function)
        self.py_func = function
        self.options = _OPTIONS | options
        self.checksum = _checksum(function)
        function.__qualname__ += f"_{self.checksum:08x}"  # numba names the files of its cache after this
        self.folder: str | None = None
        try:
            self.compiled = numba.njit(cache=True, **self.options)(function)
        except RuntimeError:  # no folder is writable
            self.compiled = self.uncached
        else:
            self.folder = None if numba.config.DISABLE_JIT else self.compiled.stats.cache_path
        _KERNELS.append(self)

    @cached_property
    def uncached(self) -> Any:
        return numba.njit(**self.options)(self.py_func)

    def __call__(self, *arguments: Any) -> Any:
        try:
            return self.compiled(*arguments)
        except Exception as error:  # reading a damaged file can raise an error of any type
            if self.folder is None:
                raise
            cause = error.strerror if isinstance(error, OSError) else None
        for each in _KERNELS:
            each.compiled = each.uncached
        result = self.compiled(*arguments)  # an error that is not the cache's is raised again here
        _warn_of_cache(cause)
        return result


@typeof_impl.register(Kernel)
def _type_of_kernel(called: Kernel, _: object) -> object:
    """Let one kernel call another."""
    return numba.typeof(called.compiled)


def _checksum(function: Any) -> int:
    """Return a checksum of a function's file, of the files of the kernels that it imports, and of the options here."""
    source = "".join(linecache.getlines(function.__code__.co_filename) + linecache.getlines(__file__))
    kernels = [x for x in function.__globals__.values() if isinstance(x, Kernel)]
    imported = sorted({x.checksum for x in kernels if x.py_func.__module__ != function.__module__})
    return zlib.crc32(f"{source}{imported}".encode())


@cache
def _warn_of_cache(system_error: str | None) -> None:
    """Say once why the cache cannot be used: an error of the file system, or else damage."""
    folder = os.path.commonpath([each.folder for each in _KERNELS if each.folder])
    if system_error:
        problem = f"amb cannot keep its compiled code under {folder}: {system_error}."
        remedy = "Free some space there, or set NUMBA_CACHE_DIR to another folder."
    else:
        problem = f"The compiled code that amb keeps under {folder} is damaged."
        remedy = "Delete the files there whose names end in .nbi, or set NUMBA_CACHE_DIR to a new folder."
    warn(f"{problem} The results are not affected, but every run will take some seconds to compile. {remedy}")


def has_cache_folder() -> bool:
    """Say whether the kernels imported so far have a writable folder for their compiled code."""
    return all(each.folder for each in _KERNELS)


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
