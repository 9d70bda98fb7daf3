"""Specs, updates and saved files."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

import amb
from tests.pipeline.series import assert_rebuilds, column

AIR = amb.datasets.load("air_passengers")
PRICE = AIR.select("date", price=pl.Series(np.random.default_rng(0).normal(size=144)))
FIXTURES = Path(__file__).parents[1] / "storage" / "formats"
RICH = {"regressors": PRICE, "regressor_components": "calendar", "breaks": ["1955-01"], "cutoff": 8}


@pytest.fixture(scope="module")
def earlier():
    return amb.decompose(AIR[:132])


@pytest.mark.parametrize("choices", [{}, RICH, {"annual_totals": True, "span": (None, "1958"), "calendar": "US"}])
def test_a_spec_and_a_saved_result_give_the_original_numbers(choices, tmp_path):
    fit = amb.decompose(AIR, **choices)
    fit.save(tmp_path / "fit.json")
    fit.spec.save(tmp_path / "spec.json")
    loaded = amb.load(tmp_path / "fit.json")
    assert amb.Spec.from_json(fit.spec.to_json()) == amb.load(tmp_path / "spec.json") == loaded.spec == fit.spec
    assert loaded.notes == fit.notes
    for again in (loaded, amb.decompose(AIR, spec=amb.load(tmp_path / "spec.json"))):
        assert again.components.equals(fit.components)
        assert again.outliers.equals(fit.outliers)
        assert again.bands("cycle").equals(fit.bands("cycle"))


def test_keywords_override_a_spec(earlier):
    spec = earlier.spec
    assert amb.decompose(AIR, spec=spec).model == earlier.model
    freed = amb.decompose(AIR, spec=spec, order=earlier.model.order).model
    assert freed != earlier.model
    assert (freed.seasonal_order, freed.mean) == (earlier.model.seasonal_order, earlier.model.mean)
    assert amb.decompose(AIR, spec=spec, cutoff=5).models.lamb < 10_000
    assert amb.decompose(AIR, spec=spec, model=amb.Arima.airline()).model == amb.Arima.airline(period=12)
    assert amb.decompose(AIR, spec=spec, seasonal=False).models.seasonal is None
    assert amb.decompose(AIR, spec=amb.Spec(log=False, outliers=False), log=True).log


def test_projected_factors_are_kept_through_several_rounds(earlier):
    projected = pl.concat([earlier.components, earlier.forecast(12).select(earlier.components.columns)])
    new = earlier.update(AIR[:135], refit="none").update(AIR, refit="none")
    assert_rebuilds(new)
    for name in ("seasonal", "calendar"):
        assert_allclose(column(new, name), projected[name], rtol=1e-9)
    assert "adjusted" not in new.changes["component"]


def test_each_policy_frees_what_it_says(earlier):
    assert earlier.update(AIR, refit="filter").components.equals(amb.decompose(AIR, spec=earlier.spec).components)
    again = earlier.update(AIR)
    assert again.model != earlier.model
    assert (again.model.order, again.spec.outliers) == (earlier.model.order, earlier.spec.outliers)
    from_spec = amb.decompose(AIR[:132], spec=earlier.spec)
    for old in (earlier, from_spec, again):
        assert old.update(AIR, refit="all").components.equals(amb.decompose(AIR).components)


def test_a_fresh_identification_keeps_the_users_own_choices():
    old = amb.decompose(AIR[:120], log=False, breaks=["1955-01"]).update(AIR[:132], outliers=["AO 1959-05"])
    new = old.update(AIR, refit="all")
    assert (new.log, new.spec.breaks) == (False, ("1955-01",))
    assert "AO 1959-05" in new.spec.outliers


def test_an_update_searches_the_new_and_the_revised_dates(earlier):
    y = AIR["air_passengers"].to_numpy().astype(float)
    y[[100, 138]] *= 1.3
    for outliers in ((), "auto"):
        added = set(earlier.update(y, outliers=outliers).spec.outliers) - set(earlier.spec.outliers)
        assert {"AO 1957-05", "AO 1960-07"} <= added
        assert all("1960" in label for label in added - {"AO 1957-05"})
    assert earlier.update(y, outliers=False).spec.outliers == earlier.spec.outliers


def test_a_range_of_outliers_takes_effect_as_its_dates_arrive():
    old = amb.decompose(AIR[:132], outliers=["AO 1959-11..1960-02"])
    assert (len(old.outliers), len(old.update(AIR).outliers)) == (2, 4)


@pytest.mark.parametrize("first", [0, 7])
def test_factors_before_revise_from_stay_as_published_also_once_saved(earlier, first, tmp_path):
    new = earlier.update(AIR[first:], revise_from="1958-01")
    assert_rebuilds(new)
    revised = new.changes.filter(component="adjusted")
    assert (str(revised["date"].min()), len(revised)) == ("1958-01-01", 24)
    assert_allclose(revised["previous"], column(earlier, "adjusted")[108:])
    assert_allclose(revised["current"], column(new, "adjusted")[108 - first : 132 - first])
    new.save(tmp_path / "new.json")
    loaded = amb.load(tmp_path / "new.json")
    assert loaded.changes.equals(new.changes)
    assert loaded.update(AIR, refit="none").components.equals(new.update(AIR, refit="none").components)


def test_an_update_takes_only_the_new_values_of_a_regressor():
    old = amb.decompose(AIR[:132], **RICH | {"regressors": PRICE[:132]})
    with pytest.raises(amb.InputError, match="1960-01 to 1960-12"):
        old.update(AIR)
    whole = amb.decompose(AIR, spec=old.spec, regressors=PRICE)
    assert old.update(AIR, refit="filter", regressors=PRICE[132:]).components.equals(whole.components)
    projected = old.update(AIR, refit="none", regressors=PRICE[132:])
    assert_allclose(column(projected, "calendar")[132:], old.forecast(12, regressors=PRICE)["calendar"])


def test_a_bad_update_is_refused(earlier):
    with pytest.raises(amb.InputError, match="'coefficients'"):
        earlier.update(AIR, refit="some")
    with pytest.raises(amb.InputError, match="period"):
        earlier.update(amb.datasets.load("uk_gas"))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[: len(text) // 2], "not valid JSON"),
        (lambda text: "[]", "not saved by amb"),
        (lambda text: text.replace("112.0", "113.0"), "checksum"),
        (lambda text: text.replace('"content"', '"contents"'), "missing"),
        (lambda text: json.dumps(json.loads(text) | {"format_version": 99}), "version 99.*Upgrade"),
    ],
)
def test_a_damaged_or_newer_file_gets_a_clear_error(earlier, damage, cause, tmp_path):
    earlier.save(path := tmp_path / "fit.json")
    path.write_text(damage(path.read_text()))
    with pytest.raises(amb.InputError, match=cause):
        amb.load(path)


def test_an_interrupted_save_leaves_the_earlier_file_whole(earlier, tmp_path, monkeypatch):
    earlier.save(path := tmp_path / "fit.json")
    whole = path.read_bytes()

    def interrupted(self, text, encoding):
        self.write_bytes(text[:100].encode(encoding))
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, "write_text", interrupted)
    with pytest.raises(KeyboardInterrupt):
        amb.decompose(AIR).save(path)
    assert path.read_bytes() == whole
    assert list(tmp_path.iterdir()) == [path]


def test_files_of_format_1_open_whole():
    stored = json.loads((FIXTURES / "decomposition-1.json").read_text())["content"]
    fit, spec = amb.load(FIXTURES / "decomposition-1.json"), amb.load(FIXTURES / "spec-1.json")
    assert fit.components["adjusted"].to_list() == stored["components"]["adjusted"]
    assert (fit.spec, fit.notes) == (spec, tuple(stored["notes"]))
    assert (spec.breaks, spec.calendar, spec.regressors[0].component) == (("CY1964Q1",), ("easter",), "calendar")
    assert not fit.changes.is_empty()
    assert fit.to_pandas().index.freqstr == "Q-DEC"
    repeated = fit.update(fit.components.select("date", "observed"), refit="none")
    assert_allclose(repeated.components[:, 1:], fit.components[:, 1:], rtol=1e-7, atol=1e-7)


def test_a_detected_shift_that_shorter_data_leave_at_the_last_date_becomes_an_ao():
    y = AIR["air_passengers"].to_numpy() * np.where(np.arange(144) < 130, 1, 1.4)
    old = amb.decompose(y, period=12, start="1949-01")
    assert "LS 1959-11" in old.spec.outliers
    with pytest.warns(amb.AmbWarning, match="replaced by 'AO 1959-11'"):
        assert "AO 1959-11" in old.update(y[:131]).spec.outliers
    with pytest.raises(amb.InputError, match="'AO 1960-12'"):
        old.update(y, outliers=["LS 1960-12"])


def test_an_update_needs_the_whole_series_and_a_real_date(earlier):
    with pytest.raises(amb.InputError, match="whole series"):
        earlier.update(AIR[132:])
    with pytest.raises(amb.InputError, match="revise_from"):
        earlier.update(AIR, refit="none", revise_from="soon")


def test_factors_are_projected_however_far_the_new_data_reach():
    gas = amb.datasets.load("uk_gas")
    old = amb.decompose(gas[:40])
    assert_allclose(column(old.update(gas, refit="none"), "seasonal")[40:], old.forecast(68, None)["seasonal"])


@pytest.mark.parametrize(("first", "frequency"), [("2006-02-01", "2MS"), ("2006-01-31", "2ME")])
def test_periods_that_were_counted_from_january_keep_their_values_and_outliers(first, frequency):
    values = 100 + np.random.default_rng(0).standard_normal(61).cumsum()
    values[30] += 20
    old = amb.decompose(values[:60], start="2006-01", period=6, outliers=["AO 2011-01"], calendar=False, log=False)
    new = old.update(pd.Series(values, pd.date_range(first, periods=61, freq=frequency)))
    assert new.outliers["date"].to_list() == [new.components["date"][30]]


def test_an_outlier_listed_in_an_update_leaves_the_search_on_for_a_fresh_identification():
    y = AIR["air_passengers"].to_numpy().astype(float)
    y[60] *= 1.3
    listed = amb.decompose(y[:120], period=12, start="1949-01").update(y[:132], outliers=["AO 1959-05"])
    assert {"AO 1954-01", "AO 1959-05"} <= set(listed.update(y, refit="all").spec.outliers)
