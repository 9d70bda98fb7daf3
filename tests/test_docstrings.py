"""Every public name has a complete numpydoc docstring, whose example runs."""

import dataclasses
import doctest
import inspect
import pkgutil
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from numpydoc.docscrape import NumpyDocString

import amb
from scripts.public_names import TOPICS, public_names

ROOT = Path(__file__).parents[1]
NAMES = list(public_names())


def documented(entries):
    """Return the names in a section that have a description."""
    return {name.strip("* \\") for entry in entries if entry.desc for name in (entry.name or entry.type).split(",")}


def arguments(item):
    names = set(inspect.signature(item).parameters) - {"self", "cls"}
    return {name for name in names if not name.startswith("_")}


def test_the_topics_hold_everything_that_amb_exports():
    listed = {name for names in TOPICS.values() for name in names}
    assert {f"amb.{name}" for name in amb.__all__} - listed == {"amb.datasets", "amb.filters"}


@pytest.mark.parametrize("name", NAMES)
def test_the_docstring_is_complete(name):
    item = pkgutil.resolve_name(name)
    sections = NumpyDocString(inspect.cleandoc(item.__doc__ or ""))
    assert " ".join(sections["Summary"]).endswith("."), "It needs a summary."
    assert any(">>>" in line for line in sections["Examples"]), "It needs an example."
    if inspect.isfunction(item) or inspect.ismethod(item):
        assert arguments(item) <= documented(sections["Parameters"] + sections["Other Parameters"])
        assert sections["Returns"] or inspect.signature(item).return_annotation in (None, "None")
    elif inspect.isclass(item) and dataclasses.is_dataclass(item):
        fields = {field.name for field in dataclasses.fields(item) if not field.name.startswith("_")}
        assert fields <= documented(sections["Parameters"] + sections["Attributes"])


@pytest.mark.parametrize("name", ["amb", *NAMES])
def test_the_example_runs(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data" / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    text = pkgutil.resolve_name(name).__doc__ or ""
    example = doctest.DocTestParser().get_doctest(text, {"amb": amb}, name, None, None)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS).run(example)
    plt.close("all")
    assert attempted
    assert not failed
