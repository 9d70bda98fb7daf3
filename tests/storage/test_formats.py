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
RESULTS += ["episode-2", "choices-2", "releases-2", "fiscal-2", "weekly-2", "daily-2"]


def content(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))["content"]


@pytest.mark.parametrize("name", RESULTS)
def test_a_stored_model_still_gives_its_stored_figures(name):
    fit, stored = amb.load(FOLDER / f"{name}.json"), content(name)["components"]
    assert fit.components.drop("date").to_dict(as_series=False) == stored
    for column, values in fitted_of(fit).solution.columns().items():
        assert_allclose(values, fit.components[column], rtol=1e-7, atol=1e-7)


@pytest.mark.parametrize(
    "name", ["recession-1", "country-1", "weekly-1", "episode-2", "choices-2", "weekly-2", "daily-2"]
)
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


@pytest.mark.parametrize("name", [name for name in RESULTS if name.endswith("2")] + ["batch-2", "spec-2"])
def test_a_file_of_the_latest_format_opens_whole(name, tmp_path):
    amb.load(FOLDER / f"{name}.json").save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text(encoding="utf-8"))["content"] == content(name)


def test_what_format_2_added_keeps_its_meaning():
    episode, releases = (amb.load(FOLDER / f"{name}-2.json") for name in ("episode", "releases"))
    assert str(episode.episodes["peak"].item()) == "2020-04-01" and not episode.changes.is_empty()
    assert releases.bands("cycle")["upper"][-9] > releases.bands("cycle", source_revisions=False)["upper"][-9]
    assert amb.load(FOLDER / "fiscal-2.json").to_pandas().index.freqstr == "Q-MAR"
    assert amb.load(FOLDER / "spec-2.json").calendar[0] == amb.Calendar("ES", holidays=["12-24"], bridge_days=True)


@pytest.mark.parametrize("version", [1, 2])
def test_the_specs_of_a_batch_open_by_name(version):
    specs = amb.load(FOLDER / f"specs-{version}.json")
    assert {name: list(x.outliers) for name, x in specs.items()} == {
        name: x["outliers"] for name, x in content(f"specs-{version}").items()
    }


def test_every_choice_has_a_key_in_the_format():
    assert set(CHOICES) == set(saved_spec.KEYS)


def test_the_earlier_conventions_last_until_a_fresh_identification():
    old, data = amb.load(FOLDER / "recession-1.json"), amb.datasets.load("us_gdp")[-48:]
    assert_allclose(old.update(data, refit="filter").components["cycle"], old.components["cycle"])
    assert old.update(data).spec.conventions == "0.1"
    with pytest.warns(amb.AmbWarning, match="conventions of amb 0.1"):
        assert old.update(data, refit="all").components.equals(amb.decompose(data).components)
