"""The model that was fitted is the one that is decomposed, and it removes the seasons that the series has."""

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import amb
from tests.pipeline.series import column, made_up, simulate


def revision_sd_by_fourier(phi, points=2**14):
    """Return the revision sd of the cycle of an ARIMA(1,1,0) whose root is in the trend-cycle, with λ = 1600."""
    z = np.exp(-2j * np.pi * (np.arange(points) + 0.5) / points)
    ar = (1 - z) * (1 - phi * z)
    hp_cycle = 1600 * abs(1 - z) ** 4 / (1 + 1600 * abs(1 - z) ** 4)
    xi = hp_cycle * (1 - abs(ar) ** 2 / (4 * (1 + phi) ** 2)) / ar
    return np.sqrt(sum(np.mean(xi * z**lead).real ** 2 for lead in range(1, 200)))


@pytest.mark.parametrize("phi", [0.2, 0.3, 0.4, 0.49, 0.5])
def test_a_weak_ar_root_joins_the_trend_cycle(phi):
    model = amb.Arima(ar=(phi,), d=1)
    fit = amb.decompose(simulate(model, 200, 0, 100), period=4, model=model, log=False, outliers=False)
    assert fit.model.ar == (phi,)
    assert fit.models.revisions("cycle").sd == pytest.approx(revision_sd_by_fourier(phi), rel=1e-6)


@pytest.mark.parametrize("cycle_from", ["trend_cycle", "adjusted"])
def test_the_textbook_model_of_gdp_keeps_its_estimate(cycle_from):
    gdp = amb.datasets.load("us_gdp").filter(pl.col("date").dt.year() < 2020)
    choices = {"log": True, "order": (1, 1, 0), "mean": True, "seasonal": False, "outliers": False}
    assert amb.decompose(gdp, cycle_from=cycle_from, **choices).model.ar[0] == pytest.approx(0.302, abs=5e-4)


def test_sigma_and_the_forecast_limits_come_from_the_span(tmp_path):
    gdp = amb.datasets.load("us_gdp").filter(pl.col("date").dt.year() < 2020)
    choices = {"log": True, "order": (2, 1, 0), "mean": True, "seasonal": False, "outliers": False}
    fit = amb.decompose(gdp, span=("1985Q1", None), **choices)
    assert fit.sigma == pytest.approx(0.005098, abs=5e-7)  # as with X-13's modelspan
    assert_allclose(fit.forecast(1).select("lower", "upper").row(0), (20_939, 21_363), atol=1.5)
    fit.save(tmp_path / "gdp.json")
    assert amb.load(tmp_path / "gdp.json").sigma == pytest.approx(fit.sigma)
    assert fit.update(gdp).sigma == pytest.approx(fit.sigma)


def test_the_default_band_of_a_span_is_that_of_the_span_alone():
    growth = np.concatenate((np.full(100, 5.0), np.zeros(100)))
    y = 500 + np.cumsum(growth + np.random.default_rng(0).normal(size=200))
    choices = {"period": 4, "log": False, "order": (0, 1, 1), "mean": True, "seasonal": False, "outliers": False}
    on_span, alone = amb.decompose(y, span=("t=100", None), **choices), amb.decompose(y[100:], **choices)
    assert_allclose(on_span.bands("cycle").row(-1)[1:], alone.bands("cycle").row(-1)[1:], rtol=0.05)


def test_the_weights_of_a_fit_with_a_span_give_its_estimate():
    y = 100 + np.cumsum(np.random.default_rng(0).normal(size=120) + np.repeat([2, 0], 60))
    y[[30, 90]] = np.nan
    choices = {"log": False, "order": (0, 1, 1), "mean": True, "seasonal": False, "outliers": ["LS t=100"]}
    fit = amb.decompose(y, period=4, span=("t=60", None), **choices)
    assert np.nansum(fit.weights("cycle")["weight"].to_numpy() * y) == pytest.approx(column(fit, "cycle")[-1])


def balance(seed):
    """Return a survey balance of 30 years with a smooth seasonal, and that seasonal."""
    rng = np.random.default_rng(seed)
    season = 3 * np.cos(2 * np.pi * np.arange(360) / 12)
    cycle = signal.lfilter([1], [1, -1.75, 0.78], rng.normal(size=500))[140:]
    return -8 + cycle + 2 * rng.normal(size=360) + season, season


