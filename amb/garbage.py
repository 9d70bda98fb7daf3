"""Python searches for garbage every few hundred new objects, and importing or drawing makes them by the million."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

OBJECTS = 200_000  # between two searches


@contextmanager
def collecting_rarely() -> Iterator[None]:
    first, *others = gc.get_threshold()
    if not 0 < first < OBJECTS:  # the caller, or another thread, has seen to it
        yield
        return
    gc.set_threshold(OBJECTS, *others)
    try:
        yield
    finally:
        gc.set_threshold(first, *others)
