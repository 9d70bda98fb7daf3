"""Spec files, and the metafiles that list spec files or data files."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from amb.errors import InputError
from amb.importers.files import find, number, read_text, within
from amb.importers.messages import X13_OPTIONS, in_terms_of
from amb.importers.overrides import Overrides
from amb.importers.settle import Found, Imported, attempt, named, settled
from amb.importers.x13.spec import stated_period, translate
from amb.importers.x13.stochastic_days import with_remark
from amb.importers.x13.syntax import Argument, Block, parse
from amb.io.inputs import as_many, as_series
from amb.io.values import is_bare
from amb.series import Series
from amb.support.types import Data
from amb.support.wording import file_name, listing

SPEC_BYTES = 1_000_000
MOST_LINES = 20_000  # of a metafile
_OPERATIONS = {"add": np.add, "sub": np.subtract, "mult": np.multiply, "div": np.divide}


class Composite:
    """The total that the series of a metafile build up, by their `comptype` and `compwt`."""

    def __init__(self) -> None:
        self.parts: list[tuple[str, float, Series]] = []
        self.is_whole = True

    def join(self, block: Block, series: Series) -> None:
        with block.one("compwt", "1") as weight:
            operation = block.choice("comptype", "none", *_OPERATIONS)
            if operation != "none":
                self.parts.append((operation, number(weight), series))

    def total(self) -> Series:
        if not self.is_whole or len({(x.timeline, len(x)) for _, _, x in self.parts}) != 1:
            raise InputError(
                "composite{} needs the series with a comptype that come before it in a metafile, all read and with "
                "the same dates."
            )
        values = np.zeros(len(self.parts[0][2]))
        with np.errstate(all="ignore"):
            for operation, weight, series in self.parts:
                values = _OPERATIONS[operation](values, weight * series.values)
        return Series(np.where(np.isinf(values), np.nan, values), self.parts[0][2].timeline)


def read_spec(
    path: Path, overrides: Overrides, data: Data = None, composite: Composite | None = None, file: Path | None = None
) -> Imported:
    """`data`, or a data `file` in the spec's format, replaces the spec's own."""
    composite = composite or Composite()
    with within(f"In '{path}'"):
        blocks = parse(read_text(path, SPEC_BYTES))
        head = blocks["composite"] or blocks["series"]
        if file is not None:
            head.arguments["file"] = Argument([str(file.absolute())], head.line)
        name = "".join(head.items("name")[:1]) or path.stem
        if data is not None:  # a fault in these is the caller's, and may name amb's keywords
            data = data if is_bare(data) else as_series(data, period=stated_period(head))
        elif blocks["composite"]:
            data = composite.total()
        with in_terms_of(X13_OPTIONS):
            setup = translate(blocks, path.parent, overrides, data)
            composite.join(head, setup.series)
            if blocks["composite"]:
                setup.notes.append("composite{} was adjusted directly. For the indirect adjustment, see amb.aggregate.")
            setup.series = replace(setup.series, name=setup.series.name or name)
            imported = settled(setup)
            return (
                with_remark(imported)
                if blocks["seats"] and not overrides.runs_x11(file_asks_for_it=False)
                else imported
            )


def read_metafile(path: Path, overrides: Overrides, data: Data = None) -> Found:
    """`data` holds series by the names of the spec files, in place of their own."""
    entries = _entries(path)
    composite = Composite()
    given: dict[str, Data] = {}
    if data is not None:
        given = dict(data) if isinstance(data, Mapping) else as_many(data)
    if given and not given.keys() & {Path(file).stem for file, _ in entries}:
        raise InputError(
            f"data= has {listing(map(str, given), 3)}, and no spec file of '{path}' has such a name. Rename them."
        )
    found = []
    for written, output in entries:
        file = find(written if written.lower().endswith(".spc") else f"{written}.spc", path.parent)
        own = given.get(file.stem)
        item = own if isinstance(own, InputError) else attempt(read_spec, file, overrides, own, composite)
        if isinstance(item, InputError):
            composite.is_whole = False
        found.append((file.stem, output or f"{file.parent.name}/{file.stem}", item))
    return named(found)


def read_data_metafile(path: Path, metafile: Path, overrides: Overrides) -> Found:
    """Apply one spec to each data file that a metafile lists."""
    files = [(find(written, metafile.parent), output) for written, output in _entries(metafile)]
    return named((file.stem, name or file.name, attempt(read_spec, path, overrides, file=file)) for file, name in files)


def _entries(path: Path) -> list[tuple[str, str]]:
    """Return each line's file, and the name of its output if it has one."""
    with within(f"In '{path}'"):
        entries = []
        for at, line in enumerate(read_text(path, SPEC_BYTES).split("\n"), 1):
            words = [quoted or plain for quoted, plain in re.findall(r'"([^"]+)"|(\S+)', line.partition("#")[0])]
            if len(words) > 2 or "{" in line or "\0" in line:
                raise InputError(f"Line {at} is not the name of a file, with at most that of its output after it.")
            if words:
                file, *output = words
                entries.append((file.replace("\\", "/"), file_name("".join(output))))
        if not 0 < len(entries) <= MOST_LINES:
            raise InputError(f"It lists {len(entries):,} files. It needs one, and the limit is {MOST_LINES:,}.")
        return entries
