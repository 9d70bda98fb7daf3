"""A workspace: its index, and the items of each SAProcessing file."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

from amb.errors import InputError
from amb.importers.files import within
from amb.importers.jdemetra.context import Context
from amb.importers.jdemetra.spec import translate
from amb.importers.jdemetra.xml import Items, read_xml, series_of, text_of
from amb.importers.messages import JDEMETRA_OPTIONS, in_terms_of
from amb.importers.overrides import Overrides
from amb.importers.settle import Found, Imported, attempt, named, settled
from amb.spec.spec import derived, own_choices
from amb.support.notes import warn
from amb.support.wording import listing

Entry = tuple[str, str, Imported | InputError]


def read_workspace(path: Path, overrides: Overrides) -> Found:
    """Read a workspace by its index or its folder, or one SAProcessing file."""
    if path.is_dir() and path.name:
        path = path.with_name(f"{path.name}.xml")
    root = read_xml(path)
    if root.tag == "informationSet":
        entries = list(_processing(root, path, path.stem, Context(path.absolute().parent.parent), overrides))
    else:
        entries = _indexed(root, path, overrides)
    if not entries:
        raise InputError(
            f"'{path}' holds no series from line 1 on. Give a workspace, or one of its SAProcessing files."
        )
    return named(entries)


def _indexed(index: Element, path: Path, overrides: Overrides) -> list[Entry]:
    """Import each SAProcessing file that a workspace's index lists."""
    listed = [(text_of(x, "family").lower(), text_of(x, "name"), x) for x in index.iterfind("items/item")]
    files = {name: text_of(x, "file", name) for family, name, x in listed if family.endswith("variables")}
    context = Context(path.with_suffix(""), files)
    single = [name for family, name, _ in listed if "@documents" in family]
    if single:
        warn(f"Only the items of SAProcessing files are imported, and not the single documents {listing(single)}.")
    entries: list[Entry] = []
    faults = []
    for name, element in ((name, x) for family, name, x in listed if "multi" in family):
        file = context.file("SAProcessing", text_of(element, "file", name))
        try:
            entries += _processing(read_xml(file), file, name, context, overrides)
        except InputError as error:
            entries.append((name, name, error))
            faults.append(error)
    if faults and len(faults) == len(entries):
        raise faults[0]
    return entries


def _processing(root: Element, path: Path, name: str, context: Context, overrides: Overrides) -> Iterator[Entry]:
    """Yield the short name, the long name and the import of each item of an SAProcessing file."""
    items = Items(root)
    domains = items.subset("domainspecs").left
    for item in items.numbered("sa"):
        ts = item.left.get("ts")
        short = item.text("name") or (ts is not None and ts.get("name")) or item.path[:-1]
        yield short, f"{name}/{short}", attempt(_item, item, domains, context, path, overrides)


def _item(item: Items, domains: dict[str, Element], context: Context, path: Path, overrides: Overrides) -> Imported:
    """The last run's results, where there are any, are the spec. What was asked for is its origin."""
    line = next((x.get("line") for x in item.left.values()), 1)
    with within(f"In '{path}', in the item on line {line}"), in_terms_of(JDEMETRA_OPTIONS):
        ts, asked, point = map(item.take, ("ts", "estimationspec", "pointspec"))
        asked = domains.get(item.text("domainspec")) if asked is None else asked
        if ts is None or asked is None:
            raise InputError("It lacks its series or its specification. Save it again from JDemetra+.")
        series = series_of(ts)
        setup = translate(asked, series, context, overrides)
        if point is None:
            return settled(setup)
        # Of what was asked for, only the settings that the run's results repeat can move the figures.
        origin = settled(replace(setup, unhonoured=[], ma_bound=None)).spec
        series, spec = settled(translate(point, series, context, overrides, is_estimated=True))
        return Imported(series, derived(spec, own_choices(origin)))
