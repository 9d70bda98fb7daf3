"""A progress bar for people: on a terminal or in a notebook, and never in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from amb.support.checks import switch

REFRESH_SECONDS = 0.2


@contextmanager
def progress_bar(total: int, done: int, wanted: bool | None) -> Iterator[Callable[[int], None]]:
    """Yield a function that counts finished series. With `wanted=None`, a bar shows if someone can see it."""
    if not (_is_watched() if wanted is None else switch("progress", wanted)):
        yield lambda _: None
        return
    with _notebook_bar(total) if _in_notebook() else _terminal_bar(total, done) as draw:
        drawn = time.monotonic()

        def advance(count: int) -> None:
            nonlocal done, drawn
            done += count
            if time.monotonic() - drawn >= REFRESH_SECONDS:
                draw(done)
                drawn = time.monotonic()

        yield advance
        draw(done)


@contextmanager
def _terminal_bar(total: int, done: int) -> Iterator[Callable[[int], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = "Decomposing", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False) as bar:
        task = bar.add_task("", total=total, completed=done)
        yield lambda count: bar.update(task, completed=count, refresh=True)


@contextmanager
def _notebook_bar(total: int) -> Iterator[Callable[[int], None]]:
    """rich needs ipywidgets to draw in a notebook, and plain HTML needs nothing."""
    display = sys.modules["IPython.display"]
    handle = display.display(display.HTML(""), display_id=True)
    try:
        yield lambda count: handle.update(
            display.HTML(f'Decomposing <progress value="{count}" max="{total}"></progress> {count:,}/{total:,}')
        )
    finally:
        handle.update(display.HTML(""))


def _is_watched() -> bool:
    return _in_notebook() or bool(sys.stderr and sys.stderr.isatty())


def _in_notebook() -> bool:
    return "IPython.display" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")
