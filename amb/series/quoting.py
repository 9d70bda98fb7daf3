"""Cells and names as a message shows them."""

from collections.abc import Iterable


def quote(text: str) -> str:
    """Return a cell's text as a message shows it: short, and without control characters."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listing(items: Iterable[str], most: int = 6) -> str:
    names = list(items)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quote, names[:most])) + more
