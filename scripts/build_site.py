"""Build the manual as a site: `python -m scripts.build_site FOLDER`. Any warning fails the build.

The Markdown pages hold nothing that is particular to Sphinx. They are copied to a working folder, where the menu is
made from the lists of docs/index.md, and the reference from the docstrings.
"""

import inspect
import pkgutil
import re
import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

from scripts.public_names import TOPICS, members

ROOT = Path(__file__).parents[1]


def build(folder: Path) -> int:
    """Write the site, and return Sphinx's exit status."""
    with tempfile.TemporaryDirectory() as work:
        source = Path(work, "source")
        copy_pages(source)
        add_menu(source / "index.md")
        add_reference(source)
        options = ["--fail-on-warning", "--keep-going", "--quiet", "--doctree-dir", f"{work}/doctrees"]
        return build_main([*options, str(source), str(folder)])


def copy_pages(source: Path) -> None:
    """Copy the manual, with the changelog as one more page beside the others."""
    shutil.copytree(ROOT / "docs", source)
    shutil.copy(ROOT / "CHANGELOG.md", source)
    for page in source.glob("*.md"):
        text = page.read_text(encoding="utf-8")
        page.write_text(text.replace("](../CHANGELOG.md", "](CHANGELOG.md").replace("](docs/", "]("), encoding="utf-8")


def add_menu(index: Path) -> None:
    """Give the menu a part for each section of the index, with the pages that the section lists."""
    text = index.read_text(encoding="utf-8")
    for section in text.split("\n## ")[1:]:
        caption = section.splitlines()[0]
        links = re.findall(r"^(?:-|\|) \[(.+?)\]\(([\w-]+)\.md\)", section, re.MULTILINE)
        text += toctree([f"{title} <{page}>" for title, page in links], caption)
    index.write_text(text, encoding="utf-8")


def toctree(entries: list[str], caption: str | None = None) -> str:
    options = [":hidden:", f":caption: {caption}"] if caption else [":hidden:"]
    return "\n".join(["", "```{toctree}", *options, "", *entries, "```", ""])


def add_reference(source: Path) -> None:
    """Write a page for each public function and class, and list them by topic in reference.md."""
    (source / "api").mkdir()
    parts = []
    for topic, names in TOPICS.items():
        parts += [f"\n## {topic}\n", "| Name | What it is |", "| --- | --- |"]
        for name in names:
            (source / "api" / f"{name}.rst").write_text(page_of(name), encoding="utf-8")
            parts.append(f"| [`{title_of(name)}`](api/{name}.rst) | {summary_of(name)} |")
        parts.append(toctree([f"{title_of(name).removeprefix('amb.')} <api/{name}>" for name in names]))
    with (source / "reference.md").open("a", encoding="utf-8") as reference:
        reference.write("\n".join(parts))


def title_of(name: str) -> str:
    """Return the name that a user types, or the bare name of a class that only a call returns."""
    module, _, bare = name.rpartition(".")
    return name if module in ("amb", "amb.filters", "amb.datasets") else bare


def summary_of(name: str) -> str:
    first_paragraph = inspect.cleandoc(pkgutil.resolve_name(name).__doc__).split("\n\n")[0]
    without_roles = re.sub(r":\w+:(?=`)", "", first_paragraph)
    return " ".join(without_roles.split()).replace("``", "`").replace("|", r"\|")


def page_of(name: str) -> str:
    item, title = pkgutil.resolve_name(name), title_of(name)
    module, _, bare = name.rpartition(".")
    lines = [title, "=" * len(title), "", f".. currentmodule:: {module}", ""]
    if not inspect.isclass(item):
        return "\n".join([*lines, f".. autofunction:: {bare}", ""])
    # Users do not construct a result, so its signature would only mislead.
    is_constructed = "Parameters\n" in (item.__doc__ or "")
    lines += [f".. autoclass:: {bare}" if is_constructed else f".. autoclass:: {bare}()", ""]
    for member in members(item):
        directive = "automethod" if callable(getattr(item, member)) else "autoproperty"
        lines += [f"   .. {directive}:: {member}", ""]
    return "\n".join(lines)


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1])))
