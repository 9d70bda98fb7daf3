"""The settings of a search for outliers. A spec holds them as text, which a flag can give too."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from amb.errors import InputError
from amb.pickles import PickledByForm
from amb.regressors.outliers import AUTOMATIC, DETECTED, is_automatic
from amb.series import Timeline
from amb.support.checks import between
from amb.support.types import When


@dataclass(frozen=True)
class Search(PickledByForm):
    """A search for outliers with its own settings.

    Give it to ``decompose(outliers=...)``, alone or in a list with given outliers, in place of ``"auto"``. With its
    own kinds or critical value, a search finds single outliers only, and no runs of them.

    Parameters
    ----------
    kinds : str or iterable of str, optional
        The kinds to look for: ``"AO"`` (additive outlier), ``"LS"`` (level shift), ``"TC"`` (temporary change) and
        ``"SO"`` (seasonal outlier). By default, all four.
    critical : float, optional
        The least absolute t-value of an outlier, above 1. By default it grows with the length of the series, from 3.7
        for 80 values to 4.0 for 300.
    span : (first, last), optional
        The first and the last date to search. ``None`` leaves that end open. By default, the whole series.

    References
    ----------
    Chang, Tiao and Chen (1988), Estimation of time series parameters in the presence of outliers.

    Examples
    --------
    Its text is how a spec stores it, and how the command line takes it.

    >>> import amb
    >>> print(amb.Search(kinds=["ao", "ls"], critical=3.5, span=("2015-01", None)))
    auto AO LS critical=3.5 span=2015-01..
    >>> amb.decompose(amb.datasets.load("uk_gas"), outliers=amb.Search("AO", critical=5)).spec.outliers
    ('AO 1970Q3', 'AO 1970Q4')
    """

    kinds: str | Iterable[str] | None = None
    critical: float | None = None
    span: Sequence[When | None] | None = None

    def __post_init__(self) -> None:
        if self.kinds is not None:
            object.__setattr__(self, "kinds", _checked_kinds(self.kinds))
        if self.critical is not None:
            object.__setattr__(self, "critical", between("critical", self.critical, 1, 1e6))
        if self.span is not None:
            object.__setattr__(self, "span", _checked_span(self.span))

    def __str__(self) -> str:
        words = [AUTOMATIC, *(self.kinds or ())]
        if self.critical is not None:
            words.append(f"critical={self.critical!r}")
        if self.span:
            first, last = self.span
            words.append(f"span={first or ''}..{last or ''}")
        return " ".join(words)


def _checked_kinds(kinds: Any) -> tuple[str, ...]:
    listed = kinds.replace(",", " ").split() if isinstance(kinds, str) else kinds
    asked = {str(kind).upper() for kind in listed} if isinstance(listed, Iterable) else set()
    if not asked or not asked <= set(DETECTED):
        raise InputError(f"kinds={kinds!r} must list some of {', '.join(DETECTED)}.")
    return tuple(kind for kind in DETECTED if kind in asked)


def _checked_span(span: Any) -> tuple[str | None, ...] | None:
    """Return both ends as texts without spaces, or None if both are open."""
    if not isinstance(span, list | tuple) or len(span) != 2:
        raise InputError(f'span={span!r} must be (first, last), such as ("2015-01", None).')
    ends = tuple(None if end is None else str(end).removesuffix(" 00:00:00").replace(" ", "") for end in span)
    return ends if any(ends) else None


USUAL = Search()  # the search of "auto"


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
