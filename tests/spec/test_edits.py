"""A spec that is edited by hand, or with `dataclasses.replace`, acts as keywords would."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import amb

GAS = amb.datasets.load("uk_gas")[:60]


def edited(text, **edits):
    saved = json.loads(text)
    return amb.Spec.from_json(json.dumps(saved | {"content": saved["content"] | edits}))


@pytest.mark.parametrize(
    "edits",
    [{"lamb": 100, "breaks": ["1965Q1"]}, {"log": False}, {"outliers": ["AO 1966Q2"]}, {"calendar": ["easter"]}],
    ids=lambda edits: min(edits),
)
def test_an_edit_holds_everywhere(edits):
    spec = amb.decompose(GAS, cutoff=8).spec
    by_hand, by_keyword = (
        amb.decompose(GAS, spec=edited(spec.to_json(), **edits)),
        amb.decompose(GAS, spec=spec, **edits),
    )
    assert by_hand.spec == by_keyword.spec
    afresh = by_hand.update(GAS, refit="all")
    assert afresh.components.equals(
        amb.decompose(GAS, **({} if "lamb" in edits else {"cutoff": 8}), **edits).components
    )
    assert by_hand.history(start="1974Q1").estimates.equals(by_keyword.history(start="1974Q1").estimates)
    assert by_hand.bands("cycle").equals(by_keyword.bands("cycle"))


def test_an_edit_holds_in_a_file_of_format_1_and_in_a_copy():
    text = (Path(__file__).parents[1] / "storage" / "formats" / "spec-1.json").read_text(encoding="utf-8")
    for spec in (
        edited(text, lamb=100, breaks=["1965Q1"]),
        replace(amb.Spec.from_json(text), lamb=100, breaks="1965Q1"),
    ):
        afresh = amb.decompose(GAS[:32], spec=spec).update(GAS[:36], refit="all")
        assert (afresh.models.lamb, afresh.spec.breaks) == (100, ("1965Q1",))


def test_specs_that_give_different_bands_are_not_equal():
    found = amb.decompose(GAS).spec
    given = amb.Spec(**{name: value for name, value in vars(found).items() if not name.startswith("_")})
    assert given != found
    assert repr(given) != repr(found)
    assert amb.decompose(GAS, spec=found).spec == found
