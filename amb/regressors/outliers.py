"""Outliers and breaks: their kinds, their regressors, and how users spell them."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from amb.errors import InputError
from amb.series import Timeline
from amb.support.types import Array
from amb.support.wording import listed

AUTOMATIC = "auto"
NETTED = "net "  # in `shocks`, before the outliers of an episode whose passing part is irregular
_TABULATED = 2_048  # periods on either side of an event
LONGEST_RANGE = 1_000
TC_DECAY = 0.7  # a period
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


@lru_cache(maxsize=8)
def _transient(rate: float) -> Array:
    """Return the powers of a TC's rate, until they are lost in rounding."""
    return np.append(rate ** np.arange(round(128 * np.log(TC_DECAY) / np.log(rate)), dtype=np.float64), 0.0)


class Kind(NamedTuple):
    """`pattern(t, length, s, rate)` is the regressor t periods after the event.

    It is for a range of `length`, the seasonal lag s and a TC's `rate` of decay.

    Lasting changes run backwards, leaving the latest level alone. What joins the trend-cycle passes through the HP
    split, so a recession that is found as a level shift stays in the cycle.
    """

    title: str
    component: str
    pattern: Callable[[np.ndarray, int, float, float], Array]
    decay: float | None = None  # of the kinds that are detected: see `identify.scan`
    needs_later_data: bool = False  # at the last date it cannot be told from an AO
    has_end: bool = False  # a range is one event, and not one at each date


KINDS = {
    "AO": Kind("Additive outlier", "irregular", lambda t, *_: 1.0 * (t == 0), 0.0),
    "LS": Kind("Level shift", "trend_cycle", lambda t, *_: 1.0 * (t >= 0) - 1, 1.0, needs_later_data=True),
    "TC": Kind(
        "Temporary change",
        "irregular",
        lambda t, _, s, rate: _transient(rate).take(t, mode="clip") * (t >= 0),
        TC_DECAY,
    ),
    "SO": Kind(
        "Seasonal outlier", "seasonal", lambda t, _, s, rate: np.where(t % s < 1, -1.0, 1 / (s - 1)) * (t < 0), 1.0
    ),
    "RP": Kind("Ramp", "trend_cycle", lambda t, length, *_: np.clip(t / length, 0.0, 1.0) - 1, has_end=True),
    "TL": Kind("Temporary level shift", "trend_cycle", lambda t, n, *_: 1.0 * ((t >= 0) & (t <= n)), has_end=True),
}
_SPELLING = re.compile(rf"\s*({'|'.join(KINDS)}|RAMP)\s*(.+?)\s*(?:\.\.\s*(.+?)\s*)?", re.IGNORECASE)
_X13_DATE = r"\d{4}\.(?:\d\d?|[a-z]{3})"
_X13_SPELLING = re.compile(rf"\s*({'|'.join(KINDS)})s?\s*({_X13_DATE})(?:-({_X13_DATE}))?\s*", re.IGNORECASE)
_KIND_LIST = listed(KINDS, last=" or ")
KINDS["break"] = KINDS["LS"]._replace(title="Break", component="trend", decay=None)
DETECTED = tuple(name for name, kind in KINDS.items() if kind.decay is not None)


class Outlier(NamedTuple):
    """An event at a row of the series. One of a kind that `has_end` runs from `row` to `end`."""

    row: int
    kind: str
    end: int = 0

    def column(self, rows: np.ndarray, seasonal_lag: float = 1, tc_rate: float = TC_DECAY) -> Array:
        return KINDS[self.kind].pattern(rows - self.row, self.end - self.row, seasonal_lag, tc_rate)

    @property
    def passes(self) -> bool:
        """Whether its effect dies away, so that it may be a shock of the cycle."""
        return KINDS[self.kind].component == "irregular"

    @property
    def joins_episodes(self) -> bool:
        """Whether its effect is read together with those of its neighbours."""
        return self.passes or self.kind == "LS"

    def dates(self, timeline: Timeline) -> str:
        return "..".join(map(timeline.label, [self.row, self.end][: 1 + KINDS[self.kind].has_end]))

    def label(self, timeline: Timeline) -> str:
        return f"{self.kind} {self.dates(timeline)}"

    def is_within(self, rows: slice) -> bool:
        return self.row < rows.stop and max(self.row, self.end) >= rows.start


