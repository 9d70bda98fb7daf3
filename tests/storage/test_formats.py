"""Files of every released format open with their stored figures."""

import json
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import amb
from amb.components import rows
from amb.pipeline import given, solve
from amb.results.decomposition import fitted_of
from amb.spec.spec import CHOICES
from amb.storage import spec as saved_spec

FOLDER = Path(__file__).parent / "formats"
RESULTS = ["decomposition-1", "recession-1", "country-1", "weekly-1"]


def content(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))["content"]


@pytest.mark.parametrize("name", RESULTS)
def test_a_stored_model_still_gives_its_stored_figures(name):
    fit, stored = amb.load(FOLDER / f"{name}.json"), content(name)["components"]
    assert fit.components.drop("date").to_dict(as_series=False) == stored
    for column, values in fitted_of(fit).solution.columns().items():
        assert_allclose(values, fit.components[column], rtol=1e-7, atol=1e-7)


@pytest.mark.parametrize("name", RESULTS[1:])
def test_a_stored_spec_repeats_its_run(name):
    fit = amb.load(FOLDER / f"{name}.json")
    again = amb.decompose(fit.components.select("date", "observed"), spec=fit.spec)
    assert_allclose(again.components[:, 1:], fit.components[:, 1:], rtol=1e-7, atol=1e-7)


def test_files_open_whatever_happens_to_the_limits_the_rules_or_the_columns(monkeypatch):
    monkeypatch.setattr(given, "FEWEST_VALUES", 10_000)
    monkeypatch.setattr(given, "MOST_VALUES", 1)
    monkeypatch.setattr(solve, "identify_holding", None)
    monkeypatch.setitem(rows.COLUMNS, "noise", [rows.Row.NOISE])
    fit, batch = amb.load(FOLDER / "decomposition-1.json"), amb.load(FOLDER / "batch-1.json")
    assert fit.components["adjusted"].to_list() == content("decomposition-1")["components"]["adjusted"]
    assert batch["s0"].components["cycle"].equals(batch.components.filter(series="s0")["cycle"])
    assert not fit.changes.is_empty()


def test_the_specs_of_a_batch_open_by_name():
    specs = amb.load(FOLDER / "specs-1.json")
    assert {name: list(x.outliers) for name, x in specs.items()} == {
        name: x["outliers"] for name, x in content("specs-1").items()
    }


def test_every_choice_has_a_key_in_the_format():
    assert set(CHOICES) == set(saved_spec.KEYS)


def test_the_earlier_conventions_last_until_a_fresh_identification():
    old, data = amb.load(FOLDER / "recession-1.json"), amb.datasets.load("us_gdp")[-48:]
    assert_allclose(old.update(data, refit="filter").components["cycle"], old.components["cycle"])
    assert old.update(data).spec.conventions == "0.1"
    with pytest.warns(amb.AmbWarning, match="conventions of amb 0.1"):
        assert old.update(data, refit="all").components.equals(amb.decompose(data).components)
