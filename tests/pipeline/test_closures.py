"""A seasonal business that has zeros keeps factors that multiply."""

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import amb
from tests.pipeline.series import assert_rebuilds, column, cycle_percent, made_up, sales, verdict

FILES = ["lockdown-zeros", "closed-seasons", "zeros-before-launch"]


def read(name):
    table = amb.read(__file__.replace("test_closures.py", f"faults/{name}.csv"))
    return table.select(table.columns[:2])


def test_a_lockdown_keeps_its_zeros_and_the_months_after_it_are_adjusted_by_factors():
    fit = amb.decompose(read("lockdown-zeros"))
    spring = fit.components.filter(pl.col("date").is_between(pl.date(2020, 4, 1), pl.date(2020, 8, 1)))
    assert fit.log
    assert_allclose(spring["adjusted"], [0, 0, 95, 276, 577], rtol=0.02)
    assert spring["observed"][:2].to_list() == spring["cycle"][:2].to_list() == [0, 0]


def test_closed_seasons_have_a_factor_of_zero_and_are_forecast_at_zero():
    table = read("closed-seasons")
    fit = amb.decompose(table)
    assert_array_equal(column(fit, "seasonal") == 0, table[:, 1] == 0)
    assert column(fit, "adjusted").min() > 0
    assert column(fit, "adjusted").sum() == pytest.approx(table[:, 1].sum(), rel=0.015)
    ahead = fit.forecast(4)
    closed = ahead.filter(pl.col("date").dt.month() < 7)
    assert not closed.select("observed", "lower", "upper").to_numpy().any()
    assert ahead["observed"].max() > 1000


def test_zeros_before_a_launch_give_the_figures_of_the_series_without_them():
    table = made_up("zeros-before-launch")
    is_open = table["value"].to_numpy() > 0
    fit, cut = (amb.decompose(x, column="value") for x in (table, table.filter(is_open)))
    assert_allclose(column(fit, "adjusted")[is_open], table["true_adjusted"].filter(is_open), rtol=0.025)
    assert_allclose(column(fit, "adjusted")[is_open], column(cut, "adjusted"), rtol=1e-4)
    assert np.abs(cycle_percent(fit)[is_open]).max() < 10
    assert not column(fit, "adjusted")[~is_open].any()


def test_a_faded_product_is_not_all_outliers():
    fit = amb.decompose(made_up("faded-product"))
    assert len(fit.outliers) <= 8
    assert column(fit, "trend").min() >= 0


@pytest.mark.parametrize("seed", range(5))
def test_small_counts_with_many_zeros_stay_in_levels(seed):
    counts = np.random.default_rng(seed).poisson(1.5 + np.sin(np.arange(144) * np.pi / 6))
    assert not amb.decompose(counts, period=12).log


def test_logs_that_are_asked_for_refuse_a_zero():
    with pytest.raises(amb.InputError, match="2020-04"):
        amb.decompose(read("lockdown-zeros"), log=True)


@pytest.mark.parametrize("refit", ["none", "coefficients", "all"])
def test_an_update_of_automatic_logs_accepts_a_closure(refit):
    y, _ = sales(146, 0)
    y[-2:] = 0
    fit = amb.decompose(y[:-2], period=12).update(y, refit=refit)
    assert fit.log
    assert column(fit, "adjusted")[-2:].tolist() == [0, 0]


@pytest.mark.parametrize("name", FILES)
def test_closures_work_with_everything_else(name, tmp_path):
    table = read(name)
    fit = amb.decompose(table)
    assert_rebuilds(fit)
    assert_array_equal(column(fit, "observed"), table[:, 1])
    assert verdict(fit).verdict == "good"
    for component in ("adjusted", "cycle", "trend_cycle", "seasonal", "deviation"):
        band = fit.bands(component, horizon=4)
        assert ((band["lower"] <= band["estimate"]) & (band["estimate"] <= band["upper"])).all(ignore_nulls=False)
    assert np.isfinite(fit.growth("adjusted")["growth"][-1])
    assert np.isfinite(fit.annual_growth()["growth"][-1])
    assert fit.turning_points().height < 40
    assert np.isfinite(fit.diagnostics["statistic"].to_numpy()).all()
    assert np.isfinite(fit.history("adjusted", start=table["date"][-52]).coverage["coverage"][0])
    fit.report(tmp_path / "report.html")

    fit.save(tmp_path / "fit.json")
    loaded = amb.load(tmp_path / "fit.json")
    assert_allclose(loaded.bands("cycle")["upper"], fit.bands("cycle")["upper"])
    assert_allclose(column(loaded.update(table), "adjusted"), column(fit, "adjusted"), rtol=1e-6)
    assert_allclose(column(amb.decompose(table, spec=fit.spec), "adjusted"), column(fit, "adjusted"), rtol=1e-9)

    years = amb.decompose(table, annual_totals=True).components.group_by(pl.col("date").dt.year()).sum()
    assert_allclose(years["adjusted"], years["observed"], rtol=1e-9)

    parts = table.with_columns(other=sales(table.height, 0, period=4 if name == "closed-seasons" else 12)[0])
    total = amb.aggregate(amb.decompose_many(parts))
    assert (total.bands("adjusted")["estimate"] > 0).all()
    assert np.isfinite(total.bands("adjusted")["upper"].to_numpy()).all()


@pytest.mark.parametrize("zero", [0.0, np.nan], ids=["closed", "missing"])
def test_frozen_factors_keep_the_interpolated_adjusted_values(zero, tmp_path):
    y = sales(132, 1)[0]
    y[1::12] = zero
    first = amb.decompose(y[:120], period=12, start="2010-01")
    published = column(first, "adjusted")

    frozen = first.update(y[:126], refit="none")
    frozen.save(tmp_path / "frozen.json")
    later = amb.load(tmp_path / "frozen.json").update(y, refit="none")
    assert_allclose(column(later, "adjusted")[:120], published, rtol=1e-12)
    product = column(later, "trend") * column(later, "cycle") * column(later, "irregular")
    assert_allclose(product, column(later, "adjusted"), rtol=1e-10)
    assert_allclose(column(later, "deviation"), 100 * (product / column(later, "trend") - 1), atol=1e-8)

    partly = column(first.update(y, revise_from="2019-01"), "adjusted")
    assert_allclose(partly[:108], published[:108], rtol=1e-12)
    assert partly[109] != published[109]
    assert_allclose(column(first.update(2 * y, refit="none"), "adjusted")[:120], 2 * published, rtol=1e-9)


def test_zeros_before_a_launch_do_not_move_the_span():
    y = sales(120, 0)[0]
    choices = {"period": 12, "span": ("2013-01", "2018-12"), "outliers": False, "calendar": False}
    fit = amb.decompose(np.append(np.zeros(24), y), start="2008-01", **choices)
    cut = amb.decompose(y, start="2010-01", log=True, **choices)
    assert fit.log
    assert fit.sigma == pytest.approx(cut.sigma, rel=1e-6)


def test_the_month_that_ends_a_closure_rises_though_it_has_no_growth_rate():
    y = sales(120, 0)[0]
    y[99:102] = 0
    rising = amb.decompose(y, period=12).probability("adjusted")["rising"]
    assert (rising[99], rising[102]) == pytest.approx((0, 1))
