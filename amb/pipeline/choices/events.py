"""Outliers and breaks as users spell them."""

import re
from collections.abc import Iterable

from amb.errors import InputError
from amb.identify.design import Outlier
from amb.series import Timeline

AUTOMATIC = "auto"
_KINDS = {"AO": "AO", "LS": "LS", "TC": "TC", "SO": "SO", "RP": "RP", "RAMP": "RP"}
_SPELLING = re.compile(r"\s*(AO|LS|TC|SO|RP|RAMP)\s*(.+?)\s*(?:\.\.\s*(.+?)\s*)?", re.IGNORECASE)
LONGEST_RANGE = 1_000


def parse_outliers(text: str, timeline: Timeline) -> list[Outlier]:
    """Return the outliers that a text such as "LS 2008-10" or "AO 2020-03..2021-06" stands for."""
    if not (match := _SPELLING.fullmatch(text)):
        raise InputError(
            f"{text!r} is not an outlier. Give AO, LS, TC, SO or RP and a date or a range, as in "
            f"'AO {timeline.label(5)}' or 'RP {timeline.label(5)}..{timeline.label(8)}', or 'auto'."
        )
    kind = _KINDS[match[1].upper()]
    try:
        first = timeline.locate(match[2], edge="first" if match[3] else None)
        last = timeline.locate(match[3], edge="last") if match[3] else first
    except InputError as error:
        raise InputError(f"In the outlier {text!r}: {error}") from None
    if last < first + (kind == "RP"):
        raise InputError(f"The outlier {text!r} needs a first date and a later one, joined by '..'.")
    if kind == "RP":
        return [Outlier(first, kind, last)]
    if last - first >= LONGEST_RANGE:
        raise InputError(f"The range {text!r} holds over {LONGEST_RANGE:,} outliers. Check its dates.")
    if kind == "SO" and timeline.period == 1:
        raise InputError(f"The outlier {text!r} is seasonal, and annual data have no seasons. Use an AO or an LS.")
    return [Outlier(row, kind) for row in range(first, last + 1)]


def parse_events(outliers: Iterable[str], breaks: Iterable[str | int], timeline: Timeline) -> dict[str, list[Outlier]]:
    """Return the outliers and breaks of a spec, by the text that gave them."""
    events = {text: parse_outliers(text, timeline) for text in outliers if not is_automatic(text)}
    for when in breaks:
        try:
            events[f"break {when}"] = [Outlier(timeline.locate(when), "break")]
        except InputError as error:
            raise InputError(f"In breaks: {error}") from None
    return events


def is_automatic(text: str) -> bool:
    return text.strip().lower() == AUTOMATIC


def asks_for_search(outliers: Iterable[str] | None) -> bool:
    """Say whether a spec's `outliers` leave detection on: they are not given, or they hold "auto"."""
    return outliers is None or any(map(is_automatic, outliers))


def is_within(outlier: Outlier, rows: slice) -> bool:
    return outlier.row < rows.stop and max(outlier.row, outlier.end) >= rows.start
