"""Outliers and breaks: their kinds, their regressors, and how users spell them."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from amb.errors import InputError
from amb.series import Timeline
from amb.support.types import Array
from amb.support.wording import listed

AUTOMATIC = "auto"
NETTED = "net "  # in `shocks`, before the outliers of an episode whose transitory part is irregular
LONGEST_RANGE = 1_000  # outliers that one range of dates may stand for
TC_DECAY = 0.7  # the share of a temporary change that is left after one period
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TABULATED = 2_048  # periods on either side of an event for which the regressors are computed once


class Shape(NamedTuple):
    """What a regressor depends on, besides its kind and the time since the event."""

    length: int  # periods from the first date of a range to its last
    seasonal_lag: float
    tc_rate: float


# The regressors, t periods after the event. Lasting changes run backwards, leaving the latest level alone.
def _pulse(t: np.ndarray, shape: Shape) -> Array:
    return (t == 0).astype(np.float64)


def _step(t: np.ndarray, shape: Shape) -> Array:
    return (t >= 0).astype(np.float64) - 1


def _decaying_pulse(t: np.ndarray, shape: Shape) -> Array:
    return np.where(t >= 0, _powers(shape.tc_rate).take(t, mode="clip"), 0.0)


def _seasonal_step(t: np.ndarray, shape: Shape) -> Array:
    """One season steps, and the others share the opposite step, so that the year's total stays."""
    s = shape.seasonal_lag
    return np.where(t < 0, np.where(t % s < 1, -1.0, 1 / (s - 1)), 0.0)


def _ramp(t: np.ndarray, shape: Shape) -> Array:
    return np.clip(t / shape.length, 0.0, 1.0) - 1


def _temporary_step(t: np.ndarray, shape: Shape) -> Array:
    return np.where((t >= 0) & (t <= shape.length), 1.0, 0.0)


@lru_cache(maxsize=8)
def _powers(rate: float) -> Array:
    """Return the powers of a TC's rate until they are lost in rounding, and then a zero."""
    count = round(128 * np.log(TC_DECAY) / np.log(rate))
    return np.append(rate ** np.arange(count, dtype=np.float64), 0.0)


class Kind(NamedTuple):
    """A kind of outlier.

    What joins the trend-cycle passes through the HP split, so a recession that is found as a level shift stays in the
    cycle.
    """

    title: str
    component: str
    pattern: Callable[[np.ndarray, Shape], Array]
    decay: float | None = None  # of the kinds that are detected: see `identify.scan`
    needs_later_data: bool = False  # at the last date it cannot be told from an AO
    has_end: bool = False  # a range is one event, and not one at each date


KINDS = {
    "AO": Kind("Additive outlier", "irregular", _pulse, decay=0.0),
    "LS": Kind("Level shift", "trend_cycle", _step, decay=1.0, needs_later_data=True),
    "TC": Kind("Temporary change", "irregular", _decaying_pulse, decay=TC_DECAY),
    "SO": Kind("Seasonal outlier", "seasonal", _seasonal_step, decay=1.0),
    "RP": Kind("Ramp", "trend_cycle", _ramp, has_end=True),
    "TL": Kind("Temporary level shift", "trend_cycle", _temporary_step, has_end=True),
    "break": Kind("Break", "trend", _step, needs_later_data=True),
}
DETECTED = tuple(name for name, kind in KINDS.items() if kind.decay is not None)

_CODES = [name for name in KINDS if name != "break"]  # breaks have a keyword of their own
_SPELLING = re.compile(rf"\s*({'|'.join(_CODES)}|RAMP)\s*(.+?)\s*(?:\.\.\s*(.+?)\s*)?", re.IGNORECASE)
_X13_DATE = r"\d{4}\.(?:\d\d?|[a-z]{3})"
_X13_SPELLING = re.compile(rf"\s*({'|'.join(_CODES)})s?\s*({_X13_DATE})(?:-({_X13_DATE}))?\s*", re.IGNORECASE)


