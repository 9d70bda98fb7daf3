"""Fiscal quarters and years keep their months and their names."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

import amb
from amb.errors import InputError
from amb.io.inputs import as_series
from amb.report.script import script
from amb.series.spelling import MONTH_CODES

FOLDER = Path(__file__).parent / "fiscal"
SALES = pd.read_csv(FOLDER / "fiscal-labels.csv")["sales"].to_numpy()
FISCAL = pd.Series(SALES, pd.period_range("2001Q1", periods=len(SALES), freq="Q-MAR"))
SPIKE = 20  # the row labelled 2006Q1


def term(fit, name):
    return fit.regression.row(by_predicate=pl.col("term") == name, named=True)


def outlier_rows(fit):
    return np.flatnonzero(np.abs(fit.components["deviation"].to_numpy()) > 15).tolist()


@pytest.mark.parametrize("letter", "QY")
@pytest.mark.parametrize("at", range(12))
def test_every_anchor_has_the_months_and_names_that_pandas_gives_it(letter, at):
    periods = pd.period_range("1968-05-05", periods=9, freq=f"{letter}-{MONTH_CODES[at]}")
    ends = pd.date_range(periods[0].start_time, periods=9, freq=f"{letter}E-{MONTH_CODES[at]}")
    starts = pd.date_range(periods[0].start_time, periods=9, freq=f"{letter}S-{MONTH_CODES[(at + 1) % 12]}")
    for index, names in ((periods, periods), (ends, periods), (starts, starts.to_period(letter))):
        line = as_series(pd.Series(np.arange(9.0), index)).timeline
        assert (line.dates(9) == periods.start_time.to_numpy()).all()
        assert [line.label(row) for row in range(9)] == list(map(str, names))
        for spellings in (map(str, names), periods, index):
            assert list(map(line.locate, spellings)) == list(range(9))
        assert line.calendar_row(line.calendar_label(4)) == 4
        assert line.without_fiscal_year().in_fiscal_year(line.fiscal) == line


def test_quarters_from_september_have_their_own_working_days():
    path = FOLDER / "quarters-from-september.csv"
    plain = pd.read_csv(path, index_col=0, parse_dates=True)["sales"]
    for data in (plain.asfreq("QS-SEP"), plain.to_period("Q-AUG")):
        found = term(amb.decompose(data, calendar=["working_days", "leap_year"]), "working_days")
        assert (found["effect"], found["t_value"]) == (pytest.approx(0.00281, abs=5e-6), pytest.approx(16.9, abs=0.05))
    for data in (path, plain):
        assert sum("calendar quarters" in note and "QS-SEP" in note for note in as_series(data).notes) == 1


def test_the_frequency_that_pandas_infers_for_calendar_quarters_is_no_fiscal_year():
    index = pd.DatetimeIndex(pd.date_range("2000", periods=8, freq="QS").tolist(), freq="infer")
    series = as_series(pd.Series(1.0, index))
    assert (series.timeline.fiscal, series.notes) == (None, ())


def test_outliers_breaks_and_spans_are_on_the_rows_so_labelled():
    fit = amb.decompose(FISCAL, outliers=["AO 2006Q1"], log=True, shocks="none")
    assert np.log(fit.components["irregular"][SPIKE]) == pytest.approx(0.25, abs=0.03)
    assert outlier_rows(fit) == [SPIKE]
    assert "AO 2006Q1" in amb.decompose(FISCAL).spec.outliers
    for when in ("2006Q1", FISCAL.index[SPIKE]):
        assert amb.decompose(FISCAL, breaks=[when], outliers=False).outliers["date"][0] == fit.components["date"][SPIKE]
    choices = {"log": True, "order": (0, 1, 1), "seasonal_order": (0, 1, 1), "outliers": False}
    part = amb.decompose(FISCAL[4:36], **choices).model
    for span in (("2002Q1", "2009Q4"), (2002, "2009"), (pd.Period("2002", "Y-MAR"), pd.Period("2009", "Y-MAR"))):
        assert amb.decompose(FISCAL, span=span, **choices).model == part


def test_annual_totals_and_messages_follow_the_fiscal_year():
    fit = amb.decompose(FISCAL, annual_totals=True)
    adjusted = fit.components["adjusted"].to_numpy()
    assert_allclose(adjusted[:40].reshape(-1, 4).sum(axis=1), SALES[:40].reshape(-1, 4).sum(axis=1))
    with pytest.raises(InputError, match="2006Q1"):
        amb.decompose(FISCAL.mask(FISCAL.index == "2006Q1", -1.0), log=True)


def test_regressors_are_aligned_by_their_days():
    pulse = 1.0 * (np.arange(len(SALES)) == SPIKE)
    for index in (FISCAL.index, FISCAL.index.to_timestamp(), FISCAL.index.asfreq("Q-DEC")):
        fit = amb.decompose(FISCAL, regressors={"x": pd.Series(pulse, index)}, outliers=False, log=True)
        assert outlier_rows(fit) == [SPIKE]
        assert any("calendar dates" in note for note in fit.notes) == (index is not FISCAL.index)


@pytest.mark.parametrize("freq", ["Q-FEB", "QS-MAR", "QE-FEB"])
def test_a_fiscal_year_outlasts_saving_updates_and_the_script(freq):
    make = pd.period_range if freq == "Q-FEB" else pd.date_range
    data = pd.Series(SALES, make("2000-03-01", periods=len(SALES), freq=freq))
    fit = pickle.loads(
        pickle.dumps(amb.decompose(data[:-2], calendar=["working_days"], annual_totals=True, shocks="none"))
    )
    dates = data.index.to_timestamp() if freq == "Q-FEB" else data.index
    newer, plain = fit.update(data), fit.update(pl.DataFrame({"date": dates.to_numpy(), "y": SALES}))
    assert outlier_rows(newer) == [SPIKE]
    assert newer.components.equals(plain.components)
    exec("\n".join(script(fit, with_data=True)), made := {})
    assert made["fit"].spec == fit.spec
    assert made["fit"].components["date"].equals(fit.components["date"])


@pytest.mark.parametrize(
    ("name", "index"),
    [("periods", FISCAL.index), ("ends", pd.date_range("2000-05-31", periods=len(SALES), freq="QE-FEB"))],
)
def test_what_version_0_1_saved_keeps_its_rows(name, index):
    old, data = amb.load(FOLDER / f"{name}-1.json"), pd.Series(SALES, index)
    again, updated = amb.decompose(data[:32], spec=old.spec), old.update(data, outliers=False)
    afresh = old.update(data, refit="all")
    assert old.spec.outliers == ("AO CY2005Q2",)
    assert (afresh.spec.outliers, afresh.spec.span) == (("AO 2006Q1",), (None, "2008Q2"))
    assert outlier_rows(old) == outlier_rows(again) == outlier_rows(updated) == outlier_rows(afresh) == [SPIKE]


@pytest.mark.parametrize("index", [FISCAL.index, pd.date_range("2000-05-01", periods=len(SALES), freq="QS-MAY")])
def test_an_update_keeps_the_totals_of_calendar_years_until_it_refits_all(index):
    pulse = np.arange(len(SALES)) % 5.0
    choices = {"annual_totals": True, "calendar": False, "regressors": {"pulse": pulse}}
    old = amb.decompose(SALES[:-2], start="2000Q2", period=4, **choices)
    data = pd.Series(SALES, index)
    expected = old.update(SALES).components
    with pytest.warns(amb.AmbWarning, match="keeps calendar years and quarters, so the series begins in 2000Q2"):
        kept = old.update(data, regressors=pd.Series(pulse, index, name="pulse"))
    assert_allclose(kept.components["adjusted"], expected["adjusted"])
    assert kept.components["date"].equals(expected["date"])
    assert kept.to_pandas().index.equals(index)

    batch = amb.decompose_many({"sales": SALES[:-2]}, start="2000Q2", period=4, **choices).update({"sales": data})
    assert_allclose(pickle.loads(pickle.dumps(batch))["sales"].components["adjusted"], expected["adjusted"])

    afresh = kept.update(data, refit="all")
    assert afresh.components["adjusted"][:4].sum() == pytest.approx(SALES[:4].sum())
    assert kept.components["adjusted"][:4].sum() != pytest.approx(SALES[:4].sum())


def test_a_break_keeps_its_value_when_an_update_renames_the_periods_and_starts_later():
    values = 100 + np.random.default_rng(0).standard_normal(61).cumsum() + np.resize([5, 0, -5, 3, 0, -3], 61)
    old = amb.decompose(values[:60], start="2006-01", period=6, breaks=["2011-01"], calendar=False, log=False)
    data = pd.Series(values, pd.date_range("2006-02-01", periods=61, freq="2MS"))
    assert old.update(data).spec.breaks == old.update(data[4:]).spec.breaks == ("2011-02",)
