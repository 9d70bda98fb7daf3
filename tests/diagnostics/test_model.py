import collections

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import amb
from amb.diagnostics import moment_table, quality, residuals
from amb.diagnostics.figures import FIGURE_CHECKS
from amb.diagnostics.seasonal import PEAKS, SEASONALITY_TESTS
from amb.io.inputs import as_series
from amb.regressors.calendars import calendar_columns
from amb.results.decomposition import fitted_of

AIRLINE = amb.Arima.airline(-0.4, -0.6, period=12)


def simulate(model, n, seed):
    shocks = np.random.default_rng(seed).standard_normal(n + 100)
    return lfilter(model.polynomials.ma, model.polynomials.ar, shocks)[100:]


def rows(fit):
    return {row["test"]: row for row in fit.diagnostics.iter_rows(named=True)}


def test_ljung_box_is_that_of_statsmodels():
    from statsmodels.stats.diagnostic import acorr_ljungbox

    fit = amb.decompose(amb.datasets.load("air_passengers"), order=(0, 1, 1), seasonal_order=(0, 1, 1))
    expected = acorr_ljungbox(fit.residuals["residual"].drop_nulls().to_numpy(), lags=[24], model_df=2)
    found = rows(fit)["ljung_box"]
    assert_allclose([found["statistic"], found["p_value"]], expected.iloc[0])
    assert fit.diagnostics.columns == ["test", "statistic", "p_value", "verdict"]


def test_the_test_of_omitted_regressors_is_the_f_test():
    from statsmodels.regression.linear_model import OLS

    rng = np.random.default_rng(0)
    y, columns = rng.standard_normal(50).cumsum(), rng.standard_normal((3, 50))
    fit = fitted_of(amb.decompose(y, period=1, model=amb.Arima(d=1, mean=True), outliers=False, log=False)).solution.fit
    expected = OLS(np.diff(y), np.column_stack([np.ones(49), np.diff(columns).T])).fit()
    assert_allclose(residuals.omitted(fit, columns), (expected.fvalue, expected.f_pvalue))


@pytest.mark.parametrize("n", [12, 40, 400])
def test_the_normality_test_has_its_size_and_power(n):
    rng = np.random.default_rng(n)
    p = np.array([residuals.normality(x).p_value for x in rng.standard_normal((3000, n))])
    assert 0.03 < np.mean(p < 0.05) < 0.065
    assert residuals.normality(rng.exponential(size=n) ** 2).p_value < 0.05


@pytest.mark.parametrize(
    ("model", "n", "gaps"),
    [(AIRLINE, 150, 0), (AIRLINE, 150, 15), (amb.Arima(ar=(0.7,), d=1, period=4, mean=True), 100, 0)],
    ids=str,
)
def test_right_models_pass(model, n, gaps):
    p_values, verdicts = collections.defaultdict(list), []
    choices = {"order": model.order, "seasonal_order": model.seasonal_order, "mean": model.mean, "log": False}
    for seed in range(80):
        y = simulate(model, n, seed)
        y[np.random.default_rng(seed).choice(np.arange(1, n - 1), gaps, replace=False)] = np.nan
        fit = amb.decompose(y, period=model.period, start="2000-01", **choices)
        verdicts.append(quality(fitted_of(fit)).verdict)
        for name, _, p, _ in fit.diagnostics.drop_nulls().iter_rows():
            if name not in SEASONALITY_TESTS:  # they test the seasons, which are there
                p_values[name].append(p)
    assert verdicts.count("good") >= 68 and verdicts.count("bad") <= 3
    assert len(p_values) >= 12
    for name, p in p_values.items():
        assert np.count_nonzero(np.array(p) < 0.05) <= 11, name  # the 99.9% point of a true size of 5%


@pytest.mark.parametrize("name", ["air_passengers", "uk_gas", "nottingham_temperature"])
def test_seasonality_that_is_left_in_is_bad(name):
    found = quality(fitted_of(amb.decompose(amb.datasets.load(name), seasonal=False)))
    assert found.verdict == "bad" and "season" in found.reason
    assert found.values()["stable_seasonality_p"] < 0.001 or found.values()["residual_seasonality_p"] < 0.001


def test_stale_projected_factors_are_bad():
    y = 0.2 * simulate(AIRLINE, 216, 1)
    y[120:] += np.tile(5 * np.sin(np.arange(12) * np.pi / 3), 8)
    old = amb.decompose(y[:120], period=12, model=AIRLINE, outliers=False, log=False)
    assert quality(fitted_of(old.update(y, refit="none"))).reason.startswith("The adjusted series is still seasonal")


def test_each_fault_trips_its_own_check():
    y, given = simulate(AIRLINE, 180, 2), {"period": 12, "start": "2000-01", "log": False, "outliers": False}
    days = calendar_columns("working_days", as_series(y, period=12, start="2000-01").timeline, 180, 0, None)
    with_days = y + 0.3 * next(iter(days.values()))
    assert rows(amb.decompose(with_days, calendar=False, **given))["residual_trading_days"]["verdict"] == "severe"
    assert quality(fitted_of(amb.decompose(with_days, **given))).verdict == "good"

    wrong = rows(amb.decompose(y, model=amb.Arima.airline(0.5, -0.6), **given))
    assert wrong["ljung_box"]["verdict"] == wrong["variance_irregular"]["verdict"] == "severe"

    y[-18:] += 3 * np.random.default_rng(0).standard_normal(18)
    assert rows(amb.decompose(y, **given))["out_of_sample_variance"]["verdict"] == "severe"


