"""A progress bar for people: on a terminal or in a notebook, and never in a log."""

import sys
from typing import Any

from amb.support.checks import switch


def progress_bar(total: int, done: int, wanted: bool | None) -> Any:
    """Return a tqdm bar that counts series. With `wanted=None`, it shows if someone can see it."""
    from tqdm.auto import tqdm

    disable = None if wanted is None else not switch("progress", wanted)
    if sys.stderr is None:  # as in a program without a console
        disable = True
    return tqdm(desc="Decomposing", total=total, initial=done, unit=" series", leave=False, disable=disable)
