import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from polars.testing import assert_frame_equal

import amb
from tests.pipeline.series import assert_rebuilds, column

AIR = amb.datasets.load("air_passengers")
FIXED = {"calendar": ["working_days", "leap_year"], "order": (0, 1, 1), "seasonal_order": (0, 1, 1), "outliers": False}


def annual(table):
    return table.group_by(pl.col("date").dt.year()).sum().sort("date")


@pytest.mark.parametrize("log", [True, False])
def test_the_table_has_the_columns_named_with_their_limits(log):
    values = [None, *AIR["air_passengers"][:50], None, *AIR["air_passengers"][51:], None]
    fit = amb.decompose(values, start="1948-12", log=log, **FIXED)
    assert_frame_equal(fit.table(), fit.components)
    found = fit.table("cycle_percent", "adjusted", "calendar_adjusted", level=0.9)
    assert found.columns[:5] == ["date", "cycle_percent", "cycle_percent_lower", "cycle_percent_upper", "adjusted"]
    assert_array_equal(found.select("adjusted_lower", "adjusted_upper"), fit.bands("adjusted", 0.9)["lower", "upper"])
    assert_allclose(found["cycle_percent"], 100 * (column(fit, "trend_cycle") / column(fit, "trend") - 1), atol=1e-9)
    seasons_back = (np.multiply if log else np.add)(column(fit, "adjusted"), column(fit, "seasonal"))
    assert_allclose(found["calendar_adjusted"], np.where(np.isnan(column(fit, "observed")), np.nan, seasons_back))
    for name in ("cycle_percent", "calendar_adjusted"):
        rows = found.drop_nulls(name)
        assert (rows[f"{name}_lower"] < rows[name]).all() and (rows[name] < rows[f"{name}_upper"]).all()
    with pytest.raises(amb.InputError, match=r"no column 'sa'.*calendar_adjusted"):
        fit.table("sa")


@pytest.mark.parametrize("log", [True, False])
@pytest.mark.parametrize(("choice", "target"), [(True, "observed"), ("calendar_adjusted", "calendar_adjusted")])
def test_totals_hold_with_factors_kept_to_mid_year(log, choice, target, tmp_path):
    amb.decompose(AIR[:-15], log=log, annual_totals=choice, **FIXED).save(tmp_path / "old.json")
    old = amb.load(tmp_path / "old.json")
    new = old.update(AIR, revise_from="1958-07")
    for fit, years in ((old, 10), (new, 12)):
        totals = annual(fit.table("adjusted", "observed", "calendar_adjusted"))[:years]
        assert_allclose(totals["adjusted"], totals[target], rtol=1e-10)
        assert not np.allclose(totals["observed"], totals["calendar_adjusted"], rtol=1e-4)
    assert_allclose(column(new, "adjusted")[:114], column(old, "adjusted")[:114], rtol=1e-13)
    assert_rebuilds(new)
    assert not any("total" in note for note in new.notes)


def test_a_note_names_the_years_whose_totals_cannot_hold():
    old = amb.decompose(AIR[:-3], annual_totals=True, **FIXED)
    assert "do not hold from 1960-01 to 1960-12" in old.update(AIR, refit="none").notes[-1]
