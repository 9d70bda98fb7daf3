"""X-11 as the method of `decompose`."""

import json
import pickle
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

import amb
from amb import X11, Arima
from amb.components.hp import HodrickPrescott
from amb.report.script import script
from amb.results.decomposition import fitted_of

AIR = amb.datasets.load("air_passengers")
GAS = amb.datasets.load("uk_gas")
PLAIN = {"outliers": False, "calendar": False}
RECORDS = [json.loads(line) for line in Path(__file__).with_name("x13.jsonl").read_text().splitlines()]


def column(fit, name):
    return fit.components[name].to_numpy()


def changed(table, rows, values):
    name = table.columns[1]
    return table.with_columns(table[name].scatter(rows, values))


def as_x13_ran(record, **choices):
    """Decompose the series behind a fixture, with the model that X-13 was given."""
    options, period = X11(**record["options"]), record["period"]
    y = record.get("series", record["b1"][options.backcasts : len(record["b1"]) - options.forecasts])
    start = f"1950-{record['first'] * 12 // period + 1:02}"
    model = Arima.airline(-0.4, -0.6, period)
    return amb.decompose(y, period=period, start=start, method=options, model=model, **PLAIN | choices)


@pytest.mark.parametrize("record", [x for x in RECORDS if "series" not in x], ids=lambda x: x["name"])
def test_the_components_are_those_of_x13(record):
    fit, backcasts, count = as_x13_ran(record), record["options"].get("backcasts", 0), len(record["d11"])
    tolerance = {"rtol": 1e-7, "atol": 1e-7 * (max(record["d11"]) if not fit.log else 0)}
    assert_allclose(column(fit, "adjusted"), record["d11"], **tolerance)
    assert_allclose(column(fit, "trend_cycle"), record["d12"], **tolerance)
    seasonal = np.append(column(fit, "seasonal"), fit.forecast(record["period"])["seasonal"])
    factors = record["d10"][backcasts : backcasts + count + record["period"]]
    assert_allclose(seasonal[: len(factors)], factors, **tolerance)


def test_outliers_and_the_calendar_return_as_in_x13():
    (record,) = (x for x in RECORDS if x["name"] == "regression, additive")
    outliers = ["AO 1952Q2", "LS 1954Q3", "TC 1955Q1"]
    calendar = ["trading_days", "leap_year"]
    fit = as_x13_ran(record, outliers=outliers, calendar=calendar, tc_rate=0.343, shocks="none")
    assert_allclose(column(fit, "adjusted"), record["d11"], rtol=1e-6)
    assert_allclose(column(fit, "trend_cycle"), record["d12"], rtol=1e-6)
    assert_statistics_are_printed(fit, record)


@pytest.mark.parametrize(
    "name", ["air multiplicative", "gas log_additive", "backcasts additive", "12 quarters", "36 months"]
)
def test_the_diagnostics_have_the_statistics_of_x13(name):
    (record,) = (x for x in RECORDS if x["name"] == name)
    assert_statistics_are_printed(as_x13_ran(record), record)


def assert_statistics_are_printed(fit, record):
    rows = dict(fit.diagnostics.select("test", "statistic").iter_rows())
    for name, printed in record["statistics"].items():
        digits = len(printed.partition(".")[2])
        assert f"{rows[name + '_f' if name in ('stable', 'moving') else name]:.{digits}f}" == printed


def test_a_series_without_seasons_fails_the_quality_statistics():
    fit = amb.decompose(100 + np.random.default_rng(0).standard_normal(120), period=12, method="x11")
    verdicts = dict(fit.diagnostics.select("test", "verdict").iter_rows())
    assert (verdicts["m7"], verdicts["q"], verdicts["m3"]) == ("bad", "bad", "uncertain")
    assert "found no seasonality" in fit.notes[0]
    assert "m7" not in amb.decompose(GAS).diagnostics["test"]