def test_only_detected_outliers_count_and_a_spec_keeps_the_verdict():
    y = simulate(AIRLINE, 100, 3)
    y[[20, 45, 71]] += 30
    fit = amb.decompose(y, period=12, log=False, outliers=["AO 20", "auto"])
    assert quality(fitted_of(fit)).values()["outlier_share"] == 0.02
    assert_allclose(
        amb.decompose(y, period=12, spec=fit.spec).diagnostics["statistic"], fit.diagnostics["statistic"], atol=1e-6
    )


def test_the_moment_table_sets_estimates_beside_estimators():
    fit = amb.decompose(simulate(AIRLINE, 6000, 4), period=12, model=AIRLINE, log=False, outliers=False)
    table = moment_table(fitted_of(fit))
    assert len(table) >= 9 and ((table["estimate"] - table["estimator"]).abs() < 3.5 * table["se"]).all()


def with_gaps():
    y = simulate(AIRLINE, 90, 5)
    y[[0, 1, 10, 11, 50, 75, 89]] = np.nan
    return y


NOISE = np.random.default_rng(6).standard_normal(260)
KINDS = {
    "gaps": (with_gaps(), {"period": 12, "start": "2000-01"}),
    "annual": (NOISE[:30].cumsum(), {"period": 1, "start": "1990"}),
    "eight years": (NOISE[:8], {"period": 1}),
    "weekly": (NOISE + 5 * np.sin(np.arange(260) * np.pi / 26), {"period": 52, "start": "2015-01-05"}),
    "12 quarters": (NOISE[:12], {"period": 4, "start": "2001Q1"}),
    "12 seasonal quarters": (NOISE[:12] + np.tile([9, 0, 3, 30], 3), {"period": 4, "start": "2001Q1"}),
    "constant": (np.full(48, 5.0), {"period": 12}),
    "zeros": (np.zeros(48), {"period": 4}),
    "line": (np.arange(1.0, 101), {"period": 4}),
    "steps": (np.repeat(np.arange(10.0), 6), {"period": 12}),
    "tiny": (1e-60 * NOISE[:80].cumsum(), {"period": 4}),
    "no noise left": (simulate(AIRLINE, 90, 7), {"period": 12, "cycle_from": "adjusted"}),
    "random walk": (NOISE.cumsum(), {"period": 12, "model": amb.Arima(d=1), "cycle_from": "adjusted"}),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_result_has_finite_checks_and_a_verdict(kind):
    fit = amb.decompose(KINDS[kind][0], **KINDS[kind][1])
    table, found = fit.diagnostics, quality(fitted_of(fit))
    assert table["statistic"].is_finite().all() and table["p_value"].drop_nulls().is_between(0, 1).all()
    by_size = table["test"].is_in(["outlier_share", *FIGURE_CHECKS, "identifiable_seasonality", *PEAKS])
    assert table["test"].is_unique().all() and (table["p_value"].is_null() == by_size).all()
    assert found.verdict in ("good", "uncertain", "bad") and len(found.values()) == 10 + len(FIGURE_CHECKS)
    assert ("fits exactly" in found.reason) == (kind in ("constant", "zeros", "line"))


def test_expected_moments_are_the_means_of_short_samples_with_gaps():
    model, tables = amb.Arima.airline(-0.3, -0.9, period=4), []
    for seed in range(120):
        y = simulate(model, 48, seed)
        y[[9, 30]] = np.nan
        tables.append(moment_table(fitted_of(amb.decompose(y, period=4, model=model, log=False, outliers=["LS 20"]))))
    estimates, table = np.array([x["estimate"] for x in tables]), tables[0]
    errors = estimates.std(axis=0) / np.sqrt(len(tables))
    assert (np.abs(estimates.mean(axis=0) - table["expected"].to_numpy()) < 3 * errors).all()
    assert (np.abs(table["estimator"] - table["expected"]).to_numpy() > 10 * errors).any()


@pytest.mark.parametrize("noise", [0.0, 0.01])
def test_a_line_without_a_drift_is_no_exact_fit(noise):
    y = np.arange(40.0) + noise * np.random.default_rng(0).standard_normal(40)
    fit = amb.decompose(y, period=1, model=amb.Arima(d=1), log=False, outliers=False)
    assert fit.diagnostics.filter(test="ljung_box")["verdict"].item() == "severe"
    assert "exactly" not in fit.summary()


def test_a_country_with_no_term_kept_is_saved_with_the_result(tmp_path):
    data = amb.datasets.load("nottingham_temperature")
    (fit := amb.decompose(data, calendar="US")).save(tmp_path / "fit.json")
    assert fit.spec.calendar is False
    assert not fit.diagnostics.equals(amb.decompose(data).diagnostics)
    for again in (amb.load(tmp_path / "fit.json"), amb.decompose(data, spec=fit.spec)):
        assert again.diagnostics.equals(fit.diagnostics)
