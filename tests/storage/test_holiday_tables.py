"""A saved result outlives a change in the `holidays` package."""

import datetime
import json
import sys

import holidays
import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

import amb
from tests.pipeline.frequent_series import days, weeks
from tests.storage.test_formats import FOLDER, content, data_of

pytestmark = pytest.mark.filterwarnings("ignore::amb.AmbWarning")


def forget_tables():
    for name, module in list(sys.modules.items()):
        if name.startswith(("amb.regressors", "amb.storage")):
            for function in vars(module).values():
                getattr(function, "cache_clear", int)()


@pytest.fixture
def change_table(monkeypatch):
    """Return a function after which the package renames Labor Day and, if asked, moves another holiday by some days."""
    original = holidays.HolidayBase.__setitem__

    def change(moved="no holiday", by=0):
        def add(table, day, name):
            day += datetime.timedelta(by if moved in name else 0)
            original(table, day, name.replace("Labor Day", "Workers' Day"))

        monkeypatch.setattr(holidays.HolidayBase, "__setitem__", add)
        forget_tables()

    yield change
    monkeypatch.undo()
    forget_tables()


def largest_revision(new, old):
    return np.abs(new.components["adjusted"][: len(old.components)] / old.components["adjusted"] - 1).max()


@pytest.mark.parametrize(("data", "new"), [(days(1100), 200), (weeks(420), 52)], ids=["days", "weeks"])
def test_format_3_keeps_its_days_for_the_past(data, new, change_table, tmp_path):
    fit = amb.decompose(data[:-new], calendar="US")
    fit.save(tmp_path / "fit.json")
    band = fit.bands("adjusted")
    change_table("Memorial", 1 if new == 200 else -8)
    old = amb.load(tmp_path / "fit.json")
    assert old.components.equals(fit.components)
    assert_allclose(old.bands("adjusted")["upper"], band["upper"])
    same = old.update(data[:-new], refit="filter")
    assert largest_revision(same, fit) < 1e-9
    (note,) = (note for note in same.notes if "differs from the one that was saved" in note)
    assert "'Labor Day' is now called" in note and "off or at work changed" in note
    calendar = old.update(data, refit="filter").components["calendar"].to_numpy()
    labor_day = data.index.searchsorted("2018-09-03" if new == 200 else "2017-09-04")
    assert labor_day > len(data) - new and calendar[labor_day] < 0.93
    assert any("workers_day" in term for term in old.update(data, refit="all").spec.calendar)


def test_the_holiday_terms_of_format_2_keep_their_days():
    old = amb.load(FOLDER / "holidays-2.json")
    assert "day_off[christmas_day]" in old.spec.calendar
    again = amb.decompose(data_of(old), spec=amb.Spec.from_json(old.spec.to_json()))
    assert_allclose(again.components["calendar"], old.components["calendar"], rtol=1e-7)
    assert any(term.startswith("substitute") for term in old.update(data_of(old), refit="all").spec.calendar)


def test_format_2_finds_a_renamed_holiday_by_its_days(change_table):
    change_table()
    old = amb.load(FOLDER / "holidays-2.json")
    assert "day_off[workers_day]" in old.spec.calendar
    assert_allclose(old.update(data_of(old), refit="filter").components["calendar"], old.components["calendar"], 1e-7)


@pytest.mark.parametrize(("name", "moved"), [("holidays-2", "Memorial"), ("country-1", "National Day")])
def test_a_format_without_days_opens_and_shows_what_a_moved_holiday_revises(name, moved, change_table):
    change_table(moved, -3)
    old = amb.load(FOLDER / f"{name}.json")
    assert old.components.drop("date").to_dict(as_series=False) == content(name)["components"]
    new = old.update(data_of(old), refit="filter")
    revised = ~np.isclose(new.components["adjusted"], old.components["adjusted"], rtol=1e-6)
    assert revised.any()
    assert set(new.components.filter(revised)["date"]) <= set(new.changes.filter(component="adjusted")["date"])


def test_a_spec_of_format_2_says_which_holiday_has_gone(change_table):
    saved = {"format": "amb.spec", "format_version": 2, "content": content("holidays-2")["spec"]}
    data = data_of(amb.load(FOLDER / "holidays-2.json"))
    change_table()
    fit = amb.decompose(data, spec=amb.Spec.from_json(json.dumps(saved)))
    assert any("no days for day_off[labor_day]" in note for note in fit.notes)


def test_numbered_weeks_of_format_2_keep_their_mondays(tmp_path):
    old = amb.load(FOLDER / "numbered-weeks-2.json")
    data_of(old).with_columns(pl.col("date").dt.strftime("%G-W%V")).write_csv(tmp_path / "weeks.csv")
    new = old.update(tmp_path / "weeks.csv", refit="filter")
    assert new.components["date"].equals(old.components["date"]) and largest_revision(new, old) < 1e-6
    again = amb.decompose(tmp_path / "weeks.csv", spec=old.spec)
    assert again.components["date"][0] == datetime.date(2018, 1, 7) and largest_revision(again, old) < 1e-6
