import re

import numpy as np
import polars as pl
import pytest

import amb
from amb.report import adjustment
from amb.report.findings import Findings
from amb.report.html import page
from amb.report.rounds import round_facts
from amb.results.decomposition import fitted_of

AIR = amb.datasets.load("air_passengers")
GAS = amb.datasets.load("uk_gas")
GIVEN = {"order": (0, 1, 1), "seasonal_order": (0, 1, 1), "outliers": False, "calendar": False}


def numbers(cells):
    return [float(x) for cell in cells for x in re.findall(r"[-+]?[\d.]+", cell.replace(",", ""))]


def test_the_summary_gives_the_latest_adjusted_change_only_where_there_are_seasons():
    fit = amb.decompose(AIR, log=True, **GIVEN)
    sentence = re.search(
        r"The seasonally adjusted series rose by (\S+) .*? band (.*?)\)", " ".join(fit.summary().split())
    )
    expected = fit.growth("adjusted", error="revision").select("growth", "lower", "upper").row(-1)
    assert numbers(sentence.groups()) == pytest.approx(expected, abs=0.05)
    assert "The seasonally adjusted series" not in amb.decompose(amb.datasets.load("us_gdp"), seasonal=False).summary()


@pytest.mark.parametrize("log", [True, False])
def test_the_tables_hold_the_results_own_figures_for_a_series_that_ends_in_mid_year(log):
    fit = amb.decompose(AIR[3:-5], log=log, centring="sample", **GIVEN)
    found = Findings(fit)
    table = fit.table("adjusted", "adjusted_change", level=0.95)
    date, *cells = adjustment.latest(found).rows[-2]
    assert date == "1960-06" and numbers(cells[:2]) == pytest.approx(table.row(-2)[1:4], abs=0.5)
    assert numbers(cells[2:]) == pytest.approx(table.row(-2)[4:], abs=0.05)

    parts = fit.table("seasonal", "irregular", horizon=12)
    seasonal, irregular = parts[:, 1:].to_numpy().T
    both = seasonal * irregular if log else seasonal + irregular
    rows = adjustment.by_season(found).rows
    for month, date, at in [("Jul", "1960-07", -13), ("Aug", "1959-08", -24)]:
        (row,) = (row for row in rows if row[:2] == (month, date))
        dates = [at - 36, at - 24, at - 12, at, at, at + 12]
        values = np.append(both[dates[:4]], seasonal[dates[4:]])
        assert numbers(row[2:]) == pytest.approx(100 * (values - 1) if log else values, abs=0.051)


def test_the_report_has_the_adjustment_only_where_there_are_seasons():
    text = page(amb.decompose(GAS, **GIVEN), history=False)
    for words in ("The latest adjusted figures", "Seasonal-irregular values by quarter", "Kruskal-Wallis"):
        assert words in text
    assert "Seasonal adjustment" not in page(amb.decompose(GAS, seasonal=False), history=False)


def test_a_saved_round_and_its_reports_record_the_input_and_the_policy(tmp_path):
    wide = GAS.with_columns(root=pl.col("uk_gas").sqrt())
    wide[:-1].write_csv(tmp_path / "first.csv")
    wide.write_csv(path := tmp_path / "<second>.csv")
    first = amb.decompose(tmp_path / "first.csv", column="uk_gas", **GIVEN)
    assert "refit=" not in page(first, history=False)
    assert 'refit="coefficients"' in round_facts(fitted_of(first.update(path)))["Update"]
    first.update(path, refit="filter", revise_from="1984Q1").save(tmp_path / "round.json")
    batch = amb.decompose_many(tmp_path / "first.csv", **GIVEN)
    batch.update(path, refit={"uk_gas": "filter"}, revise_from="1984Q1").report(tmp_path / "batch.html")
    for text in (page(amb.load(tmp_path / "round.json"), history=False), (tmp_path / "batch.html").read_text()):
        assert "&lt;second&gt;.csv" in text and "refit=&#34;filter&#34;" in text and "1984Q1; earlier" in text
        assert str(tmp_path) not in text
    assert "refit=&#34;coefficients&#34;) in 1 series" in text


@pytest.mark.parametrize("method", ["model", "x11"])
def test_the_ratios_lie_around_the_seasonal_of_a_business_that_closes_each_december(method):
    values = np.where(np.arange(144) % 12 == 11, 0, AIR["air_passengers"])
    rows = adjustment.by_season(Findings(amb.decompose(values, start="1949-01", method=method))).rows
    gaps = [float(row[5]) - float(row[6]) for row in rows[:11]]
    assert abs(np.mean(gaps)) < 1 and rows[11][5:7] == ("–", "-100.00")


def test_the_summary_and_the_report_of_x11_open_with_the_adjusted_series():
    fit = amb.decompose(AIR, log=True, method="x11", **GIVEN)
    _, opening, cycle, *_ = (" ".join(block.split()) for block in fit.summary().split("\n\n"))
    figures = re.search(r"stands at (\d+) .* between (\d+) and (\d+)", opening).groups()
    assert numbers(figures) == pytest.approx(
        fit.bands("adjusted").select("estimate", "lower", "upper").row(-1), abs=0.5
    )
    assert "adjusted series" in opening and "trend" not in opening and "long-run trend" in cycle
    first, second, *_ = re.findall(r'aria-label="Chart: ([^"]*)', page(fit, history=False))
    assert "adjusted" in first.lower() and "cycle" in second.lower()


def test_a_bad_verdict_overrules_the_m_statistics_and_comes_with_advice():
    fit = amb.decompose(GAS, log=True, method=amb.X11(seasonal_filter="stable"), **GIVEN)
    text = " ".join(fit.summary().split())
    assert "their verdict is bad: see Checks" in text
    assert re.search(r"Checks bad\. .* still seasonal .* try a shorter seasonal filter", text)
    assert "see Checks" not in amb.decompose(AIR, method="x11").summary()


def test_a_column_without_a_heading_is_called_the_series():
    fit = amb.decompose(GAS.rename({"uk_gas": "value"}), log=True, **GIVEN)
    assert fit.summary().startswith("The series: ") and "1986Q4, the series stands" in fit.summary()