def test_a_smooth_seasonal_is_never_lost():
    errors = []
    for seed in range(60):
        y, season = balance(seed)
        errors.append(np.std(column(amb.decompose(y, period=12), "seasonal") - season))
    assert max(errors) < 1.4
    assert errors[10] < 0.5


def test_a_rise_in_each_september_is_seasonal():
    changes = 100 * np.diff(np.log(column(amb.decompose(made_up("yearly-step")), "adjusted")))
    assert np.ptp([changes[season::12].mean() for season in range(12)]) < 0.5


@pytest.mark.parametrize("period", [4, 12])
def test_steps_either_way_at_any_date_are_not_seasonal(period):
    rng = np.random.default_rng(3)
    steps = rng.choice([-0.25, 0.25, 0.0], size=20 * period, p=[0.07, 0.07, 0.86])
    assert not column(amb.decompose(5 + steps.cumsum(), period=period, log=False), "seasonal").any()


def test_high_inflation_hides_no_seasons():
    table = made_up("great-inflation")
    errors = column(amb.decompose(table, column="value"), "adjusted") / table["true_adjusted"].to_numpy() - 1
    assert np.sqrt(np.mean(errors**2)) < 0.01


def test_a_rate_that_has_been_near_zero_is_not_logged():
    rng = np.random.default_rng(0)
    knots = np.interp(np.arange(200), [0, 40, 80, 130, 140, 185, 199], [4, 9, 5, 4, 0.08, 0.08, 5])
    rate = knots * np.exp(np.where(knots < 0.2, 0.4, 0.05) * rng.normal(size=200))
    assert not amb.decompose(rate, period=4).log


def test_the_last_digits_of_the_data_change_no_outlier():
    rng = np.random.default_rng(0)
    y = np.round(100 + np.cumsum(rng.choice([0.0, 1.0, -1.0, 6.0], size=180, p=[0.6, 0.19, 0.19, 0.02])))
    blurred = y * (1 + 1e-13 * rng.normal(size=180))
    assert amb.decompose(blurred, period=12).spec.outliers == amb.decompose(y, period=12).spec.outliers


def test_years_of_high_inflation_rates_are_in_the_trend_cycle():
    followed = []
    for seed in range(8):
        rng, t = np.random.default_rng(seed), np.arange(228)
        burst = 0.5 * np.exp(-(((t - 205) / 11) ** 2))
        rate = 0.2 + burst + 0.2 * np.sin(t * np.pi / 6) + signal.lfilter([1, 0.45], [1], rng.normal(0, 0.2, 228))
        trend_cycle = column(amb.decompose(rate, period=12), "trend_cycle")
        followed.append((trend_cycle[199:211].mean() - trend_cycle[:180].mean()) / burst[199:211].mean())
    assert min(followed) > 1 / 3 and np.median(followed) > 0.5


def rising_rate(seed, ar, ma):
    """Return a monthly rate of inflation that rises by 0.3 points, of which the last half year has all."""
    t = np.arange(204)
    noise = signal.lfilter(ma, ar, np.random.default_rng(seed).normal(0, 0.22, 204))
    return 0.2 + 0.3 * np.clip((t - 186) / 12, 0, 1) + 0.2 * np.sin(t * np.pi / 6) + noise


@pytest.mark.parametrize(("ar", "ma"), [([1], [1, 0.45]), ([1, -0.35], [1])])
@pytest.mark.parametrize("seed", [2, 5, 9])
def test_the_trend_cycle_of_a_rate_with_stable_seasons_follows_a_late_rise(seed, ar, ma):
    trend_cycle = column(amb.decompose(rising_rate(seed, ar, ma), period=12), "trend_cycle")
    assert trend_cycle[-1] - trend_cycle[:180].mean() > 0.1


def test_given_orders_keep_their_fixed_level():
    assert amb.decompose(rising_rate(2, [1], [1, 0.45]), period=12, order=(0, 0, 1)).model.order == (0, 0, 1)