def test_the_summary_and_the_report_name_the_settings_and_repeat_the_run(tmp_path):
    fit = amb.decompose(GAS, method=X11(seasonal_filter=["3x3", "3x9", "3x3", "3x3"]))
    q = fit.diagnostics.filter(test="q")["statistic"][0]
    summary = " ".join(fit.summary().split())
    assert "seasonal 3x3 in Q1, Q3 and Q4, 3x9 in Q2; Henderson of 5 terms" in summary
    assert f"Q {q:.2f} and M7" in summary
    assert "total-error" not in summary
    fit.report(tmp_path / "gas.html", history=False)
    assert "M7: moving against stable" in (tmp_path / "gas.html").read_text(encoding="utf-8")
    names = {}
    exec("\n".join(script(fit, with_data=True)), names)
    assert_allclose(column(names["fixed"], "adjusted"), column(fit, "adjusted"), rtol=1e-8)


@pytest.mark.parametrize("log", [True, False])
@pytest.mark.parametrize("cycle_from", ["trend_cycle", "adjusted"])
def test_the_components_recombine_and_do_not_depend_on_the_horizon(log, cycle_from):
    fit = amb.decompose(changed(AIR, [40], [None]), method="x11", log=log, cycle_from=cycle_from, outliers=False)
    table = pl.concat([fit.components, fit.forecast(40, level=None)]).drop_nulls("observed")
    parts = table.select("trend", "cycle", "seasonal", "calendar", "irregular").to_numpy()
    assert_allclose(parts.prod(axis=1) if log else parts.sum(axis=1), table["observed"], rtol=1e-10)
    assert_allclose(fit.forecast(3)["cycle"], fit.forecast(40)["cycle"][:3], rtol=1e-7)
    assert np.allclose(table["adjusted"], table["trend_cycle"]) == (cycle_from == "adjusted")


def test_the_cycle_is_the_hp_split_of_the_extended_trend_cycle():
    fit = amb.decompose(GAS, method="x11", log=True, lamb=100, **PLAIN)
    extended = np.log(np.append(column(fit, "trend_cycle"), fit.forecast(150, level=None)["trend_cycle"]))
    second = np.diff(np.eye(len(extended)), 2, axis=0)
    cycle = extended - np.linalg.solve(np.eye(len(extended)) + 100 * second.T @ second, extended)
    assert_allclose(np.log(column(fit, "cycle"))[70:], cycle[70 : len(GAS)], atol=1e-7)


def test_forecasts_are_the_models_and_stay_smooth_beyond_the_tables():
    choices = {"log": True, "model": Arima.airline(-0.4, -0.6, 12), **PLAIN}
    ahead = amb.decompose(AIR, method="x11", **choices).forecast(60)
    assert_allclose(ahead["observed"], amb.decompose(AIR, **choices).forecast(60)["observed"], rtol=1e-9)
    assert np.ptp(np.diff(np.log(ahead["trend_cycle"]))[3:]) < 0.005
    assert_allclose(ahead["seasonal"][-12:].mean(), 1, atol=0.001)


def test_an_inadmissible_model_extends_the_series_as_it_is():
    model = Arima.airline(-0.6, 0.5, 12)
    assert amb.decompose(AIR, model=model).model != model
    assert amb.decompose(AIR, model=model, method="x11").model == model


def test_an_ma_root_on_the_unit_circle_is_kept_and_has_bands():
    model = Arima.airline(-0.4, -1.0, 12)
    fit = amb.decompose(AIR, model=model, method="x11")
    assert fit.model == model
    assert 0.001 < fit.bands("adjusted")["sd"][-1] < 0.05


def test_a_model_without_seasons_still_adjusts():
    fit = amb.decompose(AIR, method=X11(forecasts=0), log=True, order=(0, 1, 1), seasonal_order=(0, 0, 0), **PLAIN)
    usual = amb.decompose(AIR, method=X11(forecasts=0), log=True, **PLAIN)
    assert_allclose(column(fit, "adjusted"), column(usual, "adjusted"), rtol=1e-10)


def test_seasonal_dummies_stay_in_the_series_and_other_seasonal_regressors_do_not():
    choices = {"method": X11(forecasts=0), "log": True, "order": (1, 1, 0), "seasonal_order": (0, 0, 0), **PLAIN}
    time = np.arange(len(GAS) + 8)
    dummies = {f"q{i}": 1.0 * (time % 4 == i) for i in range(3)}
    plain = column(amb.decompose(GAS, **choices), "seasonal")
    fit = amb.decompose(GAS, regressors=dummies, regressor_components="seasonal", **choices)
    assert_allclose(column(fit, "seasonal"), plain, rtol=1e-10)
    regime = {"early": (time < 50) * (dummies["q0"] - dummies["q2"])}
    fit = amb.decompose(GAS, regressors=regime, regressor_components="seasonal", **choices)
    assert np.abs(column(fit, "seasonal") - plain).max() > 0.02


