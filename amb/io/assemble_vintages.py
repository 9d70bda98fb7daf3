"""From the values of a table of releases to `Vintages`: one frequency, no date twice or skipped, and oldest first."""

import re
from collections import Counter
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from amb.errors import InputError
from amb.io.changes import carried_forward, lists_changes
from amb.io.spacing import layout_from_dates
from amb.series import stamps
from amb.series.series import Release, Series
from amb.series.spelling import iso_date, month_of, parse
from amb.series.timeline import Integers, Timeline
from amb.series.vintages import Vintages
from amb.support.types import Array
from amb.support.wording import listing, quote

# A name that ends in a date: ROUTPUT65Q4, GDPC1_19911204, or "GDP 2020-05".
_ENDINGS = (
    r"(?P<stem>.*?)(?P<year>(?:19|20)\d\d|\d\d)[ :_-]?(?P<mark>[QqMm])(?P<number>\d\d?)",
    r"(?P<stem>.*?)(?P<year>(?:19|20)\d\d)(?P<mark>[_.-]?)(?P<number>[01]\d)(?:(?P=mark)(?P<day>[0-3]\d))?",
    r"(?P<stem>.*\D)(?P<year>(?:19|20)\d\d)",
)


class Entries(NamedTuple):
    """Value i is that of `days[i]` in release number `release[i]`. `choices` are labels that may part the rows."""

    name: str | None
    names: list[str]
    issued: list[stamps.Stamp] | None
    release: Integers
    days: Integers
    values: Array
    choices: list[str]
    has_starts: bool = False  # each value holds from its release on, as in a list of changes
    last_days: Integers | None = None  # on which each value held, if the table says

    @classmethod
    def joined(cls, parts: list["Entries"]) -> "Entries":
        """Put together the releases of several sheets."""
        if len(parts) == 1:
            return parts[0]
        if any(part.has_starts for part in parts):
            raise InputError("Lists of changes cannot be joined across sheets. Put their rows on one sheet.")
        offsets = np.cumsum([0, *(len(part.names) for part in parts[:-1])])
        are_dated = all(part.issued is not None for part in parts)
        return cls(
            parts[0].name,
            [name for part in parts for name in part.names],
            [stamp for part in parts for stamp in part.issued or ()] if are_dated else None,
            np.concatenate([part.release + offset for part, offset in zip(parts, offsets, strict=True)]),
            np.concatenate([part.days for part in parts]),
            np.concatenate([part.values for part in parts]),
            parts[0].choices,
        )


class ReleaseName(NamedTuple):
    """The two parts of a release's name: that of the series, and the date."""

    stem: str
    stamp: stamps.Stamp


def parse_release_name(name: str) -> ReleaseName | None:
    """Split a name such as "2020-05" or "ROUTPUT65Q4", or return None if it holds no date."""
    stamp = stamps.parse(name)
    if stamp and stamp.year != stamps.NO_YEAR and stamp.parts != stamps.NUMBERED:
        return ReleaseName("", stamp)
    for match in filter(None, (re.fullmatch(ending, name) for ending in _ENDINGS)):
        stamp = _stamp_of(match.groupdict(""))
        if 1 <= stamp.number <= min(stamp.parts, 12):
            return ReleaseName(match["stem"].strip(" _-.:/"), stamp)
    words = re.sub(r"[\[(].*?[\])]", " ", name).split()  # a date with remarks, as in "Apr-10 [2006 prices] M1"
    for length in (3, 2, 1):
        stamp = stamps.parse(" ".join(words[:length]))
        if stamp and stamp.year != stamps.NO_YEAR and stamp.parts in (4, 12, stamps.DAILY):
            return ReleaseName("", stamp)
    return None


def _stamp_of(fields: dict[str, str]) -> stamps.Stamp:
    year = int(fields["year"])
    if not fields.get("number"):
        return stamps.Stamp(1, year)
    number = int(fields["number"])
    if fields.get("day"):
        return stamps.Stamp(stamps.DAILY, year, number, int(fields["day"]))
    return stamps.Stamp(4 if fields["mark"] in ("Q", "q") else 12, year, number)


def assemble(entries: Entries, period: int | None, notes: list[str]) -> Vintages:
    """Return the entries as whole releases on one timeline, oldest first."""
    names = [name.removesuffix(" 00:00:00") for name in entries.names]
    twice = [name for name, times in Counter(names).items() if times > 1]
    if twice:
        raise InputError(f"Two releases are named {quote(twice[0])}. Rename or delete one.")
    days, column = np.unique(entries.days, return_inverse=True)
    is_valued = ~np.isnan(entries.values)
    _refuse_duplicates(entries, names, np.flatnonzero(is_valued))
    values = np.full((len(names), len(days)), np.nan)
    values[entries.release[is_valued], column[is_valued]] = entries.values[is_valued]
    if not is_valued.any():
        raise InputError("Every release is empty. Check that the download is complete.")

    last_dates = days[len(days) - 1 - np.argmax(~np.isnan(values[:, ::-1]), axis=1)]
    order, issued = _oldest_first(entries, names, last_dates)
    names = [names[at] for at in order]
    values = values[order]
    if entries.last_days is not None and issued is not None:
        values = _while_valid(entries, values, (np.argsort(order)[entries.release], column), issued)
    is_kept = np.asarray(~np.isnan(values).all(axis=1))
    if not is_kept.all():
        notes.append(f"Releases without a value were left out: {listing(compress(names, ~is_kept))}.")
    names = list(compress(names, is_kept))
    values = values[is_kept]
    issued = None if issued is None else issued[is_kept]
    are_forecasts = issued is not None and np.median(last_dates[order][is_kept] - issued) > 0
    if entries.last_days is None and lists_changes(values, names, entries.has_starts, bool(are_forecasts)):
        values = carried_forward(values, ~np.isnan(values))
        notes.append("The table lists only new and revised values. Each was carried forward until it was revised.")

    series = _as_series(entries.name, names, days, values, period, notes)
    days_issued = [None] * len(names) if issued is None else issued.tolist()
    return Vintages(tuple(map(Release, names, days_issued, series)))


