"""The files of X-13ARIMA-SEATS and JDemetra+ as the source of `amb decompose`."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from amb.cli import values
from amb.cli.source import READING, Source
from amb.cli.terminal import flag
from amb.errors import InputError
from amb.importers.calls import series_and_specs, warn_by_cause
from amb.importers.files import as_path
from amb.importers.jdemetra.files import read_workspace
from amb.importers.overrides import Overrides, overrides_of
from amb.importers.settle import Found, attempt
from amb.importers.x13.files import read_metafile, read_spec
from amb.series import Series
from amb.spec.spec import Spec
from amb.support.wording import listing
from amb.x11.options import X11


@dataclass(frozen=True)
class ImportedSource:
    """As a `Source`, with a spec for each series."""

    found: Found

    @property
    def names(self) -> list[str]:
        return list(self.found)

    @property
    def specs(self) -> dict[str, Spec]:
        return series_and_specs(self.found)[1]

    def narrowed(self, columns: list[str]) -> "ImportedSource":
        if unknown := set(columns) - set(self.found):
            raise InputError(f"There is no series {min(unknown)!r}. Choose from {listing(self.found)}.")
        return ImportedSource({name: self.found[name] for name in columns})

    def one(self) -> Series:
        item = self.found[self.names[0]]
        if isinstance(item, InputError):
            raise item
        return item.series

    def many(self) -> dict[str, Series | InputError]:
        warn_by_cause(self.found)
        return series_and_specs(self.found)[0]


def under_spec_file(source: Source, file: str, flags: dict[str, Any]) -> ImportedSource:
    """Apply one spec file to each series of a table, in place of its own data."""
    found = source.many() if len(source.names) > 1 else {source.names[0]: source.one()}
    translated = partial(attempt, read_spec, as_path(file), _overrides(flags))
    return ImportedSource({name: x if isinstance(x, InputError) else translated(x) for name, x in found.items()})


def read_imported(file: str, flags: dict[str, Any]) -> ImportedSource:
    """Import the series of a spec file, a metafile or a workspace."""
    given = [name for name in READING if name != "column" and flags[name] is not None]
    if given:
        raise InputError(
            f"{flag(given[0])} is for tables, and '{file}' says itself how its data are read. Leave it out."
        )
    path = as_path(file)
    overrides = _overrides(flags)
    if path.suffix.lower() == ".spc":
        item = read_spec(path, overrides)
        source = ImportedSource({item.series.name or path.stem: item})
    else:
        read = read_metafile if path.suffix.lower() == ".mta" else read_workspace
        source = ImportedSource(read(path, overrides))
    return source.narrowed(flags["column"]) if flags["column"] else source


def _overrides(flags: dict[str, Any]) -> Overrides:
    """An update takes only the file's data, so none of its settings matters."""
    if flags["update"] is not None:
        return overrides_of("all")
    method = None if flags["method"] is None else values.method(flags["method"])
    return overrides_of(",".join(flags["ignore"] or ()), "x11" if method == X11() else method)