def x13_row(date: str, timeline: Timeline) -> int:
    """Return the row of a date as X-13 spells it: 2020.apr or 2020.4, and 2020.2 for a second quarter."""
    year, _, part = date.lower().partition(".")
    number = int(part) if part.isdecimal() else 0
    if part in MONTHS and timeline.period == 12:
        number = MONTHS.index(part) + 1
    if not 1 <= number <= timeline.per_year:
        raise InputError(f"{date!r} names none of the {timeline.per_year} periods of a year. Spell it like '{year}.1'.")
    return timeline.locate(year, edge="first") + number - 1


def outlier_columns(outliers: Iterable[Outlier], first: int, count: int, lag: float, tc_rate: float) -> list[Array]:
    """Return the `column` of each for `count` rows from `first`. A search asks often, so they are views of tables."""
    return [
        _table(kind, end - row if KINDS[kind].has_end else 0, lag, tc_rate)[at : at + count]
        if 0 <= (at := _TABULATED + first - row) <= 2 * _TABULATED - count
        else Outlier(row, kind, end).column(np.arange(first, first + count), lag, tc_rate)
        for row, kind, end in outliers
    ]


@lru_cache(maxsize=64)
def _table(kind: str, length: int, seasonal_lag: float, tc_rate: float) -> Array:
    return KINDS[kind].pattern(np.arange(-_TABULATED, _TABULATED), length, seasonal_lag, tc_rate)


def parse_outliers(text: str, timeline: Timeline) -> list[Outlier]:
    """Return the outliers that a text such as "LS 2008-10", "AO 2020-03..2021-06" or "ao2020.apr" stands for."""
    if not (match := _X13_SPELLING.fullmatch(text) or _SPELLING.fullmatch(text)):
        raise InputError(
            f"{text!r} is not an outlier. Give {_KIND_LIST} and a date or a range, as in "
            f"'AO {timeline.label(5)}' or 'RP {timeline.label(5)}..{timeline.label(8)}', or 'auto'."
        )
    kind = match[1].upper().replace("RAMP", "RP")
    try:
        if match.re is _X13_SPELLING:
            first, last = x13_row(match[2], timeline), x13_row(match[3] or match[2], timeline)
        else:
            first = timeline.locate(match[2], edge="first" if match[3] else None)
            last = timeline.locate(match[3], edge="last") if match[3] else first
    except InputError as error:
        raise InputError(f"In the outlier {text!r}: {error}") from None
    if last < first + KINDS[kind].has_end:
        raise InputError(f"The outlier {text!r} needs a first date and a later one, joined by '..'.")
    if KINDS[kind].has_end:
        return [Outlier(first, kind, last)]
    if last - first >= LONGEST_RANGE:
        raise InputError(f"The range {text!r} holds over {LONGEST_RANGE:,} outliers. Check its dates.")
    if KINDS[kind].component == "seasonal" and timeline.period == 1:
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
    return text.lower().split()[:1] == [AUTOMATIC]


def asks_for_search(outliers: Iterable[str] | None) -> bool:
    """Say whether a spec's `outliers` leave detection on: they are not given, or they hold "auto"."""
    return outliers is None or any(map(is_automatic, outliers))


def spelled(events: Iterable[Outlier], timeline: Timeline) -> dict[str, Any]:
    """Return the `outliers` and `breaks` of a spec that gives these events."""
    ordered = sorted(events)
    outliers = [x.label(timeline) for x in ordered if x.kind != "break"]
    return {"outliers": outliers, "breaks": [x.dates(timeline) for x in ordered if x.kind == "break"]}


def in_ranges(outliers: Iterable[Outlier], timeline: Timeline) -> list[str]:
    """Spell outliers in order, with those of one kind at successive dates as a range."""
    runs: list[list[Outlier]] = []
    for x in sorted(outliers, key=lambda x: (x.kind, x.row)):
        if runs and x == runs[-1][-1]._replace(row=runs[-1][-1].row + 1) and not KINDS[x.kind].has_end:
            runs[-1].append(x)
        else:
            runs.append([x])
    return [x[0].label(timeline) + f"..{timeline.label(x[-1].row)}" * (len(x) > 1) for x in sorted(runs)]
