"""The settings of a search for outliers. A spec holds them as text, which a flag can give too."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from amb.errors import InputError
from amb.regressors.outliers import AUTOMATIC, DETECTED, is_automatic
from amb.series import Timeline
from amb.support.checks import between
from amb.support.types import When


@dataclass(frozen=True)
class Search:
    """In the list of `outliers`, a search with its own settings in place of "auto".

    kinds      some of "AO", "LS", "TC" and "SO"
    critical   the least |t| of an outlier
    span       (first, last), either `None`: the dates that are searched

    >>> print(Search(kinds=["ao", "ls"], critical=3.5, span=("2015-01", None)))
    auto AO LS critical=3.5 span=2015-01..
    """

    kinds: str | Iterable[str] | None = None
    critical: float | None = None
    span: Sequence[When | None] | None = None

    def __post_init__(self) -> None:
        if (kinds := self.kinds) is not None:
            listed = kinds.replace(",", " ").split() if isinstance(kinds, str) else kinds
            asked = {str(kind).upper() for kind in listed} if isinstance(listed, Iterable) else set()
            if not asked or not asked <= set(DETECTED):
                raise InputError(f"kinds={kinds!r} must list some of {', '.join(DETECTED)}.")
            object.__setattr__(self, "kinds", tuple(kind for kind in DETECTED if kind in asked))
        if self.critical is not None:
            object.__setattr__(self, "critical", between("critical", self.critical, 1, 1e6))
        if (span := self.span) is not None:
            if not isinstance(span, list | tuple) or len(span) != 2:
                raise InputError(f'span={span!r} must be (first, last), such as ("2015-01", None).')
            ends = tuple(None if end is None else str(end).removesuffix(" 00:00:00").replace(" ", "") for end in span)
            object.__setattr__(self, "span", ends if any(ends) else None)

    def __str__(self) -> str:
        critical = [f"critical={self.critical!r}"] * (self.critical is not None)
        span = ["span=" + "..".join(str(end or "") for end in self.span)] if self.span else []
        return " ".join([AUTOMATIC, *(self.kinds or ()), *critical, *span])


USUAL = Search()


def parse_search(text: str) -> Search:
    """Read a search as `str` spells it."""
    settings: dict[str, Any] = {}
    try:
        for word in text.split()[1:]:
            name, _, value = word.partition("=")
            if name == "critical":
                settings[name] = float(value)
            elif name == "span":
                settings[name] = [end or None for end in value.split("..")]
            else:
                settings.setdefault("kinds", []).append(word)
        return Search(**settings)
    except ValueError as error:
        raise InputError(
            f"{text!r} is not a search such as 'auto AO LS critical=3.5 span=2015-01..': {error}"
        ) from None


def search_of(outliers: Iterable[str] | None) -> Search:
    """Return the settings of the search that a spec's `outliers` ask for."""
    searches = {parse_search(text) for text in outliers or () if is_automatic(text)} - {USUAL}
    if len(searches) > 1:
        raise InputError("outliers= holds two searches with different settings. Keep one.")
    return searches.pop() if searches else USUAL


def searched_rows(search: Search, timeline: Timeline, extent: range) -> range:
    """Return the rows of `extent` that lie in the search's span."""
    first, last = search.span or (None, None)
    try:
        start = extent.start if first is None else timeline.locate(first, edge="first")
        stop = extent.stop if last is None else timeline.locate(last, edge="last") + 1
    except InputError as error:
        raise InputError(f"In the span of the search: {error}") from None
    if first is not None and last is not None and stop <= start:
        raise InputError(f"The span of the search, {first} to {last}, ends before it begins. Swap its dates.")
    return range(max(start, extent.start), max(min(stop, extent.stop), extent.start))
