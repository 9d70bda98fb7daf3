"""The manual's examples run, its links lead somewhere, and its site builds."""

import doctest
import importlib
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import amb
from scripts.public_names import public_names

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_EXAMPLES = [page for page in PAGES if "```python" in page.read_text(encoding="utf-8")]
# A block of code, and the block of its output if one follows at once.
EXAMPLE = re.compile(r"```python\n((?s:.*?))```\n(?:\s*```text\n((?s:.*?))```)?")
WITH_DOCTESTS = [path for path in sorted((ROOT / "amb").rglob("*.py")) if ">>>" in path.read_text(encoding="utf-8")]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_the_examples_run_and_print_what_the_page_shows(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "data" / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    names = {}
    for code, shown in EXAMPLE.findall(page.read_text(encoding="utf-8")):
        exec(compile(code, page.name, "exec"), names)
        printed = capsys.readouterr().out
        if shown:
            flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            assert doctest.OutputChecker().check_output(shown, printed, flags), f"{code}\nprints\n{printed}"
    plt.close("all")
    assert names.keys() > {"__builtins__"}


def test_the_index_lists_every_page():
    index = (ROOT / "docs" / "index.md").read_text(encoding="utf-8")
    assert not [page.name for page in (ROOT / "docs").glob("*.md") if f"]({page.name})" not in index + "](index.md)"]


@pytest.mark.parametrize("path", WITH_DOCTESTS, ids=lambda path: path.name)
def test_the_examples_of_inner_functions_are_true(path):
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    public = {pkgutil.resolve_name(public_name).__doc__ for public_name in ["amb", *public_names()]}
    for example in doctest.DocTestFinder().find(importlib.import_module(name), extraglobs={"amb": amb}):
        if example.docstring not in public:  # test_docstrings.py runs the others
            assert not doctest.DocTestRunner().run(example).failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_site_builds_without_a_warning_and_loads_nothing_from_a_network(tmp_path):
    built = subprocess.run(
        [sys.executable, "-m", "scripts.build_site", tmp_path], cwd=ROOT, capture_output=True, text=True
    )
    assert built.returncode == 0, built.stderr
    pages = {path.name: path.read_text(encoding="utf-8") for path in tmp_path.rglob("*.html")}
    assert "annual_growth" in pages["amb.Decomposition.html"]
    assert "mathjax" in pages["method.html"]
    assert "hodrick" in (tmp_path / "searchindex.js").read_text(encoding="utf-8")
    assert not [name for name, text in pages.items() if re.search(r'(src|<link[^>]*href)="(https?:)?//', text)]
