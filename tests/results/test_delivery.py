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


@pytest.mark.parametrize("log", [True, False])
def test_the_combined_factor_and_the_change_follow_from_the_adjusted_series(log):
    fit = amb.decompose(AIR, log=log, **FIXED)
    found = fit.table("seasonal_calendar", "adjusted_change", level=0.9)
    remove, adjusted = np.divide if log else np.subtract, fit.bands("adjusted", 0.9)
    for side, opposite in {"": "estimate", "_lower": "upper", "_upper": "lower"}.items():
        expected = remove(column(fit, "observed"), adjusted[opposite].to_numpy())
        assert_allclose(found[f"seasonal_calendar{side}"], expected, rtol=1e-6)
    growth = fit.growth("adjusted", level=0.9, error="revision")
    assert_array_equal(found.select(pl.col("^adjusted_change.*$")), growth["growth", "lower", "upper"])


@pytest.mark.parametrize("log", [True, False])
def test_next_years_factors_are_those_that_a_frozen_update_applies(log):
    fit = amb.decompose(AIR[:-12], log=log, **FIXED)
    names = ["seasonal_calendar", "seasonal_year", "calendar_adjusted", "adjusted_change", "cycle_percent", "observed"]
    found = fit.table(*names, level=0.95, horizon=12)
    assert found["date"].equals(AIR["date"])
    assert_frame_equal(found[:-12].select(names), fit.table(*names)[names])
    assert_allclose(found["seasonal_calendar"], fit.update(AIR, refit="none").table("seasonal_calendar")[:, 1])
    assert_allclose(found[-12:]["observed", "observed_lower"], fit.forecast(12)["observed", "lower"])
    widths = {name: (found[f"{name}_upper"] - found[f"{name}_lower"])[-12:] for name in names}
    assert all((width > 0).all() for width in widths.values())
    # Little of the forecast's error is in the factor, but without a calendar all is in the calendar-adjusted series.
    assert (widths["seasonal_calendar"] < widths["observed"] / (found["observed"][-12:] if log else 1)).all()
    plain = amb.decompose(AIR, log=log, **FIXED | {"calendar": False})
    both = plain.table("calendar_adjusted", "observed", level=0.95, horizon=12)
    assert_allclose(both[:, 1:4], both[:, 4:])


def test_projected_rows_fill_empty_ones_and_need_the_regressors_future():
    strikes = AIR.select("date", strike=np.random.default_rng(0).standard_normal(len(AIR)))
    values = [None, *AIR["air_passengers"][:130], None, None]
    fit = amb.decompose(values, start="1948-12", regressors=strikes[:130], regressor_components="calendar", **FIXED)
    found = fit.table("seasonal_calendar", "adjusted_change", horizon=3, regressors=strikes, level=0.9)
    assert len(found) == len(values) + 3 and found.null_count().row(0) == (0, 1, 1, 1, 2, 2, 2)
    with pytest.raises(amb.InputError, match="strike"):
        fit.table("seasonal_calendar", horizon=3)
    with pytest.raises(amb.InputError, match="horizon"):
        fit.table(horizon=-1)
