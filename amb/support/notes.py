"""What a run filled, dropped or replaced, in plain sentences. Notes are values, and public entry points warn."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from amb.errors import AmbWarning

_captured: ContextVar[list[str] | None] = ContextVar("captured", default=None)


class Alert(str):
    """A note that is urgent, though it was made before the run."""


class Notes:
    """Sentences in order, each once. Those that a user must not miss are also `urgent`."""

    def __init__(self, sentences: Iterable[str] = ()) -> None:
        self.sentences = list(sentences)
        self.urgent: list[str] = [sentence for sentence in self.sentences if isinstance(sentence, Alert)]

    def add(self, sentence: str, *, urgent: bool = False) -> None:
        if sentence not in self.sentences:
            self.sentences.append(sentence)
            if urgent:
                self.urgent.append(sentence)

    def alert(self, sentence: str) -> None:
        """Add a note that is also to be raised as a warning."""
        self.add(sentence, urgent=True)

    def extend(self, other: "Notes") -> None:
        for sentence in other.sentences:
            self.add(sentence, urgent=sentence in other.urgent)

    def announce(self) -> tuple[str, ...]:
        """Warn of the urgent notes, once the work has succeeded, and return them all."""
        warn(*self.urgent)
        return tuple(self.sentences)


def warn(*notes: str) -> None:
    """Warn at the caller's own line, however deep in the package the cause lies."""
    if not notes:
        return
    captured = _captured.get()
    if captured is not None:
        captured.extend(notes)
        return
    level = 1
    frame = sys._getframe()  # noqa: SLF001
    while frame.f_back is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "amb":
        frame = frame.f_back
        level += 1
    for note in notes:
        warnings.warn(note, AmbWarning, stacklevel=level)


@contextmanager
def captured_warnings() -> Iterator[list[str]]:
    """Collect, and do not raise, the warnings of public functions that amb itself calls.

    Unlike `warnings.catch_warnings`, this acts on the present thread alone.
    """
    kept: list[str] = []
    token = _captured.set(kept)
    try:
        yield kept
    finally:
        _captured.reset(token)