def _oldest_first(entries: Entries, names: list[str], last_dates: Integers) -> tuple[Integers, Integers | None]:
    """Return the order of the releases, and in that order the days on which they came, if their names say."""
    if entries.issued is None:  # by how far their data go, and then as the table runs
        way = 1 if last_dates[0] <= last_dates[-1] else -1
        return np.lexsort((way * np.arange(len(names)), last_dates)), None
    issued = np.array(list(map(_last_day, entries.issued, last_dates.tolist(), names)))
    clocks = (re.search(r"[0-9]{2}:[0-9]{2}\S*", name) for name in names)
    times = [clock[0] if clock else "" for clock in clocks]
    order = np.lexsort((np.array(times), issued))
    return order, issued[order]


def _while_valid(entries: Entries, values: Array, places: tuple[Integers, Integers], issued: Integers) -> Array:
    """Repeat each value in the releases up to the end of its validity. `places` are the entries' in `values`."""
    assert entries.last_days is not None
    is_listed = np.zeros(values.shape, bool)
    is_listed[places] = True
    # A value belongs to its own release, even if another came on the same day.
    last_release = np.maximum(np.searchsorted(issued, entries.last_days, side="right") - 1, places[0])
    expires = np.zeros(values.shape, np.int64)
    np.maximum.at(expires, places, last_release)
    return carried_forward(values, is_listed, expires)


def _as_series(
    name: str | None, names: list[str], days: Integers, values: Array, period: int | None, notes: list[str]
) -> list[Series]:
    """Put the releases on one timeline. A date that is listed, and that no release gives, is a gap in the series."""
    present = ~np.isnan(values)
    timeline = _timeline([days[own] for own in present], period)
    rows = [rows_on(timeline, days[own], f"The release {quote(x)}") for x, own in zip(names, present, strict=True)]
    gaps = np.setdiff1d(timeline.rows(days), np.concatenate(rows)) if len(names) > 1 else rows[0][:0]
    found = []
    used = set[int]()
    for release, own, given in zip(names, rows, values, strict=True):
        spread = np.full(own[-1] - own[0] + 1, np.nan)
        spread[own - own[0]] = given[~np.isnan(given)]
        lacking = own[0] + np.flatnonzero(np.isnan(spread))
        skipped = np.setdiff1d(lacking, gaps)
        if len(skipped):
            raise InputError(
                f"The release {quote(release)} skips {timeline.describe(skipped)}. Fill it in, or leave out that "
                "release."
            )
        used.update(lacking)
        found.append(Series(spread, replace(timeline, origin=timeline.origin + timeline.step * int(own[0])), name))
    if used:
        notes.append(f"No release has a value for {timeline.describe(np.array(sorted(used)))}, so that is a gap.")
    return found


def rows_on(timeline: Timeline, days: Integers, subject: str) -> Integers:
    """Return the rows of rising days, which must be of the timeline's frequency."""
    rows = timeline.rows(days)
    steps = np.diff(rows)
    if (steps == 0).any() or (len(steps) > 1 and steps.min() > 1):
        at = int(steps.argmin())
        cause = f"skips {timeline.label(rows[at] + 1)}" if steps[at] else f"has {timeline.label(rows[at])} twice"
        raise InputError(
            f"{subject} has another frequency than the series: with {iso_date(days[at])} and "
            f"{iso_date(days[at + 1])}, it {cause}. Give one value for each period."
        )
    return rows


def _refuse_duplicates(entries: Entries, names: list[str], valued: Integers) -> None:
    """Refuse a release with two different values for a date."""
    order = valued[np.lexsort((entries.days[valued], entries.release[valued]))]
    release = entries.release[order]
    days = entries.days[order]
    values = entries.values[order]
    twice = np.flatnonzero((np.diff(release) == 0) & (np.diff(days) == 0) & (np.diff(values) != 0))
    if len(twice):
        name = names[release[twice[0]]]
        day = iso_date(days[twice[0]])
        remedy = f"Pick a series with column=: {listing(entries.choices, 10)}." if entries.choices else "Delete one."
        raise InputError(f"The release {quote(name)} has two values for {day}. {remedy}")


def _timeline(days: list[Integers], period: int | None) -> Timeline:
    """Return the timeline of a release with the usual spacing."""
    longer = sorted((x for x in days if len(x) > 1), key=lambda x: (np.median(np.diff(x)), len(x)))
    usual = longer[len(longer) // 2] if longer else np.unique(np.concatenate(days))
    return layout_from_dates(usual, period, need_period=False, regular=True).timeline


def _last_day(stamp: stamps.Stamp, last_date: int, name: str) -> int:
    """Return the last day of the period in a release's name. A year of two digits is the nearest to `last_date`."""
    parts, year, number, day = stamp
    if year < 100:
        year += 100 * round((1970 + month_of(last_date) // 12 - year) / 100)
    spelled = {stamps.DAILY: f"{year}-{number:02}-{day:02}", 52: f"{year}-W{number:02}"}
    span = parse(spelled.get(parts) or f"{year}-{number * 12 // parts:02}")
    if span is None:
        raise InputError(f"The name {quote(name)} holds no date in the calendar. Correct it.")
    return span.last
