"""The pickles of version 0.1 open, and new ones name no inner module."""

import json
import pickle
import pickletools
import subprocess
import sys
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import amb

FOLDER = Path(__file__).parent / "pickles"
FIGURES = json.loads((FOLDER / "figures.json").read_text(encoding="utf-8"))


def released(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


def test_an_updated_result_opens_whole():
    fit = released("updated")
    assert type(fit) is amb.Decomposition
    assert fit.components["adjusted"].to_list() == FIGURES["updated"]
    assert_allclose(fit.bands("cycle", known_model=True)["sd"], FIGURES["updated_sd"], rtol=1e-7)
    assert (fit.changes.height, fit.spec, str(fit.model)) == (FIGURES["changes"], released("spec"), FIGURES["model"])
    assert fit.model == released("model")
    assert fit.update(amb.datasets.load("uk_gas")[:48], refit="all").spec.breaks == ("1964Q1",)


def test_a_result_whose_components_were_never_read_gives_those_of_its_day():
    assert_allclose(released("unread").components["cycle"], FIGURES["unread"], rtol=1e-9)


def test_component_models_that_had_been_used_still_give_their_revisions():
    fresh = amb.canonical(amb.Arima.airline(-0.4, -0.6, period=4))
    assert released("models").revisions("seasonal").sd == pytest.approx(fresh.revisions("seasonal").sd, rel=1e-9)


def test_a_batch_opens_whole():
    batch = released("batch")
    assert type(batch) is amb.Batch
    assert batch.components["cycle"].to_list() == FIGURES["batch"]
    assert (list(batch), batch.summary["series"][0]) == (["gas", "gdp"], "short")
    assert batch["gdp"].spec == batch.specs["gdp"]


def test_the_results_of_filters_keep_their_methods():
    results = released("filters")
    for name, expected in FIGURES["filters"].items():
        assert_allclose([results[name].components["trend"][24], results[name].gain(0.5)], expected)
    assert_allclose(results["trend_cycle"].forecast(2)["trend"], FIGURES["forecast"])
    assert results["hp"].bands()["sd"].min() > 0
    assert len(results["generalized_hp"].trend_at("1965-02-01")) == 1


def test_a_pickle_opens_before_amb_is_imported():
    code = "import pickle, sys; assert pickle.load(open(sys.argv[1], 'rb')).breaks == ('CY1964Q1',)"
    assert subprocess.run([sys.executable, "-c", code, FOLDER / "spec.pickle"]).returncode == 0


@pytest.mark.parametrize("name", ["updated", "batch", "spec"])
def test_a_new_pickle_holds_the_saved_format(name):
    item = released(name)
    stored = pickle.dumps(item, protocol=2)
    assert [value for code, value, _ in pickletools.genops(stored) if code.name == "GLOBAL"] == ["amb.pickles unpickle"]
    again = pickle.loads(stored)
    assert again == item if name == "spec" else again.components.equals(item.components)
