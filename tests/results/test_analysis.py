"""`analysis` against the listing of X-13ARIMA-SEATS, to its printed digits. docs/equivalents.md names what differs."""

import json
from decimal import Decimal
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

import amb

LISTINGS = json.loads((Path(__file__).parents[2] / "data" / "reference" / "listings.json").read_text())
PLAIN = {"log": True, "outliers": False, "calendar": False}
GAS = amb.datasets.load("uk_gas")
BOTH = ("trend_cycle", "adjusted")


@pytest.fixture(scope="module", params=LISTINGS)
def case(request):
    listing = LISTINGS[request.param]
    model = amb.Arima.airline(*listing["ma"])
    return amb.decompose(amb.datasets.load(request.param), model=model, centring="sample", **PLAIN), listing


def assert_printed(found, rows, slack=0.0):
    """Each value lies within a unit of the last digit that was printed."""
    printed = [Decimal(text) for row in rows for text in row.split()]
    found = np.ravel(found)
    assert len(found) == len(printed)
    for value, digits in zip(found, printed, strict=True):
        assert value == pytest.approx(float(digits), abs=10.0 ** digits.as_tuple().exponent + slack)


def variance_ratio(fit):
    """SEATS divides the sum of squares by two values fewer."""
    n = len(fit.components) - fit.model.period - 1
    return n / (n - 2)


def test_the_errors_are_those_of_the_listing(case):
    fit, listing = case
    errors, correlations = fit.analysis.errors, fit.analysis.error_correlations

    def by_lag(kind, name):
        return [*correlations.filter(component=name)[kind], errors.filter(component=name, later=0)[kind].item()]

    assert_printed(
        np.transpose([by_lag(x, c) for x in ("final", "revision") for c in BOTH]), listing["final_and_revision"]
    )
    assert_printed(np.transpose([by_lag("total", c) for c in BOTH]), listing["total"])
    by_year = [errors.filter(pl.col("later") >= 0, component=name) for name in BOTH]
    assert_printed(np.transpose([x["revision"] for x in by_year]), listing["revision_by_year"])
    assert_printed(np.transpose([x["reduction"][1:] for x in by_year]), listing["reduction"])
    assert_printed(
        errors.filter(pl.col("later") <= 0, component="seasonal")["revision"][::-1], listing["seasonal_ahead"]
    )
    assert_printed(fit.analysis.concurrent_gain, listing["concurrent_gain"])
    assert fit.analysis.seasonality["seasons"].to_list() == listing["seasons"]


def test_the_moments_are_those_of_the_listing(case):
    fit, listing = case
    moments = fit.analysis.moments
    for name, rows in listing["moments"].items():
        own = moments.filter(pl.col("other").is_null(), component=name)
        variance, *by_lag = own.select("model", "estimator", "estimate", "se").rows()
        assert_printed([*by_lag, np.array(variance) / [1, 1, variance_ratio(fit), 1]], rows)
    pairs = moments.filter(moment="correlation").select("estimator", "estimate", "se").to_numpy()[[0, 2, 1]]
    pairs[0, 2] = 0.0  # as X-13 prints it
    assert_printed(pairs, listing["correlations"])


def test_the_rates_are_those_of_the_listing(case):
    fit, listing = case

    def rate(name):
        """SEATS gives the standard error of the change in logs."""
        rows = fit.analysis.rates.filter(rate=name).select("growth", "revision_sd", "total_sd").to_numpy()
        rows[:, 1:] *= np.sqrt(variance_ratio(fit)) / (1 + rows[:, :1] / 100)
        if name == "period":  # X-13 takes the past as infinite, which matters where the seasonal MA root is near one
            long_series = [100 * fit.revisions(x).growth_sd() * np.sqrt(variance_ratio(fit)) for x in BOTH]
            assert_allclose(rows[1:, 1], long_series, rtol=0.015)
            rows[1:, 1] = long_series
        return rows

    for name in ("period", "year_to_date", "annual"):
        assert_printed(np.delete(rate(name)[:, :2], 1), listing[name])
    # X-13's forecasts of the trend-cycle grow up to 0.13 points less.
    assert_printed(rate("centred_annual")[:, 0], [row.split()[0] for row in listing["centred_annual"]], slack=0.13)
    assert_printed(rate("centred_annual")[:, 1:], [row.split(maxsplit=1)[1] for row in listing["centred_annual"]])
    for name in ("next_period", "next_year"):
        assert_printed(rate(name)[:, 0], listing[name][:1], slack=0.13)
        assert_printed(rate(name)[:, 1], listing[name][1:])


def test_the_criteria_are_those_of_the_listing_without_its_jacobian(case):
    fit, listing = case
    jacobian = 2 * np.log(fit.components["observed"][fit.model.period + 1 :]).sum()
    assert_printed([fit.aic + jacobian, fit.bic + jacobian], listing["aic_bic"])
    assert fit.coefficients["se"].null_count() == 2


def test_standard_errors_and_criteria_are_those_of_statsmodels():
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    fit = amb.decompose(GAS, order=(1, 1, 1), seasonal_order=(0, 1, 1), mean=False, **PLAIN)
    model = SARIMAX(
        100 * np.log(GAS["uk_gas"].to_numpy()), order=(1, 1, 1), seasonal_order=(0, 1, 1, 4), simple_differencing=True
    )
    other = model.smooth([*fit.coefficients["estimate"], (100 * fit.sigma) ** 2], cov_type="approx")
    assert fit.coefficients["term"].to_list() == ["ar1", "ma1", "seasonal_ma1"]
    assert_allclose(fit.coefficients["se"], other.bse[:3], rtol=1e-3)
    assert_allclose(np.array([fit.aic, fit.bic]) + 2 * other.nobs * np.log(100), [other.aic, other.bic])


def test_held_coefficients_have_no_error_and_are_not_counted():
    choices = {"order": (0, 1, 2), "seasonal_order": (0, 1, 1), "mean": False, "log": True, "calendar": False}
    fit = amb.decompose(GAS, outliers=["AO 1970Q3", "AO 1970Q4"], fixed={"ma2": 0.0, "AO 1970Q4": -0.3}, **choices)
    assert fit.coefficients["se"].is_null().to_list() == [False, True, False]
    assert fit.aic == pytest.approx(2 * 4 - 2 * fit.loglik)
    effect, t_value, se = fit.outliers.select("effect", "t_value", "se").row(0)
    assert t_value == pytest.approx(effect / se)


@pytest.mark.parametrize(
    ("data", "choices"),
    [
        (GAS, {"log": False}),
        (GAS, {"cycle_from": "adjusted"}),
        (GAS, {"order": (0, 2, 2), "seasonal_order": (0, 1, 1)}),
        (GAS, {"regressors": GAS.select("date", x=pl.int_range(108).sin())}),
        (
            GAS.with_columns(pl.when(pl.int_range(108).is_between(50, 105) | (pl.int_range(108) < 48)).then("uk_gas")),
            {},
        ),
        (GAS.gather_every(4), {}),
        (np.random.default_rng(0).normal(size=40), {"period": 4}),
    ],
)
def test_any_model_prints_as_one_page(data, choices):
    page = str(amb.decompose(data, **choices).analysis)
    assert "Growth in" in page
    assert "nan" not in page
    assert max(map(len, page.splitlines())) < 80


def test_days_are_refused():
    days = pl.DataFrame({"date": np.arange("2020-01-01", "2020-07-01", dtype="M8[D]")})
    fit = amb.decompose(days.with_columns(y=100 + np.random.default_rng(0).normal(size=182)))
    with pytest.raises(amb.InputError, match="months, quarters and years"):
        _ = fit.analysis
