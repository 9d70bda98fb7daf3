"""Files of every released format open with their stored figures."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import amb
from amb.components import rows
from amb.pipeline import solve
from amb.pipeline import validate as given
from amb.pipeline.solution import Solution
from amb.results.decomposition import fitted_of
from amb.spec.spec import CHOICES
from amb.storage import spec as saved_spec

FOLDER = Path(__file__).parent / "formats"
RESULTS = ["decomposition-1", "recession-1", "country-1", "weekly-1"]
RESULTS += ["episode-2", "choices-2", "releases-2", "fiscal-2", "weekly-2", "daily-2"]
RESULTS += ["round-3", "x11-3", "shocks-3", "closures-3", "days-3", "weeks-of-year-3", "span-3"]


def content(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))["content"]


def data_of(fit):
    return fit.to_pandas()["observed"] if fitted_of(fit).series.labels else fit.components.select("date", "observed")


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_opens_with_its_stored_figures_even_if_nothing_can_be_computed(name, monkeypatch, tmp_path):
    monkeypatch.setattr(solve, "split", None)
    monkeypatch.setattr(solve, "given_design", None)
    fit, stored = amb.load(FOLDER / f"{name}.json"), content(name)
    fit.save(tmp_path / "again.json")
    for opened in (fit, amb.load(tmp_path / "again.json"), pickle.loads(pickle.dumps(fit))):
        assert opened.components.drop("date").to_dict(as_series=False) == stored["components"]
        assert list(opened.notes) == stored["notes"]
        assert list(opened.spec.model.ma) == stored["spec"]["model"]["ma"]
        assert opened.changes.equals(fit.changes)


@pytest.mark.filterwarnings("ignore::amb.AmbWarning")
@pytest.mark.parametrize("name", RESULTS)
def test_an_update_shows_each_figure_that_it_moves(name):
    old = amb.load(FOLDER / f"{name}.json")
    new = old.update(data_of(old), refit="filter", outliers=False)
    for component in ("trend", "cycle", "adjusted"):
        moved = ~np.isclose(new.components[component], old.components[component], rtol=1e-6, equal_nan=True)
        shown = new.changes.filter(component=component)["date"]
        assert set(new.components.filter(moved)["date"]) <= set(shown)


@pytest.mark.filterwarnings("ignore::amb.AmbWarning")
def test_a_correction_shows_in_the_changes_of_an_update(monkeypatch):
    old, columns = amb.load(FOLDER / "recession-1.json"), Solution.columns
    monkeypatch.setattr(Solution, "columns", lambda self: (found := columns(self)) | {"cycle": 1.01 * found["cycle"]})
    changes = old.update(data_of(old), refit="filter", outliers=False).changes.filter(component="cycle")
    assert changes["previous"].to_list() == content("recession-1")["components"]["cycle"]
    assert_allclose(changes["current"], 1.01 * changes["previous"])
    assert "a correction since then moves them" in old.update(data_of(old)).notes[-1]


def test_files_open_whatever_happens_to_the_limits_the_rules_or_the_columns(monkeypatch):
    monkeypatch.setattr(given, "FEWEST_VALUES", 10_000)
    monkeypatch.setattr(given, "MOST_VALUES", 1)
    monkeypatch.setattr(solve, "identify_with_fixed", None)
    monkeypatch.setitem(rows.COLUMNS, "noise", [rows.Row.NOISE])
    fit, batch = amb.load(FOLDER / "decomposition-1.json"), amb.load(FOLDER / "batch-1.json")
    assert fit.components["adjusted"].to_list() == content("decomposition-1")["components"]["adjusted"]
    assert batch["s0"].components["cycle"].equals(batch.components.filter(series="s0")["cycle"])
    assert not fit.changes.is_empty()


@pytest.mark.parametrize("name", [name for name in RESULTS if name.endswith("2")] + ["batch-2", "spec-2"])
def test_a_file_of_format_2_opens_whole(name, tmp_path):
    amb.load(FOLDER / f"{name}.json").save(tmp_path / "again.json")
    assert holds(json.loads((tmp_path / "again.json").read_text(encoding="utf-8"))["content"], content(name))


def holds(new, old):
    """Say whether `new` has all that `old` has. It may have more keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_what_format_2_added_keeps_its_meaning():
    episode, releases = (amb.load(FOLDER / f"{name}-2.json") for name in ("episode", "releases"))
    assert str(episode.episodes["peak"].item()) == "2020-04-01" and not episode.changes.is_empty()
    assert releases.bands("cycle")["upper"][-9] > releases.bands("cycle", source_revisions=False)["upper"][-9]
    assert amb.load(FOLDER / "fiscal-2.json").to_pandas().index.freqstr == "Q-MAR"
    assert amb.load(FOLDER / "spec-2.json").calendar[0] == amb.Calendar("ES", holidays=["12-24"], bridge_days=True)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_the_specs_of_a_batch_open_by_name(version):
    specs = amb.load(FOLDER / f"specs-{version}.json")
    assert {name: list(x.model.ma) for name, x in specs.items()} == {
        name: x["model"]["ma"] for name, x in content(f"specs-{version}").items()
    }


