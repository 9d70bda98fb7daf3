"""JDemetra+'s XML: read without entities and within limits, as nested sets of named items."""

import datetime
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from amb.errors import InputError
from amb.importers.files import dated, integer, number, read_bytes, within
from amb.io.reading import limits
from amb.series import Series
from amb.support.wording import quote

FILE_BYTES = 200_000_000
MOST_TAGS = 4_000_000  # about 20,000 series with their estimates
DEEPEST = 40  # elements within each other; JDemetra+ writes about 20
ROOTS = ("demetraGenericWorkspace", "informationSet", "tsVariables", "calendars")


class _Builder(TreeBuilder):
    """Drops namespaces, notes each element's line, and refuses deep nesting before it is built."""

    def __init__(self) -> None:
        super().__init__()
        self.parser = DefusedXMLParser(target=self, forbid_dtd=True)
        self.depth = 0

    @property
    def line(self) -> int:
        return int(self.parser.parser.CurrentLineNumber)

    def start(self, tag: str, attrs: dict[str, str]) -> Element:
        tag = tag.rpartition("}")[2]
        self.depth += 1
        if self.depth > DEEPEST:
            raise InputError(f"On line {self.line}, elements are nested deeper than the limit of {DEEPEST}.")
        if self.depth == 1 and tag not in ROOTS:
            raise InputError(
                f"It is not a file of JDemetra+ 2.2 or later: on line {self.line} it opens with <{tag[:40]}>."
            )
        return super().start(tag, {**attrs, "line": str(self.line)})

    def end(self, tag: str) -> Element:
        self.depth -= 1
        return super().end(tag.rpartition("}")[2])


def read_xml(path: Path) -> Element:
    with within(f"In '{path}'"):
        data = read_bytes(path, FILE_BYTES)
        builder = _Builder()
        if data.count(b"<") > MOST_TAGS:
            raise InputError(f"It has more than the limit of {MOST_TAGS:,} tags. Split it.")
        try:
            builder.parser.feed(data)
            return builder.parser.close()
        except InputError:
            raise
        except DefusedXmlException:
            raise InputError(
                f"On line {builder.line} it declares a document type or entities, which are never read. Remove them."
            ) from None
        except (ParseError, LookupError, ValueError) as error:
            where = "" if isinstance(error, ParseError) else " on line 1"
            raise InputError(f"It is damaged: {error}{where}. Save it again from JDemetra+.") from None


def text_of(element: Element, path: str, default: str = "") -> str:
    return (element.findtext(path) or "").strip() or default


def day_of(date: str) -> int:
    """Return the days from 1970 to a date."""
    try:
        return (datetime.date.fromisoformat(date[:10]) - datetime.date(1970, 1, 1)).days
    except ValueError:
        raise InputError(f"{quote(date)} is not a date such as 2008-01-01.") from None


def series_of(element: Element) -> Series:
    """Read an element with `freq`, `firstYear`, `firstPeriod` and `data`."""
    with within(f"On line {element.get('line')}"):
        words = text_of(element, "data").split(maxsplit=limits.LENGTH)
        if not words:
            raise InputError("The series was saved without its values. Refresh it in JDemetra+, and save it again.")
        limits.check_length(len(words))
        values = np.array([np.nan if word == "NaN" else number(word) for word in words])
        period = integer(text_of(element, "freq"), 1, 12)
        year = integer(text_of(element, "firstYear"), 1000)
        part = integer(text_of(element, "firstPeriod", "1"))
        return dated(values, period, year, part)


class Items:
    """A set of named items. Each is taken as it is translated, so that those which are left can be named."""

    def __init__(self, element: Element | None, path: str = "") -> None:
        self.path = path
        self.is_there = element is not None
        items = () if element is None else element
        self.left = {item.get("name", ""): item[0] for item in items if len(item)}  # those not yet translated
        self.subsets: list[Items] = []

    def __bool__(self) -> bool:
        return self.is_there

    def __contains__(self, name: str) -> bool:
        return name in self.left

    def take(self, name: str) -> Element | None:
        return self.left.pop(name, None)

    def subset(self, *names: str) -> "Items":
        """Return the first of these that there is, or an empty set."""
        name = next((name for name in names if name in self), names[0])
        self.subsets.append(Items(self.take(name), f"{self.path}{name}."))
        return self.subsets[-1]

    def numbered(self, stem: str) -> list["Items"]:
        """Return the subsets with names such as sa1 and sa2."""
        return [self.subset(name) for name in list(self.left) if re.fullmatch(rf"{stem}\d+", name)]

    def text(self, name: str, default: str = "") -> str:
        element = self.take(name)
        return default if element is None else " ".join(element.itertext()).strip() or default

    def word(self, name: str, default: str = "") -> str:
        return self.text(name, default).lower()

    def number(self, name: str, default: float) -> float:
        with within(f"In {self.path}{name}"):
            return number(self.text(name, repr(default)))

    def integer(self, name: str, default: int, least: int = 0, most: int = 99) -> int:
        with within(f"In {self.path}{name}"):
            return integer(self.text(name, str(default)), least, most)

    def parameters(self, name: str) -> list[tuple[float | None, bool]]:
        """Return each value of a `param` or `params`, and whether it is fixed."""
        element = self.take(name)
        if element is None:
            return []
        found = [element] if element.tag == "param" else element.findall("coef")
        texts = [text_of(parameter, "value") for parameter in found]
        with within(f"In {self.path}{name}"):
            values = [number(text) if text else None for text in texts]
        return [(value, x.get("type") == "Fixed") for value, x in zip(values, found, strict=True)]

    def fixed_values(self, name: str) -> list[float | None]:
        """Return the value of each parameter that is fixed, and `None` for each that is free."""
        return [(value or 0.0) if is_fixed else None for value, is_fixed in self.parameters(name)]

    def skip(self, *names: str, **usual: str) -> None:
        """Pass over items that change no figure, and those that have their `usual` value."""
        for name in self.left.keys() & {*names, *usual}:
            if name in names or (self.left[name].text or "").strip().lower() == usual[name]:
                del self.left[name]

    def untaken(self) -> Iterator[tuple[str, str]]:
        """Yield the path and the value of each item that was not translated."""
        for name, element in self.left.items():
            value = " ".join(" ".join(element.itertext()).split())
            if value:
                yield f"{self.path}{name[:40]}", value[:40]
        for subset in self.subsets:
            yield from subset.untaken()
