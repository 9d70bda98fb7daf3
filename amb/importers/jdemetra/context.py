"""What the items of a workspace share: its variables and its calendars."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from amb.errors import InputError
from amb.importers.files import find
from amb.importers.jdemetra.xml import read_xml, series_of
from amb.importers.setup import Setup, Terms
from amb.series import Series
from amb.support.wording import quote


class Dialect(NamedTuple):
    """The same item can mean different things in TRAMO-SEATS and X-13, and in versions 2 and 3."""

    is_tramo: bool
    is_version_3: bool


@dataclass
class Context:
    """`folder` is the workspace's, and `files` names the file of each group of variables."""

    folder: Path
    files: dict[str, str] = field(default_factory=dict)
    read: dict[Path, Element | InputError] = field(default_factory=dict)

    def regressor(self, identifier: str, setup: Setup, component: str, lag: int = 0) -> Terms:
        """Return the workspace's variable "group.name" as a regressor, at a lag."""
        series = self._variable(identifier)
        timeline = setup.timeline
        if series.timeline.period != timeline.period:
            raise InputError(
                f"The variable {quote(identifier)} has {series.timeline.period} values a year, and the series "
                f"{timeline.period}. Convert it to the frequency of the series."
            )
        name = f"{identifier} lag {lag}" if lag else identifier
        return setup.regressors({name: series.values}, component, timeline.locate(series.timeline.label(lag)))

    def _variable(self, identifier: str) -> Series:
        group, _, name = identifier.partition(".")
        file = self.file("Variables", self.files.get(group, group))
        for element in self._root(file):
            values = element.find(".//data/..") if element.get("name") == name else None
            if values is not None:
                return series_of(values)
        raise InputError(f"'{file}' has no values for the variable {quote(name)}. Refresh it in JDemetra+.")

    def calendars(self) -> dict[str, Element]:
        return {x.get("name", ""): x for x in self._root(self.file("Calendars", "Calendars"))}

    def file(self, kind: str, name: str) -> Path:
        """A workspace names its files without a folder, and none is sought elsewhere."""
        stem = name.replace("\\", "/").rpartition("/")[2]
        path = find(f"{stem}.xml", self.folder / kind)
        return path if path.parent == self.folder / kind else self.folder / kind / path.name

    def _root(self, file: Path) -> Element:
        """Read a file once, however many items need it."""
        if file not in self.read:
            try:
                self.read[file] = read_xml(file)
            except InputError as error:
                self.read[file] = error
        root = self.read[file]
        if isinstance(root, InputError):
            raise root
        return root