def test_final_takes_outliers_out_of_the_adjusted_series():
    choices = {"log": True, "outliers": ["AO 1955-03", "LS 1957-01"], "calendar": False}
    kept = amb.decompose(AIR, method="x11", shocks="none", **choices)
    removed = amb.decompose(AIR, method=X11(final=["AO", "LS"]), shocks="all", **choices)
    pulse, shift = kept.outliers["effect"]
    level = np.exp(-shift * (np.arange(144) < 96))
    assert_allclose(column(removed, "trend_cycle") * level, column(kept, "trend_cycle"))
    assert_allclose(
        column(removed, "adjusted") * level * np.exp(pulse * (np.arange(144) == 74)), column(kept, "adjusted")
    )
    assert removed.episodes.is_empty()


def test_a_shock_in_the_cycle_moves_from_the_irregular_to_the_trend_cycle():
    slump = changed(AIR, [80, 81, 82], AIR[80:83, 1].to_numpy() * 0.6)
    fit, as_x13 = (
        amb.decompose(slump, method="x11", log=True, outliers="AO 1955-09..1955-11", shocks=x)
        for x in ("lasting", "none")
    )
    assert column(fit, "cycle")[81] < 0.65 < 0.95 < column(as_x13, "cycle")[81]
    assert_allclose(column(fit, "adjusted"), column(as_x13, "adjusted"))


@pytest.mark.parametrize(("mode", "log"), [("multiplicative", False), ("additive", True)])
def test_a_mode_on_another_scale_than_the_model_gives_the_same_adjusted_series(mode, log):
    options = X11(mode=mode, forecasts=0)
    fit, usual = amb.decompose(AIR, method=options, log=log, **PLAIN), amb.decompose(AIR, method=options, **PLAIN)
    assert usual.log != log
    assert_allclose(column(fit, "adjusted"), column(usual, "adjusted"))
    ratios = fitted_of(fit).solution.method.seasonal_irregular(fitted_of(fit).solution)
    assert np.abs(ratios - column(fit, "seasonal")).mean() < 0.2 * column(fit, "seasonal").std()
    assert any("so the seasonal and the irregular are given as" in note for note in fit.notes)


def test_the_linear_filters_are_x11_without_its_extremes():
    options = X11(mode="additive", sigma_limits=(50, 60), seasonal_filter=("3x5",) * 4, henderson=7)
    y = np.random.default_rng(0).standard_normal(200).cumsum()
    fit = amb.decompose(y, period=4, method=options, **PLAIN)
    rows = fitted_of(fit).solution.method.filters.apply(y)
    assert_allclose(rows[2, 50:-50], column(fit, "seasonal")[50:-50], atol=1e-12)
    assert_allclose(rows[:2, 50:-50].sum(axis=0), column(fit, "trend_cycle")[50:-50], atol=1e-12)


def test_the_known_models_revision_is_that_of_simulated_futures():
    model, rng = Arima.airline(-0.4, -0.6, 4), np.random.default_rng(1)
    options = X11(mode="additive", sigma_limits=(50, 60), seasonal_filter="3x5", henderson=5, forecasts=40)

    def run(y):
        return amb.decompose(y, period=4, method=options, model=model, **PLAIN)

    paths = np.array([np.convolve(rng.standard_normal(165), model.polynomials.ma, "valid") for _ in range(300)])
    paths = paths.reshape(300, -1, 4).cumsum(axis=1).reshape(300, -1).cumsum(axis=1)
    revisions = np.array([run(y).components.row(99)[1:] for y in paths]) - [
        run(y[:100]).components.row(99)[1:] for y in paths
    ]
    fit = run(paths[0, :100])
    for name in ("adjusted", "trend_cycle", "cycle"):
        simulated = revisions[:, fit.components.columns.index(name) - 1].std()
        assert fit.bands(name, known_model=True)["sd"][-1] / fit.sigma == pytest.approx(simulated, rel=0.12)
        assert fit.revisions(name).sd / fit.sigma == pytest.approx(simulated, rel=0.12)


