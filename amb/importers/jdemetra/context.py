"""What the items of a workspace share: its variables and its calendars."""

from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from amb.errors import InputError
from amb.importers.files import find, integer, number
from amb.importers.jdemetra.xml import read_xml, series_of, text_of
from amb.importers.setup import Setup
from amb.regressors.calendars import Calendar
from amb.regressors.calendars.days import FIRST_YEAR, LAST_YEAR, WEEKDAYS, day_number, weekday_of
from amb.regressors.calendars.festivals import festival_days
from amb.regressors.outliers import MONTHS
from amb.series import Series
from amb.wording import quote

# JDemetra+'s named days: a month and a day; a distance from Easter; or a month, a week of it and a weekday.
_DATES = {"NewYear": (1, 1), "MayDay": (5, 1), "Assumption": (8, 15), "Halloween": (10, 31), "AllSaintsDay": (11, 1)}
_DATES |= {"Armistice": (11, 11), "Christmas": (12, 25)}
_FROM_EASTER = {"ShroveMonday": -48, "ShroveTuesday": -47, "AshWednesday": -46, "MaundyThursday": -3, "GoodFriday": -2}
_FROM_EASTER |= {"Easter": 0, "EasterMonday": 1, "Ascension": 39, "Pentecost": 49, "WhitMonday": 50}
_FROM_EASTER |= {"CorpusChristi": 60}
_WEEKDAYS = {"LaborDay": (9, 1, 0), "ThanksGiving": (11, 4, 3)}


@dataclass
class Context:
    """`folder` is the workspace's, and `files` names the file of each group of variables."""

    folder: Path
    files: dict[str, str] = field(default_factory=dict)
    read: dict[Path, Element | InputError] = field(default_factory=dict)

    def variable(self, identifier: str) -> Series:
        group, _, name = identifier.partition(".")
        file = self.file("Variables", self.files.get(group, group))
        for element in self._root(file):
            if element.get("name") == name and (values := element.find(".//data/..")) is not None:
                return series_of(values)
        raise InputError(f"'{file}' has no values for the variable {quote(name)}. Refresh it in JDemetra+.")

    def calendar(self, name: str, setup: Setup) -> Calendar | None:
        file = self.file("Calendars", "Calendars")
        if (element := next((x for x in self._root(file) if x.get("name") == name), None)) is None:
            raise InputError(f"'{file}' has no calendar {quote(name)}.")
        if element.tag != "nationalCalendar":
            setup.unheeded([f"The {element.tag} {quote(name)}"], "The days are counted without holidays.")
            return None
        days, others = list[str](), [f"{tag}={text}" for tag, text in _unusual(element)]
        for event in element.findall("specialDayEvent"):
            days += _holiday(event, others)
        setup.unheeded(f"{option} in the calendar {quote(name)}" for option in dict.fromkeys(others))
        return Calendar(holidays=days) if days else None

    def file(self, kind: str, name: str) -> Path:
        """A workspace names its files without a folder, and none is sought elsewhere."""
        stem = name.replace("\\", "/").rpartition("/")[2]
        path = find(f"{stem}.xml", self.folder / kind)
        return path if path.parent == self.folder / kind else self.folder / kind / path.name

    def _root(self, file: Path) -> Element:
        if file not in self.read:
            try:
                self.read[file] = read_xml(file)
            except InputError as error:
                self.read[file] = error
        if isinstance(root := self.read[file], InputError):
            raise root
        return root


def _unusual(calendar: Element) -> list[tuple[str, str]]:
    found = [("weight", text) for x in calendar.iter("weight") if number(text := (x.text or "1").strip()) != 1]
    return found + [
        (tag, "false") for tag in ("meanCorrection", "mean") if calendar.get(tag, text_of(calendar, tag)) == "false"
    ]


def _holiday(event: Element, others: list[str]) -> list[str]:
    """Return a holiday as `Calendar` spells it, which is date by date if it has no rule or holds only for a time."""
    day = next((x for x in event if x.tag != "validityperiod"), event)
    name, offset = text_of(day, "event"), integer(text_of(day, "offset", "0"), -366, 366)
    years, rule = np.arange(FIRST_YEAR, LAST_YEAR + 1), ""
    if day.tag == "easterRelatedDay" or name in _FROM_EASTER:
        easter = "orthodox_easter" if "true" in (day.get("julian"), text_of(day, "julian")) else "easter"
        offset += _FROM_EASTER.get(name, 0)
        days, rule = festival_days(easter) + offset, f"{easter}{offset:+}"
    elif day.tag == "fixedDay" or name in _DATES:
        month, date = _DATES.get(name) or (_place(day, "month", MONTHS) + 1, integer(text_of(day, "day"), 1, 31))
        days, rule = day_number(years, month, date) + offset, "" if offset else f"{month:02}-{date:02}"
    elif day.tag == "fixedWeekDay" or name in _WEEKDAYS:
        month, week, weekday = _WEEKDAYS.get(name) or (
            _place(day, "month", MONTHS) + 1,
            integer(text_of(day, "week"), -1, 5),
            _place(day, "dayofweek", WEEKDAYS),
        )
        earliest = day_number(years, month, 7 * week - 6) if week > 0 else day_number(years, month + 1) - 7
        days = earliest + (weekday - weekday_of(earliest)) % 7 + offset
    else:
        others.append(f"The day {quote(name or day.tag)}")
        return []
    first, last = text_of(event, "validityperiod/start", "0"), text_of(event, "validityperiod/end", "9")
    dates = [str(date) for date in days.astype("M8[D]") if f"{FIRST_YEAR}" < str(date) < f"{LAST_YEAR + 1}"]
    valid = [date for date in dates if first <= date <= last]
    return [rule] if rule and valid == dates else valid


def _place(element: Element, tag: str, names: tuple[str, ...]) -> int:
    text = next((x.text or "" for x in element if x.tag.lower() == tag), "").strip().lower()
    places = [i for i, name in enumerate(names) if text[:3] == name[:3]]
    return places[0] if places else integer(text, 1, len(names)) - 1
