"""Names, lists and counts as a message shows them."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_QUOTED = re.compile(r"(?<!\w)'(.+?)'(?!\w)")
# A path begins at a root, a home or a drive, or ends in an extension. Names such as "north/tea" and dates do neither.
_PATH = re.compile(r"(?:[/\\~]|\.\.?[/\\]|[A-Za-z]:[/\\]|file:).*|.*[/\\].*\.[A-Za-z]\w{0,6}")

_RESPELL: ContextVar[Callable[[str], str]] = ContextVar("respell", default=str)


def quote(text: str) -> str:
    """Return a cell's text as a message shows it: short, and without control characters."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def without_folders(message: str) -> str:
    """Return a message that may be passed on to others: of each path that it quotes, only the file's name is left."""

    def shortened(quoted: re.Match[str]) -> str:
        text = quoted[1]
        return f"'{file_name(text)}'" if _PATH.fullmatch(text) else f"'{text}'"

    return _QUOTED.sub(shortened, message)


def file_name(path: str) -> str:
    """Return the last part of a path, whichever system it was written on."""
    return re.split(r"[/\\]", path.rstrip("/\\"))[-1] or path


def listed(items: Iterable[str], most: int | None = None, *, last: str = " and ") -> str:
    """Join items with commas, and `last` before the last. Beyond `most`, the rest are counted."""
    items = list(items)
    if most is not None and len(items) > most:
        return listed([*items[:most], f"{len(items) - most:,} more"])
    if len(items) < 2:
        return "".join(items)
    return ", ".join(items[:-1]) + last + items[-1]


def listing(names: Iterable[str], most: int = 6) -> str:
    """List the user's own names, quoted."""
    return listed(map(quote, names), most, last=", ")


def count(how_many: int, noun: str) -> str:
    """Return a number with its noun, as in "1 value" and "1,200 values"."""
    return f"1 {noun}" if how_many == 1 else f"{how_many:,} {noun}s"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def as_advice(text: str) -> str:
    """Spell the keywords in a note as its reader types them. Only the command line changes them, to flags."""
    return _RESPELL.get()(text)


@contextmanager
def advice_spelled_by(respell: Callable[[str], str]) -> Iterator[None]:
    """Make `as_advice` use this function within the block."""
    token = _RESPELL.set(respell)
    try:
        yield
    finally:
        _RESPELL.reset(token)