def test_the_default_band_allows_for_the_weights_of_extreme_values():
    choices = {"log": True, "model": Arima.airline(-0.4, -0.6, 12), **PLAIN}
    spiked = changed(AIR, [140], [AIR[140, 1] * 1.12])
    usual, linear = (amb.decompose(spiked, method=X11(sigma_limits=x), **choices) for x in ((1.5, 2.5), (50, 60)))
    gap = abs(np.log(column(usual, "trend_cycle") / column(linear, "trend_cycle"))[140])
    assert linear.bands("trend_cycle")["sd"][140] < gap < usual.bands("trend_cycle")["sd"][140]


def test_growth_has_revision_errors_and_what_needs_models_points_to_them():
    fit = amb.decompose(GAS, method="x11")
    assert fit.growth("adjusted").equals(fit.growth("adjusted", error="revision"))
    assert fit.latest()["growth_lower"][0] == fit.growth("trend_cycle")["lower"][-1]
    refused = [
        lambda: fit.models,
        lambda: fit.analysis.errors,
        lambda: fit.weights("cycle"),
        lambda: fit.bands("cycle", error="total"),
        lambda: fit.growth("adjusted", error="total"),
        lambda: fit.plot("spectra"),
    ]
    for call in refused:
        with pytest.raises(amb.ModelError, match='method="model"'):
            call()


@pytest.mark.parametrize("mode", [None, "additive", "pseudo_additive"])
def test_frozen_factors_keep_the_past_and_use_the_projected_ones(mode):
    old = amb.decompose(AIR.head(132), method=X11(mode=mode), **PLAIN)
    new = old.update(AIR, refit="none")
    assert_allclose(column(new, "adjusted")[:132], column(old, "adjusted"), rtol=1e-12)
    assert_allclose(column(new, "seasonal")[132:], old.forecast(12)["seasonal"], rtol=2e-3 if mode else 1e-12)
    assert_allclose(column(new.update(AIR, refit="none"), "adjusted"), column(new, "adjusted"), rtol=1e-12)
    assert old.update(AIR, refit="all").spec.method == X11(mode=mode)


def test_annual_totals_hold():
    fit = amb.decompose(AIR, method="x11", annual_totals=True)
    assert_allclose(
        column(fit, "adjusted").reshape(12, 12).sum(axis=1), AIR[:, 1].to_numpy().reshape(12, 12).sum(axis=1)
    )


def test_a_result_and_its_spec_are_saved_with_their_settings(tmp_path):
    options = X11("log_additive", ("3x3", "3x9", "msr", "stable"), 7, (1.8, 2.8), True, 8, 4, "AO")
    fit = amb.decompose(GAS, method=options)
    fit.save(tmp_path / "gas.json")
    for copy in (amb.load(tmp_path / "gas.json"), pickle.loads(pickle.dumps(fit)), amb.decompose(GAS, spec=fit.spec)):
        assert copy.spec.method == options
        assert_allclose(column(copy, "cycle"), column(fit, "cycle"), rtol=1e-9)
        assert_allclose(
            copy.bands("adjusted", horizon=4)["upper"], fit.bands("adjusted", horizon=4)["upper"], rtol=1e-6
        )
    by_model = amb.decompose(GAS, spec=fit.spec, method="model")
    assert by_model.models.seasonal is not None


def test_history_replays_x11():
    history = amb.decompose(GAS, method="x11").history("adjusted", "1985Q1")
    first = amb.decompose(GAS.head(101), method="x11")
    assert history.estimates["real_time"].drop_nulls()[0] == pytest.approx(column(first, "adjusted")[-1])


def test_batches_and_their_totals_use_x11():
    parts = {"gas": GAS, "other": changed(GAS, list(range(108)), GAS[:, 1].to_numpy() ** 0.5 * 20)}
    batch = amb.decompose_many(parts, method={"gas": "x11", "other": X11(henderson=7)}, jobs=1)
    assert_allclose(column(batch["gas"], "adjusted"), column(amb.decompose(GAS, method="x11"), "adjusted"))
    total = amb.aggregate(batch)
    assert batch.quality["q"][0] == batch["gas"].diagnostics.filter(test="q")["statistic"][0]
    assert total.direct.spec.method == X11()
    assert total.growth().equals(total.growth(error="revision"))
    assert total.bands()["sd"][-1] > 0
    assert "direct" in total.summary()


