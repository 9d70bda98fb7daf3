"""The adjusted series keeps the level of the data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import amb
from tests.pipeline.series import assert_rebuilds, column, sales

T = np.arange(180)


def annual_ratios(fit, period=12):
    adjusted, observed = (column(fit, name).reshape(-1, period).sum(axis=1) for name in ("adjusted", "observed"))
    return adjusted / observed


@pytest.mark.parametrize("wave", [np.sin(T * np.pi / 6), 1.0 * (T % 12 == 11)], ids=["wave", "dummy"])
def test_a_seasonal_regressor_leaves_the_annual_totals(wave):
    y = sales(180, 0, season=0)[0] * np.exp(0.45 * wave)
    choices = {"regressors": {"wave": wave}, "regressor_components": "seasonal", "seasonal_order": (0, 0, 0)}
    fit = amb.decompose(y, period=12, log=True, **choices)
    assert_allclose(annual_ratios(fit), 1, atol=0.015)
    assert_rebuilds(fit)


@pytest.mark.parametrize(("month", "before", "after"), [(8, 0.3, 0.7), (12, 2, 1.4), (1, 0.5, 0.9)])
def test_a_seasonal_break_leaves_the_annual_totals(month, before, after):
    factors = np.where(month == T % 12 + 1, np.where(T < 96, before, after), 1)
    fit = amb.decompose(sales(180, 0, season=0)[0] * factors, period=12, log=True)
    assert "SO" in fit.outliers["kind"]
    assert_allclose(annual_ratios(fit), 1, atol=0.015)


def test_growing_seasons_move_no_distant_value():
    gas = amb.datasets.load("uk_gas")
    fit = amb.decompose(gas)
    early = amb.decompose(gas[:60], log=True, model=fit.model, outliers=fit.spec.outliers, calendar=fit.spec.calendar)
    assert_allclose(column(early, "adjusted")[:30], column(fit, "adjusted")[:30], rtol=1e-3)
    assert fit.history("adjusted").coverage["coverage"][0] >= 0.85


def test_centring_on_the_sample_moves_only_the_level(tmp_path):
    gas = amb.datasets.load("uk_gas")
    by_year, on_sample = amb.decompose(gas), amb.decompose(gas, centring="sample")
    assert column(on_sample, "seasonal").mean() == pytest.approx(1, abs=1e-9)
    assert np.abs(annual_ratios(by_year, 4) - 1).mean() < 0.015 < np.abs(annual_ratios(on_sample, 4) - 1).mean()
    for name in ("cycle", "deviation"):
        assert_allclose(column(by_year, name), column(on_sample, name), atol=1e-9)
    on_sample.save(tmp_path / "gas.json")
    assert amb.load(tmp_path / "gas.json").update(gas, refit="all").spec.centring == "sample"


def test_an_unknown_centring_is_refused():
    with pytest.raises(amb.InputError, match="centring"):
        amb.decompose(amb.datasets.load("uk_gas"), centring="decade")
