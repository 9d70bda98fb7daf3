"""Spec files against the numbers of X-13ARIMA-SEATS, which `scripts/benchmark imports` records."""

import json
import pickle
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import amb

SPECS = Path(__file__).parent / "specs"
X13 = json.loads((SPECS / "adjusted.json").read_text())
AIR = amb.datasets.load("air_passengers")
Y = AIR["air_passengers"].to_numpy()
SERIES = 'series{file="air.dat" start=1949.1}'
MODEL = "transform{function=log} arima{model=(0 1 1)(0 1 1)}"
# Where X-13 goes another way than amb, these keywords put in what it did: it decomposes with the plain average of
# the differenced series in place of its own mean.
AS_X13 = {
    "mean": {"fixed": {"mean": -0.01313}},
    "held-mean": {"fixed": {"mean": 0.00034, "LS 1983-02": -0.2020}},
}


@pytest.fixture
def folder(tmp_path):
    shutil.copy(SPECS / "air.dat", tmp_path)
    return tmp_path


def written(folder, text, name="a.spc"):
    (folder / name).write_text(text)
    return folder / name


def adjusted(result):
    return result.components["adjusted"].to_numpy()


@pytest.mark.parametrize("name", sorted(path.stem for path in SPECS.glob("*.spc")))
def test_the_adjusted_series_is_that_of_x13(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error", amb.AmbWarning)
        fit = amb.import_x13(SPECS / f"{name}.spc")
    again = amb.decompose(fit.components[:, :2], spec=amb.Spec.from_json(fit.spec.to_json()), **AS_X13.get(name, {}))
    if name not in AS_X13:
        assert_allclose(adjusted(fit), X13[name], rtol=1e-3)
    assert_allclose(adjusted(again), X13[name], rtol=1e-3)


def test_the_spec_is_an_ordinary_one_with_x13_s_conventions():
    fit = amb.import_x13(SPECS / "quarterly.spc")
    assert (fit.spec.tc_rate, fit.spec.fixed) == (0.343, {"leap_year": pytest.approx(np.log(91 / 90))})
    assert amb.Festival("easter[8]", "easter", before=8, after=-1) in fit.spec.calendar
    assert fit.episodes.is_empty()
    gas = amb.datasets.load("uk_gas")
    for result in (pickle.loads(pickle.dumps(fit)), fit.update(gas), fit.update(gas, refit="all")):
        assert_allclose(adjusted(result), adjusted(fit), rtol=1e-6)


def test_skipped_lags_are_held_at_zero_and_the_others_counted_without_them(folder):
    fit = amb.import_x13(
        written(folder, SERIES + "transform{function=log} arima{model=([2] 1 [1 3])(0 1 1) ma=(,.2f,)}")
    )
    assert fit.spec.fixed == {"ar1": 0, "ma2": 0, "ma3": -0.2}
    assert (fit.model.ar[0], *fit.model.ma[1:]) == (0, 0, -0.2)


def test_data_replace_the_file_s_own_and_reach_an_outlier_dated_ahead(folder):
    spec = written(folder, 'series{file="gone.dat" start=1949.1}' + MODEL + "regression{variables=ls1960.dec}")
    assert amb.import_x13(spec, AIR[:-3]).outliers.is_empty()
    assert amb.import_x13(spec, Y).outliers["kind"].to_list() == ["LS"]
    assert amb.import_x13(spec, AIR[24:]).components["date"][0].year == 1951


def test_tested_regressors_are_tried_again_at_a_review():
    fit = amb.import_x13(SPECS / "user-tested.spc")
    assert fit.regression["term"].to_list() == fit.update(Y).regression["term"].to_list() == ["fair", "strike"]
    assert "fair" not in fit.update(Y, refit="all").regression["term"]


@pytest.mark.parametrize(
    ("layout", "lines"),
    [
        ("tramo", ["Passengers", "144 1949 1 12", *map(str, Y)]),
        ("x13save", ["date\ta", "------\t---", *(f"{1949 + i // 12}{i % 12 + 1:02}\t{x:+E}" for i, x in enumerate(Y))]),
        ("datevaluecomma", [f"{1949 + i // 12} {i % 12 + 1} {x:.1f}".replace(".", ",") for i, x in enumerate(Y)]),
        ('"(t3,6f4.0,/,6f4.1)" start=49.1', [
            "ab" + "".join(f"{x:4.0f}" for x in row) if i % 2 == 0 else "".join(f"{10 * x:4.0f}" for x in row)
            for i, row in enumerate(Y.reshape(-1, 6))
        ]),
    ],
)  # fmt: skip
def test_data_files_are_read_in_their_format_from_a_path_of_another_machine(folder, layout, lines):
    written(folder, "\r\n".join(lines), "Sales.DAT")
    fit = amb.import_x13(written(folder, rf'series{{file="C:\work\sales.dat" format={layout}}}' + MODEL))
    assert fit.components.select("date", "observed").rows() == AIR.rows()


@pytest.mark.parametrize(("degrees", "days", "warned"), [(125, "td", True), (133, "td", False), (125, "lom", False)])
def test_roots_that_x13_would_take_for_trading_days_are_named(folder, degrees, days, warned):
    model = f"arima{{model=(2 1 1)(0 1 1) ar=({0.8 * np.cos(np.radians(degrees))}f -0.16f)}}"
    fit = amb.import_x13(written(folder, f"{SERIES} {model} regression{{variables={days}}} seats{{}}"))
    assert ("stochastic trading-day" in " ".join(fit.notes)) == warned


def test_the_scale_is_chosen_by_x13_s_aicc_and_its_margin(folder):
    """X-13 prints an AICC of 1021.19 for levels, and 987.38 for logs."""
    text = SERIES + "arima{model=(0 1 1)(0 1 1)} transform{function=auto aicdiff=%s}"
    assert [amb.import_x13(written(folder, text % margin)).log for margin in (33.7, 33.9)] == [True, False]


def test_a_bare_x11_is_multiplicative_and_a_search_has_x13_s_settings(folder):
    fit = amb.import_x13(written(folder, SERIES + "x11{}"))
    assert (fit.log, fit.spec.calendar, fit.spec.outliers) == (True, False, ())
    spec = json.loads(amb.import_x13(written(folder, SERIES + MODEL + "outlier{}")).spec.to_json())
    assert "auto AO LS critical=3.89" in str(spec)


def test_a_metafile_is_a_batch_in_which_a_missing_file_fails_alone(folder):
    written(folder, SERIES.replace("1949", "2049") + MODEL + "x11{}")
    written(folder, 'series{file="gone.dat"}', "b.spc")
    written(folder, SERIES + MODEL, "c d.spc")
    metafile = written(folder, 'a  out\n\nb\nlost\n"c d"\n', "all.mta")
    with pytest.warns(amb.AmbWarning) as caught:
        batch = amb.import_x13(metafile)
    assert "'a': The series starts in 2049, as X-13 reads it" in str(caught[0].message)
    errors = dict(batch.summary.select("series", "error").drop_nulls().rows())
    assert (list(batch), list(errors)) == (["a", "c d"], ["b", "lost"])
    assert "gone.dat" in errors["b"]
    assert amb.import_x13(metafile, {"b": Y[:100]})["b"].components.height == 100


def test_a_composite_is_the_weighted_total_of_its_parts(folder):
    written(folder, 'series{file="air.dat" start=1949.1 comptype=add compwt=3}' + MODEL)
    written(folder, 'series{file="air.dat" start=1949.1 comptype=sub}' + MODEL, "b.spc")
    written(folder, "composite{title='Total'}" + MODEL, "total.spc")
    assert_allclose(amb.import_x13(written(folder, "a\nb\ntotal", "all.mta"))["total"].components["observed"], 2 * Y)
    assert list(amb.import_x13(written(folder, "a\nlost\ntotal", "all.mta"))) == ["a"]


def test_a_data_metafile_applies_one_spec_to_each_file(folder):
    np.savetxt(folder / "half.dat", Y / 2)
    spec = written(folder, "series{start=1949.1}" + MODEL)
    batch = amb.import_x13(spec, written(folder, "air.dat\nhalf.dat\ngone.dat", "all.dta"))
    assert list(batch) == ["air", "half"]
    assert_allclose(adjusted(batch["air"]), 2 * adjusted(batch["half"]), rtol=1e-6)


def test_fixed_seasons_are_not_called_no_seasonality():
    assert "no seasonality" not in " ".join(amb.import_x13(SPECS / "fixed-seasons.spc").notes)


@pytest.mark.parametrize("start", ["start=1949.1", ""])
def test_an_update_keeps_the_span_of_the_series(folder, start):
    year = 1955 if start else 7
    fit = amb.import_x13(written(folder, f'series{{file="air.dat" {start} span=({year}.1,)}} {MODEL} seats{{}}'))
    for data in (Y, Y[72:], *([AIR] if start else [])):
        again = fit.update(data)
        assert again.changes.is_empty()
        assert again.components.height == 72