def test_compare_takes_the_gains_of_the_linear_filters():
    gains = amb.compare(GAS, ["hp"], method="x11", real_time=False).gains
    assert not gains.is_empty()
    method = fitted_of(amb.decompose(GAS, method="x11")).solution.method
    assert_allclose(method.gain("adjusted", np.array([0, np.pi / 2, np.pi])), [1, 0, 0], atol=1e-12)
    assert_allclose(method.gain("cycle", np.array([0.05])), HodrickPrescott(1600).cycle_gain(0.05), rtol=0.01)


def test_a_closed_season_has_a_factor_of_zero_and_the_year_keeps_its_level():
    closed = changed(AIR, list(range(0, 144, 12)), [0.0] * 12)
    fit = amb.decompose(closed, method="x11")
    assert fit.log
    assert (column(fit, "seasonal")[::12] == 0).all()
    assert column(fit, "adjusted").sum() == pytest.approx(closed[:, 1].sum(), rel=0.01)
    assert np.abs(np.diff(np.log(column(fit, "adjusted")))).max() < 0.15
    assert fit.bands("adjusted")["sd"][-1] > 0


@pytest.mark.parametrize("rows", [[70, 71], list(range(14)), [143], list(range(131, 144))])
def test_other_zeros_stay_in_the_adjusted_series_and_spare_the_factors(rows):
    fit = amb.decompose(changed(AIR, rows, [0.0] * len(rows)), method="x11", calendar=False)
    assert (column(fit, "adjusted")[rows] == 0).all()
    usual = amb.decompose(AIR, method="x11", calendar=False)
    assert_allclose(column(fit, "seasonal")[40:120], column(usual, "seasonal")[40:120], atol=0.03)
    assert "X-11" in fit.summary()


def test_the_pseudo_additive_mode_takes_zeros_as_they_are():
    y = np.tile([0.0, 50, 200, 150], 10) * np.linspace(1, 2, 40)
    with pytest.raises(amb.InputError, match="a season or a year that is all zeros"):
        amb.decompose(y, period=4, method=X11(mode="pseudo_additive"), **PLAIN)
    y[::8] = 1.0
    fit = amb.decompose(y, period=4, method=X11(mode="pseudo_additive"), **PLAIN)
    assert_allclose(column(fit, "adjusted")[2:], np.linspace(100, 200, 40)[2:], rtol=0.1)


@pytest.mark.parametrize(
    ("data", "choices", "message"),
    [
        (AIR.head(35), {}, "three years of data, which is 36 values, and the series has 35"),
        (GAS.head(11), {"seasonal_order": (0, 0, 0)}, "three years of data"),
        (changed(AIR, [3], [0.0]), {"method": X11(mode="multiplicative")}, "zero or negative at 1949-04"),
        (changed(AIR, [3], [0.0]), {"method": X11(mode="log_additive"), "log": False}, "zero or negative at 1949-04"),
        (changed(AIR, [3], [-1.0]), {"method": X11(mode="pseudo_additive")}, "is negative at 1949-04"),
        (np.arange(1.0, 60), {"period": 6}, "months and quarters, and this series has 6 values a year"),
        (np.arange(1.0, 60), {"period": 1}, "has 1 value a year"),
        (np.arange(1.0, 4_010), {"period": 4}, "limit is 1,000"),
        (GAS.head(20), {"method": X11(henderson=23)}, "longer than the 20 values"),
        (AIR, {"method": X11(seasonal_filter=["3x3"] * 4)}, "has 12 seasons"),
        (AIR, {"seasonal": False}, "already adjusted, but X-11"),
        (AIR, {"method": "x13"}, 'must be "model", "x11", or an amb.X11'),
    ],
)
def test_what_x11_cannot_take_is_refused(data, choices, message):
    with pytest.raises(amb.InputError, match=message):
        amb.decompose(data, **{"method": "x11"} | choices)


def test_long_run_growth_moves_only_the_trend_and_the_cycle():
    usual, slower = (amb.decompose(AIR, method="x11", long_run_growth=x) for x in (None, 2.0))
    assert_allclose(column(slower, "trend_cycle"), column(usual, "trend_cycle"))
    assert column(slower, "trend")[-1] < column(usual, "trend")[-1]
