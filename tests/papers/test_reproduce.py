import ast
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import amb
from amb.components.revisions import Revisions
from amb.io.inputs import as_series
from amb.papers import iannaccone_otranto, schlicht, verdict
from amb.papers.catalogue import PAPERS
from amb.papers.reproduce import compare
from amb.papers.study import Run

KM = "kaiser-maravall"
GAS = amb.datasets.load("uk_gas")


def values(cells):
    return {(row, column): x for row, column, x in cells.select("row", "column", "computed").iter_rows()}


def test_the_table_has_every_printed_cell():
    cells = amb.reproduce(KM, "6.3a")
    assert cells.columns == ["paper", "table", "row", "column", "published", "computed", "status"]
    assert cells.filter(row="CR").drop("paper", "table", "row").rows() == [
        ("periods", 11, 11, "exact"),
        ("sd_percent", 6.46, None, "needs-data"),
        ("sd_ratio", 0.49, pytest.approx(0.4894, abs=1e-4), "exact"),
    ]


def test_names_are_forgiving():
    assert amb.reproduce("Kaiser_Maravall", 6.3)["table"].unique(maintain_order=True).to_list() == ["6.3a", "6.3b"]
    assert amb.reproduce("otsu", 2).height == 80


def test_a_fault_in_the_library_fails_its_cells(monkeypatch):
    monkeypatch.setattr(Revisions, "sd", property(lambda self: 1.03 * np.linalg.norm(self.weights)))
    cells = amb.reproduce(KM, "6.3a")
    assert cells.filter(status="failed")["column"].to_list() == ["sd_ratio"] * 4


@pytest.mark.parametrize(
    ("status", "passing", "failing"),
    [
        ("exact", [0.95, 1.1], [1.11, 2.0, None]),
        ("monte-carlo", [1.05, 1.95], [1.5, 2.2, None]),
        ("misprint", [2.05], [1.0, None]),
        ("later-copy", [0.95, 1.1], [1.11, 2.0, None]),
        ("unresolved", [2.997, 3.003], [1.0, 2.0, 3.004, None]),
        ("needs-data", [None], []),
    ],
)
def test_the_verdicts(status, passing, failing):
    cells = pl.DataFrame({"computed": passing + failing}, {"computed": pl.Float64})
    cells = cells.with_columns(text=pl.lit("1.0"), expected=2.0, last=3.0, tolerance=0.1, status=pl.lit(status))
    assert verdict.judge(cells)["status"].to_list() == [status] * len(passing) + ["failed"] * len(failing)


def test_a_printed_range_has_no_single_value():
    cells = verdict.printed_cells(KM).filter(column="estimator_peak_years")
    assert cells["published"].is_null().all()
    judged = verdict.judge(cells.with_columns(computed=pl.Series([7.44, 7.5, 8.0, 8.06])))
    assert judged["status"].to_list() == ["failed", "exact", "exact", "failed"]


def test_a_small_change_to_an_unresolved_cell_shows(monkeypatch):
    monkeypatch.setattr(Revisions, "sd", property(lambda self: 1.003 * np.linalg.norm(self.weights)))
    assert set(amb.reproduce(KM, "3.2", seed=1).filter(column="sd_ratio")["status"]) == {"failed"}


def test_a_simulated_cell_keeps_its_last_value_or_with_other_draws_its_long_run_value(monkeypatch):
    def statuses(seed):
        return set(amb.reproduce("schlicht", "fn6", seed=seed)["status"])

    assert statuses(None) == statuses(1) == {"unresolved"}
    monkeypatch.setattr(schlicht, "DRAWS", 3000)
    assert "failed" in statuses(None) and statuses(1) == {"unresolved"}
    monkeypatch.setattr(schlicht, "log_estimates", lambda *_: np.zeros(10))
    assert statuses(1) == {"failed"}


def test_a_given_lamb_finds_the_peak_itself():
    found = values(amb.reproduce(KM, "4.5", lamb=1600))["IMA(1 1)", "theta=0"]
    assert found == pytest.approx(np.pi / 2 / np.arccos(1 - np.sqrt(3 / 6400)), rel=2e-4)  # the maximum of (4.5)


def test_zero_crossings_are_counted():
    t = np.arange(104)
    x = np.sin(2 * np.pi * (t + 5.5) / 20) + 0.01 * np.random.default_rng(0).standard_normal(104)
    assert set(amb.reproduce(KM, "text5", data=x, period=4, lamb=1e6)["computed"]) == {10}