def test_every_choice_has_a_key_in_the_format():
    assert set(CHOICES) == set(saved_spec.KEYS)


def test_the_shocks_of_version_0_1_stay_in_the_irregular_until_a_fresh_identification():
    old, data = amb.load(FOLDER / "recession-1.json"), amb.datasets.load("us_gdp")[-48:]
    assert old.spec.shocks == "none" and old.update(data).episodes.is_empty()
    assert old.update(data, refit="all").components.equals(amb.decompose(data).components)


@pytest.mark.filterwarnings("ignore::amb.AmbWarning")
def test_the_days_of_version_0_1_are_saved_as_days():
    old = amb.load(FOLDER / "country-1.json")
    again = amb.decompose(data_of(old), spec=amb.Spec.from_json(old.spec.to_json()))
    assert_allclose(again.components["calendar"], old.components["calendar"], rtol=1e-7)
    today = amb.decompose(data_of(old), spec=old.spec, calendar=old.spec.calendar)
    assert not np.allclose(today.components["calendar"], old.components["calendar"], rtol=1e-4)


def of_version_0_1(**choices):
    return amb.Spec.from_json(json.dumps({"format": "amb.spec", "format_version": 1, "content": choices}))


def test_a_regressor_of_version_0_1_keeps_its_mean_in_the_cycle():
    gas, x = amb.datasets.load("uk_gas")[:40], 5.0 + np.arange(40) % 7
    regressor = {"name": "x", "component": "cycle", "period": None, "start": None, "values": x.tolist()}
    old = amb.decompose(gas, spec=of_version_0_1(log=False, outliers=[], regressors=[regressor]))
    new = amb.decompose(gas, log=False, outliers=False, regressors={"x": x}, regressor_components="cycle")
    mean_effect = new.regression.filter(term="x")["effect"].item() * x.mean()
    assert_allclose(old.components["cycle"] - new.components["cycle"], mean_effect)
    updated = old.update(gas, refit="filter", regressors={"x": x}, outliers=False)
    assert_allclose(updated.components["cycle"], old.components["cycle"])


def test_a_quarter_in_a_spec_of_version_0_1_is_that_of_the_calendar():
    index = pd.period_range("1991Q1", periods=40, freq="Q-MAR")
    fiscal = pd.Series(amb.datasets.load("uk_gas")[:40, 1].to_numpy(), index)
    spec = of_version_0_1(outliers=["AO 1995Q2", "TC 1997-Q1"], span=["1991Q1", "1999"])
    assert [str(day) for day in amb.decompose(fiscal, spec=spec).outliers["date"]] == ["1995-04-01", "1997-01-01"]
    assert spec.span == ("CY1991Q1", "CY1999")


@pytest.mark.parametrize("name", sorted(path.stem for path in FOLDER.glob("*-3.json") if path.stem != "specs-3"))
def test_a_file_of_format_3_opens_whole(name, tmp_path):
    amb.load(FOLDER / f"{name}.json").save(tmp_path / "again.json")
    assert holds(json.loads((tmp_path / "again.json").read_text(encoding="utf-8"))["content"], content(name))


def test_what_format_3_added_keeps_its_meaning():
    def opened(name):
        return amb.load(FOLDER / f"{name}-3.json")

    last_round = fitted_of(opened("round")).round
    assert (last_round.refit, last_round.revise_from, [slip.row for slip in last_round.slips]) == ("filter", 32, [39])
    assert opened("x11").spec.method.henderson == 5
    assert opened("shocks").spec.long_run_growth == 1.5
    assert any(text.startswith("net ") for text in opened("shocks").spec.shocks)
    assert opened("closures").spec.centring == "sample"
    assert opened("closures").components["adjusted"][39:41].to_list() == [0, 0]
    assert opened("spec").calendar[-1].weekday == "saturday"
    assert str(opened("weeks-of-year").components["date"][52]) == "2019-01-01"
    air = amb.datasets.load("air_passengers")[:61]
    assert opened("span").update(air).components.height == 49  # its span leaves out the first year


@pytest.mark.filterwarnings("ignore::amb.AmbWarning")
def test_the_choices_that_wait_in_a_batch_of_format_3_apply_in_its_next_round():
    gas = amb.datasets.load("uk_gas")[:40]
    batch = amb.load(FOLDER / "batch-3.json").update(gas.with_columns(other=500 + gas["uk_gas"].reverse()))
    assert "AO 1965Q1" in batch["other"].spec.outliers
    assert str(batch["other"].changes.filter(component="adjusted")["date"].min()) == "1968-01-01"
