"""From the values of a table of releases to `Vintages`: one frequency, no date twice or skipped, and oldest first."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from amb.errors import InputError
from amb.io.spacing import layout_from_dates
from amb.names import Array
from amb.series import stamps
from amb.series.series import Release, Series
from amb.series.spelling import month_of, parse, spell_day
from amb.series.timeline import Integers, Timeline
from amb.series.vintages import Vintages
from amb.wording import listing, quote

# A name that ends in a date: ROUTPUT65Q4, GDPC1_19911204, or "GDP 2020-05".
_ENDINGS = (
    r"(.*?)((?:19|20)\d\d|\d\d)[ :_-]?([QqMm])(\d\d?)",
    r"(.*?)((?:19|20)\d\d)([_.-]?)([01]\d)(?:\3([0-3]\d))?",
    r"(.*\D)((?:19|20)\d\d)()()",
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


class Issue(NamedTuple):
    """The two parts of a release's name: that of the series, and the date."""

    stem: str
    stamp: stamps.Stamp


def issue_in(name: str) -> Issue | None:
    if (stamp := stamps.parse(name)) and stamp.year != stamps.NO_YEAR and stamp.parts != stamps.NUMBERED:
        return Issue("", stamp)
    for match in filter(None, (re.fullmatch(ending, name) for ending in _ENDINGS)):
        stem, year, mark, number, day = (*match.groups(""), "")[:5]
        parts = stamps.DAILY if day else 4 if mark in ("Q", "q") else 12 if number else 1
        if 1 <= int(number or 1) <= min(parts, 12):
            return Issue(stem.strip(" _-.:/"), stamps.Stamp(parts, int(year), int(number or 1), int(day or 1)))
    return None


def assemble(entries: Entries, notes: list[str]) -> Vintages:
    names = [name.removesuffix(" 00:00:00") for name in entries.names]
    if twice := [name for at, name in enumerate(names) if name in names[:at]]:
        raise InputError(f"Two releases are named {quote(twice[0])}. Rename or delete one.")
    order = np.lexsort((entries.days, entries.release))
    valued = order[~np.isnan(entries.values[order])]
    parts = np.split(valued, np.searchsorted(entries.release[valued], np.arange(1, len(names))))
    for name, part in zip(names, parts, strict=True):
        _check(name, entries.days[part], entries)
    timeline = _timeline([entries.days[part] for part in parts])
    rows = [
        rows_on(timeline, entries.days[x], f"The release {quote(name)}") for name, x in zip(names, parts, strict=True)
    ]
    # A date that is listed, and that no release gives, is a gap in the series itself.
    gaps = np.setdiff1d(timeline.rows(entries.days), np.concatenate(rows)) if len(names) > 1 else rows[0][:0]
    releases, used = [], set[int]()
    for at, (name, part, own) in enumerate(zip(names, parts, rows, strict=True)):
        values = np.full(own[-1] - own[0] + 1, np.nan)
        values[own - own[0]] = entries.values[part]
        used.update(lacking := own[0] + np.flatnonzero(np.isnan(values)))
        if len(skipped := np.setdiff1d(lacking, gaps)):
            raise InputError(
                f"The release {quote(name)} skips {timeline.spell(skipped)}. Fill it in, or leave out that release."
            )
        series = Series(values, replace(timeline, origin=timeline.origin + timeline.step * int(own[0])), entries.name)
        issued = None if entries.issued is None else _last_day(entries.issued[at], int(entries.days[part[-1]]), name)
        releases.append(Release(name, issued, series))
    if used:
        notes.append(f"No release has a value for {timeline.spell(np.array(sorted(used)))}, so that is a gap.")
    if entries.issued is not None:
        return Vintages(tuple(sorted(releases, key=lambda x: x.issued or 0)))
    # Names without dates are ordered by how far their data go, and then as the table runs.
    way = 1 if rows[0][-1] <= rows[-1][-1] else -1
    return Vintages(tuple(releases[at] for at in sorted(range(len(rows)), key=lambda at: (rows[at][-1], way * at))))


def rows_on(timeline: Timeline, days: Integers, subject: str) -> Integers:
    """Return the rows of rising days, which must be of the timeline's frequency."""
    rows = timeline.rows(days)
    steps = np.diff(rows)
    if (steps == 0).any() or (len(steps) > 1 and steps.min() > 1):
        at = int(steps.argmin())
        cause = f"skips {timeline.label(rows[at] + 1)}" if steps[at] else f"has {timeline.label(rows[at])} twice"
        raise InputError(
            f"{subject} has another frequency than the series: with {spell_day(days[at])} and "
            f"{spell_day(days[at + 1])}, it {cause}. Give one value for each period."
        )
    return rows


def _check(name: str, days: Integers, entries: Entries) -> None:
    if not len(days):
        dates = " to ".join(spell_day(x) for x in (entries.days.min(), entries.days.max()))
        raise InputError(f"The release {quote(name)} is empty: it has no value from {dates}. Leave it out.")
    if len(twice := days[1:][np.diff(days) == 0]):
        remedy = f"Pick a series with column=: {listing(entries.choices, 10)}." if entries.choices else "Delete one."
        raise InputError(f"The release {quote(name)} has two values for {spell_day(twice[0])}. {remedy}")


def _timeline(days: list[Integers]) -> Timeline:
    """Return the timeline of a release with the usual spacing."""
    longer = sorted((x for x in days if len(x) > 1), key=lambda x: (np.median(np.diff(x)), len(x)))
    usual = longer[len(longer) // 2] if longer else np.unique(np.concatenate(days))
    return layout_from_dates(usual, None, need_period=False, regular=True).timeline


def _last_day(stamp: stamps.Stamp, last_date: int, name: str) -> int:
    """A year of two digits is the one nearest to the release's last date."""
    parts, year, number, day = stamp
    if year < 100:
        year += 100 * round((1970 + month_of(last_date) // 12 - year) / 100)
    spelled = {stamps.DAILY: f"{year}-{number:02}-{day:02}", 52: f"{year}-W{number:02}"}
    if (span := parse(spelled.get(parts) or f"{year}-{number * 12 // parts:02}")) is None:
        raise InputError(f"The name {quote(name)} holds no date in the calendar. Correct it.")
    return span.last