def test_computing_code_cannot_see_the_printed_cells():
    folder = Path(verdict.__file__).parent
    readers = {
        path.name
        for path in folder.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom) and ("verdict" in node.module or node.module.endswith(".reproduce"))
    }
    assert readers == {"command.py", "layout.py", "manual.py", "reproduce.py"}


def test_another_lamb_has_no_verdict():
    cells = amb.reproduce(KM, "6.3a", lamb=400)
    assert cells["status"].is_null().all()
    assert values(cells)["CR", "sd_ratio"] == amb.canonical(amb.datasets.model("CR"), lamb=400).revisions("cycle").sd


@pytest.mark.parametrize(
    ("table", "row", "model"),
    [
        ("3.1", "random walk", amb.Arima(d=1)),
        ("3.2", "theta1=-0.4 theta4=-0.6", amb.Arima.airline(-0.4, -0.6)),
        ("6.3a", "CR", amb.datasets.model("CR")),
        ("B.3", "AP", amb.datasets.model("AP")),
    ],
)
def test_the_papers_model_given_as_ones_own_gives_its_row_and_no_verdict(table, row, model):
    cells = amb.reproduce(KM, table, models={row: model})
    assert cells["status"].is_null().all() and cells["published"].is_null().all()
    printed = values(amb.reproduce(KM, table).filter(row=row).drop_nulls("computed"))
    assert printed and {key: values(cells)[key] for key in printed} == printed
    assert set(cells["row"]) == {row}


def test_a_monthly_model_gets_the_monthly_filters():
    model = amb.Arima.airline(period=12)
    assert values(amb.reproduce(KM, "3.2", models=model))["model", "sd_ratio"] == amb.revisions("hp_x11", model).sd


def test_every_table_for_models_takes_awkward_ones():
    models = {
        "noise": amb.Arima(period=4),
        "annual": amb.Arima(ar=(0.6,), d=1, mean=True, period=1),
        "monthly": amb.Arima(ar=(-0.4,), d=1, seasonal_d=1, seasonal_ma=(-0.6,), period=12),
    }
    run = Run(models=models, effort=0.001)
    for table in (table for table in PAPERS[KM].tables if "models" in table.varies):
        cells = compare(PAPERS[KM], table, run).drop_nulls("computed")
        named = {part for name in (*cells["row"], *cells["column"]) for part in name.split("/")}
        assert {"annual", "monthly"} <= named, table.name


def test_an_inadmissible_model_is_refused_by_the_tables_of_components():
    with pytest.raises(amb.ModelError, match="no admissible decomposition"):
        amb.reproduce(KM, "6.3a", models={"mine": amb.Arima.airline(-0.6, 0.5, 12)})
    with pytest.raises(amb.ModelError, match=r"Model 'mine' cannot be used.*not invertible"):
        amb.reproduce(KM, "3.2", models={"mine": amb.Arima(ma=(1.5,))})


def test_a_series_gets_its_own_rows_and_no_verdict():
    cells = amb.reproduce(KM, "3.3", data=GAS.rename({"uk_gas": "CR"}))
    assert cells["status"].is_null().all() and cells["published"].is_null().all()
    from statsmodels.tsa.arima.model import ARIMA

    x = np.log(GAS["uk_gas"].to_numpy())
    w = np.diff(x[4:] - x[:-4]) / x.std()
    fit = ARIMA(w, order=(0, 0, 1), seasonal_order=(0, 0, 1, 4), trend="n").fit()
    assert [values(cells)["CR", name] for name in ("theta1", "theta4", "Va")] == pytest.approx(fit.params, abs=2e-3)


def test_percentages_are_those_of_the_logged_series():
    fit = amb.decompose(GAS, log=True, order=(0, 1, 1), seasonal_order=(0, 1, 1), outliers=False, calendar=False)
    found = values(amb.reproduce(KM, "6.3a", data=GAS["uk_gas"].to_numpy(), period=4))
    assert found["series", "sd_percent"] == pytest.approx(100 * fit.revisions("cycle").sd, rel=1e-3)


def test_cross_correlations_peak_at_the_lead():
    x = amb.datasets.load("us_gdp")["us_gdp"].to_numpy()[:160]
    cells = amb.reproduce(KM, "5.5", data={"late": x[:-2], "early": x[2:]}, period=4)
    assert cells.sort("computed")["row"][-2:].to_list() == ["lag=2"] * 2