class Outlier(NamedTuple):
    """An event at a row of the series. One of a kind that `has_end` runs from `row` to `end`."""

    row: int
    kind: str
    end: int = 0

    def column(self, rows: np.ndarray, seasonal_lag: float = 1, tc_rate: float = TC_DECAY) -> Array:
        """Return its regressor at some rows of the series."""
        return KINDS[self.kind].pattern(rows - self.row, Shape(self.end - self.row, seasonal_lag, tc_rate))

    @property
    def passes(self) -> bool:
        """Whether its effect is transitory, so that it may be a shock of the cycle."""
        return self.kind in ("AO", "TC")

    @property
    def joins_episodes(self) -> bool:
        """Whether its effect is read together with those of its neighbours."""
        return self.kind in ("AO", "TC", "LS")

    def dates(self, timeline: Timeline) -> str:
        """Format its date, or its range of dates."""
        if KINDS[self.kind].has_end:
            return f"{timeline.label(self.row)}..{timeline.label(self.end)}"
        return timeline.label(self.row)

    def label(self, timeline: Timeline) -> str:
        return f"{self.kind} {self.dates(timeline)}"

    def is_within(self, rows: slice) -> bool:
        """Say whether any of its dates lies in the rows."""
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


def outlier_matrix(outliers: Sequence[Outlier], first: int, count: int, lag: float, tc_rate: float) -> Array:
    """Return the regressor of each outlier as a row, for `count` dates from row `first`.

    A search asks for this at every step, so the usual kinds are cut from a table.
    """
    if not outliers:
        return np.empty((0, count))
    rows, kinds, _ = zip(*outliers, strict=True)
    is_tabulated = first + count - _TABULATED <= min(rows) and max(rows) <= first + _TABULATED
    if is_tabulated and _PLACES_IN_TABLE.keys() >= set(kinds):
        starts = [_PLACES_IN_TABLE[kind] + first - row for row, kind, _ in outliers]
        return _windows(count, lag, tc_rate)[starts]
    dates = np.arange(first, first + count)
    return np.array([outlier.column(dates, lag, tc_rate) for outlier in outliers])


_PLACES_IN_TABLE = {kind: (2 * number + 1) * _TABULATED for number, kind in enumerate(DETECTED)}  # of the event's date


@lru_cache(maxsize=8)
def _table(seasonal_lag: float, tc_rate: float) -> Array:
    """Return the regressors of the detected kinds around their event, one after another."""
    t = np.arange(-_TABULATED, _TABULATED)
    shape = Shape(0, max(seasonal_lag, 2), tc_rate)  # annual data have no SO, so any lag will do for it
    return np.concatenate([KINDS[kind].pattern(t, shape) for kind in DETECTED])


@lru_cache(maxsize=64)
def _windows(count: int, seasonal_lag: float, tc_rate: float) -> Array:
    """Return a view of the table with a row for each stretch of `count` values."""
    return sliding_window_view(_table(seasonal_lag, tc_rate), count)


def parse_outliers(text: str, timeline: Timeline) -> list[Outlier]:
    """Return the outliers that a text such as "LS 2008-10", "AO 2020-03..2021-06" or "ao2020.apr" stands for."""
    match = _X13_SPELLING.fullmatch(text) or _SPELLING.fullmatch(text)
    if not match:
        raise InputError(
            f"{text!r} is not an outlier. Give {listed(_CODES, last=' or ')} and a date or a range, as in "
            f"'AO {timeline.label(5)}' or 'RP {timeline.label(5)}..{timeline.label(8)}', or 'auto'."
        )
    code, first_date, last_date = match.groups()
    kind = code.upper().replace("RAMP", "RP")
    try:
        if match.re is _X13_SPELLING:
            first = x13_row(first_date, timeline)
            last = x13_row(last_date or first_date, timeline)
        elif last_date:
            first = timeline.locate(first_date, edge="first")
            last = timeline.locate(last_date, edge="last")
        else:
            first = last = timeline.locate(first_date)
    except InputError as error:
        raise InputError(f"In the outlier {text!r}: {error}") from None

    if last < first or (last == first and KINDS[kind].has_end):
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
    """Say whether an item of `outliers` asks for a search: "auto", with or without settings."""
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
    for outlier in sorted(outliers, key=lambda x: (x.kind, x.row)):
        previous = Outlier(outlier.row - 1, outlier.kind)
        if runs and runs[-1][-1] == previous and not KINDS[outlier.kind].has_end:
            runs[-1].append(outlier)
        else:
            runs.append([outlier])
    labels = []
    for run in sorted(runs):
        label = run[0].label(timeline)
        labels.append(f"{label}..{timeline.label(run[-1].row)}" if len(run) > 1 else label)
    return labels
