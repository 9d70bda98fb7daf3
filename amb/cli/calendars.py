"""The flags that make an `amb.Calendar` and its festivals."""

import os
import re
from typing import Any

from amb.cli import values
from amb.cli.outputs import Flags
from amb.errors import InputError
from amb.io.protection import record_read
from amb.regressors.calendars import Calendar, Festival, parse_calendar

FLAGS = ("holidays", "weekend", "bridge_days", "festival")
_FESTIVAL = re.compile(r"([^=]+)=(.+?)(?::(-?\d{1,9}):(-?\d{1,9}))?")


def own_calendar(given: Any, flags: Flags) -> list[Any]:
    """Return the value of --calendar with the days of the other flags."""
    if given is False:
        raise InputError("--no-calendar contradicts --holidays, --weekend, --bridge-days and --festival. Keep one.")
    country, terms = parse_calendar([] if given in (None, True) else given)
    assert not isinstance(country, Calendar)
    calendar = Calendar(
        country,
        holidays=_days(flags["holidays"] or []),
        weekend=flags["weekend"],
        bridge_days=values.value(flags["bridge_days"] or "no"),
    )
    forced = [*terms, *map(_festival, flags["festival"] or [])]
    if forced and calendar == Calendar():
        return forced
    return [calendar, *forced]


def _festival(text: str) -> Festival:
    match = _FESTIVAL.fullmatch(text)
    if not match:
        raise InputError(f"--festival {text!r} must be NAME=DATES[:BEFORE:AFTER], as in fair=dates.txt:0:6.")
    name, dates, before, after = match.groups()
    return Festival(name.strip(), _days([dates]), int(before or 0), int(after or 0))


def _days(texts: list[str]) -> list[str]:
    """Return the items, with the first cell of each line in place of a file. A heading has no digits."""
    days = []
    for item in values.items(texts):
        if not os.path.isfile(item):
            days.append(item)
            continue
        record_read(item)
        with open(item, encoding="utf-8-sig", errors="replace") as lines:
            first_cells = [re.split(r"[,;\t]", line)[0].strip(' "\r\n') for line in lines]
        cells = list(filter(None, first_cells))
        has_heading = cells and not re.search(r"\d|easter$", cells[0])
        days += cells[1:] if has_heading else cells
    return days