def test_mohr_replays_each_vintage():
    x = np.random.default_rng(0).standard_normal(34).cumsum() + 50  # positive, and filtered in levels all the same
    found = values(amb.reproduce("mohr", data=x, period=1).filter(table="2"))
    real_time = [amb.filters.hp(x[:n], 30).components["cycle"][-1] for n in range(9, 35)]
    slope, constant = np.polyfit(amb.filters.hp(x, 30).components["cycle"][8:], real_time, 1)
    assert (found["series/hp30", "slope"], found["series/hp30", "constant"]) == pytest.approx((slope, constant))


def test_mohr_forecasts_a_steady_acceleration():
    x = -0.5 * np.arange(34.0) ** 2
    found = values(amb.reproduce("mohr", "1", data=x, period=1, lamb=1e-4))
    assert found["series/hp0.0001", "trend rmse"] == pytest.approx(1, abs=1e-3)  # the last change misses by 1
    assert found["series/hp0.0001", "trend bias"] == pytest.approx(1)


def test_mohr_measures_growth_as_a_share_of_the_level():
    x = 100 + 0.5 * np.arange(34.0) ** 2
    found = values(amb.reproduce("mohr", "1", data=x, period=1, lamb=1e-4))
    assert found["series/hp0.0001", "trend rmse"] == pytest.approx(np.sqrt(np.mean(x[8:-1] ** -2)), rel=1e-3)


def awkward(kind):
    x = GAS["uk_gas"].to_numpy().copy()[:60]
    if kind == "gaps":
        x[[0, 1, 20, 35, -1]] = np.nan
    return as_series(np.log(x) - 5 if kind == "negative" else x, period=1 if kind == "annual" else 4, start=1960)


@pytest.mark.parametrize("kind", ["gaps", "negative", "annual"])
def test_every_table_for_data_takes_awkward_series(kind):
    run = Run(data={"x": awkward(kind)}, effort=0.01)
    for paper in PAPERS.values():
        for table in (table for table in paper.tables if "data" in table.varies):
            computed = compare(paper, table, run)["computed"]
            in_percent = table.name == "6.3b" and kind == "negative"
            assert len(computed) and (in_percent or computed.count() >= len(computed) / 2), (paper.name, table.name)


def test_simulations_follow_the_seed_alone():
    first, again, other = (amb.reproduce("schlicht", "fn6", seed=seed)["computed"] for seed in (None, 0, 1))
    assert first.equals(again) and not first.equals(other)


def test_the_simulated_ghp_is_the_public_filter():
    random, times = np.random.default_rng(0), np.array([0.0, 4, 8, *range(12, 40)])
    series = random.standard_normal((3, 31)).cumsum(1).cumsum(1) + 3 * random.standard_normal((3, 31))
    found = iannaccone_otranto.estimate_variances(series, times=times, discrete=False)
    public = [amb.filters.generalized_hp(x, times=times).components["trend"] for x in series]
    np.testing.assert_allclose(iannaccone_otranto.splines(series, times, found.lamb), public, atol=1e-3)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["hodrick"], {}, "no paper 'hodrick'. Choose from kaiser-maravall"),
        ([KM, "9.9"], {}, "no table '9.9'. Choose from eq2.7"),
        ([None, "3.1"], {}, "Name the paper"),
        (["otsu"], {"lamb": 100}, "no lamb to vary in otsu"),
        ([KM, "4.6"], {"data": GAS}, "no data to vary in table 4.6 .* choose from 3.3"),
        (["mohr"], {"models": amb.Arima()}, "no models to vary in mohr"),
        ([KM, "3.1"], {"models": {}}, "a name for each model"),
        ([KM, "3.1"], {"models": {"mine": "airline"}}, "Model 'mine' cannot be used"),
        ([KM, "6.3a"], {"models": amb.Arima(), "data": GAS}, "Give one of them"),
        ([KM, "3.1"], {"lamb": -1}, "positive"),
        ([KM, "3.1"], {"seed": 1.5}, "whole number"),
        ([KM, "3.3"], {"period": 4}, "Give the data too"),
        ([KM, "3.3"], {"data": [3.0] * 40, "period": 4}, "'series' cannot be used. It is constant"),
        (["mohr", "2"], {"data": GAS.head(12)}, "has 12 values"),
    ],
)
def test_bad_requests(arguments, options, message):
    with pytest.raises(amb.InputError, match=message):
        amb.reproduce(*arguments, **options)
